"""From a configuration file to checked settings: defaults are merged in and sweeps written out."""

import copy
import itertools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from smtflow.core.errors import InputError, suggest
from smtflow.core.settings import parse_settings
from smtflow.experiment.config.settings import SYSTEM_PRESETS, Experiment, SystemSettings
from smtflow.experiment.config.yaml_document import Document, document_of, read_document
from smtflow.metrics.settings import ScoreSettings
from smtflow.report.results import SweepPoint

_MAX_SWEEP = 1000


class Configuration(NamedTuple):
    experiment: Experiment
    sweep_points: dict[str, SweepPoint]
    path: Path | None
    """The file that it was read from, if any."""
    document: Document

    @property
    def folder(self) -> Path:
        """What its paths are relative to."""
        return self.path.parent if self.path else Path()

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
        return (self.folder / Path(written).expanduser()).absolute()

    def error(self, message: str, setting: str) -> InputError:
        """An error about a setting, given by its dotted name, that points at its line."""
        return InputError(f"{setting}: {message}", self.path, _line_of(self.document, setting.split(".")))


def load_configuration(source: Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> Configuration:
    """From a YAML file, or from the mapping that such a file holds."""
    path = source if isinstance(source, Path) else None
    document = read_document(source) if isinstance(source, Path) else document_of(source)

    def parse(values: Any) -> Experiment:
        return parse_settings(Experiment, values, path, lambda keys: _line_of(document, keys))

    values = _with_defaults(_merged(document.values, overrides) if overrides else document.values)
    experiment = parse(values)
    systems, sweep_points, entries = {}, {}, {}
    for name, system in experiment.systems.items():
        for point_name, settings, point in _swept(name, system, values["systems"][name], path):
            if point_name in systems:
                raise InputError(f"two systems are called '{point_name}'; rename one, or sweep distinct values", path)
            if "preset" in system.sweep:
                raise InputError(f"systems.{name}.sweep can't vary the preset; list a system for each", path)
            if experiment.translates(system):
                settings["align"] = _for_translation(settings.get("align", {}))
            # Checked under the name in the file, so that a message can point at its line.
            systems[point_name] = parse({**values, "systems": {name: settings}}).systems[name]
            sweep_points.update({point_name: point} if point else {})
            entries[point_name] = name
    for name, entry in entries.items():
        try:
            systems[name] = _with_baseline(name, entry, systems)
        except ValueError as error:
            line = _line_of(document, ["systems", entry, "baseline"])
            raise InputError(f"systems.{entry}.baseline: {error}", path, line) from None
    return Configuration(experiment.model_copy(update={"systems": systems}), sweep_points, path, document)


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


def _merged(base: Any, changes: Any) -> Any:
    """Mappings are merged key by key, a mapping is the base of each entry of a list, and anything else is replaced."""
    if isinstance(base, dict) and isinstance(changes, Mapping):
        return {**base, **{key: _merged(base.get(key), value) for key, value in changes.items()}}
    if isinstance(base, dict) and isinstance(changes, list):
        return [_merged(base, entry) for entry in changes]
    return changes


def _with_defaults(values: Any) -> Any:
    if not isinstance(values, dict) or not isinstance(systems := values.get("systems", {"baseline": {}}), dict):
        return values
    defaults = values.get("defaults") or {}
    return {
        **values,
        "systems": {name: _with_preset(_merged(defaults, system or {})) for name, system in systems.items()},
    }


def _with_preset(system: Any) -> Any:
    """A list of aligners in a preset gives way to whatever aligner the system names."""
    return _merged(SYSTEM_PRESETS.get(str(system.get("preset")), {}), system) if isinstance(system, dict) else system


def _for_translation(aligner: Any) -> Any:
    """The default aligner's posterior links have the lower AER, but grow-diag-final-and makes the better rules."""
    if isinstance(aligner, list):
        return [_for_translation(entry) for entry in aligner]
    if isinstance(aligner, dict) and aligner.get("preset", "default") == "default" and "threshold" not in aligner:
        return {"symmetrize": "grow-diag-final-and", **aligner}
    return aligner


def _swept(
    name: str, system: SystemSettings, written: dict[str, Any], path: Path | None
) -> Iterator[tuple[str, dict[str, Any], SweepPoint | None]]:
    """The name, settings and place on a plot of each system that one entry stands for."""
    combinations = list(itertools.islice(itertools.product(*system.sweep.values()), _MAX_SWEEP + 1))
    if len(combinations) > _MAX_SWEEP:
        raise InputError(f"systems.{name}.sweep has over {_MAX_SWEEP} combinations; list fewer values", path)
    for combination in combinations:
        settings, parts = copy.deepcopy({**written, "sweep": {}}), [name]
        for setting, value in zip(system.sweep, combination, strict=True):
            _assign(settings, setting.split("."), value)
            parts.append(re.sub(r"[^\w.+-]+", "_", f"{setting.rpartition('.')[2]}-{value}"))
        point = SweepPoint(series="-".join(parts[:-1]), setting=setting, value=value) if combination else None
        yield "-".join(parts), settings, point


def _assign(settings: Any, keys: list[str], value: Any) -> None:
    if isinstance(settings, list):
        for entry in settings:
            _assign(entry, keys, value)
    elif len(keys) == 1:
        settings[keys[0]] = value
    else:
        if not isinstance(settings.get(keys[0]), dict | list):
            settings[keys[0]] = {}
        _assign(settings[keys[0]], keys[1:], value)
