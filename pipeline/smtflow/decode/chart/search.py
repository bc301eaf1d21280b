"""The chart search behind the Decoder."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.decode import features as kinds
from smtflow.decode.chart.batch import SENTENCE_MARKERS, Batch, ChartTable, Sentence, match_batch
from smtflow.decode.chart.cube import NEIGHBOURS, Progress, fill_chart
from smtflow.decode.chart.matching import CELL
from smtflow.decode.chart.records import Chart, Model
from smtflow.decode.chart.rescoring import NEURAL_COLUMNS
from smtflow.decode.config import DecoderConfig
from smtflow.decode.lm.language_models import LanguageModels
from smtflow.decode.lm.neural_scoring import neural_for, stand_in_weights
from smtflow.decode.options import concatenate_options, unknown_word_options
from smtflow.decode.search.beam import Beam, Items, Limits
from smtflow.decode.search.hypergraph import Hypergraph, Options
from smtflow.decode.search.interface import Search
from smtflow.decode.search.trimming import trimmed
from smtflow.grammar.store import RuleStore, load_rules
from smtflow.text.corpus import Corpus
from smtflow.text.markers import UNKNOWN_WORD


class _Plan(NamedTuple):
    sentences: list[Sentence]
    model: Model
    options: Options
    weights: np.ndarray
    neural_words: np.ndarray | None


class ChartSearch(Search):
    def __init__(self, config: DecoderConfig, models: LanguageModels, stores: Sequence[RuleStore]) -> None:
        super().__init__(config, models)
        tables = zip(stores, config.of_kind(kinds.RULE_TABLE), config.chart_spans, strict=True)
        self._tables = [ChartTable(*table, config, models) for table in tables]
        if not any(table.is_glue for table in self._tables):
            raise InputError("the chart search needs a glue grammar; add the glue-grammar file as a second table")

    def prepare(self, sentences: Sequence[str], threads: int | None) -> Batch:
        return match_batch(self._tables, self.models, Corpus.from_lines(sentences), threads)

    def plan(self, batch: Batch, weights: np.ndarray) -> _Plan:
        choices = [candidates.choose(weights) for candidates in batch.candidates]
        unknown = unknown_word_options(self.config, self.models, batch.unknown_words)
        options = concatenate_options([*(choice.options for choice in choices), unknown])
        group_sizes = [*(np.diff(choice.offsets) for choice in choices), np.ones(len(batch.unknown_words), np.int64)]

        symbols = options.symbols
        lm_symbols = np.where(symbols >= 0, self.models.word_ids[:, np.maximum(symbols, 0)], symbols)
        is_marker = np.zeros(len(symbols), bool)
        for marker in self.models.vocabulary.find(SENTENCE_MARKERS):
            is_marker |= (symbols == marker) & (marker >= 0)
        is_copied = np.arange(len(symbols)) >= len(symbols) - len(unknown.symbols)
        lm_symbols[:, is_marker & is_copied] = UNKNOWN_WORD
        model = Model(
            offsets_of(np.concatenate(group_sizes)),
            np.einsum("ij,j->i", options.features, weights),
            options.symbol_offsets,
            np.ascontiguousarray(lm_symbols),
            self.models.tables,
            stand_in_weights(self.models, weights),
        )
        neural_words = None if self.models.neural is None else self.models.neural_ids[np.maximum(symbols, 0)]
        return _Plan(batch.sentences, model, _without_symbols(options, is_marker & ~is_copied), weights, neural_words)

    def hypergraphs(self, plan: _Plan, sentences: range, alternatives: bool) -> Iterator[Hypergraph]:
        limits = Limits.of(self.config.search, alternatives)
        state_size = len(self.models.tables) + NEURAL_COLUMNS * (self.models.neural is not None)
        chosen = [plan.sentences[number] for number in sentences]
        most_cubes = max(np.bincount(sentence.matches[:, CELL]).max() for sentence in chosen)
        beam = Beam.empty(most_cubes + NEIGHBOURS * limits.candidates, limits, state_size)
        items = Items.empty(limits, state_size)
        with neural_for(self.models, plan.neural_words, plan.weights) as neural:
            for matches, widest in chosen:
                cells, path = np.empty((matches[-1, CELL] + 1, 2), np.int64), np.empty((widest + 1, 2), np.int64)
                chart, done = Chart(matches, widest, cells, path), Progress(0, 0, 0)
                while (done := fill_chart(plan.model, neural, limits, chart, items, beam, done)).matches < len(matches):
                    items = items.enlarged()
                yield trimmed(items.edges[: done.edges], done.items, plan.options)


def load_chart_tables(config: DecoderConfig, threads: int | None) -> list[RuleStore]:
    return [load_rules(feature.model, threads=threads) for feature in config.of_kind(kinds.RULE_TABLE)]


def _without_symbols(options: Options, is_dropped: np.ndarray) -> Options:
    """The options without these symbols and their links."""
    kept_before = offsets_of(~is_dropped)
    starts = options.symbol_offsets[row_numbers(options.link_offsets)]
    linked = starts + options.links[:, 1]
    links = np.column_stack([options.links[:, 0], kept_before[linked] - kept_before[starts]]).astype(np.int32)
    is_kept = ~is_dropped[linked]
    return Options(
        kept_before[options.symbol_offsets],
        options.symbols[~is_dropped],
        options.features,
        offsets_of(is_kept)[options.link_offsets],
        links[is_kept],
    )
