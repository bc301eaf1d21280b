"""The steps that take a system's links to its translations: rules, language models, tuning and decoding."""

import shutil
from pathlib import Path
from typing import Any, NamedTuple

from smtflow.core.settings import Settings
from smtflow.decode.features import RERANKERS, RULE_FEATURES
from smtflow.decode.settings import SearchSettings
from smtflow.experiment.config.settings import SystemSettings
from smtflow.experiment.plan import Inputs, Step, StepInput, as_options, as_values, flag
from smtflow.experiment.planning.data_steps import DataSteps, RawText, TrainingText
from smtflow.grammar.settings import GrammarSettings, TreeGrammarSettings
from smtflow.lm.settings import LmSettings
from smtflow.system import names
from smtflow.tune.settings import TuneSettings

_RERANKED = 1000
"""The length of the lists that the neural language model reranks, as in Vaswani's thesis."""


class PlannedTranslation(NamedTuple):
    text: StepInput
    statistics: list[StepInput]
    """One for each job that decoded a part."""


class TranslationSteps:
    """Plans the lexical weights as it is made, and the rest when asked."""

    def __init__(self, data: DataSteps, name: str, system: SystemSettings, text: TrainingText, links: list[StepInput]):
        self.data, self.plan, self.name, self.system, self.text = data, data.plan, name, system, text
        self._aligned: dict[str, Any] = {**text.sides, "links": links[0], "join": links[1:]}
        self._max_length = ["--max-length", str(min(aligner.max_length for aligner in system.aligners))]
        self._moses = flag("--moses", data.survey.configuration.moses if system.decoder == "moses" else None)
        self._outside: dict[str, Any] = {}
        """What a step that loads the system reads from outside the run."""
        if self._moses and (program := shutil.which(self._moses[1])):
            self._outside["moses"] = data.survey.outside_file("moses", Path(program).absolute())
        self._guesses_words = system.grammar != "tree" and not system.text.splits("source")
        self.models: list[StepInput] = []
        """All the files that the system names, once it is assembled."""

    def _add(self, rule: str, inputs: Inputs, options: list[str], **more: Any) -> Step:
        more.setdefault("texts", self.text.sides.values())
        return self.plan.add(rule, inputs, options, system=self.name, **more)

    def lexical_tables(self) -> Step:
        return self._add("lexical_tables", self._aligned, self._max_length)

    def lexicon(self) -> Step:
        return self._add("lexicon", self._aligned | {"join": None}, [])

    def extraction(self) -> Step:
        weights = self._add("lexical_weights", self._aligned, self._max_length).output("lexical-weights.store")
        inputs, system = self._aligned | {"lexical_weights": weights}, self.system
        if system.grammar == "tree":
            values = as_values(system.trees) | {"tree_rules": system.tree_rules, "smoothing": system.extract.smoothing}
            values["markov"] = system.rule_markov and as_values(system.rule_markov)
            options = [*self._max_length, *as_options(values, TreeGrammarSettings())]
            return self._add("extract_trees", inputs | {"source": self.text.trees}, options, settings=[options, values])
        values = as_values(system.extract) | {"grammar": system.grammar}
        options = [*self._max_length, *as_options(values, GrammarSettings())]
        shards = [
            self._add(
                "extract_shard",
                inputs,
                [*options, "--shard", shard],
                settings=[options, values, shard],
                label=f"{{systems}}, part {shard}",
            ).output("shard.store")
            for shard in self.data.shards("extract", self.text.lines)
        ]
        return self._add("extract", inputs, options, settings=[options, values], unkeyed={"from_shard": shards})

    def _language_model(self, rule: str, texts: list[StepInput], settings: Settings, label: str, **fixed: Any) -> Step:
        values = as_values(settings) | fixed
        return self._add(
            rule, {"text": texts}, as_options(values, type(settings)()), settings=values, label=label, texts=texts
        )

    def _own_lm(self, path: str) -> Step:
        model = self.data.survey.outside_file(f"systems.{self.name}.lm.file", path)
        return self._add("import_lm", {"model": model, "text": self.data.train.target}, [], texts=[model])

    def _language_models(self) -> dict[str, list[StepInput]]:
        system, texts = self.system, self.data.lm_text
        labels = ["target"] + ["monolingual target"] * len(texts)
        trained = LmSettings(**system.lm.model_dump(exclude={"file"}))
        steps = [
            self._own_lm(system.lm.file)
            if system.lm.file and label == "target"
            else self._language_model("lm", [text], trained, label)
            for text, label in zip(texts, labels, strict=False)
        ]
        if system.class_lm:
            steps.append(self._language_model("class_lm", texts, system.class_lm, "target"))
        models = {"lm": [step.output("ngrams.bin") for step in steps]}
        if system.neural_lm:  # one network serves both decoding and reranking
            network = self._language_model("neural_lm", texts, system.neural_lm, "target", use="rerank")
            models["neural_lm"] = [network.output("network.bin")]
        return models

    def _bilingual_models(self) -> dict[str, list[StepInput]]:
        """They learn from the first alignment."""
        system, aligned, models = self.system, self._aligned | {"join": None}, {}
        word_order = system.word_order if system.decoder == "smtflow" else None
        for rule, settings in (("osm", system.osm), ("word_order", word_order), ("joint_model", system.joint_model)):
            if settings and system.grammar == "phrase":
                values = as_values(settings)
                step = self._add(rule, aligned, as_options(values, type(settings)()), settings=values)
                models[rule] = [step.output("model.store")]
        if system.unknown_words == "morphology" and self._guesses_words:
            casing = self.data.tokenized["source"].output("text-model.json")
            models["morphology"] = [
                self._add("morphology", aligned | {"source_model": casing}, []).output("model.store")
            ]
        return models

    def assembly(self, extraction: Step) -> Step:
        """The untuned system."""
        system, data = self.system, self.data
        models = {"rules": [extraction.output("rules.store")], **self._language_models(), **self._bilingual_models()}
        if system.rule_markov:
            models["rule_markov"] = [extraction.output("rule-markov.store")]
        inputs: dict[str, Any] = {f"{side}_model": model for side, model in data.text_models.items()}
        inputs["lengths_from"] = list(self.text.sides.values())
        if system.unknown_words == "respell" and self._guesses_words:
            inputs["respell_from"] = self.text.source
        values = as_values(system.search)
        values["extra_features"] = [name for name in values["extra_features"] if name in RULE_FEATURES.built_in]
        models["rule_values"] = self._rule_values([*models["rules"], *models.get("dictionary", [])])
        if system.search.distortion_limit is None:
            del values["distortion_limit"]
            if system.grammar == "phrase":
                fitting = self._add("distortion_limit", data.train.sides, [], label="", texts=data.train.sides.values())
                inputs["distortion_limit_from"] = fitting.output("distortion-limit.txt")
        rerank = flag("--rerank", _RERANKED if system.neural_lm and system.neural_lm.use == "rerank" else None)
        if pretrained := system.pretrained_lm:
            model = data.survey.pretrained_model(f"systems.{self.name}.pretrained_lm", pretrained.model)
            self._outside["pretrained_lm"] = model
            rerank += flag("--pretrained-lm", model.path)
            rerank += flag("--pretrained-nbest", pretrained.nbest)
        rerank += [part for name in system.rerank for part in ("--reranker", name)]
        self._outside |= data.survey.plugins(RERANKERS, system.rerank)
        deletes = system.grammar == "phrase" and system.decoder == "smtflow"
        flags = [*rerank, *flag("--deletion-below", (deletes and system.deletion_below) or None)]
        options = [*flags, *as_options(values, SearchSettings())]
        step = self._add("assemble", models | inputs, options, settings=[flags, values])
        self.models = [file for files in models.values() for file in files]
        self.models += [step.output(names.GLUE)] if system.grammar == "hiero" else []
        return step

    def _rule_values(self, tables: list[StepInput]) -> list[StepInput]:
        """A file for each rule feature that is a plugin."""
        steps = (
            self._add("rule_values", {"rules": tables, **plugin}, [name], label=f"{name} for {{systems}}")
            for name in dict.fromkeys(self.system.search.extra_features)
            if (plugin := self.data.survey.plugins(RULE_FEATURES, [name]))
        )
        return [step.output("values.store") for step in steps]

    def _with_system(self, rule: str, built: Step, inputs: Inputs, options: list[str], **more: Any) -> Step:
        """A step that loads a system."""
        loaded = {"system": [built.output(name) for name in names.SYSTEM], "models": self.models, **self._outside}
        training_texts = [*self.text.sides.values(), *self.data.lm_text]
        return self._add(rule, {**loaded, **inputs}, options, training_texts=training_texts, **more)

    def tunings(self, assembly: Step) -> list[Step]:
        """One step for each run, or none without a dev set."""
        dev, settings = self.data.dev, self.system.tune
        if dev is None:
            return []
        inputs, steps = {"source": dev.source, "ref": dev.references, "trees": dev.trees}, []
        for run in range(settings.runs):
            values = as_values(settings) | {"runs": 1, "seed": settings.seed + run}  # the same however many follow
            flags = [*self._moses, *self.data.tokenizing_flags(dev)]
            options = [*flags, *as_options(values, TuneSettings())]
            more = {"settings": [flags, values], "label": self._run_label(run), "texts": [dev.source]}
            steps.append(self._with_system("tune", assembly, inputs, options, **more))
        return steps

    def translation(self, built: Step, run: int, test_name: str, test: RawText) -> PlannedTranslation:
        inputs, label = {"source": test.source, "trees": test.trees}, f"{test_name} with {self._run_label(run)}"
        steps = [
            self._with_system(
                "decode",
                built,
                inputs,
                [*self._moses, *self.data.tokenizing_flags(test), *flag("--shard", shard)],
                label=f"{label}, part {shard}" if shard else label,
                texts=[test.source],
            )
            for shard in self.data.shards("decode", test.lines) or [None]  # type: ignore[list-item]
        ]
        parts = [step.output("translation.txt") for step in steps]
        if len(parts) > 1:
            parts = [self.plan.add("join_shards", {"parts": parts}, label=label, system=self.name).output("joined.txt")]
        return PlannedTranslation(parts[0], [step.output("statistics.json") for step in steps])

    def moses_export(self, built: Step) -> Step:
        return self._with_system("export_moses", built, {}, [])

    def _run_label(self, run: int) -> str:
        return f"{{systems}}, run {run + 1}" if self.system.tune.runs > 1 else "{systems}"
