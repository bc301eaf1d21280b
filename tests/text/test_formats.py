"""Corpora in one file: tables, JSON, localisation formats and WMT's test sets."""

import csv
import gzip
import io
import json
import os
import re
import subprocess
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import polib
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from smtflow.core.errors import InputError
from smtflow.text.formats.pairs import read_pairs, read_references, read_side
from smtflow.text.formats.plain import MAX_LINE_CHARACTERS, TARGET_SIDE, read_blocks
from smtflow.text.formats.po import parse_catalogue

PAIRS = [("das Haus", "the house"), ("das Buch", "the book")]
SWAPPED = [pair[::-1] for pair in PAIRS]


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="download"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write_file


@pytest.fixture
def read(write):
    def read_content(content, name="download", **options):
        return pairs_in(write(content, name), **options)

    return read_content


def pairs_in(*paths, **options):
    return [pair for block in read_pairs(*paths, **options) for pair in zip(block.source, block.target, strict=True)]


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def as_table(pairs, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("German", "English"), *pairs])
    return text.getvalue()


def as_po(pairs):
    catalogue = polib.POFile()
    catalogue.metadata["Language"] = "en"
    catalogue.extend(polib.POEntry(msgctxt=str(n), msgid=de, msgstr=en) for n, (de, en) in enumerate(pairs))
    return str(catalogue)


def as_xml(document, unit):
    return lambda pairs: document.format("".join(unit.format(escape(de), escape(en)) for de, en in pairs))


XLIFF_1 = '<xliff version="1.2"><file source-language="de" target-language="en-GB"><body>{}</body></file></xliff>'
XLIFF_2 = '<x:xliff xmlns:x="urn:x" version="2.0" srcLang="de" trgLang="en"><file>{}</file></x:xliff>'
WRITERS = {
    "csv": lambda pairs: as_table(pairs, ","),
    "semicolons": lambda pairs: as_table(pairs, ";"),
    "tsv": lambda pairs: as_table(pairs, "\t"),
    "xlsx": lambda pairs: workbook(text=[("de", "en"), *pairs]),
    "jsonl": lambda pairs: "".join(json.dumps({"translation": {"de": de, "en": en}}) + "\n" for de, en in pairs),
    "json": lambda pairs: json.dumps([{"id": 1, "de": de, "en": en} for de, en in pairs], indent=1),
    "po": as_po,
    "tmx": as_xml(
        "<tmx><body>{}</body></tmx>",
        '<tu><tuv xml:lang="de"><seg>{}</seg></tuv><tuv xml:lang="en"><seg>{}</seg></tuv></tu>',
    ),
    "tbx": as_xml(
        '<tbx xml:lang="de"><text><body>{}</body></text></tbx>',
        '<conceptEntry><langSec xml:lang="de"><termSec><term>{}</term></termSec></langSec>'
        '<langSec xml:lang="en"><termSec><term>{}</term></termSec></langSec></conceptEntry>',
    ),
    "xliff-1": as_xml(XLIFF_1, "<trans-unit><source>{}</source><target>{}</target></trans-unit>"),
    "xliff-2": as_xml(XLIFF_2, "<unit><segment><source>{}</source><target>{}</target></segment></unit>"),
    "wmt": as_xml(
        "<dataset>{}</dataset>",
        '<doc><src lang="de"><p><seg id="1">{}</seg></p></src><ref lang="en"><p><seg id="1">{}</seg></p></ref></doc>',
    ),
}
every_format = pytest.mark.parametrize("form", WRITERS)
sentences = st.text("ab ,;\t\n\"'<&\\é語|%", max_size=8).map(lambda text: f"{text}語")


@every_format
@given(pairs=st.lists(st.tuples(sentences, sentences), min_size=1, max_size=4))
def test_what_is_written_reads_back(read, form, pairs):
    assume(form != "tsv" or not all(mark in "".join(map("".join, pairs)) for mark in "\t\n"))  # like a quotation
    assert read(WRITERS[form](pairs)) == [tuple(" ".join(side.split()) for side in pair) for pair in pairs]


