"""Similar words from monolingual text, by counts or by the paper's network.

Counts suit little text. A word's vector holds its character n-grams, weighted by how rare they are, and the words
around it, weighted by pointwise mutual information. Similarity is the cosine of two such vectors.

The network predicts a word from its context c, and w' is similar to w if it is predicted in the contexts of w. The
predictions are combined as a product of experts or as a mixture:

    product:  p(w'|w) ∝ exp Σ_c p(c|w) log p(w'|c)        mixture:  p(w'|w) = Σ_c p(c|w) p(w'|c)

The output layer is linear, so the product needs only the mean of the last hidden layer over a word's contexts.
"""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from smtflow.align.default.side import letters_of
from smtflow.align.similarity.neighbours import (
    COSINE_TEMPERATURE,
    MOST_COMPARED_WORDS,
    Neighbours,
    best_neighbours,
    most_frequent,
)
from smtflow.align.similarity.settings import NeighbourSearch, NeighbourSettings
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.neural.examples import Examples, choose_words, examples_of
from smtflow.neural.network import Network, log_normalizers
from smtflow.neural.training import ENOUGH_EXAMPLES, plan_training, train_network
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.reserved import MARKERS

if TYPE_CHECKING:
    from scipy.sparse import csr_array

NETWORK_TOKENS = 20_000_000
"""From this many words on, `method: auto` trains the network."""
_CONTEXT_WEIGHT = 0.1  # the rest is the spelling's, which tells far more of a word's translations
_CONTEXT_DISTANCES = (-2, -1, 1, 2)
_NGRAM_LENGTHS = range(3, 7)
_LONGEST_SPELLING = 40
_MOST_WORDS_OF_FEATURE = 500  # a feature of more words says little of any, and would take most of the time

_SUBSAMPLING_THRESHOLD = 1e-4
"""Words more frequent than this are subsampled in training, as in word2vec. The rare ones need neighbours most."""
_MAX_CONTEXTS = {"product": 100, "mixture": 10}
_SMALLEST = np.finfo(np.float32).tiny


def text_neighbours(
    corpus: Corpus, search: NeighbourSearch, threads: int | None = None, checkpoint: Path | None = None
) -> Neighbours:
    """By the method that `search` names, or that suits the size of the text."""
    suits_network = search.describes_network or len(corpus.sentences.ids) >= NETWORK_TOKENS
    is_network = search.method == "network" or (search.method == "auto" and suits_network)
    found = network_neighbours(corpus, search, threads, checkpoint) if is_network else None
    return found or counted_neighbours(corpus, threads)


def counted_neighbours(corpus: Corpus, threads: int | None = None) -> Neighbours:
    from scipy import sparse

    ids, vocabulary = most_frequent(corpus, MOST_COMPARED_WORDS)
    contexts = sparse.hstack([_contexts(corpus, distance)[ids] for distance in _CONTEXT_DISTANCES], "csr")
    parts = (contexts, _CONTEXT_WEIGHT), (_spellings(vocabulary.words), 1 - _CONTEXT_WEIGHT)
    vectors = sparse.hstack([_scaled(part, weight / COSINE_TEMPERATURE) for part, weight in parts], "csr", np.float32)
    vectors = vectors[:, np.flatnonzero(np.bincount(vectors.indices) <= _MOST_WORDS_OF_FEATURE)]
    by_feature = vectors.T.tocsr()

    def scores_of(start: int, end: int) -> np.ndarray:
        scores = (vectors[start:end] @ by_feature).toarray()
        np.fill_diagonal(scores[:, start:], 1 / COSINE_TEMPERATURE)
        return scores

    return best_neighbours(vocabulary, len(ids), scores_of, "counts of spellings and contexts", threads)


def _contexts(corpus: Corpus, distance: int) -> "csr_array":
    """Each word's positive PMI with the words at this distance. A last column stands for the sentence's edge."""
    from scipy import sparse

    (ids, offsets), words = corpus.sentences, len(corpus.vocabulary)
    sentences = row_numbers(offsets)
    is_inside = np.roll(sentences, -distance) == sentences
    around = np.where(is_inside, np.roll(ids, -distance), words)
    counts = sparse.csr_array((np.ones(len(ids), np.float32), (ids, around)), (words, words + 1))
    chance = counts.sum(axis=0) ** 0.75  # as in word2vec, which keeps rare contexts from counting too much
    expected = counts.sum(axis=1)[row_numbers(counts.indptr)] * chance[counts.indices] / chance.sum()
    counts.data = np.maximum(np.log(counts.data / expected), 0) * np.sqrt(np.minimum(counts.data, 4)) / abs(distance)
    counts.eliminate_zeros()
    return counts


