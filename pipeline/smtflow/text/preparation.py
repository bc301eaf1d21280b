"""The way from raw text to the tokens that models see, and back: tokenizing, casing and escaping, for one language."""

import functools
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from smtflow.core.files import StrPath
from smtflow.core.records import Format, read_record, write_record
from smtflow.text.casing import Casing
from smtflow.text.escaping import escape, unescape
from smtflow.text.languages import language_code
from smtflow.text.protection import ProtectedSpan, Protector
from smtflow.text.respelling import Respeller
from smtflow.text.restoring import OutputToken, SourceLine, joined, with_protected_spans
from smtflow.text.settings import TextSettings
from smtflow.text.tags import blank_out, find_tags
from smtflow.text.tokenizing import Tokenizer

FORMAT = Format("text model", 2)


@dataclass(frozen=True)
class Preparation:
    language: str
    settings: TextSettings
    unsegmented: bool = False
    casing: Casing = field(default_factory=lambda: Casing({}, False))
    word_counts: dict[str, int] = field(default_factory=dict)
    """Of the prepared text that a system was trained on, if it respells other words."""
    version: int = FORMAT.version
    """Models of version 1 were trained without protected spans and with tags as words, and keep tokenizing so."""

    @functools.cached_property
    def respeller(self) -> Respeller:
        return Respeller(self.word_counts, self.casing)

    @functools.cached_property
    def _tokenizer(self) -> Tokenizer:
        return Tokenizer(self.language if self.version == 1 else language_code(self.language), self.unsegmented)

    @functools.cached_property
    def _protector(self) -> Protector:
        return Protector(language_code(self.language), self.settings.protect, self._handles_markup)

    @property
    def _handles_markup(self) -> bool:
        return self.settings.tokenize and self.version > 1

    def tokenize(self, raw_lines: list[str]) -> list[str]:
        """Each line as its tokens, without tags, and with class tokens for protected spans."""
        if not self.settings.tokenize:
            return [self.with_class_tokens(line) for line in raw_lines]
        if self._handles_markup:
            raw_lines = [blank_out(line, find_tags(line)) for line in raw_lines]
        return [self._tokenize(line, self._protector.find(line)) for line in raw_lines]

    def _tokenize(self, line: str, spans: list[ProtectedSpan]) -> str:
        pieces, done = [], 0
        for span in spans:
            pieces += *self._tokenizer.tokenize([line[done : span.start]]), span.class_token
            done = span.end
        return " ".join(filter(None, [*pieces, *self._tokenizer.tokenize([line[done:]])]))

    def with_class_tokens(self, tokenized_line: str) -> str:
        """A line that came tokenized, with a class token for each token that is a protected span."""
        tokens = tokenized_line.split()
        if self._protector.find(tokenized_line):
            found = ((token, self._protector.find(token)) for token in tokens)
            tokens = [
                spans[0].class_token if spans and spans[0][:2] == (0, len(token)) else token for token, spans in found
            ]
        return " ".join(tokens)

    def analyze(self, raw_lines: list[str]) -> list[SourceLine]:
        """Tokenize lines that are to be translated, keeping what is needed to restore their translations."""
        if not self.settings.tokenize:
            return [self._analyze_tokenized(line) for line in raw_lines]
        lines = []
        for raw in raw_lines:
            tags = find_tags(raw) if self._handles_markup else []
            text = blank_out(raw, tags)
            protected = self._protector.find(text)
            tokens = self._tokenize(text, protected).split()
            spans = _spans_of(tokens, text, protected)
            if self.settings.normalize:
                tokens = [unicodedata.normalize("NFC", token) for token in tokens]
            lines.append(SourceLine(raw, tokens, spans, tags))
        return lines

    def analyze_tokens(self, words: Sequence[str]) -> SourceLine:
        """`analyze` for a sentence that is already split, such as the leaves of a parse."""
        return self._analyze_tokenized(" ".join(words))

    def _analyze_tokenized(self, raw: str) -> SourceLine:
        normalized = unicodedata.normalize("NFC", raw) if self.settings.normalize else raw
        return SourceLine(raw, self.with_class_tokens(normalized).split(), _spans_of(raw.split(), raw, []), [])

    def decoder_words(self, line: SourceLine) -> tuple[list[str], list[int]]:
        """What the decoder reads, and for each word the index of the token that it stands for."""
        groups = self.respeller.respell_each(self.case_and_escape(line.tokenized).split(), line.tokens)
        return [word for group in groups for word in group], [
            index for index, group in enumerate(groups) for _ in group
        ]

    def case_and_escape(self, tokenized_line: str) -> str:
        """What models see of a tokenized line. It has as many tokens."""
        if self.settings.case == "truecase":
            return escape(" ".join(self.casing.truecase(tokenized_line.split())))
        return escape(tokenized_line.lower() if self.settings.case == "lower" else tokenized_line)

    def restore(
        self, translation: str, source: SourceLine | str, links: Iterable[tuple[int, int]] | None = None
    ) -> str:
        """A decoder's output as raw text."""
        if isinstance(source, str):
            source = self.analyze_tokens(source.split())
        return joined(self.restore_tokens(translation, source, links))

    def restore_tokens(
        self, translation: str, source: SourceLine, links: Iterable[tuple[int, int]] | None = None
    ) -> list[OutputToken]:
        """A decoder's output as cased tokens with their spacing. `links` pair `source.tokens` with its words."""
        tokens = with_protected_spans(unescape(translation).split(), source, list(links or ()))
        words = [token.text for token in tokens]
        if self.settings.case != "keep":
            words = self.casing.recase(words, self.settings.case == "lower", source.tokens)
        text = self._tokenizer.detokenize(words) if self.settings.tokenize else " ".join(words)
        restored, done = [], 0
        for token, word, (start, end) in zip(tokens, words, _spans_of(words, text, []), strict=True):
            written = word if token.source is None else source.written(token.source)
            restored.append(token._replace(text=written, space_before=text[done:start]))
            done = end
        return restored

    def save(self, path: StrPath) -> None:
        record = {
            "language": self.language,
            "settings": self.settings.model_dump(exclude={"encoding"} if self.version > 1 else {"encoding", "protect"}),
            "unsegmented": self.unsegmented,
            "capitalises": self.casing.capitalises,
            "usual_forms": list(self.casing.usual_forms.values()),
            "word_counts": self.word_counts,
        }
        write_record(path, FORMAT._replace(version=self.version), record)

    @classmethod
    def load(cls, path: StrPath) -> "Preparation":
        record = read_record(path, FORMAT)
        casing = Casing({form.lower(): form for form in record["usual_forms"]}, record["capitalises"])
        settings = TextSettings(**record["settings"])
        return cls(
            record["language"], settings, record["unsegmented"], casing, record["word_counts"], record["version"]
        )


def _spans_of(tokens: list[str], text: str, protected: list[ProtectedSpan]) -> list[tuple[int, int]]:
    """Where each token stands in the text that it was cut from."""
    spans, end, waiting = [], 0, protected[::-1]
    for token in tokens:
        if waiting and token == waiting[-1].class_token:
            start, end, _ = waiting.pop()
        elif (start := text.find(token, end)) >= 0:
            end = start + len(token)
        else:
            start = end
        spans.append((start, end))
    return spans
