"""Zip archives: a corpus as OPUS gives it, and Excel's workbooks, which openpyxl reads once they have been checked."""

import os
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.progress import log
from smtflow.text.formats.labels import NAME_THE_LANGUAGES, fitting_labels, listed
from smtflow.text.formats.markup import check_xml
from smtflow.text.formats.plain import Reading, decode_chunks
from smtflow.text.formats.recognition import RecognisedFile
from smtflow.text.formats.tables import SAMPLE_ROWS, Layout, Row, find_layout, has_header, pairs_in_rows

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_COMPRESSION_RATIO = 100
"""Text packs about tenfold. The limit applies only to workbooks that unpack to more than `_SMALL_BYTES`."""
MAX_ROWS = 1_048_576
"""Excel's own limit."""

_SMALL_BYTES = 20_000_000
_MAX_PARTS = 10_000
_REMEDY = "save the sheet as CSV (UTF-8)"
_NO_CORPUS = re.compile(r"(?:^|/)(?:\.|__MACOSX/|(?:README|LICEN[CS]E|COPYING)[^/]*$)|/$", re.IGNORECASE)


@contextmanager
def corpus_in_zip(file: RecognisedFile) -> Iterator[list[RecognisedFile]]:
    """The archive's source and target side, which are named like `Books.de-en.de`, or else its only file."""

    def chunks_of(name: str) -> Iterator[bytes]:
        with _reporting_damage(file.path, "zip archive"), archive.open(name) as member:
            yield from iter(partial(member.read, 1 << 22), b"")

    with _on_disk(file.chunks, file.path) as copy:
        with _reporting_damage(file.path, "zip archive"):
            archive = zipfile.ZipFile(copy)
        with archive:
            names = [name for name in archive.namelist() if not _NO_CORPUS.search(name)]
            chosen = names if len(names) == 1 else _two_sides(names, file.reading.languages, file.path)
            yield [RecognisedFile(f"{file.path}/{name}", file.reading, None, chunks_of(name)) for name in chosen]


def _two_sides(names: list[str], languages: tuple[str, str] | None, path: StrPath) -> list[str]:
    endings: dict[str, list[str]] = {}
    for stem, _, ending in (name.rpartition(".") for name in names):
        endings.setdefault(stem, []).append(ending)
    found = []
    for stem, labels in endings.items():
        wanted = languages or PurePosixPath(stem).suffix[1:].partition("-")[::2]
        sources, targets = fitting_labels(wanted, tuple(labels))
        if all(wanted) and len(sources) == len(targets) == 1:
            found.append([f"{stem}.{sources[0]}", f"{stem}.{targets[0]}"])
    if len(found) != 1:
        remedy = "unpack it and give the files" + ("" if found else f", or {NAME_THE_LANGUAGES}")
        raise InputError(f"cannot tell the two sides among its files ({listed(names) or 'none'}); {remedy}", path)
    return found[0]


def read_xlsx(chunks: Iterable[bytes], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    """The pairs of all visible sheets whose headings name the two sides, or else of the only sheet with pairs."""
    import openpyxl

    with _on_disk(chunks, path) as copy, _reporting_damage(path, "Excel workbook"):
        _check_archive(copy, path)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we don't read
            workbook = openpyxl.load_workbook(copy, read_only=True, data_only=True, keep_links=False)
        with closing(workbook):
            sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
            if hidden := [f"'{sheet.title}'" for sheet in workbook.worksheets if sheet not in sheets]:
                log.warning("%s: these hidden sheets are skipped: %s", path, listed(hidden))
            for sheet, layout in _choose_sheets(sheets, reading, path):
                yield from pairs_in_rows(_rows(sheet, path), layout)


@contextmanager
def _reporting_damage(path: StrPath, what: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile and openpyxl pass on whatever their parsers raise
        if isinstance(error, OSError) and error.errno not in (None, 22):
            raise
        raise InputError(f"not a whole {what} ({str(error)[:100]}); save or copy it again", path) from None


@contextmanager
def _on_disk(chunks: Iterable[bytes], path: StrPath) -> Iterator[BinaryIO]:
    """The archive, or a copy of it, since one can't be read from a pipe or through a decompressor."""
    if Path(path).is_file():
        with Path(path).open("rb") as file:
            if file.read(2) == b"PK":
                yield file
                return
    with scratch_folder() as folder, (folder / "archive").open("w+b") as copy:
        for chunk in chunks:
            if copy.tell() + copy.write(chunk) > MAX_UNPACKED_BYTES:
                problem = f"is over the limit of {MAX_UNPACKED_BYTES:,} bytes for an archive that is piped or packed"
                raise InputError(f"{problem}; give the file itself", path)
        yield copy


def _check_archive(copy: BinaryIO, path: StrPath) -> None:
    """Refuse zip bombs, entities and deep nesting. `zipfile` never unpacks more than the size that a part declares."""
    with zipfile.ZipFile(copy) as archive:
        parts = archive.infolist()
        if not any(part.filename.startswith("xl/") for part in parts):
            raise InputError("is an Office file but no Excel workbook; save its table as xlsx or CSV", path)
        size = sum(part.file_size for part in parts)
        limit = min(MAX_UNPACKED_BYTES, max(_SMALL_BYTES, MAX_COMPRESSION_RATIO * copy.seek(0, os.SEEK_END)))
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
    headers = [sheet for sheet in samples if has_header(samples[sheet], reading)]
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
        layout = layouts[sheet]
        return tuple("".join(layout.headings[column : column + 1]) for column in layout.columns)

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
