"""A finished system on disk: a folder with the decoder's configuration and the text model of each language."""

from pathlib import Path
from typing import NamedTuple

from smtflow.core.errors import InputError, suggest
from smtflow.core.records import Format, damaged, read_record, write_record
from smtflow.decode.config import DecoderConfig
from smtflow.decode.moses.ini import read_config, relative_path, write_config
from smtflow.system import names
from smtflow.text.text_model import TextModel

FORMAT = Format("system", 2)
"""The manifest of version 1 had neither a morphology nor a length ratio."""


class StoredSystem(NamedTuple):
    config: DecoderConfig
    source: TextModel
    target: TextModel
    morphology: Path | None = None
    length_ratio: float | None = None
    """The training text's target tokens for each source token."""


def write_system(folder: Path, system: StoredSystem) -> None:
    """The models stay where they are, and are named by relative paths so that a run folder can be moved."""
    write_config(system.config, folder / names.DECODER, relative=True)
    finish_system(folder, system)


def finish_system(folder: Path, system: StoredSystem) -> None:
    """Add the other files to a folder that has its `decoder.ini`. The manifest is last, and marks it as complete."""
    system.source.save(folder / names.SOURCE_MODEL)
    system.target.save(folder / names.TARGET_MODEL)
    morphology = system.morphology and relative_path(system.morphology, folder.resolve())
    write_record(folder / names.MANIFEST, FORMAT, {"morphology": morphology, "length_ratio": system.length_ratio})


def read_system(folder: Path) -> StoredSystem:
    if not (manifest := folder / names.MANIFEST).is_file():
        siblings = [path.parent.name for path in folder.parent.glob(f"*/{names.MANIFEST}")]
        remedy = suggest(folder.name, siblings) if siblings else "name DIR/systems/NAME of a run that has a dev set"
        raise InputError(f"not a finished system; {remedy}", folder)
    record = read_record(manifest, FORMAT)
    morphology, ratio = record.get("morphology"), record.get("length_ratio")
    if not isinstance(morphology, str | None) or not (ratio is None or (isinstance(ratio, int | float) and ratio > 0)):
        raise damaged(manifest, "a part is of the wrong type")
    text_models = TextModel.load(folder / names.SOURCE_MODEL), TextModel.load(folder / names.TARGET_MODEL)
    path = manifest.resolve().parent / morphology if morphology else None
    return StoredSystem(read_config(folder / names.DECODER), *text_models, path, ratio)
