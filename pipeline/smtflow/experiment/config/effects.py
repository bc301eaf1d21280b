"""When each setting applies. One that is written where it doesn't is a warning, and is no difference between systems.

A setting without a row here always applies. A test changes every setting in turn, and fails if that gives neither a new
step nor a warning.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from smtflow.align.settings import AlignSettings
from smtflow.decode import features
from smtflow.experiment.config.data import files_in
from smtflow.experiment.config.settings import Experiment, SystemAligner, SystemSettings
from smtflow.text.languages import language_code


class Need(NamedTuple):
    settings: str
    """Dotted names, with spaces between them. A group's name stands for all that it holds."""
    what: str
    """Completes the sentence "It needs …"."""
    is_met: Callable[..., Any]


def _all_but(model: type[SystemSettings | AlignSettings], names: str) -> str:
    return " ".join(name for name in model.model_fields if name not in names.split())


def _trains(aligner: SystemAligner, *models: str) -> bool:
    return aligner.method in ("joint", "separate") and any(stage.model in models for stage in aligner.stages)


def _origin_of_neighbours(aligner: SystemAligner, system: SystemSettings, side: str) -> str | None:
    if aligner.is_external or not (aligner.similarity and aligner.similarity.uses(side)):
        return None
    if aligner.similarity.encoder:
        return "encoder"
    return "vectors" if aligner.similarity.takes_vectors and getattr(system.data.word_vectors, side) else "text"


def _has_neighbours(system: SystemSettings, side: str, *origins: str) -> bool:
    return any(_origin_of_neighbours(aligner, system, side) in origins for aligner in system.aligners)


def _has_own_encoding(system: SystemSettings, experiment: Experiment) -> bool:
    """The experiment's files are read in the experiment's encoding, whichever system uses them."""
    if system.text.encoding == experiment.text.encoding or system.data.dictionary:
        return True
    own_files = set(files_in(system)) - set(files_in(experiment.data))
    return bool(own_files) or any(aligner.dictionary for aligner in system.aligners)


def _has_extra_feature(system: SystemSettings) -> bool:
    kinds = [features.KINDS[features.RULE_FEATURES[name].kind] for name in system.search.extra_features]
    return system.grammar == "phrase" or any(system.grammar in kind.grammars for kind in kinds)


def _has_only_plugin_features(system: SystemSettings) -> bool:
    names = system.search.extra_features
    return bool(names) and not any(name in features.RULE_FEATURES.built_in for name in names)


def _is_tuned(system: SystemSettings) -> bool:
    return bool(system.data.has_dev and system.tune.rounds)


def _needs_of(name: str, model: features.TrainedModel) -> Iterator[Need]:
    grammars = " or ".join(f"`grammar: {grammar}`" for grammar in model.grammars)
    yield Need(name, grammars, lambda system, _: system.grammar in model.grammars)
    if model.is_left_out_for_moses:
        yield Need(name, "`decoder: smtflow`", lambda system, _: system.decoder == "smtflow")


ALIGNER_NEEDS = (
    Need(
        _all_but(AlignSettings, "symmetrize max_length"),
        "one of smtflow's own aligners, not `command` or `links`",
        lambda aligner, _: not aligner.is_external,
    ),
    Need("depends", "a `command`", lambda aligner, _: aligner.command),
    Need("symmetrize", "an aligner that is no plugin", lambda aligner, _: not aligner.abilities.takes_all_pairs),
    Need("symmetrize", "an aligner that gives both directions", lambda aligner, _: aligner.has_directions),
    Need("schedule", "an aligner that is trained by EM", lambda aligner, _: aligner.method in ("joint", "separate")),
    Need("threshold link_classifier", "`symmetrize: posterior`", lambda aligner, _: aligner.symmetrize == "posterior"),
    Need("l0 reverse_l0", "an aligner with the ℓ0 prior, such as `hmm-l0`", lambda aligner, _: aligner.has_prior),
    Need("l0.alpha l0.beta reverse_l0", "a system without `l0_grid`", lambda _, system: not system.l0_grid),
    Need(
        "pseudocount",
        "an entry with `-add` or `-vb` in `schedule`",
        lambda aligner, _: aligner.method == "separate" and any(step.prior in ("add", "vb") for step in aligner.stages),
    ),
    Need("hmm", "an aligner that trains the HMM", lambda aligner, _: _trains(aligner, "hmm")),
    Need("fertility", "an aligner that trains Model 3 or 4", lambda aligner, _: _trains(aligner, "ibm3", "ibm4")),
    Need(
        "fertility.jump_smoothing fertility.cutoff",
        "an aligner that trains Model 4",
        lambda aligner, _: _trains(aligner, "ibm4"),
    ),
    Need("position_weight", "the aligner `cla`", lambda aligner, _: aligner.method == "cla"),
    Need(
        "word_classes",
        "an HMM or Model 4 with `method: separate`",
        lambda aligner, _: aligner.method == "separate" and _trains(aligner, "hmm", "ibm4"),
    ),
    Need(
        "similarity.neighbours",
        "a side without `data.word_vectors`, and no `similarity.encoder`",
        lambda aligner, system: any(_origin_of_neighbours(aligner, system, s) == "text" for s in ("source", "target")),
    ),
    Need(
        "similarity.neighbours.combine similarity.neighbours.window similarity.neighbours.network",
        "the network, not `method: counts`",
        lambda aligner, _: aligner.similarity and aligner.similarity.neighbours.method != "counts",
    ),
)
"""Each is tested on an aligner and its system."""

