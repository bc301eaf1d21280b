"""The neural language model in the phrase search. It is slow, so it scores only what the other features have kept.

Until then the first n-gram model stands in for it, with both their weights. States hold the network's whole context,
so every path of the lattice has its exact score.
"""

import numpy as np

from smtflow.decode.lm.neural_scoring import Neural
from smtflow.decode.phrase.records import NONE, Model, Workspace
from smtflow.decode.phrase.stacks import kept_slot, score_phrase
from smtflow.kernels.jit import helper
from smtflow.lm.neural_query import score_word, score_words
from smtflow.text.markers import END_WORD

_MARKED = 0


@helper
def rescore_kept(model: Model, neural: Neural, work: Workspace, count: int, kept: int) -> None:
    """Score the candidates of the kept states and let them recombine anew. All others are put out of the running."""
    for rank in range(kept):
        work.candidates[kept_slot(work, rank)].node = _MARKED
    for slot in range(count):
        candidate = work.candidates[slot]
        if candidate.row != NONE:
            is_kept = work.candidates[work.states[candidate.row, 1]].node == _MARKED
            change = _correction(model, neural, work, candidate) if is_kept else -np.inf
            candidate.score += change
            candidate.promise += change
    for slot in range(count):
        candidate = work.candidates[slot]
        candidate.node = NONE
        if candidate.row != NONE and candidate.score > work.candidates[work.states[candidate.row, 1]].score:
            work.states[candidate.row, 1] = slot


@helper
def _correction(model: Model, neural: Neural, work: Workspace, candidate: np.record) -> float:
    previous, phrase = work.hypotheses[candidate.previous], model.phrases[candidate.phrase]
    ends = work.bundles[candidate.bundle].is_complete
    score, state = score_words(neural.scorer, previous.history, neural.words, phrase.first_word, phrase.end_word)
    if ends:
        score += float(score_word(neural.scorer, state, END_WORD)[0])
    stand_in, _ = score_phrase(model, 0, previous.lm_states[0], phrase, ends)
    return neural.weight * (score - float(stand_in))
