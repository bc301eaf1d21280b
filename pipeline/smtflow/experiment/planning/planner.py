"""From an experiment's settings to its plan: each system's steps, their readable paths, and what is compared.

A step is given only the settings that it uses, so that no other change reruns it.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from smtflow.core.progress import log
from smtflow.experiment.config.data import DataFile, TrainingData
from smtflow.experiment.config.settings import SystemSettings, TaggingTask
from smtflow.experiment.differences import numbered_aligner, written_differences
from smtflow.experiment.plan import Inputs, Step, StepInput, as_options, as_values, flag
from smtflow.experiment.planning.alignment_steps import AlignmentSteps, PlannedLinks
from smtflow.experiment.planning.back_translation import with_back_translation
from smtflow.experiment.planning.corpus_steps import CorpusSteps, Owner
from smtflow.experiment.planning.data_steps import DataSteps
from smtflow.experiment.planning.survey import Survey
from smtflow.experiment.planning.translation_steps import TranslationSteps
from smtflow.metrics.settings import METRICS
from smtflow.system import names
from smtflow.tagging.settings import TagSettings
from smtflow.text.settings import TextSettings


def plan_experiment(survey: Survey) -> None:
    """Fill in the survey's plan."""
    _Planner(survey).plan_all()


def _numbered(name: str, number: int) -> str:
    """`links.txt`, `links~2.txt` and so on, for a system's further aligners or tuning runs."""
    return name if number == 0 else f"{Path(name).with_suffix('')}~{number + 1}{Path(name).suffix}"


def _choice_of_data(data: TrainingData, text: TextSettings, corpora: list[str]) -> tuple:
    return data.model_dump_json(exclude={"test"}), text, *corpora


