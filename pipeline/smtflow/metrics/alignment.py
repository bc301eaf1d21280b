"""Evaluating word alignments, against gold links and by their sparsity.

Alignment error rate (AER) is from Och and Ney 2003, A Systematic Comparison of Various Statistical Alignment Models.

With links A, sure gold links S, and possible ones P ⊇ S:

    precision = |A ∩ P| / |A|      recall = |A ∩ S| / |S|      AER = 1 − (|A ∩ S| + |A ∩ P|) / (|A| + |S|)

F1 is the harmonic mean of that precision and recall (Fraser and Marcu 2007, Measuring Word Alignment Quality for
Statistical Machine Translation). All four are in percent. The measures of sparsity, which need no gold links, are from
Vaswani, Huang and Chiang 2012, Smaller Alignment Models for Better Translations.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from smtflow.align.io.gold import OPTIONS_HINT, GoldLinks, read_gold
from smtflow.align.links import Links, aligned_parts, linked_word_pairs, read_links
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.ragged import row_numbers
from smtflow.text.corpus import Bitext, Corpus

_SUSPICIOUS_GAIN = 15  # AER points
FREQUENCY_BANDS = (1, 2, 3, 5, 10, 30, 100, 1000)
"""The least count of a source word in each band."""


def score_links(gold: GoldLinks, links: Links) -> dict[str, float]:
    """`precision`, `recall`, `f1` and `aer` of the first sentences of `links`, which are those that `gold` covers."""
    links = _covered(gold, links)
    return _scores(_are_in(links, gold.possible), _are_in(gold.sure, links))


class LinkF1:
    """Alignment F1 as a `Measure`, for the paired bootstrap."""

    signature = "precision:possible|recall:sure"

    def statistics(self, gold: GoldLinks, links: Links) -> np.ndarray:
        """A row of |A ∩ P|, |A|, |A ∩ S| and |S| for each sentence that `gold` covers."""
        links = _covered(gold, links)
        columns = [
            np.bincount(row_numbers(part.offsets), weights, links.sentence_count)
            for part, others in ((links, gold.possible), (gold.sure, links))
            for weights in (_are_in(part, others), None)
        ]
        return np.stack(columns, axis=1, dtype=np.float64)

    def score(self, totals: Sequence[float]) -> float:
        return _scores_of_counts(*totals)["f1"]


class LinkAer(LinkF1):
    """AER as a `Measure`, from the same statistics."""

    def score(self, totals: Sequence[float]) -> float:
        return _scores_of_counts(*totals)["aer"]


def score_link_file(gold_path: StrPath, links_path: StrPath, one_based: bool, swapped: bool) -> dict[str, float]:
    """`score_links` of files. Warns if the gold links would fit much better swapped, or counted from 1."""
    gold, links = read_gold(gold_path, one_based=one_based, swapped=swapped), read_links(links_path)
    if links.sentence_count < gold.sure.sentence_count:
        counts = f"{gold_path} covers {gold.sure.sentence_count} pairs but {links_path} has {links.sentence_count}"
        raise InputError(f"{counts} lines; gold links are for the first lines of the aligned text")
    links = _covered(gold, links)
    scores, shifted = score_links(gold, links), links._replace(source=links.source + 1, target=links.target + 1)
    best = min(score_links(gold, other)["aer"] for other in (shifted, links.swapped(), shifted.swapped()))
    if best < scores["aer"] - _SUSPICIOUS_GAIN:
        log.warning("%s: read another way, AER would be %.1f; %s", gold_path, best, OPTIONS_HINT)
    return scores


def f1_by_frequency(gold: GoldLinks, links: Links, bitext: Bitext) -> list[dict[str, Any]]:
    """The scores of the links whose source word occurs `least` to `most` times, for each band that has sure links."""
    links, counts = _covered(gold, links), bitext.source.word_counts()
    are_right, are_found = _are_in(links, gold.possible), _are_in(gold.sure, links)
    link_bands, gold_bands = (
        np.digitize(counts[_linked_words(bitext.source, part, part.source)], FREQUENCY_BANDS) - 1
        for part in (links, gold.sure)
    )
    mosts = [*(least - 1 for least in FREQUENCY_BANDS[1:]), None]
    return [
        {"least": least, "most": most, "sure_links": sure_links}
        | _scores(are_right[link_bands == band], are_found[gold_bands == band])
        for band, (least, most) in enumerate(zip(FREQUENCY_BANDS, mosts, strict=True))
        if (sure_links := int((gold_bands == band).sum()))
    ]


def word_translations(links: Links, bitext: Bitext) -> int:
    """The number of distinct pairs of words that are linked."""
    return len(linked_word_pairs(bitext, links)[0])


def singleton_fertility(links: Links, bitext: Bitext) -> float:
    """The mean number of links of the source words that occur once."""
    is_singleton = bitext.source.word_counts() == 1
    words = (_linked_words(part.source, own, own.source) for part, own in aligned_parts(bitext, links))
    return _share(sum(np.count_nonzero(is_singleton[each]) for each in words), np.count_nonzero(is_singleton))


def describe_links(links: Links, bitext: Bitext, gold: GoldLinks | None = None) -> dict[str, Any]:
    """A system's `alignment` entry in `results.json`. The scores and `f1_by_frequency` need gold links."""
    sparsity = {
        "word_translations": word_translations(links, bitext),
        "singleton_fertility": singleton_fertility(links, bitext),
    }
    if gold is None:
        return sparsity
    return score_links(gold, links) | sparsity | {"f1_by_frequency": f1_by_frequency(gold, links, bitext)}


def _covered(gold: GoldLinks, links: Links) -> Links:
    """The links of the first sentences, as many as have gold links."""
    if links.sentence_count < gold.sure.sentence_count:
        raise ValueError("there are gold links for more sentences than were aligned")
    return links.between(0, gold.sure.sentence_count)


def _linked_words(corpus: Corpus, links: Links, positions: np.ndarray) -> np.ndarray:
    """The id of each link's word in `corpus`. `positions` are the links' ends on that side."""
    ids, offsets = corpus.sentences
    return ids[offsets[row_numbers(links.offsets)] + positions]


def _are_in(links: Links, others: Links) -> np.ndarray:
    """For each of `links`, whether `others` has it too."""
    sources, targets = (
        int(np.concatenate(side).max(initial=0)) + 1 for side in zip(links[1:], others[1:], strict=True)
    )
    keys = [(row_numbers(part.offsets) * sources + part.source) * targets + part.target for part in (links, others)]
    return np.isin(*keys)


def _share(part: float | np.integer, whole: float | np.integer) -> float:
    return float(part / whole) if whole else 0.0


def _scores(are_right: np.ndarray, are_found: np.ndarray) -> dict[str, float]:
    """From whether each link is a possible one, and whether each sure link was found."""
    return _scores_of_counts(int(are_right.sum()), len(are_right), int(are_found.sum()), len(are_found))


def _scores_of_counts(right: float, links: float, found: float, sure: float) -> dict[str, float]:
    precision, recall = _share(right, links), _share(found, sure)
    return {
        "precision": 100 * precision,
        "recall": 100 * recall,
        "f1": 100 * _share(2 * precision * recall, precision + recall),
        "aer": 100 * (1 - _share(right + found, links + sure)),
    }
