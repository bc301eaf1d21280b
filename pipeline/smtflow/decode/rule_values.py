"""A plugin's rule feature. Its value for every rule is stored, so the system translates without the plugin."""

import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.progress import log, progress
from smtflow.core.records import Format
from smtflow.core.registry import Plugin
from smtflow.core.resources import chunk_ranges
from smtflow.core.storage import load_arrays, save_arrays
from smtflow.decode.config import DecoderConfig
from smtflow.decode.features import RULE_TABLE, RULE_VALUES, TREE_RULES, Feature
from smtflow.decode.rule_features import RuleFeature, SelectedRules
from smtflow.grammar.store import RuleStore, load_rules
from smtflow.text.reserved import unescape

FORMAT = Format("set of rule values", 1)
_NODES_AT_ONCE = 1 << 15
_SAMPLED_RULES = 1000


def _name_of(store: RuleStore) -> str:
    """Tells a system's tables apart, whatever their files are called, without reading all of one."""
    _, symbols = store.rules.targets_of(np.arange(0, len(store), 1 + len(store) // _SAMPLED_RULES))
    return f"{len(store)}.{len(store.source_words)}.{zlib.crc32(symbols.astype('<i8').tobytes())}"


def write_rule_values(plugin: Plugin, tables: Sequence[Path], output: Path) -> None:
    arrays = {_name_of(store): _values_of(plugin, store) for store in map(load_rules, tables)}
    if len({bound for values in arrays.values() if len(values) for bound in (values.min(), values.max())}) == 1:
        log.warning("the rule feature '%s' gives all rules the same value, so it only counts them", plugin.name)
    save_arrays(output, FORMAT, arrays, {"feature": plugin.name})


def _values_of(plugin: Plugin, store: RuleStore) -> np.ndarray:
    values, counts = np.empty(len(store), np.float32), store.rules.rule_counts.unpacked()
    with progress(f"computing {plugin.name}", len(store)) as advance:
        for first, end in chunk_ranges(len(counts), _NODES_AT_ONCE):
            nodes = np.arange(first, end)
            rules = SelectedRules(store, store.rules.numbers_at(nodes), np.repeat(nodes, counts[first:end]))
            sides = [(list(map(unescape, source)), list(map(unescape, target))) for source, target in rules.sides()]
            with plugin.running():
                found = [plugin.function(source, target) for source, target in sides]
            values[rules.numbers] = list(map(plugin.number, found, sides))
            advance(len(sides))
    return values


def stored_feature(path: Path) -> Feature:
    """The line of a `moses.ini` for such a file, with the weight from which tuning starts."""
    return Feature(RULE_VALUES, f"Rule.{load_arrays(path, FORMAT).metadata['feature']}", (0.0,), path.absolute())


def require_own_rules(config: DecoderConfig) -> None:
    """Any other table has the value 0, as a glue grammar must. For the first one, that would hide a mistake."""
    table = (config.of_kind(RULE_TABLE) or config.of_kind(TREE_RULES))[0]
    name = _name_of(load_rules(table.model))
    for feature in config.of_kind(RULE_VALUES):
        if name not in load_arrays(feature.model, FORMAT, only=name).arrays:
            remedy = "compute them again with `smtflow rule-values`"
            raise InputError(f"has the values of other rules than those of {table.model}; {remedy}", feature.model)


class StoredValues(RuleFeature):
    def __init__(self, feature: Feature, store: RuleStore) -> None:
        super().__init__(feature, store)
        stored = load_arrays(feature.model, FORMAT, only=(name := _name_of(store)))
        self._values = stored.arrays.get(name)
        stored.require(self._values is None or self._values.shape == (len(store),), "it lacks some rules' values")

    def values(self, rules: SelectedRules) -> np.ndarray:
        return np.zeros(len(rules.numbers), np.float32) if self._values is None else self._values[rules.numbers]
