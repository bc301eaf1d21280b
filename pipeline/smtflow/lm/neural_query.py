"""Scoring words with the neural language model inside kernels, through the same interface as `query`.

Scores are not normalized. A state is the last `order - 1` words packed into an `int64`, with the newest in the lowest
bits. Every search scores from the start of the sentence onwards, so a context is never incomplete.

The embeddings are multiplied into the first hidden layer ahead of time, which makes that layer a sum of rows. The
second layer skips the inputs that the rectifier set to zero. Its output is cached for each state, so another word after
the same context costs one dot product, and that score is cached too.

A joint model (see `bilingual.joint_model`) adds one more row to the first layer, for the source words that it sees.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.hashing import combine, mix
from smtflow.kernels.intrinsics import shift_right, to_int64
from smtflow.kernels.jit import helper, inline_helper

CACHED_SCORE = np.dtype([("state", "<i8"), ("word", "<i4"), ("score", "<f4")], align=True)
UNUSED = -1
"""The state of an empty cache entry. No real state has all its bits set."""
ROWS_AT_ONCE = 4


class SourceContexts(NamedTuple):
    """What a joint model sees of a source sentence from each of its positions."""

    inputs: np.ndarray
    """float32 (positions, units): what is added to the first layer."""
    keys: np.ndarray
    """int64: a hash of the words there, which joins the state in the keys of the caches."""


class NeuralScorer(NamedTuple):
    """Each thread needs its own, for the caches."""

    first: np.ndarray
    """(distance of a context word, word id, units of the first layer). The bias is added to the nearest word's rows."""
    second: np.ndarray
    """(units of the first layer + 1, units of the second). The last row is the bias."""
    outputs: np.ndarray
    output_bias: np.ndarray
    cached_states: np.ndarray
    """The state whose last hidden layer is in each row of `cached_hidden`. Both caches are direct-mapped."""
    cached_hidden: np.ndarray
    cached_scores: np.ndarray
    activations: np.ndarray
    """Workspace for the first layer, with one more unit that multiplies the bias of the second."""
    active_units: np.ndarray
    """Workspace for the numbers of the units with a positive activation."""
    no_source: SourceContexts
    """One position that adds nothing, for a language model."""
    word_bits: int
    begin_state: int
    order: int


@inline_helper
def next_state(scorer: NeuralScorer, state: int, word: int) -> int:
    """The state after a word, without the cost of scoring it."""
    kept = state & ((1 << ((scorer.order - 2) * scorer.word_bits)) - 1)
    return (kept << scorer.word_bits) | word


@inline_helper
def _first_layer(scorer: NeuralScorer, state: int, from_source: np.ndarray) -> int:
    """Fill `activations` and `active_units`, and return the number of active units.

    That list is padded to a multiple of ROWS_AT_ONCE by repeating the bias unit, whose activation is divided to match.
    """
    activations, units = scorer.activations, scorer.first.shape[2]
    for unit in range(units):
        activations[unit] = 0
    for unit in range(len(from_source)):
        activations[unit] = from_source[unit]
    for distance in range(scorer.order - 1):
        word = shift_right(state, distance * scorer.word_bits) & ((1 << scorer.word_bits) - 1)
        row = scorer.first[distance, word]
        for unit in range(units):
            activations[unit] += row[unit]
    count = 0
    for unit in range(units):
        scorer.active_units[np.uint64(count)] = unit
        count += activations[unit] > 0
    padding = ROWS_AT_ONCE - count % ROWS_AT_ONCE
    activations[units] = 1 / padding
    for extra in range(padding):
        scorer.active_units[count + extra] = units
    return count + padding


@helper
def _fill_hidden(scorer: NeuralScorer, state: int, from_source: np.ndarray, slot: int) -> None:
    """Compute a state's last hidden layer into this slot of the cache."""
    hidden, weights, activations = scorer.cached_hidden[slot], scorer.second, scorer.activations
    for unit in range(len(hidden)):
        hidden[unit] = 0
    # Four rows a pass, so that the sums are loaded and stored a quarter as often.
    for start in range(0, _first_layer(scorer, state, from_source), ROWS_AT_ONCE):
        units = scorer.active_units[start:]
        a, b, c, d = activations[units[0]], activations[units[1]], activations[units[2]], activations[units[3]]
        row_a, row_b, row_c, row_d = weights[units[0]], weights[units[1]], weights[units[2]], weights[units[3]]
        for unit in range(len(hidden)):
            hidden[unit] += a * row_a[unit] + b * row_b[unit] + c * row_c[unit] + d * row_d[unit]
    for unit in range(len(hidden)):
        hidden[unit] = max(hidden[unit], np.float32(0))


@helper
def _compute_score(scorer: NeuralScorer, key: int, state: int, from_source: np.ndarray, word: int) -> np.float32:
    slot = mix(key) & (len(scorer.cached_states) - 1)
    if scorer.cached_states[slot] != key:
        _fill_hidden(scorer, state, from_source, slot)
        scorer.cached_states[slot] = key
    hidden, output, score = scorer.cached_hidden[slot], scorer.outputs[word], scorer.output_bias[word]
    for unit in range(len(hidden)):
        score += hidden[unit] * output[unit]
    return score


@helper
def score_in_context(
    scorer: NeuralScorer, state: int, word: int, source: SourceContexts, position: int
) -> tuple[np.float32, int]:
    """The score of `word` after `state` when it is affiliated with a source position, and the state after it."""
    key = state ^ source.keys[position]
    cached = scorer.cached_scores[combine(key, word) & (len(scorer.cached_scores) - 1)]
    if cached.state != key or cached.word != word:
        cached.state, cached.word = key, word
        cached.score = _compute_score(scorer, key, state, source.inputs[position], word)
    return cached.score, next_state(scorer, state, word)


@helper
def score_word(scorer: NeuralScorer, state: int, word: int) -> tuple[np.float32, int]:
    """The score of `word` after `state`, and the state after it."""
    return score_in_context(scorer, state, to_int64(word), scorer.no_source, to_int64(0))


@helper
def score_words(scorer: NeuralScorer, state: int, words: np.ndarray, start: int, end: int) -> tuple[float, int]:
    """The summed score of `words[start:end]` after `state`, and the state after them."""
    total = 0.0
    for position in range(start, end):
        score, state = score_word(scorer, state, words[position])
        total += float(score)
    return total, state
