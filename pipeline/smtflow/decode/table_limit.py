"""Kernels that pick the translations of a source phrase that a search will try, as Moses's table limit does."""

import numpy as np

from smtflow.grammar.rules import Rules, rule_range
from smtflow.kernels.heap import heap_pop, heap_push, heap_replace_top
from smtflow.kernels.jit import kernel
from smtflow.lm.query import NO_CONTEXT, NgramTables, score_word


@kernel
def score_alone(
    rules: Rules, nodes: np.ndarray, tables: NgramTables, word_ids: np.ndarray, scores: np.ndarray, words: np.ndarray
) -> None:
    """For each rule of each node: the LM's score of its words without their context, and their number."""
    candidate = 0
    for node in nodes:
        first, end = rule_range(rules, node)
        for rule in range(first, end):
            total, count, state = np.float32(0), 0, NO_CONTEXT
            for position in range(rules.target_offsets[rule], rules.target_offsets[rule + 1]):
                if rules.targets[position] < 0:
                    state = NO_CONTEXT
                else:
                    score, state = score_word(tables, state, word_ids[rules.targets[position]] + 0)
                    total, count = total + score, count + 1
            scores[candidate], words[candidate] = total, count
            candidate += 1


@kernel
def keep_best(
    rules: Rules,
    nodes: np.ndarray,
    weights: np.ndarray,
    bonuses: np.ndarray,
    offsets: np.ndarray,
    chosen: np.ndarray,
    estimates: np.ndarray,
) -> None:
    """Fill each node's rows with its best rules, best first. A rule's estimate is its weighted scores and its bonus."""
    candidate = 0
    for group in range(len(nodes)):
        # Until they are sorted, the rows are a heap with the worst rule on top.
        costs, kept = estimates[offsets[group] : offsets[group + 1]], chosen[offsets[group] : offsets[group + 1]]
        size = 0
        first, end = rule_range(rules, nodes[group])
        for rule in range(first, end):
            cost = -np.float64(bonuses[candidate])
            for column in range(len(weights)):
                cost -= weights[column] * rules.scores[rule, column]
            candidate += 1
            if size < len(kept):
                size = heap_push(costs, kept, size, cost, rule)
            elif cost < costs[0]:
                heap_replace_top(costs, kept, size, cost, rule)
        while size > 0:
            cost, rule = costs[0], kept[0]
            size = heap_pop(costs, kept, size)
            costs[size], kept[size] = -cost, rule
