"""Options that several commands share."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from smtflow.cli.outputs import Writes
from smtflow.core.errors import InputError
from smtflow.core.resources import Shard

Threads = Annotated[int | None, typer.Option("--threads", min=1, help="Threads to use; by default, all cores.")]
Output = Annotated[Path | None, typer.Option("-o", "--output", help="Write here instead of to standard output.")]
Encoding = Annotated[str | None, typer.Option(help="The encoding of input text that isn't UTF-8, such as cp1252.")]
Normalize = Annotated[bool, typer.Option(help="Compose accents (Unicode NFC).")]
Tokenized = Annotated[bool, typer.Option("--tokenized", help="The text is tokenized, and so is its translation.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
MemoryMb = Annotated[int, typer.Option(min=1, help="The memory budget in megabytes, past which data goes to disk.")]
Texts = Annotated[list[Path], typer.Argument(metavar="TEXT...", help="Tokenized text, one sentence on each line.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Override a setting, named as in a configuration: a.b=1."),
]


def _load_plugins(files: list[Path] | None) -> list[Path] | None:
    if files:
        from smtflow.core.registry import load_plugins

        load_plugins(files)
    return files


Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", callback=_load_plugins, help="Run this Python file, to use its plugins."),
]
ShardText = Annotated[
    str | None, typer.Option("--shard", metavar="K/N", help="Work only on the Kth of N equal parts of the input.")
]
Statistics = Annotated[
    Path | None, Writes(), typer.Option(help="Write what a report needs to know of this step here, as JSON.")
]


def parse_shard(text: str | None) -> Shard | None:
    if text is None:
        return None
    number, _, total = text.partition("/")
    if not (number.isdecimal() and total.isdecimal() and 1 <= int(number) <= int(total)):
        raise InputError(f"--shard cannot be '{text}'; write 2/8 for the second of eight parts")
    return Shard(int(number), int(total))


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave. The others keep the defaults of their settings."""
    return {name: value for name, value in options.items() if value is not None}


def parse_assignments(assignments: list[str] | None) -> dict[str, Any]:
    """`a.b=c` as nested dictionaries. The settings model turns the text into numbers."""
    values: dict[str, Any] = {}
    for assignment in assignments or []:
        name, equals, value = assignment.partition("=")
        *groups, last = name.split(".")
        place = values
        for group in groups:
            if not isinstance(place.get(group), dict):
                place[group] = {}
            place = place[group]
        if not equals:
            raise InputError(f"--set {assignment} has no value; write NAME=VALUE")
        place[last] = _parse_value(value)
    return values


def _parse_value(text: str) -> Any:
    """`null`, lists and mappings are written as in JSON."""
    if text == "null" or text.startswith(("[", "{")):
        with suppress(ValueError):
            return json.loads(text)
    return text
