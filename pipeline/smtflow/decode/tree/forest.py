"""A tree's translation forest, with a future cost for each node.

The forest has a hyperedge for each rule at each node. One bottom-up pass finds a few *draft* translations of every
subtree, each with another ending. The future cost of a node is the score of the draft that best fits its place: the
text that follows it, and its ancestor rules under the rule Markov model. One draft for all places would misjudge every
rule that needs another form of a word, as a Japanese verb ending needs its own form of the stem.

In drafts the first n-gram model is the proxy for all language models.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import row_numbers, select_rows
from smtflow.decode.tree.matching import FRONTIER_START, NODE, NODES_COVERED, TreeSentence
from smtflow.grammar.tree.fragments import GAP_PART
from smtflow.kernels.hashing import combine, pair_key
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm.query import EMPTY, LENGTH_BITS, NO_CONTEXT, NgramTables, append_fragment, append_word, score_word

HYPEREDGE = np.dtype(
    [
        ("estimate", np.float64),  # the score of this rule over its frontier's drafts, without its rule Markov score
        ("option", np.int32),
        ("nodes_covered", np.int32),
        ("frontier_start", np.int64),
    ],
    align=True,
)
DRAFT = np.dtype(
    [
        ("score", np.float64),  # without the rule Markov score of its top rule
        ("priority", np.float64),  # with it, for no ancestors; -inf if there is no such draft
        ("option", np.int32),  # its top rule
        ("left", np.int32),  # its n-gram states
        ("right", np.int32),
        ("ending", np.int32),  # the right state of its last words alone
    ]
)
FIT = np.dtype(
    [
        ("key", np.int64),  # a hash of a node or a hyperedge, and of its place
        ("score", np.float64),
        ("left", np.int32),  # of the node's best draft, or of the hyperedge's draft with the text after it
        ("right", np.int32),
    ]
)

_DRAFTS_A_NODE = 6
_ENDING_WORDS = 2


class WeightedRuleMarkov(NamedTuple):
    """The rule Markov model, an n-gram model over a minimal rule's ancestors, and the options that it scores.

    An option's *parts* are its minimal rules and its nonterminals in preorder, as in a TreeGrammar. In a system without
    this model no option has any.
    """

    tables: NgramTables
    weight: float
    part_offsets: np.ndarray
    parts: np.ndarray
    """int32: minimal rules in the model's ids, and GAP_PART for nonterminals."""
    parents: np.ndarray
    """uint8: for each part but an option's first, the part above it, counted from that first one."""


class TreeModel(NamedTuple):
    """A batch's translation options and language models under one set of weights."""

    list_offsets: np.ndarray
    """int64: option list `i` has the options `list_offsets[i]:list_offsets[i + 1]`."""
    scores: np.ndarray
    """float64: each option's weighted stateless features."""
    symbol_offsets: np.ndarray
    symbols: np.ndarray
    lm_ids: np.ndarray
    """int32 (n-gram models, target vocabulary)."""
    lms: tuple[NgramTables, ...]
    lm_weights: np.ndarray
    markov: WeightedRuleMarkov
    draft_lm_weight: float
    """The weight of the first n-gram model in drafts, which is the sum of all language models' weights."""


class MarkovStates(NamedTuple):
    """Scratch for one rule: the rule Markov model's state below each of its parts, and at each of its nonterminals."""

    below_part: np.ndarray
    at_nonterminal: np.ndarray

    @classmethod
    def empty(cls, model: TreeModel) -> "MarkovStates":
        room = 1 + max(np.diff(offsets).max(initial=0) for offsets in (model.markov.part_offsets, model.symbol_offsets))
        return cls(np.zeros(room, np.int64), np.zeros(room, np.int64))


class TranslationForest(NamedTuple):
    hyperedge_offsets: np.ndarray
    """int64: node `n` has `hyperedges[hyperedge_offsets[n]:hyperedge_offsets[n + 1]]`."""
    hyperedges: np.ndarray
    frontiers: np.ndarray
    """As in a TreeSentence."""
    drafts: np.ndarray
    """DRAFT records (nodes, drafts), best first."""
    fits: np.ndarray
    """A cache of FIT records, whose size is a power of two. A new one replaces whichever has its slot."""
    draft_states: MarkovStates
    """Scratch for scoring a draft's top rule, which happens while the caller's own is in use."""
    size: int
    """The number of nodes that a translation covers, which is all but the words."""


