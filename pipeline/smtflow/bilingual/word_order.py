"""A source-side model of word order: in which order a sentence's words will be translated, judged before decoding.

For each two words within a window, a classifier gives the odds that their translations change places (Tromble and
Eisner, "Learning Linear Ordering Problems for Better Translation", 2009), and that either is translated straight after
the other (Bisazza and Federico, "Dynamically Shaping the Reordering Search Space", 2013). It sees the two words, their
neighbours and the words between them, as words, word classes and endings, and so needs no tagger or parser.

The decoder weighs these odds against its other models, where preordering would commit to one order.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.bilingual.settings import WordOrderSettings
from smtflow.classes.exchange import word_classes
from smtflow.core.files import StrPath
from smtflow.core.ragged import row_numbers
from smtflow.core.records import Format
from smtflow.core.storage import load_arrays, save_arrays
from smtflow.estimation.logistic import add_feature, are_weights, learn, log_odds, new_weights, trained_weights
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext, Corpus, Sentences
from smtflow.text.vocabulary import Spellings, Vocabulary

FORMAT = Format("word order model", 1)

LABELS = 3
SWAPPED, FORWARD_JUMP, BACKWARD_JUMP = range(LABELS)
"""Of two words: the right one is translated first; it comes straight after the left one; or straight before it."""

_WORD, _CLASS, _ENDING, _COARSE_CLASS = range(4)
_CLASSES, _COARSE_CLASSES = 100, 20
_FEWEST_OCCURRENCES = 3
"""A rarer word has no reliable class. It is known by its ending alone, as an OOV word is."""
_ENDING_BYTES = 3
_RARE, _BOUNDARY = -1, -2
_MOST_ROWS = 1 << 20
_MOST_FEATURES = 256
_RATE = 0.06


class _DescribedText(NamedTuple):
    words: np.ndarray
    """int64 (tokens, 4): each token's word, classes and ending."""
    offsets: np.ndarray


@dataclass(frozen=True)
class WordOrderModel:
    vocabulary: Vocabulary
    """The words that aren't rare."""
    classes: np.ndarray
    """int32 (words, 2): a fine and a coarse class."""
    weights: np.ndarray
    window: int

    def odds(self, text: Corpus) -> np.ndarray:
        """float32 (tokens, window, LABELS): at `[i, d - 1]`, the log odds for token `i` and the `d`-th after it."""
        odds = np.zeros((len(text.sentences.ids), self.window, LABELS), np.float32)
        _predict(self.weights, self.described(text), np.empty(_MOST_FEATURES, np.int64), odds)
        return odds

    def described(self, text: Corpus) -> _DescribedText:
        ids, words = text.vocabulary.ids_in(self.vocabulary), np.full((len(text.vocabulary), 4), _RARE)
        words[ids >= 0, _WORD] = ids[ids >= 0]
        words[ids >= 0, _CLASS], words[ids >= 0, _COARSE_CLASS] = self.classes[ids[ids >= 0]].T
        _hash_endings(text.vocabulary.spellings, words)
        return _DescribedText(words[text.sentences.ids], text.sentences.offsets)

    def save(self, path: StrPath) -> None:
        arrays = {"classes": self.classes, "weights": self.weights.astype(np.float16)}
        save_arrays(path, FORMAT, arrays | self.vocabulary.to_arrays("words"), {"window": self.window})


def load_word_order(path: StrPath) -> WordOrderModel:
    stored = load_arrays(path, FORMAT)
    vocabulary, classes, window = (
        Vocabulary.from_stored(stored, "words"),
        stored.arrays["classes"],
        stored.metadata["window"],
    )
    weights = stored.arrays["weights"].astype(np.float32)
    is_whole = classes.shape == (len(vocabulary), 2) and are_weights(weights, LABELS) and 0 < window < 64
    stored.require(is_whole, "its parts don't fit together")
    return WordOrderModel(vocabulary, classes, weights, window)


def write_word_order(
    read: Callable[[], tuple[Bitext, Links]], path: StrPath, settings: WordOrderSettings, threads: int | None, _: int
) -> None:
    bitext, links = read()
    train_word_order(bitext.source, links, settings).save(path)


def train_word_order(source: Corpus, links: Links, settings: WordOrderSettings) -> WordOrderModel:
    random = np.random.default_rng(1)
    sample = random.permutation(len(source))
    sample = sample[: 1 + np.searchsorted(source.lengths[sample].cumsum(), settings.max_words)]
    source, links = source.select(sample), links.select(sample)
    frequent = np.flatnonzero(source.word_counts() >= _FEWEST_OCCURRENCES)
    classes = np.column_stack([word_classes(source, count)[frequent] for count in (_CLASSES, _COARSE_CLASSES)])
    vocabulary = Vocabulary(source.vocabulary.words[word] for word in frequent.tolist())
    weights = new_weights(min(4 * len(source.sentences.ids), _MOST_ROWS), LABELS)
    text = WordOrderModel(vocabulary, classes, weights, settings.window).described(source)
    ranks, linked = translation_order(source.sentences, links), np.flatnonzero(np.diff(links.offsets))
    _run_epoch(weights, text, ranks, linked, settings.window, np.empty(_MOST_FEATURES, np.int64))
    return WordOrderModel(vocabulary, classes, trained_weights(weights).astype(np.float32), settings.window)


