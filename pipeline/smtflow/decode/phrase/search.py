"""The phrase search behind the Decoder: from a batch of sentences to their phrases, and on to their lattices."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.lm.language_models import LanguageModels
from smtflow.decode.lm.neural_scoring import Neural, neural_for
from smtflow.decode.options import (
    Candidates,
    RuleTable,
    concatenate_options,
    set_feature,
    unknown_word_options,
    wordless_options,
)
from smtflow.decode.phrase.extras import TableStatistics
from smtflow.decode.phrase.lattice import NO_ROOM_FOR_EDGES, add_reordering_features, fill_lattice
from smtflow.decode.phrase.matching import match_spans
from smtflow.decode.phrase.memory import ThreadMemory
from smtflow.decode.phrase.plan import Phrases, weigh_phrases
from smtflow.decode.phrase.records import NONE, Limits, Model
from smtflow.decode.search.derivations import Derivations
from smtflow.decode.search.hypergraph import EDGE, NO_TAIL, Hypergraph, Options
from smtflow.decode.search.interface import Search, require_lengths_within
from smtflow.decode.search.trimming import trimmed
from smtflow.decode.settings import MAX_REORDERING_WINDOW, SearchSettings
from smtflow.grammar.rules import ORIENTATIONS
from smtflow.grammar.store import RuleStore, load_rules
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.vocabulary import Vocabulary

MAX_SENTENCE_WORDS = 10_000

_NO_LIMIT = 1 << 30


class _Batch(NamedTuple):
    sentence_offsets: np.ndarray
    spans: np.ndarray
    """int32 (tokens, longest phrase): each span's source phrase, or NONE. Unknown words follow the table's phrases."""
    candidates: Candidates
    unknown_words: Options


class _Plan(NamedTuple):
    batch: _Batch
    weights: np.ndarray
    phrases: Phrases
    model: Model
    neural_words: np.ndarray | None


class PhraseSearch(Search):
    def __init__(self, config: DecoderConfig, models: LanguageModels, store: RuleStore) -> None:
        super().__init__(config, models)
        self._table = RuleTable(store, config.of_kind(kinds.RULE_TABLE)[0], config, models)
        self._limits = _limits_of(config.search)
        self._exhaustive = config.search.algorithm == "stack" or None
        self._columns = tuple(map(config.layout.column_of, (kinds.REORDERING, kinds.DISTORTION, kinds.JUMPS)))
        self._memory = ThreadMemory(config.search, len(models.tables))
        needs_statistics = config.of_kind(kinds.FERTILITY) or config.of_kind(kinds.UNTRANSLATED)
        self._statistics = TableStatistics(store) if needs_statistics else None

    def prepare(self, sentences: Sequence[str], threads: int | None) -> _Batch:
        store, source = self._table.store, Corpus.from_lines(sentences)
        require_lengths_within(source.lengths, MAX_SENTENCE_WORDS)
        ids, offsets = source.sentences
        nodes = np.full((len(ids), self.config.search.max_phrase_length), NONE, np.int32)
        match_spans(store.rules, Sentences(source.vocabulary.ids_in(store.source_words)[ids], offsets), nodes)
        spans = nodes[:, : np.flatnonzero((nodes != NONE).any(axis=0)).max(initial=0) + 1].copy()
        is_unknown, is_matched = spans[:, 0] == NONE, spans != NONE
        matched, spans[is_matched] = np.unique(spans[is_matched], return_inverse=True)
        unknown, numbers = np.unique(ids[is_unknown], return_inverse=True)
        spans[is_unknown, 0] = len(matched) + numbers
        copies = self.models.add_words(Vocabulary(source.vocabulary.words[word] for word in unknown))
        passing = unknown_word_options(self.config, self.models, copies)
        return _Batch(offsets, spans, self._table.candidates(matched), passing)

    def plan(self, batch: _Batch, weights: np.ndarray) -> _Plan:
        phrases = self._phrases_of(batch, weights)
        model = weigh_phrases(phrases, self.models, self.config.layout, weights)
        neural_words = None if self.models.neural is None else self.models.neural_ids[phrases.options.symbols]
        return _Plan(batch, weights, phrases, model, neural_words)

    def hypergraphs(self, plan: _Plan, sentences: range, alternatives: bool) -> Iterator[Hypergraph]:
        offsets = plan.batch.sentence_offsets
        with neural_for(self.models, plan.neural_words, plan.weights) as neural:
            for sentence in sentences:
                spans = plan.batch.spans[offsets[sentence] : offsets[sentence + 1]]
                yield self._search(plan, neural, spans, alternatives) if len(spans) else self._empty_sentence(plan)

    def add_context_features(self, plan: _Plan, graph: Hypergraph, derivations: Derivations) -> None:
        add_reordering_features(graph.edges, derivations, plan.phrases.reordering, self._columns)

    def _phrases_of(self, batch: _Batch, weights: np.ndarray) -> Phrases:
        choice, store = batch.candidates.choose(weights), self._table.store
        parts, sources = [choice.options], [row_numbers(choice.offsets)]
        if self._statistics is not None:
            set_feature(self.config, choice.options.features, kinds.FERTILITY, self._statistics.fertility[choice.rules])
            if self.config.of_kind(kinds.UNTRANSLATED):
                sources.append(np.intersect1d(batch.spans[:, 0], sources[0]))
                parts.append(self._statistics.empty_translations(self.config, batch.candidates.nodes[sources[-1]]))
        parts += [batch.unknown_words, wordless_options(self.config, 1)]
        sources.append(len(batch.candidates.nodes) + np.arange(len(batch.unknown_words.features) + 1))
        options = concatenate_options(parts)
        reordering = np.zeros((len(options.features), 2 * ORIENTATIONS), np.float32)
        if self.config.of_kind(kinds.REORDERING) and len(store):
            reordering[: len(choice.rules)] = store.rules.reordering[store.rules.reordering_rows[choice.rules]]
        return Phrases(options, np.concatenate(sources), reordering)

    def _search(self, plan: _Plan, neural: Neural | None, spans: np.ndarray, alternatives: bool) -> Hypergraph:
        memory = self._memory
        memory.fit(len(spans))
        future = np.empty((len(spans) + 1, min(self._limits.distortion, MAX_REORDERING_WINDOW) + 1))
        arguments = (plan.model, neural, self._limits, self._exhaustive, spans, future)
        while True:
            node_count, edge_count = fill_lattice(*arguments, memory.work, alternatives, memory.edges)
            if node_count > 0:
                return trimmed(memory.edges[:edge_count], node_count, plan.phrases.options)
            memory.grow(edges=node_count == NO_ROOM_FOR_EDGES)

    def _empty_sentence(self, plan: _Plan) -> Hypergraph:
        """One edge, with the language models' score for ending at once."""
        features, edges = np.zeros((1, len(plan.weights))), np.zeros(1, EDGE)
        self.models.fill_features(Sentences(np.empty(0, np.int32), offsets_of([0])), features)
        edges["first_tail"] = edges["second_tail"] = NO_TAIL
        edges["option"], edges["score"] = len(plan.phrases.sources) - 1, features @ plan.weights
        return Hypergraph(edges, 1, plan.phrases.options)


def load_phrase_table(config: DecoderConfig, threads: int | None) -> RuleStore:
    path = config.of_kind(kinds.RULE_TABLE)[0].model
    reordering = next((feature.model for feature in config.of_kind(kinds.REORDERING)), None)
    store = load_rules(path, reordering, threads)
    if store.hierarchical:
        raise InputError("holds hierarchical rules; decode them with search-algorithm 3", path)
    if reordering is not None and len(store) and store.reordering_count != 2 * ORIENTATIONS:
        found = f"has {store.reordering_count} reordering scores, not {2 * ORIENTATIONS}"
        raise InputError(f"{found}; train msd-bidirectional-fe, or remove the {kinds.REORDERING} feature", reordering)
    return store


def _limits_of(settings: SearchSettings) -> Limits:
    def bounded(limit: int | None) -> int:
        return _NO_LIMIT if limit is None or limit < 0 else min(limit, _NO_LIMIT)

    return Limits(
        stack_size=settings.stack_size,
        pop_limit=settings.pop_limit,
        beam=-settings.beam_width,
        distortion=bounded(settings.distortion_limit),
        vacancies=bounded(settings.max_vacancies),
        vacancy_distance=bounded(settings.max_vacancy_distance),
    )
