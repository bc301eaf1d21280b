"""The last step: scoring all systems, and publishing `results.json`, `report.html` and `systems/`."""

import json
import platform
import shutil
from importlib import metadata
from typing import Any, cast

import numpy as np

from smtflow import __version__
from smtflow.align.io.gold import GoldLinks, read_gold
from smtflow.align.links import Links, read_links
from smtflow.core.files import write_text
from smtflow.experiment.job import Job
from smtflow.experiment.plan import Plan
from smtflow.experiment.steps.training_data import grid_halves, training_bitext
from smtflow.experiment.steps.views import write_view
from smtflow.metrics.accuracy import Accuracy
from smtflow.metrics.alignment import LinkF1, describe_links
from smtflow.metrics.settings import ScoreSettings, TargetText
from smtflow.metrics.significance import compare
from smtflow.metrics.translation import score_lines
from smtflow.report.examples import alignment_examples, changed_sentences
from smtflow.report.page import write_report
from smtflow.report.results import FORMAT, AlignmentResults, Results, StageCost, SystemResults, TaggerResults
from smtflow.system import names
from smtflow.text.corpus import Bitext
from smtflow.text.formats.plain import VERBATIM, Reading, read_lines

_LIBRARIES = ("numba", "numpy", "sacrebleu", "sacremoses", "snakemake")


def report(job: Job) -> None:
    # The published files are about to be this plan's, so any other plan's report is no longer done.
    for other in job.folder.parent.glob("report-*"):
        if other != job.folder:
            shutil.rmtree(other)
    experiment = job.settings["experiment"]
    results = Results(
        format=FORMAT,
        systems={name: _system_results(job, name) for name in job.step.systems},
        source=experiment["source"],
        target=experiment["target"],
        settings={key: experiment[key] for key in ("text", "score")},
        data=job.settings["data"],
        versions={"smtflow": __version__, "python": platform.python_version()}
        | {library: metadata.version(library) for library in _LIBRARIES},
        stages=_stage_costs(job),
    )
    results.update(cast(Results, {key: experiment[key] for key in ("title", "description") if experiment[key]}))
    _add_alignment_results(job, results)
    for test in experiment["data"]["test"]:
        _add_test_results(job, test, results)
    if experiment["tagging"]:
        results["tagging"] = {task: _tagging_results(job, task) for task in experiment["tagging"]}
    for name in job.step.systems:
        write_view(job, name)
    write_text(job.plan.folder / "results.json", json.dumps(results, indent=1) + "\n")
    write_report(results, job.plan.folder / "report.html")


def _outcomes(job: Job, system: str, role: str) -> list[dict[str, Any]]:
    return [job.plan.outcome(step) for step in job.step.needs.get(f"{system}/{role}", [])]


def _baselines(job: Job) -> dict[str, str]:
    systems = job.settings["experiment"]["systems"]
    return {name: system["baseline"] for name, system in systems.items() if system["baseline"]}


def _training_step(plan: Plan, links: str) -> str:
    """The step that trained the aligner behind a step's links."""
    return plan.steps[links].needs.get("aligner", [links])[0]


def _aligning_seconds(plan: Plan, links: str) -> float:
    """Shards that were planned only after the links were made have never run."""
    steps = dict.fromkeys([_training_step(plan, links), *plan.steps[links].shards, links])
    return round(sum(plan.outcome(step)["cost"]["seconds"] for step in steps if plan.done_file(step).exists()), 2)


def _system_results(job: Job, name: str) -> SystemResults:
    experiment = job.settings["experiment"]
    figures = {"alignment_seconds": sum(_aligning_seconds(job.plan, step) for step in job.step.needs[f"{name}/links"])}
    for outcome in _outcomes(job, name, "grammar"):
        figures |= {key: value for key, value in outcome["figures"].items() if key in ("rules", "markov_parameters")}
    first_runs = [run for test in experiment["data"]["test"] for run in _outcomes(job, name, f"test/{test}")[:1]]
    if first_runs:
        figures["decoding_seconds"] = round(sum(run["figures"]["decoding_seconds"] for run in first_runs), 2)
    results = SystemResults(figures=figures, settings=experiment["systems"][name])
    if histories := [outcome["figures"]["history"] for outcome in _outcomes(job, name, "tune") if outcome["figures"]]:
        results["tuning"] = histories
    if name in job.settings["sweep_points"]:
        results["sweep"] = job.settings["sweep_points"][name]
    return results


def _stage_costs(job: Job) -> list[StageCost]:
    return [
        cast(StageCost, {"stage": step.stage, "systems": step.systems, **job.plan.outcome(name)["cost"]})
        for name, step in job.plan.steps.items()
        if step.stage != "report" and job.plan.done_file(name).exists()
    ]