@every_format
def test_languages_pick_the_sides_in_any_spelling(read, form):
    content = WRITERS[form](PAIRS)
    assert read(gzip.compress(content if form == "xlsx" else content.encode()), languages=("deu_Latn", "eng")) == PAIRS
    assert read(content, languages=("English", "de-AT")) == SWAPPED
    with pytest.raises(InputError, match=r"(?i)fr and it.*\ben"):
        read(content, languages=("fr", "it"))


@every_format
def test_a_file_without_pairs_is_an_error(read, form):
    with pytest.raises(InputError):
        read(WRITERS[form]([]), lenient=True)


@every_format
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused_in_a_message(read, form, data):
    content = WRITERS[form](PAIRS)
    content = content if form == "xlsx" else content.encode()
    start = data.draw(st.integers(0, 9999)) % len(content)
    end = data.draw(st.sampled_from([start, start + 1, start + 9, len(content)]))
    inserted = data.draw(st.sampled_from([b"", b'"', b"\n", b"\t", b"<", b"\\", b"\xff", b"[", b"\r", b"#"]))
    try:
        pairs = read(content[:start] + inserted + content[end:])
    except InputError as error:
        assert "download" in str(error)
    else:
        assert any(map(all, pairs)) and not any("\n" in side for pair in pairs for side in pair)


@pytest.mark.parametrize("name", ["download", "table.csv"])
@pytest.mark.parametrize(
    "content",
    [
        "ID\tGerman\tEnglish\n1\tdas Haus\tthe house\n2\tdas Buch\tthe book\n",
        "id,de,en,comment\nmenu,das Haus,the house,good\nfile,das Buch,the book,\n",
        "1\tdas Haus\tthe house\n2\tdas Buch\tthe book\n",
        "das Haus;the house\ndas Buch;the book\n",
        "Nr.;Frage;Antwort\n1;das Haus;the house\n2;das Buch;the book\n",
        "\ufeffsep=;\r\nDeutsch;Englisch;\r\ndas Haus;the house;\r\n;;\r\ndas Buch;the book;\r\n",
        "Our terms\n\nExported on,1 May\ntext_de, Text (English)\ndas Haus, the house\ndas Buch, the book\n",
        "Our terms\nGerman\tEnglish\ndas Haus\tthe house\ndas Buch\tthe book\n",
        "Target,Source,Author\nthe house,das Haus,me\nthe book,das Buch,you\n",
        "```csv\nde,en\ndas Haus,the house\ndas Buch,the book\n```\n",
        '"das\nHaus"\tthe house\ndas Buch\tthe book\n',
        '"das Haus"\t"the house"\n"das Buch"\t"the book"\n',
        "target\tsource\nthe house\tdas Haus\nthe book\tdas Buch\n",
        "Terms\t2024\nGerman\tEnglish\ndas Haus\tthe house\ndas Buch\tthe book\n",
        "Client,Acme\n\nOriginal,English\ndas Haus,the house\ndas Buch,the book\n",
        "\ufeffde,en\ndas Haus,the house\n\ufeffEN,DE\nthe book,das Buch\n",
        "0\tdas Haus ||| the house\n1\tdas Buch ||| the book\n",
        '{"das Haus": "the house", "das Buch": "the book"}',
        '{\n "das Haus": ["the house"],\n "das Buch": "the book"\n}',
        '{"de": ["das Haus", "das Buch"], "en": ["the house", "the book"]}',
        '{"n": 2, "data": [{"de": "das Haus", "en": "the house"}, {"de": "das Buch", "en": "the book"}]}',
        '{"a.b": {"de": "das Haus", "en": "the house"}, "c": {"de": "das Buch", "en": "the book"}}',
        '{\n"de": "das Haus",\n"en": "the house"\n}\n{\n"de": "das Buch",\n"en": "the book"\n}\n',
        '["das Haus", "the house"]\n["das Buch", "the book"]\n',
        '{"src": "das Haus", "tgt": "the house", "score": 1}\n\n{"tgt": "the book", "src": "das Buch"}\n',
    ],
)
def test_columns_are_found(read, content, name):
    assert read(content, name) == read(content, name, languages=("de", "en")) == PAIRS


