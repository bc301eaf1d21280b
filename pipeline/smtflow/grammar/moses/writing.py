"""Writing a store as the text tables that Moses reads. The rules of one source side stay together.

A table can be filtered for a test set, which leaves the rules that can apply to its sentences.
"""

import io
import re
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from xopen import xopen

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, atomic_path, open_output, write_text
from smtflow.core.progress import progress
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.core.storage import release_pages
from smtflow.grammar.lexical import NULL, WEIGHT_UNITS, WordTranslationTables
from smtflow.grammar.moses.formatting import (
    LINK_BYTES,
    PrintableStore,
    format_lexicon,
    format_links,
    format_reordering,
    format_rules,
)
from smtflow.grammar.rules import (
    LABEL_S,
    MAX_SYMBOLS,
    NO_NODE,
    PACKED_FIELDS,
    ROOT,
    Rules,
    child_of,
    nonterminal_symbol,
)
from smtflow.grammar.store import RuleStore
from smtflow.kernels.bytetext import FLOAT_BYTES
from smtflow.kernels.jit import inline_helper, kernel
from smtflow.text.corpus import Bitext, Corpus, Sentences
from smtflow.text.vocabulary import Spellings, Vocabulary


def applicable_rules(store: RuleStore, sentences: Corpus, max_chart_span: int) -> np.ndarray:
    """The sorted numbers of the rules whose source side matches some span. A nonterminal matches one or more words."""
    ids, offsets = sentences.sentences
    known = Sentences(sentences.vocabulary.ids_in(store.source_words)[ids], offsets)
    max_span = min(max_chart_span if store.hierarchical else MAX_SYMBOLS, int(sentences.lengths.max(initial=0)))
    matched = np.zeros(store.rules.node_symbols.size, np.bool_)
    _mark_nodes(store.rules, known, max_span, np.empty((MAX_SYMBOLS * (2 * max_span + 1) + 1, 2), np.int64), matched)
    return np.sort(store.rules.numbers_at(np.flatnonzero(matched)))


@inline_helper
def _push(stack: np.ndarray, size: int, node: int, position: int) -> int:
    stack[size, 0], stack[size, 1] = node, position
    return size + 1


@kernel
def _mark_nodes(rules: Rules, sentences: Sentences, max_span: int, stack: np.ndarray, matched: np.ndarray) -> None:
    """Set `matched` for each trie node that a span reaches. `stack` is workspace for pairs of node and position."""
    for sentence in range(len(sentences.offsets) - 1):
        for start in range(sentences.offsets[sentence], sentences.offsets[sentence + 1]):
            end = min(start + max_span, sentences.offsets[sentence + 1])
            size = _push(stack, 0, ROOT, start)
            while size > 0:
                size -= 1
                node, position = stack[size, 0], stack[size, 1]
                matched[node] = True
                if position == end:
                    continue
                child = child_of(rules, node, sentences.ids[position])
                if child != NO_NODE:
                    size = _push(stack, size, child, position + 1)
                for label in range(LABEL_S + 1):
                    child = child_of(rules, node, nonterminal_symbol(label))
                    if child != NO_NODE:
                        for after in range(position + 1, end + 1):
                            size = _push(stack, size, child, after)


GLUE_GRAMMAR = """<s> [X] ||| <s> [S] ||| 1 ||| 0-0 ||| 0 ||| |||
[X][S] </s> [X] ||| [X][S] </s> [S] ||| 1 ||| 0-0 1-1 ||| 0 ||| |||
[X][S] [X][X] [X] ||| [X][S] [X][X] [S] ||| 2.718 ||| 0-0 1-1 ||| 0 ||| |||
"""

_TABLE_SYNTAX = re.compile(r"\||^\[.*\]$")
_RULES_PER_CHUNK = 1 << 15
_USUAL_LINE_BYTES = 192


class MosesTables(NamedTuple):
    rules: Path
    reordering: Path | None
    glue: Path | None


def write_moses_tables(
    store: RuleStore,
    folder: StrPath,
    only_for: Corpus | None = None,
    threads: int | None = None,
    max_chart_span: int = 20,
    factored: RuleStore | None = None,
) -> MosesTables:
    """Write all rules, or with the same scores just those that can apply to the sentences `only_for`.

    `factored` is the same store, with each word spelt together with its factors.
    """
    for vocabulary in (store.source_words, store.target_words):
        if (word := _first_unwritable(vocabulary)) is not None:
            raise InputError(_refusal(vocabulary.words[word]))
    tables = MosesTables(
        Path(folder) / ("rule-table.gz" if store.hierarchical else "phrase-table.gz"),
        Path(folder) / "reordering-table.gz" if store.reordering_count else None,
        Path(folder) / "glue-grammar" if store.hierarchical else None,
    )
    chosen = None if only_for is None else applicable_rules(store, only_for, max_chart_span)
    if chosen is not None and len(chosen) == 0:
        chosen = np.zeros(1, np.int64)  # an empty table would look like a failure to whatever reads it
    _write_rules(store, chosen, [path for path in (tables.rules, tables.reordering) if path], threads)
    if factored is not None:  # Moses looks reordering scores up by the words alone
        _write_rules(factored, chosen, [tables.rules], threads)
    if tables.glue:
        write_glue_grammar(tables.glue)
    return tables


