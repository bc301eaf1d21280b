"""What the phrase search works on.

Stack `c` holds hypotheses that cover `c` source words. Those that agree on the words covered and on where their last
phrase lies form a *group*. A *bundle* is a group with one more source span: its hypotheses times the span's phrases.
All that depends only on positions (limits, jumps, orientation, future cost) is worked out once a bundle.

In the kernels `+ 0` widens a record's field to 64 bits, so that the step which gets it is compiled only once.
"""

from typing import NamedTuple

import numpy as np

from smtflow.lm.query import NgramTables

NONE = -1

PHRASE = np.dtype(
    [
        ("score", np.float32),  # its weighted features that need no context
        ("estimate", np.float32),  # with a guess at the others
        ("ceiling", np.float32),  # with the most that the language models can add
        ("backward", np.float32, 3),  # weighted reordering scores, by orientation to the phrase before
        ("forward", np.float32, 3),  # and to the one after
        ("forward_key", np.int32),  # equal for phrases whose forward scores are
        ("first_word", np.int32),  # its rows of WORD records
        ("end_word", np.int32),
        ("option", np.int32),
    ],
    align=True,
)

WORD = np.dtype(
    [
        ("word", np.int32),  # one language model's id
        ("alone", np.int32),  # the state after it, when the phrase has no context
        ("rest", np.float32),  # the score of the phrase's later words from that state
        ("last_state", np.int32),  # and the state after them
    ],
    align=True,
)

BUNDLE = np.dtype(
    [
        # Coverage: all words before `gap`, and word `gap + i` if bit `i` of `window` is set.
        ("window", np.int64),
        ("key", np.int64),  # a hash of the group that the bundle's hypotheses will belong to
        ("outlook", np.float64),  # an estimate of what the remaining words will add
        ("first_cell", np.int64),  # of its bits in `visited`
        ("gap", np.int32),
        ("start", np.int32),
        ("end", np.int32),
        ("leader", np.int32),  # the best of the hypotheses to extend, which links to the next best
        ("height", np.int32),  # how many there are
        ("first_phrase", np.int32),
        ("end_phrase", np.int32),
        ("jump_score", np.float32),
        ("orientation", np.int8),
        ("may_continue", np.bool_),  # whether the word after the span is uncovered
        ("may_swap", np.bool_),  # and the one before
        ("is_complete", np.bool_),
    ],
    align=True,
)
"""Also describes a group, as a copy of one of the bundles that made it with a new `leader` and `height`."""


def hypothesis_type(language_models: int) -> np.dtype:
    fields = [
        ("score", np.float64),
        ("promise", np.float64),  # with the best forward reordering score that its last phrase can still get
        ("history", np.int64),  # the neural model's state
        ("previous", np.int32),
        ("phrase", np.int32),
        ("bundle", np.int32),
        ("row", np.int32),  # of its state in the recombination table; NONE until it is admitted to the stack
        ("node", np.int32),
        ("next", np.int32),  # in its group
        ("depth", np.int32),  # how many of the group come after it
        ("lm_states", np.int32, (language_models,)),
    ]
    return np.dtype(fields, align=True)


class Model(NamedTuple):
    """A batch's phrases under one set of weights."""

    phrase_offsets: np.ndarray
    """int64: each source phrase's translations, best first. The last of `phrases` is empty and starts a sentence."""
    phrases: np.ndarray
    words: np.ndarray
    """WORD records (positions, language models)."""
    tables: tuple[NgramTables, ...]
    lm_weights: np.ndarray
    forward_jump_weight: float
    backward_jump_weight: float


class Limits(NamedTuple):
    stack_size: int
    pop_limit: int
    beam: float
    """How far below the best of its stack a hypothesis may be; not positive."""
    distortion: int
    vacancies: int
    vacancy_distance: int


class Workspace(NamedTuple):
    """One thread's memory. Only the stacks that a phrase can reach back to are kept, in a ring."""

    hypotheses: np.ndarray
    """`stack_size` for each stack of the ring."""
    groups: np.ndarray
    """(stacks, stack_size)."""
    group_counts: np.ndarray
    bundles: np.ndarray
    candidates: np.ndarray
    """The hypotheses built for the current stack."""
    priorities: np.ndarray
    """With `items`, a heap that can hold all candidates, and room for a stack after it."""
    items: np.ndarray
    states: np.ndarray
    """A hash table from a state to its best candidate."""
    group_numbers: np.ndarray
    """A hash table from a group's key to its place among the stack's."""
    visited: np.ndarray
    """int64: a bit for each hypothesis and phrase of each bundle, set once cube pruning has built that candidate."""
