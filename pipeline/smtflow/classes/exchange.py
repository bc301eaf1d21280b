"""Word classes as mkcls makes them: those under which a class bigram model gives the text the highest likelihood.

If `N` counts class bigrams and `n` counts classes, the log-likelihood is `Σ N log N − 2 Σ n log n` plus a constant. The
exchange algorithm (Kneser and Ney 1993; Och 1999, "An Efficient Method for Determining Bilingual Word Classes") takes
each word out of its class in turn, and puts it into the class where this objective gains most.

The frequent words decide which local optimum is reached. So they are first exchanged on their own, with noise added to
their gains that decreases to zero. This annealing does the work of mkcls's threshold accepting in much less time.
"""

import math
from itertools import starmap
from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import offsets_of
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.estimation.counts import count_keys
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext, Corpus

_NOISY_WORDS = 1000
_NOISE_LEVELS = np.linspace(2, 0, 30, endpoint=False)  # in nats per token
_MAX_PASSES = 30
_MIN_GAIN = 1e-4  # a pass that gains fewer nats per token is the last
_TABULATED = 1 << 16
_SENTENCES_A_CHUNK = 1 << 17
_AFTER, _BEFORE = 0, 1


class _WordBigrams(NamedTuple):
    """Row `2w` has the words seen after word `w`, and row `2w + 1` those before it. The last word is the boundary."""

    offsets: np.ndarray
    neighbours: np.ndarray
    counts: np.ndarray


class _ClassCounts(NamedTuple):
    """The counts of the class bigram model. The last class is the sentence boundary's."""

    pairs: np.ndarray
    """N, twice: `[_AFTER, d, c]` counts class `d` after `c`, and `[_BEFORE, d, c]` before it."""
    terms: np.ndarray
    """N log N of each of `pairs`."""
    sizes: np.ndarray
    """n, the number of tokens in each class."""
    table: np.ndarray
    """x log x, precomputed for small x."""


