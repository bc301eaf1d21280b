"""Moses's parameters. Each is a section of `moses.ini` and also a command-line flag, which overrides the section."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from smtflow.core.errors import InputError, suggest
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.text.formats.plain import VERBATIM, read_lines

STACK_SEARCH, CUBE_PRUNING, CHART_SEARCH = "0", "1", "3"

SEARCH_FIELDS = {
    "distortion-limit": "distortion_limit",
    "stack": "stack_size",
    "cube-pruning-pop-limit": "pop_limit",
    "beam-threshold": "beam_threshold",
    "max-phrase-length": "max_phrase_length",
    "drop-unknown": "drop_unknown",
    "max-vacancies": "max_vacancies",
    "max-vacancy-distance": "max_vacancy_distance",
}
"""The parameters that are fields of SearchSettings. Moses lacks the last two."""

ONLY_VALUES = {
    "input-factors": ("0",),
    "output-factors": ("0",),
    "inputtype": ("0", "3"),
    "search-algorithm": (STACK_SEARCH, CUBE_PRUNING, CHART_SEARCH),
    "non-terminals": ("X",),
    "xml-input": ("pass-through", "ignore", "exclusive", "inclusive", "constraint"),
    "labeled-n-best-list": ("true", "1"),
    "cube-pruning-diversity": ("0",),
    "stack-diversity": ("0",),
}
"""Parameters of which only these values are supported."""

_MODEL = ("feature", "weight", "weight-overwrite", "mapping", "max-chart-span")
_RUN = ("config", "input-file", "threads", "verbose", "show-weights", "n-best-list", "output", "moses-program")
_READING = ("encoding", "no-normalize")
_LINKS = ("print-alignment-info", "print-alignment-info-in-n-best", "alignment-output-file")
_TRACES = ("report-segmentation", "output-unknowns", "mark-unknown", "unknown-word-prefix", "unknown-word-suffix")
_WITHOUT_EFFECT = ("description", "no-cache", "n-best-factor", "text-type", "cube-pruning-deterministic-search")
_SUPPORTED = {*SEARCH_FIELDS, *ONLY_VALUES, *_MODEL, *_RUN, *_READING, *_LINKS, *_TRACES, *_WITHOUT_EFFECT}
_ABBREVIATIONS = {
    "f": "config",
    "i": "input-file",
    "o": "output",
    "v": "verbose",
    "th": "threads",
    "s": "stack",
    "t": "report-segmentation",
    "mu": "mark-unknown",
    "b": "beam-threshold",
    "dl": "distortion-limit",
    "du": "drop-unknown",
    "moses": "moses-program",
    "xi": "xml-input",
    "sd": "stack-diversity",
    "cbp": "cube-pruning-pop-limit",
    "cbd": "cube-pruning-diversity",
    "cbds": "cube-pruning-deterministic-search",
}
_OLD_FORMAT = ("ttable-file", "lmodel-file", "distortion-file")
_SWITCH_VALUES = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
# As in Moses, # starts a comment anywhere in a line. A model's path is the exception, since it may hold one.
_BEFORE_COMMENT = re.compile(r"""(?:path=(?:'[^']*'|"'")+|path=\S*|[^#])*""")


class ParameterValue(NamedTuple):
    """A line of a section or a value of a flag, and where it came from."""

    text: str
    path: StrPath | None = None
    line: int | None = None

    def error(self, message: str) -> InputError:
        return InputError(message, self.path, self.line)


Parameters = dict[str, list[ParameterValue]]
"""The values of each parameter, by its full name."""


def read_parameters(path: StrPath) -> Parameters:
    """The sections of a `moses.ini`, without `[moses-program]`: a stored file never chooses what is executed."""
    parameters: Parameters = {}
    section = None
    for number, line in enumerate(read_lines(path, VERBATIM), 1):
        entry = ParameterValue(_BEFORE_COMMENT.findall(line)[0].strip(), path, number)
        if not entry.text:
            continue
        if entry.text.startswith("[") and entry.text.endswith("]"):
            section = parameters.setdefault(_full_name(entry.text[1:-1].strip(), entry), [])
        elif section is None:
            raise entry.error("text before the first [section]; give a moses.ini")
        else:
            section.append(entry)
    if parameters.pop("moses-program", None) is not None:
        remedy = "smtflow's own decoder is used unless you give --moses PROGRAM"
        log.warning("%s: [moses-program] is ignored, since a stored file may not choose a program; %s", path, remedy)
    return parameters


def parse_flags(arguments: Sequence[str]) -> Parameters:
    """Flags as Moses takes them: one dash or two, each followed by any number of values."""
    parameters: Parameters = {}
    values = None
    for argument in arguments:
        if argument.startswith("-") and argument.lstrip("-")[:1].isalpha():
            name, *attached = argument.lstrip("-").split("=", 1)
            values = parameters[_full_name(name, ParameterValue(argument))] = [
                ParameterValue(value) for value in attached
            ]
        elif values is None:
            raise InputError(f"'{argument}' follows no flag; name the configuration with -f")
        else:
            values.append(ParameterValue(argument))
    return parameters


def single_value(parameters: Parameters, name: str) -> ParameterValue | None:
    """The value of a parameter that takes one, if it is given."""
    if name not in parameters:
        return None
    if len(entries := parameters[name]) != 1:
        raise (entries[1] if entries else ParameterValue("")).error(f"{name} has {len(entries)} values; give it one")
    return entries[0]


def is_switched_on(parameters: Parameters, name: str) -> bool:
    """The value of a parameter that is true when it stands alone."""
    if not parameters.get(name) or (entry := single_value(parameters, name)) is None:
        return name in parameters
    return parse_switch(entry.text, name, entry)


def parse_switch(text: str, name: str, entry: ParameterValue) -> bool:
    if text.lower() not in _SWITCH_VALUES:
        raise entry.error(f"{name} cannot be '{text}'; write true or false")
    return _SWITCH_VALUES[text.lower()]


def parse_count(text: str, name: str, entry: ParameterValue, lowest: int = 0, highest: int = 10**9) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 18 and lowest <= int(text) <= highest):
        raise entry.error(f"{name} cannot be '{text}'; give a whole number from {lowest} to {highest:,}")
    return int(text)


def _full_name(name: str, entry: ParameterValue) -> str:
    name = _ABBREVIATIONS.get(name, name)
    if name in _OLD_FORMAT:
        raise entry.error(f"[{name}] is from Moses 1.0; convert the file with Moses's convert-moses-ini-to-v2.perl")
    if name not in _SUPPORTED:
        nearest = suggest(name, _SUPPORTED)
        remedy = nearest if nearest.endswith("?") else "leave it out (smtflow decode --help lists what is)"
        raise entry.error(f"the parameter '{name}' is not supported; {remedy}")
    return name
