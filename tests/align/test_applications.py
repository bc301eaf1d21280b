"""The bilingual lexicon, the projection of spans, and the web page of links."""

import csv
import itertools
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from browser import page  # noqa: F401
from made_up_bitext import bitext_of
from smtflow.align.applications.lexicon import count_links
from smtflow.align.applications.projection import project_spans
from smtflow.align.applications.viewer import AlignmentPage
from smtflow.align.links import links_from_pairs
from smtflow.cli.links import app
from smtflow.core.errors import InputError

LINKS = st.sets(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=10)
SENTENCES = st.lists(st.sampled_from("abcd"), min_size=7, max_size=7)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("both").write_text('=1+1 l&apos;eau ||| a;"b water\n\nl&apos;eau l&apos;eau ||| the water\n', encoding="utf-8")
    Path("links").write_text("0-0 1-1\n\n0-0 1-1\n")
    return lambda line: app(line.split(), standalone_mode=False)


@given(st.lists(st.tuples(SENTENCES, SENTENCES, LINKS), max_size=4), st.integers(1, 2))
def test_the_lexicon_counts_links(pairs, min_count):
    bitext = bitext_of(*([" ".join(pair[side]) for pair in pairs] for side in (0, 1)))
    lexicon = count_links(bitext, links_from_pairs([links for _, _, links in pairs]), min_count)
    linked = [(source[i], target[j]) for source, target, links in pairs for i, j in links]
    sources, targets = Counter(source for source, _ in linked), Counter(target for _, target in linked)
    expected = {
        (source, target): [count, count / sources[source], count / targets[target]]
        for (source, target), count in Counter(linked).items()
        if count >= min_count
    }
    source_words, target_words = (side.vocabulary.words for side in bitext)
    assert {(source_words[s], target_words[t]): rest[:3] for s, t, *rest in zip(*lexicon, strict=True)} == expected


def test_the_lexicon_as_a_table_and_for_marian(run, capfd):
    run("lexicon both links --unescape -o lexicon.csv")
    assert Path("lexicon.csv").read_bytes().startswith(b"\xef\xbb\xbfsource,target,links,")
    assert list(csv.reader(Path("lexicon.csv").read_text("utf-8-sig").splitlines()))[1:] == [
        ["l'eau", "water", "2", "0.666667", "1.0", "3", "2"],
        ["l'eau", "the", "1", "0.333333", "1.0", "3", "1"],
        ["'=1+1", 'a;"b', "1", "1.0", "1.0", "1", "1"],
    ]
    run("lexicon both links --min-count 2")
    assert capfd.readouterr().out.splitlines()[1:] == ["l&apos;eau\twater\t2\t0.666667\t1.0\t3\t2"]
    run("lexicon both links --marian")
    assert capfd.readouterr().out == 'water l&apos;eau 0.666667\nthe l&apos;eau 0.333333\na;"b =1+1 1.000000\n'


def test_the_page_is_written_without_escapes(run):
    run("view-links both links --unescape -o page.html")
    assert '"source":["=1+1","l\'eau"]' in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize("command", ["lexicon", "view-links"])
def test_links_that_do_not_fit_the_text_are_refused(run, command):
    Path("links").write_text("0-0\n\n0-2\n")
    with pytest.raises(InputError, match="links, line 3: the link 0-2 is outside"):
        run(f"{command} both links")


@pytest.mark.parametrize(
    ("links", "expected"),
    [
        ([(0, 3), (1, 2), (2, 0)], (2, 4, "ORG")),
        ([(0, 0), (1, 3)], (0, 4, "ORG")),  # unaligned words inside are taken along
        ([(0, 0), (2, 1), (3, 2), (4, 3), (0, 4), (1, 5)], (4, 6, "ORG")),  # a stray link is not
        ([(2, 0)], None),
    ],
)
def test_a_span_is_projected(links, expected):
    assert project_spans([(0, 2, "ORG")], links) == [expected]


@given(LINKS, st.sets(st.integers(1, 6)))
def test_disjoint_spans_stay_disjoint_and_end_in_their_own_words(links, cuts):
    spans = [(*span, number) for number, span in enumerate(itertools.pairwise([0, *sorted(cuts), 7]))]
    found = list(filter(None, project_spans(spans, links)))
    covered = [word for start, end, _ in found for word in range(start, end)]
    assert len(covered) == len(set(covered)) and bool(found) == bool(links)
    for start, end, number in found:
        assert {start, end - 1} <= {j for i, j in links if spans[number][0] <= i < spans[number][1]}


def test_nested_spans_may_share_words_and_wrong_ones_are_refused():
    assert project_spans([(0, 3, "NP"), (1, 2, "N")], [(0, 0), (1, 2), (2, 1)]) == [(0, 3, "NP"), (2, 3, "N")]
    for spans, links in (([(2, 1, "X")], []), ([(0, 1)], []), ([(0, 1, "X")], ["0-0"])):
        with pytest.raises(InputError, match="is not a"):
            project_spans(spans, links)


