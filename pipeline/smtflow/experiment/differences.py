"""How each system differs from its baseline, as the results table says it.

Only settings that have an effect count, and those that follow from a preset are told by the preset's name. What a run
chose for itself counts like a setting, since it can be the cause of a difference that nobody asked for.
"""

import functools
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from smtflow.core.settings import Settings
from smtflow.experiment.config.data import DataFile, ParallelText
from smtflow.experiment.config.effects import need_of
from smtflow.experiment.config.settings import SYSTEM_PRESETS, SystemAligner, SystemSettings

_ONLY_FOR_SCORING = ("baseline", "sweep", "gold_links", "gold_one_based", "gold_swapped")


def written_differences(baseline: SystemSettings, system: SystemSettings, unmet: dict[str, str]) -> dict[str, list]:
    """The baseline's value and the system's, by dotted name. Further aligners are called `align~2` and so on."""
    pair = baseline, system
    presets = [_of_presets(each.preset, tuple(aligner.preset for aligner in each.aligners)) for each in pair]
    found = {}
    for keys, values in _differing(*map(_with_aligners_apart, pair), *presets):
        group, _, number = keys[0].partition("~")
        position = [str(int(number or 1) - 1)] if group == "align" and isinstance(system.align, list) else []
        if keys[-1] not in _ONLY_FOR_SCORING and not need_of([group, *position, *keys[1:]], unmet):
            found[".".join(keys)] = list(map(_briefly, values))
    if "corpora" in found:  # which `null` stands for
        found["corpora"] = [list(each.training_corpora) for each in pair]
    return found


def chosen_values(files: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """What a finished run chose for one system. `files` is its entry in the plan's comparison."""
    from smtflow.decode.features import UNTRANSLATED
    from smtflow.decode.moses.ini import read_config

    chosen: dict[str, Any] = {}
    for aligner, path in files.get("alignment", {}).get("grids", {}).items():
        for direction, prior in _recorded_choices(path).items():
            chosen |= {f"{aligner}.{direction}.{name}": prior[name] for name in ("alpha", "beta") if prior}
    if path := files.get("alignment", {}).get("training"):
        chosen |= {f"align.{name}": value for name, value in _recorded_choices(path).items()}
    if "assembled" in files and settings["grammar"] == "phrase":
        config, search = read_config(files["assembled"]), settings["search"]
        if search["distortion_limit"] is None:
            chosen["search.distortion_limit"] = config.search.distortion_limit
        if config.of_kind(UNTRANSLATED) and "untranslated" not in search["extra_features"]:
            chosen["search.extra_features"] = [*search["extra_features"], "untranslated"]
    return chosen


def all_differences(files: Mapping[str, Any], baseline: Mapping[str, Any], system: Mapping[str, Any]) -> dict:
    """The written differences, with chosen values in place. `baseline` and `system` have `settings` and `chosen`."""
    found = dict(files["differences"])
    for name in system["chosen"] | baseline["chosen"]:
        if name in system["chosen"] or not need_of(name.split("."), dict.fromkeys(files["unmet"], "idle")):
            found[name] = [each["chosen"].get(name, _value_at(each["settings"], name)) for each in (baseline, system)]
    return {name: values for name, values in found.items() if values[0] != values[1]}


def _recorded_choices(path: str) -> dict[str, Any]:
    return json.loads(Path(path).read_bytes()).get("chosen", {})


def _value_at(settings: Any, name: str) -> Any:
    with suppress(KeyError, IndexError, TypeError):
        for key in name.split("."):
            group, _, number = key.partition("~")
            settings = settings[group]
            if group == "align":
                settings = (settings if isinstance(settings, list) else [settings])[int(number or 1) - 1]
        return settings
    return None


def numbered_aligner(position: int) -> str:
    return f"align~{position + 1}" if position else "align"


def _with_aligners_apart(system: SystemSettings) -> dict[str, Any]:
    return vars(system) | {numbered_aligner(position): each for position, each in enumerate(system.aligners)}


@functools.cache
def _of_presets(system: str, aligners: tuple[str, ...]) -> dict[str, Any]:
    """The settings that follow from naming these presets and nothing else."""
    own = SystemSettings.model_validate(SYSTEM_PRESETS[system])
    named = [SystemAligner.model_validate({"preset": preset}) for preset in aligners[: len(own.aligners)]]
    return _with_aligners_apart(own.model_copy(update={"align": named}))


def _differing(*groups: Mapping[str, Any]) -> Iterator[tuple[list[str], list[Any]]]:
    """Of the baseline's and the system's settings, given also those of their presets."""
    for name in {**groups[1], **groups[0]}:
        values = [group.get(name) for group in groups]
        if values[0] == values[1]:
            continue
        if all(isinstance(each, Settings) and not isinstance(each, DataFile | ParallelText) for each in values[:2]):
            inner = _differing(*(vars(each) if each else {} for each in values))
            yield from (([name, *keys], pair) for keys, pair in inner)
        elif name == "preset" or values[:2] != values[2:]:
            yield [name], values[:2]


def _briefly(value: Any) -> Any:
    """As one would write it: a file by its path, and a group by what isn't its default, or as `true`."""
    if isinstance(value, list):
        return list(map(_briefly, value))
    if isinstance(value, DataFile):
        return value.path or str(value.url).rpartition("/")[2]
    if isinstance(value, ParallelText):
        return _briefly(value.file) or " + ".join(_briefly([value.source, *value.targets]))
    if isinstance(value, SystemAligner):
        unusual = _differing(vars(SystemAligner(preset=value.preset)), vars(value), {}, {})
        return {"preset": value.preset} | {".".join(keys): _briefly(own) for keys, (_, own) in unusual}
    if isinstance(value, Settings):
        fields = type(value).model_fields
        return {name: _briefly(inner) for name, inner in value if inner != fields[name].default} or True
    return to_jsonable_python(value)
