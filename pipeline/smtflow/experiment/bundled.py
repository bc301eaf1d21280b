"""The workflow and the example configurations, which ship with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

ROOT = _PACKAGE if (_PACKAGE / "workflow").is_dir() else _PACKAGE.parents[1]
"""The installed package, or the top of a checkout."""
WORKFLOW = ROOT / "workflow"
CONFIGURATIONS = ROOT / "config"
DEMO = CONFIGURATIONS / "demo.yaml"
SNAKEFILE = str(WORKFLOW / "Snakefile")
