"""A binary max-heap, changed in place in two parallel arrays: priorities, and the integer items that have them.

The caller keeps the heap's size. The top, `items[0]`, is the item with the highest priority.
"""

import numpy as np

from smtflow.kernels.jit import inline_helper


@inline_helper
def heap_push(priorities: np.ndarray, items: np.ndarray, size: int, priority: float, item: int) -> int:
    """Add an item, for which there must be room, and return the new size."""
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 1
        if priorities[parent] >= priority:
            break
        priorities[hole], items[hole] = priorities[parent], items[parent]
        hole = parent
    priorities[hole], items[hole] = priority, item
    return size + 1


@inline_helper
def heap_replace_top(priorities: np.ndarray, items: np.ndarray, size: int, priority: float, item: int) -> None:
    """Drop the top item and add another, which leaves the size as it is."""
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += priorities[min(child + 1, size - 1)] > priorities[child]  # a branch here would be unpredictable
        if priorities[child] <= priority:
            break
        priorities[hole], items[hole] = priorities[child], items[child]
        hole = child
    priorities[hole], items[hole] = priority, item


@inline_helper
def heap_pop(priorities: np.ndarray, items: np.ndarray, size: int) -> int:
    """Drop the top item, which is `items[0]` before the call, and return the new size."""
    last = size - 1
    heap_replace_top(priorities, items, last, priorities[last], items[last])
    return last
