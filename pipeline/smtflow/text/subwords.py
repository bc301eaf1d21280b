"""Subwords (Sennrich, Haddow and Birch 2016), learnt by SentencePiece (Kudo and Richardson 2018).

Prepared tokens are split into pieces, and each piece but a word's first starts with `JOINER`, so a stem is the same
token with an ending as without. Only words are split: numbers, escapes and class tokens come out as they went in.
"""

import base64
import functools
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, open_raw, scratch_folder
from smtflow.core.progress import log
from smtflow.core.settings import Settings
from smtflow.text.formats.plain import VERBATIM, read_blocks
from smtflow.text.streams import write_lines

JOINER = "￭"
_WORD_START = "▁"
"""SentencePiece's own mark."""
_WORD = re.compile(rf"[^\W\d_][^\d_&{JOINER}{_WORD_START}]*")
_CACHED_WORDS = 1 << 18


class SubwordSettings(Settings):
    """Words are split into pieces by a SentencePiece model, and joined again in the translation."""

    side: Literal["both", "source", "target"] = "both"
    """The languages whose words are split. Both share one model, so that a name is split alike in each."""
    size: int = Field(8000, ge=50, le=1_000_000)
    """The largest size of the vocabulary of pieces. With a smaller one, more words are split."""
    method: Literal["bpe", "unigram"] = "bpe"
    """Byte-pair encoding, or Kudo's unigram language model."""


@dataclass(frozen=True)
class Subwords:
    model: bytes
    """As in SentencePiece's `.model` file."""

    @classmethod
    def learn(cls, texts: Sequence[StrPath], settings: SubwordSettings) -> "Subwords":
        """From the counts of the words, so that time and memory follow the vocabulary and not the text."""
        import sentencepiece

        counts: Counter[str] = Counter()
        for block in (block for path in texts for block in read_blocks(path, VERBATIM)):
            counts.update(block.text.split())
        entries = [f"{word}\t{count}" for word, count in sorted(counts.items()) if _WORD.fullmatch(word)]
        if not entries:
            raise InputError("has no words to learn subwords from; give tokenized text", texts[0])
        letters = len({letter for word in counts if _WORD.fullmatch(word) for letter in word}) + 2
        if settings.size <= letters:
            raise InputError(f"has {letters:,} different letters; ask for more subwords than that", texts[0])
        with scratch_folder() as scratch:
            write_lines(scratch / "words", entries)
            sentencepiece.SentencePieceTrainer.train(
                input=scratch / "words",
                input_format="tsv",
                model_prefix=scratch / "subwords",
                model_type=settings.method,
                vocab_size=settings.size,
                hard_vocab_limit=False,
                character_coverage=1.0,
                normalization_rule_name="identity",
                bos_id=-1,
                eos_id=-1,
                num_threads=1,
                minloglevel=2,
            )
            learnt = cls.read(scratch / "subwords.model")
        if (found := learnt._processor.get_piece_size()) < settings.size:
            log.warning("the text gives only %d of the %d subwords that were asked for", found, settings.size)
        return learnt

    @classmethod
    def read(cls, path: StrPath) -> "Subwords":
        with open_raw(path) as file:
            try:
                return cls.of_bytes(file.read())
            except ValueError:
                raise InputError("is no SentencePiece model; make one with `smtflow subwords`", path) from None

    @classmethod
    def of_bytes(cls, model: bytes) -> "Subwords":
        subwords = cls(model)
        try:
            subwords._processor.encode("a")
        except RuntimeError as error:
            raise ValueError(str(error)) from None
        return subwords

    @classmethod
    def from_record(cls, text: str) -> "Subwords":
        return cls.of_bytes(base64.b64decode(text))

    def to_record(self) -> str:
        return base64.b64encode(self.model).decode()

    @functools.cached_property
    def _processor(self) -> Any:
        import sentencepiece

        return sentencepiece.SentencePieceProcessor(model_proto=self.model)

    @functools.cached_property
    def pieces_of(self) -> Callable[[str], tuple[str, ...]]:
        @functools.lru_cache(_CACHED_WORDS)
        def pieces_of(word: str) -> tuple[str, ...]:
            encoded = self._processor.encode(word, out_type=str) if _WORD.fullmatch(word) else []
            pieces = [piece for piece in (each.replace(_WORD_START, "") for each in encoded) if piece]
            if "".join(pieces) != word:  # another's model may normalise
                return (word,)
            return (pieces[0], *(JOINER + piece for piece in pieces[1:]))

        return pieces_of

    def split(self, words: Iterable[str]) -> list[str]:
        return list(itertools.chain.from_iterable(map(self.pieces_of, words)))


def join_pieces(pieces: Sequence[str]) -> tuple[list[str], list[int]]:
    """The words, and for each piece the index of its word.

    A decoder may put an ending after a number or a mark, which was never split. The ending is then a word of its own.
    """
    words: list[str] = []
    positions = []
    for piece in pieces:
        is_ending = piece.startswith(JOINER) and piece != JOINER
        if is_ending and words and _WORD.fullmatch(words[-1]):
            words[-1] += piece[1:]
        else:
            words.append(piece[is_ending:])
        positions.append(len(words) - 1)
    return words, positions


def joined_line(line: str) -> str:
    return " ".join(join_pieces(line.split())[0]) if JOINER in line else line
