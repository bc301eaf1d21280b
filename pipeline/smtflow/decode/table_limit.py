"""Kernels for the table limit, which keeps only the best few translations of each source side, as Moses's does."""

import numpy as np

from smtflow.grammar.rules import Rules, rule_range
from smtflow.kernels.heap import heap_pop, heap_push, heap_replace_top
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import kernel
from smtflow.lm.query import NO_CONTEXT, NgramTables, score_word


@kernel
def score_without_context(
    rules: Rules,
    trie_nodes: np.ndarray,
    lm: NgramTables,
    lm_ids: np.ndarray,
    lm_scores: np.ndarray,
    word_counts: np.ndarray,
) -> None:
    """Overwrite `lm_scores` and `word_counts`, which have an element for each rule of each of `trie_nodes`, in order.

    `lm_ids` maps the table's target words to the model's. A nonterminal cuts the context off.
    """
    index = 0
    for node in trie_nodes:
        first, end = rule_range(rules, node)
        for rule in range(first, end):
            total, count, state = np.float32(0), 0, NO_CONTEXT
            for position in range(rules.target_offsets[rule], rules.target_offsets[rule + 1]):
                if rules.targets[position] < 0:
                    state = NO_CONTEXT
                else:
                    score, state = score_word(lm, state, to_int64(lm_ids[rules.targets[position]]))
                    total, count = total + score, count + 1
            lm_scores[index], word_counts[index] = total, count
            index += 1


@kernel
def select_best_rules(
    rules: Rules,
    trie_nodes: np.ndarray,
    table_weights: np.ndarray,
    other_scores: np.ndarray,
    offsets: np.ndarray,
    heap_costs: np.ndarray,
    selected: np.ndarray,
) -> None:
    """Overwrite `selected[offsets[i]:offsets[i + 1]]` with the best rules of `trie_nodes[i]`, best first.

    A rule is ranked by its weighted table scores plus its element of `other_scores`, which is laid out as the results
    of `score_without_context` are. `heap_costs` is scratch for the longest of the lists.
    """
    index = 0
    for number in range(len(trie_nodes)):
        kept, size = selected[offsets[number] : offsets[number + 1]], 0
        first, end = rule_range(rules, trie_nodes[number])
        for rule in range(first, end):
            cost = -np.float64(other_scores[index])
            for column in range(len(table_weights)):
                cost -= table_weights[column] * rules.scores[rule, column]
            index += 1
            if size < len(kept):
                size = heap_push(heap_costs, kept, size, cost, rule)
            elif size > 0 and cost < heap_costs[0]:
                heap_replace_top(heap_costs, kept, size, cost, rule)
        while size > 0:  # heapsort: the worst rule is on top, and goes to the end
            rule = kept[0]
            size = heap_pop(heap_costs, kept, size)
            kept[size] = rule
