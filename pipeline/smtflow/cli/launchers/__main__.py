"""What a launcher runs: `python -m smtflow.cli.launchers NAME ARGUMENTS…`."""

import importlib
import signal
import sys


def main() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C while importing would print a traceback

    from smtflow.cli.launchers.compat import LAUNCHERS
    from smtflow.cli.main import run_program

    name, *arguments = sys.argv[1:]
    run_program(lambda: importlib.import_module(LAUNCHERS[name]).main(arguments), name)


if __name__ == "__main__":
    main()
