"""The steps that take one system's plain text to the tokens that its models read."""

import copy
from typing import Any, NamedTuple

from smtflow.core.progress import log
from smtflow.experiment.config.data import SYNTHETIC, DataFile, TrainingData
from smtflow.experiment.config.settings import SystemText
from smtflow.experiment.plan import Step, StepInput, as_options, as_values, flag
from smtflow.experiment.planning.corpus_steps import CorpusSteps, Owner, RawData, RawText
from smtflow.text.formats.plain import Reading
from smtflow.text.settings import TextSettings
from smtflow.text.subwords import SubwordSettings

SIDES = ("source", "target")

_LINES_PER_SHARD = {"tokenize": 500_000, "apply_aligner": 2_000_000, "extract": 2_000_000, "decode": 10_000}
_MOST_SHARDS = 64


class TrainingText(NamedTuple):
    """What models see of the training pairs."""

    source: StepInput
    target: StepInput
    trees: StepInput | None
    lines: int | None

    @property
    def sides(self) -> dict[str, StepInput]:
        return {"source": self.source, "target": self.target}


class DataSteps:
    """Plans the steps for one choice of data and text as it is made. The planner of systems reads its attributes."""

    def __init__(
        self,
        corpora: CorpusSteps,
        raw: RawData,
        data: TrainingData,
        text: SystemText,
        owner: Owner,
        corpus_names: list[str],
        languages: tuple[str, str],
    ) -> None:
        self.survey, self.plan, self.experiment = corpora.survey, corpora.plan, corpora.experiment
        self.corpora, self.settings, self.text, self.owner = corpora, data, text, owner
        self.corpus_names, self.languages = corpus_names, dict(zip(SIDES, languages, strict=True))
        self.raw_train, self.dev, self.tests, self.gold = raw
        if data.treebank and any(system.grammar == "tree" for system in self.experiment.systems.values()):
            self._parse_sources()
        self.tokenized = {side: self._tokenize(side) for side in SIDES}
        self.words = TrainingText(
            self.tokenized["source"].output("prepared.txt"),
            self.tokenized["target"].output("prepared.txt"),
            self.tokenized["source"].output("prepared.trees") if self.raw_train.trees else None,
            self.raw_train.lines,
        )
        """The training text in whole words. `train` is what models see of it."""
        self._subwords = self._learn_subwords()
        self.train, self.text_models = self.words, {}
        for side, words in self.words.sides.items():
            step = self._split(side, words, side) or self.tokenized[side]
            self.train = self.train._replace(**{side: step.output("prepared.txt")})  # type: ignore[arg-type]
            self.text_models[side] = step.output("text-model.json")
        self.raw_monolingual: dict[StepInput, str | None] = {}
        """All other text that a model learns from, with its encoding. No dev or test sentence should be in it."""
        self._monolingual = {
            side: [self._monolingual_text(side, f"monolingual.{place}", file) for place, file in files.items()]
            for side, files in zip(SIDES, map(data.monolingual.files, SIDES), strict=True)
        }
        self.synthetic: TrainingText | None = None
        self.dictionary = self._dictionary_file(data.dictionary) if data.dictionary else None
        self.vectors = {
            side: corpora.file(f"word_vectors.{side}", file, owner).file for side, file in data.word_vectors if file
        }

    def all_text(self, side: str) -> list[StepInput]:
        """One side of the training text, and then the monolingual text in that language."""
        return list(dict.fromkeys([self.train.sides[side], *self._monolingual[side]]))

    @property
    def lm_text(self) -> list[StepInput]:
        """What language models learn from."""
        return self.all_text("target") if self.settings.monolingual.lm else [self.train.target]

    def first_pairs(self, text: TrainingText, setting: str, lines: int | None, system: str) -> TrainingText:
        """`setting` is the name of the one that asks for so many `lines`."""
        if lines is None:
            return text
        if text.lines and lines >= text.lines and not self.survey.has_other_rules:  # whose files may yet grow
            if lines > text.lines:
                log.warning("%s", too_few_lines(system, setting, lines, text.lines))
            return text
        source, target = (self.first_lines(file, lines, system) for file in (text.source, text.target))
        trees = self.first_lines(text.trees, lines, system) if text.trees else None
        return TrainingText(source, target, trees, min(lines, text.lines or lines))

    def first_lines(self, file: StepInput, lines: int, system: str) -> StepInput:
        return self.plan.add("first_lines", {"text": file}, ["-n", str(lines)], system=system).output("lines.txt")

    def with_synthetic(self, source: StepInput, target: DataFile) -> "DataSteps":
        """The same with one more corpus: a raw back-translation and its text, which is monolingual text too."""
        more, lines = copy.copy(self), self.corpora.file("", target, self.owner).lines
        more.raw_monolingual = dict(self.raw_monolingual)
        sides = more._more_text("source", source, [], lines, SYNTHETIC), more._monolingual_text("target", "", target)
        more._monolingual = self._monolingual | {"target": [*self._monolingual["target"], sides[1]]}
        more.synthetic, more.corpus_names = TrainingText(*sides, None, lines), [*self.corpus_names, SYNTHETIC]
        return more

    def aligned_text(self, train_lines: int | None, system: str) -> TrainingText:
        """What a system's aligners and rules learn from: its first real pairs, and then any synthetic ones."""
        real = self.first_pairs(self.train, "train_lines", train_lines, system)
        if self.synthetic is None:
            return real
        self._parts = [real.source, self.synthetic.source]
        source, target = (
            self.plan.add("join_shards", {"parts": parts}, system=system).output("joined.txt")
            for parts in (self._parts, [real.target, self.synthetic.target])
        )
        return TrainingText(source, target, None, real.lines and real.lines + (self.synthetic.lines or 0))

    def corpus_part(self, file: StepInput, name: str) -> StepInput:
        """One corpus's lines of a side of `train`, or of a file that is parallel to the aligned text."""

        def part(file: StepInput, number: int, **sizes: Any) -> StepInput:
            step = self.plan.add("corpus_part", {"text": file, **sizes}, ["--corpus", str(number)], label=name)
            return step.output("lines.txt")

        if self.synthetic and file not in self.train:
            file = part(file, 1 + (name == SYNTHETIC), part=self._parts)
        elif self.synthetic and name == SYNTHETIC:
            file = self.synthetic.source if file == self.train.source else self.synthetic.target
        if (self.synthetic and name == SYNTHETIC) or self.raw_train.corpus_sizes is None:
            return file
        return part(file, self.corpus_names.index(name) + 1, sizes=self.raw_train.corpus_sizes)

    def tokenizing_flags(self, text: RawText) -> list[str]:
        """For a command that translates a dev or test set."""
        return flag("--tokenized", self.text.tokenize and text.tokenized_lines is not None)

    def shards(self, work: str, lines: int | None) -> list[str]:
        """`K/N` for each shard of some work, or nothing if one job does it all."""
        count = self.experiment.shards or min(_MOST_SHARDS, -(-(lines or 1) // _LINES_PER_SHARD[work]))
        count = min(count, lines or count)
        return [f"{number}/{count}" for number in range(1, count + 1)] if count > 1 else []

    @property
    def gold_options(self) -> list[str]:
        data = self.settings
        return [*flag("--one-based", data.gold_one_based), *flag("--swap", data.gold_swapped)]

    def check(self, system: str | None) -> Step | None:
        """The step that checks the gold links against the text, and the dev and test sets against all training text."""
        if not (self.gold or self.tests or self.dev):
            return None
        raw = self.raw_train
        tests = [(name, file) for name, test in self.tests.items() for file in (test.source, *test.references)]
        inputs = {
            "raw": [raw.source, *raw.targets],
            "prepared": [self.words.source, self.words.target] if self.gold else [],
            "gold": self.gold.file if self.gold else None,
            "test": [file for _, file in tests],
            "dev": [self.dev.source, *self.dev.references] if self.dev else [],
            "monolingual": list(self.raw_monolingual),
        }
        options = [*self.gold_options, *(part for name, _ in tests for part in ("--test-name", name))]
        options += [part for name in self.raw_monolingual.values() for part in ("--monolingual-encoding", name or "")]
        texts = [raw.source, *self.raw_monolingual]
        return self.plan.add("check_data", inputs, options, label="", system=system, texts=texts)

    def _dictionary_file(self, file: DataFile) -> StepInput:
        """A spreadsheet can only be read as a corpus, which a word list need not be."""
        reading = Reading() if str(file.path or file.url).lower().endswith(".xlsx") else None
        return self.corpora.file("dictionary", file, self.owner, reading).file

    def _parse_sources(self) -> None:
        """Give every set that has no trees those of a parser that is trained on the treebank."""
        files = enumerate(self.settings.treebank)
        treebank = [self.corpora.file(f"treebank.{n}", file, self.owner).file for n, file in files]
        parser = self.plan.add("train_parser", {"treebank": treebank}, label="", texts=treebank).output("parser.udpipe")

        def parsed(name: str, text: RawText) -> RawText:
            if text.trees:
                return text
            inputs = {"text": text.source, "parser": parser}
            is_raw = self.text.tokenize and (text is self.raw_train or not self.tokenizing_flags(text))
            options = flag("--tokenize", self.languages["source"] if is_raw else None)
            return text._replace(
                trees=self.plan.add("parse", inputs, options, label=name, texts=[text.source]).output("trees.txt")
            )

        self.raw_train, self.dev = parsed("train", self.raw_train), parsed("dev", self.dev) if self.dev else None
        self.tests = {name: parsed(name, test) for name, test in self.tests.items()}

    def _tokenize(self, side: str) -> Step:
        raw = self.raw_train
        text, trees = (raw.source, raw.trees) if side == "source" else (raw.targets[0], None)
        values = self.text.model_dump(mode="json", include=set(TextSettings.model_fields)) | {"encoding": None}
        language = self.languages[side]
        inputs = {"text": text, "trees": trees, "tokenized_lines_from": raw.tokenized_lines}
        options = ["--language", language, *as_options(values, TextSettings())]
        return self._prepare(
            "tokenize_trees" if trees else "tokenize", side, inputs, options, [language, values], raw.lines
        )

    def _monolingual_text(self, side: str, place: str, file: DataFile) -> StepInput:
        found, encoding = self.corpora.file(place, file, self.owner), self.corpora.encoding_of(file, self.owner)
        self.raw_monolingual[found.file] = encoding
        options = ["--set", f"encoding={encoding}"] if encoding else []
        return self._more_text(side, found.file, options, found.lines, "monolingual")

    def _more_text(self, side: str, raw: StepInput, options: list[str], lines: int | None, kind: str) -> StepInput:
        """Prepare it as that side of the training text was."""
        inputs, label = {"text": raw, "model": self.tokenized[side].output("text-model.json")}, f"{kind} {side}"
        step = self._prepare("tokenize_monolingual", label, inputs, options, options, lines)
        return (self._split(side, step.output("prepared.txt"), label) or step).output("prepared.txt")

    def _learn_subwords(self) -> StepInput | None:
        if self.text.subwords is None:
            return None
        # In a fixed order, so that the reverse direction shares the step.
        texts = sorted(
            (file for side, file in self.words.sides.items() if self.text.splits(side)), key=lambda file: file.identity
        )
        values = as_values(self.text.subwords) | {"side": "both"}
        options = as_options(values, SubwordSettings())
        step = self.plan.add("subwords", {"text": texts}, options, settings=values, label="", texts=texts)
        return step.output("subwords.model")

    def _split(self, side: str, words: StepInput, label: str) -> Step | None:
        if not self.text.splits(side):
            return None
        inputs = {"text": words, "subwords": self._subwords, "model": self.tokenized[side].output("text-model.json")}
        return self.plan.add("split_words", inputs, label=label, texts=[words])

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


def too_few_lines(system: str, setting: str, wanted: int, found: int) -> str:
    return f"{system} has `{setting}: {wanted}`, but there are only {found:,} pairs, so it uses them all"
