"""The phrase search behind the Decoder: from a batch of sentences to translation options, and on to lattices."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smtflow.bilingual.operations import load_osm
from smtflow.bilingual.word_order import WordOrderModel, load_word_order
from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.core.storage import is_stored
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.constraints import Constraint
from smtflow.decode.decoder import SourceSentence, source_corpus
from smtflow.decode.features import Feature
from smtflow.decode.language_models import LanguageModels, WeightedNeuralLm
from smtflow.decode.options import RuleTable, concatenate_options, empty_options, require_scores_of
from smtflow.decode.phrase.deletion import WordDeletion
from smtflow.decode.phrase.derivation_features import StatefulColumns, add_joint_model_scores, add_order_features
from smtflow.decode.phrase.hypotheses import PhraseModel, PhraseSentence, WorkspacePerThread
from smtflow.decode.phrase.operations import no_osm, weighted_osm
from smtflow.decode.phrase.orientations import BLOCK, ReorderingType
from smtflow.decode.phrase.reordering import ReorderingLimits
from smtflow.decode.phrase.stack_decoding import NO_ROOM_FOR_EDGES, decode_sentence
from smtflow.decode.phrase.translation_options import (
    PhraseMatches,
    PhraseOptions,
    as_aligned_pairs,
    links_of,
    match_phrases,
    weigh_phrases,
)
from smtflow.decode.search.beam import BeamLimits
from smtflow.decode.search.derivations import KBestDerivations
from smtflow.decode.search.hypergraph import EDGE, NO_TAIL, Hypergraph, reachable_part
from smtflow.decode.search.interface import PreparedBatch, Search
from smtflow.grammar.rules import ORIENTATIONS
from smtflow.grammar.store import RuleStore, load_rules
from smtflow.lm.ngram import NgramModel
from smtflow.text.corpus import Sentences


class _WeightedPhrases(NamedTuple):
    matches: PhraseMatches
    models: LanguageModels
    weights: np.ndarray
    phrases: PhraseOptions
    model: PhraseModel
    neural_words: np.ndarray | None
    """The network's id for each target word of the options."""
    joint_inputs: tuple[np.ndarray, np.ndarray] | None
    """For a joint model: the affiliation of each of those words, and its id for each source token."""


class PhraseTables(NamedTuple):
    """A phrase system's models, other than its language models."""

    stores: list[RuleStore]
    """One for each decoding path."""
    osm: NgramModel | None
    word_order: WordOrderModel | None

    @classmethod
    def load(cls, config: DecoderConfig, threads: int | None) -> "PhraseTables":
        osm, word_order = map(config.first_of, (kinds.OSM, kinds.WORD_ORDER))
        stores = [_load_path(path, config, threads) for path in config.decoding_paths]
        operations = load_osm(osm.model, threads) if osm else None
        return cls(stores, operations, load_word_order(word_order.model) if word_order else None)


def _load_path(tables: list[Feature], config: DecoderConfig, threads: int | None) -> RuleStore:
    stores = [_load_table(table, config, threads) for table in tables]
    if len(stores) == 1:
        return stores[0]
    from smtflow.grammar.combining import RuleTables

    return RuleTables(stores).intersection()


def _load_table(table: Feature, config: DecoderConfig, threads: int | None) -> RuleStore:
    """A text reordering table serves all text tables. A store has its own scores, and only the first must have any."""
    reordering = config.first_of(kinds.REORDERING)
    if reordering and table is not config.first_of(kinds.RULE_TABLE):
        shared = None if is_stored(table.model) or is_stored(reordering.model) else reordering.model
    else:
        shared = reordering.model if reordering else None
    store = load_rules(table.model, shared, threads)
    require_scores_of(store, table)
    if store.hierarchical:
        raise InputError("holds hierarchical rules; decode them with search-algorithm 3", table.model)
    if reordering and len(store) and (shared or store.reordering_count) and store.reordering_count != reordering.size:
        found = f"has {store.reordering_count} reordering scores, not {reordering.size}"
        remedy = f"train {reordering.arguments['type']}, or remove the {kinds.REORDERING} feature"
        raise InputError(f"{found}; {remedy}", shared or table.model)
    return store


