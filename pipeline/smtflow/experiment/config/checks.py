"""Settings that can't go together, or that need something which is missing. They are found before any job starts."""

from typing import Any

from smtflow.core.errors import InputError, require_extra, suggest
from smtflow.decode.features import TRAINED_MODELS
from smtflow.experiment.config.loading import Configuration
from smtflow.experiment.config.settings import SystemSettings
from smtflow.report.claims import claim_problem


def check_systems(configuration: Configuration) -> None:
    experiment = configuration.experiment
    for name, system in experiment.systems.items():
        if system.l0_grid and not system.data.gold_links:
            raise configuration.error("needs gold links to choose on; add data.gold_links", f"systems.{name}.l0_grid")
        if system.data.split.test != experiment.data.split.test:
            problem = "all systems are tested on the same sets; hold this one out in the experiment's data"
            raise configuration.error(problem, f"systems.{name}.data.split.test")
        for test in system.translations:
            if test not in (tests := experiment.data.test_names):
                remedy = suggest(test, tests) if tests else "add it under data.test"
                raise configuration.error(f"there is no such test set; {remedy}", f"systems.{name}.translations.{test}")
        if system.pretrained_lm and experiment.translates(system):
            require_extra("encoder", f"systems.{name}.pretrained_lm", "torch", "transformers")
        if system.decoder == "moses" and experiment.translates(system):
            _check_moses(configuration, name, system)
        if system.grammar == "tree" and experiment.translates(system):
            test_sets = {place: text for place, text in experiment.data.sets.items() if place.startswith("test.")}
            for place, text in (system.data.sets | test_sets).items():
                if text.source_trees is None and system.data.treebank:
                    require_extra("parser", f"parsing data.{place}", "ufal", "ufal.udpipe")
                elif text.source_trees is None:
                    problem = (
                        f"the system '{name}' needs trees; add source_trees, or data.treebank to train a parser on"
                    )
                    raise configuration.error(problem, f"data.{place}")
    taggers = {name: task.taggers for name, task in experiment.tagging.items()}
    for number, claim in enumerate(experiment.claims):
        names = experiment.systems, experiment.data.test_names, experiment.score.metrics, taggers
        if fault := claim_problem(claim, *names):
            raise configuration.error(fault, f"claims.{number}")
    if (wordnet := configuration.score.wordnet) and not wordnet.is_dir():
        raise configuration.error(f"no such folder, {wordnet}; name WordNet's `dict` folder", "score.wordnet")


def _check_moses(configuration: Configuration, name: str, system: SystemSettings) -> None:
    from smtflow.decode.config import new_config
    from smtflow.decode.moses.program import check_moses

    models: dict[str, Any] = {model: "file" for model in TRAINED_MODELS if system.has_model(model) and model != "lm"}
    rerank = int(bool(system.neural_lm and system.neural_lm.use == "rerank"))
    config = new_config(system.grammar, "rules", ["lm"], system.search, rerank=rerank, **models)
    try:
        check_moses(config, configuration.moses)
    except InputError as error:
        raise configuration.error(str(error), f"systems.{name}.decoder") from None
