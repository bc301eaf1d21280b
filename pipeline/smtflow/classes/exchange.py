"""Word classes as mkcls makes them: those under which a class bigram model gives the text the highest likelihood.

With `N` counting class bigrams and `n` classes, the log-likelihood is `Σ N log N − 2 Σ n log n` and a constant. The
exchange algorithm (Kneser and Ney 1993; Och 1999) takes each word out of its class in turn and puts it where that
sum gains most. The sentence boundary has a class of its own.

The frequent words decide which optimum is reached, so they are first placed on their own, with fading noise added to
their gains. This does the work of mkcls's threshold accepting in a small part of its time.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import offsets_of
from smtflow.core.threads import chunk_ranges, ordered_map
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext, Corpus

_NOISY_WORDS = 1000
_NOISE_LEVELS = np.linspace(2, 0, 30, endpoint=False)  # nats a token
_MAX_PASSES = 30
_SETTLED = 1e-4  # nats a token gained in a pass
_TABULATED = 1 << 16
_SENTENCES_A_CHUNK = 1 << 17
_AFTER, _BEFORE = 0, 1


class _Bigrams(NamedTuple):
    """Row `2w` has the words seen after word `w`, and row `2w + 1` those before it. The last word is the boundary."""

    offsets: np.ndarray
    neighbours: np.ndarray
    counts: np.ndarray


class _Tally(NamedTuple):
    pairs: np.ndarray
    """N, twice: `[_AFTER, d, c]` counts class `d` after `c`, and `[_BEFORE, d, c]` before it."""
    terms: np.ndarray
    """N log N of each of `pairs`."""
    sizes: np.ndarray
    table: np.ndarray
    """x log x of small numbers."""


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


def _count_bigrams(corpus: Corpus) -> _Bigrams:
    ids, offsets = corpus.sentences
    boundary = len(corpus.vocabulary)
    keys, counts = np.empty(0, np.int64), np.empty(0, np.int64)
    for first, end in chunk_ranges(len(corpus), _SENTENCES_A_CHUNK):
        words = ids[offsets[first] : offsets[end]].astype(np.int64)
        text = np.insert(words, np.unique(offsets[first : end + 1]) - offsets[first], boundary)
        new_keys, new_counts = np.unique(text[:-1] * (boundary + 1) + text[1:], return_counts=True)
        keys, counts = np.concatenate([keys, new_keys]), np.concatenate([counts, new_counts])
        order = np.argsort(keys, kind="stable")
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        keys, counts = keys[order[firsts]], np.add.reduceat(counts[order], firsts)
    left, right = np.divmod(keys, boundary + 1)
    rows = np.concatenate([2 * left + _AFTER, 2 * right + _BEFORE])
    order = np.argsort(rows, kind="stable")
    lengths = np.bincount(rows, minlength=2 * (boundary + 1))
    return _Bigrams(
        offsets_of(lengths), np.concatenate([right, left])[order].astype(np.int32), np.tile(counts, 2)[order]
    )


def _exchange(bigrams: _Bigrams, words: np.ndarray, classes: np.ndarray, count: int, seed: int) -> float:
    """Improve `classes` until they settle, and return the log-likelihood less its constant."""
    rows = np.repeat(np.arange(len(bigrams.offsets) - 1), np.diff(bigrams.offsets))
    shape = (2, count + 1, count + 1)
    cells = np.ravel_multi_index((rows % 2, classes[bigrams.neighbours], classes[rows // 2]), shape)
    pairs = np.bincount(cells, bigrams.counts, math.prod(shape)).astype(np.int64).reshape(shape)
    tally = _Tally(pairs, _x_log_x(pairs), pairs[_AFTER].sum(axis=0), _x_log_x(np.arange(_TABULATED)))
    random = np.random.default_rng(seed)
    for noise_level in _NOISE_LEVELS:
        noise = noise_level * random.random((_NOISY_WORDS, count))
        _exchange_each(bigrams, words[:_NOISY_WORDS], classes, tally, noise)
    for _ in range(_MAX_PASSES):
        if _exchange_each(bigrams, words, classes, tally, np.empty((0, count))) <= _SETTLED * tally.sizes.sum():
            break
    return float(tally.terms[_AFTER].sum() - 2 * _x_log_x(tally.sizes).sum())


def _x_log_x(counts: np.ndarray) -> np.ndarray:
    return counts * np.log(np.maximum(counts, 1))


@kernel
def _exchange_each(
    bigrams: _Bigrams, words: np.ndarray, classes: np.ndarray, tally: _Tally, noise: np.ndarray
) -> float:
    """One pass over `words`, the first of which have a row of `noise`. Returns what it gained."""
    around = np.empty((2, len(tally.sizes)), np.int64)
    gains = np.empty(len(tally.sizes) - 1)
    gained = 0.0
    for rank, word in enumerate(words):
        frequency, repeats = _count_around(bigrams, word, classes, around)
        old = best = int(np.int64(classes[word]))
        _shift(tally, around, frequency, repeats, old, -1)
        _gains_of_joining(tally, around, frequency, repeats, gains)
        if rank < len(noise):
            for candidate in range(len(gains)):
                gains[candidate] += frequency * noise[rank, candidate]
        for candidate in range(len(gains)):
            if gains[candidate] > gains[best] + 1e-6:
                best = candidate
        _shift(tally, around, frequency, repeats, best, 1)
        classes[word] = best
        gained += gains[best] - gains[old]
    return gained


@helper
def _count_around(bigrams: _Bigrams, word: int, classes: np.ndarray, around: np.ndarray) -> tuple[int, int]:
    """Count the classes of the other words next to `word`. Returns its frequency, and how often it follows itself."""
    frequency = repeats = 0
    for side in (_AFTER, _BEFORE):
        frequency = repeats = 0  # both sides give the same
        for other in range(around.shape[1]):
            around[side, other] = 0
        for entry in range(bigrams.offsets[2 * word + side], bigrams.offsets[2 * word + side + 1]):
            frequency += bigrams.counts[entry]
            if bigrams.neighbours[entry] == word:
                repeats = bigrams.counts[entry]
            else:
                around[side, classes[bigrams.neighbours[entry]]] += bigrams.counts[entry]
    return frequency, repeats


@inline_helper
def _term(tally: _Tally, count: int) -> float:
    return tally.table[np.uint64(count)] if count < _TABULATED else count * math.log(count)


@inline_helper
def _add_pairs(tally: _Tally, side: int, other: int, own: int, amount: int) -> None:
    count = tally.pairs[side, other, own] + amount
    tally.pairs[side, other, own] = tally.pairs[1 - side, own, other] = count
    tally.terms[side, other, own] = tally.terms[1 - side, own, other] = _term(tally, count)


@helper
def _shift(tally: _Tally, around: np.ndarray, frequency: int, repeats: int, own: int, sign: int) -> None:
    """Add a word's bigrams to class `own`, or with a sign of −1 take them out."""
    for side in (_AFTER, _BEFORE):
        for other in range(around.shape[1]):
            if around[side, other]:
                _add_pairs(tally, side, other, own, sign * around[side, other])
    _add_pairs(tally, _AFTER, own, own, sign * repeats)
    tally.sizes[own] += sign * frequency


@helper
def _gains_of_joining(tally: _Tally, around: np.ndarray, frequency: int, repeats: int, gains: np.ndarray) -> None:
    for own in range(len(gains)):
        gains[own] = 2 * (_term(tally, tally.sizes[own]) - _term(tally, tally.sizes[own] + frequency))
        # Both sides and the repeats meet in the class's bigram with itself, which the loop below takes as two.
        within, after, before = tally.pairs[_AFTER, own, own], around[_AFTER, own], around[_BEFORE, own]
        if repeats > 0 or min(after, before) > 0:
            together = _term(tally, within + after + before + repeats) + _term(tally, within)
            gains[own] += together - _term(tally, within + after) - _term(tally, within + before)
    for side in (_AFTER, _BEFORE):
        for other in range(around.shape[1]):
            amount = around[side, other]
            if amount > 0:
                pairs, terms = tally.pairs[side, other], tally.terms[side, other]
                for own in range(len(gains)):
                    gains[own] += _term(tally, pairs[own] + amount) - terms[own]
