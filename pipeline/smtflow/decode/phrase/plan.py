"""Laying a batch's options out for the search, under one set of weights."""

from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import offsets_of
from smtflow.decode import features as kinds
from smtflow.decode.features import NO_COLUMN, FeatureLayout
from smtflow.decode.lm.language_models import LanguageModels
from smtflow.decode.lm.neural_scoring import stand_in_weights
from smtflow.decode.phrase.matching import describe_words
from smtflow.decode.phrase.records import PHRASE, WORD, Model
from smtflow.decode.search.hypergraph import Options
from smtflow.grammar.rules import MONOTONE, ORIENTATIONS

_KEY_FACTORS = np.array([0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D], np.uint32)
_ROUNDING_MARGIN = 1e-3


class Phrases(NamedTuple):
    """Options with what the phrase search needs besides. The last is empty, and alone in the last source phrase."""

    options: Options
    sources: np.ndarray
    """The source phrase of each."""
    reordering: np.ndarray
    """float32 (options, 6)."""


def weigh_phrases(phrases: Phrases, models: LanguageModels, layout: FeatureLayout, weights: np.ndarray) -> Model:
    options = phrases.options
    records = np.zeros(len(phrases.sources), PHRASE)
    records["option"] = np.arange(len(records))
    records["first_word"], records["end_word"] = options.symbol_offsets[:-1], options.symbol_offsets[1:]
    # Not a matrix product, whose rounding would depend on the row's place in the batch.
    records["score"] = np.einsum("ij,j->i", options.features, weights)
    _set_reordering(records, phrases.reordering, layout, weights)
    lm_weights = stand_in_weights(models, weights).astype(np.float32)
    words = _score_words(records, options, models, lm_weights)
    distortion, jumps = layout.weight_of(kinds.DISTORTION, weights), layout.column_of(kinds.JUMPS)
    forward, backward = (0.0, 0.0) if jumps == NO_COLUMN else weights[jumps : jumps + 2].tolist()
    return Model(
        offsets_of(np.bincount(phrases.sources)),
        records[np.lexsort((-records["estimate"], phrases.sources))],
        words,
        models.tables,
        lm_weights,
        distortion + forward,
        distortion + backward,
    )


def _set_reordering(records: np.ndarray, scores: np.ndarray, layout: FeatureLayout, weights: np.ndarray) -> None:
    if (column := layout.column_of(kinds.REORDERING)) != NO_COLUMN:
        weighted = scores * weights[column : column + 2 * ORIENTATIONS].astype(np.float32)
        records["backward"], records["forward"] = weighted[:, :ORIENTATIONS], weighted[:, ORIENTATIONS:]
        records["forward_key"] = (records["forward"].view(np.uint32) @ _KEY_FACTORS).view(np.int32)


def _score_words(records: np.ndarray, options: Options, models: LanguageModels, lm_weights: np.ndarray) -> np.ndarray:
    """The WORD records. Sets the phrases' estimates and ceilings, which depend on them."""
    words = np.empty((len(options.symbols), len(lm_weights)), WORD)
    scores = np.empty((len(records), 2), np.float32)
    # Most phrases follow each other in order. Counting on that finds better translations than leaving reordering out.
    records["estimate"] = records["score"] + records["backward"][:, MONOTONE] + records["forward"][:, MONOTONE]
    records["ceiling"] = records["score"] + _ROUNDING_MARGIN
    for lm, weight in enumerate(lm_weights):
        describe_words(options, models.tables[lm], models.word_ids[lm], words, lm, scores)
        records["estimate"] += weight * scores[:, 0]
        records["ceiling"] += weight * scores[:, 1] if weight >= 0 else np.inf
    return words
