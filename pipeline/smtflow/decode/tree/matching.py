"""Finding the rules whose source sides match at each node of a parse tree, which doesn't depend on the weights.

A *match* is a tree node, an option list, and its *frontier*: the nodes that the rules leave to their nonterminals.
A node that nothing matches gets a *default rule*, which keeps its children in order and copies its words as unknown.

Forced translations are applied by default rules too. The first word of the span writes the form, and the others write
nothing, so the span need not be a constituent.
"""

from collections.abc import Sequence
from functools import cached_property, partial
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import offsets_of
from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.decode.constraints import ForcedTranslation
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.options import MatchedRules, OptionBuilder, OptionLink, RuleLookup, RuleTable
from smtflow.decode.search.hypergraph import TranslationOptions
from smtflow.decode.search.interface import PreparedBatch
from smtflow.grammar.rules import MAX_SYMBOLS, NO_NODE, ROOT, SOURCE_GAP_X, Rules, child_of, has_rules
from smtflow.grammar.tree.store import load_tree_grammar, productions_of
from smtflow.kernels.jit import helper, kernel
from smtflow.text.trees.tree import OPEN, as_word
from smtflow.text.trees.treebank import Treebank
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

NODE, NODES_COVERED, FRONTIER_START, LIST_KEY = range(4)
"""The columns of a match: its top node, how many nodes its rules cover, where its frontier is listed, and its list key.
The key of the batch's default rule `n` is `-1 - n`."""

_TREE_NODE, _TRIE_NODE, _CHOICE = range(3)
_UNTRIED, _ON_FRONTIER, _COVERED = range(3)
_MAX_FORM_COMBINATIONS = 64
"""For a flat node that has several forced spans among its own words."""


class TreeSentence(NamedTuple):
    """One tree, whose nodes are numbered in preorder, with its matches."""

    matches: np.ndarray
    """int64 (matches, 4), in the order of their nodes. Every node but a word has at least one."""
    frontiers: np.ndarray
    """int64: the frontier nodes of all matches, each match's from left to right."""
    spans: np.ndarray
    """int64 (nodes, 2): the start and end of the words under each node."""


class TreeMatches(NamedTuple):
    """A batch's option lists are those of `rules`, followed by one for each default rule."""

    sentences: list[TreeSentence]
    option_lists: list[np.ndarray]
    """For each sentence, the option list of each match."""
    rules: MatchedRules
    default_rules: TranslationOptions
    """Their links have positions in the sentence, not in the rule."""


class TreeTable(RuleTable):
    def __init__(self, config: DecoderConfig, models: LanguageModels) -> None:
        feature = config.of_kind(kinds.TREE_RULES)[0]
        self.grammar = load_tree_grammar(feature.model)
        super().__init__(self.grammar.store, [feature], config, models)

    def match_batch(self, treebank: Treebank, forced: Sequence[list[ForcedTranslation]]) -> PreparedBatch:
        """Match trees that are binarized as the grammar's were."""
        productions, spellings = productions_of(treebank)
        in_grammar = np.append(self._production_ids(spellings), np.int32(UNKNOWN))[productions]
        (symbols, sizes, offsets), lookup, builder = treebank.trees, RuleLookup(self), OptionBuilder(self)
        sentences, unknown_words = [], []
        for number, spans in enumerate(forced):
            nodes = slice(offsets[number], offsets[number + 1])
            sentence = _match_tree(self.store.rules, in_grammar[nodes], sizes[nodes])
            if spans:
                sentence = _constrained(lookup, sentence, spans)
            words = [as_word(treebank.vocabulary.words[symbol]) for symbol in symbols[nodes][sizes[nodes] == 1]]
            default_rules = _DefaultRules(self, builder, sizes[nodes], words, spans)
            sentences.append(default_rules.added_to(sentence))
            unknown_words.append(sorted(default_rules.unknown_words))

        keys = np.concatenate([np.empty(0, np.int64), *(sentence.matches[:, LIST_KEY] for sentence in sentences)])
        list_keys = np.unique(keys[keys >= 0])
        option_lists = np.where(keys >= 0, np.searchsorted(list_keys, keys), len(list_keys) - 1 - keys)
        by_sentence = np.split(option_lists, np.cumsum([len(sentence.matches) for sentence in sentences], dtype=int))
        models, defaults = builder.build()
        self.config.layout.fill(defaults.features, kinds.DEFAULT_RULES, -1.0)
        matches = TreeMatches(sentences, by_sentence[:-1], lookup.matched_rules(list_keys), defaults)
        return PreparedBatch(matches, models, unknown_words)

    def _production_ids(self, productions: Vocabulary) -> np.ndarray:
        """Their ids in the grammar. A word that was never seen under its tag borrows its rules under another."""
        ids = productions.ids_in(self.store.source_words)
        for production in np.flatnonzero(ids == UNKNOWN):
            ids[production] = self._word_productions.get(productions.words[production].partition(" ")[2], UNKNOWN)
        return ids

    @cached_property
    def _word_productions(self) -> dict[str, int]:
        """For each word, the production over it that has the most rules."""
        spellings, rules = self.store.source_words.words, self.store.rules
        tops = np.arange(1, rules.child_offsets.at(1))
        productions = rules.node_symbols.take(tops)[np.argsort(rules.rule_counts.take(tops), kind="stable")]
        children = ((spellings[production].partition(" ")[2], production) for production in productions.tolist())
        return {words: production for words, production in children if OPEN not in words}


