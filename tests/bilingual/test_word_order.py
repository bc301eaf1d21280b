import random

import numpy as np
import pytest

from smtflow.align.links import links_from_pairs
from smtflow.bilingual.settings import WordOrderSettings
from smtflow.bilingual.word_order import BACKWARD_JUMP, SWAPPED, load_word_order, train_word_order, translation_order
from smtflow.text.corpus import Corpus


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """In this synthetic language a clause after `dass` ends in its verb, which is translated straight after `dass`."""
    rng, lines, links = random.Random(1), [], []
    for _ in range(600):
        nouns = rng.choices(["haus", "baum", "kind", "hund", "buch"], k=rng.randint(2, 5))
        opening, verb = rng.choice(["dass", "und"]), "".join(rng.choices("bcdfg", k=5)) + "ert"
        lines.append(" ".join([opening, *nouns, verb]))
        order = [0, len(nouns) + 1, *range(1, len(nouns) + 1)] if opening == "dass" else range(len(nouns) + 2)
        links.append([(source, target) for target, source in enumerate(order)])
    path = tmp_path_factory.mktemp("order") / "model"
    train_word_order(Corpus.from_lines(lines), links_from_pairs(links), WordOrderSettings(window=6)).save(path)
    return load_word_order(path)


def test_an_unseen_verb_moves_only_in_the_clause_where_verbs_do(model):
    moved, kept = (model.odds(Corpus.from_lines([f"{word} haus kind xyzert"])) for word in ("dass", "und"))
    assert moved[1, 1, SWAPPED] > kept[1, 1, SWAPPED] + 1
    assert moved[1, 1, BACKWARD_JUMP] > kept[1, 1, BACKWARD_JUMP]
    assert moved[1, 0, SWAPPED] < 0


def test_a_sentence_gets_the_same_odds_in_any_batch(model):
    together = model.odds(Corpus.from_lines(["und baum", "", "dass haus kind"]))
    assert np.array_equal(together[2:], model.odds(Corpus.from_lines(["dass haus kind"])))
    assert not together[1].any()


def test_an_unaligned_word_goes_with_the_next_aligned_one():
    source = Corpus.from_lines(["a b c d e", "f g"]).sentences
    ranks = translation_order(source, links_from_pairs([[(0, 3), (2, 0), (2, 1), (3, 2)], [(1, 0)]]))
    assert np.argsort(ranks).tolist() == [1, 2, 3, 0, 4, 5, 6]
