"""A plan: the steps that an experiment implies, as plain values. It is all that the rules read of the configuration.

A step is one job of one rule. Its key is a hash of all that its result depends on: the rule's version, the settings
that it uses, and the identities of the files that it reads. It writes into `steps/RULE-KEY`. So systems share equal
steps, and a change gives new keys to exactly the steps that it affects.
"""

import functools
import hashlib
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

from smtflow.core.errors import InputError
from smtflow.core.records import Format, read_record, write_record
from smtflow.core.settings import Settings
from smtflow.experiment.resources import RULES

PLAN_FORMAT = Format("plan", 3)


class StepInput(NamedTuple):
    """A file that steps read: one of the user's, or another step's output."""

    path: str
    """As the rules name it: absolute, or relative to Snakemake's working folder."""
    identity: str
    """What stands for it in a key. It is the same wherever the run folder is."""


Inputs = Mapping[str, StepInput | Sequence[StepInput] | None]
"""By the name that the rule gives them."""


@dataclass(frozen=True)
class Step:
    rule: str
    key: str
    folder: str
    label: str
    """What the step is about, for messages. Without one, it is the names of its systems."""
    inputs: dict[str, list[str]]
    options: list[str]
    """The arguments of its command that aren't files."""
    texts: list[str]
    """The text that it works through. Its requests for memory and time follow the size of these files."""
    training_texts: list[str]
    """The text behind the models that it loads."""
    systems: list[str] = field(default_factory=list)
    """Those that use it; none if all do."""

    @property
    def name(self) -> str:
        return f"{self.rule}-{self.key}"

    @property
    def subject(self) -> str:
        return self.label.replace("{systems}", ", ".join(self.systems))

    @property
    def files(self) -> list[str]:
        """All that it reads."""
        return [path for paths in self.inputs.values() for path in paths]

    def output(self, name: str) -> StepInput:
        return StepInput(f"{self.folder}/{name}", f"{self.name}/{name}")


