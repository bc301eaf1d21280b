"""GIZA++'s alignment files, such as `A3.final`. A pair has three lines, and positions count from 1:

    # Sentence pair (1) source length 2 target length 3 alignment score : 1.5e-06
    das ist gut
    NULL ({ 2 }) that ({ 1 }) works ({ 3 })

GIZA++ calls the given side "source". Here links are forward ones, from the generated words of the second line to the
given words of the third.
"""

import itertools
import re
from pathlib import Path

import numpy as np

from smtflow.align.links import MAX_POSITION, Links, concatenate_links
from smtflow.align.method import links_of_columns
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, open_output
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.core.resources import chunk_ranges
from smtflow.kernels.bytetext import (
    FLOAT_BYTES,
    NEWLINE,
    SPACE,
    as_bytes,
    parse_natural,
    split_tokens,
    write_byte,
    write_float,
    write_int,
)
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext, Sentences, slice_sentences
from smtflow.text.formats.plain import VERBATIM, read_lines
from smtflow.text.vocabulary import Spellings, Vocabulary, write_word

_KEYWORDS = ("# Sentence pair (", ") source length ", " target length ", " alignment score : ", "NULL", " ({ ", "}) ")
_PAIR, _GIVEN_LENGTH, _GENERATED_LENGTH, _SCORE, _NULL, _OPEN, _CLOSE = range(len(_KEYWORDS))
_HEADER = re.compile("([0-9]{1,18})".join(map(re.escape, _KEYWORDS[: _SCORE + 1])) + r"\S+\s*")
_OPENING, _CLOSING = tuple(b"({"), tuple(b"})")
_PAIRS_A_CHUNK = 1 << 13
_UNSEEN = -1


def write_a3(path: StrPath, bitext: Bitext, forward: Links, log_probabilities: np.ndarray) -> None:
    """Write `forward` links, in which each source word has at most one, with a natural-log score for each pair."""
    keywords = Vocabulary(_KEYWORDS).spellings
    spellings = bitext.source.vocabulary.spellings, bitext.target.vocabulary.spellings
    word_bytes = [np.diff(side.offsets) + FLOAT_BYTES for side in spellings]
    with open_output(path) as output:
        for first, end in chunk_ranges(forward.sentence_count, _PAIRS_A_CHUNK):
            generated, given = (slice_sentences(side.sentences, first, end) for side in bitext)
            links, columns = forward.between(first, end), np.zeros(len(generated.ids), np.int32)
            columns[generated.offsets[row_numbers(links.offsets)] + links.source] = links.target + 1
            max_bytes = word_bytes[0][generated.ids].sum() + word_bytes[1][given.ids].sum()
            out = np.empty(max_bytes + (end - first) * (len(keywords.data) + 5 * FLOAT_BYTES), np.uint8)
            scores = np.exp(log_probabilities[first:end], dtype=np.float64)
            output.write(out[: _write_pairs(out, keywords, generated, given, *spellings, columns, scores, first)].data)


def is_a3(path: StrPath) -> bool:
    """Whether `path` is such a file. A pipe is taken not to be, since looking would use it up."""
    return Path(path).is_file() and next(read_lines(path, VERBATIM), "").startswith(_KEYWORDS[_PAIR])


def read_a3(path: StrPath) -> Links:
    """The links of a file that holds every pair, in order."""
    lines = read_lines(path, VERBATIM)
    parts: list[Links] = []
    while chunk := list(itertools.islice(lines, 3 * _PAIRS_A_CHUNK)):
        parts.append(_parse_pairs(chunk, len(parts) * _PAIRS_A_CHUNK, path))
    return concatenate_links(parts)


def _parse_pairs(lines: list[str], first: int, path: StrPath) -> Links:
    while len(lines) % 3 and not lines[-1].strip():
        lines.pop()
    lengths = np.array([_parse_header(line, first + n, path) for n, line in enumerate(lines[::3])], np.int64)
    if len(lines) % 3:
        raise InputError("ends in the middle of a pair; copy it again", path, 3 * first + len(lines))
    given_lengths, generated_lengths = lengths.reshape(-1, 2).T.copy()
    data = as_bytes("".join(line + "\n" for line in lines[2::3]))
    starts, ends, offsets = split_tokens(data)
    is_valid = np.diff(offsets) == 3 * (given_lengths + 1) + generated_lengths
    if is_valid.all():
        generated = Sentences(np.full(generated_lengths.sum(), _UNSEEN, np.int32), offsets_of(generated_lengths))
        _parse_columns(data, starts, ends, offsets, generated, is_valid)
        if is_valid.all():
            return links_of_columns(generated.ids, generated, "forward")
    message = "doesn't list each position once, as 'word ({ 1 2 })', for the lengths stated above it; mend it"
    raise InputError(message, path, 3 * (first + int(is_valid.argmin())) + 3)


