"""Word translation tables and lexical weights, which say how well the words of a rule translate each other.

`w(e|f)` is the share of the links of `f` that go to `e`, where an unaligned word counts as linked to NULL. The lexical
weight of a rule is the product, over the words of one side, of the mean of `w` over that word's links.

Koehn, Och and Marcu, "Statistical Phrase-Based Translation", 2003.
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
from smtflow.core.resources import chunk_ranges
from smtflow.core.storage import are_within, load_arrays, save_arrays
from smtflow.grammar.rules import LOWEST_SCORE
from smtflow.kernels.hashing import MISSING, find, grown, new_table, pair_key, put, row_of
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext, Sentences
from smtflow.text.vocabulary import Vocabulary

NULL = 0
"""The id of NULL in the tables. Every real word has its vocabulary id plus one."""
WEIGHT_UNITS = 10**7
"""`w` is held as a whole number of these units in 1, because Moses rounds it to seven decimals. It is never 0."""

LEXICON_FORMAT = Format("table of lexical weights", 1)

_LOW_HALF = 0xFFFFFFFF
_SENTENCES_PER_CHUNK = 1 << 10


class WordTranslationTables(NamedTuple):
    """The tables of both directions, which Moses calls lex.e2f and lex.f2e."""

    table: np.ndarray
    """A hash table from `pair_key(source, target)` to `pair_key(w(source|target), w(target|source))`."""

    def entries(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The sorted source ids, their target ids, w(source|target) and w(target|source), in WEIGHT_UNITS."""
        used = self.table[self.table[:, 1] != MISSING]
        keys, values = used[np.argsort(used[:, 0])].T
        return keys >> 32, keys & _LOW_HALF, values >> 32, values & _LOW_HALF


def count_lexicon(bitext: Bitext, link_sets: Sequence[Links]) -> WordTranslationTables:
    """Estimate both tables by relative frequency. The counts of several alignments of the text are added up."""
    source, target = bitext.source.sentences, bitext.target.sentences
    table, size = new_table(0), 0
    for links in link_sets:
        for first, end in chunk_ranges(links.sentence_count, _SENTENCES_PER_CHUNK):
            sizes = [offsets[end] - offsets[first] for offsets in (source.offsets, target.offsets, links.offsets)]
            table = grown(table, size + sum(sizes))
            size += _count_pairs(source, target, links, first, end, np.zeros(sizes[1], np.bool_), table)
    used = np.flatnonzero(table[:, 1] != MISSING)
    keys, counts = table[used].T
    given_target, given_source = (
        np.maximum(1, np.rint(WEIGHT_UNITS * counts / np.bincount(words, counts)[words])).astype(np.int64)
        for words in (keys & _LOW_HALF, keys >> 32)
    )
    table[used, 1] = (given_target << 32) | given_source
    return WordTranslationTables(table)


def save_lexicon(lexicon: WordTranslationTables, bitext: Bitext, link_sets: Sequence[Links], path: StrPath) -> None:
    """Store both tables exactly, with their words and a checksum of the aligned text that they were counted from."""
    arrays = {
        "entries": np.column_stack(lexicon.entries()).astype(np.int32),
        **bitext.source.vocabulary.to_arrays("source_words"),
        **bitext.target.vocabulary.to_arrays("target_words"),
    }
    checksum = aligned_text_checksum(bitext.source.sentences, bitext.target.sentences, link_sets)
    save_arrays(path, LEXICON_FORMAT, arrays, {"checksum": checksum})


def load_lexicon(path: StrPath, bitext: Bitext, link_sets: Sequence[Links]) -> WordTranslationTables:
    """The stored tables, over the word ids of `bitext`.

    They must have been counted from the same text and links, since scoring needs an entry for every link.
    """
    stored = load_arrays(path, LEXICON_FORMAT)
    entries = stored.arrays["entries"].astype(np.int64)
    stored.require(
        entries.shape[1:] == (4,) and are_within(entries[:, 2:], 1, WEIGHT_UNITS + 1), "a weight is out of range"
    )
    sides = []
    for side, (corpus, name) in enumerate(zip(bitext, ("source_words", "target_words"), strict=True)):
        words = Vocabulary.from_stored(stored, name)
        stored.require(are_within(entries[:, side], 0, len(words) + 1), "a word is out of range")
        entries[:, side] = np.insert(words.ids_in(corpus.vocabulary) + 1, 0, NULL)[entries[:, side]]
        stored_ids, (ids, offsets) = corpus.vocabulary.ids_in(words), corpus.sentences
        is_renumbered = not np.array_equal(stored_ids, np.arange(len(stored_ids)))  # if not, the text needs no copy
        sides.append(Sentences(stored_ids[ids] if is_renumbered else ids, offsets))
    if aligned_text_checksum(sides[0], sides[1], link_sets) != stored.metadata["checksum"]:
        remedy = "run `smtflow lexical-weights` with the same files, --join and --max-length"
        raise InputError(f"was counted from other text or links; {remedy}", path)
    return WordTranslationTables(_hash_table_of(entries))


