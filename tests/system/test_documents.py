"""Documents, translated by stand-ins whose effect is easy to see: upper case, reversed words, and broken markup."""

import re
import subprocess
from collections import Counter
from itertools import pairwise

import polib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from justhtml import JustHTML
from lxml import etree

from smtflow.core.errors import InputError
from smtflow.system.documents.files import document_format, translate_document
from smtflow.system.documents.html import translate_html
from smtflow.system.documents.passages import MAX_SENTENCE_CHARACTERS, as_text, message_passage, translate_messages
from smtflow.text.tokens.segmenting import sentence_ends

EN_DE = "en", "de"
MARKER = r"</?g+\d+/?>|\{g+\d+\}"


def shout(lines):
    assert all(line and line == line.strip() and "\n" not in line for line in lines)
    return [re.sub(rf"({MARKER})|.", lambda match: match[1] or match[0].upper(), line) for line in lines]


def reverse(lines):
    return [" ".join(reversed(line.split())) for line in lines]


def lose_markers(lines):
    return [re.sub(MARKER, "", line).upper() for line in lines]


def add_syntax(lines):
    return [f"{line} 5% {{ <&" for line in reverse(lines)]


TRANSLATORS = shout, reverse, lose_markers, add_syntax, lambda lines: [""] * len(lines)


def split_sentences(text, language):
    ends = sentence_ends(text, language, MAX_SENTENCE_CHARACTERS)
    return [text[start:end].strip() for start, end in pairwise([0, *ends])]


def translate_paragraphs(texts, translate, language):
    results = translate_messages([message_passage(text, language) for text in texts], translate, language)
    return [None if result is None else as_text(result) for result in results]


@pytest.fixture
def translated(tmp_path):
    def translate_file(content, form, translate=shout, languages=EN_DE):
        (tmp_path / "in").write_bytes(content.encode() if isinstance(content, str) else content)
        assert document_format(tmp_path / "in") == form
        translate_document(tmp_path / "in", tmp_path / "out", form, translate, languages)
        return (tmp_path / "out").read_text(encoding="utf-8")

    return translate_file


@pytest.mark.parametrize(
    ("language", "sentences"),
    [
        ("en", ["Dr. Smith paid 3.50 dollars.", "Why?"]),
        ("deu_Latn", ["Am 3. Mai kam z. B. Anna.", "Sie blieb."]),
        ("zh", ["今天下雨。", "你来吗？"]),
        ("hi", ["यह घर है।", "वह किताब है।"]),
        ("am", ["ቤት ነው።", "መጽሐፍ ነው።"]),
        ("km", ["នេះជាផ្ទះ។", "នោះជាសៀវភៅ។"]),
        ("xx", ["One.", "Two."]),
    ],
)
def test_sentences_are_found(language, sentences):
    assert split_sentences(" ".join(sentences), language) == sentences


def test_text_without_sentence_ends_is_cut_at_spaces():
    pieces = split_sentences("บ้าน " * 3000, "th")
    assert max(map(len, pieces)) <= MAX_SENTENCE_CHARACTERS and " ".join(pieces).split() == ["บ้าน"] * 3000


def test_paragraphs_keep_their_white_space():
    texts = ["  One two. Three four.\r\n\n\tfive six  seven\n", "", "42"]
    assert translate_paragraphs(texts, reverse, "en") == ["  two. One four. Three\r\n\n\tsix five  seven\n", "", "42"]


def test_sentences_that_had_no_space_between_them_get_one():
    assert translate_paragraphs(["下雨。来吗？"], lambda lines: ["Rain.", "Coming?"], "zh") == ["Rain. Coming?"]


