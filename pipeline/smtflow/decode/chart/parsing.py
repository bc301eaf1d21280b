"""Parsing a batch with the source sides of an SCFG, which doesn't depend on the weights.

The result is the hypergraph without language models. Each of its edges is a *match*: a chart cell, the option list of
one source side, and the cells under that side's nonterminals.

Positions count `<s>` and `</s>`. A cell is a span with the label X or S. Only spans that start at `<s>` can have the
glue label S, and an X covers at most `max_width` words, so the number of cells is linear in the sentence's length.
Cells are numbered by their end and then by their width, which puts every cell after those inside it.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of
from smtflow.core.resources import ordered_map
from smtflow.decode.config import DecoderConfig
from smtflow.decode.constraints import Constraint, ForcedTranslation, forced_translations
from smtflow.decode.features import Feature
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.options import MatchedRules, OptionBuilder, RuleLookup, RuleTable
from smtflow.decode.search.hypergraph import FIRST_NONTERMINAL, TranslationOptions
from smtflow.decode.search.interface import PreparedBatch
from smtflow.grammar.rules import (
    LABEL_S,
    NO_NODE,
    ROOT,
    SOURCE_GAP_S,
    SOURCE_GAP_X,
    Rules,
    child_of,
    has_children,
    has_rules,
)
from smtflow.grammar.store import RuleStore
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Corpus
from smtflow.text.reserved import BEGIN_WORD, END_WORD, MARKERS
from smtflow.text.vocabulary import UNKNOWN

SENTENCE_MARKERS = MARKERS[BEGIN_WORD], MARKERS[END_WORD]
MAX_MATCHES = 1 << 23
"""Of one table in one sentence."""

CELL, FIRST_CHILD, SECOND_CHILD, OPTION_LIST = range(4)
"""The columns of a match in a ChartSentence."""
NO_CELL = -1

_LIST_KEY, _ORIGIN = range(SECOND_CHILD + 1, SECOND_CHILD + 3)
"""Until the batch's option lists are numbered, a match names its list by its origin and a key. For a table these are
its number and a list key. Two more origins follow the tables: unknown words, keyed by their id, and forced forms."""
_DOT, _TRIE_NODE, _FIRST_FOUND, _SECOND_FOUND, _HAS_TERMINAL = range(5)
"""The columns of a dotted rule, which is the prefix of a source side that matches up to the position `_DOT`."""
_NO_ROOM, _TOO_MANY_NONTERMINALS = -1, -2
_INITIAL_MATCHES = 1 << 13


class ChartTable(RuleTable):
    """A table of X rules, or a glue grammar."""

    def __init__(
        self, store: RuleStore, feature: Feature, max_span: int, config: DecoderConfig, models: LanguageModels
    ) -> None:
        super().__init__(store, [feature], config, models)
        self.path, self.max_span = feature.path, max_span
        is_glue = self.store.rules.labels == LABEL_S
        if is_glue.any() and not is_glue.all():
            raise InputError("has rules for both [X] and [S]; put those for [S] in a table of their own", self.path)
        self.is_glue = bool(is_glue.any())
        if self.is_glue and models.neural is not None:
            self._require_monotone_glue()
        self._markers = self.store.source_words.find(SENTENCE_MARKERS)

    def _require_monotone_glue(self) -> None:
        rules, (begin,) = self.store.rules, self.store.target_words.find(SENTENCE_MARKERS[:1])
        offsets, symbols = rules.targets_of(np.arange(len(self.store)))
        if not np.diff(offsets).all() or not np.isin(symbols[offsets[:-1]], (begin, FIRST_NONTERMINAL)).all():
            raise InputError("a neural model can't follow glue rules that reorder; rerank with it instead", self.path)

    def matches_in(self, words: np.ndarray, max_width: int) -> np.ndarray:
        """The matches in a sentence whose words are in this table's ids. Their `_ORIGIN` is left unset."""
        sentence = np.concatenate([self._markers[:1], words, self._markers[1:]])
        inner = sentence[1:-1]
        inner[(inner == self._markers[0]) | (inner == self._markers[1])] = UNKNOWN  # a user's `<s>` is a word
        room = _INITIAL_MATCHES
        while room <= MAX_MATCHES:
            found, agenda = np.empty((room, _ORIGIN + 1), np.int64), np.empty((room, _HAS_TERMINAL + 1), np.int64)
            count = _find_matches(self.store.rules, sentence, self.is_glue, self.max_span, max_width, agenda, found)
            if count == _TOO_MANY_NONTERMINALS:
                raise InputError("has a rule with more than two nonterminals; extract with --MaxNonTerm 2", self.path)
            if count != _NO_ROOM:
                return found[:count]
            room *= 4
        message = f"more than the limit of {MAX_MATCHES:,} rules match a sentence of {len(words):,} words"
        raise InputError(f"{message}; split it, or lower max-chart-span", self.path)


