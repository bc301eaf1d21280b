"""Estimating an n-gram model from text, within a memory budget.

The text becomes one row for each word, and the rows are sorted once (see `counting`). They are then read twice, piece
by piece: first for the statistics that smoothing needs, and then to smooth and to write the model's states and arcs
(see `query`) in their final order.

An arc must know the number of the state that it leads to, which may lie in another piece. That needs no second sort:
states are ordered by their last word and then by the words before it, so the k-th arc that is labelled with a word
leads to the k-th state that ends in that word.
"""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.progress import log, progress
from smtflow.core.ragged import offsets_of
from smtflow.core.resources import DEFAULT_MEMORY_MB, ordered_map
from smtflow.core.storage import ArraySpool
from smtflow.kernels.bytetext import as_bytes, split_tokens
from smtflow.kernels.external_sort import RowSorter
from smtflow.kernels.jit import kernel
from smtflow.lm.counting import NONE, NgramCounts, RowShape, count_rows, rows_of
from smtflow.lm.ngram import ClassMembers, as_columns, store_tables
from smtflow.lm.query import ARC, NO_CONTEXT, STATE
from smtflow.lm.settings import LmSettings
from smtflow.lm.smoothing import (
    CountStatistics,
    KeptNgrams,
    add_to_statistics,
    estimate_discounts,
    ids_with_pruned_words_last,
    interpolate,
    kept_ngrams,
    new_statistics,
    thresholds_by_order,
    unigram_probabilities,
    without_pruned,
)
from smtflow.lm.trie import boundary_state, lay_out, new_arcs, new_heads, require_within_limits
from smtflow.text.formats.plain import VERBATIM, Reading, read_blocks, with_plain_spaces
from smtflow.text.reserved import BEGIN_WORD, END_WORD, MARKERS, UNKNOWN_WORD
from smtflow.text.vocabulary import Vocabulary

_Pruning = Callable[[NgramCounts], KeptNgrams]

_SORTER_SHARE = 0.5
"""The sort's share of the budget. The rest is for the pieces being smoothed, which take far more than their rows."""


def estimate_lm(
    texts: Sequence[StrPath],
    path: StrPath,
    settings: LmSettings,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    reading: Reading = VERBATIM,
    word_list: StrPath | None = None,
) -> None:
    """Estimate a model of tokenized files, and write its stored form to `path`.

    With `word_list`, the model has exactly the words of that file. N-grams with any other word are pruned.
    """
    vocabulary, listed = Vocabulary(MARKERS), None
    if word_list is not None:
        vocabulary.add(word for block in read_blocks(word_list, reading) for word in block.text.split())
        if (listed := len(vocabulary)) == len(MARKERS):
            raise InputError("holds no words; list those that the model should have", word_list)
    blocks = _read_training_text(texts, vocabulary, reading)
    estimate_from_ids(blocks, vocabulary, path, settings, threads, memory_mb, listed_words=listed)


def estimate_from_ids(
    blocks: Iterable[np.ndarray],
    vocabulary: Vocabulary,
    path: StrPath,
    settings: LmSettings,
    threads: int | None,
    memory_mb: float,
    members: ClassMembers | None = None,
    warn: bool = True,
    listed_words: int | None = None,
) -> None:
    """Each block is an int32 array of whole sentences that end in END_WORD. `vocabulary` may grow as they are read.

    `warn` is whether to say so if the discounts can't be estimated, which is to be expected of some kinds of text.
    With `listed_words`, the model has the first so many words of `vocabulary`, however often they occur.
    """
    order, thresholds = settings.order, thresholds_by_order(settings.prune, settings.order)
    with scratch_folder(path) as scratch:
        blocks = _SpooledText(blocks, scratch / "text")
        words = len(vocabulary)
        if listed_words is not None:
            vocabulary = Vocabulary(vocabulary.words[:listed_words])
        elif thresholds[0] > 0:
            occurrences = sum((np.bincount(block, minlength=words) for block in blocks), np.zeros(words, np.int64))
            new_ids, kept_words = ids_with_pruned_words_last(occurrences > thresholds[0])
            blocks = map(new_ids.take, blocks)
            vocabulary = Vocabulary(vocabulary.words[word] for word in kept_words.tolist())
        shape = RowShape(order, (words - 1).bit_length())
        keep = functools.partial(kept_ngrams, thresholds=thresholds, kept_words=listed_words)
        with closing(RowSorter(shape.key_columns, True, scratch, _SORTER_SHARE * memory_mb, threads)) as sorter:
            statistics, longer_ngrams = _sort_and_count(blocks, sorter, shape, words, keep, threads)
            require_within_limits(words, len(vocabulary) + longer_ngrams)
            writer = _ModelWriter(statistics, shape, keep, vocabulary, scratch, members, warn)
            with progress("smoothing n-grams", longer_ngrams) as advance:
                for piece in sorter.map_pieces(writer.smooth, 1, threads):
                    writer.append(piece)
                    advance(piece.ngrams)
        writer.store(path)
    log.info("estimated %s n-grams over %s words", f"{len(vocabulary) + longer_ngrams:,}", f"{len(vocabulary):,}")


