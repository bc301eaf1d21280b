import numpy as np
import pytest

from experiments import DEMO
from smtflow.lm.class_model import estimate_class_lm
from smtflow.lm.estimation import estimate_lm
from smtflow.lm.ngram import load_lm
from smtflow.lm.settings import ClassLmSettings, LmSettings
from smtflow.text.corpus import Corpus
from smtflow.text.reserved import BEGIN_WORD, END_WORD, UNKNOWN_WORD


@pytest.mark.parametrize(("lines", "classes"), [(300, 12), (1, 200)])
def test_it_scores_as_a_model_of_the_text_with_classes_for_words(tmp_path, lines, classes):
    text = [*(DEMO / "train.trg").read_text().splitlines()[:lines], ""]
    estimate_class_lm(Corpus.from_lines(text), tmp_path / "classes", ClassLmSettings(classes=classes, order=4))
    model = load_lm(tmp_path / "classes")

    def as_classes(sentences):
        return [" ".join(f"c{number}" for number in model.ids_of(line.split())) for line in sentences]

    (tmp_path / "text").write_text("".join(f"{line}\n" for line in as_classes(text)))
    estimate_lm([tmp_path / "text"], tmp_path / "plain", LmSettings(order=4))
    new = (DEMO / "test.trg").read_text().splitlines()[:30]
    expected = load_lm(tmp_path / "plain").score_sentences(as_classes(new))
    assert model.score_sentences(new) == pytest.approx(expected, abs=1e-3)
    assert 1 < len(np.unique(model.members.ids)) <= classes


def test_markers_stay_and_the_name_of_a_class_is_no_word(tmp_path, smtflow):
    estimate_class_lm(Corpus.from_lines(["a b", "b a c"]), tmp_path / "classes", ClassLmSettings())
    assert load_lm(tmp_path / "classes").ids_of(["<s>", "</s>", "class0"]).tolist() == [
        BEGIN_WORD,
        END_WORD,
        UNKNOWN_WORD,
    ]
    assert "word classes" in smtflow("convert-lm", tmp_path / "classes", "-o", tmp_path / "arpa", status=2).stderr
