"""Translation memories in TMX, read as a stream with entities and network access off."""

import unicodedata
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, read_chunks
from smtflow.text.formats.plain import MAX_LINE_CHARACTERS, Reading, decode_chunks

# These hold the formatting codes of the original document, not its text.
_CODE_ELEMENTS = {"bpt", "ept", "it", "ph", "ut"}


def read_tmx(
    path: StrPath, languages: tuple[str, str] | None, reading: Reading
) -> Iterator[tuple[list[str], list[str]]]:
    """Blocks of source and target sentences, one pair for each translation unit; a missing side is empty.

    Without `languages`, the source is the header's `srclang` and the target is the other language.
    """
    reader = _UnitReader(path, languages, reading.normalize)
    try:
        for text in decode_chunks(read_chunks(path), path, reading.encoding):
            reader.parser.Parse(text, False)
            if reader.sources:
                yield reader.sources, reader.targets
                reader.sources, reader.targets = [], []
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise InputError(f"not well-formed XML ({reason}); mend it or export it again", path, error.lineno) from None
    if not reader.found_a_pair:
        found = ", ".join(sorted(reader.seen_languages)) or "none"
        wanted = " and ".join(reader.languages or ("a source", "a target"))
        raise InputError(f"no unit has both {wanted}; set the languages to two of those in the file ({found})", path)


def _language_code(code: str) -> str:
    return code.lower().replace("_", "-")


class _UnitReader:
    def __init__(self, path: StrPath, languages: tuple[str, str] | None, normalize: bool) -> None:
        self.path, self.normalize = path, normalize
        self.languages = languages and (_language_code(languages[0]), _language_code(languages[1]))
        self.sources: list[str] = []
        self.targets: list[str] = []
        self.seen_languages: set[str] = set()
        self.found_a_pair = False
        self._header_language = self._language = self._segment = ""
        self._unit: dict[str, str] = {}
        self._in_segment, self._code_depth = False, 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity

    def _error(self, message: str) -> InputError:
        return InputError(message, self.path, self.parser.CurrentLineNumber)

    def _refuse_entity(self, name: str, *details: Any) -> None:
        raise self._error(f"the entity '{name}' is not expanded; write its text out")

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        if element == "header":
            self._header_language = _language_code(attributes.get("srclang", ""))
        elif element == "tuv":
            self._language = _language_code(attributes.get("xml:lang") or attributes.get("lang", ""))
        elif element == "seg":
            self._in_segment, self._segment = True, ""
        elif element in _CODE_ELEMENTS:
            self._code_depth += 1

    def _text(self, text: str) -> None:
        if self._in_segment and self._code_depth == 0:
            self._segment += text
            if len(self._segment) > MAX_LINE_CHARACTERS:
                raise self._error(f"a segment is over the limit of {MAX_LINE_CHARACTERS:,} characters; split it")

    def _end(self, element: str) -> None:
        if element == "seg":
            text = " ".join(self._segment.split())
            self._unit.setdefault(self._language, unicodedata.normalize("NFC", text) if self.normalize else text)
            self._in_segment = False
        elif element in _CODE_ELEMENTS:
            self._code_depth -= 1
        elif element == "tu":
            self._finish_unit()

    def _finish_unit(self) -> None:
        self.seen_languages.update(self._unit)
        if self.languages is None and len(self._unit) > 1:
            if len(self._unit) > 2:
                raise self._error(f"holds {', '.join(self._unit)}; name the source and target languages")
            first, second = self._unit
            self.languages = (second, first) if second == self._header_language else (first, second)
        source, target = map(self._side, self.languages) if self.languages else ("", "")
        self.found_a_pair |= bool(source and target)
        self.sources.append(source)
        self.targets.append(target)
        self._unit = {}

    def _side(self, language: str) -> str:
        """The text in `language`, or else in a regional variety of it."""
        regional = (text for code, text in self._unit.items() if code.startswith(f"{language}-"))
        return self._unit.get(language) or next(regional, "")
