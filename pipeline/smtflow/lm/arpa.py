"""ARPA files: reading them as KenLM, SRILM and IRSTLM write them, and writing a model as one."""

import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, open_output, read_chunks
from smtflow.core.progress import log, progress
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.core.storage import release_pages
from smtflow.kernels.bytetext import (
    FLOAT_BYTES,
    NEWLINE,
    SPACE,
    as_bytes,
    parse_floats,
    split_tokens,
    write_byte,
    write_float,
)
from smtflow.kernels.intrinsics import prefetch, to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm.query import LENGTH_BITS, NO_CONTEXT, NO_WORD, NgramTables
from smtflow.lm.settings import MAX_ORDER
from smtflow.lm.trie import NgramTrie, ScoredNgrams
from smtflow.text.formats.plain import Block, Reading, read_blocks
from smtflow.text.reserved import BEGIN_WORD, MARKERS, UNKNOWN_WORD
from smtflow.text.vocabulary import UNKNOWN, Spellings, Vocabulary, write_word

if TYPE_CHECKING:
    from smtflow.lm.ngram import NgramModel

LN_10 = math.log(10)

_IMPOSSIBLE = -100.0
"""The log10 probability of a missing `<unk>`, as in KenLM, and of `-inf`."""
_LARGEST = 1e6
_SHORTEST_USUAL_LINE = 8
_HEADING = re.compile(r"\\(data|end|\d{1,9}-grams:)\\?[ \t\r]*\n")
_COUNT = re.compile(r"ngram\s+(\d{1,9})\s*=\s*(\d{1,18})")
_PAGE_BREAKS_AS_LETTERS = str.maketrans("\f\v", "xx")
_REMEDY = "write the model again, or mend the line"


def read_arpa(path: StrPath, threads: int | None, encoding: str | None) -> tuple[NgramTables, Vocabulary]:
    _refuse_binaries(path)
    sections = itertools.groupby(_sections(path, encoding), key=lambda section: section[:2])
    reader = _ArpaReader(path, threads)
    expected = "data"
    for (heading, line), parts in sections:
        if heading != expected:
            raise InputError(f"expected \\{expected} here; write the model again", path, line)
        blocks = (block for _, _, block in parts)
        if heading == "end":
            if (extra := next((block for block in blocks if block.text.strip()), None)) is not None:
                raise InputError("text follows \\end\\; keep one model in a file", path, extra.first_line)
            expected = "nothing"
        else:
            expected = reader.read_section(blocks, line)
    if expected == "data":
        raise InputError("not a language model (no \\data\\ line); give an ARPA file or a stored model", path)
    if expected != "nothing":
        raise InputError("cut off before \\end\\; copy or write the model again", path)
    return reader.finish()


def _refuse_binaries(path: StrPath) -> None:
    start = next(read_chunks(path, 64), b"") if Path(path).is_file() else b""
    if start.startswith(b"mmap lm "):
        raise InputError("a KenLM binary can't be read; give the ARPA file that build_binary made it from", path)
    if start.lstrip().startswith((b"iARPA", b"qARPA", b"blmt", b"Qblmt")):
        raise InputError("IRSTLM's own formats can't be read; convert with compile-lm --text=yes", path)
    if start.startswith(b"SRILM_BINARY"):
        raise InputError("an SRILM binary can't be read; convert with ngram -lm FILE -write-lm FILE.arpa", path)


def _sections(path: StrPath, encoding: str | None) -> Iterator[tuple[str, int, Block]]:
    """Blocks of lines, each with its heading and the line of that. Text before the first heading is a comment."""
    heading, heading_line = "", 0
    for text, line in read_blocks(path, Reading(encoding, normalize=False)):
        start = 0
        for match in _HEADING.finditer(text):
            if text[text.rfind("\n", 0, match.start()) + 1 : match.start()].strip():
                continue
            if heading:
                yield heading, heading_line, Block(text[start : match.start()].rstrip(" \t"), line)
            heading, heading_line = match[1], line + text.count("\n", start, match.start())
            start, line = match.end(), heading_line + 1
        if heading:
            yield heading, heading_line, Block(text[start:], line)


