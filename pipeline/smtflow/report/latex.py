"""Tables as LaTeX that fits the page, in one column or two, and needs no package but `booktabs`.

A table's width is estimated from its characters. One that fits a column of a two-column page is a `table`, and any
other is a `table*`. If it is wider than a page too, its words wrap, and its numbers are split into parts that stand
above one another. Nothing is scaled, so the type stays readable. All widths are in ems of the table's font.
"""

import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from smtflow.report.tables import Cell, ResultTable, printable

# The narrowest that `article` has at any of its font sizes.
_COLUMN_WIDTH, _PAGE_WIDTH = 20.9, 35.5
_PAGE_LINES = 30
_COLUMN_GAP = 0.8
_LEAST_WRAPPED_WIDTH = 9.0
_LONGEST_UNBROKEN = 12
# Upper bounds for Computer Modern. Any other character counts as the widest.
_CHARACTER_WIDTHS = {
    character: width
    for characters, width in (
        (".,:;'![]il", 0.28),
        (" ()jftrIs-", 0.4),
        ("0123456789acegoz/*–", 0.505),
        ("bdhknpquvxy_", 0.56),
        ("ABCDEFGHJKLNOPQRSTUVXYZw+−±=", 0.79),
    )
    for character in characters
}
_WIDEST, _BOLD, _SCRIPT, _STAR = 1.05, 1.15, 0.9, 0.55

_GREEK = {chr(code): unicodedata.name(chr(code)).split()[-1].replace("LAMDA", "LAMBDA") for code in range(0x3B1, 0x3CA)}
_SYMBOLS = {letter: name.lower() for letter, name in _GREEK.items() if name != "OMICRON"} | {
    "Δ": "Delta", "ℓ": "ell", "±": "pm", "→": "to", "↔": "leftrightarrow", "≥": "geq", "≤": "leq", "×": "times",
}  # fmt: skip
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "−": "$-$"}
    | {character: f"$\\{name}$" for character, name in _SYMBOLS.items()}
)
_BEYOND_PDFLATEX = re.compile("[^\x00-\u017f–—‘’“”…]|[«»ÐðÞþĄąĐđĘęĦħĮįŊŋŲų]")


def as_latex(tables: Iterable[ResultTable], comments: Iterable[str] = ()) -> str:
    floats, labels = [], Counter[str]()
    for table in tables:
        widths = _column_widths(table)
        environment = "table" if _total(widths) <= _COLUMN_WIDTH else "table*"
        label = "-".join(re.findall("[a-z0-9]+", table.title.lower())[:12])
        for number, tabulars in enumerate(_pages(table, widths)):
            caption = f"{table.title}, continued." if number else " ".join([f"{table.title}.", *table.notes])
            labels[label] += 1
            lines = [
                rf"\begin{{{environment}}}",
                rf"\centering\small\setlength{{\tabcolsep}}{{{_COLUMN_GAP / 2}em}}",
                "\n\\par\\bigskip\n".join(tabulars),
                rf"\caption{{{_breakable(caption)}}}",
                rf"\label{{tab:{label}{f':{labels[label]}' if labels[label] > 1 else ''}}}",
                rf"\end{{{environment}}}",
            ]
            floats.append("\n".join(lines) + "\n")
    body = "\n".join(floats)
    needs = "Needs \\usepackage{booktabs}" + (
        ", and XeLaTeX for its characters" if _BEYOND_PDFLATEX.search(body) else ""
    )
    return "".join(f"% {printable(comment)}\n" for comment in [f"{needs}.", *comments]) + body


def _text_width(text: str) -> float:
    return sum(_CHARACTER_WIDTHS.get(character, _WIDEST) for character in text)


def _total(widths: Iterable[float]) -> float:
    return sum(width + _COLUMN_GAP for width in widths)


def _column_widths(table: ResultTable) -> list[float]:
    """A heading of numbers wraps at its spaces, and one that a group shares counts in equal parts for its columns."""
    widths = []
    for column, heading in enumerate(table.header):
        cells = [row[column] for row in table.rows]
        if column in table.text_columns:
            widths.append(max(map(_text_width, [heading, *(cell.text for cell in cells)])))
        else:
            group = table.groups[column] if table.groups else ""
            share = max(map(_text_width, _heading_lines(group))) / table.groups.count(group) if group else 0
            star = _STAR * any(cell.change for cell in cells)
            widths.append(
                max(share, *map(_text_width, _heading_lines(heading)), *(_number_width(cell) + star for cell in cells))
            )
    return widths


def _number_width(cell: Cell) -> float:
    number, sign, spread = cell.text.replace("-", "−").partition(" ± ")
    return _text_width(number) * (_BOLD if cell.is_best else 1) + _text_width(sign.strip() + spread) * _SCRIPT


def _heading_lines(heading: str) -> list[str]:
    return [line.strip() for line in re.findall(r".{1,14}(?: |$)|.{1,19}(?:[-/_. ]|$)|.{1,20}", heading)] or [""]


