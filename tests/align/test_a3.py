import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.align.io.a3 import is_a3, read_a3, write_a3
from smtflow.align.links import links_from_pairs, read_links
from smtflow.core.errors import InputError
from smtflow.text.corpus import Bitext, Corpus

SAMPLE = (
    "# Sentence pair (1) source length 2 target length 3 alignment score : 1.5e-06\n"
    "das ist gut \n"
    "NULL ({ 2 }) that ({ 1 }) works ({ 3 }) \n"
    "# Sentence pair (2) source length 1 target length 2 alignment score : 0.25\n"
    "na ja \n"
    "NULL ({ }) well ({ 1 2 }) \n"
)
SAMPLE_LINKS = [[(0, 0), (2, 1)], [(0, 0), (1, 0)]]
SENTENCES = st.lists(st.sampled_from(["a", "größe", "NULL", "({", "})", "3", "#", "語"]), max_size=12)


def listed(links):
    return [links.pairs_of(sentence) for sentence in range(links.sentence_count)]


def bitext_of(pairs):
    return Bitext(*(Corpus.from_lines(" ".join(pair[side]) for pair in pairs) for side in (0, 1)))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("a3") / "de-en.A3.final"


def test_the_layout_is_gizas(path):
    bitext = Bitext(Corpus.from_lines(["das ist gut", "na ja"]), Corpus.from_lines(["that works", "well"]))
    write_a3(path, bitext, links_from_pairs(SAMPLE_LINKS), np.log([1.5e-6, 0.25]))
    assert path.read_text() == SAMPLE and is_a3(path)


@given(st.lists(st.tuples(SENTENCES, SENTENCES), max_size=5), st.randoms(use_true_random=False))
def test_what_is_written_reads_back(path, pairs, random):
    links = [
        [(word, column) for word in range(len(source)) if (column := random.randint(-1, len(target) - 1)) >= 0]
        for source, target in pairs
    ]
    write_a3(path, bitext_of(pairs), links_from_pairs(links), np.full(len(pairs), -random.uniform(0, 2000)))
    assert listed(read_a3(path)) == links


def test_pairs_are_numbered_on_across_chunks(path):
    links = [[(0, pair % 2)] for pair in range(9000)]
    write_a3(path, bitext_of([("a", "bc")] * 9000), links_from_pairs(links), np.zeros(9000))
    assert listed(read_a3(path)) == links


@given(st.integers(0, len(SAMPLE) - 1), st.sampled_from(["", "7", "0", " ", "\n", "})", " ({ ", "x", "9" * 30]))
def test_damage_is_refused_or_leaves_the_links_alone(path, place, replacement):
    path.write_text(SAMPLE[:place] + replacement + SAMPLE[place + 1 :])
    try:
        links = listed(read_a3(path))
    except InputError as error:
        assert "line" in str(error)
    else:
        assert links == SAMPLE_LINKS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SAMPLE.replace("(2)", "(3)"), "line 4: pair 3 stands where pair 2 should"),
        (SAMPLE.replace("1 2 })", "1 1 })"), "line 6: doesn't list each position once"),
        (SAMPLE.replace("({ 3 })", "({ 4 })"), "line 3: doesn't list each position once"),
        (SAMPLE[: SAMPLE.rindex("NULL")], "line 5: ends in the middle"),
    ],
)
def test_errors_name_the_line(path, text, message):
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_a3(path)


def test_gizas_own_files_are_read_and_written(peer_outputs, path, smtflow):
    folder = peer_outputs / "symmetrize"
    forward, reverse = folder / "de-en.A3.final.gz", folder / "en-de.A3.final.gz"
    assert listed(read_a3(forward)) == listed(read_links(folder / "forward.links"))
    lines = gzip.decompress(forward.read_bytes()).decode().splitlines()
    given_lines = (" ".join(part.split()[-1] for part in line.split(" ({")[1:-1]) for line in lines[2::3])
    scores = np.log([float(line.split()[-1]) for line in lines[::3]])
    write_a3(path, Bitext(Corpus.from_lines(lines[1::3]), Corpus.from_lines(given_lines)), read_a3(forward), scores)
    assert path.read_text().splitlines() == lines
    smtflow("symmetrize", forward, reverse, "-o", path)
    assert listed(read_links(path)) == listed(read_links(folder / "grow-diag-final-and.links"))
