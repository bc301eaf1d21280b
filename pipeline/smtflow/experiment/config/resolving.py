"""From what a configuration says of a system to the settings that it runs with. This is the only place that merges.

The layers, each of which overrides those before it, are: the classes' defaults, the experiment's `data` and `text`, a
preset that `defaults` names, `defaults`, a preset that the system names, the system, and its sweep. Shorthands are
expanded in each layer before any is merged. Each value keeps the place where it was written, so that one which ends up
without effect can be named.
"""

import functools
import hashlib
import itertools
import re
import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import ValidationError

from smtflow.core.errors import InputError
from smtflow.core.settings import Settings, settings_models
from smtflow.experiment.config.data import DataFile, ParallelText, TrainingData
from smtflow.experiment.config.effects import need_of, unmet_needs
from smtflow.experiment.config.settings import SYSTEM_PRESETS, Experiment, SystemAligner, SystemSettings
from smtflow.report.results import SweepPoint

Place = tuple[str, ...]
"""The keys that lead to a value in the configuration."""
Layer = dict[str, Any]
"""Nested mappings whose leaves are `Written`. Only `align` may hold a list of them."""

_MAX_SWEEP = 1000
_LONGEST_PART = 120
_ITSELF = ""
"""The key under which an empty mapping, as in `joint_model: {}`, keeps its place."""
_ALIGNER_KINDS = ("preset", "command", "links")
_OVERRIDDEN = "other settings override it"


class Written(NamedTuple):
    value: Any
    place: Place


class ResolvedSystem(NamedTuple):
    name: str
    settings: SystemSettings
    point: SweepPoint | None
    unmet: dict[str, str]
    """The settings that don't apply to it, with what they need."""
    fates: dict[Place, str | None]
    """For each value that was written for it: why that has no effect, or `None` if it has one."""
    warnings: list[str]


def resolve(
    name: str,
    experiment: Experiment,
    defaults: Sequence[Mapping[str, Any]],
    own: Sequence[Mapping[str, Any]],
    check: Callable[[Any], SystemSettings],
) -> Iterator[ResolvedSystem]:
    """The systems that one entry stands for. `defaults` and `own` hold one mapping for each source that gives them."""
    shared = _experiment_layer(experiment)
    layers = [_layer(SystemSettings, values, ("defaults",)) for values in defaults]
    layers += [_layer(SystemSettings, values, ("systems", name)) for values in own]
    sweep = _sweep_of(layers, check)
    for combination in itertools.product(*(values for values, _ in sweep.values())):
        swept = {key: Written(value, sweep[key].place) for key, value in zip(sweep, combination, strict=True)}
        parts = [_part_of_name(key, each.value) for key, each in swept.items()]
        point = None
        if swept:
            point = SweepPoint(series="-".join([name, *parts[:-1]]), setting=list(swept)[-1], value=combination[-1])
        resolution = _Resolution("-".join([name, *parts]), experiment, check)
        yield resolution.of(shared, layers[: len(defaults)], layers[len(defaults) :], swept)._replace(point=point)


def idle_warnings(systems: Sequence[ResolvedSystem]) -> list[str]:
    """Of values that have an effect on no system, and of swept values that have none on some."""
    fates: dict[Place, dict[str, str | None]] = {}
    for system in systems:
        for place, reason in system.fates.items():
            fates.setdefault(place, {})[system.name] = reason
    grouped: dict[tuple[str, str], list[str]] = {}
    for place, reasons in fates.items():
        idle = {name: reason for name, reason in reasons.items() if reason}
        if len(idle) == len(reasons) or (idle and "sweep" in place[1:3]):
            where = "" if len(idle) == len(reasons) else f" on {', '.join(idle)}"
            reason = min(idle.values(), key=lambda reason: reason == _OVERRIDDEN)
            grouped.setdefault((where, reason), []).append(".".join(place))
    return [
        f"{names[0]} has no effect{where}, since {reason}"
        if len(names) == 1
        else f"{', '.join(names)} have no effect{where}, since {re.sub('^it ', 'each ', reason)}".replace(
            _OVERRIDDEN, "other settings override them"
        )
        for (where, reason), names in grouped.items()
    ]


