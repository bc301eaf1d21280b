"""Spelling features for any script: the letters that stems are cut from, and signatures to find cognates and names."""

import re
import unicodedata

import numpy as np
from anyascii import anyascii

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
