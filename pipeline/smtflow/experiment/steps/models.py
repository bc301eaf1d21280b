"""The models that a decoder loads: rules and language models."""

import itertools

import numpy as np

from smtflow.align.links import Links, read_links
from smtflow.core.progress import log
from smtflow.experiment.job import Job
from smtflow.experiment.steps.training_data import training_bitext
from smtflow.grammar.settings import GrammarSettings
from smtflow.grammar.tree.settings import RuleMarkovSettings, TreeGrammarSettings
from smtflow.lm.settings import ClassLmSettings, LmSettings, NeuralLmSettings
from smtflow.system import names
from smtflow.text.corpus import Bitext, read_corpora
from smtflow.text.formats.plain import VERBATIM


def extract(job: Job) -> None:
    from smtflow.grammar.build import extract_shard

    settings, path = GrammarSettings(**job.settings["rules"]), job.folder / names.RULES
    shard, shards = job.settings["shard"]
    extract_shard(*_aligned_pairs(job), settings, path, shard, shards, job.threads, job.plan.memory_mb)


def grammar(job: Job) -> None:
    from smtflow.grammar.build import build_grammar
    from smtflow.grammar.moses.writing import write_glue_grammar
    from smtflow.grammar.store import load_rules

    settings, path = GrammarSettings(**job.settings["rules"]), job.folder / names.RULES
    build_grammar(*_aligned_pairs(job), settings, path, job.threads, job.plan.memory_mb, job.from_shards(names.RULES))
    if settings.grammar == "hiero":
        write_glue_grammar(job.folder / names.GLUE)
    store = load_rules(path)
    job.figures.update(rules=len(store), scores=store.score_count, reordering_scores=store.reordering_count)


def tree_grammar(job: Job) -> None:
    from smtflow.grammar.tree.build import build_tree_grammar
    from smtflow.grammar.tree.store import SCORE_COUNT
    from smtflow.text.trees.files import read_parses
    from smtflow.text.trees.tree import binarized
    from smtflow.text.trees.treebank import Treebank

    settings, markov = TreeGrammarSettings(**job.settings["rules"]), job.settings["markov"]
    bitext = training_bitext(job)
    kept, links = _kept_pairs(job, bitext), read_links(job.one_from("links", names.LINKS), bitext)
    parses = itertools.islice(read_parses(job.one_from("source", names.TREES), VERBATIM), len(bitext.source))
    treebank = Treebank.from_trees(binarized(parse.tree, settings.binarize) for parse in parses)
    size = build_tree_grammar(
        treebank.select(kept),
        bitext.target.select(kept),
        links.select(kept),
        settings,
        job.folder / names.RULES,
        (RuleMarkovSettings(**markov), job.folder / names.RULE_MARKOV) if markov else None,
        job.threads,
        job.plan.memory_mb,
    )
    job.figures.update(rules=size.rules, scores=SCORE_COUNT, reordering_scores=0)
    if markov:
        job.figures["markov_parameters"] = size.markov_parameters


def lm(job: Job) -> None:
    from smtflow.lm.estimation import estimate_lm

    texts, settings = job.all_from("text", names.TEXT), LmSettings(**job.settings)
    estimate_lm(texts, job.folder / names.NGRAMS, settings, job.threads, job.plan.memory_mb)


def class_lm(job: Job) -> None:
    from smtflow.lm.class_model import estimate_class_lm

    text, settings = read_corpora(job.all_from("text", names.TEXT), VERBATIM), ClassLmSettings(**job.settings)
    estimate_class_lm(text, job.folder / names.NGRAMS, settings, job.threads, job.plan.memory_mb)


def neural_lm(job: Job) -> None:
    from smtflow.lm.neural import train_neural_lm

    text = read_corpora(job.all_from("text", names.TEXT), VERBATIM)
    # The plan leaves `use` out, and has checked the narrower limits of decoding where they apply.
    settings = NeuralLmSettings(**job.settings, use="rerank")
    train_neural_lm(text, settings, job.threads, job.folder / names.CHECKPOINT).save(job.folder / names.NETWORK)


def _kept_pairs(job: Job, bitext: Bitext) -> np.ndarray:
    kept = np.flatnonzero(bitext.trainable(job.settings["max_length"]))
    log.info(
        "left out %d of %d pairs as empty, too long or lopsided", len(bitext.source) - len(kept), len(bitext.source)
    )
    return kept


def _aligned_pairs(job: Job) -> tuple[Bitext, list[Links]]:
    bitext = training_bitext(job)
    kept = _kept_pairs(job, bitext)
    link_sets = [read_links(path, bitext).select(kept) for path in job.all_from("links", names.LINKS)]
    return bitext.select(kept), link_sets