@given(st.text('aZ .!\n\t"。語<{g1}>\xa0'))
def test_copying_a_paragraph_changes_nothing(text):
    assert translate_paragraphs([text], list, "en") == [text]


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        ("<P CLASS=x>a <a href='?x&y'>b</a>\n<!-- c -->", "<P CLASS=x>A <a href='?x&y'>B</a>\n<!-- c -->"),
        ("caf&eacute; &lt;b&gt; &amp;&nbsp;x", "CAFÉ &lt;B&gt; &amp;&nbsp;X"),
        ("a<script>a<b; c('</p>')</script><style>p{}</style>", "A<script>a<b; c('</p>')</script><style>p{}</style>"),
        ("run <code>ls <b>x</b></code> now<pre>a &gt; b</pre>", "RUN <code>ls <b>x</b></code> NOW<pre>a &gt; b</pre>"),
        ('<p translate=no>a <b translate="yes">b</b> c<p>d', '<p translate=no>a <b translate="yes">B</b> c<p>D'),
        ("<img src=a.png alt='say \"hi\"' title=b>", '<img src=a.png alt="SAY &quot;HI&quot;" title="B">'),
        ("<input type=submit value=go><input value=me>", '<input type=submit value="GO"><input value=me>'),
        ('<p lang="en">a <i lang="fr" title="t">b</i>', '<p lang="de">A <i lang="fr" title="t">b</i>'),
        ("a <b>b <i>c</b> d</i> e <a href=", "A <b>B <i>C</b> D</i> E <a href="),
    ],
)
def test_only_the_text_of_html_is_translated(markup, expected):
    assert translate_html(markup, shout, EN_DE) == expected


def test_the_translator_sees_whole_sentences_and_may_move_their_tags():
    seen = []
    markup = '<p><i>Open <a href="x">it</a> with\n  <kbd>F1</kbd></i><br><b>One. Two.</b> Three</p>'
    result = translate_html(markup, lambda lines: seen.extend(lines) or reverse(lines), EN_DE)
    assert seen == ["Open <g1>it</g1> with {g3}", "One.", "Two.", "Three"]
    assert result == '<p><i><kbd>F1</kbd> with <a href="x">it</a> Open</i><br><b>One. Two.</b> Three</p>'


def test_a_footnote_stays_with_its_sentence():
    markup = "It rains.<sup><a>1</a></sup><sup>2</sup> We stay"
    assert translate_html(markup, reverse, EN_DE) == "rains.<sup><a>1</a></sup><sup>2</sup> It stay We"


def test_crossed_tags_fall_back_to_pieces():
    assert translate_html("a b <i>c d</i> e", reverse, EN_DE) == "b a <i>d c</i> e"


def test_a_page_declares_its_new_language_and_encoding(translated):
    page = '<!DOCTYPE html><html lang=en><meta charset="iso-8859-1"><title>é <i> “a”</title>'.encode("cp1252")
    expected = '<!DOCTYPE html><html dir="rtl" lang="ar"><meta charset="utf-8"><title>É &lt;I&gt; “A”</title>'
    assert translated(page, "html", languages=("en", "ara")) == expected
    assert translated("<html><head></head>", "html") == '<html lang="de"><head><meta charset="utf-8"/></head>'
    assert translated("<!doctype html><p>a", "html") == '<!doctype html><meta charset="utf-8"/><p>A'


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        ("<a translate=no href=/x/>a</a> b", "<a translate=no href=/x/>a</a> B"),
        ("<p>a <kbd>b<p>c", "<p>A <kbd>b<p>C"),
        ("<p lang=fr>a<aside>b</aside>", "<p lang=fr>a<aside>B</aside>"),
        (
            "<table><thead translate=no><tr><th>a<tbody><tr><td>b",
            "<table><thead translate=no><tr><th>a<tbody><tr><td>B",
        ),
        ("<p><b translate=no>a<p>b</b> c", "<p><b translate=no>a<p>b</b> C"),  # the browser opens it again
        ("<td translate=no>a<td>b", "<td translate=no>a<td>B"),
        ("<noscript><p>a</p></noscript><svg><title>b</svg>c", "<noscript><p>A</p></noscript><svg><title>b</svg>C"),
        ("<?xml version='1.0'?><script src='s'/><p>a</p>", "<?xml version='1.0'?><script src='s'/><p>A</p>"),
        ("<p>&copy; 1\r\n&#50;</p>a", "<p>&copy; 1\r\n&#50;</p>A"),
        ("a <?= $b->c ?> d{% if e > 1 %}f{% end %}", "A <?= $b->c ?> D{% if e > 1 %}F{% end %}"),
        (
            '<p {% if a > b %}hidden{% end %} title="c {{ _("d") }}">e',
            '<p {% if a > b %}hidden{% end %} title="C {{ _("d") }}">E',
        ),
        (
            "<select><option> a &amp;\nb<option value=c>d",
            '<select><option value="a &amp; b"> A &amp; B<option value=c>D',
        ),
        ("<input type=submit name=do value=go>", "<input type=submit name=do value=go>"),
        (
            '<i class="material-icons">add</i> a <mat-icon>b</mat-icon>',
            '<i class="material-icons">add</i> A <mat-icon>b</mat-icon>',
        ),
        pytest.param("<p><font>a" * 600 + "<div>" * 600 + "b", "<p><font>A" * 600 + "<div>" * 600 + "B", id="deep"),
    ],
)
def test_html_is_read_as_a_browser_reads_it(markup, expected):
    assert translate_html(markup, shout, EN_DE) == expected


