"""The probability of one alignment under IBM Model 3 or 4, kept in factors so that changes to it are cheap to score.

A *cept* is a given word together with the generated words that are aligned to it, and its *fertility* φ is their number
(Brown et al. 1993; Koehn 2010, "Statistical Machine Translation", section 4.4). Here a cept is identified by its
column, so cept 0 is NULL's. The probability of an alignment is the product of:

- a weight for each link: `t(f|e)`, and in Model 3 also the distortion probability `d(j|i,J)`;
- `n(φ|e)` for each given word, in Model 3 times φ!, and `C(J−φ₀, φ₀) p₀^(J−2φ₀) p₁^φ₀` for NULL;
- in Model 4, a relative distortion probability for each aligned word. A cept's first word is its *head*. It is placed
  by `d₁`, relative to the centre of the previous non-empty cept, given the classes of that cept's given word and of the
  head. Each later word is placed by `d>₁`, relative to the word before it in the cept, given its own class.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import helper, inline_helper

MAX_FERTILITY = 9
MAX_DISTORTION = 100
"""Larger distortions share the probability of this one."""
NO_WORD = -1

LINKS_ONLY, MODEL_3, MODEL_4 = 0, 3, 4


class FertilityParameters(NamedTuple):
    """The parameters of Model 3 or 4, apart from the link weights. Arrays are `float32`."""

    model: int
    """MODEL_3 or MODEL_4; or LINKS_ONLY, which scores only the link weights but keeps to the limits on fertility."""
    fertilities: np.ndarray
    """n(φ|e), by given word id and fertility."""
    p1: float
    heads: np.ndarray
    """d₁, by MAX_DISTORTION + distortion, the previous cept's class (the last index for none) and the head's class."""
    non_heads: np.ndarray
    """d>₁, by distortion and the word's class."""
    smoothing: float
    """The weight of the uniform distribution in d₁ and d>₁."""
    cutoff: float
    """Model 4 needn't count a neighbour whose probability is below this share of the local optimum's."""


class WeightedPair(NamedTuple):
    """One sentence pair, of J generated and I given words."""

    weights: np.ndarray
    """(J, I + 1): the weight of each link."""
    given: np.ndarray
    """(I,): word ids. Column `c` is `given[c − 1]`."""
    given_classes: np.ndarray
    generated_classes: np.ndarray


class Cepts(NamedTuple):
    """An alignment, and what `update_cepts` derives from it. All arrays but the first two are indexed by column."""

    alignment: np.ndarray
    """The column of each generated word."""
    inverse_weight: np.ndarray
    """For each generated word, one over the weight of its link."""
    fertility: np.ndarray
    positions: np.ndarray
    """(column, MAX_FERTILITY + 1): the positions of the cept's words, ascending. NULL's are not kept."""
    increase_ratio: np.ndarray
    """The factor by which the fertility's probability changes if the cept gains a word; 0 if it is full."""
    decrease_ratio: np.ndarray
    """The same if it loses a word; 0 if it is empty."""
    centre: np.ndarray
    """The mean position of the cept's words, rounded up. This and the following are for Model 4 only."""
    previous: np.ndarray
    """The nearest non-empty cept to the left, or 0."""
    following: np.ndarray
    """The nearest non-empty cept to the right, or I + 1."""
    head_distortion: np.ndarray
    """d₁ of the cept's head; 1 for an empty cept."""
    distortion: np.ndarray
    """The product of the distortion probabilities of all the cept's words."""
    gain_bound: np.ndarray
    """An upper bound on the factor by which a change to this cept can raise the alignment's distortion probability."""


def new_cepts(generated_length: int, given_length: int) -> Cepts:
    """A workspace for pairs of up to these lengths."""
    columns = given_length + 1
    return Cepts(
        alignment=np.zeros(generated_length, np.int64),
        inverse_weight=np.ones(generated_length),
        fertility=np.zeros(columns, np.int64),
        positions=np.zeros((columns, MAX_FERTILITY + 1), np.int64),
        increase_ratio=np.ones(columns),
        decrease_ratio=np.ones(columns),
        centre=np.zeros(columns, np.int64),
        previous=np.zeros(columns, np.int64),
        following=np.zeros(columns, np.int64),
        head_distortion=np.ones(columns),
        distortion=np.ones(columns),
        gain_bound=np.ones(columns),
    )


