"""Tables of any format: finding the row of headings, and the source and target columns.

Both are decided on the table's first rows. Columns are those that the user names, or else those whose headings are the
two languages, or "source" and "target", or else the only two that hold text. Anything else is an error that lists them.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.text.formats.labels import fitting_labels, is_same_language, language_of_name, listed
from smtflow.text.formats.plain import Reading
from smtflow.text.languages import language_code

SAMPLE_ROWS = 200
MAX_COLUMNS = 1000

_MAX_TITLE_ROWS = 20
_MAX_HEADING_CHARACTERS = 50
_SOURCE_WORDS = {"source", "src", "original", "msgid"}
_TARGET_WORDS = {"target", "tgt", "trg", "translation", "translated", "msgstr"}
_FILLER_WORDS = {"text", "sentence", "sentences", "segment", "string", "term", "phrase", "language"}
# Several of these are also language codes: id is Indonesian and no is Norwegian.
_METADATA_HEADING = re.compile(
    r"(.*[ _.-])?(id|no|nr|num|number|index|key|notes?|comments?|context|status|date|url|domain|score|lang|language)\.?"
)
_IDENTIFIER = re.compile(r"(?=[!-~]*+$).*?(?:\d|_|\w[./:@]+\w)")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Layout(NamedTuple):
    """Where a table's sentence pairs are."""

    first_line: int
    source: int
    target: int
    """Columns are counted from 0."""


class _Heading(NamedTuple):
    """What a cell would mean as a column's heading."""

    language: str | None = None
    side: int | None = None
    """0 for words such as "source", and 1 for words such as "target"."""
    is_metadata: bool = False
    is_certain: bool = False
    """The language is spelt in a way that is no ordinary word: `German` or `pt-BR`, but not `it` or `the`."""


def is_blank(row: Row) -> bool:
    return not any(map(str.strip, row.cells))


def pairs_in_rows(rows: Iterable[Row], layout: Layout) -> Iterator[tuple[str, str]]:
    """A pair for each row that has either side."""
    width = max(layout.source, layout.target) + 1
    for line, cells in rows:
        if line >= layout.first_line:
            cells = cells + [""] * (width - len(cells))
            if cells[layout.source].strip() or cells[layout.target].strip():
                yield cells[layout.source], cells[layout.target]


def find_layout(sample: Sequence[Row], reading: Reading, path: StrPath) -> Layout:
    """The layout of a table whose first rows that aren't blank are `sample`."""
    first_full = next((index for index, row in enumerate(sample) if _filled_cells(row) > 1), None)
    if first_full is None:
        raise InputError("no row has two cells with text; give a table with a source and a target column", path)
    header = find_header(sample, reading)
    if header is None and _looks_like_headings(sample[first_full], sample[first_full + 1 :]):
        header = first_full
    if header is None:
        return Layout(sample[first_full].line, *choose_columns([], sample[first_full:], reading, path))
    if header == len(sample) - 1:
        raise InputError("has headings but no rows below them; export the table again", path, sample[header].line)
    return Layout(sample[header].line + 1, *choose_columns(sample[header].cells, sample[header + 1 :], reading, path))


def find_header(sample: Sequence[Row], reading: Reading, languages_only: bool = False) -> int | None:
    """The index of the row that names the user's columns, two languages, or the source and the target.

    `languages_only` is for a file that may be plain pairs: only languages in its first full row make it a table.
    """
    names = {_folded(name) for name in reading.columns or () if not name.isdecimal()}
    below_data = False
    for index, row in enumerate(sample[:_MAX_TITLE_ROWS]):
        if _filled_cells(row) < 2:
            continue
        if len(names) == 2 and names <= set(map(_folded, row.cells)):
            return index
        headings = [_parse_heading(cell) for cell in row.cells[:MAX_COLUMNS]]
        if _names_two_languages(headings, reading.languages, below_data):
            return index
        if languages_only:
            return None
        if {0, 1} <= {heading.side for heading in headings}:
            return index
        if any(len(name) > 2 for name in names.intersection(map(_folded, row.cells))):
            return index
        below_data = True
    return None