class _Resolution:
    """Of one system."""

    def __init__(self, name: str, experiment: Experiment, check: Callable[[Any], SystemSettings]) -> None:
        self.name, self.experiment, self.check = name, experiment, check
        self.warnings: list[str] = []
        self.unsuited: set[Place] = set()
        """Settings for all aligners that one of them would refuse."""

    def of(self, shared: Layer, defaults: list[Layer], own: list[Layer], swept: dict[str, Written]) -> ResolvedSystem:
        # A swept group or kind goes first, so that it doesn't replace a swept setting inside it.
        order = sorted(swept, key=lambda key: (key.count("."), not key.endswith(_ALIGNER_KINDS)))
        sweep = [_sweep_layer(key, *swept[key]) for key in order]
        written = [*defaults, *own, *sweep]
        preset = _preset_layer(written)
        is_own = any("preset" in layer for layer in own + sweep)
        layers = [shared, *defaults, preset, *own, *sweep] if is_own else [shared, preset, *written]
        try:
            tree = functools.reduce(merged, layers)
            if aligners := [layer["align"] for layer in layers if "align" in layer]:
                tree["align"] = self._merged_aligners(aligners)
            settings = self._checked(tree)
        except InputError as conflict:
            # A preset, a list of aligners or a swept group may clash with what it is merged into. It then gives way.
            whole = [_sweep_layer(key, each, each.place) for key, each in swept.items()]
            self.warnings = []
            try:
                settings = self._checked(tree := functools.reduce(merged, [shared, preset, *defaults, *own, *whole]))
            except InputError:
                raise conflict from None
            problem = str(conflict).partition("; ")[0].rpartition(": ")[2]
            self.warnings.append(f"{self.name} lacks a part of its preset or of the defaults, since {problem}")
        unmet = unmet_needs(settings, self.experiment)
        return ResolvedSystem(self.name, settings, None, unmet, self._fates(written, tree, unmet), self.warnings)

    def _merged_aligners(self, layers: list[Any]) -> Any:
        """A mapping applies to each aligner of a list, whether the list comes before it or after."""
        common: Layer = {}
        listed: list[Layer] | None = None
        for layer in layers:
            if isinstance(layer, Written):  # neither a mapping nor a list of them, which checking will say
                return layer
            if isinstance(layer, list):
                listed = [self._merged_aligner(common, entry) for entry in layer]
                continue
            common = self._merged_aligner(common, layer)
            if listed and _kind_of(layer) and any(_kind_of(entry) != _kind_of(listed[0]) for entry in listed):
                listed = None  # the list was a choice of kinds
            elif listed:
                listed = [
                    self._merged_aligner(entry, layer if _kind_of(layer) else self._suited(layer, entry))
                    for entry in listed
                ]
        return listed or common

    def _merged_aligner(self, base: Layer, changes: Layer) -> Layer:
        """A choice of kind replaces the earlier kind, with the settings that spelt that out."""
        earlier, kind = _kind_of(base), _kind_of(changes)
        if base and kind and kind != earlier:
            replaced = [*_ALIGNER_KINDS, "method", "schedule"] if earlier else []
            replaced += [] if "command" in kind else ["depends"]
            base = self._suited({key: value for key, value in base.items() if key not in replaced}, changes)
        return merged(base, changes)

    def _suited(self, settings: Layer, aligner: Layer) -> Layer:
        """Without those that this aligner refuses, such as an encoder for the HMM. Wrong values stay, to be named."""
        if not _clashes(merged(aligner, settings)):
            return settings
        refused = [key for key, value in settings.items() if _clashes(merged(aligner, {key: value}))]
        self.unsuited.update(leaf.place for key in refused for _, leaf in _leaves(settings[key]))
        return {key: value for key, value in settings.items() if key not in refused}

    def _checked(self, tree: Layer) -> SystemSettings:
        values = _values(tree) | {"sweep": {}}
        if isinstance(values["data"], dict):
            self._keep_one_dev_set(tree["data"], values["data"])
        # The default aligner's posterior links have the lower AER, but grow-diag-final-and makes the better rules.
        aligners = values.setdefault("align", {})
        undecided = [
            aligner
            for aligner in (aligners if isinstance(aligners, list) else [aligners])
            if isinstance(aligner, dict) and aligner.get("preset", "default") == "default"
            if "symmetrize" not in aligner
        ]
        for_rules = [aligner for aligner in undecided if "threshold" not in aligner]
        for aligner in for_rules:
            aligner["symmetrize"] = "grow-diag-final-and"
        settings = self.check(values)
        if not self.experiment.translates(settings):
            for aligner in for_rules:
                del aligner["symmetrize"]
            settings = self.check(values) if for_rules else settings
        elif len(for_rules) < len(undecided) and any(each.symmetrize == "posterior" for each in settings.aligners):
            self.warnings.append(
                f"align.threshold also gives {self.name} `symmetrize: posterior`, where a system that translates "
                "otherwise has grow-diag-final-and; write align.symmetrize to choose"
            )
        return self._with_fitting_gold(settings, tree["data"])

    @staticmethod
    def _keep_one_dev_set(layer: Layer, values: dict[str, Any]) -> None:
        """A system's own dev set replaces the experiment's, whether either is given or held out."""
        given, split = layer.get("dev"), layer.get("split")
        held_out = split.get("dev") if isinstance(split, dict) else None
        if given and given.value and held_out and held_out.value:
            if _is_inherited(held_out):
                values["split"]["dev"] = 0
            elif _is_inherited(given):
                values["dev"] = None

    def _with_fitting_gold(self, settings: SystemSettings, data: Layer) -> SystemSettings:
        """The experiment's gold links are for the first lines of its first corpus."""
        if not (settings.data.gold_links and _is_inherited(data["gold_links"])) or settings.translations:
            return settings
        first, with_gold = next(iter(settings.training_corpora.values())), self.experiment.data.corpora[0]
        if all(getattr(first, part) == getattr(with_gold, part) for part in ("source", "targets", "file", "columns")):
            return settings
        self.warnings.append(
            f"the links of {self.name} are not scored, since its training text starts with another corpus than the "
            "gold links are for; if they do fit it, repeat gold_links in its own data"
        )
        return settings.model_copy(update={"data": settings.data.model_copy(update={"gold_links": None})})

    def _fates(self, written: list[Layer], tree: Layer, unmet: dict[str, str]) -> dict[Place, str | None]:
        fates: dict[Place, str | None] = {
            leaf.place: "the aligner can't use it" if leaf.place in self.unsuited else _OVERRIDDEN
            for layer in written
            for keys, leaf in _leaves(layer)
            if keys[0] != "sweep"
        }
        for keys, leaf in _leaves(tree):
            # A preset's values have the place of its name, so it has an effect if one of them has.
            is_spelt_out = keys == ("preset",) and SYSTEM_PRESETS[leaf.value]
            if keys[0] == "sweep" or is_spelt_out or fates.get(leaf.place, "") is None:
                continue
            need = need_of(keys, unmet)
            is_for_scoring = _is_inherited(leaf) and ("data" in unmet or "text" in unmet)
            if not is_for_scoring:
                fates[leaf.place] = need and f"it needs {need}"
        return fates


