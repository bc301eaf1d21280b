"""METEOR, with NLTK's parameters and greedy matching.

Lavie and Agarwal 2007, METEOR: An Automatic Metric for MT Evaluation with High Levels of Correlation with Human
Judgments.

Words are matched in stages: exact matches, then equal stems, then synonyms. A sentence's score is the recall-weighted
harmonic mean of precision and recall, reduced by a fragmentation penalty for the number of contiguous chunks of
matches. The best reference counts. A test set's score is the mean over its sentences, in percent.

Synonyms come from WordNet's database files (see its manual pages wndb and morphy).
"""

import functools
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from pathlib import Path

import numpy as np
import snowballstemmer

from smtflow.core.errors import InputError
from smtflow.metrics.base import Hypothesis, References, Splitter
from smtflow.text.formats.plain import read_lines

# How regular inflections are undone, as (ending, the base form's ending).
_ENDINGS = {
    "noun": [("s", ""), ("ses", "s"), ("xes", "x"), ("zes", "z"), ("ches", "ch"), ("shes", "sh"), ("men", "man"),
             ("ies", "y")],
    "verb": [("s", ""), ("ies", "y"), ("es", "e"), ("es", ""), ("ed", "e"), ("ed", ""), ("ing", "e"), ("ing", "")],
    "adj": [("er", ""), ("est", ""), ("er", "e"), ("est", "e")],
    "adv": [],
}  # fmt: skip


class WordNet:
    def __init__(self, folder: Path) -> None:
        self.version = "unknown"
        self._synsets: dict[tuple[str, str], list[str]] = {}
        self._irregular: dict[tuple[str, str], list[str]] = {}
        for part in _ENDINGS:
            index, exceptions = folder / f"index.{part}", folder / f"{part}.exc"
            if not index.is_file():
                raise InputError(f"has no {index.name}; name the folder of WordNet's unpacked database files", folder)
            self._read_index(index, part)
            if exceptions.is_file():
                for inflected, *bases in filter(None, map(str.split, read_lines(exceptions))):
                    self._irregular[part, inflected] = bases

    def synsets(self, word: str) -> frozenset[tuple[str, str]]:
        """The synonym sets of a word and of its base forms."""
        found = set()
        for part, endings in _ENDINGS.items():
            regular = [word.removesuffix(ending) + base for ending, base in endings if word.endswith(ending)]
            for form in [word, *self._irregular.get((part, word), regular)]:
                found |= {(part, synset) for synset in self._synsets.get((part, form), ())}
        return frozenset(found)

    def _read_index(self, path: Path, part: str) -> None:
        for number, line in enumerate(read_lines(path), 1):
            fields = line.split()
            if line.startswith(" ") or not fields:  # the licence
                if version := re.search(r"WordNet (\d[\d.]*) Copyright", line):
                    self.version = version[1]
            elif len(fields) > 6 and re.fullmatch(r"[1-9]\d{0,3}", fields[2]) and int(fields[2]) <= len(fields) - 6:
                self._synsets[part, fields[0]] = fields[-int(fields[2]) :]
            else:
                raise InputError("not a line of a WordNet index; unpack WordNet again", path, number)


ALPHA, BETA, GAMMA = 0.9, 3, 0.5

MatchStage = Callable[[str], Iterable[Hashable]]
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
    """A sentence's statistics are its score and the number 1, which counts it. `split` must lower the case."""

    releases_gil = False

    def __init__(
        self, references: References, split: Splitter, text_signature: str, language: str, wordnet: WordNet | None
    ) -> None:
        stages: dict[str, MatchStage] = {"exact": lambda word: (word,)}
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

    def statistics(self, hypotheses: Sequence[Hypothesis]) -> np.ndarray:
        return np.array([(self._best_score(line, self._split(text)), 1) for line, text in hypotheses])

    def _best_score(self, line: int, words: list[str]) -> float:
        return max(_sentence_score(words, reference, self._stages) for reference in self._references[line])

    @staticmethod
    def score(totals: Sequence[float]) -> float:
        return 100 * totals[0] / totals[1]


def _sentence_score(hypothesis: list[str], reference: list[str], stages: list[MatchStage]) -> float:
    matches = _match(hypothesis, reference, stages)
    if not matches:
        return 0.0
    precision, recall = len(matches) / len(hypothesis), len(matches) / len(reference)
    f_mean = precision * recall / (ALPHA * precision + (1 - ALPHA) * recall)
    chunks = sum(matches.get(position - 1) != matched - 1 for position, matched in matches.items())
    return f_mean * (1 - GAMMA * (chunks / len(matches)) ** BETA)


def _match(hypothesis: list[str], reference: list[str], stages: list[MatchStage]) -> dict[int, int]:
    """Maps hypothesis positions to reference positions. From right to left, each word takes its last free match."""
    matches: dict[int, int] = {}
    taken: set[int] = set()
    for keys_of in stages:
        places = defaultdict(list)
        for place, word in enumerate(reference):
            if place not in taken:
                for key in keys_of(word):
                    places[key].append(place)
        for position in reversed(range(len(hypothesis))):
            if position in matches:
                continue
            if found := [places[key][-1] for key in keys_of(hypothesis[position]) if places.get(key)]:
                matches[position] = place = max(found)
                taken.add(place)
                for key in keys_of(reference[place]):
                    places[key].remove(place)
    return matches
