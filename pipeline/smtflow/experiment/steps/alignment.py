"""Word alignment of the training text, and what it may need first: similar words, and the choice of an ℓ0 prior.

A corpus is aligned in one step, or by training an `aligner` on its first lines and applying that to all.
"""

from typing import Any

from smtflow.align.links import write_links
from smtflow.align.settings import AlignSettings, L0GridSettings
from smtflow.align.similarity.settings import NeighbourSettings
from smtflow.align.streaming import align_blocks, write_aligned
from smtflow.align.trained_aligner import TrainedAligner
from smtflow.align.training import align_bitext, train_aligner
from smtflow.experiment.job import Job
from smtflow.experiment.steps.training_data import grid_halves, training_bitext
from smtflow.system import names
from smtflow.text.corpus import read_corpora
from smtflow.text.formats.pairs import read_pairs
from smtflow.text.formats.plain import VERBATIM


def align(job: Job) -> None:
    if job.step.shards:
        job.join_shards(names.LINKS)
    elif "aligner" in job.step.needs:
        _apply_to(job, range(job.settings["lines"]))
    else:
        aligned = align_bitext(training_bitext(job), _settings(job), **_resources(job))
        write_links(job.folder / names.LINKS, aligned.links)
        job.figures.update(aligned.diagnostics)


def aligner(job: Job) -> None:
    trained, diagnostics = train_aligner(training_bitext(job), _settings(job), **_resources(job))
    trained.save(job.folder / names.ALIGNER)
    job.figures.update(diagnostics)


def apply(job: Job) -> None:
    _apply_to(job, range(*job.share_of(job.settings["lines"])))


def neighbours(job: Job) -> None:
    from smtflow.align.similarity.contexts import learn_neighbours
    from smtflow.align.similarity.vectors import vector_neighbours

    text, settings = read_corpora(job.all_from("text", names.TEXT), VERBATIM), NeighbourSettings(**job.settings)
    if "vectors" in job.step.files:
        found = vector_neighbours(job.file("vectors").path, text, settings.network.vocabulary, job.threads)
    else:
        found = learn_neighbours(text, settings, job.threads, job.folder / names.CHECKPOINT)
    found.save(job.folder / names.NEIGHBOURS)


def grid(job: Job) -> None:
    from smtflow.align.io.gold import read_gold
    from smtflow.align.l0_grid import search_prior
    from smtflow.metrics.alignment import score_links

    bitext, gold = training_bitext(job), read_gold(job.file("gold_links").path, None, *job.settings["gold"])
    sentences = grid_halves(min(gold.sure.sentence_count, len(bitext.source))).chosen_on
    judge = gold.select(sentences)
    search = search_prior(
        bitext,
        sentences,
        lambda links: score_links(judge, links)["f1"],
        _settings(job),
        L0GridSettings(**job.settings["grid"]),
        **_resources(job),
    )
    job.figures.update(grid=search.grid, chosen=search.settings.model_dump(mode="json"))


def word_order(job: Job) -> None:
    from smtflow.align.distortion_limit import distortion_limit_for

    job.figures["distortion_limit"] = distortion_limit_for(training_bitext(job), job.threads)


def _settings(job: Job) -> AlignSettings:
    chosen = (job.plan.outcome(step)["figures"]["chosen"] for step in job.step.needs.get("grid", []))
    return AlignSettings(**next(chosen, job.settings["align"]))


def _resources(job: Job) -> dict[str, Any]:
    found = tuple(job.any_from(f"{side}_neighbours", names.NEIGHBOURS) for side in ("source", "target"))
    return {"threads": job.threads, "memory_mb": job.plan.memory_mb, "neighbours": found}


def _apply_to(job: Job, lines: range) -> None:
    trained = TrainedAligner.load(job.one_from("aligner", names.ALIGNER))
    pairs = read_pairs(job.one_from("source", names.TEXT), job.one_from("target", names.TEXT), VERBATIM)
    write_aligned(align_blocks(trained, pairs, job.threads, lines), job.folder / names.LINKS)
