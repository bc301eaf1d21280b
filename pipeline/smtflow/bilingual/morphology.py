"""Morphology, learnt from aligned text: replacing an OOV word by known words and by copies of its parts.

Nothing is assumed about where a language puts its affixes. Any span of an OOV word that a known word shares may be its
stem, or a part of a compound, and any span may be a name with affixes around it (see `word_parts`). A classifier gives
each the probability that its translation is in the reference, and the spans that are likeliest together are taken.

It learns from the words that occur once in the training text, each in turn treated as OOV (leave-one-out). So it finds
out which prefixes and endings change nothing, and whether capitals mark names. A word that is to be copied, but is in
the source language's own script, is romanized if the target language is written in Latin letters.

The classifier's odds mean little for a kind of word that it has not seen. So it is not trusted with capitals, or to
copy part of a word, unless it had examples of that.
"""

import functools
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import starmap
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links, aligned_parts, linked_tokens, linked_word_pairs
from smtflow.bilingual.word_parts import (
    COPY,
    DIGIT,
    FEATURES,
    LONGEST_WORD,
    LOWER,
    MOST_PARTS,
    OTHER,
    PART,
    UPPER,
    KnownWords,
    UnknownSpelling,
    find_parts,
    index_words,
    letters_of,
)
from smtflow.core.files import StrPath
from smtflow.core.records import Format
from smtflow.core.storage import are_offsets, are_within, load_arrays, save_arrays
from smtflow.estimation.counts import count_keys
from smtflow.estimation.logistic import are_weights, learn, log_odds, new_weights, sigmoid, trained_weights
from smtflow.kernels.jit import kernel
from smtflow.text.corpus import Bitext
from smtflow.text.tokens.protection import CLASS_TOKENS
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

FORMAT = Format("morphology", 1)
_METADATA = "romanized_scripts", "knows_capitals", "copies_parts"

_STEM_LETTERS = 5
"""Translations that start with the same letters count as one."""
_LONGEST_TRANSLATION = 5
_RARE_SHARE = 3e-4
_MOST_KNOWN_WORDS = 300_000
_MOST_EXAMPLES = 12_000
_FEWEST_EXAMPLES = 200
"""With fewer, the classifier can't be trusted, and OOV words are only copied."""
_ROWS, _EPOCHS, _RATE = 1 << 18, 2, 0.15
_LEAST_PROBABILITY = 0.12
"""If no part is likelier than this to be right, the word is copied. A lower limit invents words, and gains little."""


_FEWEST_OF_A_KIND = 20
_LEAST_COVERED = 0.4
"""If the parts cover less of a word's letters than this, it is copied."""


class _HeldOutWord(NamedTuple):
    parts: np.ndarray
    features: np.ndarray
    are_right: np.ndarray
    written: str