def _parts(table: ResultTable, widths: list[float]) -> list[list[int]]:
    """The columns of each part: all those with words, and an even share of the others. A group is split last."""
    numeric = [column for column in range(len(widths)) if column not in table.text_columns]
    room = _PAGE_WIDTH - _total(min(widths[column], _LEAST_WRAPPED_WIDTH) for column in table.text_columns)
    blocks = [
        list(columns) for _, columns in itertools.groupby(numeric, lambda n: table.groups[n] if table.groups else n)
    ]
    if any(_total(widths[column] for column in block) > room for block in blocks):
        blocks = [[column] for column in numeric]
    parts: list[list[int]] = [[]]
    for count in range(1, len(blocks) + 1):
        size = math.ceil(len(blocks) / count)
        parts = [list(itertools.chain(*blocks[start : start + size])) for start in range(0, len(blocks), size)]
        if all(_total(widths[column] for column in part) <= room for part in parts):
            break
    return [sorted([*table.text_columns, *part]) for part in parts]


def _wrapped_widths(table: ResultTable, widths: list[float], columns: list[int]) -> dict[int, float]:
    """The columns of words that must wrap on the narrowest page. The widest are cut down to the same width."""
    wrapped = sorted(table.text_columns, key=widths.__getitem__)
    while wrapped:
        room = _PAGE_WIDTH - _total(0 if column in wrapped else widths[column] for column in columns)
        if widths[wrapped[0]] > room / len(wrapped):
            return dict.fromkeys(wrapped, room / len(wrapped))
        del wrapped[0]
    return {}


def _pages(table: ResultTable, widths: list[float]) -> list[list[str]]:
    """The `tabular`s of each float. There are several floats if the table is too long for a page."""
    pages: list[list[tuple[list[int], list[list[Cell]]]]] = []
    heading_lines = 2 + max(len(_heading_lines(heading)) for heading in table.full_header)
    free = 0
    for columns in _parts(table, widths):
        wrapped = _wrapped_widths(table, widths, columns)
        for number, row in enumerate(table.rows):
            lines = max([1, *(math.ceil(_text_width(row[column].text) / width) for column, width in wrapped.items())])
            # A part starts a new page unless a line for each of its rows is left.
            needs_page = free < lines + (0 if number else heading_lines + len(table.rows) - 1)
            if needs_page:
                pages, free = [*pages, []], _PAGE_LINES
            if needs_page or not number:
                pages[-1].append((columns, []))
                free -= heading_lines
            pages[-1][-1][1].append(row)
            free -= lines
    return [[_tabular(table._replace(rows=rows), widths, columns) for columns, rows in page] for page in pages]


def _tabular(table: ResultTable, widths: list[float], columns: list[int]) -> str:
    wrapped = _wrapped_widths(table, widths, columns)
    starred = {column for column in columns if any(row[column].change for row in table.rows)}

    def alignment(column: int) -> str:
        if column in wrapped:  # it also takes its share of what a wider page adds
            taken = _PAGE_WIDTH - len(wrapped) * wrapped[column]
            return rf"p{{\dimexpr(\linewidth-{taken:.1f}em)/{len(wrapped)}\relax}}"
        return "l" if column in table.text_columns else "r"

    def written(column: int, cell: Cell) -> str:
        if column in table.text_columns:
            return rf"\raggedright {_breakable(cell.text)}" if column in wrapped else _escaped(cell.text)
        number, _, spread = _escaped(cell.text.replace("-", "−")).partition(r" $\pm$ ")
        star = "$^*$" if cell.change else r"\phantom{$^*$}" if column in starred else ""
        return (
            (rf"\textbf{{{number}}}" if cell.is_best else number)
            + star
            + (rf"{{\scriptsize$\pm${spread}}}" if spread else "")
        )

    def line(texts: Iterable[str]) -> str:
        return " & ".join(texts) + (r" \tabularnewline" if columns[-1] in wrapped else r" \\")

    def heading(column: int) -> str:
        text = table.header[column]
        return written(column, Cell(text)) if column in table.text_columns else _heading(text, "r")

    lines = [rf"\begin{{tabular}}{{{''.join(map(alignment, columns))}}}", r"\toprule"]
    lines += _group_lines([table.groups[column] for column in columns]) if table.groups else []
    lines += [line(map(heading, columns)), r"\midrule"]
    lines += [line(written(column, row[column]) for column in columns) for row in table.rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _group_lines(groups: list[str]) -> list[str]:
    headings, rules, first = [], [], 1
    for group, members in itertools.groupby(groups):
        count = len(list(members))
        headings.append(rf"\multicolumn{{{count}}}{{c}}{{{_heading(group, 'c')}}}")
        rules += [rf"\cmidrule(lr){{{first}-{first + count - 1}}}"] if group else []
        first += count
    return [" & ".join(headings) + r" \\", " ".join(rules)]


def _heading(text: str, alignment: str) -> str:
    lines = list(map(_escaped, _heading_lines(text)))
    return lines[0] if len(lines) == 1 else f"\\shortstack[{alignment}]{{" + r"\\".join(lines) + "}"


def _breakable(text: str) -> str:
    """TeX hyphenates plain words, but not a name such as `align.l0.alpha=10`, which is told where it may break."""

    def broken(word: str) -> str:
        if len(word) <= _LONGEST_UNBROKEN or re.fullmatch(r"[A-Z]?[a-z]{,16}\W?", word):
            return _escaped(word)
        return r"\allowbreak{}".join(map(_escaped, re.findall(r"[^\W_]{1,6}[\W_]?|.", word)))

    return " ".join(map(broken, printable(text).split(" ")))


def _escaped(text: str) -> str:
    return printable(text).translate(_ESCAPES)
