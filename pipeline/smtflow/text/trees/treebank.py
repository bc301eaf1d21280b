"""Many parse trees as flat arrays, which is how kernels take them."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import offsets_of, select_rows
from smtflow.kernels.jit import kernel
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.trees.tree import CLOSE, OPEN, Tree, as_word
from smtflow.text.vocabulary import Vocabulary

_TREES_PER_BATCH = 10_000


class Trees(NamedTuple):
    """The nodes of tree `i`, words included, are `offsets[i]:offsets[i + 1]` in preorder.

    A node's first child comes right after it, and its next sibling `sizes[node]` after it. A word has the size 1.
    """

    symbols: np.ndarray
    sizes: np.ndarray
    offsets: np.ndarray


@dataclass(frozen=True)
class Treebank:
    trees: Trees
    vocabulary: Vocabulary
    """The labels, spelt like `(NP`, and the leaves."""

    def __len__(self) -> int:
        return len(self.trees.offsets) - 1

    @classmethod
    def from_trees(cls, trees: Iterable[Tree]) -> "Treebank":
        vocabulary = Vocabulary([CLOSE])
        symbols, sizes, lengths = [np.empty(0, np.int32)], [np.empty(0, np.int32)], [np.empty(0, np.int64)]
        lines = map(" ".join, trees)
        opens = np.empty(0, np.bool_)
        while batch := list(islice(lines, _TREES_PER_BATCH)):
            ids, offsets = Corpus.from_lines(batch, vocabulary).sentences
            opens = np.append(opens, [word[0] == OPEN for word in vocabulary.words[len(opens) :]]).astype(np.bool_)
            is_node = ids != 0
            symbols.append(ids[is_node])
            sizes.append(_subtree_sizes(opens[ids], is_node))
            lengths.append(np.diff(offsets_of(is_node)[offsets]))
        return cls(
            Trees(np.concatenate(symbols), np.concatenate(sizes), offsets_of(np.concatenate(lengths))), vocabulary
        )

    def select(self, rows: np.ndarray) -> "Treebank":
        """The trees with these numbers, or under this mask, over the same vocabulary."""
        nodes, offsets = select_rows(self.trees.offsets, rows)
        return Treebank(Trees(self.trees.symbols[nodes], self.trees.sizes[nodes], offsets), self.vocabulary)

    def leaves(self) -> Corpus:
        """The sentences, over a vocabulary of their own."""
        is_leaf = self.trees.sizes == 1
        used = np.unique(self.trees.symbols[is_leaf])
        words, word_of_symbol = Vocabulary(), np.zeros(len(self.vocabulary), np.int32)
        spellings = self.vocabulary.words
        word_of_symbol[used] = words.add(as_word(spellings[symbol]) for symbol in used.tolist())
        ids = word_of_symbol[self.trees.symbols[is_leaf]]
        return Corpus(Sentences(ids, offsets_of(is_leaf)[self.trees.offsets]), words)


@kernel
def _subtree_sizes(opens: np.ndarray, is_node: np.ndarray) -> np.ndarray:
    """The size of each node's subtree, for the symbols of whole trees.

    `is_node` is false for a closing bracket, and `opens` is true for a label. A symbol that is a node but no label is a
    word.
    """
    sizes, open_nodes = np.empty(len(opens), np.int32), np.empty(len(opens), np.int64)
    nodes = depth = 0
    for position in range(len(opens)):
        if not is_node[position]:
            depth -= 1
            sizes[open_nodes[depth]] = nodes - open_nodes[depth]
            continue
        sizes[nodes] = 1
        open_nodes[depth] = nodes
        depth += opens[position]
        nodes += 1
    return sizes[:nodes]
