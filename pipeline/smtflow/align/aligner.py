"""The alignment stage: training an aligner on a bitext, applying it to any text, saving it and loading it.

The links of the training text come from the same pass as those of new text, so a saved aligner gives them again. Raw
text is tokenized first, and a saved aligner remembers how.
"""

import copy
import functools
import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from smtflow.align.io.gold import GoldLinks
from smtflow.align.links import Links
from smtflow.align.method import (
    WORST_SCORE,
    Alignment,
    Linker,
    TrainingTask,
    concatenate_alignments,
    linker_class,
    vocabularies_of,
)
from smtflow.align.settings import MAX_LENGTH, AlignSettings
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of
from smtflow.core.records import Format
from smtflow.core.resources import DEFAULT_MEMORY_MB, working_memory_mb
from smtflow.core.settings import Settings, parse_settings
from smtflow.core.storage import load_arrays, save_arrays
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.formats.plain import Pairs
from smtflow.text.vocabulary import Vocabulary

if TYPE_CHECKING:
    from smtflow.text.filters import TextFilter

_LINES_TO_JUDGE = 1000
_UNKNOWN_LANGUAGE = "und"

WordSplitter = Literal["icu", "jieba", "characters"]


class Tokenization(Settings):
    """For the source and for the target."""

    languages: tuple[str, str]
    segmenters: tuple[WordSplitter | None, WordSplitter | None]
    """None for text that has spaces between its words."""
    rules_version: int = 1
    """Of the tokenizer's rules. A saved aligner goes on splitting text into the words that it knows."""

    @classmethod
    def choose(cls, sample: Pairs, languages: tuple[str, str] | None) -> "Tokenization":
        from smtflow.text.languages import language_code, warn_if_unknown
        from smtflow.text.tokens.segmenting import choose_segmenter, is_unsegmented
        from smtflow.text.tokens.tokenizing import RULES_VERSION

        for language in languages or ():
            warn_if_unknown(language)
        codes = [language_code(name) for name in languages] if languages else [_UNKNOWN_LANGUAGE] * 2
        segmenters = [
            choose_segmenter("auto", code) if is_unsegmented(lines[:_LINES_TO_JUDGE], code) else None
            for lines, code in zip((sample.source, sample.target), codes, strict=True)
        ]
        return cls.model_validate({"languages": codes, "segmenters": segmenters, "rules_version": RULES_VERSION})

    def tokenize(self, side: int, lines: list[str]) -> list[str]:
        """Side 0 is the source. Case is kept, and nothing is escaped."""
        return _text_filter(self.languages[side], self.segmenters[side], self.rules_version).tokenize(lines)

    def apply(self, pairs: Pairs) -> Pairs:
        return pairs._replace(source=self.tokenize(0, pairs.source), target=self.tokenize(1, pairs.target))


@functools.cache
def _text_filter(language: str, segmenter: str | None, rules_version: int) -> "TextFilter":
    from smtflow.text.filters import TextFilter

    return TextFilter(language, segmenter, rules_version=rules_version)


def tokenized_bitext(blocks: Iterable[Pairs], languages: tuple[str, str] | None) -> tuple[Bitext, Tokenization]:
    remaining = iter(blocks)
    sample = Pairs([], [], 1)
    while len(sample.source) < _LINES_TO_JUDGE and (block := next(remaining, None)):
        sample = Pairs(sample.source + block.source, sample.target + block.target, 1)
    tokenization, sources, targets = Tokenization.choose(sample, languages), [], []
    for pairs in map(tokenization.apply, itertools.chain([sample], remaining)):
        sources += pairs.source
        targets += pairs.target
    return Bitext(Corpus.from_lines(sources), Corpus.from_lines(targets)), tokenization