def _layer(model: type[Settings], values: Mapping[str, Any], place: Place) -> Layer:
    layer: Layer = {} if values or model is SystemSettings else {_ITSELF: Written(None, place)}
    for key, value in values.items():
        here, group = (*place, key), _groups(model).get(key)
        value = _expanded(value, group) if group else value
        if isinstance(value, Written):
            layer[key] = value
        elif group and isinstance(value, dict):
            layer[key] = _layer(group, value, here)
        elif group is SystemAligner and isinstance(value, list) and {type(entry) for entry in value} == {dict}:
            layer[key] = [_layer(group, entry, (*here, str(number))) for number, entry in enumerate(value)]
        else:
            layer[key] = Written(value, here)
    return layer


@functools.cache
def _groups(model: type[Settings]) -> dict[str, type[Settings]]:
    """The fields whose mappings are merged key by key. A file or a corpus is replaced as a whole."""
    groups: dict[str, type[Settings]] = {}
    for name, field in model.model_fields.items():
        inner = settings_models(field.annotation)
        if typing.get_origin(field.annotation) is dict:
            groups[name] = Settings
        elif inner and inner[0] not in (DataFile, ParallelText):
            groups[name] = inner[0]
    return groups


def _expanded(value: Any, group: type[Settings]) -> Any:
    """A group may be switched on or off with `true` and `false`, and a pretrained model be given by its name alone."""
    if not isinstance(value, bool | str):
        return value
    if (word := str(value).lower()) in ("true", "false"):
        return {} if word == "true" else None
    if "model" not in group.model_fields:
        return value
    return {"model": group.model_fields["model"].default if word == "default" else value}


