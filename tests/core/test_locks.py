import errno
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from smtflow.core.locks import locked

HOLDER = """
import sys
from smtflow.core.locks import locked
{before}
with locked(sys.argv[1], wait=False):
    print(flush=True)
    input()
"""
WITHOUT_FLOCK = """
import errno, fcntl
def flock(*arguments):
    raise OSError(errno.ENOSYS, "Function not implemented")
fcntl.flock = flock
"""


def failing(code):
    def lock(*arguments):
        raise OSError(code, errno.errorcode[code])

    return lock


@pytest.mark.parametrize("has_flock", [True, False])
def test_a_lock_excludes_others_and_dies_with_its_process(tmp_path, monkeypatch, has_flock):
    if not has_flock:
        monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", failing(errno.ENOSYS))
    path, program = tmp_path / "lock", HOLDER.format(before="" if has_flock else WITHOUT_FLOCK)
    with subprocess.Popen(
        [sys.executable, "-c", program, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        with pytest.raises(BlockingIOError), locked(path, wait=False):
            pass
        killed = threading.Event()
        threading.Timer(0.2, lambda: (killed.set(), holder.kill())).start()
        with locked(path, wait=True):
            assert killed.is_set()


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, None])
def test_work_goes_on_where_nothing_can_be_locked(tmp_path, monkeypatch, code):
    fcntl = code and SimpleNamespace(flock=failing(code), lockf=failing(code), LOCK_EX=2, LOCK_NB=4)
    monkeypatch.setitem(sys.modules, "fcntl", fcntl)
    monkeypatch.setitem(sys.modules, "msvcrt", None)
    with locked(tmp_path / "lock", wait=False), locked(tmp_path / "lock", wait=False):
        assert (tmp_path / "lock").exists()


def test_windows_is_polled_and_then_unlocked(tmp_path, monkeypatch):
    calls = []

    def locking(descriptor, mode, size):
        calls.append(mode)
        if len(calls) < 3:
            raise PermissionError(errno.EACCES, "held")

    monkeypatch.setitem(sys.modules, "fcntl", None)
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK="try", LK_UNLCK="unlock"))
    with pytest.raises(BlockingIOError), locked(tmp_path / "lock", wait=False):
        pass
    with locked(tmp_path / "lock", wait=True):
        pass
    assert calls == ["try", "try", "try", "unlock"]
