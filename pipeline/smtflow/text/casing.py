"""For `experiment/steps/text.py` only, and to be deleted with it."""

from collections.abc import Iterable

from smtflow.text.writing import casing


class Casing:
    @staticmethod
    def learn(tokenized_lines: Iterable[str]) -> casing.Casing:
        lines = list(tokenized_lines)
        return casing.Casing.learn("", [lines], lines)
