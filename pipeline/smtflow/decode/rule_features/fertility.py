"""Phrase fertility: log p(length of the source phrase | target phrase).

Chen and Federico (Improving Phrase-Based Statistical Translation through Combination of Word Alignments, slides) name
the feature without a formula. Here it is the sum of the table's first score, p(source | target), over the source
phrases of that length, normalised over lengths. It is read off the whole table, so a filtered table gives other values.
"""

import numpy as np

from smtflow.decode.features import Feature
from smtflow.decode.rule_features.interface import RuleFeature, SelectedRules, trie_parents
from smtflow.grammar.rules import MAX_SYMBOLS, ROOT, Rules, rule_range, target_range
from smtflow.grammar.store import RuleStore
from smtflow.kernels.hashing import combine
from smtflow.kernels.jit import kernel
from smtflow.kernels.packed import value_at


class PhraseFertility(RuleFeature):
    def __init__(self, feature: Feature, store: RuleStore) -> None:
        super().__init__(feature, store)
        source_lengths, target_hashes = np.empty((2, len(store)), np.int64)
        _describe_rules(store.rules, trie_parents(store.rules), source_lengths, target_hashes)
        probabilities = np.exp(store.rules.scores[:, :1], dtype=np.float64).ravel()[store.rules.score_rows.unpacked()]
        target = np.unique(target_hashes, return_inverse=True)[1]
        target_and_length = np.unique(target * (MAX_SYMBOLS + 1) + source_lengths, return_inverse=True)[1]
        of_length, of_target = (np.bincount(key, probabilities)[key] for key in (target_and_length, target))
        self._values = np.log(of_length / of_target).astype(np.float32)

    def values(self, rules: SelectedRules) -> np.ndarray:
        return self._values[rules.numbers]


@kernel
def _describe_rules(rules: Rules, parents: np.ndarray, source_lengths: np.ndarray, target_hashes: np.ndarray) -> None:
    """Overwrite the last two arrays, which have an element for each rule."""
    for node in range(len(parents)):
        length, ancestor = 0, node
        while ancestor != ROOT:
            length, ancestor = length + 1, parents[ancestor]
        first, end = rule_range(rules, node)
        for rule in range(first, end):
            source_lengths[rule], target_hashes[rule] = length, 0
            target_start, target_end = target_range(rules, rule)
            for position in range(target_start, target_end):
                target_hashes[rule] = combine(target_hashes[rule], value_at(rules.targets, position))