def choose_columns(header: list[str], rows: Sequence[Row], reading: Reading, path: StrPath) -> tuple[int, int]:
    """The source and target column, given the headings (if any) and the first rows below them."""
    width = max([len(header), *(len(row.cells) for row in rows)])
    if width > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns; keep only those with text", path)
    header = header + [""] * (width - len(header))
    cells = [_column(rows, column) for column in range(width)]
    with_text = [column for column in range(width) if _is_text_column(cells[column])]

    def describe(columns: Iterable[int]) -> str:
        names = ((column, header[column].strip() or "".join(cells[column][:1])) for column in columns)
        return listed(f"{_letters(column)} '{' '.join(name.split())[:30]}'" for column, name in names if name)

    if reading.columns:
        source, target = (_columns_named(name, header) for name in reading.columns)
        for name, found in zip(reading.columns, (source, target), strict=True):
            if len(found) != 1:
                problem = f"{'several columns are' if found else 'no column is'} called '{name}'"
                raise InputError(f"{problem}; choose by heading or letter from {describe(range(width))}", path)
        if source == target:
            raise InputError(f"the source and target are one column; choose two of {describe(range(width))}", path)
        return source[0], target[0]
    headings = [_parse_heading(cell) for cell in header]
    # A column that is labelled and still empty is a choice too: its text may start below the sample.
    candidates = {
        column: heading
        for column, heading in enumerate(headings)
        if column in with_text or (not cells[column] and (heading.language or heading.side is not None))
    }
    if len(candidates) < 2 and sum(map(bool, cells)) == 2:
        candidates = {column: headings[column] for column in range(width) if cells[column] and not header[column]}
    chosen = _by_language(candidates, reading.languages) if reading.languages else _without_languages(candidates)
    if chosen is None:
        wanted = " and ".join(reading.languages or ("the source", "the target"))
        choices = describe(candidates if len(candidates) > 1 else range(width))
        raise InputError(f"cannot tell which columns hold {wanted}; name two with --columns from {choices}", path)
    if any(header) or width > 2:
        log.info("%s: the source is column %s and the target is %s", path, describe(chosen[:1]), describe(chosen[1:]))
    return chosen


def _by_language(candidates: dict[int, _Heading], languages: tuple[str, str]) -> tuple[int, int] | None:
    """The columns labelled with these languages. An unlabelled one may stand in if it is the only one left."""
    tags = {column: heading.language for column, heading in candidates.items() if heading.language}
    sides = []
    for fitting in fitting_labels(languages, tuple(dict.fromkeys(tags.values()))):
        columns = [column for column, tag in tags.items() if tag in fitting]
        sides.append([column for column in columns if not candidates[column].is_metadata] or columns)
    unlabelled = {
        column: heading
        for column, heading in candidates.items()
        if column not in sides[0] + sides[1] and not _is_major_language(heading)
    }
    if not any(sides):
        return None if len(unlabelled) < len(candidates) else _without_languages(unlabelled)
    others = [column for column, heading in unlabelled.items() if not heading.is_metadata]
    others = [column for column in others if candidates[column].side is not None] or others
    source, target = sides[0] or others, sides[1] or others
    return (source[0], target[0]) if len(source) == len(target) == 1 else None


def _without_languages(candidates: dict[int, _Heading]) -> tuple[int, int] | None:
    sources, targets = ([column for column in candidates if candidates[column].side == side] for side in (0, 1))
    in_a_language = [column for column, heading in candidates.items() if _is_major_language(heading)]
    if len(sources) == len(targets) == 1 and len(set(in_a_language) - {*sources, *targets}) < 2:
        return sources[0], targets[0]
    not_metadata = [column for column, heading in candidates.items() if not heading.is_metadata]
    for columns in (in_a_language, not_metadata, list(candidates)):
        if len(columns) == 2:
            first, second = columns
            return (second, first) if second in sources or first in targets else (first, second)
    return None