_OF_ANY_TRAINED_SYSTEM = "preset data text corpora filters back_translate align l0_grid train_lines aligner_lines"
_TAKES_VECTORS = "`align.similarity` for that side, without an encoder or `neighbours.method`"
_OF_ANY_SYSTEM = "translations baseline sweep"

SYSTEM_NEEDS = (
    Need(
        _all_but(SystemSettings, _OF_ANY_SYSTEM),
        "a system that is trained, not one with `translations`",
        lambda system, _: not system.translations,
    ),
    Need(
        "translate",
        "a dev or a test set",
        lambda system, experiment: system.data.has_dev or experiment.data.test_names,
    ),
    Need(
        _all_but(SystemSettings, f"{_OF_ANY_SYSTEM} {_OF_ANY_TRAINED_SYSTEM} translate") + " data.monolingual.lm",
        "a system that translates",
        lambda system, experiment: experiment.translates(system) or system.back_translate,
    ),
    Need("text.segmenter", "`text.tokenize`", lambda system, _: system.text.tokenize),
    Need("text.encoding", "a file that only this system names", _has_own_encoding),
    Need("data.split.seed", "a set that is held out", lambda system, _: system.data.holds_out),
    Need("data.gold_one_based data.gold_swapped", "`data.gold_links`", lambda system, _: system.data.gold_links),
    Need("data.treebank", "`grammar: tree`", lambda system, _: system.grammar == "tree"),
    Need(
        "data.monolingual.lm",
        "`data.monolingual.target`",
        lambda system, _: system.data.monolingual.target or system.back_translate,
    ),
    Need(
        "data.monolingual.source",
        "`back_translate`, or `align.similarity` for the source without word vectors or an encoder",
        lambda system, _: _has_neighbours(system, "source", "text") or system.back_translate,
    ),
    Need(
        "data.monolingual.target",
        "a system that translates, with `data.monolingual.lm`, or `align.similarity` for the target",
        lambda system, experiment: (
            (experiment.translates(system) and system.data.monolingual.lm) or _has_neighbours(system, "target", "text")
        ),
    ),
    Need("data.word_vectors.source", _TAKES_VECTORS, lambda system, _: _has_neighbours(system, "source", "vectors")),
    Need("data.word_vectors.target", _TAKES_VECTORS, lambda system, _: _has_neighbours(system, "target", "vectors")),
    Need(
        "aligner_lines l0_grid",
        "one of smtflow's own aligners, not `command` or `links`",
        lambda system, _: not all(aligner.is_external for aligner in system.aligners),
    ),
    Need(
        "deletion_below extract.max_phrase_length extract.reordering search.algorithm "
        "search.distortion_limit search.max_phrase_length search.max_vacancies search.max_vacancy_distance",
        "`grammar: phrase`",
        lambda system, _: system.grammar == "phrase",
    ),
    Need("search.extra_features", "a grammar that the feature is for", lambda system, _: _has_extra_feature(system)),
    Need(
        "extract.max_span extract.max_source_symbols extract.min_gap_words search.max_chart_span",
        "`grammar: hiero`",
        lambda system, _: system.grammar == "hiero",
    ),
    Need(
        "extract.extra_scores extract.min_count extract.max_rules_per_source unknown_words",
        "phrases or Hiero",
        lambda system, _: system.grammar != "tree",
    ),
    Need("tree_rules trees", "`grammar: tree`", lambda system, _: system.grammar == "tree"),
    Need(
        "trees.max_height trees.max_minimal_rules", "composed rules", lambda system, _: system.tree_rules != "minimal"
    ),
    Need(
        "rule_markov.threshold",
        "`rule_markov.prune`",
        lambda system, _: system.rule_markov and system.rule_markov.prune != "none",
    ),
    Need(
        "rule_markov.min_divergence",
        "`rule_markov.prune: rm-c`",
        lambda system, _: system.rule_markov and system.rule_markov.prune == "rm-c",
    ),
    *(need for name, model in features.TRAINED_MODELS.items() if model.settings for need in _needs_of(name, model)),
    Need(
        "combine",
        "several training corpora, and phrases or Hiero",
        lambda system, _: (len(system.training_corpora) > 1 or system.back_translate) and system.grammar != "tree",
    ),
    Need(
        "data.dictionary",
        "the default aligner without a dictionary of its own, or a phrase or Hiero system that translates",
        lambda system, experiment: (
            any(aligner.takes_dictionary and not aligner.dictionary for aligner in system.aligners)
            or (experiment.translates(system) and system.grammar != "tree")
        ),
    ),
    Need("deletion_below", "`decoder: smtflow`", lambda system, _: system.decoder == "smtflow"),
    Need(
        "unknown_words",
        "two different languages",
        lambda _, experiment: language_code(experiment.source) != language_code(experiment.target),
    ),
    Need("unknown_words", "a source without subwords", lambda system, _: not system.text.splits("source")),
    Need(
        "lm.order lm.prune",
        "an n-gram model that is trained, not only `lm.file`",
        lambda system, _: (
            not system.lm.file
            or system.back_translate
            or (system.data.monolingual.lm and system.data.monolingual.target)
        ),
    ),
    Need(
        "search.pop_limit",
        "cube pruning",
        lambda system, _: system.grammar != "phrase" or system.search.algorithm == "cube",
    ),
    Need(
        "search.extra_features",
        "a dev set, on which a plugin's weight is tuned",
        lambda system, _: _is_tuned(system) or not _has_only_plugin_features(system),
    ),
    Need("rerank", "a dev set, on which its weight is tuned", lambda system, _: _is_tuned(system)),
    Need("tune", "a dev set", lambda system, _: system.data.has_dev),
    Need(
        "tune.method tune.metric tune.length tune.average tune.seed tune.min_gain tune.nbest tune.mira_step "
        "tune.restarts",
        "at least one of `tune.rounds`",
        lambda system, _: system.tune.rounds,
    ),
    Need("tune.mira_step", "`tune.method: mira`", lambda system, _: system.tune.method == "mira"),
    Need("tune.restarts", "`tune.method: mert`", lambda system, _: system.tune.method == "mert"),
    Need(
        "tune.length",
        "`tune.metric: bleu`, and a dev set with one reference",
        lambda system, _: system.tune.metric == "bleu" and not (system.data.dev and system.data.dev.targets[1:]),
    ),
)
"""Each is tested on a system and its experiment."""

