"""Reading Moses's phrase, reordering and hierarchical rule tables, in any order of lines."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.resources import ordered_map
from smtflow.grammar.batch import RuleBatch, empty_batch, filled_part, join_batches
from smtflow.grammar.moses import parsing
from smtflow.grammar.rules import MAX_SYMBOLS
from smtflow.kernels.bytetext import as_bytes, split_tokens
from smtflow.kernels.hashing import new_table
from smtflow.text.formats.plain import VERBATIM, Block, read_blocks
from smtflow.text.vocabulary import Vocabulary

MAX_SCORES = 1000

_BINARY_TABLES = {
    ".minphr": "a compact phrase table",
    ".minlexr": "a compact reordering table",
    ".binphr.idx": "a binary phrase table",
    ".binlexr.idx": "a binary reordering table",
    "/probing_hash.dat": "a ProbingPT table",
    "/Misc.dat": "an on-disk table",
}
_PROBLEMS = {
    parsing.BAD_FIELDS: "expected 'source ||| target ||| scores'; mend the line, or copy the table again if cut off",
    parsing.BAD_SCORE_COUNT: "has no scores, or not as many as the first line; give all lines the same scores",
    parsing.BAD_SCORE: "a score is not a number of 0 or more; give probabilities, not their logarithms",
    parsing.BAD_LENGTH: f"the source side is empty, or a side is over the limit of {MAX_SYMBOLS} words; drop the line",
    parsing.BAD_LABEL: "a rule's sides must end in [X] and in [X] or [S], and a nonterminal must be "
    "[X][X] or [X][S]; tables with syntactic labels are not supported",
    parsing.BAD_LINK: "a link is not 'source-target' or lies outside the rule; count positions from 0",
    parsing.BAD_NONTERMINALS: "each nonterminal must be linked to one of the other side; "
    "give the links after the scores",
}
_LABEL = re.compile(r"\[\w+\]")


class TextTable(NamedTuple):
    rules: RuleBatch
    source_words: Vocabulary
    target_words: Vocabulary
    hierarchical: bool


class _TableShape(NamedTuple):
    hierarchical: bool
    score_count: int


class _ParsedBlock(NamedTuple):
    tokens: parsing.TableTokens
    batch: RuleBatch
    keys: np.ndarray
    """A hash of each rule's two sides, by which it finds its line in a reordering table."""
    hierarchical: bool


def read_table(path: StrPath, reordering: StrPath | None, threads: int | None) -> TextTable:
    """The rules of a text table in the order of its lines, with their scores from `reordering` if that is given."""
    source_words, target_words = Vocabulary(), Vocabulary()
    batches, keys, hierarchical = [], [], False
    for parsed in _parse_file(path, threads):
        _look_up_words(parsed.batch.sources, parsed.tokens, source_words)
        _look_up_words(parsed.batch.targets, parsed.tokens, target_words)
        batches.append(parsed.batch)
        keys.append(parsed.keys)
        hierarchical = parsed.hierarchical
    rules = join_batches(batches)
    if reordering is not None:
        rules = rules._replace(reordering=_read_reordering(reordering, np.concatenate(keys), threads))
    return TextTable(rules, source_words, target_words, hierarchical)


def _read_reordering(path: StrPath, keys: np.ndarray, threads: int | None) -> np.ndarray:
    """The scores of the rules with these keys. Those that the table lacks get zeros, as in Moses."""
    parts = [(parsed.keys, parsed.batch.scores) for parsed in _parse_file(path, threads)]
    known = np.concatenate([some_keys for some_keys, _ in parts])
    zeros = np.zeros((1, parts[0][1].shape[1]), np.float32)
    scores = np.concatenate([*(some_scores for _, some_scores in parts), zeros])
    if np.array_equal(keys, known):
        return scores[:-1]
    places = np.empty(len(keys), np.int64)
    parsing.match_keys(keys, known, new_table(len(known)), places)
    return scores.take(places, axis=0)


def _text_file(path: StrPath) -> StrPath:
    """The file that Moses would read for `path`, unless that is in one of its binary formats."""
    if not Path(path).exists() and Path(f"{path}.gz").is_file():
        return f"{path}.gz"
    for ending, name in _BINARY_TABLES.items():
        if str(path).endswith(ending) or (not Path(path).is_file() and Path(f"{path}{ending}").exists()):
            raise InputError(f"{name} of Moses is not supported; give the text table that it was made from", path)
    return path


def _parse_file(path: StrPath, threads: int | None) -> Iterator[_ParsedBlock]:
    path = _text_file(path)
    blocks = (block for block in read_blocks(path, VERBATIM) if not block.text.isspace())
    first = next(blocks, None)
    if first is None:
        raise InputError("this table is empty; extract or filter it again", path)
    shape = _shape_of(first, path)
    return ordered_map(lambda block: _parse_block(block, shape, path), itertools.chain([first], blocks), threads)


def _shape_of(block: Block, path: StrPath) -> _TableShape:
    """What the first line says about the table."""
    line = block.text.lstrip().partition("\n")[0]
    source, target, scores = (field.split() for field in [*line.split("|||"), "", ""][:3])
    if len(scores) > MAX_SCORES:
        raise InputError(f"has more than the limit of {MAX_SCORES} scores a line; give a table of Moses", path)
    hierarchical = len(source) > 1 and all(side and _LABEL.fullmatch(side[-1]) for side in (source, target))
    return _TableShape(hierarchical, max(1, len(scores)))


def _parse_block(block: Block, shape: _TableShape, path: StrPath) -> _ParsedBlock:
    data = as_bytes(block.text)
    tokens = parsing.TableTokens(data, *split_tokens(data))
    token_count = len(tokens.starts)
    most_rules = token_count // (shape.score_count + 3) + 1
    unfilled = empty_batch(most_rules, token_count, token_count, shape.score_count)
    keys = np.empty(most_rules, np.int64)
    count, problem, line = parsing.parse_lines(tokens, shape.hierarchical, unfilled, keys)
    if problem != parsing.NO_PROBLEM:
        raise InputError(_PROBLEMS[problem], path, block.first_line + line)
    batch = RuleBatch(*(values.copy() for values in filled_part(unfilled, count)))  # copying frees the unused capacity
    return _ParsedBlock(tokens, batch, keys[:count].copy(), shape.hierarchical)


def _look_up_words(symbols: np.ndarray, tokens: parsing.TableTokens, vocabulary: Vocabulary) -> None:
    """Replace the token numbers among `symbols` by word ids."""
    is_word = symbols >= 0
    words = symbols[is_word]
    symbols[is_word] = vocabulary.add_spans(tokens.data, tokens.starts.take(words), tokens.ends.take(words))
