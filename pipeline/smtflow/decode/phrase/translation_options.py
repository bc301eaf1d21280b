"""A batch's phrase translation options: looking its spans up in the table, and scoring the options in isolation."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.bilingual.operations import AlignedPairs
from smtflow.bilingual.word_order import WordOrderModel
from smtflow.core.ragged import offsets_of, row_numbers, runs_of
from smtflow.decode import features as kinds
from smtflow.decode.config import FeatureLayout
from smtflow.decode.constraints import Constraint, ForcedTranslation, ReorderingWall, forced_translations
from smtflow.decode.features import NO_COLUMN
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.options import MatchedRules, OptionBuilder, RuleLookup, RuleTable, weighted_scores
from smtflow.decode.phrase.hypotheses import PHRASE, PHRASE_WORD, PhraseModel
from smtflow.decode.phrase.operations import WeightedOsm, scores_in_isolation
from smtflow.decode.phrase.orientations import ReorderingType
from smtflow.decode.phrase.word_order import NO_ORDER_COSTS, order_costs
from smtflow.decode.search.hypergraph import LINK_IS_COPY, LINK_SOURCE, LINK_TARGET, TranslationOptions
from smtflow.decode.search.interface import PreparedBatch
from smtflow.grammar.rules import MONOTONE, NO_NODE, ORIENTATIONS, ROOT, Rules, child_of, has_rules
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import kernel
from smtflow.lm.query import EMPTY, NO_CONTEXT, NgramTables, append_word
from smtflow.text.corpus import Corpus, Sentences

_HASH_FACTORS = np.array([0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2E], np.uint32)
_ROUNDING_MARGIN = 1e-3


class PhraseMatches(NamedTuple):
    """A batch has an option list for each distinct source phrase that a table has, and then for each unknown word."""

    text: Corpus
    option_lists: np.ndarray
    """As in a PhraseSentence, with the rows of all sentences. So are the next two fields."""
    next_walls: np.ndarray
    order_costs: np.ndarray
    rules: list[MatchedRules]
    """Of each table."""
    rule_lists: list[np.ndarray]
    """For each table, the option list that each list of its `rules` goes into."""
    unconstrained_lists: int
    """How many lists of the first table's `rules`, from the first, no forced translation bears on."""
    added: TranslationOptions
    """The options for unknown words and forced translations."""
    added_lists: np.ndarray
    """The list that each of them belongs to."""
    is_average: np.ndarray
    """Whether each of them is scored as the table's average phrase pair."""


class PhraseOptions(NamedTuple):
    """A batch's options after the table limit. The last one is empty, and alone in the last list."""

    options: TranslationOptions
    lists: np.ndarray
    """The option list that each belongs to."""
    reordering_scores: np.ndarray
    """float32 (options, 2 × ORIENTATIONS): the lexicalized reordering model's log probabilities."""


def match_phrases(
    tables: Sequence[RuleTable],
    word_order: WordOrderModel | None,
    text: Corpus,
    constraints: Sequence[Sequence[Constraint]],
) -> PreparedBatch:
    (ids, offsets), lengths, lookups = text.sentences, text.lengths, [RuleLookup(table) for table in tables]
    keys = np.full((len(tables), len(ids), tables[0].config.search.max_phrase_length), NO_NODE, np.int32)
    for table, its_keys in zip(tables, keys, strict=True):
        its_ids = text.vocabulary.ids_in(table.store.source_words)[ids]
        _look_up_spans(table.store.rules, Sentences(its_ids, offsets), its_keys)
    is_unknown, next_walls = (keys[:, :, 0] == NO_NODE).all(axis=0), np.repeat(lengths, lengths).astype(np.int32)
    forced: list[tuple[int, ForcedTranslation]] = []
    for sentence, demanded in enumerate(constraints):
        if demanded:
            words, spans = slice(offsets[sentence], offsets[sentence + 1]), forced_translations(demanded)
            for lookup, its_keys in zip(lookups, keys, strict=True):
                _constrain(lookup, spans, its_keys[words], is_unknown[words])
            _place_walls(demanded, next_walls[words])
            forced += [(words.start + span.start, span) for span in spans]

    option_lists, list_keys = _number_lists(keys)
    list_count = list_keys.shape[1]
    unknown, numbers = np.unique(ids[is_unknown], return_inverse=True)
    option_lists[is_unknown, 0] = list_count + numbers

    builder = OptionBuilder(tables[0])
    for word in unknown:
        builder.add_unknown_word(text.vocabulary.words[word])
    added_lists, is_average = list(range(list_count, list_count + len(unknown))), [False] * len(unknown)
    for start, span in forced:
        builder.add_forms(span)
        added_lists += [int(option_lists[start, span.end - span.start - 1])] * len(span.forms)
        is_average += [span.probabilities is None] * len(span.forms)
    models, added = builder.build()
    rule_lists = [np.flatnonzero(its_keys != NO_NODE) for its_keys in list_keys]
    matches = PhraseMatches(
        text,
        option_lists,
        next_walls,
        NO_ORDER_COSTS if word_order is None else order_costs(word_order.odds(text), offsets),
        [
            lookup.matched_rules(its_keys[its_keys != NO_NODE])
            for lookup, its_keys in zip(lookups, list_keys, strict=True)
        ],
        rule_lists,
        int(np.searchsorted(list_keys[0, rule_lists[0]], lookups[0].first_subset)),
        added,
        np.array(added_lists, np.int64),
        np.array(is_average, bool),
    )
    unknown_positions = [is_unknown[start:end].nonzero()[0].tolist() for start, end in pairwise(offsets)]
    return PreparedBatch(matches, models, unknown_positions)


