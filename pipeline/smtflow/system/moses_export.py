"""Writing a system as Moses reads it: a `moses.ini`, text tables and ARPA files."""

import shutil
from dataclasses import replace
from pathlib import Path

from smtflow.core.errors import InputError
from smtflow.core.progress import log
from smtflow.core.storage import is_stored
from smtflow.decode import features as kinds
from smtflow.decode.features import KINDS
from smtflow.decode.moses.ini_writing import write_config
from smtflow.grammar.moses.writing import MosesTables, write_moses_tables
from smtflow.grammar.store import load_rules
from smtflow.lm.arpa_writing import write_arpa
from smtflow.lm.ngram import load_lm
from smtflow.system.stored import read_system


def export_for_moses(folder: Path, destination: Path) -> None:
    """The `moses.ini` names its models by absolute paths, since Moses looks for others in the working folder."""
    config, _ = read_system(folder)
    if lacking := [feature.kind for feature in config.features if not KINDS[feature.kind].in_moses]:
        raise InputError(f"Moses has no {lacking[0]}; export a phrase or Hiero system that is trained without", folder)
    if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
        raise InputError("already exists; name a new folder", destination)
    destination = destination.absolute()
    destination.mkdir(parents=True, exist_ok=True)
    tables: dict[Path, MosesTables] = {}
    features = []
    for feature in config.features:
        path = feature.path
        if path is not None and not is_stored(path):
            path = Path(shutil.copyfile(path, destination / f"{feature.name}-{'_'.join(path.name.split())}"))
        elif path is not None and feature.kind == kinds.NGRAM_LM:
            if (model := load_lm(path)).members:
                log.warning("%s, a model of word classes, is left out, so the translations will differ", feature.name)
                continue
            write_arpa(model, path := destination / f"{feature.name}.arpa")
        elif path is not None:
            if path not in tables:
                tables[path] = write_moses_tables(load_rules(path), destination)
            path = tables[path].reordering if feature.kind == kinds.REORDERING else tables[path].rules
        features.append(replace(feature, path=path))
    write_config(replace(config, features=tuple(features)), destination / "moses.ini")
