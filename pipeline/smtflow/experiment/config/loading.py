"""From a configuration file to checked settings, each of which can be traced to its line."""

import functools
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, cast

import yaml

from smtflow.core.errors import InputError, suggest
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.registry import load_plugins
from smtflow.core.settings import Settings, parse_settings
from smtflow.experiment.config.data import Name
from smtflow.experiment.config.effects import experiment_warnings
from smtflow.experiment.config.resolving import ResolvedSystem, idle_warnings, merged, resolve
from smtflow.experiment.config.settings import Experiment, PluginFiles, SystemSettings
from smtflow.metrics.settings import ScoreSettings
from smtflow.report.results import SweepPoint
from smtflow.text.formats.plain import VERBATIM, read_lines

_MAX_VALUES = 100_000
"""Aliases that refer to each other can spell out far more than the file holds."""
_TAG = "tag:yaml.org,2002:"


class _Loader(yaml.SafeLoader):
    """YAML 1.1 reads `no` as false, but here it is Norwegian, and `2016-01-01` is the name of a file."""


_Loader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag not in (f"{_TAG}bool", f"{_TAG}timestamp")]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
_Loader.add_implicit_resolver(f"{_TAG}bool", re.compile("^(true|false)$", re.IGNORECASE), list("tTfF"))


class Document(NamedTuple):
    values: Any
    lines: dict[tuple[str, ...], int]
    """The line of each key, by the keys that lead to it."""


class Configuration(NamedTuple):
    experiment: Experiment
    sweep_points: dict[str, SweepPoint]
    path: Path | None
    """The file that it was read from, if any."""
    document: Document
    unmet: dict[str, dict[str, str]]
    """For each system, the settings that don't apply to it, with what they need."""
    warnings: list[str]
    """Of settings that don't do what they seem to."""
    origins: dict[str, set[Path]]
    """If it was read from several files: for each text that they give, the folders of those that do."""

    def folder_of(self, written: str | Path) -> Path:
        """What a path is relative to, or where a command runs: the folder of the file that gives it."""
        folder, *others = sorted(self.origins.get(str(written)) or [self.path.parent if self.path else Path()])
        if others and not Path(written).expanduser().is_absolute():
            raise InputError(f"'{written}' is given in {folder} and in {others[0]}; write one of the two in full")
        return folder

    @property
    def moses(self) -> str:
        """The Moses binary: a bare name stays one, to be looked up on the PATH of whoever runs it."""
        written = self.experiment.moses
        return str(self.resolved(written)) if "/" in written else written

    @property
    def score(self) -> ScoreSettings:
        score = self.experiment.score
        return score.model_copy(update={"wordnet": score.wordnet and self.resolved(score.wordnet)})

    def resolved(self, written: str | Path) -> Path:
        path = self.folder_of(written) / Path(written).expanduser()
        if self.origins and not path.exists() and Path(written).exists():
            log.warning("%s is not beside the configuration that names it, so the working folder's is used", written)
            path = Path(written)
        return path.absolute()

    def error(self, message: str, setting: str) -> InputError:
        """An error about a setting, given by its dotted name, that points at its line."""
        return InputError(f"{setting}: {message}", self.path, _line_of(self.document, setting.split(".")))


class _Plugins(Settings):
    plugins: PluginFiles


class _Systems(Settings):
    """A part of an experiment, so that one system is checked under the name that it has in the file."""

    systems: dict[Name, SystemSettings]


