"""The data of the phrase search: weighted translation options, hypotheses, and the stacks that hold them.

Stack `c` holds the hypotheses that cover `c` source words. Those that agree on their coverage and on the span of their
last phrase form a *coverage group*. A *cube* is a coverage group together with one more source span: a grid of the
group's hypotheses by the span's translation options, both sorted best first. Whatever depends only on positions (the
reordering limits, distortion, orientation and future cost) is computed once for each cube.
"""

import threading
from typing import Any, NamedTuple

import numpy as np

from smtflow.decode.phrase.operations import WeightedOsm
from smtflow.decode.search.beam import Beam
from smtflow.decode.search.hypergraph import EDGE
from smtflow.decode.settings import SearchSettings
from smtflow.grammar.rules import ORIENTATIONS
from smtflow.kernels.hashing import new_table
from smtflow.lm.query import NgramTables

NONE = -1
NO_ROOM = -1

PHRASE = np.dtype(
    [
        ("score", np.float32),  # its weighted stateless features
        ("osm_score", np.float32),  # the operation sequence model's out of context, which `score` includes
        ("estimate", np.float32),  # with its LM scores out of context, and monotone reordering
        ("upper_bound", np.float32),  # `score` with the most that the language models can add in any context
        ("backward", np.float32, ORIENTATIONS),  # weighted reordering scores, by its orientation to the phrase before
        ("forward", np.float32, ORIENTATIONS),  # and to the phrase after
        ("forward_key", np.int32),  # a hash of `forward`, which is part of a hypothesis's state
        ("first_word", np.int32),  # its rows of PHRASE_WORD records
        ("end_word", np.int32),
        ("option", np.int32),  # its row of the batch's TranslationOptions
    ],
    align=True,
)
"""A translation option under one set of weights."""

PHRASE_WORD = np.dtype(
    [
        ("word", np.int32),  # the model's id
        ("state_in_isolation", np.int32),  # the LM state after this word, when the phrase has no context
        ("rest_score", np.float32),  # the log probability of the phrase's later words from that state
        ("final_state", np.int32),  # and the state after them
    ],
    align=True,
)
"""A target word as one n-gram model sees it."""

# Coverage: all words before `first_uncovered`, and word `first_uncovered + i` if bit `i` of `coverage_bits` is set.
CUBE = np.dtype(
    [
        ("coverage_bits", np.int64),  # after the new phrase
        ("group_key", np.int64),  # a hash of the coverage group that the new hypotheses will belong to
        ("future_cost", np.float64),  # an estimate of the score that the remaining words will add
        ("first_bit", np.int64),  # of its grid in `PhraseWorkspace.visited`
        ("first_uncovered", np.int32),
        ("start", np.int32),  # the source span of the new phrase
        ("end", np.int32),
        ("group", np.int32),  # the coverage group that it extends
        ("best_hypothesis", np.int32),  # of that group, which links to the next best
        ("hypothesis_count", np.int32),
        ("order_score", np.float32),  # the weighted distortion and word order model
        ("first_phrase", np.int32),  # the span's translation options
        ("end_phrase", np.int32),
        ("block_start", np.int32),  # for hierarchical reordering: the top of the parser's stack
        ("block_end", np.int32),
        ("block", np.int32),  # the block below that
        ("backward_orientation", np.int8),  # of the new phrase to what came before
        ("forward_orientation", np.int8),  # of the previous phrase to the new one
        ("next_orientations", np.int8),  # a bit for each forward orientation that the new phrase can still get
        ("is_complete", np.bool_),  # whether all words are covered
    ],
    align=True,
)
"""A coverage group is a copy of a cube that led to it, with its own hypotheses, and its top block as `block`."""


def hypothesis_type(language_models: int) -> np.dtype:
    fields = [
        ("score", np.float64),
        ("optimistic_score", np.float64),  # with the best forward reordering score that its last phrase can still get
        ("neural_state", np.int64),
        ("osm_state", np.int32),
        ("osm_cursor", np.int32),
        ("previous", np.int32),  # the hypothesis that it extends
        ("phrase", np.int32),
        ("cube", np.int32),
        ("equivalence_class", np.int32),  # NONE, unless it has been added to the beam
        ("node", np.int32),  # of the lattice. This and the next two are set when it is stored in a stack
        ("next_in_group", np.int32),
        ("grid_row", np.int32),  # a number that no other hypothesis of its coverage group has
        ("lm_states", np.int32, (language_models,)),
    ]
    return np.dtype(fields, align=True)


