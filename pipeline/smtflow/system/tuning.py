"""Tuning from files: a system folder on raw text, or a `moses.ini` on tokenized text."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.core.progress import log
from smtflow.decode.config import DecoderConfig, reranked_count
from smtflow.decode.decoder import SentenceError
from smtflow.decode.features import PRETRAINED_LM
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini import format_config, read_config
from smtflow.system.sources import SourceReader, prepared_reference
from smtflow.system.stored import read_system, write_system
from smtflow.text.formats.pairs import read_references
from smtflow.text.formats.plain import Reading, read_lines, require_equal_lengths
from smtflow.text.reserved import unescape
from smtflow.tune.history import TuningHistory, best_weights
from smtflow.tune.objectives import Objective, length_factor
from smtflow.tune.settings import TuneSettings
from smtflow.tune.tuning import tune, tune_reranker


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
    system = read_system(folder)
    config, source, target = system.config, system.source, system.target
    if config.grammar == "tree" and dev.trees is None:
        raise InputError("a tree system translates parses; give those of the dev set with --trees", folder)
    reading = Reading(dev.encoding, source.settings.normalize)
    reader = SourceReader.of(system)
    if dev.trees is None:
        sources = reader.from_lines(list(read_lines(dev.source, reading)))
    else:
        sources = list(reader.from_parsed_file(dev.source, dev.trees, reading))
    sentences = [sentence.decoder_input for sentence in sources]
    references = [prepared_reference(target, lines) for lines in _read_references(dev, reading, len(sentences))]
    factor = 1.0
    if system.length_ratio and settings.length == "blend" and len(references) == 1:
        lengths = np.array(
            [(len(each.line.tokens), len(line.split())) for each, line in zip(sources, references[0], strict=True)]
        )
        lengths = lengths[lengths.all(axis=1)] if len(lengths) else lengths
        factor = length_factor(lengths[:, 0], lengths[:, 1], system.length_ratio) if len(lengths) else 1.0
    if factor != 1 and settings.metric == "bleu":
        log.info(
            "the training text's translations are of another length, so output is tuned to %.3f of the dev set's",
            factor,
        )
    history = _tune(config, dev, sentences, references, settings, moses, threads, factor, target.as_raw_text)
    write_system(output, system._replace(config=_with_best_weights(config, history)))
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
    factor: float = 1.0,
    as_raw_text: Callable[[str], str] = unescape,
) -> TuningHistory:
    try:
        if (pretrained := config.first_of(PRETRAINED_LM)) is None or not (pretrained.tunable and settings.rounds):
            return tune(
                load_decoder(config, threads, moses, as_raw_text), sentences, references, settings, threads, factor
            )
        history = tune(
            load_decoder(config.without(pretrained), threads, moses), sentences, references, settings, threads, factor
        )
        decoder, columns = load_decoder(config, threads, moses, as_raw_text), config.layout.columns[pretrained.name]
        objective = Objective(settings.metric, factor)
        return tune_reranker(
            decoder, columns, sentences, references, history, objective, reranked_count(pretrained), threads
        )
    except SentenceError as error:
        raise error.at(dev.source, first_line=1) from None


def _with_best_weights(config: DecoderConfig, history: TuningHistory) -> DecoderConfig:
    return config.with_weights(np.array(best_weights(history)))
