"""The tree-to-string search behind the Decoder."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, select_rows
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.constraints import Constraint, forced_translations
from smtflow.decode.decoder import SentenceError, SourceSentence
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.options import OptionLink, concatenate_options, packed_links, weighted_scores
from smtflow.decode.search.beam import BeamLimits
from smtflow.decode.search.hypergraph import LINK_COLUMNS, NO_TAIL, Hypergraph, TranslationOptions, reachable_part
from smtflow.decode.search.interface import PreparedBatch, Search
from smtflow.decode.search.items import Items, NewHypotheses
from smtflow.decode.tree.forest import MarkovStates, TranslationForest, TreeModel, WeightedRuleMarkov, build_forest
from smtflow.decode.tree.incremental import (
    EXTRA_STATE_COLUMNS,
    NOTHING_DONE,
    SCANNED_HYPEREDGE,
    SCANNED_POSITION,
    SCANNED_WORD,
    PredictionQueues,
    TreeProgress,
    fill_bins,
    replay_edges,
)
from smtflow.decode.tree.matching import TreeMatches, TreeSentence, TreeTable
from smtflow.decode.tree.stack import NO_HYPEREDGE, STACK_ENTRY, HypothesisStacks
from smtflow.grammar.tree.fragments import GAP_PART
from smtflow.grammar.tree.store import GIVEN_LABEL
from smtflow.lm.ngram import load_lm
from smtflow.lm.query import NO_CONTEXT
from smtflow.text.reserved import UNKNOWN_WORD
from smtflow.text.trees.tree import Tree, binarized, parse_penn
from smtflow.text.trees.treebank import Treebank


class _WeightedTreeRules(NamedTuple):
    matches: TreeMatches
    models: LanguageModels
    weights: np.ndarray
    model: TreeModel
    options: TranslationOptions
    """The table's rules, and then the default rules."""
    markov_states: MarkovStates
    """A pattern for each thread's own."""


class TreeSearch(Search):
    def __init__(self, config: DecoderConfig, models: LanguageModels) -> None:
        super().__init__(config)
        self._table = TreeTable(config, models)
        self._markov = None
        for feature in config.of_kind(kinds.RULE_MARKOV):
            self._markov = load_lm(feature.model)
            self._rule_ids = self._markov.ids_of(self._table.grammar.minimal_rules)
            if (self._rule_ids == UNKNOWN_WORD).any():
                raise InputError("is not this grammar's rule Markov model; extract the two together", feature.path)

    def prepare(
        self, sentences: Sequence[SourceSentence], constraints: Sequence[Sequence[Constraint]], threads: int | None
    ) -> PreparedBatch:
        trees = (_parse(*numbered) for numbered in enumerate(sentences))
        treebank = Treebank.from_trees(binarized(tree, self._table.grammar.binarization) for tree in trees)
        self.check_sentences(treebank.leaves().lengths, constraints)
        return self._table.match_batch(treebank, list(map(forced_translations, constraints)))

    def weigh(self, batch: PreparedBatch, weights: np.ndarray) -> _WeightedTreeRules:
        # The table limit knows no ancestors, so a rule's probability given its label stands for its Markov score.
        limit_weights, markov_weight = weights.copy(), self.config.layout.weight_of(kinds.RULE_MARKOV, weights)
        limit_weights[self._table.columns[GIVEN_LABEL]] += markov_weight
        models, best, defaults = batch.models, batch.matches.rules.best(limit_weights), batch.matches.default_rules
        options = concatenate_options([best.options, defaults])
        default_nonterminals = np.diff(offsets_of(defaults.symbols < 0)[defaults.symbol_offsets])
        model = TreeModel(
            np.concatenate([best.offsets, len(best.numbers) + 1 + np.arange(len(defaults.features))]),
            weighted_scores(options, weights),
            options.symbol_offsets,
            options.symbols,
            models.word_ids,
            models.tables,
            weights[models.columns],
            self._weighted_markov(best.numbers, default_nonterminals, markov_weight),
            float(models.proxy_weights(weights).sum()),
        )
        return _WeightedTreeRules(batch.matches, models, weights, model, options, MarkovStates.empty(model))

    def _weighted_markov(
        self, rules: np.ndarray, default_nonterminals: np.ndarray, weight: float
    ) -> WeightedRuleMarkov:
        """For these rules of the store, and then for default rules, each of which counts as one unseen minimal rule."""
        if self._markov is None:
            unused = self._table.models.tables[0]._replace(begin_state=NO_CONTEXT)
            no_parts = np.zeros(len(rules) + len(default_nonterminals) + 1, np.int64)
            return WeightedRuleMarkov(unused, 0.0, no_parts, np.empty(0, np.int32), np.empty(0, np.uint8))
        grammar = self._table.grammar
        positions, offsets = select_rows(grammar.part_offsets, rules)
        parts, default_offsets = grammar.parts[positions], offsets_of(default_nonterminals + 1)
        default_parts = np.full(default_offsets[-1], GAP_PART, np.int32)
        default_parts[default_offsets[:-1]] = UNKNOWN_WORD
        return WeightedRuleMarkov(
            self._markov.tables,
            weight,
            np.concatenate([offsets, offsets[-1] + default_offsets[1:]]),
            np.concatenate([np.where(parts == GAP_PART, parts, self._rule_ids[parts]), default_parts]),
            np.concatenate([grammar.owners[positions], np.zeros(len(default_parts), np.uint8)]),
        )

    def hypergraphs(
        self, weighted: _WeightedTreeRules, sentences: range, keep_recombined: bool, links: bool
    ) -> Iterator[Hypergraph]:
        matches, models, model = weighted.matches, weighted.models, weighted.model
        limits, state_size = BeamLimits.of(self.config.search, keep_recombined), len(model.lms) + EXTRA_STATE_COLUMNS
        states = MarkovStates(*map(np.zeros_like, weighted.markov_states))
        forests = [build_forest(model, matches.sentences[n], matches.option_lists[n], states) for n in sentences]
        new, items = NewHypotheses.empty(limits.pop_limit, limits, state_size), Items.empty(limits, state_size)
        room, queues = len(items.edges), PredictionQueues.empty(forests, limits)
        stacks = HypothesisStacks(np.empty(room, STACK_ENTRY), np.empty(room, np.int64), np.empty(room), states)
        with models.weighted_neural(models.neural_ids, weighted.weights) as neural:
            for number, forest in zip(sentences, forests, strict=True):
                done = fill_bins(model, neural, limits, forest, items, stacks, new, queues, NOTHING_DONE)
                while done.bins <= forest.size:
                    items, stacks = items.enlarged(), stacks.enlarged()
                    done = fill_bins(model, neural, limits, forest, items, stacks, new, queues, done)
                yield self._lattice(weighted, forest, items, stacks, done, matches.sentences[number] if links else None)

    def _lattice(
        self,
        weighted: _WeightedTreeRules,
        forest: TranslationForest,
        items: Items,
        stacks: HypothesisStacks,
        done: TreeProgress,
        linked_sentence: TreeSentence | None,
    ) -> Hypergraph:
        """Give each edge that leads to the goal an option of its own: its rule's features, and the words it scanned."""
        (edges, node_count, _), item_of_node = reachable_part(items.edges[: done.edges], done.items, weighted.options)
        extended_items = np.where(edges["first_tail"] == NO_TAIL, NO_TAIL, item_of_node[edges["first_tail"]])
        hyperedges, markov_scores = edges["option"].astype(np.int64), np.empty(len(edges))
        offsets, room = np.zeros(len(edges) + 1, np.int64), 4 * len(edges)
        steps = (weighted.model, forest, stacks, done.entries, extended_items, hyperedges)
        while True:
            scanned = np.empty((room, SCANNED_POSITION + 1), np.int32)
            replay_edges(*steps, markov_scores, offsets, scanned)
            if offsets[-1] <= room:
                break
            room = offsets[-1]
        scanned, has_rule = scanned[: offsets[-1]], hyperedges != NO_HYPEREDGE
        features = np.zeros((len(edges), self.config.layout.width), np.float32)
        features[has_rule] = weighted.options.features[forest.hyperedges["option"][hyperedges[has_rule]]]
        self.config.layout.fill(features, kinds.RULE_MARKOV, markov_scores)
        links = np.zeros_like(offsets), np.empty((0, LINK_COLUMNS), np.int32)
        if linked_sentence is not None:
            links = packed_links(_word_links(weighted, linked_sentence, forest, offsets, scanned))
        edges["option"] = np.arange(len(edges))
        words = np.ascontiguousarray(scanned[:, SCANNED_WORD])
        return Hypergraph(edges, node_count, TranslationOptions(offsets, words, features, *links))


