"""Text files with a pair on each line: `source ||| target`, two columns with a tab between them, and CSV or TSV tables.

The first two are the field's plain formats. They have no headings and no quoting, and each line is a pair, even a blank
one. A file is read as a table only if it shows signs of being one: other separators, more columns, headings, or
Excel's quoting.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, plain_suffix
from smtflow.core.progress import log
from smtflow.text.formats.labels import listed
from smtflow.text.formats.plain import MAX_LINE_CHARACTERS, Block, Pairs, Reading
from smtflow.text.formats.recognition import BARS, PLAIN_SEPARATORS, TAB, RecognisedFile
from smtflow.text.formats.tables import (
    SAMPLE_ROWS,
    Row,
    find_header,
    find_layout,
    has_header,
    is_blank,
    pairs_in_rows,
    warn_of_doubt,
)

_TABLE_SEPARATORS = TAB, ";", ",", "|"
_EXCEL_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*')
_QUOTED_CELL = re.compile(r'(?:^|(?<=\t)) *+"((?:[^"]++|"")*+)" *+(?=\t|$)', re.MULTILINE)
_UNCLOSED_CELL = re.compile(r'(?<=[\t\n])"(?:[^"]++|"")*+\Z')


class Dialect(NamedTuple):
    separator: str
    is_quoted: bool = False
    """Cells may stand in double quotes, as Excel writes them."""
    is_table: bool = True


def find_dialect(file: RecognisedFile) -> tuple[Dialect, Iterator[Block]]:
    """How the file is written, and all its blocks again.

    A plain file is known by its first block, so that a program which sends one line and waits can be answered.
    """
    blocks, reading, path = file.blocks(), file.reading, file.path
    start: list[Block] = []
    lines: list[str] = []
    dialect: Dialect | None = Dialect(TAB, is_table=False)
    for block in blocks:
        start.append(block)
        lines = lines + block.lines() if lines or block.text.strip() else []
        if lines:
            dialect = _guess_dialect(lines, reading, plain_suffix(path))
            if (dialect and not dialect.is_table) or len(lines) >= SAMPLE_ROWS:
                break
    if dialect is None:
        problem = "no ' ||| ' or tab between source and target, and not a table, TMX, PO, XLIFF or JSON Lines"
        line = next(block.first_line + n for block in start for n, text in enumerate(block.lines()) if text.strip())
        raise InputError(f"{problem}; if this is one side, give the target side as a second file", path, line)
    if dialect == Dialect(BARS, is_table=False):
        return dialect, file.without_numbers(chain(start, blocks))
    if not dialect.is_table:
        sample = _sample([line for block in start for line in block.lines()], dialect)
        warn_of_doubt(sample, find_header(sample, reading), path)
    return dialect, chain(start, blocks)


def read_plain_pairs(blocks: Iterable[Block], separator: str, path: StrPath, lenient: bool) -> Iterator[Pairs]:
    """A pair for every line."""
    split, name = PLAIN_SEPARATORS[separator].split, "tab" if separator == TAB else "' ||| '"
    for block in blocks:
        pairs = Pairs([], [], block.first_line)
        for number, line in enumerate(block.lines(), block.first_line):
            sides = split(line) if line.strip() else ["", ""]
            if len(sides) != 2:
                problem = f"expected one {name} between source and target, found {len(sides) - 1}"
                error = InputError(f"{problem}; mend the line or give the sides as two files", path, number)
                if not lenient:
                    raise error
                log.warning("%s (read as an empty pair)", error)
                sides = ["", ""]
            pairs.source.append(sides[0].strip())
            pairs.target.append(sides[1].strip())
        yield pairs


def read_table(
    blocks: Iterable[Block], dialect: Dialect, reading: Reading, path: StrPath, lenient: bool
) -> Iterator[tuple[str, str]]:
    rows = _parse_rows((line for block in blocks for line in block.lines()), dialect, path)
    sample = list(islice(rows, SAMPLE_ROWS))
    header = find_header(sample, reading)
    width = len(sample[header.place].cells) if header and header.is_certain else _usual_width(sample)[0]
    layout = find_layout([Row(line, cells[:width]) for line, cells in sample], reading, path)
    data = (row for row in chain(sample, rows) if row.line >= layout.first_line)
    return pairs_in_rows(_checked_rows(data, width, dialect, path, lenient), layout)


def _checked_rows(rows: Iterable[Row], width: int, dialect: Dialect, path: StrPath, lenient: bool) -> Iterator[Row]:
    """A separator in a cell that isn't quoted moves text into the wrong column, and a stray quote swallows rows."""
    merged = []
    for row in rows:
        if dialect.is_quoted and _may_be_several_rows(row, dialect.separator):
            merged.append(str(row.line))
        if len(row.cells) <= width or not any(map(str.strip, row.cells[width:])):
            yield row
            continue
        problem = f"has {len(row.cells)} cells where the table has {width}"
        error = InputError(f"{problem}; put double quotes around a cell that holds the separator", path, row.line)
        if not lenient:
            raise error
        log.warning("%s (the row is left out)", error)
    if merged:
        doubt = "a quoted cell takes in further lines that look like rows; if its quotes are text, double them"
        log.warning("%s, line %s: %s and quote the cell", path, listed(merged), doubt)


def _may_be_several_rows(row: Row, separator: str) -> bool:
    """Whether each line of a row has a row's cells, as when a quotation runs over several pairs."""
    if "\n" not in (text := separator.join(row.cells)):
        return False
    lines = [line for line in text.split("\n") if line]
    return len(lines) > 1 and all(line.count(separator) >= max(len(row.cells) - 1, 1) for line in lines)


