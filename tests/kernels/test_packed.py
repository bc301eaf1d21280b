import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from smtflow.kernels.packed import IntegerPacker, packed


@given(st.integers(0, 61), st.integers(0, 300), st.integers(0, 300))
def test_values_come_back_however_they_were_cut(bits, count, cut):
    values = np.random.default_rng(count).integers(-(1 << bits), 1 << bits, count) >> 1
    whole, packer = packed(values), IntegerPacker()
    parts = packer.add(values[:cut]), packer.add(values[cut:]), packer.finish()
    assert whole.is_sound() and whole.unpacked().tolist() == values.tolist()
    assert all(np.array_equal(np.concatenate(pieces), array) for array, *pieces in zip(whole, *parts, strict=True))


def test_rising_offsets_take_about_a_byte_each():
    assert sum(array.nbytes for array in packed(10**12 + 3 * np.arange(6400))) < 1.3 * 6400
