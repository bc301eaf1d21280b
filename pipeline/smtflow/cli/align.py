"""The commands that align words, and those that prepare, join or score alignments."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from smtflow.cli.corpus import Columns, Languages, corpus_reading, in_utf8
from smtflow.cli.options import (
    Assignments,
    Encoding,
    Json,
    MemoryMb,
    Normalize,
    Output,
    Plugins,
    ShardText,
    Statistics,
    Texts,
    Threads,
    given,
    parse_assignments,
    parse_shard,
)
from smtflow.cli.outputs import WORKS_IN, Writes
from smtflow.core.errors import InputError, suggest
from smtflow.core.progress import log
from smtflow.core.resources import DEFAULT_MEMORY_MB

if TYPE_CHECKING:
    from smtflow.align.aligner import Tokenization
    from smtflow.align.settings import AlignSettings
    from smtflow.text.corpus import Bitext
    from smtflow.text.formats.plain import Pairs, Reading

app = typer.Typer()

_PRESETS = "default, giza, ibm4, ibm4-l0, hmm, hmm-l0, ibm1, cla or heuristic"
_METHODS = "intersect, intersect-expand, refined, union, grow, grow-diag, grow-diag-final or grow-diag-final-and"
_NEIGHBOURS = "Similar source words: a file from `smtflow similarity`, or text vectors. Implies --similarity."
_ENCODER = "A pretrained Hugging Face encoder, or 'default', for much better links on a small corpus."
_GOLD = "Gold links for the first lines: i-j, i?j, ipj, i-j-P or NAACL's form."

Source = Annotated[Path, typer.Argument(help="The source text; or both sides as 'src ||| trg', a table, TMX…; or -.")]
Target = Annotated[Path | None, typer.Argument(help="Its translation, line by line.")]
SourceNeighbours = Annotated[Path | None, typer.Option(help=_NEIGHBOURS)]
TargetNeighbours = Annotated[Path | None, typer.Option(help="The same for the target.")]
OneBased = Annotated[bool, typer.Option("--one-based", help="The gold positions count from 1.")]
Swap = Annotated[bool, typer.Option("--swap", help="The gold links have the target first.")]


@app.command()
def align(
    source: Source,
    target: Target = None,
    preset: Annotated[str | None, typer.Option(help=f"The aligner: {_PRESETS}.")] = None,
    output: Output = None,
    symmetrize: Annotated[
        str | None,
        typer.Option(help=f"posterior, {_METHODS}; or forward or reverse for one direction alone."),
    ] = None,
    tokenize: Annotated[bool, typer.Option("--tokenize", help="The text is raw. See also --tokens.")] = False,
    languages: Languages = None,
    columns: Columns = None,
    encoder: Annotated[str | None, typer.Option(metavar="NAME|FOLDER", help=_ENCODER)] = None,
    dictionary: Annotated[Path | None, typer.Option(help="Known translations, as a word list or a table.")] = None,
    dictionary_encoding: Annotated[
        str | None, typer.Option(help="Its encoding if it isn't UTF-8; by default that of --encoding.")
    ] = None,
    gold: Annotated[Path | None, typer.Option(help="Learn from these gold links for the first lines.")] = None,
    one_based: OneBased = False,
    swap: Swap = False,
    save: Annotated[Path | None, Writes(), typer.Option(help="Save the trained aligner here.")] = None,
    model: Annotated[Path | None, typer.Option(help="Use this saved aligner instead of training.")] = None,
    forward: Annotated[Path | None, Writes(), typer.Option(help="Write the forward direction's links here.")] = None,
    reverse: Annotated[Path | None, Writes(), typer.Option(help="Write the reverse direction's links here.")] = None,
    tokens: Annotated[Path | None, Writes(), typer.Option(help="Write the tokens that links refer to here.")] = None,
    word_links: Annotated[
        Path | None, Writes(), typer.Option(help="Write links between the raw text's space-separated words here.")
    ] = None,
    probabilities: Annotated[Path | None, Writes(), typer.Option(help="Write each link's probability here.")] = None,
    html: Annotated[
        Path | None, Writes(), typer.Option(help="Write a page that shows the aligned sentences here.")
    ] = None,
    scores: Annotated[
        Path | None, Writes(), typer.Option(help="Write each pair's score in each direction here.")
    ] = None,
    lexicon: Annotated[
        Path | None, Writes(), typer.Option(help="Write 'target source p(target|source)' lines here.")
    ] = None,
    statistics: Statistics = None,
    similarity: Annotated[
        bool, typer.Option("--similarity", help="Let similar words share their translations, which helps rare words.")
    ] = False,
    source_neighbours: SourceNeighbours = None,
    target_neighbours: TargetNeighbours = None,
    plugin: Plugins = None,
    l0_from: Annotated[Path | None, typer.Option(help="Use the ℓ0 priors that `smtflow l0-grid` wrote here.")] = None,
    check: Annotated[bool, typer.Option(help="Warn of swapped sides and of lines that are out of step.")] = True,
    assignments: Assignments = None,
    shard: ShardText = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
    spill_folder: Annotated[
        Path | None, WORKS_IN, typer.Option(help="Where that data goes; by default, beside -o.")
    ] = None,
    threads: Threads = None,
) -> None:
    """Align words: one line of source-target links, counted from 0, for each input line."""
    from smtflow.align.settings import AlignSettings
    from smtflow.core.settings import parse_settings

    overrides = parse_assignments(assignments) | given(preset=preset, symmetrize=symmetrize, dictionary=dictionary)
    if encoder is not None:
        others = overrides.get("encoder")
        named = {} if encoder == "default" else {"model": encoder}
        overrides["encoder"] = (others if isinstance(others, dict) else {}) | named
    if similarity or source_neighbours or target_neighbours:
        overrides.setdefault("similarity", True)
    if l0_from is not None:
        from smtflow.align.l0_grid import read_priors

        overrides |= read_priors(l0_from)
    part = parse_shard(shard)
    if model is not None and (for_training := given(save=save, statistics=statistics, gold=gold)):
        raise InputError(
            f"--model uses a saved aligner, and --{next(iter(for_training))} is for training; give only one"
        )
    if part is not None and (model is None or not source.is_file()):
        raise InputError("--shard applies a saved aligner to a part of a file; give --model, and the text as files")
    if word_links and not (tokenize or model):
        raise InputError("--word-links is for raw text; add --tokenize, or use the links of -o")
    settings = parse_settings(AlignSettings, overrides) if model is None else None
    if settings is not None:
        _require_outputs(settings, forward, reverse, lexicon, probabilities, scores)

    from smtflow.align.aligner import TrainedAligner, train_aligner
    from smtflow.align.io.gold import read_gold
    from smtflow.align.streaming import (
        AlignedBlock,
        AlignmentFiles,
        align_blocks,
        align_in_parts,
        write_aligned,
        write_lexicon,
    )
    from smtflow.core.files import write_text
    from smtflow.text.formats.pairs import read_pairs

    reading = corpus_reading(encoding, normalize, languages, columns)
    blocks: Iterable[AlignedBlock]
    if model is not None:
        aligner = TrainedAligner.load(model, overrides)
        _require_outputs(aligner.settings, forward, reverse, lexicon, probabilities, scores)
        if tokenize and aligner.tokenization is None:
            raise InputError("was trained without --tokenize; tokenize the new text as its training text was", model)
        lines = range(sys.maxsize)
        if part is not None:
            lines = part.of(sum(len(block.source) for block in read_pairs(source, target, reading, lenient=True)))
        blocks = align_blocks(aligner, read_pairs(source, target, reading, lenient=True), threads, lines)
    else:
        assert settings is not None
        raw = list(read_pairs(source, target, reading, lenient=True)) if word_links else None
        bitext, tokenization = _read_training_text(source, target, reading, tokenize, settings.max_length, raw, check)
        gold_links = None if gold is None else read_gold(gold, bitext, one_based, swap)
        neighbours = source_neighbours, target_neighbours
        files = (path for path in (output, forward, save) if path and not path.is_char_device() and not path.is_fifo())
        folder = spill_folder or next((path.parent for path in files), None)
        with ExitStack() as held:
            if settings.dictionary:
                words = held.enter_context(in_utf8(Path(settings.dictionary), dictionary_encoding or encoding))
                if reading.languages:
                    words = held.enter_context(_source_first(words, reading.languages))
                settings = settings.model_copy(update={"dictionary": str(words)})
            aligner, diagnostics = train_aligner(
                bitext, settings, threads, memory_mb, None, neighbours, gold_links, folder
            )
        aligner.tokenization = tokenization
        blocks = align_blocks(aligner, raw, threads) if raw else align_in_parts(aligner, bitext, threads)
        if statistics is not None:
            write_text(statistics, json.dumps(diagnostics) + "\n")
    if save is not None:
        aligner.save(save)
    if lexicon is not None:
        write_lexicon(lexicon, aligner)
    write_aligned(blocks, AlignmentFiles(forward, reverse, scores, probabilities, tokens, word_links, output), html)


@contextmanager
def _source_first(dictionary: Path, languages: tuple[str, str]) -> Iterator[Path]:
    """A dictionary's entries for these languages as a plain word list, which is how the aligner reads them."""
    from smtflow.align.default.dictionary import read_entries
    from smtflow.core.files import scratch_folder
    from smtflow.text.formats.plain import Reading
    from smtflow.text.streams import write_lines

    entries = read_entries(dictionary, Reading(languages=languages))
    sides = ([" ".join(side.split()) for side in entry] for entry in entries)
    with scratch_folder() as scratch:
        write_lines(copy := scratch / f"{dictionary.name}.txt", map("\t".join, filter(all, sides)))
        yield copy


