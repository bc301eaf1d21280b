"""Applying a trained aligner to files or pipes, a block at a time, and writing what it gives."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack

import numpy as np

from smtflow.align.links import format_links
from smtflow.align.method import Alignment
from smtflow.align.settings import Direction, oriented
from smtflow.align.trained_aligner import TrainedAligner
from smtflow.align.ttable.sparse_rows import row_of_entries
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.files import StrPath, open_output
from smtflow.core.progress import progress
from smtflow.core.threads import chunk_ranges
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.formats.pairs import Pairs

LEAST_LEXICON_PROBABILITY = 1e-3

_LINES_A_WRITE = 1 << 15


def align_blocks(
    aligner: TrainedAligner,
    blocks: Iterable[Pairs],
    threads: int | None = None,
    lines: range = range(sys.maxsize),
) -> Iterator[Alignment]:
    """The alignment of each block of `read_pairs`, or of its part within `lines`, counted from 0.

    A pair's result depends on no other pair, so any shards of a corpus join up to the result for all of it.
    """
    with progress("aligning") as advance:
        for block in blocks:
            skipped = block.first_line - 1
            wanted = slice(max(lines.start - skipped, 0), max(lines.stop - skipped, 0))
            if sources := block.source[wanted]:
                bitext = Bitext(Corpus.from_lines(sources), Corpus.from_lines(block.target[wanted]))
                yield aligner.align_bitext(bitext, threads, block.first_line + wanted.start)
                advance(len(sources))
            if skipped + len(block.source) >= lines.stop:
                return


def write_aligned(
    blocks: Iterable[Alignment],
    links: StrPath | None,
    scores: StrPath | None = None,
    forward: StrPath | None = None,
    reverse: StrPath | None = None,
) -> None:
    """Write the links, to standard output for `None`, and whatever else has a path.

    Each block is flushed, the links last, so that a pipe gets its answer at once.
    """
    optional = {"scores": scores, "forward": forward, "reverse": reverse}
    paths = {part: path for part, path in optional.items() if path is not None} | {"links": links}
    with ExitStack() as stack:
        files = {part: stack.enter_context(open_output(path)) for part, path in paths.items()}
        for alignment in blocks:
            for part, file in files.items():
                format_lines = _format_scores if part == "scores" else format_links
                file.writelines(format_lines(getattr(alignment, part)))
                file.flush()


def _format_scores(scores: np.ndarray) -> Iterator[bytes]:
    for first, end in chunk_ranges(len(scores), _LINES_A_WRITE):
        yield ("%.4f\t%.4f\n" * (end - first) % tuple(scores[first:end].ravel().tolist())).encode()


def write_lexicon(path: StrPath, aligner: TrainedAligner) -> None:
    """Lines of `target source p(target | source)`, as in Marian's shortlists; a source word's likeliest come first."""
    table = aligner.linker.translations("reverse").above(LEAST_LEXICON_PROBABILITY)
    write_translations(path, aligner, "reverse", table, "{generated} {given} {value:.6f}\n")


def write_translations(
    path: StrPath, aligner: TrainedAligner, direction: Direction, table: PairValues, line: str
) -> None:
    """`line` for each entry of `table`, with its `given` and `generated` word and its `value`."""
    generated_words, given_words = (vocabulary.words for vocabulary in oriented(aligner.vocabularies, direction))
    givens = row_of_entries(table.rows)
    order = np.lexsort((-table.values, givens))
    with open_output(path) as output:
        for first, end in chunk_ranges(len(order), _LINES_A_WRITE):
            columns = (column[order[first:end]].tolist() for column in (givens, table.rows.words, table.values))
            lines = (
                line.format(given=given_words[given], generated=generated_words[generated], value=value)
                for given, generated, value in zip(*columns, strict=True)
            )
            output.write("".join(lines).encode())
