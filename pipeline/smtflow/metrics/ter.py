"""Translation edit rate: the edits that turn a translation into its closest reference, per reference word.

Words are split by sacreBLEU and edits are counted by `edit_distance`. The values and the signature are sacreBLEU's.
"""

from collections.abc import Sequence

import numpy as np
from sacrebleu.metrics import TER

from smtflow.core.ragged import offsets_of
from smtflow.metrics.base import Hypothesis, References

_NOT_IN_REFERENCE = -1


class Ter:
    """A sentence's statistics are its fewest edits to any reference, and the references' mean length."""

    releases_gil = True

    def __init__(self, references: References, split_asian_scripts: bool) -> None:
        first_lines = [lines[:1] for lines in references]  # enough for the signature to count the references
        peer = TER(normalized=split_asian_scripts, asian_support=split_asian_scripts, references=first_lines)
        self.signature = str(peer.get_signature())
        self._tokenize = peer.tokenizer
        self._references = [[self._split(line) for line in lines] for lines in zip(*references, strict=True)]

    def _split(self, line: str) -> list[str]:
        return self._tokenize(line.rstrip()).split()

    def statistics(self, hypotheses: Sequence[Hypothesis]) -> np.ndarray:
        from smtflow.metrics.edit_distance import count_edits  # comparing stored statistics needs no Numba

        sentences: list[list[int]] = []
        for line, text in hypotheses:
            words = self._split(text)
            for reference in self._references[line]:
                ids = {word: number for number, word in enumerate(reference)}
                sentences += [[ids.get(word, _NOT_IN_REFERENCE) for word in side] for side in (words, reference)]
        lengths = np.array(list(map(len, sentences)))
        word_ids = np.array([word for side in sentences for word in side], np.int32)
        edits = count_edits(word_ids, offsets_of(lengths), lengths[1::2] / np.maximum(lengths[::2], 1))
        by_hypothesis = len(hypotheses), -1
        return np.column_stack([edits.reshape(by_hypothesis).min(1), lengths[1::2].reshape(by_hypothesis).mean(1)])

    @staticmethod
    def score(totals: Sequence[float]) -> float:
        edits, reference_length = totals
        return 100 * (edits / reference_length if reference_length else float(edits > 0))
