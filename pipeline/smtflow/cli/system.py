"""The commands that make and use a finished system."""

import json
import time
from pathlib import Path
from typing import Annotated, Literal

import typer

from smtflow.cli.options import Encoding, Output, ShardText, Statistics, Threads, parse_shard
from smtflow.core.files import write_text

app = typer.Typer()

SystemFolder = Annotated[Path, typer.Argument(metavar="SYSTEM", help="DIR/systems/NAME of a run, or an export.")]
Trees = Annotated[Path | None, typer.Option(metavar="PARSES", help="For a tree system: a parse of each line of text.")]
MosesProgram = Annotated[str | None, typer.Option("--moses", metavar="PROGRAM", help="Decode with this Moses program.")]


@app.command()
def translate(
    system: SystemFolder,
    text: Annotated[Path, typer.Argument(metavar="[TEXT]", help="Raw text, or a tree system's trees.")] = Path("-"),
    output: Output = None,
    threads: Threads = None,
    encoding: Encoding = None,
    file_format: Annotated[Literal["text"] | None, typer.Option("--format", help="The kind of input.")] = None,
    trees: Trees = None,
    shard: ShardText = None,
    statistics: Statistics = None,
    moses: MosesProgram = None,
) -> None:
    """Translate raw text, from standard input by default, with a finished system."""
    from smtflow.system.stored import System

    translator, started = System(system, threads, moses), time.perf_counter()
    translator.translate_file(text, output, encoding, trees, parse_shard(shard))
    if statistics is not None:
        write_text(statistics, json.dumps({"decoding_seconds": time.perf_counter() - started}) + "\n")


@app.command()
def export(
    system: SystemFolder,
    output: Annotated[Path, typer.Option("-o", "--output", help="A new folder.")],
    moses: Annotated[bool, typer.Option("--moses", help="Write a moses.ini with text tables and ARPA files.")] = False,
) -> None:
    """Pack a system into a folder that works wherever it is moved, or write it out for Moses."""
    from smtflow.system.moses_export import export_for_moses
    from smtflow.system.stored import export_system

    (export_for_moses if moses else export_system)(system, output)
