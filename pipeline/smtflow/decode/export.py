"""Packing a system into a folder that works wherever it is moved."""

import shutil
from dataclasses import replace
from pathlib import Path

from smtflow.core.files import StrPath, atomic_path, open_raw
from smtflow.decode.moses.ini_reading import read_config
from smtflow.decode.moses.ini_writing import write_config


def export_system(source: StrPath, destination: StrPath) -> None:
    """Write the `moses.ini` at `source` to `destination`, and beside it a copy of each of its models."""
    config, target = read_config(source), Path(destination).absolute()
    copies: dict[Path, Path] = {}
    for model in (feature.path for feature in config.features if feature.path is not None):
        if model.resolve() not in copies:
            copies[model.resolve()] = _copy(model, target.parent, taken={target, *copies.values()})
    features = (replace(each, path=copies[each.path.resolve()]) if each.path else each for each in config.features)
    # Last, so that the folder is whole once the configuration is there.
    write_config(replace(config, features=tuple(features)), target, relative=True)


def _copy(model: Path, folder: Path, taken: set[Path]) -> Path:
    copy = folder / "_".join(model.name.split())  # Moses can't read a name with a space
    while copy in taken:
        copy = folder / f"{len(taken)}-{copy.name}"
    with open_raw(model) as original:
        if copy.is_symlink():  # or the model would be written through it
            copy.unlink()
        with atomic_path(copy) as temporary, temporary.open("wb") as file:
            shutil.copyfileobj(original, file)
    return copy
