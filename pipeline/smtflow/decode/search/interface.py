"""What a search must provide, and the Decoder that turns any search's hypergraphs into n-best lists."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from smtflow.align.links import sorted_links
from smtflow.core.progress import progress
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.decode.config import DecoderConfig
from smtflow.decode.constraints import Constraint, why_unusable
from smtflow.decode.decoder import MAX_WORDS, Decoder, SentenceError, SourceSentence
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.nbest import NBestLists, PhraseSegments, empty_lists
from smtflow.decode.search.derivations import KBestDerivations, best_derivations
from smtflow.decode.search.hypergraph import Hypergraph
from smtflow.text.corpus import Sentences

_SENTENCES_A_CHUNK = 16


class PreparedBatch(NamedTuple):
    """A batch of sentences, with all that doesn't depend on the weights."""

    matches: Any
    """Their matches in the rule tables, in whatever form suits the search."""
    models: LanguageModels
    """The language models, with the batch's own words in their target vocabulary."""
    unknown_words: list[list[int]]
    """For each sentence, the positions of its OOV words."""


class Search(ABC):
    """One algorithm with its rule tables. Several threads may call any method at once."""

    def __init__(self, config: DecoderConfig) -> None:
        self.config = config

    @abstractmethod
    def prepare(
        self, sentences: Sequence[SourceSentence], constraints: Sequence[Sequence[Constraint]], threads: int | None
    ) -> PreparedBatch:
        """Look the sentences up in the tables, after calling `check_sentences`."""

    @abstractmethod
    def weigh(self, batch: PreparedBatch, weights: np.ndarray) -> Any:
        """Select and score the batch's translation options, under weights for all columns."""

    @abstractmethod
    def hypergraphs(self, weighted: Any, sentences: range, keep_recombined: bool, links: bool) -> Iterator[Hypergraph]:
        """Search some sentences of what `weigh` returned, and yield a hypergraph for each, even for an empty one.

        Each is used up before the next is asked for, so its memory may be reused. Without `keep_recombined` only the
        best derivation is read, and without `links` no option's links are.
        """

    def add_stateful_features(self, weighted: Any, graph: Hypergraph, derivations: KBestDerivations) -> None:  # noqa: B027
        """Add to `derivations.features` the values that belong neither to an option nor to a language model."""

    def check_sentences(self, lengths: np.ndarray, constraints: Sequence[Sequence[Constraint]]) -> None:
        """Raise SentenceError for the first sentence that is too long, or that has constraints which can't be met."""
        limit = MAX_WORDS[self.config.grammar]
        for number, (length, demanded) in enumerate(zip(lengths.tolist(), constraints, strict=True)):
            if length > limit:
                raise SentenceError(f"longer than the limit of {limit:,} words; put one sentence on each line", number)
            if demanded and (problem := why_unusable(demanded, length, self.config)):
                raise SentenceError(problem, number)


class _DecodedChunk(NamedTuple):
    """The n-best lists of some sentences, as arrays that only need concatenating."""

    list_sizes: np.ndarray
    word_counts: np.ndarray
    words: np.ndarray
    features: np.ndarray
    scores: np.ndarray
    link_counts: np.ndarray
    """For each sentence. This and the remaining fields are empty unless links are wanted."""
    links: np.ndarray
    phrase_counts: np.ndarray
    """For each hypothesis."""
    phrases: np.ndarray


