from smtflow.align.links import links_from_pairs
from smtflow.report.examples import alignment_examples, changed_sentences
from smtflow.text.corpus import Bitext, Corpus


def test_sentences_are_ranked_by_their_change():
    reference = ["a black dog runs"] * 4
    systems = {
        "old": ["zzz", "a black dog", "a black dog runs", "same"],
        "new": ["a black dog runs", "a black dog runs", "a cat", "same"],
    }
    changes = changed_sentences(list("wxyz"), reference, systems)
    assert [example["line"] for example in changes["new"]["gained"]] == [1, 2]
    (lost,) = changes["new"]["lost"]
    assert (lost["source"], lost["system"], lost["baseline_chrf"]) == ("y", "a cat", 100)


def test_grids_show_where_errors_were_mended_and_added():
    lines = ["a b", "&amp; b", "a b", "a " * 30, "past the gold links"]
    bitext = Bitext(Corpus.from_lines(lines), Corpus.from_lines(lines))
    right, wrong, allowed = [(0, 0)], [(1, 0)], [(0, 0), (1, 1)]
    sure, possible = links_from_pairs([right] * 4), links_from_pairs([allowed] * 4)
    old, new = links_from_pairs([right, wrong, right, wrong, []]), links_from_pairs([allowed, right, wrong, right, []])
    gain, loss = alignment_examples(bitext, sure, possible, {"old": old, "new": new})
    assert (gain["line"], loss["line"], gain["source"], gain["possible"]) == (2, 3, ["&", "b"], [[1, 1]])
    assert gain["links"] == {"old": [[1, 0]], "new": [[0, 0]]}
    assert [example["line"] for example in alignment_examples(bitext, sure, possible, {"old": old})] == [2]
