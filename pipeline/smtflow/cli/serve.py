"""`smtflow serve`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.corpus import parse_two
from smtflow.cli.options import Encoding, Threads
from smtflow.cli.system import GlossaryColumns
from smtflow.core.errors import InputError
from smtflow.core.progress import log

app = typer.Typer()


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
