import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow import Translator
from smtflow.system.sources import analyze_lines
from smtflow.system.tag_projection import text_between_tokens
from smtflow.text.restoring import OutputToken
from smtflow.text.settings import TextSettings
from smtflow.text.text_model import TextModel
from smtflow.text.version1 import Version1Casing
from toy_systems import parse_of, run_command

ENGLISH = TextModel("en", TextSettings())
TAGGED = {
    'The <b class="x y">red</b> cat sees a dog.': 'Le chat <b class="x y">rouge</b> voit un chien.',
    "The <i>red</i> <b>cat</b> sees a dog.": "Le <b>chat</b> <i>rouge</i> voit un chien.",
    '<p>The <a href="a?b=1&amp;c=>">red <b>cat</b></a> sees a dog.</p>': (
        '<p>Le <a href="a?b=1&amp;c=>"><b>chat</b> rouge</a> voit un chien.</p>'
    ),
    'The cat <x id="1"/> sees<br>a <g id="2">dog</g>.': 'Le chat <x id="1"/> voit<br>un <g id="2">chien</g>.',
    'The cat sees <ph id="1">the dog</ph> a wolf.': 'Le chat voit <ph id="1">the dog</ph> un loup.',
}


def projected(source, translation, links):
    (line,) = analyze_lines(ENGLISH, [source])
    words = translation.split()
    tokens = [OutputToken(word, " " * (index > 0 and word != "."), index, None) for index, word in enumerate(words)]
    pairs = [tuple(map(int, link.split("-"))) for link in links.split()]
    return "".join(gap + word for gap, word in zip(text_between_tokens(line, tokens, pairs), [*words, ""], strict=True))


@pytest.mark.parametrize(
    ("source", "translation", "links", "expected"),
    [
        ("a <b>b c</b> d", "C A B D", "0-1 1-2 2-0 3-3", "<b>C</b> A B D"),  # never around a stranger's word
        ("<b>a b c d</b> e", "A B E C D", "0-0 1-1 2-3 3-4 4-2", "<b>A B E C D</b>"),  # unless that keeps more
        ("paper <b>tray</b>", "Papierfach", "0-0 1-0", "<b>Papierfach</b>"),
        ("a <b>b</b> c", "A X C", "0-0 2-2", "A <b>X</b> C"),
        ("a <b>b</b> c", "A C", "0-0 2-1", "A <b></b>C"),
        ("<b>a</b> <i>b</i>", "AB", "0-0 1-0", "<b>AB</b><i></i>"),
        ("<b>a b c dd.</b> E", "X A B C D . E", "0-1 1-2 2-3 3-4 4-5 5-6", "<b>X A B C D.</b> E"),
        ("a <bx/>b c<ex/> d", "A C B D", "0-0 1-2 2-1 3-3", "A C <bx/><ex/> B D"),
        ("H<sub>2</sub>O flows", "H 2 O coule", "0-0 1-1 2-2 3-3", "H<sub>2</sub>O coule"),
        ('<a name="x"></a>a b <img src="y">.', "B A .", "0-1 1-0 2-2", '<a name="x"></a>B A <img src="y">.'),
        ("<b>a</b>", "", "", "<b></b>"),
        ("<p><br/></p>", "", "", "<p><br/></p>"),
    ],
)
def test_tags_follow_the_alignment(source, translation, links, expected):
    assert projected(source, translation, links) == expected


def elements_by_parent(markup):
    root = ElementTree.fromstring(f'<root id="root">{markup}</root>')
    return {child.get("id"): parent.get("id") for parent in root.iter() for child in parent}


MARKUP = st.recursive(
    st.sampled_from(["word", "two words", '<x id="#"/>', ""]),
    lambda inner: st.lists(inner, max_size=4).map(" ".join) | inner.map('<g id="#">{}</g>'.format),
)


@given(MARKUP, st.integers(0, 8), st.data())
def test_any_alignment_gives_every_tag_once_under_its_own_parent(markup, target_length, data):
    numbers = iter(range(1000))
    source = re.sub("#", lambda _: str(next(numbers)), f'<g id="#">word {markup}</g> {markup}')
    words = [f"w{number}" for number in range(target_length)]
    pairs = st.tuples(st.integers(0, len(re.findall("word|two", source)) - 1), st.integers(0, 8))
    links = " ".join(f"{i}-{j}" for i, j in data.draw(st.lists(pairs, max_size=12)) if j < target_length)
    output = projected(source, " ".join(words), links)
    assert elements_by_parent(output) == elements_by_parent(source)
    assert len(re.findall("<", output)) == len(re.findall("<", source))
    assert re.sub("<[^>]*>", "", output).split() == words


def test_deep_nesting_needs_no_recursion():
    assert projected("<b>" * 3000 + "a" + "</b>" * 3000, "A", "0-0") == "<b>" * 3000 + "A" + "</b>" * 3000


@pytest.mark.parametrize("grammar", ["phrase", "hiero"])
def test_a_system_puts_tags_around_the_right_words(toy_system, grammar):
    assert Translator.load(toy_system(grammar)).translate_many(TAGGED) == list(TAGGED.values())


def test_a_tree_system_takes_the_tags_from_the_parsed_text(toy_system, tmp_path):
    sources = list(TAGGED)[:3]
    (tmp_path / "text").write_text("".join(f"{line}\n" for line in sources))
    (tmp_path / "parses").write_text(f"{parse_of('The red cat sees a dog.')}\n" * 3)
    run_command(
        "translate", toy_system("tree"), tmp_path / "text", "--trees", tmp_path / "parses", "-o", tmp_path / "out"
    )
    assert (tmp_path / "out").read_text().splitlines() == [TAGGED[source] for source in sources]


def test_in_tokenized_text_only_tags_with_attributes_are_markup():
    model = TextModel("en", TextSettings(tokenize=False))
    bare, with_attributes = analyze_lines(model, ["a <b> c </b>", 'a <b id="1">c</b>'])
    assert (bare.tokens, with_attributes.tokens) == (["a", "<b>", "c", "</b>"], ["a", "c"])
    assert analyze_lines(model, ["a <b>c</b>"], is_markup=True)[0].tokens == ["a", "c"]


def test_a_text_model_of_the_first_release_keeps_its_tokens_and_gains_tags():
    model = TextModel("en", TextSettings(), casing=Version1Casing({}, False))
    bare, with_attributes = analyze_lines(model, ["a <b>c</b> 50%s", 'a <b id="1">c</b> 50%s'])
    assert bare.tokens == ["a", "<b>", "c", "</b>", "50", "%", "s"]
    assert (with_attributes.tokens, len(with_attributes.tags)) == (["a", "c", "50", "%", "s"], 2)
