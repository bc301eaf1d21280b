"""The similarity of each source word to each target word of a sentence pair, adapted to one bitext.

Cosines of contextual word vectors are good evidence for links (Jalili Sabet, Dufter, Yvon and Schütze, "SimAlign: High
Quality Word Alignments Without Parallel Training Data Using Static and Contextualized Embeddings", 2020). Four things
are learnt from the bitext, with no gold links:

- each language's mean vector, which is subtracted;
- how far to trust the encoder, which is not at all for a language that it doesn't know;
- a projection of each language into a common space, by canonical correlation analysis (CCA) of the words that the
  aligner links with confidence;
- a scale on which unrelated words have similarity 0, and mutual best matches 1, whatever the encoder.
"""

import hashlib
import zlib
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.align.settings import EncoderSettings
from smtflow.align.ttable.cooccurrence import BitextChunk
from smtflow.align.ttable.translation_table import stored_array
from smtflow.core.errors import InputError, require_extra
from smtflow.core.progress import log, progress
from smtflow.core.resources import chunk_ranges
from smtflow.core.storage import Stored
from smtflow.kernels.jit import kernel
from smtflow.text.corpus import Bitext

if TYPE_CHECKING:
    from smtflow.align.encoder.pretrained import PretrainedEncoder

_CALIBRATION_PAIRS = 2000
_BLOCK_PAIRS = 500
_SENTENCE_MEAN_WEIGHT = 0.7  # this much of a sentence's mean vector is its topic, which tells no word from another
_RIDGE = 2.0  # added to the covariances, as a multiple of their mean eigenvalue
_PRIOR_LINKS = 500.0  # the weight, in links, of the belief that the two languages share one space already
_NO_TRUST, _FULL_TRUST = 0.6, 0.8  # shares of words that prefer their own translation; chance is 0.5
_PRIOR_WORDS = 10  # that do, so that a few lines of text are given the benefit of the doubt
_SIMILARITY_RANGE = -0.5, 1.5

PairVectors = tuple[np.ndarray, np.ndarray]
"""Source words × dimensions, and target words × dimensions."""


class ChunkSimilarities(NamedTuple):
    """`float32` arrays, both of which are empty if no pair of the chunk was encoded."""

    values: np.ndarray
    """For each cell."""
    trust: np.ndarray
    """For each sentence pair, from 0 to 1. It is 0 for a pair that was not encoded."""


NO_SIMILARITIES = ChunkSimilarities(np.zeros(0, np.float32), np.zeros(0, np.float32))


class BitextSimilarities(NamedTuple):
    matrices: dict[int, np.ndarray]
    """Source words × target words, `float16`, by the number of each sentence pair that was encoded."""
    trust: float

    def of_chunk(self, first_pair: int, chunk: BitextChunk) -> ChunkSimilarities:
        offsets = chunk.slot_offsets
        encoded = self.matrices and [pair for pair in range(len(offsets) - 1) if first_pair + pair in self.matrices]
        if not encoded:
            return NO_SIMILARITIES
        found = ChunkSimilarities(np.zeros(len(chunk.slots), np.float32), np.zeros(len(offsets) - 1, np.float32))
        for pair in encoded:
            found.values[offsets[pair] : offsets[pair + 1]] = self.matrices[first_pair + pair].ravel()
            found.trust[pair] = self.trust
        return found


NOTHING_ENCODED = BitextSimilarities({}, 0.0)


class _Calibration(NamedTuple):
    """`float32` arrays. The first index of `means` and `projections` is the side."""

    means: np.ndarray
    projections: np.ndarray
    """2 × dimensions × dimensions, with a row for each dimension of the common space."""
    scale: np.ndarray
    """The mean cosine of all word pairs, and that of mutual best matches."""


def load_encoder(settings: EncoderSettings) -> "PretrainedEncoder":
    require_extra("encoder", "aligning with an encoder", "torch", "transformers")
    from smtflow.align.encoder.pretrained import PretrainedEncoder

    return PretrainedEncoder(settings)