def open_page(page, path, alignment_page):  # noqa: F811
    alignment_page.write(path)
    page.goto(path.as_uri())


def centre_of(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2


def test_the_page_draws_links_between_words_of_any_direction(page, tmp_path):  # noqa: F811
    markup = ["</script><script>window.ran=1</script>", "<img/src=x/onerror=window.ran=1>", "$title", "&amp;"]
    shown, requests = AlignmentPage("<b>title</b>"), []
    bitext = bitext_of(["the white house", " ".join(markup)], ["البيت الأبيض", "שלום"])
    shown.add(bitext, links_from_pairs([[(1, 1), (2, 0)], []]), np.array([0.3, 0.9]))
    page.on("request", lambda request: requests.append(request.url))
    open_page(page, tmp_path / "page.html", shown)
    assert page.locator(".source").nth(1).locator(".word").all_text_contents() == markup
    assert (page.inner_text("h1"), page.evaluate("window.ran"), len(requests)) == ("<b>title</b>", None, 1)

    house, bayt, abyad = (page.get_by_text(word, exact=True) for word in ("house", "البيت", "الأبيض"))
    assert centre_of(bayt) > centre_of(abyad)
    left, line = page.locator("svg").first.bounding_box()["x"], page.locator("line").nth(1)
    ends = [left + float(line.get_attribute(end)) for end in ("x1", "x2")]
    assert ends == pytest.approx([centre_of(house), centre_of(bayt)], abs=1)
    house.hover()
    assert page.locator(".word.active").all_text_contents() == ["house", "البيت"]
    page.check("#same-direction")
    assert centre_of(bayt) < centre_of(abyad)
    page.fill("#threshold", "0.5")
    page.select_option("#view", "grid")
    assert page.locator("td.link").count() == 1 and page.locator("td.link").get_attribute("title").endswith(": 0.9")
    assert page.locator("section").first.locator("tbody .unaligned").all_text_contents() == ["the", "white"]


def test_the_page_shows_an_even_sample_of_a_large_corpus(page, tmp_path):  # noqa: F811
    shown = AlignmentPage("large", max_pairs=30)
    for first, end in itertools.pairwise([0, 7, 50, 51, 100]):
        words = [f"Word{line + 1}" + " more" * 1500 * (line == 4) for line in range(first, end)]
        shown.add(bitext_of(words, words), links_from_pairs([[(0, 0), (sentence.count(" "), 0)] for sentence in words]))
    open_page(page, tmp_path / "page.html", shown)
    assert page.inner_text("#summary").startswith("25 of 100 sentence pairs, one in every 4.")
    assert page.locator("h2").all_text_contents()[:2] == [
        "Line 1 · 1 link",
        "Line 5 · 1 link · only its start is shown",
    ]
    assert page.locator("#threshold").is_hidden() and page.locator("#same-direction").is_hidden()
    page.click("#next")
    assert page.locator(".source").all_text_contents() == [f"Word{line}" for line in range(81, 100, 4)]
    page.fill("#word", "word53")
    assert page.locator("h2").all_text_contents() == ["Line 53 · 1 link"]


def test_the_page_on_a_phone_by_keyboard_and_in_print(page, tmp_path):  # noqa: F811
    sources = [f"line{line} " + " ".join(f"word{n}" for n in range(40)) for line in range(1, 51)]
    sources[44] = "the red house , l' eau 毎朝 歩く"
    shown = AlignmentPage("phone")
    shown.add(bitext_of(sources, sources), links_from_pairs([[(0, 0), (1, 2)]] * 50))
    page.set_viewport_size({"width": 360, "height": 640})
    open_page(page, tmp_path / "page.html", shown)

    def at_top():
        return page.evaluate("lineInView()")

    page.fill("#line", "33")
    page.keyboard.press("Enter")
    assert at_top() == 33
    page.select_option("#view", "grid")
    assert at_top() == 33
    for search, words in (
        ("Red house,", "red house ,"),
        ("l'eau", "l' eau"),
        ("毎朝歩く", "毎朝 歩く"),
        ("red ho", ""),
    ):
        page.fill("#word", search)
        assert page.locator("tbody .found").all_text_contents() == words.split()
    page.go_back()
    assert (at_top(), page.input_value("#view"), page.input_value("#word")) == (33, "grid", "")
    page.reload()
    assert at_top() == 33

    frame = page.locator('[data-line="33"] .frame')
    frame.focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    assert frame.locator(".word.active").all_text_contents() == ["word1", "word0"]
    frame.evaluate("frame => frame.scrollTo(9999, 9999)")
    for last_word in (frame.locator("thead .word").last, frame.locator("tbody .word").last):
        box = last_word.bounding_box()
        assert 0 <= box["x"] <= 360 - box["width"] and 0 <= box["y"] <= 640 - box["height"]

    page.emulate_media(media="print")
    assert frame.locator("table").bounding_box()["width"] <= 690
    assert frame.locator("td.link").first.evaluate("cell => getComputedStyle(cell).printColorAdjust") == "exact"
