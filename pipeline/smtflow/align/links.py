"""Word links as flat arrays, and their text form: a line of `source-target` positions, from 0, for each pair."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, open_output
from smtflow.core.ragged import join_rows, offsets_of, ranges_of_size, row_numbers, select_rows
from smtflow.core.resources import chunk_ranges
from smtflow.estimation.counts import count_keys
from smtflow.kernels.bytetext import MINUS, NEWLINE, SPACE, as_bytes, parse_natural, split_tokens, write_byte, write_int
from smtflow.kernels.jit import kernel
from smtflow.text.corpus import Bitext
from smtflow.text.formats.plain import MAX_LINE_CHARACTERS, VERBATIM, Block, read_blocks, with_plain_spaces

MAX_POSITION = MAX_LINE_CHARACTERS // 2
"""No line that can be read has a word past this position."""

_LINK_BYTES = 2 * len(str(MAX_POSITION)) + 2
_SENTENCES_A_WRITE = 1 << 15
_LINKS_A_PART = 1 << 19
_COLUMN_SEPARATOR = re.compile(r"\t|(?<!\S)\|\|\|(?!\S)")
_STARTS_WITH_LINK = re.compile(r"\s*[0-9]+[-?pP][0-9]")
_SCORED_LINK = re.compile(r"(?<!\S)([0-9]+[-?pP][0-9]+)(?::-?[0-9.]+|-[0-9]*\.[0-9]+)(?:e-?[0-9]+)?(?!\S)")


class Links(NamedTuple):
    """Sentence `i` has the links `offsets[i]:offsets[i + 1]`, distinct and sorted by source, then target position.

    Offsets are `int64` and positions `int32`. Kernels can take this tuple as it is.
    """

    offsets: np.ndarray
    source: np.ndarray
    target: np.ndarray

    @property
    def sentence_count(self) -> int:
        return len(self.offsets) - 1

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)

    def pairs_of(self, sentence: int) -> list[tuple[int, int]]:
        span = slice(self.offsets[sentence], self.offsets[sentence + 1])
        return list(zip(self.source[span].tolist(), self.target[span].tolist(), strict=True))

    def select(self, rows: np.ndarray) -> "Links":
        """The links of the sentences with these numbers, or under this mask."""
        positions, offsets = select_rows(self.offsets, rows)
        return Links(offsets, self.source[positions], self.target[positions])

    def between(self, first: int, end: int) -> "Links":
        """The links of the sentences `first:end`, without a copy."""
        offsets = self.offsets[first : end + 1]
        return Links(offsets - offsets[0], self.source[offsets[0] : offsets[-1]], self.target[offsets[0] : offsets[-1]])

    def swapped(self) -> "Links":
        """The same links with the sides exchanged."""
        return sorted_links(self.sentence_count, row_numbers(self.offsets), self.target, self.source)


def sorted_links(sentence_count: int, sentence: np.ndarray, source: np.ndarray, target: np.ndarray) -> Links:
    """Links from parallel arrays in any order, with or without repeats."""
    shape = (max(sentence_count, 1), int(source.max(initial=0)) + 1, int(target.max(initial=0)) + 1)
    keys = np.sort(np.ravel_multi_index((sentence, source, target), shape))
    sentence, source, target = np.unravel_index(keys[np.diff(keys, prepend=-1) > 0], shape)
    offsets = offsets_of(np.bincount(sentence, minlength=sentence_count))
    return Links(offsets, source.astype(np.int32), target.astype(np.int32))


def links_from_pairs(sentences: Sequence[Iterable[tuple[int, int]]]) -> Links:
    """Links from a list of `(source, target)` for each sentence."""
    triples = [(number, *pair) for number, pairs in enumerate(sentences) for pair in pairs]
    return sorted_links(len(sentences), *np.array(triples, np.int64).reshape(-1, 3).T)


def concatenate_links(parts: Iterable[Links]) -> Links:
    """The sentences of all the parts, in order."""
    return Links(*join_rows(parts, 2))


def aligned_parts(bitext: Bitext, links: Links) -> Iterator[tuple[Bitext, Links]]:
    """Consecutive views of an aligned text, small enough for arrays with an element for each link."""
    for first, end in ranges_of_size(links.offsets, _LINKS_A_PART):
        yield bitext.between(first, end), links.between(first, end)


def linked_tokens(bitext: Bitext, links: Links) -> tuple[np.ndarray, np.ndarray]:
    """Where each link's two words are among the ids of their sides."""
    sentence = row_numbers(links.offsets)
    source, target = (side.sentences.offsets[sentence] for side in bitext)
    return source + links.source, target + links.target


