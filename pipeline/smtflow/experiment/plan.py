"""A plan: the steps that an experiment implies, as plain values. It is all that jobs read of the configuration.

A step is named after its stage and a hash of all that its result depends on: the stage's version, its settings, the
checksums of its files and the names of the steps that it reads. So systems share equal steps, and a change gives new
names to exactly the steps that it affects. A step is done once its folder holds `done.json`.
"""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from smtflow.core.errors import InputError
from smtflow.core.records import Format, read_record, write_record
from smtflow.experiment.inputs import Input
from smtflow.experiment.stages import STAGES, Request, request_for

PLAN_FORMAT = Format("plan", 1)
DONE_FORMAT = Format("finished step", 1)


@dataclass(frozen=True)
class Step:
    stage: str
    label: str
    """What the step is about, for people."""
    size: int
    """Of its input, in characters."""
    settings: dict[str, Any] = field(default_factory=dict)
    needs: dict[str, list[str]] = field(default_factory=dict)
    """The steps that it reads, by their role."""
    files: dict[str, list[Input]] = field(default_factory=dict)
    shards: list[str] = field(default_factory=list)
    """Steps that do parts of this one's work beforehand. They leave its result, and so its name, unchanged."""
    model_size: int = 0
    """The characters that the models which it loads were trained on."""
    systems: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        files = {
            role: [(file.sha256, file.side, file.languages) for file in files] for role, files in self.files.items()
        }
        identity = json.dumps([STAGES[self.stage].version, self.settings, self.needs, files], sort_keys=True)
        return f"{self.stage}-{hashlib.sha256(identity.encode()).hexdigest()[:10]}"

    @property
    def title(self) -> str:
        return f"{self.stage} {self.label}".strip()

    @property
    def prerequisites(self) -> list[str]:
        return [*(name for names in self.needs.values() for name in names), *self.shards]


@dataclass(frozen=True)
class Plan:
    folder: Path
    steps: dict[str, Step]
    """By name, each after those that it needs. The last is the report."""
    memory_mb: int

    @property
    def report(self) -> str:
        return next(reversed(self.steps))

    @property
    def goals(self) -> list[str]:
        """Every step but shards."""
        shards = {shard for step in self.steps.values() for shard in step.shards}
        return [name for name in self.steps if name not in shards]

    def step_folder(self, name: str) -> Path:
        return self.folder / "steps" / name

    def done_file(self, name: str) -> Path:
        return self.step_folder(name) / "done.json"

    def refusal_file(self, name: str) -> Path:
        """Holds the message if the step failed because of its input."""
        return self.step_folder(name) / "refused.txt"

    def log_file(self, name: str) -> Path:
        return self.folder / "logs" / f"{name}.log"

    def outcome(self, name: str) -> dict[str, Any]:
        """Of a step that is done: its `cost`, the `sizes` of its files and the `figures` that it found."""
        return read_record(self.done_file(name), DONE_FORMAT)

    def is_whole(self, name: str) -> bool:
        """Whether the step is done, and all that it wrote is still there."""
        try:
            sizes = self.outcome(name)["sizes"]
            return all((self.step_folder(name) / file).stat().st_size == size for file, size in sizes.items())
        except (InputError, OSError):
            return False

    def pending(self) -> list[str]:
        """The steps that a run has yet to do, in order. Shards aren't needed once their whole is done."""
        undone = [name for name in self.steps if not self.done_file(name).exists()]
        wanted = {*self.goals, *(shard for name in undone for shard in self.steps[name].shards)}
        return [name for name in undone if name in wanted]

    def request(self, name: str, attempt: int = 1) -> Request:
        step = self.steps[name]
        return request_for(step.stage, step.size, step.model_size, self.memory_mb, attempt)

    def save(self) -> None:
        steps = {name: asdict(step) for name, step in self.steps.items()}
        write_record(self.folder / "plan.json", PLAN_FORMAT, {"memory_mb": self.memory_mb, "steps": steps})

    @classmethod
    def load(cls, folder: Path) -> "Plan":
        record = read_record(folder / "plan.json", PLAN_FORMAT)
        steps = {}
        for name, step in record["steps"].items():
            files = {role: [Input(*file) for file in files] for role, files in step["files"].items()}
            steps[name] = Step(**{**step, "files": files})
        return cls(folder, steps, record["memory_mb"])
