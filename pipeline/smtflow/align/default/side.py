"""What the default aligner knows about the words of one language.

A word's translations back off over four levels: the word itself, its first five letters, its first three, and a coarse
class by frequency, length and whether it starts with a letter. What a word is on one level is called a *unit*. Units
are numbered level after level, so a word's own unit is its id. One number past them all stands for every OOV unit.

Spelling features work in any script: the letters that stems are cut from, and signatures to find cognates and names.
"""

import re
import unicodedata
from typing import NamedTuple

import numpy as np
from anyascii import anyascii

from smtflow.align.models.hmm import HmmModel
from smtflow.align.models.interface import WordProperties
from smtflow.align.settings import AlignSettings
from smtflow.align.ttable.translation_table import stored_array
from smtflow.core.storage import Stored, are_within
from smtflow.text.corpus import Corpus
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

SIGNATURE_WORDS = 4
"""A signature is a set of letter bigrams, hashed to this many `int64`."""

_ACCENTS = re.compile("[\u0300-\u036f]")
_IDEOGRAPH = re.compile("[\u3400-\u9fff\U00020000-\U0003ffff]")
_KANA = re.compile("[\u3041-\u3096\u30a1-\u30fa]")
_SIMILAR_SOUNDS = str.maketrans("cqwyjz", "kkviis")
_VOWELS = str.maketrans("", "", "aeiouh")
_DOUBLED = re.compile(r"([a-z])\1+")
_LONGEST = 40
_HASH_MULTIPLIER = np.uint32(0x9E3779B1)


def letters_of(word: str) -> str:
    """A word without case or accents, to cut stems from. A kana counts twice and an ideograph thrice."""
    if word.isascii():
        return word.lower()
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", word).casefold())
    return _KANA.sub(r"\g<0>" * 2, _IDEOGRAPH.sub(r"\g<0>" * 3, plain))


def signatures(words: list[str]) -> np.ndarray:
    """Words × SIGNATURE_WORDS: a bit for each letter bigram of the word's skeleton, padded with spaces."""
    skeletons = [f" {skeleton(word)}" for word in words]
    letters = np.frombuffer(f"{''.join(skeletons)} ".encode(), np.uint8).astype(np.uint32)
    bits = (letters[:-1] << 8 | letters[1:]) * _HASH_MULTIPLIER >> 24
    present = np.zeros((len(words), 64 * SIGNATURE_WORDS), np.bool_)
    present[np.repeat(np.arange(len(words)), list(map(len, skeletons))), bits] = True
    return np.packbits(present, axis=1).view(np.int64)


def skeleton(word: str) -> str:
    """What names and loan words keep across languages and scripts: the first letter and the consonants, romanized."""
    roman = (
        (word if word.isascii() else anyascii(word))[:_LONGEST]
        .lower()
        .replace("ph", "f")
        .replace("x", "ks")
        .translate(_SIMILAR_SOUNDS)
    )
    return _DOUBLED.sub(lambda run: run[1], roman[:1] + roman[1:].translate(_VOWELS))


LEVELS = 4
FERTILITIES = 4
FREQUENCY, RARITY, LINKS_PER_TOKEN, PUNCTUATION, BOUNDARIES = range(5)
"""The columns of `WordStatistics.profiles`. BOUNDARIES is the first of two: before the word, and after it."""

_FREQUENT = 100  # a word seen this often is a class of its own
_LEAST_TOKENS = 5000  # in a shorter text every word would look as frequent as a function word
_JUMP_WORDS = 250  # the most frequent words have their own distribution of jumps


class WordStatistics(NamedTuple):
    """What kernels need, by the word ids of the text at hand. Numbers are `float32`."""

    units: np.ndarray
    """Words × levels, `int32`."""
    signatures: np.ndarray
    """Words × SIGNATURE_WORDS, `int64`; see `spelling`."""
    inverse_frequency: np.ndarray
    """Words × levels: the number of words in training, over how often the unit occurred."""
    linked: np.ndarray
    """Words × levels: the unit's expected number of links."""
    fertility: np.ndarray
    """Words × 4: the weight of having 0, 1, 2 and 3 links."""
    jump_contexts: np.ndarray
    """Which distribution the jumps that leave the word have, `int32`."""
    profiles: np.ndarray
    """Words × 6: the word's features for the link classifier."""
    occurrences: np.ndarray
    unlinked_share: float
    """The share of all training tokens that are unaligned."""


