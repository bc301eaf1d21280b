"""Evidence that a pair's sides translate each other, and that each is in its language, learnt from the bitext alone.

A word speaks for its pair if the other side has a word that it is associated with. The association is counted without
the pair itself, or rare words would explain whatever they stand beside. What a level of association is worth, as a log
likelihood ratio, is learnt by comparing the real pairs with decoys, in which a source has a nearby pair's target
(as in Munteanu and Marcu 2005, and Bicleaner). This takes a small part of the time of an alignment.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import regex

from smtflow.align.default.side import letters_of
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.kernels.jit import helper, kernel
from smtflow.text.corpus import Bitext, Corpus, Sentences
from smtflow.text.vocabulary import Vocabulary

PAIRS_A_PART = 50_000
"""A longer text is judged in parts, each by its own counts, which keeps memory small and the counts in the cache."""
MOST_DECOYS = 4000

_STEM_LETTERS = 6
_WORD = regex.compile(r"[\p{L}\p{M}\p{N}]+")
_LEVELS = 12
"""Tenths of the association from 0 to 1, and then one level for a word that is spelt the same on the other side."""
_FREQUENCY_BANDS = 10
_LEAST_COUNT_OF_A_STOP_WORD = 1000
_MOST_WORDS = 250


class Rows(NamedTuple):
    """For each sentence its distinct words, or for each word its sentences."""

    offsets: np.ndarray
    values: np.ndarray


class IndexedSide(NamedTuple):
    words: Rows
    sentences: Rows


def stem_of(word: str) -> str:
    """The first letters of a word, without case, accents, punctuation or an elided article."""
    return letters_of(word if word.isalpha() else max(_WORD.findall(word), key=len, default=""))[:_STEM_LETTERS]


def as_stems(bitext: Bitext, vocabulary: Vocabulary) -> Bitext:
    """The text without punctuation, and with both sides' stems in one vocabulary."""

    def side(corpus: Corpus) -> Corpus:
        spellings, (ids, offsets) = list(map(stem_of, corpus.vocabulary.words)), corpus.sentences
        is_kept = np.array(list(map(bool, spellings)), np.bool_)[ids]
        new_offsets = offsets - np.searchsorted(np.flatnonzero(~is_kept), offsets)
        return Corpus(Sentences(vocabulary.add(spellings)[ids[is_kept]], new_offsets), vocabulary)

    return Bitext(*map(side, bitext))


def sentence_sums(sentences: Sentences, values: np.ndarray) -> np.ndarray:
    """For each sentence, the sum of its words' `values`."""
    ids, offsets = sentences
    sums, has_words = np.zeros(len(offsets) - 1), np.diff(offsets) > 0
    sums[has_words] = np.add.reduceat(values.astype(np.float32)[ids], offsets[:-1][has_words])
    return sums


def character_lengths(bitext: Bitext) -> np.ndarray:
    """Sides × pairs, without spaces."""
    return np.array([sentence_sums(side.sentences, np.array(list(map(len, side.vocabulary.words)))) for side in bitext])


