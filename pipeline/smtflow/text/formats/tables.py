"""Tables of any format: finding the row of headings, and the source and target columns.

Both are decided on the table's first rows. Columns are those that the user names, or else those whose headings are the
two languages, or "source" and "target", or else the only two that hold text. Anything else is an error that lists them.

Every row is a pair, is the headings, or is reported as skipped. A row that could be either headings or a pair, such as
`source,Quelle` in a word list, is kept as a pair, with a warning.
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
_MOST_TITLES_LIKE_PAIRS = 5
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


class Header(NamedTuple):
    """The row that is, or may be, a table's headings."""

    place: int
    """Among the rows that aren't blank, from 0."""
    is_certain: bool


class Layout(NamedTuple):
    """Where a table's sentence pairs are."""

    first_line: int
    columns: tuple[int, int]
    """The source and the target, counted from 0."""
    headings: list[str]
    """Without case. Empty if the table has none."""
    name: StrPath
    """For messages."""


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
    """A pair for each row that has either side. Tables that were joined repeat their headings, in any order."""
    (source, target), headings = layout.columns, layout.headings
    width = max(source + 1, target + 1, len(headings))
    sides = {headings[column] for column in layout.columns if column < len(headings)}
    repeated, empty = [], []
    for line, cells in rows:
        if line < layout.first_line:
            continue
        cells = cells + [""] * (width - len(cells))
        may_be_headings = len(sides) == 2 and len(cells[source]) <= _MAX_HEADING_CHARACTERS
        if may_be_headings and _folded(cells[source]) in headings and _are_the_same(cells, headings):
            folded = list(map(_folded, cells))
            source, target = (folded.index(headings[column]) for column in layout.columns)
            repeated.append(line)
        elif cells[source].strip() or cells[target].strip():
            yield cells[source], cells[target]
        else:
            empty.append(line)
    _report_skipped(repeated, "the headings are repeated", layout.name)
    _report_skipped(empty, "both the source and the target are empty", layout.name)


def _are_the_same(cells: list[str], headings: list[str]) -> bool:
    return {"", *map(_folded, cells)} == {"", *headings}


def _report_skipped(lines: list[int], reason: str, path: StrPath) -> None:
    if lines:
        log.warning("%s: skipped line%s %s, where %s", path, "s" * (len(lines) > 1), listed(map(str, lines)), reason)


def find_layout(sample: Sequence[Row], reading: Reading, path: StrPath) -> Layout:
    """The layout of a table whose first rows that aren't blank are `sample`."""
    full_rows = [row for row in sample if _filled_cells(row) > 1]
    if not full_rows:
        raise InputError("no row has two cells with text; give a table with a source and a target column", path)
    header = find_header(sample, reading)
    if header and header.is_certain:
        top, below = sample[header.place], sample[header.place + 1 :]
        if not below:
            raise InputError("has headings but no rows below them; export the table again", path, top.line)
        columns = choose_columns(top.cells, below, reading, path)
        layout = Layout(top.line + 1, columns, list(map(_folded, top.cells)), path)
    else:
        top, cells = full_rows[0], sample[header.place].cells if header else []
        # Even doubtful headings are the best guide to the columns, unless they are just a first pair with a label.
        is_guide = header is not None and (sample[header.place] is not top or _filled_cells(top) > 2)
        rows = [row for row in full_rows if row.cells is not cells] or full_rows
        layout = Layout(top.line, choose_columns(cells if is_guide else [], rows, reading, path), [], path)
        warn_of_doubt(sample, header, path)
    _report_skipped([row.line for row in sample if row.line < top.line], "the table has not yet begun", path)
    return layout


def warn_of_doubt(sample: Sequence[Row], header: Header | None, path: StrPath) -> None:
    if header:
        line, cells = sample[header.place]
        shown = listed(f"'{' '.join(cell.split())[:30]}'" for cell in cells if cell.strip())
        remedy = "if they are headings, name the source's and the target's with --columns"
        log.warning("%s, line %d: %s could be headings, but are read as a pair; %s", path, line, shown, remedy)


