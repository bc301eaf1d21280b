"""The operation sequence model (OSM): an n-gram model of the operations that generate an aligned sentence pair.

The target is generated from left to right, a *cept* (a set of words that links join) at a time. A cursor moves over the
source meanwhile: it leaves a gap where it skips words, and jumps back to fill it. So one model sees both translation
and reordering, across phrase boundaries. Operations are spelt as in Moses, and either program reads the other's model.

Durrani, Schmid and Fraser, "A Joint Sequence Translation Model with Integrated Reordering", 2011.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links, linked_tokens
from smtflow.bilingual.settings import OsmSettings
from smtflow.core.files import StrPath
from smtflow.core.ragged import ranges_of_size
from smtflow.core.resources import DEFAULT_MEMORY_MB, ordered_map, working_memory_mb
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm.estimation import estimate_from_ids
from smtflow.lm.ngram import NgramModel, load_in_role
from smtflow.text.corpus import Bitext, Sentences
from smtflow.text.reserved import END_WORD, MARKERS
from smtflow.text.vocabulary import Spellings, Vocabulary, write_word

GENERATE, CONTINUE_CEPT, SOURCE_ONLY, TARGET_ONLY, COPY = range(5)
"""The kinds of operation that generate words."""
_JOINER, _TO = 5, 6
_AFFIXES = Vocabulary(["_TRANS_", "_CONT_CEPT_", "_INS_", "_DEL_", "_TRANS_SLF_", "^_^", "_TO_"]).spellings
_LONGEST_AFFIXES = 20

MOST_GAPS = 64
REORDERING_NAMES = ("_INS_GAP_", "_JMP_FWD_", *(f"_JMP_BCK_{gaps}" for gaps in range(1, MOST_GAPS + 1)))
INSERT_GAP, JUMP_FORWARD = 0, 1
"""Indexes of REORDERING_NAMES. A jump back over `n` gaps is `JUMP_FORWARD + n`."""

OPERATION = np.dtype([("word", np.int32), ("position", np.int16), ("kind", np.int16)], align=True)
"""An operation that generates words: its id in a model, and the source position that it covers, if it covers one."""

_UNALIGNED = -1
_WORDS_PER_CHUNK = 1 << 16


class AlignedPairs(NamedTuple):
    """Sentence pairs or phrase pairs."""

    source: Sentences
    target: Sentences
    links: Links
    source_words: Spellings
    target_words: Spellings
    is_copied: np.ndarray
    """For each source token, whether it is an OOV word that is passed through."""


class SpeltOperations(NamedTuple):
    """The generating operations of pair `i` are `operations[offsets[i]:offsets[i + 1]]`. Their `word` is not set."""

    offsets: np.ndarray
    operations: np.ndarray
    names: Spellings

    def spans(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The names as a Vocabulary takes them."""
        return self.names.data, self.names.offsets[:-1], self.names.offsets[1:]


def load_osm(path: StrPath, threads: int | None = None) -> NgramModel:
    return load_in_role(path, "operations", threads)


def estimate_osm(
    read: Callable[[], tuple[Bitext, Links]],
    path: StrPath,
    settings: OsmSettings,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
) -> None:
    """The aligned text is read here so that it can be freed before estimation.

    Its room is needed then: all n-grams that start with one operation are counted together, and gaps are very common.
    """
    vocabulary, (bitext, links) = Vocabulary(MARKERS), read()
    sequences = operation_sequences(bitext, links, vocabulary, threads)
    blocks = (np.insert(ids, offsets[1:], END_WORD) for ids, offsets in sequences)
    memory_mb = working_memory_mb(memory_mb, bitext.nbytes + links.nbytes)
    del bitext, links
    estimate_from_ids(blocks, vocabulary, path, settings, threads, memory_mb, warn=False)


