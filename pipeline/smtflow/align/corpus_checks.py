"""Checks for what ruins an experiment without making it fail: swapped sides, lines out of step, and processed text.

All is learnt from the text itself, so any language will do. Each finding is a warning that names the files and lines.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from smtflow.align.pair_evidence import WordEvidence, as_stems, character_lengths, even_sample, parts_of, sentence_sums
from smtflow.core.ragged import join_rows
from smtflow.text.checks import (
    ESCAPED,
    NUMBERED,
    SUBWORDS,
    TOKENIZED,
    find_trace,
    length_evidence,
    name_stretches,
    out_of_step,
    stretches_against,
)
from smtflow.text.corpus import Bitext, Corpus, Sentences
from smtflow.text.formats.pairs import CorpusFiles
from smtflow.text.formats.plain import Pairs, Reading
from smtflow.text.languages import language_code
from smtflow.text.vocabulary import Vocabulary

_LINES_TO_JUDGE = 2000
_FIRST_GUESS_PAIRS = 20
_LEAST_DIFFERENCE = 1.5
"""The mean log ratio of the two sides' frequencies of a common word. Below it, both sides are in one language."""
_MOST_SWAP_EVIDENCE = 10.0
_REMEDIES = {
    TOKENIZED: "give raw text, or say that it is tokenized (tokenized: true)",
    ESCAPED: "translations will be too, so unescape it",
    SUBWORDS: "join them, and use text.subwords if you want subwords",
    NUMBERED: "remove them, or they count as words",
}


class CheckedCorpus(NamedTuple):
    """A training corpus, or a dev or test set."""

    files: CorpusFiles
    words: Bitext
    """Raw or tokenized, but with spaces between the words."""

    @property
    def name(self) -> str:
        return " and ".join(str(path) for path in self.files[:2] if path is not None)

    @property
    def unit(self) -> str:
        """Pairs are not lines in a table or a translation memory."""
        return "pairs" if self.files.target is None else "lines"


def check_files(corpora: Sequence[CorpusFiles], reading: Reading, is_raw: bool = True) -> Iterator[str]:
    """The warnings for an experiment's corpora and sets. Unless `is_raw`, it takes all its text as it stands."""
    is_raw = is_raw and not all(files.tokenized for files in corpora)
    checked = []
    for files in corpora:
        traces = TraceFinder(files, is_raw)
        checked.append(CheckedCorpus(files, _words_in(traces.passing(files.pairs(reading)))))
        yield from traces.warnings()
    yield from pairing_warnings(checked, reading.languages)


