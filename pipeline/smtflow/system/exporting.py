"""Exporting a system: as a folder that works wherever it is moved, or as the text files that Moses reads."""

import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, atomic_path, open_raw, scratch_folder
from smtflow.core.progress import log
from smtflow.core.storage import is_stored
from smtflow.decode import features as kinds
from smtflow.decode.features import KINDS, Feature
from smtflow.decode.moses.ini import read_config, write_config
from smtflow.grammar.moses.writing import MosesTables, write_moses_tables
from smtflow.grammar.store import load_rules
from smtflow.lm.arpa import write_arpa
from smtflow.lm.ngram import load_lm
from smtflow.system import names
from smtflow.system.stored import finish_system, read_system


def pack_config(source: StrPath, destination: StrPath) -> None:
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


_LEFT_OUT = "%s, %s, is left out; tune the moses.ini again (smtflow tune -f), or train with %s"


def export_system(folder: Path, destination: Path) -> None:
    """Copy a system with all its models, into a folder that works wherever it is moved."""
    system = read_system(folder)
    _require_empty(destination)
    with scratch_folder(beside=destination) as scratch:
        packed = scratch / "system"
        pack_config(folder / names.DECODER, packed / names.DECODER)
        morphology = system.morphology and Path(shutil.copyfile(system.morphology, packed / names.MORPHOLOGY))
        finish_system(packed, system._replace(morphology=morphology))
        packed.replace(destination)


def export_for_moses(folder: Path, destination: Path, threads: int | None = None) -> None:
    """Write a `moses.ini` with text tables and ARPA files.

    It names them by absolute paths, since Moses looks for relative ones in its working folder.
    """
    system = read_system(folder)
    config = system.config
    left_out = [feature for feature in config.features if KINDS[feature.kind].switch_off]
    for feature in left_out:
        config = config.without(feature)
    if config.grammar == "tree":
        raise InputError("Moses cannot read smtflow's tree rules; export a phrase or Hiero system", folder)
    if lacking := [feature.kind for feature in config.features if not KINDS[feature.kind].in_moses]:
        raise InputError(f"Moses has no {lacking[0]} feature; export a system that was trained without it", folder)
    _require_empty(destination)
    for feature in left_out:
        log.warning(_LEFT_OUT, feature.name, "which Moses lacks", KINDS[feature.kind].switch_off)
    if system.source.subwords or system.target.subwords:
        log.warning("the tables hold subwords, so split Moses's input (smtflow split-words) and join its output")
    destination = destination.resolve()
    with scratch_folder(beside=destination) as scratch:
        (packed := scratch / "system").mkdir()
        features = (
            replace(feature, path=destination / feature.path.name) if feature.path else feature
            for feature in _with_text_models(config.features, packed, threads)
        )
        write_config(replace(config, features=tuple(features)), packed / "moses.ini")
        packed.replace(destination)


def _with_text_models(features: Iterable[Feature], folder: Path, threads: int | None) -> Iterator[Feature]:
    """Write each feature's model into `folder` as text, and name that file in the feature."""
    tables: dict[Path, MosesTables] = {}
    for feature in features:
        if feature.path is None:
            yield feature
        elif not is_stored(feature.path):
            copy = folder / "-".join([feature.name, *feature.path.name.split()])
            yield replace(feature, path=shutil.copyfile(feature.path, copy))
        elif feature.kind not in (kinds.NGRAM_LM, kinds.OSM):
            if feature.path not in tables:  # one store holds both a phrase table and its reordering table
                tables[feature.path] = _write_tables(feature, folder, bool(tables), threads)
            written = tables[feature.path]
            yield replace(feature, path=written.reordering if feature.kind == kinds.REORDERING else written.rules)
        elif (model := load_lm(feature.path)).members:
            log.warning(
                _LEFT_OUT, feature.name, "the class LM, which Moses would need factored input for", "class_lm: null"
            )
        else:
            write_arpa(model, folder / f"{feature.name}.arpa", threads)
            yield replace(feature, path=folder / f"{feature.name}.arpa")


def _write_tables(table: Feature, folder: Path, is_further: bool, threads: int | None) -> MosesTables:
    """A table after the first is named after its feature. The system's own glue grammar is a feature, and is copied."""
    with scratch_folder(beside=folder) as scratch:
        rules, reordering, _ = write_moses_tables(load_rules(table.model), scratch, threads=threads)
        prefix = f"{table.name}-" if is_further else ""
        return MosesTables(
            rules.replace(folder / (prefix + rules.name)),
            reordering and reordering.replace(folder / (prefix + reordering.name)),
            None,
        )


def _require_empty(destination: Path) -> None:
    if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
        raise InputError("already exists; name a new folder", destination)
