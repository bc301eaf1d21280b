"""Applying a trained aligner to files or pipes, a block at a time, and writing what it gives."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext

import numpy as np

from smtflow.align.aligner import TrainedAligner
from smtflow.align.links import Links, format_links
from smtflow.align.table import row_of_entries
from smtflow.core.files import StrPath, open_output
from smtflow.core.progress import progress
from smtflow.core.threads import chunk_ranges
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.pairs import Pairs

LEAST_LEXICON_PROBABILITY = 1e-3

_LINES_A_WRITE = 1 << 15


def align_blocks(
    aligner: TrainedAligner,
    blocks: Iterable[Pairs],
    threads: int | None = None,
    lines: range = range(sys.maxsize),
) -> Iterator[tuple[Links, np.ndarray]]:
    """The links and scores of each block of `read_pairs`, or of its part within `lines`, counted from 0.

    A pair's result depends on no other pair, so any shards of a corpus join up to the result for all of it.
    """
    with progress("aligning") as advance:
        for block in blocks:
            skipped = block.first_line - 1
            wanted = slice(max(lines.start - skipped, 0), max(lines.stop - skipped, 0))
            if sources := block.source[wanted]:
                bitext = Bitext(Corpus.from_lines(sources), Corpus.from_lines(block.target[wanted]))
                alignment = aligner.align_bitext(bitext, threads, block.first_line + wanted.start)
                yield alignment.links, alignment.scores
                advance(len(sources))
            if skipped + len(block.source) >= lines.stop:
                return


def write_aligned(
    blocks: Iterable[tuple[Links, np.ndarray]], links_path: StrPath | None, scores_path: StrPath | None = None
) -> None:
    """Write links, to standard output for `None`, and scores if asked. Each block is flushed, to answer a pipe."""
    with (
        open_output(links_path) as links_file,
        nullcontext() if scores_path is None else open_output(scores_path) as scores_file,
    ):
        for links, scores in blocks:
            if scores_file is not None:
                for first, end in chunk_ranges(len(scores), _LINES_A_WRITE):
                    template = "%.4f\t%.4f\n" * (end - first)
                    scores_file.write((template % tuple(scores[first:end].ravel().tolist())).encode())
                scores_file.flush()
            links_file.writelines(format_links(links))
            links_file.flush()


def write_lexicon(path: StrPath, aligner: TrainedAligner) -> None:
    """Lines of `target source p(target | source)`, as in Marian's shortlists; a source word's likeliest come first."""
    table = aligner.linker.translations("reverse").above(LEAST_LEXICON_PROBABILITY)
    source_words, target_words = (vocabulary.words for vocabulary in aligner.vocabularies)
    sources = row_of_entries(table.rows)
    order = np.lexsort((-table.values, sources))
    with open_output(path) as output:
        for first, end in chunk_ranges(len(order), _LINES_A_WRITE):
            columns = (column[order[first:end]].tolist() for column in (sources, table.rows.words, table.values))
            lines = (
                f"{target_words[target]} {source_words[source]} {probability:.6f}\n"
                for source, target, probability in zip(*columns, strict=True)
            )
            output.write("".join(lines).encode())
