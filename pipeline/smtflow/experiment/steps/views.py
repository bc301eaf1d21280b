"""`systems/NAME`: a system's files under readable names. Large ones are relative links into `steps/`."""

import os
from pathlib import Path

from smtflow.experiment.job import Job
from smtflow.system import names


def write_view(job: Job, system: str) -> None:
    """Replaces what an earlier run put there, and leaves alone what the user did."""
    view = job.plan.folder / "systems" / system
    view.mkdir(parents=True, exist_ok=True)
    for entry in view.iterdir():
        if entry.is_symlink() and entry.readlink().parts[:3] == ("..", "..", "steps"):
            entry.unlink()
    for name, file in _files_of(job, system).items():
        (view / name).unlink(missing_ok=True)
        (view / name).symlink_to(os.path.relpath(file, view))


def _files_of(job: Job, system: str) -> dict[str, Path]:
    files = {f"train.{side}": job.one_from(side, names.TEXT) for side in ("source", "target")}
    files |= _numbered("links", ".txt", job.all_from(f"{system}/links", names.LINKS))
    # `steps/STEP` and `systems/NAME` are equally deep, so the paths in `decoder.ini` hold in both.
    for step in job.step.needs.get(f"{system}/tune", [])[:1]:
        files |= {name: job.plan.step_folder(step) / name for name in names.SYSTEM}
    for test in job.settings["experiment"]["data"]["test"]:
        files |= _numbered(f"test.{test}", ".txt", job.all_from(f"{system}/test/{test}", names.TRANSLATION))
    return files


def _numbered(stem: str, ending: str, paths: list[Path]) -> dict[str, Path]:
    """`links.txt`, `links~2.txt` and so on."""
    return {f"{stem}{f'~{number}' * (number > 1)}{ending}": path for number, path in enumerate(paths, 1)}
