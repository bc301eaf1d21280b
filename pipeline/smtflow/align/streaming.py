"""Applying a trained aligner to files or pipes, a block at a time, and writing what it gives."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.align.aligner import TrainedAligner, warn_if_unsegmented
from smtflow.align.applications.viewer import AlignmentPage
from smtflow.align.links import Links, format_links, links_from_pairs
from smtflow.align.method import Alignment
from smtflow.align.settings import Direction, oriented
from smtflow.align.ttable.sparse_rows import row_of_entries
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.files import StrPath, open_output
from smtflow.core.progress import progress
from smtflow.core.resources import chunk_ranges
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.formats.plain import Pairs

LEAST_LEXICON_PROBABILITY = 1e-3

_LINES_A_WRITE = 1 << 15
_CELLS_IN_PART = 1 << 26


class AlignedBlock(NamedTuple):
    bitext: Bitext
    alignment: Alignment
    written: Pairs | None = None
    """The lines before they were tokenized."""


class AlignmentFiles(NamedTuple):
    """Where to write. None is standard output for `links`, and leaves any of the others out."""

    forward: StrPath | None = None
    reverse: StrPath | None = None
    scores: StrPath | None = None
    probabilities: StrPath | None = None
    tokens: StrPath | None = None
    word_links: StrPath | None = None
    links: StrPath | None = None


def align_blocks(
    aligner: TrainedAligner,
    blocks: Iterable[Pairs],
    threads: int | None = None,
    lines: range = range(sys.maxsize),
) -> Iterator[AlignedBlock]:
    """Align each block of `read_pairs`, or its part within `lines`, which count from 0.

    A pair's result depends on no other pair, so any shards of a corpus join up to the result for all of it.
    """
    with progress("aligning") as advance:
        for block in blocks:
            skipped = block.first_line - 1
            wanted = slice(max(lines.start - skipped, 0), max(lines.stop - skipped, 0))
            pairs = Pairs(block.source[wanted], block.target[wanted], block.first_line + wanted.start)
            if pairs.source:
                tokenized = aligner.tokenization.apply(pairs) if aligner.tokenization else pairs
                bitext = Bitext(Corpus.from_lines(tokenized.source), Corpus.from_lines(tokenized.target))
                if pairs.first_line == 1 and not aligner.tokenization:
                    warn_if_unsegmented(bitext, "segment it like the training text, or train with --tokenize")
                yield AlignedBlock(bitext, aligner.align_bitext(bitext, threads, pairs.first_line), pairs)
                advance(len(pairs.source))
            if skipped + len(block.source) >= lines.stop:
                return


def align_in_parts(aligner: TrainedAligner, bitext: Bitext, threads: int | None) -> Iterator[AlignedBlock]:
    """Align a bitext that is in memory, without ever holding all of its links."""
    first_line = 1
    with progress("aligning", len(bitext.source)) as advance:
        for part in [bitext] if aligner.settings.abilities.takes_all_pairs else bitext.parts(_CELLS_IN_PART):
            yield AlignedBlock(part, aligner.align_bitext(part, threads, first_line))
            first_line += len(part.source)
            advance(len(part.source))


def write_aligned(blocks: Iterable[AlignedBlock], paths: AlignmentFiles, html: StrPath | None = None) -> None:
    """Each block is flushed, its links last, so that a pipe gets its answer at once. `html` is written at the end."""
    wanted = {part: path for part, path in paths._asdict().items() if path is not None or part == "links"}
    page = AlignmentPage(Path(html).stem) if html else None
    with ExitStack() as stack:
        files = {part: stack.enter_context(open_output(path)) for part, path in wanted.items()}
        for block in blocks:
            for part, file in files.items():
                file.writelines(_format(part, block))
                file.flush()
            if page is not None:
                page.add(block.bitext, block.alignment.links, block.alignment.probabilities)
    if page is not None:
        page.write(html)


def _format(part: str, block: AlignedBlock) -> Iterator[bytes]:
    if part == "tokens":
        return _format_tokens(block.bitext)
    if part == "word_links":
        return format_links(_word_links(block))
    if part == "probabilities":
        return _format_probabilities(block.alignment)
    return _format_scores(block.alignment.scores) if part == "scores" else format_links(getattr(block.alignment, part))


def _word_links(block: AlignedBlock) -> Links:
    """Two space-separated words of the written lines are linked if any of their tokens are."""
    assert block.written is not None
    sentences = []
    for pair, lines in enumerate(zip(block.written.source, block.written.target, strict=True)):
        source, target = map(_word_of_each, (corpus.words_of(pair) for corpus in block.bitext), lines)
        sentences.append({(source[i], target[j]) for i, j in block.alignment.links.pairs_of(pair)})
    return links_from_pairs(sentences)


def _word_of_each(tokens: list[str], line: str) -> list[int]:
    """Tokenizing adds spaces and drops invisible characters, so a token's characters follow each other in the line."""
    words = enumerate(filter(None, line.split(" ")))
    characters = ((number, character) for number, word in words for character in word)
    return [min(next(number for number, found in characters if found == own) for own in token) for token in tokens]


def _format_tokens(bitext: Bitext) -> Iterator[bytes]:
    for pair in range(len(bitext.source)):
        yield (" ||| ".join(" ".join(corpus.words_of(pair)) for corpus in bitext) + "\n").encode()


def _format_probabilities(alignment: Alignment) -> Iterator[bytes]:
    assert alignment.probabilities is not None
    offsets = alignment.links.offsets
    for first, end in chunk_ranges(len(offsets) - 1, _LINES_A_WRITE):
        template = "".join(" ".join(["%.3f"] * count) + "\n" for count in np.diff(offsets[first : end + 1]).tolist())
        yield (template % tuple(alignment.probabilities[offsets[first] : offsets[end]].tolist())).encode()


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
