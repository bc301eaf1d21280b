"""Lexical weights (Koehn, Och and Marcu 2003): how well a rule's words translate each other.

`w(e|f)` is the share of the links of `f` that go to `e`, where a word without a link counts as linked to NULL. A rule's
weight is the product, over the words of one side, of the mean of `w` over that word's links.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.core.threads import chunk_ranges
from smtflow.grammar.rules import LOWEST_SCORE
from smtflow.kernels.hashing import MISSING, find, grown, new_table, pair_key, row_of
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext, Sentences

NULL = 0
"""In a key of the lexicon, which holds other words as their id plus one."""
PARTS = 10**7
"""Moses rounds `w` to seven decimals. So do we, to give the same scores, but never to zero."""

_LOW_HALF = 0xFFFFFFFF
_SENTENCES_A_CHUNK = 1 << 10


class Lexicon(NamedTuple):
    table: np.ndarray
    """A hash table from `pair_key(source, target)` to `pair_key(w(source|target), w(target|source))`, in PARTS."""

    def entries(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Sources and targets as in the keys, in order, with w(source|target) and w(target|source) in PARTS."""
        used = self.table[self.table[:, 1] != MISSING]
        keys, values = used[np.argsort(used[:, 0])].T
        return keys >> 32, keys & _LOW_HALF, values >> 32, values & _LOW_HALF


def count_lexicon(bitext: Bitext, link_sets: Sequence[Links]) -> Lexicon:
    source, target = bitext.source.sentences, bitext.target.sentences
    table, size = new_table(0), 0
    for links in link_sets:
        for first, end in chunk_ranges(links.sentence_count, _SENTENCES_A_CHUNK):
            sizes = [offsets[end] - offsets[first] for offsets in (source.offsets, target.offsets, links.offsets)]
            table = grown(table, size + sum(sizes))
            size += _count_pairs(source, target, links, first, end, np.zeros(sizes[1], np.bool_), table)
    used = np.flatnonzero(table[:, 1] != MISSING)
    keys, counts = table[used].T
    given_target, given_source = (
        np.maximum(1, np.rint(PARTS * counts / np.bincount(words, counts)[words])).astype(np.int64)
        for words in (keys & _LOW_HALF, keys >> 32)
    )
    table[used, 1] = (given_target << 32) | given_source
    return Lexicon(table)


@helper
def _count(table: np.ndarray, source: int, target: int) -> int:
    """Returns 1 for a new pair."""
    key = pair_key(source, target)
    row = row_of(table, key)
    before = max(table[row, 1], 0)
    table[row, 0], table[row, 1] = key, before + 1
    return before == 0


@kernel
def _count_pairs(
    source: Sentences, target: Sentences, links: Links, first: int, end: int, linked: np.ndarray, table: np.ndarray
) -> int:
    new_pairs = 0
    for sentence in range(first, end):
        source_words = source.ids[source.offsets[sentence] : source.offsets[sentence + 1]]
        target_words = target.ids[target.offsets[sentence] : target.offsets[sentence + 1]]
        target_linked = linked[target.offsets[sentence] - target.offsets[first] :]
        link = links.offsets[sentence]
        for position in range(len(source_words)):
            first_link = link
            while link < links.offsets[sentence + 1] and links.source[link] == position:
                new_pairs += _count(table, source_words[position] + 1, target_words[links.target[link]] + 1)
                target_linked[links.target[link]] = True
                link += 1
            if link == first_link:
                new_pairs += _count(table, source_words[position] + 1, NULL)
        for position in range(len(target_words)):
            if not target_linked[position]:
                new_pairs += _count(table, NULL, target_words[position] + 1)
    return new_pairs


@inline_helper
def _parts(lexicon: Lexicon, side: int, word: int, given: int) -> int:
    """w(word|given), for a word of the source (side 0) or the target (side 1)."""
    both = find(lexicon.table, pair_key(given, word) if side else pair_key(word, given))
    return both & _LOW_HALF if side else both >> 32


@helper
def _log_weight(lexicon: Lexicon, side: int, words: np.ndarray, others: np.ndarray, links: np.ndarray) -> float:
    weight = 1.0
    for position in range(len(words)):
        if words[position] >= 0:
            total = count = 0
            for link in range(len(links)):
                if links[link, side] == position:
                    total += _parts(lexicon, side, words[position] + 1, others[links[link, 1 - side]] + 1)
                    count += 1
            if count == 0:
                total, count = _parts(lexicon, side, words[position] + 1, NULL), 1
            weight *= total / (count * PARTS)
    return max(math.log(weight), LOWEST_SCORE)


@inline_helper
def lexical_weights(lexicon: Lexicon, source: np.ndarray, target: np.ndarray, links: np.ndarray) -> tuple[float, float]:
    """ln lex(source|target) and ln lex(target|source) of a rule from the counted text. Negative symbols are skipped.

    `links` has a row for each link, with the positions in `source` and `target`.
    """
    return _log_weight(lexicon, 0, source, target, links), _log_weight(lexicon, 1, target, source, links)
