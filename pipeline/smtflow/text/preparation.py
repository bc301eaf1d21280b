"""The way from raw text to the tokens that models see, and back: tokenizing, casing and escaping, for one language."""

import functools
from dataclasses import dataclass, field

from smtflow.core.files import StrPath
from smtflow.core.records import Format, read_record, write_record
from smtflow.text.casing import Casing
from smtflow.text.escaping import escape, unescape
from smtflow.text.respelling import Respeller
from smtflow.text.settings import TextSettings
from smtflow.text.tokenizing import Tokenizer

FORMAT = Format("text model", 1)


@dataclass(frozen=True)
class Preparation:
    language: str
    settings: TextSettings
    unsegmented: bool = False
    casing: Casing = field(default_factory=lambda: Casing({}, False))
    word_counts: dict[str, int] = field(default_factory=dict)
    """Of the prepared text that a system was trained on, if it respells other words."""

    @functools.cached_property
    def respeller(self) -> Respeller:
        return Respeller(self.word_counts, self.casing)

    @functools.cached_property
    def _tokenizer(self) -> Tokenizer:
        return Tokenizer(self.language, self.unsegmented)

    def tokenize(self, raw_lines: list[str]) -> list[str]:
        if self.settings.tokenize:
            return self._tokenizer.tokenize(raw_lines)
        return [" ".join(line.split()) for line in raw_lines]

    def case_and_escape(self, tokenized_line: str) -> str:
        """What models see of a tokenized line. It has as many tokens."""
        if self.settings.case == "truecase":
            return escape(" ".join(self.casing.truecase(tokenized_line.split())))
        return escape(tokenized_line.lower() if self.settings.case == "lower" else tokenized_line)

    def restore(self, translation: str, tokenized_source: str) -> str:
        """A decoder's output as raw text."""
        tokens = unescape(translation).split()
        if self.settings.case != "keep":
            tokens = self.casing.recase(tokens, self.settings.case == "lower", tokenized_source.split())
        return self._tokenizer.detokenize(tokens) if self.settings.tokenize else " ".join(tokens)

    def save(self, path: StrPath) -> None:
        record = {
            "language": self.language,
            "settings": self.settings.model_dump(exclude={"encoding"}),
            "unsegmented": self.unsegmented,
            "capitalises": self.casing.capitalises,
            "usual_forms": list(self.casing.usual_forms.values()),
            "word_counts": self.word_counts,
        }
        write_record(path, FORMAT, record)

    @classmethod
    def load(cls, path: StrPath) -> "Preparation":
        record = read_record(path, FORMAT)
        casing = Casing({form.lower(): form for form in record["usual_forms"]}, record["capitalises"])
        settings = TextSettings(**record["settings"])
        return cls(record["language"], settings, record["unsegmented"], casing, record["word_counts"])
