"""`smtflow score` and `smtflow report`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from smtflow.cli.options import Encoding, Json, Normalize, Output, Plugins, Threads, given
from smtflow.cli.outputs import WORKS_IN, Writes
from smtflow.core.errors import InputError
from smtflow.core.files import plain_suffix, write_text
from smtflow.core.progress import log

if TYPE_CHECKING:
    from smtflow.metrics.base import TranslationStatistics
    from smtflow.report.results import Results

app = typer.Typer()

_FORMATS_BY_SUFFIX = {".tex": "latex", ".md": "markdown", ".markdown": "markdown", ".csv": "csv"}


@app.command()
def score(
    hypotheses: Annotated[
        list[Path], typer.Argument(metavar="HYP...", help="Translations; the first is the baseline.")
    ],
    references: Annotated[list[Path], typer.Option("--ref", help="A reference translation; repeat for several.")],
    num_refs: Annotated[int, typer.Option(min=1, help="Each --ref file has this many tab-separated references.")] = 1,
    metrics: Annotated[
        str | None, typer.Option(help="Some of bleu,chrf,chrf++,ter,nist,meteor; by default, all but chrf++.")
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="Take each this many HYPs as the tuning runs of one system.")] = 1,
    language: Annotated[str | None, typer.Option(help="The text's language, for its tokenizer and stemmer.")] = None,
    lowercase: Annotated[bool, typer.Option("--lowercase", help="Ignore case.")] = False,
    segmented: Annotated[bool, typer.Option("--segmented", help="Words are already separated by spaces.")] = False,
    tokenizer: Annotated[str | None, typer.Option(help="sacreBLEU's: 13a, intl, char, zh, ja-mecab, none…")] = None,
    wordnet: Annotated[Path | None, typer.Option(help="WordNet's folder, for METEOR's synonyms.")] = None,
    resamples: Annotated[int | None, typer.Option(help="Bootstrap resamples; by default 1000.")] = None,
    seed: Annotated[int | None, typer.Option(help="Seeds the resampling.")] = None,
    source: Annotated[Path | None, typer.Option(help="What was translated, for a plugin's metric.")] = None,
    plugin: Plugins = None,
    sentences: Annotated[bool, typer.Option("--sentences", help="Score each sentence instead of each file.")] = False,
    statistics: Annotated[
        Path | None,
        Writes(),
        typer.Option(help="Write one translation's statistics for each sentence here, instead of a table."),
    ] = None,
    as_json: Json = False,
    output: Output = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    threads: Threads = None,
) -> None:
    """Score translations, and test their differences from the first."""
    from smtflow.core.settings import parse_settings
    from smtflow.metrics.base import write_statistics
    from smtflow.metrics.settings import ScoreSettings, TargetText
    from smtflow.metrics.translation import compare_systems, file_statistics
    from smtflow.report.text_tables import format_scores
    from smtflow.text.formats.plain import Reading

    options = given(metrics=_names(metrics), tokenizer=tokenizer, wordnet=wordnet, resamples=resamples, seed=seed)
    settings = parse_settings(ScoreSettings, options)
    systems = _as_systems(hypotheses, 1 if sentences else runs)
    if statistics is not None and len(hypotheses) > 1:
        raise InputError("--statistics holds one translation; score each one in a command of its own")
    text, reading = TargetText(language, lowercase, segmented), Reading(encoding, normalize)
    found = file_statistics(hypotheses, references, settings, text, reading, num_refs, threads, source)
    by_system = {name: found[files] for name, files in systems.items()}
    if statistics is not None:
        write_statistics(statistics, found[0])
    if sentences:
        _write_sentence_scores({name: only for name, (only,) in by_system.items()}, as_json, output)
    elif statistics is None or as_json or output:
        scores, warnings = compare_systems(by_system, settings.resamples, settings.seed)
        _warn(warnings)
        record = {"systems": scores} | ({"warnings": warnings} if warnings else {})
        write_text(output, json.dumps(record, indent=2) + "\n" if as_json else format_scores(scores))


def _names(listed: str | None) -> list[str] | None:
    """Our own metrics may be written in capitals. A plugin's name is taken as it is."""
    from smtflow.metrics.settings import METRICS

    own, names = (*METRICS.built_in, "f1", "aer", "accuracy"), (listed or "").replace(",", " ").split()
    return None if listed is None else [name.lower() if name.lower() in own else name for name in names]


def _as_systems(paths: list[Path], runs: int) -> dict[str, slice]:
    """Which of `paths` belong to each system. A system is named after its first file."""
    if len(paths) % runs:
        raise InputError(f"{len(paths)} files don't make systems of {runs} runs each; give every system's runs in turn")
    systems: dict[str, slice] = {}
    for start in range(0, len(paths), runs):
        name = str(paths[start])
        systems[f"{name} ({len(systems) + 1})" if name in systems else name] = slice(start, start + runs)
    return systems


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        log.warning("%s", warning)


