from collections import Counter
from itertools import pairwise
from math import log

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from smtflow.classes.exchange import bitext_classes, word_classes
from smtflow.text.corpus import Bitext, Corpus


def log_likelihood(corpus, classes):
    """Of the class bigram model, written out word by word."""
    sentences = [corpus.vocabulary.find(corpus.words_of(line)).tolist() for line in range(len(corpus))]
    class_of = {None: None, **dict(enumerate(classes.tolist()))}
    bigrams = [bigram for words in sentences if words for bigram in pairwise([None, *words, None])]
    pairs = Counter((class_of[left], class_of[right]) for left, right in bigrams)
    words, sizes = Counter(right for _, right in bigrams), Counter(class_of[right] for _, right in bigrams)
    return sum(
        log(pairs[class_of[left], class_of[right]] / sizes[class_of[left]] * words[right] / sizes[class_of[right]])
        for left, right in bigrams
    )


@given(st.lists(st.lists(st.sampled_from("abcdefg"), max_size=8), max_size=12), st.integers(1, 4), st.integers(1, 2))
def test_no_word_would_do_better_in_another_class(lines, count, runs):
    corpus = Corpus.from_lines(map(" ".join, lines))
    classes = word_classes(corpus, count, runs)
    assert len(classes) == len(corpus.vocabulary) and all(0 <= label < count for label in classes)
    reached = log_likelihood(corpus, classes)
    for word, label in np.ndindex(len(classes), count):
        moved = classes.copy()
        moved[word] = label
        assert log_likelihood(corpus, moved) <= reached + 1e-5


def test_parts_of_speech_of_a_synthetic_grammar_are_found():
    random = np.random.default_rng(0)
    lines = [" ".join(f"{kind}{random.integers(6)}" for kind in "DNVDN") for _ in range(300)]
    corpus = Corpus.from_lines(lines)
    source, target = bitext_classes(Bitext(corpus, corpus), 3, threads=2)
    assert np.array_equal(source, target)
    assert len({(word[0], label) for word, label in zip(corpus.vocabulary.words, source, strict=True)}) == 3
    assert len(set(source)) == 3
