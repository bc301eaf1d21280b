"""The features of the log-linear model, and where each one's values stand in a feature vector."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

UNKNOWN_WORD_PENALTY = "UnknownWordPenalty"
WORD_PENALTY = "WordPenalty"
PHRASE_PENALTY = "PhrasePenalty"
RULE_TABLE = "PhraseDictionaryMemory"
REORDERING = "LexicalReordering"
DISTORTION = "Distortion"
NGRAM_LM = "KENLM"
NEURAL_LM = "NeuralLM"
JUMPS = "Jumps"
FERTILITY = "PhraseFertility"
UNTRANSLATED = "UntranslatedWords"
TREE_RULES = "TreeRules"
RULE_MARKOV = "RuleMarkov"
DEFAULT_RULES = "DefaultRulePenalty"

UNKNOWN_WORD_VALUE = -100.0
NO_COLUMN = -1
MAX_WEIGHT = 1e15
"""Small enough that no score overflows."""


class FeatureKind(NamedTuple):
    size: int | None
    """How many values it has; None if its line says so, with `num-features`."""
    initial_weight: float
    arguments: tuple[str, ...] = ()
    """What its line may give besides `name`, `num-features` and `tuneable`."""
    grammars: tuple[str, ...] = ("phrase", "hiero", "tree")
    needs_context: bool = False
    """Whether a rule's value depends on its neighbours. Moses lists these features first."""
    in_moses: bool = True


_FACTORS = ("input-factor", "output-factor")
KINDS = {
    UNKNOWN_WORD_PENALTY: FeatureKind(1, 1.0),
    WORD_PENALTY: FeatureKind(1, -1.0),
    PHRASE_PENALTY: FeatureKind(1, 0.2),
    RULE_TABLE: FeatureKind(None, 0.2, ("path", "table-limit", *_FACTORS), ("phrase", "hiero")),
    REORDERING: FeatureKind(6, 0.3, ("path", "type", *_FACTORS), ("phrase",), needs_context=True),
    DISTORTION: FeatureKind(1, 0.3, (), ("phrase",), needs_context=True),
    NGRAM_LM: FeatureKind(1, 0.5, ("path", "order", "factor", "lazyken", "load"), needs_context=True),
    NEURAL_LM: FeatureKind(1, 0.2, ("path", "rerank"), needs_context=True, in_moses=False),
    JUMPS: FeatureKind(2, 0.3, (), ("phrase",), needs_context=True, in_moses=False),
    FERTILITY: FeatureKind(1, 0.1, (), ("phrase",), in_moses=False),
    UNTRANSLATED: FeatureKind(2, 1.0, (), ("phrase",), in_moses=False),
    TREE_RULES: FeatureKind(None, 0.2, ("path", "table-limit"), ("tree",), in_moses=False),
    DEFAULT_RULES: FeatureKind(1, 2.0, (), ("tree",), in_moses=False),
    RULE_MARKOV: FeatureKind(1, 0.2, ("path",), ("tree",), needs_context=True, in_moses=False),
}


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


class FeatureLayout:
    """The columns of a feature vector, in Moses's order. Tunable ones come first, and only they are shown to users."""

    def __init__(self, features: Iterable[Feature]) -> None:
        self.features = sorted(
            features, key=lambda feature: (not feature.tunable, not KINDS[feature.kind].needs_context)
        )
        self.columns: dict[str, slice] = {}
        """By feature name."""
        self.width = 0
        for feature in self.features:
            self.columns[feature.name] = slice(self.width, self.width + feature.size)
            self.width += feature.size
        self.tunable = [feature for feature in self.features if feature.tunable]
        self.names = [feature.name for feature in self.tunable for _ in feature.weights]
        """The feature that each tunable column belongs to."""
        self._all_weights = np.array([weight for feature in self.features for weight in feature.weights], np.float64)

    @property
    def weights(self) -> np.ndarray:
        """The weights of the tunable columns."""
        return self._all_weights[: len(self.names)].copy()

    def all_weights(self, weights: np.ndarray | None) -> np.ndarray:
        """Tunable weights followed by the fixed ones: a weight for every column."""
        if weights is None:
            return self._all_weights.copy()
        if np.shape(weights) != (len(self.names),) or not np.all(np.abs(weights) < MAX_WEIGHT):
            raise ValueError(f"expected {len(self.names)} weights below {MAX_WEIGHT:g}, got {weights}")
        return np.concatenate([weights, self._all_weights[len(self.names) :]])

    def column_of(self, kind: str) -> int:
        """The first column of the first feature of this kind, or NO_COLUMN."""
        return next((self.columns[feature.name].start for feature in self.features if feature.kind == kind), NO_COLUMN)

    def weight_of(self, kind: str, all_weights: np.ndarray) -> float:
        """The weight of that column, or 0 if there is none."""
        return 0.0 if (column := self.column_of(kind)) == NO_COLUMN else float(all_weights[column])
