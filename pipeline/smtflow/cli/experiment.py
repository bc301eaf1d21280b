"""`run`, `init`, `translate`, `export` and `settings`, and the `step` that the workflow's jobs call."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Json, Output, Threads

app = typer.Typer()


@app.command()
def run(
    arguments: Annotated[list[str] | None, typer.Argument(metavar="[CONFIG] [-- SNAKEMAKE ARGS]")] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="The run folder [results/NAME].")] = None,
    cores: Annotated[int | None, typer.Option(min=1, help="Cores to use; with --slurm, the most for one job.")] = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the jobs to SLURM.")] = False,
    data: Annotated[Path | None, typer.Option(help="The folder that the paths under `data` are relative to.")] = None,
) -> None:
    """Run an experiment and print its table. Without CONFIG, the bundled demo."""
    from smtflow.core.errors import InputError
    from smtflow.core.progress import log
    from smtflow.experiment.run_folder import locate_run, open_run
    from smtflow.experiment.running import run_plan
    from smtflow.experiment.summary import summary_of

    # The parser drops `--`, which is what tells a configuration from a target of Snakemake's.
    passed_on = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
    own = (arguments or [])[: len(arguments or []) - len(passed_on)]
    if len(own) > 1:
        raise InputError(f"unexpected '{own[1]}'; give one configuration, and put Snakemake's arguments after --")
    configuration, folder = locate_run(Path(own[0]) if own else None, output)
    plan = open_run(configuration, folder, {"data_folder": str(data.absolute())} if data else {})
    run_plan(plan, cores, slurm, passed_on)
    if plan.pending():
        log.info("%d steps are left to do", len(plan.pending()))
    else:
        print(summary_of(folder))


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write a commented configuration to start from."""
    from smtflow.experiment.config.template import write_template

    print(write_template(folder))


@app.command()
def settings(as_json: Json = False, output: Output = None) -> None:
    """Print the reference of a configuration's settings, or their JSON schema."""
    from smtflow.core.files import write_text
    from smtflow.experiment.config.reference import json_schema, reference_page

    write_text(output, json_schema() if as_json else reference_page())


@app.command(hidden=True)
def step(name: str, folder: Path = Path(), threads: Threads = None) -> None:
    """Run one step of a run folder's plan."""
    from smtflow.experiment.job import run_step

    run_step(folder, name, threads)
