import pytest

from smtflow.text.respelling import Respeller

COUNTS = {"ein": 90, "eis": 9, "fischer": 5, "hütte": 5, "arbeit": 8, "zimmer": 7, "ruhige": 2, "ruhigen": 6, "rot": 9}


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
    assert Respeller(COUNTS).respell(f"ein {word}") == f"ein {known_words}"


def test_a_line_of_only_unknown_words_stays():
    assert Respeller(COUNTS).respell("arbeitszimmer ruhiges") == "arbeitszimmer ruhiges"
