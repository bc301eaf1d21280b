"""All that an experiment reads from outside: found, identified by its content and counted, before any job starts."""

import hashlib
import os
import re
import shlex
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from smtflow.core import hub
from smtflow.core.errors import InputError, require_extra, suggest
from smtflow.core.progress import log
from smtflow.core.records import Format, read_record, write_record
from smtflow.core.registry import Plugin, Registry
from smtflow.experiment.config.data import DataFile
from smtflow.experiment.config.loading import Configuration
from smtflow.experiment.downloads import data_cache, download_name
from smtflow.experiment.plan import Plan, StepInput
from smtflow.experiment.planning.plugin_code import code_checksum, source_files
from smtflow.experiment.runtime.step_record import checksum_of, recorded_warnings, stamp_of
from smtflow.text.formats.pairs import read_pairs, read_side
from smtflow.text.formats.plain import Reading

SURVEY_FORMAT = Format("survey of inputs", 1)
_SCRIPT_ENDINGS = (".py", ".sh", ".pl", ".perl", ".rb", ".awk", ".R", ".jar")
UNSAFE_IN_PATH = re.compile(r"""[$`"'\\;&|<>(){}*?!\x00-\x1f]""")
"""Snakemake and its cluster plugins put paths into shell scripts unquoted, or expand them, or format them."""


class FoundFile(NamedTuple):
    file: StepInput
    location: Path | None
    """Where it can be read now. There is no such place for a file that has yet to be downloaded or made."""
    lines: int | None
    is_checked: bool
    """Whether it is a local file that no rule makes, so that what is known of it now will hold."""


