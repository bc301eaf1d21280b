"""Links, gold links and symmetrization."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from made_up_bitext import bitext_of, listed
from smtflow.align.io.gold import read_gold
from smtflow.align.links import links_from_pairs, read_links, write_links
from smtflow.align.symmetrize import symmetrize
from smtflow.core.errors import InputError

PAIRS = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=8)
METHODS = ["intersect", "union", "grow", "grow-diag", "grow-diag-final", "grow-diag-final-and"]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("links") / "some.links"

    def holding(text):
        path.write_text(text, encoding="utf-8")
        return path

    return holding


@given(st.lists(st.lists(st.tuples(st.integers(0, 500_000), st.integers(0, 500_000)), max_size=5), max_size=5))
def test_links_read_back_sorted_and_distinct(file, sentences):
    write_links(path := file(""), links_from_pairs(sentences))
    assert listed(read_links(path)) == [sorted(set(pairs)) for pairs in sentences]


@given(st.text("0123-? \n", max_size=12))
def test_any_text_is_read_rightly_or_refused(file, text):
    try:
        expected = [
            sorted({(int(left), int(right)) for left, right in (token.split("-") for token in line.split())})
            for line in text.splitlines()
        ]
    except ValueError:
        with pytest.raises(InputError, match=r"line \d+: .* is not a link"):
            read_links(file(text))
    else:
        assert listed(read_links(file(text))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [("0-0\n1-2\n", "line 2: the link 1-2 is outside"), ("0-0\n", "has 1 lines but the text has 2")],
)
def test_links_must_fit_their_text(file, text, message):
    with pytest.raises(InputError, match=message):
        read_links(file(text), bitext_of(["a", "a b"], ["c", "c d"]))


@pytest.mark.parametrize(
    "text",
    [
        "0\t0-0 1-2\n1\n2\t1-0\n",
        "the score\t1-0\t0-0 1-2\nno\tlinks\t\na\tb\t1-0\n",
        "0-0 1-2\tthe house\n\tnothing\n1-0\ta book\n",
        "a ||| b ||| 0-0 1-2\nc ||| d |||\ne ||| f ||| 1-0\n",
        "0-0:0.93 1-2:1e-05\n\n1-0:1\n",
        "7\t0-0-0.93 1-2-1.00\n8\t\n9\t1-0-.5\n",
        "0-0\t1-2\n\n1-0\n",
    ],
)
def test_numbers_sentences_and_scores_beside_links_are_passed_over(file, text, caplog):
    assert listed(read_links(file(text))) == listed(read_gold(file(text)).sure) == [[(0, 0), (1, 2)], [], [(1, 0)]]
    assert not caplog.text


def test_a_gap_in_numbered_gold_links_is_reported(file, caplog):
    read_gold(file("1\t0-0\n2\t0-0\n4\t0-0\n"))
    assert "line 3: the numbers of the lines have a gap" in caplog.text


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0-1 2?0\n\n1-1\n", {}),
        ("0-1 2p0\n\n1-1\n", {}),
        ("0-1-S 2-0-P\n\n1-1\n", {}),
        ("2-1 1?3\n\n2-2\n", {"one_based": True, "swapped": True}),
        ("1 0 1 S\n1 2 0 P\n\n3 1 1\n", {}),
        ("0003 2 2 S 0.9\n0001 1 2 S\n0001 3 1 P\n0002 0 1 S\n", {"one_based": True}),
    ],
)
def test_every_form_of_gold_links(file, text, options):
    gold = read_gold(file(text), **options)
    assert listed(gold.sure) == [[(0, 1)], [], [(1, 1)]]
    assert listed(gold.possible) == [[(0, 1), (2, 0)], [], [(1, 1)]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1-1\n2-2\n", {}, "line 1: the link 1-1 is outside .* count from 1"),
        ("0-0\n0-0\n0-0\n", {}, "links for 3 pairs but the text has 2"),
        ("1-1\n0-1\n", {"one_based": True}, "line 2: has position 0"),
        ("0-0\n0:1\n", {}, "line 2: '0:1' is not a link"),
        ("1 0 0 S\n2 0 S\n", {}, "line 2: not a link"),
        ("0 0 0 S\n", {}, "numbered from 1"),
        ("0-999999999\n", {}, "past the limit"),
        ("\n\n", {}, "holds no links"),
    ],
)
def test_wrong_gold_links(file, text, options, message):
    with pytest.raises(InputError, match=message):
        read_gold(file(text), bitext_of(["a", "a b"], ["c", "c d"]), **options)


def plainly_symmetrized(forward, reverse, method):
    """Koehn's pseudo-code, with points as (target, source)."""
    forward, reverse = ({(target, source) for source, target in links} for links in (forward, reverse))
    chosen, union = forward & reverse, forward | reverse
    steps = [(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)]
    steps = steps if "diag" in method else steps[:4] if method == "grow" else []

    def uncovered(point):
        return sum(all(point[side] != other[side] for other in chosen) for side in (0, 1))

    for _ in union:
        for point in sorted(union):
            for near in [(point[0] + down, point[1] + across) for down, across in steps if point in chosen]:
                if near in union and uncovered(near):
                    chosen.add(near)
    for point in [*sorted(reverse), *sorted(forward)]:
        if method == "union" or ("final" in method and uncovered(point) > method.endswith("and")):
            chosen.add(point)
    return sorted((source, target) for target, source in chosen)


@given(st.lists(st.tuples(PAIRS, PAIRS, PAIRS), max_size=3), st.sampled_from(METHODS))
def test_symmetrization_follows_the_pseudo_code(sentences, method):
    pairs = [(both + forward, both + reverse) for both, forward, reverse in sentences]
    forward, reverse = (links_from_pairs([pair[side] for pair in pairs]) for side in (0, 1))
    assert listed(symmetrize(forward, reverse, method)) == [plainly_symmetrized(*pair, method) for pair in pairs]


def plainly_refined(forward, reverse):
    def beside(links, j, i):
        return bool({(j - 1, i), (j + 1, i)} & links), bool({(j, i - 1), (j, i + 1)} & links)

    chosen, before = forward & reverse, None
    while chosen != before:
        before = set(chosen)
        for j, i in sorted((forward | reverse) - chosen, key=lambda link: link[::-1]):
            is_free = all(j != source and i != target for source, target in chosen)
            grown = chosen | {(j, i)}
            if is_free or (any(beside(chosen, j, i)) and not any(all(beside(grown, *link)) for link in grown)):
                chosen = grown
    return sorted(chosen)


@given(*[st.dictionaries(st.integers(0, 4), st.integers(0, 4), min_size=3)] * 2)
@example({0: 0, 1: 0}, {0: 0, 1: 0})
def test_the_refined_method_follows_its_definition(target_of, source_of):
    forward, reverse = set(target_of.items()), {(j, i) for i, j in source_of.items()}
    links = symmetrize(links_from_pairs([sorted(forward)]), links_from_pairs([sorted(reverse)]), "refined")
    assert links.pairs_of(0) == plainly_refined(forward, reverse)


@pytest.mark.parametrize("method", METHODS)
def test_symmetrization_equals_symal(peer_outputs, method):
    folder = peer_outputs / "symmetrize"
    forward, reverse, expected = (read_links(folder / f"{name}.links") for name in ("forward", "reverse", method))
    assert listed(symmetrize(forward, reverse, method)) == listed(expected)
