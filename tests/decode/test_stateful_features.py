"""Hierarchical reordering, the operation sequence model, the word order model and the joint model in the search."""

import math
import random
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from made_up_bitext import bitext_of
from plain_operations import Story
from smtflow.align.links import links_from_pairs
from smtflow.bilingual.joint_model import affiliations, load_joint_model, train_joint_model
from smtflow.bilingual.operations import estimate_osm
from smtflow.bilingual.settings import JointModelSettings, OsmSettings, WordOrderSettings
from smtflow.bilingual.word_order import load_word_order, train_word_order
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini import write_config
from smtflow.decode.nbest import read_nbest
from smtflow.lm.ngram import load_lm
from smtflow.text.corpus import Corpus
from tiny_phrases import NO_PRUNING, SOURCE_WORDS, TARGET_WORDS, every_order, random_table, write_system

PEERS = Path(__file__).parents[1] / "peers"


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("bilingual"), random.Random(1)
    sides = [[" ".join(rng.choices(words, k=5)) for _ in range(300)] for words in (SOURCE_WORDS, TARGET_WORDS)]
    links = links_from_pairs([{(rng.randrange(5), rng.randrange(5)) for _ in range(4)} for _ in range(300)])
    bitext = bitext_of(*sides)
    estimate_osm(lambda: (bitext, links), folder / "osm", OsmSettings(prune=()), threads=1)
    train_word_order(bitext.source, links, WordOrderSettings(window=2)).save(folder / "word_order")
    train_joint_model(bitext, links, JointModelSettings(order=3, window=1, network={"epochs": 2}), 1).save(
        folder / "joint_model"
    )
    return {name: folder / name for name in ("osm", "word_order", "joint_model")}


def hierarchical_values(steps):
    values, stack, covered, previous = np.zeros(8), [(0, 0)], set(), None
    for start, end, (pair, _) in steps:
        top_start, top_end = stack[-1]
        backward = 0 if start == top_end else 1 if end == top_start else 3 if start > top_start else 2
        values[backward] += math.log(pair.reordering[backward])
        if previous is not None:
            last_start, last_end, scores = previous
            forward = (3 if last_end in covered else 0) if start >= last_end else 2 if last_start - 1 in covered else 1
            values[4 + forward] += math.log(scores[4 + forward])
        previous, block = (start, end, pair.reordering), (start, end)
        covered.update(range(start, end))
        while stack and (stack[-1][1] == block[0] or stack[-1][0] == block[1]):
            block = min(stack[-1][0], block[0]), max(stack.pop()[1], block[1])
        stack.append(block)
    return values


def osm_values(model, words, steps):
    story = Story()
    for start, end, (pair, own) in steps:
        story.add(start, words[start:end], pair.target, pair.links, [0] * (("UnknownWordPenalty0", 0) in own))
    probability = model.word_scores(model.encode([" ".join(story.operations)]))[:-1].sum() / math.log(10)
    return [probability, story.width, story.new_gaps, story.open_gaps, story.unaligned]


def word_order_values(odds, steps):
    def of(left, right, label):
        return odds[left, right - left - 1, label] if right - left <= odds.shape[1] else None

    step_of = {word: number for number, (start, end, _) in enumerate(steps) for word in range(start, end)}
    pairs = [(of(i, j, 0) or 0, step_of[j] - step_of[i]) for i in step_of for j in step_of if i < j]
    jumps = [(before[1] - 1, after[0]) for before, after in pairwise(steps)]
    jump_odds = [of(last, start, 1) if start > last else of(start, last, 2) for last, start in jumps]
    return [
        sum(min(swapped, 0) for swapped, later in pairs if later < 0),
        -sum(max(swapped, 0) for swapped, later in pairs if later > 0),
        sum(math.log(1e-3 + (0 if value is None else 1 / (1 + math.exp(-value)))) for value in jump_odds),
    ]


