"""Reading the k best derivations out of a hypergraph: their words, edges, features and word alignments."""

from typing import NamedTuple

import numpy as np

from smtflow.decode.search.hypergraph import (
    FIRST_NONTERMINAL,
    LINK_IS_COPY,
    LINK_SOURCE,
    LINK_TARGET,
    Hypergraph,
    appends_to_tail,
)
from smtflow.decode.search.kbest import NONE, RankedDerivations, rank_derivations, subderivation
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, kernel

STEP = np.dtype(
    [
        ("edge", np.int32),
        ("derivation", np.int32),  # the subderivation that has this edge on top
        ("position", np.int32),  # where that subderivation's words start in the translation
    ]
)
"""One edge of a derivation."""


class KBestDerivations(NamedTuple):
    """The best derivations of one sentence, best first."""

    scores: np.ndarray
    """float64: the sums of their edges' scores."""
    word_offsets: np.ndarray
    words: np.ndarray
    """int32: their translations, in the target vocabulary."""
    step_offsets: np.ndarray
    steps: np.ndarray
    """STEP records, heads before tails. In a lattice that is from the last phrase back to the empty hypothesis."""
    features: np.ndarray
    """float32 (derivations, all columns): the sums of their options' features, to which the stateful ones are added."""


def best_derivations(
    graph: Hypergraph, count: int, distinct: bool, links: bool
) -> tuple[KBestDerivations, np.ndarray | None]:
    """Up to `count` derivations, with different words if `distinct`, and their word links if those are wanted.

    The links are int64 (links, 4): a derivation's rank, a source position, a target position, and 1 if the target word
    is the copy of an unknown word.
    """
    ranked = rank_derivations(graph, count, distinct)
    derivations = _read_out(graph, ranked)
    if not links:
        return derivations, None
    options = graph.edges["option"][derivations.steps["edge"]]
    room = (graph.options.link_offsets[options + 1] - graph.options.link_offsets[options]).sum()
    found = np.empty((room, 4), np.int64)
    return derivations, found[: _find_links(graph, ranked, derivations, found)]


@kernel
def _read_out(graph: Hypergraph, ranked: RankedDerivations) -> KBestDerivations:
    count = len(ranked.best)
    scores = np.empty(count, np.float64)
    word_offsets, step_offsets = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
    word_offsets[0] = step_offsets[0] = 0
    for rank in range(count):
        derivation = ranked.derivations[ranked.best[rank]]
        scores[rank] = derivation.score
        word_offsets[rank + 1] = word_offsets[rank] + derivation.word_count
        step_offsets[rank + 1] = step_offsets[rank] + derivation.edge_count
    words, steps = np.empty(word_offsets[count], np.int32), np.empty(step_offsets[count], STEP)
    features = np.empty((count, graph.options.features.shape[1]), np.float32)
    result = KBestDerivations(scores, word_offsets, words, step_offsets, steps, features)
    for rank in range(count):
        _unfold(graph, ranked, rank, result)
    return result


@helper
def _unfold(graph: Hypergraph, ranked: RankedDerivations, rank: int, result: KBestDerivations) -> None:
    """Write one derivation's steps, words and features, breadth first.

    Every subderivation knows its number of words, so its place in the translation is known before it is visited.
    """
    options, features = graph.options, result.features[rank]
    for column in range(len(features)):
        features[column] = 0.0
    last_step = result.step_offsets[rank]
    result.steps[last_step].derivation, result.steps[last_step].position = ranked.best[rank], 0
    for index in range(result.step_offsets[rank], result.step_offsets[rank + 1]):
        step = result.steps[index]
        derivation = ranked.derivations[step.derivation]
        step.edge = derivation.edge
        option = graph.edges[step.edge].option
        for column in range(len(features)):
            features[column] += options.features[option, column]
        start, written = options.symbol_offsets[option], step.position
        appends = derivation.first_tail != NONE and appends_to_tail(options, option)
        for position in range(start - appends, options.symbol_offsets[option + 1]):
            symbol = options.symbols[position] if position >= start else FIRST_NONTERMINAL
            if symbol >= 0:
                result.words[result.word_offsets[rank] + written] = symbol
                written += 1
            else:
                last_step += 1
                tail = subderivation(derivation, symbol)
                result.steps[last_step].derivation, result.steps[last_step].position = tail, written
                written += ranked.derivations[tail].word_count


@kernel
def _find_links(graph: Hypergraph, ranked: RankedDerivations, derivations: KBestDerivations, found: np.ndarray) -> int:
    """Overwrite the first rows of `found` with the links that `best_derivations` returns, and return their number."""
    options, count = graph.options, 0
    for rank in range(len(derivations.scores)):
        for index in range(derivations.step_offsets[rank], derivations.step_offsets[rank + 1]):
            step = derivations.steps[index]
            option = graph.edges[step.edge].option
            for link in range(options.link_offsets[option], options.link_offsets[option + 1]):
                if options.symbols[options.symbol_offsets[option] + options.links[link, LINK_TARGET]] >= 0:
                    source, target = _word_positions(graph, ranked.derivations, step.derivation, link)
                    found[count, 0], found[count, 1], found[count, 2] = rank, source, step.position + target
                    found[count, 3] = options.links[link, LINK_IS_COPY]
                    count += 1
    return count


@helper
def _word_positions(graph: Hypergraph, derivations: np.ndarray, index: int, link: int) -> tuple[int, int]:
    """Where a rule's link lies in the source sentence and in the derivation's words, once nonterminals are expanded."""
    options, links, derivation = graph.options, graph.options.links, derivations[index]
    edge = graph.edges[derivation.edge]
    source, target = edge.start + links[link, LINK_SOURCE], to_int64(links[link, LINK_TARGET])
    if derivation.first_tail != NONE and appends_to_tail(options, edge.option):
        target += derivations[derivation.first_tail].word_count
    for other in range(options.link_offsets[edge.option], options.link_offsets[edge.option + 1]):
        symbol = options.symbols[options.symbol_offsets[edge.option] + links[other, LINK_TARGET]]
        if symbol < 0:
            tail = derivations[subderivation(derivation, symbol)]
            if links[other, LINK_SOURCE] < links[link, LINK_SOURCE]:
                source += graph.edges[tail.edge].end - graph.edges[tail.edge].start - 1
            if links[other, LINK_TARGET] < links[link, LINK_TARGET]:
                target += tail.word_count - 1
    return source, target