EXPERIMENT_NEEDS = (
    Need(
        "moses",
        "a system with `decoder: moses`",
        lambda experiment: any(system.decoder == "moses" for system in experiment.systems.values()),
    ),
    Need("score.metrics score.tokenizer score.wordnet", "a test set", lambda experiment: experiment.data.test_names),
    Need("score.wordnet", "the metric `meteor`", lambda experiment: "meteor" in experiment.score.metrics),
    Need(
        "score.tokenizer",
        "one of the metrics `bleu`, `nist` and `meteor`",
        lambda experiment: {"bleu", "nist", "meteor"} & set(experiment.score.metrics),
    ),
)


def unmet_needs(system: SystemSettings, experiment: Experiment) -> dict[str, str]:
    """The settings that don't apply, with what each needs. Those of a list of aligners are named like `align.1.l0`."""
    unmet = list(_unmet(SYSTEM_NEEDS, "", system, experiment))
    for number, aligner in enumerate(system.aligners):
        prefix = f"align.{number}." if isinstance(system.align, list) else "align."
        unmet += _unmet(ALIGNER_NEEDS, prefix, aligner, system)
    return dict(reversed(unmet))  # the first row that fails is the most general


def need_of(keys: Sequence[str], unmet: dict[str, str]) -> str | None:
    """What a setting lacks, or a group that holds it does."""
    return next((unmet[name] for name in (".".join(keys[: n + 1]) for n in range(len(keys))) if name in unmet), None)


def experiment_warnings(experiment: Experiment) -> list[str]:
    """Of the settings outside the systems that are written and have no effect."""
    written = experiment.model_fields_set | {f"score.{name}" for name in experiment.score.model_fields_set}
    unmet = dict(reversed(list(_unmet(EXPERIMENT_NEEDS, "", experiment))))
    return [f"{name} has no effect, since it needs {what}" for name, what in unmet.items() if name in written]


def _unmet(needs: Sequence[Need], prefix: str, *subjects: Any) -> Iterator[tuple[str, str]]:
    return (
        (prefix + name, need.what) for need in needs if not need.is_met(*subjects) for name in need.settings.split()
    )
