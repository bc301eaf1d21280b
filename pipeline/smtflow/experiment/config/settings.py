"""The settings of an experiment, composed from those of the stages."""

import pkgutil
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)

from smtflow.align.settings import FILTERS, AlignSettings, L0GridSettings
from smtflow.bilingual.settings import JointModelSettings
from smtflow.core.errors import suggest
from smtflow.core.resources import DEFAULT_MEMORY_MB
from smtflow.core.settings import Settings
from smtflow.decode.features import RERANKERS, TRAINED_MODELS, TrainedModel
from smtflow.decode.settings import MAX_REORDERING_WINDOW, SearchSettings
from smtflow.estimation.settings import L0Settings
from smtflow.experiment.config.data import (
    SYNTHETIC,
    Column,
    Data,
    DataFile,
    Name,
    ParallelText,
    TrainingData,
    one_or_many,
)
from smtflow.grammar.settings import ExtractSettings, Reordering, RuleMarkovSettings, TreeRules, TreeSettings
from smtflow.lm.settings import LmSettings, NeuralLmSettings, PretrainedLmSettings
from smtflow.metrics.settings import ScoreSettings
from smtflow.report.claims import Claim
from smtflow.tagging.settings import THESIS_PRIOR, TagColumn, TagSettings
from smtflow.text.settings import TextSettings
from smtflow.text.subwords import SubwordSettings
from smtflow.tune.settings import TuneSettings


def _check_reranker(name: str) -> str:
    if not RERANKERS.plugin(name):
        raise ValueError(f"'{name}' is no plugin, but has settings of its own; give the system `{name}` instead")
    return name


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


PluginFiles = Annotated[list[str], BeforeValidator(_listed)]
Language = Annotated[str, Field(pattern=r"^\w[\w-]*$")]


class SystemText(TextSettings):
    subwords: SubwordSettings | None = None
    """Split words into pieces, which are joined again before tuning and scoring."""

    def splits(self, side: str) -> bool:
        return self.subwords is not None and self.subwords.side in ("both", side)


class BackTranslation(Settings):
    """Synthetic training pairs (Bojar and Tamchyna 2011). A system with the same data and settings is trained in the
    reverse direction, and translates text of the target language."""

    text: DataFile
    """Raw text in the target language. It also counts as one of the system's `data.monolingual.target`."""


class SystemLm(LmSettings):
    """The n-gram model: interpolated modified Kneser-Ney."""

    file: str | None = None
    """Your own ARPA file or stored model, in place of that of the training text. Its words must be prepared as the
    run's `train.target` is."""


class SystemAligner(AlignSettings):
    """How words are aligned. Whatever is not given comes from the preset. With `command` or `links` the aligner is
    your own, and of the other settings only `symmetrize` and `max_length` apply."""

    command: str | None = None
    """A shell command that reads `{source}` and `{target}`, or `{bitext}` (`source ||| target` lines), and writes
    `{forward}` and `{reverse}`, or `{links}`. It may use `{threads}`, and runs in the configuration's folder."""
    depends: list[str] = Field(default_factory=list)
    """Files that `command` reads, such as its script. It runs again when one of them changes."""
    links: str | None = None
    """A file of links for the run's `train.source` and `train.target`."""

    @model_validator(mode="before")
    @classmethod
    def _symmetrize_as_moses(cls, values: Any) -> Any:
        is_command = isinstance(values, dict) and "command" in values
        return {"symmetrize": "grow-diag-final-and", **values} if is_command else values

    @model_validator(mode="after")
    def _check_external(self) -> Self:
        if self.command and self.links:
            raise ValueError("give either a command or a file of links")
        if self.command and ("{links}" in self.command) == self.has_directions:
            raise ValueError("the command must write either {links}, or both {forward} and {reverse}; name them in it")
        if self.command and self.has_directions and self.symmetrize == "posterior":
            raise ValueError("a command's links have no posteriors; choose another symmetrize, such as intersect")
        return self

    @property
    def is_external(self) -> bool:
        return bool(self.command or self.links)

    @property
    def takes_dictionary(self) -> bool:
        return self.abilities.takes_supervision and not self.is_external

    @property
    def has_directions(self) -> bool:
        """Whether there are forward and reverse links to symmetrize."""
        return not self.is_external or all(name in (self.command or "") for name in ("{forward}", "{reverse}"))