def load_configuration(
    source: Path | list[Path] | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Configuration:
    """From a YAML file, or from the mapping that such a file holds. `overrides` are a later layer of the same shape.

    Each of several files is a later layer too.
    """
    path, origins = source if isinstance(source, Path) else None, {}
    if isinstance(source, list):
        document, sources = Document(None, {}), [read_document(file).values for file in source]
        origins = _origins([file.parent for file in source], sources, overrides or {})
    else:
        document = read_document(source) if isinstance(source, Path) else document_of(source)
        sources = [document.values]
    sources += [document_of(overrides).values] if overrides else []
    line_of = functools.partial(_line_of, document)
    values = functools.reduce(merged, sources)
    entries = values.get("systems", {"baseline": {}}) if isinstance(values, dict) else None
    if not (entries and isinstance(entries, dict)):
        parse_settings(Experiment, values, path, line_of)  # which says what is wrong
    found = Configuration(cast(Experiment, None), {}, path, document, {}, [], origins)
    files = parse_settings(_Plugins, {"plugins": values.get("plugins", [])}, path, line_of).plugins
    load_plugins(map(found.resolved, files))  # the other settings may use their names
    experiment = parse_settings(Experiment, {key: values[key] for key in values if key != "systems"}, path, line_of)

    def check(entry: str, settings: Any) -> SystemSettings:
        return parse_settings(_Systems, {"systems": {entry: settings}}, path, line_of).systems[entry]

    resolved: dict[str, tuple[str, ResolvedSystem]] = {}
    defaults = _mappings_at(sources, "defaults")
    for entry, written in (entries or {}).items():
        if written and not isinstance(written, dict):
            check(entry, written)
        own = _mappings_at(_mappings_at(sources, "systems"), entry)
        for system in resolve(entry, experiment, defaults, own, functools.partial(check, entry)):
            if system.name in resolved:
                raise InputError(f"two systems are called '{system.name}'; rename one, or sweep distinct values", path)
            resolved[system.name] = entry, system
    systems = {name: system.settings for name, (_, system) in resolved.items()}
    for name, (entry, _) in resolved.items():
        try:
            systems[name] = _with_baseline(name, entry, systems)
        except ValueError as error:
            line = line_of(["systems", entry, "baseline"])
            raise InputError(f"systems.{entry}.baseline: {error}", path, line) from None
    experiment = experiment.model_copy(update={"systems": systems})
    every = [system for _, system in resolved.values()]
    warnings = [*idle_warnings(every), *experiment_warnings(experiment)]
    warnings += [warning for system in every for warning in system.warnings]
    points = {system.name: system.point for system in every if system.point}
    unmet = {system.name: system.unmet for system in every}
    return found._replace(experiment=experiment, sweep_points=points, unmet=unmet, warnings=warnings)


def _origins(folders: list[Path], sources: list[Any], overrides: Mapping[str, Any]) -> dict[str, set[Path]]:
    def texts_in(value: Any, keys: tuple[object, ...] = ()) -> Iterator[tuple[tuple[object, ...], str]]:
        if isinstance(value, Mapping | list):
            for key, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
                yield from texts_in(inner, (*keys, key))
        else:
            yield keys, str(value)

    layers = zip([*folders, folders[0]], [*sources, overrides], strict=True)
    last = {keys: (text, folder.resolve()) for folder, values in layers for keys, text in texts_in(values)}
    origins: dict[str, set[Path]] = {}
    for text, folder in last.values():
        origins.setdefault(text, set()).add(folder)
    return origins


def from_command_line(values: Any, is_swept: bool = False) -> Any:
    """What Snakemake's `--config` gave. It leaves each scalar inside a mapping as text, even `null`.

    Settings turn text into numbers themselves, and a file may be called 2016, so only swept values are read in full.
    """
    if isinstance(values, Mapping):
        return {key: from_command_line(value, is_swept or key == "sweep") for key, value in values.items()}
    if isinstance(values, list):
        return [from_command_line(value, is_swept) for value in values]
    if isinstance(values, str) and re.fullmatch(r"null|Null|NULL|~|true|false" + r"|-?[0-9.]+" * is_swept, values):
        return yaml.load(values, _Loader)
    return values


def _mappings_at(sources: list[Any], key: str) -> list[dict[str, Any]]:
    """What each source has under the key, since the last one that cleared it."""
    found: list[dict[str, Any]] = []
    for value in (source[key] for source in sources if key in source):
        found = [*found, value] if isinstance(value, dict) else []
    return found


def _with_baseline(name: str, entry: str, systems: Mapping[str, SystemSettings]) -> SystemSettings:
    """A system of a sweep is compared with the baseline's system of the same values, if that has one."""
    system = systems[name]
    if system.baseline is None:
        return system
    matched = system.baseline + name.removeprefix(entry)
    baseline = matched if matched in systems else system.baseline
    if baseline not in systems:
        raise ValueError(f"there is no system '{baseline}'; {suggest(baseline, systems)}")
    if system.translate and not systems[baseline].translate:
        raise ValueError(f"'{baseline}' doesn't translate; name a system that does")
    return system.model_copy(update={"baseline": baseline})


def _line_of(document: Document, keys: list[str]) -> int | None:
    """The line of a setting, wherever a system got it from, or else of the nearest key above it."""
    for length in range(len(keys), 0, -1):
        places = [keys[:length]]
        if keys[0] == "systems" and length > 2:
            places += [["defaults", *keys[2:length]], [*keys[:2], "sweep", ".".join(keys[2:length])]]
        if line := next(filter(None, (document.lines.get(tuple(place)) for place in places)), None):
            return line
    return None


def document_of(values: Mapping[str, Any]) -> Document:
    """Settings that a program built or another YAML reader read, as `read_document` would have given them."""

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): plain(inner) for key, inner in value.items()}
        if isinstance(value, list | tuple):
            return [plain(inner) for inner in value]
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    norwegian = {side: "no" for side in ("source", "target") if values.get(side) is False}
    return Document(plain(values) | norwegian, {})


def read_document(path: StrPath) -> Document:
    """Mapping keys are always strings, so that a test set may be called 2016. A repeated key is an error."""
    lines: dict[tuple[str, ...], int] = {}

    def build(node: yaml.Node, keys: tuple[str, ...], line: int) -> Any:
        lines[keys] = line
        if len(lines) > _MAX_VALUES:
            raise InputError(f"holds more than {_MAX_VALUES:,} values; use fewer aliases", path)
        if isinstance(node, yaml.SequenceNode):
            return [build(item, (*keys, str(i)), item.start_mark.line + 1) for i, item in enumerate(node.value)]
        if not isinstance(node, yaml.MappingNode):
            return loader.construct_object(node)
        merged, own = {}, {}
        for key, value in node.value:
            name, key_line = str(key.value), key.start_mark.line + 1
            if key.tag == f"{_TAG}merge" and isinstance(value, yaml.MappingNode):
                merged.update(build(value, keys, line))
            elif name in own:
                raise InputError(f"'{name}' is given twice; remove or rename one", path, key_line)
            else:
                own[name] = build(value, (*keys, name), key_line)
        return merged | own

    try:
        loader = _Loader("\n".join(read_lines(path, VERBATIM)))
        root = loader.get_single_node()
        return Document({} if root is None else build(root, (), 1), lines)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"not valid YAML ({error.problem}); check indentation and quotes", path, line) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError("not valid YAML; look for control characters or an alias inside itself", path) from None
