"""What a launcher runs: `python -m smtflow.cli.launchers NAME ARGUMENTS…`."""

import importlib
import sys

from smtflow.cli.compat import LAUNCHERS
from smtflow.cli.main import run_program

if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    run_program(lambda: importlib.import_module(LAUNCHERS[name]).main(arguments), name)
