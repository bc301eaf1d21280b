"""A tree-to-string grammar on disk.

It is a rule store whose source words are productions. It also holds the minimal rules that each rule is composed of,
since a rule Markov model scores those.

A production is a node with its children, and is spelt like `(VP (VBD (NP` or `(NN cat`. A source side lists its tree
fragment in preorder, with a production for each node that the rule covers and a nonterminal for each variable. So
`VP(VBD(left) x1:NP)` is the three symbols `(VP (VBD (NP`, `(VBD left` and a nonterminal. In this form tree fragments
fit the source trie of an ordinary rule store.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.resources import chunk_ranges
from smtflow.core.storage import ArraySpool, are_offsets, are_within, load_arrays
from smtflow.grammar.store import STORE_FORMAT, RuleStore
from smtflow.grammar.tree.fragments import GAP_PART
from smtflow.kernels.bytetext import SPACE, write_byte
from smtflow.kernels.jit import kernel
from smtflow.text.trees.tree import Binarization
from smtflow.text.trees.treebank import Treebank, Trees
from smtflow.text.vocabulary import UNKNOWN, Spellings, Vocabulary, write_word

SCORE_COUNT = 5
GIVEN_LABEL = 4
"""The column of the score ln p(rule | its root label)."""

_BINARIZATIONS: tuple[Binarization, ...] = ("none", "left", "right")
_ARRAYS = ("tree.part_offsets", "tree.parts", "tree.owners", "tree.label_scores")


@dataclass(frozen=True)
class TreeGrammar:
    store: RuleStore
    binarization: Binarization
    """How the training trees were binarized. Trees to translate must be binarized in the same way."""
    minimal_rules: Vocabulary
    """The names of the minimal rules, which are the words of a rule Markov model."""
    part_offsets: np.ndarray
    """int64 (rules + 1): where the parts of each rule start in `parts` and `owners`."""
    parts: np.ndarray
    """int32: each rule's minimal rules, and GAP_PART for each of its variables, in preorder."""
    owners: np.ndarray
    """uint8: the parent of each part, as an index among the parts of its rule. A rule's first part has none."""
    label_scores: np.ndarray
    """float32: for each minimal rule, its log probability given only its root label. Only decoders up to release
    0.2 read it."""


def tree_arrays(
    binarization: Binarization, minimal_rules: Vocabulary, *arrays: np.ndarray | ArraySpool
) -> Mapping[str, np.ndarray | ArraySpool]:
    """What a file holds beside the rule store. `arrays` are the remaining fields of a TreeGrammar, in order."""
    return {
        "tree.binarization": np.array([_BINARIZATIONS.index(binarization)]),
        **minimal_rules.to_arrays("tree.minimal_rules"),
        **dict(zip(_ARRAYS, arrays, strict=True)),
    }


def load_tree_grammar(path: StrPath) -> TreeGrammar:
    stored = load_arrays(path, STORE_FORMAT)
    if "tree.binarization" not in stored.arrays:
        raise InputError("holds no tree-to-string rules; make them with `smtflow extract-trees`", path)
    store, names = RuleStore.from_stored(stored), Vocabulary.from_stored(stored, "tree.minimal_rules")
    offsets, parts, owners, label_scores = (stored.arrays[name] for name in _ARRAYS)
    binarization = stored.arrays["tree.binarization"]
    stored.require(are_within(binarization, 0, len(_BINARIZATIONS)), "its binarization is unknown")
    stored.require(len(offsets) == len(store) + 1 and are_offsets(offsets, len(parts)), "its parts are out of place")
    stored.require(len(owners) == len(parts) and len(label_scores) == len(names), "its parts' arrays differ in length")
    stored.require(are_within(parts, GAP_PART, len(names)), "a part is no minimal rule")
    stored.require(_parts_form_trees(offsets, parts, owners), "a part has no minimal rule above it")
    return TreeGrammar(store, _BINARIZATIONS[binarization[0]], names, offsets, parts, owners, label_scores)


@kernel
def _parts_form_trees(offsets: np.ndarray, parts: np.ndarray, owners: np.ndarray) -> bool:
    """Whether each rule starts with a minimal rule, and each later part is under an earlier one."""
    for rule in range(len(offsets) - 1):
        first, end = offsets[rule], offsets[rule + 1]
        if first == end or parts[first] == GAP_PART:
            return False
        for part in range(first + 1, end):
            owner = first + owners[part]
            if owner >= part or parts[owner] == GAP_PART:
                return False
    return True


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