class SystemExtraction(ExtractSettings):
    """Which rules are extracted, and how they are scored."""

    extra_scores: bool = True
    """Add five scores to Moses's four. They say how rare a rule and its two sides are, and how many of its words are
    unaligned."""
    reordering: Reordering = "hier-mslr-bidirectional-fe"
    """Phrases: the lexicalized reordering model. `msd-bidirectional-fe` is the word-based one of Moses's manual."""
    max_phrase_length: int = Field(5, ge=1, le=30)
    """Phrases: the most words on either side. With the operation sequence model, longer phrases make the table larger
    but translate no better."""


class SystemSearch(SearchSettings):
    """How widely the decoder searches, and what it may do."""

    distortion_limit: Annotated[int, Field(ge=-1, le=MAX_REORDERING_WINDOW)] | None = None  # type: ignore[assignment]
    """Phrases: the longest jump over source words; -1 for no limit. By default from 6, as in Moses, to 20: as much as
    98% of the jumps in a sample of the training text need."""


SYSTEM_PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "best": {"align": [{"preset": "default"}, {"preset": "hmm-l0"}], "joint_model": {}, "search": {"pop_limit": 1000}},
    "classic": {
        "extract": {"reordering": "msd-bidirectional-fe", "max_phrase_length": 7},
        "osm": None,
        "word_order": None,
        "deletion_below": 0,
        "unknown_words": "respell",
        "tune": {"method": "mira", "length": "dev"},
    },
}


def _model_field(model: TrainedModel) -> Any:
    settings = pkgutil.resolve_name(str(model.settings))
    return settings | None, Field(settings() if model.is_default else None, description=model.description)


if TYPE_CHECKING:

    class _ModelSettings(Settings):
        rule_markov: RuleMarkovSettings | None = None
        neural_lm: NeuralLmSettings | None = None
        joint_model: JointModelSettings | None = None

else:
    _MODEL_FIELDS = {name: _model_field(model) for name, model in TRAINED_MODELS.items() if model.settings}
    _ModelSettings = create_model("_ModelSettings", __base__=Settings, **_MODEL_FIELDS)


