"""The forward-backward and Viterbi algorithms for the HMM alignment model.

The states are the columns of a pair's matrix (see `interface`). State `k > 0` means that the last link went to given
word `k − 1`, and state 0 that there has been no link yet. A word that comes from NULL leaves the state as it is (Och
and Ney 2003, "A Systematic Comparison of Various Statistical Alignment Models"). So NULL needs no states of its own,
and one step of either pass is the product of a vector with the pair's transition matrix.

Probabilities are `float32`, and are rescaled after each word to avoid underflow (Rabiner 1989, "A Tutorial on Hidden
Markov Models"). Rows are padded with zeros to a multiple of LANES, the number of values in a SIMD vector.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.align.models.interface import AlignmentBatch
from smtflow.align.ttable.cells import pair_shape
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.kernels.simd import LANES, larger, load, load_first, splat, store, total
from smtflow.text.corpus import Sentences


class Jumps(NamedTuple):
    """The `float32` weights of the HMM's jumps, or their expected counts."""

    by_width: np.ndarray
    """For each context in turn, the jump widths from `−max_length` to `max_length + LANES − 1`."""
    first: np.ndarray
    """The first link of a sentence, by its column."""
    last: np.ndarray
    """The last link of a sentence, by the number of given words after it."""


class Transitions(NamedTuple):
    """The HMM's transition model, from which each pair's transition matrix is made."""

    jumps: Jumps
    contexts: np.ndarray
    """By given word id, the `int32` context that a jump from this word is conditioned on, such as its class."""
    max_length: int
    """The most words that a given sentence may have."""
    null_probability: float
    smoothing: float
    """The weight of the uniform distribution in each jump's probability."""


class _TrellisShape(NamedTuple):
    words: int
    """J, the number of generated words."""
    states: int
    """I + 1."""
    width: int
    """The length of a row: `states`, rounded up to a multiple of LANES."""


class _Trellis(NamedTuple):
    """The workspace for one pair at a time. All arrays but `scales` hold rows of that pair's `width`, end to end."""

    matrix: np.ndarray
    """Row `k`: the probability of a link to each column, from state `k`."""
    transposed_matrix: np.ndarray
    is_word: np.ndarray
    """One row: 1 in the columns of given words, and 0 for NULL and the padding."""
    forward: np.ndarray
    """Row `j`, up to J: the scaled forward variable α of each state before word `j`. Viterbi maximises, not sums."""
    forward_aligned: np.ndarray
    """Row `j`: the part of `forward`'s row `j + 1` in which word `j` is aligned, and doesn't come from NULL."""
    backward: np.ndarray
    """One row: the scaled backward variable β of each state, at the word that the backward pass has reached."""
    after_jump: np.ndarray
    """Row `j`: word `j`'s emission in each column, times β after it. With α and `matrix`, this counts a jump."""
    posterior_row: np.ndarray
    """One row: a word's posteriors, before they are copied out without the padding."""
    scales: np.ndarray
    """The factor by which α was rescaled after each word."""


def zero_counts(transitions: Transitions) -> Jumps:
    return Jumps(*map(np.zeros_like, transitions.jumps))


