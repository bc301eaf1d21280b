"""JSON Lines, or one JSON array of records. The records are read as a table whose headings are their keys."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.formats.plain import Block, Reading
from smtflow.text.formats.tables import MAX_COLUMNS, SAMPLE_ROWS, Row, choose_columns

MAX_DEPTH = 20
MAX_ARRAY_CHARACTERS = 100_000_000

_Record = tuple[int | None, Any]
"""A record's line, if it has one of its own, and its value."""


def read_json_lines(blocks: Iterable[Block], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    lines = (line for block in blocks for line in enumerate(block.lines(), block.first_line))
    records = ((number, _parse(line, path, number)) for number, line in lines if line.strip())
    return _pairs_in_records(records, reading, path)


def read_json_array(pieces: Iterable[str], reading: Reading, path: StrPath) -> Iterator[tuple[str, str]]:
    text = ""
    for piece in pieces:
        text += piece
        if len(text) > MAX_ARRAY_CHARACTERS:
            problem = f"a JSON array is over the limit of {MAX_ARRAY_CHARACTERS:,} characters"
            raise InputError(f"{problem}; write one record on each line", path)
    return _pairs_in_records(((None, record) for record in _parse(text, path, 1)), reading, path)


def _parse(text: str, path: StrPath, line: int) -> Any:
    try:
        return json.loads(text, strict=False, parse_int=str, parse_float=str, parse_constant=lambda name: None)
    except json.JSONDecodeError as error:
        problem = f"not valid JSON ({error.msg.removesuffix(' at')} at column {error.colno})"
        raise InputError(f"{problem}; write one whole record on each line", path, line + error.lineno - 1) from None
    except RecursionError:
        raise _too_deep(path, line) from None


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
