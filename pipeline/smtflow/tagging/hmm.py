"""Forward-backward and Viterbi for a bigram HMM in which each word allows only a few tags.

Only allowed tags are visited, so a word costs the product of its and its neighbour's numbers of tags, not the square
of the tag set. A last, extra tag stands for the boundary before and after each sentence.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Sentences


class Choices(NamedTuple):
    """Word `w` may have the tags `tags[offsets[w]:offsets[w + 1]]`. An index into `tags` is called a choice."""

    offsets: np.ndarray
    tags: np.ndarray


class Parameters(NamedTuple):
    """Probabilities, or their expected counts."""

    transitions: np.ndarray
    """(tag, next tag)."""
    emissions: np.ndarray
    """p(word | tag) for each choice."""


@kernel
def add_expected_counts(
    text: Sentences, choices: Choices, model: Parameters, counts: Parameters, forward: np.ndarray, backward: np.ndarray
) -> float:
    """The E-step; returns the log-likelihood.

    `text` has no empty sentence, and its sentences begin and end with a word whose one choice is the boundary.
    `forward` and `backward` are room for (position in the longest sentence, choice).
    """
    log_likelihood = 0.0
    scales = np.empty(len(forward))
    for sentence in range(len(text.offsets) - 1):
        words = text.ids[text.offsets[sentence] : text.offsets[sentence + 1]]
        forward[0, 0] = backward[len(words) - 1, 0] = 1.0
        for position in range(1, len(words)):
            scales[position] = _step_forward(words, position, choices, model, forward)
            log_likelihood += np.log(scales[position])
        for position in range(len(words) - 1, 0, -1):
            _step_backward(words, position, choices, model, counts, forward, backward, scales[position])
    return log_likelihood


@inline_helper
def _choices_of(choices: Choices, word: int) -> tuple[int, int]:
    """The first choice and their number."""
    return choices.offsets[word], choices.offsets[word + 1] - choices.offsets[word]


@inline_helper
def _step_forward(words: np.ndarray, position: int, choices: Choices, model: Parameters, forward: np.ndarray) -> float:
    """Fill a row of `forward`, scaled to sum to one, and return the scale."""
    earlier, earlier_count = _choices_of(choices, words[position - 1])
    first, count = _choices_of(choices, words[position])
    scale = 0.0
    for index in range(count):
        tag, reaching = choices.tags[first + index], 0.0
        for before in range(earlier_count):
            reaching += forward[position - 1, before] * model.transitions[choices.tags[earlier + before], tag]
        forward[position, index] = reaching * model.emissions[first + index]
        scale += forward[position, index]
    for index in range(count):
        forward[position, index] /= scale
    return scale


@inline_helper
def _step_backward(
    words: np.ndarray,
    position: int,
    choices: Choices,
    model: Parameters,
    counts: Parameters,
    forward: np.ndarray,
    backward: np.ndarray,
    scale: float,
) -> None:
    """Count this position's word and the transitions into it, and fill the row of `backward` before it."""
    earlier, earlier_count = _choices_of(choices, words[position - 1])
    first, count = _choices_of(choices, words[position])
    for before in range(earlier_count):
        backward[position - 1, before] = 0.0
    for index in range(count):
        tag = choices.tags[first + index]
        counts.emissions[first + index] += forward[position, index] * backward[position, index]
        onward = model.emissions[first + index] * backward[position, index] / scale
        for before in range(earlier_count):
            earlier_tag = choices.tags[earlier + before]
            through = model.transitions[earlier_tag, tag] * onward
            backward[position - 1, before] += through
            counts.transitions[earlier_tag, tag] += forward[position - 1, before] * through


@kernel
def best_tags(
    text: Sentences, choices: Choices, log_model: Parameters, scores: np.ndarray, back: np.ndarray
) -> np.ndarray:
    """The most probable tag sequence, as one tag for each of `text.ids`. `scores` and `back` are room, as above."""
    tags = np.empty(len(text.ids), np.int32)
    for sentence in range(len(text.offsets) - 1):
        start = text.offsets[sentence]
        words = text.ids[start : text.offsets[sentence + 1]]
        scores[0, 0] = 0.0
        for position in range(1, len(words)):
            _step_best(words, position, choices, log_model, scores, back)
        index = 0
        for position in range(len(words) - 1, -1, -1):
            tags[start + position] = choices.tags[choices.offsets[words[position]] + index]
            index = back[position, index]
    return tags


@helper
def _step_best(
    words: np.ndarray, position: int, choices: Choices, log_model: Parameters, scores: np.ndarray, back: np.ndarray
) -> None:
    earlier, earlier_count = _choices_of(choices, words[position - 1])
    first, count = _choices_of(choices, words[position])
    for index in range(count):
        tag, best, best_score = choices.tags[first + index], 0, -np.inf
        for before in range(earlier_count):
            score = scores[position - 1, before] + log_model.transitions[choices.tags[earlier + before], tag]
            if score > best_score:
                best, best_score = before, score
        scores[position, index], back[position, index] = best_score + log_model.emissions[first + index], best