class TraceFinder:
    """Looks at an even sample of a corpus's lines as they are read."""

    def __init__(self, files: CorpusFiles, is_raw: bool) -> None:
        self._files, self._traces = files, [NUMBERED]
        if is_raw:
            self._traces += [ESCAPED, SUBWORDS] if files.tokenized else [ESCAPED, SUBWORDS, TOKENIZED]
        self._sample: list[tuple[int, str, str]] = []

    def passing(self, blocks: Iterable[Pairs]) -> Iterator[Pairs]:
        step = 1
        for pairs in blocks:
            rows = zip(count(pairs.first_line), pairs.source, pairs.target)
            self._sample += islice(rows, (1 - pairs.first_line) % step, None, step)
            while len(self._sample) > 2 * _LINES_TO_JUDGE:
                self._sample, step = self._sample[::2], 2 * step
            yield pairs

    def look_at(self, bitext: Bitext) -> None:
        """For text that has been read already."""
        for row in even_sample(len(bitext.source), _LINES_TO_JUDGE // 10).tolist():
            self._sample.append((row + 1, " ".join(bitext.source.words_of(row)), " ".join(bitext.target.words_of(row))))

    def warnings(self) -> Iterator[str]:
        numbers, *sides = zip(*self._sample, strict=True) if self._sample else ((), (), ())
        for path, lines in zip(self._files[:2], sides, strict=True):
            for trace in self._traces:
                if found := find_trace(trace, lines, numbers):
                    yield f"{path or self._files.source}, {found}; {_REMEDIES[trace]}"


def with_spaces(lines: Sequence[str]) -> Sequence[str]:
    """Raw lines, with spaces between the words if their script has none."""
    from smtflow.text.tokens.segmenting import is_unsegmented, segment

    return [segment(line, "icu") for line in lines] if is_unsegmented(lines[:: len(lines) // 200 + 1]) else lines


def _words_in(blocks: Iterable[Pairs]) -> Bitext:
    vocabularies = Vocabulary(), Vocabulary()
    sides: tuple[list[Sentences], list[Sentences]] = [], []
    for pairs in blocks:
        for lines, vocabulary, parts in zip((pairs.source, pairs.target), vocabularies, sides, strict=True):
            parts.append(Corpus.from_lines(with_spaces(lines), vocabulary).sentences)
    joined = (join_rows(((part.offsets, part.ids) for part in parts), 1) for parts in sides)
    return Bitext(*(Corpus(Sentences(*rows[::-1]), words) for rows, words in zip(joined, vocabularies, strict=True)))


def pairing_warnings(corpora: Sequence[CheckedCorpus], languages: tuple[str, str] | None) -> Iterator[str]:
    """For sides that are swapped, and for stretches that are out of step."""
    vocabulary = Vocabulary()
    stems = [as_stems(corpus.words, vocabulary) for corpus in corpora]
    swapped = [stretches_against(each.sum(axis=0), _MOST_SWAP_EVIDENCE) for each in language_evidence(stems, languages)]
    in_order = [corpus.name for corpus, stretches in zip(corpora, swapped, strict=True) if not stretches]
    for corpus, text, stretches in zip(corpora, stems, swapped, strict=True):
        if stretches:
            is_whole = sum(map(len, stretches)) > 0.95 * len(text.source)
            where = "" if is_whole else f" in about {name_stretches(stretches, corpus.unit).rstrip(',')}"
            witness = f", compared with {in_order[0]}" if in_order else ""
            wanted = "the source is {} and the target {}".format(*languages) if languages else "all run one way"
            yield f"{corpus.name}: the two languages are swapped{where}{witness}; exchange them, so that {wanted}"
        lengths = character_lengths(corpus.words)
        evidence = np.zeros(len(text.source))
        for first, end in parts_of(len(evidence)):
            evidence[first:end] = pair_odds(WordEvidence(text.between(first, end)), lengths[:, first:end])
        for stretch in stretches:
            evidence[stretch.start : stretch.stop] = 0
        if shifted := stretches_against(evidence):
            remedy = "look for a lost or a broken line where they begin, or drop them with smtflow clean"
            yield f"{corpus.name}: {out_of_step(shifted, lengths, corpus.unit)}; {remedy}"


def pair_odds(words: WordEvidence, lengths: np.ndarray) -> np.ndarray:
    """For each pair, the log odds that its sides belong together. The two sides' words tell much the same."""
    return words.of_pairs.mean(axis=0) * (lengths.min(axis=0) > 0) + length_evidence(lengths)


def language_evidence(corpora: Sequence[Bitext], languages: tuple[str, str] | None = None) -> list[np.ndarray]:
    """For each corpus, sides × pairs: the log odds that a sentence is in its side's language and not in the other's.

    English is known by its commonest word. Otherwise the right way round is that of most corpora, or of most pairs.
    """
    weights = _side_weights(corpora)
    evidence = [_by_side(text, weights) for text in corpora]
    votes = [np.sign(each.sum(axis=0)).sum() for each in evidence]
    way = np.sign(np.sign(votes).sum()) or np.sign(sum(votes)) or 1
    if languages and (the := corpora[0].source.vocabulary.find(["the"])[0]) >= 0 and abs(weights[the]) > 2:
        source_is_english, target_is_english = (language_code(name) == "en" for name in languages)
        way = np.sign(weights[the]) * (source_is_english - target_is_english) or way
    return [way * each for each in evidence]


def _by_side(text: Bitext, weights: np.ndarray) -> np.ndarray:
    return np.array([sentence_sums(text.source.sentences, weights), -sentence_sums(text.target.sentences, weights)])


def _side_weights(corpora: Sequence[Bitext]) -> np.ndarray:
    """How much likelier each common word is in one language than in the other, whichever side it stands on.

    A few pairs give a first guess. Then all pairs are turned as the guess says, and counted again.
    """
    samples = [text.select(even_sample(len(text.source), _LINES_TO_JUDGE)) for text in corpora]
    largest = max(samples, key=lambda text: len(text.source.sentences.ids))
    seed = largest.select(np.flatnonzero(largest.source.lengths * largest.target.lengths)[:_FIRST_GUESS_PAIRS])
    counts = np.array([side.word_counts() for side in seed])
    for _ in range(3):
        weights, counts = _log_frequency_ratios(counts), np.zeros_like(counts)
        for text in samples:
            is_turned = _by_side(text, weights).sum(axis=0) < 0
            counts += [side.word_counts() for side in text.select(~is_turned)]
            counts += [side.word_counts() for side in text.select(is_turned)][::-1]
    weights, totals = _log_frequency_ratios(counts), counts.sum(axis=0)
    return weights * (np.abs(weights) @ totals > _LEAST_DIFFERENCE * (weights != 0) @ totals)


def _log_frequency_ratios(counts: np.ndarray) -> np.ndarray:
    """Rare words get none, since they would only repeat the side that they were seen on."""
    first, second = (counts + 0.5) / (counts.sum(axis=1, keepdims=True) + 1)
    return np.log(first / second) * (counts.sum(axis=0) >= 5)
