"""The command `extract`: from aligned text to a system that `decode`, or Moses, can run."""

from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Assignments, Encoding, MemoryMb, Normalize, Threads, given, parse_assignments
from smtflow.core.budget import DEFAULT_MEMORY_MB
from smtflow.core.errors import InputError

app = typer.Typer()

_FILES = "Tokenized source and target text, or both in one file ('src ||| trg', TSV or TMX); then their links."


@app.command()
def extract(
    files: Annotated[list[Path], typer.Argument(metavar="SRC TRG LINKS", help=_FILES)],
    output: Annotated[Path, typer.Option("-o", "--output", help="The folder for rules.store and decoder.ini.")],
    grammar: Annotated[str | None, typer.Option(help="phrase (the default) or hiero.")] = None,
    smoothing: Annotated[str | None, typer.Option(help="none, good-turing (the default) or kneser-ney.")] = None,
    lm: Annotated[list[Path] | None, typer.Option(help="A language model, for the .ini files to name.")] = None,
    moses: Annotated[bool, typer.Option("--moses", help="Also write Moses's text tables and moses.ini.")] = False,
    only_for: Annotated[
        list[Path] | None, typer.Option(help="Give Moses's tables only the rules that can apply to this text.")
    ] = None,
    join: Annotated[
        list[Path] | None, typer.Option(help="More links for the same text, whose rules are added.")
    ] = None,
    assignments: Assignments = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
    threads: Threads = None,
) -> None:
    """Extract and score phrase pairs or hierarchical rules, as Moses's train-model.perl does."""
    from smtflow.core.settings import parse_settings
    from smtflow.grammar.settings import GrammarSettings

    options = parse_assignments(assignments) | given(grammar=grammar, smoothing=smoothing)
    settings = parse_settings(GrammarSettings, options)
    if len(files) not in (2, 3):
        raise InputError("give the source text, the target text and the links; or one file for both sides, and links")
    if only_for and not moses:
        raise InputError("--only-for filters Moses's tables; add --moses")

    from smtflow.system.assembly import Destination, extract_system
    from smtflow.text.formats.plain import Reading

    extract_system(
        files[0],
        files[1] if len(files) == 3 else None,
        [files[-1], *(join or [])],
        settings,
        Destination(output, lm or []),
        moses=moses,
        only_for=only_for or [],
        reading=Reading(encoding, normalize),
        threads=threads,
        memory_mb=memory_mb,
    )
