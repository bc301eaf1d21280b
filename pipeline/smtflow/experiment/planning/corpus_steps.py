"""The steps that take the user's corpora, in any format, to plain text: for the experiment, and for each system.

The test sets are the experiment's, and so are the sets that it holds out. A system with other corpora is trained on
them without the sentences of those sets.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

from smtflow.align.settings import FILTERS
from smtflow.core.files import plain_suffix
from smtflow.experiment.config.data import DataFile, ParallelText, TrainingData, files_in
from smtflow.experiment.config.settings import SystemSettings
from smtflow.experiment.plan import Step, StepInput, flag
from smtflow.experiment.planning.survey import FoundFile, Survey
from smtflow.text.formats.pairs import read_pairs
from smtflow.text.formats.plain import Reading
from smtflow.text.formats.recognition import RecognisedFile

_MARKUP_ENDINGS = (".sgm", ".sgml", ".xml")


class RawText(NamedTuple):
    """Plain UTF-8 files with one sentence a line."""

    source: StepInput
    targets: list[StepInput]
    trees: StepInput | None
    lines: int | None
    """If they could be counted beforehand. Holding out sets may leave fewer."""
    tokenized_lines: StepInput | None = None
    corpus_sizes: StepInput | None = None
    """The number of lines of each corpus, if it has several."""
    markup: list[StepInput] | None = None
    """The targets again, with those that are WMT's SGML or XML as the user gave them."""
    origins: tuple["_CorpusEntry", ...] = ()
    """The user's corpora that it was read from."""

    @property
    def references(self) -> list[StepInput]:
        """Tuning and scoring read markup themselves, since one file may hold several references."""
        return self.markup or self.targets

    def reversed(self) -> "RawText":
        return self._replace(source=self.targets[0], targets=[self.source], trees=None, markup=None)


class RawData(NamedTuple):
    """What one system is trained, tuned and tested on."""

    train: RawText
    dev: RawText | None
    tests: dict[str, RawText]
    gold: FoundFile | None


class Owner(NamedTuple):
    """The experiment, or a system that names files of its own."""

    place: str
    """Of its `data` in the configuration."""
    encoding: str | None


class _CorpusEntry(NamedTuple):
    """One entry of the configuration, with its files found."""

    text: ParallelText
    files: list[FoundFile]
    """The one file that holds both sides, or the source and then each target."""
    encoding: str | None
    trees: FoundFile | None = None

    def argument(self, target: int = 1, encoding: str | None = None) -> str:
        """As `smtflow corpus` takes it."""
        paths = [found.file.path for found in self.files]
        files = {"file": paths[0]} if self.text.file else {"source": paths[0], "target": paths[target]}
        described = files | {"columns": self.text.columns, "tokenized": self.text.tokenized, "encoding": encoding}
        return json.dumps({name: value for name, value in described.items() if value}, ensure_ascii=False)


