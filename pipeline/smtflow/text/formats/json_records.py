"""JSON Lines and JSON documents. Records are read as a table whose headings are their keys.

One object alone may also be a dictionary, whose keys are source texts, or hold the records or the two sides as lists.
"""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.formats.plain import Block, Reading
from smtflow.text.formats.tables import MAX_COLUMNS, SAMPLE_ROWS, Row, choose_columns, has_header, is_text_column

MAX_DEPTH = 20
MAX_DOCUMENT_CHARACTERS = 100_000_000

_MOST_KEYS_OF_A_RECORD = 8
"""Of a record that is alone in its file. A longer one is a dictionary, even if `source` and `target` are in it."""
_DECODER = json.JSONDecoder(strict=False, parse_int=str, parse_float=str, parse_constant=lambda name: None)
_SPACE = re.compile(r"\s*")

_Record = tuple[int | None, Any]
"""A record's line, if it has one of its own, and its value."""


def read_json_lines(blocks: Iterable[Block], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    lines = (line for block in blocks for line in enumerate(block.lines(), block.first_line))
    return _pairs_in_values(chain.from_iterable(_values(text, path, line) for line, text in lines), reading, path)


def read_json(pieces: Iterable[str], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    text = ""
    for piece in pieces:
        text += piece
        if len(text) > MAX_DOCUMENT_CHARACTERS:
            problem = f"a JSON document is over the limit of {MAX_DOCUMENT_CHARACTERS:,} characters"
            raise InputError(f"{problem}; write one record on each line", path)
    return _pairs_in_values(_values(text, path, 1), reading, path)


def _values(text: str, path: StrPath, first_line: int) -> Iterator[_Record]:
    """The values that follow one another in a text."""
    start, end, line = 0, 0, first_line
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        start, line = space.end(), line + text.count("\n", start, space.end())
        try:
            value, end = _DECODER.raw_decode(text, start)
        except json.JSONDecodeError as error:
            problem = f"not valid JSON ({error.msg.removesuffix(' at')} at column {error.colno})"
            raise InputError(f"{problem}; mend it or export it again", path, first_line + error.lineno - 1) from None
        except RecursionError:
            raise _too_deep(path, line) from None
        yield line, value


def _pairs_in_values(values: Iterator[_Record], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    first = list(islice(values, 2))
    records: Iterator[_Record] = chain(first, values)
    if len(first) == 1:
        records = ((None, record) for record in _records_in(first[0][1], reading, path))
    yield from _pairs_in_records(records, reading, path)


def _records_in(document: Any, reading: Reading, path: StrPath) -> Iterable[Any]:
    """The records of a file that holds one value."""
    if not isinstance(document, dict):
        is_array = isinstance(document, list) and all(isinstance(item, dict | list) for item in document[:1])
        return document if is_array else [document]
    values = list(document.values())
    tables = [value for value in values if value and isinstance(value, list) and isinstance(value[0], dict | list)]
    if len(tables) == 1:
        return tables[0]
    is_record = len(values) <= _MOST_KEYS_OF_A_RECORD and has_header([Row(1, list(document))], reading)
    if not is_record and len(values) > 1 and all(isinstance(value, dict) for value in values):
        return values
    if is_record:
        if not all(isinstance(value, list) for value in values):
            return [document]
        if len(set(map(len, values))) > 1:
            raise InputError("its lists differ in length; give each an item for every pair", path)
        return (dict(zip(document, row, strict=True)) for row in zip(*values, strict=True))
    entries = [[key, form] for key, forms in document.items() for form in (forms if type(forms) is list else [forms])]
    if not all(isinstance(form, str | None) for _, form in entries):
        return [document]
    if entries and not is_text_column(list(document)):
        raise InputError("its keys are names and not text, so it holds one side; give a file with both sides", path)
    return ({"source": key, "target": form} for key, form in entries)


def _too_deep(path: StrPath, line: int | None) -> InputError:
    return InputError(f"a record is nested past the limit of {MAX_DEPTH} levels; keep only its text", path, line)


def _pairs_in_records(records: Iterator[_Record], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    """A pair for each record."""
    flat = (_fields(record, path, line) for line, record in records)
    sample = list(islice(flat, SAMPLE_ROWS))
    if not sample:
        return
    keys = list(islice(dict.fromkeys(key for fields in sample for key in fields), MAX_COLUMNS + 1))
    rows = [Row(0, [fields.get(key, "") for key in keys]) for fields in sample]
    if reading.columns:
        source_name, target_name = (name.removeprefix("translation.") for name in reading.columns)
        reading = reading._replace(columns=(source_name, target_name))
    source, target = (keys[column] for column in choose_columns(keys, rows, reading, path))
    for fields in chain(sample, flat):
        yield fields.get(source, ""), fields.get(target, "")


def _fields(record: Any, path: StrPath, line: int | None) -> dict[str, str]:
    """A record's strings by key. Nested keys are joined by dots, but Hugging Face's `translation` is unwrapped."""
    if not isinstance(record, dict | list):
        raise InputError('a record is not an object; write it as {"de": "das Haus", "en": "the house"}', path, line)
    fields: dict[str, str] = {}

    def add(value: Any, key: str, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise _too_deep(path, line)
        if isinstance(value, dict | list):
            prefix = "" if key in ("", "translation") else f"{key}."
            for name, inner in _items(value):
                add(inner, f"{prefix}{name}", depth + 1)
        elif isinstance(value, str) or value is None:
            fields[key] = value or ""

    add(record, "", 0)
    return fields


def _items(value: dict[str, Any] | list[Any]) -> Iterable[tuple[Any, Any]]:
    match value:
        case {"language": list(languages), "translation": list(texts)}:  # Hugging Face's form for varying languages
            return zip(languages, texts, strict=False)
        case dict():
            return value.items()
    return enumerate(value, 1)
