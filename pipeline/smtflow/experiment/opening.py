"""Opening a run: check the experiment and plan it; and, once jobs are to start, take the run folder.

`smtflow run`, `smtflow.run` and plain `snakemake` all start here, so they check and do the same. Planning writes
nothing, so a dry run leaves the folder as it is.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.locks import locked
from smtflow.core.settings import Settings
from smtflow.experiment.config.checks import check_systems
from smtflow.experiment.config.loading import Configuration
from smtflow.experiment.config.settings import DataFile
from smtflow.experiment.downloads import download_name, fetch
from smtflow.experiment.plan import Plan, as_values
from smtflow.experiment.planning.planner import plan_experiment
from smtflow.experiment.planning.survey import UNSAFE_IN_PATH, Survey, local_copy


class PlannedRun(NamedTuple):
    folder: Path
    """Absolute."""
    plan: Plan
    survey: Survey

    @contextmanager
    def started(self) -> Iterator[None]:
        """Hold the folder's lock, which dies with this process, and write the plan for jobs to read."""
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
            self._remove_leftovers()
            self.survey.save()
            self.plan.save(self.folder / "plan.json")
            yield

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
    check_systems(configuration)
    folder, experiment = run_folder_of(configuration), configuration.experiment
    plan = Plan("." if from_inside else str(folder), experiment.memory_mb, as_values(experiment.cluster))
    survey = Survey(configuration, plan, folder.resolve(), has_other_rules)
    plan_experiment(survey)
    return PlannedRun(folder.resolve(), plan, survey)


def downloads_of(configuration: Configuration) -> dict[str, str]:
    """The address of each file that the experiment must download, by its SHA-256."""

    def files_in(value: object) -> Iterator[DataFile]:
        if isinstance(value, DataFile):
            yield value
        elif isinstance(value, Settings | dict | list):
            for inner in value if isinstance(value, list) else dict(value).values():
                yield from files_in(inner)

    files = files_in([configuration.experiment.data, configuration.experiment.tagging])
    return {str(file.sha256).lower(): str(file.url) for file in files if local_copy(configuration, file) is None}


def fetch_missing(configuration: Configuration) -> None:
    """Download what the run folder lacks, so that the data can be checked and counted before any job starts."""
    for sha256, url in downloads_of(configuration).items():
        if not (run_folder_of(configuration) / "downloads" / download_name(url, sha256)).is_file():
            fetch(url, sha256)
