"""`smtflow decode`, which takes Moses's flags."""

import typer

from smtflow.cli.launchers.moses import HELP, run

app = typer.Typer()


# Typer would read `-threads` as `-t -h …`, so it is told of no short option and passes everything on.
@app.command(
    help=HELP,
    options_metavar="-f moses.ini [FLAGS] < IN > OUT",
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": ["--help"]},
)
def decode(context: typer.Context) -> None:
    run(context.args)