def _parse_rows(lines: Iterable[str], dialect: Dialect, path: StrPath) -> Iterator[Row]:
    """The rows that aren't blank."""
    if dialect.is_quoted:
        rows = _parse_quoted_rows(lines, dialect.separator, path)
    else:
        split = PLAIN_SEPARATORS[dialect.separator].split
        rows = (Row(number, split(line)) for number, line in enumerate(lines, 1))
    return (row for row in rows if not is_blank(row) and not _is_framing(row))


def _is_framing(row: Row) -> bool:
    """Excel's `sep=;` above a table, or the fence of a table that was copied from Markdown."""
    return (row.line == 1 and row.cells[0].startswith("sep=")) or (len(row.cells) == 1 and row.cells[0][:3] == "```")


def _parse_quoted_rows(lines: Iterable[str], separator: str, path: StrPath) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))
    cleaned = (line.replace("\r", " ").rstrip(" ") + "\n" for line in lines)
    reader = csv.reader(cleaned, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        if "limit" in str(error):
            problem = f"a cell is over the limit of {MAX_LINE_CHARACTERS:,} characters; look for an unclosed quote"
        else:
            problem = 'a quoted cell does not end where it should; close it, and write a quote inside it as ""'
        raise InputError(problem, path, line) from None


def _guess_dialect(lines: list[str], reading: Reading, suffix: str) -> Dialect | None:
    """None if the lines don't seem to have columns at all."""
    first = next(line for line in lines if line.strip())
    if declared := _EXCEL_SEPARATOR_LINE.fullmatch(first):
        return Dialect(declared[1], is_quoted=True) if declared[1] in _TABLE_SEPARATORS else None
    if suffix != ".tsv" and PLAIN_SEPARATORS[BARS].search(first):
        return Dialect(BARS, is_table=reading.columns is not None)
    tabs = _tab_dialect(lines, reading)
    if suffix != ".csv" and TAB in first:
        return tabs
    best, best_fit = (tabs if suffix == ".tsv" else None), (False, 0.5)
    for dialect in (tabs, *(Dialect(separator, is_quoted=True) for separator in _TABLE_SEPARATORS[1:])):
        sample = _sample(lines, dialect)
        width, share = _usual_width(sample)
        is_headed = has_header(sample, reading)
        # In running text, too, every line may have a comma, but a space follows it.
        is_prose = any(f"{dialect.separator} " in line for line in lines[:SAMPLE_ROWS] if '"' not in line)
        is_plausible = suffix == ".csv" or (dialect is tabs and dialect.is_table) or (share == 1 and not is_prose)
        if is_headed or (width > 1 and is_plausible):
            fit = is_headed, share if width > 1 else 0.0
            if fit > best_fit or (best is None and fit == best_fit):
                best, best_fit = dialect, fit
    if best is None and suffix == ".csv":
        return Dialect(max(_TABLE_SEPARATORS, key=first.count), is_quoted=True)
    return best


def _tab_dialect(lines: list[str], reading: Reading) -> Dialect:
    text = "\n".join(lines)
    quoted_cells = _QUOTED_CELL.findall(text) if '"' in text else []
    # Excel quotes every cell that holds a quote. In a long file, the last cell may go on in the next block.
    unquoted = _QUOTED_CELL.sub("", text) if quoted_cells else text
    if quoted_cells and len(text) > MAX_LINE_CHARACTERS:
        unquoted = _UNCLOSED_CELL.sub("", unquoted)
    may_be_quoted = bool(quoted_cells) and '"' not in unquoted
    has_doubled_quotes = any('""' in cell for cell in quoted_cells)
    if may_be_quoted and not has_doubled_quotes and any("\n" in cell for cell in quoted_cells):
        rows = _sample(lines, Dialect(TAB, is_quoted=True), len(lines))
        may_be_quoted = not all(_may_be_several_rows(row, TAB) for row in rows if "\n" in "".join(row.cells))
    sample = _sample(lines, Dialect(TAB, may_be_quoted))
    if reading.columns or _usual_width(sample)[0] > 2 or has_header(sample, reading):
        return Dialect(TAB, may_be_quoted)
    # Quoted speech looks like a quoted cell, so two plain columns need a sign that only a spreadsheet leaves.
    if may_be_quoted:
        spans_lines = any("\n" in cell for cell in quoted_cells) and any(line.count(TAB) != 1 for line in lines if line)
        all_quoted = len(sample) > 1 and not unquoted.strip()
        if spans_lines or all_quoted or has_doubled_quotes:
            return Dialect(TAB, is_quoted=True)
    return Dialect(TAB, is_table=False)


def _sample(lines: list[str], dialect: Dialect, count: int = SAMPLE_ROWS) -> list[Row]:
    """The first rows, as far as they can be parsed."""
    sample: list[Row] = []
    try:
        for row in islice(_parse_rows(lines, dialect, ""), count):
            sample.append(row)
    except InputError:
        pass
    return sample


def _usual_width(rows: list[Row]) -> tuple[int, float]:
    """The most common number of cells, and the share of rows that have it. Titles above the table don't count."""
    widths = [len(row.cells) for row in rows]
    titles = next((index for index, width in enumerate(widths) if width > 1), 0)
    counts = Counter(widths[titles if 2 * titles <= len(widths) or titles < 5 else 0 :])
    width = min(counts, key=lambda width: (-counts[width], width == 1, width), default=0)
    return width, counts[width] / max(1, counts.total())
