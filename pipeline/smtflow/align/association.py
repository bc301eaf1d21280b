"""Two aligners that use an association score between words, from co-occurrence counts alone, in place of EM.

`heuristic` links each word `f` to the `e` with the highest `c(e,f) / (c(e) c(f))`, as in Peng's report "Word Alignment
Implementation".

`cla` is competitive linking (Melamed 2000, "Models of Translational Equivalence among Words"). It links the word pair
with the best score, drops all pairs that share a word with it, and repeats while scores are positive. The score is
`−log P_cooc + k log P_pos`, from Chen and Federico's "Improving Phrase-Based Statistical Translation through
Combination of Word Alignments", whose slides define neither term. We take the log-likelihood ratio (Dunning 1993) for
`−log P_cooc`. `P_pos` is `(1 − Δ)²`, the probability that two random relative positions differ by more than the words'
difference Δ.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from smtflow.align.method import WORST_SCORE, Alignment, Linker, TrainingTask, links_of_columns, vocabularies_of
from smtflow.align.models.ibm12 import model1_viterbi
from smtflow.align.models.interface import MIN_PROBABILITY
from smtflow.align.settings import DIRECTIONS, AlignSettings, Direction, oriented
from smtflow.align.symmetrize import symmetrize
from smtflow.align.ttable.cells import SlotValues, make_batch
from smtflow.align.ttable.cooccurrence import BitextChunk, CooccurrenceTable, cooccurrence_tables
from smtflow.align.ttable.sparse_rows import row_of_entries, transposed
from smtflow.align.ttable.translation_table import PairValues, stored_array
from smtflow.core.ragged import row_numbers
from smtflow.core.resources import ordered_map
from smtflow.core.storage import Stored
from smtflow.kernels.heap import heap_pop, heap_push
from smtflow.kernels.jit import inline_helper, kernel
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.vocabulary import Vocabulary


class AssociationLinker(Linker):
    """The methods `heuristic` and `cla`.

    `joint_counts` says how many sentence pairs hold each pair of words. `word_counts` counts each source and target
    word: its sentences for `cla`, and its tokens for `heuristic`.

    Neither method is a probability model. A sentence pair is scored by Model 1 with `c(e,f) / c(e)` as `t(f|e)`. The
    Viterbi alignment of that model is also the heuristic's, since `c(f)` is the same for every `e`.
    """

    def __init__(
        self,
        vocabularies: tuple[Vocabulary, Vocabulary],
        method: str,
        joint_counts: PairValues,
        word_counts: tuple[np.ndarray, np.ndarray],
        pair_count: int,
    ) -> None:
        self._vocabularies, self._method = vocabularies, method
        self._joint_counts, self._word_counts, self._pair_count = joint_counts, word_counts, pair_count

    @classmethod
    def train(cls, task: TrainingTask) -> "AssociationLinker":
        table, settings = CooccurrenceTable(task.bitext, task.memory_mb), task.settings
        together, last_seen, pair_count = np.zeros(len(table), np.int64), np.full(len(table), -1), 0
        for chunk in table.chunks():
            _count_cooccurrences(chunk, pair_count, last_seen, together)
            pair_count += len(chunk.slot_offsets) - 1
        source, target = map(_sentence_counts if settings.method == "cla" else Corpus.word_counts, table.bitext)
        counts = PairValues(table.by_source, together.astype(np.float32))
        return cls(vocabularies_of(table.bitext), settings.method, counts, (source, target), pair_count)

    def diagnostics(self) -> dict[str, Any]:
        """Counting leaves nothing to report."""
        return {}

    def translations(self, direction: Direction) -> PairValues:
        """Each given word's association scores, normalised to sum to one."""
        rows = self._joint_counts.rows
        values = self._associations(self._joint_counts.values, *self._counts_of(row_of_entries(rows), rows.words))
        if direction == "forward":
            rows, origins = transposed(rows, len(self._word_counts[1]))
            values = values[origins]
        given = row_of_entries(rows)
        probabilities = values / np.maximum(np.bincount(given, values), MIN_PROBABILITY)[given]
        return PairValues(rows, probabilities.astype(np.float32))

    def link(self, bitext: Bitext, settings: AlignSettings, threads: int | None) -> Iterator[Alignment]:
        vocabularies = vocabularies_of(bitext)
        own_ids = [new.ids_in(own) for new, own in zip(vocabularies, self._vocabularies, strict=True)]
        for table in cooccurrence_tables(bitext):
            words = [ids[side] for ids, side in zip(own_ids, table.pairs(), strict=True)]
            together, word_counts = self._joint_counts.of(*words), self._counts_of(*words)
            probabilities = {
                direction: SlotValues(
                    np.maximum(together / oriented(word_counts, direction)[1], MIN_PROBABILITY, dtype=np.float32),
                    np.full(len(oriented(vocabularies, direction)[0]), MIN_PROBABILITY, np.float32),
                )
                for direction in DIRECTIONS
            }
            link_chunk = functools.partial(
                self._link_chunk, probabilities, self._associations(together, *word_counts), settings
            )
            yield from ordered_map(link_chunk, table.chunks(), threads)

    def to_arrays(self) -> dict[str, np.ndarray]:
        counts = {"source.counts": self._word_counts[0], "target.counts": self._word_counts[1]}
        return self._joint_counts.to_arrays("together") | counts | {"pair_count": np.array([self._pair_count])}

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

    def _counts_of(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The counts of these words. An unknown word has no joint counts, so any positive count will do for it."""
        source, target = (
            np.maximum(counts[words], 1) if len(counts) else np.ones(len(words), np.int64)
            for counts, words in zip(self._word_counts, (sources, targets), strict=True)
        )
        return source, target

    def _associations(self, together: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        if self._method == "heuristic":
            return together / sources / targets
        return _log_likelihood_ratios(together, sources, targets, self._pair_count)

    def _link_chunk(
        self,
        probabilities: dict[Direction, SlotValues],
        associations: np.ndarray,
        settings: AlignSettings,
        chunk: BitextChunk,
    ) -> Alignment:
        links, scores = [], []
        for direction, generated in zip(DIRECTIONS, (chunk.source, chunk.target), strict=True):
            columns, log_probabilities = model1_viterbi(make_batch(chunk, direction, probabilities[direction]))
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
def _count_cooccurrences(chunk: BitextChunk, first_pair: int, last_seen: np.ndarray, together: np.ndarray) -> None:
    """Add 1 to a slot's count for each sentence pair that has it. `last_seen` is the last such pair, by slot."""
    for pair in range(len(chunk.slot_offsets) - 1):
        for slot in chunk.slots[chunk.slot_offsets[pair] : chunk.slot_offsets[pair + 1]]:
            together[slot] += last_seen[slot] != first_pair + pair
            last_seen[slot] = first_pair + pair


@inline_helper
def _g2_term(seen: float, expected: float) -> float:
    return seen * math.log(seen / expected) if seen > 0 else 0.0


@kernel
def _log_likelihood_ratios(together: np.ndarray, sources: np.ndarray, targets: np.ndarray, total: int) -> np.ndarray:
    """G²/2 of each word pair's 2 × 2 contingency table, or 0 if the words co-occur no more often than by chance."""
    ratios = np.zeros(len(together))
    for pair in range(len(ratios)):
        both, source, target = np.float64(together[pair]), sources[pair], targets[pair]
        expected = source / total * target
        if both > expected:
            ratios[pair] = (
                _g2_term(both, expected)
                + _g2_term(source - both, source - expected)
                + _g2_term(target - both, target - expected)
                + _g2_term(total - source - target + both, total - source - target + expected)
            )
    return ratios


@kernel
def _link_competitively(
    chunk: BitextChunk, associations: np.ndarray, position_weight: float, columns: np.ndarray
) -> None:
    """Set the zeroed `columns` of each source word that wins a link to its target's position plus one."""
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
