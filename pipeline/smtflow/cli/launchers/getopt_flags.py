"""Flags in the style of GNU getopt, as fast_align, atools and eflomal-align take them."""

import getopt
import os
from typing import TypeVar

from smtflow.core.errors import InputError

Number = TypeVar("Number", int, float)


def parse_getopt(arguments: list[str], long_names: dict[str, str]) -> dict[str, str]:
    """The value of each flag that is given, by its key in `long_names`. A flag that takes no value has "".

    A key is the flag's letter, or a longer name if it has none. It ends in ":" if the flag takes a value.
    """
    letters = "".join(key for key in long_names if len(key.rstrip(":")) == 1)
    long_options = [name + "=" * key.endswith(":") for key, name in long_names.items()]
    try:
        given, rest = getopt.gnu_getopt(arguments, letters, long_options)
    except getopt.GetoptError as error:
        raise InputError(f"{error} (see --help)") from None
    if rest:
        raise InputError(f"'{rest[0]}' follows no flag; give the input as -i FILE")
    keys = {f"--{name}": key.rstrip(":") for key, name in long_names.items()}
    return {keys.get(flag, flag[1]): value for flag, value in given}


def number_flag(flags: dict[str, str], key: str, default: Number, low: float, high: float) -> Number:
    """A flag's value as a number of the default's type, from `low` to `high`."""
    try:
        if low <= (value := type(default)(flags.get(key, default))) <= high:
            return value
    except ValueError:
        pass
    dashes = "-" if len(key) == 1 else "--"
    raise InputError(f"{dashes}{key} cannot be '{flags[key]}'; give a number from {low} to {high}")


def openmp_threads() -> int | None:
    """These programs have no flag for threads, and follow OMP_NUM_THREADS."""
    cores = os.environ.get("OMP_NUM_THREADS", "")
    return int(cores) or None if cores.isdecimal() else None
