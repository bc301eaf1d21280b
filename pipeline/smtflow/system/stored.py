"""A finished system on disk: a folder with the decoder's configuration and the text model of each language."""

from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError, suggest
from smtflow.core.records import Format, damaged, read_record, write_record
from smtflow.core.storage import is_stored, load_arrays
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.moses.ini import read_config, relative_path, write_config
from smtflow.grammar.store import STORE_FORMAT
from smtflow.system import names
from smtflow.text.text_model import TextModel
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

FORMAT = Format("system", 2)
"""The manifest of version 1 had neither a morphology nor a length ratio."""

_SIDES = ("source_words", "target_words")
_SAMPLED_WORDS = 500


class StoredSystem(NamedTuple):
    config: DecoderConfig
    source: TextModel
    target: TextModel
    morphology: Path | None = None
    length_ratio: float | None = None
    """The training text's target tokens for each source token."""

    def for_tokenized_text(self) -> "StoredSystem":
        """The same system, which reads tokens and writes tokens."""
        source, target = (
            replace(model, settings=model.settings.model_copy(update={"tokenize": False}))
            for model in (self.source, self.target)
        )
        return self._replace(source=source, target=target)

    def listed_words(self) -> set[str]:
        """The source words of the stored tables after the first, such as a dictionary."""
        tables = [table.model for table in self.config.of_kind(kinds.RULE_TABLE)[1:] if is_stored(table.model)]
        return {word for table in tables for word in _words_of(table)[0].words}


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
    config = read_config(folder / names.DECODER)
    table = config.first_of(kinds.RULE_TABLE) or config.of_kind(kinds.TREE_RULES)[0]
    require_right_sides(*text_models, table.model, folder / names.SOURCE_MODEL)
    return StoredSystem(config, *text_models, path, ratio)


def _words_of(rules: Path) -> list[Vocabulary]:
    stored = load_arrays(rules, STORE_FORMAT, only=_SIDES)
    return [Vocabulary.from_stored(stored, side) for side in _SIDES]


def require_right_sides(source: TextModel, target: TextModel, rules: Path, source_path: Path) -> None:
    """Refuse text models that know the words of each other's side of the rules far better than their own."""
    if not is_stored(rules):
        return
    vocabularies = _words_of(rules)
    samples = [list(islice(model.casing.usual_forms, _SAMPLED_WORDS)) for model in (source, target)]
    known = np.array([[np.count_nonzero(side.find(words) != UNKNOWN) for side in vocabularies] for words in samples])
    if np.trace(known[::-1]) > 2 * np.trace(known):
        problem = f"is a text model of the rules' target language ({source.language})"
        raise InputError(f"{problem}; exchange the source's and the target's text models", source_path)
