"""Scoring sentence fragments whose left context comes later, as a chart decoder must.

The first words of a fragment are scored with too short a context, and are scored again when something is put before
them. So a fragment has two states, `(left, right)`, each of which fits in 32 bits. Fragments with equal pairs may be
recombined.

`right` is the model's state after the last word. `left` is `2 * state + closed`. That state's context is the fragment's
first words, as many as a left context could still rescore. The fragment is closed once a later word, and so `right`
too, no longer depends on the left context.

An empty fragment is `(EMPTY, NO_CONTEXT)`, and one that starts with `<s>` is `(CLOSED, tables.begin_state)`. Only the
latter may be given `</s>`.

Heafield et al., "Left Language Model State for Syntactic Machine Translation", 2011.
"""

from smtflow.kernels.jit import helper, inline_helper
from smtflow.lm.query import LENGTH_BITS, NO_CONTEXT, NgramTables, score_word

EMPTY, CLOSED = 0, 1

_LENGTH_MASK = (1 << LENGTH_BITS) - 1


@inline_helper
def append_word(tables: NgramTables, left: int, right: int, word: int) -> tuple[float, int, int]:
    """The score of `word` after a fragment, and the left and right state of the longer fragment."""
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
    """Join two fragments. Returns what to add to the sum of their scores, and the two states of the result."""
    if left == EMPTY:
        return 0.0, next_left, next_right
    correction, without_context, remaining = 0.0, NO_CONTEXT, next_left >> 1
    # Rescore the second fragment's first words, until the first fragment has dropped out of the state.
    while remaining != NO_CONTEXT and right != without_context:
        word = tables.heads[remaining] >> LENGTH_BITS
        score, left, right = append_word(tables, left, right, word)
        old_score, without_context = score_word(tables, without_context, word)
        correction += score - float(old_score)
        remaining = tables.states[remaining].suffix
    if right != without_context and not next_left & CLOSED:
        return correction, left, right
    # The word that closed the second fragment follows none of the longer contexts, so it backs off from them.
    while right > without_context:
        correction += tables.states[right].backoff
        right = tables.states[right].suffix
    return correction, left | CLOSED, next_right
