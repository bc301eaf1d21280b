"""A user's bilingual dictionary, as a bonus on the emissions of the word pairs that it lists.

Case and accents are ignored. Words that share only their first five letters with an entry get a smaller bonus, so that
a dictionary of lemmas helps with inflected text. The bonus fades as either word gets frequent in the bitext, which then
knows better: a dictionary lists every sense of a preposition alike, and misses most of its real translations.
"""

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from smtflow.align.default.side import letters_of
from smtflow.align.ttable.sparse_rows import SparseRows, row_of_entries
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, plain_suffix
from smtflow.core.ragged import offsets_of
from smtflow.core.storage import Stored
from smtflow.text.formats.plain import DEFAULT_READING, Reading
from smtflow.text.vocabulary import Vocabulary

_LOG_BONUSES = 1.5, 2.0  # for the whole words and for their stems; an exact match gets both
_HALVING_OCCURRENCES = 10  # the log bonus is halved once the more frequent word occurs this often
_STEM_LETTERS = 5
_MAX_ENTRY_WORDS = 4  # a longer entry is an explanation, which says little about any one of its words
_SEPARATOR = re.compile(r"\t| \|\|\| ")

DictionaryKeys = tuple[np.ndarray, np.ndarray]
"""For the source and for the target words, 2 × words: the key of each word and of its stem, or a negative number."""


class BilingualDictionary(NamedTuple):
    keys: Vocabulary
    """The words and stems of both languages."""
    log_bonuses: PairValues
    """By source key and target key."""

    @classmethod
    def read(cls, path: StrPath) -> "BilingualDictionary":
        """The words of a multi-word entry share its bonus."""
        bonuses: dict[tuple[str, str], float] = {}
        for sources, targets in _short_entries(path):
            share = 1 / max(len(sources), len(targets))
            for bonus, source_keys, target_keys in zip(_LOG_BONUSES, _keys(sources), _keys(targets), strict=True):
                for pair in ((source, target) for source in source_keys for target in target_keys):
                    bonuses[pair] = max(bonuses.get(pair, 0), bonus * math.sqrt(share))
        if not bonuses:
            raise InputError(
                f"has no entry of up to {_MAX_ENTRY_WORDS} words a side; give one entry on each line", path
            )
        keys = Vocabulary()
        rows, columns = (keys.add(list(side)) for side in zip(*bonuses, strict=True))
        order = np.lexsort((columns, rows))
        entries = SparseRows(offsets_of(np.bincount(rows, minlength=len(keys))), columns[order])
        return cls(keys, PairValues(entries, np.array(list(bonuses.values()), np.float32)[order]))

    def keys_of(self, source_words: list[str], target_words: list[str]) -> DictionaryKeys:
        sources, targets = (
            np.stack([self.keys.find(keys) for keys in _keys(side)]) for side in (source_words, target_words)
        )
        return sources, targets

    def factors(self, pairs: SparseRows, keys: DictionaryKeys, occurrences: list[np.ndarray]) -> np.ndarray:
        """The factor of each entry of `pairs`, whose rows and columns are the words with these keys. It is mostly 1.

        `occurrences` has the training counts of the source words and of the target words.
        """
        total, sources = np.zeros(len(pairs.words), np.float32), row_of_entries(pairs)
        for source_keys, target_keys in zip(*keys, strict=True):
            total += self.log_bonuses.of(source_keys[sources], target_keys[pairs.words])
        frequency = np.maximum(occurrences[0][sources], occurrences[1][pairs.words])
        return np.exp(total * _HALVING_OCCURRENCES / (_HALVING_OCCURRENCES + frequency))

    def to_arrays(self) -> dict[str, np.ndarray]:
        return self.keys.to_arrays("dictionary.keys") | self.log_bonuses.to_arrays("dictionary.bonuses")

    @classmethod
    def from_stored(cls, stored: Stored) -> "BilingualDictionary":
        keys = Vocabulary.from_stored(stored, "dictionary.keys")
        return cls(keys, PairValues.from_stored(stored, "dictionary.bonuses", len(keys), len(keys)))


def _keys(words: list[str]) -> tuple[list[str], list[str]]:
    letters = [letters_of(word) for word in words]
    return [f"= {word}" for word in letters], [f"~ {word[:_STEM_LETTERS]}" for word in letters]


def read_entries(path: StrPath, reading: Reading = DEFAULT_READING) -> Iterator[tuple[str, str]]:
    """The two sides of each entry of a word list or a table. If the file names its languages, `reading` picks them."""
    from smtflow.text.formats.pairs import read_pairs
    from smtflow.text.formats.recognition import RecognisedFile

    file = RecognisedFile(path, reading)
    if plain_suffix(path) != ".csv" and file.kind == "lines":  # a pipe can't be opened again
        entries = _read_list(path, (line for block in file.blocks() for line in block.lines()))
        yield from _below_headings(entries, reading.languages)
    else:
        for block in read_pairs(path, reading=reading):
            yield from zip(block.source, block.target, strict=True)


def _below_headings(entries: Iterator[tuple[str, str]], languages: tuple[str, str] | None) -> Iterator[tuple[str, str]]:
    """A first line that names the two languages is no entry, and says which side is the source."""
    from smtflow.text.formats.labels import is_reversed, language_of_name

    reverse = None
    if (first := next(entries, None)) is None:
        return
    if languages and (left := language_of_name(first[0].strip())) and (right := language_of_name(first[1].strip())):
        reverse = is_reversed(languages, left, right)
    if reverse is None:
        yield first
    yield from ((right, left) if reverse else (left, right) for left, right in entries)


def _short_entries(path: StrPath) -> Iterator[tuple[list[str], list[str]]]:
    for source, target in read_entries(path):
        sources, targets = source.split(), target.split()
        if all(0 < len(side) <= _MAX_ENTRY_WORDS for side in (sources, targets)):
            yield sources, targets


def _read_list(path: StrPath, lines: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Unlike a corpus, a word list may have only a space between its sides, and has notes in any further columns."""
    for number, line in enumerate(lines, 1):
        fields = _SEPARATOR.split(line)[:2] if _SEPARATOR.search(line) else line.split()
        if len(fields) == 2:
            yield fields[0], fields[1]
        elif fields:
            raise InputError("not a dictionary entry; write the source, a tab, and the target", path, number)
