"""Rules that don't come straight from one aligned text: several corpora's tables as one, and a dictionary's entries.

A dictionary is a rule table of its own beside the system's main one. Its rules have three scores: p(source|target) and
p(target|source), which share the probability equally among a word's entries, and a penalty for using an entry at all.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of
from smtflow.grammar.batch import empty_batch, sorted_by_source
from smtflow.grammar.combining import RuleTables
from smtflow.grammar.store import RuleStore, load_rules, write_store
from smtflow.system import names
from smtflow.system.sources import prepared_reference
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.formats.plain import Reading, read_lines, require_equal_lengths
from smtflow.text.text_model import TextModel
from smtflow.text.writing.casing import Casing

_LONGEST_ENTRY = 20
"""In tokens. The decoder looks up no longer phrase by default."""


class RawDevSet(NamedTuple):
    sides: tuple[Path, Path]
    text_models: tuple[Path, Path]
    encoding: str | None

    def prepared(self) -> Bitext:
        sides = []
        for path, model in zip(self.sides, map(TextModel.load, self.text_models), strict=True):
            lines = list(read_lines(path, Reading(self.encoding, model.settings.normalize)))
            sides.append(Corpus.from_lines(_as_in_rules(model, lines)))
        require_equal_lengths(self.sides[0], len(sides[0]), self.sides[1], len(sides[1]))
        return Bitext(*sides)


def _as_in_rules(model: TextModel, raw_lines: list[str]) -> list[str]:
    lines = prepared_reference(model, raw_lines)
    return [" ".join(model.subwords.split(line.split())) for line in lines] if model.subwords else lines


def combine_rules(paths: Sequence[Path], method: str, dev: RawDevSet | None, output: Path) -> dict[str, object]:
    """Write the tables' interpolation or fill-up, and return its statistics. Without `dev`, weights are equal."""
    stores = [load_rules(path) for path in paths]
    for path, store in zip(paths, stores, strict=True):
        if _shape(store) != _shape(stores[0]) or store.score_count < 4:
            raise InputError(f"has other scores or rules than {paths[0]}; extract all with the same settings", path)
    tables, weights = RuleTables(stores), None
    if method == "interpolate":
        weights = tables.weights_for(dev.prepared()) if dev else [1 / len(stores)] * len(stores)
        log.info("the tables' weights are %s", ", ".join(f"{weight:.3f}" for weight in weights))
    return {"rules": tables.write(output, weights), "weights": weights}


def _shape(store: RuleStore) -> tuple[bool, int, int, int]:
    return store.hierarchical, store.score_count, store.reordering_count, store.rules.counts.shape[1]


def write_dictionary_rules(path: Path, text_models: tuple[Path, Path], hierarchical: bool, folder: Path) -> None:
    """Write the entries as a rule store, and a target text model that knows how their words are cased."""
    from smtflow.align.default.dictionary import read_entries

    source_model, target_model = map(TextModel.load, text_models)
    languages = source_model.language, target_model.language
    entries = list(read_entries(path, Reading(None, source_model.settings.normalize, languages)))
    sources = _as_in_rules(source_model, [source for source, _ in entries])
    targets = _as_in_rules(target_model, [target for _, target in entries])
    pairs = [
        pair
        for pair in zip(sources, targets, strict=True)
        if all(0 < len(side.split()) <= _LONGEST_ENTRY for side in pair)
    ]
    if not pairs:
        raise InputError(f"has no entry of up to {_LONGEST_ENTRY} words a side; give one entry on each line", path)
    if left_out := len(entries) - len(pairs):
        log.warning("%s: %d entries are left out, for an empty side or over %d words", path, left_out, _LONGEST_ENTRY)
    _write_entries(list(dict.fromkeys(pairs)), hierarchical, folder / names.RULES)
    _with_forms_of(entries, target_model).save(folder / names.TARGET_MODEL)


def _write_entries(pairs: list[tuple[str, str]], hierarchical: bool, path: Path) -> None:
    """Nothing says which words of an entry belong together, so each is linked to all of the other side."""
    source, target = (Corpus.from_lines(side) for side in zip(*pairs, strict=True))
    links = [list(np.ndindex(*lengths)) for lengths in zip(source.lengths, target.lengths, strict=True)]
    of_source, of_target = (Counter(side) for side in zip(*pairs, strict=True))
    batch = empty_batch(len(pairs), 0, 0, 3)._replace(
        source_offsets=source.sentences.offsets,
        sources=source.sentences.ids,
        target_offsets=target.sentences.offsets,
        targets=target.sentences.ids,
        link_offsets=offsets_of([len(some) for some in links]),
        links=np.array([link for some in links for link in some], np.uint8),
        scores=-np.log([(of_target[right], of_source[left], np.e) for left, right in pairs], dtype=np.float32),
    )
    write_store(path, [sorted_by_source(batch)], source.vocabulary, target.vocabulary, hierarchical)


def _with_forms_of(entries: list[tuple[str, str]], model: TextModel) -> TextModel:
    """An entry that starts with a capital on both sides may only be written as a heading, and shows nothing."""
    if not isinstance(model.casing, Casing) or model.settings.case != "lower":
        return model
    lines = model.tokenize([target for source, target in entries if not source.strip()[:1].isupper()])
    forms = {model.case_and_escape(token): token for line in lines for token in line.split() if token.isalpha()}
    new_forms = {word: form for word, form in forms.items() if word not in model.casing.usual_forms}
    return replace(model, casing=replace(model.casing, usual_forms=model.casing.usual_forms | new_forms))
