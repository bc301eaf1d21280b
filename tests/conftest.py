import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# No deadline, because the first example pays for compiling.
settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """The longest files go first, so that two workers finish together."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")


@pytest.fixture(scope="session")
def shared():
    """The folder of real corpora (`data/`) and peers' outputs (`reference/`), which is not part of the project."""
    folder = Path(os.environ.get("SMTFLOW_SHARED") or Path(__file__).parents[2] / "shared")
    if not (folder / "reference").is_dir():
        pytest.skip("needs the reference data; set SMTFLOW_SHARED to its folder")
    return folder.resolve()


@pytest.fixture(scope="session", params=["synthetic", "real"])
def peer_outputs(request):
    """What Moses, MGIZA++, KenLM and mteval gave for the synthetic corpus in `peers/`, and for real text if at hand."""
    if request.param == "synthetic":
        return Path(__file__).parent / "peers"
    return request.getfixturevalue("shared") / "reference"


@pytest.fixture(scope="session")
def peer():
    """`peer("moses")` is that program's path; the test is skipped without it."""
    return lambda name: shutil.which(name) or pytest.skip(f"needs {name} on PATH")


@pytest.fixture(scope="session")
def smtflow():
    """Run the command line as a user would, and check its exit status."""

    def run(*arguments, stdin="", status=0, **options):
        command = [sys.executable, "-m", "smtflow", *map(str, arguments)]
        result = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", **options)
        assert result.returncode == status, result.stderr
        assert "Traceback" not in result.stderr
        return result

    return run


@pytest.fixture(autouse=True)
def _messages_reach_caplog(monkeypatch):
    """The command line's own handler would keep them, once a test has run it in this process."""
    monkeypatch.setattr(logging.getLogger("smtflow"), "propagate", True)
