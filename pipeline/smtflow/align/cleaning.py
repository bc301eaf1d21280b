"""Cleaning a corpus: finding copies, text in a wrong language, cut-off sides and misaligned pairs.

No language needs to be known. As in Bicleaner (Sánchez-Cartagena et al. 2018), some of the corpus's own pairs are
spoilt in each of these ways, and a classifier learns to tell them from the real ones. A pair is dropped if it is much
more like the spoilt ones. The default aligner's scores, and whether its neighbours are out of step, count as well.
"""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import regex

from smtflow.align.corpus_checks import language_evidence, pair_odds, with_spaces
from smtflow.align.pair_evidence import (
    MOST_DECOYS,
    WordEvidence,
    as_stems,
    character_lengths,
    even_sample,
    nearby,
    parts_of,
    sentence_sums,
)
from smtflow.core.progress import log
from smtflow.text.checks import length_evidence, stretches_against
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.vocabulary import Vocabulary

EMPTY, COPY, SWAPPED = "empty", "copy", "swapped"
WRONG_LANGUAGE, CUT_OFF, MISALIGNED = "wrong language", "cut off", "misaligned"

_FEWEST_PAIRS = 100
_FEWEST_COPIED_WORDS = 3
"""A name or a term is often its own translation."""
_SHARE_OF_A_COPY = 0.9
_CLEARLY_THE_OTHER_LANGUAGE = 10.0
_LEAST_ODDS = 2.25
"""A pair is dropped when the log odds of a fault, as though faults were as common as good pairs, are above this."""
_ENDS_A_SENTENCE = regex.compile(r"[\p{Sentence_Terminal}\p{Pe}\p{Quotation_Mark}…:>]\s*$")

_Pair = tuple[str, str]


class _Fault(NamedTuple):
    reason: str
    spoil: Callable[[_Pair, _Pair, random.Random], str]
    """Makes a pair's second side anew, given the pair and another one."""


def _in_another_language(pair: _Pair, other: _Pair, chance: random.Random) -> str:
    """The first side's language, or a stand-in for a third one: a sentence with most of its words spelt backwards.

    Names stay, and so do some other words, since related languages share them.
    """
    if chance.random() < 0.25:
        return other[0]
    words = chance.choice([pair[0], other[1]]).split()
    return " ".join(word if word.istitle() or chance.random() < 0.25 else word[::-1] for word in words)


def _cut_off(pair: _Pair, other: _Pair, chance: random.Random) -> str:
    """It may have been cut at a full stop, and then ends as a sentence does."""
    words, ending = pair[1].split(), _ENDS_A_SENTENCE.search(pair[1])
    kept = " ".join(words[: max(1, int(len(words) * chance.uniform(0.25, 0.7)))])
    return kept + ending[0] if ending and chance.random() < 0.25 else kept


_FAULTS = (
    _Fault(MISALIGNED, lambda pair, other, chance: other[1]),
    _Fault(CUT_OFF, _cut_off),
    _Fault(WRONG_LANGUAGE, _in_another_language),
)


def clean(sources: Sequence[str], targets: Sequence[str], threads: int | None = None) -> list[str | None]:
    """For each pair of raw lines the reason to drop it, or None."""
    pairs = list(zip(with_spaces(sources), with_spaces(targets), strict=True))
    reasons = [_plain_fault(pair) for pair in pairs]
    if reasons.count(None) < _FEWEST_PAIRS:
        log.warning("with under %d pairs there is too little to learn from, so only copies are found", _FEWEST_PAIRS)
        return reasons
    # Pairs with the other side's language go first, since many of them would teach the classifier that they are usual.
    rows = [row for row, reason in enumerate(reasons) if reason is None]
    (evidence,) = language_evidence([as_stems(_as_bitext([pairs[row] for row in rows]), Vocabulary())])
    for place in np.flatnonzero(evidence.min(axis=0) < -_CLEARLY_THE_OTHER_LANGUAGE).tolist():
        reasons[rows[place]] = SWAPPED if evidence[:, place].max() < 0 else WRONG_LANGUAGE
    rows = [row for row in rows if reasons[row] is None]
    for first, end in parts_of(len(rows)):
        part = rows[first:end]
        for row, reason in zip(part, _learnt_faults([pairs[row] for row in part], threads), strict=True):
            reasons[row] = reason
    return reasons


def _plain_fault(pair: _Pair) -> str | None:
    source, target = (side.casefold().split() for side in pair)
    if not (source and target):
        return EMPTY
    ours, theirs = (Counter(word for word in side if any(map(str.isalpha, word))) for side in (source, target))
    longer = max(ours.total(), theirs.total())
    is_copy = "".join(source) == "".join(target) or (ours & theirs).total() >= _SHARE_OF_A_COPY * longer
    return COPY if is_copy and longer >= _FEWEST_COPIED_WORDS else None


def _learnt_faults(pairs: list[_Pair], threads: int | None) -> list[str | None]:
    judge, sample = _PairFeatures(pairs), even_sample(len(pairs), MOST_DECOYS)
    real = judge.of(pairs, np.arange(len(pairs)))
    kinds = [(fault, side) for fault in _FAULTS for side in (0, 1)]
    spoilt = [judge.of(_spoilt(pairs, sample, *kind), sample) for kind in kinds]
    is_trusted = np.ones(len(pairs), np.bool_)
    for _ in range(2):  # the corpus's own faults blur the first classifier
        odds = _log_odds([real[sample][is_trusted[sample]], *(each[is_trusted[sample]] for each in spoilt)], real)
        doubt = np.logaddexp.reduce(odds, axis=1) - np.log(len(kinds))
        is_trusted = doubt < max(_LEAST_ODDS, np.median(doubt))
    doubt -= _aligner_evidence(judge.stems, threads)
    is_dropped = doubt > _LEAST_ODDS
    # In a stretch that is out of step, a pair has to speak for itself.
    evidence = pair_odds(judge.words, judge.lengths)
    for stretch in stretches_against(evidence):
        is_dropped[stretch] |= doubt[stretch] > -_LEAST_ODDS
    likeliest = (kinds[kind][0].reason for kind in odds.argmax(axis=1).tolist())
    return [reason if dropped else None for reason, dropped in zip(likeliest, is_dropped.tolist(), strict=True)]


