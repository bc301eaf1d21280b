"""`smtflow decode`, which takes Moses's flags, and `smtflow tune`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.launchers.moses import HELP, run
from smtflow.cli.options import (
    Assignments,
    Encoding,
    Normalize,
    Output,
    Plugins,
    Threads,
    Tokenized,
    given,
    parse_assignments,
)
from smtflow.cli.outputs import WORKS_IN, Writes, guarding
from smtflow.cli.system import MosesProgram, Trees
from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.system import names

app = typer.Typer()


# Typer would read `-threads` as `-t -h …`, so it is told of no short option and passes everything on.
@app.command(
    help=HELP,
    options_metavar="-f moses.ini [FLAGS] < IN > OUT",
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": ["--help"]},
)
def decode(context: typer.Context) -> None:
    run(context.args)


@app.command()
def tune(
    source: Annotated[Path, typer.Argument(metavar="DEV", help="The dev set: raw with --system, tokenized with -f.")],
    references: Annotated[list[Path], typer.Option("--ref", help="A reference in the same form; repeat for several.")],
    system: Annotated[Path | None, typer.Option(metavar="FOLDER", help="The system to tune; -o names another.")] = None,
    config: Annotated[Path | None, typer.Option("-f", "--config", help="Or a moses.ini with starting weights.")] = None,
    trees: Trees = None,
    tokenized: Tokenized = False,
    method: Annotated[str | None, typer.Option(help="expected, the default, mira or mert.")] = None,
    rounds: Annotated[int | None, typer.Option(help="The most rounds of fitting and decoding.")] = None,
    nbest: Annotated[int | None, typer.Option(help="Hypotheses for each sentence in each round.")] = None,
    restarts: Annotated[int | None, typer.Option(help="MERT's random starting points in each round.")] = None,
    seed: Annotated[int | None, typer.Option(help="Change it for an independent run.")] = None,
    assignments: Assignments = None,
    history: Annotated[
        Path | None, Writes(), typer.Option(help="Write each round's BLEU and weights here, as JSON.")
    ] = None,
    moses: MosesProgram = None,
    plugin: Plugins = None,
    output: Annotated[Output, WORKS_IN] = None,
    threads: Threads = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Fit a system's weights to a dev set, and write the system or its moses.ini with them."""
    from smtflow.core.settings import parse_settings
    from smtflow.system.tuning import DevSet, tune_config, tune_system
    from smtflow.tune.settings import TuneSettings

    options = given(method=method, rounds=rounds, nbest=nbest, restarts=restarts, seed=seed)
    settings = parse_settings(TuneSettings, parse_assignments(assignments) | options)
    dev = DevSet(source, references, trees, encoding, tokenized)
    if config is not None and system is None:
        if trees is not None:
            raise InputError("--trees goes with --system; with -f, give the trees themselves as DEV")
        with guarding([output]):
            record = tune_config(config, dev, settings, output, normalize=normalize, moses=moses, threads=threads)
    elif system is not None and config is None:
        if output is None:
            raise InputError("a tuned system is a folder; name it with -o")
        with guarding(output / name for name in names.SYSTEM):
            record = tune_system(system, dev, settings, output, moses=moses, threads=threads)
    else:
        raise InputError("name what to tune: either a system folder with --system, or a moses.ini with -f")
    if history is not None:
        write_text(history, json.dumps(record, indent=1) + "\n")
