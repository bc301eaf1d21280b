"""What an alignment model is given, and what it gives back.

In one direction each *generated* word (`f` in the papers) comes from one *given* word (`e`) or from NULL. `forward`
generates the source, so that a source word has at most one link, and `reverse` the target.

A model holds only what concerns positions and fertilities. The translation table belongs to a `Lexicon`: training
copies its probabilities into a batch's cells, and adds the model's posteriors back to its counts. So any model works
with any lexicon, plain or smoothed, with or without the ℓ0 prior.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from smtflow.align.settings import Direction
from smtflow.estimation.settings import L0Settings
from smtflow.text.corpus import Sentences


class Batch(NamedTuple):
    """Some sentence pairs, none with an empty side, as one direction sees them. Offsets start at 0.

    Pair `n`, of J generated and I given words, owns the J × (I + 1) cells from `cell_offsets[n]` on, row by row.
    Column 0 is NULL and column `i + 1` is given word `i`.
    """

    generated: Sentences
    given: Sentences
    cell_offsets: np.ndarray
    emissions: np.ndarray
    """t(generated word | given word) for each cell: `float32`, and never below MIN_PROBABILITY."""


MIN_PROBABILITY = 1e-12


class Sides(NamedTuple):
    """All that a model may know of the corpus when it is built, so that a saved one can be built again.

    Each side has an `int32` class for each word, and one more entry: the id that all unseen words get.
    """

    generated_classes: np.ndarray
    given_classes: np.ndarray
    class_count: int
    """Classes are below this. It is 1 without word classes."""
    given_lengths: np.ndarray
    """The number of bytes in each given word; 0 for the unseen one."""


class Model(Protocol):
    """Built as `Model(sides, settings, previous)`, where `previous` is the model before it in the schedule, or None."""

    parameters: dict[str, np.ndarray]
    """All that is learnt. Shapes depend only on `sides` and `settings`, and loading overwrites the arrays in place."""

    def expect(self, batch: Batch) -> tuple[np.ndarray, Any]:
        """The `float32` posterior of each cell, and the model's own counts. Runs in many threads at once."""

    def collect(self, batch: Batch, counts: Any) -> None:
        """Add up what `expect` counted. Runs in one thread, in batch order."""

    def maximize(self) -> None:
        """End an iteration: estimate the parameters from the collected counts, and clear those."""

    def best(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        """The `int32` column of each generated word, and each pair's finite `float64` log probability.

        Runs in many threads at once, and also on pairs whose lengths are too unequal to train on.
        """


class Rows(NamedTuple):
    """The entries of a translation table, as compressed sparse rows.

    Given word `e` has met the generated words `words[offsets[e]:offsets[e + 1]]`, which are `int32` and ascending.
    After the given words' rows comes NULL's, which holds every generated word.
    """

    offsets: np.ndarray
    words: np.ndarray


class Lexicon(Protocol):
    """One direction's translation probabilities. Arrays are in the order of its `Rows`."""

    probabilities: np.ndarray
    """What the next E-step reads, as `float32`."""

    def update(self, counts: np.ndarray, prior: L0Settings | None, threads: int | None) -> None:
        """The M-step, from the `float64` expected count of each entry."""


LexiconFactory = Callable[[Rows, Direction], Lexicon]
