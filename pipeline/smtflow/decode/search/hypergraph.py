"""The one kind of hypergraph that every search fills.

A node is a set of partial translations that the model can't tell apart from here on. An edge builds its head from an
option and up to two tails. Nodes are numbered so that tails come before heads, and the last one is the goal; every
node has an edge into it. A left-to-right search makes a lattice: each edge's one tail is all that came before.

An edge's words are its option's symbols, with the gaps -1 and -2 replaced by the words of the first and second tail.
If the option has no gap for the first tail, that tail's words come first. Sentence markers are never among the words.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import inline_helper

NO_TAIL = -1

EDGE = np.dtype(
    [
        ("head", np.int32),
        ("first_tail", np.int32),
        ("second_tail", np.int32),
        ("option", np.int32),
        ("score", np.float32),  # all that the edge adds to the weighted score of its tails, language models included
        ("start", np.int32),  # the source words that the option covers, with those in its gaps
        ("end", np.int32),
        ("note", np.float32),  # free for the search to use in `add_context_features`
    ],
    align=True,
)


class Options(NamedTuple):
    """What edges write: rules, or parts of rules, ready for use. A batch of sentences can share one table."""

    symbol_offsets: np.ndarray
    """int64 (options + 1)."""
    symbols: np.ndarray
    """int32: words of the batch's vocabulary, and gaps."""
    features: np.ndarray
    """float32 (options, all columns): the values that don't depend on context. Those of language models stay 0."""
    link_offsets: np.ndarray
    """int64 (options + 1)."""
    links: np.ndarray
    """int32 (links, 2): a source symbol, counted from the edge's `start`, and one of the option's symbols.
    Gaps are linked too, which tells where they stand among the source symbols."""


class Hypergraph(NamedTuple):
    edges: np.ndarray
    """EDGE records, in any order."""
    node_count: int
    options: Options


@inline_helper
def add_edge(
    edges: np.ndarray, count: int, head: int, tails: tuple[int, int], option: int, score: float, span: tuple[int, int]
) -> int:
    """Write an edge after the first `count`, where there must be room, and return the new count."""
    edge = edges[count]
    edge.head, edge.option, edge.score, edge.note = head, option, score, 0.0
    edge.first_tail, edge.second_tail = tails
    edge.start, edge.end = span
    return count + 1


@inline_helper
def tail_leads(options: Options, option: int) -> bool:
    """Whether an option lacks a gap for the first tail."""
    leads = True
    for position in range(options.symbol_offsets[option], options.symbol_offsets[option + 1]):
        leads &= options.symbols[position] != -1
    return leads
