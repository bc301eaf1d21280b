"""Counting events, such as pairs of words, in memory that grows with the distinct events and not with the text."""

from collections.abc import Iterable

import numpy as np


def count_keys(chunks: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The sorted distinct `int64` keys of all chunks, and how often each occurs."""
    parts = [(np.empty(0, np.int64), np.empty(0, np.int64))]
    for chunk in chunks:
        parts.append(np.unique(chunk, return_counts=True))
        if 2 * sum(len(keys) for keys, _ in parts[1:]) > len(parts[0][0]):  # waiting until then keeps time linear
            parts = [_merged(parts)]
    return _merged(parts) if len(parts) > 1 else parts[0]


def _merged(parts: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    keys, counts = map(np.concatenate, zip(*parts, strict=True))
    parts.clear()
    order = np.argsort(keys, kind="stable")  # which merges sorted runs
    keys, counts = keys[order], counts[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=keys[:1] - 1))
    return keys[firsts], np.add.reduceat(counts, firsts)
