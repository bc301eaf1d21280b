"""The memory budget, and the routines that keep a large text from being held twice."""

from collections import Counter
from itertools import chain

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core import ragged
from smtflow.core.resources import working_memory_mb
from smtflow.estimation.counts import count_keys

ROWS = st.lists(st.lists(st.integers(-9, 9), max_size=5), max_size=12)


def flat(rows):
    return ragged.offsets_of(list(map(len, rows))), np.array([value for row in rows for value in row], np.int32)


def test_a_stage_works_in_what_its_text_leaves(caplog):
    assert working_memory_mb(1000, 700 << 20) == 300
    assert not caplog.text


def test_a_budget_that_is_too_small_is_told_the_figure_that_is_enough(caplog):
    assert working_memory_mb(1000, 2000 << 20) == 250
    assert "budget of 1,000 MB; it needs 2,667 MB" in caplog.text
    caplog.clear()
    working_memory_mb(2667, 2000 << 20)
    assert not caplog.text


@given(st.lists(ROWS, max_size=4))
def test_joined_parts_are_all_their_rows(parts):
    joined = ragged.join_rows(map(flat, parts), 1)
    assert [array.tolist() for array in joined] == [array.tolist() for array in flat([*chain(*parts)])]


@given(ROWS, st.randoms())
def test_dropping_rows_in_place_equals_selecting_them(rows, random):
    is_kept = np.array([random.random() < 0.7 for _ in rows], bool)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ragged, "_VALUES_A_MOVE", 4)
        kept = ragged.drop_rows_in_place(*flat(rows), is_kept)
    assert kept.tolist() == [value for row, keep in zip(rows, is_kept, strict=True) if keep for value in row]


@given(ROWS)
def test_keys_are_counted_across_chunks(chunks):
    keys, counts = count_keys(np.array(chunk, np.int64) for chunk in chunks)
    assert list(zip(keys, counts, strict=True)) == sorted(Counter(key for chunk in chunks for key in chunk).items())