@pytest.mark.parametrize(
    "content",
    [
        "der\tthe\nDeutsch\tGerman\n",
        "English\tEnglisch\nit\tes\n",
        '"Ja"\t"Yes"\nsagte er\the said\n',
        '"Komm\t"Come\nher"\there"\n',
        '"Ja", sagte er\t""Yes"", he said\n\t\n',
        "<html> ist ein Tag\t<html> is a tag\n",
        "# eins\t# one\n",
        "Sprache\tLanguage\nDeutsch\tEnglish\n",
        '["a"] ist eine Liste\t["a"] is a list\n',
    ],
)
def test_two_plain_columns_are_read_as_they_stand(read, content):
    assert read(content, "plain.tsv") == [tuple(line.split("\t")) for line in content.splitlines()]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    ("rows", "line"),
    [
        (["Open Öffnen", "Language Sprache", "English Deutsch", "Close Schließen"], 3),
        (["source Quelle", "house Haus"], 1),
        (["key Schlüssel", "house Haus"], 1),
        (["1 source Quelle", "2 house Haus"], 1),
        (["intro Open Öffnen", "menu.save Save Speichern"], 1),
    ],
)
def test_a_row_that_could_be_headings_is_kept_and_named(read, caplog, rows, line, separator):
    content = "".join(row.replace(" ", separator) + "\n" for row in rows)
    assert read(content, "t.tsv" if separator == "\t" else "t.csv") == [tuple(row.split()[-2:]) for row in rows]
    assert re.search(f"line {line}: .* could be headings", caplog.text)


def test_every_skipped_row_is_reported(read, caplog):
    assert read("Our terms\nde,en,note\ndas Haus,the house,\n,,ask\nde,en,note\ndas Buch,the book,\n") == PAIRS
    assert re.findall(r"skipped line (\d)", caplog.text) == ["1", "5", "4"]


def test_a_quotation_may_run_over_rows(read, caplog):
    rows = [('"Ich bin müde.', "“I am tired."), ('Gute Nacht."', "Good night.”")]
    assert read("de\ten\n" + "".join(f"{de}\t{en}\n" for de, en in rows)) == rows
    assert len(read("de;en\n" + "".join(f"{de};{en}\n" for de, en in rows))) == 1  # as CSV's standard has it
    assert "line 2: a quoted cell takes in further lines" in caplog.text


