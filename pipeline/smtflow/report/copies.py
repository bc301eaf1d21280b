"""The tables for other documents. Each format is escaped so that a system's name stays text."""

import csv
import io
import re

from smtflow.metrics.base import Comparison
from smtflow.report.results import Results
from smtflow.report.tables import Cell, Table, alignment_figures, printable

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"}
    | {"Δ": r"$\Delta$", "±": r"$\pm$", "α": r"$\alpha$", "β": r"$\beta$", "ℓ": r"$\ell$"}
)
_MARKDOWN_SYNTAX = re.compile(r"[\\`*_\[\]<>|&~$#!]")
_FORMULA_STARTS = ("=", "+", "-", "@")


def as_latex(tables: list[Table]) -> str:
    """For a document that loads the `booktabs` package."""
    return "\n".join(map(_latex_table, tables))


def as_markdown(tables: list[Table]) -> str:
    return "\n".join(map(_markdown_table, tables))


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
        if compared := system.get("alignment", {}).get("f1_comparison"):
            writer.writerow(_csv_row(name, "", "f1", compared))
            del figures["f1"]
        writer.writerows([_csv_text(name), "", metric, value, *[""] * 7] for metric, value in figures.items())
    for task, taggers in results.get("tagging", {}).items():
        for name, tagger in taggers.items():
            writer.writerow(_csv_row(name, task, "accuracy", tagger["accuracy"]))
            writer.writerow([name, _csv_text(task), "tag_bigrams", tagger["tag_bigrams"], *[""] * 7])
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
    return [_csv_text(system), _csv_text(test), metric, *numbers, _csv_text(found.get("baseline", ""))]


def _latex_table(table: Table) -> str:
    def row(cells: list[Cell]) -> str:
        name, *numbers = (_latex_text(cell.text) + ("$^*$" if cell.verdict else "") for cell in cells)
        return " & ".join([name, *(number.replace("-", "$-$") for number in numbers)]) + r" \\"

    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\begin{{tabular}}{{l{'r' * (len(table.header) - 1)}}}",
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


def _markdown_table(table: Table) -> str:
    rows = [list(map(_markdown_text, table.header)), [":--", *["--:"] * (len(table.header) - 1)]]
    for name, *numbers in table.rows:
        rows.append([_markdown_text(name.text), *(cell.text + ("\\*" if cell.verdict else "") for cell in numbers)])
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([f"**{_markdown_text(table.title)}**", grid, *map(_markdown_text, table.notes)]) + "\n"


def _latex_text(text: str) -> str:
    return printable(text).translate(_LATEX)


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SYNTAX.sub(r"\\\g<0>", printable(text))


def _csv_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