def linked_word_pairs(bitext: Bitext, links: Links) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The source word, the target word and the number of links of each distinct pair, in order."""
    target_words = max(len(bitext.target.vocabulary), 1)

    def keys_of(part: Bitext, part_links: Links) -> np.ndarray:
        sources, targets = linked_tokens(part, part_links)
        return part.source.sentences.ids[sources].astype(np.int64) * target_words + part.target.sentences.ids[targets]

    keys, counts = count_keys(starmap(keys_of, aligned_parts(bitext, links)))
    return keys // target_words, keys % target_words, counts


def read_links(path: StrPath, bitext: Bitext | None = None) -> Links:
    """A file of links. Given `bitext`, it must have a line for each pair and no link outside its sentence."""
    links = concatenate_links(parse_links(block, path) for block in read_blocks(path, VERBATIM))
    if bitext is not None:
        if links.sentence_count != len(bitext.source):
            counts = f"has {links.sentence_count} lines but the text has {len(bitext.source)}"
            raise InputError(f"{counts}; give one line of links for each sentence pair", path)
        if outside := first_link_outside(links, bitext):
            remedy = "links are source-target, counted from 0, over the same tokens as the text"
            raise InputError(f"{outside[1]}; {remedy}", path, outside[0] + 1)
    return links


def read_links_in_parts(path: StrPath, sentences: int) -> Iterator[Links]:
    """Parts of so many sentences, and then one of fewer, which may be empty."""
    held = concatenate_links([])
    for block in read_blocks(path, VERBATIM):
        held = concatenate_links([held, parse_links(block, path)])
        while held.sentence_count >= sentences:
            yield held.between(0, sentences)
            held = held.between(sentences, held.sentence_count)
    yield held


def first_link_outside(links: Links, bitext: Bitext) -> tuple[int, str] | None:
    """The first sentence with a link that doesn't fit its words, and what is wrong. `bitext` may be the longer."""
    first = 0
    for part, (offsets, source, target) in aligned_parts(bitext, links):
        source_lengths, target_lengths = (np.repeat(side.lengths, np.diff(offsets)) for side in part)
        outside = (source >= source_lengths) | (target >= target_lengths)
        if outside.any():
            link = outside.argmax()
            sizes = f"{source_lengths[link]} source and {target_lengths[link]} target words"
            sentence = first + int(row_numbers(offsets)[link])
            return sentence, f"the link {source[link]}-{target[link]} is outside a pair of {sizes}"
        first += len(part.source)
    return None


def write_links(path: StrPath | None, links: Links) -> None:
    """Write to a file, or to standard output for `None`."""
    with open_output(path) as output:
        output.writelines(format_links(links))


def format_links(links: Links) -> Iterator[bytes]:
    """The lines of a links file, many at a time."""
    for first, end in chunk_ranges(links.sentence_count, _SENTENCES_A_WRITE):
        out = np.empty((links.offsets[end] - links.offsets[first]) * _LINK_BYTES + end - first, np.uint8)
        yield out[: _write_lines(links, first, end, out)].tobytes()


def parse_links(block: Block, path: StrPath) -> Links:
    """The links in some lines of a file, in any form that `bare_links` takes. `path` is for messages."""
    try:
        return _parse_bare_links(block, path)
    except InputError:
        return _parse_bare_links(block._replace(text=bare_links(block.text)), path)


def bare_links(text: str) -> str:
    """Lines of links without what other programs add: scores, as in `0-0:0.93`, and columns of numbers or sentences."""
    rows = [_COLUMN_SEPARATOR.split(line) for line in text.split("\n")]
    with_others = sum(
        len(row) > 1 and any(cell.strip() and not _STARTS_WITH_LINK.match(cell) for cell in row) for row in rows
    )
    if "|||" in text or 2 * with_others > sum(row != [""] for row in rows):
        counts = Counter(column for row in rows for column, cell in enumerate(row) if _STARTS_WITH_LINK.match(cell))
        column = max(range(max(map(len, rows))), key=lambda column: (counts[column], column))
        # An editor may have trimmed the separator before an empty column of links, but no other.
        trimmed = ([*row, ""] if len(row) == column and not _STARTS_WITH_LINK.match(row[-1]) else row for row in rows)
        text = "\n".join(row[min(column, len(row) - 1)] for row in trimmed)
    return _SCORED_LINK.sub(r"\1", text)


def _parse_bare_links(block: Block, path: StrPath) -> Links:
    data = as_bytes(with_plain_spaces(block.text))
    starts, ends, offsets = split_tokens(data)
    source, target = np.empty(len(starts), np.int32), np.empty(len(starts), np.int32)
    sentence = row_numbers(offsets)
    if (bad := _parse_tokens(data, starts, ends, source, target)) < len(starts):
        token = data[starts[bad] : ends[bad]].tobytes().decode()[:40]
        message = f"'{token}' is not a link; write two word positions, counted from 0, as in 3-4"
        raise InputError(message, path, block.first_line + int(sentence[bad]))
    return sorted_links(len(offsets) - 1, sentence, source, target)


@kernel
def _parse_tokens(
    data: np.ndarray, starts: np.ndarray, ends: np.ndarray, source: np.ndarray, target: np.ndarray
) -> int:
    """Fill `source` and `target`, by token. Returns the number of tokens before the first that is not a link."""
    for token in range(len(starts)):
        dash = starts[token]
        while dash < ends[token] and data[dash] != MINUS:
            dash += 1
        left, right = parse_natural(data, starts[token], dash), parse_natural(data, dash + 1, ends[token])
        if not (0 <= left <= MAX_POSITION and 0 <= right <= MAX_POSITION):
            return token
        source[token], target[token] = left, right
    return len(starts)


@kernel
def _write_lines(links: Links, first: int, end: int, out: np.ndarray) -> int:
    """Write the lines of the sentences `first:end` into `out`. Returns the number of bytes."""
    at = 0
    for sentence in range(first, end):
        for link in range(links.offsets[sentence], links.offsets[sentence + 1]):
            if link > links.offsets[sentence]:
                at = write_byte(out, at, SPACE)
            at = write_byte(out, write_int(out, at, links.source[link]), MINUS)
            at = write_int(out, at, links.target[link])
        at = write_byte(out, at, NEWLINE)
    return at
