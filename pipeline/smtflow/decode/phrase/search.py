"""The phrase search behind the Decoder: it matches a batch against the table, and gives each thread room to work."""

import math
import threading
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.hashing import new_table
from smtflow.core.ragged import row_numbers
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.decoder import SentenceError
from smtflow.decode.derivations import Derivations
from smtflow.decode.hypergraph import EDGE, Hypergraph, Options
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.options import Candidates, RuleTable, concatenate_options, unknown_word_options, wordless_options
from smtflow.decode.phrase.lattice import NO_ROOM_FOR_EDGES, add_reordering_features, fill_lattice
from smtflow.decode.phrase.matching import match_spans
from smtflow.decode.phrase.plan import ORIENTATIONS, Phrases, weigh_phrases
from smtflow.decode.phrase.records import BUNDLE, NONE, Limits, Model, Workspace, hypothesis_type
from smtflow.decode.search import Search
from smtflow.decode.settings import MAX_REORDERING_WINDOW, SearchSettings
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
    phrases: Phrases
    model: Model


class PhraseSearch(Search):
    def __init__(self, config: DecoderConfig, models: LanguageModels, store: RuleStore) -> None:
        super().__init__(config, models)
        self._table = RuleTable(store, config.of_kind(kinds.RULE_TABLE)[0], config, models)
        self._limits = _limits_of(config.search)
        self._pop_limit = config.search.pop_limit if config.search.algorithm == "cube" else None
        self._columns = tuple(map(config.layout.column_of, (kinds.REORDERING, kinds.DISTORTION, kinds.JUMPS)))
        self._memory = _Memory(config.search, len(models.tables))

    def prepare(self, sentences: Sequence[str], threads: int | None) -> _Batch:
        store, source = self._table.store, Corpus.from_lines(sentences)
        if len(too_long := np.flatnonzero(source.lengths > MAX_SENTENCE_WORDS)):
            message = f"longer than the limit of {MAX_SENTENCE_WORDS:,} words; put one sentence on each line"
            raise SentenceError(message, int(too_long[0]))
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
        choice = batch.candidates.choose(weights)
        options = concatenate_options([choice.options, batch.unknown_words, wordless_options(self.config, 1)])
        others = len(options.features) - len(choice.rules)
        sources = np.concatenate([row_numbers(choice.offsets), len(choice.offsets) - 1 + np.arange(others)])
        reordering = np.zeros((len(sources), 2 * ORIENTATIONS), np.float32)
        if (store := self._table.store).reordering_count:
            reordering[: len(choice.rules)] = store.rules.reordering[store.rules.reordering_rows[choice.rules]]
        phrases = Phrases(options, sources, reordering)
        return _Plan(batch, phrases, weigh_phrases(phrases, self.models, self.config.layout, weights))

    def hypergraphs(self, plan: _Plan, sentences: range, alternatives: bool) -> Iterator[Hypergraph]:
        memory, offsets = self._memory, plan.batch.sentence_offsets
        for sentence in sentences:
            spans = plan.batch.spans[offsets[sentence] : offsets[sentence + 1]]
            future = np.empty((len(spans) + 1, min(self._limits.distortion, MAX_REORDERING_WINDOW) + 1))
            memory.fit(len(spans))
            while True:
                node_count, edge_count = fill_lattice(
                    plan.model, self._limits, self._pop_limit, spans, future, memory.work, alternatives, memory.edges
                )
                if node_count > 0:
                    break
                memory.grow(edges=node_count == NO_ROOM_FOR_EDGES)
            yield Hypergraph(memory.edges[:edge_count], node_count, plan.phrases.options)

    def add_context_features(self, plan: _Plan, graph: Hypergraph, derivations: Derivations) -> None:
        add_reordering_features(graph.edges, derivations, plan.phrases.reordering, self._columns)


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
    return Limits(
        settings.stack_size,
        math.log(settings.beam_threshold) if settings.beam_threshold else -math.inf,
        _NO_LIMIT if settings.distortion_limit < 0 else settings.distortion_limit,
        *(
            _NO_LIMIT if limit is None else min(limit, _NO_LIMIT)
            for limit in (settings.max_vacancies, settings.max_vacancy_distance)
        ),
    )


class _Memory(threading.local):
    """A thread's workspace and edges. If a sentence doesn't fit they are doubled, and its search starts again."""

    def __init__(self, settings: SearchSettings, language_models: int) -> None:
        self._settings, self._hypothesis = settings, hypothesis_type(language_models)
        self._pops = settings.pop_limit if settings.algorithm == "cube" else 0
        self._room = 16 * settings.stack_size
        self.edges = np.empty(1, EDGE)
        self.work = self._new_workspace()

    def fit(self, length: int) -> None:
        if len(self.edges) < (usual := (length + 4) * 2 * max(self._pops, self._settings.stack_size)):
            self.edges = np.empty(2 * usual, EDGE)

    def grow(self, edges: bool) -> None:
        if edges:
            self.edges = np.empty(2 * len(self.edges), EDGE)
        else:
            self._room *= 2
        self.work = self._new_workspace()

    def _new_workspace(self) -> Workspace:
        stacks, stack_size = self._settings.max_phrase_length + 1, self._settings.stack_size
        candidates = self._room + 2 * self._pops
        return Workspace(
            np.empty(stacks * stack_size, self._hypothesis),
            np.empty((stacks, stack_size), BUNDLE),
            np.empty(stacks, np.int64),
            np.empty(self._room, BUNDLE),
            np.empty(candidates, self._hypothesis),
            np.empty(candidates + stack_size, np.float64),
            np.empty(candidates + stack_size, np.int64),
            new_table(2 * self._pops or candidates),
            new_table(max(2 * self._pops, stack_size)),
        )
