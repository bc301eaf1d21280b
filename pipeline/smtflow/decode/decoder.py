"""The interface that tuning, reranking and translating use, whichever search or program lies behind it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.ragged import offsets_of
from smtflow.decode.config import DecoderConfig
from smtflow.decode.constraints import Constraint
from smtflow.decode.nbest import NBestLists
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.vocabulary import Vocabulary

if TYPE_CHECKING:
    from smtflow.text.restoring import SourceLine

SENTENCES_A_BATCH = 2000
"""Options are collected for this many sentences at a time, which bounds the memory that a long input takes."""
MAX_WORDS = {"phrase": 10_000, "hiero": 2_000, "tree": 2_000}
"""The longest sentence that each kind of grammar translates."""

SourceSentence = str | list[str]
"""A line that is split at any white space, or a list of tokens. A tree grammar takes a line of Penn brackets."""


class DecoderInput(str):
    """A source sentence that knows the raw line that it was made of, for rerankers."""

    line: "SourceLine"

    @classmethod
    def of(cls, text: str, line: "SourceLine") -> "DecoderInput":
        sentence = cls(text)
        sentence.line = line
        return sentence


class SentenceError(InputError):
    """A sentence of a batch can't be translated. `at` turns its number in the batch into a line of a file."""

    def __init__(self, message: str, sentence: int) -> None:
        super().__init__(message, line=sentence + 1)
        self.message, self.sentence = message, sentence

    def at(self, path: StrPath | None, first_line: int) -> InputError:
        return InputError(self.message, path, first_line + self.sentence)


class Decoder(ABC):
    """A loaded system, made by `smtflow.decode.loading.load_decoder`.

    Translating has two steps, so that tuning can search the same sentences again with other weights:

        lists = decoder.search(decoder.prepare(["das haus"]), nbest=10)

    Several threads may use one decoder at once, and its memory is bounded however many sentences it translates.
    Results depend neither on the number of threads nor on the other sentences of a batch.
    """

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

    @property
    def max_words(self) -> int:
        """`prepare` refuses a sentence that is longer than this."""
        return MAX_WORDS[self.config.grammar]

    @abstractmethod
    def prepare(
        self,
        sentences: Sequence[SourceSentence],
        threads: int | None = None,
        constraints: Sequence[Sequence[Constraint]] | None = None,
    ) -> Any:
        """Look a batch of sentences up in the tables, and do all else that doesn't depend on the weights.

        `constraints` has a list, which may be empty, for each sentence. Raises SentenceError.
        """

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
        """Up to `nbest` derivations of each prepared sentence, which with `distinct` all have different words.

        `weights` replace the tunable ones. With `links` the lists have word alignments.
        """

    @abstractmethod
    def unknown_words(self, prepared: Any) -> list[list[int]]:
        """For each prepared sentence, the positions of its OOV words: those that no rule translates on their own."""

    def batches(
        self,
        sentences: Iterable[SourceSentence],
        threads: int | None = None,
        path: StrPath | None = None,
        first_line: int = 1,
        constraints: Iterable[Sequence[Constraint]] | None = None,
    ) -> Iterator[Any]:
        """Prepare any number of sentences, some at a time. Errors name `path` and count lines from `first_line`."""
        remaining, remaining_constraints = iter(sentences), iter(constraints or ())
        while batch := list(islice(remaining, SENTENCES_A_BATCH)):
            try:
                yield self.prepare(batch, threads, list(islice(remaining_constraints, len(batch))) or None)
            except SentenceError as error:
                raise error.at(path, first_line) from None
            first_line += len(batch)


def source_corpus(sentences: Sequence[SourceSentence]) -> Corpus:
    """The sentences as word ids, over a vocabulary of their own."""
    tokens = [sentence.split() if isinstance(sentence, str) else sentence for sentence in sentences]
    vocabulary = Vocabulary()
    ids = vocabulary.add(word for words in tokens for word in words)
    return Corpus(Sentences(ids, offsets_of([len(words) for words in tokens])), vocabulary)
