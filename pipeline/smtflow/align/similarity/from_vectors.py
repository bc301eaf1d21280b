"""Similar words by the cosine of their vectors, from a pretrained encoder or a word2vec, fastText or GloVe file."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from smtflow.align.settings import EncoderSettings
from smtflow.align.similarity.neighbours import (
    COSINE_TEMPERATURE,
    MOST_COMPARED_WORDS,
    Neighbours,
    best_neighbours,
    most_frequent,
)
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, plain_suffix
from smtflow.core.progress import progress
from smtflow.core.resources import chunk_ranges
from smtflow.kernels.bytetext import as_bytes, parse_floats, split_tokens
from smtflow.text.corpus import Corpus
from smtflow.text.formats.plain import read_blocks
from smtflow.text.reserved import unescape
from smtflow.text.vocabulary import Vocabulary

ENCODER_ORIGIN = "the encoder"
_WORDS_ENCODED_AT_ONCE = 4096
_REMEDY = "each line needs a word and its numbers"


def encoder_neighbours(model: str, corpus: Corpus, threads: int | None = None) -> Neighbours:
    """Each word is encoded alone. The mean vector is subtracted, since it would make all words look alike."""
    from smtflow.align.encoder.similarity import load_encoder

    encoder, (_, vocabulary) = load_encoder(EncoderSettings(model=model)), most_frequent(corpus, MOST_COMPARED_WORDS)
    vectors = np.empty((len(vocabulary), encoder.dimensions), np.float32)
    with progress("encoding words", len(vectors)) as advance:
        for first, end in chunk_ranges(len(vectors), _WORDS_ENCODED_AT_ONCE):
            vectors[first:end] = np.vstack(encoder.word_vectors([[w] for w in vocabulary.words[first:end]], threads))
            advance(end - first)
    is_encoded = vectors.any(axis=1)
    vectors[is_encoded] -= vectors.sum(axis=0) / max(is_encoded.sum(), 1)
    vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-9)
    return _by_cosine(vocabulary, vectors, f"{ENCODER_ORIGIN} {model}", threads)


def vector_neighbours(path: StrPath, corpus: Corpus, most_words: int, threads: int | None = None) -> Neighbours:
    """The neighbours of the corpus's most frequent words that have a vector.

    A word that the file doesn't spell exactly takes the first vector that differs only by case or by escaping.
    """
    words = [corpus.vocabulary.words[word] for word in np.argsort(-corpus.word_counts(), kind="stable")]
    spellings = [(word, unescape(word), unescape(word).lower()) for word in words]
    wanted = {spelling for choices in spellings for spelling in choices}
    exact: dict[str, np.ndarray] = {}
    lowered: dict[str, np.ndarray] = {}
    for word, vector in read_vectors(path):
        for found, spelling in (exact, word), (lowered, word.lower()):
            if spelling in wanted and spelling not in found and vector.any():
                found[spelling] = (vector / np.linalg.norm(vector)).astype(np.float32)
    chosen = {
        word: match
        for word, plain, lower in spellings
        if (match := exact.get(word, exact.get(plain, lowered.get(lower)))) is not None
    }
    if not chosen:
        raise InputError("has a vector for none of the text's words; check that the languages agree", path)
    kept = list(chosen)[:most_words]
    return _by_cosine(Vocabulary(kept), np.array([chosen[word] for word in kept]), "word vectors", threads)


def _by_cosine(vocabulary: Vocabulary, vectors: np.ndarray, origin: str, threads: int | None) -> Neighbours:
    def scores_of(start: int, end: int) -> np.ndarray:
        return vectors[start:end] / COSINE_TEMPERATURE @ vectors.T

    return best_neighbours(vocabulary, len(vectors), scores_of, origin, threads)


def read_vectors(path: StrPath) -> Iterator[tuple[str, np.ndarray]]:
    """Each word with its vector. A first line with the numbers of words and dimensions is optional."""
    if plain_suffix(path) == ".bin":
        raise InputError("binary vectors can't be read; give the text form (.vec, or word2vec -binary 0)", path)
    stated, found, width = None, 0, 0
    for block in read_blocks(path):
        data = as_bytes(block.text)
        starts, ends, offsets = split_tokens(data)
        numbers = parse_floats(data, starts, ends)
        for line, (first, end) in enumerate(pairwise(offsets.tolist()), block.first_line):
            if first == end:
                continue
            word, vector = data[starts[first] : ends[first]].tobytes().decode(), numbers[first + 1 : end]
            if not width and len(vector) == 1 and word.isascii() and word.isdigit() and 1 <= vector[0] < 1e9:
                stated, width = numbers[first], int(vector[0])
                continue
            width = width or max(len(vector), 1)
            if len(vector) != width:
                raise InputError(f"{len(vector)} values where {width} are expected; {_REMEDY}", path, line)
            if not np.abs(vector).max() < 1e30:
                raise InputError(f"a value of '{word[:40]}' is not a finite number; {_REMEDY}", path, line)
            found += 1
            yield word, vector
    if stated is not None and found != stated:
        raise InputError(f"{found:,} vectors where this line states {stated:,.0f}; copy it again, or mend it", path, 1)