class SearchDecoder(Decoder):
    def __init__(self, search: Search) -> None:
        super().__init__(search.config)
        self._search = search

    def prepare(
        self,
        sentences: Sequence[SourceSentence],
        threads: int | None = None,
        constraints: Sequence[Sequence[Constraint]] | None = None,
    ) -> PreparedBatch:
        return self._search.prepare(sentences, constraints or [()] * len(sentences), threads)

    def unknown_words(self, prepared: PreparedBatch) -> list[list[int]]:
        return prepared.unknown_words

    def search(
        self,
        prepared: PreparedBatch,
        weights: np.ndarray | None = None,
        nbest: int = 1,
        distinct: bool = False,
        threads: int | None = None,
        links: bool = False,
    ) -> NBestLists:
        if nbest < 1:
            raise ValueError(f"nbest must be at least 1, not {nbest}")
        all_weights, sentence_count = self.config.layout.all_weights(weights), len(prepared.unknown_words)
        if sentence_count == 0:
            return empty_lists(len(self.feature_names), links)
        weighted = self._search.weigh(prepared, all_weights)

        def decode(chunk: tuple[int, int]) -> _DecodedChunk:
            return self._decode(weighted, prepared.models, range(*chunk), int(nbest), bool(distinct), links)

        if sentence_count <= _SENTENCES_A_CHUNK:  # a server's usual request, which needs no threads and no progress bar
            return self._as_lists([decode((0, sentence_count))], prepared.models, links)
        chunks = []
        with progress("decoding", sentence_count) as advance:
            for chunk in ordered_map(decode, chunk_ranges(sentence_count, _SENTENCES_A_CHUNK), threads):
                chunks.append(chunk)
                advance(len(chunk.list_sizes))
        return self._as_lists(chunks, prepared.models, links)

    def _decode(
        self, weighted: Any, models: LanguageModels, sentences: range, nbest: int, distinct: bool, links: bool
    ) -> _DecodedChunk:
        found, link_rows, phrase_counts, phrases = [], [], [], []
        for graph in self._search.hypergraphs(weighted, sentences, nbest > 1, links):
            derivations, word_links = best_derivations(graph, nbest, distinct, links)
            self._search.add_stateful_features(weighted, graph, derivations)
            found.append(derivations)
            if word_links is not None:
                link_rows.append(word_links)
            if links and self.config.grammar == "phrase":
                phrase_counts.append(np.diff(derivations.step_offsets) - 1)
                phrases.append(_phrases_of(graph, derivations))
        word_counts = np.concatenate([each.word_offsets[1:] - each.word_offsets[:-1] for each in found])
        words = np.concatenate([each.words for each in found])
        features = np.concatenate([each.features for each in found])
        models.fill_features(Sentences(words, offsets_of(word_counts)), features)
        return _DecodedChunk(
            np.array([len(each.scores) for each in found]),
            word_counts,
            words,
            features[:, : len(self.feature_names)],
            np.concatenate([each.scores for each in found]),
            np.array([len(rows) for rows in link_rows], np.int64),
            *(np.concatenate(arrays) if arrays else np.empty(0) for arrays in (link_rows, phrase_counts, phrases)),
        )

    def _as_lists(self, chunks: list[_DecodedChunk], models: LanguageModels, links: bool) -> NBestLists:
        whole = _DecodedChunk(*map(np.concatenate, zip(*chunks, strict=True)))
        offsets = offsets_of(whole.list_sizes)
        translations = models.as_corpus(Sentences(whole.words, offsets_of(whole.word_counts)))
        if not links:
            return NBestLists(offsets, translations, whole.features, whole.scores)
        rank, source, target, is_copy = whole.links.T
        hypothesis, copies = np.repeat(offsets[:-1], whole.link_counts) + rank, np.flatnonzero(is_copy)
        return NBestLists(
            offsets,
            translations,
            whole.features,
            whole.scores,
            sorted_links(len(whole.scores), hypothesis, source, target),
            sorted_links(len(whole.scores), hypothesis[copies], source[copies], target[copies]),
            PhraseSegments(offsets_of(whole.phrase_counts), whole.phrases) if len(whole.phrase_counts) else None,
        )


def _phrases_of(lattice: Hypergraph, derivations: KBestDerivations) -> np.ndarray:
    """The rows of `PhraseSegments.phrases`. A derivation's steps run backwards, and end in the empty hypothesis."""
    offsets, rank = derivations.step_offsets, row_numbers(derivations.step_offsets)
    forwards = offsets[rank] + offsets[rank + 1] - 1 - np.arange(offsets[-1])
    edges = lattice.edges[derivations.steps["edge"][np.delete(forwards, offsets[:-1])]]
    word_offsets = lattice.options.symbol_offsets
    word_counts = word_offsets[edges["option"] + 1] - word_offsets[edges["option"]]
    return np.column_stack([edges["start"], edges["end"], word_counts])
