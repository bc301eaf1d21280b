"""Reading ranked derivations out of a hypergraph: their words, edges, features and word links."""

from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links, sorted_links
from smtflow.decode.search.hypergraph import Hypergraph, tail_leads
from smtflow.decode.search.kbest import NONE, Ranking, rank_derivations
from smtflow.kernels.jit import helper, inline_helper, kernel

USE = np.dtype(
    [
        ("edge", np.int32),
        ("derivation", np.int32),
        ("position", np.int32),  # of its first word in the translation
    ]
)


class Derivations(NamedTuple):
    """The best translations of one sentence, best first."""

    scores: np.ndarray
    """float64: the sums of their edges' scores."""
    word_offsets: np.ndarray
    words: np.ndarray
    use_offsets: np.ndarray
    uses: np.ndarray
    """USE records: the edges of each, heads before tails. In a lattice that is from the last to the first."""
    features: np.ndarray
    """float32 (derivations, all columns): at first, the sums of their options' features."""


def best_derivations(graph: Hypergraph, count: int, distinct: bool, links: bool) -> tuple[Derivations, Links | None]:
    """Up to `count` derivations, with different words if `distinct`, and their word links if those are wanted."""
    ranking = rank_derivations(graph, count, distinct)
    derivations = _read_out(graph, ranking)
    if not links:
        return derivations, None
    options = graph.edges["option"][derivations.uses["edge"]]
    room = (graph.options.link_offsets[options + 1] - graph.options.link_offsets[options]).sum()
    found = np.empty((room, 3), np.int64)
    return derivations, sorted_links(len(ranking.best), *found[: _find_links(graph, ranking, derivations, found)].T)


@kernel
def _read_out(graph: Hypergraph, ranking: Ranking) -> Derivations:
    count = len(ranking.best)
    scores = np.empty(count, np.float64)
    word_offsets, use_offsets = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
    word_offsets[0] = use_offsets[0] = 0
    for rank in range(count):
        derivation = ranking.derivations[ranking.best[rank]]
        scores[rank] = derivation.score
        word_offsets[rank + 1] = word_offsets[rank] + derivation.length
        use_offsets[rank + 1] = use_offsets[rank] + derivation.size
    words, uses = np.empty(word_offsets[count], np.int32), np.empty(use_offsets[count], USE)
    features = np.empty((count, graph.options.features.shape[1]), np.float32)
    result = Derivations(scores, word_offsets, words, use_offsets, uses, features)
    for rank in range(count):
        _unfold(graph, ranking, rank, result)
    return result


@helper
def _unfold(graph: Hypergraph, ranking: Ranking, rank: int, result: Derivations) -> None:
    """Every part knows its length, so parts can be written in any order, and `uses` serves as the queue."""
    options, features = graph.options, result.features[rank]
    for column in range(len(features)):
        features[column] = 0.0
    queued = result.use_offsets[rank]
    result.uses[queued].derivation, result.uses[queued].position = ranking.best[rank], 0
    for index in range(result.use_offsets[rank], result.use_offsets[rank + 1]):
        use = result.uses[index]
        derivation = ranking.derivations[use.derivation]
        use.edge = derivation.edge
        option = graph.edges[use.edge].option
        for column in range(len(features)):
            features[column] += options.features[option, column]
        start, written = options.symbol_offsets[option], use.position
        leads = derivation.first != NONE and tail_leads(options, option)
        for position in range(start - leads, options.symbol_offsets[option + 1]):
            symbol = options.symbols[position] if position >= start else -1
            if symbol >= 0:
                result.words[result.word_offsets[rank] + written] = symbol
                written += 1
            else:
                queued += 1
                part = _part(derivation, symbol)
                result.uses[queued].derivation, result.uses[queued].position = part, written
                written += ranking.derivations[part].length


@inline_helper
def _part(derivation: np.record, gap: int) -> int:
    return derivation.first if gap == -1 else derivation.second


@kernel
def _find_links(graph: Hypergraph, ranking: Ranking, derivations: Derivations, found: np.ndarray) -> int:
    """Write rows of derivation, source position and target position, and return how many."""
    options, count = graph.options, 0
    for rank in range(len(derivations.scores)):
        for index in range(derivations.use_offsets[rank], derivations.use_offsets[rank + 1]):
            use = derivations.uses[index]
            option = graph.edges[use.edge].option
            for link in range(options.link_offsets[option], options.link_offsets[option + 1]):
                if options.symbols[options.symbol_offsets[option] + options.links[link, 1]] >= 0:
                    source, target = _place(graph, ranking.derivations, use.derivation, link)
                    found[count, 0], found[count, 1], found[count, 2] = rank, source, use.position + target
                    count += 1
    return count


@helper
def _place(graph: Hypergraph, derivations: np.ndarray, index: int, link: int) -> tuple[int, int]:
    """A link's position in the source sentence and among the derivation's words, once the gaps are filled."""
    options, derivation = graph.options, derivations[index]
    edge = graph.edges[derivation.edge]
    source, target = edge.start + options.links[link, 0], options.links[link, 1] + 0
    if derivation.first != NONE and tail_leads(options, edge.option):
        target += derivations[derivation.first].length
    for other in range(options.link_offsets[edge.option], options.link_offsets[edge.option + 1]):
        symbol = options.symbols[options.symbol_offsets[edge.option] + options.links[other, 1]]
        if symbol < 0:
            part = derivations[_part(derivation, symbol)]
            if options.links[other, 0] < options.links[link, 0]:
                source += graph.edges[part.edge].end - graph.edges[part.edge].start - 1
            if options.links[other, 1] < options.links[link, 1]:
                target += part.length - 1
    return source, target