def find_header(sample: Sequence[Row], reading: Reading) -> Header | None:
    """The row that names the user's columns, two languages or the two sides, or else a first row that is no pair."""
    names = {_folded(name) for name in reading.columns or () if not name.isdecimal()}
    full = [place for place, row in enumerate(sample[:_MAX_TITLE_ROWS]) if _filled_cells(row) > 1]
    doubtful = None
    for count, place in enumerate(full):
        named = names.intersection(map(_folded, sample[place].cells))
        if len(named) == 2 or any(len(name) > 2 for name in named):
            return Header(place, True)
        headings = [_parse_heading(cell) for cell in sample[place].cells[:MAX_COLUMNS]]
        if _names_two_languages(headings, reading.languages, count > 0) or _names_the_sides(headings):
            if count == 0 or not _follows_pairs(sample[place], [sample[above] for above in full[:count]]):
                return Header(place, True)
            doubtful = doubtful or Header(place, False)
    if doubtful or not full:
        return doubtful
    is_certain = _is_unlike_a_pair(sample[full[0]], sample[full[0] + 1 :])
    return None if is_certain is None else Header(full[0], is_certain)


def has_header(sample: Sequence[Row], reading: Reading) -> bool:
    header = find_header(sample, reading)
    return header is not None and header.is_certain


def _follows_pairs(row: Row, above: Sequence[Row]) -> bool:
    """Whether the rows above may be the table's too. Titles are narrower, or set off, or give a date or the like."""

    def is_like_a_pair(other: Row) -> bool:
        with_digits = {any(map(str.isdigit, cell)) for cell in other.cells if _is_text(cell.strip())}
        has_two_texts = sum(_is_text(cell.strip()) for cell in other.cells) > 1
        return has_two_texts and (_filled_cells(other) > 2 or len(with_digits) == 1)

    like_pairs = [other for other in above if _filled_cells(other) >= _filled_cells(row) and is_like_a_pair(other)]
    is_set_off = row.line > above[-1].line + 1 and len(like_pairs) <= _MOST_TITLES_LIKE_PAIRS
    return 2 * len(like_pairs) >= len(above) and not is_set_off


def choose_columns(header: list[str], rows: Sequence[Row], reading: Reading, path: StrPath) -> tuple[int, int]:
    """The source and target column, given the headings (if any) and the first rows below them."""
    width = max([len(header), *(len(row.cells) for row in rows)])
    if width > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns; keep only those with text", path)
    header = header + [""] * (width - len(header))
    cells = [_column(rows, column) for column in range(width)]
    with_text = [column for column in range(width) if is_text_column(cells[column])]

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


def _names_the_sides(headings: list[_Heading]) -> bool:
    """`Source` beside `Target`, or either beside a language."""
    sides = {heading.side for heading in headings} - {None}
    return len(sides) + any(heading.is_certain and heading.side is None for heading in headings) > 1


def _is_unlike_a_pair(row: Row, below: Sequence[Row]) -> bool | None:
    """For a first row that names neither side, as `ID;Frage;Antwort`. False means doubt, and None that it is a pair."""
    cells = {column: text for column, cell in enumerate(row.cells[:MAX_COLUMNS]) if (text := cell.strip())}
    headings = {column: _parse_heading(text) for column, text in cells.items()}
    labels = [
        heading.side is not None or heading.is_certain or cells[column].lower() in ("id", "key")
        for column, heading in headings.items()
    ]
    if len(cells) > 2:
        for column, text in cells.items():
            if _is_text(text) and (others := _column(below, column)) and not any(map(_is_text, others)):
                return headings[column].is_metadata or any(labels) or not any(map(str.isalpha, "".join(others)))
        if any(labels) and not any(text[0].isdigit() for text in cells.values()):
            return True
    return False if any(labels) else None


def is_text_column(cells: list[str]) -> bool:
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
    return " ".join(unicodedata.normalize("NFKC", heading).casefold().replace("_", " ").lstrip("\ufeff").split())


def _letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, and AA for 26."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
