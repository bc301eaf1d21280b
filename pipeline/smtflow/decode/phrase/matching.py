"""Kernels that find a batch's source phrases in the table, and score their translations' words in advance."""

import numpy as np

from smtflow.decode.search.hypergraph import Options
from smtflow.grammar.rules import NO_NODE, ROOT, Rules, child_of
from smtflow.kernels.jit import kernel
from smtflow.lm.fragments import EMPTY, append_word
from smtflow.lm.query import NO_CONTEXT, NgramTables
from smtflow.text.corpus import Sentences


@kernel
def match_spans(rules: Rules, sentences: Sentences, nodes: np.ndarray) -> None:
    """Set `nodes[token, length - 1]` to the trie node of each span that has translations."""
    ids, offsets = sentences
    for sentence in range(len(offsets) - 1):
        for start in range(offsets[sentence], offsets[sentence + 1]):
            node = ROOT
            for last in range(min(nodes.shape[1], offsets[sentence + 1] - start)):
                node = child_of(rules, node, ids[start + last])
                if node == NO_NODE:
                    break
                if rules.rule_counts[node] > 0:
                    nodes[start, last] = node


@kernel
def describe_words(
    options: Options, tables: NgramTables, word_ids: np.ndarray, words: np.ndarray, lm: int, scores: np.ndarray
) -> None:
    """Fill one model's WORD records, and each option's two `scores`: without context, and at most in any context."""
    for option in range(len(scores)):
        start, end = options.symbol_offsets[option], options.symbol_offsets[option + 1]
        total, ceiling, left, state = 0.0, 0.0, EMPTY, NO_CONTEXT
        for position in range(start, end):
            word = words[position, lm]
            word.word = word_ids[options.symbols[position]]
            open_words = left >> 1
            score, left, state = append_word(tables, left, state, word.word + 0)
            total += score
            if left >> 1 == open_words:  # no longer n-gram ends here, so a context can only add back-off penalties
                ceiling += score
            word.alone, word.rest = state, total
        for position in range(start, end):
            word = words[position, lm]
            word.rest, word.last_state = total - word.rest, state
        scores[option, 0], scores[option, 1] = total, ceiling
