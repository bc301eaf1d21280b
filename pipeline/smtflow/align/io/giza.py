"""The files of GIZA++ and mkcls, other than alignments.

    .vcb       a line `number word count` for each word; number 0 is kept for NULL
    .snt       three lines for each pair: how often it occurs, the given words' numbers, the generated words' numbers
    .classes   a line `word class` for each word; .classes.cats lists each class's words
    .cooc      a line `given generated` of numbers for each two words that share a pair
    .t3.final  the same, with t(generated | given)

A bitext read from them has the generated side as its source, so GIZA++'s direction is the forward one.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtflow.align.ttable.cooccurrence import distinct_pairs
from smtflow.align.ttable.sparse_rows import row_of_entries
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, open_output, write_text
from smtflow.core.resources import chunk_ranges
from smtflow.text.corpus import Bitext, Corpus, Sentences, read_corpus
from smtflow.text.formats.plain import VERBATIM, read_lines
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

MAX_CLASSES = 1000

_NUMBER, _WORD = "([0-9]{1,18})", r"(\S+)"
_FIRST_CLASS = 2  # mkcls keeps 0 for the sentence boundary and leaves 1 empty
_LINES_A_WRITE = 1 << 16


class NumberedBitext(NamedTuple):
    """A bitext, and the numbers that GIZA++'s files give to its words."""

    bitext: Bitext
    generated_numbers: np.ndarray
    """The number in the `.vcb` file of each word of the vocabulary; ascending."""
    given_numbers: np.ndarray


