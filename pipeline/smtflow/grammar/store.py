"""The rule store: a phrase table or hierarchical grammar that is memory-mapped from one file."""

from dataclasses import dataclass

import numpy as np

from smtflow.core.files import StrPath
from smtflow.core.storage import Format
from smtflow.grammar.rules import Rules
from smtflow.text.vocabulary import Vocabulary

STORE_FORMAT = Format("rule store", 1)


@dataclass(frozen=True)
class RuleStore:
    rules: Rules
    source_words: Vocabulary
    target_words: Vocabulary
    hierarchical: bool
    counts: np.ndarray
    """float32 (rules, 3): how often the target side, the source side and the rule were seen. No columns if unknown."""

    def __len__(self) -> int:
        return len(self.rules.labels)

    @property
    def score_count(self) -> int:
        return self.rules.scores.shape[1]

    @property
    def reordering_count(self) -> int:
        """The number of reordering scores; 0 without that model."""
        return self.rules.reordering.shape[1]


def load_rules(path: StrPath, reordering: StrPath | None = None, threads: int | None = None) -> RuleStore:
    """Open a store, or read one of Moses's text tables: phrases, hierarchical rules or a glue grammar.

    `reordering` is the text table that goes with a text phrase table. A store holds its own.
    """
    raise NotImplementedError
