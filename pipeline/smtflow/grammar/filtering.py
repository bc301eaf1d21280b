"""Filtering a rule table for a test set: finding the rules that can apply to given sentences."""

import numpy as np

from smtflow.grammar.rules import LABEL_S, MAX_SYMBOLS, NO_NODE, ROOT, Rules, child_of, nonterminal_symbol
from smtflow.grammar.store import RuleStore
from smtflow.kernels.jit import inline_helper, kernel
from smtflow.text.corpus import Corpus, Sentences


def applicable_rules(store: RuleStore, sentences: Corpus, max_chart_span: int) -> np.ndarray:
    """The sorted numbers of the rules whose source side matches some span. A nonterminal matches one or more words."""
    ids, offsets = sentences.sentences
    known = Sentences(sentences.vocabulary.ids_in(store.source_words)[ids], offsets)
    max_span = min(max_chart_span if store.hierarchical else MAX_SYMBOLS, int(sentences.lengths.max(initial=0)))
    matched = np.zeros(store.rules.node_symbols.size, np.bool_)
    _mark_nodes(store.rules, known, max_span, np.empty((MAX_SYMBOLS * (2 * max_span + 1) + 1, 2), np.int64), matched)
    return np.sort(store.rules.numbers_at(np.flatnonzero(matched)))


@inline_helper
def _push(stack: np.ndarray, size: int, node: int, position: int) -> int:
    stack[size, 0], stack[size, 1] = node, position
    return size + 1


@kernel
def _mark_nodes(rules: Rules, sentences: Sentences, max_span: int, stack: np.ndarray, matched: np.ndarray) -> None:
    """Set `matched` for each trie node that a span reaches. `stack` is workspace for pairs of node and position."""
    for sentence in range(len(sentences.offsets) - 1):
        for start in range(sentences.offsets[sentence], sentences.offsets[sentence + 1]):
            end = min(start + max_span, sentences.offsets[sentence + 1])
            size = _push(stack, 0, ROOT, start)
            while size > 0:
                size -= 1
                node, position = stack[size, 0], stack[size, 1]
                matched[node] = True
                if position == end:
                    continue
                child = child_of(rules, node, sentences.ids[position])
                if child != NO_NODE:
                    size = _push(stack, size, child, position + 1)
                for label in range(LABEL_S + 1):
                    child = child_of(rules, node, nonterminal_symbol(label))
                    if child != NO_NODE:
                        for after in range(position + 1, end + 1):
                            size = _push(stack, size, child, after)
