"""The options and commands of alignment that the workflow's rules call."""

import json

import pytest

from made_up_bitext import made_up_pairs
from smtflow.align.links import write_links
from smtflow.align.trained_aligner import TrainedAligner
from smtflow.cli.main import build_app
from smtflow.core.errors import InputError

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
