"""A store's rules as plain Python values, for comparing with what they should be."""

import gzip
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smtflow.grammar.rules import ROOT, SOURCE_GAP_S, SOURCE_GAP_X


class Entry(NamedTuple):
    scores: list
    links: list
    reordering: list
    counts: list
    label: int


def ragged(offsets, values):
    return [values[start:end].tolist() for start, end in pairwise(offsets)]


def sources_of(rules):
    """Each rule's source symbols, and its number."""
    symbols, children, firsts, counts = (column.unpacked().tolist() for column in rules[:4])
    waiting = [(ROOT, ())]
    while waiting:
        node, path = waiting.pop()
        waiting += [(child, (*path, symbols[child])) for child in range(children[node], children[node + 1])]
        yield from ((path, rule) for rule in range(firsts[node], firsts[node] + counts[node]))


def listed(store):
    """{(source, target): Entry}, with probabilities. Nonterminals are [X] or [S], and in the target [1], [2]…"""
    rules, numbers = store.rules, np.arange(len(store))
    source_words = {**dict(enumerate(store.source_words.words)), SOURCE_GAP_X: "[X]", SOURCE_GAP_S: "[S]"}
    target_words = store.target_words.words
    scores, reordering = (
        np.exp(logs(numbers).astype(float)).tolist() for logs in (rules.scores_of, rules.reordering_of)
    )
    targets, links, rows = (
        ragged(*rules.targets_of(numbers)),
        ragged(*rules.links_of(numbers)),
        rules.score_rows.unpacked(),
    )
    entries = {}
    for path, rule in sources_of(rules):
        source = " ".join(source_words[symbol] for symbol in path)
        target = " ".join(target_words[word] if word >= 0 else f"[{-word}]" for word in targets[rule])
        counts, label = rules.counts[rows[rule]].tolist(), rules.labels[rows[rule]]
        entries[source, target] = Entry(scores[rule], sorted(map(tuple, links[rule])), reordering[rule], counts, label)
    assert len(entries) == len(store)
    return entries


def table_lines(path):
    """The fields of each line of a compressed text table."""
    with gzip.open(path, "rt", encoding="utf-8") as file:
        return [[field.strip() for field in line.split("|||")] for line in file]
