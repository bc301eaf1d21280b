"""Tokenizing and detokenizing on their own, languages, tags and protected spans."""

import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacremoses import MosesTokenizer
from sacremoses.corpus import NonbreakingPrefixes

from smtflow.core.errors import InputError
from smtflow.text.filters import TextFilter, detokenize, tokenize
from smtflow.text.languages import language_code, language_tag, matching_languages, warn_if_unknown
from smtflow.text.reserved import escape, unescape
from smtflow.text.tokens.protection import Protector
from smtflow.text.tokens.segmenting import is_unsegmented
from smtflow.text.tokens.tags import find_tags
from smtflow.text.tokens.tokenizing import Tokenizer, nonbreaking_prefixes
from smtflow.text.version1 import Version1Tokenizer

CHUNKS = ["Mr.", "No.", "5", "the", "End.", "it's", "l'eau", "(a)", "3,5", "5,", "a,b", "U.S.", "so...", '"Hi!"', "x-y"]
LINES = st.lists(st.lists(st.sampled_from(CHUNKS)).map(" ".join), max_size=4)


@pytest.mark.parametrize("language", ["en", "fr", "de"])
def test_tokens_are_those_of_sacremoses(language):
    ours, old, theirs = Tokenizer(language), Version1Tokenizer(language, None), MosesTokenizer(language)

    def expected(lines):
        return [theirs.tokenize(line, escape=False, return_str=True) for line in lines]

    @given(LINES)
    def agree(lines):
        assert old.tokenize(lines) == expected(lines)
        ended = [f"{line} !" for line in lines]  # sacremoses lacks Moses's rule for a line's last word
        assert ours.tokenize(ended) == expected(ended)

    agree()


@pytest.mark.parametrize("language", ["en", "fr", "de", "fi", "sv", "ca", "ga", "so", "tdt", "it"])
def test_tokens_are_those_of_tokenizer_perl(language, peer):
    chunks = [*CHUNKS, "EU:n", "a:B", "col·le", "Ha'u", "'Tis", "dogs'", "1990's", "''", "m²", "x.'", ",5", "a..b"]
    lines = [f"{first} {second}" for first in chunks for second in chunks]
    command = [peer("tokenizer.perl"), "-q", "-no-escape", "-l", language]
    theirs = subprocess.run(command, input="\n".join(lines), capture_output=True, encoding="utf-8", check=True).stdout
    assert Tokenizer(language).tokenize(lines) == [" ".join(line.split()) for line in theirs.splitlines()]


@pytest.mark.parametrize(
    ("language", "raw", "tokens"),
    [
        ("fi", "NATO:n rajat: 5:30", "NATO:n rajat : 5 : 30"),
        ("swe", "S:t Eriks", "S:t Eriks"),
        ("Catalan", "l'il·lusió · A·B", "l' il·lusió · A · B"),
        ("tdt", "Ha'u 'Diak'", "Ha'u ' Diak '"),
        ("ha", "Al’umma da 'yan jami'a: 'Ya'yan, 'wai'", "Al’umma da 'yan jami'a : 'Ya'yan , ' wai '"),
        ("uk", "м'яч", "м'яч"),
        ("so", "Ra'iisul", "Ra'iisul"),
        ("eng_Latn", "No. 5 is in the U.S.", "No. 5 is in the U.S ."),
    ],
)
def test_rules_of_single_languages(language, raw, tokens):
    assert Tokenizer(language).tokenize([raw]) == [tokens]


@pytest.mark.parametrize("language", ["en", "de", "xx"])
def test_nonbreaking_prefixes_are_those_of_sacremoses(language):
    assert set(nonbreaking_prefixes(language)) == {line.split()[0] for line in NonbreakingPrefixes().words(language)}


@pytest.mark.parametrize(
    "word", ["हिन्दी", "مُحَمَّد", "می\u200cخواهم", "한국어를", "น้ำ", "東京", "👨\u200d👩\u200d👧", "🇫🇮"]
)
def test_words_of_other_scripts_stay_whole(word):
    assert Tokenizer("en").tokenize([f"({word})"]) == [f"( {word} )"]


