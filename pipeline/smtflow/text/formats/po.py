"""gettext's PO catalogues, parsed by the grammar of `msgfmt`, and read as a corpus of their finished translations.

Messages are held in polib's classes, which can write them. polib's own parser goes by lines and not by tokens, so it
refuses or misreads files that gettext accepts.
"""

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.text.formats.labels import is_reversed, other_languages_error
from smtflow.text.formats.plain import Block, Reading
from smtflow.text.languages import is_language, language_code

if TYPE_CHECKING:
    import polib

MAX_CHARACTERS = 100_000_000

_TOKEN = re.compile(
    r"""\s*+(?:(?P<mark>\#~\|?|\#\|)|(?P<comment>\#.*)|"(?P<string>(?:[^"\\]++|\\.)*+)"
    |(?P<keyword>domain|msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*[0-9]{1,2}\s*\])?)(?!\w)|(?P<wrong>\S))""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(?:([0-7]{1,3})|x([0-9a-fA-F]+)|(.))")
_ESCAPED = dict(zip('abfnrtv\\"', '\a\b\f\n\r\t\v\\"', strict=True))
_MESSAGE = re.compile(r"(msgctxt )?msgid (msgstr|msgid_plural( msgstr\[\d+\])+)")
"""The keywords of a message, in their order."""


class _Field(NamedTuple):
    """A keyword with its strings, or a comment."""

    keyword: str
    """`#` for a comment, and `previous_msgid` for `#| msgid`."""
    strings: list[str]
    is_obsolete: bool
    line: int


def parse_catalogue(blocks: Iterable[Block], path: StrPath) -> "polib.POFile":
    import polib

    catalogue, has_header = polib.POFile(encoding="utf-8"), False
    for fields in _messages(_fields(blocks, path)):
        entry = _entry(fields, path)
        if has_header or entry.msgid or entry.msgctxt is not None or entry.obsolete:
            catalogue.append(entry)
            continue
        has_header, catalogue.header, catalogue.metadata_is_fuzzy = True, entry.tcomment, entry.fuzzy
        lines = (line.partition(":") for line in entry.msgstr.split("\n"))
        catalogue.metadata = {name.strip(): value.strip() for name, colon, value in lines if colon}
    return catalogue


def _fields(blocks: Iterable[Block], path: StrPath) -> list[_Field]:
    fields: list[_Field] = []
    for number, line in _continued_lines(blocks, path):
        marks = ""
        for token in _TOKEN.finditer(line):
            prefix = "previous_" if "|" in marks else ""
            if token["mark"]:
                marks += token["mark"]
            elif token["comment"]:
                fields.append(_Field("#", [token["comment"][1:]], False, number))
            elif token["keyword"]:
                fields.append(_Field(prefix + "".join(token["keyword"].split()), [], "~" in marks, number))
            elif token["string"] is not None and fields and fields[-1].keyword.startswith(prefix or ("msg", "domain")):
                fields[-1].strings.append(_ESCAPE.sub(_unescape, token["string"]))
            else:
                raise _not_valid("expected a keyword or a whole quoted string", path, number)
    return fields


def _continued_lines(blocks: Iterable[Block], path: StrPath) -> Iterator[tuple[int, str]]:
    """A backslash at the end of a line joins it to the next."""
    characters, number = 0, 0
    parts: list[str] = []
    for block in blocks:
        characters += len(block.text)
        if characters > MAX_CHARACTERS:
            raise InputError(f"is over the limit of {MAX_CHARACTERS:,} characters for PO; split it", path)
        for number, line in enumerate(block.lines(), block.first_line):
            parts.append(line.removesuffix("\\"))
            if not line.endswith("\\"):
                yield number, "".join(parts).replace("\r", " ").strip()
                parts = []
    yield number, "".join(parts).strip()


def _unescape(escape: re.Match[str]) -> str:
    """A byte past ASCII is a lone surrogate until its string is whole."""
    if escape[3]:
        return _ESCAPED.get(escape[3], escape[0])
    return bytes([int(escape[1] or escape[2], 8 if escape[1] else 16) % 256]).decode("ascii", "surrogateescape")


def _messages(fields: Iterable[_Field]) -> Iterator[list[_Field]]:
    """The fields of each message, with the comments above it."""
    message: list[_Field] = []
    for field in fields:
        if message and message[-1].keyword.startswith("msgstr") and not field.keyword.startswith("msgstr"):
            yield message
            message = []
        if field.keyword != "domain":
            message.append(field)
    if any(field.keyword.startswith("msg") for field in message):
        yield message


def _entry(fields: list[_Field], path: StrPath) -> "polib.POEntry":
    import polib

    own = [field for field in fields if field.keyword.startswith("msg")]
    if not (_MESSAGE.fullmatch(" ".join(field.keyword for field in own)) and all(field.strings for field in own)):
        raise _not_valid("a message needs a msgid and a msgstr, each with a string", path, own[0].line)
    entry = polib.POEntry(obsolete=own[0].is_obsolete, linenum=own[0].line)
    for keyword, strings, _, _ in fields:
        text = "".join(strings).encode(errors="surrogateescape").decode(errors="backslashreplace")
        if keyword == "#":
            _add_comment(entry, text)
        elif keyword.startswith("msgstr["):
            entry.msgstr_plural[int(keyword[len("msgstr[") : -1])] = text
        else:
            setattr(entry, keyword, text)
    return entry


def _add_comment(entry: "polib.POEntry", comment: str) -> None:
    """`comment` is what follows the `#`."""
    kind, text = comment[:1], comment[1:]
    if kind in (",", "!"):
        entry.flags += re.findall(r"range:\s*[^\s,]+|[^\s,]+", text)
    elif kind == ":":
        places = (re.fullmatch(r"(.*?)(?::([0-9]+))?", place) for place in text.split())
        entry.occurrences += [place.groups("") for place in places if place]
    else:
        name, text = ("comment", text) if kind == "." else ("tcomment", comment)
        earlier = getattr(entry, name)
        setattr(entry, name, (f"{earlier}\n" if earlier else "") + text.removeprefix(" "))


def _not_valid(problem: str, path: StrPath, line: int) -> InputError:
    return InputError(f"not valid PO: {problem}; check it with msgfmt", path, line)


def catalogue_languages(catalogue: "polib.POFile") -> tuple[str, str]:
    """The source and target language that the header declares. Either may be empty."""
    source, target = (catalogue.metadata.get(field, "") for field in ("X-Source-Language", "Language"))
    return source if is_language(source) else "", target if is_language(target) else ""


def read_po(blocks: Iterable[Block], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    """A pair for each message that is translated and not fuzzy, and two for a message with plural forms."""
    catalogue = parse_catalogue(blocks, path)
    labels = catalogue_languages(catalogue)
    reverse = is_reversed(reading.languages, *labels)
    if reading.languages:
        if reverse is None:
            raise other_languages_error(reading.languages, labels, path)
        if not any(labels) and language_code(reading.languages[1]) == "en":
            log.warning("%s: the header has no Language, so msgid is taken to be %s", path, reading.languages[0])
    messages = [entry for entry in catalogue if not entry.obsolete]
    finished = [entry for entry in messages if entry.translated()]
    if unfinished := len(messages) - len(finished):
        log.info("%s: left out %s messages that are untranslated or fuzzy", path, f"{unfinished:,}")
    forms = PluralForms(catalogue.metadata.get("Plural-Forms", ""))
    for entry in finished:
        pairs = [(entry.msgid, entry.msgstr)]
        if entry.msgid_plural:
            sources = {forms.singular: entry.msgid, forms.plural: entry.msgid_plural}
            pairs = [
                (source, entry.msgstr_plural[form]) for form, source in sources.items() if form in entry.msgstr_plural
            ]
        yield from ((target, source) if reverse else (source, target) for source, target in pairs)


class PluralForms:
    """A header's `Plural-Forms`. One that is missing or wrong is taken to be that of English."""

    def __init__(self, declaration: str) -> None:
        import gettext

        parts = re.search(r"nplurals\s*=\s*([1-9])\s*;\s*plural\s*=([^;]+)", declaration)
        try:
            form_of = gettext.c2py(parts[2].strip() if parts else "")
            forms = [form_of(number) for number in range(200)]
        except (ValueError, ArithmeticError, SyntaxError):
            parts, forms = None, [int(number != 1) for number in range(200)]
        self.is_declared = parts is not None
        self.count = int(parts[1]) if parts else 2
        self.singular = forms[1]
        """The form for one thing."""
        self.plural = next((form for form in forms[5:] if form != self.singular), self.singular)
        """The form for several things. In a language with one form, the two are the same."""
        self.singular_is_only_for_one = forms.count(self.singular) == 1
        """False for Russian, whose first form is also for 21, and so must show the number."""
