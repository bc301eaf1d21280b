"""The kinds of feature that a log-linear model can have. `KINDS` is where a new one is registered."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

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
    setting: str | None = None
    """The name by which `search.extra_features` adds it to an experiment's system."""
    scorer: str | None = None
    """For a stateless feature of a rule, its `RuleFeature` class as `module:Class`. It is imported when it is used."""


_FACTORS = ("input-factor", "output-factor")
_PHRASE, _TREE = ("phrase",), ("tree",)
KINDS = {
    UNKNOWN_WORD_PENALTY: FeatureKind(1, 1.0, in_moses=True),
    WORD_PENALTY: FeatureKind(1, -1.0, in_moses=True),
    PHRASE_PENALTY: FeatureKind(1, 0.2, in_moses=True),
    RULE_TABLE: FeatureKind(None, 0.2, ("path", "table-limit", *_FACTORS), ("phrase", "hiero"), in_moses=True),
    REORDERING: FeatureKind(None, 0.3, ("path", "type", *_FACTORS), _PHRASE, stateful=True, in_moses=True),
    DISTORTION: FeatureKind(1, 0.3, (), _PHRASE, stateful=True, in_moses=True),
    NGRAM_LM: FeatureKind(1, 0.5, ("path", "order", "factor", "lazyken", "load"), stateful=True, in_moses=True),
    NEURAL_LM: FeatureKind(1, 0.2, ("path", "rerank"), stateful=True),
    PRETRAINED_LM: FeatureKind(2, 0.0, ("model", "rerank"), stateful=True),
    OSM: FeatureKind(None, 0.0, ("path", "support-features", "load", *_FACTORS), _PHRASE, stateful=True, in_moses=True),
    WORD_ORDER: FeatureKind(3, 0.1, ("path",), _PHRASE, stateful=True),
    JOINT_MODEL: FeatureKind(1, 0.2, ("path",), _PHRASE, stateful=True),
    JUMPS: FeatureKind(2, 0.3, (), _PHRASE, stateful=True, setting="jumps"),
    "PhraseFertility": FeatureKind(
        1, 0.1, (), _PHRASE, setting="fertility", scorer="smtflow.decode.rule_features:PhraseFertility"
    ),
    UNTRANSLATED: FeatureKind(2, 1.0, (), _PHRASE, setting="untranslated"),
    TREE_RULES: FeatureKind(None, 0.2, ("path", "table-limit"), _TREE),
    DEFAULT_RULES: FeatureKind(1, 2.0, (), _TREE),
    RULE_MARKOV: FeatureKind(1, 0.2, ("path",), _TREE, stateful=True),
}


def extra_features() -> dict[str, str]:
    """The kind that each name in `search.extra_features` stands for."""
    return {kind.setting: name for name, kind in KINDS.items() if kind.setting}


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
