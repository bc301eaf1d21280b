"""What tuning maximizes: BLEU or chrF, against references whose length may be corrected.

The best length of output is that of the references, but translators differ. In news text, a thousand lines are often 5%
longer or shorter for their source than the next thousand. Tuning fits whatever length the dev set happens to have, and
the output is then too long or too short for any other text. The training text is a second, much larger sample. So where
the two differ by more than chance, BLEU's brevity penalty is set halfway between them.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from smtflow.core.ragged import offsets_of, select_rows
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.reserved import unescape
from smtflow.tune.bleu import LENGTH, MATCHES, ORDER, REFERENCE_LENGTH, STATISTICS, TOTALS, bleu, sentence_statistics

_CHRF_ORDER, _BETA_SQUARED = 6, 4
_BREVITY_SHARPNESS = 200
"""The brevity penalty's corner is rounded off over about one part in this many of the length."""
_PSEUDO_COUNT = 0.1
_STANDARD_ERRORS = 2
_LARGEST_CORRECTION = 0.05


class Objective(NamedTuple):
    metric: Literal["bleu", "chrf"]
    length_factor: float = 1.0
    """What BLEU's reference lengths are multiplied by."""

    def statistics(self, hypotheses: Corpus, offsets: np.ndarray, references: Corpus) -> np.ndarray:
        """BLEU's, as `sentence_statistics` gives them. For chrF, the same follow for n-grams of characters."""
        ids, bounds = references.sentences
        in_output_ids = Sentences(references.vocabulary.ids_in(hypotheses.vocabulary)[ids], bounds)
        statistics = sentence_statistics(hypotheses.sentences, offsets, in_output_ids)
        if self.metric == "bleu":
            return statistics
        return np.hstack(
            [statistics, sentence_statistics(_letters(hypotheses), offsets, _letters(references), _CHRF_ORDER)]
        )

    def correct_lengths(self, statistics: np.ndarray, offsets: np.ndarray) -> None:
        """Change the reference lengths in place. Each sentence passes what rounding has lost on to the next."""
        running = np.cumsum(statistics[offsets[:-1], REFERENCE_LENGTH]) * (
            self.length_factor - 1 if self.metric == "bleu" else 0
        )
        changes = np.diff(np.rint(running), prepend=0).astype(statistics.dtype)
        statistics[:, REFERENCE_LENGTH] += changes.repeat(np.diff(offsets))

    def score(self, totals: np.ndarray) -> float:
        """Between 0 and 1, from summed `float64` statistics."""
        return bleu(totals) if self.metric == "bleu" else math.exp(_log_chrf(totals)[0])

    def smooth_log(self, totals: np.ndarray) -> tuple[float, np.ndarray]:
        """The log of the score, made differentiable, and its gradient."""
        return _log_bleu(totals) if self.metric == "bleu" else _log_chrf(totals)


def length_factor(source_lengths: np.ndarray, reference_lengths: np.ndarray, training_ratio: float) -> float:
    """For a dev set with these numbers of tokens, given the training text's target tokens for each source token."""
    ratio = reference_lengths.sum() / max(source_lengths.sum(), 1)
    standard_error = np.linalg.norm(reference_lengths - ratio * source_lengths) / max(source_lengths.sum(), 1)
    if not ratio or abs(ratio - training_ratio) <= _STANDARD_ERRORS * standard_error:
        return 1.0
    return float(np.clip(math.sqrt(training_ratio / ratio), 1 - _LARGEST_CORRECTION, 1 + _LARGEST_CORRECTION))


def _letters(text: Corpus) -> Sentences:
    """Each sentence as its code points, without spaces."""
    words = [unescape(word) for word in text.vocabulary.words]
    letters = np.frombuffer("".join(words).encode("utf-32-le", "replace"), np.int32)
    positions, offsets = select_rows(offsets_of([len(word) for word in words]), text.sentences.ids)
    return Sentences(letters[positions], offsets[text.sentences.offsets])


def _log_bleu(totals: np.ndarray) -> tuple[float, np.ndarray]:
    counts, gradient = totals + _PSEUDO_COUNT, np.zeros(len(totals))
    matches, ngrams = counts[MATCHES : MATCHES + ORDER], counts[TOTALS : TOTALS + ORDER]
    shortfall = _BREVITY_SHARPNESS * (counts[REFERENCE_LENGTH] / counts[LENGTH] - 1)
    penalty = np.logaddexp(0, shortfall)
    slope = math.exp(shortfall - penalty) / counts[LENGTH]
    gradient[LENGTH], gradient[REFERENCE_LENGTH] = slope * counts[REFERENCE_LENGTH] / counts[LENGTH], -slope
    gradient[MATCHES:STATISTICS] = np.concatenate([1 / matches, -1 / ngrams]) / ORDER
    return float(np.log(matches / ngrams).mean() - penalty / _BREVITY_SHARPNESS), gradient


def _log_chrf(totals: np.ndarray) -> tuple[float, np.ndarray]:
    """Popović's chrF2. The references' numbers of n-grams are taken to fall with n as the hypotheses' do."""
    counts, gradient = totals[STATISTICS:] + _PSEUDO_COUNT, np.zeros(len(totals))
    matches, ngrams = counts[MATCHES:].reshape(2, _CHRF_ORDER)
    in_references = np.maximum(ngrams + counts[REFERENCE_LENGTH] - counts[LENGTH], matches)
    precision, recall = (matches / ngrams).mean(), (matches / in_references).mean()
    denominator = _BETA_SQUARED * precision + recall
    by_precision = (1 / precision - _BETA_SQUARED / denominator) / _CHRF_ORDER
    by_recall = (1 / recall - 1 / denominator) / _CHRF_ORDER
    by_references = -by_recall * matches / in_references**2
    by_matches, by_ngrams = (
        by_precision / ngrams + by_recall / in_references,
        by_references - by_precision * matches / ngrams**2,
    )
    gradient[STATISTICS:] = [-by_references.sum(), by_references.sum(), *by_matches, *by_ngrams]
    return math.log((1 + _BETA_SQUARED) * precision * recall / denominator), gradient
