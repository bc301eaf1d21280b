"""`smtflow score`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Encoding, Json, Normalize, Output, Threads, given
from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.core.progress import log

app = typer.Typer()


@app.command()
def score(
    hypotheses: Annotated[
        list[Path], typer.Argument(metavar="HYP...", help="Translations; the first is the baseline.")
    ],
    references: Annotated[list[Path], typer.Option("--ref", help="A reference translation; repeat for several.")],
    metrics: Annotated[str | None, typer.Option(help="Some of bleu,chrf,ter,nist,meteor; by default, all.")] = None,
    runs: Annotated[int, typer.Option(min=1, help="Each this many HYPs are tuning runs of one system.")] = 1,
    language: Annotated[str | None, typer.Option(help="The text's language, for its tokenizer and stemmer.")] = None,
    lowercase: Annotated[bool, typer.Option("--lowercase", help="Ignore case.")] = False,
    segmented: Annotated[bool, typer.Option("--segmented", help="Words are already separated by spaces.")] = False,
    tokenizer: Annotated[str | None, typer.Option(help="sacreBLEU's: 13a, intl, char, zh, ja-mecab, none…")] = None,
    wordnet: Annotated[Path | None, typer.Option(help="WordNet's folder, for METEOR's synonyms.")] = None,
    resamples: Annotated[int | None, typer.Option(help="Bootstrap resamples; by default 1000.")] = None,
    seed: Annotated[int | None, typer.Option(help="Seeds the resampling.")] = None,
    statistics: Annotated[
        Path | None, typer.Option(help="Write one translation's statistics for each sentence here, instead of a table.")
    ] = None,
    as_json: Json = False,
    output: Output = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    threads: Threads = None,
) -> None:
    """Score translations, and test their differences from the first."""
    from smtflow.core.settings import parse_settings
    from smtflow.metrics.settings import ScoreSettings, TargetText
    from smtflow.metrics.statistics import write_statistics
    from smtflow.metrics.translation import compare_systems, file_statistics
    from smtflow.report.terminal import format_scores
    from smtflow.text.formats.plain import Reading

    names = None if metrics is None else metrics.lower().replace(",", " ").split()
    options = given(metrics=names, tokenizer=tokenizer, wordnet=wordnet, resamples=resamples, seed=seed)
    settings = parse_settings(ScoreSettings, options)
    systems = _as_systems(hypotheses, runs)
    if statistics is not None and len(hypotheses) > 1:
        raise InputError("--statistics holds one translation; score each one in a command of its own")
    text, reading = TargetText(language, lowercase, segmented), Reading(encoding, normalize)
    found = dict(zip(hypotheses, file_statistics(hypotheses, references, settings, text, reading), strict=True))
    if statistics is not None:
        write_statistics(statistics, found[hypotheses[0]])
        if not (as_json or output):
            return
    by_system = {name: [found[path] for path in paths] for name, paths in systems.items()}
    scores, warnings = compare_systems(by_system, settings.resamples, settings.seed)
    for warning in warnings:
        log.warning("%s", warning)
    write_text(output, json.dumps({"systems": scores}, indent=2) + "\n" if as_json else format_scores(scores))


@app.command()
def report(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="An experiment's results.json.")],
    output: Output = None,
) -> None:
    """Make the HTML report of an experiment's results."""
    from smtflow.report.page import render_report
    from smtflow.report.results import read_results

    write_text(output, render_report(read_results(results)))


def _as_systems(paths: list[Path], runs: int) -> dict[str, list[Path]]:
    """Groups of files, each named after its first."""
    if len(paths) % runs:
        raise InputError(f"{len(paths)} files don't make systems of {runs} runs each; give every system's runs in turn")
    systems: dict[str, list[Path]] = {}
    for start in range(0, len(paths), runs):
        name = str(paths[start])
        systems[f"{name} ({len(systems) + 1})" if name in systems else name] = paths[start : start + runs]
    return systems
