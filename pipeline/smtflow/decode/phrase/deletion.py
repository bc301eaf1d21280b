"""Source word deletion, the `UntranslatedWords` feature: any word of the table may be translated as nothing.

Chen and Federico (Improving Phrase-Based Statistical Translation through Combination of Word Alignments, slides) weigh
the number and the placement of untranslated words, and give no formulas. Here the first value is minus their number.
The second says how plausible each is: the log of the share of the word's phrase pairs in which it is unaligned.
"""

import numpy as np

from smtflow.decode import features as kinds
from smtflow.decode.config import FeatureLayout
from smtflow.decode.options import empty_options
from smtflow.decode.search.hypergraph import TranslationOptions
from smtflow.grammar.rules import MAX_SYMBOLS, ROOT, Rules, link_range, rule_range, trie_parents
from smtflow.grammar.store import RuleStore
from smtflow.kernels.jit import kernel
from smtflow.kernels.packed import value_at

_UNALIGNED, _ALIGNED = range(2)


class WordDeletion:
    def __init__(self, store: RuleStore) -> None:
        self._node_words = store.rules.node_symbols
        counts = np.ones((len(store.source_words), 2), np.int64)  # add-one smoothing
        _count_unaligned(store.rules, trie_parents(store.rules), np.full(MAX_SYMBOLS + 1, -1), counts)
        self._log_unaligned = np.log(counts[:, _UNALIGNED] / counts.sum(axis=1))

    def options(self, layout: FeatureLayout, trie_nodes: np.ndarray) -> TranslationOptions:
        """An option that deletes the word of each of these one-word source phrases."""
        options = empty_options(layout, len(trie_nodes))
        layout.fill(options.features, kinds.PHRASE_PENALTY, 1.0)
        column = layout.column_of(kinds.UNTRANSLATED)
        options.features[:, column] = -1.0
        options.features[:, column + 1] = self._log_unaligned[self._node_words.take(trie_nodes)]
        return options


@kernel
def _count_unaligned(rules: Rules, parents: np.ndarray, last_aligned_in: np.ndarray, counts: np.ndarray) -> None:
    """Add to `counts` (source words, 2) the phrase pairs in which each word is unaligned and aligned.

    `last_aligned_in` is scratch, all -1 at first: for each source position, the latest rule that had a link there.
    """
    for node in range(len(parents)):
        length, ancestor = 0, node
        while ancestor != ROOT:
            length, ancestor = length + 1, parents[ancestor]
        first, end = rule_range(rules, node)
        for rule in range(first, end):
            first_link, end_link = link_range(rules, rule)
            for link in range(first_link, end_link):
                last_aligned_in[min(rules.links[link, 0], MAX_SYMBOLS)] = rule
            ancestor = node
            for position in range(length - 1, -1, -1):
                word = value_at(rules.node_symbols, ancestor)
                counts[word, _ALIGNED if last_aligned_in[position] == rule else _UNALIGNED] += 1
                ancestor = parents[ancestor]
