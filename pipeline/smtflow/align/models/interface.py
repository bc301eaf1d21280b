"""The interface between EM training and an alignment model, and the notation that this folder uses.

A model explains one side of a sentence pair from the other (Brown et al. 1993, "The Mathematics of Statistical Machine
Translation"). Each of the J *generated* words, `f` in that paper, comes from one of the I *given* words, `e`, or from
NULL. The `forward` direction generates the source, so a source word has at most one link; `reverse` generates the
target.

A pair's probabilities form a matrix of J rows and I + 1 *columns*, whose elements we call *cells*. Column 0 is NULL,
and column `i + 1` is given word `i`. An *alignment* lists the column of each generated word, as the paper's `a_j` does.

A model learns only positions and fertilities. The probabilities t(f|e) belong to a `TranslationTable`: training copies
them into a batch's cells, and adds the model's posteriors to the table's counts. So any model works with any table,
plain or smoothed by word similarity, with or without the ℓ0 prior.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from smtflow.estimation.settings import Prior
from smtflow.text.corpus import Sentences

MIN_PROBABILITY = 1e-12
"""The floor of t(f|e), which keeps every log probability finite."""


class AlignmentBatch(NamedTuple):
    """Some sentence pairs, none with an empty side, as one direction sees them. All offsets start at 0."""

    generated: Sentences
    given: Sentences
    cell_offsets: np.ndarray
    """Pair `n` has the J × (I + 1) cells from `cell_offsets[n]` on, row by row."""
    emissions: np.ndarray
    """t(generated word | given word) for each cell: `float32`, and never below MIN_PROBABILITY."""


class WordProperties(NamedTuple):
    """What a model may know about the two vocabularies. A saved model is rebuilt from this, without its corpus.

    Each array is indexed by word id, and has one more entry at its end, for all words not seen in training.
    """

    generated_classes: np.ndarray
    given_classes: np.ndarray
    """`int32` word classes, below `class_count`."""
    class_count: int
    """1 if there are no word classes."""
    given_lengths: np.ndarray
    """The length of each given word in bytes; 0 for an unseen word."""


class AlignmentModel(Protocol):
    """A model is built from `WordProperties`, `AlignSettings` and the model before it in the schedule, or None."""

    parameters: dict[str, np.ndarray]
    """All that the model learns, by its name in a saved aligner. Loading overwrites these arrays in place, so their
    shapes may depend only on the word properties and the settings."""

    def expect(self, batch: AlignmentBatch) -> tuple[np.ndarray, Any]:
        """The E-step: the `float32` posterior of each cell, and the model's own counts. Runs in many threads."""

    def collect(self, batch: AlignmentBatch, counts: Any) -> None:
        """Add the counts that `expect` returned to the iteration's totals. Runs in one thread, in batch order."""

    def maximize(self) -> None:
        """The M-step: estimate the parameters from the iteration's totals, and clear those."""

    def viterbi(self, batch: AlignmentBatch) -> tuple[np.ndarray, np.ndarray]:
        """The `int32` Viterbi alignment of all generated words, and each pair's finite `float64` log p(f, a | e).

        Runs in many threads at once, and also on pairs whose lengths are too unequal to train on.
        """


class TranslationTable(Protocol):
    """One direction's t(f|e) during training.

    Its entries are those of a `SparseRows` with a row for each given word, which lists the generated words that share
    a sentence pair with it. A last row, for NULL, lists every generated word.
    """

    probabilities: np.ndarray
    """What the next E-step reads: a `float32` for each entry."""
    lexicon: np.ndarray
    """The same array, unless users are to be shown other probabilities as the words' translations."""

    def update(self, counts: np.ndarray, prior: Prior, threads: int | None) -> None:
        """The M-step: overwrite `probabilities`, given the `float64` expected count of each entry."""
