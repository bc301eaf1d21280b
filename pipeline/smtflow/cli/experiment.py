"""The commands for whole experiments: `run`, `init`, `fetch` and `settings`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.corpus import Columns, Languages, corpus_reading
from smtflow.cli.options import Encoding, Json, Output, given
from smtflow.cli.outputs import WORKS_IN
from smtflow.core import hub
from smtflow.core.errors import InputError, require_extra
from smtflow.core.progress import log

app = typer.Typer()

DataFolder = Annotated[
    Path | None, typer.Option("--data", help="The folder that the paths under `data` are relative to.")
]


@app.command()
def run(
    arguments: Annotated[list[str] | None, typer.Argument(metavar="[CONFIG] [-- SNAKEMAKE ARGS]")] = None,
    output: Annotated[
        Path | None, WORKS_IN, typer.Option("-o", "--output", help="The run folder [results/NAME].")
    ] = None,
    cores: Annotated[int | None, typer.Option(min=1, help="Cores to use; with --slurm, the most for one job.")] = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the jobs to SLURM.")] = False,
    data: DataFolder = None,
) -> None:
    """Run an experiment and print its table. Without CONFIG, the bundled demo."""
    from smtflow.experiment.bundled import DEMO
    from smtflow.experiment.config.loading import load_configuration
    from smtflow.experiment.opening import fetch_missing, plan_run

    # The parser drops `--`, which is what tells a configuration from a target of Snakemake's.
    passed_on = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
    own = (arguments or [])[: len(arguments or []) - len(passed_on)]
    if len(own) > 1:
        raise InputError(f"unexpected '{own[1]}'; give one configuration, and put Snakemake's arguments after --")
    overrides = given(data_folder=data and str(data.absolute()), output=output and str(output))
    configuration = load_configuration(Path(own[0]) if own else DEMO, overrides)
    if not passed_on:
        fetch_missing(configuration)
    planned = plan_run(configuration, from_inside=True)

    from smtflow.experiment.runtime.running import run_plan

    if run_plan(planned, cores, slurm, passed_on):
        from smtflow.report.results import read_results
        from smtflow.report.text_tables import format_results

        print(format_results(read_results(planned.folder / "results.json")))
        print(f"\nReport: {planned.folder / 'report.html'}")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE] [FILE]", help="A corpus: one file with both sides, or two.")
    ] = None,
    languages: Languages = None,
    columns: Columns = None,
    encoding: Encoding = None,
) -> None:
    """Write a commented configuration. Given a corpus, it runs as it is."""
    from smtflow.experiment.config.template import write_template

    print(write_template(folder, files or [], corpus_reading(encoding, False, languages, columns)))


@app.command()
def fetch(
    configuration: Annotated[Path | None, typer.Argument(metavar="[CONFIG]")] = None,
    only_list: Annotated[bool, typer.Option("--list", help="Only print each file's SHA-256 and address.")] = False,
    data: DataFolder = None,
    url: Annotated[str | None, typer.Option(help="Fetch this one file instead of a configuration's.")] = None,
    sha256: Annotated[str | None, typer.Option(help="The checksum of that file.")] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Copy that file here.")] = None,
) -> None:
    """Download an experiment's data into the cache, $SMTFLOW_DATA, where each file is named by its SHA-256."""
    from smtflow.experiment import downloads

    if configuration is None:
        if not (url and sha256 and output):
            raise InputError("name a configuration, or one file with --url, --sha256 and -o")
        downloads.copy_download(url, sha256.lower(), output)
        return

    from smtflow.experiment.config.loading import load_configuration
    from smtflow.experiment.opening import downloads_of, hub_models_of

    loaded = load_configuration(configuration, given(data_folder=data and str(data.absolute())))
    wanted = downloads_of(loaded)
    for checksum, address in wanted.items():
        if only_list:
            print(checksum, address)
        else:
            downloads.fetch(address, checksum)
    if not only_list:
        for model in hub_models_of(loaded):
            require_extra("encoder", f"the model '{model}'", "transformers")
            hub.fetch_model(hub.pinned(model))
        log.info("all %d files are in %s", len(wanted), downloads.data_cache())


@app.command()
def settings(
    configuration: Annotated[Path | None, typer.Argument(metavar="[CONFIG]")] = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Print every system of a configuration as it will run. Without CONFIG, list all settings."""
    from smtflow.core.files import write_text
    from smtflow.experiment.config.loading import load_configuration
    from smtflow.experiment.config.reference import json_schema, reference_page, resolved_systems

    if configuration is None:
        write_text(output, json_schema() if as_json else reference_page())
        return
    loaded = load_configuration(configuration)
    write_text(output, resolved_systems(loaded.experiment, as_json))
    for warning in loaded.warnings:
        log.warning("%s", warning)