def _write_sentence_scores(systems: dict[str, "TranslationStatistics"], as_json: bool, output: Path | None) -> None:
    from smtflow.metrics.translation import sentence_scores, sentence_signatures
    from smtflow.report.tables import label
    from smtflow.report.text_tables import sentences_as_tsv

    scores = {name: sentence_scores(statistics) for name, statistics in systems.items()}
    signatures = sentence_signatures(list(systems.values()))
    warnings = list(dict.fromkeys(warning for statistics in systems.values() for warning in statistics.warnings))
    _warn(warnings)
    if as_json:
        write_text(output, json.dumps({"sentences": scores, "signatures": signatures, "warnings": warnings}) + "\n")
    else:
        for metric, signature in signatures.items():
            log.info("%s: %s", label(metric), signature)
        write_text(output, sentences_as_tsv(scores))


@app.command()
def report(
    results: Annotated[
        list[Path], WORKS_IN, typer.Argument(metavar="RESULTS...", help="Each run's folder or results.json.")
    ],
    layout: Annotated[
        Literal["html", "latex", "markdown", "csv", "text"] | None,
        typer.Option("--format", help="By default, what the suffix of -o says, or else html."),
    ] = None,
    metrics: Annotated[
        str | None, typer.Option(help="The table's metrics, such as bleu,chrf or f1; by default, as many as fit.")
    ] = None,
    holm: Annotated[bool, typer.Option("--holm", help="Correct p-values and stars for multiple tests.")] = False,
    claims: Annotated[
        bool, typer.Option("--claims", help="Write each run's claims and verdicts instead, as Markdown or LaTeX.")
    ] = False,
    output: Output = None,
) -> None:
    """Make a run's report, or one table for a paper from one or several runs."""
    from smtflow.core.records import damaged
    from smtflow.report.findings import add_holm_correction
    from smtflow.report.paper import all_warnings, named_runs
    from smtflow.report.results import read_results

    files = [path / "results.json" if path.is_dir() else path for path in results]
    found = {path: read_results(path) for path in files}
    if output and output.is_file() and (output.is_symlink() or plain_suffix(output) not in _FORMATS_BY_SUFFIX):
        for folder in (path.parent.resolve() for path in files if path.name == "results.json"):
            if (folder / "plan.json").exists() and output.parent.resolve().is_relative_to(folder):
                raise InputError("is a file of the run's folder, and no report; choose another name", output)
    chosen = layout or _FORMATS_BY_SUFFIX.get(plain_suffix(output or ""))
    if claims and (metrics or holm or layout not in (None, "markdown", "latex")):
        raise InputError("--claims writes markdown or latex, with each claim's own measure; drop the other options")
    try:
        runs = named_runs(found)
        if holm:
            add_holm_correction(runs.values())
        text = (
            _claims([(path, found[path]) for path in files], chosen)
            if claims
            else _scores(runs, chosen or "html", _names(metrics) or [])
        )
    except (KeyError, TypeError, AttributeError, ValueError, StopIteration) as error:
        raise damaged(" or ".join(map(str, files)), f"an entry is missing or of the wrong type: {error}") from error
    if chosen in ("latex", "csv"):  # these don't show them
        _warn(all_warnings(runs))
    write_text(output, text)


def _scores(runs: dict[str, "Results"], layout: str, metrics: list[str]) -> str:
    from smtflow.report import latex, paper, text_tables

    if layout == "csv":
        return text_tables.as_csv(runs, metrics)
    if layout in ("latex", "markdown"):
        lines = [*paper.signature_lines(runs, metrics), *(f"Warning: {text}" for text in paper.all_warnings(runs))]
        write = latex.as_latex if layout == "latex" else text_tables.as_markdown
        return write([paper.paper_table(runs, metrics)], lines)
    if layout == "text" and len(runs) == 1 and not metrics:
        return text_tables.format_results(*runs.values())
    if layout == "text":
        return text_tables.format_table(
            paper.paper_table(runs, metrics), paper.signature_lines(runs, metrics), paper.all_warnings(runs)
        )

    from smtflow.report.page import render_report, render_runs

    return render_report(*runs.values()) if len(runs) == 1 and not metrics else render_runs(runs, metrics)


def _claims(runs: list[tuple[Path, "Results"]], layout: str | None) -> str:
    from smtflow.report import claims, latex, text_tables

    for path, found in runs:
        if not found.get("claims"):
            raise InputError("has no claims; list them under `claims` in the configuration and run it again", path)
    titled = [(found, found.get("title", str(path))) for path, found in runs]
    if layout == "latex":
        return latex.as_latex(claims.narrow_claims_table(found["claims"], title) for found, title in titled)
    return "\n".join(text_tables.claims_as_markdown(found, title) for found, title in titled)
