"""METEOR (Lavie and Agarwal 2007), with NLTK's parameters and greedy matching.

Words are paired in stages: the same word, the same stem, then synonyms. A sentence scores the recall-weighted F-mean
of its pairs, less a penalty for the number of chunks that they fall into, against its best reference. A test set
scores the mean of its sentences, in percent.
"""

import functools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

import snowballstemmer

from smtflow.metrics.base import References, Splitter
from smtflow.metrics.wordnet import WordNet

ALPHA, BETA, GAMMA = 0.9, 3, 0.5

Stage = Callable[[str], Iterable[Hashable]]
"""Two words match in a stage if it gives them a key in common."""

_STEMMERS = {
    "ar": "arabic", "ca": "catalan", "cs": "czech", "da": "danish", "de": "german", "el": "greek", "en": "english",
    "eo": "esperanto", "es": "spanish", "et": "estonian", "eu": "basque", "fa": "persian", "fi": "finnish",
    "fr": "french", "ga": "irish", "hi": "hindi", "hu": "hungarian", "hy": "armenian", "id": "indonesian",
    "it": "italian", "lt": "lithuanian", "nb": "norwegian", "ne": "nepali", "nl": "dutch", "no": "norwegian",
    "pl": "polish", "pt": "portuguese", "ro": "romanian", "ru": "russian", "sr": "serbian", "sv": "swedish",
    "ta": "tamil", "tr": "turkish", "yi": "yiddish",
}  # fmt: skip


class Meteor:
    """The statistics are the sentence's score and 1. `split` must lower the case."""

    def __init__(
        self, references: References, split: Splitter, text_signature: str, language: str, wordnet: WordNet | None
    ) -> None:
        stages: dict[str, Stage] = {"exact": lambda word: (word,)}
        if (algorithm := _STEMMERS.get(language)) in snowballstemmer.algorithms():
            stemmer = snowballstemmer.stemmer(algorithm)
            stages[f"snowball-{algorithm}"] = functools.cache(lambda word: (stemmer.stemWord(word),))
        if wordnet is not None:
            stages[f"wordnet-{wordnet.version}"] = functools.cache(wordnet.synsets)
        parameters = f"alpha:{ALPHA}|beta:{BETA}|gamma:{GAMMA}|variant:nltk-sentence-mean"
        self.signature = f"{text_signature}|match:{'+'.join(stages)}|{parameters}"
        self._stages = list(stages.values())
        self._split = split
        self._references = [[split(line) for line in lines] for lines in zip(*references, strict=True)]

    def statistics(self, line: int, hypothesis: str) -> Sequence[float]:
        words = self._split(hypothesis)
        return [max(_sentence_score(words, reference, self._stages) for reference in self._references[line]), 1]

    @staticmethod
    def score(totals: Sequence[float]) -> float:
        return 100 * totals[0] / totals[1]


def _sentence_score(hypothesis: list[str], reference: list[str], stages: list[Stage]) -> float:
    partners = _match(hypothesis, reference, stages)
    if not partners:
        return 0.0
    precision, recall = len(partners) / len(hypothesis), len(partners) / len(reference)
    f_mean = precision * recall / (ALPHA * precision + (1 - ALPHA) * recall)
    chunks = sum(partners.get(position - 1) != partner - 1 for position, partner in partners.items())
    return f_mean * (1 - GAMMA * (chunks / len(partners)) ** BETA)


def _match(hypothesis: list[str], reference: list[str], stages: list[Stage]) -> dict[int, int]:
    """Reference positions by hypothesis position. From the right, each word takes its last free match."""
    partners: dict[int, int] = {}
    taken: set[int] = set()
    for keys_of in stages:
        places = defaultdict(list)
        for place, word in enumerate(reference):
            if place not in taken:
                for key in keys_of(word):
                    places[key].append(place)
        for position in reversed(range(len(hypothesis))):
            if position in partners:
                continue
            if found := [places[key][-1] for key in keys_of(hypothesis[position]) if places.get(key)]:
                partners[position] = place = max(found)
                taken.add(place)
                for key in keys_of(reference[place]):
                    places[key].remove(place)
    return partners
