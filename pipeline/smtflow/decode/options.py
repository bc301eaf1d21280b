"""From rule tables to the translation options of a batch of sentences.

An *option list* holds the translations of one source side. Which of them are within the table limit depends on the
weights, so this takes two steps. `RuleLookup` gathers a batch's `MatchedRules` once, with their language model scores
out of context. Each search of the batch then selects the best of each list under its own weights.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig, FeatureLayout
from smtflow.decode.constraints import ForcedTranslation
from smtflow.decode.features import Feature
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.rule_features import SelectedRules, load_rule_feature
from smtflow.decode.search.hypergraph import LINK_COLUMNS, LINK_IS_COPY, TranslationOptions
from smtflow.decode.table_limit import IsolatedScores, select_best_rules
from smtflow.grammar.rules import LOWEST_SCORE, NO_NODE, ROOT
from smtflow.grammar.store import RuleStore
from smtflow.text.vocabulary import UNKNOWN

_SAMPLED_RULES = 10_000

OptionLink = tuple[int, int, bool]
"""A row of `TranslationOptions.links`."""


class RuleTable:
    """One of a system's sources of rules. Its rules have 0 for the scores of the others."""

    def __init__(
        self, store: RuleStore, features: Sequence[Feature], config: DecoderConfig, models: LanguageModels
    ) -> None:
        """The store's scores are the values of `features`, of which there are several if it is their intersection."""
        if len(features) == 1:
            require_scores_of(store, features[0])
        self.store, self.models, self.config = store, models, config
        self.columns = np.r_[tuple(config.layout.columns[feature.name] for feature in features)]
        self.limit = min(config.table_limit(feature) or len(store) for feature in features)
        self.word_ids = models.add_table_words(store.target_words)
        """For each target word of the store, its id in the target vocabulary."""
        lm_ids = np.ascontiguousarray(models.word_ids[:, self.word_ids])
        self.lm_scores = IsolatedScores(store.rules, models.tables, lm_ids)
        self._rule_features = list(filter(None, (load_rule_feature(each, store) for each in config.features)))

    def options_of(self, selected: SelectedRules) -> TranslationOptions:
        rules, layout, numbers = self.store.rules, self.config.layout, selected.numbers
        offsets, symbols = rules.targets_of(numbers)
        is_word = symbols >= 0
        symbols[is_word] = self.word_ids[symbols[is_word]]
        features = penalty_features(layout, np.diff(offsets_of(is_word)[offsets]))
        if len(numbers):
            features[:, self.columns] = rules.scores_of(numbers)
            for scorer in self._rule_features:
                values = np.reshape(scorer.values(selected), (len(numbers), scorer.feature.size))
                features[:, layout.columns[scorer.feature.name]] = values
        link_offsets, link_rows = rules.links_of(numbers)
        links = np.zeros((len(link_rows), LINK_COLUMNS), np.int32)
        links[:, :LINK_IS_COPY] = link_rows
        return TranslationOptions(offsets, symbols, features, link_offsets, links)

    @cached_property
    def sample(self) -> np.ndarray:
        """The numbers of some rules from all over the table, for averages."""
        return np.arange(0, len(self.store), 1 + len(self.store) // _SAMPLED_RULES)

    @cached_property
    def _average_scores(self) -> np.ndarray | float:
        return self.store.rules.scores_of(self.sample).mean(axis=0) if len(self.store) else 0.0

    def forced_scores(self, span: ForcedTranslation, form: int) -> np.ndarray | float:
        """This table's feature values for one form of a forced translation."""
        if span.probabilities is None:
            # Scores of 0 would make the form beat every longer phrase that has it in its right context.
            return self._average_scores
        probability = span.probabilities[form]
        log_probability = max(math.log(probability), LOWEST_SCORE) if probability else LOWEST_SCORE
        return log_probability / len(self.columns)  # as Moses shares it out


def require_scores_of(store: RuleStore, feature: Feature) -> None:
    if len(store) and store.score_count != feature.size:
        message = f"has {store.score_count} scores but {feature.name} has {feature.size}"
        raise InputError(f"{message}; correct its num-features and weights", feature.path)


class BestRules(NamedTuple):
    """What is left of a batch's rules under the table limit. List `i` is `offsets[i]:offsets[i + 1]`, best first."""

    offsets: np.ndarray
    options: TranslationOptions
    numbers: np.ndarray
    """int64: each option's rule in the store."""


@dataclass(frozen=True)
class MatchedRules:
    """All the rules of one table that match a batch, as one option list for each of `trie_nodes`."""

    table: RuleTable
    trie_nodes: np.ndarray
    list_sizes: np.ndarray
    """How many rules of each list the constraints allow."""
    ruled_out: np.ndarray
    """The others, as indexes into the next two arrays."""
    lm_scores: np.ndarray
    """float32 (n-gram models, rules of all lists): the scores of the target words, out of context."""
    word_counts: np.ndarray

    def best(self, weights: np.ndarray) -> BestRules:
        """Apply the table limit, under weights for all columns."""
        table = self.table
        other_scores = self.word_counts * np.float32(-table.config.layout.weight_of(kinds.WORD_PENALTY, weights))
        for column, scores in zip(table.models.columns, self.lm_scores, strict=True):
            other_scores += np.float32(weights[column]) * scores
        other_scores[self.ruled_out] = -np.inf
        sizes = np.minimum(self.list_sizes, table.limit)
        offsets, heap = offsets_of(sizes), np.empty(sizes.max(initial=0))
        numbers, rules = np.empty(offsets[-1], np.int64), table.store.rules
        select_best_rules(rules, self.trie_nodes, weights[table.columns], other_scores, offsets, heap, numbers)
        selected = SelectedRules(table.store, numbers, np.repeat(self.trie_nodes, sizes))
        return BestRules(offsets, table.options_of(selected), numbers)


class RuleLookup:
    """Gathers the option lists that one batch needs from one table.

    A search names a list by a *list key*. That is usually the trie node of its source side. Where a forced translation
    leaves only some of a node's rules, the subset gets a key of its own, numbered on from the last node.
    """

    def __init__(self, table: RuleTable) -> None:
        self._table, self._rules = table, table.store.rules
        self.first_subset = self._rules.rule_counts.size
        """The lowest key that is not a trie node."""
        self._subsets: list[tuple[int, np.ndarray]] = []
        """Each is a trie node, and a mask over its rules."""
        self._known_subsets: dict[tuple[int, tuple[tuple[str, ...], ...]], int] = {}

    def constrained(
        self,
        trie_nodes: np.ndarray,
        forced: Sequence[ForcedTranslation],
        count_terminals: Callable[[ForcedTranslation], np.ndarray],
    ) -> np.ndarray:
        """The list keys of one sentence's matches under its forced translations; NO_NODE for a match that must go.

        `count_terminals(span)` gives, for each match, how many of the span's words its rules translate themselves,
        rather than leave to a nonterminal.
        """
        keys, required = trie_nodes.copy(), defaultdict(list)
        for span in forced:
            if span.is_mandatory:
                counts = count_terminals(span)
                may_stay = (counts == span.end - span.start) & (span.mode == "constraint")
                keys[(counts > 0) & ~may_stay] = NO_NODE
                for match in np.flatnonzero(may_stay).tolist():
                    required[match].append(tuple(span.forms))
        for match, form_sets in required.items():
            if keys[match] != NO_NODE:
                keys[match] = self._subset_with(int(trie_nodes[match]), tuple(form_sets))
        return keys

    def private_key(self, key: int) -> int:
        """A key that no other match has, for the same rules as `key`, or for no rules if that is NO_NODE."""
        if key >= self.first_subset:
            return self._add_subset(*self._subsets[key - self.first_subset])
        node = ROOT if key == NO_NODE else key
        return self._add_subset(node, np.full(self._rules.rule_counts.at(node), key != NO_NODE))

    def matched_rules(self, keys: np.ndarray) -> MatchedRules:
        """An option list for each of these keys."""
        nodes, subset_lists = keys.astype(np.int64), np.flatnonzero(keys >= self.first_subset)
        subsets = [self._subsets[key - self.first_subset] for key in keys[subset_lists]]
        nodes[subset_lists] = [node for node, _ in subsets]
        sizes, ruled_out = self._rules.rule_counts.take(nodes), [np.empty(0, np.int64)]
        offsets = offsets_of(sizes)
        for number, (_, is_allowed) in zip(subset_lists, subsets, strict=True):
            sizes[number] = np.count_nonzero(is_allowed)
            ruled_out.append(offsets[number] + np.flatnonzero(~is_allowed))
        return MatchedRules(self._table, nodes, sizes, np.concatenate(ruled_out), *self._table.lm_scores.of(nodes))

    def _add_subset(self, node: int, is_allowed: np.ndarray) -> int:
        self._subsets.append((node, is_allowed))
        return self.first_subset + len(self._subsets) - 1

    def _subset_with(self, node: int, form_sets: tuple[tuple[str, ...], ...]) -> int:
        """The key of those rules of a node whose target side has a form from each set; NO_NODE if there are none."""
        if (node, form_sets) not in self._known_subsets:
            needed = Counter(form_sets).items()  # a term that occurs twice must be translated twice
            is_allowed = np.all([self._count_forms(node, forms) >= times for forms, times in needed], axis=0)
            self._known_subsets[node, form_sets] = self._add_subset(node, is_allowed) if is_allowed.any() else NO_NODE
        return self._known_subsets[node, form_sets]

    def _count_forms(self, node: int, forms: tuple[str, ...]) -> np.ndarray:
        """For each rule of a node, at how many places of its target side one of the forms starts."""
        offsets, targets = self._rules.targets_of(self._rules.numbers_at(np.array([node])))
        rule_of, starts_form = row_numbers(offsets), np.zeros(len(targets), bool)
        for form in forms:
            words = self._table.store.target_words.find(form.split())
            if 0 < len(words) <= len(targets) and UNKNOWN not in words:
                starts = np.flatnonzero(targets[: len(targets) - len(words) + 1] == words[0])
                is_whole = (targets[starts[:, None] + np.arange(len(words))] == words).all(axis=1)
                starts_form[starts[is_whole & (rule_of[starts] == rule_of[starts + len(words) - 1])]] = True
        return np.bincount(rule_of[starts_form], minlength=len(offsets) - 1)


class OptionBuilder:
    """Collects a batch's options that come from no table: for unknown words, forced translations and default rules."""

    def __init__(self, table: RuleTable) -> None:
        self._table = table
        self._targets: list[Sequence[str | int]] = []
        self._links: list[list[OptionLink]] = []
        self._unknown_counts: list[int] = []
        self._table_scores: dict[int, np.ndarray | float] = {}

    def __len__(self) -> int:
        return len(self._targets)

    def add(
        self,
        target: Sequence[str | int],
        links: list[OptionLink],
        unknown_words: int = 0,
        table_scores: np.ndarray | float | None = None,
    ) -> None:
        """`target` has words, and negative numbers for nonterminals."""
        if table_scores is not None:
            self._table_scores[len(self)] = table_scores
        self._targets.append(target)
        self._links.append(links)
        self._unknown_counts.append(unknown_words)

    def copy_of(self, word: str) -> list[str]:
        """The translation of an unknown word: itself or, with `drop_unknown`, nothing. Moses never drops a number."""
        is_kept = not self._table.config.search.drop_unknown or any(digit in word for digit in "0123456789")
        return [word] * is_kept

    def add_unknown_word(self, word: str) -> None:
        target = self.copy_of(word)
        self.add(target, [(0, 0, True)] * len(target), unknown_words=1)

    def add_forms(self, span: ForcedTranslation) -> None:
        """An option for each form, in which every word is linked to every word of the span."""
        for number, form in enumerate(span.forms):
            words = form.split()
            links = [(source, target, False) for source in range(span.end - span.start) for target in range(len(words))]
            self.add(words, links, table_scores=self._table.forced_scores(span, number))

    def build(self) -> tuple[LanguageModels, TranslationOptions]:
        """The language models with these options' words in their target vocabulary, and the options."""
        table, layout = self._table, self._table.config.layout
        written = [symbol for target in self._targets for symbol in target]
        models, ids = table.models.with_words([symbol for symbol in written if isinstance(symbol, str)])
        symbols = np.array([0 if isinstance(symbol, str) else symbol for symbol in written], np.int32)
        is_word, offsets = symbols == 0, offsets_of([len(target) for target in self._targets])
        symbols[is_word] = ids
        features = penalty_features(layout, np.diff(offsets_of(is_word)[offsets]))
        layout.fill(features, kinds.UNKNOWN_WORD_PENALTY, kinds.UNKNOWN_WORD_VALUE * np.array(self._unknown_counts))
        for option, scores in self._table_scores.items():
            features[option, table.columns] = scores
        return models, TranslationOptions(offsets, symbols, features, *packed_links(self._links))


def packed_links(links: Sequence[Sequence[OptionLink]]) -> tuple[np.ndarray, np.ndarray]:
    """The `link_offsets` and `links` of TranslationOptions, from a list for each option."""
    rows = np.array([link for some in links for link in some], np.int32).reshape(-1, LINK_COLUMNS)
    return offsets_of([len(some) for some in links]), rows


def penalty_features(layout: FeatureLayout, word_counts: np.ndarray) -> np.ndarray:
    """Feature rows for rules with this many target words each: their word and phrase penalties, and zeros."""
    features = np.zeros((len(word_counts), layout.width), np.float32)
    layout.fill(features, kinds.WORD_PENALTY, -word_counts.astype(np.float32))
    layout.fill(features, kinds.PHRASE_PENALTY, 1.0)
    return features


def empty_options(layout: FeatureLayout, count: int) -> TranslationOptions:
    """Options that write nothing, with all features 0."""
    offsets, features = np.zeros(count + 1, np.int64), np.zeros((count, layout.width), np.float32)
    return TranslationOptions(offsets, np.empty(0, np.int32), features, offsets, np.empty((0, LINK_COLUMNS), np.int32))


def concatenate_options(parts: Sequence[TranslationOptions]) -> TranslationOptions:
    return TranslationOptions(
        offsets_of(np.concatenate([np.diff(part.symbol_offsets) for part in parts])),
        np.concatenate([part.symbols for part in parts]),
        np.concatenate([part.features for part in parts]),
        offsets_of(np.concatenate([np.diff(part.link_offsets) for part in parts])),
        np.concatenate([part.links for part in parts]),
    )


def weighted_scores(options: TranslationOptions, weights: np.ndarray) -> np.ndarray:
    """float64: each option's weighted stateless features."""
    # Not a matrix product, whose rounding would depend on the option's place in the batch.
    return np.einsum("ij,j->i", options.features, weights)