class _DefaultRules:
    """Makes the default rules of one tree."""

    def __init__(
        self,
        table: TreeTable,
        builder: OptionBuilder,
        sizes: np.ndarray,
        words: list[str],
        forced: list[ForcedTranslation],
    ) -> None:
        self._table, self._builder, self._sizes, self._words, self._forced = table, builder, sizes, words, forced
        self._span_at = {position: span for span in forced for position in range(span.start, span.end)}
        self.unknown_words: set[int] = set()

    def added_to(self, sentence: TreeSentence) -> TreeSentence:
        """The tree with a default rule at each node that has no match, and at those that write forced forms."""
        needs_rule, (starts, ends) = self._sizes > 1, sentence.spans.T
        needs_rule[sentence.matches[:, NODE]] = False
        for span in self._forced:
            is_inside = (starts >= span.start) & (ends <= span.end)
            needs_rule |= is_inside & ((self._sizes == 2) | (ends - starts > 1))
        added: list[tuple[int, int, int, int]] = []
        frontiers: list[int] = []
        for node in np.flatnonzero(needs_rule).tolist():
            children, first_rule = self._children_of(node), len(self._builder)
            self._build([None if self._sizes[child] > 1 else int(starts[child]) for child in children])
            frontier_start = len(sentence.frontiers) + len(frontiers)
            added += [(node, 1, frontier_start, -1 - rule) for rule in range(first_rule, len(self._builder))]
            frontiers += [child for child in children if self._sizes[child] > 1]
        if not added:
            return sentence
        matches = np.concatenate([sentence.matches, added])
        all_frontiers = np.concatenate([sentence.frontiers, np.array(frontiers, np.int64)])
        return TreeSentence(matches[np.argsort(matches[:, NODE], kind="stable")], all_frontiers, sentence.spans)

    def _children_of(self, node: int) -> list[int]:
        children, child = [], node + 1
        while child < node + self._sizes[node]:
            children.append(child)
            child += int(self._sizes[child])
        return children

    def _build(self, children: list[int | None]) -> None:
        """Add a node's rules, one for each choice of forms. A child is a word's position, or None for a subtree."""
        spans = [span for span in self._forced if span.start in children]
        for choice in islice(product(*(range(len(span.forms)) for span in spans)), _MAX_FORM_COMBINATIONS):
            form_at = {span.start: span.forms[form].split() for span, form in zip(spans, choice, strict=True)}
            target: list[str | int] = []
            links: list[OptionLink] = []
            nonterminals = unknown_words = 0
            for position in children:
                if position is None:
                    nonterminals += 1
                    target.append(-nonterminals)
                elif (span := self._span_at.get(position)) is not None:
                    for word in form_at.get(position, []):
                        links += [(source, len(target), False) for source in range(span.start, span.end)]
                        target.append(word)
                else:
                    self.unknown_words.add(position)
                    unknown_words += 1
                    for word in self._builder.copy_of(self._words[position]):
                        links.append((position, len(target), True))
                        target.append(word)
            scores = sum(self._table.forced_scores(*pair) for pair in zip(spans, choice, strict=True))
            self._builder.add(target, links, unknown_words, scores)


def _constrained(lookup: RuleLookup, sentence: TreeSentence, forced: list[ForcedTranslation]) -> TreeSentence:
    """The tree with only the matches that its forced translations allow."""
    matches = sentence.matches.copy()
    matches[:, LIST_KEY] = lookup.constrained(matches[:, LIST_KEY], forced, partial(_terminals_in, sentence))
    starts, ends = sentence.spans[matches[:, NODE]].T
    for span in forced:
        # A rule that takes the span apart could put words of its own beside the pieces that write nothing.
        passes_span_on = _sum_over_frontiers(sentence, _overlaps(sentence, span) == span.end - span.start) > 0
        takes_apart = (starts >= span.start) & (ends <= span.end) & (_terminals_in(sentence, span) == 0)
        matches[takes_apart & ~passes_span_on, LIST_KEY] = NO_NODE
    return sentence._replace(matches=matches[matches[:, LIST_KEY] != NO_NODE])


