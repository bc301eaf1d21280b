"""From aligned trees to a stored tree grammar and its rule Markov model.

Derivations are held in memory. Their rules, which are far more, are sorted within a budget: by target and then by
source, as phrases are.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links, read_links
from smtflow.core.budget import DEFAULT_MEMORY_MB
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.progress import log, progress
from smtflow.core.ragged import select_rows
from smtflow.core.storage import ArraySpool
from smtflow.core.threads import chunk_ranges, ordered_map
from smtflow.grammar.batch import RuleBatch, select_rules, source_order
from smtflow.grammar.extraction.smoothing import COUNT_CLASSES, discounts_for
from smtflow.grammar.lexical import Lexicon
from smtflow.grammar.store import write_store
from smtflow.grammar.tree import composing, scoring
from smtflow.grammar.tree.fragments import new_fragment
from smtflow.grammar.tree.markov import train_rule_markov
from smtflow.grammar.tree.minimal import MinimalRules, minimal_rules
from smtflow.grammar.tree.settings import RuleMarkovSettings, TreeGrammarSettings, TreeSettings
from smtflow.grammar.tree.store import tree_arrays
from smtflow.kernels.external_sort import RowSorter
from smtflow.text.corpus import Bitext, Corpus, read_corpus
from smtflow.text.formats.plain import VERBATIM, Reading
from smtflow.text.trees.files import read_parses, require_tree_for_each_line
from smtflow.text.trees.tree import binarized
from smtflow.text.trees.treebank import Treebank
from smtflow.text.vocabulary import Vocabulary

_NODES_A_CHUNK = 1 << 13


class TreeGrammarSize(NamedTuple):
    rules: int
    markov_parameters: int


def read_aligned_trees(
    trees: StrPath, target: StrPath, links: StrPath, settings: TreeSettings, reading: Reading = VERBATIM
) -> tuple[Treebank, Corpus, Links]:
    """The first arguments of `build_tree_grammar`, from files."""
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
    lexicon: Lexicon | None = None,
) -> TreeGrammarSize:
    """Write the grammar, and with `markov` that model too.

    The trees must be binarised as `settings` say, and the links must lie within their sentences.
    """
    minimal = minimal_rules(treebank, target, links, threads, lexicon)
    with scratch_folder(path) as scratch:
        by_target = RowSorter(composing.PLACE + 1, False, scratch, memory_mb / 2, threads)
        by_source = RowSorter(scoring.TARGET + 1, False, scratch, memory_mb / 2, threads)
        _extract(minimal, settings, by_target, threads)
        counts = _count(minimal, by_target, by_source, threads)
        if not counts.tally.any():
            raise InputError("no rule can be extracted; check that the sentences have links")
        _write(minimal, counts, settings, by_source, target.vocabulary, path, scratch, threads)
    rules, parameters = int(counts.tally.sum()), 0
    log.info("extracted %s rules", f"{rules:,}")
    if markov is not None:
        model, parameters = train_rule_markov(minimal, markov[0])
        model.save(markov[1])
        log.info("the rule Markov model has %s parameters", f"{parameters:,}")
    return TreeGrammarSize(rules, parameters)


class _Counts(NamedTuple):
    tally: np.ndarray
    """The distinct rules in each class of count."""
    by_production: np.ndarray
    """The occurrences of rules that start with each production."""


def _extract(minimal: MinimalRules, settings: TreeGrammarSettings, sorter: RowSorter, threads: int | None) -> None:
    def extract(chunk: tuple[int, int]) -> int:
        tops = minimal.tops[slice(*chunk)]
        for rows in composing.occurrences(minimal.derivations, tops, settings, new_fragment(minimal.room)):
            sorter.add(rows)
        return len(tops)

    with progress("extracting rules", len(minimal.tops)) as advance:
        for count in ordered_map(extract, chunk_ranges(len(minimal.tops), _NODES_A_CHUNK), threads):
            advance(count)


def _count(minimal: MinimalRules, by_target: RowSorter, by_source: RowSorter, threads: int | None) -> _Counts:
    """Move the rules to the second sort."""

    def turn(occurrences: np.ndarray) -> _Counts:
        rules, tally = scoring.distinct_rules(minimal.derivations, occurrences)
        some = np.bincount(rules[:, scoring.PRODUCTION], rules[:, scoring.COUNT], len(minimal.productions))
        by_source.add(rules)
        return _Counts(tally, some)

    total = _Counts(np.zeros(COUNT_CLASSES, np.int64), np.zeros(len(minimal.productions)))
    for counts in by_target.drain(turn, composing.TARGET + 1, threads):
        total = _Counts(total.tally + counts.tally, total.by_production + counts.by_production)
    return total


def _write(
    minimal: MinimalRules,
    counts: _Counts,
    settings: TreeGrammarSettings,
    by_source: RowSorter,
    target_words: Vocabulary,
    path: StrPath,
    scratch: Path,
    threads: int | None,
) -> None:
    labels = Vocabulary().add(production.partition(" ")[0] for production in minimal.productions.words)
    label_counts = np.bincount(labels, counts.by_production)[labels]
    discounts = discounts_for(settings.smoothing, counts.tally)
    offsets = ArraySpool(scratch / "part_offsets", np.int64)
    parts, owners = ArraySpool(scratch / "parts", np.int32), ArraySpool(scratch / "owners", np.uint8)
    offsets.append(np.zeros(1, np.int64))

    def score(rules: np.ndarray) -> tuple[RuleBatch, scoring.Parts]:
        fragment = new_fragment(minimal.room)
        batch, some = scoring.scored_rules(minimal.derivations, rules, label_counts, discounts, fragment)
        order = source_order(batch)
        positions, part_offsets = select_rows(some.offsets, order)
        return select_rules(batch, order), scoring.Parts(part_offsets, some.parts[positions], some.owners[positions])

    def batches() -> Iterator[RuleBatch]:
        with progress("scoring rules", int(counts.tally.sum())) as advance:
            for batch, some in by_source.drain(score, scoring.PRODUCTION + 1, threads):
                offsets.append(some.offsets[1:] + len(parts))
                parts.append(some.parts)
                owners.append(some.owners)
                advance(len(batch.labels))
                yield batch

    more = tree_arrays(settings.binarize, minimal.names, offsets, parts, owners, _label_scores(minimal, labels))
    write_store(path, batches(), minimal.productions, target_words, True, more)


def _label_scores(minimal: MinimalRules, labels: np.ndarray) -> np.ndarray:
    """ln p(rule | label) among minimal rules. `labels` has that of each production."""
    nodes = minimal.derivations.nodes
    rules, label = nodes["rule"][minimal.tops], labels[nodes["production"][minimal.tops]]
    scores = np.empty(len(minimal.names), np.float32)
    scores[rules] = np.log(np.bincount(rules)[rules] / np.bincount(label)[label])
    return scores