def aligned_text_checksum(source: Sentences, target: Sentences, link_sets: Sequence[Links]) -> int:
    checksum = 0
    for array in itertools.chain(source, target, *link_sets):
        checksum = zlib.crc32(np.ascontiguousarray(array).data, checksum)
    return checksum


@kernel
def _hash_table_of(entries: np.ndarray) -> np.ndarray:
    table = new_table(len(entries))
    for row in range(len(entries)):
        put(table, pair_key(entries[row, 0], entries[row, 1]), pair_key(entries[row, 2], entries[row, 3]))
    return table


@helper
def _count_pair(table: np.ndarray, source: int, target: int) -> int:
    """Add one to the count of a pair of words. Returns 1 if the pair is new, and 0 if not."""
    key = pair_key(source, target)
    row = row_of(table, key)
    before = max(table[row, 1], 0)
    table[row, 0], table[row, 1] = key, before + 1
    return before == 0


@kernel
def _count_pairs(
    source: Sentences, target: Sentences, links: Links, first: int, end: int, is_aligned: np.ndarray, table: np.ndarray
) -> int:
    """Count the word pairs of sentences `first:end` into `table`, and return how many are new.

    `is_aligned` is workspace with a flag for each of their target words, all false at first.
    """
    new_pairs = 0
    for sentence in range(first, end):
        source_words = source.ids[source.offsets[sentence] : source.offsets[sentence + 1]]
        target_words = target.ids[target.offsets[sentence] : target.offsets[sentence + 1]]
        target_is_aligned = is_aligned[target.offsets[sentence] - target.offsets[first] :]
        link = links.offsets[sentence]
        for position in range(len(source_words)):
            first_link = link
            while link < links.offsets[sentence + 1] and links.source[link] == position:
                new_pairs += _count_pair(table, source_words[position] + 1, target_words[links.target[link]] + 1)
                target_is_aligned[links.target[link]] = True
                link += 1
            if link == first_link:
                new_pairs += _count_pair(table, source_words[position] + 1, NULL)
        for position in range(len(target_words)):
            if not target_is_aligned[position]:
                new_pairs += _count_pair(table, NULL, target_words[position] + 1)
    return new_pairs


@inline_helper
def _weight_units(lexicon: WordTranslationTables, side: int, word: int, given: int) -> int:
    """w(word|given), for a word of the source (side 0) or the target (side 1)."""
    both = find(lexicon.table, pair_key(given, word) if side else pair_key(word, given))
    return both & _LOW_HALF if side else both >> 32


@helper
def _log_weight(
    lexicon: WordTranslationTables, side: int, words: np.ndarray, others: np.ndarray, links: np.ndarray
) -> float:
    """The log lexical weight of `words`, which are that side of a rule, given the `others`."""
    weight = 1.0
    for position in range(len(words)):
        if words[position] >= 0:
            total = count = 0
            for link in range(len(links)):
                if links[link, side] == position:
                    total += _weight_units(lexicon, side, words[position] + 1, others[links[link, 1 - side]] + 1)
                    count += 1
            if count == 0:
                total, count = _weight_units(lexicon, side, words[position] + 1, NULL), 1
            weight *= total / (count * WEIGHT_UNITS)
    return max(math.log(weight), LOWEST_SCORE)


@inline_helper
def lexical_weights(
    lexicon: WordTranslationTables, source: np.ndarray, target: np.ndarray, links: np.ndarray
) -> tuple[float, float]:
    """ln lex(source|target) and ln lex(target|source) of a rule that comes from the counted text.

    `links` has a row for each link, with its positions in `source` and `target`. Negative symbols are skipped.
    """
    return _log_weight(lexicon, 0, source, target, links), _log_weight(lexicon, 1, target, source, links)
