"""The phrase search behind the Decoder: from a batch of sentences to translation options, and on to lattices."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.constraints import Constraint
from smtflow.decode.decoder import SourceSentence, source_corpus
from smtflow.decode.lm.language_models import LanguageModels, WeightedNeuralLm
from smtflow.decode.options import RuleTable, concatenate_options, empty_options
from smtflow.decode.phrase.deletion import WordDeletion
from smtflow.decode.phrase.hypotheses import PhraseModel, PhraseSentence, WorkspacePerThread
from smtflow.decode.phrase.reordering import ReorderingLimits, add_reordering_features
from smtflow.decode.phrase.stack_decoding import NO_ROOM_FOR_EDGES, decode_sentence
from smtflow.decode.phrase.translation_options import PhraseMatches, PhraseOptions, match_phrases, weigh_phrases
from smtflow.decode.search.beam import BeamLimits
from smtflow.decode.search.derivations import KBestDerivations
from smtflow.decode.search.hypergraph import EDGE, NO_TAIL, Hypergraph, reachable_part
from smtflow.decode.search.interface import PreparedBatch, Search
from smtflow.grammar.rules import ORIENTATIONS
from smtflow.grammar.store import RuleStore, load_rules
from smtflow.text.corpus import Sentences


class _WeightedPhrases(NamedTuple):
    matches: PhraseMatches
    models: LanguageModels
    weights: np.ndarray
    phrases: PhraseOptions
    model: PhraseModel
    neural_words: np.ndarray | None
    """The network's id for each target word of the options."""


class PhraseSearch(Search):
    def __init__(self, config: DecoderConfig, models: LanguageModels, store: RuleStore) -> None:
        super().__init__(config)
        self._table = RuleTable(store, config.of_kind(kinds.RULE_TABLE)[0], config, models)
        self._reordering_limits = ReorderingLimits.of(config.search)
        self._use_stack_search = config.search.algorithm == "stack" or None
        self._columns = tuple(map(config.layout.column_of, (kinds.REORDERING, kinds.DISTORTION, kinds.JUMPS)))
        self._memory = WorkspacePerThread(config.search, len(models.tables))
        self._deletion = WordDeletion(store) if config.of_kind(kinds.UNTRANSLATED) else None

    def prepare(
        self, sentences: Sequence[SourceSentence], constraints: Sequence[Sequence[Constraint]], threads: int | None
    ) -> PreparedBatch:
        text = source_corpus(sentences)
        self.check_sentences(text.lengths, constraints)
        return match_phrases(self._table, text, constraints)

    def weigh(self, batch: PreparedBatch, weights: np.ndarray) -> _WeightedPhrases:
        models, phrases = batch.models, self._select_options(batch.matches, weights)
        model = weigh_phrases(phrases, models, self.config.layout, weights)
        neural_words = None if models.neural is None else models.neural_ids[phrases.options.symbols]
        return _WeightedPhrases(batch.matches, models, weights, phrases, model, neural_words)

    def hypergraphs(
        self, weighted: _WeightedPhrases, sentences: range, keep_recombined: bool, links: bool
    ) -> Iterator[Hypergraph]:
        matches, limits = weighted.matches, BeamLimits.of(self.config.search, keep_recombined)
        with weighted.models.weighted_neural(weighted.neural_words, weighted.weights) as neural:
            for number in sentences:
                start, end = matches.sentence_offsets[number : number + 2]
                costs = self._reordering_limits.future_cost_table(end - start)
                sentence = PhraseSentence(matches.option_lists[start:end], matches.next_walls[start:end], costs)
                yield self._lattice(weighted, neural, limits, sentence) if end > start else _empty_lattice(weighted)

    def add_stateful_features(
        self, weighted: _WeightedPhrases, graph: Hypergraph, derivations: KBestDerivations
    ) -> None:
        add_reordering_features(graph.edges, derivations, weighted.phrases.reordering_scores, self._columns)

    def _select_options(self, matches: PhraseMatches, weights: np.ndarray) -> PhraseOptions:
        best, layout, rules = matches.rules.best(weights), self.config.layout, self._table.store.rules
        parts, lists = [best.options], [row_numbers(best.offsets)]
        if self._deletion is not None:
            lists.append(np.intersect1d(matches.option_lists[:, 0], np.arange(matches.unconstrained_lists)))
            parts.append(self._deletion.options(layout, matches.rules.trie_nodes[lists[-1]]))
        first_added = sum(map(len, lists))
        last_list = max(len(matches.rules.trie_nodes), matches.added_lists.max(initial=-1) + 1)
        options = concatenate_options([*parts, matches.added, empty_options(layout, 1)])
        reordering_scores = np.zeros((len(options.features), 2 * ORIENTATIONS), np.float32)
        if self.config.of_kind(kinds.REORDERING) and len(self._table.store):
            reordering_scores[: len(best.numbers)] = rules.reordering[rules.reordering_rows[best.numbers]]
            if matches.is_average.any():
                reordering_scores[first_added + np.flatnonzero(matches.is_average)] = self._average_reordering_scores
        return PhraseOptions(options, np.concatenate([*lists, matches.added_lists, [last_list]]), reordering_scores)

    @cached_property
    def _average_reordering_scores(self) -> np.ndarray:
        """For a forced translation, which with scores of 0 would move freely."""
        rules = self._table.store.rules
        return np.log(np.exp(rules.reordering[rules.reordering_rows[self._table.sample]]).mean(axis=0))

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


def load_phrase_table(config: DecoderConfig, threads: int | None) -> RuleStore:
    """The system's phrase table, with the scores of its reordering table."""
    path = config.of_kind(kinds.RULE_TABLE)[0].model
    reordering = next((feature.model for feature in config.of_kind(kinds.REORDERING)), None)
    store = load_rules(path, reordering, threads)
    if store.hierarchical:
        raise InputError("holds hierarchical rules; decode them with search-algorithm 3", path)
    if reordering is not None and len(store) and store.reordering_count != 2 * ORIENTATIONS:
        found = f"has {store.reordering_count} reordering scores, not {2 * ORIENTATIONS}"
        raise InputError(f"{found}; train msd-bidirectional-fe, or remove the {kinds.REORDERING} feature", reordering)
    return store
