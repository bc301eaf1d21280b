"""Truecasing and recasing from each word's usual form: its commonest spelling where it doesn't start a sentence."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

_SENTENCE_ENDS = frozenset(".!?")


@dataclass(frozen=True)
class Casing:
    usual_forms: dict[str, str]
    """From each known word in lower case."""
    capitalises: bool
    """Whether sentences start with a capital in this text."""

    @classmethod
    def learn(cls, tokenized_lines: Iterable[str]) -> "Casing":
        inner: Counter[str] = Counter()
        first: Counter[str] = Counter()
        for line in tokenized_lines:
            if tokens := line.split():
                first[tokens[0]] += 1
                inner.update(tokens[1:])
        # A word seen only at the start keeps a capital only if it has others, as `NATO` does.
        forms = {word.lower(): word.lower() if word.istitle() else word for word in first}
        forms.update((word.lower(), word) for word, _ in reversed(inner.most_common()))
        capitals = sum(count for word, count in first.items() if word[0].isupper())
        return cls(forms, capitals > sum(count for word, count in first.items() if word[0].islower()))

    def truecase(self, tokens: list[str]) -> list[str]:
        cased = list(tokens)
        for position in _sentence_starts(tokens):
            cased[position] = self.usual_forms.get(tokens[position].lower(), tokens[position])
        return cased

    def recase(self, tokens: list[str], was_lowered: bool, source_tokens: list[str]) -> list[str]:
        """Case a translation. An unknown word that was copied from the source is spelt as it was there."""
        copied = {word.lower(): word for word in reversed(source_tokens) if word.lower() not in self.usual_forms}
        cased = [copied.get(word) or self.usual_forms.get(word, word) for word in tokens] if was_lowered else tokens[:]
        for position in _sentence_starts(tokens) if self.capitalises else ():
            word = cased[position]
            # `ß` and the like have no one-letter capital, so capitalising them would change the word.
            if word.islower() and word not in copied and word.capitalize().lower() == word:
                cased[position] = word.capitalize()
        return cased


def _sentence_starts(tokens: list[str]) -> list[int]:
    """The positions of first words, past any opening punctuation."""
    starts, expecting = [], True
    for position, token in enumerate(tokens):
        if token in _SENTENCE_ENDS:
            expecting = True
        elif expecting and token[0].isalnum():
            starts.append(position)
            expecting = False
    return starts
