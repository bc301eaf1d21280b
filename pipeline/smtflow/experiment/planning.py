"""From settings to steps. A step is given only the settings that it uses, so no other change reruns it."""

from dataclasses import replace
from typing import Any

from smtflow.align.settings import AlignSettings
from smtflow.core.settings import Settings
from smtflow.experiment.config.loading import Configuration
from smtflow.experiment.config.settings import SystemSettings
from smtflow.experiment.inputs import Input, Inputs, Parallel
from smtflow.experiment.plan import Step
from smtflow.tagging.settings import TagSettings

SIDES = ("source", "target")

_LINES_PER_SHARD = {"tokenize": 500_000, "apply": 2_000_000, "extract": 2_000_000, "decode": 10_000}
_MOST_SHARDS = 64
_RERANKED = 1000
"""The length of the lists that the neural LM reranks, as in the thesis."""

Needs = dict[str, list[str]]


def plan_steps(configuration: Configuration, inputs: Inputs) -> dict[str, Step]:
    planner = _Planner(configuration, inputs)
    needs: Needs = {}
    for name, system in configuration.experiment.systems.items():
        planner.system_name = name
        needs |= {f"{name}/{role}": steps for role, steps in planner.system(system).items()}
    planner.system_name = None
    needs |= {f"/tagging/{name}": [planner.tagging(name)] for name in inputs.tagging}
    planner.report(needs)
    return planner.steps


def _plain(settings: Settings) -> dict[str, Any]:
    return settings.model_dump(mode="json")


def _source_files(text: Parallel) -> dict[str, list[Input]]:
    return {"text": [text.source]} | ({"trees": [text.trees]} if text.trees else {})


