"""The settings of an experiment, composed from those of the stages."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from smtflow.align.settings import AlignSettings, L0GridSettings
from smtflow.core.budget import DEFAULT_MEMORY_MB
from smtflow.core.settings import Settings
from smtflow.decode.settings import MAX_REORDERING_WINDOW, SearchSettings
from smtflow.estimation.settings import L0Settings
from smtflow.grammar.settings import ExtractSettings
from smtflow.grammar.tree.settings import RuleMarkovSettings, TreeRules, TreeSettings
from smtflow.lm.settings import ClassLmSettings, LmSettings, NeuralLmSettings
from smtflow.metrics.settings import ScoreSettings
from smtflow.tagging.settings import THESIS_PRIOR, TagColumn, TagSettings
from smtflow.text.settings import TextSettings
from smtflow.tune.settings import TuneSettings


def _check_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.+-]{0,79}", name):
        raise ValueError(f"{name!r} can't name a folder; use up to 80 letters, digits and . _ + -")
    return name


def _shape(value: Any) -> str:
    return "[many]" if isinstance(value, list) else "[one]"


Name = Annotated[str, AfterValidator(_check_name)]
Language = Annotated[str, Field(pattern=r"^\w[\w-]*$")]


class DataFile(Settings):
    """A path, relative to the configuration, or `{url: …, sha256: …}`. Files may be compressed."""

    path: str | None = None
    """A local file."""
    url: str | None = Field(None, pattern="^https?://")
    """Downloaded into the run folder before any job starts."""
    sha256: str | None = Field(None, pattern="^[0-9a-fA-F]{64}$")
    """The file's checksum. A download must have one."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        if isinstance(value, str | int):
            return {"url" if re.match("https?://", str(value)) else "path": str(value)}
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.path is None) == (self.url is None):
            raise ValueError("give either a path or a url")
        if self.url and not self.sha256:
            raise ValueError("a download needs its checksum; write {url: …, sha256: …}")
        return self


class ParallelText(Settings):
    """Two sides that match line by line, or just the path of one file that holds both."""

    source: DataFile | None = None
    """One sentence a line."""
    target: Annotated[
        Annotated[DataFile, Tag("[one]")] | Annotated[list[DataFile], Tag("[many]")], Discriminator(_shape)
    ] = []  # noqa: RUF012 (pydantic copies it)
    """Their translations. A dev or test set may list several references."""
    file: DataFile | None = None
    """Both sides in one file: `source ||| target` lines, TSV or TMX."""
    source_trees: DataFile | None = None
    """Parses of the source side, in Penn brackets or CoNLL-U. Their leaves are then its tokens."""

    @model_validator(mode="before")
    @classmethod
    def _from_one_file(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) or (isinstance(value, dict) and "url" in value) else value

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.source or self.targets) if self.file else not (self.source and self.targets):
            raise ValueError("give source and target, or one file that holds both")
        if self.file and self.source_trees:
            raise ValueError("source_trees needs the source as a file of its own; give source and target")
        return self

    @property
    def targets(self) -> list[DataFile]:
        return self.target if isinstance(self.target, list) else [self.target]


class MonolingualText(Settings):
    source: DataFile | None = None
    """For word similarity."""
    target: DataFile | None = None
    """For a second n-gram model, the neural language model and word similarity."""


class WordVectors(Settings):
    source: DataFile | None = None
    """In word2vec's or fastText's text format."""
    target: DataFile | None = None
    """Likewise."""


class Data(Settings):
    train: ParallelText
    """What is aligned, and what rules and the language model are learnt from."""
    dev: ParallelText | None = None
    """What weights are tuned on. Without dev and test sets a run stops after alignment."""
    test: dict[Name, ParallelText] = Field(default_factory=dict)
    """Test sets by name."""
    gold_links: DataFile | None = None
    """True links for the first lines of `train`: `i-j` and `i?j`, `ipj`, `i-j-P`, or NAACL's `line i j S`."""
    gold_one_based: bool = False
    """The gold links count words from 1."""
    gold_swapped: bool = False
    """The gold links give the target word first."""
    monolingual: MonolingualText = MonolingualText()
    """More text in either language."""
    word_vectors: WordVectors = WordVectors()
    """Word similarity takes its neighbours from these, instead of training a network."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.train.targets) > 1:
            raise ValueError("train has one target; join the files or name one")
        return self

    @property
    def gold_options(self) -> tuple[bool, bool]:
        return self.gold_one_based, self.gold_swapped

    @property
    def sets(self) -> dict[str, ParallelText]:
        """All parallel text, by its place in the configuration."""
        dev = {"dev": self.dev} if self.dev else {}
        return {"train": self.train, **dev, **{f"test.{name}": test for name, test in self.test.items()}}


class SystemExtraction(ExtractSettings):
    """Which rules are extracted, and how they are scored."""

    extra_scores: bool = True
    """Five scores beyond Moses's four, for how rare a rule and its sides are and for its words without links."""


class SystemSearch(SearchSettings):
    """How widely the decoder searches, and what it may do."""

    distortion_limit: Annotated[int, Field(ge=-1, le=MAX_REORDERING_WINDOW)] | None = None  # type: ignore[assignment]
    """Phrases: the longest jump over source words; -1 for no limit. By default from 6, as in Moses, to 20: as much as
    98% of the jumps in a sample of the training text need."""


