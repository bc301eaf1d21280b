"""The commands that the workflow's rules call besides those of the stages."""

import json
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Output, Threads, given
from smtflow.cli.outputs import WORKS_IN, Writes
from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.core.progress import log

app = typer.Typer()

Source = Annotated[Path, typer.Argument(metavar="SRC", help="The source side of the training text.")]
Target = Annotated[Path, typer.Argument(metavar="TRG", help="Its target side.")]
Gold = Annotated[Path | None, typer.Option(help="Gold links for the first lines.")]
OneBased = Annotated[bool, typer.Option("--one-based", help="The gold positions count from 1.")]
Swap = Annotated[bool, typer.Option("--swap", help="The gold links have the target first.")]


@app.command()
def train_parser(
    treebank: Annotated[list[Path], typer.Argument(metavar="CONLLU...", help="Tagged dependency trees.")],
    output: Annotated[Path, typer.Option("-o", "--output", help="The parser to write.")],
) -> None:
    """Train a small dependency parser with UDPipe, for tree-to-string systems."""
    from smtflow.experiment.parsing import train_parser

    train_parser(treebank, output)


@app.command()
def parse(
    text: Annotated[Path, typer.Argument(help="One sentence a line, tokenized unless --tokenize is given.")],
    parser: Annotated[Path, typer.Option(help="What `train-parser` wrote.")],
    tokenize: Annotated[str | None, typer.Option(metavar="LANGUAGE", help="Tokenize the text first.")] = None,
    output: Output = None,
) -> None:
    """Parse sentences, and print a bracketed tree for each."""
    from smtflow.experiment.parsing import parse_file

    parse_file(text, parser, tokenize, output)


@app.command()
def check_data(
    source: Source,
    target: Target,
    prepared: Annotated[list[Path] | None, typer.Option(help="Each side as `prepare` wrote it, for --gold.")] = None,
    gold: Gold = None,
    one_based: OneBased = False,
    swap: Swap = False,
    test: Annotated[list[Path] | None, typer.Option(help="A file of a test set; repeat for several.")] = None,
    test_name: Annotated[list[str] | None, typer.Option(help="The name of each one's test set.")] = None,
    dev: Annotated[list[Path] | None, typer.Option(help="A file of the dev set; repeat for each side.")] = None,
    monolingual: Annotated[list[Path] | None, typer.Option(help="More training text; repeat for several.")] = None,
    monolingual_encoding: Annotated[list[str] | None, typer.Option(help="That of each, unless all are UTF-8.")] = None,
    output: Output = None,
) -> None:
    """Check that gold links fit the tokens, and warn of dev and test sentences in the training text."""
    from smtflow.experiment.data_checks import check_gold_links, overlap_warnings

    if gold:
        if len(sides := prepared or [source, target]) != 2:
            raise InputError("give --prepared twice, for the source and for the target")
        check_gold_links(gold, (source, target), (sides[0], sides[1]), one_based, swap)
    if len(names := test_name or list(map(str, test or []))) != len(test or []):
        raise InputError("give one --test-name for each --test, or none")
    tests: dict[str, list[Path]] = {}
    for name, file in zip(names, test or [], strict=True):
        tests.setdefault(name, []).append(file)
    if len(encodings := monolingual_encoding or [""] * len(monolingual or [])) != len(monolingual or []):
        raise InputError("give one --monolingual-encoding for each --monolingual, or none")
    warnings = overlap_warnings(
        [source, target], dict(zip(monolingual or [], encodings, strict=True)), dev or [], tests
    )
    for warning in warnings:
        log.warning("%s", warning)
    write_text(output, json.dumps({"warnings": warnings}) + "\n")


@app.command()
def external_align(
    source: Source,
    target: Target,
    command: Annotated[str | None, typer.Option(help="The aligner's command, as in a configuration.")] = None,
    links_from: Annotated[Path | None, typer.Option(help="Links that are made already, instead.")] = None,
    forward: Annotated[Path | None, Writes(), typer.Option(help="Write the command's {forward} here.")] = None,
    reverse: Annotated[Path | None, Writes(), typer.Option(help="Write its {reverse} here.")] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Write its {links} here.")] = None,
    directory: Annotated[Path, WORKS_IN, typer.Option(help="The folder to run it in.")] = Path(),
    threads: Threads = None,
) -> None:
    """Run another aligner, or take its links, and check them against the text."""
    from smtflow.core.resources import thread_count
    from smtflow.experiment.external_aligner import import_links, run_aligner

    outputs = given(forward=forward, reverse=reverse, links=output)
    if command and outputs and not links_from:
        run_aligner(command, source, target, outputs, directory, thread_count(threads))
    elif links_from and output and not command:
        import_links(source, target, links_from, output)
    else:
        raise InputError("give --command with --forward and --reverse or with -o; or give --links-from with -o")


@app.command()
def describe_links(
    source: Source,
    target: Target,
    links: Annotated[Path, typer.Argument(metavar="LINKS")],
    gold: Gold = None,
    one_based: OneBased = False,
    swap: Swap = False,
    even_lines: Annotated[bool, typer.Option("--even-lines", help="Score only those that l0-grid holds out.")] = False,
    gold_lines: Annotated[int | None, typer.Option(min=1, help="Use the gold links of only so many pairs.")] = None,
    output: Output = None,
) -> None:
    """Print as JSON how sparse an alignment is and, with gold links, its scores by word frequency."""
    from smtflow.experiment.link_statistics import link_statistics

    statistics = link_statistics(source, target, links, gold, one_based, swap, even_lines, gold_lines)
    write_text(output, json.dumps(statistics) + "\n")


@app.command()
def significance(
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A run's plan.json, which names the statistics.")],
    output: Output = None,
) -> None:
    """Test each system of a run against its baseline, and print all results as JSON."""
    from smtflow.experiment.comparison import experiment_results
    from smtflow.experiment.plan import Plan

    write_text(output, json.dumps(experiment_results(Plan.load(plan)), indent=1) + "\n")
