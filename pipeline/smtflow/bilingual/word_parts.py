"""The parts that an OOV word may have, each described by features for the classifier of `morphology`.

A part is a span of the word's letters. Either it is shared with a known word, whose translation it may then have, or it
is to be copied, as a name is. The letters around it are taken for affixes, or for the other parts of a compound. Shared
spans are found in a suffix array of the known words.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.estimation.logistic import add_feature
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import leading_zeros, to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel

LONGEST_WORD = 40
COPY = -1
PART = np.dtype([("start", np.int32), ("end", np.int32), ("word", np.int32)])
"""`word` is the known word that shares the letters `start:end`, or COPY."""
FEATURES = 22
MOST_PARTS = 1024
LOWER, UPPER, DIGIT, OTHER = range(4)
"""The shapes of a letter as it was written."""

_END_OF_WORD = 0
_SORTED_LETTERS = 12
_MOST_OCCURRENCES = 32
"""A common span is judged by this many of the known words that have it."""
_LONGEST_AFFIX = 5
_SHORTEST_NAME = 3


class KnownWords(NamedTuple):
    letters: np.ndarray
    """int32: the code points of all words in lower case, each followed by _END_OF_WORD."""
    offsets: np.ndarray
    suffixes: np.ndarray
    """int32: the positions in `letters`, sorted by what follows. Of equal ones, those that start a word come first."""
    owners: np.ndarray
    """int32: the word that each of `suffixes` lies in."""
    meanings: np.ndarray
    """int32: for each word, a number for the stem of its usual translation."""
    grades: np.ndarray
    """int32 (words, 3): small numbers for how often it occurs, how usual that translation is, and how common."""
    target_hashes: np.ndarray
    """int64, sorted: of the target language's words."""


class UnknownSpelling(NamedTuple):
    letters: np.ndarray
    """int32: code points in lower case."""
    shapes: np.ndarray
    is_first: bool
    """Whether it starts its sentence, where a capital says nothing."""
    itself: int
    """In training, its number among the known words, which is left out. Otherwise -1."""


def letters_of(word: str) -> np.ndarray:
    return _joined_letters([word])[0][:-1]


def index_words(words: list[str], meanings: np.ndarray, grades: np.ndarray, target_words: list[str]) -> KnownWords:
    letters, offsets = _joined_letters(words)
    owners, positions = row_numbers(offsets), np.flatnonzero(letters != _END_OF_WORD)
    alphabet, ranks = np.unique(letters, return_inverse=True)
    ranks = ranks.astype(np.min_scalar_type(len(alphabet)))  # narrow keys are sorted by radix
    last = offsets[owners[positions] + 1] - 1
    keys = [ranks[np.minimum(positions + step, last)] for step in reversed(range(_SORTED_LETTERS))]
    suffixes = positions[np.lexsort([np.minimum(positions - offsets[owners[positions]], 255).astype(np.uint8), *keys])]
    hashes = np.unique(_hash_words(*_joined_letters(target_words)))
    return KnownWords(
        letters, offsets, suffixes.astype(np.int32), owners[suffixes].astype(np.int32), meanings, grades, hashes
    )


def _joined_letters(words: list[str]) -> tuple[np.ndarray, np.ndarray]:
    lowered = (lower if len(lower := word.lower()) == len(word) else word for word in words)
    letters = np.frombuffer(
        bytearray("".join(f"{word}\0" for word in lowered).encode("utf-32-le", "replace")), np.int32
    )
    return letters, offsets_of([len(word) + 1 for word in words])


