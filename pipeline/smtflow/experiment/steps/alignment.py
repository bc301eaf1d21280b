"""Word alignment of the training text: in one step, or by training on its first lines and applying that to all."""

from smtflow.align.aligner import TrainedAligner
from smtflow.align.aligning import align_bitext, train_aligner
from smtflow.align.applying import align_blocks, write_aligned
from smtflow.align.links import write_links
from smtflow.align.settings import AlignSettings
from smtflow.experiment import names
from smtflow.experiment.job import Job
from smtflow.experiment.steps.training_data import training_bitext
from smtflow.text.pairs import read_pairs
from smtflow.text.reading import VERBATIM


def align(job: Job) -> None:
    if job.step.shards:
        job.join_shards(names.LINKS)
    elif "aligner" in job.step.needs:
        _apply_to(job, range(job.settings["lines"]))
    else:
        aligned = align_bitext(training_bitext(job), _settings(job), job.threads, job.plan.memory_mb)
        write_links(job.folder / names.LINKS, aligned.links)
        job.figures.update(aligned.diagnostics)


def aligner(job: Job) -> None:
    trained, _ = train_aligner(training_bitext(job), _settings(job), job.threads, job.plan.memory_mb)
    trained.save(job.folder / names.ALIGNER)


def apply(job: Job) -> None:
    _apply_to(job, range(*job.share_of(job.settings["lines"])))


def _settings(job: Job) -> AlignSettings:
    return AlignSettings(**job.settings["align"])


def _apply_to(job: Job, lines: range) -> None:
    trained = TrainedAligner.load(job.one_from("aligner", names.ALIGNER))
    pairs = read_pairs(job.one_from("source", names.TEXT), job.one_from("target", names.TEXT), VERBATIM)
    write_aligned(align_blocks(trained, pairs, job.threads, lines), job.folder / names.LINKS)
