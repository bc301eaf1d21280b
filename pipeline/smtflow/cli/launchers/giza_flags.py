"""GIZA++'s flags and configuration files, and the alignment settings that they amount to."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field

from smtflow.align.settings import MAX_LENGTH, AlignSettings
from smtflow.core.errors import InputError, suggest
from smtflow.core.settings import Settings, parse_settings

_Iterations = Annotated[int, Field(ge=0, le=999)]


class GizaOptions(Settings):
    """The flags that are supported, under their short names and with GIZA++'s defaults."""

    s: str
    t: str
    c: str
    o: str = "giza"
    outputpath: str = ""
    sourcevocabularyclasses: str = ""
    targetvocabularyclasses: str = ""
    m1: _Iterations = 5
    m2: _Iterations = 0
    mh: _Iterations = 5
    m3: _Iterations = 5
    m4: _Iterations = 5
    emprobforempty: float = Field(0.4, ge=1e-5, le=1)
    emalsmooth: float = Field(0.2, ge=1e-3, le=1)
    p0: float = Field(-1, lt=1)
    nsmooth: float = Field(64, ge=0)
    model4smoothfactor: float = Field(0.2, ge=1e-3, le=1)
    countcutoffal: float = Field(1e-3, ge=0, le=1)
    nodumps: bool = False
    ncpus: int = Field(0, ge=0)
    l0alpha: float | None = None
    l0beta: float | None = None
    l0solver: Literal["tangent", "gradient"] | None = None

    def align_settings(self, longest: int) -> AlignSettings:
        given = {"alpha": self.l0alpha, "beta": self.l0beta, "solver": self.l0solver}
        prior = {name: value for name, value in given.items() if value is not None}
        l0, plain = ("-l0", min(self.m1, 1)) if prior else ("", 0)
        early = f"ibm1:{plain} ibm1{l0}:{self.m1 - plain} ibm2{l0}:{self.m2} hmm{l0}:{self.mh}"
        values: dict[str, Any] = {
            "preset": "giza",
            "schedule": f"{early} ibm3:{self.m3} ibm4:{self.m4}",
            "symmetrize": "forward",
            "l0": prior,
            "hmm": {"null_probability": self.emprobforempty / (1 + self.emprobforempty), "smoothing": self.emalsmooth},
            "fertility": {
                "p0": None if self.p0 < 0 else self.p0,
                "smoothing": self.nsmooth,
                "jump_smoothing": self.model4smoothfactor,
                "cutoff": self.countcutoffal,
            },
            "word_classes": 1,  # they come from files
            "max_length": min(longest, MAX_LENGTH),
        }
        return parse_settings(AlignSettings, values)


_SYNONYMS = {
    "sourcevocabularyfile": "s",
    "targetvocabularyfile": "t",
    "corpusfile": "c",
    "outputfileprefix": "o",
    "hmmiterations": "mh",
    "numberofiterationsforhmmalignmentmodel": "mh",
    "countincreasecutoffal": "countcutoffal",
    "nofiledumpsyn": "nodumps",
    **{f"model{model}iterations": f"m{model}" for model in range(1, 7)},
    **{f"noiterationsmodel{model}": f"m{model}" for model in range(1, 7)},
}
# Logs, dumps of earlier iterations, the list of pairs (which is found again), and settings of what is never run.
_IGNORED = re.compile(
    r"coocurrencefile|l|log|logfile|v|verbose|verbosesentence|onlyaldumps|\w+dumpfrequency|t[123h]|t345|t2to3"
    r"|depm5|m5p0|model5smoothfactor|peggedcutoff|manlex\w+|countoutputprefix|dumpcountusingwordstring"
)
_OFF = re.compile(
    r"m[56]|p|pegging|dopeggingyn|d|dictionary|tc|testcorpusfile|restart|previous\w+|readtableprefix|dumpcount"
    r"|nbestalignments|compactalignmentformat|deficientdistortionforemptyword|model23smoothfactor|nsmoothgeneral"
    r"|adbackoff"
)
_DEFAULT_ONLY = {
    "compactadtable": 1,
    "depm4": 76,
    "emalignmentdependencies": 2,
    "emsmoothhmm": 2,
    "maxfertility": 10,
    **dict.fromkeys(("ml", "maxsentencelength"), 101),
    **dict.fromkeys(("countcutoff", "countincreasecutoff"), 1e-6),
    **dict.fromkeys(("mincountincrease", "probcutoff", "probsmooth"), 1e-7),
}


def parse_flags(arguments: list[str]) -> GizaOptions:
    """As in GIZA++, names ignore case and punctuation, and flags override the configuration file."""
    values = {}
    for spelt, value in _assignments(arguments):
        name = re.sub("[^a-z0-9]", "", spelt.lower())
        name = _SYNONYMS.get(name, name)
        if name in GizaOptions.model_fields:
            values[name] = value
        elif name in _DEFAULT_ONLY or _OFF.fullmatch(name):
            if _as_number(value or "0") != _DEFAULT_ONLY.get(name, 0):
                raise InputError(f"-{spelt} {value} is not supported; leave it out")
        elif not _IGNORED.fullmatch(name):
            raise InputError(f"-{spelt} is not supported; {suggest(name, GizaOptions.model_fields)}")
    if missing := [f"-{name}" for name in "stc" if not values.get(name)]:
        raise InputError(f"{' and '.join(missing)} must be given: -s SOURCE.vcb -t TARGET.vcb -c PAIRS.snt")
    return parse_settings(GizaOptions, values)


def _assignments(arguments: list[str]) -> list[tuple[str, str]]:
    """Each name with its value. A flag without one is switched on."""
    assignments, rest = [], list(arguments)
    if rest and not _is_flag(rest[0]):
        from smtflow.text.formats.plain import VERBATIM, read_lines

        lines = (re.sub(r"(^|\s)//.*", "", line).split(maxsplit=1) for line in read_lines(rest.pop(0), VERBATIM))
        assignments = [(name, "".join(value).strip()) for name, *value in filter(None, lines)]
    while rest:
        if not _is_flag(flag := rest.pop(0)):
            raise InputError(f"'{flag}' follows no flag; write each as -NAME VALUE")
        assignments.append((flag.lstrip("-"), rest.pop(0) if rest and not _is_flag(rest[0]) else "1"))
    return assignments


def _is_flag(argument: str) -> bool:
    return bool(re.match("--?[A-Za-z]", argument))


def _as_number(value: str) -> float | None:
    try:
        return float(value)
    except ValueError:
        return None
