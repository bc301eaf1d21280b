"""The commands that run a system: `translate`, `serve`, `export`, `tune`, and `decode`, which takes Moses's flags."""

import json
import logging
import time
from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

import typer

from smtflow.cli.corpus import parse_two
from smtflow.cli.launchers.moses import HELP, run
from smtflow.cli.options import (
    Assignments,
    Encoding,
    Normalize,
    Output,
    Plugins,
    ShardText,
    Statistics,
    Threads,
    Tokenized,
    given,
    parse_assignments,
    parse_shard,
)
from smtflow.cli.outputs import WORKS_IN, Writes, guarding
from smtflow.core.errors import InputError
from smtflow.core.files import open_raw, write_text
from smtflow.core.progress import log
from smtflow.system.names import SYSTEM as SYSTEM_FILES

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
    tokenized: Tokenized = False,
    shard: ShardText = None,
    statistics: Statistics = None,
    moses: MosesProgram = None,
    plugin: Plugins = None,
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
    pipeline = Pipeline.load(system, terms, threads=threads, moses=moses, tokenized=tokenized)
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
    output: Annotated[Path, WORKS_IN, typer.Option("-o", "--output", help="A new or empty folder.")],
    moses: Annotated[bool, typer.Option("--moses", help="Write a moses.ini with text tables and ARPA files.")] = False,
    threads: Threads = None,
) -> None:
    """Pack a system into a folder that works wherever it is moved, or write it out for Moses."""
    from smtflow.system.exporting import export_for_moses, export_system

    if moses:
        export_for_moses(system, output, threads)
    else:
        export_system(system, output)


@app.command()
def serve(
    folders: Annotated[
        list[Path], typer.Argument(metavar="SYSTEM...", help="Finished systems. The first of a language pair is used.")
    ],
    host: Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 admits other machines.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on; 0 picks a free one.")] = 5000,
    api_key: Annotated[
        str | None, typer.Option(envvar="SMTFLOW_API_KEY", help="Translate only for clients that send this key.")
    ] = None,
    glossaries: Annotated[
        list[str] | None,
        typer.Option("--glossary", metavar="[NAME=]FILE", help="Terms for all systems, or for the one of this name."),
    ] = None,
    columns: GlossaryColumns = None,
    encoding: Encoding = None,
    max_characters: Annotated[int, typer.Option(min=1, help="The most characters of text in a request.")] = 50_000,
    max_words: Annotated[int, typer.Option(min=10, max=2000, help="The most tokens in a sentence.")] = 250,
    max_requests: Annotated[int, typer.Option(min=1, max=1000, help="The most requests that may wait.")] = 128,
    allowed_origins: Annotated[
        list[str] | None,
        typer.Option("--allow-origin", metavar="URL", help="Let this site's pages call the server (CORS); * for all."),
    ] = None,
    plugin: Plugins = None,
    threads: Threads = None,
) -> None:
    """Translate over HTTP, with LibreTranslate's API and a page to try the systems."""
    from smtflow.system.pipeline import GlossaryFile
    from smtflow.system.server import app as server
    from smtflow.system.server.parameters import ServerSettings
    from smtflow.system.server.systems import load_system, system_names

    if api_key == "":
        raise InputError("the API key is empty; give one, or leave --api-key out")
    settings = ServerSettings(api_key, max_characters, max_requests, tuple(allowed_origins or ()))
    names = system_names(folders)
    files, for_all = _glossaries_by_system(glossaries or [], names)
    terms = {name: GlossaryFile(file, parse_two("--columns", columns), encoding) for name, file in files.items()}
    with server.bind(host, port) as bound:
        systems = [
            load_system(name, folder, terms.get(name), max_words, threads)
            for name, folder in zip(names, folders, strict=True)
        ]
        if len({(system.source, system.target) for system in systems if system.name in for_all}) > 1:
            raise InputError(f"the systems' languages differ; say which a glossary is for: --glossary {names[0]}=FILE")
        log.setLevel(logging.WARNING)  # the decoder's progress would interleave with the requests' lines
        server.server_log.setLevel(logging.INFO)
        server.serve(systems, settings, bound)


def _glossaries_by_system(options: list[str], names: list[str]) -> tuple[dict[str, str], list[str]]:
    """Each system's glossary file, and the systems whose file was given without a name."""
    files: dict[str | None, str] = {}
    for option in options:
        name, equals, file = option.partition("=")
        key, file = (name, file) if equals and name in names else (None, option)
        if key in files:
            raise InputError(f"--glossary {option}: a system can have one glossary; join the files, or write NAME=FILE")
        files[key] = file
    unnamed = [name for name in names if name not in files and None in files]
    return {name: files.get(name) or files[None] for name in names if name in files or name in unnamed}, unnamed


# Typer would read `-threads` as `-t -h …`, so it is told of no short option and passes everything on.
@app.command(
    help=HELP,
    options_metavar="-f moses.ini [FLAGS] < IN > OUT",
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": ["--help"]},
)
def decode(context: typer.Context) -> None:
    run(context.args)


@app.command()
def tune(
    source: Annotated[Path, typer.Argument(metavar="DEV", help="The dev set: raw with --system, tokenized with -f.")],
    references: Annotated[list[Path], typer.Option("--ref", help="A reference in the same form; repeat for several.")],
    system: Annotated[Path | None, typer.Option(metavar="FOLDER", help="The system to tune; -o names another.")] = None,
    config: Annotated[Path | None, typer.Option("-f", "--config", help="Or a moses.ini with starting weights.")] = None,
    trees: Trees = None,
    tokenized: Tokenized = False,
    method: Annotated[str | None, typer.Option(help="expected, the default, mira or mert.")] = None,
    rounds: Annotated[int | None, typer.Option(help="The most rounds of fitting and decoding.")] = None,
    nbest: Annotated[int | None, typer.Option(help="Hypotheses for each sentence in each round.")] = None,
    restarts: Annotated[int | None, typer.Option(help="MERT's random starting points in each round.")] = None,
    seed: Annotated[int | None, typer.Option(help="Change it for an independent run.")] = None,
    assignments: Assignments = None,
    history: Annotated[
        Path | None, Writes(), typer.Option(help="Write each round's BLEU and weights here, as JSON.")
    ] = None,
    moses: MosesProgram = None,
    plugin: Plugins = None,
    output: Annotated[Output, WORKS_IN] = None,
    threads: Threads = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Fit a system's weights to a dev set, and write the system or its moses.ini with them."""
    from smtflow.core.settings import parse_settings
    from smtflow.system.tuning import DevSet, tune_config, tune_system
    from smtflow.tune.settings import TuneSettings

    options = given(method=method, rounds=rounds, nbest=nbest, restarts=restarts, seed=seed)
    settings = parse_settings(TuneSettings, parse_assignments(assignments) | options)
    dev = DevSet(source, references, trees, encoding, tokenized)
    if config is not None and system is None:
        if trees is not None:
            raise InputError("--trees goes with --system; with -f, give the trees themselves as DEV")
        with guarding([output]):
            record = tune_config(config, dev, settings, output, normalize=normalize, moses=moses, threads=threads)
    elif system is not None and config is None:
        if output is None:
            raise InputError("a tuned system is a folder; name it with -o")
        with guarding(output / name for name in SYSTEM_FILES):
            record = tune_system(system, dev, settings, output, moses=moses, threads=threads)
    else:
        raise InputError("name what to tune: either a system folder with --system, or a moses.ini with -f")
    if history is not None:
        write_text(history, json.dumps(record, indent=1) + "\n")
