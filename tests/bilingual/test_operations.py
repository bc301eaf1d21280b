import gzip
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from made_up_bitext import bitext_of
from plain_operations import Story
from smtflow.align.links import links_from_pairs, read_links
from smtflow.bilingual.operations import operation_sequences
from smtflow.text.corpus import Corpus, read_bitext
from smtflow.text.vocabulary import Vocabulary

PEERS = Path(__file__).parents[1] / "peers"


def sequences_of(bitext, links):
    names = Vocabulary()
    parts = [Corpus(part, names) for part in operation_sequences(bitext, links, names, threads=1)]
    return [part.words_of(line) for part in parts for line in range(len(part))]


def test_the_sequences_are_those_of_moses():
    bitext = read_bitext(PEERS / "corpus/train.de", PEERS / "corpus/train.en")
    expected = gzip.decompress((PEERS / "wmt/operations.gz").read_bytes()).decode().splitlines()
    assert sequences_of(bitext, read_links(PEERS / "corpus/train.links", bitext)) == list(map(str.split, expected))


@given(st.sets(st.tuples(st.integers(0, 7), st.integers(0, 6)), max_size=9))
def test_any_alignment_is_told_as_the_plain_story_tells_it(links):
    source, target = list("abcdefgh"), list("stuvwxy")
    found = sequences_of(bitext_of([" ".join(source)], [" ".join(target)]), links_from_pairs([links]))
    assert found == [Story().add(0, source, target, sorted(links)).operations]


def test_only_a_word_that_occurs_once_and_is_copied_stands_for_oov_words():
    bitext = bitext_of(["oslo ist rom", "ist rom"], ["oslo is rom", "is rom"])
    first, _ = sequences_of(bitext, links_from_pairs([[(0, 0), (1, 1), (2, 2)], [(0, 0), (1, 1)]]))
    assert first == ["_TRANS_SLF_", "_TRANS_is_TO_ist", "_TRANS_rom_TO_rom"]
