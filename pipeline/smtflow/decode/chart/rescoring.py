"""The neural language model in the chart.

Scoring a fragment and then its first words again in each new context would take the network far too long. So in X
cells the first n-gram model stands in for it, and their candidates recombine only if their words are the same. The
network scores those words once, from left to right and with their whole context, when a glue rule takes them.
"""

import numpy as np

from smtflow.decode.chart.records import Chart, Model
from smtflow.decode.lm.neural_scoring import Neural
from smtflow.decode.search.beam import Beam, Items
from smtflow.decode.search.digests import BASE, join_digests
from smtflow.kernels.hashing import mix
from smtflow.kernels.jit import helper
from smtflow.lm import neural_query, query
from smtflow.text.markers import BEGIN_WORD

NEURAL_COLUMNS = 2
_HISTORY = _DIGEST = -2
"""The network's state in a glue cell; in an X cell, the digest of its words."""
_SHIFT = -1

_ITEM, _POSITION = range(2)


@helper
def note_words(model: Model, neural: Neural, items: Items, beam: Beam, index: int) -> None:
    """Complete the state of a candidate for an X cell."""
    candidate, digest, shift = beam.candidates[index], 0, 1
    for position in range(model.symbol_offsets[candidate.option], model.symbol_offsets[candidate.option + 1]):
        symbol = model.symbols[0, position]
        if symbol >= 0:
            part_digest, part_shift = mix(((neural.words[position] + 1) << 32) + symbol), BASE
        else:
            state = items.states[candidate.first if symbol == -1 else candidate.second]
            part_digest, part_shift = state[_DIGEST], state[_SHIFT]
        digest, shift = join_digests(digest, shift, part_digest, part_shift)
    beam.states[index, _DIGEST], beam.states[index, _SHIFT] = digest, shift


@helper
def rescore_glue(model: Model, neural: Neural, chart: Chart, items: Items, beam: Beam, index: int) -> None:
    """Put the network's scores of a glue candidate's new words in place of the stand-in's, and complete its state."""
    candidate, path, tables = beam.candidates[index], chart.path, model.tables[0]
    start = model.symbol_offsets[candidate.option]
    history, state, change = neural.scorer.begin_state, tables.begin_state, 0.0
    if model.symbols[0, start] != BEGIN_WORD:
        history, state = items.states[candidate.first, _HISTORY], items.states[candidate.first, 0] & 0xFFFFFFFF
    depth, path[0, _POSITION] = 0, start + 1
    while depth >= 0:
        built: np.record = items.best[path[depth, _ITEM]] if depth else candidate
        position = path[depth, _POSITION]
        path[depth, _POSITION] += 1
        if position == model.symbol_offsets[built.option + 1]:
            depth -= 1
        elif model.symbols[0, position] < 0:
            tail = built.first if model.symbols[0, position] == -1 else built.second
            depth += 1
            path[depth, _ITEM], path[depth, _POSITION] = tail, model.symbol_offsets[items.best[tail].option]
        else:
            score, history = neural_query.score_word(neural.scorer, history, neural.words[position] + 0)
            stand_in, state = query.score_word(tables, state, model.symbols[0, position])
            change += float(score) - float(stand_in)
    candidate.score += neural.weight * change
    beam.states[index, _HISTORY], beam.states[index, _SHIFT] = history, 0
