import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core.errors import InputError
from smtflow.text.formats.conllu import parse_conllu
from smtflow.text.reserved import escape
from smtflow.text.trees.tree import MAX_DEPTH, as_leaf, binarized, bracketed, parse_penn, with_words, words_of
from smtflow.text.trees.treebank import Treebank, checked_trees, phrase_tree, read_parses

HE_LEFT = "(ROOT (S (NP (PRP he)) (VP (VBD left))))"

words = st.sampled_from(["a", "b", "(", ":-)", "&amp;", "né", "猫"]).map(lambda word: [as_leaf(word)])
subtrees = st.recursive(
    words,
    lambda children: st.tuples(
        st.sampled_from(["(S", "(NP", "(-LRB-"]), st.lists(children, min_size=1, max_size=4)
    ).map(lambda node: [node[0], *(symbol for child in node[1] for symbol in child), ")"]),
    max_leaves=12,
)
trees = subtrees.map(lambda tree: ["(ROOT", *tree, ")"])


def parsed(text):
    return [tree for tree, _ in parse_penn(text.split("\n"), blank_is_tree=False)]


def conllu(*rows):
    return [f"{number}\t{form}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_" for number, form, tag, head, relation in rows]


@pytest.fixture
def checked(tmp_path):
    def check(tree_text, sentence_text):
        (tmp_path / "trees").write_text(tree_text)
        (tmp_path / "text").write_text(sentence_text)
        return [bracketed(tree) for tree in checked_trees(tmp_path / "trees", tmp_path / "text")]

    return check


@pytest.mark.parametrize(
    "text",
    [
        HE_LEFT,
        "(S (NP (PRP he)) (VP (VBD left)))",
        "( (S (NP (PRP he)) (VP (VBD left))) )",
        "((S(NP(PRP he))(VP(VBD left))))",
        "( (TOP (S (NP (PRP he)) (VP (VBD left)))))",
        "(ROOT\n  (S\n    (NP (PRP he))\n\n    (VP (VBD left))))\n",
        "( S ( NP ( PRP he ) ) ( VP ( VBD left ) ) )",
        "(S (NP-SBJ-1 (PRP he)) (VP=2 (VBD left) (NP (-NONE- *T*-1))))",
    ],
)
def test_parsers_dialects_give_one_tree(text):
    assert [bracketed(tree) for tree in parsed(text)] == [HE_LEFT]


@given(trees)
def test_written_trees_read_back(tree):
    assert parsed(bracketed(tree)) == [tree]


@given(st.text("() a-\n", max_size=30))
def test_any_text_gives_sound_trees_or_an_input_error(text):
    try:
        found = parsed(text)
    except InputError as error:
        assert str(error).startswith("line ")
    else:
        leaves = Treebank.from_trees(found).leaves()
        assert [leaves.words_of(row) for row in range(len(found))] == [words_of(tree) for tree in found]


@pytest.mark.parametrize("failure", ["(())", "()", "(ROOT)", "", "SENTENCE_SKIPPED_OR_UNPARSABLE"])
def test_a_failed_parse_becomes_a_flat_tree(checked, failure):
    assert checked(f"{failure}\n{HE_LEFT}\n", "a (\nHe left\n") == ["(ROOT (X a) (X -LRB-))", HE_LEFT]


def test_blank_lines_may_separate_trees(checked):
    assert checked(f"{HE_LEFT}\n\n{HE_LEFT}\n\n", "he left\nhe left\n") == [HE_LEFT, HE_LEFT]


def test_a_parse_may_leave_out_the_sentences_tags(checked):
    assert checked(HE_LEFT, 'He <a href="x">left</a>\n') == [HE_LEFT]


def test_the_leaves_are_the_tokenization(tmp_path):
    (tmp_path / "trees").write_text("(S (`` ``) (V Do) (R n't) ('' '') (-LRB- -LRB-) (C 1\\/2) (-RRB- -RSB-))\n\n")
    (tmp_path / "text").write_text("“Don’t” (1/2]\n\n")
    trees = checked_trees(tmp_path / "trees", tmp_path / "text")
    prepared = [with_words(tree, lambda word: escape(word.lower())) for tree in trees]
    assert [" ".join(words_of(tree)) for tree in prepared] == ["`` do n&apos;t &apos;&apos; ( 1/2 &#93;", ""]
    (tmp_path / "prepared").write_text("".join(f"{bracketed(tree)}\n" for tree in prepared))
    assert [parse.tree for parse in read_parses(tmp_path / "prepared")] == prepared


