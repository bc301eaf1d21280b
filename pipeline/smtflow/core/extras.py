"""Optional extras: large libraries that only some users need."""

import importlib.util

from smtflow.core.errors import InputError


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Refuse `purpose`, with the install command, unless all of the extra's `modules` can be imported."""
    if missing := [module for module in modules if importlib.util.find_spec(module) is None]:
        command = f"pip install '.[{extra}]'"
        raise InputError(f"{purpose} needs {missing[0]}; install it with {command} in a clone of smtflow")
