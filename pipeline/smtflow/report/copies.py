"""The tables as LaTeX, Markdown, CSV and TSV. Each format is escaped, so that a user's names stay text."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

from smtflow.core.files import text_cell
from smtflow.metrics.base import Comparison
from smtflow.report.results import Results
from smtflow.report.tables import Cell, ResultTable, alignment_figures, claims_table, decimal_places, printable

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"}
    | {"Δ": r"$\Delta$", "±": r"$\pm$", "α": r"$\alpha$", "β": r"$\beta$", "ℓ": r"$\ell$"}
    | {"→": r"$\to$"}
)
_MARKDOWN_SYNTAX = re.compile(r"[\\`*_\[\]<>|&~$#!]")


def as_latex(tables: list[ResultTable]) -> str:
    """For a document that loads the `booktabs` package."""
    return "\n".join(map(_latex_table, tables))


def as_markdown(tables: list[ResultTable]) -> str:
    return "\n".join(map(_markdown_table, tables))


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


def as_csv(results: Results) -> str:
    """One row for each number, unrounded. `baseline` is empty for the first system."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(
        ["system", "test", "metric", "score", "delta", "ci95_low", "ci95_high", "p_value", "runs", "spread", "baseline"]
    )
    for name, system in results["systems"].items():
        for test, scores in system.get("tests", {}).items():
            for metric, found in scores.items():
                writer.writerow(_csv_row(name, test, metric, found))
        figures = alignment_figures(system) | system.get("figures", {})
        alignment = system.get("alignment", {})
        for metric, compared in (("f1", alignment.get("f1_comparison")), ("aer", alignment.get("aer_comparison"))):
            if compared:
                writer.writerow(_csv_row(name, "", metric, compared))
                figures.pop(metric, None)
        writer.writerows(
            [_csv_text(name), "", _csv_text(metric), value, *[""] * 7] for metric, value in figures.items()
        )
    for task, taggers in results.get("tagging", {}).items():
        for name, tagger in taggers.items():
            writer.writerow(_csv_row(name, task, "accuracy", tagger["accuracy"]))
            writer.writerow([_csv_text(name), _csv_text(task), "tag_bigrams", tagger["tag_bigrams"], *[""] * 7])
    return text.getvalue()


def _csv_row(system: str, test: str, metric: str, found: Comparison) -> list[object]:
    numbers = [
        found["score"],
        found["delta"],
        *found["ci95"],
        found["p_value"],
        len(found["runs"]),
        found.get("spread"),
    ]
    return [_csv_text(system), _csv_text(test), _csv_text(metric), *numbers, _csv_text(found.get("baseline", ""))]


def _latex_table(table: ResultTable) -> str:
    def row(cells: list[Cell]) -> str:
        texts = [_latex_text(cell.text) + ("$^*$" if cell.change else "") for cell in cells]
        signed = [
            text if column in table.text_columns else text.replace("-", "$-$") for column, text in enumerate(texts)
        ]
        return " & ".join(signed) + r" \\"

    alignments = "".join("l" if column in table.text_columns else "r" for column in range(len(table.header)))
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\begin{{tabular}}{{{alignments}}}",
        r"\toprule",
        " & ".join(map(_latex_text, table.header)) + r" \\",
        r"\midrule",
        *map(row, table.rows),
        r"\bottomrule",
        r"\end{tabular}",
        rf"\caption{{{_latex_text(' '.join([f'{table.title}.', *table.notes]))}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _markdown_table(table: ResultTable) -> str:
    parts = [f"**{_markdown_text(table.title)}**", _markdown_grid(table), *map(_markdown_text, table.notes)]
    return "\n\n".join(parts) + "\n"


def _markdown_grid(table: ResultTable) -> str:
    def text(column: int, cell: Cell) -> str:
        return _markdown_text(cell.text) if column in table.text_columns else cell.text + ("\\*" if cell.change else "")

    rows = [
        list(map(_markdown_text, table.header)),
        [":--" if column in table.text_columns else "--:" for column in range(len(table.header))],
        *([text(column, cell) for column, cell in enumerate(cells)] for cells in table.rows),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _latex_text(text: str) -> str:
    return printable(text).translate(_LATEX)


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SYNTAX.sub(r"\\\g<0>", printable(text))


def _csv_text(text: str) -> str:
    return text_cell(printable(text))
