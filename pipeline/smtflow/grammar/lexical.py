"""Lexical weights (Koehn, Och and Marcu 2003): how well a rule's words translate each other.

`w(e|f)` is the share of the links of `f` that go to `e`, where a word without a link counts as linked to NULL. A rule's
weight is the product, over the words of one side, of the mean of `w` over that word's links.
"""

import itertools
import math
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.records import Format
from smtflow.core.storage import are_within, load_arrays, save_arrays
from smtflow.core.threads import chunk_ranges
from smtflow.grammar.rules import LOWEST_SCORE
from smtflow.kernels.hashing import MISSING, find, grown, new_table, pair_key, put, row_of
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext, Sentences
from smtflow.text.vocabulary import Vocabulary

NULL = 0
"""In a key of the lexicon, which holds other words as their id plus one."""
PARTS = 10**7
"""Moses rounds `w` to seven decimals. So do we, to give the same scores, but never to zero."""

LEXICON_FORMAT = Format("table of lexical weights", 1)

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


def save_lexicon(lexicon: Lexicon, bitext: Bitext, link_sets: Sequence[Links], path: StrPath) -> None:
    """Store both tables exactly, with their words and a checksum of the aligned text that they were counted from."""
    arrays = {
        "entries": np.column_stack(lexicon.entries()).astype(np.int32),
        **bitext.source.vocabulary.to_arrays("source_words"),
        **bitext.target.vocabulary.to_arrays("target_words"),
    }
    checksum = aligned_text_checksum(bitext.source.sentences, bitext.target.sentences, link_sets)
    save_arrays(path, LEXICON_FORMAT, arrays, {"checksum": checksum})


def load_lexicon(path: StrPath, bitext: Bitext, link_sets: Sequence[Links]) -> Lexicon:
    """The stored tables, over the word ids of `bitext`.

    They must have been counted from the same text and links, since scoring needs an entry for every link.
    """
    stored = load_arrays(path, LEXICON_FORMAT)
    entries = stored.arrays["entries"].astype(np.int64)
    stored.require(entries.shape[1:] == (4,) and are_within(entries[:, 2:], 1, PARTS + 1), "a weight is out of range")
    sides = []
    for side, (corpus, name) in enumerate(zip(bitext, ("source_words", "target_words"), strict=True)):
        words = Vocabulary.from_stored(stored, name)
        stored.require(are_within(entries[:, side], 0, len(words) + 1), "a word is out of range")
        entries[:, side] = np.insert(words.ids_in(corpus.vocabulary) + 1, 0, NULL)[entries[:, side]]
        sides.append(Sentences(corpus.vocabulary.ids_in(words)[corpus.sentences.ids], corpus.sentences.offsets))
    if aligned_text_checksum(sides[0], sides[1], link_sets) != stored.metadata["checksum"]:
        remedy = "run `smtflow lexical-weights` with the same files, --join and --max-length"
        raise InputError(f"was counted from other text or links; {remedy}", path)
    return Lexicon(_hashed(entries))


def aligned_text_checksum(source: Sentences, target: Sentences, link_sets: Sequence[Links]) -> int:
    checksum = 0
    for array in itertools.chain(source, target, *link_sets):
        checksum = zlib.crc32(np.ascontiguousarray(array).data, checksum)
    return checksum


@kernel
def _hashed(entries: np.ndarray) -> np.ndarray:
    table = new_table(len(entries))
    for row in range(len(entries)):
        put(table, pair_key(entries[row, 0], entries[row, 1]), pair_key(entries[row, 2], entries[row, 3]))
    return table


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
