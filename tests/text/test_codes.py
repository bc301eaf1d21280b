"""The grammar of what isn't prose."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.text.tokens.codes import as_tags, find_codes, is_intact
from smtflow.text.tokens.protection import Protector

ENGLISH = Protector("en")
SIGNS = {"open": "(", "close": ")", "mark": "^", "word": "W", "address": "A", "break": "¦"}


def outline(text, is_message=False, protector=ENGLISH):
    """The text with a sign for each code."""
    for start, end, kind, _ in reversed(find_codes(text, protector, is_message)):
        text = text[:start] + SIGNS[kind] + text[end:]
    return text


@pytest.mark.parametrize(
    "code",
    [
        *("[X8X]", "%#@files@", "%1$#@files@", "%<count>d", "%1!s!", "%L1", "%,d", "%count", ":attribute", "__n__"),
        *("@name", "@:common.ok", "$t(a.b)", r"\(name)", "{0:d MMM}", "{0,-5}", "{ $n }", "{-brand}", "[[Main page]]"),
        *("<1/>", "--dry-run", "%H:%M", "%dx%d", "`a <b> *c*`", "``a b``", ":py:func:`a.b`", "`a b`_", "|name|"),
        *("H<sub>2</sub>O", "#NAME#", "##n##", "[NAME]", r"\(a + f(b))", '<xliff:g id="a">Big App</xliff:g>'),
        *("<?= $a->b ?>", "<%= a > b %>", "<code>ls -l</code>", "![](a.png)", "[^1]", "{n, plural, one {a} b}"),
    ],
)
def test_a_placeholder_is_one_word(code):
    assert outline(f"Use {code}, or ({code}).") == "Use W, or (W)."
    assert outline(f"请看{code}了解") == "请看W了解"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a **b *c*** _d_ ~~e~~", "a (b (c)) (d) (e)"),
        ("[a `b`](http://x.org/a_(b) 'c') [![d](e)][f]", "(a W) ((d))"),
        ("`a b <http://x.org>`_ :ref:`c <d>` :guilabel:`e`", "(a b) (c) (e)"),
        ("B<a b> I<c> L<open(1)>", "(a b) (c) W"),
        ("[a b]{1} c", "(a b) c"),
        ("MAX_SIZE and user_name, not Sa_ve", "A and A, not Sa_ve"),
        ("**http://x.org/a**", "(A)"),
        ("<0>a</0> [url=x]b[/url] <color=#f00>c</color> {#b}d{/b}", "(a) (b) (c) (d)"),
        ("%1$sLearn more%2$s and [X9X]here[X17X]", "(Learn more) and (here)"),
        ("{0}px by {1}px", "Wpx by Wpx"),
        ("a {n, plural, offset:1 =0 {b} other {# c {{x}} '{'}} d #", "a ¦b¦W c W W¦ d #"),
        ("{g, select, f {{n, plural, one {a} other {{n} b}}} other {# c}}", "¦¦a¦W b¦¦# c¦"),
        ("{0,choice,0#a|1<{0} b}", "¦a¦W b¦"),
        ("{0} a|[1,*] :count b", "W a¦ W b"),
        ("a {% if b > 1 %}c{% endif %} <?php f() ?>", "a ¦c¦ ¦"),
        ("@if (f($a) > 1) a ^1 @endif <#if b>c</#if> {if $d}e{/if}", "¦ a W ¦ ¦c¦ ¦e¦"),
        ("## a\n  - b.\\nC<br>d", "¦a¦¦b.¦C¦d"),
        ("<b>a\nb</b> <i>c <u>d</u></i>", "¦a¦b¦ (c (d))"),
        ("*a <b>b* c</b>", "¦a ¦b¦ c¦"),
        ("a\n```sh\nls *b*\n```", "a¦¦"),
    ],
)
def test_pairs_and_breaks_are_found(text, expected):
    assert outline(text) == expected


@pytest.mark.parametrize(
    "text",
    ["3*4*5 and 2 * 3 * 4", "*.txt or *.doc", "`a' or ``b''", "a_b_c :) 10:30 note:this", "a | b [x] [sic] (c)", "$1"],
)
def test_prose_has_no_codes(text):
    assert outline(text) == text


def test_a_message_has_more_codes_than_prose():
    assert outline("$1 a&amp;b\tc|d  e", is_message=True) == "W aWb¦c¦d¦e"


def test_the_users_patterns_win_over_markdown():
    assert outline("a *b* *c*", protector=Protector("en", [r"\*b\*"])) == "a W (c)"


@pytest.mark.parametrize(
    ("source", "translation", "expected"),
    [
        ("{a} to {b}", "{b} von {a}", True),
        ("%1$s to %2$d", "%2$d von %1$s", True),
        ("%s to %d", "%d von %s", False),
        ("[X0X] to [X9X]", "[X9X] von [X0X]", False),
        ("the :name field", "das Feld:name", False),
        ("a {0}", "b {0} {0}", False),
        ("a **b**", "a ****", False),
        ("[a](b) c", "[](b) c", False),
        ("{n, plural, other {the {x}}}", "{n, plural, other {l'{x}}}", False),
    ],
)
def test_a_broken_translation_is_noticed(source, translation, expected):
    assert is_intact(source, translation, ENGLISH) == expected


PIECES = "a|word| |\n|*|**|_|`|[|](x)|<b>|</b>|<br>|{|}|{n, plural, one {|} other {|}}|#|'|%s|<%|%>|[b]|[/b]|- |/a/b"


@given(st.lists(st.sampled_from(PIECES.split("|")), max_size=14).map("".join), st.booleans())
def test_codes_never_overlap_and_pairs_are_nested(text, is_message):
    codes = find_codes(text, ENGLISH, is_message)
    edges = [edge for code in codes for edge in (code.start, code.end - 0.5)]
    assert edges == sorted(set(edges))
    tags = as_tags(codes)
    assert [tag.kind for tag in tags].count("open") == [code.kind for code in codes].count("open")
    for index, tag in enumerate(tags):
        if tag.kind == "open":
            assert all(
                inner.partner is None or index < inner.partner < tag.partner for inner in tags[index + 1 : tag.partner]
            )