def _read_training_text(
    source: Path,
    target: Path | None,
    reading: "Reading",
    tokenize: bool,
    max_length: int,
    raw: "list[Pairs] | None",
    check: bool,
) -> tuple["Bitext", "Tokenization | None"]:
    from smtflow.align.aligner import tokenized_bitext, warn_if_unsegmented
    from smtflow.align.corpus_checks import CheckedCorpus, TraceFinder, pairing_warnings
    from smtflow.text.corpus import read_bitext
    from smtflow.text.formats.pairs import CorpusFiles, read_pairs

    files = CorpusFiles(source, target)
    traces = TraceFinder(files, is_raw=tokenize)
    if tokenize:
        pairs = read_pairs(source, target, reading, lenient=True) if raw is None else raw
        bitext, tokenization = tokenized_bitext(traces.passing(pairs), reading.languages)
    else:
        bitext, tokenization = read_bitext(source, target, reading, lenient=True), None
        warn_if_unsegmented(bitext, "pass --tokenize, which segments it")
        traces.look_at(bitext)
    if not bitext.trainable(max_length).any():
        needs = f"two sides of 1 to {max_length:,} words, of which neither is over 9 times the other"
        raise InputError(f"has no sentence pair to train on; a pair needs {needs}", source)
    if check:
        for warning in (*traces.warnings(), *pairing_warnings([CheckedCorpus(files, bitext)], reading.languages)):
            log.warning("%s", warning)
    return bitext, tokenization


