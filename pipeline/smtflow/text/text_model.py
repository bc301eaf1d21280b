"""The text model of one language: the way from raw text to the tokens that models see, and back.

On the way in, tags are taken out, protected spans become class tokens, and the rest is tokenized, cased and escaped.
On the way out, a translation gets back its protected spans, case, quotation marks, apostrophes and spacing.
"""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.records import Format, damaged, read_record, write_record
from smtflow.text.languages import language_code
from smtflow.text.reserved import escape, unescape
from smtflow.text.respelling import Respeller, Respelling
from smtflow.text.restoring import (
    OutputToken,
    SourceLine,
    WritersChoices,
    apart_in_source,
    as_part_of,
    find_copies,
    joined,
    with_protected_spans,
)
from smtflow.text.settings import TextSettings
from smtflow.text.streams import in_blocks
from smtflow.text.subwords import Subwords, joined_line
from smtflow.text.tokens.protection import Protector
from smtflow.text.tokens.segmenting import segmenter_version
from smtflow.text.tokens.tags import Tag, blank_out, find_tags
from smtflow.text.tokens.tokenizing import RULES_VERSION, KeptSpan, Tokenizer
from smtflow.text.version1 import Version1Casing, Version1Tokenizer
from smtflow.text.writing.casing import Casing, capitalised, lower_case, upper_case
from smtflow.text.writing.decisions import DecisionList
from smtflow.text.writing.quotes import QuoteStyle, find_quotes, role_of_first_mark
from smtflow.text.writing.spacing import Spacing

FORMAT = Format("text model", 3)
"""Only a model with subwords is written in version 3, so that a release which can't join them refuses it."""

WordLinks = Iterable[tuple[int, int]]
"""Pairs of an index into a source line's tokens and a position among the words of its translation."""

_APOSTROPHE_IN_WORD = re.compile(r"['’](?<=\w.)(?=[^\W\d])")


