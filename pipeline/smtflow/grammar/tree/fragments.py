"""Tree fragments: how a tree-to-string rule is located in the training data, and how it is read from there.

A frontier node is one whose words are aligned to a target span that no other source word is aligned to. Cutting a tree
at all its frontier nodes gives the minimal rules, and leaving some of them uncut gives a composed rule. Each cut leaves
a variable, such as `x1:NP`, in the rule above it.

So an occurrence of a rule is its top node and a mask. Bit `i` of the mask is set if the `i`-th frontier node that is
met below the top node, in preorder, is uncut.
"""

from typing import NamedTuple

import numpy as np

from smtflow.grammar.rules import SOURCE_GAP_X
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import shift_right, to_int64
from smtflow.kernels.jit import helper, inline_helper

NODE = np.dtype(
    [
        ("target_start", np.int64),  # where its target span starts, among the words of all sentences
        ("target_length", np.int32),  # the length of that span; 0 unless it is a frontier node
        ("size", np.int32),  # the nodes in its subtree; 1 for a word
        ("production", np.int32),
        ("depth", np.int32),
        # The rest describes the minimal rule at a frontier node.
        ("rule", np.int32),  # its number among the distinct minimal rules
        ("parent", np.int32),  # how many nodes back its parent rule starts; 0 at the root
        ("height", np.int32),
        ("symbols", np.int32),  # the length of its source side
        ("source_weight", np.float32),  # ln lex(source|target)
        ("target_weight", np.float32),  # ln lex(target|source)
    ],
    align=True,
)
GAP_PART = -1
"""The parts of a rule are its minimal rules and its variables. This stands for a variable in a list of parts."""


class GhkmDerivations(NamedTuple):
    """The training trees, annotated with their derivations in minimal rules."""

    nodes: np.ndarray
    """NODE records, parallel to the nodes of the trees."""
    target_words: np.ndarray
    """The word ids of all target sentences."""


class RuleBuffer(NamedTuple):
    """Workspace that holds one rule at a time. Symbols are those of `Rules`, with productions for source words."""

    source: np.ndarray
    target: np.ndarray
    parts: np.ndarray
    """The top node of each of its minimal rules and variables, in preorder."""
    is_variable: np.ndarray
    """For each part."""
    variable_at: np.ndarray
    """For each target position, the symbol of the variable that starts there. It is all 0 between rules."""
    variable_lengths: np.ndarray
    """The number of target words that each variable replaces."""


def new_rule_buffer(buffer_size: int) -> RuleBuffer:
    source, target, variable_at, variable_lengths = np.zeros((4, buffer_size), np.int32)
    return RuleBuffer(
        source, target, np.empty(buffer_size, np.int64), np.empty(buffer_size, np.bool_), variable_at, variable_lengths
    )


@inline_helper
def is_frontier(node: np.record) -> bool:
    return node.target_length > 0


@helper
def read_rule(derivations: GhkmDerivations, top: int, mask: int, out: RuleBuffer) -> tuple[int, int, int]:
    """Overwrite `out` with a rule. Returns the lengths of its source side and target side, and its number of parts."""
    source_length, part_count = _read_source(derivations.nodes, top, mask, out)
    return source_length, _read_target(derivations, top, out), part_count


@inline_helper
def _read_source(nodes: np.ndarray, top: int, mask: int, out: RuleBuffer) -> tuple[int, int]:
    """Write the source side and the parts, and return their lengths. Notes the target span of each variable."""
    target_start = nodes[top].target_start
    out.source[0], out.parts[0], out.is_variable[0] = nodes[top].production, top, False
    length, parts, variables, position = 1, 1, 0, top + 1
    while position < top + nodes[top].size:
        node = nodes[position]
        is_variable = is_frontier(node) and mask & 1 == 0
        if is_frontier(node):
            out.parts[parts], out.is_variable[parts] = position, is_variable
            parts, mask = parts + 1, mask >> 1
        if is_variable:
            out.variable_at[node.target_start - target_start] = -1 - variables
            out.variable_lengths[variables] = node.target_length
            variables += 1
        if node.size > 1:
            out.source[length] = SOURCE_GAP_X if is_variable else node.production
            length += 1
        position += node.size if is_variable else 1
    return length, parts


@inline_helper
def _read_target(derivations: GhkmDerivations, top: int, out: RuleBuffer) -> int:
    """Write the top node's target span with variables in place of their spans, and return the length."""
    span = derivations.nodes[top]
    length = position = 0
    while position < span.target_length:
        variable, out.variable_at[position] = out.variable_at[position], 0
        out.target[length] = variable if variable else derivations.target_words[span.target_start + position]
        position += out.variable_lengths[-1 - variable] if variable else 1
        length += 1
    return length


@inline_helper
def hash_side(symbols: np.ndarray, count: int) -> int:
    """A hash of the first `count` symbols, by which rules are counted. It is never negative, as sorting requires."""
    value = 0
    for position in range(count):
        value = combine(value, to_int64(symbols[position]))
    return shift_right(value, 1)
