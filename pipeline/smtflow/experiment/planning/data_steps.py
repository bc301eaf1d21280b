"""The steps that take an experiment's files to what the models read: plain text, and then tokens."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from smtflow.core.files import plain_suffix
from smtflow.experiment.config.settings import DataFile, ParallelText
from smtflow.experiment.plan import Step, StepInput, as_options, as_values, flag
from smtflow.experiment.planning.survey import FoundFile, Survey
from smtflow.text.formats.pairs import read_pairs
from smtflow.text.formats.plain import Reading
from smtflow.text.formats.recognition import RecognisedFile
from smtflow.text.settings import TextSettings

SIDES = ("source", "target")

_LINES_PER_SHARD = {"tokenize": 500_000, "apply_aligner": 2_000_000, "extract": 2_000_000, "decode": 10_000}
_MOST_SHARDS = 64
_MARKUP_ENDINGS = (".sgm", ".sgml", ".xml")


class RawText(NamedTuple):
    """Plain UTF-8 files with one sentence a line. The references of a dev or test set may be WMT's SGML or XML."""

    source: StepInput
    targets: list[StepInput]
    trees: StepInput | None
    lines: int | None
    """If they could be counted beforehand."""
    tokenized_lines: StepInput | None = None


class TrainingText(NamedTuple):
    """What models see of the training pairs."""

    source: StepInput
    target: StepInput
    trees: StepInput | None
    lines: int | None

    @property
    def sides(self) -> dict[str, StepInput]:
        return {"source": self.source, "target": self.target}


class _CorpusEntry(NamedTuple):
    """One entry of the configuration, with its files found."""

    text: ParallelText
    files: list[FoundFile]
    """The one file that holds both sides, or the source and then each target."""

    def argument(self, target: int = 1) -> str:
        """As `smtflow corpus` takes it."""
        paths = [found.file.path for found in self.files]
        files = {"file": paths[0]} if self.text.file else {"source": paths[0], "target": paths[target]}
        described = files | {"columns": self.text.columns, "tokenized": self.text.tokenized}
        return json.dumps({name: value for name, value in described.items() if value}, ensure_ascii=False)


