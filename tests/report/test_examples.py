import numpy as np
import pytest
from sacrebleu.metrics import BLEU

from smtflow.align.links import links_from_pairs
from smtflow.metrics.sacre import SacreMetric
from smtflow.report.analysis import analyse
from smtflow.report.examples import alignment_examples, changed_sentences, differing_sentences
from smtflow.text.corpus import Bitext, Corpus


def test_sentences_are_ranked_by_their_change():
    reference = ["a black dog runs"] * 4
    systems = {
        "old": ["zzz", "a black dog", "a black dog runs", "same"],
        "new": ["a black dog runs", "a black dog runs", "a cat", "same"],
    }
    differing = differing_sentences(list("wxyz"), reference, systems)
    assert [sentence["line"] for sentence in differing["sentences"]] == [1, 2, 3]
    changes = changed_sentences(differing)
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


def test_the_analysis_counts_words_sentences_and_ngrams():
    reference = ["The dog's tail wags.", "the " * 12]
    systems = {"old": ["The cat's tail tail.", "the " * 6], "new": ["the dog's wags", "the " * 12]}
    bleu = SacreMetric(BLEU(references=[reference]))
    statistics = {name: [bleu.statistics(list(enumerate(lines)))] for name, lines in systems.items()}
    training = {"the": 10, "&apos;s": 2, "dog": 1, "cat": 1, ".": 99}
    found = analyse(["x", "y"], reference, systems, statistics, bleu.score, training)
    assert [(band["least"], band["most"], band["count"], band["scores"]) for band in found["by_frequency"]] == [
        (0, 0, 2, {"old": 50, "new": pytest.approx(200 / 3)}),  # tail, wags
        (1, 1, 1, {"old": 0, "new": 100}),  # dog
        (2, 2, 2, {"old": 100, "new": 100}),  # the apostrophe and s
        (10, 99, 14, {"old": pytest.approx(200 * 8 / 22), "new": pytest.approx(200 * 13 / 27)}),
    ]
    short, long = found["by_length"]
    assert (short["most"], long["least"], long["count"]) == (9, 10, 1)
    assert long["scores"] == pytest.approx({"old": 100 / np.e, "new": 100})  # only the brevity penalty
    changes = found["ngrams"]["new"]
    assert changes["gained"][0] == {"ngram": "the the the the", "baseline": 3, "system": 9}
    assert [row["ngram"] for row in changes["lost"]] == ["' s tail", ".", "s tail", "tail"]