def _columns_named(name: str, header: list[str]) -> list[int]:
    """The columns that `name` means: as a heading, a number from 1, letters as in a spreadsheet, or a language."""
    if name.isdecimal() and len(name) < 5 and 1 <= int(name) <= len(header):
        return [int(name) - 1]
    if by_heading := [column for column, cell in enumerate(header) if _folded(cell) == _folded(name)]:
        return by_heading
    if by_letters := [column for column in range(len(header)) if _letters(column) == name.upper()]:
        return by_letters
    tags = [_parse_heading(cell).language for cell in header]
    return [column for column, tag in enumerate(tags) if tag and is_same_language(name, tag)]


def _parse_heading(cell: str) -> _Heading:
    """Understands `de`, `German`, `Deutsch`, `text_de`, `Source (de-AT)` and the like."""
    text = unicodedata.normalize("NFKC", cell).strip()
    if not text or len(text) > _MAX_HEADING_CHARACTERS:
        return _Heading()
    parts = re.split(r"([\s_.:()\[\]]+)", text)
    words = {word.lower() for word in parts[::2]} - {""}
    known = words & (_SOURCE_WORDS | _TARGET_WORDS | _FILLER_WORDS)
    name = "".join(part for part in parts if part.lower() not in known).strip(" _.:-()[]") if known else text
    language = None if name.endswith((".", "!", "?")) else language_of_name(name)
    is_metadata = bool(_METADATA_HEADING.fullmatch(text.lower()))
    side = None
    if (language or not name) and not is_metadata:
        side = 0 if words & _SOURCE_WORDS else 1 if words & _TARGET_WORDS else None
    is_word = name.isascii() and name.isalpha() and len(name) <= 3 and language != "en"
    is_certain = language is not None and not is_word and (len(language_code(language)) == 2 or "-" in language)
    return _Heading(language, side, is_metadata, is_certain)


def _is_major_language(heading: _Heading) -> bool:
    """Most words of three letters are the code of some language, so those count only when the user asks for them."""
    if heading.language is None or heading.is_metadata:
        return False
    return heading.is_certain or len(language_code(heading.language)) == 2


def _names_two_languages(headings: list[_Heading], languages: tuple[str, str] | None, below_data: bool) -> bool:
    """Whether a row is headings. `it` beside `es` may be an entry of a word list, so more evidence is asked for."""
    named = {heading.language: heading for heading in headings if heading.language}
    if len(named) < 2:
        return False
    certain = sum(heading.is_certain for heading in named.values())
    if languages and all(fitting_labels(languages, tuple(named))):
        return True
    major = sum(map(_is_major_language, named.values()))
    if below_data:
        return certain > 0 and major > 1
    return certain > 0 or (major > 1 and not languages)


def _looks_like_headings(row: Row, below: Sequence[Row]) -> bool:
    """Whether a table's first row is headings that name no two languages: `ID;Frage;Antwort`."""
    for column, cell in enumerate(row.cells[:MAX_COLUMNS]):
        heading = _parse_heading(cell)
        if heading.side is not None or cell.strip().lower() in ("id", "key"):
            return True
        cells = _column(below, column)
        if cells and _is_text(cell.strip()) and not any(map(_is_text, cells)):
            return True
    return False


def _is_text_column(cells: list[str]) -> bool:
    return bool(cells) and 2 * sum(map(_is_text, cells)) >= len(cells)


def _is_text(cell: str) -> bool:
    """False for numbers, dates, addresses and keys such as `menu.open`."""
    return any(map(str.isalpha, cell)) and not _IDENTIFIER.match(cell)


def _column(rows: Iterable[Row], column: int) -> list[str]:
    """A column's cells that aren't blank."""
    return [cell for row in rows if column < len(row.cells) and (cell := row.cells[column].strip())]


def _filled_cells(row: Row) -> int:
    return sum(1 for cell in row.cells if cell.strip())


def _folded(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).casefold().replace("_", " ").split())


def _letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, and AA for 26."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
