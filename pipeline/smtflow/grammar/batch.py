"""Rules as a plain list without a trie, which is how they travel from extraction or a text table to a store."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import offsets_of, select_rows
from smtflow.grammar.rules import LABEL_X, SOURCE_GAP_S
from smtflow.kernels.jit import kernel
from smtflow.kernels.radix_sort import sorted_order


class RuleBatch(NamedTuple):
    """The symbols, types and shapes are those of `Rules`, but nothing is shared between rules.

    Rule `r` has the source side `sources[source_offsets[r]:source_offsets[r + 1]]`, and likewise its target side and
    its links. The last four arrays have one row for each rule.
    """

    source_offsets: np.ndarray
    sources: np.ndarray
    target_offsets: np.ndarray
    targets: np.ndarray
    link_offsets: np.ndarray
    links: np.ndarray
    labels: np.ndarray
    scores: np.ndarray
    reordering: np.ndarray
    counts: np.ndarray


RULE_COUNT = 2
"""The column of `counts` that holds the rule's own count, after those of its target side and its source side."""

_RAGGED_FIELDS = (0, 2, 4)
_FIRST_PLAIN_FIELD = 6


def empty_batch(rules: int, symbols: int, links: int, scores: int, reordering: int = 0, counts: int = 0) -> RuleBatch:
    """A batch for a kernel to fill. The first three sizes are capacities, and the last three numbers of columns."""
    return RuleBatch(
        source_offsets=np.zeros(rules + 1, np.int64),
        sources=np.empty(symbols, np.int32),
        target_offsets=np.zeros(rules + 1, np.int64),
        targets=np.empty(symbols, np.int32),
        link_offsets=np.zeros(rules + 1, np.int64),
        links=np.empty((links, 2), np.uint8),
        labels=np.full(rules, LABEL_X, np.uint8),
        scores=np.empty((rules, scores), np.float32),
        reordering=np.empty((rules, reordering), np.float32),
        counts=np.empty((rules, counts), np.float32),
    )


def filled_part(batch: RuleBatch, count: int) -> RuleBatch:
    """The first `count` rules, as views."""
    fields = []
    for field in _RAGGED_FIELDS:
        fields += [batch[field][: count + 1], batch[field + 1][: batch[field][count]]]
    return RuleBatch(*fields, *(values[:count] for values in batch[_FIRST_PLAIN_FIELD:]))


def join_batches(batches: Sequence[RuleBatch]) -> RuleBatch:
    return RuleBatch(
        *(
            offsets_of(np.concatenate([np.diff(part) for part in parts]))
            if field in _RAGGED_FIELDS
            else np.concatenate(parts)
            for field, parts in enumerate(zip(*batches, strict=True))
        )
    )


def sorted_by_source(batch: RuleBatch) -> RuleBatch:
    """The rules in the order of their source symbols. Those with one source side keep their order."""
    return select_rules(batch, source_order(batch))


def select_rules(batch: RuleBatch, order: np.ndarray) -> RuleBatch:
    """A copy with the rules whose numbers are in `order`, in that order."""
    fields = []
    for field in _RAGGED_FIELDS:
        positions, offsets = select_rows(batch[field], order)
        fields += [offsets, batch[field + 1].take(positions, axis=0)]
    return RuleBatch(*fields, *(values.take(order, axis=0) for values in batch[_FIRST_PLAIN_FIELD:]))


def source_order(batch: RuleBatch) -> np.ndarray:
    """The stable order that sorts the rules by their source symbols.

    It is a radix sort whose digits are as many symbols as fit in 63 bits, from the right. A short side joins the sort
    only when the digits reach its last symbols.
    """
    offsets, symbols = batch.source_offsets, batch.sources
    lengths = np.diff(offsets)
    bits = (int(symbols.max(initial=0)) - SOURCE_GAP_S + 1).bit_length()
    width = 63 // bits
    order = np.empty(0, np.int64)
    for first in reversed(range(0, lengths.max(initial=0), width)):
        order = np.concatenate([np.flatnonzero((first < lengths) & (lengths <= first + width)), order])
        keys = np.empty((len(order), 1), np.int64)
        _pack_symbols(offsets, symbols, order, first, width, bits, keys)
        order = order[sorted_order(keys, 1)]
    return order


@kernel
def _pack_symbols(
    offsets: np.ndarray, symbols: np.ndarray, order: np.ndarray, first: int, width: int, bits: int, keys: np.ndarray
) -> None:
    """Overwrite `keys` with `width` symbols of each side, from position `first` on. Past its end a side has zeros."""
    for place in range(len(order)):
        start, end = offsets[order[place]] + first, offsets[order[place] + 1]
        key = 0
        for position in range(start, start + width):
            key = (key << bits) | (symbols[position] - SOURCE_GAP_S + 1 if position < end else 0)
        keys[place, 0] = key
