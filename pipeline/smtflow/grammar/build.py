"""From word-aligned sentences to a store of scored phrase pairs or Hiero rules.

Every occurrence of a rule becomes a row of integers (see `extraction.rule_rows`). The rows are sorted by target side,
which gives the count of each target side, and then by source side, which gives all the rest and is the order of the
store.

Both sorts keep to a memory budget. Extraction and the first sort can also be run in shards, as separate jobs. The store
is the same, byte for byte, whatever the budget, the threads and the shards.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from smtflow.align.links import Links, first_link_outside
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.progress import log, progress
from smtflow.core.records import Format
from smtflow.core.resources import DEFAULT_MEMORY_MB, ordered_map, working_memory_mb
from smtflow.core.storage import ArraySpool, load_arrays, save_arrays
from smtflow.grammar.batch import RuleBatch
from smtflow.grammar.extraction.occurrences import hiero_rows, phrase_rows
from smtflow.grammar.extraction.phrase_pairs import chunk_of, phrase_pairs
from smtflow.grammar.extraction.rule_rows import RowLayout, layout_for
from smtflow.grammar.extraction.scoring import (
    COUNT_BUCKETS,
    RuleScorer,
    discounts_for,
    pruned,
    rows_by_source,
    scored_rules,
)
from smtflow.grammar.lexical import WordTranslationTables, aligned_text_checksum, count_lexicon
from smtflow.grammar.settings import GrammarSettings
from smtflow.grammar.store import write_store
from smtflow.kernels.external_sort import RowSorter
from smtflow.text.corpus import Bitext

_SHARD_FORMAT = Format("shard of extracted rules", 1)
_WORDS_PER_CHUNK = 1 << 13


def build_grammar(
    bitext: Bitext,
    link_sets: Sequence[Links],
    settings: GrammarSettings,
    path: StrPath,
    threads: int | None = None,
    memory_mb: int = DEFAULT_MEMORY_MB,
    shards: Sequence[StrPath] = (),
    lexicon: WordTranslationTables | None = None,
) -> int:
    """Write a rule store to `path`, and return its number of rules.

    Rules are extracted from each alignment in `link_sets`, and their counts are added up before scoring. `shards` are
    all the files that `extract_shard` wrote, if extraction was done that way. Without `lexicon`, the word translation
    tables are counted here.
    """
    extraction = _Extraction(bitext, link_sets, settings)
    layout, working_mb = extraction.layout, working_memory_mb(memory_mb, extraction.nbytes)
    with scratch_folder(path) as scratch:
        by_target = RowSorter(layout.key_columns, True, scratch, working_mb / 2, threads)
        by_source = RowSorter(layout.key_columns, False, scratch, working_mb / 2, threads)
        if shards:
            _add_shards(by_target, shards, extraction)
        else:
            extraction.run(by_target, 0, len(bitext.source), threads)
        counts_of_counts, row_count = _count_targets(layout, by_target, by_source, threads)
        if row_count == 0:
            raise InputError("no rule can be extracted; check that the sentences have links")
        discounts = discounts_for(settings.smoothing, counts_of_counts)
        scorer = RuleScorer(layout, lexicon or count_lexicon(bitext, link_sets), discounts)
        with progress("scoring rules", row_count) as advance:

            def score(rows: np.ndarray) -> RuleBatch:
                advance(len(rows))
                batch = scored_rules(scorer, rows, settings.score_count, settings.orientations)
                return pruned(batch, settings.min_count, settings.max_rules_per_source)

            batches = _unless_all_pruned(by_source.drain(score, layout.source_columns, threads))
            vocabularies = bitext.source.vocabulary, bitext.target.vocabulary
            kept = write_store(path, batches, *vocabularies, extraction.hierarchical)
    log.info(
        "extracted %s rules%s",
        f"{counts_of_counts.sum():,}",
        f", and kept {kept:,}" if kept < counts_of_counts.sum() else "",
    )
    return kept


def extract_shard(
    bitext: Bitext,
    link_sets: Sequence[Links],
    settings: GrammarSettings,
    path: StrPath,
    shard: int,
    shard_count: int,
    threads: int | None = None,
    memory_mb: int = DEFAULT_MEMORY_MB,
) -> None:
    """Count the rules of one part of the sentences, numbered from 0. Every shard is given the whole bitext."""
    extraction = _Extraction(bitext, link_sets, settings)
    key_columns = extraction.layout.key_columns
    first, end = (len(bitext.source) * part // shard_count for part in (shard, shard + 1))
    with scratch_folder(path) as scratch:
        sorter = RowSorter(key_columns, True, scratch, working_memory_mb(memory_mb, extraction.nbytes), threads)
        extraction.run(sorter, first, end, threads)
        rows = ArraySpool(scratch / "rows", np.int64, (key_columns + 1,))
        for piece in sorter.drain(lambda piece: piece, key_columns, threads):
            rows.append(piece)
        metadata = {"shard": shard, "shard_count": shard_count, "origin": extraction.fingerprint()}
        save_arrays(path, _SHARD_FORMAT, {"rows": rows}, metadata)


class _Extraction:
    """One bitext with its alignments, and the limits and row layout that the settings give its rules."""

    def __init__(self, bitext: Bitext, link_sets: Sequence[Links], settings: GrammarSettings) -> None:
        for links in link_sets:
            _require_links_within_sentences(links, bitext)
        self.bitext, self.link_sets = bitext, link_sets
        self.nbytes = bitext.nbytes + sum(links.nbytes for links in link_sets)
        self.hierarchical = settings.grammar == "hiero"
        self.orientations = settings.orientations
        self.max_length = settings.max_span if self.hierarchical else settings.max_phrase_length
        self.min_gap_words = settings.min_gap_words
        source_symbols = min(settings.max_source_symbols, self.max_length) if self.hierarchical else self.max_length
        source_words, target_words = len(bitext.source.vocabulary), len(bitext.target.vocabulary)
        self.layout = layout_for(source_symbols, source_words, self.max_length, target_words)

    def run(self, sorter: RowSorter, first: int, end: int, threads: int | None) -> None:
        """Add a row to `sorter` for each occurrence of a rule in the sentences `first:end`."""
        offsets = self.bitext.target.sentences.offsets
        cuts = np.searchsorted(offsets, np.arange(offsets[first], offsets[end], _WORDS_PER_CHUNK)[1:]).tolist()

        def extract(sentences: tuple[int, int]) -> int:
            for links in self.link_sets:
                chunk = chunk_of(self.bitext, links, *sentences)
                pairs = phrase_pairs(chunk, self.max_length, self.orientations)
                if self.hierarchical:
                    for rows in hiero_rows(self.layout, chunk, pairs, self.min_gap_words):
                        sorter.add(rows)
                else:
                    sorter.add(phrase_rows(self.layout, chunk, pairs))
            return sentences[1] - sentences[0]

        with progress("extracting rules", end - first) as advance:
            for count in ordered_map(extract, itertools.pairwise([first, *cuts, end]), threads):
                advance(count)

    def fingerprint(self) -> list[int]:
        """What a shard must have in common with the job that scores it."""
        checksum = aligned_text_checksum(self.bitext.source.sentences, self.bitext.target.sentences, self.link_sets)
        reordering = max(self.orientations - 2, 0)  # 1 for msd, as the first shards have it
        return [checksum, self.hierarchical, reordering, self.min_gap_words, *self.layout]


def _unless_all_pruned(batches: Iterator[RuleBatch]) -> Iterator[RuleBatch]:
    """The batches that have rules. It is an error if none has."""
    with_rules = (batch for batch in batches if len(batch.labels))
    if (first := next(with_rules, None)) is None:
        raise InputError("no rule is left after pruning; lower min_count")
    return itertools.chain([first], with_rules)


def _require_links_within_sentences(links: Links, bitext: Bitext) -> None:
    if links.sentence_count != len(bitext.source):
        raise InputError(f"there are links for {links.sentence_count} pairs but the text has {len(bitext.source)}")
    if outside := first_link_outside(links, bitext):
        raise InputError(f"pair {outside[0] + 1}: {outside[1]}; align this text again")


def _add_shards(sorter: RowSorter, paths: Sequence[StrPath], extraction: _Extraction) -> None:
    fingerprint, seen = extraction.fingerprint(), set()
    for path in paths:
        stored = load_arrays(path, _SHARD_FORMAT)
        if stored.metadata["origin"] != fingerprint:
            raise InputError("was extracted from other text, links or settings; extract it again", path)
        if stored.metadata["shard_count"] != len(paths) or stored.metadata["shard"] in seen:
            raise InputError(f"is one of {stored.metadata['shard_count']} shards; give each of them once", path)
        seen.add(stored.metadata["shard"])
        sorter.add_mapped_run(stored.arrays["rows"])


def _count_targets(
    layout: RowLayout, by_target: RowSorter, by_source: RowSorter, threads: int | None
) -> tuple[np.ndarray, int]:
    """Move all rows to the second sort. Returns the counts of counts of the rules, and the number of rows."""

    def resort(rows: np.ndarray) -> tuple[np.ndarray, int]:
        resorted, piece_counts = rows_by_source(layout, rows)
        by_source.add(resorted)
        return piece_counts, len(rows)

    counts_of_counts, row_count = np.zeros(COUNT_BUCKETS, np.int64), 0
    with progress("counting rules") as advance:
        for piece_counts, count in by_target.drain(resort, layout.target_columns, threads):
            counts_of_counts, row_count = counts_of_counts + piece_counts, row_count + count
            advance(count)
    return counts_of_counts, row_count
