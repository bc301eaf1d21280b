"""The options of `align`, and the commands that the workflow calls beside it, run in this process."""

import json

import numpy as np
import pytest

import smtflow
from made_up_bitext import made_up_pairs
from smtflow.align.aligner import Tokenization, TrainedAligner
from smtflow.align.default.dictionary import BilingualDictionary
from smtflow.align.links import write_links
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.cli.main import build_app
from smtflow.core.errors import InputError
from smtflow.text.formats.plain import Pairs

SOURCES, TARGETS, GOLD = made_up_pairs(60)


def run(line):
    build_app()(line.split(), standalone_mode=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, lines in (("src", SOURCES), ("trg", TARGETS)):
        (tmp_path / name).write_text("\n".join([*lines, "", ""]), encoding="utf-8")
    write_links("gold", GOLD.sure)
    return tmp_path


def test_links_between_the_raw_texts_words(folder):
    pairs = [("das Haus", "the house"), ("das Buch", "the book"), ("ein Buch", "a book"), ("ein", "a")] * 5
    pairs += [
        ("ein,", "a,"),
        ("(das)", "(the)"),
        ("(ein\u00a0Buch),  \u200b das Haus", "(a book), the house"),
        ("", "a"),
    ]
    (folder / "raw").write_text("".join(f"{source} ||| {target}\n" for source, target in pairs), encoding="utf-8")
    run("align raw --tokenize --languages de,en --word-links words --save model -o links")
    run("align raw --tokenize --languages de,en -o alone")
    run("align raw --model model --word-links again -o /dev/null")
    assert (folder / "words").read_text().splitlines()[-4:] == ["0-0", "0-0", "0-0 0-1 2-2 3-3", ""]
    assert (folder / "again").read_text() == (folder / "words").read_text()
    assert (folder / "alone").read_text() == (folder / "links").read_text()


@pytest.mark.parametrize("preset", ["default", "hmm", "cla", "heuristic"])
def test_the_directions_symmetrize_to_what_align_gives(folder, preset):
    run(f"align src trg --preset {preset} --forward forward --reverse reverse -o links")
    for method in ("intersect", "union", "grow-diag-final-and", "forward", "reverse"):
        run(f"align src trg --preset {preset} --symmetrize {method} -o direct")
        run(f"symmetrize forward reverse --method {method} -o combined")
        assert (folder / "direct").read_text() == (folder / "combined").read_text()


def test_shards_join_up_to_the_whole(folder):
    run("align src trg --save model --statistics statistics --reverse reverse -o links --set similarity.alpha=10")
    for number in (1, 2, 3):
        run(f"align src trg --model model --shard {number}/3 --reverse reverse{number} -o links{number}")
    for name in ("links", "reverse"):
        assert "".join((folder / f"{name}{number}").read_text() for number in (1, 2, 3)) == (folder / name).read_text()
    statistics = json.loads((folder / "statistics").read_text())
    assert (statistics["pairs"], statistics["trained_pairs"]) == (61, 60)
    assert TrainedAligner.load("model").settings.similarity.alpha == 10
    with pytest.raises(InputError, match="give --model"):
        run("align src trg --shard 1/2")


def test_align_takes_the_priors_that_the_grid_chose(folder):
    run("l0-grid src trg --gold gold --preset hmm-l0 --alphas 750,0.1 --betas 0.5 -o grid")
    grid = json.loads((folder / "grid").read_text())["grid"]
    best = max((point for point in grid if point["direction"] == "reverse"), key=lambda point: point["f1"])
    run("align src trg --preset hmm-l0 --l0-from grid --save model -o links")
    assert len(grid) == 4 and TrainedAligner.load("model").settings.reverse_l0.alpha == best["alpha"]


def test_the_distortion_limit_is_one_integer(folder):
    run("distortion-limit src trg -o limit")
    assert 6 <= int((folder / "limit").read_text()) <= 20


def lines_of(path):
    return path.read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("method", ["posterior", "union"])
def test_each_link_has_a_probability(folder, method):
    run(f"align src trg --symmetrize {method} --probabilities p --html page.html --save model -o links")
    aligner = smtflow.Aligner.load("model")
    assert len(lines_of(folder / "p")) == 61 and SOURCES[0].split()[0] in (folder / "page.html").read_text("utf-8")
    for *pair, links, written in zip(
        SOURCES, TARGETS, lines_of(folder / "links"), lines_of(folder / "p"), strict=False
    ):
        found = aligner.probabilities(*pair)
        assert [f"{source}-{target}" for source, target in found] == links.split()
        assert [f"{probability:.3f}" for probability in found.values()] == written.split()
        assert all((0.45 if method == "posterior" else 0) <= probability <= 1 for probability in found.values())
    with pytest.raises(InputError, match="only the default aligner"):
        run("align src trg --preset hmm --probabilities p")


RAW = [
    ("我喜欢北京的图书馆。", "I like Beijing's libraries."),
    ("他们明天去北京学习。", "Tomorrow, they study in Beijing."),
]


def test_raw_text_is_tokenized_and_a_saved_aligner_does_the_same(folder, caplog):
    rows = "".join(f"{number}\t{english}\t{chinese}\n" for number, (chinese, english) in enumerate(RAW))
    (folder / "raw.tsv").write_text(f"id\tA\tB\n{rows}", encoding="utf-8")
    run("align raw.tsv --columns 3,2 -o links")
    assert "--tokenize" in caplog.text
    run("align raw.tsv --columns B,A --languages zh,en --tokenize --tokens tokens --save model -o links")
    source, target = (side.split() for side in lines_of(folder / "tokens")[0].split(" ||| "))
    assert "北京" in source and target == ["I", "like", "Beijing", "'s", "libraries", "."]
    run("align raw.tsv --columns B,A --model model -o again")
    assert lines_of(folder / "again") == lines_of(folder / "links")
    for aligner in (smtflow.Aligner.load("model"), smtflow.Aligner.train(RAW, tokenize=("zh", "en"))):
        assert aligner.tokens(*RAW[0]) == (source, target)
        assert aligner.tokens(["北京的"], ["libraries."]) == (["北京的"], ["libraries."])
        assert [f"{i}-{j}" for i, j in aligner.align(*RAW[0])] == lines_of(folder / "links")[0].split()
    assert "北京" in smtflow.Aligner.train(RAW, tokenize=True).tokens(*RAW[0])[0]


def test_a_corpus_with_no_usable_pair_is_refused(folder):
    (folder / "blank").write_text("\n" * 61)
    with pytest.raises(InputError, match="no sentence pair to train on"):
        run("align src blank -o links")
    assert not (folder / "links").exists()


def test_past_the_highest_limit_the_advice_is_to_split(caplog):
    assert smtflow.Aligner.train([("a", "b")], max_length=1000).align("a " * 1001, "b") == []
    assert "split them" in caplog.text and "raise max_length" not in caplog.text


@pytest.mark.parametrize(
    "row", [{"de": "a", "en": "b"}, None, float("nan"), ("a", None), ("a", float("nan")), ([1], "b")]
)
def test_a_row_that_is_no_pair_is_named(row):
    with pytest.raises(InputError, match="row 2: expected"):
        smtflow.Aligner.train([("a", "b"), row])


def test_spans_are_projected_through_the_links():
    source, target = GOLD.sure.pairs_of(0)[1]
    aligner = smtflow.Aligner.train(zip(SOURCES, TARGETS, strict=True))
    assert aligner.project(SOURCES[0], TARGETS[0], [(source, source + 1, "LOC")]) == [(target, target + 1, "LOC")]


def test_a_dictionary_overrules_word_order_also_for_new_text(folder):
    pairs = [("hund katze", "cat dog")]
    (folder / "words").write_text("Hund\tdog\nkatze cat\n\nvögel ||| birds\nblume\tflower\tnoun\n", encoding="utf-8")
    assert smtflow.Aligner.train(pairs).align(*pairs[0]) == [(0, 0), (1, 1)]
    smtflow.Aligner.train(pairs, dictionary=folder / "words").save("model")
    (folder / "words").write_text("hund dog\nnot an entry\n")
    aligner = smtflow.Aligner.load("model")
    assert aligner.align(*pairs[0]) == aligner.align("Vögel blume", "flower birds") == [(0, 1), (1, 0)]
    with pytest.raises(InputError, match=r"words.*2.*not a dictionary entry"):
        run("align src trg --dictionary words")


def test_a_dictionary_may_be_a_spreadsheet(folder):
    (folder / "words.csv").write_text("ID;German;English\n1;Hund;dog\n2;Katze;cat\n")
    aligner = smtflow.Aligner.train([("hund katze", "cat dog")], dictionary=folder / "words.csv")
    assert aligner.align("hund katze", "cat dog") == [(0, 1), (1, 0)]


def test_a_word_list_may_come_through_a_pipe(folder, smtflow):
    (folder / "pair").write_text("hund katze ||| cat dog\n")
    result = smtflow("align", folder / "pair", "--dictionary", "/dev/stdin", stdin="hund\tdog\nkatze\tcat\n")
    assert result.stdout == "0-1 1-0\n"


def test_a_dictionarys_bonus_fades_as_either_word_gets_frequent(folder):
    (folder / "words").write_text("de\tof\nde\tupon\nhibou\towl\n")
    dictionary = BilingualDictionary.read(folder / "words")
    keys = dictionary.keys_of(["de", "hibou"], ["upon", "owl"])
    all_pairs = SparseRows(np.array([0, 2, 4]), np.array([0, 1, 0, 1], np.int32))
    factors = dictionary.factors(all_pairs, keys, [np.array([990.0, 1.0]), np.array([1.0, 10.0])])
    assert np.log(factors) == pytest.approx([0.035, 0, 0, 1.75], abs=1e-6)


def test_gold_links_teach_a_convention(folder):
    """Here the convention is that the last source word, whatever it is, stays unaligned."""
    wanted = [[link for link in GOLD.sure.pairs_of(n) if link[0] < len(SOURCES[n].split()) - 1] for n in range(60)]
    (folder / "few").write_text("".join(" ".join(f"{i}-{j}" for i, j in links) + "\n" for links in wanted[:30]))

    def right_lines(aligner):
        return sum(aligner.align(SOURCES[n], TARGETS[n]) == wanted[n] for n in range(30, 60))

    run("align src trg --gold few --save model -o links")
    pairs = list(zip(SOURCES, TARGETS, strict=True))
    helped = smtflow.Aligner.train([("", "skipped"), *pairs], gold=[[], *wanted[:30]])
    assert right_lines(smtflow.Aligner.train(pairs)) < 5 < 10 < right_lines(helped)
    assert right_lines(smtflow.Aligner.load("model")) > 10
    with pytest.raises(InputError, match="row 1: the link 0-9 is outside"):
        smtflow.Aligner.train([("a", "b")], gold=[[(0, 9)]])


def test_an_aligner_that_was_saved_without_a_version_of_the_rules_keeps_its_tokens():
    line = "м'яч __count__"
    saved = Tokenization.model_validate({"languages": ["uk", "en"], "segmenters": [None, None]})
    assert saved.tokenize(0, [line]) == ["м ' яч _ _ count _ _"]
    assert Tokenization.choose(Pairs([line], [line], 1), ("uk", "en")).tokenize(0, [line]) == [line]
