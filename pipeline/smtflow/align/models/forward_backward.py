"""The HMM's forward-backward and Viterbi passes.

A state is a column of the batch: column `k > 0` means that the last link went to given word `k − 1`, and column 0 that
there has been none yet. A word from NULL leaves the state as it is (Och and Ney 2003), so the NULL states need no rows
of their own, and a step is one product of a vector with the pair's transition matrix.

Probabilities are `float32`, scaled at each word. Rows are padded with zeros to whole blocks of lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.align.models.interface import Batch
from smtflow.align.ttable.cells import pair_shape
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.kernels.simd import LANES, larger, load, load_first, splat, store, total
from smtflow.text.corpus import Sentences


class Jumps(NamedTuple):
    """`float32` weights of a model of jumps, or their expected counts. Sentences have at most `reach` words."""

    by_width: np.ndarray
    """For each context in turn, the widths from `−reach` to `reach + LANES − 1`."""
    first: np.ndarray
    """By the column of the first link."""
    last: np.ndarray
    """By the number of given words after the last link."""


class Chain(NamedTuple):
    """All of an HMM but its emissions."""

    jumps: Jumps
    contexts: np.ndarray
    """For each given word, the `int32` context of the jumps that leave it."""
    reach: int
    null_probability: float
    smoothing: float


class _Shape(NamedTuple):
    words: int
    states: int
    width: int
    """`states`, padded."""


class _Trellis(NamedTuple):
    """Room for one pair. All but `scales` hold rows of the shape's width."""

    transitions: np.ndarray
    reversed_transitions: np.ndarray
    states: np.ndarray
    """Row `j`: each state's probability before word `j`."""
    linked: np.ndarray
    """Row `j`: the part of the next row of `states` in which word `j` has a link."""
    future: np.ndarray
    """One row: the probability of the words still to come, from each state. Its padding only ever meets zeros."""
    scales: np.ndarray


def forward_backward(batch: Batch, chain: Chain, count_jumps: bool = True) -> tuple[np.ndarray, Jumps, np.ndarray]:
    """The posterior of each cell, the expected counts of jumps if wanted, and each pair's log probability."""
    posteriors, scores = np.empty_like(batch.emissions), np.empty(len(batch.cell_offsets) - 1)
    by_width = np.zeros(len(chain.jumps.by_width) * count_jumps, np.float32)
    counts = Jumps(by_width, *np.zeros((2, len(chain.jumps.first)), np.float32))
    _expect(batch, chain, _room_for(batch, chain), posteriors, counts, scores)
    return posteriors, counts, scores


def viterbi(batch: Batch, chain: Chain) -> tuple[np.ndarray, np.ndarray]:
    """The column of each generated word on the best path, and each pair's log probability with that path."""
    columns, scores = np.empty(len(batch.generated.ids), np.int32), np.empty(len(batch.cell_offsets) - 1)
    _best_paths(batch, chain, _room_for(batch, chain), columns, scores)
    return columns, scores


def _longest(sentences: Sentences) -> int:
    return len(sentences.ids) if len(sentences.offsets) == 2 else int(np.diff(sentences.offsets).max())


def _room_for(batch: Batch, chain: Chain) -> _Trellis:
    words, given_words = _longest(batch.generated), _longest(batch.given)
    if given_words > chain.reach:
        raise ValueError("a sentence is longer than the HMM's max_length")
    width = given_words + LANES
    sizes = (width * width, width * width, (words + 1) * width, words * width, width, words)
    return _Trellis(*[np.zeros(size, np.float32) for size in sizes])