class LanguageSide:
    def __init__(
        self, vocabulary: Vocabulary, keys: Vocabulary, arrays: dict[str, np.ndarray], settings: AlignSettings
    ) -> None:
        self._vocabulary, self._keys, self._arrays = vocabulary, keys, arrays
        self.units = arrays["units"]
        self.unit_count = len(vocabulary) + len(keys)
        # Arrays by word have a last row for UNKNOWN to pick.
        self._units_or_unseen = np.vstack([self.units, np.full(LEVELS, self.unit_count, np.int32)])
        self._signatures_or_none = np.vstack([arrays["signatures"], np.zeros(SIGNATURE_WORDS, np.int64)])
        self._occurrences = self._by_unit(arrays["occurrences"])
        self._tokens = max(float(arrays["occurrences"].sum()), 1.0)
        self._rarity = self._tokens / np.maximum(self._occurrences, 1)
        self._jump_contexts = np.zeros(len(vocabulary) + 1, np.int32)
        frequent = np.argsort(-arrays["occurrences"], kind="stable")[:_JUMP_WORDS]
        self._jump_contexts[frequent] = np.arange(len(frequent)) + 1
        unused = np.zeros(0, np.int32)
        self.hmm = HmmModel(WordProperties(unused, self._jump_contexts, _JUMP_WORDS + 1, unused), settings, None)
        """The jumps over this side's words."""
        self.update(arrays["linked"], arrays["fertility"])

    @classmethod
    def untrained(cls, corpus: Corpus, settings: AlignSettings) -> "LanguageSide":
        words, counts, keys = corpus.vocabulary.words, corpus.word_counts(), Vocabulary()
        coarser = keys.add(_keys_by_level(words, counts.tolist())).reshape(LEVELS - 1, len(words)) + len(words)
        arrays = {
            "units": np.column_stack([np.arange(len(words), dtype=np.int32), *coarser]),
            "signatures": signatures(words),
            "occurrences": counts.astype(np.int64),
            "boundaries": _boundary_features(corpus),
            "linked": np.zeros(len(words), np.float32),
            "fertility": np.ones((len(words) + 1, FERTILITIES), np.float32),
        }
        return cls(corpus.vocabulary, keys, arrays, settings)

    def update(self, linked: np.ndarray, fertility: np.ndarray) -> None:
        """Take each word's expected links, and its fertility weights, the last of which are an OOV word's."""
        self._arrays |= {"linked": linked, "fertility": fertility}
        self._linked = self._by_unit(linked)
        self._unlinked_share = max(1 - float(linked.sum(dtype=np.float64)) / self._tokens, 0.01)
        counts, links = np.append(np.maximum(self._arrays["occurrences"], 1), 1), np.append(linked, 0)
        frequency, links_per_token = (
            np.log1p(1000 * counts / max(self._tokens, _LEAST_TOKENS)) / 2,
            (links + 0.7) / (counts + 1),
        )
        columns = frequency, counts**-0.5, np.minimum(links_per_token, 1.5), self._arrays["boundaries"]
        self._profiles = np.column_stack(columns).astype(np.float32)

    def own_words(self) -> WordStatistics:
        return self._words(np.arange(len(self._vocabulary)), self.units, self._arrays["signatures"])

    def words_of(self, words: list[str]) -> WordStatistics:
        """For any words, which become ids in this order. An OOV word still has its stems and its spelling."""
        ids = self._vocabulary.find(words)
        units, spelling = self._units_or_unseen.take(ids, 0), self._signatures_or_none.take(ids, 0)
        if len(places := (ids == UNKNOWN).nonzero()[0]):
            unseen = [words[place] for place in places.tolist()]
            keys = self._keys.find(_keys_by_level(unseen, [0] * len(unseen))).reshape(LEVELS - 1, -1).T
            units[places, 1:] = np.where(keys == UNKNOWN, self.unit_count, keys + len(self._vocabulary))
            spelling[places] = signatures(unseen)
        return self._words(ids, units, spelling)

    def to_arrays(self, name: str) -> dict[str, np.ndarray]:
        arrays = self._arrays | {f"jumps.{part}": array for part, array in self.hmm.parameters.items()}
        return self._keys.to_arrays(f"{name}.keys") | {f"{name}.{part}": array for part, array in arrays.items()}

    @classmethod
    def from_stored(cls, stored: Stored, name: str, vocabulary: Vocabulary, settings: AlignSettings) -> "LanguageSide":
        keys, size = Vocabulary.from_stored(stored, f"{name}.keys"), len(vocabulary)
        layout = {
            "units": (np.int32, (size, LEVELS)),
            "signatures": (np.int64, (size, SIGNATURE_WORDS)),
            "occurrences": (np.int64, (size,)),
            "linked": (np.float32, (size,)),
            "fertility": (np.float32, (size + 1, FERTILITIES)),
        }
        arrays = {part: stored_array(stored, f"{name}.{part}", *form) for part, form in layout.items()}
        shape = size + 1, 3
        if stored.version == 1:  # which has no link classifier to read them
            arrays["boundaries"] = np.zeros(shape, np.float32)
        else:
            arrays["boundaries"] = stored_array(stored, f"{name}.boundaries", np.float32, shape)
        stored.require(are_within(arrays["units"], 0, size + len(keys)), f"'{name}.units' is wrong")
        side = cls(vocabulary, keys, arrays, settings)
        for part, array in side.hmm.parameters.items():
            array[...] = stored_array(stored, f"{name}.jumps.{part}", array.dtype, array.shape)
        return side

    def _by_unit(self, by_word: np.ndarray) -> np.ndarray:
        return np.bincount(self.units.ravel(), np.repeat(by_word, LEVELS), self.unit_count + 1).astype(np.float32)

    def _words(self, ids: np.ndarray, units: np.ndarray, spelling: np.ndarray) -> WordStatistics:
        by_word = self._arrays["fertility"].take(ids, 0), self._jump_contexts.take(ids), self._profiles.take(ids, 0)
        by_unit = self._rarity.take(units), self._linked.take(units)
        return WordStatistics(
            units, spelling, *by_unit, *by_word, self._occurrences.take(units[:, 0]), self._unlinked_share
        )


