"""The tables of results as aligned plain text."""

import textwrap

from rich.cells import cell_len

from smtflow.report.claims import NO_INTERVAL, claims_table
from smtflow.report.findings import findings
from smtflow.report.results import Results
from smtflow.report.tables import (
    ResultTable,
    Scores,
    printable,
    result_tables,
    score_table,
    scores_by_test,
    signatures,
)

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
