"""The tables as text: aligned for a terminal, or as Markdown, CSV and TSV, escaped so that a user's names stay text."""

import csv
import io
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from smtflow.core.errors import InputError, suggest
from smtflow.core.files import text_cell
from smtflow.report.claims import NO_INTERVAL, claims_table
from smtflow.report.findings import findings
from smtflow.report.results import Results
from smtflow.report.tables import (
    Cell,
    ResultTable,
    Scores,
    alignment_figures,
    decimal_places,
    printable,
    result_tables,
    score_sets,
    score_table,
    scores_by_test,
    signatures,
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


_NOTE_WIDTH = 100


def format_results(results: Results) -> str:
    """A run's tables with their notes and the first metric's signature, then its best systems, claims and warnings."""
    first_signatures = (_signature_lines(scores)[0] for scores in scores_by_test(results).values())
    parts = [
        _format(result_tables(results), list(dict.fromkeys(first_signatures))),
        "\n".join(_filled(finding.best) for finding in findings(results)),
        _format_claims(claims_table(results["claims"])) if results.get("claims") else "",
    ]
    return _with_warnings(parts, results.get("warnings", []))


def format_scores(scores: Scores) -> str:
    """One test set's table, with all signatures."""
    return format_table(score_table("", scores), _signature_lines(scores), [])


def format_table(table: ResultTable, signature_lines: list[str], warnings: list[str]) -> str:
    return _with_warnings([_format([table], signature_lines)], warnings)


def _signature_lines(scores: Scores) -> list[str]:
    return [f"{metric}: {signature}" for metric, signature in signatures(scores).items()]


def _with_warnings(parts: list[str], warnings: list[str]) -> str:
    last = "\n".join(_filled(f"warning: {text}", "  ") for text in warnings)
    return "\n\n".join(filter(None, [*parts, last])) + "\n"


def _filled(text: str, indent: str = "") -> str:
    """Names and paths are never broken, so that they can be copied."""
    return textwrap.fill(
        printable(text), _NOTE_WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def _format(tables: list[ResultTable], signature_lines: list[str]) -> str:
    notes = dict.fromkeys(note for table in tables for note in table.notes)
    footer = [*map(_filled, notes), *map(printable, signature_lines)]
    return "\n\n".join(filter(None, [*map(_aligned, tables), "\n".join(footer)]))


def _format_claims(table: ResultTable) -> str:
    """Three short lines for each claim, since its row would be far wider than a terminal."""
    lines = [table.title]
    for row in table.rows:
        claim, measure, paper, scores, delta, interval, verdict = (printable(cell.text) for cell in row)
        ours = f": {scores}, {delta} {'(no interval)' if interval == NO_INTERVAL else interval}" if scores else ""
        lines += [f"- {claim} (the paper: {paper})", f"  {measure}{ours}", f"  Verdict: {verdict}"]
    return "\n".join([*lines, *(_filled(note) for note in table.notes)])


def _aligned(table: ResultTable) -> str:
    """Never wrapped or cut, so that a narrow terminal or a pipe loses no digit."""
    lines = [[f"{name} " for name in table.full_header]]
    lines += [[printable(cell.text) + ("*" if cell.change else " ") for cell in row] for row in table.rows]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(
        1,
        [
            "─" * min(width - 1, _NOTE_WIDTH // 2 if column == len(widths) - 1 else width) + " "
            for column, width in enumerate(widths)
        ],
    )

    def padded(text: str, column: int) -> str:
        padding = " " * (widths[column] - cell_len(text))
        return text + padding if column in table.text_columns else padding + text

    body = [" ".join(padded(text, column) for column, text in enumerate(line)).rstrip() for line in lines]
    return "\n".join([printable(table.title), *body] if table.title else body)