@kernel
def _hash_words(letters: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    hashes = np.empty(len(offsets) - 1, np.int64)
    for word in range(len(hashes)):
        hashes[word] = _hash(letters, offsets[word], offsets[word + 1] - 1)
    return hashes


@helper
def _hash(letters: np.ndarray, start: int, end: int) -> int:
    digest = 0
    for position in range(max(start, 0), min(end, len(letters))):
        digest = combine(digest, to_int64(letters[position]))
    return digest


@inline_helper
def _octave(count: int) -> int:
    return 64 - leading_zeros(count)


@kernel
def find_parts(
    known: KnownWords, word: UnknownSpelling, weights: np.ndarray, parts: np.ndarray, rows: np.ndarray
) -> int:
    """Fill `parts`, and `rows` (parts, FEATURES) with their rows of `weights`. Returns their number."""
    count, longest, length = 0, 0, len(word.letters)
    room = len(parts) - (2 * _LONGEST_AFFIX + 2) ** 2
    for start in range(length):
        first, end = 0, len(known.suffixes)
        for stop in range(start + 1, min(length, start + _SORTED_LETTERS) + 1):
            letter, depth = to_int64(word.letters[stop - 1]), stop - 1 - start
            first, end = _bisect(known, first, end, depth, letter), _bisect(known, first, end, depth, letter + 1)
            for entry in range(first, min(end, first + _MOST_OCCURRENCES)):
                shared_end = _end_of_maximal_match(known, word, entry, start, stop)
                if shared_end > 0 and count < room:
                    parts[count].start, parts[count].end, parts[count].word = start, shared_end, known.owners[entry]
                    _describe_shared(known, word, parts[count], entry, first, end, weights, rows[count])
                    count, longest = count + 1, max(longest, shared_end - start)
    for start in range(length):
        for stop in range(start + 1, length + 1):
            if _may_be_copied(word, start, stop) and count < len(parts):
                parts[count].start, parts[count].end, parts[count].word = start, stop, COPY
                _describe_copy(known, word, start, stop, longest, weights, rows[count])
                count += 1
    return count


@helper
def _bisect(known: KnownWords, first: int, end: int, depth: int, letter: int) -> int:
    """The first of some suffixes, which agree in `depth` letters, whose next letter is at least `letter`."""
    while first < end:
        middle = (first + end) >> 1
        first, end = (middle + 1, end) if known.letters[known.suffixes[middle] + depth] < letter else (first, middle)
    return first


@inline_helper
def _end_of_maximal_match(known: KnownWords, word: UnknownSpelling, entry: int, start: int, stop: int) -> int:
    """Where a match ends, or 0 if it is part of a longer one, or is too little of the known word to mean anything."""
    owner, position, letters = known.owners[entry], to_int64(known.suffixes[entry]), word.letters
    if owner == word.itself or (start > 0 and position > 0 and known.letters[position - 1] == letters[start - 1]):
        return 0
    end = stop
    while end < len(letters) and known.letters[position + end - start] == letters[end]:
        end += 1
    is_enough = 5 * (end - start) >= 2 * (known.offsets[owner + 1] - known.offsets[owner] - 1)
    return end if is_enough and (end == stop or stop - start == _SORTED_LETTERS) else 0


@helper
def _describe_shared(
    known: KnownWords,
    word: UnknownSpelling,
    part: np.record,
    entry: int,
    first: int,
    end: int,
    weights: np.ndarray,
    rows: np.ndarray,
) -> None:
    """The known words that have the span are the suffixes `first:end`."""
    owner, start, stop, length = part.word, to_int64(part.start), to_int64(part.end), len(word.letters)
    position, size = to_int64(known.suffixes[entry]), stop - start
    owner_start, owner_end = known.offsets[owner], known.offsets[owner + 1] - 1
    others = agreeing = 0
    for other in known.owners[first : min(end, first + _MOST_OCCURRENCES)]:
        others += other != word.itself
        agreeing += other != word.itself and known.meanings[other] == known.meanings[owner]
    before, after, long = min(start, 7), min(length - stop, 7), min(size, 9)
    its_before, its_after = min(position - owner_start, 6), min(owner_end - position - size, 6)
    prefix, suffix = (
        _hash(word.letters, 0, min(start, _LONGEST_AFFIX)),
        _hash(word.letters, stop, stop + _LONGEST_AFFIX),
    )
    its_prefix, its_suffix = (
        _hash(known.letters, owner_start, position),
        _hash(known.letters, position + size, owner_end),
    )
    agreement, shape = 4 * agreeing // others, _shape_of(word, start, stop)
    occurs, is_usual, is_common = known.grades[owner, 0], known.grades[owner, 1], known.grades[owner, 2]
    count = 0
    for one, two in (
        (long, _octave(end - first)),
        (long, its_before + its_after),
        (long, min(before, 4) * 8 + min(after, 4)),
        (before, its_before),
        (after, its_after),
        (agreement, _octave(others)),
        (_octave(agreeing), long),
        (to_int64(occurs), to_int64(is_usual)),
        (to_int64(is_common), min(long, 6)),
        (to_int64(occurs), min(its_before + its_after, 3) * 16 + min(long, 6)),
        (shape, min(before + after, 4)),
        (shape, min(its_before + its_after, 3) * 16 + min(long, 7)),
        (prefix, to_int64(before > 4)),
        (suffix, to_int64(after > 4)),
        (its_prefix, to_int64(0)),
        (its_suffix, to_int64(0)),
        (prefix, its_prefix),
        (suffix, its_suffix),
        (8 * size // length, 8 * size // (owner_end - owner_start)),
        (_hash(word.letters, start, stop), to_int64(0)),
        (_hash(word.letters, start - 1, start + 1) if start else 0, to_int64(0)),
        (_hash(word.letters, stop - 1, stop + 2) if after else 0, to_int64(0)),
    ):
        count = add_feature(weights, combine(combine(one, count), two), rows, count)


@inline_helper
def _shape_of(word: UnknownSpelling, start: int, stop: int) -> int:
    """A number for how a span was written, and for what stands on either side of it."""
    shapes = word.shapes
    first = OTHER + 1 if word.is_first and start == 0 and shapes[0] == UPPER else shapes[start]
    before, after = shapes[start - 1] if start else OTHER + 1, shapes[stop] if stop < len(shapes) else OTHER + 1
    in_name = start > 0 and shapes[0] == UPPER and not word.is_first
    return (((first * 8 + shapes[stop - 1]) * 8 + before) * 8 + after) * 2 + in_name


@inline_helper
def _may_be_copied(word: UnknownSpelling, start: int, stop: int) -> bool:
    shapes, length = word.shapes, len(word.letters)
    starts_well = start <= _LONGEST_AFFIX or shapes[start - 1] == OTHER
    ends_well = length - stop <= _LONGEST_AFFIX or shapes[stop] == OTHER
    has_plain_edges = shapes[start] != OTHER and shapes[stop - 1] != OTHER
    cuts_number = (start > 0 and shapes[start - 1] == shapes[start] == DIGIT) or (
        stop < length and shapes[stop - 1] == shapes[stop] == DIGIT
    )
    is_cut = (start > 0 and shapes[start - 1] == shapes[start]) or (stop < length and shapes[stop] == shapes[stop - 1])
    is_fragment = is_cut and (stop - start < _SHORTEST_NAME or (start > 0 and shapes[start - 1] == UPPER))
    is_plausible = starts_well and ends_well and has_plain_edges and not cuts_number and not is_fragment
    return stop - start == length or is_plausible


@helper
def _contains(sorted_values: np.ndarray, value: int) -> bool:
    """Numba's `searchsorted` would import SciPy whenever the kernel is loaded."""
    first, end = 0, len(sorted_values)
    while first < end:
        middle = (first + end) >> 1
        first, end = (middle + 1, end) if sorted_values[middle] < value else (first, middle)
    return first < len(sorted_values) and sorted_values[first] == value


@helper
def _describe_copy(
    known: KnownWords,
    word: UnknownSpelling,
    start: int,
    stop: int,
    longest_shared: int,
    weights: np.ndarray,
    rows: np.ndarray,
) -> None:
    letters, length, digest = word.letters, len(word.letters), _hash(word.letters, start, stop)
    # In training, the word's own sentence has put its copy into the target vocabulary. So rare words aren't in it.
    is_target_word = to_int64(_contains(known.target_hashes, digest))
    before, after, long, shape = (
        min(start, 6),
        min(length - stop, 6),
        min(stop - start, 14),
        _shape_of(word, start, stop),
    )
    prefix, suffix, is_whole = _hash(letters, 0, start), _hash(letters, stop, length), to_int64(stop - start == length)
    count = 0
    for one, two in (
        (shape, before * 8 + after),
        (shape, is_target_word),
        (shape, long),
        (is_target_word * 16 + long, min(before, 1) * 8 + after),
        (prefix, to_int64(0)),
        (suffix, to_int64(0)),
        (suffix, to_int64(letters[stop - 1])),
        (suffix, shape),
        (is_whole * 16 + 8 * longest_shared // length, shape),
        (is_whole * 16 + min(longest_shared, 9), is_target_word),
        (_hash(letters, stop - 2, stop), is_whole),
        (_hash(letters, stop - 3, stop), is_whole),
        (_hash(letters, start, start + 2), is_whole),
    ):
        count = add_feature(weights, combine(combine(one, -1 - count), two), rows, count)
    slots = FEATURES - count
    for slot in range(slots):  # letter pairs from all over the span tell a foreign name from a native word
        at = start + slot * max(stop - start - 1, 0) // slots
        count = add_feature(weights, combine(_hash(letters, at, at + 2), is_whole), rows, count)