@pytest.mark.parametrize(
    ("tree_text", "message"),
    [
        (f"{HE_LEFT}\n(S\n (N she) (V left))\n", r"trees, line 2: the leaves 'she left' don't match .*text, line 2"),
        (f"{HE_LEFT}\n", "has 1 trees, but .*text has 2 lines"),
        (f"{HE_LEFT}\n" * 3, "has 3 trees, but .*text has 2 lines"),
        (f"{HE_LEFT}\n{HE_LEFT[:-1]}\n", "line 2: the tree that starts here is never closed"),
        (f"{HE_LEFT})\n{HE_LEFT}\n", r"line 1: '\)' stands outside any tree"),
        ("he left\nhe left\n", "line 1: 'he' stands outside any tree"),
        ("(S " * 100_000, "line 1: a tree deeper than the limit of 1,000"),
        ("(S\n" + "(N a)\n" * 100_000, "line 1: a tree past the limit"),
    ],
    ids=range(8),
)
def test_wrong_trees_are_refused_with_their_line(checked, tree_text, message):
    with pytest.raises(InputError, match=message):
        checked(tree_text, "he left\nhe left\n")


def test_the_deepest_tree_goes_through_every_step():
    (tree,) = parsed("(S a b " * MAX_DEPTH + ")" * MAX_DEPTH)
    assert parsed(bracketed(tree)) == [tree]
    assert Treebank.from_trees([binarized(tree, "right")]).leaves().words_of(0) == ["a", "b"] * MAX_DEPTH


def test_binarization_in_each_direction():
    (tree,) = parsed("(A (B a b c) d e)")
    assert bracketed(binarized(tree, "left")) == "(ROOT (A (@A (B (@B a b) c) d) e))"
    assert bracketed(binarized(tree, "right")) == "(ROOT (A (B a (@B b c)) (@A d e)))"


@given(trees, st.sampled_from(["left", "right"]))
def test_binarized_arrays_have_the_same_words_and_two_children_at_most(tree, direction):
    treebank = Treebank.from_trees([[], binarized(tree, direction)]).select(np.array([1]))
    assert treebank.leaves().words_of(0) == words_of(tree)
    sizes = treebank.trees.sizes
    for node in np.flatnonzero(sizes > 1):
        second = node + 1 + sizes[node + 1]
        assert second == node + sizes[node] or second + sizes[second] == node + sizes[node]


def test_conllu_with_a_multi_word_token_and_an_empty_node(checked):
    rows = conllu(
        (1, "Viene", "VERB", 0, "root"),
        ("2-3", "del", "_", "_", "_"),
        (2, "de", "ADP", 4, "case"),
        (3, "el", "DET", 4, "det"),
        ("3.1", "gap", "X", "_", "_"),
        (4, "Hà Nội", "PROPN", 1, "obl:from"),
    )
    expected = "(ROOT (root (VERB Viene) (obl (case (ADP de)) (det (DET el)) (PROPN Hà Nội))))"
    assert checked("\n".join(["# text = …", *rows]), "Viene del Hà Nội\n") == [expected]


def test_a_crossing_dependent_is_lifted():
    rows = conllu((1, "talk", "N", 2, "subj"), (2, "is", "V", 0, "root"), (3, "on", "P", 1, "mod"))
    assert bracketed(phrase_tree(next(parse_conllu(rows)))) == "(ROOT (root (subj (N talk)) (V is) (mod (P on))))"


@given(st.permutations(range(1, 9)), st.randoms(use_true_random=False))
def test_any_dependency_tree_gives_each_word_one_phrase(order, random):
    heads = {word: random.choice([0, *order[:index]]) for index, word in enumerate(order)}
    tree = phrase_tree(next(parse_conllu(conllu(*[(word, word, "T", heads[word], "r") for word in range(1, 9)]))))
    assert parsed(bracketed(tree)) == [tree]
    assert words_of(tree) == list("12345678")
    open_phrases = []  # the number of tagged words directly under each
    for symbol in bracketed(tree).replace("(T ", "T").replace(")", " )").split():
        if symbol[0] == "T":
            open_phrases[-1] += 1
        if symbol[0] in "(T":
            open_phrases.append(int(symbol != "(r"))
        else:
            assert open_phrases.pop() == 1


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (conllu((1, "a", "X", 2, "r"), (2, "b", "X", 1, "r")), "line 1: the heads of this sentence form a cycle"),
        (conllu((1, "a", "X", 7, "r")), "has the head 7"),
        (conllu((1, "a", "X", "_", "_")), "has no heads"),
        (conllu((1, "a", "X", "x", "r")), "the head 'x'"),
        (conllu((1, "a", "X", 0, "r"), (1, "b", "X", 0, "r")), "line 2: word 1 where 2 is due"),
        (["1\ta\tX"], "line 1: not CoNLL-U"),
        (conllu(*[(word + 1, "a", "X", word, "r") for word in range(2000)]), "deeper than the limit"),
    ],
    ids=range(7),
)
def test_damaged_conllu_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        [phrase_tree(sentence) for sentence in parse_conllu(rows)]
