"""The table limit, which keeps only the best few translations of each source side, as Moses's does."""

import numpy as np

from smtflow.core.ragged import offsets_of
from smtflow.grammar.rules import Rules, rule_range, score_of, target_range
from smtflow.kernels.heap import heap_pop, heap_push, heap_replace_top
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import kernel
from smtflow.kernels.packed import value_at
from smtflow.lm.query import NO_CONTEXT, NgramTables, score_word

_LONG_LIST = 64
_MOST_REMEMBERED_RULES = 1 << 22


class IsolatedScores:
    """The n-gram models' scores of a table's target sides, without context. Threads may share one.

    A frequent word has thousands of translations and occurs in every batch, so scoring them would be a third of the
    work on a small batch. The scores of long lists are therefore remembered.
    """

    def __init__(self, rules: Rules, lms: tuple[NgramTables, ...], lm_ids: np.ndarray) -> None:
        """`lm_ids` maps the table's target words to those of each model."""
        self._rules, self._lms, self._lm_ids = rules, lms, lm_ids
        self._remembered: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self._room = _MOST_REMEMBERED_RULES

    def of(self, trie_nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For all rules of these nodes in order: `float32` scores (models, rules), and `uint8` numbers of words."""
        sizes = self._rules.rule_counts.take(trie_nodes)
        offsets, is_new = offsets_of(sizes), np.ones(len(sizes), bool)
        scores, word_counts = np.empty((len(self._lms), offsets[-1]), np.float32), np.empty(offsets[-1], np.uint8)
        long_lists = np.flatnonzero(sizes >= _LONG_LIST).tolist()
        places = {n: (int(trie_nodes[n]), slice(offsets[n], offsets[n + 1])) for n in long_lists}
        for number, (node, place) in places.items():
            if node in self._remembered:
                scores[:, place], word_counts[place] = self._remembered[node]
                is_new[number] = False
        for lm, ids, lm_scores in zip(self._lms, self._lm_ids, scores, strict=True):
            _score_lists(self._rules, trie_nodes[is_new], offsets[:-1][is_new], lm, ids, lm_scores, word_counts)
        for number, (node, place) in places.items():
            if is_new[number] and self._room > 0:
                self._remembered[node] = scores[:, place].copy(), word_counts[place].copy()
                self._room -= int(sizes[number])
        return scores, word_counts


@kernel
def _score_lists(
    rules: Rules,
    trie_nodes: np.ndarray,
    starts: np.ndarray,
    lm: NgramTables,
    lm_ids: np.ndarray,
    lm_scores: np.ndarray,
    word_counts: np.ndarray,
) -> None:
    """Overwrite the last two arrays from `starts[i]` on, for the rules of `trie_nodes[i]`.

    A nonterminal cuts the context off.
    """
    for number in range(len(trie_nodes)):
        index = starts[number]
        first, end = rule_range(rules, trie_nodes[number])
        for rule in range(first, end):
            total, count, state = np.float32(0), 0, NO_CONTEXT
            target_start, target_end = target_range(rules, rule)
            for position in range(target_start, target_end):
                symbol = value_at(rules.targets, position)
                if symbol < 0:
                    state = NO_CONTEXT
                else:
                    score, state = score_word(lm, state, to_int64(lm_ids[symbol]))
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
    of `IsolatedScores` are. `heap_costs` is scratch for the longest of the lists.
    """
    index = 0
    for number in range(len(trie_nodes)):
        kept, size = selected[offsets[number] : offsets[number + 1]], 0
        first, end = rule_range(rules, trie_nodes[number])
        for rule in range(first, end):
            cost, row = -np.float64(other_scores[index]), value_at(rules.score_rows, rule)
            for column in range(len(table_weights)):
                cost -= table_weights[column] * score_of(rules, rule, row, column)
            index += 1
            if size < len(kept):
                size = heap_push(heap_costs, kept, size, cost, rule)
            elif size > 0 and cost < heap_costs[0]:
                heap_replace_top(heap_costs, kept, size, cost, rule)
        while size > 0:  # heapsort: the worst rule is on top, and goes to the end
            rule = kept[0]
            size = heap_pop(heap_costs, kept, size)
            kept[size] = rule
