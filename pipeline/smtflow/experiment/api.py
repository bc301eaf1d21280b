"""`smtflow.run`: an experiment from Python."""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.progress import show_messages
from smtflow.experiment.config.loading import load_configuration
from smtflow.experiment.opening import fetch_missing, plan_run


def run(config: StrPath | Mapping[str, Any], output: StrPath | None = None, cores: int | None = None) -> dict[str, Any]:
    """Run an experiment as `smtflow run` does, and return what it writes to `results.json`.

    `config` is the path of a configuration, or the same settings as a mapping, whose paths are then relative to the
    working folder. `output` is the run folder. Steps that are done there are not repeated.
    Raises `InputError` for wrong settings or data, and `SmtflowError` if a job fails.
    """
    if cores is not None and cores < 1:
        raise InputError(f"cores cannot be {cores}; give 1 or more, or None for all")
    source = config if isinstance(config, Mapping) else Path(config)
    configuration = load_configuration(source, None if output is None else {"output": os.fspath(output)})
    fetch_missing(configuration)
    planned = plan_run(configuration, from_inside=True)
    # Snakemake changes the working folder, and needs the main thread and the event loop, so it gets its own process.
    with scratch_folder() as scratch:
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__, scratch / "error"], input=pickle.dumps((planned, cores))
        )
        if child.returncode:
            message = (scratch / "error").read_text("utf-8") if (scratch / "error").exists() else "the run was ended"
            raise (InputError if child.returncode == InputError.exit_status else SmtflowError)(message)
    return json.loads((planned.folder / "results.json").read_bytes())


def _run_in_child(error_file: Path) -> None:
    from smtflow.experiment.runtime.running import run_plan

    show_messages()
    planned, cores = pickle.load(sys.stdin.buffer)
    try:
        run_plan(planned, cores, slurm=False, snakemake_arguments=())
    except SmtflowError as error:
        error_file.write_text(str(error), "utf-8")
        sys.exit(error.exit_status)
    except KeyboardInterrupt:
        sys.exit(1)


if __name__ == "__main__":
    _run_in_child(Path(sys.argv[1]))
