"""Text to be tagged, as tokenized lines or CoNLL-U, and the ways to write its tags."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, plain_suffix
from smtflow.tagging.settings import TagColumn
from smtflow.text.formats.conllu import BLANK, parse_conllu, read_conllu
from smtflow.text.formats.plain import DEFAULT_READING, Reading, read_lines

_COLUMN_NUMBERS = {"upos": 3, "xpos": 4}


class TaggedText(NamedTuple):
    sentences: list[list[str]]
    gold: list[list[str]]
    """Each word's known tag, or BLANK."""
    conllu_lines: list[str] | None
    """The file as it was, if it was CoNLL-U."""

    @property
    def has_gold_tags(self) -> bool:
        return any(tag != BLANK for tags in self.gold for tag in tags)


def read_document(path: StrPath, column: TagColumn, reading: Reading = DEFAULT_READING) -> TaggedText:
    """CoNLL-U is recognised by its name, or by a first word in ten columns."""
    lines = list(read_lines(path, reading))
    first = next((line for line in lines if line.strip() and not line.startswith("#")), "")
    if plain_suffix(path) != ".conllu" and not (first.startswith("1") and first.count("\t") == 9):
        sentences = [line.split() for line in lines]
        return TaggedText(sentences, [[BLANK] * len(words) for words in sentences], None)
    parsed = [sentence.words for sentence in parse_conllu(lines, path)]
    gold = [[getattr(word, column) for word in words] for words in parsed]
    return TaggedText([[word.form for word in words] for words in parsed], gold, lines)


def with_gold(document: TaggedText, path: StrPath, column: TagColumn, reading: Reading = DEFAULT_READING) -> TaggedText:
    """The document with the tags of a CoNLL-U file that has the same words."""
    gold: list[list[str]] = [[] for _ in document.sentences]
    numbers = (number for number, words in enumerate(document.sentences) if words)
    for number, sentence in zip_longest(numbers, read_conllu(path, reading)):
        if number is None or sentence is None:
            raise InputError(f"has {'more' if sentence else 'fewer'} sentences than the text; give its gold tags", path)
        if [word.form for word in sentence.words] != document.sentences[number]:
            message = f"the words differ from those of the text's line {number + 1}; tag the CoNLL-U file itself"
            raise InputError(message, path, sentence.line)
        gold[number] = [getattr(word, column) for word in sentence.words]
    return document._replace(gold=gold)


def format_conllu(document: TaggedText, tags: list[list[str]], column: TagColumn) -> Iterator[str]:
    """Lines of CoNLL-U with `tags` in their column. All else that the input held is kept."""
    remaining = (tag for sentence in tags for tag in sentence)
    for line in document.conllu_lines or _untagged_lines(document.sentences):
        columns = line.strip().split("\t" if "\t" in line else None)
        if columns and columns[0].strip().isdigit():
            columns[_COLUMN_NUMBERS[column]] = next(remaining)
            line = "\t".join(columns)
        yield line


def _untagged_lines(sentences: list[list[str]]) -> Iterator[str]:
    for number, words in enumerate(sentences, 1):
        if words:
            yield from (f"# sent_id = {number}", f"# text = {' '.join(words)}")
            yield from ("\t".join([str(place), word, *[BLANK] * 8]) for place, word in enumerate(words, 1))
            yield ""