class CorpusSteps:
    """Plans the experiment's own data as it is made, and a system's when asked."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self.plan, self.experiment = survey, survey.plan, survey.configuration.experiment
        self._data = data = self.experiment.data
        self.owner = owner = Owner("data", self.experiment.text.encoding)
        self._inherited = set(files_in(data))
        self._found: dict[tuple, FoundFile] = {}
        corpora = self._find_corpora(data, list(data.named_corpora), owner)
        gold = self.file("gold_links", data.gold_links, owner) if data.gold_links else None
        dev = self._given_set("dev", data.dev, owner) if data.dev else None
        tests = {name: self._given_set(f"test.{name}", text, owner) for name, text in data.test.items()}
        self._given = [text.source for text in (dev, *tests.values()) if text]
        sizes = {name: size for name, size in (("dev", data.split.dev), ("test", data.split.test)) if size}
        train, self._held_out = self._training_text(corpora, gold, sizes, data.split.seed, self._given if sizes else [])
        for name, text in self._held_out.items():
            self.plan.publish(f"{name}.source", text.source)
            self.plan.publish(f"{name}.target", text.targets[0])
        held_out_test = {name: text for name, text in self._held_out.items() if name == "test"}
        self.shared = RawData(train, self._held_out.get("dev", dev), held_out_test | tests, gold)

    def of_system(self, system: SystemSettings, owner: Owner) -> RawData:
        data, shared = system.data, self.shared
        gold = self.file("gold_links", data.gold_links, owner) if data.gold_links else None
        dev = self._given_set("dev", data.dev, owner) if data.dev else shared.dev if data.split.dev else None
        splits = data.split.dev and data.split != self._data.split
        if list(system.training_corpora.values()) == self._data.corpora and not splits:
            return shared._replace(dev=dev, gold=gold)
        corpora = self._find_corpora(data, list(system.training_corpora), owner)
        held_out = [text for name, text in self._held_out.items() if name == "test" or not splits]
        unwanted = [file for text in held_out for file in (text.source, *text.targets)]
        unwanted += self._given if unwanted or splits else []
        sizes = {"dev": data.split.dev} if splits else {}
        train, own = self._training_text(corpora, gold, sizes, data.split.seed, unwanted)
        return RawData(train, own.get("dev", dev), shared.tests, gold)

    def filtered(self, raw: RawData, filters: list[str], system: str) -> tuple[RawData, StepInput]:
        """The data without the pairs that the filters drop, and the list of those.

        They become empty lines, so all that goes by line numbers still fits: links, trees, and the corpora's sizes.
        """
        text, gold = raw.train, raw.gold.file if raw.gold else None
        files = [text.source, text.targets[0]]
        inputs = {"text": files, "gold": gold, **self.survey.plugins(FILTERS, filters)}
        options = [part for name in filters for part in ("--filter", name)]
        step = self.plan.add("filter_corpus", inputs, options, system=system, texts=files)
        source = text.source if text.trees else step.output("source.txt")  # one empty side leaves a pair out as well
        train = text._replace(source=source, targets=[step.output("target.txt")])
        return raw._replace(train=train), step.output("rejected.tsv")

    def check(self, raw: RawData, tokenizes: bool, system: str) -> StepInput:
        """The warnings for the user's files behind a system's training text and its dev and test sets."""
        corpora = [corpus for text in (raw.train, raw.dev, *raw.tests.values()) if text for corpus in text.origins]
        files = [found.file for corpus in corpora for found in corpus.files[:2]]
        shared = ["--languages", ",".join(self._languages), *flag("--tokenized", not tokenizes)]
        return self.plan.add(
            "check_corpora",
            {"corpora": files},
            [*(corpus.argument(encoding=corpus.encoding) for corpus in corpora), *shared],
            settings=[shared, [(bool(text.file), text.columns, text.tokenized, code) for text, _, code, _ in corpora]],
            label="",
            system=system,
            texts=files,
        ).output("warnings.txt")

    def encoding_of(self, file: DataFile, owner: Owner) -> str | None:
        """A system's `text.encoding` is that of its own files."""
        return (self.owner if file in self._inherited else owner).encoding

    def file(
        self, place: str, file: DataFile, owner: Owner, reading: Reading | None = None, side: int = 0
    ) -> FoundFile:
        """A file at this place under `data`. With `reading`, it is a corpus that holds both sides."""
        setting, encoding = f"{owner.place}.{place}", self.encoding_of(file, owner)
        if (key := (file, encoding, reading, side)) not in self._found or owner is self.owner:
            self._found[key] = self.survey.data_file(setting, file, reading, side, encoding)
        return self._found[key]

    def sentences(self, place: str, file: DataFile, owner: Owner) -> RawText:
        """Monolingual text that is to be translated."""
        found = self.file(place, file, owner)
        entry = _CorpusEntry(ParallelText(source=file, target=file), [found, found], self.encoding_of(file, owner))
        text = self._read("read_corpus", place, [entry]).output("source.txt") if entry.encoding else found.file
        return RawText(text, [], None, found.lines)

    def _find_corpora(self, data: TrainingData, names: list[str], owner: Owner) -> dict[str, _CorpusEntry]:
        """By their places in the configuration."""
        places = dict(zip(data.named_corpora, data.sets.items(), strict=False))
        return {place: self._find(place, text, owner) for place, text in map(places.__getitem__, names)}

    def _find(self, place: str, text: ParallelText, owner: Owner) -> _CorpusEntry:
        first = text.file or text.source
        assert first is not None
        encoding = self.encoding_of(first, owner)
        if text.file:
            reading = Reading(encoding, False, self._languages, text.columns)
            return _CorpusEntry(text, [self.file(place, first, owner, reading)], encoding)
        numbers = [f".{number}" for number in range(len(text.target))] if isinstance(text.target, list) else [""]
        source, *_ = files = [self.file(f"{place}.source", first, owner)]
        for number, given in zip(numbers, text.targets, strict=True):
            files.append(target := self.file(f"{place}.target{number}", given, owner, side=1))
            if source.lines != target.lines and source.location and target.location and not self.survey.has_other_rules:
                # The reader allows blank lines at the end of one side, and refuses any other difference in length.
                for _ in read_pairs(source.location, target.location, Reading(encoding, False)):
                    pass
        trees = self.file(f"{place}.source_trees", text.source_trees, owner) if text.source_trees else None
        return _CorpusEntry(text, files, encoding, trees)

    def _is_plain(self, corpus: _CorpusEntry) -> bool:
        """Whether commands can read its files as they are."""
        is_two_files = corpus.text.file is None and not corpus.text.tokenized and corpus.encoding is None
        matches = all(found.is_checked and found.lines == corpus.files[0].lines for found in corpus.files)
        return is_two_files and matches and all(map(_is_plain_side, corpus.files))

    def _given_set(self, place: str, text: ParallelText, owner: Owner) -> RawText:
        return self._raw_text(place, self._find(place, text, owner))

    def _raw_text(self, place: str, corpus: _CorpusEntry) -> RawText:
        trees = self._trees(place, corpus)
        files, lines = [found.file for found in corpus.files], corpus.files[0].lines
        if self._is_plain(corpus):
            return RawText(files[0], files[1:], trees, lines, origins=(corpus,))
        steps = [self._read("read_corpus", place, [corpus], target) for target in range(1, max(2, len(files)))]
        tokenized_lines = steps[0].output("tokenized-lines.txt") if corpus.text.tokenized else None
        targets, markup = [step.output("target.txt") for step in steps], None
        if not place.startswith("train") and corpus.encoding is None:
            given = zip(corpus.files[-len(targets) :], targets, strict=True)
            markup = [found.file if _is_wmt_markup(found) else target for found, target in given]
        return RawText(
            steps[0].output("source.txt"), targets, trees, lines, tokenized_lines, markup=markup, origins=(corpus,)
        )

    def _trees(self, place: str, corpus: _CorpusEntry) -> StepInput | None:
        if corpus.trees is None or corpus.encoding is None:
            return corpus.trees.file if corpus.trees else None
        as_both_sides = corpus._replace(
            text=corpus.text.model_copy(update={"tokenized": False}), files=[corpus.trees] * 2
        )
        return self._read("read_corpus", f"{place}'s trees", [as_both_sides]).output("source.txt")

    def _training_text(
        self,
        entries: dict[str, _CorpusEntry],
        gold: FoundFile | None,
        sizes: dict[str, int],
        seed: int,
        unwanted: Sequence[StepInput],
    ) -> tuple[RawText, dict[str, RawText]]:
        """The corpora joined, without the sentences of `unwanted`, and the sets of `sizes` that are held out."""
        if len(entries) == 1 and not (sizes or unwanted):
            return self._raw_text(*next(iter(entries.items()))), {}
        corpora = list(entries.values())
        if unwanted or len({corpus.encoding for corpus in corpora}) > 1:  # a step reads all its files alike
            corpora = [self._in_utf8(place, corpus) if corpus.encoding else corpus for place, corpus in entries.items()]
        if sizes or unwanted:
            options = [part for name, size in sizes.items() for part in ("--hold-out", f"{name}={size}")]
            options += ["--seed", str(seed)]
            step = self._read("split_corpus", "train", corpora, options=options, exclude=unwanted, gold=gold)
        else:
            step = self._read("read_corpus", "train", corpora)
        lines = [corpus.files[0].lines or 0 for corpus in corpora]
        text = RawText(
            step.output("source.txt"),
            [step.output("target.txt")],
            None,
            max(sum(lines) - sum(sizes.values()), 1) if all(lines) else None,
            step.output("tokenized-lines.txt") if any(corpus.text.tokenized for corpus in corpora) else None,
            step.output("corpus-sizes.txt") if len(corpora) > 1 else None,
            origins=tuple(entries.values()),
        )
        return text, {
            name: RawText(step.output(f"{name}.source"), [step.output(f"{name}.target")], None, size)
            for name, size in sizes.items()
        }

    def _in_utf8(self, place: str, corpus: _CorpusEntry) -> _CorpusEntry:
        step = self._read("read_corpus", place, [corpus])
        files = [corpus.files[0]._replace(file=step.output(name)) for name in ("source.txt", "target.txt")]
        return _CorpusEntry(corpus.text.model_copy(update={"file": None, "columns": None}), files, None)

    def _read(
        self,
        rule: str,
        name: str,
        corpora: list[_CorpusEntry],
        target: int = 1,
        options: Sequence[str] = (),
        exclude: Sequence[StepInput] = (),
        gold: FoundFile | None = None,
    ) -> Step:
        """A step of `smtflow corpus`. Of several references, it reads the one numbered `target`."""
        used = [corpus.files if corpus.text.file else [corpus.files[0], corpus.files[target]] for corpus in corpora]
        files = [found.file for corpus in used for found in corpus]
        shared = ["--languages", ",".join(self._languages), *flag("--encoding", corpora[0].encoding), *options]
        return self.plan.add(
            rule,
            {"corpora": files, "exclude": exclude, "gold": gold.file if gold else None},
            [*(corpus.argument(target) for corpus in corpora), *shared],
            settings=[shared, [(bool(text.file), text.columns, text.tokenized) for text, *_ in corpora]],
            label=name,
            texts=files,
        )

    @property
    def _languages(self) -> tuple[str, str]:
        return self.experiment.source, self.experiment.target


def _is_plain_side(found: FoundFile) -> bool:
    return found.location is not None and RecognisedFile(found.location, Reading()).is_plain_side


def _is_wmt_markup(found: FoundFile) -> bool:
    """Of a file in UTF-8. One that has yet to be downloaded or made is judged by its name."""
    if not found.is_checked or found.location is None:
        return plain_suffix(found.file.path) in _MARKUP_ENDINGS
    return RecognisedFile(found.location, Reading()).is_wmt
