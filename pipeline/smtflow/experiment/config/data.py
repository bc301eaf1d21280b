"""The `data` of an experiment or of one system: its corpora, dev and test sets, gold links and other files."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from smtflow.core.settings import Settings

SYNTHETIC = "synthetic"
"""The name of the back-translated corpus."""
_SPLIT_AND_GIVEN = "split makes a set that is also given; remove one of the two"


def _check_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.+-]{0,199}", name):
        raise ValueError(f"{name!r} can't name a folder; use up to 200 letters, digits and . _ + -")
    return name


def one_or_many(value: Any) -> str:
    return "[many]" if isinstance(value, list) else "[one]"


Name = Annotated[str, AfterValidator(_check_name)]
Column = Annotated[str, BeforeValidator(str)]


class DataFile(Settings):
    """A path, relative to the configuration, or `{url: …, sha256: …}`. Files may be compressed."""

    path: str | None = None
    """A local file."""
    url: str | None = Field(None, pattern="^https?://")
    """Where to download it from. With `path` too, that is a local copy, which is used as it is if it exists."""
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
        if self.path is None and self.url is None:
            raise ValueError("give a path or a url")
        if self.url and not self.sha256:
            raise ValueError("a download needs its checksum; write {url: …, sha256: …}")
        return self


DataFiles = Annotated[
    Annotated[DataFile, Tag("[one]")] | Annotated[list[DataFile], Tag("[many]")], Discriminator(one_or_many)
]


def files_in(value: object) -> Iterator[DataFile]:
    """All that any settings name."""
    if isinstance(value, DataFile):
        yield value
    elif isinstance(value, Settings | dict | list):
        for inner in value if isinstance(value, list) else dict(value).values():
            yield from files_in(inner)


class ParallelText(Settings):
    """Two sides that match line by line, or just the path of one file that holds both."""

    name: Name | None = None
    """What a system's `corpora` calls this training corpus. By default it is its number, from 1."""
    source: DataFile | None = None
    """One sentence a line."""
    target: DataFiles = []  # noqa: RUF012 (pydantic copies it)
    """Their translations. A dev or test set may list several references."""
    file: DataFile | None = None
    """Both sides in one file: `source ||| target` lines, a table, JSON Lines, PO, XLIFF, TMX or WMT's XML."""
    columns: tuple[Column, Column] | None = None
    """The source and target column of `file`, each as its heading, its letter or its number from 1."""
    tokenized: bool = False
    """This text is already tokenized, so it is not tokenized again. The translations of such a dev or test set are left
    tokenized, like its references."""
    source_trees: DataFile | None = None
    """Parses of the source side, in Penn brackets or CoNLL-U. Their leaves are then its tokens."""

    @model_validator(mode="before")
    @classmethod
    def _from_one_file(cls, value: Any) -> Any:
        if isinstance(value, dict) and "url" in value:
            of_file = {key: inner for key, inner in value.items() if key in DataFile.model_fields}
            return {"file": of_file} | {key: inner for key, inner in value.items() if key not in of_file}
        return {"file": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.source or self.targets) if self.file else not (self.source and self.targets):
            raise ValueError("give source and target, or one file that holds both")
        if self.columns and not self.file:
            raise ValueError("columns picks from one file that holds both sides; give it as `file`")
        if self.file and self.source_trees:
            raise ValueError("source_trees needs the source as a file of its own; give source and target")
        return self

    @property
    def targets(self) -> list[DataFile]:
        return self.target if isinstance(self.target, list) else [self.target]


class MonolingualText(Settings):
    source: DataFiles | None = None
    """Source-language text, from which word similarity learns."""
    target: DataFiles | None = None
    """Target-language text, for the language models and word similarity. Each file gets an n-gram model with a weight
    of its own."""
    lm: bool = True
    """`false` keeps the text out of the language models, so that only word similarity learns from it."""

    def files(self, side: str) -> dict[str, DataFile]:
        """By their places in the configuration."""
        given = getattr(self, side) or []
        return {f"{side}.{n}": file for n, file in enumerate(given)} if isinstance(given, list) else {side: given}


