import os
import subprocess

import pytest

from experiments import scores_of


@pytest.mark.slow
@pytest.mark.skipif(
    not os.environ.get("SMTFLOW_TEST_SLURM"), reason="run cluster.sh start, and set SMTFLOW_TEST_SLURM=1"
)
def test_the_demo_scores_the_same_on_a_cluster(tmp_path, smtflow):
    smtflow("run", "-o", tmp_path / "local")
    smtflow("run", "-o", tmp_path / "cluster", "--slurm", timeout=600)
    assert scores_of(tmp_path / "cluster") == scores_of(tmp_path / "local")
    jobs = subprocess.check_output(["squeue", "--noheader", "--states=CD", "--format=%Z %m %l"], text=True)
    ours = [job for job in jobs.splitlines() if str(tmp_path) in job]
    assert len(ours) == len(list(tmp_path.glob("cluster/steps/*"))) - 1  # the report is made where the run started
    assert not any("UNLIMITED" in job for job in ours)