@dataclass(frozen=True)
class TextModel:
    language: str
    """As the user named it."""
    settings: TextSettings
    segmenter: str | None = None
    """What splits this language's text into words, if it has no spaces."""
    casing: Casing | Version1Casing = field(default_factory=Casing)
    spacing_exceptions: DecisionList | None = None
    quote_style: QuoteStyle = field(default_factory=QuoteStyle)
    word_counts: dict[str, int] = field(default_factory=dict)
    """Of the prepared text that a system was trained on, if it respells OOV words."""
    rules_version: int = RULES_VERSION
    subwords: Subwords | None = None
    """What splits words for the decoder. All else here works on whole words."""

    @functools.cached_property
    def respeller(self) -> Respeller:
        return Respeller(self.word_counts, self.casing.usual_forms)

    @property
    def version(self) -> int:
        return 1 if isinstance(self.casing, Version1Casing) else 3 if self.subwords else 2

    @functools.cached_property
    def _code(self) -> str:
        return language_code(self.language)

    @functools.cached_property
    def handles_markup(self) -> bool:
        """Whether tags are taken out, and URLs and placeholders protected."""
        return self.settings.tokenize and self.version > 1

    @functools.cached_property
    def _tokenizer(self) -> Tokenizer:
        if self.version == 1:
            return Version1Tokenizer(self.language, self.segmenter)
        return Tokenizer(self.language, self.segmenter, for_models=True, rules_version=self.rules_version)

    @functools.cached_property
    def _protector(self) -> Protector:
        return Protector(self._code, self.settings.protect, self.handles_markup, self.rules_version)

    @functools.cached_property
    def _spacing(self) -> Spacing:
        spacing = Spacing(self._code, self.segmenter is not None)
        return replace(spacing, exceptions=self.spacing_exceptions) if self.spacing_exceptions else spacing

    # From raw text to what models see

    def tokenize(self, raw_lines: Sequence[str]) -> list[str]:
        """Each line as its tokens, without tags, and with class tokens for protected spans."""
        if not self.settings.tokenize:
            return [self.with_class_tokens(line) for line in raw_lines]
        texts = list(map(blank_out, raw_lines, self._tags_in(raw_lines)))
        return self._tokenizer.tokenize(texts, list(map(self._protector.find, texts)))

    def with_class_tokens(self, tokenized_line: str) -> str:
        """A line that came tokenized, with a class token for each token that is a protected span."""
        tokens = tokenized_line.split()
        if self._protector.find(tokenized_line):
            for position, token in enumerate(tokens):
                if (spans := self._protector.find(token)) and (spans[0].start, spans[0].end) == (0, len(token)):
                    tokens[position] = spans[0].token
        return " ".join(tokens)

    def case_and_escape(self, tokenized: str) -> str:
        """What models see of one or more tokenized lines. It has as many tokens."""
        return escape(self._cased_for_models(tokenized))

    def analyze(
        self,
        raw_lines: Sequence[str],
        tags: Sequence[list[Tag]] | None = None,
        protected: Sequence[list[KeptSpan]] | None = None,
    ) -> list[SourceLine]:
        """Tokenize lines that are to be translated, keeping what is needed to restore their translations.

        A caller that has found each line's `tags` and `protected` spans itself may give them.
        """
        tags = self._tags_in(raw_lines) if tags is None else tags
        if self.settings.tokenize:
            return [self._with_choices(line, is_raw=True) for line in self._locate_tokens(raw_lines, tags, protected)]
        return [self._with_choices(line, is_raw=False) for line in map(self._locate_words, raw_lines, tags)]

    def analyze_tokens(self, words: Sequence[str]) -> SourceLine:
        """`analyze` for a sentence that is already split, such as the leaves of a parse."""
        return self._with_choices(self._locate_words(" ".join(words), []), is_raw=False)

    def decoder_words(self, line: SourceLine, respeller: Respelling | None = None) -> tuple[list[str], list[int]]:
        """What the decoder reads, and for each of those words the index of the token that it stands for."""
        groups = (respeller or self.respeller).respell_each(escape(" ".join(line.words)).split(), line.tokens)
        origins = [index for index, group in enumerate(groups) for _ in group]
        return [word for group in groups for word in group], origins

    def _cased_for_models(self, tokenized: str) -> str:
        if self.settings.case == "truecase":
            return "\n".join(" ".join(self.casing.truecase(line.split())) for line in tokenized.split("\n"))
        if self.settings.case == "keep":
            return tokenized
        return tokenized.lower() if self.version == 1 else lower_case(tokenized, self._code)

    def _tags_in(self, raw_lines: Sequence[str]) -> list[list[Tag]]:
        return [find_tags(line) if self.handles_markup else [] for line in raw_lines]

    def _locate_tokens(
        self, raw_lines: Sequence[str], tags: Sequence[list[Tag]], protected: Sequence[list[KeptSpan]] | None = None
    ) -> Iterator[SourceLine]:
        """Tokenize raw lines, and find each token's place in its line."""
        texts = list(map(blank_out, raw_lines, tags))
        protected = protected or list(map(self._protector.find, texts))
        for number, tokenized in enumerate(self._tokenizer.tokenize(texts, protected)):
            spans = self._tokenizer.spans_of(tokenized.split(), texts[number], protected[number])
            yield SourceLine(raw_lines[number], self._normalized(tokenized).split(), spans, tags[number])

    def _locate_words(self, line: str, tags: list[Tag]) -> SourceLine:
        """The same for a line that is already tokenized."""
        text = blank_out(line, tags)
        spans = [match.span() for match in re.finditer(r"\S+", text)]
        return SourceLine(line, self.with_class_tokens(self._normalized(text)).split(), spans, tags)

    def _normalized(self, text: str) -> str:
        return unicodedata.normalize("NFC", text) if self.settings.normalize else text

    def _with_choices(self, line: SourceLine, is_raw: bool) -> SourceLine:
        """Write the line again from what models see of it, and note where its writer did otherwise."""
        tokens, words = line.tokens, self._cased_for_models(line.tokenized).split()
        line = line._replace(words=words, language=self._code)
        if isinstance(self.casing, Version1Casing) or not tokens:
            return line
        starts = self.casing.capitalised_positions(words) if self.settings.case != "keep" else []
        expected = self.casing.recase(words) if self.settings.case == "lower" else words[:]
        for position in starts:
            expected[position] = capitalised(expected[position], self._code)
        case = _differences(expected, tokens)
        starts_in_lower_case = bool(starts) and starts[0] in case and tokens[starts[0]].islower()
        choices = WritersChoices(case, starts_in_lower_case=starts_in_lower_case)
        if is_raw:
            gaps = line.gaps()
            apostrophes = _differences(self._with_apostrophes(tokens, gaps), map(line.written, range(len(tokens))))
            first_quote = role_of_first_mark(tokens, gaps)
            unexpected = _differences(self._spacing.gaps(tokens, find_quotes(tokens, self._code, first_quote)), gaps)
            choices = choices._replace(gaps=unexpected, apostrophes=apostrophes, first_quote=first_quote)
        return line._replace(choices=choices)

    # From a translation to raw text

    def restore(self, translation: str, source: SourceLine, links: WordLinks | None = None) -> str:
        """A decoder's output as raw text."""
        return joined(self.restore_tokens(translation, source, links))

    def as_raw_text(self, translation: str, source: SourceLine | None = None) -> str:
        """`restore` without links, and perhaps without the source line."""
        words = joined_line(translation)
        return self.restore(words, source or SourceLine("", [], [], []))

    def restore_tokens(self, translation: str, source: SourceLine, links: WordLinks | None = None) -> list[OutputToken]:
        """A decoder's output as cased tokens, each with the spacing before it."""
        link_list = list(links or ())
        tokens = with_protected_spans(unescape(translation).split(), source, link_list)
        copies = find_copies(tokens, source, link_list)
        words = self._recased(tokens, copies, source, link_list)
        gaps = [" " if position else "" for position in range(len(words))]
        if self.settings.tokenize:
            words, gaps = self._punctuated(words, copies, source)
        return [
            token._replace(text=word if token.source is None else source.written(token.source), space_before=gap)
            for token, word, gap in zip(tokens, words, gaps, strict=True)
        ]

    def _recased(
        self, tokens: list[OutputToken], copies: list[int | None], source: SourceLine, links: WordLinks
    ) -> list[str]:
        """Case words by their context and sentence starts, and then as the source's writer chose to."""
        words, was_lowered = [token.text for token in tokens], self.settings.case == "lower"
        if self.settings.case == "keep":
            return words
        if isinstance(self.casing, Version1Casing):
            return self.casing.recase_translation(words, was_lowered, source.tokens)
        cased = self.casing.recase(words) if was_lowered else words[:]
        in_capitals = source.choices.in_capitals(source.tokens)
        emphasised = {position for index, position in links if index in in_capitals} if was_lowered else set()
        for position, (token, copy) in enumerate(zip(tokens, copies, strict=True)):
            if copy is not None and was_lowered and not self.casing.knows(token.text):
                cased[position] = source.tokens[copy]
            elif was_lowered and not self.casing.knows(token.text) and (part := as_part_of(token, source, links)):
                cased[position] = part
            elif token.position in emphasised and copy is None:
                cased[position] = upper_case(token.text, self._code)
        starts = self.casing.capitalised_positions(words)
        for position in starts[1:] if source.choices.starts_in_lower_case else starts:
            cased[position] = capitalised(cased[position], self._code)
        for position, copy in enumerate(copies):
            if copy in source.choices.case:
                cased[position] = source.tokens[copy]
        return cased

    def _punctuated(
        self, words: list[str], copies: list[int | None], source: SourceLine
    ) -> tuple[list[str], list[str]]:
        """The words with this language's quotation marks and apostrophes, and what stands before each."""
        quotes = find_quotes(words, self._code, source.choices.first_quote)
        # Marks that were copied within one language are already ones that it uses.
        if source.language != self._code or any(copies[position] is None for position in quotes.roles):
            words = self.quote_style.restyle(words, quotes)
        source_gaps = source.gaps()
        gaps = self._spacing.gaps(words, quotes, apart_in_source(words, copies, source_gaps))
        for position, copy in enumerate(copies):
            if position and copy in source.choices.gaps and copies[position - 1] == copy - 1:
                gaps[position] = source_gaps[copy]
        written = self._with_apostrophes(words, gaps)
        for position, copy in enumerate(copies):
            if copy in source.choices.apostrophes and words[position] == source.tokens[copy]:
                written[position] = self._normalized(source.written(copy))
        return written, gaps

    def _with_apostrophes(self, tokens: list[str], gaps: list[str]) -> list[str]:
        """Models see every apostrophe inside a word as a straight one. Put in the one that this language uses."""
        if self.quote_style.apostrophe == "'" or not any("'" in token for token in tokens):
            return list(tokens)
        text = "".join(gap + token for gap, token in zip(gaps, tokens, strict=True))
        text, written, end = _APOSTROPHE_IN_WORD.sub(self.quote_style.apostrophe, text), [], 0
        for gap, token in zip(gaps, tokens, strict=True):
            end += len(gap) + len(token)
            written.append(text[end - len(token) : end])
        return written

    # Learning and storing

    def trained(self, blocks: Iterable[list[str]], sample: Sequence[str], raw_sample: Sequence[str]) -> "TextModel":
        """This model after learning from blocks of all tokenized lines, a sample of them, and a sample of raw lines."""
        model = self
        if self.settings.case != "keep":
            model = replace(model, casing=Casing.learn(self._code, blocks, sample))
        if not self.settings.tokenize:
            return model
        token_lists: list[list[str]] = []

        def with_gaps() -> Iterator[tuple[list[str], list[str]]]:
            for block in in_blocks(raw_sample):
                for line in self._locate_tokens(block, self._tags_in(block)):
                    token_lists.append(line.tokens)
                    yield line.tokens, line.gaps()

        exceptions = self._spacing.learn_exceptions(with_gaps())
        apostrophes = Counter(_APOSTROPHE_IN_WORD.findall("\n".join(raw_sample)))
        quote_style = QuoteStyle.learn(self._code, token_lists, apostrophes)
        return replace(model, spacing_exceptions=exceptions, quote_style=quote_style)

    def save(self, path: StrPath) -> None:
        record = {"language": self.language, **self.casing.to_record(), "word_counts": self.word_counts}
        if self.version == 1:
            record["settings"] = self.settings.model_dump(include={"tokenize", "case", "normalize"})
            record["unsegmented"] = self.segmenter is not None
        else:
            record["settings"] = self.settings.model_dump(exclude={"encoding"})
            record["segmenter"], record["segmenter_version"] = self.segmenter, segmenter_version(self.segmenter)
            record["rules_version"] = self.rules_version
            record |= {"spacing": self._spacing.exceptions.to_record(), **self.quote_style.to_record()}
        if self.subwords:
            record["subwords"] = self.subwords.to_record()
        write_record(path, FORMAT._replace(version=self.version), record)

    @classmethod
    def load(cls, path: StrPath) -> "TextModel":
        record = read_record(path, FORMAT)
        try:
            model = cls(record["language"], TextSettings(**record["settings"]), word_counts=record["word_counts"])
            if record["version"] == 1:
                segmenter = "characters" if record["unsegmented"] else None
                return replace(model, segmenter=segmenter, casing=Version1Casing.from_record(record))
            model = replace(
                model,
                segmenter=record["segmenter"],
                rules_version=record.get("rules_version", 1),
                casing=Casing.from_record(model._code, record),
                spacing_exceptions=Spacing.exceptions_from_record(record["spacing"]),
                quote_style=QuoteStyle.from_record(record),
                subwords=Subwords.from_record(record["subwords"]) if record["version"] > 2 else None,
            )
            trained_with = record["segmenter_version"]
        except (KeyError, TypeError, ValueError, AttributeError):
            raise damaged(path, "a part is missing or of the wrong type") from None
        if trained_with != (installed := segmenter_version(model.segmenter)):
            log.warning("%s was trained with %s, and %s may split some words otherwise", path, trained_with, installed)
        return model


def _differences(expected: Iterable[str], found: Iterable[str]) -> frozenset[int]:
    return frozenset(index for index, pair in enumerate(zip(expected, found, strict=True)) if pair[0] != pair[1])