def operation_sequences(
    bitext: Bitext, links: Links, vocabulary: Vocabulary, threads: int | None
) -> Iterator[Sentences]:
    """The operations of the sentence pairs, some pairs at a time. Their names are added to `vocabulary`."""
    words = bitext.source.vocabulary.spellings, bitext.target.vocabulary.spellings
    as_target = bitext.source.vocabulary.ids_in(bitext.target.vocabulary)
    as_target[bitext.source.word_counts() > 1] = -1

    def spell(sentences: tuple[int, int]) -> SpeltOperations:
        part, some_links = bitext.between(*sentences), links.between(*sentences)
        is_copied = _copied_singletons(part, some_links, as_target)
        pairs = AlignedPairs(part.source.sentences, part.target.sentences, some_links, *words, is_copied)
        return spell_operations(pairs)

    for spelt in ordered_map(spell, ranges_of_size(bitext.source.sentences.offsets, _WORDS_PER_CHUNK), threads):
        spelt.operations["word"] = vocabulary.add_spans(*spelt.spans())
        sequences = Sentences(np.empty(5 * len(spelt.operations), np.int32), np.zeros_like(spelt.offsets))
        _add_reordering(spelt, np.zeros(np.diff(spelt.offsets).max() + 1, np.bool_), sequences)
        ids = sequences.ids[: sequences.offsets[-1]]
        moves, numbers = np.unique(~ids[ids < 0], return_inverse=True)  # estimation wants no word that never occurs
        ids[ids < 0] = vocabulary.add(REORDERING_NAMES[move] for move in moves)[numbers]
        yield Sentences(ids, sequences.offsets)


def _copied_singletons(bitext: Bitext, links: Links, as_target: np.ndarray) -> np.ndarray:
    """The source tokens that are linked one to one with the same word. They teach the model what OOV words do."""
    source, target = bitext.source.sentences, bitext.target.sentences
    sources, targets = linked_tokens(bitext, links)
    is_alone = (np.bincount(sources)[sources] == 1) & (np.bincount(targets)[targets] == 1)
    is_copied = np.zeros(len(source.ids), np.bool_)
    is_copied[sources[is_alone & (as_target[source.ids[sources]] == target.ids[targets])]] = True
    return is_copied


def spell_operations(pairs: AlignedPairs) -> SpeltOperations:
    """The operations that generate each pair's words, in order. Those that move the cursor depend on the context."""
    sides = (pairs.source, pairs.source_words), (pairs.target, pairs.target_words)
    most = len(pairs.source.ids) + len(pairs.target.ids)
    letters = sum((words.offsets[1:][side.ids] - words.offsets[side.ids]).sum() for side, words in sides)
    names = Spellings(np.empty(letters + _LONGEST_AFFIXES * most, np.uint8), np.zeros(most + 1, np.int64))
    spelt = SpeltOperations(np.zeros(len(pairs.source.offsets), np.int64), np.empty(most, OPERATION), names)
    cepts = np.empty((2, max(np.diff(side.offsets).max(initial=0) for side, _ in sides)), np.int64)
    count = _spell_all(pairs, _AFFIXES, cepts, spelt)
    return SpeltOperations(spelt.offsets, spelt.operations[:count], Spellings(names.data, names.offsets[: count + 1]))


@kernel
def _spell_all(pairs: AlignedPairs, affixes: Spellings, cepts: np.ndarray, out: SpeltOperations) -> int:
    """Fill `out`, and return the number of operations. `cepts` is workspace."""
    count = 0
    for pair in range(len(out.offsets) - 1):
        first = pairs.source.offsets[pair]
        source = pairs.source.ids[first : pairs.source.offsets[pair + 1]]
        target = pairs.target.ids[pairs.target.offsets[pair] : pairs.target.offsets[pair + 1]]
        source_cepts, target_cepts = cepts[0, : len(source)], cepts[1, : len(target)]
        _find_cepts(pairs.links, pair, source_cepts, target_cepts)
        count = _add_unaligned(pairs.source_words, affixes, source, source_cepts, 0, out, count)
        for cept in range(len(target)):
            if target_cepts[cept] == _UNALIGNED:
                at = _start_operation(affixes, TARGET_ONLY, _UNALIGNED, out, count)
                count = _end_operation(write_word(out.names.data, at, pairs.target_words, target[cept]), out, count)
            kind = GENERATE
            for position in range(len(source) if target_cepts[cept] == cept else 0):
                if source_cepts[position] == cept:
                    kind = COPY if kind == GENERATE and pairs.is_copied[first + position] else kind
                    at = _start_operation(affixes, kind, position, out, count)
                    if kind == GENERATE:
                        at = _write_cept(pairs.target_words, affixes, target, target_cepts, cept, out, at)
                        at = write_word(out.names.data, at, affixes, _TO)
                        at = _write_cept(pairs.source_words, affixes, source, source_cepts, cept, out, at)
                    count, kind = _end_operation(at, out, count), CONTINUE_CEPT
                    count = _add_unaligned(pairs.source_words, affixes, source, source_cepts, position + 1, out, count)
        out.offsets[pair + 1] = count
    return count


