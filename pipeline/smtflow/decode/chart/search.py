"""The chart search behind the Decoder."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.decode import features as kinds
from smtflow.decode.chart.cube_pruning import (
    CUBE_DIMENSIONS,
    NEURAL_STATE_COLUMNS,
    Chart,
    ChartModel,
    ChartProgress,
    fill_chart,
)
from smtflow.decode.chart.parsing import CELL, SENTENCE_MARKERS, ChartMatches, ChartSentence, ChartTable, parse_batch
from smtflow.decode.config import DecoderConfig
from smtflow.decode.constraints import Constraint
from smtflow.decode.decoder import SourceSentence, source_corpus
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.options import concatenate_options, weighted_scores
from smtflow.decode.search.beam import BeamLimits
from smtflow.decode.search.hypergraph import LINK_TARGET, Hypergraph, TranslationOptions, reachable_part
from smtflow.decode.search.interface import PreparedBatch, Search
from smtflow.decode.search.items import Items, NewHypotheses
from smtflow.grammar.store import RuleStore, load_rules
from smtflow.text.reserved import UNKNOWN_WORD


class _WeightedChartRules(NamedTuple):
    sentences: list[ChartSentence]
    models: LanguageModels
    weights: np.ndarray
    model: ChartModel
    options: TranslationOptions
    """Without the glue rules' `<s>` and `</s>`, which only the language models see."""
    neural_words: np.ndarray | None
    """The network's id for each of `model.symbols`."""


class ChartSearch(Search):
    def __init__(self, config: DecoderConfig, models: LanguageModels, stores: Sequence[RuleStore]) -> None:
        super().__init__(config)
        tables = zip(stores, config.of_kind(kinds.RULE_TABLE), config.chart_spans, strict=True)
        self._tables = [ChartTable(*table, config, models) for table in tables]
        if not any(table.is_glue for table in self._tables):
            raise InputError("the chart search needs a glue grammar; add the glue-grammar file as a second table")

    def prepare(
        self, sentences: Sequence[SourceSentence], constraints: Sequence[Sequence[Constraint]], threads: int | None
    ) -> PreparedBatch:
        text = source_corpus(sentences)
        self.check_sentences(text.lengths, constraints)
        return parse_batch(self._tables, text, constraints, threads)

    def weigh(self, batch: PreparedBatch, weights: np.ndarray) -> _WeightedChartRules:
        matches: ChartMatches = batch.matches
        models, best = batch.models, [rules.best(weights) for rules in matches.rules]
        options = concatenate_options([*(each.options for each in best), matches.added])
        list_sizes = [*(np.diff(each.offsets) for each in best), np.ones(len(matches.added.features), np.int64)]

        symbols = options.symbols
        lm_symbols = np.where(symbols >= 0, models.word_ids[:, np.maximum(symbols, 0)], symbols)
        is_marker = np.zeros(len(symbols), bool)
        for marker in map(models.id_of, SENTENCE_MARKERS):
            is_marker |= (symbols == marker) & (marker >= 0)
        is_from_input = np.arange(len(symbols)) >= len(symbols) - len(matches.added.symbols)
        lm_symbols[:, is_marker & is_from_input] = UNKNOWN_WORD  # a user's `<s>` is a word, not a marker
        model = ChartModel(
            offsets_of(np.concatenate(list_sizes)),
            weighted_scores(options, weights),
            options.symbol_offsets,
            np.ascontiguousarray(lm_symbols),
            models.tables,
            models.proxy_weights(weights),
        )
        neural_words = None if models.neural is None else models.neural_ids[np.maximum(symbols, 0)]
        written = _without_symbols(options, is_marker & ~is_from_input)
        return _WeightedChartRules(matches.sentences, models, weights, model, written, neural_words)

    def hypergraphs(
        self, weighted: _WeightedChartRules, sentences: range, keep_recombined: bool, links: bool
    ) -> Iterator[Hypergraph]:
        limits, models, model = BeamLimits.of(self.config.search, keep_recombined), weighted.models, weighted.model
        state_size = len(models.tables) + NEURAL_STATE_COLUMNS * (models.neural is not None)
        chosen = [weighted.sentences[number] for number in sentences]
        most_cubes = max(np.bincount(sentence.matches[:, CELL]).max() for sentence in chosen)
        capacity = most_cubes + CUBE_DIMENSIONS * limits.pop_limit
        new, items = NewHypotheses.empty(capacity, limits, state_size), Items.empty(limits, state_size)
        priorities, agenda = np.empty(capacity), np.empty(capacity, np.int64)
        with models.weighted_neural(weighted.neural_words, weighted.weights) as neural:
            for matches, max_width in chosen:
                cells = np.empty((matches[-1, CELL] + 1, 2), np.int64)
                chart = Chart(matches, max_width, cells, priorities, agenda, np.empty((max_width + 1, 2), np.int64))
                done = ChartProgress(0, 0, 0)
                while (done := fill_chart(model, neural, limits, chart, items, new, done)).matches < len(matches):
                    items = items.enlarged()
                yield reachable_part(items.edges[: done.edges], done.items, weighted.options)[0]


def load_chart_tables(config: DecoderConfig, threads: int | None) -> list[RuleStore]:
    return [load_rules(feature.model, threads=threads) for feature in config.of_kind(kinds.RULE_TABLE)]


def _without_symbols(options: TranslationOptions, is_dropped: np.ndarray) -> TranslationOptions:
    """The options without the symbols under this mask, and without their links."""
    kept_before = offsets_of(~is_dropped)
    starts = options.symbol_offsets[row_numbers(options.link_offsets)]
    linked, links = starts + options.links[:, LINK_TARGET], options.links.copy()
    links[:, LINK_TARGET] = kept_before[linked] - kept_before[starts]
    is_kept = ~is_dropped[linked]
    return TranslationOptions(
        kept_before[options.symbol_offsets],
        options.symbols[~is_dropped],
        options.features,
        offsets_of(is_kept)[options.link_offsets],
        links[is_kept],
    )
