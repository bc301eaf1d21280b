"""The prepared training text, as the steps after preparation read it."""

from typing import NamedTuple

import numpy as np

from smtflow.experiment.job import Job
from smtflow.system import names
from smtflow.text.corpus import Bitext, read_bitext
from smtflow.text.formats.plain import VERBATIM


def training_bitext(job: Job) -> Bitext:
    """The pairs that the step's system trains on."""
    bitext = read_bitext(job.one_from("source", names.TEXT), job.one_from("target", names.TEXT), VERBATIM)
    return bitext.first(job.settings["lines"]) if "lines" in job.settings else bitext


class Halves(NamedTuple):
    chosen_on: np.ndarray
    held_out: np.ndarray


def grid_halves(gold_sentences: int) -> Halves:
    """Settings are chosen on the odd lines of the gold links, and scored on the even ones."""
    return Halves(np.arange(0, gold_sentences, 2), np.arange(1, gold_sentences, 2))
