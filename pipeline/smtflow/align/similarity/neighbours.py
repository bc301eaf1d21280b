"""Each word's most similar words, which we call its neighbours, and the file that stores them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from smtflow.align.similarity.settings import STORED_NEIGHBOURS
from smtflow.core.files import StrPath
from smtflow.core.progress import log, progress
from smtflow.core.records import Format
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.core.storage import are_within, load_arrays, save_arrays
from smtflow.kernels.heap import heap_pop, heap_push, heap_replace_top
from smtflow.kernels.jit import kernel
from smtflow.text.corpus import Corpus
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

FORMAT = Format("list of similar words", 1)

COSINE_TEMPERATURE = 0.1
"""p(w'|w) ∝ exp(cosine / temperature), which leaves a word about as much of its own probability as a network does."""
MOST_COMPARED_WORDS = 60_000
"""By counts or by an encoder. Comparing each with each takes quadratic time."""

_WORDS_IN_CHUNK = 128


class Neighbours(NamedTuple):
    vocabulary: Vocabulary
    words: np.ndarray
    """(words, neighbours): ids, most similar first. A word is usually among its own."""
    probabilities: np.ndarray
    """p(w'|w) for each element of `words`. A row sums to one."""
    origin: str = "a stored list"
    """What they were found with, for the log."""
    is_shuffled: bool = False

    @property
    def description(self) -> str:
        return self.origin + ", shuffled" * self.is_shuffled

    def of(self, word: str) -> list[tuple[str, float]]:
        """A word's neighbours with their probabilities, best first; none if the word is unknown."""
        if (row := self.vocabulary.find([word])[0]) == UNKNOWN:
            return []
        spelt = [self.vocabulary.words[neighbour] for neighbour in self.words[row]]
        return list(zip(spelt, self.probabilities[row].tolist(), strict=True))

    def within(self, corpus: Corpus, k: int) -> "Neighbours":
        """For the words of `corpus`: the k best neighbours that occur in it, renormalised. Others get probability 0."""
        rows = corpus.vocabulary.ids_in(self.vocabulary)
        known = rows != UNKNOWN
        if 2 * corpus.word_counts()[known].sum() < len(corpus.sentences.ids):
            log.warning("most of the text's words have no neighbours; check their language, case and tokenization")
        words = np.full((len(rows), self.words.shape[1]), UNKNOWN, np.int32)
        words[known] = self.vocabulary.ids_in(corpus.vocabulary)[self.words[rows[known]]]
        weights = np.zeros(words.shape)
        weights[known] = self.probabilities[rows[known]]
        weights[(words == UNKNOWN) | (np.cumsum(words != UNKNOWN, axis=1) > k)] = 0
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        return self._replace(vocabulary=corpus.vocabulary, words=np.maximum(words, 0), probabilities=weights)

    def shuffled(self, counts: np.ndarray) -> "Neighbours":
        """The control. Each word takes the place of a random one whose count is within the same power of two.

        So the lists keep their shape, their probabilities and their words' frequencies, and lose only their meaning.
        """
        bands, random = np.frexp(counts)[1], np.random.default_rng(len(counts))
        new_ids = np.empty(len(counts), np.int32)
        new_ids[np.argsort(bands, kind="stable")] = np.lexsort((random.random(len(counts)), bands))
        rows = np.argsort(new_ids)
        return self._replace(words=new_ids[self.words[rows]], probabilities=self.probabilities[rows], is_shuffled=True)

    def save(self, path: StrPath) -> None:
        arrays = {**self.vocabulary.to_arrays("words"), "neighbours": self.words, "probabilities": self.probabilities}
        save_arrays(path, FORMAT, arrays, {"origin": self.origin, "is_shuffled": self.is_shuffled})

    @classmethod
    def load(cls, path: StrPath) -> "Neighbours":
        stored = load_arrays(path, FORMAT)
        vocabulary = Vocabulary.from_stored(stored, "words")
        words, probabilities = stored.arrays["neighbours"], stored.arrays["probabilities"]
        stored.require(words.ndim == 2 and len(words) == len(vocabulary), "its sizes disagree")
        stored.require(are_within(words, 0, len(vocabulary)), "a neighbour is no word")
        stored.require(probabilities.shape == words.shape and are_within(probabilities, 0, 2), "wrong probabilities")
        described = stored.metadata.keys() & {"origin", "is_shuffled"}
        return cls(vocabulary, words, probabilities, **{name: stored.metadata[name] for name in described})


def no_neighbours(vocabulary: Vocabulary) -> Neighbours:
    own = np.arange(len(vocabulary), dtype=np.int32)[:, None]
    return Neighbours(vocabulary, own, np.ones(own.shape, np.float32), "nowhere")


def most_frequent(corpus: Corpus, most: int) -> tuple[np.ndarray, Vocabulary]:
    """The ids of the most frequent words, and those words in that order."""
    counts = corpus.word_counts()
    ids = np.argsort(-counts, kind="stable")[: min(most, np.count_nonzero(counts))]
    return ids, Vocabulary(corpus.vocabulary.words[word] for word in ids)


def best_neighbours(
    vocabulary: Vocabulary,
    candidates: int,
    scores_of: Callable[[int, int], np.ndarray],
    origin: str,
    threads: int | None,
) -> Neighbours:
    """Keep each word's most similar words, from among the first `candidates` words of the vocabulary.

    `scores_of(start, end)` gives log p(w'|w) up to a constant, with a row for each w in `start:end` and a column for
    each candidate w'.
    """
    words = np.empty((len(vocabulary), min(STORED_NEIGHBOURS, candidates)), np.int32)
    scores = np.empty(words.shape, np.float32)

    def fill(chunk: tuple[int, int]) -> int:
        start, end = chunk
        _keep_best(np.ascontiguousarray(scores_of(start, end), np.float32), words[start:end], scores[start:end])
        return end - start

    with threadpool_limits(1, "blas"), progress("finding similar words", len(words)) as advance:
        for done in ordered_map(fill, chunk_ranges(len(words) if candidates else 0, _WORDS_IN_CHUNK), threads):
            advance(done)
    probabilities = np.exp(scores - scores[:, :1])
    return Neighbours(vocabulary, words, probabilities / probabilities.sum(axis=1, keepdims=True), origin)


@kernel
def _keep_best(scores: np.ndarray, best_words: np.ndarray, best_scores: np.ndarray) -> None:
    """Overwrite each row of `best_words` and `best_scores` with the top of that row of `scores`, best first."""
    kept = best_words.shape[1]
    costs, words = np.empty(kept, np.float32), np.empty(kept, np.int32)  # a heap with the worst on top
    for row in range(len(scores)):
        for word in range(kept):
            heap_push(costs, words, word, -scores[row, word], word)
        for word in range(kept, scores.shape[1]):
            if -scores[row, word] < costs[0]:
                heap_replace_top(costs, words, kept, -scores[row, word], word)
        for place in range(kept - 1, -1, -1):
            best_words[row, place], best_scores[row, place] = words[0], -costs[0]
            heap_pop(costs, words, place + 1)