class _Planner:
    def __init__(self, configuration: Configuration, inputs: Inputs) -> None:
        self.configuration, self.experiment, self.inputs = configuration, configuration.experiment, inputs
        self.steps: dict[str, Step] = {}
        self.system_name: str | None = None
        self.train_size = inputs.train.source.size + inputs.train.targets[0].size
        self.bitext: Needs = {
            "source": [self.corpus("source", _source_files(inputs.train))],
            "target": [self.corpus("target", {"text": inputs.train.targets})],
        }

    def add(self, step: Step) -> str:
        """Plan a step, unless an equal one is planned, and return its name."""
        planned = self.steps.setdefault(step.name, step)
        if self.system_name and self.system_name not in planned.systems:
            planned.systems.append(self.system_name)
        return step.name

    def add_with_shards(self, step: Step, shard_stage: str, lines: int) -> str:
        """Shards get the step's own settings and inputs. Rather than have one shard, the step does the work itself."""
        count = min(self.experiment.shards or min(_MOST_SHARDS, -(-lines // _LINES_PER_SHARD[shard_stage])), lines)
        shards = [
            replace(
                step,
                stage=shard_stage,
                label=f"{step.label} ({shard + 1} of {count})",
                settings={**step.settings, "shard": [shard, count]},
                systems=[],
            )
            for shard in range(count if count > 1 else 0)
        ]
        return self.add(replace(step, shards=[self.add(shard) for shard in shards]))

    def corpus(self, side: str, files: dict[str, list[Input]], like: list[str] | None = None) -> str:
        """Prepare one side of the training text, or more text in the way that `like` learnt."""
        (text,) = files["text"]
        settings = {"language": getattr(self.experiment, side), "text": _plain(self.experiment.text)}
        label = f"monolingual {side}" if like else side
        step = Step("corpus", label, text.size, settings, {"like": like} if like else {}, files)
        return self.add(step) if "trees" in files else self.add_with_shards(step, "tokenize", text.lines)

    def monolingual(self, side: str) -> list[str]:
        text = self.inputs.monolingual.get(side)
        return [self.corpus(side, {"text": [text]}, like=self.bitext[side])] if text else []

    def system(self, system: SystemSettings) -> Needs:
        """Plan all of a system's steps, and return those that the report reads."""
        needs = {"links": [self.alignment(system, aligner) for aligner in system.aligners]}
        if not self.experiment.translates(system):
            return needs
        needs["grammar"] = [self.grammar(system, needs["links"])]
        needs["lm"] = [self.lm(system, corpus) for corpus in (*self.bitext["target"], *self.monolingual("target"))]
        if system.class_lm:
            needs["lm"].append(self.from_all_target_text("class_lm", _plain(system.class_lm)))
        if system.neural_lm:
            # One network serves decoding and reranking.
            trained = system.neural_lm.model_dump(mode="json", exclude={"use"})
            needs["neural_lm"] = [self.from_all_target_text("neural_lm", trained)]
        models = {role: steps for role, steps in needs.items() if role != "links"}
        needs["tune"] = [self.tuning(system, models, run) for run in range(system.tune.runs if self.inputs.dev else 1)]
        for name, test in self.inputs.tests.items():
            needs[f"test/{name}"] = [self.translation(name, test, tuned) for tuned in needs["tune"]]
        return needs

    def first_lines(self, *limits: int | None) -> int:
        return min(filter(None, (*limits, self.inputs.train.source.lines)))

    def size_of(self, lines: int) -> int:
        return self.train_size * lines // self.inputs.train.source.lines

    def alignment(self, system: SystemSettings, aligner: AlignSettings) -> str:
        lines, trained_lines = (
            self.first_lines(system.train_lines),
            self.first_lines(system.train_lines, system.aligner_lines),
        )
        label = f"{self.system_name} ({aligner.preset})" if len(system.aligners) > 1 else str(self.system_name)
        settings = {"align": _plain(aligner), "lines": trained_lines}
        training = Step("align", label, self.size_of(trained_lines), settings, self.bitext | self.neighbours(aligner))
        if system.l0_grid and self.inputs.gold_links and aligner.has_prior:
            gold = {"gold_links": [self.inputs.gold_links]}
            settings = settings | {"grid": _plain(system.l0_grid), "gold": self.experiment.data.gold_options}
            grid = self.add(replace(training, stage="grid", settings=settings, files=gold))
            training = replace(training, needs=training.needs | {"grid": [grid]})
        if trained_lines == lines:
            return self.add(training)
        needs = {**self.bitext, "aligner": [self.add(replace(training, stage="aligner"))]}
        return self.add_with_shards(Step("align", label, training.size, {"lines": lines}, needs), "apply", lines)

    def neighbours(self, aligner: AlignSettings) -> Needs:
        """Similar words of each side that uses them, from all its text."""
        needs = {}
        for side in SIDES:
            if aligner.similarity and aligner.similarity.uses(side):
                texts, vectors = [*self.bitext[side], *self.monolingual(side)], self.inputs.word_vectors.get(side)
                size, settings = sum(self.steps[text].size for text in texts), _plain(aligner.similarity.neighbours)
                step = Step(
                    "neighbours", side, size, settings, {"text": texts}, {"vectors": [vectors]} if vectors else {}
                )
                needs[f"{side}_neighbours"] = [self.add(step)]
        return needs

    def grammar(self, system: SystemSettings, links: list[str]) -> str:
        lines = self.first_lines(system.train_lines)
        settings: dict[str, Any] = {
            "lines": lines,
            "max_length": min(aligner.max_length for aligner in system.aligners),
        }
        step = Step("grammar", str(self.system_name), self.size_of(lines), settings, {**self.bitext, "links": links})
        if system.grammar == "tree":
            rules = {**_plain(system.trees), "tree_rules": system.tree_rules, "smoothing": system.extract.smoothing}
            markov = system.rule_markov and _plain(system.rule_markov)
            return self.add(replace(step, stage="tree_grammar", settings=settings | {"rules": rules, "markov": markov}))
        rules = {**_plain(system.extract), "grammar": system.grammar}
        return self.add_with_shards(replace(step, settings=settings | {"rules": rules}), "extract", lines)

    def lm(self, system: SystemSettings, corpus: str) -> str:
        text = self.steps[corpus]
        return self.add(Step("lm", f"of {text.label}", text.size, _plain(system.lm), {"text": [corpus]}))

    def from_all_target_text(self, stage: str, settings: dict[str, Any]) -> str:
        texts = [*self.bitext["target"], *self.monolingual("target")]
        size = sum(self.steps[text].size for text in texts)
        return self.add(Step(stage, "", size, settings, {"text": texts}))

    def tuning(self, system: SystemSettings, models: Needs, run: int) -> str:
        dev = self.inputs.dev
        settings = {
            "grammar": system.grammar,
            "search": _plain(system.search),
            "moses": self.configuration.moses if system.decoder == "moses" else None,
            "respell": system.unknown_words == "respell" and system.grammar != "tree",
            "lines": self.first_lines(system.train_lines),
            "rerank": _RERANKED if system.neural_lm and system.neural_lm.use == "rerank" else 0,
            # Run 2 is the same whether 2 or 3 runs are asked for.
            "tune": {**_plain(system.tune), "runs": 1, "seed": system.tune.seed + run},
            "encoding": self.experiment.text.encoding,
        }
        files = {**_source_files(dev), "references": dev.targets} if dev else {}
        label = f"{self.system_name}, run {run + 1}" if system.tune.runs > 1 else str(self.system_name)
        model_size = sum(self.steps[name].size for names in models.values() for name in names)
        size = dev.source.size if dev else 0
        needs = self.bitext | models
        if system.grammar == "phrase" and system.search.distortion_limit is None:
            needs["word_order"] = [self.add(Step("word_order", "", self.train_size, needs=self.bitext))]
        return self.add(Step("tune", label, size, settings, needs, files, model_size=model_size))

    def translation(self, name: str, test: Parallel, tuned: str) -> str:
        system = self.steps[tuned]
        step = Step(
            "translate",
            f"{name} with {system.label}",
            test.source.size,
            {"encoding": self.experiment.text.encoding},
            {"system": [tuned]},
            _source_files(test),
            model_size=system.model_size,
        )
        return self.add_with_shards(step, "decode", test.source.lines)

    def tagging(self, name: str) -> str:
        task, files = self.experiment.tagging[name], self.inputs.tagging[name]
        settings = {
            "training": task.model_dump(mode="json", include=set(TagSettings.model_fields)),
            "column": task.column,
            "reading": [self.experiment.text.encoding, self.experiment.text.normalize],
        }
        return self.add(Step("tagging", name, files["text"][0].size, settings, files=files))

    def report(self, needs: Needs) -> None:
        settings = {
            "experiment": _plain(self.experiment) | {"score": _plain(self.configuration.score)},
            "order": list(self.experiment.systems),
            "sweep_points": self.configuration.sweep_points,
            "data": [
                {"role": role, "path": file.path, "sha256": file.sha256, "lines": file.lines}
                for role, file in self.inputs.by_setting.items()
            ],
        }
        files = {"gold_links": [self.inputs.gold_links]} if self.inputs.gold_links else {}
        for name, test in self.inputs.tests.items():
            files |= {f"source/{name}": [test.source], f"references/{name}": test.targets}
        systems = list(self.experiment.systems)
        self.add(Step("report", "", self.train_size, settings, {**self.bitext, **needs}, files, systems=systems))