class DataSteps:
    """Plans the steps for all the data as it is made. The planner of systems reads its attributes."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self.plan, self.experiment = survey, survey.plan, survey.configuration.experiment
        data = self.experiment.data
        training = {name: self._find(name, text) for name, text in data.sets.items() if name.split(".")[0] == "train"}
        self.gold = self.file("data.gold_links", data.gold_links) if data.gold_links else None
        self.dev = self._raw_text("dev", self._find("dev", data.dev)) if data.dev else None
        self.tests = {
            name: self._raw_text(f"test.{name}", self._find(f"test.{name}", text)) for name, text in data.test.items()
        }
        self.raw_train = self._raw_training_text(training)
        if data.treebank and any(system.grammar == "tree" for system in self.experiment.systems.values()):
            self._parse_sources()
        self.tokenized = {side: self._tokenize(side) for side in SIDES}
        self.train = TrainingText(
            self.tokenized["source"].output("prepared.txt"),
            self.tokenized["target"].output("prepared.txt"),
            self.tokenized["source"].output("prepared.trees") if self.raw_train.trees else None,
            self.raw_train.lines,
        )
        self._monolingual = {side: self._tokenize_monolingual(side, file) for side, file in data.monolingual if file}
        self.vectors = {
            side: self.file(f"data.word_vectors.{side}", file).file for side, file in data.word_vectors if file
        }

    def file(self, setting: str, file: DataFile) -> FoundFile:
        return self.survey.data_file(setting, file)

    def all_text(self, side: str) -> list[StepInput]:
        """One side of the training text, and then the monolingual text in that language if there is any."""
        return [self.train.sides[side], *filter(None, [self._monolingual.get(side)])]

    def first_pairs(self, text: TrainingText, lines: int | None, system: str) -> TrainingText:
        if lines is None:
            return text
        source, target = (self.first_lines(file, lines, system) for file in (text.source, text.target))
        trees = self.first_lines(text.trees, lines, system) if text.trees else None
        return TrainingText(source, target, trees, min(lines, text.lines or lines))

    def first_lines(self, file: StepInput, lines: int, system: str) -> StepInput:
        return self.plan.add("first_lines", {"text": file}, ["-n", str(lines)], system=system).output("lines.txt")

    def shards(self, work: str, lines: int | None) -> list[str]:
        """`K/N` for each shard of some work, or nothing if one job does it all."""
        count = self.experiment.shards or min(_MOST_SHARDS, -(-(lines or 1) // _LINES_PER_SHARD[work]))
        count = min(count, lines or count)
        return [f"{number}/{count}" for number in range(1, count + 1)] if count > 1 else []

    @property
    def gold_options(self) -> list[str]:
        data = self.experiment.data
        return [*flag("--one-based", data.gold_one_based), *flag("--swap", data.gold_swapped)]

    def check(self) -> Step | None:
        """The step that checks the gold links against the text, and the test sets against the training data."""
        if not (self.gold or self.tests):
            return None
        raw = self.raw_train
        inputs = {
            "raw": [raw.source, *raw.targets],
            "prepared": [self.train.source, self.train.target] if self.gold else [],
            "gold": self.gold.file if self.gold else None,
            "test": [test.source for test in self.tests.values()],
        }
        names = [part for name in self.tests for part in ("--test-name", name)]
        return self.plan.add("check_data", inputs, [*self.gold_options, *names], label="", texts=[raw.source])

    def _find(self, name: str, text: ParallelText) -> _CorpusEntry:
        if text.file:
            reading = Reading(self.experiment.text.encoding, False, self._languages, text.columns)
            return _CorpusEntry(text, [self.survey.data_file(f"data.{name}", text.file, reading)])
        assert text.source is not None
        numbers = [f".{number}" for number in range(len(text.target))] if isinstance(text.target, list) else [""]
        files = [self.survey.data_file(f"data.{name}.source", text.source)]
        for number, target in zip(numbers, text.targets, strict=True):
            files.append(self.survey.data_file(f"data.{name}.target{number}", target, side=1))
            self._require_matching(files[0], files[-1])
        return _CorpusEntry(text, files)

    def _require_matching(self, source: FoundFile, target: FoundFile) -> None:
        """The reader allows blank lines at the end of one side, and refuses any other difference in length."""
        if source.lines != target.lines and source.location and target.location and not self.survey.has_other_rules:
            for _ in read_pairs(source.location, target.location, Reading(self.experiment.text.encoding, False)):
                pass

    def _is_plain(self, corpus: _CorpusEntry) -> bool:
        """Whether commands can read its files as they are."""
        is_two_files = corpus.text.file is None and not corpus.text.tokenized and self.experiment.text.encoding is None
        matches = all(found.is_checked and found.lines == corpus.files[0].lines for found in corpus.files)
        return is_two_files and matches and not any(map(self._is_wmt_markup, corpus.files))

    def _is_wmt_markup(self, found: FoundFile) -> bool:
        """A file that has yet to be downloaded or made is judged by its name."""
        if not found.is_checked or found.location is None:
            return plain_suffix(found.file.path) in _MARKUP_ENDINGS
        return RecognisedFile(found.location, Reading(self.experiment.text.encoding)).kind in ("wmt-sgml", "wmt-xml")

    def _raw_text(self, name: str, corpus: _CorpusEntry) -> RawText:
        trees = self._trees(name, corpus.text)
        files, lines = [found.file for found in corpus.files], corpus.files[0].lines
        if self._is_plain(corpus):
            return RawText(files[0], files[1:], trees, lines)
        steps = [self._read("read_corpus", name, [corpus], target) for target in range(1, max(2, len(files)))]
        tokenized_lines = steps[0].output("tokenized-lines.txt") if corpus.text.tokenized else None
        targets = [step.output("target.txt") for step in steps]
        if not name.startswith("train") and self.experiment.text.encoding is None:
            # Tuning and scoring read such a file themselves, since it may hold several references.
            given = zip(corpus.files[-len(targets) :], targets, strict=True)
            targets = [found.file if self._is_wmt_markup(found) else target for found, target in given]
        return RawText(steps[0].output("source.txt"), targets, trees, lines, tokenized_lines)

    def _trees(self, name: str, text: ParallelText) -> StepInput | None:
        if text.source_trees is None:
            return None
        found = self.file(f"data.{name}.source_trees", text.source_trees)
        if self.experiment.text.encoding is None:
            return found.file
        as_both_sides = _CorpusEntry(ParallelText(source=text.source_trees, target=text.source_trees), [found, found])
        return self._read("read_corpus", f"{name}'s trees", [as_both_sides]).output("source.txt")

    def _raw_training_text(self, entries: dict[str, _CorpusEntry]) -> RawText:
        data = self.experiment.data
        if len(entries) == 1 and not data.holds_out:
            return self._raw_text(*entries.popitem())
        corpora = list(entries.values())
        step = self._split(corpora) if data.holds_out else self._read("read_corpus", "train", corpora)
        return RawText(
            step.output("source.txt"),
            [step.output("target.txt")],
            None,
            sum(corpus.files[0].lines or 0 for corpus in corpora) or None,
            step.output("tokenized-lines.txt") if any(text.tokenized for text, _ in corpora) else None,
        )

    def _split(self, corpora: list[_CorpusEntry]) -> Step:
        split = self.experiment.data.split
        sizes = {name: size for name, size in (("dev", split.dev), ("test", split.test)) if size}
        options = [part for name, size in sizes.items() for part in ("--hold-out", f"{name}={size}")]
        options += ["--seed", str(split.seed)]
        given = [text.source for text in (self.dev, *self.tests.values()) if text]
        step = self._read("split_corpus", "train", corpora, options=options, exclude=given, gold=self.gold)
        held_out = {
            name: RawText(step.output(f"{name}.source"), [step.output(f"{name}.target")], None, size)
            for name, size in sizes.items()
        }
        for name, text in held_out.items():
            self.plan.publish(f"{name}.source", text.source)
            self.plan.publish(f"{name}.target", text.targets[0])
        self.dev = held_out.pop("dev", self.dev)
        self.tests = held_out | self.tests
        return step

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
        shared = [
            "--languages",
            ",".join(self._languages),
            *flag("--encoding", self.experiment.text.encoding),
            *options,
        ]
        return self.plan.add(
            rule,
            {"corpora": files, "exclude": exclude, "gold": gold.file if gold else None},
            [*(corpus.argument(target) for corpus in corpora), *shared],
            settings=[shared, [(bool(text.file), text.columns, text.tokenized) for text, _ in corpora]],
            label=name,
            texts=files,
        )

    def _parse_sources(self) -> None:
        """Give every set that has no trees those of a parser that is trained on the treebank."""
        treebank = [self.file(f"data.treebank.{n}", file).file for n, file in enumerate(self.experiment.data.treebank)]
        parser = self.plan.add("train_parser", {"treebank": treebank}, label="", texts=treebank).output("parser.udpipe")
        options = flag("--tokenize", self.experiment.source if self.experiment.text.tokenize else None)

        def parsed(name: str, text: RawText) -> RawText:
            if text.trees:
                return text
            inputs = {"text": text.source, "parser": parser}
            return text._replace(
                trees=self.plan.add("parse", inputs, options, label=name, texts=[text.source]).output("trees.txt")
            )

        self.raw_train, self.dev = parsed("train", self.raw_train), parsed("dev", self.dev) if self.dev else None
        self.tests = {name: parsed(name, test) for name, test in self.tests.items()}

    @property
    def _languages(self) -> tuple[str, str]:
        return self.experiment.source, self.experiment.target

    def _tokenize(self, side: str) -> Step:
        raw = self.raw_train
        text, trees = (raw.source, raw.trees) if side == "source" else (raw.targets[0], None)
        values = as_values(self.experiment.text) | {"encoding": None}
        language = getattr(self.experiment, side)
        inputs = {"text": text, "trees": trees, "tokenized_lines_from": raw.tokenized_lines}
        options = ["--language", language, *as_options(values, TextSettings())]
        return self._prepare(
            "tokenize_trees" if trees else "tokenize", side, inputs, options, [language, values], raw.lines
        )

    def _tokenize_monolingual(self, side: str, file: DataFile) -> StepInput:
        found, encoding = self.file(f"data.monolingual.{side}", file), self.experiment.text.encoding
        inputs = {"text": found.file, "model": self.tokenized[side].output("text-model.json")}
        options = ["--set", f"encoding={encoding}"] if encoding else []
        step = self._prepare("tokenize_monolingual", f"monolingual {side}", inputs, options, options, found.lines)
        return step.output("prepared.txt")

    def _prepare(
        self, rule: str, label: str, inputs: dict, options: list[str], settings: list, lines: int | None
    ) -> Step:
        """A step of `smtflow prepare`, with the shards that tokenize for it."""
        texts = [inputs["text"]]
        shards = [
            self.plan.add(
                "tokenize_shard",
                inputs,
                [*options, "--shard", shard],
                settings=[settings, shard],
                label=f"{label}, part {shard}",
                texts=texts,
            ).output("tokens.txt")
            for shard in ([] if inputs.get("trees") else self.shards("tokenize", lines))
        ]
        return self.plan.add(
            rule, inputs, options, settings=settings, label=label, unkeyed={"tokens": shards}, texts=texts
        )