def _word_links(
    weighted: _WeightedTreeRules,
    sentence: TreeSentence,
    forest: TranslationForest,
    offsets: np.ndarray,
    scanned: np.ndarray,
) -> list[list[OptionLink]]:
    """For each edge, the links of the words that it scanned.

    A tree grammar stores no word alignments, so each target word of a rule is linked to each of its source words.
    """
    options = weighted.options
    first_default_rule = len(options.features) - len(weighted.matches.default_rules.features)

    @cache
    def sources_of(hyperedge: int, position: int) -> list[tuple[int, bool]]:
        option, frontier_start = forest.hyperedges[["option", "frontier_start"]][hyperedge].item()
        if option >= first_default_rule:
            links = options.links[options.link_offsets[option] : options.link_offsets[option + 1]].tolist()
            return [(source, is_copy) for source, target, is_copy in links if target == position]
        symbols = options.symbols[options.symbol_offsets[option] : options.symbol_offsets[option + 1]]
        terminals = set(range(*sentence.spans[np.searchsorted(forest.hyperedge_offsets, hyperedge, "right") - 1]))
        for node in forest.frontiers[frontier_start : frontier_start + np.count_nonzero(symbols < 0)]:
            terminals.difference_update(range(*sentence.spans[node]))
        return [(source, False) for source in terminals]

    origins = scanned[:, [SCANNED_HYPEREDGE, SCANNED_POSITION]].tolist()
    return [
        [
            (source, word - start, is_copy)
            for word in range(start, end)
            for source, is_copy in sources_of(*origins[word])
        ]
        for start, end in pairwise(offsets.tolist())
    ]


def _parse(number: int, sentence: SourceSentence) -> Tree:
    line = sentence if isinstance(sentence, str) else " ".join(sentence)
    try:
        trees = [tree for tree, _ in parse_penn([line], blank_is_tree=True)]
    except InputError as error:
        raise SentenceError(str(error).removeprefix("line 1: "), number) from None
    if len(trees) != 1:
        raise SentenceError(f"holds {len(trees)} trees; put each on a line of its own", number)
    return trees[0]