def joint_value(model, words, steps):
    """With the whole network, as training has it. Each target word of these phrase pairs has one link."""
    target = [word for _, _, (pair, _) in steps for word in pair.target]
    positions = [start + i for start, _, (pair, _) in steps for i, _ in pair.links] + [len(words)]
    source = model.source_embeddings[np.maximum(model.source_words.find(["<s>", *words, "</s>", "</s>"]), 0)]
    network, ids = model.target.network, model.target.ids_of(["<s>", "<s>", *target, "</s>"])
    inputs = [
        np.concatenate([*network.embeddings[ids[k : k + 2]], *source[i : i + 3]]) for k, i in enumerate(positions)
    ]
    first = np.maximum(np.array(inputs) @ np.vstack([network.first, model.source_weights]) + network.first_bias, 0)
    scores = network.scores(np.maximum(first @ network.second + network.second_bias, 0), ids[2:])
    return scores.sum() - np.count_nonzero(ids == 0) * math.log(model.target.unknown_words)


@pytest.mark.parametrize(("seed", "limit"), [(0, -1), (1, 3), (2, -1)])
def test_unpruned_search_gives_every_derivation_its_plain_values(tmp_path, models, seed, limit):
    config = write_system(
        tmp_path, seed, (2, 3), NO_PRUNING | {"distortion_limit": limit}, reordering_count=8, **models
    )
    write_config(config, tmp_path / "moses.ini")
    decoder, words = load_decoder(tmp_path / "moses.ini"), ["a", "b", "q", "c", "a"][seed % 2 :]
    osm, joint = load_lm(models["osm"]), load_joint_model(models["joint_model"])
    odds = load_word_order(models["word_order"]).odds(Corpus.from_lines([" ".join(words)]))
    weights = np.random.default_rng(seed).uniform(-0.3, 1, len(decoder.weights))
    orders = list(every_order(random_table(seed, 8), words, config.search))
    lists = decoder.search(decoder.prepare([words]), weights, len(orders) + 1, links=True)
    assert len(lists.scores) == len(orders)
    assert lists.scores + 100 == pytest.approx(lists.features @ weights, abs=2e-3)
    names = ("LexicalReordering0", "OpSequenceModel0", "WordOrder0", "NeuralJointModel0")
    found = np.hstack([lists.features[:, config.layout.columns[name]] for name in names])
    for steps in orders[:: 1 + len(orders) // 300]:
        own = hierarchical_values(steps), osm_values(osm, words, steps), word_order_values(odds, steps)
        assert abs(found - np.concatenate([*own, [joint_value(joint, words, steps)]])).max(axis=1).min() < 2e-3


def test_the_scores_are_those_of_moses2():
    """Moses2, unlike Moses, gives an OOV word no link, and so other operations. Those sentences are left out."""
    decoder = load_decoder(PEERS / "wmt/moses.ini")
    prepared = decoder.prepare((PEERS / "corpus/input.de").read_text("utf-8").splitlines())
    ours, theirs = decoder.search(prepared), read_nbest(PEERS / "wmt/nbest.gz", decoder.feature_names).best()
    known = [not words for words in decoder.unknown_words(prepared)]
    assert ours.texts() == theirs.texts() and sum(known) == 70
    lists = decoder.search(prepared, nbest=5)
    for sentence in np.flatnonzero(known):  # in one of them, Moses2 misses the best derivation and gives our second
        derivations = lists.features[lists.offsets[sentence] : lists.offsets[sentence + 1]]
        assert abs(derivations - theirs.features[sentence]).max(axis=1).min() < 2e-3


def test_a_word_is_affiliated_with_its_middle_link_or_its_nearest_neighbours():
    links = links_from_pairs([[(0, 0), (1, 0), (2, 0), (4, 2), (5, 5)], []])
    assert affiliations(links, np.array([0, 7, 8])).tolist() == [1, 4, 4, 4, 5, 5, 5, 0]