@dataclass(frozen=True)
class Morphology:
    translatable: Vocabulary
    """The words that have a translation of their own. The first of them are `known`."""
    known: KnownWords
    weights: np.ndarray
    romanized_scripts: tuple[str, ...]
    knows_capitals: bool = False
    copies_parts: bool = False

    def respell_each(self, words: list[str], as_written: list[str]) -> list[list[str]]:
        """For each word, the words that replace it. `as_written` has the same tokens before casing.

        A line without any known word stays as it is, since it is probably not in the source language.
        """
        is_known = (self.translatable.find(words) != UNKNOWN).tolist()
        if len(words) > 1 and not any(known and word.isalpha() for word, known in zip(words, is_known, strict=True)):
            return [[word] for word in words]
        return [
            [word] if known or not _is_analyzable(word) else self._respelt(word, written, position == 0)
            for position, (word, written, known) in enumerate(zip(words, as_written, is_known, strict=True))
        ]

    def _respelt(self, word: str, written: str, is_first: bool) -> list[str]:
        parts, rows = self.parts_of(word, written, is_first)
        probabilities = _probabilities(self.weights, rows) * (self.copies_parts | ~_are_partial_copies(parts, word))
        chosen = _with_copies_joined(_likeliest_parts(parts, probabilities, len(word)))
        is_trusted = self.knows_capitals or is_first or written == written.lower()
        if not is_trusted or sum(end - start for start, end, _ in chosen) < _LEAST_COVERED * len(word):
            chosen = [(0, len(word), COPY)]
        known = self.translatable
        return [self.as_copied(word[start:end]) if other == COPY else known.word(other) for start, end, other in chosen]

    def parts_of(self, word: str, written: str, is_first: bool, itself: int = -1) -> tuple[np.ndarray, np.ndarray]:
        shapes = np.array([_shape(letter) for letter in (written if len(written) == len(word) else word)], np.int64)
        parts, rows = np.empty(MOST_PARTS, PART), np.empty((MOST_PARTS, FEATURES), np.int32)
        count = find_parts(
            self.known, UnknownSpelling(letters_of(word), shapes, is_first, itself), self.weights, parts, rows
        )
        return parts[:count], rows[:count]

    def as_copied(self, word: str) -> str:
        """A word of mixed scripts, such as `μm`, is a symbol and stays as it is."""
        if word.isascii() or not (scripts := set(map(_script, word)) - {""}) or scripts - set(self.romanized_scripts):
            return word
        return "".join(_romanized(letter) if _script(letter) else letter for letter in word)

    def save(self, path: StrPath) -> None:
        arrays = (
            self.known._asdict() | self.translatable.to_arrays("words") | {"weights": self.weights.astype(np.float16)}
        )
        save_arrays(path, FORMAT, arrays, {name: getattr(self, name) for name in _METADATA})


def load_morphology(path: StrPath) -> Morphology:
    stored = load_arrays(path, FORMAT)
    known, words = (
        KnownWords(*(stored.arrays[name] for name in KnownWords._fields)),
        Vocabulary.from_stored(stored, "words"),
    )
    weights, count = stored.arrays["weights"].astype(np.float32), len(known.offsets) - 1
    is_whole = (
        are_offsets(known.offsets, len(known.letters))
        and not known.letters[known.offsets[1:] - 1].any()
        and are_within(known.suffixes, 0, len(known.letters))
        and are_within(known.owners, 0, min(count, len(words)))
        and (len(known.owners), len(known.meanings), known.grades.shape) == (len(known.suffixes), count, (count, 3))
    )
    stored.require(is_whole and are_weights(weights, 1), "its parts don't fit together")
    scripts, knows_capitals, copies_parts = (stored.metadata[name] for name in _METADATA)
    return Morphology(words, known, weights, tuple(scripts), bool(knows_capitals), bool(copies_parts))


def learn_morphology(bitext: Bitext, links: Links, usual_forms: Mapping[str, str]) -> Morphology:
    """`usual_forms` is the source side's casing."""
    source, target = bitext
    counts = source.word_counts()
    stems = Vocabulary().add(word[:_STEM_LETTERS] for word in target.vocabulary.words)
    source_words, target_ids, link_counts = linked_word_pairs(bitext, links)
    meanings, grades = _usual_translations(source_words, stems[target_ids], link_counts, counts)
    words, _ = count_keys(starmap(_words_with_own_translation, aligned_parts(bitext, links)))
    spelt = source.vocabulary.words
    is_indexed = np.array([_is_analyzable(spelt[word]) for word in words.tolist()], bool)
    words = words[np.lexsort((-counts[words], ~is_indexed))]
    indexed = words[: min(is_indexed.sum(), _MOST_KNOWN_WORDS)]
    target_words = [
        word for word, count in zip(target.vocabulary.words, target.word_counts(), strict=True) if count > 1
    ]
    known = index_words([spelt[word] for word in indexed], meanings[indexed], grades[indexed], target_words)
    target_scripts = _scripts_of(target_words)
    foreign = tuple(script for script in _scripts_of(spelt) if script not in target_scripts)
    romanized = foreign if target_scripts[:1] == ("LATIN",) else ()
    model = Morphology(Vocabulary(spelt[word] for word in words), known, new_weights(_ROWS, 1), romanized)
    examples = list(_leave_one_out(model, bitext, links, stems, usual_forms))
    if len(examples) < _FEWEST_EXAMPLES:
        return replace(model, weights=np.full((1, 1), -1, np.float32))
    for _ in range(_EPOCHS):
        for example in examples:
            _learn_from(model.weights, example.features, example.are_right)
    capitals = sum(example.written != example.written.lower() for example in examples)
    copies = sum(each.are_right[_are_partial_copies(each.parts, each.written)].any() for each in examples)
    return replace(
        model,
        weights=trained_weights(model.weights).astype(np.float32),
        knows_capitals=capitals >= _FEWEST_OF_A_KIND,
        copies_parts=bool(copies >= _FEWEST_OF_A_KIND),
    )


