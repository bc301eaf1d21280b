"""Perplexity, over all words and the end of each sentence. Unknown words count, as `<unk>`."""

import math

import numpy as np

from smtflow.lm.neural import NeuralModel
from smtflow.lm.ngram import NgramModel
from smtflow.text.corpus import Corpus
from smtflow.text.markers import UNKNOWN_WORD


def perplexities(
    corpus: Corpus, ngram: NgramModel | None, neural: NeuralModel | None, neural_weight: float = 0.5
) -> dict[str, dict[str, float]]:
    """Of `ngram` and `neural`, where given, and of their linear mixture, `mixed`."""
    scores, unknown = {}, {}
    if ngram is not None:
        sentences = ngram.encode(corpus)
        scores["ngram"], unknown["ngram"] = ngram.word_scores(sentences), sentences.ids == UNKNOWN_WORD
    if neural is not None:
        sentences = neural.encode(corpus)
        scores["neural"], unknown["neural"] = (
            neural.word_scores(sentences, normalize=True),
            sentences.ids == UNKNOWN_WORD,
        )
    if len(scores) == 2:
        weighted = scores["ngram"] + math.log(1 - neural_weight), scores["neural"] + math.log(neural_weight)
        scores["mixed"], unknown["mixed"] = np.logaddexp(*weighted), unknown["ngram"] & unknown["neural"]
    return {
        name: {
            "perplexity": float(np.exp(-scores[name].mean(dtype=np.float64))),
            "words": len(corpus.sentences.ids),
            "unknown_words": int(unknown[name].sum()),
        }
        for name in scores
    }