def _boundary_features(corpus: Corpus) -> np.ndarray:
    """(Words + 1) × 3: whether a word is punctuation, and how much it favours a boundary before it and after it.

    A boundary is punctuation or the sentence's edge. Articles and prepositions hardly ever end at one, and
    postpositions hardly ever start at one, so these log ratios tell on which side a function word's head lies.
    """
    (ids, offsets), words = corpus.sentences, corpus.vocabulary.words
    is_punctuation = np.array([not any(map(str.isalnum, word)) for word in words], np.bool_)
    is_mark, is_edge = is_punctuation[ids], np.zeros(len(ids) + 1, np.bool_)
    is_edge[offsets] = True
    features, counts = np.zeros((len(words) + 1, 3), np.float32), corpus.word_counts()
    features[:-1, 0] = is_punctuation
    for column, at_boundary in enumerate((is_edge[:-1] | np.roll(is_mark, 1), is_edge[1:] | np.roll(is_mark, -1)), 1):
        found = np.bincount(ids[at_boundary], minlength=len(words))
        rate = found[~is_punctuation].sum() / max(counts[~is_punctuation].sum(), 1)
        features[:-1, column] = np.log((found + 1) / (counts * rate + 1)) / 2
    return features


def _keys_by_level(words: list[str], counts: list[int]) -> list[str]:
    """The names of the words' units on the second level, then on the third and the fourth."""
    letters = [letters_of(word) for word in words]
    classes = map(_coarse_class, words, letters, counts)
    return [*(f"5 {plain[:5]}" for plain in letters), *(f"3 {plain[:3]}" for plain in letters), *classes]


def _coarse_class(word: str, letters: str, count: int) -> str:
    if count >= _FREQUENT:
        return f"= {word}"
    powers_of_four = (max(count, 1).bit_length() - 1) // 2
    return f"~ {powers_of_four} {min(len(letters), 9) // 2} {letters[:1].isalpha()}"
