"""Several rule tables as one: their linear interpolation, their fill-up, or the rules that all of them have.

Interpolation mixes the tables' translation probabilities (Foster and Kuhn, "Mixture-Model Adaptation for SMT", 2007).
Fill-up takes each rule from the first table that has it (Bisazza, Ruiz and Federico, "Fill-up versus Interpolation
Methods for Phrase-based SMT Adaptation", 2011). Both add scores that say where a rule comes from, for tuning to weigh.

The tables are read together, for some first source words at a time, so the result need not fit in memory.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.ragged import offsets_of, ranges_of_size, row_numbers, runs_of
from smtflow.grammar.batch import RuleBatch, join_batches, select_rules, sorted_by_source
from smtflow.grammar.rules import ROOT, SOURCE_GAP_S, SOURCE_GIVEN_TARGET, TARGET_GIVEN_SOURCE, trie_parents
from smtflow.grammar.store import RuleStore, write_store
from smtflow.text.corpus import Bitext, Sentences
from smtflow.text.vocabulary import Vocabulary

_RULES_AT_A_TIME = 1 << 19
_PROBABILITIES = [SOURCE_GIVEN_TARGET, TARGET_GIVEN_SOURCE]
_NO_SYMBOL = np.iinfo(np.int32).min

_LONGEST_DEV_PHRASE = 3
_LEAST_PROBABILITY = 0.005
"""Less likely translations are left out when a table is judged on the dev set. They are most of its rules."""
_EM_ITERATIONS = 100
_LEAST_WEIGHT = 0.01


class _SharedTable:
    """One of the tables, with its words numbered as in the vocabularies that all of them share."""

    def __init__(self, store: RuleStore, source_words: Vocabulary, target_words: Vocabulary) -> None:
        self.rules = rules = store.rules
        self._source_ids = source_words.add(store.source_words.words)
        self._target_ids = target_words.add(store.target_words.words)
        self._parents, starts, counts = trie_parents(rules), rules.first_rules.unpacked(), rules.rule_counts.unpacked()
        by_first_rule = np.argsort(starts, kind="stable")
        self._nodes = np.repeat(by_first_rule, counts[by_first_rule])
        first_level = np.arange(*rules.child_offsets.take(np.array([ROOT, ROOT + 1])))
        self.first_symbols = _renumbered(rules.node_symbols.take(first_level), self._source_ids) - SOURCE_GAP_S
        """Counted from the lowest nonterminal. With each, the next two arrays give the rules that start with it."""
        self.starts, self.sizes = starts[first_level], np.diff(starts[first_level], append=len(store))

    def batch(self, numbers: np.ndarray) -> RuleBatch:
        rules, rows = self.rules, self.rules.score_rows.take(numbers)
        target_offsets, targets = rules.targets_of(numbers)
        return RuleBatch(
            *self._sources(self._nodes[numbers]),
            target_offsets,
            _renumbered(targets, self._target_ids),
            *rules.links_of(numbers),
            rules.labels[rows],
            rules.scores_of(numbers),
            rules.reordering_of(numbers),
            rules.counts[rows],
        )

    def _sources(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        symbols = [np.full(len(nodes), _NO_SYMBOL)]
        while (nodes != ROOT).any():
            symbols.insert(0, np.where(nodes == ROOT, _NO_SYMBOL, self.rules.node_symbols.take(nodes)))
            nodes = self._parents[nodes]
        matrix = np.column_stack(symbols)
        is_symbol = matrix != _NO_SYMBOL
        return offsets_of(is_symbol.sum(axis=1)), _renumbered(matrix[is_symbol], self._source_ids)


def _renumbered(symbols: np.ndarray, ids: np.ndarray) -> np.ndarray:
    """Nonterminals stay as they are."""
    return np.where(symbols >= 0, ids[np.maximum(symbols, 0)], symbols).astype(np.int32)


def _ids_of(offsets: np.ndarray, symbols: np.ndarray, known: Vocabulary) -> np.ndarray:
    """A number for each distinct sequence of `int32` symbols."""
    return known.add_spans(symbols.view(np.uint8), 4 * offsets[:-1], 4 * offsets[1:]).astype(np.int64)


class _RulesSideBySide(NamedTuple):
    batches: list[RuleBatch]
    """Each table's rules."""
    places: np.ndarray
    """(distinct rules, tables): where the rule is in each table's batch, or -1."""

    @property
    def is_in(self) -> np.ndarray:
        return self.places >= 0

    def taken_from(self, tables: np.ndarray) -> RuleBatch:
        """Each distinct rule as the given table has it."""
        starts = offsets_of([len(batch.labels) for batch in self.batches])
        return select_rules(join_batches(self.batches), starts[tables] + self.places[np.arange(len(tables)), tables])

    def stacked(self, field: str) -> np.ndarray:
        """(distinct rules, tables, columns), with zeros where a table lacks the rule."""
        padded = (np.pad(getattr(batch, field), ((0, 1), (0, 0))) for batch in self.batches)
        return np.stack([values[places] for values, places in zip(padded, self.places.T, strict=True)], axis=1)