@pytest.mark.parametrize(
    ("markup", "lines", "expected"),
    [
        ("<a>one</a><a>two</a> | <a>three</a>", ["one", "two", "three"], "<a>one</a><a>two</a> | <a>three</a>"),
        ("<u>S</u>ave the do&shy;cu<wbr>ment", ["<g1>Save</g1> the document"], "document the <u>S</u>ave<wbr>"),
        ("un<b>do</b> it", ["<g1>undo</g1> it"], "it <b>undo</b>"),
        (
            "use C<sub>2</sub>H<sub>6</sub>O or m<sup>2</sup>",
            ["use {g1} or {g2}"],
            "m<sup>2</sup> or C<sub>2</sub>H<sub>6</sub>O use",
        ),
        ("CO<sub>2</sub>", [], "CO<sub>2</sub>"),
    ],
)
def test_the_translator_sees_whole_words_and_single_links(markup, lines, expected):
    seen = []
    assert translate_html(markup, lambda lines: seen.extend(lines) or reverse(lines), EN_DE) == expected
    assert seen == lines


def test_a_link_never_loses_its_words():
    assert (
        translate_html("a <a>b</a>", lambda lines: [line.replace("b</g1>", "</g1>b") for line in lines], EN_DE)
        == "a <a>b</a>"
    )


def browser_tree(markup):
    """By another parser of the standard than ours. Text is in upper case, with single spaces."""

    def outline(node):
        if node.name == "#text":
            return re.sub(r"\s+", " ", node.data.upper())
        children = getattr(node, "template_content", None) or node
        attributes = {name: (value or "").upper() for name, value in (getattr(node, "attrs", None) or {}).items()}
        return node.name, attributes, [outline(child) for child in children.children or ()]

    return outline(JustHTML(markup, sanitize=False).root)


ELEMENTS = "p div b i a kbd code li table tr td caption select textarea title script svg template noscript pre br h1"
TAG_SOUP = st.lists(
    st.sampled_from([" one ", " Two. ", "\r\n", " &amp; &lt;b &notit; ", "<!-- c -->", "</>", "< ", "<![CDATA[ d ]]>"])
    | st.builds(
        str.format,
        st.sampled_from(["<{}>", "</{}>", "<{} translate=no>", "<{} id=/x/>", "<{}/>", "<{} title='e &copy=1'>"]),
        st.sampled_from(ELEMENTS.split()),
    ),
    max_size=16,
).map(lambda pieces: "<!DOCTYPE html>" + "".join(pieces))


@given(TAG_SOUP)
def test_the_browsers_tree_is_unchanged_but_for_its_text(markup):
    assert translate_html(markup, list, EN_DE) == markup
    assert browser_tree(translate_html(markup, shout, EN_DE)) == browser_tree(markup)


@pytest.mark.parametrize(
    ("name", "content", "converter"),
    [
        ("a.md", b"# A", "md2po"),
        ("a.json", b"{}", "json2po"),
        ("strings", b'{\n  "a": "b"\n}', "json2po"),
        ("a.xml", b'<?xml version="1.0"?>\n<!-- c -->\n<resources>', "android2po"),
        ("film", b"\xef\xbb\xbf1\r\n00:00:01,000 --> 00:00:02,000\r\nA", "sub2po"),
        ("a.docx", b"PK\x03\x04\xff", "odf2xliff"),
        ("a.xml", b"<book/>", "po4a"),
    ],
)
def test_other_formats_are_refused_with_a_converter(tmp_path, name, content, converter):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{converter}.*--format text"):
        document_format(tmp_path / name)


