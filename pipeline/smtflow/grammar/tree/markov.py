"""Rule Markov models: the probability of a minimal rule given its parent and grandparent in the derivation.

Smoothing is interpolated absolute discounting. For a context `h` that is `h'` with one more distant ancestor,

    P(r | h) = max(c(h r) − D, 0) / c(h) + D · distinct(h) / c(h) · P(r | h')

where `distinct(h)` is the number of different rules seen after `h`. That is an n-gram model whose sentences are the
paths down each derivation, so it is stored and queried as one. Its words are the names of the rules, `<s>` stands above
the root, and `<unk>` is any rule that was never seen.

Vaswani, Mi, Huang and Chiang, "Rule Markov Models for Fast Tree-to-String Translation", 2011.
"""

from typing import NamedTuple

import numpy as np

from smtflow.grammar.settings import RuleMarkovSettings
from smtflow.grammar.tree.ghkm import MinimalRules
from smtflow.kernels.radix_sort import sorted_order
from smtflow.lm.ngram import NgramModel
from smtflow.lm.trie import NgramTrie, ScoredNgrams
from smtflow.text.reserved import BEGIN_WORD, MARKERS, UNKNOWN_WORD
from smtflow.text.vocabulary import Vocabulary

_FALLBACK_DISCOUNT = 0.5
_MARKER_PROBABILITY = 1e-40
"""For `<s>` and `</s>`, which are never predicted. It stands for 0 and has a finite log."""


class _RuleNgrams(NamedTuple):
    """The distinct n-grams of rules of one order, sorted."""

    ngrams: np.ndarray
    probabilities: np.ndarray
    context_of: np.ndarray
    """For each n-gram, the number of its context. The other arrays are by context."""
    contexts: np.ndarray
    backoffs: np.ndarray
    is_kept: np.ndarray
    """Whether each context survives pruning."""


def train_rule_markov(rules: MinimalRules, settings: RuleMarkovSettings) -> tuple[NgramModel, int]:
    """The model, and its number of parameters: the probabilities of rules in the contexts that were kept."""
    paths = _paths(rules)[:, -settings.order :]
    vocabulary = Vocabulary([*MARKERS, *rules.names.words])
    unigrams = _unigram_probabilities(paths[:, -1], len(vocabulary), settings)
    orders, lower_order = [], unigrams[paths[:, -1]]
    for length in range(2, settings.order + 1):
        is_long_enough = paths[:, -length] >= 0
        paths = paths[is_long_enough]
        order, lower_order = _estimate(paths[:, -length:], lower_order[is_long_enough], settings)
        orders.append(order)
    if len(orders) > 1:  # as in a suffix tree, a context that is kept keeps its suffix
        orders[0].is_kept[np.isin(orders[0].contexts[:, 0], orders[1].contexts[orders[1].is_kept, 1])] = True
    parameters = len(rules.names) + sum(int(order.is_kept[order.context_of].sum()) for order in orders)
    return NgramModel(vocabulary, _as_trie(unigrams, orders).into_tables(settings.order)), parameters


def _paths(rules: MinimalRules) -> np.ndarray:
    """(occurrences, 3): the word ids of the grandparent, the parent and the rule. A root has -1 and `<s>` above it."""
    words, steps_up = rules.derivations.nodes["rule"] + len(MARKERS), rules.derivations.nodes["parent"]
    parents = rules.frontier_nodes - steps_up[rules.frontier_nodes]
    is_root, is_under_root = steps_up[rules.frontier_nodes] == 0, steps_up[parents] == 0
    grandparents = np.where(is_root, -1, np.where(is_under_root, BEGIN_WORD, words[parents - steps_up[parents]]))
    return np.column_stack([grandparents, np.where(is_root, BEGIN_WORD, words[parents]), words[rules.frontier_nodes]])


def _discount(counts: np.ndarray, settings: RuleMarkovSettings) -> float:
    if settings.discount is not None:
        return settings.discount
    once, twice = np.count_nonzero(counts == 1), np.count_nonzero(counts == 2)
    return once / (once + twice) if once and twice else _FALLBACK_DISCOUNT