class EncoderSimilarity:
    """Any number of threads may use one at once."""

    def __init__(self, encoder: "PretrainedEncoder", calibration: _Calibration, trust: float, corpus_pairs: int):
        self._encoder, self._calibration, self.trust, self._corpus_pairs = encoder, calibration, trust, corpus_pairs
        # The matrices of the training pairs, by a digest of their text, so that no pair is encoded twice.
        self._known: dict[bytes, np.ndarray] = {}

    @classmethod
    def learn(
        cls,
        encoder: "PretrainedEncoder",
        bitext: Bitext,
        max_pairs: int | None,
        confident_links: Callable[[Bitext, BitextSimilarities], Links],
        threads: int | None,
    ) -> "EncoderSimilarity | None":
        """Adapt to `bitext`, none of whose sentences is empty. Gives None if the encoder is of no use for it."""
        sampled = _sampled_pairs(bitext, max_pairs, len(bitext.source))
        if len(sampled) == 0:
            sampled = np.arange(min(len(bitext.source), 1))
        sample = bitext.select(sampled[:: max(1, -(-len(sampled) // _CALIBRATION_PAIRS))])
        vectors: list[PairVectors] = []
        with progress("adapting the encoder", len(sample.source)) as advance:
            for first, end in chunk_ranges(len(sample.source), _BLOCK_PAIRS):
                vectors += _encode(encoder, sample, range(first, end), threads)
                advance(end - first)
        if not vectors:
            return None
        means = np.stack([np.mean([pair[side].mean(axis=0) for pair in vectors], axis=0) for side in (0, 1)])
        vectors = [_centred(pair, means) for pair in vectors]
        if (trust := _trust(sample, vectors)) == 0:
            return None
        cosines = [_products(*pair) for pair in vectors]
        scale = _scale_of(cosines)
        unprojected = BitextSimilarities({n: _rescaled(matrix, scale) for n, matrix in enumerate(cosines)}, trust)
        projections = _canonical_projections(vectors, confident_links(sample, unprojected))
        cosines = [_projected_cosines(pair, projections) for pair in vectors]
        scale = _scale_of(cosines)
        learnt = cls(encoder, _Calibration(means, projections, scale), trust, len(bitext.source))
        learnt._known = {_digest(sample, n): _rescaled(matrix, scale) for n, matrix in enumerate(cosines)}
        return learnt

    def of_bitext(
        self, bitext: Bitext, max_pairs: int | None, threads: int | None, remember: bool = False
    ) -> BitextSimilarities:
        """Encode all pairs, or the same share of them as of a training corpus of over `max_pairs`."""
        digests = {
            pair: _digest(bitext, pair) for pair in _sampled_pairs(bitext, max_pairs, self._corpus_pairs).tolist()
        }
        missing = list({digest: pair for pair, digest in digests.items() if digest not in self._known}.values())
        known, (means, projections, scale) = self._known if remember else {}, self._calibration
        if remember and len(digests) < len(bitext.source):
            log.info("encoding a sample of %s pairs; encoder.max_pairs sets its size", f"{len(digests):,}")
        # Pairs of like length go together, which gives the encoder fuller batches.
        missing.sort(key=lambda pair: bitext.source.sentences.offsets[pair + 1] - bitext.source.sentences.offsets[pair])
        with progress("encoding", len(missing)) if len(missing) > _BLOCK_PAIRS else nullcontext(int) as advance:
            for first, end in chunk_ranges(len(missing), _BLOCK_PAIRS):
                block = missing[first:end]
                for pair, vectors in zip(block, _encode(self._encoder, bitext, block, threads), strict=True):
                    known[digests[pair]] = _rescaled(_projected_cosines(_centred(vectors, means), projections), scale)
                advance(end - first)
        matrices = {pair: known[key] if key in known else self._known[key] for pair, key in digests.items()}
        return BitextSimilarities(matrices, self.trust)

    def pinned(self, settings: EncoderSettings) -> EncoderSettings:
        """Settings that name the same model and layer from any working folder."""
        model = str(Path(settings.model).resolve()) if Path(settings.model).is_dir() else settings.model
        return settings.model_copy(update={"model": model, "layer": self._encoder.layer})

    def to_arrays(self) -> dict[str, np.ndarray]:
        arrays = self._calibration._asdict() | {
            "trust": np.array([self.trust]),
            "identity": np.array([self._encoder.checksum, self._corpus_pairs], np.int64),
        }
        return {f"encoder.{name}": array for name, array in arrays.items()}

    @classmethod
    def from_stored(cls, stored: Stored, settings: EncoderSettings) -> "EncoderSimilarity":
        checksum, corpus_pairs = stored_array(stored, "encoder.identity", np.int64, (2,)).tolist()
        encoder = load_encoder(settings)
        if encoder.checksum != checksum:
            needed = stored.metadata["settings"]["encoder"]["model"]
            problem = f"was trained with other weights than those of '{settings.model}'"
            raise InputError(f"{problem}; give --encoder a copy of '{needed}' as it was then", stored.path)
        size = encoder.dimensions
        shapes = {"means": (2, size), "projections": (2, size, size), "scale": (2,)}
        arrays = {name: stored_array(stored, f"encoder.{name}", np.float32, shape) for name, shape in shapes.items()}
        trust = float(stored_array(stored, "encoder.trust", np.float64, (1,))[0])
        return cls(encoder, _Calibration(**arrays), trust, corpus_pairs)


def _sampled_pairs(bitext: Bitext, max_pairs: int | None, corpus_pairs: int) -> np.ndarray:
    """The numbers of the pairs to encode. A hash of a pair's words decides, so its place in a file doesn't matter."""
    if max_pairs is None or corpus_pairs <= max_pairs:
        return np.arange(len(bitext.source))
    sums = np.zeros(len(bitext.source), np.uint32)
    for corpus in bitext:
        hashes = np.array([zlib.crc32(word.encode()) for word in corpus.vocabulary.words], np.uint32)
        sums += np.add.reduceat(hashes[corpus.sentences.ids], corpus.sentences.offsets[:-1], dtype=np.uint32)
    return np.flatnonzero(sums < 2**32 * max_pairs / corpus_pairs)


def _digest(bitext: Bitext, pair: int) -> bytes:
    text = "\n".join(" ".join(corpus.words_of(pair)) for corpus in bitext)
    return hashlib.blake2b(text.encode(), digest_size=16).digest()


def _encode(
    encoder: "PretrainedEncoder", bitext: Bitext, pairs: Sequence[int], threads: int | None
) -> list[PairVectors]:
    vectors = encoder.word_vectors([corpus.words_of(pair) for pair in pairs for corpus in bitext], threads)
    return list(zip(vectors[::2], vectors[1::2], strict=True))


def _unit_length(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-6)


def _centred(pair: PairVectors, means: np.ndarray) -> PairVectors:
    source, target = (_unit_length(vectors - mean) for vectors, mean in zip(pair, means, strict=True))
    source, target = (_unit_length(side - _SENTENCE_MEAN_WEIGHT * side.mean(axis=0)) for side in (source, target))
    return source, target


def _projected_cosines(pair: PairVectors, projections: np.ndarray) -> np.ndarray:
    return _products(*(_unit_length(_products(*side)) for side in zip(pair, projections, strict=True)))


def _scale_of(cosines: list[np.ndarray]) -> np.ndarray:
    unrelated = np.concatenate([matrix.ravel() for matrix in cosines]).mean()
    mutual = [matrix[(matrix == matrix.max(axis=0)) & (matrix.max(axis=1) == matrix.T).T] for matrix in cosines]
    return np.array([unrelated, max(np.concatenate(mutual).mean(), unrelated + 0.1)], np.float32)


def _rescaled(cosines: np.ndarray, scale: np.ndarray) -> np.ndarray:
    return np.clip((cosines - scale[0]) / (scale[1] - scale[0]), *_SIMILARITY_RANGE).astype(np.float16)


def _trust(sample: Bitext, vectors: list[PairVectors]) -> float:
    """From how often a word's best match in its sentence's translation beats that in another sentence as long.

    Punctuation, numbers and words that both sentences share don't count: they match in any language.
    """
    wins = words = _PRIOR_WORDS
    for side, (corpus, other) in enumerate((sample, sample[::-1])):
        by_length = np.argsort(other.lengths, kind="stable").tolist()
        for pair, decoy in zip(by_length, by_length[1:] + by_length[-2:-1], strict=False):
            shared = set(other.words_of(pair))
            if shared == set(other.words_of(decoy)):
                continue
            counted = [word[0].isalpha() and word not in shared for word in corpus.words_of(pair)]
            own = vectors[pair][side][counted]
            true, false = (_products(own, vectors[number][1 - side]).max(axis=1) for number in (pair, decoy))
            wins, words = wins + int((true > false).sum()), words + len(own)
    log.debug("%.3f of words prefer their own translation", wins / words)
    return float(np.clip((wins / words - _NO_TRUST) / (_FULL_TRUST - _NO_TRUST), 0, 1))


def _canonical_projections(vectors: list[PairVectors], links: Links) -> np.ndarray:
    """Regularized CCA of the linked words. Each dimension is weighted by its canonical correlation."""
    source, target = (
        np.concatenate([pair[side][positions] for pair, positions in zip(vectors, by_pair, strict=True)])
        for side, by_pair in enumerate(np.split(part, links.offsets[1:-1]) for part in (links.source, links.target))
    )
    identity = np.eye(source.shape[1]) / source.shape[1]  # the covariance of unit vectors that favour no direction
    whiteners = []
    for side in (source, target):
        values, axes = np.linalg.eigh(side.T @ side + (_PRIOR_LINKS + _RIDGE * len(side)) * identity)
        whiteners.append(axes * values**-0.5 @ axes.T)
    left, correlations, right = np.linalg.svd(
        whiteners[0] @ (source.T @ target + _PRIOR_LINKS * identity) @ whiteners[1]
    )
    rows = np.stack([left.T @ whiteners[0], right @ whiteners[1]]) * correlations[:, None]
    return (rows / np.abs(rows).max()).astype(np.float32)


@kernel
def _products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """`left @ right.T` of `float32` matrices. Unlike a BLAS, this rounds the same way on any number of threads."""
    products = np.empty((len(left), len(right)), np.float32)
    for column in range(len(right)):
        for row in range(len(left)):
            total = np.float32(0)
            for dimension in range(left.shape[1]):
                total += left[row, dimension] * right[column, dimension]
            products[row, column] = total
    return products
