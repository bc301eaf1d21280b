"""What can be found wrong with an experiment before any job starts."""

import itertools
from collections.abc import Iterator

from smtflow.core.errors import InputError
from smtflow.core.progress import log
from smtflow.experiment.config.loading import Configuration
from smtflow.experiment.config.settings import Experiment, SystemSettings
from smtflow.experiment.inputs import Input, Inputs
from smtflow.text.formats.plain import Reading


def check_systems(configuration: Configuration) -> None:
    """Settings that can't go together, or that need something which is missing."""
    experiment = configuration.experiment
    for name, system in experiment.systems.items():
        if system.l0_grid and not experiment.data.gold_links:
            raise configuration.error("needs gold links to choose on; add data.gold_links", f"systems.{name}.l0_grid")
        if system.decoder == "moses" and experiment.translates(system):
            _check_moses(configuration, name, system)
        if system.grammar == "tree" and experiment.translates(system):
            for place, text in experiment.data.sets.items():
                if text.source_trees is None:
                    raise configuration.error(f"the system '{name}' needs trees; add source_trees", f"data.{place}")
    if (wordnet := configuration.score.wordnet) and not wordnet.is_dir():
        raise configuration.error(f"no such folder, {wordnet}; name WordNet's `dict` folder", "score.wordnet")


def _check_moses(configuration: Configuration, name: str, system: SystemSettings) -> None:
    from smtflow.decode.config import new_config
    from smtflow.decode.moses.program import check_moses

    in_search = "network" if system.neural_lm and system.neural_lm.use == "decode" else None
    try:
        check_moses(
            new_config(system.grammar, "rules", ["lm"], system.search, neural_lm=in_search, moses=configuration.moses)
        )
    except InputError as error:
        raise configuration.error(str(error), f"systems.{name}.decoder") from None


def check_data(configuration: Configuration, inputs: Inputs) -> None:
    experiment = configuration.experiment
    reading = Reading(experiment.text.encoding, experiment.text.normalize)
    if inputs.gold_links:
        _check_gold_links(experiment, inputs, inputs.gold_links, reading)
    if inputs.tests:
        _warn_of_overlap(inputs, reading)
        if inputs.dev is None:
            log.warning("there is no dev set, so the weights are not tuned")


def _check_gold_links(experiment: Experiment, inputs: Inputs, gold: Input, reading: Reading) -> None:
    """The links must fit the words as they stand in the file, and preparing the text must keep those words."""
    from smtflow.align.io.gold import read_gold
    from smtflow.system.sources import learn_preparation, read_sources
    from smtflow.text.corpus import Bitext, Corpus

    options = experiment.data.gold_options
    count = read_gold(gold.path, None, *options).sure.sentence_count
    sides = (
        (experiment.source, inputs.train.source, inputs.train.trees),
        (experiment.target, inputs.train.targets[0], None),
    )
    corpora = []
    for language, text, trees in sides:
        lines = list(itertools.islice(text.read(reading), count))
        prepared = read_sources(
            learn_preparation(language, experiment.text, text, reading), text, trees, reading, 0, count
        )
        tokenized = (line for block in prepared for line in block.tokenized)
        for number, (line, tokens) in enumerate(zip(lines, tokenized, strict=True), 1):
            if len(line.split()) != len(tokens.split()):
                remedy = "give the trees' leaves as the text" if trees else "set text.tokenize to false"
                problem = f"tokenizing changes its words, so the links in {gold.path} would no longer fit"
                raise InputError(f"{problem}; {remedy}", text.path, number)
        corpora.append(Corpus.from_lines(lines))
    read_gold(gold.path, Bitext(*corpora), *options)


def _warn_of_overlap(inputs: Inputs, reading: Reading) -> None:
    def tidy(text: Input) -> Iterator[str]:
        return map(" ".join, map(str.split, text.read(reading)))

    tests = {name: list(filter(None, tidy(test.source))) for name, test in inputs.tests.items()}
    in_training = set().union(*tests.values()).intersection(tidy(inputs.train.source))
    for name, sentences in tests.items():
        if count := sum(sentence in in_training for sentence in sentences):
            log.warning(
                "%d of the %d sentences of the test set '%s' are also in the training data", count, len(sentences), name
            )
