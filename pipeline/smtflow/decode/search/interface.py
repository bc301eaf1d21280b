"""The seam between the Decoder and a search. A search fills hypergraphs; all that follows from them is shared."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from smtflow.align.links import concatenate_links
from smtflow.core.errors import InputError
from smtflow.core.progress import progress
from smtflow.core.ragged import offsets_of
from smtflow.core.threads import chunk_ranges, ordered_map
from smtflow.decode.config import DecoderConfig
from smtflow.decode.decoder import Decoder, SentenceError
from smtflow.decode.lm.language_models import LanguageModels
from smtflow.decode.nbest import NBestLists, concatenate_lists, empty_lists
from smtflow.decode.search.derivations import Derivations, best_derivations
from smtflow.decode.search.hypergraph import Hypergraph
from smtflow.text.corpus import Corpus, Sentences

_SENTENCES_A_CHUNK = 16


class Search(ABC):
    """Loads its own tables when it is made. A batch and a plan are whatever suits it."""

    def __init__(self, config: DecoderConfig, models: LanguageModels) -> None:
        self.config, self.models = config, models

    @abstractmethod
    def prepare(self, sentences: Sequence[str], threads: int | None) -> Any:
        """A batch: the sentences' matches in the tables, and all else that doesn't depend on weights."""

    @abstractmethod
    def plan(self, batch: Any, weights: np.ndarray) -> Any:
        """The batch's options under these weights, which are for all columns."""

    @abstractmethod
    def hypergraphs(self, plan: Any, sentences: range, alternatives: bool) -> Iterator[Hypergraph]:
        """A hypergraph for each sentence, even an empty one. Several threads call this at once.

        Each is used up before the next is asked for, so its memory may be reused. Without `alternatives` only the best
        derivation is read, so edges that lost a recombination may be left out.
        """

    def add_context_features(self, plan: Any, graph: Hypergraph, derivations: Derivations) -> None:  # noqa: B027
        """Add to `derivations.features` what belongs neither to an option nor to a language model."""


def require_lengths_within(lengths: np.ndarray, limit: int) -> None:
    if len(too_long := np.flatnonzero(lengths > limit)):
        message = f"longer than the limit of {limit:,} words; put one sentence on each line"
        raise SentenceError(message, int(too_long[0]))


class _Prepared(NamedTuple):
    sentence_count: int
    batch: Any


class SearchDecoder(Decoder):
    def __init__(self, search: Search) -> None:
        super().__init__(search.config)
        self._search = search

    def prepare(self, sentences: Sequence[str], threads: int | None = None) -> _Prepared:
        return _Prepared(len(sentences), self._search.prepare(sentences, threads))

    def search(
        self,
        prepared: _Prepared,
        weights: np.ndarray | None = None,
        nbest: int = 1,
        distinct: bool = False,
        threads: int | None = None,
        links: bool = False,
    ) -> NBestLists:
        if nbest < 1:
            raise ValueError(f"nbest must be at least 1, not {nbest}")
        if links and self.config.grammar == "tree":
            raise InputError("a tree grammar keeps no word links; decode without asking for them")
        all_weights = self.config.layout.all_weights(weights)
        plan = self._search.plan(prepared.batch, all_weights)

        def decode(chunk: tuple[int, int]) -> NBestLists:
            return self._decode(plan, range(*chunk), nbest, distinct, links)

        parts = [empty_lists(self._search.models.vocabulary, len(self.feature_names), links)]
        with progress("decoding", prepared.sentence_count) as advance:
            for part in ordered_map(decode, chunk_ranges(prepared.sentence_count, _SENTENCES_A_CHUNK), threads):
                parts.append(part)
                advance(len(part))
        return concatenate_lists(parts)

    def _decode(self, plan: Any, sentences: range, nbest: int, distinct: bool, links: bool) -> NBestLists:
        found, found_links = [], []
        for graph in self._search.hypergraphs(plan, sentences, alternatives=nbest > 1):
            derivations, word_links = best_derivations(graph, int(nbest), bool(distinct), links)
            self._search.add_context_features(plan, graph, derivations)
            found.append(derivations)
            found_links += [] if word_links is None else [word_links]
        lengths = np.concatenate([each.word_offsets[1:] - each.word_offsets[:-1] for each in found])
        translations = Sentences(np.concatenate([each.words for each in found]), offsets_of(lengths))
        features = np.concatenate([each.features for each in found])
        self._search.models.fill_features(translations, features)
        return NBestLists(
            offsets_of([len(each.scores) for each in found]),
            Corpus(translations, self._search.models.vocabulary),
            np.ascontiguousarray(features[:, : len(self.feature_names)]),
            np.concatenate([each.scores for each in found]),
            concatenate_links(found_links) if links else None,
        )
