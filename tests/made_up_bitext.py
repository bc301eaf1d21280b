"""A small synthetic bitext with inflection and reordering, and its true links."""

import numpy as np

from smtflow.align.io.gold import GoldLinks
from smtflow.align.links import links_from_pairs
from smtflow.text.corpus import Bitext, Corpus


def bitext_of(sources, targets):
    return Bitext(Corpus.from_lines(sources), Corpus.from_lines(targets))


def made_up_pairs(count, seed=0):
    """Source words have one of three endings, the first two change places, and the target has an unlinked "the"."""
    letters = np.random.default_rng(0)
    stems, words = (
        ["".join(letters.choice(list(side), 6)) for _ in range(60)] for side in ("бвгдклмнор", "aeioptsxyz")
    )
    random, sources, targets, links = np.random.default_rng(seed), [], [], []
    for _ in range(count):
        chosen = random.choice(60, random.integers(3, 20), replace=False).tolist()
        order = [1, 0, *range(2, len(chosen))]
        article = int(random.integers(len(chosen)))
        sources.append(" ".join(stems[chosen[i]] + random.choice(["а", "ом", "ы"]) for i in order))
        targets.append(" ".join("the " * (i == article) + words[word] for i, word in enumerate(chosen)))
        links.append([(place, i + (i >= article)) for place, i in enumerate(order)])
    return sources, targets, GoldLinks(links_from_pairs(links), links_from_pairs(links))


def listed(links):
    return [links.pairs_of(sentence) for sentence in range(links.sentence_count)]
