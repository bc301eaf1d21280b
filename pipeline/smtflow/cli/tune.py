"""`smtflow tune`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Encoding, Normalize, Output, Threads, given
from smtflow.core.files import write_text

app = typer.Typer()


@app.command()
def tune(
    source: Annotated[Path, typer.Argument(help="The dev set's input, as the decoder takes it.")],
    references: Annotated[list[Path], typer.Option("--ref", help="A tokenized reference; repeat for several.")],
    config: Annotated[Path, typer.Option("-f", "--config", help="The moses.ini with the starting weights.")],
    method: Annotated[str | None, typer.Option(help="mira, the default, or mert.")] = None,
    rounds: Annotated[int | None, typer.Option(help="The most rounds of fitting and decoding.")] = None,
    nbest: Annotated[int | None, typer.Option(help="Hypotheses for each sentence in each round.")] = None,
    restarts: Annotated[int | None, typer.Option(help="MERT's random starting points in each round.")] = None,
    seed: Annotated[int | None, typer.Option(help="Change it for an independent run.")] = None,
    history: Annotated[Path | None, typer.Option(help="Write each round's BLEU and weights here, as JSON.")] = None,
    output: Output = None,
    threads: Threads = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Fit a system's weights to a dev set, and write its moses.ini with them."""
    import numpy as np

    from smtflow.core.settings import parse_settings
    from smtflow.decode.decoder import SentenceError
    from smtflow.decode.loading import load_decoder
    from smtflow.decode.moses.ini_writing import format_config
    from smtflow.text.formats.pairs import require_equal_lengths
    from smtflow.text.formats.plain import Reading, read_lines
    from smtflow.tune import tuning
    from smtflow.tune.history import best_weights
    from smtflow.tune.settings import TuneSettings

    options = given(method=method, rounds=rounds, nbest=nbest, restarts=restarts, seed=seed)
    settings = parse_settings(TuneSettings, options)
    sources, *targets = (list(read_lines(path, Reading(encoding, normalize))) for path in (source, *references))
    for path, lines in zip(references, targets, strict=True):
        require_equal_lengths(source, len(sources), path, len(lines))
    decoder = load_decoder(config, threads)
    try:
        record = tuning.tune(decoder, sources, targets, settings, threads=threads)
    except SentenceError as error:
        raise error.at(source, first_line=1) from None
    write_text(output, format_config(decoder.config.with_weights(np.array(best_weights(record)))))
    if history is not None:
        write_text(history, json.dumps(record, indent=1) + "\n")
