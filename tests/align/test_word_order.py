import pytest

from smtflow.align.distortion_limit import limit_that_allows
from smtflow.align.links import links_from_pairs


def last_word_first(length):
    return [(length - 1, 0), *((source, source + 1) for source in range(length - 1))]


@pytest.mark.parametrize(
    ("sentences", "limit"),
    [
        ([[]], 6),
        ([[(i, i) for i in range(30)]] * 3, 6),
        ([last_word_first(11)] * 3, 11),
        ([last_word_first(25)] * 3, 20),
        ([last_word_first(11), *[[(i, i) for i in range(30)]] * 5], 6),
    ],
)
def test_the_limit_allows_all_but_rare_jumps(sentences, limit):
    assert limit_that_allows(links_from_pairs(sentences)) == limit
