"""CoNLL-U, the format of Universal Dependencies and of Stanza, spaCy and UDPipe: a word a line, in ten columns."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.formats.plain import DEFAULT_READING, Reading, read_lines

BLANK = "_"
"""What stands in a column that has no value."""
MAX_WORDS = 10_000

_COLUMNS = 10
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")


class ConlluWord(NamedTuple):
    form: str
    """May hold spaces."""
    upos: str
    xpos: str
    head: int | None
    """Counted from 1, with 0 for the root; None in text that wasn't parsed."""
    relation: str


class ConlluSentence(NamedTuple):
    words: list[ConlluWord]
    """The syntactic words, without multi-word tokens and empty nodes."""
    tokens: list[str]
    """As in the text: `del` where the words are `de` and `el`."""
    line: int


def read_conllu(path: StrPath, reading: Reading = DEFAULT_READING) -> Iterator[ConlluSentence]:
    return parse_conllu(read_lines(path, reading), path)


def parse_conllu(lines: Iterable[str], path: StrPath | None = None) -> Iterator[ConlluSentence]:
    """The sentences in `lines`, each as soon as it ends. `path` is for messages."""
    sentence, last_in_token = ConlluSentence([], [], 0), 0
    for number, line in enumerate(lines, 1):
        line = line.strip()
        if not line:
            if sentence.words:
                yield _checked(sentence, path)
            sentence, last_in_token = ConlluSentence([], [], 0), 0
        elif not line.startswith("#"):
            if not sentence.line:
                sentence = sentence._replace(line=number)
            last_in_token = _add_row(sentence, line, last_in_token, path, number)
    if sentence.words:
        yield _checked(sentence, path)


def _add_row(sentence: ConlluSentence, row: str, last_in_token: int, path: StrPath | None, line: int) -> int:
    """Returns the number of the last word that a token covers so far."""
    columns = [column.strip() for column in row.split("\t")] if "\t" in row else row.split()
    if len(columns) != _COLUMNS or not all(columns) or not (parts := _ID.fullmatch(columns[0])):
        raise InputError(f"not CoNLL-U; a word's line has its number and {_COLUMNS - 1} more columns", path, line)
    _, form, _, upos, xpos, _, head, relation, _, _ = columns
    first, separator, last = parts.groups()
    if separator == ".":
        return last_in_token
    expected = len(sentence.words) + 1
    if int(first) != expected:
        raise InputError(f"word {first} where {expected} is due; end each sentence with an empty line", path, line)
    if expected > MAX_WORDS:
        raise InputError(f"a sentence of more than the limit of {MAX_WORDS:,} words; split it", path, line)
    if expected > last_in_token:
        sentence.tokens.append(form)
    if separator:
        return int(last)
    if head != BLANK and not (head.isdecimal() and len(head) < 10):
        raise InputError(f"the head '{head}' is not a word's number; check the seventh column", path, line)
    sentence.words.append(ConlluWord(form, upos, xpos, None if head == BLANK else int(head), relation))
    return last_in_token


def _checked(sentence: ConlluSentence, path: StrPath | None) -> ConlluSentence:
    head = max(word.head or 0 for word in sentence.words)
    if head > len(sentence.words):
        message = f"a sentence of {len(sentence.words)} words has the head {head}; check that it isn't cut off"
        raise InputError(message, path, sentence.line)
    return sentence
