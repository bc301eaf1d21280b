"""`results.json`: every system's figures and its differences from its baseline, from the statistics that steps wrote.

The plan's `comparison` says where each file is.
"""

import functools
import itertools
import json
import platform
import re
import sys
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any, cast

import numpy as np

from smtflow import __version__
from smtflow.align.io.gold import read_gold
from smtflow.align.links import links_from_pairs
from smtflow.core.files import open_raw
from smtflow.experiment.differences import all_differences, chosen_values
from smtflow.experiment.plan import Plan, Step
from smtflow.experiment.planning.data_steps import too_few_lines
from smtflow.experiment.runtime.step_record import checksum_of, cost_of, warnings_of
from smtflow.metrics.alignment import LinkAer, LinkF1
from smtflow.metrics.base import Accuracy, read_statistics
from smtflow.metrics.significance import compare
from smtflow.metrics.translation import compare_systems, score_function_of
from smtflow.report.analysis import analyse
from smtflow.report.claims import Claim, claimed_pairs, judge_claims
from smtflow.report.examples import alignment_examples, changed_sentences
from smtflow.report.results import FORMAT, Results
from smtflow.report.tables import listed
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.formats.pairs import read_references
from smtflow.text.formats.plain import DEFAULT_READING, VERBATIM, read_lines
from smtflow.text.subwords import joined_line

_LIBRARIES = ("numba", "numpy", "sacrebleu", "sacremoses", "snakemake")
_COPYING_RULES = ("first_lines", "join_shards")
"""Their commands are `head` and `cat`, whose cost is slight and is not recorded."""


def _read_json(path: str) -> Any:
    with open_raw(path) as file:
        return json.load(file)


def experiment_results(plan: Plan) -> Results:
    return cast(Results, _ResultsBuilder(plan).results())