def _parse_header(line: str, pair: int, path: StrPath) -> tuple[int, int]:
    header = _HEADER.fullmatch(line)
    if header is None or max(int(header[2]), int(header[3])) > MAX_POSITION:
        raise InputError("not the first line of a pair in GIZA++'s A3 format; mend it", path, 3 * pair + 1)
    if int(header[1]) != pair + 1:
        remedy = "join MGIZA++'s parts with merge_alignment.py, and give it no empty sentences"
        raise InputError(f"pair {header[1]} stands where pair {pair + 1} should; {remedy}", path, 3 * pair + 1)
    return int(header[2]), int(header[3])


@inline_helper
def _is_bracket(data: np.ndarray, start: int, end: int, bracket: tuple[int, ...]) -> bool:
    return end - start == 2 and data[start] == bracket[0] and data[start + 1] == bracket[1]


@kernel
def _parse_columns(
    data: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    offsets: np.ndarray,
    columns: Sentences,
    is_valid: np.ndarray,
) -> None:
    """Write each pair's alignment into `columns`, and clear its flag in `is_valid` if its third line is malformed.

    `offsets` groups the tokens `data[starts[n]:ends[n]]` into lines. A word may look like a bracket or a number, so a
    token's role follows from its `place` in the group `word ({ 1 2 })`.
    """
    for pair in range(len(is_valid)):
        own = columns.ids[columns.offsets[pair] : columns.offsets[pair + 1]]
        column = place = listed = 0
        for token in range(offsets[pair], offsets[pair + 1]):
            if place == 1:
                is_valid[pair] &= _is_bracket(data, starts[token], ends[token], _OPENING)
            elif place > 1 and _is_bracket(data, starts[token], ends[token], _CLOSING):
                column, place = column + 1, -1
            elif place > 1:
                position = parse_natural(data, starts[token], ends[token]) - 1
                if 0 <= position < len(own) and own[position] == _UNSEEN:
                    own[position], listed = column, listed + 1
                else:
                    is_valid[pair] = False
            place += 1
        is_valid[pair] &= place == 0 and listed == len(own)


@helper
def _write_positions(out: np.ndarray, at: int, keywords: Spellings, columns: np.ndarray, column: int) -> int:
    at = write_word(out, at, keywords, _OPEN)
    for position in range(len(columns)):
        if columns[position] == column:
            at = write_byte(out, write_int(out, at, position + 1), SPACE)
    return write_word(out, at, keywords, _CLOSE)


@kernel
def _write_pairs(
    out: np.ndarray,
    keywords: Spellings,
    generated: Sentences,
    given: Sentences,
    generated_words: Spellings,
    given_words: Spellings,
    columns: np.ndarray,
    scores: np.ndarray,
    first: int,
) -> int:
    """Write the pairs into `out`, numbered from `first + 1`. Returns the number of bytes."""
    at = 0
    for pair in range(len(scores)):
        tokens = slice(generated.offsets[pair], generated.offsets[pair + 1])
        words, own_columns = given.ids[given.offsets[pair] : given.offsets[pair + 1]], columns[tokens]
        for keyword, number in enumerate((first + pair + 1, len(words), len(own_columns))):
            at = write_int(out, write_word(out, at, keywords, keyword), number)
        at = write_byte(out, write_float(out, write_word(out, at, keywords, _SCORE), scores[pair], 6), NEWLINE)
        for word in generated.ids[tokens]:
            at = write_byte(out, write_word(out, at, generated_words, word), SPACE)
        at = write_word(out, write_byte(out, at, NEWLINE), keywords, _NULL)
        for column in range(len(words) + 1):
            if column > 0:
                at = write_word(out, at, given_words, words[column - 1])
            at = _write_positions(out, at, keywords, own_columns, column)
        at = write_byte(out, at, NEWLINE)
    return at
