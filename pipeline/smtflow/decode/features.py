"""What a system can be made of: the kinds of feature of the log-linear model, and the table of trained models.

A row of `TRAINED_MODELS` is all that the rest of the package knows of a model. The settings, the planner, the commands,
`assemble`, the `moses.ini` and the export loop over the table. Classes and functions are named as `module:name`, and
imported when they are used, so that `--help` can read the table.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from smtflow.core.registry import Registry

UNKNOWN_WORD_PENALTY = "UnknownWordPenalty"
WORD_PENALTY = "WordPenalty"
PHRASE_PENALTY = "PhrasePenalty"
RULE_TABLE = "PhraseDictionaryMemory"
REORDERING = "LexicalReordering"
DISTORTION = "Distortion"
NGRAM_LM = "KENLM"
NEURAL_LM = "NeuralLM"
PRETRAINED_LM = "PretrainedLM"
OSM = "OpSequenceModel"
WORD_ORDER = "WordOrder"
JOINT_MODEL = "NeuralJointModel"
JUMPS = "Jumps"
UNTRANSLATED = "UntranslatedWords"
TREE_RULES = "TreeRules"
RULE_MARKOV = "RuleMarkov"
DEFAULT_RULES = "DefaultRulePenalty"
FERTILITY = "PhraseFertility"
RULE_VALUES = "RuleValues"
RERANKER = "Reranker"

UNKNOWN_WORD_VALUE = -100.0
NO_COLUMN = -1
MAX_WEIGHT = 1e15
"""Small enough that no score overflows."""


class FeatureKind(NamedTuple):
    """What the first word of a line under `[feature]` stands for."""

    size: int | None
    """How many values it has; None if its line says so, with `num-features`."""
    initial_weight: float
    arguments: tuple[str, ...] = ()
    """What its line may give besides `name`, `num-features` and `tuneable`."""
    grammars: tuple[str, ...] = ("phrase", "hiero", "tree")
    stateful: bool = False
    """Whether a rule's value depends on the rules around it. Moses lists these features first."""
    in_moses: bool = False
    """Whether the real Moses has it."""
    weights: tuple[float, ...] = ()
    """The weights that a new system starts from, where they aren't all `initial_weight`."""
    usual_weights: tuple[tuple[float, ...], ...] = ()
    """Where tuning usually ends for the default system, for each size: rounded means over the news corpora."""
    switch_off: str | None = None
    """If a system works without it, the setting that leaves it out. Such a feature is not passed on to Moses."""
    scorer: str | None = None
    """The `RuleFeature` class that gives each rule's value, unless the searches compute the feature themselves."""


class TrainedModel(NamedTuple):
    """A model with a file of its own, beside the rule table. Its name in the table is also that of its setting, of the
    rule that trains it and of the command that the rule runs."""

    role: str
    """As messages name it."""
    learns_from: Literal["links", "target text", "extraction"]
    """Rule extraction writes the models of the last kind as it goes."""
    loader: str
    """It takes a path, and refuses the file of any other model."""
    file: str = "model.store"
    """Its name in the folder of its step."""
    kind: str | None = None
    """The first word of its line in a `moses.ini`, if the decoder uses it."""
    feature: FeatureKind | None = None
    """What that word stands for, unless an earlier row has said so."""
    settings: str | None = None
    description: str = ""
    """For the reference of the settings."""
    is_default: bool = False
    trainer: str | None = None
    """Its command is made from this function of (a reader of the text and links, output, settings, threads, memory)."""
    cost: tuple[float, float] = (10, 10)
    """Megabytes and seconds for each million characters of its text, as in `experiment.resources.RuleCost`."""
    is_threaded: bool = True
    version: int = 1
    """Raise it when training gives another result, so that runs train again."""

    @property
    def grammars(self) -> tuple[str, ...]:
        return KINDS[self.kind].grammars if self.kind else ("phrase", "hiero")

    @property
    def is_left_out_for_moses(self) -> bool:
        return bool(self.kind and KINDS[self.kind].switch_off)

    def load(self, path: Path) -> Any:
        return pkgutil.resolve_name(self.loader)(path)


