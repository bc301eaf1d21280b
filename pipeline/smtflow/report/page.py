"""The pages: a run's `report.html`, and the comparison of several runs. Each is one file that loads nothing.

The only script lists the sentences that differ. Without it, the page shows those that differ most.
"""

import base64
import difflib
import hashlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import yaml

from smtflow.report import paper, tables
from smtflow.report.claims import claims_table, narrow_claims_table
from smtflow.report.findings import findings
from smtflow.report.latex import as_latex
from smtflow.report.plots import draw_band_gains, draw_plots
from smtflow.report.results import AlignmentExample, Analysis, Results, ScoredBand
from smtflow.report.tables import Cell, ResultTable, band_name, format_number
from smtflow.report.text_tables import as_csv, as_markdown

_TEMPLATES = Path(__file__).parent / "templates"
_WIDEST_WORDS_IN_PRINT = 18
# Words, but single characters in the Chinese and Japanese scripts, which have no spaces.
_PIECES = re.compile(r"[\u3000-\u9fff]|[^\s\u3000-\u9fff]+|\s+")
_VERDICT_STYLES = {
    **dict.fromkeys(("within the paper's range", "matches"), "better"),
    **dict.fromkeys(("same direction, significant", "same direction"), "partly"),
    **dict.fromkeys(("larger than the paper's", "smaller than the paper's"), "partly"),
    **dict.fromkeys(("opposite", "differs", "outside the paper's range"), "worse"),
}


def render_report(results: Results) -> str:
    by_test, runs = tables.scores_by_test(results), {"": results}
    title, shown = results.get("title", "Experiment report"), tables.result_tables(results)
    claims = claims_table(results["claims"]) if results.get("claims") else None
    copied = [*([paper.paper_table(runs)] if by_test else []), *shown]
    copied += [narrow_claims_table(results["claims"], title)] if claims else []
    analyses = results.get("analysis", {})
    differing = {test: _differing(found) for test, found in analyses.items() if found["differing"]["sentences"]}
    return _render(
        "report.html",
        title=title,
        results=results,
        first_system=next(iter(results["systems"]), ""),
        tables=shown,
        claims=claims,
        differences=[tables.difference_table(test, scores) for test, scores in by_test.items() if len(scores) > 1],
        grids=_grid_tables(results),
        copies=_copies(copied, as_csv(runs)),
        plots=draw_plots(results),
        breakdowns={test: _breakdowns(test, found, by_test[test]) for test, found in analyses.items()},
        differing={"source": results.get("source", ""), "target": results.get("target", ""), "tests": differing},
        script=(_TEMPLATES / "sentences.js").read_text("utf-8") if differing else "",
        stages=tables.stage_table(results["stages"]) if results.get("stages") else None,
        signatures={test: tables.signatures(scores) for test, scores in by_test.items()},
    )


def render_runs(runs: paper.Runs, metrics: Sequence[str] = ()) -> str:
    table = paper.paper_table(runs, metrics)
    return _render(
        "runs.html",
        title="Systems compared",
        runs=runs,
        table=table,
        warnings=paper.all_warnings(runs),
        signatures=paper.signature_lines(runs, metrics),
        copies=_copies([table], as_csv(runs, metrics)),
    )


def _render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    environment.filters.update(data_url=_data_url, sha256=_sha256, yaml=_as_yaml, number=format_number)
    environment.globals.update(
        marked_changes=marked_changes,
        grid_cells=_grid_cells,
        verdict_styles=_VERDICT_STYLES,
        findings=findings,
        result_tables=tables.result_tables,
        width_in_characters=_width_in_characters,
    )
    return environment.get_template(template).render(values)


def _copies(shown: list[ResultTable], csv: str) -> dict[tuple[str, str], dict[str, str]]:
    """The tables' text, by a format's name and suffix, and then by title."""
    return {
        ("LaTeX", "tex"): {table.title: as_latex([table]) for table in shown},
        ("Markdown", "md"): {table.title: as_markdown([table]) for table in shown},
        ("CSV", "csv"): {"All figures": csv},
    }