class ChartSentence(NamedTuple):
    matches: np.ndarray
    """int32 (matches, 4), in the order of their cells. The last cell is the goal."""
    max_width: int


class ChartMatches(NamedTuple):
    """A batch's option lists are those of each table's `rules`, followed by one for each option of `added`."""

    sentences: list[ChartSentence]
    rules: list[MatchedRules]
    added: TranslationOptions
    """The options for unknown words and forced translations."""


class _ParsedSentence(NamedTuple):
    matches: np.ndarray
    max_width: int
    unknown_words: list[int]


def parse_batch(
    tables: Sequence[ChartTable], text: Corpus, constraints: Sequence[Sequence[Constraint]], threads: int | None
) -> PreparedBatch:
    ids, offsets = text.sentences
    table_ids = [text.vocabulary.ids_in(table.store.source_words)[ids] for table in tables]
    lookups, forced = [RuleLookup(table) for table in tables], list(map(forced_translations, constraints))
    first_forms = offsets_of([sum(len(span.forms) for span in spans) for spans in forced])

    def parse(number: int) -> _ParsedSentence:
        words = slice(offsets[number], offsets[number + 1])
        in_tables = [each[words] for each in table_ids]
        return _parse_sentence(tables, lookups, ids[words], in_tables, forced[number], first_forms[number])

    # Forced translations add to the lookups, which only one thread may do.
    parsed = list(ordered_map(parse, range(len(text)), 1 if any(forced) or len(text) == 1 else threads))
    found = np.concatenate([np.empty((0, _ORIGIN + 1), np.int64), *(sentence.matches for sentence in parsed)])
    matches = np.empty((len(found), OPTION_LIST + 1), np.int32)
    matches[:, :OPTION_LIST] = found[:, :OPTION_LIST]
    keys_by_origin: list[np.ndarray] = []
    for origin in range(len(tables) + 2):
        rows = np.flatnonzero(found[:, _ORIGIN] == origin)
        keys, numbers = np.unique(found[rows, _LIST_KEY], return_inverse=True)
        matches[rows, OPTION_LIST] = sum(map(len, keys_by_origin)) + numbers
        keys_by_origin.append(keys)

    builder = OptionBuilder(next((table for table in tables if not table.is_glue), tables[0]))
    for word in keys_by_origin[len(tables)]:
        builder.add_unknown_word(text.vocabulary.words[word])
    for span in (span for spans in forced for span in spans):
        builder.add_forms(span)
    models, added = builder.build()
    ends = offsets_of([len(sentence.matches) for sentence in parsed])
    sentences = [ChartSentence(matches[ends[n] : ends[n + 1]], each.max_width) for n, each in enumerate(parsed)]
    rules = [lookup.matched_rules(keys) for lookup, keys in zip(lookups, keys_by_origin, strict=False)]
    return PreparedBatch(ChartMatches(sentences, rules, added), models, [each.unknown_words for each in parsed])


