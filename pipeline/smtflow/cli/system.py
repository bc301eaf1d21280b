"""`translate` and `export`, the commands that use a finished system."""

import json
import time
from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

import typer

from smtflow.cli.corpus import parse_two
from smtflow.cli.options import Encoding, Output, ShardText, Statistics, Threads, parse_shard
from smtflow.core.errors import InputError
from smtflow.core.files import open_raw, write_text

app = typer.Typer()

SystemFolder = Annotated[Path, typer.Argument(metavar="SYSTEM", help="DIR/systems/NAME of a run, or an export.")]
Trees = Annotated[Path | None, typer.Option(metavar="PARSES", help="For a tree system: a parse of each line of text.")]
MosesProgram = Annotated[str | None, typer.Option("--moses", metavar="PROGRAM", help="Decode with this Moses program.")]
GlossaryColumns = Annotated[
    str | None, typer.Option("--columns", metavar="A,B", help="The glossary's two columns, if it has more.")
]

_DEFAULT_ALTERNATIVES = 3


@app.command()
def translate(
    system: SystemFolder,
    text: Annotated[
        Path, typer.Argument(metavar="[TEXT]", help="Raw text, a document, or a tree system's parses.")
    ] = Path("-"),
    output: Output = None,
    file_format: Annotated[
        Literal["text", "html", "po", "xliff"] | None,
        typer.Option("--format", help="What TEXT is; by default its name and content tell. Text is read line by line."),
    ] = None,
    glossary: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table or TBX file of terms whose translations must be used.")
    ] = None,
    columns: GlossaryColumns = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Write a JSON object for each line, with its alignment and confidence.")
    ] = False,
    alternatives: Annotated[
        int | None, typer.Option(min=0, max=9999, help="With --json, how many other translations to give; 3 if unset.")
    ] = None,
    trees: Trees = None,
    shard: ShardText = None,
    statistics: Statistics = None,
    moses: MosesProgram = None,
    threads: Threads = None,
    encoding: Encoding = None,
) -> None:
    """Translate raw text or a document, from standard input by default, with a finished system."""
    from smtflow.system.documents.files import document_format, translate_document
    from smtflow.system.line_files import LineInput, translate_lines
    from smtflow.system.pipeline import GlossaryFile, Pipeline

    if alternatives is not None and not as_json:
        raise InputError("--alternatives are written as JSON; add --json")
    if not text.is_fifo():  # a wrong name is reported before the models are loaded
        open_raw(text).close()
    kind = file_format or ("text" if trees or shard else document_format(text, encoding))
    if kind != "text" and (as_json or trees or shard):
        raise InputError(f"is read as {kind}, but --json, --trees and --shard are for lines; add --format text", text)
    lines = LineInput(text, encoding, trees, parse_shard(shard))
    terms = GlossaryFile(glossary, parse_two("--columns", columns), encoding) if glossary else None
    pipeline = Pipeline.load(system, terms, threads=threads, moses=moses)
    started, counts = time.perf_counter(), Counter(tokens=0, unknown_tokens=0)
    if kind == "text":
        count = _DEFAULT_ALTERNATIVES if alternatives is None else alternatives
        translate_lines(pipeline, lines, output, count if as_json else None, counts if statistics else None)
    elif pipeline.source.takes_trees:
        raise InputError(f"a tree system translates parses, and cannot translate {kind}; use another system", system)
    else:
        translate_document(text, output, kind, pipeline.translate_markup, pipeline.languages, encoding)
    if statistics is not None:
        write_text(statistics, json.dumps({"decoding_seconds": time.perf_counter() - started, **counts}) + "\n")


@app.command()
def export(
    system: SystemFolder,
    output: Annotated[Path, typer.Option("-o", "--output", help="A new or empty folder.")],
    moses: Annotated[bool, typer.Option("--moses", help="Write a moses.ini with text tables and ARPA files.")] = False,
    threads: Threads = None,
) -> None:
    """Pack a system into a folder that works wherever it is moved, or write it out for Moses."""
    from smtflow.system.exporting import export_for_moses, export_system

    if moses:
        export_for_moses(system, output, threads)
    else:
        export_system(system, output)
