"""Stands in for fast_align: its flags and files, with smtflow's default aligner behind them.

Usage: fast_align -i FILE [-d -o -v] [-r] [-s] [-I N] [-q P] [-p TABLE [-t BEAM] | -f TABLE]

  -i  lines of `source ||| target`, or - for standard input
  -r  each source word gets at most one link, and not each target word
  -s  add ` ||| score` to each line: the pair's log likelihood ratio
  -I  the number of iterations, of which the first two train Model 1 (5)
  -q  the probability of NULL (0.15)
  -p  write `given generated log-probability` lines, and the whole aligner beside them as TABLE.smtflow
  -t  prune the table: with -4, the default, keep log probabilities down to 4 times that of a word's best
  -f  don't train: align with the aligner beside TABLE, and write `source ||| target ||| links ||| score`
  -d, -o, -v and -b are accepted and change nothing; so are -T and -m beside -f
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from smtflow.align.aligner import TrainedAligner, align_bitext
from smtflow.align.links import Links, format_links, write_links
from smtflow.align.settings import AlignSettings, Direction
from smtflow.align.streaming import write_translations
from smtflow.align.ttable.sparse_rows import row_of_entries
from smtflow.align.ttable.translation_table import PairValues
from smtflow.cli.launchers.getopt_flags import number_flag, openmp_threads, parse_getopt
from smtflow.cli.launchers.tokens import CorpusBuilder
from smtflow.cli.outputs import guarding
from smtflow.core.errors import InputError
from smtflow.core.progress import log
from smtflow.text.corpus import Bitext
from smtflow.text.formats.plain import Pairs, read_blocks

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
    flags = parse_getopt(arguments, _LONG_NAMES)
    if not arguments or "h" in flags:
        print(__doc__, end="")
        return
    if "i" not in flags:
        raise InputError("there is no input; give it as -i FILE")
    for flag in "aN" if "f" in flags else "aNTm":
        if flag in flags:
            raise InputError(f"-{flag} is not supported, since this aligner has no such parameter; leave it out")
    tables = [flags["p"], f"{flags['p']}.smtflow"] if "p" in flags and "f" not in flags else []
    with guarding(tables, [flags["i"]]):
        (_force_align if "f" in flags else _train)(flags, openmp_threads())


def _read_pairs(path: str) -> Iterator[Pairs]:
    """Split each line at its first `|||`, or else at its first tab. A line without either is an empty pair."""
    for block in read_blocks(path):
        pairs = Pairs([], [], block.first_line)
        for number, line in enumerate(block.lines(), block.first_line):
            source, separator, target = f" {line} ".replace("\t", " ").partition(" ||| ")
            if not separator:
                source, separator, target = line.partition("\t")
            if not separator and source.strip():
                problem = InputError("has no ' ||| ' between source and target; mend the line", path, number)
                log.warning("%s (read as an empty pair)", problem)
            pairs.source.append(source.strip(" ") if separator else "")
            pairs.target.append(target.strip(" "))
        yield pairs


def _bitext_of(blocks: Iterable[Pairs]) -> Bitext:
    source, target = CorpusBuilder(), CorpusBuilder()
    for pairs in blocks:
        source.add(pairs.source)
        target.add(pairs.target)
    return Bitext(source.corpus(), target.corpus())


def _train(flags: dict[str, str], threads: int | None) -> None:
    direction: Direction = "forward" if "r" in flags else "reverse"
    iterations, beam = number_flag(flags, "I", 5, 1, 999), number_flag(flags, "t", -4.0, -1e6, 0)
    first = min(_MODEL_1_ITERATIONS, iterations - 1)
    hmm = {"null_probability": number_flag(flags, "q", 0.0, 1e-6, 0.99)} if "q" in flags else {}
    values = {"schedule": f"ibm1:{first} hmm:{iterations - first}", "symmetrize": direction, "hmm": hmm}
    bitext = _bitext_of(_read_pairs(flags["i"]))
    if len(bitext.source) and not (bitext.source.lengths * bitext.target.lengths).any():
        raise InputError("holds no sentence pair; write each as `source ||| target`", flags["i"])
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
    for block in _read_pairs(flags["i"]):
        bitext = _bitext_of([block])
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