class SystemSettings(_ModelSettings):
    preset: Literal["default", "best", "classic"] = "default"
    """What the other settings start from; see [the presets](stronger-models.md). `best` adds a second aligner, a neural
    joint model and a wider search, but is not reliably better on small corpora. `classic` leaves out the operation
    sequence and word order models and tunes with MIRA, as the papers' configurations do."""
    data: TrainingData = TrainingData()
    """Overrides the experiment's `data` for this system alone. The test sets can't be overridden."""
    corpora: Annotated[list[Column], BeforeValidator(_listed), Field(min_length=1)] | None = None
    """The names of the training corpora that it uses, in this order. By default it uses all."""
    combine: Literal["concatenate", "interpolate", "fill-up"] = "concatenate"
    """How several corpora make one system. With `interpolate` and `fill-up` each gets its own rule table and n-gram
    model. The first mixes the tables with weights that suit the dev set. The second takes each rule from the first
    corpus that has it."""
    filters: Annotated[list[Annotated[str, AfterValidator(FILTERS.checked)]], BeforeValidator(_listed)] = Field(
        default_factory=list
    )
    """Filters that drop training pairs, applied in order. Each is [`clean`](cleaning.md) or the name of a plugin."""
    text: SystemText = SystemText()
    """Overrides the experiment's `text` for this system alone. Scoring still follows the experiment's `text`."""
    back_translate: BackTranslation | None = None
    """Add a corpus called `synthetic`, whose source side is translated from monolingual text."""
    align: Annotated[
        Annotated[SystemAligner, Tag("[one]")] | Annotated[list[SystemAligner], Field(min_length=1), Tag("[many]")],
        Discriminator(one_or_many),
    ] = SystemAligner()
    """An aligner, or a list of them whose phrase pairs are joined. The report's alignment figures are for the first."""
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
    lm: SystemLm = SystemLm()
    """The n-gram language model."""
    pretrained_lm: PretrainedLmSettings | None = None
    """A pretrained language model that reranks the best translations."""
    rerank: Annotated[list[Annotated[str, AfterValidator(_check_reranker)]], BeforeValidator(_listed)] = Field(
        default_factory=list
    )
    """The names of [plugins](plugins.md) that rerank the 100 best translations."""
    deletion_below: float = Field(0.85, ge=0)
    """Phrases: the decoder may delete source words if the training text's ratio of target to source words is below
    this. With 0 it never may."""
    unknown_words: Literal["copy", "respell", "morphology"] = "morphology"
    """`morphology` learns from the links how to take an unknown word apart into known words and names, and romanizes
    names in another script. `respell` uses fixed rules for endings and compounds. `copy` passes all unknown words
    through, as Moses does. Tree-to-string systems always copy."""
    decoder: Literal["smtflow", "moses"] = "smtflow"
    """`moses` tunes and tests with the real Moses."""
    search: SystemSearch = SystemSearch()
    """The decoder's limits."""
    tune: TuneSettings = TuneSettings()
    """How weights are tuned."""
    translate: bool = True
    """`false` stops this system after alignment."""
    translations: dict[Name, Annotated[list[str], BeforeValidator(_listed), Field(min_length=1)]] = Field(
        default_factory=dict
    )
    """Scores translations that were made elsewhere, and trains nothing. It maps each test set's name to a file of
    translations, or to a list with a file for each run."""
    baseline: Name | None = None
    """The system that this one is compared with, instead of the first. A system that names itself is compared with
    none. If the two sweep the same values, systems with equal values are compared."""
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    """Settings to vary, such as `{lm.order: [3, 5]}`. Each combination becomes a system."""

    @field_validator("data", mode="before")
    @classmethod
    def _refuse_test_sets(cls, data: Any) -> Any:
        if isinstance(data, dict) and "test" in data:
            raise ValueError("all systems are tested on the same sets; list them under the experiment's data")
        return data

    @field_validator("corpora")
    @classmethod
    def _check_corpora(cls, names: list[str] | None, info: ValidationInfo) -> list[str] | None:
        known = info.data["data"].named_corpora if "data" in info.data else names or []
        if unknown := [name for name in names or [] if name not in known]:
            raise ValueError(f"data.train has no corpus called '{unknown[0]}'; {suggest(unknown[0], known)}")
        if names and len(set(names)) < len(names):
            raise ValueError("a corpus is listed twice; remove one")
        return names

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rule_markov and self.grammar != "tree":
            raise ValueError("rule_markov needs `grammar: tree`")
        if self.grammar == "phrase" and self.joint_model and self.neural_lm and self.neural_lm.use == "decode":
            raise ValueError("only one network can take part in the search; give neural_lm `use: rerank`")
        if self.grammar == "tree" and len(self.aligners) > 1:
            raise ValueError("tree rules come from one alignment; name one aligner, as the preset best has two")
        if self.grammar == "tree" and (self.back_translate or self.text.splits("source")):
            raise ValueError("tree rules need parsed words; leave out back_translate and the source's subwords")
        if self.back_translate and any(aligner.links for aligner in self.aligners):
            raise ValueError("a file of links can't cover back-translated text; name an aligner or a command")
        if self.back_translate and SYNTHETIC in self.training_corpora:
            raise ValueError(f"back_translate adds a corpus called {SYNTHETIC}; rename yours")
        if self.l0_grid and self.text.subwords:
            raise ValueError("l0_grid needs gold links, which don't fit subwords; set align.l0 instead")
        if self.combine != "concatenate" and self.train_lines and len(self.training_corpora) > 1:
            raise ValueError(f"train_lines could leave {self.combine} an empty corpus; shorten the corpora's files")
        if self.l0_grid and not any(aligner.has_prior for aligner in self.aligners):
            raise ValueError("l0_grid needs an aligner with the ℓ0 prior; use the preset ibm4-l0 or hmm-l0")
        return self

    def has_model(self, name: str) -> bool:
        """Whether one of the TRAINED_MODELS is a part of the system."""
        model = TRAINED_MODELS[name]
        if name == "morphology":
            return self.unknown_words == name and self.guesses_words
        is_usable = self.decoder == "smtflow" or not model.is_left_out_for_moses
        return getattr(self, name) is not None and is_usable and self.grammar in model.grammars

    @property
    def guesses_words(self) -> bool:
        """Whether `unknown_words` can replace a word by known ones."""
        return self.grammar != "tree" and not self.text.splits("source")

    @property
    def aligners(self) -> list[SystemAligner]:
        return self.align if isinstance(self.align, list) else [self.align]

    @property
    def training_corpora(self) -> dict[str, ParallelText]:
        named = self.data.named_corpora
        return {name: named[name] for name in self.corpora or named}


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
    controls: dict[Name, TagSettings] = Field(default_factory=dict)
    """More taggers by name, each with all its own settings, such as `{vb: {variational_bayes: 0.1}}`."""

    @model_validator(mode="after")
    def _check_controls(self) -> Self:
        if taken := self.controls.keys() & {"em", "l0"}:
            raise ValueError(f"every task has a tagger '{min(taken)}'; give the control another name")
        return self

    @property
    def taggers(self) -> dict[str, TagSettings]:
        with_prior = TagSettings(**{name: getattr(self, name) for name in TagSettings.model_fields})
        return {"em": with_prior.model_copy(update={"l0": None}), "l0": with_prior, **self.controls}