class _ResultsBuilder:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.files, self.experiment = plan, plan.comparison, plan.comparison["experiment"]
        self.resampling = self.experiment["score"]["resamples"], self.experiment["score"]["seed"]
        settings = self.experiment["systems"]
        self.baselines = {name: system["baseline"] for name, system in settings.items() if system["baseline"]}
        self.claims = [Claim(**claim) for claim in self.experiment["claims"]]
        self.pairs = claimed_pairs(self.claims)
        self.steps = plan.steps_of_results()

    def results(self) -> dict[str, Any]:

        experiment = self.experiment
        libraries = {library: metadata.version(library) for library in _LIBRARIES}
        results = {
            "format": FORMAT,
            "key": self.files["key"],
            **{name: experiment[name] for name in ("title", "description", "source", "target") if experiment[name]},
            "systems": {name: self._system(name, files) for name, files in self.files["systems"].items()},
            "settings": {name: experiment[name] for name in ("text", "score")},
            "data": self.files["data"],
            "versions": {"smtflow": __version__, "python": platform.python_version(), **libraries},
            "stages": self._costs(),
            "warnings": [*self.plan.warnings, *self._step_warnings(), *self._equal_systems()],
        }
        if any(files.get("tuning") == [] for files in self.files["systems"].values()):
            results["warnings"].append("there is no dev set, so the weights are not tuned")
        self._add_alignments(results)
        self._add_differences(results)
        for test in self.files["tests"]:
            self._add_test(test, results)
        if self.files["tagging"]:
            results["tagging"] = {task: self._taggers(files) for task, files in self.files["tagging"].items()}
        results["warnings"] = list(dict.fromkeys(results["warnings"]))
        if self.claims:
            results["claims"] = judge_claims(self.claims, cast(Results, results))
        return results

    def _costs(self) -> list[dict[str, Any]]:
        costs = ((step, cost_of(self.plan, step)) for step in self.steps if step.rule not in _COPYING_RULES)
        return [{"stage": step.rule, "systems": step.systems, **cost} for step, cost in costs if cost]

    def _step_warnings(self) -> Iterator[str]:
        """Each once, after the rule that gave it and the systems that it concerns."""
        givers: dict[str, list[Step]] = {}
        for step in self.steps:
            for warning in warnings_of(self.plan, step):
                givers.setdefault(warning, []).append(step)
        for warning, steps in givers.items():
            if warning not in self.plan.warnings:
                places = (self._place_of(list(group)) for _, group in itertools.groupby(steps, lambda step: step.rule))
                yield ": ".join(filter(None, ["; ".join(dict.fromkeys(filter(None, places))), warning]))

    def _place_of(self, steps: list[Step]) -> str:
        """Such as `lm (target)` or `align of a, b`. The checks of the data say themselves what they are about."""
        rule, systems = steps[0].rule, dict.fromkeys(system for step in steps for system in step.systems)
        labels = (re.sub(r"( with )?\{systems\}|, (part|run) [\d/]+", "", step.label) for step in steps)
        about = ", ".join(dict.fromkeys(filter(None, labels)))
        is_shared = not systems or systems.keys() >= self._systems_with(rule)
        place = rule + (f" ({about})" if about else "") + ("" if is_shared else f" of {', '.join(systems)}")
        return "" if rule.startswith("check_") and is_shared else place

    def _systems_with(self, rule: str) -> set[str]:
        """Those that could have such a step. Somebody else's translations are only scored."""
        return {name for name, files in self.files["systems"].items() if "alignment" in files or rule == "score"}

    def _equal_systems(self) -> Iterator[str]:
        """Systems that can't show the effect of a setting, since they are the same or give the same."""
        systems = self.files["systems"]
        steps = {name: frozenset(step.key for step in self.steps if name in step.systems) for name in systems}
        for names in _groups(steps):
            yield f"{listed(names)} are the same system: their settings differ in nothing that has an effect"
        checksum = functools.cache(lambda path: checksum_of(Path(path)))
        aligners, links, translations = {}, {}, {}
        for name, files in systems.items():
            if "alignment" in files:
                aligners[name] = self.plan.published[f"systems/{name}/links.txt"][0]
                links[name] = checksum(aligners[name])
            if tests := files.get("tests"):
                translations[name] = tuple((test, checksum(tests[test]["translation"])) for test in sorted(tests))
        for names in _groups(links):
            if len({aligners[name] for name in names}) > 1:
                yield f"{listed(names)} have the same links, although they are aligned with different settings"
        for names in _groups(translations):
            if len({steps[name] for name in names}) > 1:
                yield f"{listed(names)} give the same translations, although their settings differ"

    def _system(self, name: str, files: Mapping[str, Any]) -> dict[str, Any]:
        figures: dict[str, float] = {}
        if steps := files.get("alignment", {}).get("steps"):
            costs = [cost_of(self.plan, self.plan.steps[key]) for key in dict.fromkeys(steps)]
            figures["alignment_seconds"] = round(sum(cost.get("seconds", 0) for cost in costs), 2)
        if "grammar" in files:
            sizes = _read_json(files["grammar"])
            figures |= {size: sizes[size] for size in ("rules", "markov_parameters") if sizes.get(size) is not None}
        if files.get("decoding"):
            figures["decoding_seconds"] = round(
                sum(_read_json(path)["decoding_seconds"] for path in files["decoding"]), 2
            )
        settings = self.experiment["systems"][name]
        if settings["translations"]:
            settings = {"translations": settings["translations"], "baseline": settings["baseline"]}
        results = {"figures": figures, "settings": settings, "chosen": chosen_values(files, settings)}
        if files.get("tuning"):
            results["tuning"] = list(map(_read_json, files["tuning"]))
        if name in self.files["sweep_points"]:
            results["sweep"] = self.files["sweep_points"][name]
        return results

    def _add_differences(self, results: dict[str, Any]) -> None:
        """A system that asks for more lines than there are is shown with as many as it got."""
        systems = results["systems"]
        for name, system in systems.items():
            wanted, found = system["settings"].get("train_lines"), system.get("alignment", {}).get("pairs")
            if wanted and found and found < wanted and not system["settings"].get("back_translate"):
                system["chosen"]["train_lines"] = found
                if system.get("sweep", {}).get("setting") == "train_lines":
                    system["sweep"] = system["sweep"] | {"value": found}
                if not any(each.startswith(f"{name} has `train_lines") for each in results["warnings"]):
                    results["warnings"].append(too_few_lines(name, "train_lines", wanted, found))
        for name, files in self.files["systems"].items():
            if baseline := files.get("baseline"):  # the plans of release 0.2 have no differences
                systems[name]["baseline"] = baseline
                systems[name]["differences"] = all_differences(files, systems[baseline], systems[name])

    def _add_alignments(self, results: dict[str, Any]) -> None:

        aligned = {name: files["alignment"] for name, files in self.files["systems"].items() if "alignment" in files}
        statistics = {}
        for name, files in aligned.items():
            described = results["systems"][name]["alignment"] = _read_json(files["scores"])
            if "sentences" in described:
                statistics[name] = [np.array(described.pop("sentences"), np.float64)]
            if files["training"]:
                described |= _hmm_distributions(_read_json(files["training"]))
            if files["grid"]:
                described["grid"] = _read_json(files["grid"])["grid"]
        if statistics:
            for key, measure in (("f1_comparison", LinkF1()), ("aer_comparison", LinkAer())):
                for name, tested in compare(measure, statistics, *self.resampling, self.baselines, self.pairs).items():
                    results["systems"][name]["alignment"][key] = tested
            results["alignment_examples"] = self._alignment_examples(
                {name: aligned[name]["links"] for name in statistics}
            )

    def _alignment_examples(self, link_files: Mapping[str, str]) -> list:

        *sides, gold_path = self.files["gold"]
        data = self.experiment["systems"][next(iter(link_files))].get("data", self.experiment["data"])
        gold = read_gold(gold_path, None, data["gold_one_based"], data["gold_swapped"])
        gold = gold.select(np.arange(min(gold.sure.sentence_count, self.files.get("gold_lines") or sys.maxsize)))

        def first_lines(path: str) -> list[str]:
            return list(itertools.islice(read_lines(path, VERBATIM), gold.sure.sentence_count))

        def pairs_in(line: str) -> list[tuple[int, int]]:
            return [(int(source), int(target)) for source, target in (link.split("-") for link in line.split())]

        bitext = Bitext(*(Corpus.from_lines(first_lines(path)) for path in sides))
        links = {name: links_from_pairs(list(map(pairs_in, first_lines(path)))) for name, path in link_files.items()}
        return alignment_examples(bitext, gold.sure, gold.possible, links, self.baselines)

    def _add_test(self, test: str, results: dict[str, Any]) -> None:

        runs = {
            name: files["tests"][test]
            for name, files in self.files["systems"].items()
            if test in files.get("tests", {})
        }
        if not runs:
            return
        statistics = {name: list(map(read_statistics, files["statistics"])) for name, files in runs.items()}
        scores, warnings = compare_systems(statistics, *self.resampling, self.baselines, self.pairs)
        results["warnings"] += warnings
        for name, system_scores in scores.items():
            results["systems"][name].setdefault("tests", {})[test] = system_scores
            if counts := list(map(_read_json, runs[name].get("decoding", []))):
                unknown, tokens = (sum(part[key] for part in counts) for key in ("unknown_tokens", "tokens"))
                results["systems"][name].setdefault("unknown_words", {})[test] = 100 * unknown / max(tokens, 1)
        source_file, reference_file = self.files["tests"][test]
        sources, reference = list(read_lines(source_file, DEFAULT_READING)), read_references(reference_file)[0]
        translations = {
            name: list(read_lines(files["translation"], VERBATIM))[: len(sources)] for name, files in runs.items()
        }
        first = next(iter(statistics.values()))[0]
        metric = next(iter(first.by_metric))
        by_run = {name: [run.by_metric[metric] for run in own] for name, own in statistics.items()}
        score, language = score_function_of(first, metric), self.experiment["target"]
        found = analyse(
            sources, reference, translations, by_run, score, self._training_tokens, language, self.baselines
        )
        results.setdefault("analysis", {})[test] = found
        results.setdefault("sentence_examples", {})[test] = changed_sentences(found["differing"], self.baselines)

    @functools.cached_property
    def _training_tokens(self) -> Counter[str]:
        lines = read_lines(self.plan.published["train.target"][0], VERBATIM)
        lines = map(joined_line, lines) if self.experiment["text"].get("subwords") else lines
        return Counter(itertools.chain.from_iterable(map(str.split, lines)))

    def _taggers(self, files: Mapping[str, str]) -> dict[str, Any]:

        taggers = {name: _read_json(path) for name, path in files.items()}
        statistics = {name: [np.array(tagger["right_and_known"])] for name, tagger in taggers.items()}
        return {
            name: {"accuracy": comparison, "tag_bigrams": taggers[name]["tag_bigrams"]}
            for name, comparison in compare(Accuracy(), statistics, *self.resampling, pairs=self.pairs).items()
        }


def _groups(values: Mapping[str, Hashable]) -> list[list[str]]:
    """The names that share their value with another."""
    groups: dict[Hashable, list[str]] = {}
    for name, value in values.items():
        groups.setdefault(value, []).append(name)
    return [names for names in groups.values() if len(names) > 1]


def _hmm_distributions(training: Mapping[str, Any]) -> dict[str, Any]:
    hmm = training.get("forward") or {}
    if "jumps" not in hmm:
        return {}
    first_positions = hmm["first_position"]
    return {
        "jumps": {"values": hmm["jump_widths"], "probabilities": hmm["jumps"]},
        "first_positions": {"values": list(range(len(first_positions))), "probabilities": first_positions},
    }
