"""Excel workbooks, read with openpyxl once their size and their XML have been checked."""

import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.progress import log
from smtflow.text.formats.labels import listed
from smtflow.text.formats.markup import check_xml
from smtflow.text.formats.plain import Reading, decode_chunks
from smtflow.text.formats.tables import SAMPLE_ROWS, Layout, Row, find_header, find_layout, pairs_in_rows

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_COMPRESSION_RATIO = 100
"""Text packs about tenfold. The limit applies only to workbooks that unpack to more than `_SMALL_BYTES`."""
MAX_ROWS = 1_048_576
"""Excel's own limit."""

_SMALL_BYTES = 20_000_000
_MAX_PARTS = 10_000
_REMEDY = "save the sheet as CSV (UTF-8)"


def read_xlsx(chunks: Iterable[bytes], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    """The pairs of all visible sheets whose headings name the two sides, or else of the only sheet with pairs."""
    import openpyxl

    with scratch_folder() as folder, _reporting_damage(path):
        copy = folder / "workbook.xlsx"  # a zip archive can't be read from a pipe or through a decompressor
        _copy(chunks, copy, path)
        _check_archive(copy, path)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we don't read
            workbook = openpyxl.load_workbook(copy, read_only=True, data_only=True, keep_links=False)
        with closing(workbook):
            sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
            for sheet, layout in _choose_sheets(sheets, reading, path):
                yield from pairs_in_rows(_rows(sheet, path), layout)


@contextmanager
def _reporting_damage(path: StrPath) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        if isinstance(error, OSError) and error.errno not in (None, 22):
            raise
        raise InputError(f"not a whole Excel workbook ({str(error)[:100]}); save it again as xlsx", path) from None


def _copy(chunks: Iterable[bytes], copy: Path, path: StrPath) -> None:
    with copy.open("wb") as file:
        for chunk in chunks:
            if file.tell() + file.write(chunk) > MAX_UNPACKED_BYTES:
                raise InputError(f"is over the limit of {MAX_UNPACKED_BYTES:,} bytes for a workbook; {_REMEDY}", path)


def _check_archive(copy: Path, path: StrPath) -> None:
    """Refuse zip bombs, entities and deep nesting. `zipfile` never unpacks more than the size that a part declares."""
    with zipfile.ZipFile(copy) as archive:
        parts = archive.infolist()
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("is a zip archive but no Excel workbook; unpack it, or save it as xlsx or CSV", path)
        size = sum(part.file_size for part in parts)
        limit = min(MAX_UNPACKED_BYTES, max(_SMALL_BYTES, MAX_COMPRESSION_RATIO * copy.stat().st_size))
        if size > limit:
            raise InputError(f"unpacks to {size:,} bytes, over the limit of {limit:,} for this file; {_REMEDY}", path)
        if len(parts) > _MAX_PARTS:
            raise InputError(f"has more than the limit of {_MAX_PARTS:,} parts; {_REMEDY}", path)
        for part in parts:
            if part.filename.lower().endswith((".xml", ".rels")) and part.file_size:
                place = f"{path} ({part.filename})"
                with archive.open(part) as file:
                    check_xml(decode_chunks(iter(partial(file.read, 1 << 20), b""), place, None), place)


def _choose_sheets(sheets: list[Any], reading: Reading, path: StrPath) -> list[tuple[Any, Layout]]:
    samples = {sheet: sample for sheet in sheets if (sample := list(islice(_rows(sheet, path), SAMPLE_ROWS)))}
    headers = {sheet: index for sheet in samples if (index := find_header(samples[sheet], reading)) is not None}
    layouts: dict[Any, Layout] = {}
    errors = []
    for sheet in headers or samples:
        try:
            place = f"{path}, sheet '{sheet.title}'" if len(samples) > 1 else path
            layouts[sheet] = find_layout(samples[sheet], reading, place)
        except InputError as error:
            errors.append((len(samples[sheet]), error))
    if errors and not layouts:
        raise max(errors, key=lambda failure: failure[0])[1]

    def sides(sheet: Any) -> tuple[str, ...]:
        """A sheet without headings is like no other."""
        if sheet not in headers:
            return (sheet.title,)
        cells, layout = samples[sheet][headers[sheet]].cells, layouts[sheet]
        return tuple("".join(cells[column : column + 1]).strip().casefold() for column in layout[1:])

    if len(set(map(sides, layouts))) > 1 and not (headers and (reading.languages or reading.columns)):
        names = listed(f"'{sheet.title}'" for sheet in layouts)
        remedy = "head their columns with the languages and give --languages, or hide the sheets that aren't wanted"
        raise InputError(f"the sheets {names} hold different tables; {remedy}", path)
    if skipped := [f"'{sheet.title}'" for sheet in samples if sheet not in layouts]:
        log.warning("%s: no source and target columns were found in these sheets: %s", path, listed(skipped))
    return list(layouts.items())


def _rows(sheet: Any, path: StrPath) -> Iterator[Row]:
    """The rows that aren't blank, without the empty cells at their ends."""
    sheet.reset_dimensions()  # some programs write a wrong size
    characters = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > MAX_ROWS:
            raise InputError(f"a sheet has more than the limit of {MAX_ROWS:,} rows; {_REMEDY}", path)
        if values.count(None) == len(values):
            continue
        cells = [_cell_text(value) for value in values]
        while cells and not cells[-1].strip():
            cells.pop()
        characters += sum(map(len, cells))  # any number of cells can refer to one long string
        if characters > MAX_UNPACKED_BYTES:
            raise InputError(f"a sheet has more than the limit of {MAX_UNPACKED_BYTES:,} characters; {_REMEDY}", path)
        if cells:
            yield Row(number, cells)


def _cell_text(value: object) -> str:
    if isinstance(value, str):
        from openpyxl.cell.cell import ERROR_CODES
        from openpyxl.utils.escape import unescape

        return "" if value in ERROR_CODES else unescape(value)
    return "" if value is None else str(value).removesuffix(" 00:00:00")