_FACTORS = ("input-factor", "output-factor")
_PHRASE, _TREE = ("phrase",), ("tree",)
_NGRAM_ARGUMENTS = ("path", "order", "factor", "lazyken", "load")

TRAINED_MODELS = {
    "osm": TrainedModel(
        "an operation sequence model",
        "links",
        "smtflow.bilingual.operations:load_osm",
        kind=OSM,
        feature=FeatureKind(
            None,
            0.0,
            ("path", "support-features", "load", *_FACTORS),
            _PHRASE,
            stateful=True,
            in_moses=True,
            weights=(0.08, -0.02, 0.02, -0.001, 0.03),
            usual_weights=((0.2, 0.0, 0.1, -0.01, 0.0),),
        ),
        settings="smtflow.bilingual.settings:OsmSettings",
        description="Phrases: an operation sequence model; `null` for none.",
        is_default=True,
        trainer="smtflow.bilingual.operations:estimate_osm",
        cost=(20, 10),
    ),
    "word_order": TrainedModel(
        "a word order model",
        "links",
        "smtflow.bilingual.word_order:load_word_order",
        kind=WORD_ORDER,
        feature=FeatureKind(
            3, 0.1, ("path",), _PHRASE, stateful=True, usual_weights=((0.05, 0.2, 0.09),), switch_off="word_order: null"
        ),
        settings="smtflow.bilingual.settings:WordOrderSettings",
        description="Phrases: a model of the order in which source words are translated; `null` for none. With "
        "`decoder: moses` there is none.",
        is_default=True,
        trainer="smtflow.bilingual.word_order:write_word_order",
        is_threaded=False,
    ),
    "joint_model": TrainedModel(
        "a neural joint model",
        "links",
        "smtflow.bilingual.joint_model:load_joint_model",
        kind=JOINT_MODEL,
        feature=FeatureKind(1, 0.2, ("path",), _PHRASE, stateful=True),
        settings="smtflow.bilingual.settings:JointModelSettings",
        description="Phrases: a neural joint model. Beside it, a neural language model can only rerank.",
        trainer="smtflow.bilingual.joint_model:write_joint_model",
        cost=(10, 600),
    ),
    "morphology": TrainedModel(
        "a morphology, which takes OOV words apart",
        "links",
        "smtflow.bilingual.morphology:load_morphology",
        cost=(20, 10),
        is_threaded=False,
    ),
    "rule_markov": TrainedModel(
        "a rule Markov model",
        "extraction",
        "smtflow.lm.ngram:load_lm",
        "rule-markov.store",
        RULE_MARKOV,
        FeatureKind(1, 0.2, ("path",), _TREE, stateful=True),
        settings="smtflow.grammar.settings:RuleMarkovSettings",
        description="A rule Markov model for tree-to-string rules.",
    ),
    "lm": TrainedModel(
        "an n-gram model of words or of classes",
        "target text",
        "smtflow.lm.ngram:load_target_lms",
        "ngrams.bin",
        NGRAM_LM,
        FeatureKind(1, 0.5, _NGRAM_ARGUMENTS, stateful=True, in_moses=True, usual_weights=((0.23,),)),
        cost=(20, 10),
    ),
    "class_lm": TrainedModel(
        "an n-gram model of word classes",
        "target text",
        "smtflow.lm.ngram:load_class_lm",
        "ngrams.bin",
        NGRAM_LM,
        settings="smtflow.lm.settings:ClassLmSettings",
        description="An n-gram model of word classes, beside that of words; `null` for none.",
        is_default=True,
        cost=(20, 20),
    ),
    "neural_lm": TrainedModel(
        "a neural language model",
        "target text",
        "smtflow.lm.neural:load_neural_lm",
        "network.bin",
        NEURAL_LM,
        FeatureKind(1, 0.2, ("path", "rerank"), stateful=True),
        settings="smtflow.lm.settings:NeuralLmSettings",
        description="A neural language model, beside the n-gram models.",
        cost=(10, 300),
    ),
}