def _read_training_text(paths: Sequence[StrPath], vocabulary: Vocabulary, reading: Reading) -> Iterator[np.ndarray]:
    """Blocks of word ids with END_WORD after each sentence. New words are added to `vocabulary`."""
    has_words = False
    with progress("reading words") as advance:
        for path in paths:
            for block in read_blocks(path, reading):
                data = as_bytes(with_plain_spaces(block.text))
                starts, ends, offsets = split_tokens(data)
                ids = vocabulary.add_spans(data, starts, ends)
                if len(ids) and ids.min() < len(MARKERS):
                    position = np.argmax(ids < len(MARKERS))
                    line = block.first_line + int(np.searchsorted(offsets, position, "right")) - 1
                    remedy = "remove it, or write < and > as &lt; and &gt;"
                    raise InputError(f"{MARKERS[ids[position]]} is the model's own marker; {remedy}", path, line)
                advance(len(ids))
                has_words |= len(ids) > 0
                yield np.insert(ids, offsets[1:], END_WORD)
    if not has_words:
        raise InputError("holds no words; give the text that the language model should learn from", paths[0])


class _SpooledText:
    """Blocks of word ids that are read at once, so that the vocabulary is complete, and are then replayed from disk."""

    def __init__(self, blocks: Iterable[np.ndarray], path: Path) -> None:
        self._path = path
        with path.open("wb") as file:
            self._sizes = [file.write(block.data) // block.itemsize for block in blocks]

    def __iter__(self) -> Iterator[np.ndarray]:
        starts = offsets_of(self._sizes) * np.dtype(np.int32).itemsize
        for size, start in zip(self._sizes, starts, strict=False):
            yield np.fromfile(self._path, np.int32, size, offset=start)


def _sort_and_count(
    blocks: Iterable[np.ndarray],
    sorter: RowSorter,
    shape: RowShape,
    words: int,
    keep: _Pruning,
    threads: int | None,
) -> tuple[CountStatistics, int]:
    """Fill `sorter` and make the first pass. Also returns how many n-grams of two or more words the model will have."""
    statistics, longer_ngrams = new_statistics(shape.order, words), 0
    if shape.order == 1:
        statistics.unigram_counts[:] = sum(np.bincount(block, minlength=words) for block in blocks)
        return statistics, 0

    def count(rows: np.ndarray) -> tuple[NgramCounts, np.ndarray]:
        counts = count_rows(rows, shape, words)
        return counts, keep(counts).ngrams

    for _ in ordered_map(lambda block: sorter.add(rows_of(block, shape)), blocks, threads):
        pass
    for counts, is_kept in sorter.map_pieces(count, 1, threads):
        add_to_statistics(statistics, counts, is_kept)
        longer_ngrams += int(np.count_nonzero(is_kept))
    return statistics, longer_ngrams


class _ModelPiece(NamedTuple):
    """Consecutive states with their arcs. Both are numbered from the start of the piece until it is appended."""

    states: np.ndarray
    heads: np.ndarray
    arc_slots: np.ndarray
    """An arc's `next_state` is as yet the rank of that state, as `_rank_next_states` gives it."""
    states_reached: np.ndarray
    """For each word, how many states the arcs with that word lead to."""
    ngrams: int


class _ModelWriter:
    """The second pass. It starts with the unigrams, and appends each piece of longer n-grams to scratch files."""

    def __init__(
        self,
        statistics: CountStatistics,
        shape: RowShape,
        keep: _Pruning,
        vocabulary: Vocabulary,
        scratch: Path,
        members: ClassMembers | None,
        warn: bool,
    ) -> None:
        self._shape, self._keep, self._vocabulary, self._members = shape, keep, vocabulary, members
        self._words_before_pruning, words = len(statistics.unigram_counts), len(vocabulary)
        self._discounts = estimate_discounts(statistics, warn=warn)
        self._unigrams = unigram_probabilities(statistics.unigram_counts, self._discounts[0], words)
        is_state = (statistics.unigram_counts[:words] > 0) & (shape.order > 1)
        is_state[[UNKNOWN_WORD, BEGIN_WORD, END_WORD]] = False, shape.order > 1, False
        first_states = 1 + offsets_of(is_state + statistics.states_ending_in[:words])[:-1]
        unigram_states = np.where(is_state, first_states, NO_CONTEXT)
        self._begin_state = int(unigram_states[BEGIN_WORD])
        # For each word, the last state ending in it that an arc leads to so far. Empty slots find the extra entry.
        self._last_reached = np.append(unigram_states, 0).astype(np.int32)
        self._states = ArraySpool(scratch / "states", np.int32, (len(STATE.names or ()),))
        self._arcs = ArraySpool(scratch / "arcs", np.int32, (len(ARC.names or ()),))
        self._heads = ArraySpool(scratch / "heads", np.int32)
        self._states.append(as_columns(boundary_state(0)))
        self._arcs.append(as_columns(new_arcs(np.arange(words), np.log(self._unigrams), unigram_states)))
        self._heads.append(np.zeros(1, np.int32))

    def smooth(self, rows: np.ndarray) -> _ModelPiece:
        """Changes nothing in the writer, so it may run in many threads at once."""
        counts = count_rows(rows, self._shape, self._words_before_pruning)
        kept = self._keep(counts)
        probabilities, backoffs = interpolate(counts, kept.ngrams, self._discounts, self._unigrams)
        if not (kept.contexts.all() and kept.ngrams.all()):
            counts = without_pruned(counts, kept)
            probabilities, backoffs = probabilities[kept.ngrams], backoffs[kept.contexts]
        contexts, ngrams = counts
        ranks, states_reached = _rank_next_states(counts, self._shape.order, len(self._last_reached))
        arcs = new_arcs(ngrams["word"], np.log(probabilities), ranks)
        states, arc_slots = lay_out(np.log(backoffs), contexts["suffix"], ngrams["context"], arcs, 0)
        heads = new_heads(contexts["first_word"], contexts["length"] * (contexts["first_word"] != BEGIN_WORD))
        return _ModelPiece(states, heads, arc_slots, states_reached, len(ngrams))

    def append(self, piece: _ModelPiece) -> None:
        """Give the piece's states and arcs their final numbers, in place. Pieces must come in order."""
        states, arc_slots = piece.states, piece.arc_slots
        states["suffix"] = np.where(states["suffix"] == NONE, NO_CONTEXT, states["suffix"] + len(self._states))
        states["first_arc"] += len(self._arcs)
        arc_slots["next_state"] += self._last_reached[arc_slots["word"]]
        self._last_reached += piece.states_reached
        self._states.append(as_columns(states))
        self._arcs.append(as_columns(arc_slots))
        self._heads.append(piece.heads)

    def store(self, path: StrPath) -> None:
        self._states.append(as_columns(boundary_state(len(self._arcs))))
        tables = self._states, self._arcs, self._heads, self._begin_state, self._shape.order
        store_tables(path, self._vocabulary, *tables, self._members)


@kernel
def _rank_next_states(counts: NgramCounts, order: int, words: int) -> tuple[np.ndarray, np.ndarray]:
    """For each n-gram, the rank of its next state among this piece's that end in its word; and for each word, how many.

    Ranks count from 1. An n-gram that is no state itself leads where its suffix does. If it is a bigram it gets rank
    0, which stands for the state after its word alone.
    """
    ranks, reached = np.zeros(len(counts.ngrams), np.int32), np.zeros(words, np.int32)
    for index in range(len(ranks)):
        ngram = counts.ngrams[index]
        if counts.contexts[ngram.context].length < order - 1 and ngram.word != END_WORD:
            reached[ngram.word] += 1
            ranks[index] = reached[ngram.word]
        elif ngram.suffix != NONE:
            ranks[index] = ranks[ngram.suffix]
    return ranks, reached
