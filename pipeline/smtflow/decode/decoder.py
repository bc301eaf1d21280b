"""What tuning, reranking and translating see of a system, whichever search or program lies behind it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.decode.config import DecoderConfig
from smtflow.decode.nbest import NBestLists

SENTENCES_A_BATCH = 2000
"""Options are collected for this many sentences at a time, which bounds the memory that a long input takes."""


class SentenceError(InputError):
    """A sentence of a batch can't be translated. Whoever knows the batch's place in its file can say so with `at`."""

    def __init__(self, message: str, sentence: int) -> None:
        super().__init__(message, line=sentence + 1)
        self.message, self.sentence = message, sentence

    def at(self, path: StrPath | None, first_line: int) -> InputError:
        return InputError(self.message, path, first_line + self.sentence)


class Decoder(ABC):
    """Made by `smtflow.decode.loading.load_decoder`. Results don't depend on the number of threads."""

    def __init__(self, config: DecoderConfig) -> None:
        self.config = config

    @property
    def feature_names(self) -> list[str]:
        """The feature that each tunable weight belongs to; a name repeats if its feature has several values."""
        return self.config.layout.names

    @property
    def weights(self) -> np.ndarray:
        """The tunable weights of the configuration. `config.with_weights` gives one with others."""
        return self.config.layout.weights

    @abstractmethod
    def prepare(self, sentences: Sequence[str], threads: int | None = None) -> Any:
        """Do all that doesn't depend on weights. A sentence is a line of tokens, or of brackets for a tree grammar."""

    @abstractmethod
    def search(
        self,
        prepared: Any,
        weights: np.ndarray | None = None,
        nbest: int = 1,
        distinct: bool = False,
        threads: int | None = None,
        links: bool = False,
    ) -> NBestLists:
        """The best translations of prepared sentences. Searches of one batch all give words the same ids."""

    def batches(
        self, sentences: Iterable[str], threads: int | None = None, path: StrPath | None = None, first_line: int = 1
    ) -> Iterator[Any]:
        """Prepare any number of sentences, some at a time. Errors name `path` and count lines from `first_line`."""
        remaining = iter(sentences)
        while batch := list(islice(remaining, SENTENCES_A_BATCH)):
            try:
                yield self.prepare(batch, threads)
            except SentenceError as error:
                raise error.at(path, first_line) from None
            first_line += len(batch)
