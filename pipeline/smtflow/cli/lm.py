"""Language models: estimating, converting and measuring them."""

from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Encoding, MemoryMb, Output, Threads

app = typer.Typer()

Texts = Annotated[list[Path], typer.Argument(metavar="TEXT...", help="Tokenized text, one sentence on each line.")]


@app.command()
def lm(
    texts: Texts,
    order: Annotated[int, typer.Option(help="The length of the longest n-grams.")] = 5,
    output: Output = None,
    stored: Annotated[
        Path | None, typer.Option(help="Write smtflow's stored form, which opens at once; ARPA too only with -o.")
    ] = None,
    memory_mb: MemoryMb = 1024,
    encoding: Encoding = None,
    threads: Threads = None,
) -> None:
    """Estimate a Kneser-Ney n-gram model, as lmplz does, and write it as ARPA."""
    from smtflow.core.files import scratch_folder
    from smtflow.core.settings import parse_settings
    from smtflow.lm.arpa_writing import write_arpa
    from smtflow.lm.estimation import estimate_lm
    from smtflow.lm.ngram import load_lm
    from smtflow.lm.settings import LmSettings
    from smtflow.text.reading import Reading

    settings = parse_settings(LmSettings, {"order": order})
    is_pipe = output is not None and output.exists() and not output.is_file()
    with scratch_folder(stored or (None if is_pipe else output)) as scratch:
        path = stored or scratch / "model"
        estimate_lm(texts, path, settings, threads, memory_mb, Reading(encoding, normalize=False))
        if output or not stored:
            write_arpa(load_lm(path), output, threads)


@app.command()
def convert_lm(
    model: Annotated[Path, typer.Argument(help="An ARPA file, or a stored n-gram model.")],
    output: Annotated[Path, typer.Option("-o", "--output", help="The model in the other form.")],
    threads: Threads = None,
) -> None:
    """Turn an ARPA file into a stored model, or a stored model into ARPA."""
    from smtflow.core.storage import is_stored
    from smtflow.lm.arpa_writing import write_arpa
    from smtflow.lm.ngram import load_lm

    if is_stored(model):
        write_arpa(load_lm(model), output, threads)
    else:
        load_lm(model).save(output)
