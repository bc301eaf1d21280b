"""Settings of tree-to-string extraction and of rule Markov models."""

from typing import Literal

from pydantic import Field

from smtflow.core.settings import Settings
from smtflow.grammar.settings import Smoothing
from smtflow.text.trees.tree import Binarization

TreeRules = Literal["minimal", "vertical", "composed"]
Pruning = Literal["none", "rm-a", "rm-b", "rm-c"]


class TreeSettings(Settings):
    """How tree-to-string rules are extracted from source trees (GHKM)."""

    binarize: Binarization = "right"
    """Split nodes of more than two children, grouping them from the left or from the right."""
    max_height: int = Field(7, ge=1, le=24)
    """The most levels of the tree that a composed rule spans."""
    max_minimal_rules: int = Field(4, ge=1, le=8)
    """The most minimal rules in a composed rule."""


class TreeGrammarSettings(TreeSettings):
    tree_rules: TreeRules = "composed"
    """Minimal rules alone, with vertically composed rules too, or with all composed rules."""
    smoothing: Smoothing = "good-turing"
    """How the counts behind a rule's probabilities are discounted."""


class RuleMarkovSettings(Settings):
    """A model of each minimal rule given its ancestors in the derivation."""

    order: int = Field(3, ge=2, le=3)
    """2 conditions a rule on its parent, and 3 on its grandparent too."""
    discount: float | None = Field(0.5, gt=0, lt=1)
    """The absolute discount. With null, each order uses n1 / (n1 + n2), from its counts of counts."""
    prune: Pruning = "none"
    """Keep the contexts with more than `threshold` distinct rules (rm-a), those seen more than `threshold` times
    (rm-b), or those of the latter that also differ from their shorter context by `min_divergence` (rm-c)."""
    threshold: int = Field(12, ge=0)
    """The number of distinct rules or of occurrences that a context must exceed under `prune`."""
    min_divergence: float = Field(1.0, ge=0)
    """For rm-c: the Kullback-Leibler divergence, in nats."""
