"""Estimating an n-gram model within a memory budget.

The sorted rows of `counting` are read twice: for the discounts, then to write states and arcs in their final order.
No second sort is needed to link an arc to its next state. States are ordered by their last word and then by the rest,
so the k-th arc of a word leads to the k-th state that ends in it.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.core.budget import DEFAULT_MEMORY_MB
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.progress import log, progress
from smtflow.core.ragged import offsets_of
from smtflow.core.storage import ArraySpool
from smtflow.core.threads import ordered_map
from smtflow.kernels.external_sort import RowSorter
from smtflow.kernels.jit import kernel
from smtflow.lm.counting import NONE, Counts, RowShape, count_rows, rows_of
from smtflow.lm.layout import boundary_state, lay_out, new_arcs, new_heads, require_within_limits
from smtflow.lm.ngram import Members, as_columns, store_tables
from smtflow.lm.query import ARC, NO_CONTEXT, STATE
from smtflow.lm.settings import LmSettings
from smtflow.lm.smoothing import Tally, add_to_tally, estimate_discounts, interpolate, new_tally, unigram_probabilities
from smtflow.lm.training_text import read_training_text
from smtflow.text.formats.plain import VERBATIM, Reading
from smtflow.text.markers import BEGIN_WORD, END_WORD, MARKERS, UNKNOWN_WORD
from smtflow.text.vocabulary import Vocabulary

_SORTER_SHARE = 0.5
"""Of the budget. The rest is for the pieces in hand, whose n-grams take many times the room of their rows."""


def estimate_lm(
    texts: Sequence[StrPath],
    path: StrPath,
    settings: LmSettings,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    reading: Reading = VERBATIM,
) -> None:
    """Estimate a model of tokenized files, and write its stored form to `path`."""
    vocabulary = Vocabulary(MARKERS)
    blocks = read_training_text(texts, vocabulary, reading)
    estimate_from_ids(blocks, vocabulary, path, settings.order, threads, memory_mb)


def estimate_from_ids(
    blocks: Iterator[np.ndarray],
    vocabulary: Vocabulary,
    path: StrPath,
    order: int,
    threads: int | None,
    memory_mb: float,
    members: Members | None = None,
) -> None:
    """Each block is of whole sentences that end in END_WORD. `vocabulary` may grow as they are read."""
    with scratch_folder(path) as scratch:
        blocks = _spool(blocks, scratch / "text")
        words = len(vocabulary)
        shape = RowShape(order, (words - 1).bit_length())
        tally = new_tally(order, words)
        with closing(RowSorter(shape.key_columns, True, scratch, _SORTER_SHARE * memory_mb, threads)) as sorter:
            if order == 1:
                tally.unigram_counts[:] = sum(np.bincount(block, minlength=words) for block in blocks)
            else:
                for _ in ordered_map(lambda block: sorter.add(rows_of(block, shape)), blocks, threads):
                    pass
            for counts in sorter.map_pieces(lambda rows: count_rows(rows, shape, words), 1, threads):
                add_to_tally(tally, counts)
            ngrams = words + int(tally.counts_of_counts.sum())
            require_within_limits(words, ngrams)
            writer = _Writer(tally, shape, scratch, members)
            with progress("smoothing n-grams", ngrams - words) as advance:
                for piece in sorter.map_pieces(writer.prepare, 1, threads):
                    writer.append(piece)
                    advance(piece.ngrams)
        writer.store(path, vocabulary)
    log.info("estimated %s n-grams over %s words", f"{ngrams:,}", f"{words:,}")


def _spool(blocks: Iterator[np.ndarray], path: Path) -> Iterator[np.ndarray]:
    """Go through `blocks` now, so that the vocabulary is whole, and give them again from disk."""
    with path.open("wb") as file:
        sizes = [file.write(block.data) // block.itemsize for block in blocks]
    starts = offsets_of(sizes) * np.dtype(np.int32).itemsize
    return (np.fromfile(path, np.int32, size, offset=start) for size, start in zip(sizes, starts, strict=False))


class _Piece(NamedTuple):
    """States and arcs that are numbered from the start of their piece."""

    states: np.ndarray
    heads: np.ndarray
    slots: np.ndarray
    states_reached: np.ndarray
    """For each word, how many states its arcs lead to."""
    ngrams: int


class _Writer:
    def __init__(self, tally: Tally, shape: RowShape, scratch: Path, members: Members | None) -> None:
        self._shape, self._members = shape, members
        self._discounts = estimate_discounts(tally, warn=members is None)  # no class is rare, which is no fault
        self._unigrams = unigram_probabilities(tally.unigram_counts, self._discounts[0])
        is_state = np.full(len(self._unigrams), shape.order > 1)
        is_state[[UNKNOWN_WORD, END_WORD]] = False
        word_states = np.where(is_state, 1 + offsets_of(is_state + tally.states_ending_in)[:-1], NO_CONTEXT)
        self._begin_state = int(word_states[BEGIN_WORD])
        self._last_reached = np.append(word_states, 0).astype(np.int32)  # one more, for the slots without a word
        self._states = ArraySpool(scratch / "states", np.int32, (len(STATE.names or ()),))
        self._arcs = ArraySpool(scratch / "arcs", np.int32, (len(ARC.names or ()),))
        self._heads = ArraySpool(scratch / "heads", np.int32)
        self._states.append(as_columns(boundary_state(0)))
        self._arcs.append(as_columns(new_arcs(np.arange(len(is_state)), np.log(self._unigrams), word_states)))
        self._heads.append(np.zeros(1, np.int32))

    def prepare(self, rows: np.ndarray) -> _Piece:
        """Runs in many threads at once."""
        counts = contexts, ngrams = count_rows(rows, self._shape, len(self._unigrams))
        probabilities, backoffs = interpolate(counts, self._discounts, self._unigrams)
        ranks, states_reached = _rank_next_states(counts, self._shape.order, len(self._last_reached))
        arcs = new_arcs(ngrams["word"], np.log(probabilities, out=probabilities), ranks)
        states, slots = lay_out(np.log(backoffs, out=backoffs), contexts["shorter"], ngrams["context"], arcs, 0)
        heads = new_heads(contexts["first_word"], contexts["length"] * (contexts["first_word"] != BEGIN_WORD))
        return _Piece(states, heads, slots, states_reached, len(ngrams))

    def append(self, piece: _Piece) -> None:
        states, slots = piece.states, piece.slots
        states["shorter"] = np.where(states["shorter"] == NONE, NO_CONTEXT, states["shorter"] + len(self._states))
        states["first_arc"] += len(self._arcs)
        slots["next_state"] += self._last_reached[slots["word"]]
        self._last_reached += piece.states_reached
        self._states.append(as_columns(states))
        self._arcs.append(as_columns(slots))
        self._heads.append(piece.heads)

    def store(self, path: StrPath, vocabulary: Vocabulary) -> None:
        self._states.append(as_columns(boundary_state(len(self._arcs))))
        tables = self._states, self._arcs, self._heads, self._begin_state, self._shape.order
        store_tables(path, vocabulary, *tables, self._members)


@kernel
def _rank_next_states(counts: Counts, order: int, words: int) -> tuple[np.ndarray, np.ndarray]:
    """For each n-gram, the rank from 1 of its next state among those that its word reaches; and their numbers."""
    ranks, reached = np.zeros(len(counts.ngrams), np.int32), np.zeros(words, np.int32)
    for index in range(len(ranks)):
        ngram = counts.ngrams[index]
        if counts.contexts[ngram.context].length < order - 1 and ngram.word != END_WORD:
            reached[ngram.word] += 1
            ranks[index] = reached[ngram.word]
        elif ngram.shorter != NONE:
            ranks[index] = ranks[ngram.shorter]
    return ranks, reached
