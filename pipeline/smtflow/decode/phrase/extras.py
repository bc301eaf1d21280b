"""Chen and Federico's features that are properties of a phrase. Their slides name them but give no formulas.

Both are read off the phrase table, so they need no model of their own; a filtered table gives other values.

*Fertility* is log p(number of source words | target phrase): the sum of the table's first score, p(source | target),
over the source phrases of that length, normalised over lengths.

*Untranslated words*: any source word may be covered by an empty phrase. One value counts those words, negated. The
other says where that is plausible: the log of the share of its phrase pairs in which the word has no link.
"""

import numpy as np

from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.options import set_feature, wordless_options
from smtflow.decode.search.hypergraph import Options
from smtflow.grammar.rules import MAX_SYMBOLS, ROOT, Rules, link_range, rule_range
from smtflow.grammar.store import RuleStore
from smtflow.kernels.hashing import combine
from smtflow.kernels.jit import kernel


class TableStatistics:
    def __init__(self, store: RuleStore) -> None:
        self._node_words = store.rules.node_symbols
        lengths, targets = np.empty(len(store), np.int64), np.empty(len(store), np.int64)
        # Each word starts with one pair in which it is linked and one in which it isn't.
        tallies = np.ones((len(store.source_words), 2), np.int64)
        parents = np.repeat(np.arange(len(self._node_words)), np.diff(store.rules.child_offsets))
        _survey(store.rules, parents, np.empty(MAX_SYMBOLS + 1, np.int64), lengths, targets, tallies)
        self._log_unlinked = np.log(tallies[:, 0] / tallies.sum(axis=1))
        shares = np.exp(store.rules.scores[:, :1], dtype=np.float64).ravel()
        target = np.unique(targets, return_inverse=True)[1]
        target_and_length = np.unique(target * (MAX_SYMBOLS + 1) + lengths, return_inverse=True)[1]
        of_length, of_target = (np.bincount(key, shares)[key] for key in (target_and_length, target))
        self.fertility = np.log(of_length / of_target).astype(np.float32)
        """For each rule."""

    def empty_translations(self, config: DecoderConfig, nodes: np.ndarray) -> Options:
        """An option that leaves out the word of each of these one-word nodes of the source trie."""
        options = wordless_options(config, len(nodes))
        set_feature(config, options.features, kinds.PHRASE_PENALTY, 1.0)
        column = config.layout.column_of(kinds.UNTRANSLATED)
        options.features[:, column] = -1.0
        options.features[:, column + 1] = self._log_unlinked[self._node_words[nodes]]
        return options


@kernel
def _survey(
    rules: Rules,
    parents: np.ndarray,
    linked_in: np.ndarray,
    lengths: np.ndarray,
    targets: np.ndarray,
    tallies: np.ndarray,
) -> None:
    """Each rule's source length and a hash of its target; for each source word, how often it is unlinked and linked."""
    for position in range(len(linked_in)):
        linked_in[position] = -1
    for node in range(1, len(rules.node_symbols)):
        length, ancestor = 0, node
        while ancestor != ROOT:
            length, ancestor = length + 1, parents[ancestor - 1]
        first, end = rule_range(rules, node)
        for rule in range(first, end):
            lengths[rule] = length
            targets[rule] = 0
            for position in range(rules.target_offsets[rule], rules.target_offsets[rule + 1]):
                targets[rule] = combine(targets[rule], rules.targets[position] + 0)
            first_link, end_link = link_range(rules, rule)
            for link in range(first_link, end_link):
                linked_in[min(rules.links[link, 0], MAX_SYMBOLS)] = rule
            ancestor = node
            for position in range(length - 1, -1, -1):
                tallies[rules.node_symbols[ancestor], int(linked_in[position] == rule)] += 1
                ancestor = parents[ancestor - 1]