def even_sample(count: int, most: int) -> np.ndarray:
    return np.arange(0, count, -(-count // most) or 1)


def nearby(pairs: np.ndarray, count: int) -> np.ndarray:
    """For each pair another a few lines on, which is likely to be on the same subject."""
    return (pairs + 2 + pairs % 7) % count


def parts_of(count: int) -> list[tuple[int, int]]:
    """Ranges of about equal size."""
    ends = np.linspace(0, count, -(-count // PAIRS_A_PART) + 1).astype(int).tolist()
    return list(pairwise(ends))


class WordEvidence:
    """What the words of a bitext say of its pairs, and of altered copies of them. Its sides share one vocabulary."""

    def __init__(self, stems: Bitext) -> None:
        pairs = np.arange(len(stems.source))
        most = max(_LEAST_COUNT_OF_A_STOP_WORD, len(pairs) // 25)
        self._stop_words = [np.flatnonzero(side.word_counts() > most) for side in stems]
        """They would take half of the time, and say little."""
        self._sides = self._indexed(stems)
        sample = even_sample(len(pairs), MOST_DECOYS)
        decoys = Bitext(stems.source.select(sample), stems.target.select(nearby(sample, len(pairs))))
        real, false = self._cases(self._sides, pairs), self._cases(self._indexed(decoys), sample)
        self._weights = [_log_ratios(ours, theirs) for ours, theirs in zip(real, false, strict=True)]
        self.of_pairs = self._sums(self._sides, real, len(pairs))
        """Sides × pairs: the log odds, by that side's words, that a pair is a translation and not a decoy."""

    def of_copies(self, stems: Bitext, origins: np.ndarray) -> np.ndarray:
        """The same for other pairs, each judged without the pair of the bitext that `origins` names for it."""
        sides = self._indexed(stems)
        return self._sums(sides, self._cases(sides, origins), len(origins))

    def _indexed(self, stems: Bitext) -> list[IndexedSide]:
        return list(map(_indexed, stems, self._stop_words))

    def _cases(self, judged: list[IndexedSide], origins: np.ndarray) -> list[np.ndarray]:
        """For each side, and each word of a sentence: its level, its frequency, and whether both sides use it."""
        cases = []
        for own, other in ((0, 1), (1, 0)):
            words, given, others = row_numbers(judged[own].sentences.offsets), self._sides[own], self._sides[other]
            levels, counts = np.zeros(len(words), np.int32), np.zeros(len(words), np.int32)
            size = len(judged[own].sentences.offsets)  # copies may have added words to the vocabulary
            sentences = Rows(_padded(given.sentences.offsets, size), given.sentences.values)
            frequencies = np.diff(_padded(others.sentences.offsets, size))
            _associate(
                sentences,
                others.words,
                frequencies,
                judged[own].sentences,
                judged[other].words,
                origins,
                levels,
                counts,
            )
            bands = np.minimum(np.frexp(counts)[1], _FREQUENCY_BANDS - 1)
            cases.append((2 * bands + (2 * frequencies[words] > counts + 1)) * _LEVELS + levels)
        return cases

    def _sums(self, judged: list[IndexedSide], cases: list[np.ndarray], count: int) -> np.ndarray:
        sides = zip(judged, cases, self._weights, strict=True)
        return np.array([np.bincount(side.sentences.values, weights[case], count) for side, case, weights in sides])


def _padded(offsets: np.ndarray, size: int) -> np.ndarray:
    return np.pad(offsets, (0, size - len(offsets)), "edge")


def _indexed(corpus: Corpus, ignored: np.ndarray) -> IndexedSide:
    """Of a very long line only the start counts, since the time goes with the square of the length."""
    ids, offsets = corpus.sentences
    sentences, is_kept = row_numbers(offsets), ~np.isin(ids, ignored, kind="table")
    if corpus.lengths.max(initial=0) > _MOST_WORDS:
        is_kept &= np.arange(len(ids)) - offsets[sentences] < _MOST_WORDS
    ids, sentences = ids[is_kept], sentences[is_kept]
    return IndexedSide(_rows(sentences, ids, len(corpus)), _rows(ids, sentences, len(corpus.vocabulary)))


def _rows(rows: np.ndarray, values: np.ndarray, count: int) -> Rows:
    keys = np.sort(rows.astype(np.int64) << 32 | values)
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return Rows(offsets_of(np.bincount(keys >> 32, minlength=count)), keys.astype(np.int32))


def _log_ratios(real: np.ndarray, false: np.ndarray) -> np.ndarray:
    """For each case: how much likelier its level is in a real pair. Thin counts are drawn towards no difference."""
    counts = [
        np.bincount(cases, minlength=2 * _FREQUENCY_BANDS * _LEVELS).reshape(-1, _LEVELS) for cases in (real, false)
    ]
    totals = [each.sum(axis=1, keepdims=True) for each in counts]
    smoothing = 2 / (np.minimum(*totals) + 1)
    ours, theirs = (each / np.maximum(total, 1) + smoothing for each, total in zip(counts, totals, strict=True))
    return np.where(np.minimum(*totals) > 0, np.log(ours / theirs), 0).ravel()


@kernel
def _associate(
    sentences: Rows,
    other_words: Rows,
    frequencies: np.ndarray,
    judged: Rows,
    judged_other_words: Rows,
    origins: np.ndarray,
    levels: np.ndarray,
    counts: np.ndarray,
) -> None:
    """For each word of each `judged` sentence, fill in its level and the number of other pairs that have the word."""
    pairs = len(other_words.offsets) - 1
    together, last_word = np.zeros(len(frequencies), np.int32), np.full(pairs, -1, np.int32)
    for word in range(len(frequencies)):
        if judged.offsets[word] == judged.offsets[word + 1]:
            continue
        holders = sentences.values[sentences.offsets[word] : sentences.offsets[word + 1]]
        for holder in holders:
            last_word[holder] = word
            _count(together, other_words, holder, 1)
        for entry in range(judged.offsets[word], judged.offsets[word + 1]):
            pair = judged.values[entry]
            is_counted = last_word[origins[pair]] == word
            if is_counted:
                _count(together, other_words, origins[pair], -1)
            counts[entry] = len(holders) - is_counted
            others = judged_other_words.values[judged_other_words.offsets[pair] : judged_other_words.offsets[pair + 1]]
            levels[entry] = _level(word, counts[entry], others, together, frequencies, pairs)
            if is_counted:
                _count(together, other_words, origins[pair], 1)
        for holder in holders:
            _count(together, other_words, holder, -1)


@helper
def _count(together: np.ndarray, words: Rows, sentence: int, change: int) -> None:
    for entry in range(words.offsets[sentence], words.offsets[sentence + 1]):
        together[words.values[entry]] += change


@helper
def _level(word: int, count: int, others: np.ndarray, together: np.ndarray, frequencies: np.ndarray, pairs: int) -> int:
    """Of the word's strongest association with any of `others`: (joint count − its expectation) / √(count · count)."""
    best = 0.0
    for other in others:
        if other == word:
            return _LEVELS - 1
        joint = together[other]
        if joint > 0:
            other_count = max(frequencies[other] - 1, joint)
            excess = max(joint - count * other_count / pairs, 0.0)
            best = max(best, excess * excess / other_count)
    return int(10 * np.sqrt(best / max(count, 1)))
