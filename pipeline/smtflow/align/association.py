"""Aligners that only count in how many sentence pairs two words occur together.

`heuristic` links each word `f` to the `e` with the highest `c(e,f) / (c(e) c(f))` (Peng's report).

`cla` is competitive linking (Melamed 2000) with the score `−log P_cooc + k log P_pos` of Chen and Federico, who leave
both terms open. Here `−log P_cooc` is the log-likelihood ratio of the two words' occurrences against independence, and
`P_pos = (1 − Δ)²` is the chance that two random positions lie further apart than theirs, as shares Δ of a sentence.
The best pair of words is linked, all that share a word with it are dropped, and so on while scores are positive.
"""

import functools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from smtflow.align.method import WORST_SCORE, Alignment, links_of_columns, vocabularies_of
from smtflow.align.models.ibm1 import best_columns
from smtflow.align.models.interface import MIN_PROBABILITY
from smtflow.align.settings import DIRECTIONS, AlignSettings, Direction, oriented
from smtflow.align.symmetrize import symmetrize
from smtflow.align.ttable.cells import SlotValues, make_batch
from smtflow.align.ttable.cooccurrence import Chunk, PairTable
from smtflow.align.ttable.sparse_rows import row_of_entries, transposed
from smtflow.align.ttable.translation_table import PairValues, stored_array
from smtflow.core.ragged import row_numbers
from smtflow.core.storage import Stored
from smtflow.core.threads import ordered_map
from smtflow.kernels.heap import heap_pop, heap_push
from smtflow.kernels.jit import inline_helper, kernel
from smtflow.text.corpus import Corpus
from smtflow.text.vocabulary import Vocabulary