class RuleTables:
    def __init__(self, stores: Sequence[RuleStore]) -> None:
        self.source_words, self.target_words, self.hierarchical = Vocabulary(), Vocabulary(), stores[0].hierarchical
        self._tables = [_SharedTable(store, self.source_words, self.target_words) for store in stores]

    def write(self, path: StrPath, weights: Sequence[float] | None) -> int:
        """Store the interpolation with these weights or, without any, the fill-up. Returns its number of rules."""
        combine = _filled_up if weights is None else partial(_interpolated, np.array(weights))
        return write_store(path, self._combined(combine), self.source_words, self.target_words, self.hierarchical)

    def intersection(self) -> RuleStore:
        """The rules that all tables have, with all their scores side by side, and the rest from the first table."""
        if not (batches := list(self._combined(_intersected))):
            raise InputError("the tables of one decoding path have no rule in common; give each a path of its own")
        return RuleStore.from_batch(join_batches(batches), self.source_words, self.target_words, self.hierarchical)

    def weights_for(self, dev: Bitext) -> list[float]:
        """The mixture under which the dev set's source phrases most likely become phrases of their references.

        That needs no alignment of the dev set. The weights are found by EM.
        """
        known_sources, known_targets, sentences = Vocabulary(), Vocabulary(), len(dev.source)
        source_lines, sources = _phrases(
            dev.source.vocabulary.ids_in(self.source_words), dev.source.sentences, known_sources
        )
        target_lines, targets = _phrases(
            dev.target.vocabulary.ids_in(self.target_words), dev.target.sentences, known_targets
        )
        in_references = np.unique(targets * sentences + target_lines)
        likelihoods = np.zeros((len(sources), len(self._tables)))
        for batches in self._batches():
            for table, batch in enumerate(batches):
                probabilities = np.exp(batch.scores[:, TARGET_GIVEN_SOURCE])
                rule_sources = _found(batch.source_offsets, batch.sources, known_sources)
                rule_targets = _found(batch.target_offsets, batch.targets, known_targets)
                kept = np.flatnonzero((rule_sources >= 0) & (rule_targets >= 0) & (probabilities >= _LEAST_PROBABILITY))
                kept = kept[np.argsort(rule_sources[kept], kind="stable")]
                firsts, ends = (np.searchsorted(rule_sources[kept], sources, side) for side in ("left", "right"))
                offsets, rules = runs_of(firsts, ends - firsts)
                phrases, rules = row_numbers(offsets), kept[rules]
                is_right = np.isin(rule_targets[rules] * sentences + source_lines[phrases], in_references)
                likelihoods[:, table] += np.bincount(phrases, probabilities[rules] * is_right, len(sources))
        return mixture_weights(likelihoods[likelihoods.any(axis=1)]).tolist()

    def _batches(self) -> Iterator[list[RuleBatch]]:
        """Each table's rules for some first symbols, in the order of those."""
        symbols = len(self.source_words) - SOURCE_GAP_S
        sizes = sum(np.bincount(table.first_symbols, table.sizes, symbols) for table in self._tables)
        for first, end in ranges_of_size(offsets_of(sizes), _RULES_AT_A_TIME):
            chosen = ((first <= table.first_symbols) & (table.first_symbols < end) for table in self._tables)
            yield [
                table.batch(runs_of(table.starts[is_chosen], table.sizes[is_chosen])[1])
                for table, is_chosen in zip(self._tables, chosen, strict=True)
            ]

    def _combined(self, combine: Callable[[_RulesSideBySide], RuleBatch]) -> Iterator[RuleBatch]:
        for batches in self._batches():
            sources, targets = Vocabulary(), Vocabulary()
            keys = [
                _ids_of(batch.source_offsets, batch.sources, sources) << 32
                | _ids_of(batch.target_offsets, batch.targets, targets)
                for batch in batches
            ]
            distinct = np.unique(np.concatenate(keys))
            places = np.full((len(distinct), len(batches)), -1)
            for table, some_keys in enumerate(keys):
                places[np.searchsorted(distinct, some_keys), table] = np.arange(len(some_keys))
            if len((combined := combine(_RulesSideBySide(batches, places))).labels):
                yield sorted_by_source(combined)


