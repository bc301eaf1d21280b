"""One alignment under a fertility model, and the factors of its probability.

A *cept* is the generated words that one column has, and its size is that given word's fertility. The probability of an
alignment is a product of three parts:

- a weight for each link: `t(f|e)`, in Model 3 times `d(j|i,J)`;
- `n(φ|e)` for each given word, in Model 3 times φ!, and `C(J−φ₀, φ₀) p₀^(J−2φ₀) p₁^φ₀` for NULL;
- in Model 4, a jump for each linked word. A cept's *head*, its first word, jumps from the centre of the cept before,
  depending on the classes of that cept's given word and of the head. A later word jumps from the one before it.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import helper, inline_helper

FERTILITIES = 10
"""A given word has fewer words than this."""
REACH = 100
"""Longer jumps share the probability of this width."""
NO_WORD = -1

WEIGHTS_ONLY, MODEL_3, MODEL_4 = 0, 3, 4


class Tables(NamedTuple):
    """A fertility model but for the weights of its links."""

    model: int
    """MODEL_3, MODEL_4, or WEIGHTS_ONLY for no other part than the limits on fertility."""
    fertilities: np.ndarray
    """By given word and fertility."""
    p1: float
    heads: np.ndarray
    """By REACH + width, the class of the given word before (the last one for none), and the head's class."""
    tails: np.ndarray
    """By width and the word's class."""
    smoothing: float
    cutoff: float
    """Model 4 needn't count a neighbour that is this much less likely than the summit."""


class Pair(NamedTuple):
    weights: np.ndarray
    """By generated word and column."""
    given: np.ndarray
    """Word ids, by column − 1."""
    given_classes: np.ndarray
    generated_classes: np.ndarray


class Cepts(NamedTuple):
    """An alignment, and what `survey` derives from it. All but `columns` are by column."""

    columns: np.ndarray
    sizes: np.ndarray
    members: np.ndarray
    """Each cept's words, in order."""
    growth: np.ndarray
    """What one more word multiplies the fertility's probability by; 0 if there is no room."""
    shrinkage: np.ndarray
    """The same for one word fewer."""
    centres: np.ndarray
    before: np.ndarray
    """The nearest column with words to the left, or 0."""
    after: np.ndarray
    """The nearest column with words to the right, or the number of columns."""
    head_jump: np.ndarray
    """The probability of the head's jump, or 1."""
    all_jumps: np.ndarray
    """The product of all the cept's jumps."""
    headroom: np.ndarray
    """The most by which a change to this cept can multiply the product of jumps."""


def new_cepts(generated_length: int, given_length: int) -> Cepts:
    """Room for pairs of up to these lengths."""
    sizes, centres, before, after = np.zeros((4, given_length + 1), np.int64)
    growth, shrinkage, head_jump, all_jumps, headroom = np.ones((5, given_length + 1))
    columns, members = np.zeros(generated_length, np.int64), np.zeros((given_length + 1, FERTILITIES), np.int64)
    return Cepts(columns, sizes, members, growth, shrinkage, centres, before, after, head_jump, all_jumps, headroom)


@inline_helper
def capacity(pair: Pair, column: int) -> int:
    return len(pair.weights) >> 1 if column == 0 else FERTILITIES - 1


@inline_helper
def _growth(tables: Tables, pair: Pair, column: int, size: int) -> float:
    if not 0 <= size < capacity(pair, column):
        return 0.0
    if tables.model == WEIGHTS_ONLY:
        return 1.0
    if column == 0:
        real = len(pair.weights) - size
        return (real - size) * (real - size - 1) * tables.p1 / ((size + 1) * real * (1 - tables.p1) ** 2)
    word = pair.given[column - 1]
    orderings = size + 1.0 if tables.model == MODEL_3 else 1.0
    return orderings * tables.fertilities[word, size + 1] / tables.fertilities[word, size]


@inline_helper
def head_place(pair: Pair, last_class: int, before: int, centre: int, head: int) -> tuple[int, int, int]:
    """Where in the table of heads the jump from column `before`, with this centre, to the word `head` is."""
    given_class = pair.given_classes[before - 1] if before > 0 else last_class
    return REACH + max(-REACH, min(REACH, head - centre)), given_class, pair.generated_classes[head]