class AssociationLinker:
    """A pair's scores are Model 1's with `c(e,f) / c(e)` for `t(f|e)`, whose best links are also the heuristic's."""

    def __init__(
        self,
        vocabularies: tuple[Vocabulary, Vocabulary],
        method: str,
        together: PairValues,
        alone: tuple[np.ndarray, np.ndarray],
        pair_count: int,
    ) -> None:
        self._vocabularies, self._method = vocabularies, method
        self._together, self._alone, self._pair_count = together, alone, pair_count

    @classmethod
    def train(cls, table: PairTable, settings: AlignSettings) -> "AssociationLinker":
        together, last_seen, pair_count = np.zeros(len(table), np.int64), np.full(len(table), -1), 0
        for chunk in table.chunks():
            _count_once_a_pair(chunk, pair_count, last_seen, together)
            pair_count += len(chunk.slot_offsets) - 1
        source, target = map(_sentence_counts if settings.method == "cla" else Corpus.word_counts, table.bitext)
        counts = PairValues(table.by_source, together.astype(np.float32))
        return cls(vocabularies_of(table.bitext), settings.method, counts, (source, target), pair_count)

    def translations(self, direction: Direction) -> PairValues:
        """Each given word's associations, as shares of their sum."""
        rows = self._together.rows
        values = self._associations(self._together.values, *self._counts_alone(row_of_entries(rows), rows.words))
        if direction == "forward":
            rows, origins = transposed(rows, len(self._alone[1]))
            values = values[origins]
        given = row_of_entries(rows)
        shares = values / np.maximum(np.bincount(given, values), MIN_PROBABILITY)[given]
        return PairValues(rows, shares.astype(np.float32))

    def link(
        self,
        tables: Iterable[PairTable],
        vocabularies: tuple[Vocabulary, Vocabulary],
        settings: AlignSettings,
        threads: int | None,
    ) -> Iterator[Alignment]:
        own_ids = [new.ids_in(own) for new, own in zip(vocabularies, self._vocabularies, strict=True)]
        for table in tables:
            words = [ids[side] for ids, side in zip(own_ids, table.pairs(), strict=True)]
            together, alone = self._together.of(*words), self._counts_alone(*words)
            shares = {
                direction: SlotValues(
                    np.maximum(together / oriented(alone, direction)[1], MIN_PROBABILITY, dtype=np.float32),
                    np.full(len(oriented(vocabularies, direction)[0]), MIN_PROBABILITY, np.float32),
                )
                for direction in DIRECTIONS
            }
            link_chunk = functools.partial(self._link_chunk, shares, self._associations(together, *alone), settings)
            yield from ordered_map(link_chunk, table.chunks(), threads)

    def to_arrays(self) -> dict[str, np.ndarray]:
        counts = {"source.counts": self._alone[0], "target.counts": self._alone[1]}
        return self._together.to_arrays("together") | counts | {"pair_count": np.array([self._pair_count])}

    @classmethod
    def from_stored(
        cls, stored: Stored, vocabularies: tuple[Vocabulary, Vocabulary], settings: AlignSettings
    ) -> "AssociationLinker":
        sizes = len(vocabularies[0]), len(vocabularies[1])
        source = stored_array(stored, "source.counts", np.int64, sizes[:1])
        target = stored_array(stored, "target.counts", np.int64, sizes[1:])
        pair_count = int(stored_array(stored, "pair_count", np.int64, (1,))[0])
        together = PairValues.from_stored(stored, "together", *sizes)
        return cls(vocabularies, settings.method, together, (source, target), pair_count)

    def _counts_alone(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """An unknown word is never together with another, so any positive count will do for it."""
        source, target = (
            np.maximum(counts[words], 1) if len(counts) else np.ones(len(words), np.int64)
            for counts, words in zip(self._alone, (sources, targets), strict=True)
        )
        return source, target

    def _associations(self, together: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        if self._method == "heuristic":
            return together / sources / targets
        return _log_likelihood_ratios(together, sources, targets, self._pair_count)

    def _link_chunk(
        self, shares: dict[Direction, SlotValues], associations: np.ndarray, settings: AlignSettings, chunk: Chunk
    ) -> Alignment:
        links, scores = [], []
        for direction, generated in zip(DIRECTIONS, (chunk.source, chunk.target), strict=True):
            columns, log_probabilities = best_columns(make_batch(chunk, direction, shares[direction]))
            links.append(links_of_columns(columns, generated, direction))
            scores.append(np.maximum(log_probabilities / np.diff(generated.offsets), WORST_SCORE))
        if self._method == "cla":
            columns = np.zeros(len(chunk.source.ids), np.int32)
            _link_competitively(chunk, associations, float(settings.position_weight), columns)
            links = [links_of_columns(columns, chunk.source, "forward")] * 2
        assert settings.symmetrize != "posterior"
        forward, reverse = links
        return Alignment(symmetrize(forward, reverse, settings.symmetrize), forward, reverse, np.stack(scores, axis=1))


def _sentence_counts(corpus: Corpus) -> np.ndarray:
    """In how many sentences each word occurs."""
    words = max(len(corpus.vocabulary), 1)
    keys = np.sort(row_numbers(corpus.sentences.offsets) * words + corpus.sentences.ids)
    return np.bincount(keys[np.diff(keys, prepend=-1) > 0] % words, minlength=len(corpus.vocabulary))


@kernel
def _count_once_a_pair(chunk: Chunk, first_pair: int, last_seen: np.ndarray, together: np.ndarray) -> None:
    for pair in range(len(chunk.slot_offsets) - 1):
        for slot in chunk.slots[chunk.slot_offsets[pair] : chunk.slot_offsets[pair + 1]]:
            together[slot] += last_seen[slot] != first_pair + pair
            last_seen[slot] = first_pair + pair


@inline_helper
def _surprise(seen: float, expected: float) -> float:
    return seen * math.log(seen / expected) if seen > 0 else 0.0


@kernel
def _log_likelihood_ratios(together: np.ndarray, sources: np.ndarray, targets: np.ndarray, total: int) -> np.ndarray:
    """Dunning's G²/2 of each pair's 2 × 2 table, or 0 for words that meet no more often than by chance."""
    ratios = np.zeros(len(together))
    for pair in range(len(ratios)):
        both, source, target = np.float64(together[pair]), sources[pair], targets[pair]
        chance = source / total * target
        if both > chance:
            ratios[pair] = (
                _surprise(both, chance)
                + _surprise(source - both, source - chance)
                + _surprise(target - both, target - chance)
                + _surprise(total - source - target + both, total - source - target + chance)
            )
    return ratios


@kernel
def _link_competitively(chunk: Chunk, associations: np.ndarray, position_weight: float, columns: np.ndarray) -> None:
    """Give each source word that wins a link its target's position plus one."""
    scores, cells = np.empty(len(chunk.slots)), np.empty(len(chunk.slots), np.int64)
    is_taken = np.zeros(len(chunk.target.ids), np.bool_)
    for pair in range(len(chunk.slot_offsets) - 1):
        first_source, first_target = chunk.source.offsets[pair], chunk.target.offsets[pair]
        sources, targets = chunk.source.offsets[pair + 1] - first_source, chunk.target.offsets[pair + 1] - first_target
        size = 0
        for source in range(sources):
            for target in range(targets):
                distance = abs((source + 0.5) / sources - (target + 0.5) / targets)
                association = associations[chunk.slots[chunk.slot_offsets[pair] + source * targets + target]]
                score = association + position_weight * 2 * math.log(1 - distance)
                if score > 0:
                    size = heap_push(scores, cells, size, score, source * targets + target)
        links_left = min(sources, targets)
        while size > 0 and links_left > 0:
            source, target = divmod(cells[0], targets)
            size = heap_pop(scores, cells, size)
            if columns[first_source + source] == 0 and not is_taken[first_target + target]:
                columns[first_source + source], is_taken[first_target + target] = target + 1, True
                links_left -= 1
