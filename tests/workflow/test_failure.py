"""Runs that are killed, interrupted or out of disk resume with the same command and give the same results."""

import contextlib
import os
import random
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from experiments import scores_of, write_experiment


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, smtflow):
    folder = tmp_path_factory.mktemp("experiment")
    path = write_experiment(folder, systems={"base": {}})
    smtflow("run", path, "-o", folder / "run")
    return path, scores_of(folder / "run")


def kill_jobs(process):
    for child in psutil.Process(process.pid).children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            child.kill()


BLOWS = {
    "jobs": kill_jobs,
    "driver": lambda process: process.kill(),
    "group": lambda process: os.killpg(process.pid, signal.SIGKILL),
    "ctrl-c": lambda process: os.killpg(process.pid, signal.SIGINT),
    "interrupt": lambda process: process.send_signal(signal.SIGINT),
}


@pytest.mark.parametrize(
    ("blow", "times"), [("group", 3), *(pytest.param(blow, 8, marks=pytest.mark.slow) for blow in BLOWS)]
)
def test_a_run_resumes_after_each_blow(undisturbed, tmp_path, smtflow, blow, times):
    path, expected = undisturbed
    run, chance, struck = tmp_path / "run", random.Random(blow), 0
    for _ in range(times):
        logs = {(log, log.stat().st_mtime_ns) for log in run.glob("logs/*-*.log")}
        command = [sys.executable, "-m", "smtflow", "run", path, "-o", run]
        # A shell that starts the tests in the background has them ignore Ctrl-C.
        options = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
        ) as process:
            while process.poll() is None and not any_new_log(run, logs):
                time.sleep(0.02)
            time.sleep(chance.uniform(0, 2))
            if process.poll() is None:
                BLOWS[blow](process)
            messages = process.stderr.read()
        struck += process.returncode != 0
        if blow in ("ctrl-c", "interrupt"):
            assert process.returncode in (0, 130, -signal.SIGINT), messages
            assert "Traceback" not in messages
    smtflow("run", path, "-o", run)
    assert struck >= 2
    assert scores_of(run) == expected


def any_new_log(run, old):
    with contextlib.suppress(FileNotFoundError):
        return bool({(log, log.stat().st_mtime_ns) for log in run.glob("logs/*-*.log")} - old)


@pytest.mark.slow
def test_a_run_resumes_after_a_full_disk(undisturbed, tmp_path, smtflow):
    path, expected = undisturbed
    if not shutil.which("mount") or subprocess.run(["mount", "-t", "tmpfs", "tmpfs", tmp_path]).returncode:
        pytest.skip("needs the right to mount a small file system")
    try:
        statuses = []
        for kilobytes in (8, 64, 150, 300, 600, 1200):
            subprocess.run(["mount", "-o", f"remount,size={kilobytes}k", tmp_path], check=True)
            command = [sys.executable, "-m", "smtflow", "run", path, "-o", tmp_path / "run"]
            result = subprocess.run(command, capture_output=True, text=True)
            statuses.append(result.returncode)
            assert "disk is full" in result.stderr.splitlines()[-1]
        subprocess.run(["mount", "-o", "remount,size=100m", tmp_path], check=True)
        smtflow("run", path, "-o", tmp_path / "run")
        assert set(statuses) == {1}
        assert scores_of(tmp_path / "run") == expected
    finally:
        subprocess.run(["umount", "--lazy", tmp_path], check=True)


@pytest.mark.slow
def test_a_removed_file_is_made_again(undisturbed, tmp_path, smtflow):
    path, expected = undisturbed
    run = shutil.copytree(path.parent / "run", tmp_path / "run", symlinks=True)
    next(run.glob("steps/lm-*/ngrams.bin")).unlink()
    (run / "results.json").unlink()
    smtflow("run", path, "-o", run)
    assert next(run.glob("steps/lm-*/ngrams.bin")).stat().st_size > 0
    assert scores_of(run) == expected
