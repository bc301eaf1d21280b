"""A batch of sentences with their matches in every rule table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of
from smtflow.core.threads import ordered_map
from smtflow.decode.chart.matching import CELL, GROUP, NO_CELL, NO_ROOM, TOO_MANY_GAPS, find_matches, mark_buildable
from smtflow.decode.config import DecoderConfig
from smtflow.decode.features import Feature
from smtflow.decode.lm.language_models import LanguageModels
from smtflow.decode.options import Candidates, RuleTable
from smtflow.decode.search.interface import require_lengths_within
from smtflow.grammar.rules import LABEL_S
from smtflow.grammar.store import RuleStore
from smtflow.text.corpus import Corpus
from smtflow.text.markers import BEGIN_WORD, END_WORD, MARKERS
from smtflow.text.vocabulary import UNKNOWN

SENTENCE_MARKERS = MARKERS[BEGIN_WORD], MARKERS[END_WORD]
MAX_SENTENCE_WORDS = 2_000
MAX_MATCHES = 1 << 23
"""Of one table in one sentence."""

_USUAL_MATCHES = 1 << 13
_TABLE = 4
"""One more column of a match, until its group is known."""


class ChartTable(RuleTable):
    """A table of X rules, or a glue grammar."""

    def __init__(
        self, store: RuleStore, feature: Feature, max_span: int, config: DecoderConfig, models: LanguageModels
    ) -> None:
        super().__init__(store, feature, config, models)
        self.path, self.max_span = feature.path, max_span
        glue_rules = np.count_nonzero(self.store.rules.labels == LABEL_S)
        if 0 < glue_rules < len(self.store):
            raise InputError("has rules for both [X] and [S]; put those for [S] in a table of their own", self.path)
        self.is_glue = bool(glue_rules)
        if self.is_glue and models.neural is not None:
            self._require_glue_in_order()
        self.markers = self.store.source_words.find(SENTENCE_MARKERS)

    def _require_glue_in_order(self) -> None:
        rules, (begin,) = self.store.rules, self.store.target_words.find(SENTENCE_MARKERS[:1])
        starts = rules.target_offsets[:-1]
        if not np.diff(rules.target_offsets).all() or not np.isin(rules.targets[starts], (begin, -1)).all():
            raise InputError("a neural model can't follow glue rules that reorder; rerank with it instead", self.path)

    def matches_in(self, words: np.ndarray, widest: int) -> np.ndarray:
        """For words in this table's ids. The markers are ours alone: in the input they are unknown words."""
        sentence = np.concatenate([self.markers[:1], words, self.markers[1:]])
        inner = sentence[1:-1]
        inner[(inner == self.markers[0]) | (inner == self.markers[1])] = UNKNOWN
        room, count = _USUAL_MATCHES, NO_ROOM
        while count == NO_ROOM:
            if room > MAX_MATCHES:
                message = f"more than the limit of {MAX_MATCHES:,} rules match a sentence of {len(words):,} words"
                raise InputError(f"{message}; split it, or lower max-chart-span", self.path)
            found = np.empty((room, _TABLE + 1), np.int64)
            count, room = find_matches(self.store.rules, sentence, self.is_glue, self.max_span, widest, found), 4 * room
        if count == TOO_MANY_GAPS:
            raise InputError("has a rule with more than two gaps; extract with --MaxNonTerm 2", self.path)
        return found[:count]


class Sentence(NamedTuple):
    matches: np.ndarray
    """In the order of their cells. The last cell is the goal."""
    widest: int


class Batch(NamedTuple):
    """Groups are numbered through each table's candidates, and then through the unknown words."""

    sentences: list[Sentence]
    candidates: list[Candidates]
    unknown_words: np.ndarray


def match_batch(tables: Sequence[ChartTable], models: LanguageModels, text: Corpus, threads: int | None) -> Batch:
    require_lengths_within(text.lengths, MAX_SENTENCE_WORDS)
    ids, offsets = text.sentences
    table_ids = [text.vocabulary.ids_in(table.store.source_words)[ids] for table in tables]
    output_ids = models.add_words(text.vocabulary)[ids]

    def match(number: int) -> Sentence:
        words = slice(offsets[number], offsets[number + 1])
        return _match_sentence(tables, [each[words] for each in table_ids], output_ids[words])

    sentences = list(ordered_map(match, range(len(text)), threads))
    matches = np.concatenate([np.empty((0, _TABLE + 1), np.int64), *(sentence.matches for sentence in sentences)])
    nodes, groups_before = [], 0
    for number in range(len(tables) + 1):
        rows = np.flatnonzero(matches[:, _TABLE] == number)
        distinct, groups = np.unique(matches[rows, GROUP], return_inverse=True)
        matches[rows, GROUP] = groups_before + groups
        nodes.append(distinct)
        groups_before += len(distinct)
    compact, ends = matches[:, :_TABLE].astype(np.int32), offsets_of([len(each.matches) for each in sentences])
    return Batch(
        [each._replace(matches=compact[ends[number] : ends[number + 1]]) for number, each in enumerate(sentences)],
        [table.candidates(some) for table, some in zip(tables, nodes[:-1], strict=True)],
        nodes[-1],
    )


def _match_sentence(tables: Sequence[ChartTable], table_ids: list[np.ndarray], output_ids: np.ndarray) -> Sentence:
    length = len(output_ids)
    widest = max(1, min(length, max((table.max_span for table in tables if not table.is_glue), default=1)))
    parts = [table.matches_in(words, widest) for table, words in zip(tables, table_ids, strict=True)]
    is_matched = np.zeros((length + 2) * (widest + 1), bool)
    for part in parts:
        is_matched[part[:, CELL]] = True
    word_cells = np.arange(1, length + 1) * (widest + 1)
    is_unknown = ~is_matched[word_cells]
    parts.append(np.full((np.count_nonzero(is_unknown), _TABLE + 1), NO_CELL))
    parts[-1][:, CELL], parts[-1][:, GROUP] = word_cells[is_unknown], output_ids[is_unknown]
    for number, part in enumerate(parts):
        part[:, _TABLE] = number

    matches = np.concatenate(parts)
    matches = matches.take(np.argsort(matches[:, CELL], kind="stable"), axis=0)
    is_filled, is_buildable = np.zeros_like(is_matched), np.empty(len(matches), bool)
    mark_buildable(matches, is_filled, is_buildable)
    if not is_filled[-1]:
        glue = next(table.path for table in tables if table.is_glue)
        raise InputError("these glue rules can't join a whole sentence; use the three that Moses writes", glue)
    return Sentence(matches[is_buildable], widest)