def bitext_classes(bitext: Bitext, count: int, threads: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The classes of the source and of the target words."""
    source, target = ordered_map(lambda corpus: word_classes(corpus, count), bitext, threads)
    return source, target


def word_classes(corpus: Corpus, count: int, runs: int = 1, threads: int | None = 1) -> np.ndarray:
    """An `int32` class below `count` for each word of the vocabulary: the best of `runs` with different noise."""
    bigrams = _count_bigrams(corpus)
    frequencies = corpus.word_counts()
    by_frequency = np.argsort(-frequencies, kind="stable")

    def optimize(run: int) -> tuple[float, np.ndarray]:
        classes = np.full(len(frequencies) + 1, count, np.int32)
        classes[by_frequency] = np.minimum(np.arange(len(frequencies)), count - 1)
        return _exchange(bigrams, by_frequency[: np.count_nonzero(frequencies)], classes, count, run), classes[:-1]

    return max(ordered_map(optimize, range(runs), threads), key=lambda result: result[0])[1]


def _count_bigrams(corpus: Corpus) -> _WordBigrams:
    ids, offsets = corpus.sentences
    boundary = len(corpus.vocabulary)

    def keys_of(first: int, end: int) -> np.ndarray:
        words = ids[offsets[first] : offsets[end]].astype(np.int64)
        text = np.insert(words, np.unique(offsets[first : end + 1]) - offsets[first], boundary)
        return text[:-1] * (boundary + 1) + text[1:]

    keys, counts = count_keys(starmap(keys_of, chunk_ranges(len(corpus), _SENTENCES_A_CHUNK)))
    left, right = (words.astype(np.int32) for words in np.divmod(keys, boundary + 1))
    del keys
    rows = np.concatenate([2 * left + _AFTER, 2 * right + _BEFORE])
    order = np.argsort(rows, kind="stable")
    lengths = np.bincount(rows, minlength=2 * (boundary + 1))
    del rows
    return _WordBigrams(offsets_of(lengths), np.concatenate([right, left])[order], counts.take(order, mode="wrap"))


def _exchange(bigrams: _WordBigrams, words: np.ndarray, classes: np.ndarray, count: int, seed: int) -> float:
    """Improve `classes` in place until they converge, visiting `words` in order. Returns the objective."""
    pairs = np.zeros((2, count + 1, count + 1), np.int64)
    _count_class_pairs(bigrams, classes, pairs)
    model = _ClassCounts(pairs, _x_log_x(pairs), pairs[_AFTER].sum(axis=0), _x_log_x(np.arange(_TABULATED)))
    random = np.random.default_rng(seed)
    for noise_level in _NOISE_LEVELS:
        noise = noise_level * random.random((_NOISY_WORDS, count))
        _exchange_pass(bigrams, words[:_NOISY_WORDS], classes, model, noise)
    for _ in range(_MAX_PASSES):
        if _exchange_pass(bigrams, words, classes, model, np.empty((0, count))) <= _MIN_GAIN * model.sizes.sum():
            break
    return float(model.terms[_AFTER].sum() - 2 * _x_log_x(model.sizes).sum())


@kernel
def _count_class_pairs(bigrams: _WordBigrams, classes: np.ndarray, pairs: np.ndarray) -> None:
    for row in range(len(bigrams.offsets) - 1):
        for entry in range(bigrams.offsets[row], bigrams.offsets[row + 1]):
            pairs[row & 1, classes[bigrams.neighbours[entry]], classes[row >> 1]] += bigrams.counts[entry]


def _x_log_x(counts: np.ndarray) -> np.ndarray:
    return counts * np.log(np.maximum(counts, 1))


@kernel
def _exchange_pass(
    bigrams: _WordBigrams, words: np.ndarray, classes: np.ndarray, model: _ClassCounts, noise: np.ndarray
) -> float:
    """Move each of `words` to its best class, updating `classes` and `model`. Returns the gain in the objective.

    For the first `len(noise)` words, `noise[rank, class]` times the word's frequency is added to each class's gain.
    """
    adjacent = np.empty((2, len(model.sizes)), np.int64)
    gains = np.empty(len(model.sizes) - 1)
    gained = 0.0
    for rank, word in enumerate(words):
        frequency, repeats = _count_adjacent(bigrams, word, classes, adjacent)
        old = best = to_int64(classes[word])
        _add_to_class(model, adjacent, frequency, repeats, old, -1)
        _gains_of_joining(model, adjacent, frequency, repeats, gains)
        if rank < len(noise):
            for candidate in range(len(gains)):
                gains[candidate] += frequency * noise[rank, candidate]
        for candidate in range(len(gains)):
            if gains[candidate] > gains[best] + 1e-6:
                best = candidate
        _add_to_class(model, adjacent, frequency, repeats, best, 1)
        classes[word] = best
        gained += gains[best] - gains[old]
    return gained


@helper
def _count_adjacent(bigrams: _WordBigrams, word: int, classes: np.ndarray, adjacent: np.ndarray) -> tuple[int, int]:
    """Overwrite `adjacent[side, class]` with how often another word of that class is on that side of `word`.

    Returns the word's frequency, and how often it follows itself.
    """
    frequency = repeats = 0
    for side in (_AFTER, _BEFORE):
        frequency = repeats = 0  # both sides give the same
        for other in range(adjacent.shape[1]):
            adjacent[side, other] = 0
        for entry in range(bigrams.offsets[2 * word + side], bigrams.offsets[2 * word + side + 1]):
            frequency += bigrams.counts[entry]
            if bigrams.neighbours[entry] == word:
                repeats = bigrams.counts[entry]
            else:
                adjacent[side, classes[bigrams.neighbours[entry]]] += bigrams.counts[entry]
    return frequency, repeats


@inline_helper
def _n_log_n(model: _ClassCounts, count: int) -> float:
    return model.table[np.uint64(count)] if count < _TABULATED else count * math.log(count)


@inline_helper
def _add_pairs(model: _ClassCounts, side: int, other: int, own: int, amount: int) -> None:
    count = model.pairs[side, other, own] + amount
    model.pairs[side, other, own] = model.pairs[1 - side, own, other] = count
    model.terms[side, other, own] = model.terms[1 - side, own, other] = _n_log_n(model, count)


@helper
def _add_to_class(model: _ClassCounts, adjacent: np.ndarray, frequency: int, repeats: int, own: int, sign: int) -> None:
    """Add a word's bigrams to class `own`, or with a sign of −1 take them out."""
    for side in (_AFTER, _BEFORE):
        for other in range(adjacent.shape[1]):
            if adjacent[side, other]:
                _add_pairs(model, side, other, own, sign * adjacent[side, other])
    _add_pairs(model, _AFTER, own, own, sign * repeats)
    model.sizes[own] += sign * frequency


@helper
def _gains_of_joining(
    model: _ClassCounts, adjacent: np.ndarray, frequency: int, repeats: int, gains: np.ndarray
) -> None:
    """Overwrite `gains` with the change in the objective if a word that is in no class joins each class."""
    for own in range(len(gains)):
        gains[own] = 2 * (_n_log_n(model, model.sizes[own]) - _n_log_n(model, model.sizes[own] + frequency))
        # The loop below treats the two sides as independent, but both add to N(own, own). This corrects for that.
        within, after, before = model.pairs[_AFTER, own, own], adjacent[_AFTER, own], adjacent[_BEFORE, own]
        if repeats > 0 or min(after, before) > 0:
            together = _n_log_n(model, within + after + before + repeats) + _n_log_n(model, within)
            gains[own] += together - _n_log_n(model, within + after) - _n_log_n(model, within + before)
    for side in (_AFTER, _BEFORE):
        for other in range(adjacent.shape[1]):
            amount = adjacent[side, other]
            if amount > 0:
                pairs, terms = model.pairs[side, other], model.terms[side, other]
                for own in range(len(gains)):
                    gains[own] += _n_log_n(model, pairs[own] + amount) - terms[own]
