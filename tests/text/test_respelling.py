import pytest

from smtflow.text.respelling import Respeller

COUNTS = {"ein": 90, "eis": 9, "fischer": 5, "hütte": 5, "arbeit": 8, "zimmer": 7, "ruhige": 2, "ruhigen": 6, "rot": 9}


def respell(line, training_text="ein eis"):
    respeller = Respeller(COUNTS, {form.lower(): form for form in training_text.split()})
    return " ".join(word for group in respeller.respell_each(line.lower().split(), line.split()) for word in group)


@pytest.mark.parametrize(
    ("word", "known_words"),
    [
        ("ruhige", "ruhige"),
        ("ruhiges", "ruhigen"),
        ("arbeitszimmer", "arbeit zimmer"),
        ("eisfischerhütten", "eis fischer hütte"),
        ("rot-ruhiger", "rot ruhigen"),
        *((word, word) for word in ("rot-xyz", "eisxyz", "rota", "zimmer2", "&lt;zimmer&gt;", "-")),
    ],
)
def test_an_unknown_word_becomes_known_ones_or_stays(word, known_words):
    assert respell(f"ein {word}") == f"ein {known_words}"


def test_a_line_of_only_unknown_words_stays():
    assert respell("arbeitszimmer ruhiges") == "arbeitszimmer ruhiges"


def test_a_capital_marks_a_name_unless_nouns_have_one():
    assert respell("Ruhiges ein Arbeitszimmer") == "ruhigen ein arbeitszimmer"
    german = "ein Eis Fischer Hütte Arbeit Zimmer"
    assert respell("ein Arbeitszimmer EISZIMMER", german) == "ein arbeit zimmer eiszimmer"
