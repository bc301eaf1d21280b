"""A bilingual lexicon, counted from the links of any aligner.

p(target | source) is the share of a source word's links that go to that target word, and p(source | target) the other
way round. Unaligned words don't count, unlike in the lexical weights of a phrase table, so each distribution sums to 1.
"""

import csv
import io
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links, linked_word_pairs
from smtflow.core.files import StrPath, open_output, plain_suffix, text_cell
from smtflow.core.resources import chunk_ranges
from smtflow.text.corpus import Bitext
from smtflow.text.reserved import unescape

HEADER = ("source", "target", "links", "p(target|source)", "p(source|target)", "source count", "target count")

_LINES_A_WRITE = 1 << 15


class BilingualLexicon(NamedTuple):
    """Parallel arrays, with an entry for each pair of words that is linked somewhere.

    The most frequent source words come first, each with its most frequent translation first.
    """

    source: np.ndarray
    target: np.ndarray
    """Word ids."""
    links: np.ndarray
    """How often the two words are linked."""
    target_given_source: np.ndarray
    source_given_target: np.ndarray
    source_count: np.ndarray
    target_count: np.ndarray
    """How often each of the two words occurs, aligned or not."""


def count_links(bitext: Bitext, links: Links, min_count: int = 1) -> BilingualLexicon:
    """`links` must fit `bitext`. Pairs with fewer than `min_count` links are left out, but count in the totals."""
    source, target, counts = linked_word_pairs(bitext, links)
    lexicon = BilingualLexicon(
        source,
        target,
        counts,
        counts / np.bincount(source, counts)[source],
        counts / np.bincount(target, counts)[target],
        bitext.source.word_counts()[source],
        bitext.target.word_counts()[target],
    )
    order = np.lexsort((target, -counts, source, -lexicon.source_count))
    kept = order[counts[order] >= min_count]
    return BilingualLexicon(*(column[kept] for column in lexicon))


def write_table(path: StrPath | None, bitext: Bitext, lexicon: BilingualLexicon, is_escaped: bool = False) -> None:
    """Write a table with a header: CSV if the file's name says so, and otherwise with tabs.

    With `is_escaped`, the tokens have Moses's escapes, such as `&apos;`, and are written without them.
    """
    is_csv = path is not None and plain_suffix(path) == ".csv"
    delimiter = "," if is_csv else "\t"
    with open_output(path) as output:
        # Without a byte-order mark, Excel takes CSV for the system's legacy encoding.
        output.write(f"{delimiter.join(HEADER)}\n".encode("utf-8-sig" if is_csv else "utf-8"))
        for rows in _rows(bitext, lexicon, lambda word: text_cell(unescape(word) if is_escaped else word)):
            lines = io.StringIO()
            # Where the decimal mark is a comma, Excel splits CSV at semicolons, so a word's own must be in quotes.
            writer = csv.writer(
                lines,
                delimiter=delimiter,
                lineterminator="\n",
                quoting=csv.QUOTE_NONNUMERIC if is_csv else csv.QUOTE_MINIMAL,
            )
            writer.writerows(rows)
            output.write(lines.getvalue().encode())


def write_marian_lexicon(path: StrPath | None, bitext: Bitext, lexicon: BilingualLexicon) -> None:
    """Write lines of `target source p(target | source)`, which Marian reads as a lexical shortlist."""
    with open_output(path) as output:
        for rows in _rows(bitext, lexicon, str):
            lines = (f"{target} {source} {probability:.6f}\n" for source, target, _, probability, *_ in rows)
            output.write("".join(lines).encode())


def _rows(bitext: Bitext, lexicon: BilingualLexicon, spell: Callable[[str], str]) -> Iterator[Iterator[tuple]]:
    """The entries as rows under HEADER, many at a time."""
    source_words, target_words = ([spell(word) for word in side.vocabulary.words] for side in bitext)
    for first, end in chunk_ranges(len(lexicon.links), _LINES_A_WRITE):
        source, target, *numbers = (column[first:end].round(6).tolist() for column in lexicon)
        yield zip(map(source_words.__getitem__, source), map(target_words.__getitem__, target), *numbers, strict=True)
