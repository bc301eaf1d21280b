"""Stateless features, whose value depends on one rule alone. Each serves the phrase, Hiero and tree searches at once.

A built-in one is a `RuleFeature` that its kind in `features.KINDS` names as its `scorer`. A user's plugin is computed
beforehand, and `rule_values.py` reads it back.
"""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from smtflow.decode.features import KINDS, Feature
from smtflow.grammar.rules import MAX_SYMBOLS, ROOT, Rules, rule_range, target_range, trie_parents
from smtflow.grammar.store import RuleStore
from smtflow.kernels.hashing import combine
from smtflow.kernels.jit import kernel
from smtflow.kernels.packed import value_at

NONTERMINAL = "[X]"


class SelectedRules(NamedTuple):
    """The rules of one table that a batch will try: those that match it and are within the table limit."""

    store: RuleStore
    numbers: np.ndarray
    """int64: each rule's number in the store, which the methods of `store.rules` take."""
    trie_nodes: np.ndarray
    """int64: each rule's source side, as a node of the store's trie."""

    def sides(self) -> Iterator[tuple[list[str], list[str]]]:
        """Each rule's source and target symbols, with NONTERMINAL for nonterminals.

        The source symbols of a tree rule are its productions in preorder, such as `(NP (DT (NN` and `(NN cat`.
        """
        rules, source_words, target_words = self.store.rules, self.store.source_words, self.store.target_words
        paths = {node: _path_to(rules, node, np.empty(MAX_SYMBOLS, np.int64)) for node in set(self.trie_nodes.tolist())}
        sources = {node: _spelt(path.tolist(), source_words.words) for node, path in paths.items()}
        offsets, symbols = rules.targets_of(self.numbers)
        for node, (start, end) in zip(self.trie_nodes.tolist(), pairwise(offsets.tolist()), strict=True):
            yield sources[node], _spelt(symbols[start:end].tolist(), target_words.words)


class RuleFeature(ABC):
    """One is made for each rule table, a glue grammar included, when a system is loaded.

    The value is 0 for what comes from no table: unknown words, forced translations and a tree's default rules.
    """

    def __init__(self, feature: Feature, store: RuleStore) -> None:
        self.feature = feature
        """Its line of the `moses.ini`, with the `path` and the other arguments that its kind allows."""

    @abstractmethod
    def values(self, rules: SelectedRules) -> npt.ArrayLike:
        """The shape is (rules, values), or (rules) for a feature with one value. Threads may call this at once."""


def load_rule_feature(feature: Feature, store: RuleStore) -> RuleFeature | None:
    """None for a feature of another sort, which the searches compute themselves."""
    scorer = KINDS[feature.kind].scorer
    return pkgutil.resolve_name(scorer)(feature, store) if scorer else None


@kernel
def _path_to(rules: Rules, node: int, symbols: np.ndarray) -> np.ndarray:
    """The symbols that lead to a node, as the end of `symbols`. Each parent is found by binary search."""
    start = len(symbols)
    while node != ROOT and start > 0:
        start, parent, end = start - 1, ROOT, node
        symbols[start] = value_at(rules.node_symbols, node)
        while end - parent > 1:
            middle = (parent + end) >> 1
            parent, end = (middle, end) if value_at(rules.child_offsets, middle) <= node else (parent, middle)
        node = parent
    return symbols[start:]


def _spelt(symbols: list[int], words: list[str]) -> list[str]:
    return [words[symbol] if symbol >= 0 else NONTERMINAL for symbol in symbols]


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
