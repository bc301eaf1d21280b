"""Opening a run folder: check the experiment, take the folder's lock, and write the plan.

`smtflow run` and plain `snakemake` both start here, so they check and do the same.
"""

import fcntl
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from smtflow.core.errors import InputError
from smtflow.experiment.config.checks import check_data, check_systems
from smtflow.experiment.config.loading import load_configuration
from smtflow.experiment.inputs import survey_inputs
from smtflow.experiment.plan import Plan
from smtflow.experiment.planning import plan_steps

# Snakemake's wrappers put paths into shell scripts unquoted, or expand them, or format them.
_UNSAFE_IN_PATH = re.compile(r"""[$`"'\\;&|<>(){}*?!\x00-\x1f]""")


def bundled(name: str) -> Path:
    """`workflow` or `config`: inside an installed package, or at the top of a checkout."""
    package = Path(__file__).parents[1]
    return package / name if (package / name).is_dir() else package.parents[1] / name


def locate_run(configuration: Path | None, output: Path | None) -> tuple[Path, Path]:
    """The configuration, by default the demo's, and the run folder, by default `results/` and its name."""
    configuration = configuration or bundled("config") / "demo.yaml"
    folder = (output or Path("results") / configuration.stem).resolve()
    if unsafe := _UNSAFE_IN_PATH.search(str(folder)):
        raise InputError(f"a run folder's path can't hold {unsafe[0]!r}; choose another with -o", folder)
    return configuration, folder


def open_run(configuration_path: Path, folder: Path, overrides: Mapping[str, Any]) -> Plan:
    """The folder stays locked until this process ends, however it ends."""
    configuration = load_configuration(configuration_path, overrides)
    check_systems(configuration)
    _lock(folder)
    inputs = survey_inputs(configuration, folder)
    plan = Plan(folder, plan_steps(configuration, inputs), configuration.experiment.memory_mb)
    _forget_what_was_removed(plan)
    if plan.pending():
        check_data(configuration, inputs)
        plan.save()
    return plan


def _lock(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
    except (PermissionError, FileExistsError, NotADirectoryError) as error:
        raise InputError(f"cannot be a run folder ({error.strerror}); choose another with -o", folder) from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError("another run is working in this folder; wait for it, or choose another", folder) from None


def _forget_what_was_removed(plan: Plan) -> None:
    for name in plan.steps:
        if not plan.is_whole(name):
            plan.done_file(name).unlink(missing_ok=True)
    published = ["results.json", "report.html", *(f"systems/{name}" for name in plan.steps[plan.report].systems)]
    if not all((plan.folder / name).exists() for name in published):
        plan.done_file(plan.report).unlink(missing_ok=True)
