"""`report.html`: one file with no scripts, which loads nothing and so works offline."""

import base64
import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import yaml

from smtflow.core.files import StrPath, write_text
from smtflow.metrics.base import Comparison
from smtflow.report import tables
from smtflow.report.copies import as_csv, as_latex, as_markdown
from smtflow.report.plots import draw_plots
from smtflow.report.results import AlignmentExample, Results, StageCost

# Words, but single characters in the Chinese and Japanese scripts, which have no spaces.
_PIECES = re.compile(r"[\u3000-\u9fff]|[^\s\u3000-\u9fff]+|\s+")
_VERDICT_STYLES = {
    **dict.fromkeys(("within the paper's range", "matches"), "better"),
    **dict.fromkeys(("same direction, significant", "same direction"), "partly"),
    **dict.fromkeys(("larger than the paper's", "smaller than the paper's"), "partly"),
    **dict.fromkeys(("opposite", "differs", "outside the paper's range"), "worse"),
}


def write_report(results: Results, path: StrPath | None) -> None:
    write_text(path, render_report(results))


def render_report(results: Results) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(data_url=_data_url, yaml=_as_yaml, number=tables.format_number)
    environment.globals.update(marked_changes=marked_changes, grid_cells=_grid_cells, verdict_styles=_VERDICT_STYLES)
    by_test = tables.scores_by_test(results)
    shown = tables.result_tables(results)
    claims = tables.claims_table(results["claims"]) if results.get("claims") else None
    copied = [*shown, claims] if claims else shown
    return environment.get_template("report.html").render(
        results=results,
        first_system=next(iter(results["systems"]), ""),
        findings=[
            _finding(test, baseline, {name: scores[name] for name in names})
            for test, scores in by_test.items()
            for baseline, names in tables.by_baseline(scores).items()
        ],
        tables=shown,
        claims=claims,
        differences=[tables.difference_table(test, scores) for test, scores in by_test.items() if len(scores) > 1],
        grids=tables.grid_tables(results),
        copies=[
            ("LaTeX", "tex", as_latex(copied)),
            ("Markdown", "md", as_markdown(copied)),
            ("CSV", "csv", as_csv(results)),
        ],
        plots=draw_plots(results),
        stages=_summed_stages(results.get("stages", [])),
        signatures={test: tables.signatures(scores) for test, scores in by_test.items()},
    )


def marked_changes(text: str, other: str) -> list[tuple[str, bool]]:
    """`text` in pieces, each with whether `other` lacks it there."""
    pieces = _PIECES.findall(text)
    matcher = difflib.SequenceMatcher(str.isspace, pieces, _PIECES.findall(other))
    spans = matcher.get_opcodes()
    return [("".join(pieces[start:end]), action != "equal") for action, start, end, _, _ in spans if end > start]


def _finding(test: str, baseline: str, scores: Mapping[str, Mapping[str, Comparison]]) -> dict[str, Any]:
    """Which systems are better than the baseline by the first metric, which are worse, and which are neither."""
    metric = next(iter(next(iter(scores.values()))))
    groups: dict[str, list[tuple[str, str]]] = {"better": [], "worse": [], "": []}
    for name in scores:
        comparison = scores[name][metric]
        groups[tables.significant_change(metric, comparison)].append(
            (name, tables.difference_cells(metric, comparison)[0].text)
        )
    return {"test": test, "baseline": baseline, "metric": tables.label(metric), "groups": groups}


def _summed_stages(steps: list[StageCost]) -> list[dict[str, Any]]:
    """One row for all the shards and runs that a stage has for the same systems."""
    groups: dict[tuple[str, ...], list[StageCost]] = {}
    for step in steps:
        groups.setdefault((step["stage"], *step.get("systems", [])), []).append(step)
    return [
        {
            "stage": stage,
            "systems": systems,
            "jobs": len(jobs),
            "seconds": sum(job["seconds"] for job in jobs),
            "cpu_seconds": sum(job.get("cpu_seconds", 0) for job in jobs),
            "peak_mb": max(job.get("peak_mb", 0) for job in jobs),
        }
        for (stage, *systems), jobs in groups.items()
    ]


def _grid_cells(example: AlignmentExample) -> dict[tuple[int, int], str]:
    """The style classes of each cell that has any."""
    layers = zip(
        ("sure", "possible", "first", "second"),
        (example["sure"], example["possible"], *example["links"].values()),
        strict=False,
    )
    cells: dict[tuple[int, int], str] = {}
    for style, links in layers:
        for source, target in links:
            cells[source, target] = f"{cells.get((source, target), '')} {style}".lstrip()
    return cells


def _data_url(text: str, media_type: str) -> str:
    return f"data:{media_type};charset=utf-8;base64,{base64.b64encode(text.encode()).decode()}"


def _as_yaml(settings: Any) -> str:
    return yaml.safe_dump(settings, allow_unicode=True, sort_keys=False, default_flow_style=None, width=100)
