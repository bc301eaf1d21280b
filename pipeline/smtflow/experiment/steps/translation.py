"""Tuning a system, and translating a test set with it."""

import time
from dataclasses import replace

import numpy as np

from smtflow.core.progress import progress
from smtflow.decode.config import DecoderConfig, new_config
from smtflow.decode.loading import load_decoder
from smtflow.decode.settings import SearchSettings
from smtflow.experiment.inputs import Input
from smtflow.experiment.job import Job
from smtflow.system import names
from smtflow.system.sources import read_sources
from smtflow.system.stored import System, decoder_input, write_system
from smtflow.text.corpus import read_corpus
from smtflow.text.formats.plain import VERBATIM, Reading
from smtflow.text.preparation import Preparation
from smtflow.text.streams import write_lines
from smtflow.tune.settings import TuneSettings


def tune(job: Job) -> None:
    source, target = (Preparation.load(job.one_from(side, names.TEXT_MODEL)) for side in ("source", "target"))
    if job.settings["respell"]:
        text = read_corpus(job.one_from("source", names.TEXT), VERBATIM).first(job.settings["lines"])
        source = replace(source, word_counts=dict(zip(text.vocabulary.words, text.word_counts().tolist(), strict=True)))
    config = _untuned(job)
    if "references" in job.step.files:
        config = _tuned(job, config, source, target)
    write_system(job.folder, config, (source, target))


def translate(job: Job) -> None:
    if job.step.shards:
        job.join_shards(names.TRANSLATION)
        seconds = sum(job.plan.outcome(shard)["figures"]["decoding_seconds"] for shard in job.step.shards)
        job.figures["decoding_seconds"] = seconds
    else:
        _translate_lines(job, 0, job.file("text").lines)


def decode(job: Job) -> None:
    _translate_lines(job, *job.share_of(job.file("text").lines))


def _untuned(job: Job) -> DecoderConfig:
    grammar, rules = job.settings["grammar"], job.one_from("grammar", names.RULES)
    table = job.plan.outcome(job.step.needs["grammar"][0])["figures"]
    search = dict(job.settings["search"])
    if search["distortion_limit"] is None:
        del search["distortion_limit"]
        for step in job.step.needs.get("word_order", []):
            search |= job.plan.outcome(step)["figures"]
    return new_config(
        grammar,
        rules,
        job.all_from("lm", names.NGRAMS),
        SearchSettings(**search),
        score_count=table["scores"],
        reordering=rules if table["reordering_scores"] else None,
        glue=job.one_from("grammar", names.GLUE) if grammar == "hiero" else None,
        rule_markov=job.one_from("grammar", names.RULE_MARKOV) if "markov_parameters" in table else None,
        neural_lm=job.any_from("neural_lm", names.NETWORK),
        rerank=job.settings["rerank"],
        moses=job.settings["moses"],
    )


def _tuned(job: Job, config: DecoderConfig, source: Preparation, target: Preparation) -> DecoderConfig:
    from smtflow.tune import tuning
    from smtflow.tune.history import best_weights

    reading = Reading(job.settings["encoding"], source.settings.normalize)

    def reference(text: Input) -> list[str]:
        return [line for block in read_sources(target, text, None, reading) for line in block.prepared_text(target)]

    blocks = read_sources(source, job.file("text"), job.trees, reading)
    sentences = [line for block in blocks for line in decoder_input(config, source, block)]
    references = [reference(text) for text in job.step.files["references"]]
    settings = TuneSettings(**job.settings["tune"])
    history = tuning.tune(load_decoder(config, job.threads), sentences, references, settings, job.threads)
    job.figures["history"] = history
    return config.with_weights(np.array(best_weights(history)))


def _translate_lines(job: Job, start: int, end: int) -> None:
    system = System(job.plan.step_folder(job.step.needs["system"][0]), job.threads)
    reading, translations = system.reading(job.settings["encoding"]), []
    started = time.perf_counter()
    with progress("translating", end - start) as advance:
        blocks = read_sources(system.source, job.file("text"), job.trees, reading, start, end)
        for lines in system.translate(blocks, job.file("text").path, start + 1):
            translations += lines
            advance(len(lines))
    job.figures["decoding_seconds"] = time.perf_counter() - started
    write_lines(job.folder / names.TRANSLATION, translations)