class PhraseSearch(Search):
    def __init__(self, config: DecoderConfig, models: LanguageModels, tables: PhraseTables) -> None:
        super().__init__(config)
        stores, self._osm, self._word_order = tables
        self._tables = [RuleTable(*path, config, models) for path in zip(stores, config.decoding_paths, strict=True)]
        self._joint = models.neural.joint if models.neural else None
        self._reordering_limits = ReorderingLimits.of(config.search)
        self._reordering = ReorderingType.of(config.first_of(kinds.REORDERING))
        self._use_stack_search = config.search.algorithm == "stack" or None
        self._columns = StatefulColumns.of(config.layout, self._reordering)
        self._memory = WorkspacePerThread(config.search, len(models.tables))
        self._deletion = WordDeletion(stores[0]) if config.of_kind(kinds.UNTRANSLATED) else None

    def prepare(
        self, sentences: Sequence[SourceSentence], constraints: Sequence[Sequence[Constraint]], threads: int | None
    ) -> PreparedBatch:
        text = source_corpus(sentences)
        self.check_sentences(text.lengths, constraints)
        return match_phrases(self._tables, self._word_order, text, constraints)

    def weigh(self, batch: PreparedBatch, weights: np.ndarray) -> _WeightedPhrases:
        models, matches, layout = batch.models, batch.matches, self.config.layout
        phrases, osm, joint_inputs = self._select_options(matches, weights), no_osm(models.tables[0]), None
        if self._osm is not None:
            pairs = as_aligned_pairs(matches, phrases, models)
            osm = weighted_osm(self._osm, pairs, layout.weights_of(kinds.OSM, weights))
        model = weigh_phrases(phrases, models, osm, self._reordering, layout, weights)
        neural_words = None if models.neural is None else models.neural_ids[phrases.options.symbols]
        if self._joint is not None:
            source_ids = self._joint.ids_of(matches.text.vocabulary)[matches.text.sentences.ids]
            joint_inputs = (
                self._joint.affiliations(links_of(phrases.options), phrases.options.symbol_offsets),
                source_ids,
            )
        return _WeightedPhrases(matches, models, weights, phrases, model, neural_words, joint_inputs)

    def hypergraphs(
        self, weighted: _WeightedPhrases, sentences: range, keep_recombined: bool, links: bool
    ) -> Iterator[Hypergraph]:
        limits, offsets = BeamLimits.of(self.config.search, keep_recombined), weighted.matches.text.sentences.offsets
        with weighted.models.weighted_neural(weighted.neural_words, weighted.weights) as neural:
            for number in sentences:
                words = slice(*offsets[number : number + 2].tolist())
                if neural is not None and self._joint is not None and weighted.joint_inputs is not None:
                    affiliated, source_ids = weighted.joint_inputs
                    source = self._joint.source_contexts(source_ids[words])
                    neural = neural._replace(affiliations=affiliated, source=source)
                sentence = self._sentence(weighted.matches, words)
                self._memory.current = sentence, neural
                has_words = len(sentence.option_lists) > 0
                yield self._lattice(weighted, neural, limits, sentence) if has_words else _empty_lattice(weighted)

    def add_stateful_features(
        self, weighted: _WeightedPhrases, graph: Hypergraph, derivations: KBestDerivations
    ) -> None:
        (sentence, neural), scores = self._memory.current, weighted.phrases.reordering_scores
        add_order_features(weighted.model, sentence, graph.edges, scores, self._columns, derivations)
        if self._joint is not None and len(sentence.option_lists):
            add_joint_model_scores(neural, graph, weighted.models.neural_column, derivations)

    def _sentence(self, matches: PhraseMatches, words: slice) -> PhraseSentence:
        length = words.stop - words.start
        blocks = np.empty(1 + length * self.config.search.stack_size * self._reordering.is_hierarchical, BLOCK)
        costs, order_costs = self._reordering_limits.future_cost_table(length), matches.order_costs[words]
        return PhraseSentence(matches.option_lists[words], matches.next_walls[words], costs, order_costs, blocks)

    def _select_options(self, matches: PhraseMatches, weights: np.ndarray) -> PhraseOptions:
        best, layout = [rules.best(weights) for rules in matches.rules], self.config.layout
        parts = [each.options for each in best]
        lists = [its_lists[row_numbers(each.offsets)] for each, its_lists in zip(best, matches.rule_lists, strict=True)]
        if self._deletion is not None:
            unconstrained = matches.rule_lists[0][: matches.unconstrained_lists]
            is_one_word = np.isin(unconstrained, matches.option_lists[:, 0])
            lists.append(unconstrained[is_one_word])
            parts.append(self._deletion.options(layout, matches.rules[0].trie_nodes[np.flatnonzero(is_one_word)]))
        starts, last_list = offsets_of([len(some) for some in lists]), matches.option_lists.max(initial=-1) + 1
        options = concatenate_options([*parts, matches.added, empty_options(layout, 1)])
        reordering_scores = np.zeros((len(options.features), 2 * ORIENTATIONS), np.float32)
        if self.config.of_kind(kinds.REORDERING):
            for table, each, start in zip(self._tables, best, starts, strict=False):
                if len(table.store) and table.store.reordering_count:
                    scores = table.store.rules.reordering_of(each.numbers)[:, self._reordering.columns]
                    reordering_scores[start : start + len(scores)] = scores
            if matches.is_average.any() and len(self._tables[0].store):
                reordering_scores[starts[-1] + np.flatnonzero(matches.is_average)] = self._average_reordering_scores
        return PhraseOptions(options, np.concatenate([*lists, matches.added_lists, [last_list]]), reordering_scores)

    @cached_property
    def _average_reordering_scores(self) -> np.ndarray:
        """For a forced translation, which with scores of 0 would move freely."""
        scores = self._tables[0].store.rules.reordering_of(self._tables[0].sample)
        return np.log(np.exp(scores).mean(axis=0))[self._reordering.columns]

    def _lattice(
        self, weighted: _WeightedPhrases, neural: WeightedNeuralLm | None, limits: BeamLimits, sentence: PhraseSentence
    ) -> Hypergraph:
        memory = self._memory
        memory.reserve_edges(len(sentence.option_lists))
        arguments = (weighted.model, neural, limits, self._reordering_limits, self._use_stack_search, sentence)
        while True:
            node_count, edge_count = decode_sentence(*arguments, memory.workspace, memory.edges)
            if node_count > 0:
                return reachable_part(memory.edges[:edge_count], node_count, weighted.phrases.options)[0]
            memory.grow(edges=node_count == NO_ROOM_FOR_EDGES)


def _empty_lattice(weighted: _WeightedPhrases) -> Hypergraph:
    """For an empty sentence: one edge, with the language models' score for `</s>` straight after `<s>`."""
    features, edges = np.zeros((1, len(weighted.weights))), np.zeros(1, EDGE)
    weighted.models.fill_features(Sentences(np.empty(0, np.int32), offsets_of([0])), features)
    edges["first_tail"] = edges["second_tail"] = NO_TAIL
    edges["option"], edges["score"] = len(weighted.phrases.lists) - 1, features @ weighted.weights
    return Hypergraph(edges, 1, weighted.phrases.options)