@inline_helper
def _shape_of(batch: Batch, pair: int) -> _Shape:
    generated_length, given_length = pair_shape(batch, pair)
    return _Shape(generated_length, given_length + 1, (given_length + LANES) // LANES * LANES)


@inline_helper
def _jumps_from(chain: Chain, given: np.ndarray, state: int) -> int:
    """The place in `by_width` of the jump from `state` to column 0."""
    return chain.contexts[given[state - 1]] * (2 * chain.reach + LANES) + chain.reach - state


@helper
def _fill_transitions(chain: Chain, given: np.ndarray, shape: _Shape, trellis: _Trellis) -> None:
    """No jump leads to column 0, so it and the padding are zero."""
    is_word = trellis.future
    for column in range(shape.width):
        is_word[column] = 0 < column < shape.states
    linking = 1 - chain.null_probability
    uniform = splat(linking * chain.smoothing / (shape.states - 1))
    for state in range(shape.states):
        weights = chain.jumps.first if state == 0 else chain.jumps.by_width[_jumps_from(chain, given, state) :]
        mass = splat(0)
        for block in range(0, shape.width, LANES):
            mass = mass + load(weights, block) * load(is_word, block)
        scale = splat(linking * (1 - chain.smoothing) / total(mass))
        for block in range(0, shape.width, LANES):
            probabilities = (load(weights, block) * scale + uniform) * load(is_word, block)
            store(trellis.transitions, state * shape.width + block, probabilities)


@helper
def _begin_and_end(chain: Chain, shape: _Shape, trellis: _Trellis) -> None:
    """Start in column 0, and weigh each final state by how far it is from the sentence's end."""
    for column in range(shape.width):
        trellis.states[column] = column == 0
        trellis.future[column] = chain.jumps.last[shape.states - 1 - column] if column < shape.states else 0


@inline_helper
def _mix_rows(weights: np.ndarray, stride: int, count: int, rows: np.ndarray, width: int):  # type: ignore[no-untyped-def]
    """`Σ weights[n · stride] × rows[n · width:][:LANES]`, as two sums that the CPU can work on at once."""
    even, odd = splat(0), splat(0)
    for half in range(count >> 1):
        even = even + splat(weights[np.uint64(2 * half * stride)]) * load(rows, 2 * half * width)
        odd = odd + splat(weights[np.uint64((2 * half + 1) * stride)]) * load(rows, (2 * half + 1) * width)
    if count & 1:
        even = even + splat(weights[np.uint64((count - 1) * stride)]) * load(rows, (count - 1) * width)
    return even + odd


@helper
def _forward(emissions: np.ndarray, null_probability: float, shape: _Shape, trellis: _Trellis) -> float:
    """Fill `states`, `linked` and `scales`, and return the log probability of the words."""
    score, product = 0.0, 1.0
    for word in range(shape.words):
        row, cell = word * shape.width, word * shape.states
        before, after = trellis.states[row:], trellis.states[row + shape.width :]
        from_null, mass = splat(null_probability * emissions[cell]), splat(0)
        for block in range(0, shape.width, LANES):
            arriving = _mix_rows(before, 1, shape.states, trellis.transitions[block:], shape.width)
            linked = arriving * load_first(emissions, cell + block, shape.states - block)
            either = linked + load(before, block) * from_null
            store(trellis.linked, row + block, linked)
            store(after, block, either)
            mass = mass + either
        scale = trellis.scales[word] = np.float32(1) / total(mass)
        for block in range(0, shape.width, LANES):
            store(after, block, load(after, block) * splat(scale))
        product *= scale
        if not 1e-200 < product < 1e200:
            score, product = score - math.log(product), 1.0
    return score - math.log(product)


@helper
def _finish(shape: _Shape, trellis: _Trellis, last_counts: np.ndarray) -> float:
    """Scale `future` to fit the final states, count those, and return the log probability of ending."""
    final, mass = trellis.states[shape.words * shape.width :], np.float32(0)
    for state in range(shape.states):
        mass += final[state] * trellis.future[state]
    for state in range(shape.states):
        trellis.future[state] /= mass
        last_counts[shape.states - 1 - state] += final[state] * trellis.future[state]
    return math.log(mass)


@helper
def _backward(
    emissions: np.ndarray, null_probability: float, shape: _Shape, trellis: _Trellis, posteriors: np.ndarray
) -> None:
    """Write the posteriors, and leave in `linked` what follows a jump to each column at each word."""
    for state in range(shape.states):
        leaving, arriving = trellis.transitions[state * shape.width :], trellis.reversed_transitions[state:]
        for column in range(shape.states):
            arriving[np.uint64(column * shape.width)] = leaving[column]
    shares = trellis.states[shape.words * shape.width :]  # the final states are no longer needed
    for word in range(shape.words - 1, -1, -1):
        row, cell = word * shape.width, word * shape.states
        from_null, unlinked = splat(null_probability * emissions[cell]), splat(0)
        for block in range(0, shape.width, LANES):
            future = load(trellis.future, block) * splat(trellis.scales[word])
            store(shares, block, load(trellis.linked, row + block) * future)
            store(trellis.linked, row + block, load_first(emissions, cell + block, shape.states - block) * future)
            store(trellis.future, block, from_null * future)
            unlinked = unlinked + load(trellis.states, row + block) * from_null * future
        for block in range(0, shape.width, LANES):
            jumping = _mix_rows(
                trellis.linked[row:], 1, shape.states, trellis.reversed_transitions[block:], shape.width
            )
            store(trellis.future, block, load(trellis.future, block) + jumping)
        cells = posteriors[cell:]
        for column in range(shape.states):
            cells[column] = shares[column]
        cells[0] = total(unlinked)


@helper
def _count_jumps(chain: Chain, given: np.ndarray, shape: _Shape, trellis: _Trellis, counts: Jumps) -> None:
    for state in range(shape.states):
        sums = counts.first if state == 0 else counts.by_width[_jumps_from(chain, given, state) :]
        for block in range(0, shape.width, LANES):
            uses = _mix_rows(trellis.states[state:], shape.width, shape.words, trellis.linked[block:], shape.width)
            store(sums, block, load(sums, block) + uses * load(trellis.transitions, state * shape.width + block))


@kernel
def _expect(
    batch: Batch, chain: Chain, trellis: _Trellis, posteriors: np.ndarray, counts: Jumps, scores: np.ndarray
) -> None:
    for pair in range(len(scores)):
        shape, given = _shape_of(batch, pair), batch.given.ids[batch.given.offsets[pair] :]
        emissions = batch.emissions[batch.cell_offsets[pair] :]
        _fill_transitions(chain, given, shape, trellis)
        _begin_and_end(chain, shape, trellis)
        scores[pair] = _forward(emissions, chain.null_probability, shape, trellis)
        scores[pair] += _finish(shape, trellis, counts.last)
        _backward(emissions, chain.null_probability, shape, trellis, posteriors[batch.cell_offsets[pair] :])
        if len(counts.by_width) > 0:
            _count_jumps(chain, given, shape, trellis, counts)


@helper
def _forward_best(emissions: np.ndarray, null_probability: float, shape: _Shape, trellis: _Trellis) -> float:
    """Like `_forward`, with the best path to each state in place of the sum. `linked` is scaled as `states` is."""
    score = 0.0
    for word in range(shape.words):
        row, cell = word * shape.width, word * shape.states
        before, after = trellis.states[row:], trellis.states[row + shape.width :]
        from_null, mass = splat(null_probability * emissions[cell]), splat(0)
        for block in range(0, shape.width, LANES):
            arriving = splat(0)
            for state in range(shape.states):
                arriving = larger(
                    arriving, splat(before[state]) * load(trellis.transitions, state * shape.width + block)
                )
            linked = arriving * load_first(emissions, cell + block, shape.states - block)
            either = larger(linked, load(before, block) * from_null)
            store(trellis.linked, row + block, linked)
            store(after, block, either)
            mass = mass + either
        scale = np.float32(1) / total(mass)
        for block in range(0, shape.width, LANES):
            store(after, block, load(after, block) * splat(scale))
            store(trellis.linked, row + block, load(trellis.linked, row + block) * splat(scale))
        score -= math.log(scale)
    return score


@inline_helper
def _best_state(states: np.ndarray, count: int, weights: np.ndarray, stride: int) -> int:
    best, best_value = 0, np.float32(-1)
    for state in range(count):
        value = states[state] * weights[np.uint64(state * stride)]
        if value > best_value:
            best, best_value = state, value
    return best


@helper
def _trace_back(shape: _Shape, trellis: _Trellis, columns: np.ndarray) -> float:
    """Write the best path, and return the log of its share of the last row, with its ending."""
    final = trellis.states[shape.words * shape.width :]
    state = _best_state(final, shape.states, trellis.future, 1)
    score = math.log(final[state] * trellis.future[state])
    for word in range(shape.words - 1, -1, -1):
        row = word * shape.width
        if trellis.linked[row + state] < trellis.states[row + shape.width + state]:
            columns[word] = 0
        else:
            columns[word] = state
            state = _best_state(trellis.states[row:], shape.states, trellis.transitions[state:], shape.width)
    return score


@kernel
def _best_paths(batch: Batch, chain: Chain, trellis: _Trellis, columns: np.ndarray, scores: np.ndarray) -> None:
    for pair in range(len(scores)):
        shape = _shape_of(batch, pair)
        _fill_transitions(chain, batch.given.ids[batch.given.offsets[pair] :], shape, trellis)
        _begin_and_end(chain, shape, trellis)
        scores[pair] = _forward_best(
            batch.emissions[batch.cell_offsets[pair] :], chain.null_probability, shape, trellis
        )
        scores[pair] += _trace_back(shape, trellis, columns[batch.generated.offsets[pair] :])