def read_numbered(given_vcb: StrPath, generated_vcb: StrPath, snt: StrPath) -> NumberedBitext:
    """Read a corpus from its two vocabularies and its `.snt` file."""
    lines = read_corpus(snt, VERBATIM)  # its "words" are numbers
    line_count = len(lines) - (len(lines) % 3 if not lines.lengths[len(lines) // 3 * 3 :].any() else 0)
    if line_count % 3:
        raise InputError("ends in the middle of a pair, which has three lines; make it again", snt, line_count)
    _require_single_occurrences(lines.select(np.arange(0, line_count, 3)), snt)
    numbers = np.array([int(word) if re.fullmatch(_NUMBER, word) else -1 for word in lines.vocabulary.words], np.int64)
    sides = []
    for place, vcb in ((2, generated_vcb), (1, given_vcb)):
        vocabulary, known = _read_vcb(vcb)
        tokens, offsets = lines.select(np.arange(place, line_count, 3)).sentences
        ids = np.where(np.isin(numbers, known), np.searchsorted(known, numbers), UNKNOWN).astype(np.int32)[tokens]
        if (ids == UNKNOWN).any():
            token = ids.argmin()
            line = 3 * (int(np.searchsorted(offsets, token, "right")) - 1) + place + 1
            message = f"'{lines.vocabulary.words[tokens[token]][:40]}' is not the number of a word in {vcb}"
            raise InputError(f"{message}; check the order of the two vocabularies", snt, line)
        sides.append((Corpus(Sentences(ids, offsets), vocabulary), known))
    (generated, generated_numbers), (given, given_numbers) = sides
    return NumberedBitext(Bitext(generated, given), generated_numbers, given_numbers)


def read_classes(path: StrPath, vocabulary: Vocabulary) -> np.ndarray:
    """An `int32` class from 0 for each word. The words that the file doesn't have share one more."""
    class_of = {word: label for _, (word, label) in _records(path, (_WORD, _WORD), "a word and its class")}
    labels = {label: number for number, label in enumerate(dict.fromkeys(class_of.values()))}
    if len(labels) > MAX_CLASSES:
        raise InputError(f"has {len(labels):,} classes, over the limit of {MAX_CLASSES:,}; 50 are usual", path)
    return np.array(
        [labels[class_of[word]] if word in class_of else len(labels) for word in vocabulary.words], np.int32
    )


def write_classes(path: StrPath, vocabulary: Vocabulary, classes: np.ndarray, count: int) -> None:
    """Write `path` and `path.cats`."""
    entries = sorted(zip(vocabulary.words, (classes + _FIRST_CLASS).tolist(), strict=True))
    members: list[list[str]] = [["$"], *([] for _ in range(count + _FIRST_CLASS - 1))]
    for word, label in entries:
        members[label].append(word)
    listing = (f"{label}:{''.join(word + ',' for word in words)}\n" for label, words in enumerate(members))
    write_text(f"{path}.cats", f";KategProblem:cats: {count}   words: {len(entries)}\n" + "".join(listing))
    write_text(path, "".join(f"{word}\t{label}\n" for word, label in entries))


def write_cooccurrences(path: StrPath | None, numbered: NumberedBitext) -> None:
    """Write a `.cooc` file, to standard output for `None`."""
    generated, given = numbered.bitext
    rows = distinct_pairs(given.sentences, generated.sentences, len(given.vocabulary), len(generated.vocabulary))
    with open_output(path) as output:
        output.writelines(_formatted("0 %d\n", numbered.generated_numbers[generated.word_counts() > 0]))
        pairs = numbered.given_numbers[row_of_entries(rows)], numbered.generated_numbers[rows.words]
        output.writelines(_formatted("%d %d\n", *pairs))


def write_t_table(path: StrPath, numbered: NumberedBitext, translations: PairValues) -> None:
    rows = translations.rows
    pairs = numbered.given_numbers[row_of_entries(rows)], numbered.generated_numbers[rows.words]
    with open_output(path) as output:
        output.writelines(_formatted("%d %d %g\n", *pairs, translations.values))


def _formatted(template: str, *columns: np.ndarray) -> Iterator[bytes]:
    for first, end in chunk_ranges(len(columns[0]), _LINES_A_WRITE):
        values = np.stack([column[first:end] for column in columns], axis=1).ravel().tolist()
        yield (template * (end - first) % tuple(values)).encode()


def _records(path: StrPath, fields: tuple[str, ...], what: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    """The number and fields of each line that isn't blank. As in GIZA++, only ASCII white space separates."""
    pattern = re.compile(r"\s*" + r"\s+".join(fields) + r"\s*", re.ASCII)
    for number, line in enumerate(read_lines(path, VERBATIM), 1):
        if record := pattern.fullmatch(line):
            yield number, record.groups()
        elif line.strip():
            raise InputError(f"'{line[:40]}' is not {what}; mend it, or check which file is meant", path, number)


def _read_vcb(path: StrPath) -> tuple[Vocabulary, np.ndarray]:
    """The words in the order of their numbers, and those numbers."""
    word_of: dict[int, str] = {}
    for line, (number, word, _) in _records(path, (_NUMBER, _WORD, r"([0-9.eE+]+)"), "a number, a word and its count"):
        if int(number) == 0 or int(number) in word_of:
            raise InputError(f"the number {number} is taken; give each word its own, from 1", path, line)
        word_of[int(number)] = word
    # Moses and plain2snt always list an unused UNK as number 1, also before a real one.
    if list(word_of.values()).count("UNK") > 1 and word_of.get(1) == "UNK":
        del word_of[1]
    numbers = sorted(word_of)
    vocabulary = Vocabulary()
    repeats = vocabulary.add(word_of[number] for number in numbers) != np.arange(len(numbers))
    if repeats.any():
        raise InputError(f"lists '{word_of[numbers[repeats.argmax()]][:40]}' twice; give each word one number", path)
    return vocabulary, np.array(numbers, np.int64)


def _require_single_occurrences(counts: Corpus, snt: StrPath) -> None:
    are_ones = counts.lengths == 1
    if are_ones.all():
        spellings_of_one = [bool(re.fullmatch(r"1(\.0*)?", word)) for word in counts.vocabulary.words]
        are_ones = np.array(spellings_of_one, np.bool_)[counts.sentences.ids]
    if not are_ones.all():
        message = "a pair's count must be 1, since weights are not supported; repeat the pair instead"
        raise InputError(message, snt, 3 * int(are_ones.argmin()) + 1)