class ClusterSettings(Settings):
    """The most that one job asks of a cluster. A SLURM partition's own limits apply too."""

    max_memory_mb: int = Field(128_000, ge=100)
    """Memory, in megabytes."""
    max_minutes: int = Field(2880, ge=1)
    """Time."""


class Experiment(Settings):
    source: Language
    """The code of the language translated from."""
    target: Language
    """The code of the language translated into."""
    title: str | None = None
    """The report's heading."""
    description: str | None = None
    """A sentence or two that the report shows under its heading."""
    output: str | None = None
    """The run folder, relative to the working folder. `smtflow run -o` overrides it. By default it is `results/` and
    the name of the configuration."""
    data: Data
    """The corpora."""
    data_folder: str = "."
    """What the paths under `data` are relative to. `smtflow run --data` overrides it."""
    text: SystemText = SystemText()
    """How raw text becomes tokens."""
    plugins: PluginFiles = Field(default_factory=list)
    """Python files with your own aligners, rule features, rerankers, metrics or filters; see [Plugins](plugins.md)."""
    defaults: Annotated[dict[str, Any], BeforeValidator(lambda value: value or {})] = Field(default_factory=dict)
    """What every system starts from: any of a system's settings."""
    systems: dict[Name, SystemSettings] = Field({"baseline": SystemSettings()}, min_length=1)
    """Systems by name. The first is the baseline. Without any, there is one with the `defaults`."""
    tagging: dict[Name, TaggingTask] = Field(default_factory=dict)
    """Tagging experiments by name, reported beside the systems."""
    score: ScoreSettings = ScoreSettings()
    """Metrics and significance."""
    claims: list[Claim] = Field(default_factory=list)
    """What a paper says of these systems. The report shows each claim beside our figure, with a verdict."""
    moses: str = "moses"
    """The Moses binary for `decoder: moses`: a name on PATH, or a path."""
    memory_mb: int = Field(DEFAULT_MEMORY_MB, ge=10)
    """The memory that each job may use for sorting and tables. What doesn't fit goes to disk. Results don't depend on
    it."""
    shards: int | None = Field(None, ge=1, le=1000)
    """How many jobs tokenizing, extraction and decoding are each split into. By default that follows the size of the
    text. Results don't depend on it."""
    cluster: ClusterSettings = ClusterSettings()
    """The most memory and time that a job may request from a cluster."""

    def translates(self, system: SystemSettings) -> bool:
        """Whether smtflow builds a translator for the system."""
        return system.translate and not system.translations and bool(system.data.has_dev or self.data.test_names)
