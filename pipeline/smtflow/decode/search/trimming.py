"""Dropping the part of a hypergraph that no translation uses, which after a beam search is most of it."""

import numpy as np

from smtflow.decode.search.hypergraph import NO_TAIL, Hypergraph, Options
from smtflow.kernels.jit import kernel


def trimmed(edges: np.ndarray, node_count: int, options: Options) -> Hypergraph:
    """The hypergraph of the nodes under the goal. An edge must follow those into its tails. Overwrites `edges`."""
    edge_count, kept_nodes = _keep_used(edges, np.zeros(node_count, np.int32))
    return Hypergraph(edges[:edge_count], kept_nodes, options)


@kernel
def _keep_used(edges: np.ndarray, numbers: np.ndarray) -> tuple[int, int]:
    """`numbers` first marks the used nodes, and then holds their new numbers, counted from 1."""
    numbers[-1] = 1
    for index in range(len(edges) - 1, -1, -1):
        if numbers[edges[index].head]:
            for tail in (edges[index].first_tail, edges[index].second_tail):
                if tail != NO_TAIL:
                    numbers[tail] = 1
    nodes = kept = 0
    for node in range(len(numbers)):
        nodes += numbers[node]
        numbers[node] *= nodes
    for index in range(len(edges)):
        if numbers[edges[index].head]:
            edges[kept] = edges[index]
            edge, kept = edges[kept], kept + 1
            edge.head = numbers[edge.head] - 1
            edge.first_tail = NO_TAIL if edge.first_tail == NO_TAIL else numbers[edge.first_tail] - 1
            edge.second_tail = NO_TAIL if edge.second_tail == NO_TAIL else numbers[edge.second_tail] - 1
    return kept, nodes