def _parse_sentence(
    tables: Sequence[ChartTable],
    lookups: Sequence[RuleLookup],
    words: np.ndarray,
    table_ids: list[np.ndarray],
    forced: list[ForcedTranslation],
    first_form: int,
) -> _ParsedSentence:
    """`table_ids` has the words in each table's ids. The sentence's forced forms are numbered from `first_form`."""
    widths = [table.max_span for table in tables if not table.is_glue] + [span.end - span.start for span in forced]
    max_width = max(1, min(len(words), max(widths, default=1)))
    parts = [table.matches_in(ids, max_width) for table, ids in zip(tables, table_ids, strict=True)]
    has_match = np.zeros((len(words) + 2) * (max_width + 1), bool)
    for part in parts:
        has_match[part[:, CELL]] = True
    # The formula is that of `_x_cell`, once the positions have been moved past `<s>`.
    form_cells = [span.end * (max_width + 1) + span.end - span.start - 1 for span in forced for _ in span.forms]
    has_match[form_cells] = True
    word_cells = np.arange(1, len(words) + 1) * (max_width + 1)
    is_unknown = ~has_match[word_cells]
    if forced:
        parts = [_constrained(*pair, max_width, forced) for pair in zip(lookups, parts, strict=True)]
        for span in forced:
            is_unknown[span.start : span.end] &= not span.is_mandatory
    parts.append(_leaf_matches(word_cells[is_unknown], words[is_unknown]))
    parts.append(_leaf_matches(np.array(form_cells, np.int64), first_form + np.arange(len(form_cells))))
    for origin, part in enumerate(parts):
        part[:, _ORIGIN] = origin

    matches = np.concatenate(parts)
    matches = matches.take(np.argsort(matches[:, CELL], kind="stable"), axis=0)
    is_filled, is_derivable = np.zeros_like(has_match), np.empty(len(matches), bool)
    _mark_derivable(matches, is_filled, is_derivable)
    if not is_filled[-1]:
        glue = next(table.path for table in tables if table.is_glue)
        raise InputError("these glue rules can't join a whole sentence; use the three that Moses writes", glue)
    return _ParsedSentence(matches[is_derivable], max_width, is_unknown.nonzero()[0].tolist())


