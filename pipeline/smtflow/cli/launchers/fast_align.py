"""Stands in for fast_align: its flags and files, with smtflow's default aligner behind them.

Usage: fast_align -i FILE [-d -o -v] [-r] [-s] [-I N] [-q P] [-p TABLE [-t BEAM] | -f TABLE]

  -i  lines of `source ||| target`, or - for standard input
  -r  each source word gets at most one link, and not each target word
  -s  add ` ||| score` to each line: the pair's log likelihood ratio
  -I  the number of iterations, of which the first two train Model 1 (5)
  -q  the probability of NULL (0.15)
  -p  write `given generated log-probability` lines, and the whole aligner beside them as TABLE.smtflow
  -t  leave out entries below this many times minus the log of their word's likeliest (-4)
  -f  don't train: align with the aligner beside TABLE, and write `source ||| target ||| links ||| score`
  -d, -o, -v and -b are accepted and change nothing; so are -T and -m beside -f
"""

import getopt
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from smtflow.align.links import Links, format_links, write_links
from smtflow.align.settings import AlignSettings, Direction
from smtflow.align.streaming import write_translations
from smtflow.align.trained_aligner import TrainedAligner
from smtflow.align.training import align_bitext
from smtflow.align.ttable.sparse_rows import row_of_entries
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.errors import InputError
from smtflow.text.corpus import Bitext, Corpus, read_bitext
from smtflow.text.formats.pairs import read_pairs

_LONG_NAMES = {
    "i:": "input",
    "r": "reverse",
    "I:": "iterations",
    "d": "favor_diagonal",
    "f:": "force_align",
    "m:": "mean_srclen_multiplier",
    "t:": "beam_threshold",
    "q:": "p0",
    "T:": "diagonal_tension",
    "o": "optimize_tension",
    "v": "variational_bayes",
    "a:": "alpha",
    "N": "no_null_word",
    "p:": "conditional_probabilities",
    "b:": "thread_buffer_size",
    "s": "print_scores",
    "h": "help",
}
_MODEL_1_ITERATIONS = 2


def main(arguments: list[str]) -> None:
    flags = _parse(arguments)
    if not arguments or "h" in flags:
        print(__doc__, end="")
        return
    if "i" not in flags:
        raise InputError("there is no input; give it as -i FILE")
    for flag in "aN" if "f" in flags else "aNTm":
        if flag in flags:
            raise InputError(f"-{flag} is not supported, since this aligner has no such parameter; leave it out")
    cores = os.environ.get("OMP_NUM_THREADS", "")
    (_force_align if "f" in flags else _train)(flags, int(cores) if cores.isdecimal() else None)


def _parse(arguments: list[str]) -> dict[str, str]:
    """Each flag's value, by its letter."""
    long_options = [name + "=" * short.endswith(":") for short, name in _LONG_NAMES.items()]
    try:
        given, rest = getopt.gnu_getopt(arguments, "".join(_LONG_NAMES), long_options)
    except getopt.GetoptError as error:
        raise InputError(f"{error} (see --help)") from None
    if rest:
        raise InputError(f"'{rest[0]}' is not a flag; give the input as -i FILE")
    letters = {f"--{name}": short[0] for short, name in _LONG_NAMES.items()}
    return {letters.get(flag, flag[1]): value for flag, value in given}


def _number(flags: dict[str, str], flag: str, default: float, low: float, high: float) -> float:
    try:
        if low <= (value := type(default)(flags.get(flag, default))) <= high:
            return value
    except ValueError:
        pass
    raise InputError(f"-{flag} cannot be '{flags[flag]}'; give a number from {low} to {high}")


def _train(flags: dict[str, str], threads: int | None) -> None:

    direction: Direction = "forward" if "r" in flags else "reverse"
    iterations, beam = _number(flags, "I", 5, 1, 999), _number(flags, "t", -4.0, -1e6, 0)
    first = min(_MODEL_1_ITERATIONS, iterations - 1)
    hmm = {"null_probability": _number(flags, "q", 0.0, 1e-6, 0.99)} if "q" in flags else {}
    values = {"schedule": f"ibm1:{first} hmm:{iterations - first}", "symmetrize": direction, "hmm": hmm}
    bitext = read_bitext(flags["i"], lenient=True)
    aligned = align_bitext(bitext, AlignSettings.model_validate(values), threads)
    if "p" in flags:
        aligned.aligner.save(f"{flags['p']}.smtflow")
        table = _within_beam(aligned.aligner.linker.translations(direction), beam)
        write_translations(flags["p"], aligned.aligner, direction, table, "{given}\t{generated}\t{value:.6g}\n")
    if "s" in flags:
        print(*_scored_lines(aligned.links, aligned.scores, bitext, "r" in flags), sep="", end="")
    else:
        write_links(None, aligned.links)


def _force_align(flags: dict[str, str], threads: int | None) -> None:

    if not (model := Path(f"{flags['f']}.smtflow")).is_file():
        raise InputError(f"has no {model.name} beside it; write both with this launcher's -p", flags["f"])
    aligner = TrainedAligner.load(model).with_overrides({"symmetrize": "forward" if "r" in flags else "reverse"})
    for block in read_pairs(flags["i"], lenient=True):
        bitext = Bitext(Corpus.from_lines(block.source), Corpus.from_lines(block.target))
        aligned = aligner.align_bitext(bitext, threads, block.first_line)
        lines = zip(
            block.source, block.target, _scored_lines(aligned.links, aligned.scores, bitext, "r" in flags), strict=True
        )
        print("".join(map(" ||| ".join, lines)), end="", flush=True)


def _scored_lines(links: Links, scores: np.ndarray, bitext: Bitext, is_forward: bool) -> Iterator[str]:
    """fast_align's score is for the whole pair, not for each word."""
    totals = scores[:, 0 if is_forward else 1] * np.maximum(bitext[0 if is_forward else 1].lengths, 1)
    lines = (line for block in format_links(links) for line in block.decode().splitlines())
    return (f"{line} ||| {total:.6g}\n" for line, total in zip(lines, totals.tolist(), strict=True))


def _within_beam(table: PairValues, beam: float) -> PairValues:
    """The log probabilities that fast_align would keep."""
    given, logs = row_of_entries(table.rows), np.log(table.values)
    best = np.full(len(table.rows.offsets), -np.inf, np.float32)
    np.maximum.at(best, given, logs)
    return PairValues(table.rows, logs).where(logs >= np.minimum(-beam * best, best)[given])