@inline_helper
def fertility_limit(pair: WeightedPair, column: int) -> int:
    """NULL may generate at most half of the words, since each of its words follows a real one."""
    return len(pair.weights) >> 1 if column == 0 else MAX_FERTILITY


@inline_helper
def _increase_ratio(parameters: FertilityParameters, pair: WeightedPair, column: int, fertility: int) -> float:
    """The probability of `fertility + 1` for this cept, divided by that of `fertility`."""
    if not 0 <= fertility < fertility_limit(pair, column):
        return 0.0
    if parameters.model == LINKS_ONLY:
        return 1.0
    if column == 0:
        aligned, p1 = len(pair.weights) - fertility, parameters.p1
        return (aligned - fertility) * (aligned - fertility - 1) * p1 / ((fertility + 1) * aligned * (1 - p1) ** 2)
    word = pair.given[column - 1]
    factorial_ratio = fertility + 1.0 if parameters.model == MODEL_3 else 1.0
    return factorial_ratio * parameters.fertilities[word, fertility + 1] / parameters.fertilities[word, fertility]


@inline_helper
def head_index(pair: WeightedPair, no_class: int, previous: int, centre: int, head: int) -> tuple[int, int, int]:
    """The index in d₁ of a head at position `head`, after the cept `previous` with this `centre`."""
    given_class = pair.given_classes[previous - 1] if previous > 0 else no_class
    distortion = max(-MAX_DISTORTION, min(MAX_DISTORTION, head - centre))
    return MAX_DISTORTION + distortion, given_class, pair.generated_classes[head]


@inline_helper
def non_head_index(pair: WeightedPair, earlier_word: int, word: int) -> tuple[int, int]:
    """The index in d>₁ of the word at position `word`, which comes after `earlier_word` in its cept."""
    return min(MAX_DISTORTION, word - earlier_word), pair.generated_classes[word]


@inline_helper
def head_probability(
    parameters: FertilityParameters, pair: WeightedPair, previous: int, centre: int, head: int
) -> float:
    learnt = parameters.heads[head_index(pair, parameters.heads.shape[1] - 1, previous, centre, head)]
    return (1 - parameters.smoothing) * learnt + parameters.smoothing / (2 * len(pair.weights) - 1)


@inline_helper
def non_head_probability(parameters: FertilityParameters, pair: WeightedPair, earlier_word: int, word: int) -> float:
    learnt = parameters.non_heads[non_head_index(pair, earlier_word, word)]
    return (1 - parameters.smoothing) * learnt + parameters.smoothing / (len(pair.weights) - 1)


@inline_helper
def centre_of(position_sum: int, fertility: int) -> int:
    """The mean position, rounded up."""
    return position_sum if fertility == 1 else math.ceil(position_sum / fertility)


@helper
def group_by_cept(pair: WeightedPair, cepts: Cepts) -> None:
    """Overwrite `fertility` and `positions` to match `alignment`."""
    for column in range(len(pair.given) + 1):
        cepts.fertility[column] = 0
    for word in range(len(pair.weights)):
        column = cepts.alignment[word]
        if column > 0:
            cepts.positions[column, cepts.fertility[column]] = word
        cepts.fertility[column] += 1


@helper
def update_cepts(parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts) -> None:
    """Overwrite all other arrays of `cepts` to match `alignment`."""
    group_by_cept(pair, cepts)
    for word in range(len(pair.weights)):
        cepts.inverse_weight[word] = 1 / np.float64(pair.weights[word, np.uint64(cepts.alignment[word])])
    for column in range(len(pair.given) + 1):
        _update_ratios(parameters, pair, cepts, column)
    _update_model4(parameters, pair, cepts)


