"""A store's rules as plain Python values, for comparing with what they should be."""

import gzip
from typing import NamedTuple

import numpy as np

from smtflow.grammar.rules import ROOT, SOURCE_GAP_S, SOURCE_GAP_X


class Entry(NamedTuple):
    scores: list
    links: list
    reordering: list
    counts: list
    label: int


def listed(store):
    """{(source, target): Entry}, with probabilities. Nonterminals are [X] or [S], and in the target [1], [2]…"""
    rules = store.rules
    source_words = {**dict(enumerate(store.source_words.words)), SOURCE_GAP_X: "[X]", SOURCE_GAP_S: "[S]"}
    target_words = store.target_words.words
    scores, reordering = (np.exp(logs.astype(float)).tolist() for logs in (rules.scores, rules.reordering))
    symbols, targets, links = (
        rules.node_symbols.tolist(),
        rules.targets.tolist(),
        list(map(tuple, rules.links.tolist())),
    )
    entries, waiting = {}, [(ROOT, ())]
    while waiting:
        node, source = waiting.pop()
        children = range(rules.child_offsets[node], rules.child_offsets[node + 1])
        waiting += [(child, (*source, source_words[symbols[child]])) for child in children]
        for rule in range(rules.first_rules[node], rules.first_rules[node] + rules.rule_counts[node]):
            target = targets[rules.target_offsets[rule] : rules.target_offsets[rule + 1]]
            key = " ".join(source), " ".join(target_words[word] if word >= 0 else f"[{-word}]" for word in target)
            pattern = rules.link_patterns[rule]
            entries[key] = Entry(
                scores[rule],
                sorted(links[rules.pattern_offsets[pattern] : rules.pattern_offsets[pattern + 1]]),
                reordering[rules.reordering_rows[rule]],
                store.counts[rule].tolist(),
                rules.labels[rule],
            )
    assert len(entries) == len(store)
    return entries


def table_lines(path):
    """The fields of each line of a compressed text table."""
    with gzip.open(path, "rt", encoding="utf-8") as file:
        return [[field.strip() for field in line.split("|||")] for line in file]