class WordVectors(Settings):
    source: DataFile | None = None
    """Vectors of the source language's words, in word2vec's or fastText's text format."""
    target: DataFile | None = None
    """Vectors of the target language's words, in the same format."""


class Split(Settings):
    """Sets that are held out from `train`. None of their sentences stays in the training text."""

    dev: int = Field(0, ge=0)
    """The number of pairs to tune on."""
    test: int = Field(0, ge=0)
    """The number of pairs in a test set called `test`."""
    seed: int = Field(1, ge=0)
    """Change it to draw other pairs."""


Corpora = Annotated[
    Annotated[ParallelText, Tag("[one]")] | Annotated[list[ParallelText], Field(min_length=1), Tag("[many]")],
    Discriminator(one_or_many),
]


class TrainingData(Settings):
    """All of an experiment's `data` but the test sets, which every system shares."""

    train: Corpora = Field(default_factory=list)
    """This system's own corpora."""
    split: Split = Split()
    """Hold out a dev and a test set from `train`."""
    dev: ParallelText | None = None
    """What weights are tuned on. Without dev and test sets a run stops after alignment."""
    gold_links: DataFile | None = None
    """True links for the first lines of `train`: `i-j` and `i?j`, `ipj`, `i-j-P`, or NAACL's `line i j S`."""
    gold_one_based: bool = False
    """The gold links count words from 1."""
    gold_swapped: bool = False
    """The gold links give the target word first."""
    treebank: list[DataFile] = Field(default_factory=list)
    """CoNLL-U files in the source language. If a system needs trees, a parser is trained on them, and parses the sets
    that have no `source_trees`. This needs the extra `parser`."""
    dictionary: DataFile | None = None
    """A bilingual word list or table. Its entries guide the default aligner, and also become phrase pairs or Hiero
    rules."""
    monolingual: MonolingualText = MonolingualText()
    """More text in either language."""
    word_vectors: WordVectors = WordVectors()
    """Word similarity takes its neighbours from these, instead of training a network."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(len(corpus.targets) > 1 for corpus in self.corpora):
            raise ValueError("a training corpus has one target; list several corpora under train instead")
        if self.split.dev and self.dev:
            raise ValueError(_SPLIT_AND_GIVEN)
        if len(self.named_corpora) < len(self.corpora):
            raise ValueError("two training corpora have the same name; rename one")
        if any(corpus.source_trees for corpus in self.corpora) and (len(self.corpora) > 1 or self.holds_out):
            raise ValueError("source_trees can't be joined or split; give one training corpus, and dev and test sets")
        return self

    @property
    def corpora(self) -> list[ParallelText]:
        return self.train if isinstance(self.train, list) else [self.train]

    @property
    def holds_out(self) -> bool:
        return bool(self.split.dev or self.split.test)

    @property
    def named_corpora(self) -> dict[str, ParallelText]:
        return {corpus.name or str(number): corpus for number, corpus in enumerate(self.corpora, 1)}

    @property
    def has_dev(self) -> bool:
        return bool(self.dev or self.split.dev)

    @property
    def sets(self) -> dict[str, ParallelText]:
        """All parallel text, by its place in the configuration."""
        train = {f"train.{n}" if isinstance(self.train, list) else "train": text for n, text in enumerate(self.corpora)}
        return train | ({"dev": self.dev} if self.dev else {})


class Data(TrainingData):
    train: Corpora
    """The training corpus, from which the links, the rules and the language model are learnt. A list of corpora is
    joined in order."""
    test: dict[Name, ParallelText] = Field(default_factory=dict)
    """Test sets by name."""

    @model_validator(mode="after")
    def _check_tests(self) -> Self:
        if self.split.test and "test" in self.test:
            raise ValueError(_SPLIT_AND_GIVEN)
        return self

    @property
    def test_names(self) -> list[str]:
        return ["test"] * bool(self.split.test) + list(self.test)

    @property
    def sets(self) -> dict[str, ParallelText]:
        return super().sets | {f"test.{name}": test for name, test in self.test.items()}
