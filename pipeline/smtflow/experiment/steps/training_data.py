"""The prepared training text, as the steps after preparation read it."""

from smtflow.experiment import names
from smtflow.experiment.job import Job
from smtflow.text.corpus import Bitext, read_bitext
from smtflow.text.reading import VERBATIM


def training_bitext(job: Job) -> Bitext:
    """The pairs that the step's system trains on."""
    bitext = read_bitext(job.one_from("source", names.TEXT), job.one_from("target", names.TEXT), VERBATIM)
    return bitext.first(job.settings["lines"]) if "lines" in job.settings else bitext