@inline_helper
def tail_place(pair: Pair, previous: int, word: int) -> tuple[int, int]:
    return min(REACH, word - previous), pair.generated_classes[word]


@inline_helper
def head_probability(tables: Tables, pair: Pair, before: int, centre: int, head: int) -> float:
    learnt = tables.heads[head_place(pair, tables.heads.shape[1] - 1, before, centre, head)]
    return (1 - tables.smoothing) * learnt + tables.smoothing / (2 * len(pair.weights) - 1)


@inline_helper
def tail_probability(tables: Tables, pair: Pair, previous: int, word: int) -> float:
    learnt = tables.tails[tail_place(pair, previous, word)]
    return (1 - tables.smoothing) * learnt + tables.smoothing / (len(pair.weights) - 1)


@inline_helper
def centre_of(position_sum: int, size: int) -> int:
    """The mean position, rounded up."""
    return position_sum if size == 1 else math.ceil(position_sum / size)


@helper
def gather(pair: Pair, cepts: Cepts) -> None:
    """Derive `sizes` and `members` from `columns`."""
    for column in range(len(pair.given) + 1):
        cepts.sizes[column] = 0
    for word in range(len(pair.weights)):
        column = cepts.columns[word]
        if column > 0:
            cepts.members[column, cepts.sizes[column]] = word
        cepts.sizes[column] += 1


@helper
def survey(tables: Tables, pair: Pair, cepts: Cepts) -> None:
    """Derive everything from `columns`."""
    gather(pair, cepts)
    for column in range(len(pair.given) + 1):
        size = cepts.sizes[column]
        cepts.growth[column] = _growth(tables, pair, column, size)
        cepts.shrinkage[column] = 1 / _growth(tables, pair, column, size - 1) if size > 0 else 0.0
    if tables.model == MODEL_4:
        _survey_jumps(tables, pair, cepts)
        _survey_headroom(tables, pair, cepts)


@inline_helper
def _survey_jumps(tables: Tables, pair: Pair, cepts: Cepts) -> None:
    cepts.centres[0], before = NO_WORD, 0
    for column in range(1, len(pair.given) + 1):
        cepts.before[column], cepts.head_jump[column], cepts.all_jumps[column] = before, 1.0, 1.0
        if cepts.sizes[column] > 0:
            position_sum = cepts.members[column, 0]
            product = head_probability(tables, pair, before, cepts.centres[before], position_sum)
            cepts.head_jump[column] = product
            for member in range(1, cepts.sizes[column]):
                word = cepts.members[column, member]
                product *= tail_probability(tables, pair, cepts.members[column, member - 1], word)
                position_sum += word
            cepts.all_jumps[column], cepts.centres[column] = product, centre_of(position_sum, cepts.sizes[column])
            before = column


@inline_helper
def _survey_headroom(tables: Tables, pair: Pair, cepts: Cepts) -> None:
    """At best, every jump that a change touches gets the highest probability there is; or NULL takes one away."""
    highest = 1 - tables.smoothing + tables.smoothing / max(len(pair.weights) - 1, 1)
    cepts.headroom[0] = 1 / highest
    after, next_headroom = len(pair.given) + 1, 1.0
    for column in range(len(pair.given), 0, -1):
        headroom = next_headroom / cepts.all_jumps[column]
        for _ in range(cepts.sizes[column]):
            headroom *= highest
        cepts.after[column], cepts.headroom[column] = after, headroom
        if cepts.sizes[column] > 0:
            after, next_headroom = column, highest / cepts.head_jump[column]


@helper
def log_probability(tables: Tables, pair: Pair, cepts: Cepts) -> float:
    """Of the surveyed alignment together with the generated words."""
    score = len(pair.weights) * math.log(1 - tables.p1)
    for word in range(len(pair.weights)):
        score += math.log(pair.weights[word, cepts.columns[word]])
    for size in range(cepts.sizes[0]):
        score += math.log(_growth(tables, pair, 0, size))
    for column in range(1, len(pair.given) + 1):
        size = cepts.sizes[column]
        placing = cepts.all_jumps[column] if tables.model == MODEL_4 else math.gamma(size + 1.0)
        score += math.log(placing * tables.fertilities[pair.given[column - 1], size])
    return score