def _with_page_breaks_as_letters(text: str, data: np.ndarray) -> np.ndarray:
    """The bytes at which to find the words of `text`. KenLM splits only at spaces, tabs and line ends."""
    if "\f" not in text and "\v" not in text:
        return data
    lines = text.split("\n")
    return as_bytes("\n".join(line.translate(_PAGE_BREAKS_AS_LETTERS) if line.strip() else line for line in lines))


class _ArpaReader:
    def __init__(self, path: StrPath, threads: int | None) -> None:
        self._path, self._threads = path, threads
        self._counts: list[int] = []
        self._order = 0
        self._vocabulary = Vocabulary(MARKERS)
        self._positive_scores = 0

    def read_section(self, blocks: Iterator[Block], line: int) -> str:
        """Read the counts of the header, or the n-grams of the next order. Returns the heading that must follow."""
        if self._order == 0:
            self._read_counts(blocks, line)
        else:
            if self._order == 1:
                found = self._add_unigrams(map(self._parse, blocks))
            else:
                found = sum(itertools.starmap(self._add_ngrams, ordered_map(self._parse, blocks, self._threads)))
            if found != (stated := self._counts[self._order - 1]):
                message = f"{found:,} {self._order}-grams where the header has {stated:,}"
                raise InputError(f"{message}; copy or write the model again", self._path, line)
        self._order += 1
        return f"{self._order}-grams:" if self._order <= len(self._counts) else "end"

    def finish(self) -> tuple[NgramTables, Vocabulary]:
        if self._positive_scores:
            log.warning("%s: %d log probabilities are above 0, and count as 0", self._path, self._positive_scores)
        return self._trie.into_tables(len(self._counts)), self._vocabulary

    def _read_counts(self, blocks: Iterator[Block], heading_line: int) -> None:
        for block in blocks:
            for line, text in enumerate(block.lines(), block.first_line):
                if not text.strip():
                    continue
                match = _COUNT.fullmatch(text.strip())
                if not match or int(match[1]) != len(self._counts) + 1:
                    raise InputError(f"expected 'ngram {len(self._counts) + 1}=COUNT'; {_REMEDY}", self._path, line)
                if len(self._counts) == MAX_ORDER:
                    raise InputError(f"the order is past the limit of {MAX_ORDER}; use a lower one", self._path, line)
                self._counts.append(int(match[2]))
        if not self._counts:
            raise InputError("no 'ngram 1=COUNT' follows; write the model again", self._path, heading_line)

    def _add_unigrams(self, parsed: Iterator[tuple[ScoredNgrams, np.ndarray]]) -> int:
        parts, line_parts = zip(*parsed, strict=True)
        words, scores, backoffs = (np.concatenate(column).ravel() for column in zip(*parts, strict=True))
        first = np.zeros(len(words), bool)
        first[np.unique(words, return_index=True)[1]] = True
        if not first.all():
            raise InputError(f"repeats a word; {_REMEDY}", self._path, np.concatenate(line_parts)[first.argmin()])
        all_scores, all_backoffs = np.full(len(self._vocabulary), np.nan), np.zeros(len(self._vocabulary))
        all_scores[words], all_backoffs[words] = self._at_most_zero(scores), backoffs
        if np.isnan(all_scores[UNKNOWN_WORD]) and (capitals := self._vocabulary.find(["<UNK>"])[0]) != UNKNOWN:
            all_scores[UNKNOWN_WORD] = all_scores[capitals]
        for marker in np.flatnonzero(np.isnan(all_scores)):
            all_scores[marker] = _IMPOSSIBLE * LN_10
            if marker != BEGIN_WORD:
                log.warning("%s has no %s; its log10 probability is %d", self._path, MARKERS[marker], _IMPOSSIBLE)
        self._trie = NgramTrie(all_scores, all_backoffs)
        # The header may be wrong, so it is believed only as far as the file's size allows.
        size = Path(self._path).stat().st_size if Path(self._path).is_file() else 0
        self._trie.reserve(min(sum(self._counts) + MAX_ORDER**2, size // _SHORTEST_USUAL_LINE))
        return len(words)

    def _add_ngrams(self, ngrams: ScoredNgrams, lines: np.ndarray) -> int:
        if len(lines) and ngrams.words.min() == UNKNOWN:
            line = lines[ngrams.words.argmin() // self._order]
            raise InputError(f"has a word that isn't among the 1-grams; {_REMEDY}", self._path, line)
        if (repeated := self._trie.add(ngrams._replace(scores=self._at_most_zero(ngrams.scores)))) is not None:
            raise InputError(f"repeats an n-gram; {_REMEDY}", self._path, lines[repeated])
        return len(lines)

    def _at_most_zero(self, scores: np.ndarray) -> np.ndarray:
        self._positive_scores += int(np.count_nonzero(scores > 0))
        return np.minimum(scores, 0)

    def _parse(self, block: Block) -> tuple[ScoredNgrams, np.ndarray]:
        """A block's n-grams, and the line of each. Above unigrams, it runs in many threads at once."""
        data = as_bytes(block.text)
        starts, ends, offsets = split_tokens(_with_page_breaks_as_letters(block.text, data))
        rows = np.flatnonzero(np.diff(offsets))
        lines, firsts, extras = rows + block.first_line, offsets[rows], np.diff(offsets)[rows] - self._order - 1
        if (wrong := (extras < 0) | (extras > 1)).any():
            shape = f"a log probability, {self._order} word{'s' * (self._order > 1)} and perhaps a back-off weight"
            raise InputError(f"expected {shape}; {_REMEDY}", self._path, lines[wrong.argmax()])
        scores, backoffs = (
            self._natural_logs(data, starts[firsts], ends[firsts], lines),
            np.zeros(len(rows), np.float32),
        )
        lasts = firsts[weighted := extras == 1] + self._order + 1
        backoffs[weighted] = self._natural_logs(data, starts[lasts], ends[lasts], lines[weighted])
        if self._order == len(self._counts):
            backoffs[:] = 0  # nothing backs off from the highest order
        tokens = (firsts[:, None] + np.arange(1, self._order + 1)).ravel()
        look_up = self._vocabulary.add_spans if self._order == 1 else self._vocabulary.find_spans
        words = look_up(data, starts[tokens], ends[tokens]).reshape(len(rows), self._order)
        return ScoredNgrams(words, scores, backoffs), lines

    def _natural_logs(self, data: np.ndarray, starts: np.ndarray, ends: np.ndarray, lines: np.ndarray) -> np.ndarray:
        """Parse base-10 logs, and return them as natural logs."""
        values = parse_floats(data, starts, ends)
        for index in np.flatnonzero(~(np.abs(values) < _LARGEST)):
            spelt = data[starts[index] : ends[index]].tobytes().decode()
            if spelt.lower() not in ("-inf", "-infinity") and not values[index] < 0:
                raise InputError(f"'{spelt[:40]}' is not a log probability; {_REMEDY}", self._path, lines[index])
            values[index] = _IMPOSSIBLE
        return (values * LN_10).astype(np.float32)


_TAB = ord("\t")
_DIGITS = 8
_STATES_PER_CHUNK = 1 << 17
_BUFFER_BYTES = 1 << 22
_PREFETCH_DISTANCE = 16


def write_arpa(model: "NgramModel", path: StrPath | None, threads: int | None = None) -> None:
    """Write to `path`, compressed as its name says, or to standard output. N-grams are not in alphabetical order."""
    tables, spellings = model.tables, model.vocabulary.spellings
    chunks = chunk_ranges(len(tables.heads), _STATES_PER_CHUNK)
    lengths, counts = np.zeros(len(tables.heads), np.uint8), np.zeros(model.order, np.int64)
    for start, end in chunks:
        _measure_states(tables, start, end, lengths, counts)
        release_pages(tables.states)
        release_pages(tables.arcs)
    longest_line = model.order * (int(np.diff(spellings.offsets).max()) + 1) + 2 * FLOAT_BYTES + 2

    def format_chunk(job: tuple[int, int, int]) -> list[np.ndarray]:
        order, state, end = job
        parts, slot = [], 0
        while state < end:
            out = np.empty(_BUFFER_BYTES + longest_line, np.uint8)
            size, state, slot = _format_ngrams(out, tables, spellings, lengths, order, state, end, slot)
            parts.append(out[:size])
        for array in (tables.states, tables.arcs, tables.heads):
            release_pages(array)
        return parts

    with open_output(path) as output, progress("writing ARPA", len(chunks) * model.order) as advance:
        output.write(b"\\data\\\n" + b"".join(b"ngram %d=%d\n" % entry for entry in enumerate(counts, 1)))
        for order in range(1, model.order + 1):
            output.write(b"\n\\%d-grams:\n" % order)
            for parts in ordered_map(format_chunk, [(order, *chunk) for chunk in chunks], threads):
                output.writelines(part.data for part in parts)
                advance(1)
        output.write(b"\n\\end\\\n")


@kernel
def _measure_states(tables: NgramTables, start: int, end: int, lengths: np.ndarray, counts: np.ndarray) -> None:
    """Write the context length of the states `start:end` into `lengths`, and add their arcs to `counts` by order."""
    for state in range(start, end):
        if state != NO_CONTEXT:
            lengths[state] = min(lengths[tables.states[state].suffix] + 1, tables.order - 1)
        for slot in range(tables.states[state].first_arc, tables.states[state + 1].first_arc):
            counts[lengths[state]] += tables.arcs[slot].word != NO_WORD


@helper
def _write_context(out: np.ndarray, at: int, tables: NgramTables, spellings: Spellings, state: int, words: int) -> int:
    for _ in range(words):
        at = write_byte(out, write_word(out, at, spellings, tables.heads[state] >> LENGTH_BITS), SPACE)
        state = tables.states[state].suffix
    return at


@inline_helper
def _write_log(out: np.ndarray, at: int, natural_log: np.float32) -> int:
    return write_float(out, at, float(natural_log / LN_10), _DIGITS)


@kernel
def _format_ngrams(
    out: np.ndarray,
    tables: NgramTables,
    spellings: Spellings,
    lengths: np.ndarray,
    order: int,
    first_state: int,
    end_state: int,
    first_slot: int,
) -> tuple[int, int, int]:
    """Write the n-grams of one order until `out` is full.

    Returns the number of bytes written, and the state and the slot to resume at.
    """
    states, arcs = tables.states, tables.arcs
    at = 0
    for state in range(first_state, end_state):
        if lengths[state] != order - 1:
            continue
        for slot in range(max(first_slot, states[state].first_arc), states[state + 1].first_arc):
            arc = arcs[slot]
            if arc.word == NO_WORD:
                continue
            if at >= _BUFFER_BYTES:
                return at, state, slot
            at = write_byte(out, _write_log(out, at, arc.score), _TAB)
            at = write_word(
                out, _write_context(out, at, tables, spellings, state, order - 1), spellings, to_int64(arc.word)
            )
            if order < tables.order:
                prefetch(states, arcs[min(slot + _PREFETCH_DISTANCE, len(arcs) - 1)].next_state)
                backoff = states[arc.next_state].backoff if lengths[arc.next_state] == order else np.float32(0)
                at = _write_log(out, write_byte(out, at, _TAB), backoff)
            at = write_byte(out, at, NEWLINE)
    return at, end_state, 0