def build_forest(
    model: TreeModel, sentence: TreeSentence, option_lists: np.ndarray, states: MarkovStates
) -> TranslationForest:
    """`option_lists` has the list of each of the sentence's matches."""
    options, offsets = select_rows(model.list_offsets, option_lists)
    matches, hyperedges = sentence.matches[row_numbers(offsets)], np.empty(len(options), HYPEREDGE)
    hyperedges["option"], hyperedges["nodes_covered"] = options, matches[:, NODES_COVERED]
    hyperedges["frontier_start"] = matches[:, FRONTIER_START]
    node_count = matches[:, NODE].max(initial=-1) + 1
    hyperedge_offsets = np.searchsorted(matches[:, NODE], np.arange(node_count + 1))
    forest = TranslationForest(
        hyperedge_offsets,
        hyperedges,
        sentence.frontiers,
        np.zeros((node_count, _DRAFTS_A_NODE), DRAFT),
        np.zeros(8 << len(hyperedges).bit_length(), FIT),
        MarkovStates(*map(np.zeros_like, states)),
        int(np.count_nonzero(np.diff(hyperedge_offsets))),
    )
    forest.drafts["priority"] = -np.inf
    _find_drafts(model, forest, states)
    return forest


@helper
def markov_score(markov: WeightedRuleMarkov, option: int, state: int, states: MarkovStates) -> float:
    """The unweighted log probability of an option's minimal rules below ancestors in `state`. Overwrites `states`."""
    first, total, nonterminals = markov.part_offsets[option], 0.0, 0
    for part in range(markov.part_offsets[option + 1] - first):
        above = states.below_part[markov.parents[first + part]] if part else state
        if markov.parts[first + part] == GAP_PART:
            states.at_nonterminal[nonterminals] = above
            nonterminals += 1
        else:
            score, states.below_part[part] = score_word(markov.tables, above, markov.parts[first + part])
            total += float(score)
    return total


@kernel
def _find_drafts(model: TreeModel, forest: TranslationForest, states: MarkovStates) -> None:
    """Set the forest's drafts, and the `estimate` of each hyperedge. In reverse preorder, children come first."""
    for node in range(len(forest.drafts) - 1, -1, -1):
        for index in range(forest.hyperedge_offsets[node], forest.hyperedge_offsets[node + 1]):
            _draft_with(model, forest, node, index, states)


@helper
def _draft_with(model: TreeModel, forest: TranslationForest, node: int, index: int, states: MarkovStates) -> None:
    """Offer a node a hyperedge's drafts. If its rule ends in a nonterminal, it has one for each draft of that."""
    hyperedge, drafts = forest.hyperedges[index], forest.drafts[node]
    option = to_int64(hyperedge.option)
    start, end = model.symbol_offsets[option], model.symbol_offsets[option + 1]
    markov = model.markov.weight * markov_score(model.markov, option, NO_CONTEXT, states)
    if end == start or model.symbols[end - 1] >= 0:
        hyperedge.estimate, left, right = _prepend_rule(model, forest, index, end, EMPTY, NO_CONTEXT, states)
        _offer(model.lms[0], drafts, option, hyperedge.estimate, markov, left, right)
        return
    last, last_state = target_symbol(model, forest, hyperedge, end - 1, states)
    hyperedge.estimate = -np.inf
    for rank in range(len(drafts)):
        tail = forest.drafts[-1 - last, rank]
        if tail.priority == -np.inf:
            break
        left, right = to_int64(tail.left), to_int64(tail.right)
        score, left, right = _prepend_rule(model, forest, index, end - 1, left, right, states)
        score += _score_below(model, forest, tail, last_state)
        hyperedge.estimate = max(hyperedge.estimate, score)
        if score + markov <= drafts[-1].priority:  # as in cube pruning, the later ones are taken to be worse
            break
        _offer(model.lms[0], drafts, option, score, markov, left, right)


@helper
def _offer(
    lm: NgramTables, drafts: np.ndarray, option: int, score: float, markov: float, left: int, right: int
) -> None:
    """Put a draft in the place of a worse one with the same ending, or else of the worst."""
    ending, place, priority = right, 0, score + markov
    while lm.heads[ending] % (1 << LENGTH_BITS) > _ENDING_WORDS:
        ending = to_int64(lm.states[ending].suffix)
    while place < len(drafts) - 1 and drafts[place].priority > -np.inf and drafts[place].ending != ending:
        place += 1
    if priority > drafts[place].priority:
        while place > 0 and drafts[place - 1].priority < priority:
            drafts[place] = drafts[place - 1]
            place -= 1
        draft = drafts[place]
        draft.score, draft.priority, draft.option = score, priority, option
        draft.left, draft.right, draft.ending = left, right, ending


