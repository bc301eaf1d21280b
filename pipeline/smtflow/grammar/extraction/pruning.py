"""Pruning scored rules by their count, and by a limit on the translations of each source side."""

import numpy as np

from smtflow.grammar.batch import RULE_COUNT, RuleBatch, select_rules
from smtflow.grammar.rules import TARGET_GIVEN_SOURCE
from smtflow.kernels.jit import kernel

_ROUNDING = 1e-5
"""A sum of fractional counts may fall this far short of the number that it stands for."""


def pruned(batch: RuleBatch, min_count: float, max_rules_per_source: int | None) -> RuleBatch:
    """The rules that are kept, in their order. The batch must be sorted by source side, and hold whole sides.

    A rule for a single word is kept whatever its count, or every rare word would become an OOV word.
    """
    if min_count > 0:
        is_frequent = batch.counts[:, RULE_COUNT] >= min_count * (1 - _ROUNDING)
        batch = select_rules(batch, np.flatnonzero(is_frequent | (np.diff(batch.source_offsets) == 1)))
    if max_rules_per_source is not None:
        first_rules = _first_rules_of_sides(batch.source_offsets, batch.sources)
        best_first = np.lexsort((-batch.scores[:, TARGET_GIVEN_SOURCE], first_rules))
        ranks = np.arange(len(first_rules)) - first_rules
        batch = select_rules(batch, np.sort(best_first[ranks < max_rules_per_source]))
    return batch


@kernel
def _first_rules_of_sides(offsets: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """For each rule, the first rule that has the same source side."""
    first_rules = np.zeros(len(offsets) - 1, np.int64)
    for rule in range(1, len(first_rules)):
        previous, start, end = offsets[rule - 1], offsets[rule], offsets[rule + 1]
        is_same = end - start == start - previous
        for position in range(end - start):
            is_same = is_same and sources[previous + position] == sources[start + position]
        first_rules[rule] = first_rules[rule - 1] if is_same else rule
    return first_rules
