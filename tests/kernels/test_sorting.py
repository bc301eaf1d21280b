from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core.resources import ordered_map
from smtflow.kernels.external_sort import RowSorter
from smtflow.kernels.jit import kernel
from smtflow.kernels.radix_sort import columns_for, get_field, put_field, sort_rows, sorted_order


def skewed_rows(seed, count, bits=12):
    """Three key columns with many ties, and a count beyond 32 bits."""
    random = np.random.default_rng(seed)
    keys = random.integers(0, 2**bits, (count, 3)) >> random.integers(0, bits + 1, (count, 3))
    return np.column_stack([keys, random.integers(0, 2**40, count)])


def plain_sums(rows):
    sums = Counter()
    for *key, count in rows.tolist():
        sums[tuple(key)] += count
    return [[*key, count] for key, count in sorted(sums.items())]


@given(st.integers(0, 1000), st.sampled_from([0, 1, 2, 25, 3000]), st.sampled_from([1, 4, 20, 63]))
def test_order_is_that_of_a_stable_sort(seed, count, bits):
    rows = skewed_rows(seed, count, bits)
    assert sorted_order(rows, 3).tolist() == np.lexsort(rows[:, 2::-1].T).tolist()
    assert sort_rows(rows, 3, summed=True).tolist() == plain_sums(rows)


@pytest.mark.parametrize(("memory_mb", "threads"), [(100, 1), (0.2, 1), (0.2, 3)])
def test_pieces_hold_all_sums_in_order_and_split_no_group(tmp_path, memory_mb, threads):
    rows = skewed_rows(1, 20_000)
    sorter = RowSorter(3, True, tmp_path, memory_mb, threads)
    list(ordered_map(sorter.add, np.array_split(rows, 100), threads))
    pieces = list(sorter.map_pieces(lambda piece: piece, 2, threads))
    assert (len(pieces) > 10) == (memory_mb < 1)
    assert np.concatenate(pieces).tolist() == plain_sums(rows)
    assert all(pieces[i][-1, :2].tolist() < pieces[i + 1][0, :2].tolist() for i in range(len(pieces) - 1))
    sorter.close()


def test_a_sorter_without_rows_has_no_pieces(tmp_path):
    sorter = RowSorter(1, False, tmp_path, 1)
    sorter.add(np.empty((0, 2), np.int64))
    assert list(sorter.map_pieces(len, 1)) == []


@kernel
def pack_and_unpack(values, width, rows, unpacked):
    for row in range(len(values)):
        for field in range(values.shape[1]):
            put_field(rows, row, field * width, width, values[row, field])
        for field in range(values.shape[1]):
            unpacked[row, field] = get_field(rows, row, field * width, width)


@given(st.integers(1, 40), st.integers(1, 12))
def test_packed_fields_read_back_and_keep_their_order(width, fields):
    values = np.random.default_rng(width).integers(0, 2**width, (50, fields))
    rows, unpacked = np.zeros((50, columns_for(width * fields)), np.int64), np.empty_like(values)
    pack_and_unpack(values, width, rows, unpacked)
    assert np.array_equal(unpacked, values)
    assert values[sorted_order(rows, rows.shape[1])].tolist() == sorted(values.tolist())
