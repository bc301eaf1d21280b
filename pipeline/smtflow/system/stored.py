"""A finished system on disk: a folder with the decoder's configuration and the text model of each language."""

from pathlib import Path

from smtflow.core.errors import InputError, suggest
from smtflow.core.records import Format, read_record, write_record
from smtflow.decode.config import DecoderConfig
from smtflow.decode.moses.ini_reading import read_config
from smtflow.decode.moses.ini_writing import write_config
from smtflow.system import names
from smtflow.text.text_model import TextModel

FORMAT = Format("system", 1)

TextModels = tuple[TextModel, TextModel]
"""Of the source and the target language."""


def write_system(folder: Path, config: DecoderConfig, text_models: TextModels) -> None:
    """The models stay where they are, and are named by relative paths so that a run folder can be moved."""
    write_config(config, folder / names.DECODER, relative=True)
    finish_system(folder, text_models)


def finish_system(folder: Path, text_models: TextModels) -> None:
    """Add the other files to a folder that has its `decoder.ini`. The manifest is last, and marks it as complete."""
    text_models[0].save(folder / names.SOURCE_MODEL)
    text_models[1].save(folder / names.TARGET_MODEL)
    write_record(folder / names.MANIFEST, FORMAT, {})


def read_system(folder: Path) -> tuple[DecoderConfig, TextModels]:
    if not (folder / names.MANIFEST).is_file():
        siblings = [path.parent.name for path in folder.parent.glob(f"*/{names.MANIFEST}")]
        remedy = suggest(folder.name, siblings) if siblings else "name DIR/systems/NAME of a run that has a dev set"
        raise InputError(f"not a finished system; {remedy}", folder)
    read_record(folder / names.MANIFEST, FORMAT)
    text_models = TextModel.load(folder / names.SOURCE_MODEL), TextModel.load(folder / names.TARGET_MODEL)
    return read_config(folder / names.DECODER), text_models
