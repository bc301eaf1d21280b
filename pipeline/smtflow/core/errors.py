"""The two kinds of failure that users are told about, each in one line and without a traceback."""

import difflib
import importlib.util
from collections.abc import Iterable
from os import PathLike


class SmtflowError(Exception):
    """A run that failed. The message names the cause and, where there is one, the remedy."""

    exit_status = 1


class InputError(SmtflowError):
    """Wrong use or wrong input. The message has the form `FILE, line N: what is wrong; what to do`."""

    exit_status = 2

    def __init__(self, message: str, path: str | PathLike[str] | None = None, line: int | None = None) -> None:
        place = [] if path is None else ["standard input" if str(path) == "-" else str(path)]
        if line is not None:
            place.append(f"line {line}")
        super().__init__(f"{', '.join(place)}: {message}" if place else message)


def suggest(name: str, choices: Iterable[str]) -> str:
    """The remedy for a name that isn't among `choices`: the nearest one, or else all of them."""
    valid = sorted(choices)
    nearest = difflib.get_close_matches(name, valid, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(valid)}"


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Refuse `purpose`, with the install command, unless all of the extra's `modules` can be imported."""
    # Stop at the first, since looking for a module inside a missing package is an error.
    if missing := next((module for module in modules if importlib.util.find_spec(module) is None), None):
        command = f"pip install '.[{extra}]'"
        raise InputError(f"{purpose} needs {missing}; install it with {command} in a clone of smtflow")
