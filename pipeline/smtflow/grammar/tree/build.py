"""From word-aligned source trees to a store of tree-to-string rules, and their rule Markov model.

The derivations in minimal rules are held in memory. The occurrences of composed rules are far more, so they are sorted
within a memory budget, by target side and then by source side, as those of phrases are.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links, read_links
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.progress import log, progress
from smtflow.core.ragged import select_rows
from smtflow.core.resources import DEFAULT_MEMORY_MB, chunk_ranges, ordered_map
from smtflow.core.storage import ArraySpool
from smtflow.grammar.batch import RuleBatch, select_rules, source_order
from smtflow.grammar.extraction.scoring import COUNT_BUCKETS, discounts_for
from smtflow.grammar.lexical import WordTranslationTables
from smtflow.grammar.settings import RuleMarkovSettings, TreeGrammarSettings, TreeSettings
from smtflow.grammar.store import write_store
from smtflow.grammar.tree import composing, scoring
from smtflow.grammar.tree.fragments import new_rule_buffer
from smtflow.grammar.tree.ghkm import MinimalRules, minimal_rules
from smtflow.grammar.tree.markov import train_rule_markov
from smtflow.grammar.tree.store import tree_arrays
from smtflow.kernels.external_sort import RowSorter
from smtflow.text.corpus import Bitext, Corpus, read_corpus
from smtflow.text.formats.plain import VERBATIM, Reading
from smtflow.text.trees.tree import binarized
from smtflow.text.trees.treebank import Treebank, read_parses, require_tree_for_each_line
from smtflow.text.vocabulary import Vocabulary

_NODES_PER_CHUNK = 1 << 13


class TreeGrammarSize(NamedTuple):
    rules: int
    markov_parameters: int


def read_aligned_trees(
    trees: StrPath, target: StrPath, links: StrPath, settings: TreeSettings, reading: Reading = VERBATIM
) -> tuple[Treebank, Corpus, Links]:
    """Read the first three arguments of `build_tree_grammar` from files, and binarize the trees."""
    translations = read_corpus(target, reading)
    parses = read_parses(trees, reading, len(translations))
    treebank = Treebank.from_trees(binarized(parse.tree, settings.binarize) for parse in parses)
    require_tree_for_each_line(trees, len(treebank), target, len(translations))
    return treebank, translations, read_links(links, Bitext(treebank.leaves(), translations))


def build_tree_grammar(
    treebank: Treebank,
    target: Corpus,
    links: Links,
    settings: TreeGrammarSettings,
    path: StrPath,
    markov: tuple[RuleMarkovSettings, StrPath] | None = None,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    lexicon: WordTranslationTables | None = None,
) -> TreeGrammarSize:
    """Write the grammar to `path`. `markov` gives the settings and the path of a rule Markov model, if one is wanted.

    The trees must be binarized as `settings` say, and the links must lie within their sentences. Without `lexicon`, the
    word translation tables are counted here.
    """
    minimal = minimal_rules(treebank, target, links, threads, lexicon)
    with scratch_folder(path) as scratch:
        by_target = RowSorter(composing.LOCATION + 1, False, scratch, memory_mb / 2, threads)
        by_source = RowSorter(scoring.TARGET + 1, False, scratch, memory_mb / 2, threads)
        _add_occurrences(minimal, settings, by_target, threads)
        counts = _count_rules(minimal, by_target, by_source, threads)
        if not counts.counts_of_counts.any():
            raise InputError("no rule can be extracted; check that the sentences have links")
        _score_and_write(minimal, counts, settings, by_source, target.vocabulary, path, scratch, threads)
    rules, parameters = int(counts.counts_of_counts.sum()), 0
    log.info("extracted %s rules", f"{rules:,}")
    if markov is not None:
        model, parameters = train_rule_markov(minimal, markov[0])
        model.save(markov[1])
        log.info("the rule Markov model has %s parameters", f"{parameters:,}")
    return TreeGrammarSize(rules, parameters)


class _TreeRuleCounts(NamedTuple):
    counts_of_counts: np.ndarray
    """The number of distinct rules in each `count_bucket`."""
    by_production: np.ndarray
    """The occurrences of rules that start with each production."""


def _add_occurrences(
    minimal: MinimalRules, settings: TreeGrammarSettings, sorter: RowSorter, threads: int | None
) -> None:
    def extract(chunk: tuple[int, int]) -> int:
        frontier_nodes = minimal.frontier_nodes[slice(*chunk)]
        for rows in composing.occurrences(
            minimal.derivations, frontier_nodes, settings, new_rule_buffer(minimal.buffer_size)
        ):
            sorter.add(rows)
        return len(frontier_nodes)

    with progress("extracting rules", len(minimal.frontier_nodes)) as advance:
        for count in ordered_map(extract, chunk_ranges(len(minimal.frontier_nodes), _NODES_PER_CHUNK), threads):
            advance(count)


def _count_rules(
    minimal: MinimalRules, by_target: RowSorter, by_source: RowSorter, threads: int | None
) -> _TreeRuleCounts:
    """Merge the sorted occurrences into distinct rules, and move those to the second sort."""

    def resort(occurrences: np.ndarray) -> _TreeRuleCounts:
        rules, counts_of_counts = scoring.distinct_rules(minimal.derivations, occurrences)
        by_production = np.bincount(rules[:, scoring.PRODUCTION], rules[:, scoring.COUNT], len(minimal.productions))
        by_source.add(rules)
        return _TreeRuleCounts(counts_of_counts, by_production)

    total = _TreeRuleCounts(np.zeros(COUNT_BUCKETS, np.int64), np.zeros(len(minimal.productions)))
    for counts in by_target.drain(resort, composing.TARGET + 1, threads):
        total = _TreeRuleCounts(
            total.counts_of_counts + counts.counts_of_counts, total.by_production + counts.by_production
        )
    return total


def _score_and_write(
    minimal: MinimalRules,
    counts: _TreeRuleCounts,
    settings: TreeGrammarSettings,
    by_source: RowSorter,
    target_words: Vocabulary,
    path: StrPath,
    scratch: Path,
    threads: int | None,
) -> None:
    labels = Vocabulary().add(production.partition(" ")[0] for production in minimal.productions.words)
    label_counts = np.bincount(labels, counts.by_production)[labels]
    discounts = discounts_for(settings.smoothing, counts.counts_of_counts)
    offsets = ArraySpool(scratch / "part_offsets", np.int64)
    parts, owners = ArraySpool(scratch / "parts", np.int32), ArraySpool(scratch / "owners", np.uint8)
    offsets.append(np.zeros(1, np.int64))

    def score(rules: np.ndarray) -> tuple[RuleBatch, scoring.RuleParts]:
        buffer = new_rule_buffer(minimal.buffer_size)
        batch, batch_parts = scoring.scored_rules(minimal.derivations, rules, label_counts, discounts, buffer)
        order = source_order(batch)
        positions, part_offsets = select_rows(batch_parts.offsets, order)
        return select_rules(batch, order), scoring.RuleParts(
            part_offsets, batch_parts.parts[positions], batch_parts.owners[positions]
        )

    def batches() -> Iterator[RuleBatch]:
        with progress("scoring rules", int(counts.counts_of_counts.sum())) as advance:
            for batch, batch_parts in by_source.drain(score, scoring.PRODUCTION + 1, threads):
                offsets.append(batch_parts.offsets[1:] + len(parts))
                parts.append(batch_parts.parts)
                owners.append(batch_parts.owners)
                advance(len(batch.labels))
                yield batch

    more = tree_arrays(settings.binarize, minimal.names, offsets, parts, owners, _label_scores(minimal, labels))
    write_store(path, batches(), minimal.productions, target_words, True, more)


def _label_scores(minimal: MinimalRules, labels: np.ndarray) -> np.ndarray:
    """ln p(rule | root label) of each minimal rule, among minimal rules. `labels` has the label of each production."""
    nodes = minimal.derivations.nodes
    rules, label = nodes["rule"][minimal.frontier_nodes], labels[nodes["production"][minimal.frontier_nodes]]
    scores = np.empty(len(minimal.names), np.float32)
    scores[rules] = np.log(np.bincount(rules)[rules] / np.bincount(label)[label])
    return scores
