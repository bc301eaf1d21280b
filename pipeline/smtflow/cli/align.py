"""The commands `align`, `symmetrize` and `score-align`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import (
    Assignments,
    Encoding,
    Json,
    MemoryMb,
    Normalize,
    Output,
    Threads,
    given,
    parse_assignments,
)
from smtflow.core.budget import DEFAULT_MEMORY_MB
from smtflow.core.errors import InputError, suggest

app = typer.Typer()

_PRESETS = "default, giza, ibm4, ibm4-l0, hmm, hmm-l0, ibm1, cla or heuristic"
_METHODS = "intersect, intersect-expand, union, grow, grow-diag, grow-diag-final or grow-diag-final-and"
_NEIGHBOURS = "Similar source words: a file from `smtflow similarity`, or text vectors. Implies --similarity."


@app.command()
def align(
    source: Annotated[Path, typer.Argument(help="Tokenized text; or both sides as 'src ||| trg', TSV or TMX; or -.")],
    target: Annotated[Path | None, typer.Argument(help="Its translation, line by line.")] = None,
    preset: Annotated[str | None, typer.Option(help=f"The aligner: {_PRESETS}.")] = None,
    output: Output = None,
    symmetrize: Annotated[
        str | None,
        typer.Option(help=f"posterior, {_METHODS}; or forward or reverse for one direction alone."),
    ] = None,
    save: Annotated[Path | None, typer.Option(help="Save the trained aligner here.")] = None,
    model: Annotated[Path | None, typer.Option(help="Use this saved aligner instead of training.")] = None,
    scores: Annotated[Path | None, typer.Option(help="Write each pair's score in each direction here.")] = None,
    lexicon: Annotated[Path | None, typer.Option(help="Write 'target source p(target|source)' lines here.")] = None,
    similarity: Annotated[
        bool, typer.Option("--similarity", help="Let similar words share their translations, which helps rare words.")
    ] = False,
    source_neighbours: Annotated[Path | None, typer.Option(help=_NEIGHBOURS)] = None,
    target_neighbours: Annotated[Path | None, typer.Option(help="The same for the target.")] = None,
    assignments: Assignments = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
    threads: Threads = None,
) -> None:
    """Align words: one line of source-target links, counted from 0, for each input line."""
    from smtflow.align.settings import AlignSettings
    from smtflow.core.settings import parse_settings

    overrides = parse_assignments(assignments) | given(preset=preset, symmetrize=symmetrize)
    if similarity or source_neighbours or target_neighbours:
        overrides.setdefault("similarity", True)
    if model is not None and save is not None:
        raise InputError("--model uses a saved aligner, so there is nothing to --save; give only one of them")
    settings = parse_settings(AlignSettings, overrides) if model is None else None
    if lexicon is not None and settings and settings.method == "separate" and "reverse" not in settings.directions:
        raise InputError("--lexicon needs the reverse direction; leave out --symmetrize forward")

    from smtflow.align.streaming import align_blocks, write_aligned, write_lexicon
    from smtflow.align.trained_aligner import TrainedAligner
    from smtflow.align.training import align_bitext
    from smtflow.text.corpus import read_bitext
    from smtflow.text.formats.pairs import read_pairs
    from smtflow.text.formats.plain import Reading

    reading = Reading(encoding, normalize)
    if model is not None:
        aligner = TrainedAligner.load(model).with_overrides(overrides)
        blocks = align_blocks(aligner, read_pairs(source, target, reading, lenient=True), threads)
    else:
        assert settings is not None
        bitext = read_bitext(source, target, reading, lenient=True)
        aligned = align_bitext(bitext, settings, threads, memory_mb, neighbours=(source_neighbours, target_neighbours))
        aligner, blocks = aligned.aligner, iter([(aligned.links, aligned.scores)])
    if save is not None:
        aligner.save(save)
    if lexicon is not None:
        write_lexicon(lexicon, aligner)
    write_aligned(blocks, output, scores)


@app.command("symmetrize")
def symmetrize_links(
    forward: Annotated[Path, typer.Argument(help="source-target links in which a source word has at most one.")],
    reverse: Annotated[Path, typer.Argument(help="source-target links in which a target word has at most one.")],
    method: Annotated[str, typer.Option(help=f"{_METHODS}.")] = "grow-diag-final-and",
    output: Output = None,
    threads: Threads = None,
) -> None:
    """Combine the links of two directions.

    The files may also be GIZA++'s SRC-TRG.A3.final and TRG-SRC.A3.final.
    """
    from typing import cast, get_args

    from smtflow.align.io.a3 import is_a3, read_a3
    from smtflow.align.links import read_links, write_links
    from smtflow.align.settings import Symmetrization
    from smtflow.align.symmetrize import symmetrize
    from smtflow.text.formats.pairs import require_equal_lengths

    if method not in get_args(Symmetrization):
        raise InputError(f"--method cannot be '{method}'; {suggest(method, get_args(Symmetrization))}")
    forward_links = read_a3(forward) if is_a3(forward) else read_links(forward)
    reverse_links = read_a3(reverse).swapped() if is_a3(reverse) else read_links(reverse)
    require_equal_lengths(forward, forward_links.sentence_count, reverse, reverse_links.sentence_count)
    write_links(output, symmetrize(forward_links, reverse_links, cast(Symmetrization, method), threads))


@app.command()
def score_align(
    gold: Annotated[Path, typer.Argument(help="Gold links for the first lines: i-j, i?j, ipj, i-j-P or NAACL's form.")],
    links: Annotated[Path, typer.Argument(help="The links to score, or -.")],
    one_based: Annotated[bool, typer.Option("--one-based", help="The gold positions count from 1.")] = False,
    swap: Annotated[bool, typer.Option("--swap", help="The gold links have the target first.")] = False,
    as_json: Json = False,
) -> None:
    """Precision, recall, F1 and alignment error rate against gold links, in percent."""
    from smtflow.metrics.alignment import score_link_file

    result = score_link_file(gold, links, one_based, swap)
    table = "precision {precision:.2f}  recall {recall:.2f}  F1 {f1:.2f}  AER {aer:.2f}".format(**result)
    print(json.dumps(result) if as_json else table)
