"""`smtflow` and `python -m smtflow`."""

import signal


def main() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C while importing would print a traceback

    from smtflow.cli.main import run_command

    run_command()


if __name__ == "__main__":
    main()