@pytest.mark.parametrize(
    ("language", "line"),
    [
        ("en", "We’re sure O’Neill’s dogs can’t reach the students’ books."),
        ("en", "‘It’s late,’ she said. “Go home!” (He didn't.)"),
        ("en", 'That was all," he said. "Call me at 9:45, or pay US$5.50 for 20% of AT&T\'s shares."'),
        ("en", "'Tis the 'best' file(s) in input/output_dir—no, wait…"),
        ("en", "The sign 出口 means exit."),
        ("en", 'Press <b>OK</b>, then <a href="/x?a=1&amp;b=2" title="A b">go on</a>.<br/>Done'),
        ("en", "Used %d%% of {0}px in ${dir}/log, {{ user.name }}: see www.example.org/a_(b)."),
        ("fr", "Il a dit : « Qu’est-ce que c’est ? » à 10:30, pour 5 %."),
        ("de", "»Das kostet 20 € im Monat«, sagt’s und geht (z.B. 1914–1918)."),
        ("ha", "Al'umma da 'yan sanda sun zo. 'Ya'yan ƴan uwa."),
        ("es", "¿Qué tal? ¡Muy bien!"),
        ("sv", "Hon sa ”nej” till EU:s förslag."),
        ("tr", "Ali'nin Ankara'daki evi %20 küçük."),
        ("fa", "آیا می\u200cآیی؟ بله، «حتما»."),
        ("bn", "সে বাড়ি গেল। তারপর?"),
        ("am", "ሰላም ነው። እንዴት ነህ፧"),
        ("hy", "Ինչո՞ւ եկար։"),
        ("zh", "他说：“请访问https://example.org/a了解（详情）。”"),
    ],
)
def test_detokenizing_undoes_tokenizing(language, line):
    text_filter = TextFilter(language)
    assert text_filter.detokenize(*text_filter.tokenize([line])) == line


def test_the_public_functions():
    tokens = tokenize("It's <a href='x y'>here</a>.", "English")
    assert tokens == ["It", "'s", "<a href='x y'>", "here", "</a>", "."]
    assert detokenize(tokens, "en") == "It's <a href='x y'>here</a>."
    with pytest.raises(InputError, match="should be a string"):
        tokenize(None, "en")
    with pytest.raises(InputError, match="list of strings"):
        detokenize([1], "en")


@given(st.text("ab B1.,'’\"<>/=%{}$:@\\_&;()猫\t"), st.sampled_from(["en", "fr", "fi", "zh"]))
def test_the_filters_change_nothing_but_spaces(line, language):
    text_filter = TextFilter(language)
    assert "".join(text_filter.detokenize(*text_filter.tokenize([line])).split()) == "".join(line.split())


@pytest.mark.parametrize(
    ("language", "segmenter", "raw", "tokens"),
    [
        ("zh", "auto", "我们明天去北京。", "我们 明天 去 北京 。"),
        ("ja", "jieba", "私はコーヒーが好きです。", "私 は コーヒー が 好き です 。"),
        ("ja", "characters", "私はコーヒーを飲みました。", "私 は コーヒー を 飲 み ま し た 。"),
        ("th", "icu", "ฉันชอบกินข้าว", "ฉัน ชอบ กิน ข้าว"),
        ("zh", "jieba", "我们明天去北京。", "我们 明天 去 北京 。"),
    ],
)
def test_unsegmented_text_is_split_and_joined(language, segmenter, raw, tokens):
    if (language, segmenter) == ("zh", "jieba"):
        pytest.importorskip("rjieba")
    text_filter = TextFilter(language, segmenter)
    assert text_filter.tokenize([raw]) == [tokens]
    assert text_filter.detokenize(tokens) == raw


def test_unsegmented_text_is_recognised():
    assert is_unsegmented(["私はコーヒーを飲みました。", "他住在北京已经很多年了。"])
    assert not is_unsegmented(["私 は コーヒー を 飲み ました 。"], "ja")
    assert not is_unsegmented(["Tokyo is written 東京都千代田区"])
    assert is_unsegmented(["在菜单中选择 Tools - Options - LibreOffice"], "zh")