def _require_outputs(
    settings: "AlignSettings",
    forward: Path | None,
    reverse: Path | None,
    lexicon: Path | None,
    probabilities: Path | None,
    scores: Path | None,
) -> None:
    """Refuse a file that this aligner cannot fill. The separate method trains only the directions that it needs."""
    if probabilities is not None:
        settings.require_probabilities()
    if scores is not None and settings.abilities.takes_all_pairs:
        raise InputError(f"the aligner '{settings.method}' gives no scores; leave out --scores")
    needs = (("--forward", forward, "forward"), ("--reverse", reverse, "reverse"), ("--lexicon", lexicon, "reverse"))
    for flag, path, direction in needs:
        if path is not None and settings.method == "separate" and direction not in settings.directions:
            raise InputError(f"{flag} needs the {direction} direction; leave out --symmetrize {settings.symmetrize}")


@app.command()
def l0_grid(
    source: Source,
    gold: Annotated[Path, typer.Option(help=_GOLD)],
    target: Target = None,
    one_based: OneBased = False,
    swap: Swap = False,
    preset: Annotated[str, typer.Option(help="The aligner: ibm4-l0 or hmm-l0.")] = "ibm4-l0",
    alphas: Annotated[str | None, typer.Option(help="The values of α to try, such as 10,25,50.")] = None,
    betas: Annotated[str | None, typer.Option(help="The values of β to try, such as 0.5,0.1.")] = None,
    source_neighbours: SourceNeighbours = None,
    target_neighbours: TargetNeighbours = None,
    assignments: Assignments = None,
    output: Output = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
    threads: Threads = None,
) -> None:
    """Choose the ℓ0 prior of each direction by F1 on the odd lines of the gold links, for `align --l0-from`."""
    import numpy as np

    from smtflow.align.io.gold import read_gold
    from smtflow.align.l0_grid import search_prior, write_search
    from smtflow.align.settings import AlignSettings, L0GridSettings
    from smtflow.core.settings import parse_settings
    from smtflow.metrics.alignment import score_links
    from smtflow.text.corpus import read_bitext
    from smtflow.text.formats.plain import Reading

    overrides: dict[str, Any] = {"preset": preset} | parse_assignments(assignments)
    neighbours = source_neighbours, target_neighbours
    if any(neighbours):
        overrides.setdefault("similarity", True)
    settings = parse_settings(AlignSettings, overrides)
    lists = {name: text.split(",") for name, text in given(alphas=alphas, betas=betas).items()}
    grid = parse_settings(L0GridSettings, lists)
    bitext = read_bitext(source, target, Reading(encoding, normalize), lenient=True)
    gold_links = read_gold(gold, None, one_based, swap)
    odd_lines = np.arange(0, min(gold_links.sure.sentence_count, len(bitext.source)), 2)
    judge = gold_links.select(odd_lines)
    search = search_prior(
        bitext, odd_lines, lambda links: score_links(judge, links)["f1"], settings, grid, threads, memory_mb, neighbours
    )
    write_search(output, search)


