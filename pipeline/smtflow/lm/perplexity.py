"""The perplexity of a text and of each of its sentences.

Every word counts, and so does the end of each sentence. An out-of-vocabulary (OOV) word is scored as `<unk>`.
"""

import math
from typing import Any

import numpy as np

from smtflow.core.ragged import offsets_of
from smtflow.lm.neural import NeuralModel
from smtflow.lm.ngram import NgramModel
from smtflow.text.corpus import Corpus
from smtflow.text.reserved import UNKNOWN_WORD


def perplexities(
    corpus: Corpus,
    ngram: NgramModel | None,
    neural: NeuralModel | None,
    neural_weight: float = 0.5,
    sentence_level: bool = False,
) -> dict[str, dict[str, Any]]:
    """The figures of each model that is given, under `ngram` and `neural`, and of their linear mixture under `mixed`.

    With `sentence_level`, each entry also has `sentences`, a list with the figures of every sentence.
    """
    scores, is_oov = {}, {}
    if ngram is not None:
        sentences = ngram.encode(corpus)
        scores["ngram"], is_oov["ngram"] = ngram.word_scores(sentences), sentences.ids == UNKNOWN_WORD
    if neural is not None:
        sentences = neural.encode(corpus)
        scores["neural"] = neural.word_scores(sentences, normalize=True)
        is_oov["neural"] = sentences.ids == UNKNOWN_WORD
    if len(scores) == 2:
        weighted = scores["ngram"] + math.log(1 - neural_weight), scores["neural"] + math.log(neural_weight)
        scores["mixed"], is_oov["mixed"] = np.logaddexp(*weighted), is_oov["ngram"] & is_oov["neural"]
    results: dict[str, dict[str, Any]] = {}
    for name in scores:
        results[name] = {
            "perplexity": float(np.exp(-scores[name].mean(dtype=np.float64))),
            "words": len(corpus.sentences.ids),
            "unknown_words": int(is_oov[name].sum()),
        }
        if sentence_level:
            results[name]["sentences"] = _sentence_figures(corpus, scores[name], is_oov[name])
    return results


def _sentence_figures(corpus: Corpus, scores: np.ndarray, is_oov: np.ndarray) -> list[dict[str, float]]:
    """`scores` has a natural log for each word and each sentence end, and `is_oov` a flag for each word."""
    lengths = corpus.lengths
    totals = np.add.reduceat(scores, offsets_of(lengths + 1)[:-1], dtype=np.float64)
    columns = {
        "log10_probability": totals / math.log(10),
        "perplexity": np.exp(-totals / (lengths + 1)),
        "words": lengths,
        "unknown_words": np.diff(offsets_of(is_oov)[corpus.sentences.offsets]),
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]
