"""From rule tables to the options of a batch of sentences.

Which translations of a source phrase are the best depends on the weights. So all of them are scored by the language
models once, as Candidates, and each search of the batch makes its own Choice among them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, select_rows
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.features import NO_COLUMN, Feature
from smtflow.decode.lm.language_models import LanguageModels
from smtflow.decode.search.hypergraph import Options
from smtflow.decode.table_limit import keep_best, score_alone
from smtflow.grammar.store import RuleStore


class Choice(NamedTuple):
    """The options of group `g` are `offsets[g]:offsets[g + 1]`, best first."""

    offsets: np.ndarray
    options: Options
    estimates: np.ndarray
    """float64: an option's weighted features, with the n-gram models' scores of its words out of context."""
    rules: np.ndarray
    """int64: its rule in the store."""


class RuleTable:
    """A store as one feature of a system."""

    def __init__(self, store: RuleStore, feature: Feature, config: DecoderConfig, models: LanguageModels) -> None:
        if len(store) and store.score_count != feature.size:
            message = f"has {store.score_count} scores but {feature.name} has {feature.size}"
            raise InputError(f"{message}; correct its num-features and weights", feature.path)
        self.store, self.models, self.config = store, models, config
        self.columns = config.layout.columns[feature.name]
        self.limit = config.table_limit(feature) or len(store)
        self.word_ids = models.add_words(store.target_words)
        self._lm_ids = np.ascontiguousarray(models.word_ids[:, self.word_ids])

    def candidates(self, nodes: np.ndarray) -> "Candidates":
        """A group for each of these nodes of the source trie."""
        nodes = nodes.astype(np.int64)
        count = int(self.store.rules.rule_counts[nodes].sum())
        lm_scores, word_counts = np.empty((len(self._lm_ids), count), np.float32), np.empty(count, np.uint8)
        for tables, ids, scores in zip(self.models.tables, self._lm_ids, lm_scores, strict=True):
            score_alone(self.store.rules, nodes, tables, ids, scores, word_counts)
        return Candidates(self, nodes, lm_scores, word_counts)

    def options_of(self, chosen: np.ndarray) -> Options:
        rules = self.store.rules
        positions, offsets = select_rows(rules.target_offsets, chosen)
        symbols = rules.targets[positions]
        is_word = symbols >= 0
        symbols[is_word] = self.word_ids[symbols[is_word]]
        features = count_features(self.config, np.diff(offsets_of(is_word)[offsets]))
        if len(chosen):
            features[:, self.columns] = rules.scores[chosen]
        links, link_offsets = select_rows(rules.pattern_offsets, rules.link_patterns[chosen])
        return Options(offsets, symbols, features, link_offsets, rules.links[links].astype(np.int32))


@dataclass(frozen=True)
class Candidates:
    table: RuleTable
    nodes: np.ndarray
    lm_scores: np.ndarray
    word_counts: np.ndarray

    def choose(self, weights: np.ndarray) -> Choice:
        """The best of each group, up to the table's limit, under weights for all columns."""
        table, layout = self.table, self.table.config.layout
        bonuses = self.word_counts * np.float32(-layout.weight_of(kinds.WORD_PENALTY, weights))
        for column, scores in zip(table.models.columns, self.lm_scores, strict=True):
            bonuses += np.float32(weights[column]) * scores
        offsets = offsets_of(np.minimum(table.store.rules.rule_counts[self.nodes], table.limit))
        chosen, estimates = np.empty(offsets[-1], np.int64), np.empty(offsets[-1], np.float64)
        keep_best(table.store.rules, self.nodes, weights[table.columns], bonuses, offsets, chosen, estimates)
        estimates += layout.weight_of(kinds.PHRASE_PENALTY, weights)
        return Choice(offsets, table.options_of(chosen), estimates, chosen)


def count_features(config: DecoderConfig, word_counts: np.ndarray) -> np.ndarray:
    """Feature rows for rules with this many words each: their word and phrase penalties, and zeros."""
    features = np.zeros((len(word_counts), config.layout.width), np.float32)
    set_feature(config, features, kinds.WORD_PENALTY, -word_counts.astype(np.float32))
    set_feature(config, features, kinds.PHRASE_PENALTY, 1.0)
    return features


def set_feature(config: DecoderConfig, features: np.ndarray, kind: str, values: np.ndarray | float) -> None:
    """Fill a feature's column, if the system has it."""
    if (column := config.layout.column_of(kind)) != NO_COLUMN:
        features[:, column] = values


def unknown_word_options(config: DecoderConfig, models: LanguageModels, words: np.ndarray) -> Options:
    """An option that copies each of these words of `models.vocabulary`. As in Moses, numbers are never dropped."""
    kept = np.ones(len(words), bool)
    if config.search.drop_unknown:
        kept[:] = [any(digit in models.vocabulary.words[word] for digit in "0123456789") for word in words]
    features = count_features(config, kept)
    set_feature(config, features, kinds.UNKNOWN_WORD_PENALTY, kinds.UNKNOWN_WORD_VALUE)
    offsets = offsets_of(kept)
    return Options(offsets, words[kept].astype(np.int32), features, offsets, np.zeros((offsets[-1], 2), np.int32))


def wordless_options(config: DecoderConfig, count: int) -> Options:
    """Options that write nothing, with all features 0."""
    offsets, features = np.zeros(count + 1, np.int64), np.zeros((count, config.layout.width), np.float32)
    return Options(offsets, np.empty(0, np.int32), features, offsets, np.empty((0, 2), np.int32))


def concatenate_options(parts: Sequence[Options]) -> Options:
    return Options(
        offsets_of(np.concatenate([np.diff(part.symbol_offsets) for part in parts])),
        np.concatenate([part.symbols for part in parts]),
        np.concatenate([part.features for part in parts]),
        offsets_of(np.concatenate([np.diff(part.link_offsets) for part in parts])),
        np.concatenate([part.links for part in parts]),
    )