class SystemSettings(Settings):
    align: Annotated[
        Annotated[AlignSettings, Tag("[one]")] | Annotated[list[AlignSettings], Field(min_length=1), Tag("[many]")],
        Discriminator(_shape),
    ] = AlignSettings()
    """An aligner, or a list of them whose phrase pairs are joined. Alignment figures are the first one's."""
    l0_grid: L0GridSettings | None = None
    """Choose the ℓ0 prior's α and β for each direction on the odd lines of the gold links; `{}` is the paper's grid.
    All systems of the experiment are then scored on the even lines."""
    train_lines: int | None = Field(None, ge=1)
    """Use only the first lines of `train`. Language models and word similarity still see all text."""
    aligner_lines: int | None = Field(None, ge=1)
    """Train the aligner on the first lines only, and apply it to the rest in shards. For very large corpora."""
    grammar: Literal["phrase", "hiero", "tree"] = "phrase"
    """Phrase pairs, hierarchical rules, or tree-to-string rules, which need `source_trees`."""
    extract: SystemExtraction = SystemExtraction()
    """Phrase and Hiero rules."""
    tree_rules: TreeRules = "composed"
    """Tree-to-string rules: the minimal ones alone, with their vertical chains too, or with all their compositions."""
    trees: TreeSettings = TreeSettings()
    """How trees are cut into rules."""
    rule_markov: RuleMarkovSettings | None = None
    """A rule Markov model for tree-to-string rules."""
    lm: LmSettings = LmSettings()
    """The n-gram language model."""
    class_lm: ClassLmSettings | None = ClassLmSettings()
    """A model of word classes beside it; `null` for none."""
    neural_lm: NeuralLmSettings | None = None
    """A neural language model beside it."""
    unknown_words: Literal["copy", "respell"] = "respell"
    """`respell` translates an unknown word as a known form of it, or as the known parts of a compound, where it finds
    them. Capitalised names are left alone. `copy` passes all unknown words through, as Moses does.
    Tree-to-string systems always copy."""
    decoder: Literal["smtflow", "moses"] = "smtflow"
    """`moses` tunes and tests with the real Moses."""
    search: SystemSearch = SystemSearch()
    """The decoder's limits."""
    tune: TuneSettings = TuneSettings()
    """How weights are tuned."""
    translate: bool = True
    """`false` stops this system after alignment."""
    baseline: Name | None = None
    """The system that this one is compared with, instead of the first; its own name for none. If both sweep the same
    values, those with equal values are compared."""
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    """Settings to vary, such as `{align.l0.alpha: [10, 50]}`. Each combination becomes a system."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rule_markov and self.grammar != "tree":
            raise ValueError("rule_markov needs `grammar: tree`")
        if self.grammar == "tree" and len(self.aligners) > 1:
            raise ValueError("tree rules come from one alignment; name one aligner")
        if self.l0_grid and not any(aligner.has_prior for aligner in self.aligners):
            raise ValueError("l0_grid needs an aligner with the ℓ0 prior; use the preset ibm4-l0 or hmm-l0")
        return self

    @property
    def aligners(self) -> list[AlignSettings]:
        return self.align if isinstance(self.align, list) else [self.align]


class TaggingTask(TagSettings):
    """A text that is tagged without supervision, once by plain EM and once with the ℓ0 prior."""

    l0: L0Settings = THESIS_PRIOR
    """The prior on the transitions between tags; by default the thesis's α = 80 and β = 0.05."""
    text: DataFile
    """CoNLL-U, whose tags are used only for scoring."""
    dictionary: list[DataFile] = Field(min_length=1)
    """CoNLL-U files that show each word's possible tags."""
    column: TagColumn = "upos"
    """Universal tags, or the treebank's own."""


class Experiment(Settings):
    source: Language
    """The code of the language translated from."""
    target: Language
    """The code of the language translated into."""
    title: str | None = None
    """The report's heading."""
    description: str | None = None
    """A sentence or two under it."""
    data: Data
    """The corpora."""
    data_folder: str = "."
    """What the paths under `data` are relative to. `smtflow run --data` overrides it."""
    text: TextSettings = TextSettings()
    """How raw text becomes tokens."""
    defaults: Annotated[dict[str, Any], BeforeValidator(lambda value: value or {})] = Field(default_factory=dict)
    """What every system starts from: any of a system's settings."""
    systems: dict[Name, SystemSettings] = Field({"baseline": SystemSettings()}, min_length=1)
    """Systems by name. The first is the baseline. Without any, there is one with the `defaults`."""
    tagging: dict[Name, TaggingTask] = Field(default_factory=dict)
    """Tagging experiments by name, reported beside the systems."""
    score: ScoreSettings = ScoreSettings()
    """Metrics and significance."""
    moses: str = "moses"
    """The Moses binary for `decoder: moses`: a name on PATH, or a path."""
    memory_mb: int = Field(DEFAULT_MEMORY_MB, ge=10)
    """Each job's budget for sorting and tables, past which it works through the disk. Results don't depend on it."""
    shards: int | None = Field(None, ge=1, le=1000)
    """Jobs to split tokenizing, extraction and decoding into; by default, by size. Results don't depend on it."""

    def translates(self, system: SystemSettings) -> bool:
        return system.translate and bool(self.data.dev or self.data.test)
