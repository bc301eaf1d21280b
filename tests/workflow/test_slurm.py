import os

import pytest

from experiments import scores_of, write_experiment


@pytest.mark.slow
@pytest.mark.skipif(
    not os.environ.get("SMTFLOW_TEST_SLURM"), reason="run cluster.sh start, and set SMTFLOW_TEST_SLURM=1"
)
def test_a_cluster_without_accounting_gives_the_same_scores(tmp_path, smtflow):
    path = write_experiment(tmp_path, data={"gold_links": None})
    smtflow("run", path, "-o", tmp_path / "local")
    smtflow("run", path, "-o", tmp_path / "cluster", "--slurm", timeout=900)
    assert scores_of(tmp_path / "cluster") == scores_of(tmp_path / "local")
    submitted = (tmp_path / "cluster/logs/snakemake.log").read_text().count("has been submitted with SLURM")
    assert submitted == len(list(tmp_path.glob("cluster/steps/*")))
