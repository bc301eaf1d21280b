"""The SLURM plugin itself, against stand-ins for SLURM's commands that run a job at once or refuse it."""

import os
from types import SimpleNamespace

import pytest

from experiments import write_experiment
from smtflow.experiment.runtime.progress import slurm_reason
from smtflow.experiment.runtime.slurm import RequestCap, partition_limits

SINFO = "short* 4:00:00 8000\nshort* 4:00:00 64000+\nlong 7-00:00:00 1\ndebug 30:00 500\nany infinite 9000\n"
RUNS_THE_JOB = 'echo "$@" >> "$(dirname "$0")/calls"; for word; do :; done; sh -c "${word#--wrap=}" >&2; echo 7'


@pytest.fixture
def cluster(tmp_path):
    def environment_with(**scripts):
        (tmp_path / "bin").mkdir()
        standard = {
            "sacct": "echo 'Slurm accounting storage is disabled' >&2; exit 1",
            "squeue": "",  # every job is forgotten as soon as it ends
            "scontrol": "echo 'MinJobAge = 10 sec'",
            "sinfo": "echo 'test* 10:00 1'",
            "srun": 'while [ "${1#-}" != "$1" ]; do shift; done; exec "$@"',
        }
        for name, script in (standard | scripts).items():
            (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / "bin" / name).chmod(0o755)
        return os.environ | {"PATH": f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"}

    return environment_with


def test_a_job_that_squeue_has_forgotten_is_finished_and_asked_for_no_more_than_the_partition_has(
    tmp_path, smtflow, cluster
):
    arguments = [write_experiment(tmp_path), "-o", tmp_path / "run", "--slurm", "--", "train.source"]
    result = smtflow("run", *arguments, env=cluster(sbatch=RUNS_THE_JOB), timeout=120)
    assert (tmp_path / "run/train.source").read_text() == (tmp_path / "train.src").read_text()
    assert " -t 10 " in (tmp_path / "bin/calls").read_text()
    assert "capped at 10 (the partition's limit)" in result.stderr


def test_a_refused_job_gives_slurms_reason(tmp_path, smtflow, cluster):
    refusal = "echo 'sbatch: error: Batch job submission failed: Invalid account' >&2; exit 1"
    arguments = [write_experiment(tmp_path), "-o", tmp_path / "run", "--slurm"]
    message = smtflow("run", *arguments, env=cluster(sbatch=refusal), status=1, timeout=120).stderr.splitlines()[-1]
    assert "Invalid account" in message
    assert "slurm_account=NAME" in message


@pytest.mark.parametrize(
    ("said", "reason"),
    [
        (
            "SLURM-job '7' failed, SLURM status is: 'OUT_OF_MEMORY'. Reason",
            "(OUT_OF_MEMORY); ask for more with -- --set-resources lm:mem_mb",
        ),
        ("SLURM status is: 'FAILED'.\nslurmstepd: error: Detected 1 oom_kill event", "lm:mem_mb"),
        ("SLURM-job '7' failed, SLURM status is: 'TIMEOUT'.", "lm:runtime"),
    ],
)
def test_a_killed_job_gives_slurms_reason(said, reason):
    assert reason in slurm_reason(said, "lm")


@pytest.mark.parametrize(
    ("partition", "limits"),
    [
        (None, {"memory_mb": 64000, "minutes": 240}),
        ("long", {"minutes": 7 * 24 * 60}),
        ("debug", {"memory_mb": 500, "minutes": 30}),
        ("any", {"memory_mb": 9000}),
    ],
)
def test_a_partitions_limits(partition, limits):
    assert partition_limits(SINFO, partition) == limits


def test_the_settings_cap_a_request_with_one_message(caplog):
    cap = RequestCap(SimpleNamespace(is_main_process=True, non_local_exec=True), max_memory_mb=4000, max_minutes=60)
    cap._partition = {"memory_mb": 9000}
    assert [cap.apply("memory_mb", amount) for amount in (3000, 6000, 12000)] == [3000, 4000, 4000]
    assert caplog.text.count("cluster.max_memory_mb") == 1