def forward_backward(
    batch: AlignmentBatch, transitions: Transitions, counts: Jumps | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The `float32` posterior of each cell, and each pair's log p(f | e). Expected jumps are added to `counts`."""
    posteriors, scores = np.empty_like(batch.emissions), np.empty(len(batch.cell_offsets) - 1)
    if counts is None:  # an empty `by_width` tells the kernel not to count
        counts = Jumps(np.zeros(0, np.float32), *np.zeros((2, len(transitions.jumps.first)), np.float32))
    _forward_backward(batch, transitions, _new_trellis(batch, transitions), posteriors, counts, scores)
    return posteriors, scores


def viterbi(batch: AlignmentBatch, transitions: Transitions) -> tuple[np.ndarray, np.ndarray]:
    """The `int32` Viterbi alignment of all generated words, and each pair's log p(f, a | e)."""
    alignment, scores = np.empty(len(batch.generated.ids), np.int32), np.empty(len(batch.cell_offsets) - 1)
    _viterbi(batch, transitions, _new_trellis(batch, transitions), alignment, scores)
    return alignment, scores


def _longest(sentences: Sentences) -> int:
    return len(sentences.ids) if len(sentences.offsets) == 2 else int(np.diff(sentences.offsets).max())


def _new_trellis(batch: AlignmentBatch, transitions: Transitions) -> _Trellis:
    """A workspace that is large enough for every pair of the batch."""
    words, given_words = _longest(batch.generated), _longest(batch.given)
    if given_words > transitions.max_length:
        raise ValueError("a sentence is longer than the HMM's max_length")
    width = given_words + LANES
    return _Trellis(
        matrix=np.zeros(width * width, np.float32),
        transposed_matrix=np.zeros(width * width, np.float32),
        is_word=np.zeros(width, np.float32),
        forward=np.zeros((words + 1) * width, np.float32),
        forward_aligned=np.zeros(words * width, np.float32),
        backward=np.zeros(width, np.float32),
        after_jump=np.zeros(words * width, np.float32),
        posterior_row=np.zeros(width, np.float32),
        scales=np.zeros(words, np.float32),
    )


@kernel
def _forward_backward(
    batch: AlignmentBatch,
    transitions: Transitions,
    trellis: _Trellis,
    posteriors: np.ndarray,
    counts: Jumps,
    scores: np.ndarray,
) -> None:
    """Overwrites `posteriors` (by cell) and `scores` (by pair), and adds to `counts`."""
    for pair in range(len(scores)):
        shape, given = _shape_of(batch, pair), batch.given.ids[batch.given.offsets[pair] :]
        emissions = batch.emissions[batch.cell_offsets[pair] :]
        _fill_matrix(transitions, given, shape, trellis)
        _initialize(transitions, shape, trellis)
        scores[pair] = _forward_pass(emissions, transitions.null_probability, shape, trellis)
        scores[pair] += _terminate(shape, trellis, counts.last)
        _transpose_matrix(shape, trellis)
        _backward_pass(emissions, transitions.null_probability, shape, trellis, posteriors[batch.cell_offsets[pair] :])
        if len(counts.by_width) > 0:
            _count_jumps(transitions, given, shape, trellis, counts)


@kernel
def _viterbi(
    batch: AlignmentBatch, transitions: Transitions, trellis: _Trellis, alignment: np.ndarray, scores: np.ndarray
) -> None:
    """Overwrites `alignment` (by generated word) and `scores` (by pair)."""
    for pair in range(len(scores)):
        shape, emissions = _shape_of(batch, pair), batch.emissions[batch.cell_offsets[pair] :]
        _fill_matrix(transitions, batch.given.ids[batch.given.offsets[pair] :], shape, trellis)
        _initialize(transitions, shape, trellis)
        scores[pair] = _viterbi_pass(emissions, transitions.null_probability, shape, trellis)
        scores[pair] += _trace_back(shape, trellis, alignment[batch.generated.offsets[pair] :])


@inline_helper
def _shape_of(batch: AlignmentBatch, pair: int) -> _TrellisShape:
    generated_length, given_length = pair_shape(batch, pair)
    return _TrellisShape(generated_length, given_length + 1, (given_length + LANES) // LANES * LANES)


@inline_helper
def _jumps_from(transitions: Transitions, given: np.ndarray, state: int) -> int:
    """The index in `by_width` of the jump from `state` to column 0. The jumps to later columns follow it."""
    context = transitions.contexts[given[state - 1]]
    return context * (2 * transitions.max_length + LANES) + transitions.max_length - state


@helper
def _fill_matrix(transitions: Transitions, given: np.ndarray, shape: _TrellisShape, trellis: _Trellis) -> None:
    """Normalise each state's jumps over this sentence's words. A row sums to one less the probability of NULL."""
    jumps, is_word = transitions.jumps, trellis.is_word
    for column in range(shape.width):
        is_word[column] = 0 < column < shape.states
    not_null = 1 - transitions.null_probability
    uniform = splat(not_null * transitions.smoothing / (shape.states - 1))
    for state in range(shape.states):
        weights = jumps.first if state == 0 else jumps.by_width[_jumps_from(transitions, given, state) :]
        mass = splat(0)
        for block in range(0, shape.width, LANES):
            mass = mass + load(weights, block) * load(is_word, block)
        scale = splat(not_null * (1 - transitions.smoothing) / total(mass))
        for block in range(0, shape.width, LANES):
            probabilities = (load(weights, block) * scale + uniform) * load(is_word, block)
            store(trellis.matrix, state * shape.width + block, probabilities)


@inline_helper
def _transpose_matrix(shape: _TrellisShape, trellis: _Trellis) -> None:
    """The padding keeps an earlier pair's numbers. They reach only β's padding, which is always multiplied by zero."""
    for state in range(shape.states):
        leaving, arriving = trellis.matrix[state * shape.width :], trellis.transposed_matrix[state:]
        for column in range(shape.states):
            arriving[np.uint64(column * shape.width)] = leaving[column]


@helper
def _initialize(transitions: Transitions, shape: _TrellisShape, trellis: _Trellis) -> None:
    """α starts in state 0. β starts as the probability that the sentence ends in each state."""
    for state in range(shape.width):
        trellis.forward[state] = state == 0
        trellis.backward[state] = transitions.jumps.last[shape.states - 1 - state] if state < shape.states else 0


@inline_helper
def _weighted_rows(weights: np.ndarray, stride: int, count: int, rows: np.ndarray, width: int):  # type: ignore[no-untyped-def]
    """One SIMD vector of a vector-matrix product: `Σ weights[n · stride] × rows[n · width:][:LANES]` over `n < count`.

    Even and odd rows are summed apart, so that the CPU can work on both sums at once.
    """
    even, odd = splat(0), splat(0)
    for half in range(count >> 1):
        even = even + splat(weights[np.uint64(2 * half * stride)]) * load(rows, 2 * half * width)
        odd = odd + splat(weights[np.uint64((2 * half + 1) * stride)]) * load(rows, (2 * half + 1) * width)
    if count & 1:
        even = even + splat(weights[np.uint64((count - 1) * stride)]) * load(rows, (count - 1) * width)
    return even + odd


@helper
def _forward_pass(emissions: np.ndarray, null_probability: float, shape: _TrellisShape, trellis: _Trellis) -> float:
    """Fill `forward`, `forward_aligned` and `scales`. Returns the words' log probability, without that of ending."""
    log_probability, scale_product = 0.0, 1.0
    for word in range(shape.words):
        row, cell = word * shape.width, word * shape.states
        before, after = trellis.forward[row:], trellis.forward[row + shape.width :]
        from_null, mass = splat(null_probability * emissions[cell]), splat(0)
        for block in range(0, shape.width, LANES):
            arriving = _weighted_rows(before, 1, shape.states, trellis.matrix[block:], shape.width)
            aligned = arriving * load_first(emissions, cell + block, shape.states - block)
            either = aligned + load(before, block) * from_null
            store(trellis.forward_aligned, row + block, aligned)
            store(after, block, either)
            mass = mass + either
        scale = trellis.scales[word] = np.float32(1) / total(mass)
        for block in range(0, shape.width, LANES):
            store(after, block, load(after, block) * splat(scale))
        scale_product *= scale
        if not 1e-200 < scale_product < 1e200:  # a logarithm for every word would be slow
            log_probability, scale_product = log_probability - math.log(scale_product), 1.0
    return log_probability - math.log(scale_product)


@helper
def _terminate(shape: _TrellisShape, trellis: _Trellis, last_counts: np.ndarray) -> float:
    """Rescale β so that Σ αβ = 1, and add to the counts of last links. Returns the log probability of ending."""
    final, mass = trellis.forward[shape.words * shape.width :], np.float32(0)
    for state in range(shape.states):
        mass += final[state] * trellis.backward[state]
    for state in range(shape.states):
        trellis.backward[state] /= mass
        last_counts[shape.states - 1 - state] += final[state] * trellis.backward[state]
    return math.log(mass)


@helper
def _backward_pass(
    emissions: np.ndarray, null_probability: float, shape: _TrellisShape, trellis: _Trellis, posteriors: np.ndarray
) -> None:
    """Carry β from the last word to the first, filling `after_jump` and the pair's cells of `posteriors`."""
    for word in range(shape.words - 1, -1, -1):
        row, cell = word * shape.width, word * shape.states
        from_null, unaligned = splat(null_probability * emissions[cell]), splat(0)
        after_jump = trellis.after_jump[row:]
        for block in range(0, shape.width, LANES):
            beta = load(trellis.backward, block) * splat(trellis.scales[word])
            store(trellis.posterior_row, block, load(trellis.forward_aligned, row + block) * beta)
            store(after_jump, block, load_first(emissions, cell + block, shape.states - block) * beta)
            store(trellis.backward, block, from_null * beta)
            unaligned = unaligned + load(trellis.forward, row + block) * from_null * beta
        for block in range(0, shape.width, LANES):
            jumping = _weighted_rows(after_jump, 1, shape.states, trellis.transposed_matrix[block:], shape.width)
            store(trellis.backward, block, load(trellis.backward, block) + jumping)
        cells = posteriors[cell:]
        for column in range(shape.states):
            cells[column] = trellis.posterior_row[column]
        cells[0] = total(unaligned)


@helper
def _count_jumps(
    transitions: Transitions, given: np.ndarray, shape: _TrellisShape, trellis: _Trellis, counts: Jumps
) -> None:
    """Add each transition's expected count, which is its probability times Σ α · `after_jump` over the words."""
    for state in range(shape.states):
        sums = counts.first if state == 0 else counts.by_width[_jumps_from(transitions, given, state) :]
        alphas = trellis.forward[state:]
        for block in range(0, shape.width, LANES):
            paths = _weighted_rows(alphas, shape.width, shape.words, trellis.after_jump[block:], shape.width)
            store(sums, block, load(sums, block) + paths * load(trellis.matrix, state * shape.width + block))


@helper
def _viterbi_pass(emissions: np.ndarray, null_probability: float, shape: _TrellisShape, trellis: _Trellis) -> float:
    """`_forward_pass` with a maximum for each sum. Returns the log of the factor that was scaled out of the last row.

    `forward_aligned` is rescaled too, so that the trace-back can compare it with `forward`.
    """
    log_scale = 0.0
    for word in range(shape.words):
        row, cell = word * shape.width, word * shape.states
        before, after = trellis.forward[row:], trellis.forward[row + shape.width :]
        from_null, mass = splat(null_probability * emissions[cell]), splat(0)
        for block in range(0, shape.width, LANES):
            arriving = splat(0)
            for state in range(shape.states):
                arriving = larger(arriving, splat(before[state]) * load(trellis.matrix, state * shape.width + block))
            aligned = arriving * load_first(emissions, cell + block, shape.states - block)
            either = larger(aligned, load(before, block) * from_null)
            store(trellis.forward_aligned, row + block, aligned)
            store(after, block, either)
            mass = mass + either
        scale = np.float32(1) / total(mass)
        for block in range(0, shape.width, LANES):
            store(after, block, load(after, block) * splat(scale))
            store(trellis.forward_aligned, row + block, load(trellis.forward_aligned, row + block) * splat(scale))
        log_scale -= math.log(scale)
    return log_scale


@inline_helper
def _best_state(scores: np.ndarray, count: int, weights: np.ndarray, stride: int) -> int:
    """The first state below `count` with the highest `scores[state] × weights[state · stride]`."""
    best, best_value = 0, np.float32(-1)
    for state in range(count):
        value = scores[state] * weights[np.uint64(state * stride)]
        if value > best_value:
            best, best_value = state, value
    return best


@helper
def _trace_back(shape: _TrellisShape, trellis: _Trellis, alignment: np.ndarray) -> float:
    """Write the best path to `alignment`. Returns the log of its scaled probability, with that of ending.

    No back-pointers were kept: each step finds the best predecessor again.
    """
    final = trellis.forward[shape.words * shape.width :]
    state = _best_state(final, shape.states, trellis.backward, 1)
    log_probability = math.log(final[state] * trellis.backward[state])
    for word in range(shape.words - 1, -1, -1):
        row = word * shape.width
        if trellis.forward_aligned[row + state] < trellis.forward[row + shape.width + state]:
            alignment[word] = 0
        else:
            alignment[word] = state
            state = _best_state(trellis.forward[row:], shape.states, trellis.matrix[state:], shape.width)
    return log_probability
