"""Stands in for GIZA++: trains one direction, and writes PREFIX.A3.final and PREFIX.t3.final.

Usage: GIZA++ [CONFIG] -s SOURCE.vcb -t TARGET.vcb -c PAIRS.snt -o PREFIX [-FLAG VALUE …]

  -m1 -m2 -mh -m3 -m4     iterations of Models 1 and 2, the HMM, and Models 3 and 4 (5 0 5 5 5)
  -emprobforempty -emalsmooth                  the HMM (0.4 0.2)
  -p0 -nsmooth -model4smoothfactor             Models 3 and 4 (-1 for learnt, 64, 0.2)
  -countcutoffal                               the least likely neighbour that Model 4 counts (0.001)
  -sourcevocabularyclasses -targetvocabularyclasses   (each vocabulary's name with .classes)
  -outputpath             a folder for PREFIX
  -nodumps 1              write only the alignments
  -ncpus                  threads (all cores)
  -l0alpha -l0beta -l0solver    any of these adds the ℓ0 prior to Models 1 and 2 and the HMM (10 0.05 tangent)
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from smtflow.align.settings import MAX_LENGTH, AlignSettings
from smtflow.cli.outputs import guarding
from smtflow.core.errors import InputError, suggest
from smtflow.core.progress import log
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


if TYPE_CHECKING:
    import numpy as np

    from smtflow.text.corpus import Corpus

_MISSING_CLASSES = 50
_LEAST_PROBABILITY = 1e-7  # GIZA++'s -probcutoff


def main(arguments: list[str]) -> None:
    if not arguments or {"-h", "--help"} & set(arguments):
        print(__doc__, end="")
        return
    options = parse_flags(arguments)
    outputs = [_output(options, table) for table in ("A" if options.nodumps else "At")]
    with guarding(outputs, [options.s, options.t, options.c, None if _is_flag(arguments[0]) else arguments[0]]):
        _align(options)


def _align(options: GizaOptions) -> None:
    from smtflow.align.aligner import align_bitext
    from smtflow.align.io.a3 import write_a3
    from smtflow.align.io.giza import read_numbered, write_t_table

    numbered = read_numbered(options.s, options.t, options.c)
    bitext = numbered.bitext
    settings = options.align_settings(longest=int(max(side.lengths.max(initial=1) for side in bitext)))
    classes = None
    if options.mh or options.m4:
        classes = (
            _classes(options.targetvocabularyclasses or f"{options.t}.classes", bitext.source),
            _classes(options.sourcevocabularyclasses or f"{options.s}.classes", bitext.target),
        )
    aligned = align_bitext(bitext, settings, options.ncpus or None, classes=classes)
    if not options.nodumps:
        translations = aligned.aligner.linker.translations("forward").above(_LEAST_PROBABILITY)
        write_t_table(_output(options, "t"), numbered, translations)
    write_a3(_output(options, "A"), bitext, aligned.forward, aligned.scores[:, 0] * bitext.source.lengths)


def _classes(path: str, corpus: "Corpus") -> "np.ndarray":
    from smtflow.align.io.giza import read_classes
    from smtflow.classes.exchange import word_classes

    if Path(path).exists():
        return read_classes(path, corpus.vocabulary)
    log.warning("%s is missing, so %d word classes are made now", path, _MISSING_CLASSES)
    return word_classes(corpus, _MISSING_CLASSES)


def _output(options: GizaOptions, table: str) -> Path:
    """GIZA++'s name for a table of the last iteration."""
    if options.m3 or options.m4:
        ending = "3.final"
    else:
        ending = f"hmm.{options.mh}" if options.mh else f"2.{options.m2}" if options.m2 else f"1.{options.m1}"
    return Path(options.outputpath) / f"{options.o}.{table}{ending}"
