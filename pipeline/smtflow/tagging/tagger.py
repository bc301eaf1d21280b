"""Unsupervised part-of-speech tagging with a tag dictionary.

The method is that of Merialdo (1994, "Tagging English Text with a Probabilistic Model"). Plain EM gives probability to
many rare tag bigrams in order to explain common words. The ℓ0 prior on the transitions rewards a model for each bigram
that it does without (Vaswani 2014, "Smaller, Faster and Accurate Models for Statistical Machine Translation", chapter
3).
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
from smtflow.tagging.hmm import AllowedTags, TaggerParameters, add_expected_counts, viterbi_tags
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
    """Train on `sentences` and tag them. Random restarts run in parallel."""
    if not any(sentences):
        return Tagging([[] for _ in sentences], 0.0)
    problem = TaggingProblem(sentences, dictionary)
    with progress("training the tagger", (settings.restarts + 1) * settings.iterations) as advance:

        def train(start: int) -> tuple[float, TaggerParameters]:
            model = problem.start(np.random.default_rng([settings.seed, start]) if start else None)
            for _ in range(settings.iterations):
                problem.maximize(problem.expect(model)[1], model, settings.l0)
                advance(1)
            return problem.expect(model)[0] + log_prior(model.transitions, settings.l0), model

        trained = ordered_map(train, range(settings.restarts + 1), threads)
        objective, model = max(trained, key=lambda result: result[0])
    tagged = iter(problem.decode(model))
    return Tagging([next(tagged) if words else [] for words in sentences], objective)


class TaggingProblem:
    """The non-empty sentences and their words' allowed tags as arrays, with the steps of EM over them."""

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
        tags_by_word = [[len(self.tags)], *([tag_ids[tag] for tag in tags] for tags in allowed)]
        self.text = Sentences(*_flattened(rows))
        self.allowed = AllowedTags(*reversed(_flattened(tags_by_word)))
        self._lattice_shape = (max(map(len, rows)), max(map(len, tags_by_word)))
        self._by_tag = np.argsort(self.allowed.tags, kind="stable")
        self._tag_offsets = offsets_of(np.bincount(self.allowed.tags))

    def start(self, random: np.random.Generator | None) -> TaggerParameters:
        """Uniform distributions, or random ones."""
        shapes = ((len(self.tags) + 1,) * 2, (len(self.allowed.tags),))
        counts = TaggerParameters(*(np.ones(shape) if random is None else random.random(shape) for shape in shapes))
        model = TaggerParameters(*map(np.ones, shapes))
        self.maximize(counts, model, None)
        return model

    def expect(self, model: TaggerParameters) -> tuple[float, TaggerParameters]:
        """The log-likelihood and the expected counts."""
        counts = TaggerParameters(*map(np.zeros_like, model))
        forward, backward = np.empty(self._lattice_shape), np.empty(self._lattice_shape)
        return add_expected_counts(self.text, self.allowed, model, counts, forward, backward), counts

    def maximize(self, counts: TaggerParameters, model: TaggerParameters, prior: L0Settings | None) -> None:
        """The M-step, which overwrites `model`. The prior applies to the transitions only."""
        rows = np.arange(0, model.transitions.size + 1, len(model.transitions))
        maximize(rows, counts.transitions.reshape(-1), model.transitions.reshape(-1), prior, FLOOR)
        emissions = model.emissions[self._by_tag]
        maximize(self._tag_offsets, counts.emissions[self._by_tag], emissions, None, FLOOR)
        model.emissions[self._by_tag] = emissions

    def decode(self, model: TaggerParameters) -> list[list[str]]:
        """The Viterbi tags of each non-empty sentence."""
        scores, backpointers = np.empty(self._lattice_shape), np.zeros(self._lattice_shape, np.int32)
        log_model = TaggerParameters(*map(np.log, model))
        tags = viterbi_tags(self.text, self.allowed, log_model, scores, backpointers).tolist()
        return [[self.tags[tag] for tag in tags[start + 1 : end - 1]] for start, end in pairwise(self.text.offsets)]


def _flattened(rows: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
    return np.array([value for row in rows for value in row], np.int32), offsets_of(list(map(len, rows)))
