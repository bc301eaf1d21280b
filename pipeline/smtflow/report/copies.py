"""The tables as Markdown, CSV and TSV. Each format is escaped, so that a user's names stay text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from smtflow.core.errors import InputError, suggest
from smtflow.core.files import text_cell
from smtflow.report.claims import claims_table
from smtflow.report.results import Results
from smtflow.report.tables import (
    Cell,
    ResultTable,
    alignment_figures,
    decimal_places,
    printable,
    score_sets,
    system_steps,
    total_costs,
)

_CSV_COLUMNS = [
    "system",
    "test",
    "metric",
    "score",
    "delta",
    "ci95_low",
    "ci95_high",
    "p_value",
    "runs",
    "spread",
    "baseline",
]
_MARKDOWN_SYNTAX = re.compile(r"[\\`*_\[\]<>|&~$#!]")


def as_markdown(tables: Iterable[ResultTable], footer: Iterable[str] = ()) -> str:
    return "\n".join([*map(_markdown_table, tables), *(f"{_markdown_text(line)}\n" for line in footer)])


def claims_as_markdown(results: Results, title: str) -> str:
    """A section with an experiment's description, its claims, and the warnings that bear on them."""
    table = claims_table(results["claims"])
    description = [_markdown_text(results["description"].strip())] if results.get("description") else []
    notes = [*table.notes, *(f"Warning: {warning}" for warning in results.get("warnings", []))]
    parts = [f"## {_markdown_text(title)}", *description, _markdown_grid(table), *map(_markdown_text, notes)]
    return "\n\n".join(parts) + "\n"


def sentences_as_tsv(scores: Mapping[str, Mapping[str, Sequence[float]]]) -> str:
    """A row for each system and sentence. `scores` is by system, then by metric."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    metrics = list(next(iter(scores.values())))
    writer.writerow(["system", "line", *metrics])
    for name, by_metric in scores.items():
        columns = [[f"{score:.{decimal_places(metric)}f}" for score in by_metric[metric]] for metric in metrics]
        writer.writerows([_csv_text(name), line, *row] for line, row in enumerate(zip(*columns, strict=True), 1))
    return text.getvalue()


def as_csv(runs: Mapping[str, Results], metrics: Sequence[str] = ()) -> str:
    """One row for each number, unrounded. `baseline` is empty where that is the first system."""
    rows = [row | {"run": name} for name, results in runs.items() for row in _csv_rows(results)]
    offered = {row["metric"] for row in rows}
    if unknown := [metric for metric in metrics if metric not in offered]:
        raise InputError(f"no run has figures of '{unknown[0]}'; {suggest(unknown[0], offered)}")
    columns = ["run"] * (len(runs) > 1) + _CSV_COLUMNS + ["p_holm"] * any(row.get("p_holm") for row in rows)
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {column: _csv_text(value) if isinstance(value, str) else value for column, value in row.items()}
        for row in rows
        if not metrics or row["metric"] in metrics
    )
    return text.getvalue()


def _csv_rows(results: Results) -> Iterator[dict[str, Any]]:
    for kind, test, scores in score_sets(results):
        for name, comparisons in scores.items():
            for metric, found in comparisons.items():
                (low, high), place = (
                    found["ci95"],
                    {"system": name, "test": test * (kind != "Alignment"), "metric": metric},
                )
                yield {**found, **place, "ci95_low": low, "ci95_high": high, "runs": len(found["runs"])}
    for name, system in results["systems"].items():
        steps = system_steps(results, name)
        figures = alignment_figures(system) | system.get("figures", {})
        figures |= total_costs(steps) if all(step.get("exact") for step in steps) else {}
        for metric, value in figures.items():
            if f"{metric}_comparison" not in system.get("alignment", {}):
                yield {"system": name, "metric": metric, "score": value}
    for task, taggers in results.get("tagging", {}).items():
        for name, tagger in taggers.items():
            yield {"system": name, "test": task, "metric": "tag_bigrams", "score": tagger["tag_bigrams"]}


def _markdown_table(table: ResultTable) -> str:
    parts = [f"**{_markdown_text(table.title)}**", _markdown_grid(table), *map(_markdown_text, table.notes)]
    return "\n\n".join(parts) + "\n"


def _markdown_grid(table: ResultTable) -> str:
    def text(column: int, cell: Cell) -> str:
        if column in table.text_columns:
            return _markdown_text(cell.text)
        return (f"**{cell.text}**" if cell.is_best else cell.text) + ("\\*" if cell.change else "")

    rows = [
        list(map(_markdown_text, table.full_header)),
        [":--" if column in table.text_columns else "--:" for column in range(len(table.header))],
        *([text(column, cell) for column, cell in enumerate(cells)] for cells in table.rows),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SYNTAX.sub(r"\\\g<0>", printable(text))


def _csv_text(text: str) -> str:
    return text_cell(printable(text))
