"""Long arrays of integers in few bits, with random access: frame-of-reference coding.

The values are cut into blocks of 64. A block stores its least value, and each value's difference from it in as many
bits as the greatest difference needs. So offsets that rise slowly take about a byte each, and ids as many bits as their
vocabulary has. A block of `w`-bit differences fills exactly `w` words, which is how its width is known.

Goldstein, Ramakrishnan and Shaft, "Compressing Relations and Indexes", 1998.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from smtflow.core.resources import chunk_ranges
from smtflow.core.storage import blocks_of, release_pages
from smtflow.kernels.intrinsics import leading_zeros, shift_right
from smtflow.kernels.jit import inline_helper, kernel

_BLOCK_BITS = 6
_BLOCK = 1 << _BLOCK_BITS
_BASE, _FIRST_WORD = range(2)
_WIDEST = 62
_PADDING = 2
"""Words after the last block, since reading a value always touches two."""
_VALUES_AT_ONCE = 1 << 18


class PackedIntegers(NamedTuple):
    blocks: np.ndarray
    """int64 (blocks + 1, 2): each block's least value and first word. The last row has the numbers of values and
    words."""
    words: np.ndarray
    """int64: the differences, from the lowest bit of each word on."""

    @property
    def size(self) -> int:
        return int(self.blocks[-1, _BASE])

    def take(self, indexes: npt.ArrayLike) -> np.ndarray:
        """The `int64` values at a list of indexes."""
        return _take(self, np.ascontiguousarray(indexes, np.int64))

    def at(self, index: int) -> int:
        return int(self.take([index])[0])

    def unpacked(self, start: int = 0, end: int | None = None) -> np.ndarray:
        return self.take(np.arange(start, self.size if end is None else min(end, self.size)))

    def parts(self, overlap: int = 0) -> Iterator[np.ndarray]:
        """All values, some at a time. A part also has the first `overlap` of the next. Mapped pages are released."""
        for start, end in chunk_ranges(self.size, _VALUES_AT_ONCE):
            yield self.unpacked(start, end + overlap)
            first_word, end_word = self.blocks[[start >> _BLOCK_BITS, end >> _BLOCK_BITS], _FIRST_WORD]
            release_pages(self.words[first_word:end_word])

    def is_sound(self) -> bool:
        """Whether every value can be read without leaving the arrays."""
        if self.blocks.ndim != 2 or self.blocks.shape[1] != 2 or not self.blocks.size or self.words.ndim != 1:
            return False
        widths = (np.diff(rows[:, _FIRST_WORD]) for rows in blocks_of(self.blocks, overlap=1))
        return (
            self.blocks.dtype == self.words.dtype == np.int64
            and len(self.blocks) - 1 == -(-max(self.size, 0) // _BLOCK)
            and self.blocks[[0, -1], _FIRST_WORD].tolist() == [0, len(self.words) - _PADDING]
            and all(np.all((some >= 0) & (some <= _WIDEST)) for some in widths)
        )

    def to_arrays(self, name: str) -> dict[str, np.ndarray]:
        return {f"{name}.blocks": self.blocks, f"{name}.words": self.words}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], name: str) -> "PackedIntegers":
        return cls(arrays[f"{name}.blocks"], arrays[f"{name}.words"])


class IntegerPacker:
    """Packs values as they come. The arrays of all that `add` and then `finish` return are to be concatenated."""

    def __init__(self) -> None:
        self._waiting = np.empty(0, np.int64)
        self._values = self._words = 0

    def add(self, values: np.ndarray) -> PackedIntegers:
        self._values += len(values)
        values = np.concatenate([self._waiting, values], dtype=np.int64)
        whole = len(values) - len(values) % _BLOCK
        self._waiting = values[whole:].copy()
        return self._packed(values[:whole])

    def finish(self) -> PackedIntegers:
        last = self._packed(self._waiting)
        return PackedIntegers(np.vstack([last.blocks, [self._values, self._words]]), np.pad(last.words, (0, _PADDING)))

    def _packed(self, values: np.ndarray) -> PackedIntegers:
        count = -(-len(values) // _BLOCK)
        blocks, words = np.empty((count, 2), np.int64), np.zeros(count * _BLOCK, np.int64)
        used = _pack(values, blocks, words)
        blocks[:, _FIRST_WORD] += self._words
        self._words += used
        return PackedIntegers(blocks, words[:used].copy())


def packed(values: npt.ArrayLike) -> PackedIntegers:
    packer = IntegerPacker()
    return PackedIntegers(*map(np.concatenate, zip(packer.add(np.asarray(values)), packer.finish(), strict=True)))


@inline_helper
def value_at(integers: PackedIntegers, index: int) -> int:
    block = np.uint64(index >> _BLOCK_BITS)
    first_word = integers.blocks[block, _FIRST_WORD]
    width = integers.blocks[np.uint64((index >> _BLOCK_BITS) + 1), _FIRST_WORD] - first_word
    bit = (index & (_BLOCK - 1)) * width
    word, shift = first_word + (bit >> 6), bit & 63
    # The second word is shifted in two steps, as a shift by 64 is undefined.
    bits = shift_right(integers.words[np.uint64(word)], shift) | integers.words[np.uint64(word + 1)] << 1 << 63 - shift
    return integers.blocks[block, _BASE] + (bits & ((1 << width) - 1))


@kernel
def _take(integers: PackedIntegers, indexes: np.ndarray) -> np.ndarray:
    values = np.empty(len(indexes), np.int64)
    for place in range(len(indexes)):
        values[place] = value_at(integers, indexes[place])
    return values


@kernel
def _pack(values: np.ndarray, blocks: np.ndarray, words: np.ndarray) -> int:
    """Fill `blocks`, and `words`, which must be zero. Returns the number of words used."""
    used = 0
    for block in range(len(blocks)):
        start, end = block * _BLOCK, min((block + 1) * _BLOCK, len(values))
        least = most = values[start]
        for index in range(start, end):
            least, most = min(least, values[index]), max(most, values[index])
        width = 64 - leading_zeros(most - least)
        blocks[block, _BASE], blocks[block, _FIRST_WORD] = least, used
        for index in range(start, end):
            bit, difference = (index - start) * width, values[index] - least
            words[used + (bit >> 6)] |= difference << (bit & 63)
            if (bit & 63) + width > 64:
                words[used + (bit >> 6) + 1] |= difference >> 64 - (bit & 63)
        used += width
    return used
