"""What `smtflow settings` prints: the reference and the JSON schema of the settings classes, or resolved systems."""

import json
import types
import typing
from collections.abc import Iterator
from typing import Any, Literal

import yaml
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from smtflow.align.settings import AlignSettings, HmmSettings
from smtflow.core.settings import Settings, settings_models
from smtflow.experiment.config.data import DataFile, ParallelText, TrainingData
from smtflow.experiment.config.settings import Experiment, SystemSettings

_INTRODUCTION = """# Settings

<!-- Made by `make docs` from the settings classes. -->

This page lists every setting of an experiment's configuration, with its default. `config/schema.json` has the same
information for editors. The defaults under `align` are those of the default aligner, and
[the other presets](alignment-models.md) have their own. A meaning that starts with "Phrases:" or "Hiero:" applies only
to that grammar.

A *group* is a mapping of further settings, which has its own section below. An optional group is switched on by `true`
or by any of its settings, and off by `false` or `null`. `smtflow settings CONFIG` prints
[what a configuration resolves to](experiments.md#how-settings-combine)."""

_TYPE_NAMES = {bool: "true or false", int: "whole number", float: "number", str: "text"}
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def reference_page() -> str:
    sections = [_INTRODUCTION]
    for model, place in _places().items():
        rows = [
            f"| `{name}` | {_values(field)} | {_default(model, name, field)} | {_meaning(field)} |"
            for name, field in model.model_fields.items()
        ]
        table = ["| Setting | Values | Default | Meaning |", "|---|---|---|---|", *rows]
        sections += [f"## {place}", " ".join((model.__doc__ or "").split()), "\n".join(table)]
    return "\n\n".join(filter(None, sections)) + "\n"


def json_schema() -> str:
    schema = Experiment.model_json_schema()
    del schema["properties"]["systems"]["default"]
    schema["properties"]["defaults"] = {"$ref": "#/$defs/SystemSettings"}
    for model in (DataFile, ParallelText):  # each may be written as just a path
        definition = schema["$defs"][model.__name__]
        short_forms = [{"type": "string"}, {"type": "object", "required": ["url", "sha256"]}]
        schema["$defs"][model.__name__] = {"anyOf": [definition, *short_forms]}
    return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"


def resolved_systems(experiment: Experiment, as_json: bool) -> str:
    """In place of a configuration's `defaults` and `systems`, this gives the same systems."""
    values = experiment.model_dump(mode="json", include={"systems"})
    if as_json:
        return json.dumps(values, indent=1, ensure_ascii=False) + "\n"
    return yaml.safe_dump(values, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)


def _places() -> dict[type[Settings], str]:
    """Each settings class, by where it first stands in a configuration."""
    named = {
        Experiment: "The experiment",
        DataFile: "A file",
        ParallelText: "Parallel text",
        SystemSettings: "A system",
    }
    places: dict[type[Settings], str] = {}

    def visit(model: type[Settings], keys: list[str]) -> None:
        places[model] = named.get(model) or f"`{'.'.join(keys)}`"
        for name, field in model.model_fields.items():
            for inner in settings_models(field.annotation):
                if inner not in places and inner is not TrainingData:  # which `data` describes
                    visit(inner, [] if inner in named else [*keys, name])

    visit(Experiment, [])
    return places


def _kinds(annotation: Any) -> Iterator[str]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Literal:
        yield from (f"`{choice}`" for choice in arguments)
    elif origin in (typing.Union, types.UnionType):
        yield from (kind for argument in arguments if argument is not type(None) for kind in _kinds(argument))
    elif origin is typing.Annotated:
        yield from _kinds(arguments[0])
    elif origin in (list, tuple):
        yield f"list of {', '.join(_kinds(arguments[0]))}"
    elif origin is dict:
        yield "mapping"
    else:
        yield (
            "file"
            if annotation is DataFile
            else "group"
            if settings_models(annotation)
            else _TYPE_NAMES.get(annotation, "path")
        )


def _values(field: FieldInfo) -> str:
    bounds = [
        f"{sign} {getattr(rule, name):g}"
        for rule in field.metadata
        for name, sign in _BOUNDS.items()
        if hasattr(rule, name)
    ]
    return ", ".join([*dict.fromkeys(_kinds(field.annotation)), *bounds])


def _default(model: type[Settings], name: str, field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    aligner = AlignSettings()  # the default preset overrides some of the fields' own defaults
    with_preset = aligner if issubclass(model, AlignSettings) else aligner.hmm if model is HmmSettings else None
    default = getattr(with_preset, name, field.default)
    if field.default_factory or default in (None, [], ()) or isinstance(default, Settings | dict):
        return ""
    return "`" + json.dumps(to_jsonable_python(default)).replace('"', "") + "`"


def _meaning(field: FieldInfo) -> str:
    return " ".join((field.description or "").split()).replace("|", "\\|")
