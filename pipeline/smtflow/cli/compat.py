"""`smtflow compat`: launchers that stand in for other toolkits' programs."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from smtflow.core.errors import InputError
from smtflow.core.files import atomic_path
from smtflow.core.progress import log

app = typer.Typer()

LAUNCHERS = {
    "GIZA++": "smtflow.cli.launchers.giza",
    "mkcls": "smtflow.cli.launchers.mkcls",
    "snt2cooc.out": "smtflow.cli.launchers.snt2cooc",
    "fast_align": "smtflow.cli.launchers.fast_align",
    "moses": "smtflow.cli.launchers.moses",
}
"""Each program's name, and the module whose `main(arguments)` takes that program's command line."""

_MARK = "# Written by `smtflow compat`."


@app.command()
def compat(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the launchers.")]) -> None:
    """Write launchers named GIZA++, mkcls, snt2cooc.out, fast_align and moses."""
    for name in LAUNCHERS:
        if _is_another_program(folder / name):
            raise InputError("exists and is not a launcher; remove it or choose another folder", folder / name)
    for name in LAUNCHERS:
        # -P keeps the caller's working folder off the import path.
        command = shlex.join([sys.executable, "-P", "-m", "smtflow.cli.launchers", name])
        with atomic_path(folder / name) as script:
            script.write_text(f'#!/bin/sh\n{_MARK}\nexec {command} "$@"\n', encoding="utf-8")
            script.chmod(0o755)
    log.info("wrote %s in %s", ", ".join(LAUNCHERS), folder)


def _is_another_program(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _MARK.encode() not in file.read(100)
