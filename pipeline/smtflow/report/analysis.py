"""Why one system wins: word accuracy by frequency, the score by sentence length, and the n-grams that each gets right.

Neubig et al. 2019, compare-mt: A Tool for Holistic Comparison of Language Generation Systems, whose bands these are.
A word or an n-gram is right as often as both a translation and its reference have it.
"""

import bisect
import functools
import heapq
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from smtflow.metrics.base import Splitter
from smtflow.metrics.sacre import choose_tokenizer, word_splitter
from smtflow.report.examples import compared_systems, differing_sentences
from smtflow.report.results import Analysis, NgramChanges, NgramMatches, ScoredBand
from smtflow.text.reserved import unescape

FREQUENCY_BANDS = (0, 1, 2, 3, 4, 5, 10, 100, 1000)
LENGTH_BANDS = (0, 10, 20, 30, 40, 50, 60)
LONGEST_NGRAM = 4
NGRAMS_EACH_WAY = 15

Sentences = Sequence[list[str]]


def analyse(
    sources: Sequence[str],
    reference: Sequence[str],
    translations: Mapping[str, Sequence[str]],
    statistics: Mapping[str, Sequence[np.ndarray]],
    score: Callable[[Sequence[float]], float],
    training_tokens: Mapping[str, int],
    language: str | None = None,
    baselines: Mapping[str, str] | None = None,
) -> Analysis:
    """`statistics` has an array of (sentence, statistic) for each tuning run, which `score` takes the sums of."""
    split = _splitter(language, reference)
    reference_words = list(map(split, reference))
    words = {name: list(map(split, lines)) for name, lines in translations.items()}
    frequencies: Counter[str] = Counter()
    for token, count in training_tokens.items():
        for word in split(unescape(token)):
            frequencies[word] += count
    matches = functools.lru_cache(maxsize=4)(lambda name: matched_ngrams(reference_words, words[name]))
    return {
        "by_frequency": word_f1_by_frequency(reference_words, words, frequencies),
        "by_length": score_by_length(reference_words, statistics, score),
        "ngrams": {
            name: ngram_changes(baseline, matches(baseline), matches(name))
            for name, baseline in compared_systems(translations, baselines).items()
        },
        "differing": differing_sentences(sources, reference, translations),
    }


def _splitter(language: str | None, reference: Sequence[str]) -> Splitter:
    """Unlike `13a`, `intl` cuts at apostrophes too, so it finds the same words in raw text and in tokenized text."""
    tokenizer = choose_tokenizer(language, [reference])
    return functools.cache(word_splitter("intl" if tokenizer == "13a" else tokenizer, lowercase=True)[0])


def _band_of(value: int, starts: Sequence[int]) -> int:
    return bisect.bisect_right(starts, value) - 1


def _bands(starts: Sequence[int], counts: Counter[int], scores: Callable[[int], dict[str, float]]) -> list[ScoredBand]:
    """Those that the reference has anything in."""
    ends = [*(start - 1 for start in starts[1:]), None]
    return [{"least": starts[n], "most": ends[n], "count": counts[n], "scores": scores(n)} for n in sorted(counts)]


def word_f1_by_frequency(
    reference: Sentences, systems: Mapping[str, Sentences], frequencies: Mapping[str, int]
) -> list[ScoredBand]:
    band = functools.cache(lambda word: _band_of(frequencies.get(word, 0), FREQUENCY_BANDS))

    def by_band(sentences: Iterable[Iterable[str]]) -> Counter[int]:
        return Counter(map(band, itertools.chain.from_iterable(sentences)))

    wanted = by_band(reference)
    written = {name: by_band(sentences) for name, sentences in systems.items()}
    right = {
        name: by_band((Counter(a) & Counter(b)).elements() for a, b in zip(reference, sentences, strict=True))
        for name, sentences in systems.items()
    }
    return _bands(
        FREQUENCY_BANDS,
        wanted,
        lambda n: {name: 200 * right[name][n] / (wanted[n] + written[name][n]) for name in systems},
    )


def score_by_length(
    reference: Sentences, statistics: Mapping[str, Sequence[np.ndarray]], score: Callable[[Sequence[float]], float]
) -> list[ScoredBand]:
    """Each band is scored as a test set of its own, and a system's score is the mean over its runs."""
    bands = np.array([_band_of(len(words), LENGTH_BANDS) for words in reference])

    def mean_score(runs: Sequence[np.ndarray], band: int) -> float:
        return float(np.mean([score(run[bands == band].sum(axis=0).tolist()) for run in runs]))

    return _bands(
        LENGTH_BANDS,
        Counter(bands.tolist()),
        lambda n: {name: mean_score(runs, n) for name, runs in statistics.items()},
    )


def matched_ngrams(reference: Sentences, translation: Sentences) -> Counter[str]:
    def ngrams(words: list[str]) -> Counter[str]:
        orders = range(1, LONGEST_NGRAM + 1)
        return Counter(" ".join(words[start : start + n]) for n in orders for start in range(len(words) - n + 1))

    matches: Counter[str] = Counter()
    for wanted, written in zip(reference, translation, strict=True):
        matches.update(ngrams(wanted) & ngrams(written))
    return matches


def ngram_changes(baseline: str, before: Counter[str], after: Counter[str]) -> NgramChanges:
    """The n-grams of which a system has the largest share of both systems' matches, with one added to each count."""

    def most_typical(own: Counter[str], other: Counter[str]) -> list[NgramMatches]:
        def rank(ngram: str) -> tuple[float, int, str]:
            return (other[ngram] + 1) / (own[ngram] + other[ngram] + 2), -own[ngram], ngram

        best = heapq.nsmallest(NGRAMS_EACH_WAY, own - other, key=rank)
        return [{"ngram": ngram, "baseline": before[ngram], "system": after[ngram]} for ngram in best]

    return {"baseline": baseline, "gained": most_typical(after, before), "lost": most_typical(before, after)}