def _experiment_layer(experiment: Experiment) -> Layer:
    def given(settings: Settings, model: type[Settings]) -> dict[str, Any]:
        """Files stay as they were checked, which is quicker than checking them again for each system."""
        values = {name: getattr(settings, name) for name in model.model_fields if name in settings.model_fields_set}
        groups = _groups(model)
        return {name: given(each, groups[name]) if each and name in groups else each for name, each in values.items()}

    parts = {"data": given(experiment.data, TrainingData), "text": given(experiment.text, type(experiment.text))}
    return _layer(SystemSettings, parts, ())


def _is_inherited(leaf: Written) -> bool:
    """Whether it comes from the experiment's own `data` or `text`."""
    return leaf.place[0] in ("data", "text")


def _preset_layer(layers: list[Layer]) -> Layer:
    """That of the last preset that is named, which replaces any other."""

    def placed(tree: Any, place: Place) -> Any:
        if isinstance(tree, Written):
            return tree._replace(place=place)
        if isinstance(tree, list):
            return [placed(entry, place) for entry in tree]
        return {key: placed(inner, place) for key, inner in tree.items()}

    for name, place in [layer["preset"] for layer in layers if "preset" in layer][-1:]:
        return placed(_layer(SystemSettings, SYSTEM_PRESETS.get(str(name), {}), ()), place)
    return {}


def _sweep_of(layers: list[Layer], check: Callable[[Any], SystemSettings]) -> dict[str, Written]:
    sweep: Layer = functools.reduce(merged, (layer["sweep"] for layer in layers if "sweep" in layer), {})
    if not (values := _values(sweep)) and isinstance(sweep, dict):
        return {}
    combinations = itertools.product(*check({"sweep": values}).sweep.values())
    if next(itertools.islice(combinations, _MAX_SWEEP, None), None):
        name = ".".join(sweep[next(iter(values))].place[:-1])
        raise InputError(f"{name} has over {_MAX_SWEEP} combinations; list fewer values")
    return {key: sweep[key] for key in values}


def _part_of_name(setting: str, value: Any) -> str:
    """A system's name is that of a folder, so a value as long as a download's address is given by its hash."""
    part = re.sub(r"[^\w.+-]+", "_", f"{setting.rpartition('.')[2]}-{value}")
    return part if len(part) <= _LONGEST_PART else f"{part[:20]}-{hashlib.sha256(part.encode()).hexdigest()[:6]}"


def _sweep_layer(setting: str, value: Any, place: Place) -> Layer:
    nested = functools.reduce(lambda inner, key: {key: inner}, reversed(setting.split(".")), value)
    return _layer(SystemSettings, nested, place[:-1])


def _kind_of(aligner: Layer) -> dict[str, Any]:
    return {key: aligner[key].value for key in _ALIGNER_KINDS if key in aligner and aligner[key].value is not None}


def _clashes(aligner: Layer) -> bool:
    """Whether its settings are each right, and can't go together."""
    try:
        SystemAligner.model_validate(_values(aligner))
    except ValidationError as failure:
        return not any(error["loc"] for error in failure.errors())
    return False


def merged(base: Any, changes: Any) -> Any:
    """Mappings are merged key by key, a mapping is the base of each entry of a list, and anything else is replaced."""
    if isinstance(base, dict) and isinstance(changes, dict):
        return base | {key: merged(base.get(key), value) for key, value in changes.items()}
    if isinstance(base, dict) and isinstance(changes, list):
        return [merged(base, entry) for entry in changes]
    return changes


def _values(tree: Any) -> Any:
    if isinstance(tree, Written):
        return tree.value
    if isinstance(tree, list):
        return list(map(_values, tree))
    return {key: _values(inner) for key, inner in tree.items() if key != _ITSELF}


def _leaves(tree: Any, keys: Place = ()) -> Iterator[tuple[Place, Written]]:
    if isinstance(tree, Written):
        yield keys, tree
        return
    for key, inner in enumerate(tree) if isinstance(tree, list) else tree.items():
        yield from _leaves(inner, keys if key == _ITSELF else (*keys, str(key)))
