"""Sentences as one `int32` array of word ids with offsets."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smtflow.core.files import STANDARD_STREAM, StrPath
from smtflow.core.ragged import join_rows, offsets_of, ranges_of_size, select_rows
from smtflow.core.resources import ordered_map
from smtflow.kernels.bytetext import as_bytes, split_tokens
from smtflow.text.formats.plain import (
    DEFAULT_READING,
    SOURCE_SIDE,
    TARGET_SIDE,
    Block,
    Reading,
    read_blocks,
    require_equal_lengths,
    with_plain_spaces,
)
from smtflow.text.vocabulary import Vocabulary


class Sentences(NamedTuple):
    """Sentences as kernels take them. Sentence `i` is `ids[offsets[i]:offsets[i + 1]]`."""

    ids: np.ndarray
    """`int32`, one for each token."""
    offsets: np.ndarray
    """`int64`, one more than there are sentences."""


def slice_sentences(sentences: Sentences, first: int, end: int) -> Sentences:
    """The sentences from `first` up to `end`, as a view of the same ids with offsets that start at 0."""
    offsets = sentences.offsets[first : end + 1]
    return Sentences(sentences.ids[offsets[0] : offsets[-1]], offsets - offsets[0])


@dataclass(frozen=True)
class Corpus:
    """Tokenized sentences in one language, with the vocabulary that their ids refer to."""

    sentences: Sentences
    vocabulary: Vocabulary

    def __len__(self) -> int:
        return len(self.sentences.offsets) - 1

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.sentences.offsets)

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.sentences)

    def word_counts(self) -> np.ndarray:
        """How often each word of the vocabulary occurs."""
        counts = np.zeros(len(self.vocabulary), np.int64)
        np.add.at(counts, self.sentences.ids, 1)  # `bincount` would first copy the ids at twice their size
        return counts

    def words_of(self, sentence: int) -> list[str]:
        ids, offsets = self.sentences
        words = self.vocabulary.words
        return [words[word] for word in ids[offsets[sentence] : offsets[sentence + 1]].tolist()]

    def select(self, rows: np.ndarray) -> "Corpus":
        """The sentences that `rows` picks, as indices or as a Boolean mask. The vocabulary is shared."""
        if rows.dtype == np.bool_:  # which needs a byte for each token, where positions need eight
            kept = Sentences(self.sentences.ids[np.repeat(rows, self.lengths)], offsets_of(self.lengths[rows]))
            return Corpus(kept, self.vocabulary)
        positions, offsets = select_rows(self.sentences.offsets, rows)
        return Corpus(Sentences(self.sentences.ids[positions], offsets), self.vocabulary)

    def first(self, count: int) -> "Corpus":
        """The first sentences, as if the file had ended there: later words are not in the vocabulary."""
        if count >= len(self):
            return self
        offsets = self.sentences.offsets[: count + 1]
        ids = self.sentences.ids[: offsets[-1]]
        return Corpus(Sentences(ids, offsets), Vocabulary(self.vocabulary.words[: ids.max(initial=-1) + 1]))

    @classmethod
    def from_lines(cls, lines: Iterable[str], vocabulary: Vocabulary | None = None) -> "Corpus":
        """Split lines at white space. New words are added to `vocabulary` if one is given."""
        vocabulary = Vocabulary() if vocabulary is None else vocabulary
        return cls(_encode(_as_block(lines), vocabulary), vocabulary)


class Bitext(NamedTuple):
    """A parallel corpus: sentence `i` of `target` translates sentence `i` of `source`."""

    source: Corpus
    target: Corpus

    @property
    def nbytes(self) -> int:
        return self.source.nbytes + self.target.nbytes

    def select(self, rows: np.ndarray) -> "Bitext":
        return Bitext(self.source.select(rows), self.target.select(rows))

    def first(self, count: int) -> "Bitext":
        return Bitext(self.source.first(count), self.target.first(count))

    def parts(self, cells: int) -> Iterator["Bitext"]:
        """Consecutive views, in each of which the products of the two lengths add up to about `cells`."""
        for first, end in ranges_of_size(offsets_of(self.source.lengths * self.target.lengths), cells):
            yield self.between(first, end)

    def between(self, first: int, end: int) -> "Bitext":
        """The pairs `first:end`, without a copy."""
        return Bitext(*(Corpus(slice_sentences(side.sentences, first, end), side.vocabulary) for side in self))

    def trainable(self, max_length: int, max_ratio: float = 9.0) -> np.ndarray:
        """A mask of the pairs that have two sides, within the limits on length and on the ratio of lengths."""
        shorter = np.minimum(self.source.lengths, self.target.lengths)
        longer = np.maximum(self.source.lengths, self.target.lengths)
        return (shorter > 0) & (longer <= max_length) & (longer <= max_ratio * shorter)


def read_corpus(path: StrPath, reading: Reading = DEFAULT_READING) -> Corpus:
    """A tokenized file, with one sentence for each of its lines, empty or not."""
    return read_corpora([path], reading)


def read_corpora(paths: Iterable[StrPath], reading: Reading = DEFAULT_READING) -> Corpus:
    """Several files as one corpus."""
    return _corpus_of(block for path in paths for block in read_blocks(path, reading))


def read_bitext(
    source: StrPath,
    target: StrPath | None = None,
    reading: Reading = DEFAULT_READING,
    languages: tuple[str, str] | None = None,
    lenient: bool = False,
) -> Bitext:
    """A tokenized parallel corpus, in any form that `read_pairs` takes."""
    from smtflow.text.formats.pairs import read_pairs, read_side  # late, so that editing a reader compiles nothing

    if target is not None:
        # Ctrl-C can't reach a thread that waits on a pipe.
        threads = 1 if STANDARD_STREAM in (str(source), str(target)) else 2
        sides = (read_side(source, reading, SOURCE_SIDE), read_side(target, reading, TARGET_SIDE))
        bitext = Bitext(*ordered_map(_corpus_of, sides, threads))
        pair_count = min(len(bitext.source), len(bitext.target))
        if any(side.lengths[pair_count:].any() for side in bitext):  # blank lines at the end of one side don't count
            require_equal_lengths(source, len(bitext.source), target, len(bitext.target))
        return bitext.first(pair_count)
    source_words, target_words = Vocabulary(), Vocabulary()
    sources, targets = [], []
    for pairs in read_pairs(source, None, reading, languages, lenient):
        sources.append(_encode(_as_block(pairs.source), source_words))
        targets.append(_encode(_as_block(pairs.target), target_words))
    return Bitext(Corpus(_joined(sources), source_words), Corpus(_joined(targets), target_words))


def _corpus_of(blocks: Iterable[Block]) -> Corpus:
    vocabulary = Vocabulary()
    return Corpus(_joined(_encode(block.text, vocabulary) for block in blocks), vocabulary)


def _as_block(lines: Iterable[str]) -> str:
    return "".join(line.replace("\n", " ") + "\n" for line in lines)


def _encode(text: str, vocabulary: Vocabulary) -> Sentences:
    data = as_bytes(with_plain_spaces(text))
    starts, ends, offsets = split_tokens(data)
    return Sentences(vocabulary.add_spans(data, starts, ends), offsets)


def _joined(parts: Iterable[Sentences]) -> Sentences:
    offsets, ids = join_rows(((part.offsets, part.ids) for part in parts), 1)
    return Sentences(ids, offsets)
