"""Kernels give the same results as plain Python as they do compiled."""

import json
import os
import subprocess
import sys

import numpy as np

from smtflow.kernels import simd
from smtflow.kernels.hashing import combine, pair_key
from smtflow.kernels.intrinsics import count_ones, leading_zeros, shift_right, trailing_zeros
from smtflow.kernels.jit import kernel


@kernel
def integer_facts(values, narrow, out):
    for row in range(len(values)):
        bits = values[row]
        out[row, 0], out[row, 1], out[row, 2] = count_ones(bits), trailing_zeros(bits), leading_zeros(bits)
        out[row, 3], out[row, 4] = shift_right(bits, 7), combine(bits, row)
        narrow[row] = bits
        out[row, 5], out[row, 6] = narrow[row] << 32, pair_key(narrow[row], narrow[row])


@kernel
def vector_facts(values):
    lanes = simd.load(values, 1) * simd.splat(2) + simd.load_first(values, 15, 3)
    simd.store(values, 0, simd.larger(lanes, simd.splat(20)))
    return simd.total(lanes)


@kernel
def record_facts(records):
    first = records[0]
    first.word, first.bits[1] = 2**32 - 3, 7
    records[1] = first
    return records[1].word << 32, records[1].bits[1]


def facts():
    values = np.array([0, 1, -1, 40, 2**31, 2**63 - 1, -(2**63), 0x123456789ABCDEF0])
    out, floats = np.zeros((len(values), 7), np.int64), np.arange(18, dtype=np.float32)
    records = np.zeros(2, [("word", np.int32), ("bits", np.int64, 2)])
    integer_facts(values, np.zeros(len(values), np.int32), out)
    return [out.tolist(), float(vector_facts(floats)), floats.tolist(), list(record_facts(records))]


def test_instructions_and_narrow_integers_agree_with_their_python_twins():
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    compiled, interpreted = json.loads(
        subprocess.check_output([sys.executable, "-W", "error", __file__], env=environment)
    )
    assert not compiled
    assert interpreted == facts()
    assert interpreted[1] == 2 * sum(range(1, 17)) + 15 + 16 + 17


if __name__ == "__main__":
    print(json.dumps([hasattr(integer_facts, "signatures"), facts()]))
