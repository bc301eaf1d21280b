"""Productions, which are the symbols of the source side of a tree-to-string rule.

A production is a node with its children, and is spelt like `(VP (VBD (NP` or `(NN cat`. A source side lists its tree
fragment in preorder, with a production for each node that the rule covers and a nonterminal for each variable. So
`VP(VBD(left) x1:NP)` is the three symbols `(VP (VBD (NP`, `(VBD left` and a nonterminal. In this form tree fragments
fit the source trie of an ordinary rule store.
"""

import numpy as np

from smtflow.core.threads import chunk_ranges
from smtflow.kernels.bytetext import SPACE, write_byte
from smtflow.kernels.jit import kernel
from smtflow.text.trees.treebank import Treebank, Trees
from smtflow.text.vocabulary import UNKNOWN, Spellings, Vocabulary, write_word

_TREES_PER_CHUNK = 1 << 12


def productions_of(treebank: Treebank) -> tuple[np.ndarray, Vocabulary]:
    """The id of each node's production, which is UNKNOWN for a word, and the vocabulary of the productions."""
    trees, spellings = treebank.trees, treebank.vocabulary.spellings
    productions, vocabulary = np.full(len(trees.symbols), UNKNOWN, np.int32), Vocabulary()
    spaced_lengths = np.diff(spellings.offsets) + 1
    for first, end in chunk_ranges(len(treebank), _TREES_PER_CHUNK):
        nodes = slice(trees.offsets[first], trees.offsets[end])
        inner = nodes.start + np.flatnonzero(trees.sizes[nodes] > 1)
        text = np.empty(2 * spaced_lengths[trees.symbols[nodes]].sum(), np.uint8)
        offsets = np.zeros(len(inner) + 1, np.int64)
        _spell(trees, spellings, inner, text, offsets)
        productions[inner] = vocabulary.add_spans(text, offsets[:-1], offsets[1:])
    return productions, vocabulary


@kernel
def _spell(trees: Trees, spellings: Spellings, nodes: np.ndarray, text: np.ndarray, offsets: np.ndarray) -> None:
    """Write the production of each of `nodes` into `text`, and where it ends into `offsets`."""
    for index in range(len(nodes)):
        node = nodes[index]
        at, child = write_word(text, offsets[index], spellings, trees.symbols[node]), node + 1
        while child < node + trees.sizes[node]:
            at = write_word(text, write_byte(text, at, SPACE), spellings, trees.symbols[child])
            child += trees.sizes[child]
        offsets[index + 1] = at
