"""Opening a run: check the experiment and plan it; and, once jobs are to start, take the run folder.

`smtflow run`, `smtflow.run` and plain `snakemake` all start here, so they check and do the same. Planning writes
nothing, so a dry run leaves the folder as it is.
"""

import filecmp
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from smtflow.core import hub
from smtflow.core.errors import InputError
from smtflow.core.locks import locked
from smtflow.experiment.config.checks import check_systems
from smtflow.experiment.config.data import files_in
from smtflow.experiment.config.loading import Configuration
from smtflow.experiment.downloads import download_name, fetch
from smtflow.experiment.plan import Plan, as_values
from smtflow.experiment.planning.planner import plan_experiment
from smtflow.experiment.planning.survey import UNSAFE_IN_PATH, Survey, local_copy
from smtflow.experiment.runtime.step_record import recorded_warnings

_MARKS = {
    "plan.json": rb'\A\{\s*"kind": "plan",\s*"version"',
    "inputs.json": rb'\A\{\s*"kind": "survey of inputs"',
    "results.json": rb'\A\{\s*"format": \d+,.*"versions": \{\s*"smtflow"',
    "report.html": rb"\A<!doctype html>.{,500}default-src 'none'.*smtflow",
}
"""The files of a run that are no links, and how those of any release can be told from others of the same name."""
_LOGS = ["logs/snakemake.log", "logs/significance.log", "logs/report.log"]


@dataclass
class PlannedRun:
    folder: Path
    """Absolute."""
    plan: Plan
    survey: Survey

    @contextmanager
    def started(self) -> Iterator[None]:
        """Hold the folder's lock, which dies with this process, and write the plan for jobs to read."""
        self.refuse_to_replace_other_files()
        with ExitStack() as held:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                held.enter_context(locked(self.folder / ".lock", wait=False))
            except BlockingIOError:
                message = "another run is working in this folder; wait for it, or choose another"
                raise InputError(message, self.folder) from None
            except (PermissionError, FileExistsError, NotADirectoryError) as error:
                message = f"cannot be a run folder ({error.strerror}); choose another with -o"
                raise InputError(message, self.folder) from None
            for model in self.plan.hub_models:
                hub.fetch_model(model)
            self._remove_leftovers()
            self.survey.save()
            self.plan.save(self.folder / "plan.json")
            yield

    def refuse_to_replace_other_files(self, names: Iterable[str] | None = None) -> None:
        """A run replaces only what a run made. Without `names`, this looks at all that a whole run writes."""
        if names is None:
            goals = set(self.plan.goals)
            names = [*_MARKS, *(name for name in self.plan.published if self.plan.path(name) in goals)]
            names += [] if (self.folder / "plan.json").exists() else _LOGS
        for name in names:
            if os.path.lexists(self.folder / name) and not self._was_made_by_a_run(name):
                message = "a run would replace this file, but no run made it; move it, or choose another run folder"
                raise InputError(message, self.folder / name)

    def _was_made_by_a_run(self, name: str) -> bool:
        path = self.folder / name
        if name in _MARKS:
            return path.is_file() and re.search(_MARKS[name], path.read_bytes(), re.DOTALL) is not None
        if path.is_symlink() and (path.parent.resolve() / path.readlink()).resolve().is_relative_to(self._steps):
            return True
        linked = self._published_before.get(name)
        if path.is_symlink():  # to somebody else's translations
            return linked is not None or (self.folder / "logs/publish" / f"{name}.log").exists()
        # Copying a run folder may have turned its links into files.
        originals = [linked, *self._steps.glob(f"*/{linked.name}")] if linked and path.is_file() else []
        return any(
            file.is_file() and not file.samefile(path) and filecmp.cmp(file, path, shallow=False) for file in originals
        )

    @cached_property
    def _published_before(self) -> dict[str, Path]:
        with suppress(InputError):
            return {
                name: self.folder / files[0] for name, files in Plan.load(self.folder / "plan.json").published.items()
            }
        return {}

    @property
    def _steps(self) -> Path:
        return (self.folder / "steps").resolve()

    def _remove_leftovers(self) -> None:
        """Of killed jobs. Whole files stay, since a network's training resumes from its checkpoint."""
        for leftover in self.folder.glob("steps/*/.*.partial"):
            if leftover.is_dir():
                shutil.rmtree(leftover, ignore_errors=True)
            else:
                leftover.unlink(missing_ok=True)


def run_folder_of(configuration: Configuration) -> Path:
    """As it is written, so that the user's own rules can name the files in it."""
    default = Path("results", configuration.path.stem if configuration.path else "run")
    folder = Path(os.path.normpath(Path(configuration.experiment.output or default).expanduser()))
    if unsafe := UNSAFE_IN_PATH.search(str(folder.resolve())):
        raise InputError(f"a run folder's path can't hold {unsafe[0]!r}; choose another with -o", folder.resolve())
    return folder


def plan_run(configuration: Configuration, from_inside: bool = False, has_other_rules: bool = False) -> PlannedRun:
    """With `from_inside`, Snakemake's working folder is to be the run folder itself."""
    folder, experiment = run_folder_of(configuration), configuration.experiment
    plan = Plan("." if from_inside else str(folder), experiment.memory_mb, as_values(experiment.cluster))
    survey = Survey(configuration, plan, folder.resolve(), has_other_rules)
    with recorded_warnings() as plan.warnings:
        check_systems(configuration)
        plan_experiment(survey)
    return PlannedRun(folder.resolve(), plan, survey)


def downloads_of(configuration: Configuration) -> dict[str, str]:
    """The address of each file that the experiment must download, by its SHA-256."""
    files = files_in(configuration.experiment)
    return {str(file.sha256).lower(): str(file.url) for file in files if local_copy(configuration, file) is None}


def hub_models_of(configuration: Configuration) -> list[str]:
    """The pretrained models that the experiment names and that are no folders."""
    named = []
    for system in configuration.experiment.systems.values():
        named += [each.model for each in (system.pretrained_lm, *(one.encoder for one in system.aligners)) if each]
        named += [one.similarity.encoder for one in system.aligners if one.similarity and one.similarity.encoder]
    return [model for model in dict.fromkeys(named) if not configuration.resolved(model).is_dir()]


def fetch_missing(configuration: Configuration) -> None:
    """Download what the run folder lacks, so that the data can be checked and counted before any job starts."""
    for sha256, url in downloads_of(configuration).items():
        if not (run_folder_of(configuration) / "downloads" / download_name(url, sha256)).is_file():
            fetch(url, sha256)
