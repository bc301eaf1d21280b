"""What a word's letters say about it, in any script: its stems, and how like another word it sounds."""

import re
import unicodedata

import numpy as np
from anyascii import anyascii

SIGNATURE_WORDS = 4
"""A signature is a set of letter pairs, hashed to this many `int64`."""

_ACCENTS = re.compile("[\u0300-\u036f]")
_IDEOGRAPH = re.compile("[\u3400-\u9fff\U00020000-\U0003ffff]")
_KANA = re.compile("[\u3041-\u3096\u30a1-\u30fa]")
_ALIKE = str.maketrans("cqwyjz", "kkviis")
_VOWELS = str.maketrans("", "", "aeiouh")
_DOUBLED = re.compile(r"([a-z])\1+")
_LONGEST = 40
_SCRAMBLER = np.uint32(0x9E3779B1)


def letters_of(word: str) -> str:
    """A word without case or accents, to cut stems from. A syllable's character fills several places."""
    if word.isascii():
        return word.lower()
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", word).casefold())
    return _KANA.sub(r"\g<0>" * 2, _IDEOGRAPH.sub(r"\g<0>" * 3, plain))


def signatures(words: list[str]) -> np.ndarray:
    """For each word, the letter pairs of its skeleton between two spaces."""
    skeletons = [f" {skeleton(word)}" for word in words]
    letters = np.frombuffer(f"{''.join(skeletons)} ".encode(), np.uint8).astype(np.uint32)
    bits = (letters[:-1] << 8 | letters[1:]) * _SCRAMBLER >> 24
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
        .translate(_ALIKE)
    )
    return _DOUBLED.sub(lambda run: run[1], roman[:1] + roman[1:].translate(_VOWELS))