def _usual_translations(
    words: np.ndarray, stems: np.ndarray, link_counts: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`KnownWords.meanings` and `grades`, from how often words and stems are linked. Rarer stems are preferred."""
    stem_counts, all_links = np.bincount(stems, link_counts, minlength=1), link_counts.sum()
    pairs, numbers = np.unique(words * len(stem_counts) + stems, return_inverse=True)
    pair_counts = np.bincount(numbers, link_counts)
    pair_words, pair_stems = np.divmod(pairs, len(stem_counts))
    order = np.argsort(pair_counts * np.log(all_links / stem_counts[pair_stems]), kind="stable")
    meanings, links = np.zeros(len(counts), np.int32), np.zeros(len(counts))
    meanings[pair_words[order]], links[pair_words[order]] = pair_stems[order], pair_counts[order]  # the last one stays
    share = np.maximum(stem_counts[meanings], 1) / max(all_links, 1)
    grades = np.log2(np.clip(counts, 1, 256)), 3 * links / np.maximum(counts, 1), -np.log2(share) / 2
    return meanings, np.column_stack(grades).astype(np.int32)


def _words_with_own_translation(bitext: Bitext, links: Links) -> np.ndarray:
    """The source words that make a consistent phrase pair on their own, once for each time that they do."""
    sources, targets = linked_tokens(bitext, links)
    tokens, firsts, link_counts = np.unique(sources, return_index=True, return_counts=True)
    starts, ends = targets[firsts], targets[firsts + link_counts - 1] + 1
    links_before = np.concatenate([[0], np.bincount(targets, minlength=1).cumsum()])
    is_consistent = links_before[ends] - links_before[starts] == link_counts
    return bitext.source.sentences.ids[tokens[is_consistent & (ends - starts <= _LONGEST_TRANSLATION)]]


def _leave_one_out(
    model: Morphology, bitext: Bitext, links: Links, stems: np.ndarray, usual_forms: Mapping[str, str]
) -> Iterator[_HeldOutWord]:
    """For words that occur once: their parts' features, and whether each part's translation is right.

    It is right if the word is linked to it, or if the sentence has it unaligned and that can hardly be chance.
    """
    (ids, offsets), target = bitext.source.sentences, bitext.target
    is_singleton = bitext.source.word_counts() == 1
    tokens = np.random.default_rng(1).permutation(np.flatnonzero(is_singleton[ids]))[:_MOST_EXAMPLES]
    is_rare = target.word_counts() <= max(_RARE_SHARE * len(target.sentences.ids), 1)
    numbers = bitext.source.vocabulary.ids_in(model.translatable)
    for token, sentence in zip(tokens.tolist(), (np.searchsorted(offsets, tokens, "right") - 1).tolist(), strict=True):
        word, pairs = bitext.source.vocabulary.words[ids[token]], links.pairs_of(sentence)
        if pairs and _is_analyzable(word):
            position, start = token - offsets[sentence], target.sentences.offsets[sentence]
            words = target.sentences.ids[start : target.sentences.offsets[sentence + 1]]
            may_translate = is_rare[words]
            may_translate[[j for _, j in pairs]] = False
            may_translate[[j for i, j in pairs if i == position]] = True
            translation = {target.vocabulary.words[each] for each in words[may_translate].tolist()}
            meanings = set(stems[words[may_translate]].tolist())
            written = usual_forms.get(word, word)
            parts, rows = model.parts_of(word, written, bool(position == 0), int(numbers[ids[token]]))
            labels = [
                model.as_copied(word[start:end]) in translation
                if other == COPY
                else model.known.meanings[other] in meanings
                for start, end, other in parts.tolist()
            ]
            yield _HeldOutWord(parts.copy(), rows.copy(), np.array(labels, bool), written)


def _are_partial_copies(parts: np.ndarray, word: str) -> np.ndarray:
    return (parts["word"] == COPY) & (parts["end"] - parts["start"] < len(word))


def _with_copies_joined(parts: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """Copied parts that touch are one name."""
    joined: list[tuple[int, int, int]] = []
    for start, end, word in parts:
        touches = word == COPY and bool(joined) and joined[-1][1:] == (start, COPY)
        joined.append((joined.pop()[0] if touches else start, end, word))
    return joined


def _is_analyzable(word: str) -> bool:
    """`&` starts an escaped character, which must not be cut."""
    return (
        len(word) <= LONGEST_WORD
        and any(map(str.isalpha, word))
        and word not in CLASS_TOKENS
        and not {"&", "\0"} & set(word)
    )


@functools.lru_cache(1 << 16)
def _shape(letter: str) -> int:
    return (
        UPPER
        if letter.isupper()
        else DIGIT
        if letter.isdigit()
        else LOWER
        if unicodedata.category(letter)[0] in "LM"
        else OTHER
    )


@functools.lru_cache(1 << 16)
def _script(letter: str) -> str:
    """Such as LATIN or CJK; empty for what is no letter, and for accents that any script may have."""
    name = unicodedata.name(letter, "").partition(" ")[0]
    return name if _shape(letter) in (LOWER, UPPER) and name not in ("COMBINING", "MODIFIER") else ""


def _scripts_of(words: list[str]) -> tuple[str, ...]:
    """Those that at least a twentieth of the words start in, the commonest first."""
    scripts, counts = np.unique([script for word in words if (script := _script(word[0]))], return_counts=True)
    return tuple(
        str(scripts[index]) for index in np.argsort(-counts, kind="stable") if 20 * counts[index] >= counts.sum()
    )


def _romanized(letter: str) -> str:
    from anyascii import anyascii

    spelt = "".join(filter(str.isalnum, anyascii(letter)))
    return (spelt.capitalize() if letter.isupper() else spelt.lower()) if spelt or not letter.isalpha() else letter


@kernel
def _learn_from(weights: np.ndarray, rows: np.ndarray, labels: np.ndarray) -> None:
    for part in range(len(labels)):
        learn(weights, rows[part], 0, labels[part], _RATE)


@kernel
def _probabilities(weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    probabilities = np.empty(len(rows))
    for part in range(len(rows)):
        probabilities[part] = sigmoid(log_odds(weights, rows[part], 0))
    return probabilities


def _likeliest_parts(parts: np.ndarray, probabilities: np.ndarray, length: int) -> list[tuple[int, int, int]]:
    """The parts that don't overlap, and whose probabilities exceed _LEAST_PROBABILITY by the most in all."""
    likely = np.flatnonzero(probabilities > _LEAST_PROBABILITY)
    likely = likely[np.argsort(parts["end"][likely], kind="stable")]
    best: list[tuple[float, list[tuple[int, int, int]]]] = [(0.0, [])] * (length + 1)
    for part, probability in zip(parts[likely].tolist(), probabilities[likely].tolist(), strict=True):
        (start, end, _), gain = part, probability - _LEAST_PROBABILITY
        if best[start][0] + gain > best[end][0]:
            best[end:] = [(best[start][0] + gain, [*best[start][1], part])] * (length + 1 - end)
    return best[length][1]