def _add_alignment_results(job: Job, results: Results) -> None:
    bitext, experiment = training_bitext(job), job.settings["experiment"]
    links = {name: read_links(job.all_from(f"{name}/links", names.LINKS)[0]) for name in results["systems"]}
    gold: GoldLinks | None = None
    whole: dict[str, Links] = {}
    if "gold_links" in job.step.files:
        options = experiment["data"]["gold_one_based"], experiment["data"]["gold_swapped"]
        gold = read_gold(job.file("gold_links").path, bitext, *options)
        count = gold.sure.sentence_count
        if whole := {name: found for name, found in links.items() if found.sentence_count >= count}:
            results["alignment_examples"] = alignment_examples(bitext, gold.sure, gold.possible, whole, _baselines(job))
    held_out_only = any(system["l0_grid"] for system in experiment["systems"].values())
    for name, system in results["systems"].items():
        step = _training_step(job.plan, job.step.needs[f"{name}/links"][0])
        described = _described(links[name], bitext.first(links[name].sentence_count), gold, held_out_only)
        described |= _distributions(job.plan.outcome(step))
        for grid in job.plan.steps[step].needs.get("grid", []):
            described["grid"] = job.plan.outcome(grid)["figures"]["grid"]
        system["alignment"] = cast(AlignmentResults, described)
    if gold and whole:
        measure, score = LinkF1(), ScoreSettings(**experiment["score"])
        scored = grid_halves(count).held_out if held_out_only else slice(None)
        statistics = {name: [measure.statistics(gold, found)[scored]] for name, found in whole.items()}
        for name, comparison in compare(measure, statistics, score.resamples, score.seed, _baselines(job)).items():
            results["systems"][name]["alignment"]["f1_comparison"] = comparison


def _described(links: Links, bitext: Bitext, gold: GoldLinks | None, held_out_only: bool) -> dict[str, Any]:
    if gold is None:
        return describe_links(links, bitext)
    count = min(links.sentence_count, gold.sure.sentence_count)
    scored = grid_halves(count).held_out if held_out_only else np.arange(count)
    if held_out_only:  # gold links are for the first sentences, so the scored ones move to the front
        order = np.concatenate([scored, np.setdiff1d(np.arange(links.sentence_count), scored)])
        links, bitext = links.select(order), bitext.select(order)
    return describe_links(links, bitext, gold.select(scored)) | {"gold_sentences": len(scored)}


def _distributions(outcome: dict[str, Any]) -> dict[str, Any]:
    hmm = outcome["figures"].get("forward") or {}
    if "jumps" not in hmm:
        return {}
    first_positions = hmm["first_position"]
    return {
        "jumps": {"values": hmm["jump_widths"], "probabilities": hmm["jumps"]},
        "first_positions": {"values": list(range(len(first_positions))), "probabilities": first_positions},
    }


def _add_test_results(job: Job, test: str, results: Results) -> None:
    experiment = job.settings["experiment"]
    text = experiment["text"]
    reading = Reading(text["encoding"], text["normalize"])
    references = [list(file.read(reading)) for file in job.step.files[f"references/{test}"]]
    runs = {
        name: [list(read_lines(path, VERBATIM)) for path in job.all_from(f"{name}/test/{test}", names.TRANSLATION)]
        for name in job.step.systems
        if f"{name}/test/{test}" in job.step.needs
    }
    if not runs:
        return
    target = TargetText(experiment["target"], lowercase=text["case"] == "lower", segmented=not text["tokenize"])
    baselines = _baselines(job)
    for name, scores in score_lines(runs, references, ScoreSettings(**experiment["score"]), target, baselines).items():
        results["systems"][name].setdefault("tests", {})[test] = scores
    sources, first_runs = list(job.file(f"source/{test}").read(reading)), {name: runs[name][0] for name in runs}
    results.setdefault("sentence_examples", {})[test] = changed_sentences(sources, references[0], first_runs, baselines)


def _tagging_results(job: Job, task: str) -> dict[str, TaggerResults]:
    (step,) = job.step.needs[f"/tagging/{task}"]  # no system's name is empty
    taggers, score = job.plan.outcome(step)["figures"], ScoreSettings(**job.settings["experiment"]["score"])
    statistics = {name: [np.array(taggers[name]["right_and_known"])] for name in ("em", "l0")}
    return {
        name: {"accuracy": comparison, "tag_bigrams": taggers[name]["tag_bigrams"]}
        for name, comparison in compare(Accuracy(), statistics, score.resamples, score.seed).items()
    }
