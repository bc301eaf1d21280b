"""Settings of phrase, Hiero and tree-to-string extraction, and of rule Markov models."""

from typing import Literal

from pydantic import Field

from smtflow.core.settings import Settings
from smtflow.text.trees.tree import Binarization

Smoothing = Literal["none", "good-turing", "kneser-ney"]
Reordering = Literal["msd-bidirectional-fe", "hier-mslr-bidirectional-fe", "none"]
GrammarKind = Literal["phrase", "hiero"]


class ExtractSettings(Settings):
    """Which rules are extracted, and how they are scored."""

    smoothing: Smoothing = "good-turing"
    """How the counts behind p(source|target) and p(target|source) are discounted."""
    extra_scores: bool = False
    """Add five scores, for how rare a rule and each of its sides are, and for its unaligned words. They need tuning."""
    max_phrase_length: int = Field(7, ge=1, le=30)
    """Phrases: the most words on either side."""
    reordering: Reordering = "msd-bidirectional-fe"
    """Phrases: the lexicalized reordering model. `hier-mslr` is Galley and Manning's hierarchical one."""
    max_span: int = Field(10, ge=1, le=30)
    """Hiero: the most words, on either side, of an initial phrase pair, from which rules are made."""
    max_source_symbols: int = Field(5, ge=1, le=30)
    """Hiero: the most words and nonterminals on a rule's source side."""
    min_gap_words: int = Field(2, ge=1, le=30)
    """Hiero: the fewest source words that a nonterminal replaces in training."""
    min_count: float = Field(0, ge=0)
    """Phrases and Hiero: drop the rules with a lower count, except those that translate a single word. Hiero's counts
    are fractions. Pruning comes after scoring, and changes no score."""
    max_rules_per_source: int | None = Field(None, ge=1)
    """Phrases and Hiero: keep only this many rules for each source side, those with the highest p(target|source)."""


class GrammarSettings(ExtractSettings):
    grammar: GrammarKind = "phrase"
    """Contiguous phrase pairs, or hierarchical rules with up to two nonterminals."""

    @property
    def score_count(self) -> int:
        return 9 if self.extra_scores else 4

    @property
    def orientations(self) -> int:
        """How many the lexicalized reordering model tells apart; 0 without one."""
        return 0 if self.grammar != "phrase" or self.reordering == "none" else 4 if "mslr" in self.reordering else 3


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