def _leaf_matches(cells: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Matches without nonterminals."""
    matches = np.full((len(cells), _ORIGIN + 1), NO_CELL)
    matches[:, CELL], matches[:, _LIST_KEY] = cells, keys
    return matches


def _constrained(
    lookup: RuleLookup, matches: np.ndarray, max_width: int, forced: list[ForcedTranslation]
) -> np.ndarray:
    """The matches that forced translations allow. No cell that splits a forced span is left with a derivation."""
    keys = lookup.constrained(matches[:, _LIST_KEY], forced, partial(_terminals_in, matches, max_width))
    matches[:, _LIST_KEY] = keys
    return matches[keys != NO_NODE]


def _terminals_in(matches: np.ndarray, max_width: int, span: ForcedTranslation) -> np.ndarray:
    counts = np.empty(len(matches), np.int64)
    _count_terminals(matches, max_width, int(span.start) + 1, int(span.end) + 1, counts)
    return counts


@inline_helper
def _x_cell(start: int, end: int, max_width: int) -> int:
    return (end - 1) * (max_width + 1) + end - start - 1


@inline_helper
def _glue_cell(end: int, max_width: int) -> int:
    return end * (max_width + 1) - 1


@inline_helper
def span_of(cell: int, max_width: int) -> tuple[int, int]:
    """The start and end of a cell, counting `<s>` as position 0."""
    end, width = cell // (max_width + 1) + 1, cell % (max_width + 1) + 1
    return (0 if width > max_width else end - width), end


@kernel
def _find_matches(
    rules: Rules, words: np.ndarray, is_glue: bool, max_span: int, max_width: int, agenda: np.ndarray, found: np.ndarray
) -> int:
    """Overwrite the first rows of `found` with a table's matches. Returns their number, or why it stopped.

    From each start position the source trie is walked depth first. `agenda` is scratch for the stack of dotted rules.
    """
    count = 0
    for start in range(0 if is_glue else 1, 1 if is_glue else len(words) - 1):
        limit = len(words) if is_glue else min(start + max_span, len(words) - 1)
        waiting = _push(agenda, 0, start, ROOT, NO_CELL, NO_CELL, 0)
        while waiting > 0:
            if count == len(found) or waiting + len(words) + max_width > len(agenda):
                return _NO_ROOM
            waiting -= 1
            end, node, has_terminal = agenda[waiting, _DOT], agenda[waiting, _TRIE_NODE], agenda[waiting, _HAS_TERMINAL]
            first, second = agenda[waiting, _FIRST_FOUND], agenda[waiting, _SECOND_FOUND]
            if has_rules(rules, node) and (has_terminal or second != NO_CELL):  # X → X would be a cycle
                found[count, CELL] = _glue_cell(end, max_width) if is_glue else _x_cell(start, end, max_width)
                found[count, _LIST_KEY], found[count, FIRST_CHILD], found[count, SECOND_CHILD] = node, first, second
                count += 1
            if end < limit and has_children(rules, node):
                if second != NO_CELL and child_of(rules, node, SOURCE_GAP_X) != NO_NODE:
                    return _TOO_MANY_NONTERMINALS
                waiting = _advance_dot(rules, words, limit, max_width, agenda, waiting)
    return count


@helper
def _advance_dot(rules: Rules, words: np.ndarray, limit: int, max_width: int, agenda: np.ndarray, waiting: int) -> int:
    """Replace the dotted rule at `agenda[waiting]` by those that are one symbol longer. Returns the agenda's size."""
    dot, node, has_terminal = agenda[waiting, _DOT], agenda[waiting, _TRIE_NODE], agenda[waiting, _HAS_TERMINAL]
    first, second = agenda[waiting, _FIRST_FOUND], agenda[waiting, _SECOND_FOUND]
    after_word = child_of(rules, node, words[dot])
    if after_word != NO_NODE:
        waiting = _push(agenda, waiting, dot + 1, after_word, first, second, 1)
    after_nonterminal = child_of(rules, node, SOURCE_GAP_S if dot == 0 else SOURCE_GAP_X)
    if after_nonterminal != NO_NODE:
        last_end = len(words) - 1 if dot == 0 else min(dot + max_width, limit, len(words) - 1)
        for end in range(dot + 1, last_end + 1):
            child = _glue_cell(end, max_width) if dot == 0 else _x_cell(dot, end, max_width)
            if first == NO_CELL:
                waiting = _push(agenda, waiting, end, after_nonterminal, child, NO_CELL, has_terminal)
            else:
                waiting = _push(agenda, waiting, end, after_nonterminal, first, child, has_terminal)
    return waiting


@inline_helper
def _push(agenda: np.ndarray, waiting: int, dot: int, node: int, first: int, second: int, has_terminal: int) -> int:
    agenda[waiting, _DOT], agenda[waiting, _TRIE_NODE], agenda[waiting, _HAS_TERMINAL] = dot, node, has_terminal
    agenda[waiting, _FIRST_FOUND], agenda[waiting, _SECOND_FOUND] = first, second
    return waiting + 1


@kernel
def _count_terminals(matches: np.ndarray, max_width: int, start: int, end: int, counts: np.ndarray) -> None:
    """Overwrite `counts` with the number of positions of `start:end` that each match covers with terminals."""
    for match in range(len(matches)):
        counts[match] = 0
        for column in (CELL, FIRST_CHILD, SECOND_CHILD):
            if matches[match, column] != NO_CELL:
                cell_start, cell_end = span_of(matches[match, column], max_width)
                overlap = max(0, min(cell_end, end) - max(cell_start, start))
                counts[match] += overlap if column == CELL else -overlap


@kernel
def _mark_derivable(matches: np.ndarray, is_filled: np.ndarray, is_derivable: np.ndarray) -> None:
    """Of matches sorted by cell, mark those whose children all have a derivation, and the cells that they fill."""
    for match in range(len(matches)):
        first, second = matches[match, FIRST_CHILD], matches[match, SECOND_CHILD]
        is_derivable[match] = (first == NO_CELL or is_filled[first]) and (second == NO_CELL or is_filled[second])
        is_filled[matches[match, CELL]] |= is_derivable[match]