class _Planner:
    def __init__(self, survey: Survey) -> None:
        self.survey, self.plan, self.configuration = survey, survey.plan, survey.configuration
        self.experiment = experiment = survey.configuration.experiment
        self.corpora = corpora = CorpusSteps(survey)
        names, self._languages = list(experiment.data.named_corpora), (experiment.source, experiment.target)
        self.shared = DataSteps(
            corpora, corpora.shared, experiment.data, experiment.text, corpora.owner, names, self._languages
        )
        choice = _choice_of_data(experiment.data, experiment.text, names)
        self._raw = {choice: corpora.shared}
        self._prepared: dict[tuple, DataSteps] = {(choice,): self.shared}
        self.compared: dict[str, list[StepInput]] = {"statistics": [], "examples": []}
        """What the rule `significance` reads."""
        trained = {name: system for name, system in experiment.systems.items() if not system.translations}
        self.data = {name: self._data_of(name, system) for name, system in trained.items()}
        self.with_gold = self._scored_on_gold()
        self.gold_lines = self._gold_lines()

    def plan_all(self) -> None:
        experiment, tests = self.experiment, self.shared.tests
        for warning in self.configuration.warnings:
            log.warning("%s", warning)
        for side, file in self.shared.train.sides.items():
            self.plan.publish(f"train.{side}", file)
        for name, data in self.data.items() or [(None, self.shared)]:
            if checks := data.check(name):
                self._statistics(checks.output("checks.json"))
        if tests:  # the analysis counts its words
            self._examples(self.shared.train.target)
        scored = next((self.data[name] for name in self.with_gold), None)
        comparison: dict[str, Any] = {
            "experiment": experiment.model_dump(mode="json", exclude={"output", "cluster", "memory_mb", "shards"}),
            "sweep_points": self.configuration.sweep_points,
            "systems": {name: self._system(name, system) for name, system in experiment.systems.items()},
            "tagging": {name: self._tagging(name, task) for name, task in experiment.tagging.items()},
            "tests": {name: self._examples(test.source, test.references[0]) for name, test in tests.items()},
            "gold": self._examples(*scored.train.sides.values(), scored.gold.file) if scored and scored.gold else None,
            "gold_lines": self.gold_lines,
        }
        self._add_differences(comparison["systems"])
        step = self.plan.add("significance", self.compared, settings=self._portable(comparison), label="")
        self.plan.comparison |= comparison | {"key": step.key}
        self.plan.goals += [self.plan.path("results.json"), self.plan.path("report.html")]

    def _data_of(self, name: str, system: SystemSettings) -> DataSteps:
        names, data = list(system.training_corpora), system.data
        owner = Owner(f"systems.{name}.data", system.text.encoding)
        if (choice := _choice_of_data(data, system.text, names)) not in self._raw:
            self._raw[choice] = self.corpora.of_system(system, owner)
        raw = self._raw[choice]
        self._statistics(self.corpora.check(raw, system.text.tokenize, name))
        if system.filters:
            raw, rejected = self.corpora.filtered(raw, system.filters, name)
            self.plan.publish(f"systems/{name}/rejected.tsv", rejected)
        if (key := (choice, *system.filters)) not in self._prepared:
            self._prepared[key] = DataSteps(self.corpora, raw, data, system.text, owner, names, self._languages)
        real = self._prepared[key]
        return with_back_translation(real, name, system) if system.back_translate else real

    def _scored_on_gold(self) -> list[str]:
        """Systems whose links are compared need the same gold links, which are those of the first that has any."""
        gold = {name: (data.gold.file.identity, data.gold_options) for name, data in self.data.items() if data.gold}
        if split := [name for name in gold if self.data[name].text.subwords]:
            log.warning("the links of %s are not scored, since gold links don't fit subwords", ", ".join(split))
            gold = {name: links for name, links in gold.items() if name not in split}
        first = next(iter(gold), "")
        if others := [name for name in gold if gold[name] != gold[first]]:
            log.warning("the links of %s are not scored, since %s has other gold links", ", ".join(others), first)
        return [name for name in gold if name not in others]

    def _gold_lines(self) -> int | None:
        """How many of the pairs with gold links every system aligns, if that may be fewer than all."""
        fewest = min(filter(None, (self.experiment.systems[name].train_lines for name in self.with_gold)), default=None)
        gold = self.data[self.with_gold[0]].gold if fewest else None
        return None if gold and gold.lines and fewest and gold.lines <= fewest else fewest

    def _add_differences(self, planned: dict[str, dict[str, Any]]) -> None:
        """From the baseline of a system's translations if it has any, and else from that of its links."""
        systems, unmet = self.experiment.systems, self.configuration.unmet
        first = {
            part: next((name for name in planned if part in planned[name]), None) for part in ("tests", "alignment")
        }
        for name, files in planned.items():
            baseline = systems[name].baseline or first["tests" if "tests" in files else "alignment"] or name
            written = written_differences(systems[baseline], systems[name], unmet[name])
            files |= {"baseline": baseline, "differences": written, "unmet": list(unmet[name])}

    def _portable(self, comparison: dict[str, Any]) -> str:
        """A hash of the settings behind the results, without the paths, which change when the run folder moves."""
        settings = {name: value for name, value in comparison["experiment"].items() if name != "data_folder"}
        return hashlib.sha256(
            json.dumps([settings, comparison["sweep_points"], self.plan.warnings]).encode()
        ).hexdigest()

    def _statistics(self, file: StepInput) -> str:
        self.compared["statistics"].append(file)
        return file.path

    def _examples(self, *files: StepInput) -> list[str]:
        self.compared["examples"] += files
        return [file.path for file in files]

    def _system(self, name: str, system: SystemSettings) -> dict[str, Any]:
        """Plan all of a system's steps, and return where the comparison finds their results."""
        if system.translations:
            return {"tests": {test: self._external_runs(name, test, system) for test in system.translations}}
        alignment = AlignmentSteps(self.data[name], name, system)
        planned = [alignment.links(aligner) for aligner in system.aligners]
        translation = TranslationSteps(alignment.data, name, system, alignment.text, [links.links for links in planned])
        self._publish_alignment(alignment, planned, translation.lexical_tables(), translation.lexicon())
        results = {"alignment": self._alignment_results(alignment, planned)}
        return results | self._translator(name, translation) if self.experiment.translates(system) else results

    def _publish_alignment(
        self, alignment: AlignmentSteps, planned: list[PlannedLinks], lexical_tables: Step, lexicon: Step
    ) -> None:
        name, data = alignment.name, alignment.data
        for side, file in (alignment.text if data.synthetic else data.train).sides.items():
            self.plan.publish(f"systems/{name}/train.{side}", file)
        for number, links in enumerate(planned):
            self.plan.publish(f"systems/{name}/{_numbered('links.txt', number)}", links.links)
            for direction, file in zip(("forward", "reverse"), links.directions or (), strict=False):
                self.plan.publish(f"systems/{name}/{_numbered(f'{direction}.links', number)}", file)
        self.plan.publish(f"systems/{name}/lexicon.tsv", lexicon.output("lexicon.tsv"), by_default=False)
        for table in ("lex.f2e", "lex.e2f"):
            self.plan.publish(f"systems/{name}/{table}", lexical_tables.output(table), by_default=False)

    def _alignment_results(self, alignment: AlignmentSteps, planned: list[PlannedLinks]) -> dict[str, Any]:
        first, text = planned[0], alignment.text
        gold = alignment.data.gold if alignment.name in self.with_gold else None
        has_grid = any(system.l0_grid for system in self.experiment.systems.values())
        inputs = text.sides | {"links": first.links, "gold": gold.file if gold else None}
        which = [*alignment.data.gold_options, *flag("--even-lines", has_grid), *flag("--gold-lines", self.gold_lines)]
        options, texts = which if gold else [], text.sides.values()
        scoring = self.plan.add("score_links", inputs, options, system=alignment.name, texts=texts)
        grids = {numbered_aligner(n): self._statistics(links.grid) for n, links in enumerate(planned) if links.grid}
        return {
            "links": self._examples(first.links)[0] if gold else None,
            "scores": self._statistics(scoring.output("statistics.json")),
            "training": self._statistics(first.statistics) if first.statistics else None,
            "grid": grids.get("align"),
            "grids": grids,
            "steps": [step.key for links in planned for step in links.work],
        }

    def _translator(self, name: str, steps: TranslationSteps) -> dict[str, Any]:
        extraction = steps.extraction()
        assembly = steps.assembly(extraction)
        tunings = steps.tunings(assembly)
        runs = tunings or [assembly]
        self._publish_system(name, runs[0], steps)
        tests: dict[str, Any] = {}
        decoding: list[str] = []
        for test_name, test in steps.data.tests.items():
            translations = [steps.translation(built, run, test_name, test) for run, built in enumerate(runs)]
            tests[test_name] = self._scored(name, test_name, [translation.text for translation in translations])
            tests[test_name]["decoding"] = list(map(self._statistics, translations[0].statistics))
            decoding += tests[test_name]["decoding"]
        return {
            "assembled": self._statistics(assembly.output(names.DECODER)),
            "grammar": self._statistics(extraction.output("statistics.json")),
            "tuning": [self._statistics(step.output("history.json")) for step in tunings],
            "decoding": decoding,
            "tests": tests,
        }

    def _publish_system(self, name: str, built: Step, steps: TranslationSteps) -> None:
        """`steps/STEP` and `systems/NAME` are equally deep, so the relative paths in `decoder.ini` hold in both."""
        others = [file for file in names.SYSTEM if file != names.DECODER]
        needs = [self.plan.publish(f"systems/{name}/{file}", built.output(file)) for file in others]
        models = [model.path for model in steps.models]
        self.plan.publish(f"systems/{name}/{names.DECODER}", built.output(names.DECODER), [*needs, *models])
        self.plan.goals += models
        self.plan.publish(
            f"systems/{name}/moses/moses.ini", steps.moses_export(built).output("moses"), by_default=False
        )

    def _external_runs(self, name: str, test: str, system: SystemSettings) -> dict[str, Any]:
        setting = f"systems.{name}.translations.{test}"
        return self._scored(name, test, [self.survey.outside_file(setting, path) for path in system.translations[test]])

    def _scored(self, name: str, test: str, runs: list[StepInput]) -> dict[str, Any]:
        """Publish and score each run's translation of a test set."""
        text, score, references = self.experiment.text, self.configuration.score, self.shared.tests[test].references
        options = [
            *("--language", self.experiment.target, "--metrics", ",".join(score.metrics)),
            *flag("--tokenizer", score.tokenizer),
            *flag("--wordnet", score.wordnet),
            *flag("--lowercase", text.case == "lower"),
            *flag("--segmented", not text.tokenize or self.shared.tests[test].tokenized_lines is not None),
            *flag("--no-normalize", not text.normalize),
        ]
        wordnet = self.survey.outside_file("score.wordnet", score.wordnet, is_folder=True) if score.wordnet else None
        if plugins := self.survey.plugins(METRICS, score.metrics):
            plugins["source"] = [self.shared.tests[test].source]
        statistics = []
        for run, translation in enumerate(runs):
            self.plan.publish(f"systems/{name}/{_numbered(f'test.{test}.txt', run)}", translation)
            label = f"{test} with {{systems}}" + (f", run {run + 1}" if len(runs) > 1 else "")
            inputs: Inputs = {"translation": translation, "ref": references, "wordnet": wordnet, **plugins}
            step = self.plan.add("score", inputs, options, label=label, system=name, texts=[translation])
            statistics.append(self._statistics(step.output("statistics.json")))
        return {"translation": self._examples(runs[0])[0], "statistics": statistics}

    def _tagging_file(self, place: str, file: DataFile) -> StepInput:
        return self.survey.data_file(f"tagging.{place}", file, encoding=self.experiment.text.encoding).file

    def _tagging(self, name: str, task: TaggingTask) -> dict[str, str]:
        """Tag the text by plain EM, with the ℓ0 prior, and by each control."""
        text = self._tagging_file(f"{name}.text", task.text)
        dictionary = [self._tagging_file(f"{name}.dictionary.{n}", file) for n, file in enumerate(task.dictionary)]
        reading = self.experiment.text
        shared = [
            *flag("--xpos", task.column == "xpos"),
            *flag("--encoding", reading.encoding),
            *flag("--no-normalize", not reading.normalize),
        ]
        found = {}
        for tagger, settings in task.taggers.items():
            values = as_values(settings)
            step = self.plan.add(
                "tagging",
                {"text": text, "dictionary": dictionary},
                [*shared, *as_options(values, TagSettings())],
                settings=[shared, values],
                label=f"{name}, {tagger}",
                texts=[text],
            )
            found[tagger] = self._statistics(step.output("statistics.json"))
        return found
