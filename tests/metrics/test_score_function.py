import pytest
import sacrebleu

from smtflow import InputError, score

HYPOTHESES = ["The cat sat on the mat.", "A dog barks at the moon tonight."]
FIRST = ["The cat sat on a mat.", "The dog barks at the moon."]
SECOND = ["On the mat sat the cat.", "A dog barks at the moon at night."]


@pytest.mark.parametrize(("given", "lists"), [(FIRST, [FIRST]), ([FIRST], [FIRST]), ([FIRST, SECOND], [FIRST, SECOND])])
def test_scores_are_sacrebleus(given, lists):
    scores = score(iter(HYPOTHESES), iter(given))
    assert scores["bleu"]["score"] == pytest.approx(sacrebleu.corpus_bleu(HYPOTHESES, lists).score)
    assert scores["chrf"]["score"] == pytest.approx(sacrebleu.corpus_chrf(HYPOTHESES, lists).score)
    assert scores["bleu"]["signature"].startswith(f"nrefs:{len(lists)}|case:mixed")


def test_the_language_chooses_the_tokenizer():
    scores = score(["我喜欢猫和狗。"], ["我喜欢猫和鸟。"], metrics=["bleu"], language="zho_Hans")
    assert list(scores) == ["bleu"]
    assert "tok:zh" in scores["bleu"]["signature"]


@pytest.mark.parametrize(
    ("hypotheses", "references", "options", "message"),
    [
        ("one string", FIRST, {}, "hypotheses must be a list of sentences"),
        (HYPOTHESES, FIRST[:1], {}, "2 hypotheses but a reference has 1"),
        (["a", None], FIRST, {}, "sentence 2 of the hypotheses is None"),
        ([], [], {}, "no hypotheses"),
        (HYPOTHESES, FIRST, {"metrics": ["blue"]}, "did you mean 'bleu'"),
    ],
)
def test_wrong_arguments_are_input_errors(hypotheses, references, options, message):
    with pytest.raises(InputError, match=message):
        score(hypotheses, references, **options)
