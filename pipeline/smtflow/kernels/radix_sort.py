"""Sorting rows of integers in memory, by a most-significant-digit radix sort with insertion sort for small buckets.

Rows are a C-contiguous `int64` array. The first `key_columns` columns are the key, and must not be negative.

Small integers are packed into a row as bit fields, such that rows sort as their sequences of fields do. Bits count from
the high end of the first column. A column holds 63, which keeps it non-negative, and a field may continue in the next.
"""

import numpy as np

from smtflow.kernels.intrinsics import leading_zeros, prefetch
from smtflow.kernels.jit import helper, inline_helper, kernel

_FEW_ROWS = 24
_MOST_DIGIT_BITS = 11
_ROWS_AHEAD = 16


def sorted_order(rows: np.ndarray, key_columns: int) -> np.ndarray:
    """The row numbers in the order of their keys. Equal keys keep their order."""
    # A row's number stays beside the one column that is being sorted on, so that the rows themselves are seldom read.
    items, spare = np.empty((2, len(rows), 2), np.int64)
    ranges = np.empty((len(rows) // _FEW_ROWS + 1, 3), np.int64)
    _sort_items(rows, key_columns, items, spare, ranges, np.empty(1 << _MOST_DIGIT_BITS, np.int64))
    return items[:, 1].copy()


def sort_rows(rows: np.ndarray, key_columns: int, summed: bool = False) -> np.ndarray:
    """A sorted copy. With `summed`, rows with one key become one, with the sums of their other columns."""
    order = sorted_order(rows, key_columns)
    result = np.empty_like(rows)
    kept = _gather(rows, order, key_columns, summed, result)
    result.resize((kept, rows.shape[1]), refcheck=False)
    return result


@inline_helper
def compare_rows(rows: np.ndarray, row: int, others: np.ndarray, other: int, first: int, end: int) -> int:
    """Negative, zero or positive as `rows[row]` comes before, with or after `others[other]` in these columns."""
    for column in range(first, end):
        if rows[row, column] != others[other, column]:
            return rows[row, column] - others[other, column]
    return 0


@inline_helper
def group_end(rows: np.ndarray, start: int, columns: int) -> int:
    """The first row after `start` that differs from it in the leading `columns`."""
    end = start + 1
    while end < len(rows) and compare_rows(rows, end, rows, start, 0, columns) == 0:
        end += 1
    return end


@kernel
def lower_bounds(rows: np.ndarray, keys: np.ndarray, bounds: np.ndarray) -> None:
    """Binary search: set `bounds[k]` to the number of sorted `rows` whose leading columns come before `keys[k]`."""
    for key in range(len(keys)):
        low, high = 0, len(rows)
        while low < high:
            middle = (low + high) >> 1
            if compare_rows(rows, middle, keys, key, 0, keys.shape[1]) < 0:
                low = middle + 1
            else:
                high = middle
        bounds[key] = low


@kernel
def _sort_items(
    rows: np.ndarray, key_columns: int, items: np.ndarray, spare: np.ndarray, ranges: np.ndarray, ends: np.ndarray
) -> None:
    """Fill `items` with (value in a key column, row number) pairs, in the order of the rows' keys.

    The other arrays are workspace: `spare` is as large as `items`, `ranges` is the stack of (start, end, column) of
    buckets that are still unsorted, and `ends` has one counter for each value of a digit.
    """
    for row in range(len(rows)):
        items[row, 0], items[row, 1] = rows[row, 0], row
    ranges[0, 0], ranges[0, 1], ranges[0, 2] = 0, len(rows), 0
    waiting = min(len(rows), 1)
    while waiting > 0:
        waiting -= 1
        first, column = ranges[waiting, 0], ranges[waiting, 2]
        part = items[first : ranges[waiting, 1]]
        column, lowest, highest = _first_differing_column(rows, key_columns, part, column)
        if lowest == highest:
            continue
        start = 0
        for digit in range(_distribute(part, spare, ends, lowest, highest)):
            end = ends[digit]
            if end - start > _FEW_ROWS:
                ranges[waiting, 0], ranges[waiting, 1], ranges[waiting, 2] = first + start, first + end, column
                waiting += 1
            elif end - start > 1:
                _insertion_sort(rows, key_columns, part[start:end], column)
            start = end


@inline_helper
def _first_differing_column(rows: np.ndarray, key_columns: int, items: np.ndarray, column: int) -> tuple[int, int, int]:
    """Load later columns into `items` until they differ. Returns that column, and its lowest and highest values."""
    while True:
        lowest = highest = items[0, 0]
        for item in range(len(items)):
            lowest, highest = min(lowest, items[item, 0]), max(highest, items[item, 0])
        if lowest < highest or column + 1 == key_columns:
            return column, lowest, highest
        column += 1
        for item in range(len(items)):
            items[item, 0] = rows[items[item, 1], column]


@inline_helper
def _distribute(items: np.ndarray, spare: np.ndarray, ends: np.ndarray, lowest: int, highest: int) -> int:
    """Order `items` by their leading digit, note where each digit ends, and return the number of digits."""
    digit_bits = min(_MOST_DIGIT_BITS, 64 - leading_zeros(len(items)))
    shift = max(0, 64 - leading_zeros(highest - lowest) - digit_bits)
    digits = ((highest - lowest) >> shift) + 1
    # A counting sort: each counter is first its bucket's size, then its next free place, and so finally its end.
    for digit in range(digits):
        ends[digit] = 0
    for item in range(len(items)):
        ends[(items[item, 0] - lowest) >> shift] += 1
        spare[item, 0], spare[item, 1] = items[item, 0], items[item, 1]
    total = 0
    for digit in range(digits):
        ends[digit], total = total, total + ends[digit]
    for item in range(len(items)):
        digit = (spare[item, 0] - lowest) >> shift
        place = ends[digit]
        items[place, 0], items[place, 1] = spare[item, 0], spare[item, 1]
        ends[digit] = place + 1
    return digits


@helper
def _insertion_sort(rows: np.ndarray, key_columns: int, items: np.ndarray, column: int) -> None:
    for item in range(1, len(items)):
        key, row = items[item, 0], items[item, 1]
        hole = item
        while hole > 0 and items[hole - 1, 0] >= key:
            earlier = items[hole - 1, 1]
            if items[hole - 1, 0] == key and compare_rows(rows, earlier, rows, row, column + 1, key_columns) <= 0:
                break
            items[hole, 0], items[hole, 1] = items[hole - 1, 0], earlier
            hole -= 1
        items[hole, 0], items[hole, 1] = key, row


@kernel
def _gather(rows: np.ndarray, order: np.ndarray, key_columns: int, summed: bool, result: np.ndarray) -> int:
    """Copy `rows` to `result` in `order`, merging equal keys if `summed`. Returns the number of rows written."""
    kept = 0
    for place in range(len(order)):
        prefetch(rows, order[min(place + _ROWS_AHEAD, len(order) - 1)])
        row = order[place]
        if summed and kept > 0 and compare_rows(rows, row, result, kept - 1, 0, key_columns) == 0:
            for column in range(key_columns, rows.shape[1]):
                result[kept - 1, column] += rows[row, column]
        else:
            for column in range(rows.shape[1]):
                result[kept, column] = rows[row, column]
            kept += 1
    return kept


COLUMN_BITS = 63


def columns_for(bits: int) -> int:
    """The number of columns that hold so many bits."""
    return -(-bits // COLUMN_BITS)


@inline_helper
def put_field(rows: np.ndarray, row: int, bit: int, width: int, value: int) -> None:
    """Write `value` to the `width` bits from `bit` on, which must be clear."""
    column = bit // COLUMN_BITS
    bits_after = (column + 1) * COLUMN_BITS - bit - width
    if bits_after >= 0:
        rows[row, column] |= value << bits_after
    else:
        rows[row, column] |= value >> -bits_after
        rows[row, column + 1] |= (value & ((1 << -bits_after) - 1)) << (COLUMN_BITS + bits_after)


@inline_helper
def get_field(rows: np.ndarray, row: int, bit: int, width: int) -> int:
    """The value in the `width` bits from `bit` on."""
    column = bit // COLUMN_BITS
    bits_after = (column + 1) * COLUMN_BITS - bit - width
    if bits_after >= 0:
        return (rows[row, column] >> bits_after) & ((1 << width) - 1)
    high = rows[row, column] & ((1 << (width + bits_after)) - 1)
    return (high << -bits_after) | (rows[row, column + 1] >> (COLUMN_BITS + bits_after))