@dataclass
class Plan:
    output: str
    """The run folder, as the rules name it."""
    memory_mb: int
    cluster: dict[str, int]
    steps: dict[str, Step] = field(default_factory=dict)
    """By key, each after those whose outputs it reads."""
    downloads: dict[str, list[str]] = field(default_factory=dict)
    """The address and the SHA-256 of each file in `downloads/`."""
    renamed: dict[str, str] = field(default_factory=dict)
    """The user's files whose names a cluster's shell would misread, by the names of their links in `inputs/`."""
    published: dict[str, list[str]] = field(default_factory=dict)
    """For each readable path under the run folder: the file that it links to, then any that this file needs."""
    goals: list[str] = field(default_factory=list)
    """What a whole run makes."""
    checksums: dict[str, str] = field(default_factory=dict)
    """The outside files and folders whose contents are in the keys, so that their dates don't matter."""
    characters: dict[str, int] = field(default_factory=dict)
    """Of the data files that could be counted beforehand."""
    watched: list[str] = field(default_factory=list)
    """In a user's own workflow: outside files whose paths are in the keys, since one of its rules may yet make them."""
    hub_models: list[str] = field(default_factory=list)
    """As `NAME@REVISION`. They are fetched before the first job."""
    warnings: list[str] = field(default_factory=list)
    """All that were logged while planning."""
    comparison: dict[str, Any] = field(default_factory=dict)
    """What `smtflow significance` compares; see `comparison.py`."""

    def path(self, name: str) -> str:
        return name if self.output == "." else f"{self.output}/{name}"  # `Path` would take a third of planning

    def step(self, key: str) -> Step:
        if key not in self.steps:
            raise InputError(f"the experiment has no step with the key {key}; ask for a file under systems/")
        return self.steps[key]

    @property
    def published_outputs(self) -> list[str]:
        """The steps' files that a whole run gives readable paths."""
        goals, steps = set(self.goals), self.path("steps") + os.sep
        files = (files[0] for name, files in self.published.items() if self.path(name) in goals)
        return [file for file in dict.fromkeys(files) if file.startswith(steps)]

    def steps_of_results(self) -> list[Step]:
        """Those that a whole run does before `significance`, without those that are done only when asked for."""
        last = self.steps[self.comparison["key"]]
        needed = {str(Path(file).parent) for file in (*self.published_outputs, *last.files)}
        for step in reversed(self.steps.values()):
            if step.folder in needed:
                needed.update(str(Path(file).parent) for file in step.files)
        return [step for step in self.steps.values() if step.folder in needed]

    def add(
        self,
        rule: str,
        inputs: Inputs,
        options: Sequence[str] = (),
        *,
        label: str = "{systems}",
        system: str | None = None,
        settings: Any = None,
        unkeyed: Inputs | None = None,
        texts: Iterable[StepInput] = (),
        training_texts: Iterable[StepInput] = (),
    ) -> Step:
        """Plan a step, unless an equal one is planned.

        The key is made of `settings` if they are given, and else of `options`. `unkeyed` inputs, such as the shards of
        the step's own work, leave its result unchanged.
        """
        identities = {role: [file.identity for file in files] for role, files in _listed(inputs).items()}
        identity = json.dumps([rule, RULES[rule].version, options if settings is None else settings, identities])
        key = hashlib.sha256(identity.encode()).hexdigest()[:10]
        paths = {role: _paths(files) for role, files in _listed({**inputs, **(unkeyed or {})}).items()}
        folder = self.path(f"steps/{rule}-{key}")
        step = self.steps.setdefault(
            key, Step(rule, key, folder, label, paths, list(options), _paths(texts), _paths(training_texts))
        )
        if system and system not in step.systems:
            step.systems.append(system)
        return step

    def publish(self, name: str, file: StepInput, needs: Iterable[str] = (), by_default: bool = True) -> str:
        """Give a file a readable path."""
        self.published[name] = [file.path, *needs]
        if by_default:
            self.goals.append(self.path(name))
        return self.path(name)

    def save(self, path: Path) -> None:
        write_record(path, PLAN_FORMAT, asdict(self))

    @classmethod
    def load(cls, path: Path) -> Self:
        record = read_record(path, PLAN_FORMAT)
        if record.pop("version") == 1:
            raise InputError("was made for an earlier workflow; run the experiment again, which replaces it", path)
        del record["kind"]
        record.pop("checksummed", None)  # of version 2
        steps = {key: Step(**step) for key, step in record.pop("steps").items()}
        return cls(**record, steps=steps)


def _listed(inputs: Inputs) -> dict[str, Sequence[StepInput]]:
    return {role: [files] if isinstance(files, StepInput) else files for role, files in sorted(inputs.items()) if files}


def _paths(files: Iterable[StepInput]) -> list[str]:
    return [file.path for file in files]


def as_values(settings: Settings) -> dict[str, Any]:
    return settings.model_dump(mode="json")


def as_options(values: Mapping[str, Any], defaults: Settings) -> list[str]:
    """`--set NAME=VALUE` for each of the values that differs from what the command would take by itself.

    One setting can change another's default, so what the command would make of those options is compared too.
    """
    assigned = dict(_differences(values, as_values(defaults)))
    if assigned:
        given = defaults.model_dump(exclude_unset=True)
        for keys, value in assigned.items():
            if keys[0] in type(defaults).model_fields:
                functools.reduce(lambda group, key: group.setdefault(key, {}), keys[:-1], given)[keys[-1]] = value
        parsed = as_values(type(defaults).model_validate(given))
        assigned |= _differences({name: value for name, value in values.items() if name in parsed}, parsed)
    return [part for keys, value in assigned.items() for part in ("--set", f"{'.'.join(keys)}={_spelt(value)}")]


def _spelt(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _differences(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> Iterable[tuple[tuple[str, ...], Any]]:
    for name, value in values.items():
        if isinstance(value, dict) and isinstance(defaults.get(name), dict):
            yield from (((name, *keys), inner) for keys, inner in _differences(value, defaults[name]))
        elif value != defaults.get(name):
            yield (name,), value


def flag(name: str, value: Any) -> list[str]:
    """A command's option with its value, a switch for `True`, or nothing for `None` and `False`."""
    if value is None or value is False:
        return []
    return [name] if value is True else [name, str(value)]