def _number_lists(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From each table's key for each span: the span's option list, and each table's key for each list.

    Lists are in the order of the first table's keys.
    """
    is_matched = (keys != NO_NODE).any(axis=0)
    is_matched = is_matched[:, : np.flatnonzero(is_matched.any(axis=0)).max(initial=0) + 1]
    matched_keys, numbers = keys[:, :, : is_matched.shape[1]][:, is_matched], np.zeros(is_matched.sum(), np.int64)
    for its_keys in matched_keys:
        numbers = np.unique((numbers << 32) + its_keys, return_inverse=True)[1]
    option_lists = np.full(is_matched.shape, NO_NODE, np.int32)
    list_keys = np.empty((len(keys), numbers.max(initial=-1) + 1), np.int32)
    option_lists[is_matched], list_keys[:, numbers] = numbers, matched_keys
    return option_lists, list_keys


@kernel
def _look_up_spans(rules: Rules, sentences: Sentences, trie_nodes: np.ndarray) -> None:
    """Set `trie_nodes[word, length - 1]` for each span that the table translates. Words are in the table's ids."""
    ids, offsets = sentences
    for sentence in range(len(offsets) - 1):
        for start in range(offsets[sentence], offsets[sentence + 1]):
            node = ROOT
            for last in range(min(trie_nodes.shape[1], offsets[sentence + 1] - start)):
                node = child_of(rules, node, ids[start + last])
                if node == NO_NODE:
                    break
                if has_rules(rules, node):
                    trie_nodes[start, last] = node


def _constrain(lookup: RuleLookup, forced: list[ForcedTranslation], keys: np.ndarray, is_unknown: np.ndarray) -> None:
    """Change one sentence's list keys and unknown words, so that each forced span has an option list of its own."""
    starts, lasts = np.nonzero(keys != NO_NODE)
    keys[starts, lasts] = lookup.constrained(keys[starts, lasts], forced, partial(_overlap, starts, starts + lasts + 1))
    for span in forced:
        last = span.end - span.start - 1
        if span.is_mandatory or last == 0:
            is_unknown[span.start : span.end] = False
    for start, last in {(span.start, span.end - span.start - 1) for span in forced}:
        keys[start, last] = lookup.private_key(keys[start, last])


def _overlap(starts: np.ndarray, ends: np.ndarray, span: ForcedTranslation) -> np.ndarray:
    return np.minimum(ends, span.end) - np.maximum(starts, span.start)


def _place_walls(constraints: Sequence[Constraint], next_walls: np.ndarray) -> None:
    for wall in constraints:
        if isinstance(wall, ReorderingWall):
            before = next_walls[: max(wall.position, 0)]
            np.minimum(before, wall.position, out=before)


def links_of(options: TranslationOptions) -> Links:
    return Links(options.link_offsets, options.links[:, LINK_SOURCE].copy(), options.links[:, LINK_TARGET].copy())


def as_aligned_pairs(matches: PhraseMatches, phrases: PhraseOptions, models: LanguageModels) -> AlignedPairs:
    """The options with their source sides, which are read off some span that their list is for."""
    options, (starts, lasts) = phrases.options, np.nonzero(matches.option_lists != NO_NODE)
    list_spans = np.zeros((2, phrases.lists.max() + 1), np.int64)
    list_spans[:, matches.option_lists[starts, lasts]] = starts, lasts + 1
    offsets, tokens = runs_of(*list_spans[:, phrases.lists])
    is_copied, copies = np.zeros(len(tokens), np.bool_), np.flatnonzero(options.links[:, LINK_IS_COPY])
    is_copied[offsets[row_numbers(options.link_offsets)[copies]]] = True
    sides = Sentences(matches.text.sentences.ids[tokens], offsets), Sentences(options.symbols, options.symbol_offsets)
    return AlignedPairs(*sides, links_of(options), matches.text.vocabulary.spellings, models.spellings, is_copied)


def weigh_phrases(
    phrases: PhraseOptions,
    models: LanguageModels,
    osm: WeightedOsm,
    reordering: ReorderingType,
    layout: FeatureLayout,
    weights: np.ndarray,
) -> PhraseModel:
    """Lay the options out for the search, under weights for all columns."""
    options = phrases.options
    records = np.zeros(len(phrases.lists), PHRASE)
    records["option"] = np.arange(len(records))
    records["first_word"], records["end_word"] = options.symbol_offsets[:-1], options.symbol_offsets[1:]
    records["osm_score"] = scores_in_isolation(osm) if len(osm.offsets) else 0
    records["score"] = weighted_scores(options, weights) + records["osm_score"]
    if (column := layout.column_of(kinds.REORDERING)) != NO_COLUMN:
        weighted = phrases.reordering_scores * weights[column + reordering.columns].astype(np.float32)
        records["backward"], records["forward"] = weighted[:, :ORIENTATIONS], weighted[:, ORIENTATIONS:]
        records["forward_key"] = (records["forward"].view(np.uint32) @ _HASH_FACTORS).view(np.int32)
    lm_weights = models.proxy_weights(weights).astype(np.float32)
    words = _estimate_scores(records, options, models, lm_weights)
    distortion, jumps = layout.weight_of(kinds.DISTORTION, weights), layout.column_of(kinds.JUMPS)
    forward, backward = (0.0, 0.0) if jumps == NO_COLUMN else weights[jumps : jumps + 2].tolist()
    return PhraseModel(
        offsets_of(np.bincount(phrases.lists)),
        records[np.lexsort((-records["estimate"], phrases.lists))],
        words,
        models.tables,
        lm_weights,
        distortion + forward,
        distortion + backward,
        reordering.is_hierarchical,
        layout.weights_of(kinds.WORD_ORDER, weights),
        osm,
    )


def _estimate_scores(
    records: np.ndarray, options: TranslationOptions, models: LanguageModels, lm_weights: np.ndarray
) -> np.ndarray:
    """Set the `estimate` and `upper_bound` of PHRASE records, and return the PHRASE_WORD records."""
    words = np.empty((len(options.symbols), len(lm_weights)), PHRASE_WORD)
    in_isolation, at_most = np.empty((2, len(records)), np.float32)
    # Most phrases follow each other in order. Counting on that finds better translations than leaving reordering out.
    records["estimate"] = records["score"] + records["backward"][:, MONOTONE] + records["forward"][:, MONOTONE]
    records["upper_bound"] = records["score"] + _ROUNDING_MARGIN
    for lm, weight in enumerate(lm_weights):
        _score_in_isolation(options, models.tables[lm], models.word_ids[lm], words, lm, in_isolation, at_most)
        records["estimate"] += weight * in_isolation
        records["upper_bound"] += weight * at_most if weight >= 0 else np.inf
    return words


@kernel
def _score_in_isolation(
    options: TranslationOptions,
    tables: NgramTables,
    lm_ids: np.ndarray,
    words: np.ndarray,
    lm: int,
    in_isolation: np.ndarray,
    at_most: np.ndarray,
) -> None:
    """Overwrite `words[:, lm]`, and each option's log probability without context and at most in any context."""
    for option in range(len(in_isolation)):
        start, end = options.symbol_offsets[option], options.symbol_offsets[option + 1]
        total, bound, left, state = 0.0, 0.0, EMPTY, NO_CONTEXT
        for position in range(start, end):
            word = words[position, lm]
            word.word = lm_ids[options.symbols[position]]
            left_before = left >> 1
            score, left, state = append_word(tables, left, state, to_int64(word.word))
            total += score
            if left >> 1 == left_before:  # no longer n-gram ends here, so a context can only add back-off penalties
                bound += score
            word.state_in_isolation, word.rest_score = state, -total
        for position in range(start, end):
            word = words[position, lm]
            word.rest_score, word.final_state = total + word.rest_score, state
        in_isolation[option], at_most[option] = total, bound
