"""Stands in for mkcls: puts the words of a tokenized text into classes.

Usage: mkcls [-cCLASSES] [-nRUNS] -pTEXT -VOUTPUT opt

  -c  the number of classes (100)
  -n  how many times to optimise, keeping the best result (1)
  -p  the text (train)
  -V  the file of classes to write, beside OUTPUT.cats
"""

import re

from smtflow.cli.outputs import guarding
from smtflow.core.errors import InputError

_MAX_RUNS = 1000
_CONTROL = re.compile("[\v\f\r]")  # a file of classes has no way to hold these in a word


def main(arguments: list[str]) -> None:
    if not arguments or {"-h", "--help"} & set(arguments):
        print(__doc__, end="")
        return
    values = {"-c": "100", "-n": "1", "-p": "train", "-V": "", "-v": ""}
    for argument in arguments:
        if argument[:2] in values:
            values[argument[:2]] = argument[2:]
        elif argument != "opt":
            raise InputError(f"'{argument}' is not supported; use -c, -n, -p and -V, each joined to its value, and opt")
    if not values["-V"]:
        raise InputError("there is no file to write; give it as -VOUTPUT")
    with guarding([values["-V"], values["-V"] + ".cats"], [values["-p"]]):
        _cluster(values)


def _cluster(values: dict[str, str]) -> None:
    from smtflow.align.io.giza import MAX_CLASSES, write_classes
    from smtflow.classes.exchange import word_classes
    from smtflow.cli.launchers.tokens import CorpusBuilder
    from smtflow.text.formats.plain import VERBATIM, read_blocks

    count, runs = _count("-c", values["-c"], MAX_CLASSES), _count("-n", values["-n"], _MAX_RUNS)
    builder = CorpusBuilder()
    for block in read_blocks(values["-p"], VERBATIM):
        builder.add(_CONTROL.sub(" ", block.text).split("\n")[:-1])
    corpus = builder.corpus()
    write_classes(values["-V"], corpus.vocabulary, word_classes(corpus, count, runs, threads=None), count)


def _count(flag: str, value: str, most: int) -> int:
    if not (value.isdecimal() and 1 <= int(value) <= most):
        raise InputError(f"{flag} cannot be '{value}'; join a number from 1 to {most} to it, as in {flag}2")
    return int(value)
