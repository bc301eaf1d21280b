"""Scoring pieces of a sentence whose left context comes later, as a chart decoder must (Heafield et al. 2011).

A fragment is two integers that fit in 32 bits, `(left, right)`, and fragments with equal pairs may recombine. `right`
is the state after its last word. `left` is twice the state that spells the first words whose scores a context can still
change, plus one if the fragment is *closed*: a later word, and so `right`, no longer depends on that context.

Start from `(EMPTY, NO_CONTEXT)`, or from `(CLOSED, tables.begin_state)` for `<s>`. `</s>` is for the latter only.
"""

from smtflow.kernels.jit import helper, inline_helper
from smtflow.lm.query import LENGTH_BITS, NO_CONTEXT, NgramTables, score_word

EMPTY, CLOSED = 0, 1

_LENGTH_MASK = (1 << LENGTH_BITS) - 1


@inline_helper
def append_word(tables: NgramTables, left: int, right: int, word: int) -> tuple[float, int, int]:
    """The word's score, and the longer fragment."""
    score, right = score_word(tables, right, word)
    if not left & CLOSED:
        length = tables.heads[right] & _LENGTH_MASK
        if length == (tables.heads[left >> 1] & _LENGTH_MASK) + 1:
            left = 2 * right + (length == tables.order - 1)
        else:
            left |= CLOSED
    return float(score), left, right


@helper
def append_fragment(
    tables: NgramTables, left: int, right: int, next_left: int, next_right: int
) -> tuple[float, int, int]:
    """What to add to the two fragments' scores now that the second follows the first, and the joined fragment."""
    if left == EMPTY:
        return 0.0, next_left, next_right
    change, alone, unread = 0.0, NO_CONTEXT, next_left >> 1
    # Score the open words again, with the context and without, until the context has dropped out of the state.
    while unread != NO_CONTEXT and right != alone:
        word = tables.heads[unread] >> LENGTH_BITS
        score, left, right = append_word(tables, left, right, word)
        estimate, alone = score_word(tables, alone, word)
        change += score - float(estimate)
        unread = tables.states[unread].suffix
    if right != alone and not next_left & CLOSED:
        return change, left, right
    # The word that closed the second fragment follows none of the longer contexts, so it backs off from them.
    while right > alone:
        change += tables.states[right].backoff
        right = tables.states[right].suffix
    return change, left | CLOSED, next_right
