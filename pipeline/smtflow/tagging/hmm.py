"""Forward-backward and Viterbi for a bigram HMM in which each word allows only a few tags.

Only allowed tags are visited, so a word costs the product of its and its neighbour's numbers of tags, not the square
of the tag set. A last, extra tag stands for the boundary before and after each sentence.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Sentences


class AllowedTags(NamedTuple):
    """Word `w` may have the tags `tags[offsets[w]:offsets[w + 1]]`. An index into `tags` is called an entry."""

    offsets: np.ndarray
    tags: np.ndarray


class TaggerParameters(NamedTuple):
    """Probabilities, or their expected counts."""

    transitions: np.ndarray
    """(tag, next tag)."""
    emissions: np.ndarray
    """p(word | tag) for each entry of `AllowedTags`."""


@kernel
def add_expected_counts(
    text: Sentences,
    allowed: AllowedTags,
    model: TaggerParameters,
    counts: TaggerParameters,
    forward: np.ndarray,
    backward: np.ndarray,
) -> float:
    """The E-step: adds to `counts`, and returns the log-likelihood.

    `text` has no empty sentence, and its sentences begin and end with a word whose only tag is the boundary.
    `forward` and `backward` are workspace for the forward and backward variables, with a row for each position of the
    longest sentence and a column for each allowed tag of the most ambiguous word.
    """
    log_likelihood = 0.0
    scales = np.empty(len(forward))
    for sentence in range(len(text.offsets) - 1):
        words = text.ids[text.offsets[sentence] : text.offsets[sentence + 1]]
        forward[0, 0] = backward[len(words) - 1, 0] = 1.0
        for position in range(1, len(words)):
            scales[position] = _step_forward(words, position, allowed, model, forward)
            log_likelihood += np.log(scales[position])
        for position in range(len(words) - 1, 0, -1):
            _step_backward(words, position, allowed, model, counts, forward, backward, scales[position])
    return log_likelihood


@inline_helper
def _entries_of(allowed: AllowedTags, word: int) -> tuple[int, int]:
    """A word's first entry, and its number of allowed tags."""
    return allowed.offsets[word], allowed.offsets[word + 1] - allowed.offsets[word]


@inline_helper
def _step_forward(
    words: np.ndarray, position: int, allowed: AllowedTags, model: TaggerParameters, forward: np.ndarray
) -> float:
    """Fill a row of `forward`, scaled to sum to one, and return the scale."""
    earlier, earlier_count = _entries_of(allowed, words[position - 1])
    first, count = _entries_of(allowed, words[position])
    scale = 0.0
    for index in range(count):
        tag, reaching = allowed.tags[first + index], 0.0
        for before in range(earlier_count):
            reaching += forward[position - 1, before] * model.transitions[allowed.tags[earlier + before], tag]
        forward[position, index] = reaching * model.emissions[first + index]
        scale += forward[position, index]
    for index in range(count):
        forward[position, index] /= scale
    return scale


@inline_helper
def _step_backward(
    words: np.ndarray,
    position: int,
    allowed: AllowedTags,
    model: TaggerParameters,
    counts: TaggerParameters,
    forward: np.ndarray,
    backward: np.ndarray,
    scale: float,
) -> None:
    """Count this position's word and the transitions into it, and fill the row of `backward` before it."""
    earlier, earlier_count = _entries_of(allowed, words[position - 1])
    first, count = _entries_of(allowed, words[position])
    for before in range(earlier_count):
        backward[position - 1, before] = 0.0
    for index in range(count):
        tag = allowed.tags[first + index]
        counts.emissions[first + index] += forward[position, index] * backward[position, index]
        onward = model.emissions[first + index] * backward[position, index] / scale
        for before in range(earlier_count):
            earlier_tag = allowed.tags[earlier + before]
            through = model.transitions[earlier_tag, tag] * onward
            backward[position - 1, before] += through
            counts.transitions[earlier_tag, tag] += forward[position - 1, before] * through


@kernel
def viterbi_tags(
    text: Sentences, allowed: AllowedTags, log_model: TaggerParameters, scores: np.ndarray, backpointers: np.ndarray
) -> np.ndarray:
    """The most probable tag sequence, as a tag for each of `text.ids`.

    `scores` and `backpointers` are workspace, shaped like `forward` in `add_expected_counts`.
    """
    tags = np.empty(len(text.ids), np.int32)
    for sentence in range(len(text.offsets) - 1):
        start = text.offsets[sentence]
        words = text.ids[start : text.offsets[sentence + 1]]
        scores[0, 0] = 0.0
        for position in range(1, len(words)):
            _step_viterbi(words, position, allowed, log_model, scores, backpointers)
        index = 0
        for position in range(len(words) - 1, -1, -1):
            tags[start + position] = allowed.tags[allowed.offsets[words[position]] + index]
            index = backpointers[position, index]
    return tags


@helper
def _step_viterbi(
    words: np.ndarray,
    position: int,
    allowed: AllowedTags,
    log_model: TaggerParameters,
    scores: np.ndarray,
    backpointers: np.ndarray,
) -> None:
    earlier, earlier_count = _entries_of(allowed, words[position - 1])
    first, count = _entries_of(allowed, words[position])
    for index in range(count):
        tag, best, best_score = allowed.tags[first + index], 0, -np.inf
        for before in range(earlier_count):
            score = scores[position - 1, before] + log_model.transitions[allowed.tags[earlier + before], tag]
            if score > best_score:
                best, best_score = before, score
        scores[position, index], backpointers[position, index] = best_score + log_model.emissions[first + index], best
