"""Similar words from monolingual text. A network predicts a word from its context c, and w' is similar to w if it is
predicted in the contexts of w. The predictions are combined as a product of experts or as a mixture:

    product:  p(w'|w) ∝ exp Σ_c p(c|w) log p(w'|c)        mixture:  p(w'|w) = Σ_c p(c|w) p(w'|c)

The output layer is linear, so the product needs only the mean of the last hidden layer over a word's contexts.
"""

from pathlib import Path

import numpy as np

from smtflow.align.similarity.neighbours import Neighbours, best_neighbours
from smtflow.align.similarity.settings import NeighbourSettings
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of
from smtflow.neural.examples import Examples, choose_words, examples_of
from smtflow.neural.network import Network, log_normalizers
from smtflow.neural.training import ENOUGH_EXAMPLES, plan_training, train_network
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.reserved import MARKERS
from smtflow.text.vocabulary import Vocabulary

_SUBSAMPLING_THRESHOLD = 1e-4
"""Words more frequent than this are subsampled in training, as in word2vec. The rare ones need neighbours most."""
_MAX_CONTEXTS = {"product": 100, "mixture": 10}
_SMALLEST = np.finfo(np.float32).tiny


def learn_neighbours(
    corpus: Corpus, settings: NeighbourSettings, threads: int | None = None, checkpoint: Path | None = None
) -> Neighbours:
    """Train a network on `corpus`, and find the neighbours of its most frequent words.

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
        # Neighbours that are little better than chance make alignments far worse than none do.
        message = "%s examples are too few to find similar words, so each word has only itself; add monolingual text"
        log.warning(message, f"{len(training):,}")
        own = np.arange(len(corpus.vocabulary), dtype=np.int32)[:, None]
        return Neighbours(corpus.vocabulary, own, np.ones(own.shape, np.float32))
    plan = plan_training(training, len(MARKERS) + len(kept), settings.network)
    network = train_network(training, plan, threads, checkpoint)

    listed = np.argsort(-counts, kind="stable")[: min(settings.network.vocabulary, np.count_nonzero(counts))]
    tokens, starts = _sample_tokens(ids, listed, counts, _MAX_CONTEXTS[settings.combine], random)
    combine = _product if settings.combine == "product" else _mixture

    def scores_of(start: int, end: int) -> np.ndarray:
        contexts = examples.select(tokens[starts[start] : starts[end]])
        return combine(network, contexts, starts[start : end + 1] - starts[start])[:, len(MARKERS) :]

    return best_neighbours(Vocabulary(corpus.vocabulary.words[word] for word in listed), len(kept), scores_of, threads)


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