class PhraseModel(NamedTuple):
    """A batch's translation options and language models under one set of weights."""

    list_offsets: np.ndarray
    """int64: option list `i` is `phrases[list_offsets[i]:list_offsets[i + 1]]`, best estimate first."""
    phrases: np.ndarray
    """PHRASE records. The last one has no words, and belongs to the empty hypothesis."""
    words: np.ndarray
    """PHRASE_WORD records (target words of all phrases, n-gram models)."""
    lms: tuple[NgramTables, ...]
    lm_weights: np.ndarray
    forward_jump_weight: float
    backward_jump_weight: float
    is_hierarchical: bool
    """Whether the lexicalized reordering model is."""
    order_weights: np.ndarray
    """float64: those of the word order model; empty without it."""
    osm: WeightedOsm


class PhraseSentence(NamedTuple):
    """One sentence as the search takes it."""

    option_lists: np.ndarray
    """int32 (words, longest phrase): at `[start, length - 1]`, the option list of that span, or NONE."""
    next_walls: np.ndarray
    """int32 (words): the first reordering wall after each word, or the sentence's length."""
    future_costs: np.ndarray
    """float64 (words + 1, reordering window + 1), which `estimate_future_costs` overwrites."""
    order_costs: np.ndarray
    """The sentence's rows of `word_order.order_costs`."""
    blocks: np.ndarray
    """BLOCK records, with room for one at each node of the lattice if reordering is hierarchical, and else for one."""


class PhraseWorkspace(NamedTuple):
    """The arrays that a search works in. The stacks form a ring, just long enough for the longest phrase."""

    hypotheses: np.ndarray
    """`stack_size` of them for each stack of the ring."""
    groups: np.ndarray
    """`stack_size` coverage groups for each stack of the ring."""
    group_counts: np.ndarray
    group_table: np.ndarray
    """A hash table from a `group_key` to its group in the stack that is being stored."""
    cubes: np.ndarray
    """CUBE records: those that lead to the stack that is being filled."""
    extensions: np.ndarray
    """The hypotheses that have been built for that stack."""
    beam: Beam
    agenda_priorities: np.ndarray
    agenda: np.ndarray
    """With `agenda_priorities`, a heap of what to try next: extensions in cube pruning, cubes in the stack search."""
    visited: np.ndarray
    """int64, for cube pruning: a bit for each cell of each cube's grid, set once that extension has been built."""
    best_costs: np.ndarray
    best_classes: np.ndarray
    """With `best_costs`, for the stack search: a heap of the `stack_size` best classes so far, the worst on top."""


class WorkspacePerThread(threading.local):
    """Kernels allocate nothing. If a sentence doesn't fit, the arrays are doubled and its search starts again."""

    def __init__(self, settings: SearchSettings, language_models: int) -> None:
        self._settings, self._hypothesis = settings, hypothesis_type(language_models)
        self._pop_limit = settings.pop_limit if settings.algorithm == "cube" else 0
        self._max_cubes = 16 * settings.stack_size
        self.edges = np.empty(1, EDGE)
        self.current: tuple[PhraseSentence, Any]
        """The sentence that was searched last, and its network."""
        self.workspace = self._new_workspace()

    def reserve_edges(self, sentence_length: int) -> None:
        if len(self.edges) < (usual := (sentence_length + 4) * 2 * max(self._pop_limit, self._settings.stack_size)):
            self.edges = np.empty(2 * usual, EDGE)

    def grow(self, edges: bool) -> None:
        """Double the edges, or else the workspace. That is new either way, since the search stopped in mid-stack."""
        if edges:
            self.edges = np.empty(2 * len(self.edges), EDGE)
        else:
            self._max_cubes *= 2
        self.workspace = self._new_workspace()

    def _new_workspace(self) -> PhraseWorkspace:
        stacks, stack_size = self._settings.max_phrase_length + 1, self._settings.stack_size
        extensions = self._max_cubes + 2 * self._pop_limit
        return PhraseWorkspace(
            hypotheses=np.empty(stacks * stack_size, self._hypothesis),
            groups=np.empty(stacks * stack_size, CUBE),
            group_counts=np.empty(stacks, np.int64),
            group_table=new_table(2 * stack_size),
            cubes=np.empty(self._max_cubes, CUBE),
            extensions=np.empty(extensions, self._hypothesis),
            beam=Beam.empty(2 * self._pop_limit or extensions),
            agenda_priorities=np.empty(extensions, np.float64),
            agenda=np.empty(extensions, np.int64),
            visited=np.empty(self._max_cubes, np.int64),
            best_costs=np.empty(stack_size, np.float64),
            best_classes=np.empty(stack_size, np.int64),
        )
