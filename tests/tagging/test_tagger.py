import itertools
import json
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.cli.main import build_app
from smtflow.core.errors import InputError
from smtflow.tagging.settings import THESIS_PRIOR, TagSettings
from smtflow.tagging.tagger import (
    TagDictionary,
    Tagging,
    TaggingProblem,
    format_conllu,
    read_dictionary,
    read_document,
    tag_sentences,
    with_gold,
)

ALLOWED = {"the": "D", "dog": "N", "runs": "NV", "that": "DNV", "fast": "AN"}
DICTIONARY = TagDictionary((word, tag) for word, tags in ALLOWED.items() for tag in tags)
TEXT = [line.split() for line in ("the dog runs", "", "that dog runs fast", "the runs", "that runs that fast")]
CONLLU = (
    "# text = del 1 000\n1-2\tdel\t_\t_\t_\t_\t_\t_\t_\t_\n1\tde\tde\tADP\tE\t_\t3\tcase\t_\t_\n"
    "2\tel\tel\tDET\tRD\t_\t3\tdet\t_\t_\n3\t1 000\t1000\tNUM\t_\t_\t0\troot\t_\t_\n\n"
    "1\tel\tel\tPRON\tPC\t_\t0\troot\t_\t_\n\n"
)


@pytest.fixture
def treebank(tmp_path):
    (path := tmp_path / "treebank.conllu").write_text(CONLLU)
    return path


@given(st.lists(st.sampled_from(list(ALLOWED)), min_size=1, max_size=5), st.integers(0, 1000))
def test_counts_and_the_best_path_agree_with_enumeration(words, seed):
    problem = TaggingProblem([words], DICTIONARY)
    model = problem.start(np.random.default_rng(seed))
    offsets, tags = problem.allowed
    paths = {}
    for path in itertools.product(*(range(offsets[word], offsets[word + 1]) for word in problem.text.ids)):
        steps = itertools.pairwise(path)
        paths[path] = math.prod(model.transitions[tags[a], tags[b]] * model.emissions[b] for a, b in steps)
    total = sum(paths.values())
    transitions, emissions = map(np.zeros_like, model)
    for path, probability in paths.items():
        for before, after in itertools.pairwise(path):
            transitions[tags[before], tags[after]] += probability / total
            emissions[after] += probability / total
    log_likelihood, counts = problem.expect(model)
    assert log_likelihood == pytest.approx(math.log(total))
    assert counts.transitions == pytest.approx(transitions) and counts.emissions == pytest.approx(emissions)
    by_tags = {tuple(problem.tags[tags[choice]] for choice in path[1:-1]): value for path, value in paths.items()}
    assert by_tags[tuple(problem.decode(model)[0])] == pytest.approx(max(paths.values()))


@pytest.mark.parametrize("prior", [None, THESIS_PRIOR])
def test_the_objective_rises(prior):
    objectives = [tag_sentences(TEXT, DICTIONARY, TagSettings(l0=prior, iterations=n)).objective for n in range(1, 8)]
    assert np.diff(objectives).min() > -1e-3 and objectives[-1] > objectives[0] + 1


def test_the_best_restart_is_kept_at_any_thread_count():
    plain, one, two = (
        tag_sentences(TEXT, DICTIONARY, TagSettings(iterations=1, restarts=restarts), threads)
        for restarts, threads in ((0, 1), (30, 1), (30, 2))
    )
    assert one == two and one.objective > plain.objective
    assert list(map(len, one.tags)) == list(map(len, TEXT))


def test_a_very_long_sentence_and_an_empty_text():
    tagging = tag_sentences([["the", "dog", "runs"] * 3000], DICTIONARY, TagSettings(iterations=5))
    assert math.isfinite(tagging.objective) and Counter(tagging.tags[0]) == {"D": 3000, "N": 3000, "V": 3000}
    assert tag_sentences([[], []], DICTIONARY, TagSettings()).tags == [[], []]


