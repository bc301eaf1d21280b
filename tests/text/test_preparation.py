import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacremoses import MosesTokenizer

from smtflow.text.casing import Casing
from smtflow.text.escaping import escape, unescape
from smtflow.text.preparation import Preparation
from smtflow.text.settings import TextSettings
from smtflow.text.tokenizing import Tokenizer, is_unsegmented

CHUNKS = ["Mr.", "No.", "5", "the", "End.", "it's", "l'eau", "(a)", "3,5", "5,", "a,b", "U.S.", "so...", '"Hi!"', "x-y"]


@pytest.mark.parametrize("language", ["en", "fr", "de"])
def test_tokens_are_those_of_sacremoses(language):
    ours, theirs = Tokenizer(language), MosesTokenizer(language)

    @given(st.lists(st.lists(st.sampled_from(CHUNKS)).map(" ".join), max_size=4))
    def agree(lines):
        assert ours.tokenize(lines) == [theirs.tokenize(line, escape=False, return_str=True) for line in lines]

    agree()


@pytest.mark.parametrize("word", ["हिन्दी", "مُحَمَّد", "می\u200cخواهم", "한국어를", "น้ำ", "東京", "👨\u200d👩\u200d👧"])
def test_words_of_other_scripts_stay_whole(word):
    assert Tokenizer("en").tokenize([f"({word})"]) == [f"( {word} )"]


def test_unsegmented_text_is_split_and_joined():
    raw = ["私はコーヒーを飲みました。", "他住在北京已经很多年了。"]
    assert is_unsegmented(raw)
    assert not is_unsegmented(["私 は コーヒー を 飲み ました 。"])
    assert not is_unsegmented(["Tokyo is written 東京都千代田区"])
    tokenizer = Tokenizer("ja", unsegmented=True)
    assert tokenizer.tokenize(raw)[0] == "私 は コーヒー を 飲 み ま し た 。"
    assert [tokenizer.detokenize(line.split()) for line in tokenizer.tokenize(raw)] == raw


@given(st.text("&|<>'\"[];#amp124 "))
def test_escaping_is_undone(text):
    assert not set(escape(text)) & set("|<>[]")
    assert unescape(escape(text)) == text


@pytest.mark.parametrize("tokenize", [True, False])
@pytest.mark.parametrize("case", ["lower", "truecase", "keep"])
def test_special_words_come_out_as_they_went_in(tokenize, case):
    preparation = Preparation("en", TextSettings(tokenize=tokenize, case=case), casing=Casing.learn(["A dog"]))
    raw = "zebra | ||| [x] <b> &amp; <s> </s> <unk> NULL"
    (tokenized,) = preparation.tokenize([raw])
    assert preparation.restore(preparation.case_and_escape(tokenized), tokenized) == raw


def test_casing_follows_the_training_text(tmp_path):
    casing = Casing.learn(["The dog sees Paris .", "Paris likes the dog .", "NATO meets ."])
    Preparation("en", TextSettings(case="truecase"), casing=casing).save(tmp_path / "model")
    assert Preparation.load(tmp_path / "model").case_and_escape('" The Dog . Paris') == "&quot; the Dog . Paris"
    lower = Preparation("en", TextSettings(), casing=casing)
    assert lower.restore("the dog likes paris , nato and ulm .", "Dog Ulm") == "The dog likes Paris, NATO and Ulm."


def test_tokenize_and_detokenize_commands(smtflow):
    tokens = smtflow("tokenize", "-l", "en", stdin="It's A & Bo.\n\n").stdout
    assert tokens == "It &apos;s A &amp; Bo .\n\n"
    assert smtflow("detokenize", "-l", "en", stdin=tokens).stdout == "It's A & Bo.\n\n"