def _unigram_probabilities(words: np.ndarray, size: int, settings: RuleMarkovSettings) -> np.ndarray:
    """The discounted mass is shared equally by all rules and `<unk>`."""
    counts = np.bincount(words, minlength=size)
    discount, seen = _discount(counts, settings), size - len(MARKERS)
    probabilities = (np.maximum(counts - discount, 0) + discount * seen / (seen + 1)) / len(words)
    probabilities[UNKNOWN_WORD + 1 : len(MARKERS)] = _MARKER_PROBABILITY
    return probabilities


def _distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index of one copy of each distinct row, in sorted order, and for every row the number of its distinct row."""
    order = sorted_order(np.ascontiguousarray(rows, np.int64), rows.shape[1])
    is_new = np.diff(rows[order], axis=0, prepend=-1).any(axis=1)
    numbers = np.empty(len(rows), np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return order[is_new], numbers


def _estimate(
    events: np.ndarray, lower_order: np.ndarray, settings: RuleMarkovSettings
) -> tuple[_RuleNgrams, np.ndarray]:
    """Smooth and prune the n-grams of one order.

    `events` has an n-gram for each occurrence of a rule, and `lower_order` its probability under the order below. The
    second result is the probability of each event under this order.
    """
    representatives, ngram_of = _distinct(events)
    ngrams, lower_order, counts = events[representatives], lower_order[representatives], np.bincount(ngram_of)
    representatives, context_of = _distinct(ngrams[:, :-1])
    totals, distinct, discount = np.bincount(context_of, counts), np.bincount(context_of), _discount(counts, settings)
    backoffs = discount * distinct / totals
    probabilities = (counts - discount) / totals[context_of] + backoffs[context_of] * lower_order

    is_kept = (distinct if settings.prune == "rm-a" else totals) > (
        0 if settings.prune == "none" else settings.threshold
    )
    if settings.prune == "rm-c":
        # Rules never seen in a context all have the same ratio of probabilities there: its back-off weight.
        unseen = backoffs * (1 - np.bincount(context_of, lower_order)) * np.log(backoffs)
        divergences = np.bincount(context_of, probabilities * np.log(probabilities / lower_order)) + unseen
        is_kept &= divergences > settings.min_divergence
    order = _RuleNgrams(ngrams, probabilities, context_of, ngrams[representatives, :-1], backoffs, is_kept)
    return order, probabilities[ngram_of]


def _as_trie(unigrams: np.ndarray, orders: list[_RuleNgrams]) -> NgramTrie:
    def logs(values: np.ndarray) -> np.ndarray:
        return np.log(values).astype(np.float32)

    bigrams = orders[0]
    backoffs = np.ones(len(unigrams))
    backoffs[bigrams.contexts[bigrams.is_kept, 0]] = bigrams.backoffs[bigrams.is_kept]
    trie = NgramTrie(logs(unigrams), logs(backoffs))

    # The context of a trigram carries its back-off weight as a bigram, even if its own context was pruned.
    is_kept, backoffs = bigrams.is_kept[bigrams.context_of], np.ones(len(bigrams.ngrams))
    probabilities = np.where(is_kept, bigrams.probabilities, unigrams[bigrams.ngrams[:, 1]])
    for trigrams in orders[1:]:
        as_number = np.array([len(unigrams), 1])
        rows = np.searchsorted(bigrams.ngrams @ as_number, trigrams.contexts[trigrams.is_kept] @ as_number)
        is_kept[rows], backoffs[rows] = True, trigrams.backoffs[trigrams.is_kept]
    trie.add(
        ScoredNgrams(bigrams.ngrams[is_kept].astype(np.int32), logs(probabilities[is_kept]), logs(backoffs[is_kept]))
    )
    for trigrams in orders[1:]:
        is_kept = trigrams.is_kept[trigrams.context_of]
        scores = logs(trigrams.probabilities[is_kept])
        trie.add(ScoredNgrams(trigrams.ngrams[is_kept].astype(np.int32), scores, np.zeros_like(scores)))
    return trie
