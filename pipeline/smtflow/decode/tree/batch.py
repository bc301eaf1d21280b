"""A batch of trees with their matches, and default rules for the nodes that nothing matches."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.decoder import SentenceError
from smtflow.decode.lm.language_models import LanguageModels
from smtflow.decode.options import Candidates, RuleTable, count_features, set_feature, unknown_word_options
from smtflow.decode.search.hypergraph import Options
from smtflow.decode.search.interface import require_lengths_within
from smtflow.decode.tree.matching import DEFAULT_RULE, FIRST_GAP, GROUP, NODE, Matches, match_tree
from smtflow.grammar.tree.productions import productions_of
from smtflow.grammar.tree.store import load_tree_grammar
from smtflow.text.trees.penn import parse_penn
from smtflow.text.trees.tree import OPEN, Tree, as_word, binarized
from smtflow.text.trees.treebank import Treebank
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

MAX_SENTENCE_WORDS = 2_000


class Batch(NamedTuple):
    """Groups are numbered through the candidates, and then through the default rules."""

    matches: list[Matches]
    candidates: Candidates
    default_rules: Options


class TreeTable(RuleTable):
    def __init__(self, config: DecoderConfig, models: LanguageModels) -> None:
        feature = config.of_kind(kinds.TREE_RULES)[0]
        self.grammar = load_tree_grammar(feature.model)
        super().__init__(self.grammar.store, feature, config, models)

    def match_batch(self, lines: Sequence[str]) -> Batch:
        binarization = self.grammar.binarization
        treebank = Treebank.from_trees(binarized(_parse(*numbered), binarization) for numbered in enumerate(lines))
        require_lengths_within(treebank.leaves().lengths, MAX_SENTENCE_WORDS)
        productions, spelt = productions_of(treebank)
        known, (_, sizes, offsets) = np.append(self._ids_of(spelt), np.int32(UNKNOWN))[productions], treebank.trees
        trees = [slice(offsets[tree], offsets[tree + 1]) for tree in range(len(treebank))]
        found = [match_tree(self.store.rules, known[nodes], sizes[nodes]) for nodes in trees]

        counts = np.array([len(matches.rows) for matches in found], np.int64)
        rows = np.concatenate([np.empty((0, FIRST_GAP + 1), np.int64), *(matches.rows for matches in found)])
        is_default = rows[:, GROUP] == DEFAULT_RULE
        tops = rows[:, NODE] + np.repeat(offsets[:-1], counts)
        trie_nodes, rows[~is_default, GROUP] = np.unique(rows[~is_default, GROUP], return_inverse=True)
        unmatched, numbers = np.unique(productions[tops[is_default]], return_inverse=True)
        rows[is_default, GROUP] = len(trie_nodes) + numbers
        return Batch(
            [Matches(some, old.gaps) for some, old in zip(np.split(rows, np.cumsum(counts)), found, strict=False)],
            self.candidates(trie_nodes),
            self._default_rules([spelt.words[production] for production in unmatched]),
        )

    def _ids_of(self, productions: Vocabulary) -> np.ndarray:
        """A word that was never seen under its tag borrows the rules that it has under another."""
        ids = productions.ids_in(self.store.source_words)
        for production in np.flatnonzero(ids == UNKNOWN):
            ids[production] = self._word_productions.get(productions.words[production].partition(" ")[2], UNKNOWN)
        return ids

    @cached_property
    def _word_productions(self) -> dict[str, int]:
        """For each word, the production over it that has the most rules."""
        spellings, rules = self.store.source_words.words, self.store.rules
        tops = slice(1, rules.child_offsets[1])
        productions = rules.node_symbols[tops][np.argsort(rules.rule_counts[tops], kind="stable")]
        children = ((spellings[production].partition(" ")[2], production) for production in productions.tolist())
        return {words: production for words, production in children if OPEN not in words}

    def _default_rules(self, productions: list[str]) -> Options:
        """Each keeps its node's children in order, and passes its words through as unknown."""
        sides = [production.split()[1:] for production in productions]
        words = Vocabulary()
        word_numbers = words.add(as_word(child) for side in sides for child in side if child[0] != OPEN)
        copies = unknown_word_options(self.config, self.models, self.models.add_words(words)[word_numbers])
        copied = iter(np.split(copies.symbols, copies.symbol_offsets[1:]))
        targets, unknown_counts = [], []
        for side in sides:
            target: list[int] = []
            gaps = 0
            for child in side:
                gaps += child[0] == OPEN
                target += [-gaps] if child[0] == OPEN else next(copied).tolist()
            targets.append(target)
            unknown_counts.append(len(side) - gaps)
        features = count_features(self.config, np.array([sum(symbol >= 0 for symbol in side) for side in targets]))
        set_feature(self.config, features, kinds.DEFAULT_RULES, -1.0)
        set_feature(
            self.config, features, kinds.UNKNOWN_WORD_PENALTY, kinds.UNKNOWN_WORD_VALUE * np.array(unknown_counts)
        )
        symbols = np.array([symbol for target in targets for symbol in target], np.int32)
        return unlinked_options(offsets_of([len(target) for target in targets]), symbols, features)


def unlinked_options(offsets: np.ndarray, symbols: np.ndarray, features: np.ndarray) -> Options:
    return Options(offsets, symbols, features, np.zeros(len(offsets), np.int64), np.empty((0, 2), np.int32))


def _parse(number: int, line: str) -> Tree:
    try:
        trees = [tree for tree, _ in parse_penn([line], blank_is_tree=True)]
    except InputError as error:
        raise SentenceError(str(error).removeprefix("line 1: "), number) from None
    if len(trees) != 1:
        raise SentenceError(f"holds {len(trees)} trees; put each on a line of its own", number)
    return trees[0]
