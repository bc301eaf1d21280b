"""What a finished run prints."""

import json
from pathlib import Path

from smtflow.report.terminal import format_results


def summary_of(folder: Path) -> str:
    table = format_results(json.loads((folder / "results.json").read_text(encoding="utf-8")))
    return f"{table}\n\nReport: {folder / 'report.html'}"
