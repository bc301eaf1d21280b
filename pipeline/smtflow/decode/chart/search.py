"""The chart search behind the Decoder."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.decode import features as kinds
from smtflow.decode.beam import Beam, Items, Limits
from smtflow.decode.chart.batch import SENTENCE_MARKERS, Batch, ChartTable, Sentence, match_batch
from smtflow.decode.chart.cube import NEIGHBOURS, Chart, Model, Progress, fill_chart
from smtflow.decode.chart.matching import CELL
from smtflow.decode.config import DecoderConfig
from smtflow.decode.hypergraph import Hypergraph, Options
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.options import concatenate_options, unknown_word_options
from smtflow.decode.search import Search
from smtflow.decode.trimming import trimmed
from smtflow.text.corpus import Corpus
from smtflow.text.markers import UNKNOWN_WORD


class _Plan(NamedTuple):
    sentences: list[Sentence]
    model: Model
    options: Options


class ChartSearch(Search):
    def __init__(self, config: DecoderConfig, models: LanguageModels, threads: int | None) -> None:
        super().__init__(config, models)
        features = zip(config.of_kind(kinds.RULE_TABLE), config.chart_spans, strict=True)
        self._tables = [ChartTable(feature, span, config, models, threads) for feature, span in features]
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
            weights[self.models.columns],
        )
        return _Plan(batch.sentences, model, _without_symbols(options, is_marker & ~is_copied))

    def hypergraphs(self, plan: _Plan, sentences: range, alternatives: bool) -> Iterator[Hypergraph]:
        limits, state_size = Limits.of(self.config.search, alternatives), len(self.models.tables)
        chosen = [plan.sentences[number] for number in sentences]
        most_cubes = max(np.bincount(sentence.matches[:, CELL]).max() for sentence in chosen)
        beam = Beam.empty(most_cubes + NEIGHBOURS * limits.candidates, limits, state_size)
        items = Items.empty(limits, state_size)
        for matches, widest in chosen:
            chart, done = Chart(matches, widest, np.empty((matches[-1, CELL] + 1, 2), np.int64)), Progress(0, 0, 0)
            while (done := fill_chart(plan.model, limits, chart, items, beam, done)).matches < len(matches):
                items = items.enlarged()
            yield trimmed(items.edges[: done.edges], done.items, plan.options)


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