def translation_order(source: Sentences, links: Links) -> np.ndarray:
    """Each token's rank when the tokens of each sentence are sorted by the mean of their links.

    An unaligned token goes with the next aligned one, or if there is none, to the end.
    """
    count, sentences = len(source.ids), row_numbers(source.offsets)
    tokens = source.offsets[row_numbers(links.offsets)] + links.source
    link_counts = np.bincount(tokens, minlength=count)
    means = np.append(np.bincount(tokens, links.target, count) / np.maximum(link_counts, 1), np.inf)
    next_aligned = np.minimum.accumulate(np.where(link_counts > 0, np.arange(count), count)[::-1])[::-1]
    keys = np.where(next_aligned < source.offsets[sentences + 1], means[next_aligned], np.inf)
    ranks = np.empty(count, np.int64)
    ranks[np.lexsort((keys, sentences))] = np.arange(count)
    return ranks


@kernel
def _hash_endings(spellings: Spellings, words: np.ndarray) -> None:
    for word in range(len(words)):
        end, digest = spellings.offsets[word + 1], 0
        for position in range(max(spellings.offsets[word], end - _ENDING_BYTES), end):
            digest = combine(digest, to_int64(spellings.data[position]))
        words[word, _ENDING] = digest


@kernel
def _run_epoch(
    weights: np.ndarray, text: _DescribedText, ranks: np.ndarray, sentences: np.ndarray, window: int, rows: np.ndarray
) -> None:
    for sentence in sentences:
        start, end = text.offsets[sentence], text.offsets[sentence + 1]
        for left in range(end - start):
            for right in range(left + 1, min(left + window + 1, end - start)):
                features = rows[: _find_features(weights, text.words[start:end], left, right, rows)]
                step = ranks[start + right] - ranks[start + left]
                for label, is_true in ((SWAPPED, step < 0), (FORWARD_JUMP, step == 1), (BACKWARD_JUMP, step == -1)):
                    learn(weights, features, label, is_true, _RATE)


@kernel
def _predict(weights: np.ndarray, text: _DescribedText, rows: np.ndarray, odds: np.ndarray) -> None:
    for sentence in range(len(text.offsets) - 1):
        start, end = text.offsets[sentence], text.offsets[sentence + 1]
        for left in range(end - start):
            for right in range(left + 1, min(left + odds.shape[1] + 1, end - start)):
                features = rows[: _find_features(weights, text.words[start:end], left, right, rows)]
                for label in range(LABELS):
                    odds[start + left, right - left - 1, label] = log_odds(weights, features, label)


@inline_helper
def _around(words: np.ndarray, position: int, view: int) -> tuple[int, int, int]:
    """One view of the words before, at and after a position."""
    before = words[position - 1, view] if position > 0 else _BOUNDARY
    return before, words[position, view], words[position + 1, view] if position + 1 < len(words) else _BOUNDARY


@helper
def _find_features(weights: np.ndarray, words: np.ndarray, left: int, right: int, rows: np.ndarray) -> int:
    """Fill `rows` for two words of a sentence, and return the number of features."""
    distance = right - left
    near = distance if distance < 3 else 3 if distance < 6 else 4
    word_before, left_word, left_next = _around(words, left, _WORD)
    right_previous, right_word, word_after = _around(words, right, _WORD)
    class_before, left_class, left_next_class = _around(words, left, _CLASS)
    right_previous_class, right_class, class_after = _around(words, right, _CLASS)
    before, left_coarse, left_next_coarse = _around(words, left, _COARSE_CLASS)
    right_previous_coarse, right_coarse, after = _around(words, right, _COARSE_CLASS)
    left_ending, right_ending, coarse_pair = (
        words[left, _ENDING],
        words[right, _ENDING],
        left_coarse * 64 + right_coarse,
    )
    count = 0
    for first, second, third in (
        (distance, 0, 0),
        (left_word, near, 0),
        (right_word, near, 0),
        (left_ending, near, 0),
        (right_ending, near, 0),
        (word_before, near, 0),
        (word_after, near, 0),
        (left_next, near, 0),
        (right_previous, near, 0),
        (left_word, right_word, 0),
        (left_word, right_coarse, near),
        (right_word, left_coarse, near),
        (left_class, right_class, near),
        (class_before, left_class, near),
        (left_class, left_next_class, near),
        (right_previous_class, right_class, near),
        (right_class, class_after, near),
        (right_ending, after, 0),
        (left_ending, before, 0),
        (coarse_pair, before, after),
        (coarse_pair, left_next_coarse, right_previous_coarse),
        (coarse_pair, before, near),
        (coarse_pair, after, near),
    ):
        count = add_feature(weights, combine(combine(first, count), (second << 16) + third), rows, count)
    for between in range(left + 1, right):
        count = add_feature(weights, combine(-1, (words[between, _CLASS] << 16) + left_coarse), rows, count)
        count = add_feature(weights, combine(-2, (words[between, _CLASS] << 16) + right_coarse), rows, count)
    return count