def _filled_up(matched: _RulesSideBySide) -> RuleBatch:
    """Each table after the first gets a score, which is -1 for the rules that were taken from it."""
    tables = matched.is_in.argmax(axis=1)
    batch, origins = matched.taken_from(tables), tables[:, None] == np.arange(1, len(matched.batches))
    return batch._replace(scores=np.concatenate([batch.scores, -origins.astype(np.float32)], axis=1))


def _interpolated(weights: np.ndarray, matched: _RulesSideBySide) -> RuleBatch:
    """Each table gets a score, which is -1 for the rules that it lacks.

    A table that lacks a rule gives it no probability, and says nothing of its other scores. So those are averaged over
    the tables that have it, each by its share of p(target|source).
    """
    scores = matched.stacked("scores")
    probabilities = np.exp(scores[:, :, _PROBABILITIES], dtype=np.float64) * (weights * matched.is_in)[:, :, None]
    shares = probabilities[:, :, 1:] / probabilities[:, :, 1:].sum(axis=1, keepdims=True)
    mixed = (shares * scores).sum(axis=1)
    mixed[:, _PROBABILITIES] = np.log(probabilities.sum(axis=1))
    return matched.taken_from(shares[:, :, 0].argmax(axis=1))._replace(
        scores=np.concatenate([mixed, matched.is_in - 1], axis=1, dtype=np.float32),
        reordering=np.log((shares * np.exp(matched.stacked("reordering"))).sum(axis=1), dtype=np.float32),
    )


def _intersected(matched: _RulesSideBySide) -> RuleBatch:
    places = matched.places[matched.is_in.all(axis=1)]
    scores = [batch.scores[rules] for batch, rules in zip(matched.batches, places.T, strict=True)]
    return select_rules(matched.batches[0], places[:, 0])._replace(scores=np.concatenate(scores, axis=1))


def _phrases(ids: np.ndarray, sentences: Sentences, known: Vocabulary) -> tuple[np.ndarray, np.ndarray]:
    """For each short span of the sentences: its line, and the number that its words get in `known`."""
    lines, lengths = row_numbers(sentences.offsets), np.arange(1, _LONGEST_DEV_PHRASE + 1)
    starts, lasts = np.nonzero(np.arange(len(lines))[:, None] + lengths <= sentences.offsets[lines + 1, None])
    offsets, tokens = runs_of(starts, lengths[lasts])
    # An unknown word must not look like a nonterminal.
    symbols = np.where(ids < 0, _NO_SYMBOL, ids).astype(np.int32)[sentences.ids[tokens]]
    return lines[starts], _ids_of(offsets, symbols, known)


def _found(offsets: np.ndarray, symbols: np.ndarray, known: Vocabulary) -> np.ndarray:
    return known.find_spans(symbols.view(np.uint8), 4 * offsets[:-1], 4 * offsets[1:]).astype(np.int64)


def mixture_weights(likelihoods: np.ndarray) -> np.ndarray:
    """The weights that make events most likely, given each one's likelihood (events, components). None is near 0."""
    weights = np.full(likelihoods.shape[1], 1 / likelihoods.shape[1])
    for _ in range(_EM_ITERATIONS if len(likelihoods) else 0):
        weights = weights * (likelihoods / (likelihoods @ weights)[:, None]).mean(axis=0)
    weights = np.maximum(weights, _LEAST_WEIGHT)
    return weights / weights.sum()
