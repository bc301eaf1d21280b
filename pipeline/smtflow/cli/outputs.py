"""The guard that every command and launcher runs under, so that no command writes over a file that it was given.

A command's `output` parameter is an output, and so is any that is annotated with `Writes()`. All other paths are
inputs. The outputs are checked before work starts. Files that no argument names, such as the models of a `moses.ini`,
are checked as they are opened, which is before any output is moved into place.
"""

import functools
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

import typer

from smtflow.core.errors import InputError
from smtflow.core.files import STANDARD_STREAM, StrPath, file_guards
from smtflow.system.names import MANIFEST

_NAMES_A_PATH = re.compile("FILE|FOLDER|PROGRAM")
_OWN_FOLDERS = (MANIFEST, "results.json")
"""What marks a system and a run. We open their files one by one, so a user's other files there may be replaced."""
_ALSO_READ = "is both read and written by this command; choose another name for the output"


class Writes(NamedTuple):
    """Marks a parameter as an output: `Annotated[Path, Writes(), typer.Option(…)]`."""

    in_folder: tuple[str, ...] | None = None
    """For a folder, the names of the files that the command may replace there."""

    def files(self, path: Path) -> list[Path]:
        return [path] if self.in_folder is None else [path / name for name in self.in_folder]


WORKS_IN = Writes(in_folder=())
"""Marks a path that the command both reads and changes, and looks after itself, such as a run folder."""


class _Guard:
    def __init__(self, outputs: Iterable[StrPath | None], inputs: Iterable[StrPath | None]) -> None:
        outer = next((guard for guard in reversed(file_guards) if isinstance(guard, _Guard)), None)
        self._inputs: list[Path] = [Path(path) for path in inputs if path] + (outer._inputs if outer else [])
        self._outputs: list[Path] = [Path(path) for path in outputs if path and _is_replaced(Path(path))]
        self._outputs += outer._outputs if outer else []
        self._replaced = {identity: path for path in self._outputs if (identity := _identity(path))}
        self._read = {_resolved(path) for path in self._inputs}

    def check_all(self) -> None:
        places = [_resolved(path) for path in self._outputs]
        for path, place in zip(self._outputs, places, strict=True):
            _require_writable(path, place)
            if sum(other.is_relative_to(place) for other in places) > 1:
                raise InputError("is named for two outputs; give each its own name", path)
            self.check_writing(path)
        for path in self._inputs:
            self.check_reading(path)

    def check_reading(self, path: StrPath) -> None:
        if output := self._replaced.get(_identity(path) or ()):
            raise InputError(_ALSO_READ, output)
        if self._replaced and Path(path).is_dir() and not any(Path(path, name).exists() for name in _OWN_FOLDERS):
            for output in self._replaced.values():
                if any(_resolved(inner).is_relative_to(_resolved(path)) for inner in (output, output.parent)):
                    raise InputError(f"is a file of {path}, which this command reads; write it elsewhere", output)

    def check_writing(self, path: StrPath) -> None:
        if _resolved(path) in self._read:
            raise InputError(_ALSO_READ, path)


@contextmanager
def guarding(outputs: Iterable[StrPath | None], inputs: Iterable[StrPath | None] = ()) -> Iterator[None]:
    """Check the outputs, and keep them apart from whatever is read in the block. For files that no parameter names."""
    guard = _Guard(outputs, inputs)
    guard.check_all()
    file_guards.append(guard)
    try:
        yield
    finally:
        file_guards.remove(guard)


@functools.cache
def guarded(commands: typer.Typer) -> typer.Typer:
    """Put each of a module's commands under the guard, once."""
    for command in commands.registered_commands:
        if command.callback:
            command.callback = _under_guard(command.callback)
    return commands


def _under_guard(command: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(command)
    def run(**arguments: Any) -> Any:
        outputs, inputs = [], []
        hints = get_type_hints(command, include_extras=True)
        for name, value in arguments.items():
            notes = getattr(hints.get(name), "__metadata__", ())
            paths = _paths_in(value, notes)
            marks = [note for note in notes if isinstance(note, Writes)] + [Writes()] * (name == "output")
            if marks:
                outputs += [file for path in paths for file in marks[0].files(path)]
            else:
                inputs += paths
        with guarding(outputs, inputs):
            return command(**arguments)

    return run


def _paths_in(value: object, notes: Iterable[object]) -> list[Path]:
    """Text counts as a path where the help shows it as one, as in `--encoder NAME|FOLDER`."""
    is_path = any(_NAMES_A_PATH.search(getattr(note, "metavar", None) or "") for note in notes)
    values = value if isinstance(value, list | tuple) else [value]
    return [Path(each) for each in values if isinstance(each, Path) or (is_path and isinstance(each, str))]


def _resolved(path: StrPath) -> Path:
    return Path(os.path.realpath(path))


def _is_replaced(path: Path) -> bool:
    """Not so a pipe, a device or an open descriptor, which any number of outputs may share."""
    if str(path) == STANDARD_STREAM or str(path).startswith(("/dev/std", "/dev/fd/")):
        return False
    return _identity(path) is None or path.is_file() or path.is_dir()


def _identity(path: StrPath) -> tuple[int, ...] | None:
    """The same under all names of a file. The time tells it from a new file that gets its number once it is gone."""
    try:
        status = os.stat(sys.stdin.fileno() if str(path) == STANDARD_STREAM else path)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino, status.st_mtime_ns


def _require_writable(path: Path, place: Path) -> None:
    if _identity(place) and place.is_dir():
        raise InputError("this is a folder; name a file to write", path)
    folder = next(parent for parent in place.parents if _identity(parent))
    if not folder.is_dir():
        raise InputError("this is a file; name a folder to write to", folder)
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError("cannot be written (Permission denied); choose another place", path)
