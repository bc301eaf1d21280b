"""`smtflow compat`: launchers that stand in for other toolkits' programs."""

import shlex
import sys
from importlib import resources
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
    "atools": "smtflow.cli.launchers.atools",
    "eflomal-align": "smtflow.cli.launchers.eflomal_align",
    "moses": "smtflow.cli.launchers.moses",
}
"""Each program's name, and the module whose `main(arguments)` takes that program's command line."""

_MARK = "# Written by `smtflow compat`."
# The first release had no stand-ins for these, so people may have put the originals beside its launchers.
_MAY_BE_KEPT = ("atools", "eflomal-align", "eflomal.py")


@app.command()
def compat(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the launchers.")]) -> None:
    """Write launchers named GIZA++, mkcls, snt2cooc.out, fast_align, atools, eflomal-align and moses."""
    files = {name: _launcher_script(name) for name in LAUNCHERS}
    module = resources.files("smtflow.cli.launchers").joinpath("eflomal_module.py").read_text("utf-8")
    files["eflomal.py"] = f"{_MARK}\n{module}"
    for name in [name for name in files if _is_another_program(folder / name)]:
        if name not in _MAY_BE_KEPT:
            raise InputError("exists and is not a launcher; remove it or choose another folder", folder / name)
        log.warning("%s exists and is not a launcher, so it is kept", folder / name)
        del files[name]
    for name, text in files.items():
        with atomic_path(folder / name) as file:
            file.write_text(text, encoding="utf-8")
            file.chmod(0o755 if name in LAUNCHERS else 0o644)
    log.info("wrote %s in %s", ", ".join(files), folder)


def _launcher_script(name: str) -> str:
    # -P keeps the caller's working folder off the import path.
    command = shlex.join([sys.executable, "-P", "-m", "smtflow.cli.launchers", name])
    return f'#!/bin/sh\n{_MARK}\nexec {command} "$@"\n'


def _is_another_program(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _MARK.encode() not in file.read(100)