class Survey:
    """Remembers what it learnt of each file until the file changes, so that a second run reads none of them.

    In a user's own workflow (`has_other_rules`) one of their rules may make any file. Files are then known by their
    paths, and Snakemake goes by their dates as usual.
    """

    def __init__(self, configuration: Configuration, plan: Plan, run_folder: Path, has_other_rules: bool) -> None:
        self.configuration, self.plan, self.has_other_rules = configuration, plan, has_other_rules
        self._run_folder = run_folder
        self._known: dict[str, list] = {}
        with suppress(InputError):
            self._known = read_record(run_folder / "inputs.json", SURVEY_FORMAT)["files"]
        self._seen: dict[str, list] = {}
        self._plugins: dict[tuple[str, str], dict[str, list[StepInput]]] = {}

    def save(self) -> None:
        if self._seen != self._known:
            write_record(self._run_folder / "inputs.json", SURVEY_FORMAT, {"files": self._seen})

    def data_file(
        self, setting: str, file: DataFile, reading: Reading | None = None, side: int = 0, encoding: str | None = None
    ) -> FoundFile:
        """A file of the configuration. With `reading`, it is a corpus that holds both sides."""
        local = local_copy(self.configuration, file)
        if local is None:
            found = self._download(str(file.url), str(file.sha256).lower())
        elif self.has_other_rules:
            found = FoundFile(self._by_path(local), local if local.is_file() else None, None, False)
        else:
            found = FoundFile(self._by_path(local), self._require(setting, local), None, True)
        described = {"role": setting.removeprefix("data."), "path": str(local or file.url), "sha256": file.sha256 or ""}
        self.plan.comparison.setdefault("data", []).append(described)
        if found.location is None:
            return found
        try:
            sha256, lines, characters = self._measure(found.location, reading, side, encoding)
        except InputError:
            if local is None or found.is_checked:
                raise
            return found  # one of the user's rules may be about to replace it
        if file.sha256 and not file.url and file.sha256.lower() != sha256:
            raise InputError(f"its SHA-256 is {sha256}, not {file.sha256}; replace the file or the checksum", local)
        described |= {"sha256": sha256, "lines": lines}
        if found.is_checked:
            if characters == 0:
                raise InputError(f"holds no text; give {setting} a file with one sentence a line", local)
            found = found._replace(file=self._by_content(found.location))
        if found.is_checked or local is None:
            self.plan.characters[found.file.path] = characters
        return found._replace(lines=lines)

    def outside_file(self, setting: str, written: str | Path, is_folder: bool = False) -> StepInput:
        """Any other file or folder that a step reads, such as other people's links, a dictionary or a model."""
        path = self.configuration.resolved(written)
        if self.has_other_rules and not is_folder:
            file = self._by_path(path)
            self.plan.watched.append(file.path)
            return self._under_safe_name(file)
        return self._by_content(path if is_folder and path.is_dir() else self._require(setting, path))

    def scripts_of(self, setting: str, command: str) -> list[StepInput]:
        """The user's scripts that a shell command names, whether or not `depends` does."""
        words: list[str] = []
        with suppress(ValueError):
            words = shlex.split(command)
        named = dict.fromkeys(word for word in words if word.endswith(_SCRIPT_ENDINGS) or word.startswith("./"))
        paths = (self.configuration.folder_of(command).absolute() / word for word in named)
        return [
            self.outside_file(setting, path)
            for path in filter(os.path.isfile, paths)
            if path.suffix in _SCRIPT_ENDINGS or os.access(path, os.X_OK)
        ]

    def plugins(self, registry: Registry, names: Iterable[str]) -> dict[str, list[StepInput]]:
        """A step's inputs for those of the names that are plugins. Its command gets `--plugin` for each `plugin`."""
        inputs: dict[str, list[StepInput]] = {}
        for plugin in filter(None, map(registry.plugin, names)):
            if (plugin.kind, plugin.name) not in self._plugins:
                self._plugins[plugin.kind, plugin.name] = self._inputs_of(plugin)
            for role, files in self._plugins[plugin.kind, plugin.name].items():
                inputs.setdefault(role, []).extend(files)
        return inputs

    def _inputs_of(self, plugin: Plugin) -> dict[str, list[StepInput]]:
        for path in plugin.depends:
            if not path.exists():
                raise plugin.error(f"depends on {path}, which doesn't exist; name it relative to the plugin's file")
        named, modules = source_files(plugin)
        own = {path: self._in_place(path)._replace(identity=code_checksum(path, plugin)) for path in modules}
        others = [file for path, file in own.items() if path != named]
        return {"plugin": [own[named]] if named else [], "imported": [*others, *map(self._in_place, plugin.depends)]}

    def _in_place(self, path: Path) -> StepInput:
        """What no rule declares as an input, so that Snakemake never sees its name."""
        self.plan.checksums[str(path)] = self._checksum(path)
        return StepInput(str(path), self.plan.checksums[str(path)])

    def pretrained_model(self, setting: str, written: str) -> StepInput:
        """A folder, or a model on the Hub at one revision. Its `path` is what a command is to load."""
        if (folder := self.configuration.resolved(written)).is_dir():
            return self._in_place(folder)
        require_extra("encoder", setting, "torch", "transformers")
        try:
            model = hub.pinned(written)
        except InputError as error:
            raise self.configuration.error(str(error), setting) from None
        if model not in self.plan.hub_models:
            self.plan.hub_models.append(model)
        return StepInput(model, model)

    def _by_content(self, path: Path) -> StepInput:
        file = self._under_safe_name(StepInput(self._by_path(path).path, self._checksum(path)))
        self.plan.checksums[file.path] = file.identity
        return file

    def _checksum(self, path: Path) -> str:
        return self._remembered(path, "checksum", lambda: checksum_of(path))

    def _remembered(self, path: Path, question: object, find_answer: Callable[[], Any]) -> Any:
        """What is found out by reading a file. If that gave warnings, they are given again in each later run."""
        stamp = repr((str(path), stamp_of(path), question))
        if stamp in self._known and stamp not in self._seen:
            self._seen[stamp] = self._known[stamp]
            for warning in self._seen[stamp][1]:
                log.warning("%s", warning)
        elif stamp not in self._seen:
            with recorded_warnings() as warnings:
                self._seen[stamp] = [find_answer(), warnings]
        return self._seen[stamp][0]

    def _by_path(self, path: Path) -> StepInput:
        """A user's rule that makes the file will name it relative to the working folder."""
        shown = Path(os.path.normpath(path)) if self.has_other_rules else path.parent.resolve() / path.name
        if self.has_other_rules and shown.is_relative_to(Path.cwd()):
            shown = shown.relative_to(Path.cwd())
        return StepInput(str(shown), str(shown))

    def _under_safe_name(self, file: StepInput) -> StepInput:
        if not UNSAFE_IN_PATH.search(file.path):
            return file
        digest = hashlib.sha256(repr(file).encode()).hexdigest()[:12]
        name = f"{digest}-{re.sub(r'[^A-Za-z0-9_.-]', '_', Path(file.path).name)[-100:]}"
        self.plan.renamed[name] = str(Path(file.path).absolute())
        return file._replace(path=self.plan.path(f"inputs/{name}"))

    def _download(self, url: str, sha256: str) -> FoundFile:
        name = download_name(url, sha256)
        self.plan.downloads[name] = [url, sha256]
        file = StepInput(self.plan.path(f"downloads/{name}"), sha256)
        self.plan.checksums[file.path] = sha256
        copies = (self._run_folder / "downloads" / name, data_cache() / sha256)
        return FoundFile(file, next((copy for copy in copies if copy.is_file()), None), None, False)

    def _require(self, setting: str, path: Path) -> Path:
        if path.is_file():
            return path
        if path.exists():
            raise self.configuration.error(f"{path} is not a regular file; name one", setting)
        names = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggest(path.name, names)
        remedy = hint if hint.endswith("?") else "paths are relative to the configuration, or to data_folder (--data)"
        raise self.configuration.error(f"no such file, {path}; {remedy}", setting)

    def _measure(self, path: Path, both_sides: Reading | None, side: int, encoding: str | None) -> list:
        """The file's SHA-256, and its lines and characters."""
        reading = both_sides or Reading(encoding, normalize=False)

        def count() -> list[int]:
            blocks: Iterable[list[str]]
            if both_sides:
                blocks = (pairs.source for pairs in read_pairs(path, None, reading))
            else:
                blocks = (block.lines() for block in read_side(path, reading, side))
            sizes = [(len(lines), sum(map(len, lines))) for lines in blocks]
            return [sum(lines for lines, _ in sizes), sum(size for _, size in sizes)]

        return [self._checksum(path), *self._remembered(path, (tuple(reading), side), count)]


def local_copy(configuration: Configuration, file: DataFile) -> Path | None:
    """The path of a local file, or `None` for one that is to be downloaded."""
    if file.path is None:
        return None
    written = Path(file.path).expanduser() if file.path.startswith("~/") else Path(file.path)
    if "data_folder" in configuration.experiment.model_fields_set or not configuration.origins:
        path = configuration.resolved(configuration.experiment.data_folder) / written
    else:
        path = configuration.resolved(file.path)
    return path if file.url is None or path.is_file() else None