def _overlaps(sentence: TreeSentence, span: ForcedTranslation) -> np.ndarray:
    """How many of the span's words are under each node."""
    return np.diff(sentence.spans.clip(span.start, span.end)).ravel()


def _sum_over_frontiers(sentence: TreeSentence, node_values: np.ndarray) -> np.ndarray:
    """For each match, the sum over its frontier nodes. No match may have been dropped or added yet."""
    offsets = np.append(sentence.matches[:, FRONTIER_START], len(sentence.frontiers))
    return np.diff(offsets_of(node_values[sentence.frontiers])[offsets])


def _terminals_in(sentence: TreeSentence, span: ForcedTranslation) -> np.ndarray:
    overlaps = _overlaps(sentence, span)
    return overlaps[sentence.matches[:, NODE]] - _sum_over_frontiers(sentence, overlaps)


def _match_tree(rules: Rules, productions: np.ndarray, sizes: np.ndarray) -> TreeSentence:
    """The table's matches in a tree, given each node's production in the grammar's ids and the size of its subtree."""
    words_before = offsets_of(sizes == 1)
    spans = np.column_stack([words_before[:-1], words_before[np.arange(len(sizes)) + sizes]])
    path, room = np.empty((MAX_SYMBOLS + 1, _CHOICE + 1), np.int64), (32 * len(sizes), 128 * len(sizes))
    while True:
        found = TreeSentence(np.empty((room[0], LIST_KEY + 1), np.int64), np.empty(room[1], np.int64), spans)
        needed = _match_nodes(rules, productions, sizes, path, found)
        if needed[0] <= room[0] and needed[1] <= room[1]:
            return TreeSentence(found.matches[: needed[0]].copy(), found.frontiers[: needed[1]].copy(), spans)
        room = needed


@kernel
def _match_nodes(
    rules: Rules, productions: np.ndarray, sizes: np.ndarray, path: np.ndarray, found: TreeSentence
) -> tuple[int, int]:
    """Fill `found` as far as there is room. Returns the full numbers of matches and of frontier nodes."""
    match_count = frontier_count = 0
    for node in range(len(sizes)):
        if sizes[node] > 1:
            counts = match_count, frontier_count
            match_count, frontier_count = _match_at(rules, productions, sizes, node, path, found, counts)
    return match_count, frontier_count


@helper
def _match_at(
    rules: Rules,
    productions: np.ndarray,
    sizes: np.ndarray,
    top: int,
    path: np.ndarray,
    found: TreeSentence,
    counts: tuple[int, int],
) -> tuple[int, int]:
    """Walk down the tree and the trie together, first leaving each node on the frontier and then covering it.

    `path` is scratch: a row for each choice that has been made so far.
    """
    (match_count, frontier_count), depth, end = counts, 0, top + sizes[top]
    path[0, _TREE_NODE], path[0, _TRIE_NODE], path[0, _CHOICE] = top, ROOT, _ON_FRONTIER
    while depth >= 0:
        if path[depth, _CHOICE] == _COVERED:
            depth -= 1
            continue
        path[depth, _CHOICE] += 1
        node, on_frontier = path[depth, _TREE_NODE], path[depth, _CHOICE] == _ON_FRONTIER
        trie_node = child_of(rules, path[depth, _TRIE_NODE], SOURCE_GAP_X if on_frontier else productions[node])
        if trie_node == NO_NODE:
            continue
        following = node + (sizes[node] if on_frontier else 1)
        while following < end and sizes[following] == 1:
            following += 1
        if following < end:
            depth += 1
            path[depth, _TREE_NODE], path[depth, _TRIE_NODE], path[depth, _CHOICE] = following, trie_node, _UNTRIED
        elif has_rules(rules, trie_node):
            frontier_start = frontier_count
            for level in range(depth + 1):
                if path[level, _CHOICE] == _ON_FRONTIER:
                    if frontier_count < len(found.frontiers):
                        found.frontiers[frontier_count] = path[level, _TREE_NODE]
                    frontier_count += 1
            if match_count < len(found.matches):
                match = found.matches[match_count]
                match[NODE], match[FRONTIER_START], match[LIST_KEY] = top, frontier_start, trie_node
                match[NODES_COVERED] = depth + 1 - (frontier_count - frontier_start)
            match_count += 1
    return match_count, frontier_count