@inline_helper
def _score_below(model: TreeModel, forest: TranslationForest, draft: np.record, state: int) -> float:
    """A draft's score below the ancestors in `state`."""
    if state == NO_CONTEXT:
        return draft.priority
    markov = markov_score(model.markov, to_int64(draft.option), state, forest.draft_states)
    return draft.score + model.markov.weight * markov


@inline_helper
def target_symbol(
    model: TreeModel, forest: TranslationForest, hyperedge: np.record, position: int, states: MarkovStates
) -> tuple[int, int]:
    """The word at `model.symbols[position]`, or `-1 - node` for a nonterminal, and the rule Markov state there.

    `markov_score` must have filled `states` for the hyperedge's option.
    """
    symbol = to_int64(model.symbols[position])
    if symbol >= 0:
        return symbol, NO_CONTEXT
    return -1 - forest.frontiers[hyperedge.frontier_start - 1 - symbol], states.at_nonterminal[-1 - symbol]


@inline_helper
def draft_of(
    model: TreeModel, forest: TranslationForest, symbol: int, state: int, next_left: int
) -> tuple[float, int, int]:
    """The weighted score and the left and right n-gram states of what `target_symbol` returns, without LM context.

    For a node, they are those of the draft that does best before a text with the left state `next_left`.
    """
    if symbol >= 0:
        score, left, right = append_word(model.lms[0], EMPTY, NO_CONTEXT, model.lm_ids[0, symbol])
        return model.draft_lm_weight * score, left, right
    key = combine(symbol, pair_key(state, next_left))
    fit = forest.fits[key & (len(forest.fits) - 1)]
    if fit.key != key:
        fit.key = key
        fit.score, fit.left, fit.right = _best_draft(model, forest, -1 - symbol, state, next_left)
    return fit.score, to_int64(fit.left), to_int64(fit.right)


@helper
def _best_draft(
    model: TreeModel, forest: TranslationForest, node: int, state: int, next_left: int
) -> tuple[float, int, int]:
    best, found = -np.inf, (-np.inf, to_int64(EMPTY), to_int64(NO_CONTEXT))
    for rank in range(_DRAFTS_A_NODE):
        draft = forest.drafts[node, rank]
        if draft.priority == -np.inf:
            break
        score, left, right = _score_below(model, forest, draft, state), to_int64(draft.left), to_int64(draft.right)
        joined = score + model.draft_lm_weight * append_fragment(model.lms[0], left, right, next_left, NO_CONTEXT)[0]
        if joined > best:
            best, found = joined, (score, left, right)
    return found


@inline_helper
def prepend(
    model: TreeModel, forest: TranslationForest, symbol: int, state: int, next_left: int, next_right: int
) -> tuple[float, int, int]:
    """What a symbol's draft adds to the score of a text with these n-gram states, and the states of both together."""
    score, left, right = draft_of(model, forest, symbol, state, next_left)
    change, left, right = append_fragment(model.lms[0], left, right, next_left, next_right)
    return score + model.draft_lm_weight * change, left, right


@helper
def _prepend_rule(
    model: TreeModel, forest: TranslationForest, index: int, end: int, left: int, right: int, states: MarkovStates
) -> tuple[float, int, int]:
    """The same for a hyperedge's symbols before `model.symbols[end]`, with its rule's stateless score."""
    hyperedge = forest.hyperedges[index]
    total = model.scores[hyperedge.option]
    for position in range(end - 1, model.symbol_offsets[hyperedge.option] - 1, -1):
        symbol, state = target_symbol(model, forest, hyperedge, position, states)
        score, left, right = prepend(model, forest, symbol, state, left, right)
        total += score
    return total, left, right


@inline_helper
def estimate_in_place(
    model: TreeModel, forest: TranslationForest, index: int, state: int, next_left: int, states: MarkovStates
) -> tuple[float, int]:
    """What a hyperedge's draft adds to a text with the left state `next_left`, and the left state of both together.

    The hyperedge stands below the ancestors in `state`.
    """
    option, key = to_int64(forest.hyperedges[index].option), combine(index, pair_key(state, next_left))
    fit = forest.fits[key & (len(forest.fits) - 1)]
    if fit.key != key:
        markov, end = markov_score(model.markov, option, state, states), model.symbol_offsets[option + 1]
        score, left, _ = _prepend_rule(model, forest, index, end, next_left, NO_CONTEXT, states)
        fit.key, fit.score, fit.left = key, score + model.markov.weight * markov, left
    return fit.score, to_int64(fit.left)