def test_new_words_get_the_tags_of_words_like_them():
    entries = [(f"{letter}{ending}", tag) for letter in "abcdefghijkl" for ending, tag in (("ing", "V"), ("ly", "ADV"))]
    dictionary = TagDictionary([*entries, *((str(number), "NUM") for number in range(12)), ("the", "DET")])
    guesses = [dictionary.tags_of(word) for word in ("The", "jumping", "softly", "3.14", "§")]
    assert guesses == [["DET"], ["V"], ["ADV"], ["NUM"], ["ADV", "NUM", "V"]]


def test_accuracy_skips_words_without_gold_tags():
    tagging = Tagging([["D", "N", "V"], ["D", "N"]], 0.0)
    assert tagging.accuracy([["D", "_", "N"], ["D", "N"]]) == 75 and tagging.bigram_types() == 2
    assert tagging.accuracy([["_"] * 3, ["_"] * 2]) is None


def test_conllu_output_changes_only_the_tags(treebank):
    lines = format_conllu(read_document(treebank, "upos"), [["ADP", "X", "NUM"], ["PRON"]], "upos")
    assert "\n".join(lines) + "\n" == CONLLU.replace("DET", "X")


def test_plain_text_becomes_conllu_that_serves_as_its_gold(tmp_path):
    (tmp_path / "text").write_text("# a\n\n1 |\n")
    document, tags = read_document(tmp_path / "text", "xpos"), [["A", "B"], [], ["C", "D"]]
    (tmp_path / "tagged").write_text("\n".join(format_conllu(document, tags, "xpos")))
    assert with_gold(document, tmp_path / "tagged", "xpos").gold == tags
    assert read_document(tmp_path / "tagged", "xpos").gold == [tags[0], tags[2]]
    with pytest.raises(InputError, match="no UPOS tags"):
        read_dictionary([tmp_path / "tagged"], "upos")
    with pytest.raises(InputError, match="has more sentences"):
        with_gold(document._replace(sentences=[["#", "a"]]), tmp_path / "tagged", "xpos")
    with pytest.raises(InputError, match="line 8: the words differ from those of the text's line 2"):
        with_gold(document._replace(sentences=[["#", "a"], ["b"]]), tmp_path / "tagged", "xpos")


def test_the_tag_command(smtflow, treebank):
    assert smtflow("tag", "-", "--dictionary", treebank, "--xpos", stdin="de De\n\nde").stdout == "E E\n\nE\n"
    result = smtflow("tag", treebank, "--dictionary", treebank, "--l0", "--conllu")
    assert "accuracy: " in result.stderr and result.stdout.startswith(CONLLU[:60])


def test_statistics_and_settings_by_name(treebank, tmp_path, caplog):
    def tag(text, *flags):
        caplog.clear()
        with caplog.at_level("INFO", "smtflow"):
            build_app()(["tag", str(text), "--dictionary", str(treebank), *map(str, flags)], standalone_mode=False)
        return [line for line in caplog.messages if line.startswith("objective")]

    tag(treebank, "--xpos", "--statistics", tmp_path / "statistics")
    statistics = json.loads((tmp_path / "statistics").read_text())
    assert [known for _, known in statistics["right_and_known"]] == [2, 1] and statistics["tag_bigrams"] == 2
    by_name = tag(treebank, "--set", "l0.alpha=5", "--set", "iterations=2")
    assert by_name == tag(treebank, "--alpha", 5, "--iterations", 2) != tag(treebank, "--iterations", 2)
    (tmp_path / "plain").write_text("de el\n")
    with pytest.raises(InputError, match="no upos tags to score against"):
        tag(tmp_path / "plain", "--statistics", tmp_path / "statistics")


@pytest.mark.parametrize("name", ["english-ewt-test", "italian-partut"])
def test_the_prior_beats_em_on_real_text(shared, name):
    path = shared / f"data/tagging/{name}.conllu.gz"
    document, dictionary = read_document(path, "xpos"), read_dictionary([path], "xpos")
    em, sparse = (
        tag_sentences(document.sentences, dictionary, TagSettings(l0=prior)) for prior in (None, THESIS_PRIOR)
    )
    assert sparse.accuracy(document.gold) > em.accuracy(document.gold)
    assert sparse.bigram_types() < em.bigram_types()
