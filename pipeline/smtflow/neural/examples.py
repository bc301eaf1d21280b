"""The training examples of a network: each word of a text, with the window of words around it."""

from dataclasses import dataclass, field, replace

import numpy as np

from smtflow.core.ragged import offsets_of
from smtflow.text.corpus import Sentences
from smtflow.text.reserved import BEGIN_WORD, END_WORD, MARKERS, UNKNOWN_WORD

_FEWEST_OCCURRENCES = 2
"""Words seen once become `<unk>`, which is how the network learns what OOV words are like."""


@dataclass(frozen=True)
class Examples:
    text: np.ndarray
    """Word ids, with enough markers between sentences that no window reaches the next one."""
    positions: np.ndarray
    """The position in `text` of each word to predict."""
    window: np.ndarray
    """The positions of the context words, relative to the predicted word."""
    anchors: np.ndarray | None = None
    """For a joint model, a second position in `text` for each example: that of its source word."""
    anchor_window: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    """The positions of further context words, relative to the anchor."""

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def targets(self) -> np.ndarray:
        return self.text[self.positions]

    @property
    def contexts(self) -> np.ndarray:
        """(examples, window): the ids of the context words."""
        own = self.text[self.positions[:, None] + self.window]
        return own if self.anchors is None else np.hstack([own, self.text[self.anchors[:, None] + self.anchor_window]])

    @property
    def context_size(self) -> int:
        return len(self.window) + len(self.anchor_window)

    def select(self, rows: np.ndarray | slice) -> "Examples":
        return replace(
            self, positions=self.positions[rows], anchors=None if self.anchors is None else self.anchors[rows]
        )

    def with_source(self, source: np.ndarray, anchors: np.ndarray, window: int) -> "Examples":
        """Give each example the words of `source` at its anchor and up to `window` places either side of it."""
        text = np.concatenate([self.text, source])
        return Examples(text, self.positions, self.window, anchors + len(self.text), np.arange(-window, window + 1))


def examples_of(sentences: Sentences, before: int, after: int) -> Examples:
    """Each word, and END_WORD after each sentence, with so many words of context on each side."""
    predicted = np.diff(sentences.offsets) + 1
    padding = before + after
    starts = offsets_of(predicted + padding)
    text = np.full(starts[-1], END_WORD, np.int32)
    text[starts[:-1, None] + np.arange(before)] = BEGIN_WORD
    positions = np.arange(predicted.sum()) + np.repeat(before + padding * np.arange(len(predicted)), predicted)
    text[positions] = np.insert(sentences.ids, sentences.offsets[1:], END_WORD)
    return Examples(text, positions, np.concatenate([np.arange(-before, 0), np.arange(1, after + 1)]))


def choose_words(counts: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Choose a network's vocabulary of at most `most` words from their `counts`.

    Returns the kept words, most frequent first, and the network's id for every word. Those ids start with MARKERS.
    """
    kept = np.argsort(-counts, kind="stable")[: min(most, np.count_nonzero(counts >= _FEWEST_OCCURRENCES))]
    ids = np.full(len(counts), UNKNOWN_WORD, np.int32)
    ids[kept] = len(MARKERS) + np.arange(len(kept))
    return kept, ids
