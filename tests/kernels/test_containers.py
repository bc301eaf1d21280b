import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.kernels.bytetext import FLOAT_BYTES, as_bytes, parse_float, split_tokens, write_float, write_int
from smtflow.kernels.hashing import MISSING, find, find_or_add, grown, home_row, new_table, pair_key
from smtflow.kernels.heap import heap_pop, heap_push
from smtflow.kernels.intrinsics import count_ones, leading_zeros, prefetch, trailing_zeros
from smtflow.kernels.jit import kernel

int64s = st.integers(-(2**63), 2**63 - 1)


@kernel
def number_keys(keys, queries):
    table, count = new_table(0), 0
    for key in keys:
        table = grown(table, count + 1)
        prefetch(table, home_row(table, key))
        count += find_or_add(table, key, count) == count
    return [find(table, query) for query in queries]


@given(st.lists(int64s | st.integers(-3, 3)))
def test_hash_table_agrees_with_a_dict(keys):
    expected = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    queries = [*keys, 0, -1, 12345]
    found = number_keys(np.array(keys, np.int64), np.array(queries, np.int64))
    assert found == [expected.get(query, MISSING) for query in queries]


@kernel
def heap_order(values):
    priorities, items, size = np.empty(len(values)), np.empty(len(values), np.int32), 0
    for item in range(len(values)):
        size = heap_push(priorities, items, size, values[item], item)
    order = np.empty(len(values), np.int32)
    for rank in range(len(values)):
        order[rank] = items[0]
        size = heap_pop(priorities, items, size)
    return order


@given(st.lists(st.floats(allow_nan=False)))
def test_heap_pops_the_best_first(values):
    assert [values[item] for item in heap_order(np.array(values, float))] == sorted(values, reverse=True)


@kernel
def bit_facts(bits):
    return count_ones(bits), trailing_zeros(bits), leading_zeros(bits), pair_key(np.int32(3), np.int32(-1))


def test_bit_counts():
    assert bit_facts(0b101000) == (2, 3, 58, 2**34 - 1)
    assert bit_facts(0)[:3] == (0, 64, 64)


@kernel
def parsed(data):
    return parse_float(data, 0, len(data))


@kernel
def formatted(value, whole):
    out = np.empty(2 * FLOAT_BYTES, np.uint8)
    middle = write_float(out, 0, value, 6)
    return out[:middle], out[middle : write_int(out, middle, whole)]


@given(st.floats(-1e30, 1e30).filter(lambda value: value == 0 or abs(value) > 1e-200), st.integers(-(10**18), 10**18))
def test_numbers_read_and_write_as_in_python(value, whole):
    assert parsed(as_bytes(repr(value))) == pytest.approx(value, rel=1e-14, abs=0)
    real_text, whole_text = (part.tobytes().decode() for part in formatted(value, whole))
    assert float(real_text) == pytest.approx(value, rel=5.1e-6, abs=0)
    assert whole_text == str(whole)


@pytest.mark.parametrize("value", [1.0, 0.5, -2.718, 9.52787e-06, 0.0001, 999999.7, 123456.0, 1e22])
def test_floats_look_like_percent_g(value):
    assert formatted(value, 0)[0].tobytes().decode() == f"{value:g}"


@pytest.mark.parametrize("text", ["", "-", ".", "1e", "1e+", "1.2.3", "1x", "nan", "inf", "0,5", "--1"])
def test_what_is_no_number_is_nan(text):
    assert math.isnan(parsed(as_bytes(text)))


@given(st.lists(st.text("ab \t")))
def test_tokens_are_those_of_split(lines):
    text = "".join(line + "\n" for line in lines)
    starts, ends, offsets = split_tokens(as_bytes(text))
    tokens = [text[start:end] for start, end in zip(starts, ends, strict=True)]
    assert [tokens[offsets[i] : offsets[i + 1]] for i in range(len(lines))] == [line.split() for line in lines]


def test_a_helper_can_be_called_from_python():
    table = new_table(1)
    assert [find(table, 7), find_or_add(table, 7, 3), find(table, 7)] == [MISSING, 3, 3]