_USUAL_RULE_WEIGHTS = (0.25, 0.11, 0.21, 0.09, 0.35, 0.1, 0.1, 0.08, -0.28)
_USUAL_REORDERING_WEIGHTS = ((0.18, 0.09, 0.28, 0.25, 0.12, 0.35), (0.18, 0.1, 0.1, 0.1, 0.2, 0.1, 0.15, 0.15))
USUAL_WEIGHT_OF_OTHER_LMS = 0.16
"""The n-gram models after the first share it."""
USUAL_DISTORTION_BESIDE_WORD_ORDER = 0.05
USUAL_WEIGHT_OF_ORIGIN = 0.1
"""Of each score by which combined rule tables say where a rule comes from."""
DICTIONARY_WEIGHTS = (0.2, 0.2, 0.2)

KINDS = {
    UNKNOWN_WORD_PENALTY: FeatureKind(1, 1.0, in_moses=True),
    WORD_PENALTY: FeatureKind(1, -1.0, in_moses=True, usual_weights=((-0.75,),)),
    PHRASE_PENALTY: FeatureKind(1, 0.2, in_moses=True, usual_weights=((0.25,),)),
    RULE_TABLE: FeatureKind(
        None,
        0.2,
        ("path", "table-limit", *_FACTORS),
        ("phrase", "hiero"),
        in_moses=True,
        usual_weights=(_USUAL_RULE_WEIGHTS,),
    ),
    REORDERING: FeatureKind(
        None,
        0.3,
        ("path", "type", *_FACTORS),
        _PHRASE,
        stateful=True,
        in_moses=True,
        usual_weights=_USUAL_REORDERING_WEIGHTS,
    ),
    DISTORTION: FeatureKind(1, 0.3, (), _PHRASE, stateful=True, in_moses=True, usual_weights=((0.2,),)),
    PRETRAINED_LM: FeatureKind(2, 0.0, ("model", "rerank"), stateful=True, weights=(0.2, 0.5)),
    JUMPS: FeatureKind(2, 0.3, (), _PHRASE, stateful=True),
    FERTILITY: FeatureKind(1, 0.1, (), _PHRASE, scorer="smtflow.decode.rule_features:PhraseFertility"),
    RULE_VALUES: FeatureKind(1, 0.0, ("path",), scorer="smtflow.decode.rule_values:StoredValues"),
    RERANKER: FeatureKind(1, 0.0, ("function", "rerank"), stateful=True),
    UNTRANSLATED: FeatureKind(2, 1.0, (), _PHRASE, usual_weights=((1.7, 2.0),), switch_off="deletion_below: 0"),
    TREE_RULES: FeatureKind(None, 0.2, ("path", "table-limit"), _TREE),
    DEFAULT_RULES: FeatureKind(1, 2.0, (), _TREE),
    **{model.kind: model.feature for model in TRAINED_MODELS.values() if model.kind and model.feature},
}


class NamedFeature(NamedTuple):
    """What the name of a rule feature or of a reranker stands for."""

    kind: str
    implementation: str = ""
    """A reranker's. That of a rule feature is the `scorer` of its kind."""


RULE_FEATURES = Registry(
    "rule feature",
    {
        "jumps": NamedFeature(JUMPS),
        "fertility": NamedFeature(FERTILITY),
        "untranslated": NamedFeature(UNTRANSLATED),
    },
    for_plugins=NamedFeature(RULE_VALUES),
)
RERANKERS = Registry(
    "reranker",
    {
        "neural_lm": NamedFeature(NEURAL_LM, "smtflow.decode.reranking:neural_reranker"),
        "pretrained_lm": NamedFeature(PRETRAINED_LM, "smtflow.decode.reranking:pretrained_reranker"),
    },
    for_plugins=NamedFeature(RERANKER, "smtflow.decode.reranking:plugin_reranker"),
)
"""Each takes its line of the `moses.ini` and a way to raw text, and gives a `reranking.ListScorer`."""


@dataclass(frozen=True)
class Feature:
    """One line under `[feature]`, with its weights."""

    kind: str
    name: str
    weights: tuple[float, ...]
    path: Path | None = None
    arguments: Mapping[str, str] = field(default_factory=dict)
    tunable: bool = True

    @property
    def size(self) -> int:
        return len(self.weights)

    @property
    def model(self) -> Path:
        """The path of a feature whose kind has one."""
        assert self.path is not None
        return self.path