def _width_in_characters(table: ResultTable) -> int:
    """The width of a table whose words and headings wrap. On paper, the type shrinks until this fits."""
    widths = []
    for column, heading in enumerate(table.full_header):
        width = max(map(len, [*heading.split(" "), *(row[column].text for row in table.rows)]))
        widths.append(min(width, _WIDEST_WORDS_IN_PRINT) if column in table.text_columns else width)
    return sum(widths) + 2 * len(widths)


def _baselines(analysis: Analysis) -> dict[str, str]:
    return {name: changes["baseline"] for name, changes in analysis["ngrams"].items()}


def _differing(analysis: Analysis) -> dict[str, Any]:
    """What `sentences.js` needs of a test set."""
    return {
        **analysis["differing"],
        "systems": list(analysis["differing"]["choices"]),
        "baselines": _baselines(analysis),
    }


def _breakdowns(test: str, analysis: Analysis, scores: tables.Scores) -> list[tuple[ResultTable, str]]:
    """The table and the plot for word frequency, and those for sentence length."""
    metric, baselines = next(iter(next(iter(scores.values())))), _baselines(analysis)
    return [
        (
            _band_table(f"{tables.label(key)} on {test}, by {axis}", counted, bands, tables.decimal_places(key) - 1),
            draw_band_gains(bands, baselines, axis.capitalize(), tables.label(key)) if baselines else "",
        )
        for key, axis, counted, bands in (
            ("word_f1", "the word's count in training", "Reference words", analysis["by_frequency"]),
            (metric, "the reference's length in words", "Sentences", analysis["by_length"]),
        )
        if bands
    ]


def _grid_tables(results: Results) -> list[ResultTable]:
    """F1 for each α and β that was tried, by system and direction."""
    grids: dict[str, dict[tuple[float, float], float]] = {}
    for name, system in results["systems"].items():
        for point in system.get("alignment", {}).get("grid", []):
            grids.setdefault(f"{name}, {point['direction']}", {})[point["alpha"], point["beta"]] = point["f1"]
    found = []
    for title, grid in grids.items():
        alphas, betas = sorted({alpha for alpha, _ in grid}), sorted({beta for _, beta in grid}, reverse=True)
        rows = [
            [Cell(f"α = {alpha:g}"), *(Cell(format_number(grid.get((alpha, beta)))) for beta in betas)]
            for alpha in alphas
        ]
        alpha, beta = max(grid, key=grid.__getitem__)
        note = f"The highest F1 is at α = {alpha:g}, β = {beta:g}."
        found.append(ResultTable(f"F1 by α and β: {title}", ["", *(f"β = {beta:g}" for beta in betas)], rows, [note]))
    return found


def _band_table(title: str, counted: str, bands: list[ScoredBand], places: int) -> ResultTable:
    """The systems' scores in each band, under the number of things that were `counted` in it."""
    rows = [[Cell(counted), *(Cell(format_number(band["count"])) for band in bands)]]
    rows += [
        [Cell(name), *(Cell(f"{band['scores'][name]:.{places}f}") for band in bands)] for name in bands[0]["scores"]
    ]
    return ResultTable(title, ["", *map(band_name, bands)], rows, [])


def marked_changes(text: str, other: str) -> list[tuple[str, bool]]:
    """`text` in pieces, each with whether `other` lacks it there."""
    pieces = _PIECES.findall(text)
    matcher = difflib.SequenceMatcher(str.isspace, pieces, _PIECES.findall(other))
    spans = matcher.get_opcodes()
    return [("".join(pieces[start:end]), action != "equal") for action, start, end, _, _ in spans if end > start]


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


def _sha256(text: str) -> str:
    return base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _as_yaml(settings: Any) -> str:
    return yaml.safe_dump(settings, allow_unicode=True, sort_keys=False, default_flow_style=None, width=100)
