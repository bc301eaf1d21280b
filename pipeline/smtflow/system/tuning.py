"""Tuning from files: a system folder on raw text, or a `moses.ini` on tokenized text."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.decode.config import DecoderConfig
from smtflow.decode.decoder import SentenceError
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini_reading import read_config
from smtflow.decode.moses.ini_writing import format_config
from smtflow.system.sources import PreparedSentence, SourceReader, prepared_reference
from smtflow.system.stored import read_system, write_system
from smtflow.text.formats.pairs import read_references, require_equal_lengths
from smtflow.text.formats.plain import Reading, read_lines
from smtflow.tune.history import TuningHistory, best_weights
from smtflow.tune.settings import TuneSettings
from smtflow.tune.tuning import tune


class DevSet(NamedTuple):
    source: Path
    references: Sequence[Path]
    trees: Path | None
    """A parse of each line of `source`, for a tree system."""
    encoding: str | None


def tune_system(
    folder: Path, dev: DevSet, settings: TuneSettings, output: Path, *, moses: str | None, threads: int | None
) -> TuningHistory:
    """Write to the folder `output` a system with the same models, which stay where they are, and tuned weights."""
    if output.exists() and not output.is_dir():
        raise InputError("this is a file; name a folder to write to", output)
    config, (source, target) = read_system(folder)
    if config.grammar == "tree" and dev.trees is None:
        raise InputError("a tree system translates parses; give those of the dev set with --trees", folder)
    reading = Reading(dev.encoding, source.settings.normalize)
    reader = SourceReader(source, takes_trees=config.grammar == "tree")
    if dev.trees is None:
        sources: Iterable[PreparedSentence] = reader.from_lines(list(read_lines(dev.source, reading)))
    else:
        sources = reader.from_parsed_file(dev.source, dev.trees, reading)
    sentences = [sentence.decoder_input for sentence in sources]
    references = [prepared_reference(target, lines) for lines in _read_references(dev, reading, len(sentences))]
    history = _tune(config, dev, sentences, references, settings, moses, threads)
    write_system(output, _with_best_weights(config, history), (source, target))
    return history


def tune_config(
    path: Path,
    dev: DevSet,
    settings: TuneSettings,
    output: Path | None,
    *,
    normalize: bool,
    moses: str | None,
    threads: int | None,
) -> TuningHistory:
    """Write the `moses.ini` at `path` with tuned weights. The dev set is as the decoder reads and writes it."""
    reading = Reading(dev.encoding, normalize)
    sentences = list(read_lines(dev.source, reading))
    references = _read_references(dev, reading, len(sentences))
    config = read_config(path)
    history = _tune(config, dev, sentences, references, settings, moses, threads)
    write_text(output, format_config(_with_best_weights(config, history)))
    return history


def _read_references(dev: DevSet, reading: Reading, sentence_count: int) -> list[list[str]]:
    """A file of WMT's SGML or XML may hold several."""
    references = []
    for path in dev.references:
        for lines in read_references(path, reading):
            require_equal_lengths(dev.source, sentence_count, path, len(lines))
            references.append(lines)
    return references


def _tune(
    config: DecoderConfig,
    dev: DevSet,
    sentences: list[str],
    references: list[list[str]],
    settings: TuneSettings,
    moses: str | None,
    threads: int | None,
) -> TuningHistory:
    try:
        return tune(load_decoder(config, threads, moses), sentences, references, settings, threads=threads)
    except SentenceError as error:
        raise error.at(dev.source, first_line=1) from None


def _with_best_weights(config: DecoderConfig, history: TuningHistory) -> DecoderConfig:
    return config.with_weights(np.array(best_weights(history)))
