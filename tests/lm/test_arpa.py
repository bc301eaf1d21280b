import contextlib
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core.errors import InputError
from smtflow.lm.ngram import load_lm
from smtflow.text.corpus import Sentences

ARPA = """\\data\\
ngram 1=5
ngram 2=2

\\1-grams:
-2\t<unk>
-99\t<s>\t-0.5
-1\t</s>
-0.7\ta\t-0.25
-0.8\t\\end\\

\\2-grams:
-0.1\t<s> a
-0.2\ta \\end\\

\\end\\
"""
LINES = ["a \\end\\", "z", ""]
SCORES = [-1.3, -3.5, -1.5]


def log10_scores(text, folder):
    (folder / "model").write_bytes(text.encode())
    return load_lm(folder / "model").score_sentences(LINES) / math.log(10)


@pytest.mark.parametrize(
    "text",
    [
        ARPA,
        "Written by a toolkit\n\n" + ARPA,
        "\n" + ARPA.replace("ngram 1=", "ngram  1=     ").replace("\t", " "),
        "\ufeff" + ARPA.replace("\n", "\r\n").rstrip(),
        ARPA.replace("\n\n", "\n").replace("-99", "-inf").replace("-0.1\t<s> a", "-1e-1\t<s> a\t-7"),
        ARPA.replace("<unk>", "<UNK>"),
    ],
)
def test_dialects_read_alike(text, tmp_path):
    assert log10_scores(text, tmp_path) == pytest.approx(SCORES)


def test_unigram_model_without_unknown_word(tmp_path, caplog):
    text = "\\data\\\nngram 1=3\n\\1-grams:\n-99 <s>\n-1 </s>\n-0.5 a\n\\end\\\n"
    assert log10_scores(text, tmp_path) == pytest.approx([-101.5, -101, -1])
    assert "has no <unk>" in caplog.text


def test_another_encoding_is_read_when_it_is_given(tmp_path):
    (tmp_path / "model").write_bytes(ARPA.replace("\ta", "\té").replace(" a", " é").encode("cp1252"))
    model = load_lm(tmp_path / "model", encoding="cp1252")
    assert model.score_sentences(["é \\end\\"]) / math.log(10) == pytest.approx(SCORES[:1])


@pytest.mark.parametrize("word", ["a\fb", "\f", "a\v"])
def test_a_form_feed_is_part_of_a_word_as_in_kenlm(tmp_path, word):
    text = ARPA.replace("\ta", f"\t{word}").replace(" a", f" {word}").replace("\n\n\\2", "\n\f\n\\2")
    (tmp_path / "model").write_bytes(text.encode())
    model = load_lm(tmp_path / "model")
    scores = model.word_scores(Sentences(model.ids_of([word, "\\end\\"]), np.array([0, 2])))
    assert scores / math.log(10) == pytest.approx([-0.1, -0.2, -1])


def test_positive_log_probabilities_count_as_zero(tmp_path, caplog):
    assert log10_scores(ARPA.replace("-0.1", "2e-7"), tmp_path)[0] == pytest.approx(-1.2)
    assert "above 0" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a language model"),
        ("mmap lm http://kheafield.com/code format version 5\n\0", "KenLM binary"),
        ("iARPA\n" + ARPA, "compile-lm"),
        (ARPA[:-6], "cut off"),
        (ARPA + ARPA, "line 17"),
        (ARPA.replace("2=2", "2=3"), "line 12: 2 2-grams where the header has 3"),
        (ARPA.replace("ngram 2", "ngram 3"), "line 3: expected 'ngram 2=COUNT'"),
        (ARPA.replace("\\2-", "\\3-"), "line 12: expected .2-grams"),
        (ARPA.replace("-0.7", "nan"), "line 9: 'nan' is not"),
        (ARPA.replace("-0.25", "-0,25"), "line 9: '-0,25' is not"),
        (ARPA.replace("<s> a", "a"), "line 13: expected a log probability, 2 words"),
        (ARPA.replace("<s> a", "<s> b"), "line 13: has a word that isn't"),
        (ARPA.replace("a \\end\\", "<s> a"), "line 14: repeats an n-gram"),
        (ARPA.replace("-1\t</s>", "-1\ta"), "line 9: repeats a word"),
        ("\\data\\\n" + "".join(f"ngram {n}=1\n" for n in range(1, 99)), "limit of 15"),
    ],
)
def test_damage_is_named(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        log10_scores(text, tmp_path)


@given(st.integers(0, len(ARPA)), st.integers(0, 12), st.text("\n\t \\-1e.a=", max_size=3))
def test_any_damage_is_refused_or_gives_finite_scores(tmp_path_factory, start, length, replacement):
    with contextlib.suppress(InputError):
        scores = log10_scores(ARPA[:start] + replacement + ARPA[start + length :], tmp_path_factory.mktemp("damage"))
        assert np.isfinite(scores).all()


@pytest.mark.parametrize(
    ("table", "field", "value"),
    [("states", "suffix", 2), ("states", "first_arc", 99), ("arcs", "next_state", -1), ("arcs", "word", 99)],
)
def test_stored_tables_are_checked(tmp_path, table, field, value):
    (tmp_path / "arpa").write_text(ARPA)
    model = load_lm(tmp_path / "arpa")
    getattr(model.tables, table)[field][2] = value
    model.save(tmp_path / "stored")
    with pytest.raises(InputError, match="damaged"):
        load_lm(tmp_path / "stored")