def nested(pairs, standalone):
    words = st.sampled_from(["one ", "Two. ", " ", "3", "&amp;", "{g1}", "%s", standalone])
    return st.recursive(
        words,
        lambda inner: st.lists(inner | st.builds(str.format, st.sampled_from(pairs), inner), max_size=4).map("".join),
    )


def elements_in(parent):
    return Counter(element.tag for element in parent.iterdescendants())


@given(nested(["<b>{}</b>", "<a>{}</a>", "<div>{}</div>", "<code>{}</code>"], "<br/>"), st.sampled_from(TRANSLATORS))
def test_html_stays_well_formed_with_the_same_elements(markup, translate):
    before, after = (etree.fromstring(f"<p>{text}</p>") for text in (markup, translate_html(markup, translate, EN_DE)))
    assert elements_in(after) == elements_in(before)


TEMPLATE = r"""# A title
#, fuzzy
msgid ""
msgstr ""
"Project-Id-Version: PACKAGE VERSION\n"
"Content-Type: text/plain; charset=CHARSET\n"
"Plural-Forms: nplurals=INTEGER; plural=EXPRESSION;\n"

#: main.c:1
msgctxt "menu"
msgid "_Open file"
msgstr ""

msgid "kept"
msgstr "behalten"

#, c-format
msgid "\ncopy %s to %5d 100%%\n"
msgstr ""

#, python-format
msgid "move %s to %d"
msgstr ""

#, python-brace-format
msgid "hello {name} {{x}}"
msgstr ""

#, c-format
msgid "one file"
msgid_plural "%d files"
msgstr[0] ""
msgstr[1] ""

#, c-format
msgid "\033[1mbold %*d and <a href=\"%s\">this</a>"
msgstr ""

#~ msgid "old"
#~ msgstr ""
"""


def test_a_catalogue_is_filled_in(translated):
    catalogue = polib.pofile(translated(TEMPLATE, "po", reverse))
    assert [entry.msgstr for entry in catalogue[:5]] == [
        "file _Open",
        "behalten",
        "\n100%% %2$5d to %1$s copy\n",
        "move %s to %d",
        "{{x}} {name} hello",
    ]
    assert [entry.fuzzy for entry in catalogue] == [True, False, True, True, True, True, True, False]
    assert (catalogue[0].msgctxt, catalogue[0].occurrences) == ("menu", [("main.c", "1")])
    assert (catalogue.metadata["Language"], catalogue.metadata_is_fuzzy) == ("de", [])


@pytest.mark.parametrize(
    ("language", "forms"),
    [
        ("de", ["ONE FILE", "%d FILES"]),
        ("ru", ["%d FILES"] * 3),
        ("zho_Hans", ["%d FILES"]),
        ("ar", ["%d FILES", "ONE FILE", *["%d FILES"] * 4]),
    ],
)
def test_plurals_have_the_forms_of_the_target_language(translated, language, forms):
    catalogue = polib.pofile(translated(TEMPLATE, "po", languages=("en", language)))
    assert list(catalogue.find("one file").msgstr_plural.values()) == forms


@pytest.mark.parametrize("translate", TRANSLATORS)
@pytest.mark.parametrize("language", ["de", "ru", "ja"])
def test_msgfmt_accepts_the_catalogue(translated, peer, tmp_path, translate, language):
    translated(TEMPLATE, "po", translate, ("en", language))
    command = [peer("msgfmt"), "--check", "--use-fuzzy", "-o", tmp_path / "out.mo", tmp_path / "out"]
    assert subprocess.run(command, capture_output=True, text=True).stderr == ""


