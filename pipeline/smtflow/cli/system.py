"""The commands that make and use a finished system."""

from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Encoding, Output, Threads

app = typer.Typer()

SystemFolder = Annotated[Path, typer.Argument(metavar="SYSTEM", help="DIR/systems/NAME of a run, or an export.")]


@app.command()
def translate(
    system: SystemFolder,
    text: Annotated[Path, typer.Argument(metavar="[TEXT]", help="Raw text, or a tree system's trees.")] = Path("-"),
    output: Output = None,
    threads: Threads = None,
    encoding: Encoding = None,
) -> None:
    """Translate raw text, from standard input by default, with a finished system."""
    from smtflow.system.stored import System

    System(system, threads).translate_file(text, output, encoding)


@app.command()
def export(
    system: SystemFolder,
    output: Annotated[Path, typer.Option("-o", "--output", help="A new folder.")],
) -> None:
    """Pack a system into a folder that works wherever it is moved."""
    from smtflow.system.stored import export_system

    export_system(system, output)
