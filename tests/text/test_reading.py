import bz2
import gzip
import lzma
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.text.corpus import Corpus, read_bitext
from smtflow.text.formats.pairs import read_pairs
from smtflow.text.formats.plain import MAX_LINE_CHARACTERS, Reading, read_lines
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

CLEAN = "ein Mädchen\n\nzwei Hunde\n"


def file_with(tmp_path, content, name="text"):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
        CLEAN.replace("ä", "a\u0308"),
        CLEAN.replace("zwei", "\ufeffzwei"),
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-32")),
        b"\xfe\xff" + CLEAN.encode("utf-16-be"),
        *(module.compress(CLEAN.encode(), **extra) for module, extra in ((gzip, {"mtime": 0}), (bz2, {}), (lzma, {}))),
    ],
)
def test_every_form_reads_as_the_clean_file(tmp_path, content):
    assert list(read_lines(file_with(tmp_path, content))) == CLEAN.splitlines()


@pytest.mark.parametrize("ending", ["", ".gz", ".bz2", ".xz", ".zst"])
def test_what_is_written_reads_back(tmp_path, ending):
    write_text(tmp_path / f"text{ending}", CLEAN)
    assert list(read_lines(tmp_path / f"text{ending}")) == CLEAN.splitlines()
    assert ((tmp_path / f"text{ending}").read_bytes() == CLEAN.encode()) == (ending == "")


def test_a_legacy_encoding_must_be_named(tmp_path):
    path = file_with(tmp_path, "one\ntwo €\n".encode("cp1252"))
    with pytest.raises(InputError, match=r"text, line 2: not valid UTF-8; .*encoding"):
        list(read_lines(path))
    assert list(read_lines(path, Reading("cp1252"))) == ["one", "two €"]


def test_accents_stay_apart_on_request(tmp_path):
    assert list(read_lines(file_with(tmp_path, "a\u0308\n"), Reading(normalize=False))) == ["a\u0308"]


def test_only_a_line_feed_ends_a_line(tmp_path):
    line = "a\rb\fc\x85d\u2028e\u2029f"
    assert list(read_lines(file_with(tmp_path, f"{line}\nnext\n"))) == [line, "next"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        pytest.param("a\n" + "b" * (MAX_LINE_CHARACTERS + 1), "line 2: longer than the limit", id="long"),
        pytest.param(gzip.compress(CLEAN.encode() * 50)[:-12], "cut off", id="cut"),
        pytest.param("one\ntwo\n".encode("utf-16-le"), "line 1: holds a NUL byte", id="utf-16"),
    ],
)
def test_unreadable_text_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        list(read_lines(file_with(tmp_path, content)))


def test_lines_survive_block_borders(tmp_path):
    lines = [f"ä{number} " * 300 for number in range(3000)]
    for line_end in ("\r\n", "\r"):
        assert list(read_lines(file_with(tmp_path, line_end.join(lines)))) == lines


SPACES = "".join(character for character in map(chr, range(sys.maxunicode)) if character.isspace())


@given(st.lists(st.text(st.sampled_from(SPACES) | st.sampled_from("ab\u200b語"))))
def test_words_are_those_of_str_split(lines):
    corpus = Corpus.from_lines(lines)
    assert [corpus.words_of(number) for number in range(len(corpus))] == [line.split() for line in lines]


def test_vocabulary_grows():
    words = [f"wörd{number}" for number in range(5000)]
    vocabulary = Vocabulary(words + words)
    assert vocabulary.words == words
    assert vocabulary.find(["wörd4999", "other"]).tolist() == [4999, UNKNOWN]
    assert Vocabulary(["x", "wörd7"]).ids_in(vocabulary).tolist() == [UNKNOWN, 7]


TMX = """<?xml version="1.0" encoding="UTF-16"?><!DOCTYPE tmx SYSTEM "tmx14.dtd">
<tmx><header srclang="de-DE"/><body>
<tu><tuv xml:lang="en-GB"><seg>a <bpt>&lt;b></bpt>dog<ept>&lt;/b></ept></seg></tuv>
    <tuv xml:lang="de-DE"><seg>ein
    Hund</seg></tuv></tu>
<tu/>
<tu><tuv xml:lang="de-DE"><seg>&amp;</seg></tuv><tuv xml:lang="en-GB"><seg>and</seg></tuv></tu>
</body></tmx>"""


@pytest.mark.parametrize("languages", [None, ("de", "en")])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("pairs", "ein Hund ||| a dog\n\n& ||| and\n"),
        ("pairs", "ein Hund\ta dog\n\t\n&\tand\n"),
        pytest.param("memory.tmx", TMX.encode("utf-16"), id="tmx"),
    ],
)
def test_one_file_holds_both_sides(tmp_path, name, content, languages):
    bitext = read_bitext(file_with(tmp_path, content, name), languages=languages)
    sides = [[" ".join(side.words_of(number)) for number in range(len(side))] for side in bitext]
    assert sides == [["ein Hund", "", "&"], ["a dog", "", "and"]]


@given(st.lists(st.tuples(*[st.text("ab<&é語", min_size=1)] * 2), min_size=1), st.integers(1, 10))
def test_tmx_reads_back_and_is_refused_when_cut(tmp_path, pairs, cut):
    def variant(language, text):
        return f'<tuv xml:lang="{language}"><seg>{text.replace("&", "&amp;").replace("<", "&lt;")}</seg></tuv>'

    text = "<tmx><body>" + "".join(f"<tu>{variant('de', de)}{variant('en', en)}</tu>" for de, en in pairs)
    text += "</body></tmx>"
    (block,) = read_pairs(file_with(tmp_path, text, "a.tmx"))
    assert list(zip(block.source, block.target, strict=True)) == pairs
    with pytest.raises(InputError, match="not well-formed"):
        list(read_pairs(file_with(tmp_path, text[:-cut], "a.tmx")))


def test_tmx_entities_are_refused(tmp_path):
    text = '<!DOCTYPE tmx [<!ENTITY name "text">]><tmx>&name;</tmx>'
    with pytest.raises(InputError, match="the entity 'name' is not expanded"):
        list(read_pairs(file_with(tmp_path, text, "a.tmx")))


def test_tmx_in_other_languages_names_them(tmp_path):
    with pytest.raises(InputError, match=r"fr and en.*de-de, en-gb"):
        list(read_pairs(file_with(tmp_path, TMX, "a.tmx"), languages=("fr", "en")))


def test_a_line_that_cannot_be_split_is_named(tmp_path):
    path = file_with(tmp_path, "a ||| b\nc ||| d ||| e\n")
    with pytest.raises(InputError, match="line 2: expected one"):
        list(read_pairs(path))
    assert next(read_pairs(path, lenient=True)).source == ["a", ""]


@pytest.mark.parametrize("read", [read_bitext, lambda *paths: list(read_pairs(*paths))])
def test_unequal_sides_name_both_files_and_counts(tmp_path, read):
    with pytest.raises(InputError, match=r"left has 3 lines but .*right has 1"):
        read(file_with(tmp_path, CLEAN, "left"), file_with(tmp_path, "one\n", "right"))


def test_empty_long_and_lopsided_pairs_are_not_trainable(tmp_path):
    path = file_with(tmp_path, f"a ||| b\n ||| b\n{'a ' * 13}||| {'b ' * 13}\n{'a ' * 10}||| b\n{'a ' * 9}||| b\n")
    assert np.flatnonzero(read_bitext(path).trainable(max_length=12)).tolist() == [0, 4]