@helper
def apply_change(
    parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts, word: int, column: int, partner: int
) -> None:
    """Move `word` to `column`, and `partner` the other way unless it is NO_WORD. `cepts` stays up to date."""
    own = cepts.alignment[word]
    relink(cepts, word, column, partner)
    cepts.inverse_weight[word] = 1 / np.float64(pair.weights[word, column])
    if partner != NO_WORD:
        cepts.inverse_weight[partner] = 1 / np.float64(pair.weights[partner, own])
    group_by_cept(pair, cepts)
    _update_ratios(parameters, pair, cepts, own)
    _update_ratios(parameters, pair, cepts, column)
    _update_model4(parameters, pair, cepts)


@inline_helper
def relink(cepts: Cepts, word: int, column: int, partner: int) -> None:
    """As `apply_change`, but changes `alignment` only."""
    if partner != NO_WORD:
        cepts.alignment[partner] = cepts.alignment[word]
    cepts.alignment[word] = column


@inline_helper
def _update_ratios(parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts, column: int) -> None:
    fertility = cepts.fertility[column]
    cepts.increase_ratio[column] = _increase_ratio(parameters, pair, column, fertility)
    cepts.decrease_ratio[column] = 1 / _increase_ratio(parameters, pair, column, fertility - 1) if fertility else 0.0


@helper
def _update_model4(parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts) -> None:
    if parameters.model == MODEL_4:
        _update_distortions(parameters, pair, cepts)
        _update_gain_bounds(parameters, pair, cepts)


@inline_helper
def _update_distortions(parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts) -> None:
    """From left to right, fill `previous`, `centre`, `head_distortion` and `distortion`."""
    cepts.centre[0], previous = NO_WORD, 0
    for column in range(1, len(pair.given) + 1):
        cepts.previous[column], cepts.head_distortion[column], cepts.distortion[column] = previous, 1.0, 1.0
        if cepts.fertility[column] > 0:
            head = position_sum = cepts.positions[column, 0]
            product = head_probability(parameters, pair, previous, cepts.centre[previous], head)
            cepts.head_distortion[column] = product
            for rank in range(1, cepts.fertility[column]):
                word = cepts.positions[column, rank]
                product *= non_head_probability(parameters, pair, cepts.positions[column, rank - 1], word)
                position_sum += word
            cepts.distortion[column], cepts.centre[column] = product, centre_of(position_sum, cepts.fertility[column])
            previous = column


@inline_helper
def _update_gain_bounds(parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts) -> None:
    """From right to left, fill `following` and `gain_bound`.

    A change to a cept affects the distortions of its own words and of the following cept's head. At best, each of these
    gets the highest probability that smoothing allows. A word that moves to NULL has no distortion at all.
    """
    highest = 1 - parameters.smoothing + parameters.smoothing / max(len(pair.weights) - 1, 1)
    cepts.gain_bound[0] = 1 / highest
    following, following_head_gain = len(pair.given) + 1, 1.0
    for column in range(len(pair.given), 0, -1):
        bound = following_head_gain / cepts.distortion[column]
        for _ in range(cepts.fertility[column]):
            bound *= highest
        cepts.following[column], cepts.gain_bound[column] = following, bound
        if cepts.fertility[column] > 0:
            following, following_head_gain = column, highest / cepts.head_distortion[column]


@helper
def log_probability(parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts) -> float:
    """log p(f, a | e) of the alignment in `cepts`, which must be up to date."""
    score = len(pair.weights) * math.log(1 - parameters.p1)
    for word in range(len(pair.weights)):
        score += math.log(pair.weights[word, cepts.alignment[word]])
    for null_words in range(cepts.fertility[0]):
        score += math.log(_increase_ratio(parameters, pair, 0, null_words))
    for column in range(1, len(pair.given) + 1):
        fertility = cepts.fertility[column]
        placement = cepts.distortion[column] if parameters.model == MODEL_4 else math.gamma(fertility + 1.0)
        score += math.log(placement * parameters.fertilities[pair.given[column - 1], fertility])
    return score
