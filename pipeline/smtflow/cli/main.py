"""The `smtflow` command: gathers each stage's subcommands, and turns a failure into one line and an exit status."""

import atexit
import errno
import gc
import importlib
import io
import os
import signal
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from types import FrameType
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from smtflow import __version__
from smtflow.cli.outputs import guarded
from smtflow.core.errors import SmtflowError
from smtflow.core.progress import show_messages

_COMMAND_MODULES = (
    *("experiment", "system", "corpus", "text", "align", "links", "lm", "extract"),
    *("trees", "score", "tag", "launchers.compat", "workflow"),
)
_HELP_SECTIONS = {
    "Start here": "init run align translate score serve export",
    "Experiments": "fetch report settings",
    "Text": "corpus clean tokenize detokenize trees parse train-parser",
    "Links": "symmetrize score-align view-links lexicon similarity neighbours",
    "Models": "lm class-lm neural-lm convert-lm perplexity extract extract-trees",
    "Moses and others": "decode tune compat tag",
}
_OTHER_COMMANDS = "Steps of the workflow"
_CLOSED_PIPE_STATUS = 141  # as a shell reports death by SIGPIPE, which Windows lacks
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


class _CommandsInSections(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """List the commands by their use, each with the whole first sentence of its help."""
        sections = {title: names.split() for title, names in _HELP_SECTIONS.items()}
        listed = {name for names in sections.values() for name in names}
        sections[_OTHER_COMMANDS] = [name for name in self.commands if name not in listed]
        summaries = {name: command.get_short_help_str(sys.maxsize) for name, command in self.commands.items()}
        width = max(map(len, summaries))
        for title, names in sections.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summaries[name]) for name in names if name in summaries])


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"smtflow {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Statistical machine translation, from raw parallel text to a significance table."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=_CommandsInSections,
        callback=_options,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for module in _COMMAND_MODULES:
        app.add_typer(guarded(importlib.import_module(f"smtflow.cli.{module}").app))
    return app


def run_program(program: Callable[[], int | None], name: str = "smtflow") -> NoReturn:
    """Run `program` and exit: with 2 for wrong use or input, 1 for a failed run, and never with their traceback."""
    _write_utf8()
    show_messages()
    _spare_the_collector()
    try:
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, _interrupt)
        status = program() or 0
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        status = _CLOSED_PIPE_STATUS
    except (KeyboardInterrupt, typer.Abort):
        status = 128 + signal.SIGINT
    except SmtflowError as error:
        status = _fail(name, str(error), error.exit_status)
    except typer.TyperException as error:
        status = _fail(name, f"{error.format_message()} (see --help)", 2)
    except MemoryError:
        status = _fail(name, "out of memory; lower the memory budget or use a larger machine", 1)
    except OSError as error:
        reason = "the disk is full; make room and run again" if error.errno == errno.ENOSPC else error.strerror
        status = _fail(name, ": ".join(str(part) for part in (error.filename, reason or error) if part), 1)
    sys.exit(status)


def _write_utf8() -> None:
    """On Windows, output that goes to a pipe or a file would otherwise get the locale's code page and CR LF."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors, newline="\n")


def _spare_the_collector() -> None:
    """Imports make objects that never die. Walking them during start-up and at exit took a fifth of a short command."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def _interrupt(number: int, frame: FrameType | None) -> NoReturn:
    """Clearing up waits for threads, and one may be waiting for input. A second Ctrl-C waits for nothing."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    raise KeyboardInterrupt


def _fail(name: str, message: str, status: int) -> int:
    printable = "".join(character if character.isprintable() else " " for character in message)
    print(f"{name}: error: {printable}", file=sys.stderr)
    return status


def _as_step() -> AbstractContextManager:
    """A rule of the workflow names its step's folder. A program that the step starts is no step."""
    if folder := os.environ.pop("SMTFLOW_STEP", None):
        from smtflow.experiment.runtime.step_record import recorded_step

        return recorded_step(Path(folder))
    return nullcontext()


def _dispatch() -> int | None:
    try:
        with _as_step():
            return build_app()(sys.argv[1:] or ["--help"], prog_name="smtflow", standalone_mode=False)
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # which Typer reports as a failed run
            raise stop.__context__ from None
        raise


def run_command() -> NoReturn:
    run_program(_dispatch)
