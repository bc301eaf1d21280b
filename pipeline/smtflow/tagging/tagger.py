"""Unsupervised tagging with a dictionary (Merialdo 1994), by EM or with the ℓ0 prior (Vaswani 2014, chapter 3).

EM spreads probability over rare tag bigrams to explain common words. The prior, on the transitions only, rewards a
model for each bigram that it does without.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smtflow.core.progress import progress
from smtflow.core.ragged import offsets_of
from smtflow.core.threads import ordered_map
from smtflow.estimation.mstep import log_prior, maximize
from smtflow.estimation.settings import L0Settings
from smtflow.tagging.dictionary import TagDictionary
from smtflow.tagging.hmm import Choices, Parameters, add_expected_counts, best_tags
from smtflow.tagging.settings import TagSettings
from smtflow.text.corpus import Sentences
from smtflow.text.formats.conllu import BLANK

FLOOR = 1e-7

_BOUNDARY_WORD = 0


class Tagging(NamedTuple):
    tags: list[list[str]]
    objective: float
    """The text's log-likelihood plus the log prior."""

    def bigram_types(self) -> int:
        return len({bigram for tags in self.tags for bigram in pairwise(tags)})

    def accuracy(self, gold: Sequence[Sequence[str]]) -> float | None:
        """In percent of the words that have a gold tag, if any do."""
        right, known = self.right_and_known(gold).sum(axis=0).tolist()
        return 100 * right / known if known else None

    def right_and_known(self, gold: Sequence[Sequence[str]]) -> np.ndarray:
        """For each sentence, how many words have the right tag, and how many have a gold tag."""
        marks = (
            [tag == right for tag, right in zip(*sentences, strict=True) if right != BLANK]
            for sentences in zip(self.tags, gold, strict=True)
        )
        return np.array([(sum(words), len(words)) for words in marks], np.float64).reshape(-1, 2)


def tag_sentences(
    sentences: Sequence[Sequence[str]], dictionary: TagDictionary, settings: TagSettings, threads: int | None = None
) -> Tagging:
    """Train on `sentences` and tag them. Starts run side by side."""
    if not any(sentences):
        return Tagging([[] for _ in sentences], 0.0)
    task = Task(sentences, dictionary)
    with progress("training the tagger", (settings.restarts + 1) * settings.iterations) as advance:

        def train(start: int) -> tuple[float, Parameters]:
            model = task.start(np.random.default_rng([settings.seed, start]) if start else None)
            for _ in range(settings.iterations):
                task.maximize(task.expect(model)[1], model, settings.l0)
                advance(1)
            return task.expect(model)[0] + log_prior(model.transitions, settings.l0), model

        trained = ordered_map(train, range(settings.restarts + 1), threads)
        objective, model = max(trained, key=lambda result: result[0])
    tagged = iter(task.decode(model))
    return Tagging([next(tagged) if words else [] for words in sentences], objective)


class Task:
    """The non-empty sentences and their words' choices of tags, as arrays."""

    def __init__(self, sentences: Sequence[Sequence[str]], dictionary: TagDictionary) -> None:
        word_ids: dict[str, int] = {}
        rows = [
            [_BOUNDARY_WORD, *(word_ids.setdefault(word, len(word_ids) + 1) for word in words), _BOUNDARY_WORD]
            for words in sentences
            if words
        ]
        allowed = [dictionary.tags_of(word) for word in word_ids]
        self.tags = sorted({tag for tags in allowed for tag in tags})
        tag_ids = {tag: number for number, tag in enumerate(self.tags)}
        choices = [[len(self.tags)], *([tag_ids[tag] for tag in tags] for tags in allowed)]
        self.text = Sentences(*_flattened(rows))
        self.choices = Choices(*reversed(_flattened(choices)))
        self._lattice_shape = (max(map(len, rows)), max(map(len, choices)))
        self._by_tag = np.argsort(self.choices.tags, kind="stable")
        self._tag_offsets = offsets_of(np.bincount(self.choices.tags))

    def start(self, random: np.random.Generator | None) -> Parameters:
        """Uniform distributions, or random ones."""
        shapes = ((len(self.tags) + 1,) * 2, (len(self.choices.tags),))
        counts = Parameters(*(np.ones(shape) if random is None else random.random(shape) for shape in shapes))
        model = Parameters(*map(np.ones, shapes))
        self.maximize(counts, model, None)
        return model

    def expect(self, model: Parameters) -> tuple[float, Parameters]:
        """The log-likelihood and the expected counts."""
        counts = Parameters(*map(np.zeros_like, model))
        forward, backward = np.empty(self._lattice_shape), np.empty(self._lattice_shape)
        return add_expected_counts(self.text, self.choices, model, counts, forward, backward), counts

    def maximize(self, counts: Parameters, model: Parameters, prior: L0Settings | None) -> None:
        rows = np.arange(0, model.transitions.size + 1, len(model.transitions))
        maximize(rows, counts.transitions.reshape(-1), model.transitions.reshape(-1), prior, FLOOR)
        emissions = model.emissions[self._by_tag]
        maximize(self._tag_offsets, counts.emissions[self._by_tag], emissions, None, FLOOR)
        model.emissions[self._by_tag] = emissions

    def decode(self, model: Parameters) -> list[list[str]]:
        scores, back = np.empty(self._lattice_shape), np.zeros(self._lattice_shape, np.int32)
        tags = best_tags(self.text, self.choices, Parameters(*map(np.log, model)), scores, back).tolist()
        return [[self.tags[tag] for tag in tags[start + 1 : end - 1]] for start, end in pairwise(self.text.offsets)]


def _flattened(rows: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
    return np.array([value for row in rows for value in row], np.int32), offsets_of(list(map(len, rows)))
