"""What the Snakefile asks of the package, kept here where it can be typed and tested."""

import sys
from pathlib import Path
from typing import Any

from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.progress import show_messages
from smtflow.experiment.plan import Plan
from smtflow.experiment.run_folder import locate_run, open_run


def plan_for(workflow: Any) -> Plan:
    """The plan of the run that Snakemake was started for."""
    overrides = dict(workflow.config_settings.config)
    files = workflow.config_settings.configfiles
    try:
        if overrides.pop("planned", False):  # by `smtflow run`, which works from inside the run folder
            return Plan.load(Path.cwd())
        if len(files) > 1:
            raise InputError("an experiment is one file; give --configfile once")
        output = overrides.pop("output", None)
        configuration, folder = locate_run(Path(files[0]) if files else None, Path(str(output)) if output else None)
        if workflow.remote_exec:
            return Plan.load(folder)
        show_messages()
        return open_run(configuration, folder, overrides)
    except SmtflowError as error:
        print(f"smtflow: error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