def archive(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in files.items():
            zipped.writestr(name, content)
    return data.getvalue()


def test_a_zip_archive_holds_two_sides_or_one_file(read):
    files = {
        "B.de-en.en": "the house\nthe book\n",
        "B.de-en.de": "das Haus\ndas Buch\n",
        "B.de-en.xml": "",
        "README": "",
    }
    assert read(archive(files)) == read(archive({"LICENSE": "", "a/t.csv": as_table(PAIRS, ",")})) == PAIRS
    assert read(gzip.compress(archive(files)), languages=("eng", "German")) == SWAPPED
    with pytest.raises(InputError, match=r"cannot tell the two sides among its files .*dev.de"):
        read(archive(files | {"dev.de": "", "dev.en": ""}), languages=("de", "en"))
    with pytest.raises(InputError, match="not a whole zip archive"):
        read(archive(files)[:-30])


def test_numbers_before_the_lines_are_dropped(write, caplog):
    source = write("0\tdas Haus\r1\tdas Buch\r2\r", "s")
    assert pairs_in(source, write("     1\tthe house\n     2\tthe book\n     3\t\n", "t")) == [*PAIRS, ("", "")]
    assert f"{source}: each line starts with its number" in caplog.text
    for text in ("1\n2\n3\n", "1984\ta book\n2001\ta film\n", "1\tone\n2\ttwo\nthree\n"):
        assert read_references(write(text)) == [text.splitlines()]


def test_verses_that_one_side_joins_are_left_out(write, caplog):
    pairs = pairs_in(write("a\nb\nc\nd\ne\n", "s"), write("A\nB C D\n<range>\n<range>\nE\n", "t"))
    assert pairs == list(zip("abcde", ["A", "", "", "", "E"], strict=True))
    assert "t, line 2: 3 lines are left out" in caplog.text


def test_control_characters_in_xml_are_spaces(read, caplog):
    assert (
        read("\n" + tmx({"de": "das\vHaus", "en": "the&#x1F;house"}, {"de": "das&#11;Buch", "en": "the&#32;book"}))
        == PAIRS
    )
    assert "line 2: 3 control character" in caplog.text


ODD_PO = r"""#no space
msgid "" msgstr "Content-Type: text/plain; charset=UTF-8\n" "Plural-Forms: nplurals=2; plural=n!=1;\n"
#,c-format fuzzy
msgid "a %s" msgstr "b %s"
#:main.c:3
#| msgid "old"
#| "er"
  msgctxt"x"msgid
"one" "\x41\101" msgstr "k\305" "\257\
\"" # why
#~ msgid "gone" msgstr "weg"
msgid "file" msgid_plural "files" msgstr [0] "Datei" msgstr[ 1 ] "Dateien"
"""


def test_po_is_read_by_tokens_and_not_by_lines(read):
    assert read(ODD_PO) == [("oneAA", 'ků"'), ("file", "Datei"), ("files", "Dateien")]


def test_po_is_written_back_as_gettext_understands_it(write, peer):
    def canonical(path):
        return subprocess.check_output([peer("msgcat"), path], text=True)

    path = write(ODD_PO.replace("#~", '#~ msgctxt "y"'))
    assert canonical(write(str(parse_catalogue(read_blocks(path), path)), "copy")) == canonical(path)


def test_excel_quotes_are_undone_without_headings(read):
    assert read('"er sagt ""ja"""\t"he says ""yes"""\n') == [('er sagt "ja"', 'he says "yes"')]


THREE = "ID,German,French,English\n1,das Haus,la maison,the house\n2,das Buch,le livre,the book\n"


@pytest.mark.parametrize("columns", [("german", "English"), ("B", "d"), ("2", "4"), ("de", "en"), ("German", "D")])
def test_columns_can_be_named(read, columns):
    assert read(THREE, columns=columns) == PAIRS


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (THREE, {}, "--columns from B 'German', C 'French', D 'English'"),
        (THREE, {"columns": ("German", "Dutch")}, "no column is called 'Dutch'.*C 'French'"),
        (THREE, {"languages": ("de", "nl")}, "de and nl"),
        ("en,pt-PT,pt-BR\ntrain,comboio,trem\n", {"languages": ("en", "pt")}, "B 'pt-PT', C 'pt-BR'"),
        ("eins\tone\tun\nzwei\ttwo\tdeux\n", {}, "A 'eins', B 'one', C 'un'"),
        ("de,en\nja,yes\nnein, danke,no thanks\n", {}, "line 3: has 3 cells where the table has 2"),
        ('de,en\n"ja,yes\nnein,no\n', {}, "line 2: a quoted cell does not end"),
        ("Hello, world\nYes, please\n", {}, "line 1: .*second file"),
        ("a ||| \n ||| b\n", {}, "no sentence pair"),
        ("", {}, "no sentence pair"),
        ('{"de": "a", "en": "b"}\n{"de": "a",\n', {}, "line 2: not valid JSON"),
        ('{"menu.open": "Open", "menu.save": "Save"}', {}, "holds one side"),
        ('msgid "a"\n\nmsgid "b"\nmsgstr "c"\n', {}, "line 1: not valid PO"),
        ('{"de": "a\\ud800", "en": "b"}\n', {}, "U\\+D800"),
        ('msgid "a"\nmsgstr "cut of', {}, "line 2: not valid PO"),
        (b"\xd0\xcf\x11\xe0\0\0", {}, "save it as xlsx"),
    ],
)
def test_doubt_and_damage_are_errors_that_say_what_to_do(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_id_is_indonesian_when_it_holds_text(read):
    assert read("no,id,en\n1,rumah,house\n") == read("no,id,en\n1,rumah,house\n", languages=("id", "en"))
    assert read("no,id,en\n1,rumah,house\n") == [("rumah", "house")]


def test_sheets_with_headings_are_joined_and_notes_are_not(read, caplog):
    first = [["Title"], [], [None, "de", "en"], [None, *PAIRS[0]], [None, 7, "#N/A"]]
    content = workbook(notes=[["made by", "us"]], one=first, two=[["de", "en"], ["das_x000D_\nBuch", "the book"]])
    assert read(content) == [PAIRS[0], ("7", ""), PAIRS[1]]
    assert "'notes'" in caplog.text
    with pytest.raises(InputError, match="the sheets 'a', 'b' hold different tables"):
        read(workbook(a=PAIRS, b=SWAPPED))


def with_part(name, content):
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(a=PAIRS))) as old, zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            new.writestr(part, content if part == name else old.read(part))
    return data.getvalue()


SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: with_part(SHEET, " " * 21_000_000), "unpacks to 21,"),
        (lambda: with_part(SHEET, '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'), "the entity 'e'"),
        (lambda: with_part(SHEET, "<a>" * 101), "100 levels"),
        (lambda: '<!DOCTYPE xliff [<!ENTITY e SYSTEM "other.txt">]><xliff>&e;</xliff>', "the entity 'e'"),
        (lambda: "<tmx>" + "<hi>" * 100, "100 levels"),
        (lambda: '{"a":' * 30 + "1" + "}" * 30, "20 levels"),
        (lambda: '{"a":' * 100_000, "20 levels"),
        (lambda: "de,en" + "," * 1000 + "\na,b\n", "1,000 columns"),
        (lambda: 'de,en\n"' + "a\n" * MAX_LINE_CHARACTERS, "line 2: a cell is over the limit"),
        (lambda: WRITERS["tmx"]([("a" * (MAX_LINE_CHARACTERS + 1), "b")]), "segment 1 is over the limit"),
    ],
)
def test_limits(read, make, message):
    with pytest.raises(InputError, match=message):
        read(make())


def tmx(*units, source="*all*"):
    def unit(texts):
        return "".join(f'<tuv xml:lang="{code}"><seg>{text}</seg></tuv>' for code, text in texts.items())

    return (
        f'<tmx><header srclang="{source}"/><body>{"".join(f"<tu>{unit(texts)}</tu>" for texts in units)}</body></tmx>'
    )


def test_tmx_keeps_variables_and_drops_formatting(read):
    english = "one<ph>&lt;br/></ph>two <bpt>&lt;b></bpt>b<ept>&lt;/b></ept>old <ph>{0}</ph>"
    assert read(tmx({"en": english, "de": "x"})) == [("one two bold {0}", "x")]


def test_tmx_with_several_languages(read):
    content = tmx({"en": "train", "pt-BR": "trem"}, {"en": "bus", "pt-PT": "autocarro", "pt-BR": "ônibus"})
    assert read(content, languages=("pt", "pt-BR")) == [("", "trem"), ("autocarro", "ônibus")]
    assert read(content, languages=("en", "pt-PT")) == [("train", ""), ("bus", "autocarro")]
    for languages in (None, ("en", "pt")):
        with pytest.raises(InputError, match="holds en, pt-BR, pt-PT; name the"):
            read(content, languages=languages)
    with pytest.raises(InputError, match="holds en, de, fr"):
        read(tmx({"en": "a", "de": "b"}, {"en": "a", "fr": "c"}))


def test_a_tmx_unit_may_name_its_source(read):
    assert read(tmx({"de": "Haus", "en": "house"}).replace("<tu>", '<tu srclang="en">')) == [("house", "Haus")]


def test_a_declared_encoding_is_used(read):
    content = '<?xml version="1.0" encoding="ISO-8859-2"?>' + tmx({"cs": "kůň", "en": "horse"})
    assert read(content.encode("iso8859-2")) == read(content) == [("kůň", "horse")]
    content = 'msgid ""\nmsgstr ""\n"Content-Type: text/plain; charset=KOI8-R\\n"\n\nmsgid "house"\nmsgstr "дом"\n'
    assert read(content.encode("koi8-r")) == [("house", "дом")]


def test_tbx_gives_each_allowed_synonym(read):
    content = """<martif><termEntry><langSet xml:lang="en"><tig><term>car</term></tig></langSet><langSet xml:lang="de">
    <ntig><termGrp><term>Auto</term></termGrp></ntig><tig><term>Wagen</term></tig>
    <tig><term>Karre</term><termNote type="administrativeStatus">deprecatedTerm-admn-sts</termNote></tig>
    </langSet></termEntry></martif>"""
    assert read(content) == [("car", "Auto"), ("car", "Wagen")]