@given(st.text("&|<>'\"[];#amp124 "))
def test_escaping_is_undone(text):
    assert not set(escape(text)) & set("|<>[]")
    assert unescape(escape(text)) == text


@pytest.mark.parametrize(
    "span",
    [
        *("https://de.example.org/wiki/Köln_(Stadt)?a=1&b=%20#top", "www.example.org", "example.org/help"),
        *("first.last+x@mail.example.org", "localhost:8080/x", "/usr/local/bin", "/etc", "~/.config/a.ini"),
        *("../src/main.py", "src/main.py", "my_file.txt", r"C:\Program Files\App\a.exe", r"\\server\share"),
        *("%s", "%1$s", "%-10.2f", "%lld", "%(name)s", "%@", "%1", "%PRODUCTNAME", "%AppData%", "%{count}"),
        *("{}", "{0}", "{user_name}", "{price:.2f}", "{{count}}", "{{ user.name }}", "${folder}", "$HOME", "$(pwd)"),
        "{n, plural, one {# file} other {# files}}",
    ],
)
def test_protected_spans_are_found_whole(span):
    for line in (span, f"See {span}.", f'("{span}"), then', f"请看{span}了解"):
        assert [line[start:end] for start, end, _ in Protector("en").find(line)] == [span]


@pytest.mark.parametrize(
    "line",
    ["and/or 24/7 km/h", "50% of 100%ig 20 %ige 29%-a", "$5 US$m A$AP", "1/2/2020", "e.g. U.S./U.K.", "a {b c} d"],
)
def test_ordinary_text_is_not_protected(line):
    assert Protector("en").find(line) == []


def test_the_users_patterns_come_first():
    assert TextFilter("en", protect=[r"A-\d+/\w+"]).tokenize(["See A-1/B, %S."], lower=True) == ["see A-1/B , %S ."]
    with pytest.raises(InputError, match="not a regular expression"):
        TextFilter("en", protect=["("])


@pytest.mark.parametrize(
    ("line", "kinds"),
    [
        ('<g id="1">a <b>c</b></g><x id="2"/>', "open open close close empty"),
        ('<a title="1 > 0">x<br>y', "empty empty"),
        ("<b><i>x</b></i>", "open empty close empty"),
        ("<s>struck</s>", "open close"),
        ("<s> a < b > c <unk> <b> <Enter> </s>", ""),
    ],
)
def test_tags_are_told_from_words(line, kinds):
    tags = find_tags(line)
    assert [tag.kind for tag in tags] == kinds.split()
    assert all(tag.partner is None or tags[tag.partner].partner == index for index, tag in enumerate(tags))


def test_all_names_of_a_language_mean_the_same(caplog):
    assert {language_code(name) for name in ("zh", "zho", "chi", "cmn", "zho_Hans", "zh-TW", "Chinese")} == {"zh"}
    assert {language_tag(name) for name in ("pt-br", "por_BR", "pt_BR.UTF-8", "Portuguese (Brazil)")} == {"pt-BR"}
    warn_if_unknown("arb_Arab")
    assert not caplog.text
    warn_if_unknown("xx")
    assert "'xx' is unknown, so general rules" in caplog.text


@pytest.mark.parametrize(
    ("wanted", "offered", "best"),
    [
        ("pt", "pt-BR pt en", "pt"),
        ("pt-BR", "pt PT_br", "PT_br"),
        ("pt", "pt-PT pt-BR", "pt-PT pt-BR"),
        ("zh-Hant", "zh-CN zh-TW", "zh-TW"),
        ("English", "de en-US", "en-US"),
        ("fr", "de en", ""),
    ],
)
def test_the_nearest_variety_is_matched(wanted, offered, best):
    assert matching_languages(wanted, offered.split()) == best.split()


def test_tokenize_and_detokenize_commands(smtflow):
    tokens = smtflow("tokenize", "-l", "en", stdin="It's A & Bo.\n\n").stdout
    assert tokens == "It &apos;s A &amp; Bo .\n\n"
    assert smtflow("detokenize", "-l", "en", stdin=tokens).stdout == "It's A & Bo.\n\n"
    assert "--segmenter" in smtflow("tokenize", "-l", "zh", stdin="我们明天去北京。\n" * 20, status=2).stderr
