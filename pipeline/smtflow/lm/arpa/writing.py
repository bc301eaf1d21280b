"""Writing a model as an ARPA file."""

import numpy as np

from smtflow.core.files import StrPath, open_output
from smtflow.core.mapped import release_pages
from smtflow.core.progress import progress
from smtflow.core.threads import chunk_ranges, ordered_map
from smtflow.kernels.bytetext import FLOAT_BYTES, NEWLINE, SPACE, write_byte, write_float
from smtflow.kernels.intrinsics import prefetch, to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm.arpa.reading import LN_10
from smtflow.lm.ngram import NgramModel
from smtflow.lm.query import LENGTH_BITS, NO_CONTEXT, NO_WORD, NgramTables
from smtflow.text.vocabulary import Spellings, write_word

_TAB = ord("\t")
_DIGITS = 8
_STATES_PER_CHUNK = 1 << 17
_BUFFER_BYTES = 1 << 22
_PREFETCH_DISTANCE = 16


def write_arpa(model: NgramModel, path: StrPath | None, threads: int | None = None) -> None:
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
