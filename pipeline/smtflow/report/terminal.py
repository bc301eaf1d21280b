"""The tables of results as aligned plain text."""

import textwrap
from collections.abc import Mapping

from rich.cells import cell_len

from smtflow.metrics.base import Comparison
from smtflow.report.results import Results
from smtflow.report.tables import (
    NO_INTERVAL,
    ResultTable,
    claims_table,
    printable,
    result_tables,
    score_table,
    scores_by_test,
    signatures,
)

_NOTE_WIDTH = 100


def format_results(results: Results) -> str:
    """All tables of a run with their notes and the first metric's signature, then its claims and warnings."""
    first_signatures = [next(iter(signatures(scores).items())) for scores in scores_by_test(results).values()]
    warnings = [textwrap.fill(f"warning: {printable(text)}", _NOTE_WIDTH) for text in results.get("warnings", [])]
    parts = [
        _format(result_tables(results), list(dict.fromkeys(first_signatures))),
        _format_claims(claims_table(results["claims"])) if results.get("claims") else "",
        "\n".join(warnings),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def format_scores(scores: Mapping[str, Mapping[str, Comparison]]) -> str:
    """One test set's table, with all signatures."""
    return _format([score_table("", scores)], list(signatures(scores).items())) + "\n"


def _format(tables: list[ResultTable], metric_signatures: list[tuple[str, str]]) -> str:
    notes = dict.fromkeys(note for table in tables for note in table.notes)
    footer = [textwrap.fill(note, _NOTE_WIDTH) for note in notes]
    footer += [f"{metric}: {signature}" for metric, signature in metric_signatures]
    return "\n\n".join(filter(None, [*map(_aligned, tables), "\n".join(footer)]))


def _format_claims(table: ResultTable) -> str:
    """Three short lines for each claim, since its row would be far wider than a terminal."""
    lines = [table.title]
    for row in table.rows:
        claim, measure, paper, scores, delta, interval, verdict = (printable(cell.text) for cell in row)
        ours = f": {scores}, {delta} {'(no interval)' if interval == NO_INTERVAL else interval}" if scores else ""
        lines += [f"- {claim} (the paper: {paper})", f"  {measure}{ours}", f"  Verdict: {verdict}"]
    return "\n".join([*lines, *(textwrap.fill(note, _NOTE_WIDTH) for note in table.notes)])


def _aligned(table: ResultTable) -> str:
    """Never wrapped or cut, so that a narrow terminal or a pipe loses no digit."""
    lines = [[f"{name} " for name in table.header]]
    lines += [[printable(cell.text) + ("*" if cell.change else " ") for cell in row] for row in table.rows]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["─" * (width - 1) + " " for width in widths])

    def padded(text: str, column: int) -> str:
        padding = " " * (widths[column] - cell_len(text))
        return padding + text if column else text + padding

    body = [" ".join(padded(text, column) for column, text in enumerate(line)).rstrip() for line in lines]
    return "\n".join([printable(table.title), *body] if table.title else body)
