"""The tree search behind the Decoder."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, select_rows
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.lm.language_models import LanguageModels
from smtflow.decode.lm.neural_scoring import neural_for, stand_in_weights
from smtflow.decode.options import concatenate_options, set_feature
from smtflow.decode.search.beam import Beam, Items, Limits
from smtflow.decode.search.hypergraph import Hypergraph, Options
from smtflow.decode.search.interface import Search
from smtflow.decode.search.trimming import trimmed
from smtflow.decode.tree.batch import Batch, TreeTable, unlinked_options
from smtflow.decode.tree.lattice import MORE_COLUMNS, START, Offers, Progress, fill_lattice, spell_edges
from smtflow.decode.tree.matching import Matches
from smtflow.decode.tree.model import Forest, Markov, Model, PartStates, forest_of
from smtflow.decode.tree.stack import ENTRY, NO_ARC, Stacks
from smtflow.grammar.tree.fragments import GAP_PART
from smtflow.grammar.tree.store import GIVEN_LABEL
from smtflow.kernels.hashing import new_table
from smtflow.lm.ngram import load_lm
from smtflow.lm.query import NO_CONTEXT
from smtflow.text.markers import UNKNOWN_WORD

_SITES, _SITE_SCORES = 1 << 11, 1 << 18


class _Plan(NamedTuple):
    matches: list[Matches]
    model: Model
    options: Options
    states: PartStates
    weights: np.ndarray


class TreeSearch(Search):
    def __init__(self, config: DecoderConfig, models: LanguageModels) -> None:
        super().__init__(config, models)
        self._table = TreeTable(config, models)
        self._markov = None
        for feature in config.of_kind(kinds.RULE_MARKOV):
            self._markov = load_lm(feature.model)
            self._rule_ids = self._markov.ids_of(self._table.grammar.minimal_rules)
            if (self._rule_ids == UNKNOWN_WORD).any():
                raise InputError("is not this grammar's rule Markov model; extract the two together", feature.path)

    def prepare(self, sentences: Sequence[str], threads: int | None) -> Batch:
        return self._table.match_batch(sentences)

    def plan(self, batch: Batch, weights: np.ndarray) -> _Plan:
        # The table limit comes before any context, so a rule's probability under its label stands in for Markov's.
        choosing = weights.copy()
        choosing[self._table.columns.start + GIVEN_LABEL] += self.config.layout.weight_of(kinds.RULE_MARKOV, weights)
        choice, defaults = batch.candidates.choose(choosing), batch.default_rules
        options = concatenate_options([choice.options, defaults])
        model = Model(
            np.concatenate([choice.offsets, len(choice.rules) + 1 + np.arange(len(defaults.features))]),
            np.einsum("ij,j->i", options.features, weights),
            options.symbol_offsets,
            options.symbols,
            self.models.word_ids,
            self.models.tables,
            weights[self.models.columns],
            self._markov_of(choice.rules, np.diff(offsets_of(defaults.symbols < 0)[defaults.symbol_offsets]), weights),
            float(stand_in_weights(self.models, weights).sum()),
        )
        return _Plan(batch.matches, model, options, PartStates.empty(model), weights)

    def _markov_of(self, rules: np.ndarray, default_gaps: np.ndarray, weights: np.ndarray) -> Markov:
        """For these rules of the store, and then for default rules, each of which is one rule that was never seen."""
        if self._markov is None:
            unused = self.models.tables[0]._replace(begin_state=NO_CONTEXT)
            no_parts = np.zeros(len(rules) + len(default_gaps) + 1, np.int64)
            return Markov(unused, 0.0, no_parts, np.empty(0, np.int32), np.empty(0, np.uint8), np.empty(0, np.float32))
        grammar = self._table.grammar
        positions, offsets = select_rows(grammar.part_offsets, rules)
        parts, default_offsets = grammar.parts[positions], offsets_of(default_gaps + 1)
        default_parts = np.full(default_offsets[-1], GAP_PART, np.int32)
        default_parts[default_offsets[:-1]] = UNKNOWN_WORD
        unseen = np.full(len(default_gaps), self._markov.tables.arcs[UNKNOWN_WORD]["score"])
        return Markov(
            self._markov.tables,
            float(weights[self.config.layout.column_of(kinds.RULE_MARKOV)]),
            np.concatenate([offsets, offsets[-1] + default_offsets[1:]]),
            np.concatenate([np.where(parts == GAP_PART, parts, self._rule_ids[parts]), default_parts]),
            np.concatenate([grammar.owners[positions], np.zeros(len(default_parts), np.uint8)]),
            np.concatenate([grammar.label_scores[parts[offsets[:-1]]], unseen]),
        )

    def hypergraphs(self, plan: _Plan, sentences: range, alternatives: bool) -> Iterator[Hypergraph]:
        limits, state_size = Limits.of(self.config.search, alternatives), len(self.models.tables) + MORE_COLUMNS
        states = PartStates(*map(np.zeros_like, plan.states))
        forests = [forest_of(plan.model, plan.matches[number], states) for number in sentences]
        beam, items = Beam.empty(limits.candidates, limits, state_size), Items.empty(limits, state_size)
        room, offers = len(items.edges), _new_offers(forests, limits)
        stacks = Stacks(np.empty(room, ENTRY), np.empty(room, np.int64), np.empty(room), states)
        with neural_for(self.models, self.models.neural_ids, plan.weights) as neural:
            for forest in forests:
                done = fill_lattice(plan.model, neural, limits, forest, items, stacks, beam, offers, START)
                while done.bins <= forest.size:
                    items, stacks = items.enlarged(), stacks.enlarged()
                    done = fill_lattice(plan.model, neural, limits, forest, items, stacks, beam, offers, done)
                yield self._lattice(plan, forest, items, stacks, done)

    def _lattice(self, plan: _Plan, forest: Forest, items: Items, stacks: Stacks, done: Progress) -> Hypergraph:
        """Give each edge that a translation uses an option of its own: its rule's features, and the words scanned."""
        edges = items.edges[: done.edges]
        edges["start"] = edges["first_tail"]
        edges, node_count, _ = trimmed(edges, done.items, plan.options)
        offsets, words = np.zeros(len(edges) + 1, np.int64), np.empty(4 * len(edges), np.int32)
        spell_edges(plan.model, forest, stacks, done.entries, edges, offsets, words)
        if offsets[-1] > len(words):
            words = np.empty(offsets[-1], np.int32)
            spell_edges(plan.model, forest, stacks, done.entries, edges, offsets, words)
        features = np.zeros((len(edges), self.config.layout.width), np.float32)
        has_rule = edges["option"] != NO_ARC
        features[has_rule] = plan.options.features[forest.arcs["option"][edges["option"][has_rule]]]
        set_feature(self.config, features, kinds.RULE_MARKOV, edges["note"])
        edges["option"], edges["start"] = np.arange(len(edges)), 0
        return Hypergraph(edges, node_count, unlinked_options(offsets, words[: offsets[-1]], features))


def _new_offers(forests: list[Forest], limits: Limits) -> Offers:
    shape = (1 + max(forest.arcs["covered"].max(initial=0) for forest in forests), limits.candidates)
    site_scores = np.empty(max(_SITE_SCORES, *(len(forest.arcs) for forest in forests)))
    sizes, site_sizes = np.zeros(shape[0], np.int64), np.zeros(2, np.int64)
    return Offers(np.empty(shape), np.empty(shape, np.int64), sizes, new_table(_SITES), site_scores, site_sizes)