def write_glue_grammar(path: StrPath) -> None:
    """The rules that join translated spans from left to right."""
    write_text(path, GLUE_GRAMMAR)


def write_lexicons(lexicon: WordTranslationTables, bitext: Bitext, folder: StrPath) -> None:
    """Both word translation tables, under the names that Moses gives them."""
    write_lexicon(lexicon, bitext, "e2f", Path(folder) / "lex.e2f")
    write_lexicon(lexicon, bitext, "f2e", Path(folder) / "lex.f2e")


def write_lexicon(
    lexicon: WordTranslationTables, bitext: Bitext, direction: Literal["e2f", "f2e"], path: StrPath
) -> None:
    """Lines of `source target w(source|target)` for e2f, or of `target source w(target|source)` for f2e."""
    sources, targets, given_target, given_source = lexicon.entries()
    source_words, target_words = _with_null(bitext.source.vocabulary), _with_null(bitext.target.vocabulary)
    sizes = np.diff(source_words.offsets)[sources] + np.diff(target_words.offsets)[targets] + FLOAT_BYTES
    if direction == "e2f":
        words, given_words, columns = source_words, target_words, (sources, targets, given_target)
    else:
        words, given_words, columns = target_words, source_words, (targets, sources, given_source)
    with open_output(path) as output:
        for first, end in chunk_ranges(len(sources), _RULES_PER_CHUNK):
            entries = np.column_stack([column[first:end] for column in columns])
            out = np.empty(sizes[first:end].sum(), np.uint8)
            output.write(out[: format_lexicon(words, given_words, entries, WEIGHT_UNITS, out)].data)


def require_writable(corpus: Corpus, path: StrPath) -> None:
    """Refuse text with a word that Moses would take for the syntax of a table, before any work is done on it."""
    if (word := _first_unwritable(corpus.vocabulary)) is not None:
        ids, offsets = corpus.sentences
        line = int(np.searchsorted(offsets, np.argmax(ids == word), side="right"))
        raise InputError(_refusal(corpus.vocabulary.words[word]), path, line)


def _first_unwritable(vocabulary: Vocabulary) -> int | None:
    if not np.isin(vocabulary.spellings.data, list(b"|[")).any():
        return None
    return next((index for index, word in enumerate(vocabulary.words) if _TABLE_SYNTAX.search(word)), None)


def _refusal(word: str) -> str:
    remedy = "write | as &#124;, [ as &#91; and ] as &#93;, as Moses's tokenizer does"
    return f"a table of Moses cannot hold the word '{word[:40]}'; {remedy}"


def _with_null(vocabulary: Vocabulary) -> Spellings:
    """The spellings by the ids of the word translation tables, in which NULL comes first."""
    data, offsets = vocabulary.spellings
    return Spellings(np.insert(data, NULL, list(b"NULL")), np.insert(offsets + len("NULL"), NULL, 0))


def _write_rules(store: RuleStore, chosen: np.ndarray | None, paths: list[Path], threads: int | None) -> None:
    scores = store.rules.reordering
    reordering = Spellings(np.empty(scores.size * FLOAT_BYTES, np.uint8), np.zeros(len(scores) + 1, np.int64))
    format_reordering(scores, reordering)
    offsets = store.rules.pattern_offsets
    links = Spellings(np.empty(offsets[-1] * LINK_BYTES, np.uint8), np.zeros_like(offsets))
    format_links(offsets, store.rules.links, links)
    words = store.source_words.spellings, store.target_words.spellings
    printable = PrintableStore(store.rules, *words, store.hierarchical, reordering, links)

    def compress(span: tuple[int, int]) -> list[bytes]:
        rules = np.arange(*span) if chosen is None else chosen[span[0] : span[1]]
        return _compressed_lines(printable, rules, len(paths))

    spans = chunk_ranges(len(store) if chosen is None else len(chosen), _RULES_PER_CHUNK)
    with ExitStack() as stack, progress("writing tables", len(spans)) as advance:
        files = [stack.enter_context(stack.enter_context(atomic_path(path)).open("wb")) for path in paths]
        for number, parts in enumerate(ordered_map(compress, spans, threads), 1):
            for file, part in zip(files, parts, strict=True):
                file.write(part)
            advance(1)
            if number % 64 == 0:
                for name in PACKED_FIELDS:
                    release_pages(getattr(store.rules, name).words)


def _compressed_lines(store: PrintableStore, rules: np.ndarray, table_count: int) -> list[bytes]:
    """These rules' lines of each table as one gzip member. Members can be joined, so each thread makes its own."""
    source, target = np.empty((2, MAX_SYMBOLS), np.int32)
    members = [io.BytesIO() for _ in range(table_count)]
    capacity = len(rules) * _USUAL_LINE_BYTES
    while len(rules):
        texts = np.empty((2, capacity), np.uint8)
        done, *sizes = format_rules(store, rules, (source, target), *texts)
        for member, text, size in zip(members, texts, sizes, strict=False):
            with xopen(member, "wb", compresslevel=1, format="gz", threads=0) as compressed:
                compressed.write(text[:size].data)
        rules, capacity = rules[done:], capacity if done else 2 * capacity
    return [member.getvalue() for member in members]
