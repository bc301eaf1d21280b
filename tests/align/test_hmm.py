"""The pair table, Model 1 and the HMM, against plain versions and enumeration."""

import itertools
from collections import Counter, defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_up_bitext import bitext_of
from smtflow.align.aligner import train_aligner
from smtflow.align.models.forward_backward import forward_backward, viterbi, zero_counts
from smtflow.align.models.hmm import HmmModel
from smtflow.align.models.interface import AlignmentBatch, WordProperties
from smtflow.align.settings import AlignSettings
from smtflow.align.ttable import cooccurrence as table_module
from smtflow.align.ttable.cooccurrence import CooccurrenceTable
from smtflow.align.ttable.sparse_rows import row_of_entries
from smtflow.core.ragged import offsets_of
from smtflow.text.corpus import Sentences

SENTENCE = st.lists(st.sampled_from("abcdef"), min_size=1, max_size=6).map(" ".join)
BITEXTS = st.lists(st.tuples(SENTENCE, SENTENCE), min_size=1, max_size=8)
MAX_LENGTH = 40


@given(BITEXTS, st.sampled_from([0, 100]))
def test_every_cell_has_the_slot_of_its_words(pairs, memory_mb):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table_module, "_BLOCK_CELLS", 40)
        patch.setattr(table_module, "_CHUNK_CELLS", 15)
        bitext = bitext_of(*zip(*pairs, strict=True))
        table = CooccurrenceTable(bitext, memory_mb)
        passes = [np.concatenate([chunk.slots for chunk in table.chunks()]) for _ in range(2)]
    expected = [cell for source, target in pairs for cell in itertools.product(source.split(), target.split())]
    words = [np.array(side.vocabulary.words)[ids] for side, ids in zip(bitext, table.pairs(), strict=True)]
    assert len(table) == len(set(expected))
    for slots in passes:
        assert list(zip(words[0][slots], words[1][slots], strict=True)) == expected


@given(BITEXTS, st.sampled_from(["forward", "reverse"]))
def test_model_1_equals_the_textbook_loop(pairs, direction):
    bitext = bitext_of(*zip(*pairs, strict=True))
    aligner, _ = train_aligner(bitext, AlignSettings(preset="ibm1", schedule="ibm1:3", symmetrize=direction), 1)
    order = 1 if direction == "forward" else -1
    t = defaultdict(lambda: 1.0)
    for _ in range(3):
        counts, totals = Counter(), Counter()
        for generated, given_words in (pair[::order] for pair in pairs):
            causes = [None, *given_words.split()]
            for f, e in itertools.product(generated.split(), causes):
                share = t[f, e] / sum(t[f, other] for other in causes)
                counts[f, e] += share
                totals[e] += share
        t = {(f, e): count / totals[e] for (f, e), count in counts.items()}
    table = aligner.linker.translations(direction)
    generated_words, given_words = (side.vocabulary.words for side in bitext[::order])
    entries = zip(table.rows.words, row_of_entries(table.rows), table.values, strict=True)
    found = {(generated_words[f], given_words[e]): value for f, e, value in entries}
    assert found == pytest.approx({pair: value for pair, value in t.items() if pair[1]}, rel=1e-4)


def random_case(shapes, seed):
    random = np.random.default_rng(seed)
    settings = AlignSettings(preset="hmm", max_length=MAX_LENGTH)
    model = HmmModel(WordProperties(None, np.array([0, 1, 2, 1], np.int32), 3, None), settings, None)
    for weights in model.parameters.values():
        weights[:] = random.uniform(0.05, 1, len(weights))
    generated, given_words = (
        Sentences(random.integers(0, 4, sum(lengths), np.int32), offsets_of(lengths))
        for lengths in zip(*shapes, strict=True)
    )
    cells = offsets_of([rows * (columns + 1) for rows, columns in shapes])
    return AlignmentBatch(
        generated, given_words, cells, random.random(cells[-1], np.float32) ** 4 + 1e-6
    ), model.transitions


def jump_place(transitions, words, state, column):
    return "by_width", transitions.contexts[words[state - 1]] * (
        len(transitions.jumps.by_width) // 3
    ) + MAX_LENGTH + column - state


def path_probability(transitions, words, emissions, path):
    """With the parameters that the path uses."""
    probability, state, used = 1.0, 0, []
    for row, column in enumerate(path):
        probability *= float(emissions[row, column])
        if column == 0:
            probability *= transitions.null_probability
            continue
        places = [
            jump_place(transitions, words, state, to) if state else ("first", to) for to in range(1, len(words) + 1)
        ]
        weights = [float(getattr(transitions.jumps, name)[place]) for name, place in places]
        jump = (1 - transitions.smoothing) * weights[column - 1] / sum(weights) + transitions.smoothing / len(words)
        probability, state = probability * (1 - transitions.null_probability) * jump, column
        used.append(places[column - 1])
    return probability * float(transitions.jumps.last[len(words) - state]), [*used, ("last", len(words) - state)]


# Lengths on both sides of a block of lanes, and short pairs after long ones, which leave numbers in the workspace.
@pytest.mark.parametrize("shapes", [[(1, 1), (4, 3), (3, 1)], [(2, 33), (2, 15), (2, 16), (5, 2)], [(1, MAX_LENGTH)]])
def test_the_hmm_equals_enumeration(shapes):
    batch, transitions = random_case(shapes, seed=len(shapes))
    counts = zero_counts(transitions)
    posteriors, scores = forward_backward(batch, transitions, counts)
    best, best_scores = viterbi(batch, transitions)
    expected_counts = {name: np.zeros(len(array)) for name, array in counts._asdict().items()}
    for pair, (rows, columns) in enumerate(shapes):
        cells = slice(*batch.cell_offsets[pair : pair + 2])
        words, emissions = batch.given.ids[slice(*batch.given.offsets[pair : pair + 2])], batch.emissions[cells]
        paths = {
            path: path_probability(transitions, words, emissions.reshape(rows, -1), path)
            for path in itertools.product(range(columns + 1), repeat=rows)
        }
        total, expected = sum(probability for probability, _ in paths.values()), np.zeros((rows, columns + 1))
        for path, (probability, used) in paths.items():
            expected[range(rows), path] += probability / total
            for name, place in used:
                expected_counts[name][place] += probability / total
        likeliest = max(paths, key=lambda path: paths[path][0])
        np.testing.assert_allclose(posteriors[cells], expected.ravel(), rtol=1e-4)
        assert scores[pair] == pytest.approx(np.log(total), abs=1e-4)
        assert tuple(best[slice(*batch.generated.offsets[pair : pair + 2])]) == likeliest
        assert best_scores[pair] == pytest.approx(np.log(paths[likeliest][0]), abs=1e-4)
    for name, array in counts._asdict().items():
        np.testing.assert_allclose(array, expected_counts[name], rtol=1e-4)


def test_a_long_improbable_pair_stays_finite():
    batch, transitions = random_case([(900, MAX_LENGTH)], seed=0)
    batch.emissions[np.random.default_rng(0).random(len(batch.emissions)) < 0.97] = 1e-12
    posteriors, scores = forward_backward(batch, transitions)
    np.testing.assert_allclose(posteriors.reshape(900, -1).sum(axis=1), 1, rtol=1e-3)
    assert -np.inf < viterbi(batch, transitions)[1][0] < scores[0] < -1000
