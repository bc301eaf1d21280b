import dataclasses
import json

import numpy as np
import pytest

from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.ragged import offsets_of
from smtflow.decode.decoder import SentenceError
from smtflow.decode.nbest import NBestLists
from smtflow.text.corpus import Corpus
from smtflow.tune.history import best_weights
from smtflow.tune.settings import TuneSettings
from smtflow.tune.tuning import tune

SOURCES = [str(number) for number in range(40)]
REFERENCES = [" ".join(f"{source}.{place}" for place in range(10)) for source in SOURCES]


class ToyDecoder:
    """Ranks 60 damaged copies of each reference. The first feature counts their errors; the others are noise."""

    def __init__(self, weights=(0.1, 1.0, -1.0)):
        self.feature_names = ["errors", "noise", "noise"]
        self.weights = np.array(weights)
        self.preparations = 0

    def prepare(self, sentences, threads):
        self.preparations += 1
        return [self.candidates(int(source)) for source in sentences]

    def candidates(self, number):
        random = np.random.default_rng(number)
        wrong = random.random((60, 10)) < 0.3
        texts = np.array([" ".join(np.where(row, "x", REFERENCES[number].split())) for row in wrong])
        return texts, np.column_stack([wrong.sum(axis=1), random.normal(size=(60, 2))]).astype(np.float32)

    def search(self, prepared, weights, nbest, distinct, threads):
        best = [np.argsort(-features @ weights)[:nbest] for _, features in prepared]
        texts, features = (
            np.concatenate([parts[side][rows] for parts, rows in zip(prepared, best, strict=True)]) for side in (0, 1)
        )
        return NBestLists(offsets_of(list(map(len, best))), Corpus.from_lines(texts), features, features @ weights)


@pytest.mark.parametrize("method", ["expected", "mira", "mert"])
def test_tuning_finds_the_feature_that_matters(method):
    decoder = ToyDecoder()
    history = tune(decoder, SOURCES, [REFERENCES], TuneSettings(method=method, nbest=10, restarts=2))
    scores = [record["bleu"] for record in history["rounds"]]
    errors, *noise = best_weights(history)
    assert scores[0] < 50 and scores[history["best_round"]] > 90
    assert errors < -max(map(abs, noise))
    assert decoder.preparations == 1
    assert json.loads(json.dumps(history)) == history


def test_runs_differ_by_their_seed_alone():
    def weights(seed, threads):
        settings = TuneSettings(seed=seed, rounds=2, nbest=10)
        return best_weights(tune(ToyDecoder(), SOURCES, [REFERENCES], settings, threads))

    assert weights(2, threads=1) == weights(2, threads=2) != weights(1, threads=1)


def test_tuning_stops_once_it_gains_nothing_and_keeps_the_weights_small():
    usual, patient = (
        tune(ToyDecoder(), SOURCES, [REFERENCES], TuneSettings(nbest=10, min_gain=gain)) for gain in (0.1, -100)
    )
    assert 1 < len(usual["rounds"]) < len(patient["rounds"]) == 9
    assert [np.abs(record["weights"]).sum() for record in patient["rounds"][1:]] == pytest.approx([1] * 8)


def test_a_refused_sentence_keeps_its_line_number():
    class Fussy(ToyDecoder):
        def prepare(self, sentences, threads):
            raise SentenceError("too long", 1)

    with pytest.raises(InputError, match="line 3: too long"):
        tune(Fussy(), ["0", "", "1"], [REFERENCES[:3]], TuneSettings())


def test_no_rounds_keep_the_starting_weights():
    assert best_weights(tune(ToyDecoder(), SOURCES, [REFERENCES], TuneSettings(rounds=0))) == [0.1, 1.0, -1.0]


def test_empty_dev_lines_change_nothing():
    settings = TuneSettings(rounds=1, nbest=10)
    padded = tune(ToyDecoder(), ["", "3", *SOURCES], [["a", " ", *REFERENCES]], settings)
    assert padded == tune(ToyDecoder(), SOURCES, [REFERENCES], settings)


def test_a_dev_set_of_empty_lines_is_refused():
    with pytest.raises(InputError, match="no line with both"):
        tune(ToyDecoder(), ["", "1"], [["a", ""]], TuneSettings())


def test_zero_weights_stop_tuning():
    with pytest.raises(InputError, match="all starting weights are zero"):
        tune(ToyDecoder((0.0, 0.0, 0.0)), SOURCES, [REFERENCES], TuneSettings())


def test_an_empty_list_stops_tuning_with_its_line():
    class Forgetful(ToyDecoder):
        def search(self, *arguments, **options):
            lists = super().search(*arguments, **options)
            return dataclasses.replace(lists, offsets=np.array([0, lists.offsets[-1], lists.offsets[-1]]))

    with pytest.raises(SmtflowError, match="dev line 3 is empty"):
        tune(Forgetful(), ["0", "", "1"], [REFERENCES[:3]], TuneSettings())


def test_tuning_goes_on_after_a_round_that_collapsed():
    class Erratic(ToyDecoder):
        searches = 0

        def search(self, prepared, weights, *arguments, **options):
            self.searches += 1
            return super().search(prepared, -weights if self.searches == 2 else weights, *arguments, **options)

    scores = [record["bleu"] for record in tune(Erratic(), SOURCES, [REFERENCES], TuneSettings(min_gain=100))["rounds"]]
    assert len(scores) == 3
    assert scores[1] < scores[0] < scores[2]