def _spoilt(pairs: list[_Pair], rows: np.ndarray, fault: _Fault, side: int) -> list[_Pair]:
    chance, turn = random.Random(0), slice(None, None, 1 if side else -1)
    both = ((pairs[row][turn], pairs[other][turn]) for row, other in zip(rows, nearby(rows, len(pairs)), strict=True))
    spoilt = ((pair[0], fault.spoil(pair, other, chance)) for pair, other in both)
    return [(kept, changed) if side else (changed, kept) for kept, changed in spoilt]


def _as_bitext(pairs: list[_Pair]) -> Bitext:
    return Bitext(*map(Corpus.from_lines, zip(*pairs, strict=True)))


class _PairFeatures:
    """Describes a pair by what is usual in a corpus, without the corpus's pair that it was made from."""

    def __init__(self, pairs: list[_Pair]) -> None:
        text = _as_bitext(pairs)
        self.stems, self.lengths = as_stems(text, Vocabulary()), character_lengths(text)
        self.words = WordEvidence(self.stems)

    def of(self, pairs: list[_Pair], origins: np.ndarray) -> np.ndarray:
        """Pairs × features."""
        text, vocabulary = _as_bitext(pairs), self.stems.source.vocabulary
        stems = as_stems(text, vocabulary)
        tails = as_stems(_as_bitext([(_last_third(one), _last_third(other)) for one, other in pairs]), vocabulary)
        by_words = self.words.of_copies(stems, origins)
        by_tails = (
            self.words.of_copies(Bitext(tails.source, stems.target), origins)[0],
            self.words.of_copies(Bitext(stems.source, tails.target), origins)[1],
        )
        sizes = np.sqrt([side.lengths + 1 for side in stems])
        ends = np.array([[bool(_ENDS_A_SENTENCE.search(side)) for side in pair] for pair in pairs]).T
        return np.column_stack(
            [
                *by_words,
                *by_words / sizes,
                *by_tails,
                *sizes,
                *self._length_features(character_lengths(text)),
                *(ends & ~ends[::-1]),
                *_familiarity(self.stems, stems),
            ]
        )

    def _length_features(self, lengths: np.ndarray) -> list[np.ndarray]:
        ratios, usual = (np.diff(np.log(each + 5), axis=0)[0] for each in (lengths, self.lengths))
        excess = np.clip(ratios - np.median(usual), -1, 1)
        return [np.maximum(excess, 0), np.minimum(excess, 0), length_evidence(self.lengths, lengths)]


def _last_third(line: str) -> str:
    words = line.split()
    return " ".join(words[2 * len(words) // 3 :])


def _familiarity(known: Bitext, text: Bitext) -> list[np.ndarray]:
    """For each side: how common its words are on that side of `known`, and on the other."""
    commonness = [np.log(np.maximum(side.word_counts(), 1)) for side in known]
    features = []
    for own, side in enumerate(text):
        usual = commonness[own][known[own].sentences.ids].mean() if len(known[own].sentences.ids) else 0.0
        for values in (commonness[own] - usual, commonness[own] - commonness[1 - own]):
            features.append(sentence_sums(side.sentences, values) / np.sqrt(side.lengths + 1))
    return features


def _log_odds(classes: list[np.ndarray], judged: np.ndarray) -> np.ndarray:
    """Multinomial logistic regression: the log odds of each later class against the first, for each row of `judged`."""
    from scipy.optimize import minimize
    from scipy.special import log_softmax
    from threadpoolctl import threadpool_limits

    examples = np.concatenate(classes)
    mean, spread = examples.mean(axis=0), examples.std(axis=0) + 1e-3
    examples, judged = (np.column_stack([(each - mean) / spread, np.ones(len(each))]) for each in (examples, judged))
    labels = np.repeat(np.eye(len(classes)), list(map(len, classes)), axis=0)

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        predicted = log_softmax(examples @ weights.reshape(-1, len(classes)), axis=1)
        gradient = (examples.T @ (np.exp(predicted) - labels)).ravel()
        return weights @ weights / 2 - np.vdot(labels, predicted), gradient + weights

    start = np.zeros(examples.shape[1] * len(classes))
    with threadpool_limits(1):  # or the sums, and with them a doubtful pair's fate, would depend on the machine
        weights = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 60}).x
    scores = judged @ weights.reshape(-1, len(classes))
    return scores[:, 1:] - scores[:, :1]


def _aligner_evidence(stems: Bitext, threads: int | None) -> np.ndarray:
    """How far each pair's score is above the usual one, in standard deviations."""
    from smtflow.align.aligner import align_bitext
    from smtflow.align.settings import AlignSettings

    is_usable = stems.trainable(AlignSettings().max_length)
    evidence = np.zeros(len(is_usable))
    if is_usable.any():
        scores = align_bitext(stems.select(is_usable), AlignSettings(), threads).scores.sum(axis=1)
        evidence[is_usable] = np.clip((scores - np.median(scores)) / (scores.std() + 1e-3), -3, 3)
    return evidence