def test_a_message_that_would_be_broken_keeps_its_source_and_is_marked(translated, caplog):
    def elide(lines):
        return [line.upper().replace("THE", "L'").replace("L' {G1}", "L'{g1}") for line in lines]

    broken, intact = "{n, plural, other {the {x}}}", "{n, plural, other {a}}"
    catalogue = polib.pofile(translated(f'msgid "{broken}"\nmsgstr ""\n\nmsgid "{intact}"\nmsgstr ""\n', "po", elide))
    assert [entry.msgstr for entry in catalogue] == [
        "{n, plural, other {L' {x}}}",
        "{n, plural, other {A}}",
    ]  # in pieces

    def invent(lines):
        return [f"{line} {{0}}" for line in lines]

    (entry,) = polib.pofile(translated('msgid "a {b}"\nmsgstr ""\n', "po", invent))
    assert (entry.msgstr, entry.fuzzy, "left untranslated" in entry.tcomment) == ("a {b}", True, True)
    result = translated(XLIFF_1.format("<trans-unit><source>a {b}</source></trans-unit>"), "xliff", invent)
    assert targets(result) == ["a {b}"] and 'state="needs-translation"' in result
    assert caplog.text.count("keeps its source") == 2


def test_a_catalogue_in_another_language_is_refused(translated):
    with pytest.raises(InputError, match="translations into fr, but the system translates into de"):
        translated('msgid ""\nmsgstr "Language: fr\\n"\n\nmsgid "a"\nmsgstr "b"\n', "po")


NAMESPACE = "urn:oasis:names:tc:xliff:document"
XLIFF_1 = f'<xliff xmlns="{NAMESPACE}:1.2" version="1.2"><file source-language="en-US">{{}}</file></xliff>'
XLIFF_2 = f'<xliff xmlns="{NAMESPACE}:2.0" version="2.0" srcLang="en"><file>{{}}</file></xliff>'


def targets(document):
    return re.findall("<target[^>]*>(.*?)</target>", document, re.DOTALL)


def test_xliff_1_gets_targets_for_review(translated):
    units = """<trans-unit>
      <source>a <g id="1">b</g> <ph id="2">&lt;c&gt;</ph> <bpt id="3">[</bpt>d<ept id="3">]</ept></source>
      <note>note</note></trans-unit>
    <trans-unit><source>a</source><target>kept</target></trans-unit>
    <trans-unit><source>a b</source><target state="new">a b</target></trans-unit>
    <group translate="no"><trans-unit><source>a</source></trans-unit></group>
    <trans-unit><source>a b c</source>
      <seg-source><mrk mtype="seg" mid="1">a b</mrk> <mrk mtype="seg" mid="2">c</mrk></seg-source></trans-unit>"""
    result = translated(XLIFF_1.format(units), "xliff", reverse)
    assert targets(result) == [
        '<bpt id="3">[</bpt>d<ept id="3">]</ept> <ph id="2">&lt;c&gt;</ph> <g id="1">b</g> a',
        "kept",
        "b a",
        '<mrk mtype="seg" mid="1">b a</mrk> <mrk mtype="seg" mid="2">c</mrk>',
    ]
    assert result.count('state="needs-review-translation"') == 3 and 'target-language="de"' in result
    assert "</source>\n      <target" in result and "</target>\n      <note>" in result


def test_xliff_2_gets_targets_for_review(translated):
    unit = """<unit><segment><source>a <mrk id="m" translate="no">b</mrk> <pc id="1">c</pc></source></segment>
    <ignorable><source> x</source></ignorable>
    <segment><source>a <sm id="s" translate="no"/>b</source></segment>
    <segment><source>c<em startRef="s"/> d</source></segment></unit>"""
    result = translated(XLIFF_2.format(unit), "xliff")
    assert targets(result) == [
        'A <mrk id="m" translate="no">b</mrk> <pc id="1">C</pc>',
        'A <sm id="s" translate="no"/>b',
        'c<em startRef="s"/> D',
    ]
    assert result.count('state="translated" subState="smtflow:needs-review"') == 3 and 'trgLang="de"' in result


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('a <x id="START_LINK"/>b c<x id="CLOSE_LINK"/>', 'a <x id="START_LINK"/>c b<x id="CLOSE_LINK"/>'),
        ("<ph>&lt;b></ph>a b<ph>&lt;/b></ph> c", "<ph>&lt;b&gt;</ph>b a<ph>&lt;/b&gt;</ph> c"),
        ("{N, plural, =0 {a b} other {<x/> c}}", "{N, plural, =0 {b a} other {c <x/>}}"),
        ('[a <g id="1">b</g>](c)', '[<g id="1">b</g> a](c)'),
    ],
)
def test_syntax_may_reach_across_elements(translated, source, expected):
    assert targets(
        translated(XLIFF_1.format(f"<trans-unit><source>{source}</source></trans-unit>"), "xliff", reverse)
    ) == [expected]


