"""gettext's PO catalogues, parsed with polib and read as a corpus of their finished translations."""

import re
from collections.abc import Iterable, Iterator

import polib

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.progress import log
from smtflow.text.formats.labels import is_reversed, other_languages_error
from smtflow.text.formats.plain import Block, Reading
from smtflow.text.languages import is_language, language_code

MAX_CHARACTERS = 100_000_000

_STRING_LINE = re.compile(r'(msgctxt|msgid|msgid_plural|msgstr|msgstr\[\d\])?\s*("(?:[^"\\]++|\\.)*+")')
_ESCAPE = re.compile(r"(?:\\(?:[0-7]{1,3}|x[0-9a-fA-F]{2}|a))+|\\.")
_SYNTAX_REMEDY = "check it with msgfmt"


def parse_catalogue(blocks: Iterable[Block], path: StrPath) -> polib.POFile:
    with scratch_folder() as folder:
        # Given text instead of a file, polib would also end lines at U+2028, and take the text for a path if it can.
        copy, characters = folder / "catalogue.po", 0
        with copy.open("w", encoding="utf-8") as file:
            for block in blocks:
                characters += len(block.text)
                if characters > MAX_CHARACTERS:
                    raise InputError(f"is over the limit of {MAX_CHARACTERS:,} characters for PO; split it", path)
                lines = enumerate(block.lines(), block.first_line)
                file.writelines(_checked_line(line, path, number) + "\n" for number, line in lines)
            file.write('\n#~ msgid "\x00"\n#~ msgstr ""\n')  # polib drops the last entry if a comment follows it
        try:
            catalogue = polib.pofile(str(copy), encoding="utf-8")
        except OSError as error:
            line = re.search(r"\(line (\d+)\)", str(error))
            raise InputError(f"not valid PO; {_SYNTAX_REMEDY}", path, int(line[1]) if line else None) from None
    del catalogue[-1]
    return catalogue


def _checked_line(line: str, path: StrPath, number: int) -> str:
    """A line as polib needs it: it doesn't notice a string that is cut off, and knows only some of C's escapes."""
    line = line.replace("\r", " ").strip()
    if not line or line.startswith("#"):
        return line
    if not (parts := _STRING_LINE.fullmatch(line)):
        raise InputError(f"not valid PO: expected a keyword or a whole quoted string; {_SYNTAX_REMEDY}", path, number)
    return f"{parts[1] or ''} {_ESCAPE.sub(_resolve_rare_escape, parts[2])}".lstrip()


def _resolve_rare_escape(escape: re.Match[str]) -> str:
    if escape[0][1] not in "01234567xa":
        return escape[0]
    try:
        return polib.escape(escape[0].encode().decode("unicode_escape").encode("latin-1").decode())
    except UnicodeError:
        return escape[0]


def catalogue_languages(catalogue: polib.POFile) -> tuple[str, str]:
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
