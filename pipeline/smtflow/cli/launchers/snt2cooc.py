"""Stands in for GIZA++'s snt2cooc.out: lists the words that share a sentence pair, on standard output.

Usage: snt2cooc.out SOURCE.vcb TARGET.vcb PAIRS.snt > PAIRS.cooc
"""

from smtflow.core.errors import InputError


def main(arguments: list[str]) -> None:
    if {"-h", "--help"} & set(arguments):
        print(__doc__, end="")
        return
    if len(arguments) != 3:
        raise InputError("give three files: SOURCE.vcb TARGET.vcb PAIRS.snt")

    from smtflow.align.io.giza import read_numbered, write_cooccurrences

    write_cooccurrences(None, read_numbered(*arguments))