def test_what_only_looks_translated_is_translated(translated):
    marks = '<mrk mtype="seg" mid="1">{}</mrk> <mrk mtype="seg" mid="2">{}</mrk>'.format
    units = f"""<trans-unit><source/><seg-source>{marks("a", "b")}</seg-source>
      <target>{marks("x", "")}</target></trans-unit>
    <trans-unit><source>a<ph>b</ph></source><target><ph>b</ph></target></trans-unit>
    <trans-unit><source>a</source><target>a</target></trans-unit>
    <trans-unit><source>a</source><target state="translated">a</target></trans-unit>"""
    assert targets(translated(XLIFF_1.format(units), "xliff")) == [marks("x", "B"), "A<ph>b</ph>", "A", "a"]


def test_xliff_2_keeps_the_order_of_directives_and_finds_spans_to_translate(translated):
    units = """<unit><originalData><data id="s">%s</data><data id="d">%d</data></originalData>
    <segment><source>a b <ph dataRef="s"/> c <ph dataRef="d"/></source></segment></unit>
    <unit translate="no"><segment><source>a b <mrk translate="yes">c d</mrk></source></segment></unit>"""
    assert targets(translated(XLIFF_2.format(units), "xliff", reverse)) == [
        'b a <ph dataRef="s"/> c <ph dataRef="d"/>',
        'a b <mrk translate="yes">d c</mrk>',
    ]


def test_a_file_for_another_script_is_refused(translated):
    document = XLIFF_2.format("").replace("srcLang", 'trgLang="zh-TW" srcLang')
    assert translated(document, "xliff", languages=("en", "zh-Hant"))
    with pytest.raises(InputError, match="into zh-TW"):
        translated(document, "xliff", languages=("en", "zh-Hans"))


@given(nested(["<pc>{}</pc>", "<sc id='1'/>{}<ec startRef='1'/>"], "<ph/>"), st.sampled_from(TRANSLATORS))
def test_a_target_has_the_codes_of_its_source(translated, content, translate):
    document = XLIFF_2.format(f"<unit><segment><source>x {content}</source></segment></unit>")
    source, target = etree.fromstring(translated(document, "xliff", translate).encode()).find(".//{*}segment")
    assert elements_in(target) == elements_in(source)
    assert "".join(target.itertext()).count("%s") == content.count("%s")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (XLIFF_2.format("").replace('"en"', '"fr"'), "from fr into any language, but the system translates en into de"),
        ('<!DOCTYPE xliff [<!ENTITY e "x">]>' + XLIFF_2.format("&e;"), "the entity 'e'"),
        (XLIFF_1.format("<body>"), "line 1: not well-formed"),
    ],
)
def test_xliff_that_cannot_be_translated_leaves_no_output(translated, tmp_path, document, message):
    with pytest.raises(InputError, match=message):
        translated(document, "xliff")
    assert not (tmp_path / "out").exists()


def test_labels_that_touch_keep_their_order():
    page = "<span>File</span><span>Edit</span><span>Help</span>"
    assert translate_html(page, shout, EN_DE) == "<span>FILE</span><span>EDIT</span><span>HELP</span>"
    assert translate_html(page, reverse, EN_DE) == page


@pytest.mark.parametrize("code", ["@if ($a > 1)", "@foreach (f($a) as $b)", "<#if a>", "{if $a gt b}", "{!! $a->b !!}"])
def test_template_directives_are_kept(code):
    assert translate_html(f"<p>open {code} file</p>", shout, EN_DE) == f"<p>OPEN {code} FILE</p>"


def test_a_doubled_marker_does_not_hide_the_shortcut_key(translated):
    catalogue = polib.pofile(translated('msgid "&Save && close"\nmsgstr ""\n', "po", reverse))
    assert catalogue[0].msgstr == "clo&se && Save"
