"""Tokens as fast_align and the GIZA++ tools see them.

Those programs split only at spaces and tabs, so a token may hold a no-break or an ideographic space. smtflow's own
commands split at all white space, and would count other positions than the script that reads a launcher's output.
"""

from collections.abc import Iterable

import numpy as np

from smtflow.core.ragged import offsets_of
from smtflow.kernels.bytetext import NEWLINE, SPACE, as_bytes
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.vocabulary import Vocabulary

_TAB = ord("\t")


class CorpusBuilder:
    """Makes a corpus from blocks of lines, whose tokens are separated by spaces and tabs."""

    def __init__(self) -> None:
        self._vocabulary = Vocabulary()
        self._ids, self._lengths = [np.empty(0, np.int32)], [np.empty(0, np.int64)]

    def add(self, lines: Iterable[str]) -> None:
        data = as_bytes("".join(f"{line}\n" for line in lines))
        is_line_end = data == NEWLINE
        is_in_token = ~(is_line_end | (data == SPACE) | (data == _TAB))
        starts, ends = np.flatnonzero(np.diff(is_in_token, prepend=False)).reshape(-1, 2).T.copy()
        self._ids.append(self._vocabulary.add_spans(data, starts, ends))
        self._lengths.append(np.diff(np.searchsorted(starts, np.flatnonzero(is_line_end)), prepend=0))

    def corpus(self) -> Corpus:
        return Corpus(Sentences(np.concatenate(self._ids), offsets_of(np.concatenate(self._lengths))), self._vocabulary)