@app.command()
def distortion_limit(
    source: Source,
    target: Target = None,
    output: Output = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    threads: Threads = None,
) -> None:
    """Print the distortion limit that suits the word order of a parallel text."""
    from smtflow.align.distortion_limit import distortion_limit_for
    from smtflow.core.files import write_text
    from smtflow.text.corpus import read_bitext
    from smtflow.text.formats.plain import Reading

    bitext = read_bitext(source, target, Reading(encoding, normalize), lenient=True)
    write_text(output, f"{distortion_limit_for(bitext, threads)}\n")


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

    from smtflow.align.links import format_links
    from smtflow.align.settings import Symmetrization
    from smtflow.align.symmetrize import symmetrize_files
    from smtflow.core.files import open_output

    if method not in get_args(Symmetrization):
        raise InputError(f"--method cannot be '{method}'; {suggest(method, get_args(Symmetrization))}")
    with open_output(output) as file:
        for links in symmetrize_files(forward, reverse, cast(Symmetrization, method), threads):
            file.writelines(format_links(links))


@app.command()
def score_align(
    gold: Annotated[Path, typer.Argument(help=_GOLD)],
    links: Annotated[Path, typer.Argument(help="The links to score, or -.")],
    one_based: OneBased = False,
    swap: Swap = False,
    as_json: Json = False,
) -> None:
    """Precision, recall, F1 and alignment error rate against gold links, in percent."""
    from smtflow.metrics.alignment import score_link_file

    result = score_link_file(gold, links, one_based, swap)
    table = "precision {precision:.2f}  recall {recall:.2f}  F1 {f1:.2f}  AER {aer:.2f}".format(**result)
    print(json.dumps(result) if as_json else table)


@app.command()
def similarity(
    texts: Texts,
    output: Annotated[Path, typer.Option("-o", "--output", help="The file of similar words to write.")],
    vectors: Annotated[
        Path | None,
        typer.Option(help="Use these word2vec or fastText text vectors instead of learning from the text."),
    ] = None,
    encoder: Annotated[
        str | None, typer.Option(metavar="NAME|FOLDER", help="Use a pretrained Hugging Face encoder, or 'default'.")
    ] = None,
    assignments: Assignments = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    threads: Threads = None,
) -> None:
    """Find each word's most similar words, for `align --similarity`. Run it again to resume."""
    from smtflow.align.similarity.settings import NeighbourSearch
    from smtflow.align.similarity.sharing import find_neighbours
    from smtflow.core.settings import parse_settings
    from smtflow.neural.training import checkpoint_beside
    from smtflow.text.corpus import read_corpora
    from smtflow.text.formats.plain import Reading

    search = parse_settings(NeighbourSearch, parse_assignments(assignments) | given(encoder=encoder))
    if vectors is not None and (search.encoder or search.method != "auto"):
        raise InputError("--vectors gives the neighbours, so an encoder or a method would not be used; give only one")
    corpus = read_corpora(texts, Reading(encoding, normalize))
    if not len(corpus.vocabulary):
        raise InputError("holds no words; give tokenized text", texts[0])
    found = find_neighbours(corpus, search, vectors, threads, checkpoint_beside(output))
    log.info("the neighbours of %s words come from %s", f"{len(found.words):,}", found.description)
    found.save(output)


@app.command()
def neighbours(
    similar: Annotated[Path, typer.Argument(help="A file that `smtflow similarity` wrote.")],
    words: Annotated[list[str], typer.Argument(metavar="WORD...")],
    count: Annotated[int, typer.Option("-k", min=1, help="How many to list for each word.")] = 10,
) -> None:
    """List similar words, as lines of word, neighbour and p(neighbour|word)."""
    import unicodedata

    from smtflow.align.similarity.neighbours import Neighbours

    found = Neighbours.load(similar)
    for word in words:
        spelt = word.encode(errors="replace").decode()
        best = (found.of(spelt) or found.of(unicodedata.normalize("NFC", spelt)))[:count]
        if not best:
            raise InputError(f"has no neighbours for '{word}'; spell it as the tokenized text does", similar)
        total = sum(probability for _, probability in best)
        for neighbour, probability in best:
            print(f"{word}\t{neighbour}\t{probability / total:.4f}")