def test_po_gives_finished_messages_only(read):
    content = r"""msgid ""
msgstr "Language: cs\nPlural-Forms: nplurals=3; plural=n==1 ? 0 : n>=2 && n<=4 ? 1 : 2;\n"

#, fuzzy
msgid "guess"
msgstr "odhad"

msgid "open"
msgstr ""

#~ msgid "old"
#~ msgstr "starý"

msgid "%d file"
msgid_plural "%d files"
msgstr[0] "%d soubor"
msgstr[1] "%d soubory"
msgstr[2] "%d souborů"

msgid"horse\n"
msgstr "k\305\257ň\n"
# the end
"""
    assert read(content) == [("%d file", "%d soubor"), ("%d files", "%d souborů"), ("horse", "kůň")]


def test_xliff_gives_finished_segments_only(read):
    units = """<trans-unit><source>x</source><alt-trans><target>y</target></alt-trans></trans-unit>
    <trans-unit><source>x</source><target state="needs-review-translation">y</target></trans-unit>
    <group translate="no"><trans-unit><source>x</source><target>x</target></trans-unit></group>
    <trans-unit><source>Ja. Nein.</source>
    <seg-source><mrk mtype="seg" mid="1">Ja.</mrk> <mrk mtype="seg" mid="2">Nein.</mrk></seg-source>
    <target><mrk mtype="seg" mid="2">No.</mrk> <mrk mtype="seg" mid="1"><g id="1">Yes</g>.</mrk></target>
    </trans-unit>"""
    assert read(XLIFF_1.format(units)) == [("Ja.", "Yes."), ("Nein.", "No.")]
    unit = """<unit><originalData><data id="d">%s</data></originalData>
    <segment><source>Hallo <ph dataRef="d"/></source><target><pc>Hi</pc> <ph dataRef="d"/></target></segment>
    <segment state="initial"><source>x</source><target>x</target></segment></unit>"""
    assert read(XLIFF_2.format(unit)) == [("Hallo %s", "Hi %s")]


def test_sgml_has_a_file_for_each_side(write):
    source = write(
        '<srcset>\n<DOC docid="a">\n<seg id=1> F&E &amp; <b> </seg>\n<seg id=2>zwei\nZeilen</seg></DOC>', "s"
    )
    documents = (f'<doc sysid="{n}" docid="a"><p><seg>R&D {n}</seg><seg>two {n}</seg></p></doc>' for n in "AB")
    target = write(f"<refset>{''.join(documents)}</refset>", "t")
    assert pairs_in(source, target) == [("F&E & <b>", "R&D A"), ("zwei Zeilen", "two A")]
    assert read_references(target) == [["R&D A", "two A"], ["R&D B", "two B"]]
    with pytest.raises(InputError, match="only one side"):
        pairs_in(source)
    with pytest.raises(InputError, match="cut off"):
        read_references(write("<refset><doc><seg>a</seg>\n"))


def test_wmt_xml_has_both_sides(write):
    def side(element, text):
        return f'<{element}><p><seg id="1">{text}</seg></p></{element.split()[0]}>'

    references = side('ref lang="en" translator="B"', "b") + side('ref lang="en" translator="A"', "a")
    source = side('src lang="de"', "q")
    path = write(
        f'<dataset><doc>{source}{references}{side("hyp", "h")}</doc><doc testsuite="t">{source}</doc></dataset>'
    )
    assert pairs_in(path) == pairs_in(path, path) == [("q", "a")]
    assert read_references(path) == [["a"], ["b"]]
    assert read_references(path, are_outputs=True) == [["h"]]
    with pytest.raises(InputError, match="outputs of x, y"):
        outputs = "".join(side(f'hyp system="{name}"', "h") for name in "xy")
        read_references(write(f"<dataset><doc>{source}{outputs}</doc></dataset>"), are_outputs=True)
    with pytest.raises(InputError, match="no reference translations"):
        list(read_side(write(f"<dataset><doc>{source}</doc></dataset>"), side=TARGET_SIDE))


def test_one_side_may_end_in_more_blank_lines(write):
    assert pairs_in(write("a\n\n", "s"), write("b\n\n \n\n", "t")) == [("a", "b"), ("", "")]


@pytest.mark.parametrize("line", ["ein Haus ||| a house\n", "ein Haus\ta house\n"])
def test_a_plain_line_in_a_pipe_is_read_before_the_next_arrives(line):
    reading_end, writing_end = os.pipe()
    os.write(writing_end, line.encode())
    assert next(read_pairs(f"/dev/fd/{reading_end}")).target == ["a house"]
    os.close(writing_end)
    os.close(reading_end)
