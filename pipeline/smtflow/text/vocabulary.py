"""Words and their ids, held as bytes so that kernels can look words up and write them out."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import offsets_of
from smtflow.core.storage import Stored, are_offsets
from smtflow.kernels.bytetext import as_bytes, write_span
from smtflow.kernels.hashing import MISSING, grown, mix, new_table, row_of
from smtflow.kernels.intrinsics import wrapping_multiply
from smtflow.kernels.jit import inline_helper, kernel

UNKNOWN = MISSING

_FNV_PRIME = 0x100000001B3


class Spellings(NamedTuple):
    """Word `i` is the UTF-8 in `data[offsets[i]:offsets[i + 1]]`."""

    data: np.ndarray
    offsets: np.ndarray


class Vocabulary:
    """Ids count from 0 in order of first appearance. None is reserved, so `<s>` or `NULL` is a word like any other.

    Any number of threads may look words up, but only one at a time may add them.
    """

    def __init__(self, words: Iterable[str] = ()) -> None:
        self._buffers = Spellings(np.empty(1 << 12, np.uint8), np.zeros(1 << 9, np.int64))
        self._table = new_table(len(self._buffers.offsets))
        self._size = 0
        self._words: list[str] = []
        self.add(words)

    def __len__(self) -> int:
        return self._size

    @property
    def spellings(self) -> Spellings:
        data, offsets = self._buffers
        return Spellings(data[: offsets[self._size]], offsets[: self._size + 1])

    @property
    def words(self) -> list[str]:
        """All words, by id. Don't change the list."""
        words = self._words  # another thread may replace it meanwhile
        if (known := len(words)) < self._size:
            data, offsets = self.spellings
            new_bytes, ends = data[offsets[known] :].tobytes(), (offsets[known:] - offsets[known]).tolist()
            words = self._words = words + [new_bytes[ends[i] : ends[i + 1]].decode() for i in range(len(ends) - 1)]
        return words

    def word(self, number: int) -> str:
        """One word, without the cost of decoding them all."""
        data, offsets = self._buffers
        return data[offsets[number] : offsets[number + 1]].tobytes().decode()

    def add(self, words: Iterable[str]) -> np.ndarray:
        """The ids of `words`, which are added if they are new."""
        return self.add_spans(*_spans_of(words))

    def find(self, words: Iterable[str]) -> np.ndarray:
        """The ids of `words`, with UNKNOWN for those that aren't here."""
        return self.find_spans(*_spans_of(words))

    def add_spans(self, data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """`add` for the words `data[starts[i]:ends[i]]`."""
        ids = np.empty(len(starts), np.int32)
        done = 0
        while True:
            done, self._size = _add_until_full(self._table, self._buffers, self._size, data, starts, ends, ids, done)
            if done == len(ids):
                return ids
            self._grow_buffers(ends[done] - starts[done])

    def find_spans(self, data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """`find` for the words `data[starts[i]:ends[i]]`."""
        return _find_all(self._table, self._buffers, data, starts, ends)

    def ids_in(self, other: "Vocabulary") -> np.ndarray:
        """For each id here, the same word's id in `other`, or UNKNOWN."""
        data, offsets = self.spellings
        return other.find_spans(data, offsets[:-1], offsets[1:])

    def to_arrays(self, name: str) -> dict[str, np.ndarray]:
        """Arrays for `save_arrays`, under a name that tells this vocabulary from others in the file."""
        return {f"{name}.data": self.spellings.data, f"{name}.offsets": self.spellings.offsets}

    @classmethod
    def from_stored(cls, stored: Stored, name: str) -> "Vocabulary":
        data, offsets = stored.arrays[f"{name}.data"], stored.arrays[f"{name}.offsets"]
        stored.require(are_offsets(offsets, len(data)), f"'{name}' has wrong offsets")
        vocabulary = cls()
        vocabulary._buffers = Spellings(np.empty(len(data) + 1, np.uint8), np.zeros(len(offsets) + 1, np.int64))
        vocabulary._table = new_table(len(offsets) + 1)
        vocabulary.add_spans(data, offsets[:-1], offsets[1:])
        stored.require(len(vocabulary) == len(offsets) - 1, f"'{name}' repeats a word")
        return vocabulary

    def _grow_buffers(self, word_bytes: int) -> None:
        data, offsets = self._buffers
        if offsets[self._size] + word_bytes > len(data):
            data = np.resize(data, 2 * len(data) + word_bytes)
        if self._size + 1 == len(offsets):
            offsets = np.resize(offsets, 2 * len(offsets))
            self._table = grown(self._table, len(offsets))
        self._buffers = Spellings(data, offsets)


def _spans_of(words: Iterable[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    listed = list(words)
    offsets = offsets_of([len(word.encode()) for word in listed])
    return as_bytes("".join(listed)), offsets[:-1], offsets[1:]


@inline_helper
def write_word(out: np.ndarray, at: int, spellings: Spellings, word: int) -> int:
    """Copy a word's bytes to `out[at:]`, which must have room for them. Returns the position after them."""
    return write_span(out, at, spellings.data, spellings.offsets[word], spellings.offsets[word + 1])


@inline_helper
def _equals_bytes(spellings: Spellings, word: int, data: np.ndarray, start: int, end: int) -> bool:
    """Whether the word with this id is `data[start:end]`."""
    first = spellings.offsets[word]
    if spellings.offsets[word + 1] - first != end - start:
        return False
    difference = 0
    for index in range(end - start):
        difference |= spellings.data[first + index] ^ data[start + index]
    return difference == 0


@inline_helper
def _locate(table: np.ndarray, spellings: Spellings, data: np.ndarray, start: int, end: int) -> tuple[int, int]:
    """The hash table's row for the word `data[start:end]`, which is empty if the word is new, and its FNV-1a key.

    If two words have the same key, the one that is added later gets another by hashing that key again.
    """
    key = end - start
    for position in range(start, end):
        key = wrapping_multiply(key ^ data[position], _FNV_PRIME)
    row = row_of(table, key)
    while table[row, 1] != MISSING and not _equals_bytes(spellings, table[row, 1], data, start, end):
        key = mix(key ^ 1)
        row = row_of(table, key)
    return row, key


@kernel
def _find_all(
    table: np.ndarray, spellings: Spellings, data: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> np.ndarray:
    ids = np.empty(len(starts), np.int32)
    for token in range(len(starts)):
        row, _ = _locate(table, spellings, data, starts[token], ends[token])
        ids[token] = table[row, 1]
    return ids


@kernel
def _add_until_full(
    table: np.ndarray,
    buffers: Spellings,
    size: int,
    data: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    ids: np.ndarray,
    first: int,
) -> tuple[int, int]:
    """Write the ids of the tokens from `first` on to `ids`, adding new words to `table` and `buffers`.

    Stops at a new word that the buffers have no room for. Returns the first token not done, and the vocabulary's size.
    """
    for token in range(first, len(starts)):
        start, end = starts[token], ends[token]
        row, key = _locate(table, buffers, data, start, end)
        if table[row, 1] == MISSING:
            if size + 1 == len(buffers.offsets) or buffers.offsets[size] + end - start > len(buffers.data):
                return token, size
            buffers.offsets[size + 1] = write_span(buffers.data, buffers.offsets[size], data, start, end)
            table[row, 0], table[row, 1] = key, size
            size += 1
        ids[token] = table[row, 1]
    return len(starts), size
