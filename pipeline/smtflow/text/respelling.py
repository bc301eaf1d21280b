"""Replacing an out-of-vocabulary (OOV) word by known ones: another inflection of it, or the parts of a compound.

The method is the same for all languages. Inflections of a word are taken to differ in their last few letters. A
compound is split where the geometric mean of its parts' counts is highest, as in Philipp Koehn and Kevin Knight,
"Empirical Methods for Compound Splitting" (2003). Names, and words that fit neither way, are left for the decoder to
copy.
"""

import bisect
import functools
import itertools
import math
from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple, Protocol

_SHORTEST_STEM = 4
_SHORTEST_PART = 3
_LONGEST_FILLER = 2
"""Letters between the parts of a compound, like the `s` of `Arbeitszimmer`."""
_MOST_PARTS = 3
_LONGEST_WORD = 50
_CLOSE_ENDING, _DISTANT_ENDING = 2, 3
"""How many final letters may differ. Distant inflections are tried only if the word is no compound."""
_MOST_CAPITALISED = 0.18
"""If a larger share of a text's tokens has a capital, capitals don't mark names."""


class Respelling(Protocol):
    def respell_each(self, words: list[str], as_written: list[str]) -> list[list[str]]:
        """For each word, the words that replace it. `as_written` has the same tokens before casing."""


class ExceptListed(NamedTuple):
    """Another respelling, which leaves alone the words that a dictionary translates."""

    respelling: Respelling
    listed: Container[str]

    def respell_each(self, words: list[str], as_written: list[str]) -> list[list[str]]:
        groups = self.respelling.respell_each(words, as_written)
        return [[word] if word in self.listed else group for word, group in zip(words, groups, strict=True)]


class Respeller:
    def __init__(self, counts: Mapping[str, int], usual_forms: Mapping[str, str]) -> None:
        """`counts` are of the words of the prepared training text, and `usual_forms` is its casing."""
        self._counts, self._usual_forms = counts, usual_forms

    def respell_each(self, words: list[str], as_written: list[str]) -> list[list[str]]:
        """A line without any known word stays as it is."""
        if not any(word.isalpha() and word in self._counts for word in words):
            return [[word] for word in words]
        respelt = []
        for position, (word, written) in enumerate(zip(words, as_written, strict=True)):
            is_name = written.isupper() or (position > 0 and written[0].isupper() and self._capitals_mark_names)
            respelt.append((not is_name and self._known_words_for(word)) or [word])
        return respelt

    @functools.cached_property
    def _capitals_mark_names(self) -> bool:
        """Whether a capital inside a sentence marks a name. In German it doesn't, since every noun has one."""
        forms = self._usual_forms
        capitalised = sum(count for word, count in self._counts.items() if forms.get(word.lower(), word)[0].isupper())
        return capitalised < _MOST_CAPITALISED * sum(self._counts.values())

    def _known_words_for(self, word: str) -> list[str] | None:
        if word in self._counts:
            return [word]
        pieces = word.split("-")
        if len(word) > _LONGEST_WORD or not all(piece.isalpha() for piece in pieces):
            return None
        if len(pieces) > 1:
            found = [self._known_words_for(piece) for piece in pieces]
            return [part for parts in found for part in parts or []] if all(found) else None
        return (
            self._other_inflection(word, _CLOSE_ENDING)
            or max(self._splits(word, _MOST_PARTS), key=self._split_score, default=None)
            or self._other_inflection(word, _DISTANT_ENDING)
        )

    def _other_inflection(self, word: str, longest_ending: int) -> list[str] | None:
        """The commonest known word with the longest stem in common."""
        for length in range(len(word), max(_SHORTEST_STEM, len(word) - longest_ending, 2 * longest_ending) - 1, -1):
            forms = [form for form in self._starting_with(word[:length]) if len(form) <= length + longest_ending]
            if forms:
                return [max(forms, key=self._counts.__getitem__)]
        return None

    def _splits(self, word: str, most_parts: int) -> Iterator[list[str]]:
        for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1):
            heads = (word[: cut - filler] for filler in range(_LONGEST_FILLER + 1))
            head = next((head for head in heads if len(head) >= _SHORTEST_PART and head in self._counts), None)
            if head is None:
                continue
            rest = word[cut:]
            if last := [rest] if rest in self._counts else self._other_inflection(rest, _CLOSE_ENDING):
                yield [head, *last]
            elif most_parts > 2:
                yield from ([head, *parts] for parts in self._splits(rest, most_parts - 1))

    def _split_score(self, parts: list[str]) -> tuple[int, float]:
        """Fewer parts win first, since short words are common and would turn up inside any long one."""
        return -len(parts), sum(math.log(self._counts[part]) for part in parts) / len(parts)

    def _starting_with(self, stem: str) -> Iterator[str]:
        words = self._sorted_words
        following = (words[index] for index in range(bisect.bisect_left(words, stem), len(words)))
        return itertools.takewhile(lambda word: word.startswith(stem), following)

    @functools.cached_property
    def _sorted_words(self) -> list[str]:
        return sorted(word for word in self._counts if word.isalpha())
