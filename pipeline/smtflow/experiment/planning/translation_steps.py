"""The steps that take a system's links to its translations: rules, language models, tuning and decoding."""

import shutil
from pathlib import Path
from typing import Any, NamedTuple

from smtflow.decode.features import RERANKERS, RULE_FEATURES, TRAINED_MODELS, TrainedModel
from smtflow.decode.settings import SearchSettings
from smtflow.experiment.config.data import SYNTHETIC
from smtflow.experiment.config.settings import SystemSettings
from smtflow.experiment.plan import Inputs, Step, StepInput, as_options, as_values, flag
from smtflow.experiment.planning.data_steps import DataSteps, RawText, TrainingText
from smtflow.grammar.settings import GrammarSettings, TreeGrammarSettings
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
        self._text_models = {f"{side}_model": [model] for side, model in data.text_models.items()}
        is_combined = system.combine != "concatenate" and system.grammar != "tree" and len(data.corpus_names) > 1
        self._corpora = data.corpus_names if is_combined else []
        """Those that get a rule table and an n-gram model of their own."""
        self._moses = flag("--moses", data.survey.configuration.moses if system.decoder == "moses" else None)
        self._outside: dict[str, Any] = {}
        """What a step that loads the system reads from outside the run."""
        if self._moses and (program := shutil.which(self._moses[1])):
            self._outside["moses"] = data.survey.outside_file("moses", Path(program).absolute())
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
        """The step that writes the system's rule table."""
        if not self._corpora:
            return self._extraction(self._aligned, "{systems}")
        tables = []
        for corpus in self._corpora:
            parts = {
                role: [self.data.corpus_part(file, corpus) for file in (files if role == "join" else [files])]
                for role, files in self._aligned.items()
            }
            tables.append(self._extraction(parts, f"{corpus} for {{systems}}").output(names.RULES))
        inputs, options = {"tables": tables}, ["--method", self.system.combine]
        if self.system.combine == "interpolate" and (dev := self.data.dev):
            inputs |= {"dev": [dev.source, dev.targets[0]], **self._text_models}
        return self._add("combine_rules", inputs, options)

    def _extraction(self, aligned: dict[str, Any], label: str) -> Step:
        weights = self._add("lexical_weights", aligned, self._max_length, label=label).output("lexical-weights.store")
        inputs, system = aligned | {"lexical_weights": weights}, self.system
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
                label=f"{label}, part {shard}",
            ).output("shard.store")
            for shard in self.data.shards("extract", self.text.lines)
        ]
        return self._add(
            "extract", inputs, options, settings=[options, values], unkeyed={"from_shard": shards}, label=label
        )

    def _trained(self, name: str, inputs: Inputs, **more: Any) -> StepInput:
        """The file of one of the TRAINED_MODELS."""
        settings = getattr(self.system, name, None)
        values = settings.model_dump(mode="json", exclude={"file"}) if settings else {}
        if "use" in values:  # one network serves both decoding and reranking
            values["use"] = "rerank"
        options = as_options(values, type(settings)()) if settings else []
        return self._add(name, inputs, options, settings=values or None, **more).output(TRAINED_MODELS[name].file)

    def _files_of(self, name: str, model: TrainedModel, extraction: Step) -> list[StepInput]:
        if model.learns_from == "extraction":
            return [extraction.output(model.file)]
        if model.learns_from == "links":  # of the first alignment
            casing = self._text_models["source_model"] if name == "morphology" else None
            return [self._trained(name, self._aligned | {"join": None, "source_model": casing})]
        if name == "lm":
            return self._ngram_models()
        return [self._trained(name, {"text": self.data.lm_text}, label="target", texts=self.data.lm_text)]

    def _ngram_models(self) -> list[StepInput]:
        """One for each text, so that tuning weighs them. The user's own model stands for the training text's."""
        target, *monolingual = self.data.lm_text
        models, texts = [], [(target, "target")]
        if path := self.system.lm.file:
            own = self.data.survey.outside_file(f"systems.{self.name}.lm.file", path)
            models, texts = (
                [self._add("import_lm", {"model": own, "text": target}, [], texts=[own]).output("ngrams.bin")],
                [],
            )
        elif corpora := [corpus for corpus in self._corpora if corpus != SYNTHETIC]:  # whose text is monolingual too
            texts = [(self.data.corpus_part(target, corpus), f"target of {corpus}") for corpus in corpora]
        texts += [(text, "monolingual target") for text in monolingual]
        return models + [self._trained("lm", {"text": text}, label=label, texts=[text]) for text, label in texts]

    def assembly(self, extraction: Step) -> Step:
        """The untuned system."""
        system, data = self.system, self.data
        models = {"rules": [extraction.output(names.RULES)]}
        for name, model in TRAINED_MODELS.items():
            if system.has_model(name):
                models[name] = self._files_of(name, model, extraction)
        inputs: dict[str, Any] = dict(self._text_models)
        if data.dictionary and system.grammar != "tree":
            options = ["--grammar", system.grammar, *flag("--encoding", system.text.encoding)]
            entries = self._add(
                "dictionary_rules", inputs | {"dictionary": data.dictionary}, options, texts=[data.dictionary]
            )
            models["dictionary"] = [entries.output(names.RULES)]
            inputs["target_model"] = entries.output(names.TARGET_MODEL)
        inputs["lengths_from"] = list(self.text.sides.values())
        if system.unknown_words == "respell" and system.guesses_words:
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
            located = data.survey.pretrained_model(f"systems.{self.name}.pretrained_lm", pretrained.model)
            self._outside["pretrained_lm"] = located
            rerank += flag("--pretrained-lm", located.path)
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
