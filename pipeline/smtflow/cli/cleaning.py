"""`check` and `clean`: finding what is wrong with a corpus, and dropping its bad pairs."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.corpus import Columns, Languages, corpus_reading, parse_input
from smtflow.cli.options import Encoding, Output, Plugins, Threads
from smtflow.cli.outputs import Writes
from smtflow.core.errors import InputError
from smtflow.core.progress import log

app = typer.Typer()


@app.command()
def check_corpora(
    inputs: Annotated[list[str], typer.Argument(metavar="INPUT...", help="Corpora and sets, as JSON for `corpus`.")],
    languages: Languages = None,
    raw: Annotated[bool, typer.Option("--raw/--tokenized", help="Whether the text is to be tokenized.")] = True,
    output: Output = None,
) -> None:
    """Warn of swapped sides, lines that are out of step, and text that is escaped or tokenized."""
    from smtflow.align.corpus_checks import check_files
    from smtflow.text.streams import write_lines

    warnings = list(check_files(list(map(parse_input, inputs)), corpus_reading(None, True, languages, None), raw))
    for warning in warnings:
        log.warning("%s", warning)
    if output:
        write_lines(output, warnings)


@app.command()
def clean(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="The source text, or a file with both sides.")],
    source_output: Annotated[Path, Writes(), typer.Option(metavar="FILE", help="Write the kept sources here.")],
    target_output: Annotated[Path, Writes(), typer.Option(metavar="FILE", help="Write the kept targets here.")],
    target: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="Its translation, line by line.")] = None,
    rejected: Annotated[
        Path | None,
        Writes(),
        typer.Option(metavar="FILE", help="Write each dropped pair's line, reason, source and target here, with tabs."),
    ] = None,
    languages: Languages = None,
    columns: Columns = None,
    filters: Annotated[
        list[str] | None, typer.Option("--filter", metavar="NAME", help="clean (the default) or a plugin; repeatable.")
    ] = None,
    plugin: Plugins = None,
    blank: Annotated[bool, typer.Option("--blank", help="Leave an empty line for each dropped pair.")] = False,
    keep_first: Annotated[int, typer.Option(metavar="N", min=0, help="Never drop the first N pairs.")] = 0,
    encoding: Encoding = None,
    threads: Threads = None,
) -> None:
    """Drop copies, text in a wrong language, and cut-off or misaligned pairs, and say why."""
    from smtflow.align.settings import FILTERS
    from smtflow.text.formats.pairs import read_pairs
    from smtflow.text.streams import write_lines

    judges = [FILTERS.load(name) for name in filters or ["clean"]]
    blocks = list(read_pairs(source, target, corpus_reading(encoding, False, languages, columns)))
    sources = [line for pairs in blocks for line in pairs.source]
    targets = [line for pairs in blocks for line in pairs.target]
    reasons: dict[int, str] = {}
    for judge in judges:
        rows = [row for row in range(len(sources)) if row not in reasons]
        found = judge([sources[row] for row in rows], [targets[row] for row in rows], threads)
        reasons |= {row: reason for row, reason in zip(rows, found, strict=True) if reason and row >= keep_first}
    counts = ", ".join(f"{count:,} {reason}" for reason, count in Counter(reasons.values()).most_common())
    if len(reasons) == len(sources):
        raise InputError(f"no pair is left ({counts or 'it is empty'}); check the files and the filters", source)
    report = log.warning if 2 * len(reasons) > len(sources) else log.info
    report("dropped %s of %s pairs%s", f"{len(reasons):,}", f"{len(sources):,}", counts and f": {counts}")
    for path, lines in ((source_output, sources), (target_output, targets)):
        kept = (None if row in reasons else line for row, line in enumerate(lines))
        write_lines(path, (line or "" for line in kept if blank or line is not None))
    if rejected:
        rows_of_table = ((str(row + 1), reasons[row], sources[row], targets[row]) for row in sorted(reasons))
        write_lines(rejected, ("\t".join(cell.replace("\t", " ") for cell in cells) for cells in rows_of_table))
