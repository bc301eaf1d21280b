"""`smtflow init`: a configuration to start from."""

from pathlib import Path

from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.experiment.run_folder import bundled


def write_template(folder: Path) -> Path:
    path = folder / "config.yaml"
    if path.exists():
        raise InputError("already exists; remove it, or name another folder", path)
    write_text(path, (bundled("config") / "template.yaml").read_text(encoding="utf-8"))
    return path