def _spellings(words: list[str]) -> "csr_array":
    """Each word's character n-grams, by their inverse document frequency."""
    from scipy import sparse

    numbers: dict[str, int] = {}
    rows = []
    for word in words:
        letters = f"<{letters_of(word)[:_LONGEST_SPELLING]}>"
        ngrams = (letters[at : at + length] for length in _NGRAM_LENGTHS for at in range(len(letters) - length + 1))
        rows.append([numbers.setdefault(ngram, len(numbers)) for ngram in dict.fromkeys(ngrams)])
    columns = np.array([column for row in rows for column in row], np.int32)
    weights = np.log((len(words) + 1) / np.bincount(columns))[columns]
    return sparse.csr_array((weights, columns, offsets_of(np.array(list(map(len, rows))))), (len(words), len(numbers)))


def _scaled(vectors: "csr_array", square: float) -> "csr_array":
    """Give each row that isn't empty this squared length, in place."""
    rows = row_numbers(vectors.indptr)
    vectors.data *= np.sqrt(square / np.bincount(rows, vectors.data**2)[rows])
    return vectors


def network_neighbours(
    corpus: Corpus, settings: NeighbourSettings, threads: int | None = None, checkpoint: Path | None = None
) -> Neighbours | None:
    """Train a network on `corpus`, and find the neighbours of its most frequent words. None if the text is too small.

    A word seen only once is given neighbours, but is never listed as another word's neighbour. Training resumes from
    `checkpoint`, if that is of the same text and settings.
    """
    ids, offsets = corpus.sentences
    counts, random = corpus.word_counts(), np.random.default_rng(settings.network.seed)
    kept, network_ids = choose_words(counts, settings.network.vocabulary)
    examples = examples_of(Sentences(network_ids[ids], offsets), settings.window, settings.window)
    examples = examples.select(np.delete(np.arange(len(examples)), offsets[1:] + np.arange(len(corpus))))  # no </s>

    common = max(_SUBSAMPLING_THRESHOLD * len(ids), 100)
    training = examples.select(random.random(len(ids)) ** 2 * counts[ids] < common)
    if len(training) < ENOUGH_EXAMPLES and settings.network.epochs is None:
        message = "%s examples are too few for the network, so similar words are found by counts; add monolingual text"
        log.warning(message, f"{len(training):,}")
        return None
    plan = plan_training(training, len(MARKERS) + len(kept), settings.network)
    network = train_network(training, plan, threads, checkpoint)

    listed, vocabulary = most_frequent(corpus, settings.network.vocabulary)
    tokens, starts = _sample_tokens(ids, listed, counts, _MAX_CONTEXTS[settings.combine], random)
    combine = _product if settings.combine == "product" else _mixture

    def scores_of(start: int, end: int) -> np.ndarray:
        contexts = examples.select(tokens[starts[start] : starts[end]])
        return combine(network, contexts, starts[start : end + 1] - starts[start])[:, len(MARKERS) :]

    return best_neighbours(vocabulary, len(kept), scores_of, "a network", threads)


def _sample_tokens(
    ids: np.ndarray, words: np.ndarray, counts: np.ndarray, most: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Up to `most` random token positions for each of `words`, as ragged rows."""
    shuffled = random.permutation(len(ids))
    by_word = shuffled[np.argsort(ids[shuffled], kind="stable")]
    sizes = np.minimum(counts[words], most)
    starts = offsets_of(sizes)
    return by_word[np.arange(starts[-1]) + np.repeat(offsets_of(counts)[words] - starts[:-1], sizes)], starts


def _product(network: Network, examples: Examples, offsets: np.ndarray) -> np.ndarray:
    """log p(w'|w) up to a constant, with a row for each w. Its contexts are `examples[offsets[w]:offsets[w + 1]]`."""
    return network.all_scores(_row_means(network.hidden(examples.contexts), offsets))


def _mixture(network: Network, examples: Examples, offsets: np.ndarray) -> np.ndarray:
    scores = network.all_scores(network.hidden(examples.contexts))
    scores -= log_normalizers(scores)[:, None]
    return np.log(_row_means(np.exp(scores, out=scores), offsets) + _SMALLEST)


def _row_means(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return np.stack([row.mean(axis=0) for row in np.split(values, offsets[1:-1])])
