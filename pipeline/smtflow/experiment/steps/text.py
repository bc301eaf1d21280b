"""Preparing one side of the training text: tokenizing, learning its casing, and writing what the models will see."""

import sys
from collections.abc import Iterator
from dataclasses import replace

from smtflow.core.progress import log, progress
from smtflow.experiment.job import Job
from smtflow.system import names
from smtflow.system.sources import Sources, learn_preparation, read_sources
from smtflow.text.casing import Casing
from smtflow.text.formats.plain import VERBATIM, Reading, read_lines
from smtflow.text.preparation import Preparation
from smtflow.text.settings import TextSettings
from smtflow.text.streams import write_lines


def tokenize(job: Job) -> None:
    _write_tokens(job, _preparation(job), *job.share_of(job.file("text").lines))


def corpus(job: Job) -> None:
    preparation, tokens = _preparation(job), job.folder / names.TOKENS
    if job.step.shards:
        job.join_shards(names.TOKENS)
    else:
        _write_tokens(job, preparation)
    if "like" not in job.step.needs:
        if preparation.unsegmented:
            log.warning("%s has no spaces between its words, so its tokens are characters", job.file("text").path)
        if preparation.settings.case != "keep":
            preparation = replace(preparation, casing=Casing.learn(read_lines(tokens, VERBATIM)))
        preparation.save(job.folder / names.TEXT_MODEL)
    write_lines(job.folder / names.TEXT, map(preparation.case_and_escape, read_lines(tokens, VERBATIM)))
    if job.trees:
        blocks = _sources(job, preparation)
        write_lines(job.folder / names.TREES, (tree for block in blocks for tree in block.prepared_trees(preparation)))
    tokens.unlink()


def _reading(job: Job) -> Reading:
    return Reading(job.settings["text"]["encoding"], job.settings["text"]["normalize"])


def _preparation(job: Job) -> Preparation:
    if "like" in job.step.needs:
        return Preparation.load(job.one_from("like", names.TEXT_MODEL))
    settings = TextSettings(**job.settings["text"])
    return learn_preparation(job.settings["language"], settings, job.file("text"), _reading(job))


def _sources(job: Job, preparation: Preparation, start: int = 0, end: int = sys.maxsize) -> Iterator[Sources]:
    with progress("reading", min(end, job.file("text").lines) - start) as advance:
        for block in read_sources(preparation, job.file("text"), job.trees, _reading(job), start, end):
            yield block
            advance(len(block.tokenized))


def _write_tokens(job: Job, preparation: Preparation, start: int = 0, end: int = sys.maxsize) -> None:
    blocks = _sources(job, preparation, start, end)
    write_lines(job.folder / names.TOKENS, (line for block in blocks for line in block.tokenized))