def warn_if_unsegmented(bitext: Bitext, remedy: str) -> None:
    """Raw Chinese, Japanese or Thai would be aligned clause by clause."""
    for name, corpus in zip(("source", "target"), bitext, strict=True):
        lines = [" ".join(corpus.words_of(line)) for line in range(min(len(corpus), _LINES_TO_JUDGE // 5))]
        # Those scripts start at U+0E00, and most text is spared the import.
        if any(max(line, default="") >= "\u0e00" for line in lines):
            from smtflow.text.tokens.segmenting import is_unsegmented

            if is_unsegmented(lines):
                log.warning("the %s has no spaces between its words, so clauses are taken for words; %s", name, remedy)


FORMAT = Format("aligner", 2)
"""Version 2 added the link classifier, the encoder, the dictionary and the tokenization."""


class TrainedAligner:
    """Any number of threads may use one at once."""

    def __init__(self, settings: AlignSettings, vocabularies: tuple[Vocabulary, Vocabulary], linker: Linker) -> None:
        self.settings, self.vocabularies, self.linker = settings, vocabularies, linker
        self.tokenization: Tokenization | None = None
        """How raw text was tokenized for training, if it was. `align_bitext` always takes tokens."""

    def save(self, path: StrPath) -> None:
        source, target = self.vocabularies
        arrays = source.to_arrays("source") | target.to_arrays("target") | self.linker.to_arrays()
        settings = self.linker.settings_to_store(self.settings)
        tokenization = self.tokenization and self.tokenization.model_dump(mode="json")
        save_arrays(path, FORMAT, arrays, {"settings": settings.model_dump(mode="json"), "tokenization": tokenization})

    @classmethod
    def load(cls, path: StrPath, overrides: dict[str, Any] | None = None) -> "TrainedAligner":
        """`overrides` are those of `with_overrides`, and the encoder's `model` (if it has moved) and `max_pairs`."""
        stored, overrides = load_arrays(path, FORMAT), dict(overrides or {})
        values = stored.metadata["settings"] | ({"link_classifier": False} if stored.version == 1 else {})
        settings = parse_settings(AlignSettings, values, path)
        if settings.encoder is not None and "encoder" in overrides:
            changes = parse_settings(AlignSettings, {"encoder": overrides.pop("encoder")}).encoder
            if changes is None or changes.model_fields_set - {"model", "max_pairs"}:
                raise InputError("of a saved aligner's encoder only model and max_pairs can change; or train again")
            encoder = settings.encoder.model_copy(update=changes.model_dump(exclude_unset=True))
            settings = settings.model_copy(update={"encoder": encoder})
        vocabularies = Vocabulary.from_stored(stored, "source"), Vocabulary.from_stored(stored, "target")
        aligner = cls(settings, vocabularies, linker_class(settings).from_stored(stored, vocabularies, settings))
        if tokenization := stored.metadata.get("tokenization"):
            aligner.tokenization = parse_settings(Tokenization, tokenization, path)
        return aligner.with_overrides(overrides) if overrides else aligner

    def with_overrides(self, overrides: dict[str, Any]) -> "TrainedAligner":
        """The same parameters, with another `symmetrize` or `threshold`."""
        if fixed := sorted(overrides.keys() - {"symmetrize", "threshold"}):
            raise InputError(f"a saved aligner's '{fixed[0]}' was settled in training; leave it out, or train again")
        changed = copy.copy(self)
        changed.settings = parse_settings(AlignSettings, self.settings.model_dump() | overrides)
        return changed

    def align_bitext(self, bitext: Bitext, threads: int | None = 1, first_line: int = 1) -> Alignment:
        """One entry for each pair. A pair with an empty side, or one past `max_length`, gets no links."""
        source_lengths, target_lengths = bitext.source.lengths, bitext.target.lengths
        too_long = np.maximum(source_lengths, target_lengths) > self.settings.max_length
        usable = (source_lengths * target_lengths > 0) & ~too_long
        if usable.all() or self.settings.abilities.takes_all_pairs:
            return self._align_usable(bitext, threads)
        if too_long.any():
            remedy = "split them into sentences"
            if np.maximum(source_lengths, target_lengths)[too_long].min() <= MAX_LENGTH:
                remedy += f", or raise max_length in training (up to {MAX_LENGTH:,})"
            log.warning(
                "%d pair(s), the first on line %d, have over %d words on a side and get no links; %s",
                *(too_long.sum(), first_line + too_long.argmax(), self.settings.max_length, remedy),
            )
        return _with_empty_entries(self._align_usable(bitext.select(usable), threads), usable)

    def align_pair(self, source_words: list[str], target_words: list[str]) -> Links:
        """The links of `align_bitext` for one sentence pair."""
        if all(0 < len(words) <= self.settings.max_length for words in (source_words, target_words)):
            return self.linker.link_pair(source_words, target_words, self.settings)
        sides = (Corpus.from_lines([" ".join(words)]) for words in (source_words, target_words))
        return self.align_bitext(Bitext(*sides)).links

    def _align_usable(self, bitext: Bitext, threads: int | None) -> Alignment:
        return concatenate_alignments(self.linker.link(bitext, self.settings, threads))


def _with_empty_entries(alignment: Alignment, usable: np.ndarray) -> Alignment:
    """The alignment of the usable pairs, with empty entries for the others."""
    usable_before = offsets_of(usable)
    scores = np.full((len(usable), 2), WORST_SCORE)
    scores[usable] = alignment.scores
    links, forward, reverse = (Links(part.offsets[usable_before], part.source, part.target) for part in alignment[:3])
    return Alignment(links, forward, reverse, scores, alignment.probabilities)


class AlignedBitext(NamedTuple):
    """The links and scores of an `Alignment`, with one entry for each input line, and the aligner that gave them."""

    links: Links
    forward: Links
    reverse: Links
    scores: np.ndarray
    aligner: TrainedAligner
    diagnostics: dict[str, Any]
    """JSON-able: the numbers of `pairs` and `trained_pairs`, and for each direction that has an HMM, its `jumps` by
    `jump_widths` and its `first_position` from 0."""


def align_bitext(
    bitext: Bitext,
    settings: AlignSettings,
    threads: int | None = None,
    memory_mb: int = DEFAULT_MEMORY_MB,
    classes: tuple[np.ndarray, np.ndarray] | None = None,
    neighbours: tuple[StrPath | None, StrPath | None] = (None, None),
) -> AlignedBitext:
    """`memory_mb` bounds the text and what is kept for each cell between iterations; the result doesn't depend on it.

    `classes` are ready-made word classes of the two sides. For word similarity, `neighbours` are their files of
    similar words or of word vectors; a side without one learns from its own text.
    """
    aligner, diagnostics = train_aligner(bitext, settings, threads, memory_mb, classes, neighbours)
    return AlignedBitext(*aligner.align_bitext(bitext, threads)[:4], aligner, diagnostics)


def train_aligner(
    bitext: Bitext,
    settings: AlignSettings,
    threads: int | None = None,
    memory_mb: int = DEFAULT_MEMORY_MB,
    classes: tuple[np.ndarray, np.ndarray] | None = None,
    neighbours: tuple[StrPath | None, StrPath | None] = (None, None),
    gold: GoldLinks | None = None,
    spill_folder: Path | None = None,
) -> tuple[TrainedAligner, dict[str, Any]]:
    """The aligner and the diagnostics of `align_bitext`. The default aligner can learn from `gold` links too."""
    if gold is not None and not settings.abilities.takes_supervision:
        raise InputError(f"only the default aligner learns from gold links, and {settings.preset} doesn't")
    trainable = bitext.trainable(settings.max_length)
    counts = {"pairs": len(trainable), "trained_pairs": int(trainable.sum())}
    _report(counts["pairs"], counts["trained_pairs"], settings)
    training = bitext if trainable.all() else bitext.select(trainable)
    memory_mb = int(working_memory_mb(memory_mb, bitext.nbytes + (0 if training is bitext else training.nbytes)))
    if gold is not None:
        gold = gold.select(np.flatnonzero(trainable[: gold.sure.sentence_count]))
    similarity = None
    if settings.similarity:
        from smtflow.align.similarity.sharing import WordSimilarity

        similarity = WordSimilarity(bitext, neighbours, settings, threads)
    linker = linker_class(settings).train(
        TrainingTask(training, settings, threads, memory_mb, classes, similarity, gold, spill_folder)
    )
    diagnostics = counts | linker.diagnostics() | (similarity.report() if similarity else {})
    return TrainedAligner(settings, vocabularies_of(bitext), linker), diagnostics


def _report(pairs: int, trained: int, settings: AlignSettings) -> None:
    reasons = f"an empty side, over {settings.max_length} words, or lengths more unequal than 9:1"
    left_out = f"; {pairs - trained:,} left out for {reasons}" if trained < pairs else ""
    report = log.info if trained else log.warning
    if not settings.abilities.takes_all_pairs:
        report("training the %s aligner on %s pairs%s", settings.preset, f"{trained:,}", left_out)