@helper
def _find_cepts(links: Links, pair: int, source_cepts: np.ndarray, target_cepts: np.ndarray) -> None:
    """Label each word with the first target position that links connect it to, or as _UNALIGNED."""
    for cepts in (source_cepts, target_cepts):
        for position in range(len(cepts)):
            cepts[position] = _UNALIGNED
    for link in range(links.offsets[pair], links.offsets[pair + 1]):
        source_cepts[links.source[link]] = target_cepts[links.target[link]] = links.target[link]
    is_settled = False
    while not is_settled:
        is_settled = True
        for link in range(links.offsets[pair], links.offsets[pair + 1]):
            source, target = links.source[link], links.target[link]
            is_settled &= source_cepts[source] == target_cepts[target]
            source_cepts[source] = target_cepts[target] = min(source_cepts[source], target_cepts[target])


@helper
def _add_unaligned(
    words: Spellings,
    affixes: Spellings,
    source: np.ndarray,
    cepts: np.ndarray,
    start: int,
    out: SpeltOperations,
    count: int,
) -> int:
    """Unaligned source words are generated as soon as the cursor reaches them."""
    while start < len(source) and cepts[start] == _UNALIGNED:
        at = _start_operation(affixes, SOURCE_ONLY, start, out, count)
        count, start = _end_operation(write_word(out.names.data, at, words, source[start]), out, count), start + 1
    return count


@inline_helper
def _start_operation(affixes: Spellings, kind: int, position: int, out: SpeltOperations, count: int) -> int:
    out.operations[count].kind, out.operations[count].position = kind, position
    return write_word(out.names.data, out.names.offsets[count], affixes, kind)


@inline_helper
def _end_operation(at: int, out: SpeltOperations, count: int) -> int:
    out.names.offsets[count + 1] = at
    return count + 1


@helper
def _write_cept(
    words: Spellings, affixes: Spellings, side: np.ndarray, cepts: np.ndarray, cept: int, out: SpeltOperations, at: int
) -> int:
    start = at
    for position in range(len(side)):
        if cepts[position] == cept:
            at = write_word(out.names.data, at, affixes, _JOINER) if at > start else at
            at = write_word(out.names.data, at, words, side[position])
    return at


@inline_helper
def cursor_moves(
    cursor: int, is_covered: bool, frontier: int, position: int, gap_start: int, gaps: int
) -> tuple[int, int, int, int]:
    """The operations that take the cursor to another, uncovered position; each an index of REORDERING_NAMES or -1.

    `is_covered` is of the word at the cursor, and `frontier` is the end of the rightmost covered word. `position` is in
    a run of uncovered words from `gap_start`, which is the `gaps`-th such run to the left of the frontier.
    """
    leaves_gap = not is_covered and (cursor < frontier or cursor < position)
    jumps_forward = cursor < position and cursor < frontier
    skips = position > gap_start and (cursor < frontier or position < frontier)
    return (
        INSERT_GAP if leaves_gap else -1,
        JUMP_FORWARD if jumps_forward else -1,
        JUMP_FORWARD + min(gaps, MOST_GAPS) if position < frontier else -1,
        INSERT_GAP if skips else -1,
    )


@kernel
def _add_reordering(spelt: SpeltOperations, covered: np.ndarray, out: Sentences) -> None:
    """Fill `out` with each pair's whole sequence of operations. `covered` is workspace, all false.

    A move of the cursor is written as the complement of its index in REORDERING_NAMES.
    """
    count = 0
    for pair in range(len(spelt.offsets) - 1):
        cursor = frontier = 0
        for operation in spelt.operations[spelt.offsets[pair] : spelt.offsets[pair + 1]]:
            if operation.kind != TARGET_ONLY:
                position = to_int64(operation.position)
                if position != cursor:
                    gap_start, gaps = _find_gap(covered, frontier, position)
                    for move in cursor_moves(cursor, covered[cursor], frontier, position, gap_start, gaps):
                        if move >= 0:
                            out.ids[count], count = ~move, count + 1
                covered[position], cursor, frontier = True, position + 1, max(frontier, position + 1)
            out.ids[count], count = operation.word, count + 1
        out.offsets[pair + 1] = count
        for position in range(frontier):
            covered[position] = False


@inline_helper
def _find_gap(covered: np.ndarray, frontier: int, position: int) -> tuple[int, int]:
    """The last two arguments of `cursor_moves`."""
    start, gaps = position, 0
    while start > 0 and not covered[start - 1]:
        start -= 1
    for word in range(start, frontier - 1):
        gaps += covered[word + 1] and not covered[word]
    return start, gaps
