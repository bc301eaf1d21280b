"""Tuning from files: a system folder on raw text, or a `moses.ini` on tokenized text."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.core.progress import log
from smtflow.decode.config import DecoderConfig, reranked_count
from smtflow.decode.decoder import Decoder, DecoderInput, SentenceError
from smtflow.decode.features import PRETRAINED_LM
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini import format_config, read_config
from smtflow.decode.nbest import NBestLists
from smtflow.system.sources import SourceReader, prepared_reference
from smtflow.system.stored import read_system, write_system
from smtflow.text.corpus import Corpus
from smtflow.text.formats.pairs import read_references
from smtflow.text.formats.plain import Reading, read_lines, require_equal_lengths
from smtflow.text.subwords import joined_line
from smtflow.text.text_model import TextModel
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
    tokenized: bool = False


class _JoiningDecoder:
    """A decoder of subwords, whose translations are tuned as whole words."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder

    def __getattr__(self, name: str) -> Any:
        return getattr(self._decoder, name)

    def search(self, *arguments: Any, **options: Any) -> NBestLists:
        lists = self._decoder.search(*arguments, **options)
        return replace(lists, translations=Corpus.from_lines(map(joined_line, lists.texts())))


def tune_system(
    folder: Path, dev: DevSet, settings: TuneSettings, output: Path, *, moses: str | None, threads: int | None
) -> TuningHistory:
    """Write to the folder `output` a system with the same models, which stay where they are, and tuned weights."""
    stored = read_system(folder)
    system = stored.for_tokenized_text() if dev.tokenized else stored
    config, source, target = system.config, system.source, system.target
    if config.grammar == "tree" and dev.trees is None:
        raise InputError("a tree system translates parses; give those of the dev set with --trees", folder)
    reading = Reading(dev.encoding, source.settings.normalize)
    reader = SourceReader.of(system)
    if dev.trees is None:
        sources = reader.from_lines(list(read_lines(dev.source, reading)))
    else:
        sources = list(reader.from_parsed_file(dev.source, dev.trees, reading))
    texts = (" ".join(source.subwords.split(each.words)) if source.subwords else each.decoder_input for each in sources)
    sentences: list[str] = [DecoderInput.of(text, each.line) for text, each in zip(texts, sources, strict=True)]
    references = [prepared_reference(target, lines) for lines in _read_references(dev, reading, len(sentences))]
    factor = 1.0
    if system.length_ratio and settings.length == "blend" and len(references) == 1:
        pairs = zip(sources, references[0], strict=True)
        lengths = np.array([(_length(source, each.line.words), _length(target, line.split())) for each, line in pairs])
        lengths = lengths[lengths.all(axis=1)] if len(lengths) else lengths
        factor = length_factor(lengths[:, 0], lengths[:, 1], system.length_ratio) if len(lengths) else 1.0
    if factor != 1 and settings.metric == "bleu":
        log.info(
            "the training text's translations are of another length, so output is tuned to %.3f of the dev set's",
            factor,
        )
    has_subwords = bool(source.subwords or target.subwords)
    history = _tune(
        config, dev, sentences, references, settings, moses, threads, factor, target.as_raw_text, has_subwords
    )
    write_system(output, stored._replace(config=_with_best_weights(config, history)))
    return history


def _length(text_model: TextModel, words: Sequence[str]) -> int:
    """In the units of the training text."""
    return len(text_model.subwords.split(words) if text_model.subwords else words)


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
    as_raw_text: Callable[..., str] | None = None,
    has_subwords: bool = False,
) -> TuningHistory:
    def loaded(config: DecoderConfig) -> Decoder:
        decoder = load_decoder(config, threads, moses, as_raw_text)
        return cast(Decoder, _JoiningDecoder(decoder)) if has_subwords else decoder

    try:
        if (pretrained := config.first_of(PRETRAINED_LM)) is None or not (pretrained.tunable and settings.rounds):
            return tune(loaded(config), sentences, references, settings, threads, factor)
        history = tune(loaded(config.without(pretrained)), sentences, references, settings, threads, factor)
        decoder, columns = loaded(config), config.layout.columns[pretrained.name]
        objective = Objective(settings.metric, factor)
        return tune_reranker(
            decoder, columns, sentences, references, history, objective, reranked_count(pretrained), threads
        )
    except SentenceError as error:
        raise error.at(dev.source, first_line=1) from None


def _with_best_weights(config: DecoderConfig, history: TuningHistory) -> DecoderConfig:
    return config.with_weights(np.array(best_weights(history)))
