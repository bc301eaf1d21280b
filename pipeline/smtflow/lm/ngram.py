"""An n-gram language model, read from an ARPA file or opened from its stored form."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.records import Format
from smtflow.core.storage import ArraySpool, Stored, are_within, blocks_of, is_stored, load_arrays, save_arrays
from smtflow.lm.arpa import read_arpa
from smtflow.lm.query import ARC, LENGTH_BITS, NO_WORD, STATE, NgramTables, score_each_word
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.reserved import MARKERS, UNKNOWN_WORD
from smtflow.text.vocabulary import Vocabulary

FORMAT = Format("n-gram model", 1)

Role = Literal["words", "word classes", "operations"]
_OPERATIONS = ("_TRANS_", "_CONT_CEPT_", "_INS_", "_DEL_", "_JMP_")
"""How the words of an operation sequence model start."""
_SAMPLED_WORDS = 100


@dataclass(frozen=True)
class LanguageModel:
    """What n-gram and neural models have in common. Scores are natural logs."""

    vocabulary: Vocabulary

    def ids_of(self, words: Vocabulary | Iterable[str]) -> np.ndarray:
        """The model's id for each word, which is UNKNOWN_WORD for an OOV word."""
        ids = words.ids_in(self.vocabulary) if isinstance(words, Vocabulary) else self.vocabulary.find(words)
        return np.maximum(ids, UNKNOWN_WORD)

    def encode(self, text: Corpus | Iterable[str]) -> Sentences:
        """Tokenized sentences in the model's ids."""
        corpus = text if isinstance(text, Corpus) else Corpus.from_lines(text)
        return Sentences(self.ids_of(corpus.vocabulary)[corpus.sentences.ids], corpus.sentences.offsets)

    def word_scores(self, sentences: Sentences) -> np.ndarray:
        """The score of each word, and of `</s>` after each sentence."""
        raise NotImplementedError

    def score_sentences(self, text: Corpus | Iterable[str]) -> np.ndarray:
        """The score of each tokenized sentence, between `<s>` and `</s>`."""
        sentences = self.encode(text)
        starts = sentences.offsets[:-1] + np.arange(len(sentences.offsets) - 1)
        return np.add.reduceat(self.word_scores(sentences), starts, dtype=np.float64)


class ClassMembers(NamedTuple):
    """The words of a class-based model, whose own vocabulary holds the classes."""

    words: Vocabulary
    ids: np.ndarray
    """int32: the model's id for the class of each word."""


@dataclass(frozen=True)
class NgramModel(LanguageModel):
    tables: NgramTables
    members: ClassMembers | None = None

    def ids_of(self, words: Vocabulary | Iterable[str]) -> np.ndarray:
        if self.members is None:
            return super().ids_of(words)
        words = words if isinstance(words, Vocabulary) else list(words)
        found = words.ids_in(self.members.words) if isinstance(words, Vocabulary) else self.members.words.find(words)
        as_markers = super().ids_of(words)
        as_markers[as_markers >= len(MARKERS)] = UNKNOWN_WORD
        return np.where(found >= 0, self.members.ids[found], as_markers)

    @property
    def order(self) -> int:
        return self.tables.order

    @property
    def role(self) -> Role:
        """Its vocabulary shows what it is a model of, whichever program estimated it."""
        if self.members is not None:
            return "word classes"
        sample = [self.vocabulary.word(word) for word in range(len(MARKERS), min(len(self.vocabulary), _SAMPLED_WORDS))]
        return "operations" if 2 * sum(word.startswith(_OPERATIONS) for word in sample) > len(sample) else "words"

    def word_scores(self, sentences: Sentences) -> np.ndarray:
        return score_each_word(self.tables, sentences)

    def save(self, path: StrPath) -> None:
        states, arcs, heads, begin_state, order = self.tables
        store_tables(
            path, self.vocabulary, as_columns(states), as_columns(arcs), heads, begin_state, order, self.members
        )


def load_lm(path: StrPath, threads: int | None = None, encoding: str | None = None) -> NgramModel:
    """Open a stored model, or read an ARPA file."""
    if not is_stored(path):
        tables, vocabulary = read_arpa(path, threads, encoding)
        return NgramModel(vocabulary, tables)
    stored = load_arrays(path, FORMAT)
    vocabulary = Vocabulary.from_stored(stored, "words")
    states, arcs = stored.arrays["states"].ravel().view(STATE), stored.arrays["arcs"].ravel().view(ARC)
    tables = NgramTables(states, arcs, stored.arrays["heads"], stored.metadata["begin_state"], stored.metadata["order"])
    _check(stored, tables, len(vocabulary))
    if "member_ids" not in stored.arrays:
        return NgramModel(vocabulary, tables)
    members = ClassMembers(Vocabulary.from_stored(stored, "members"), stored.arrays["member_ids"])
    is_whole = len(members.ids) == len(members.words) > 0 and are_within(members.ids, 0, len(vocabulary))
    stored.require(is_whole, "a word has no class")
    return NgramModel(vocabulary, tables, members)


def load_in_role(path: StrPath, role: Role, threads: int | None = None) -> NgramModel:
    if (model := load_lm(path, threads)).role != role:
        raise InputError(f"is a model of {model.role}, and one of {role} is needed here; name the right file", path)
    return model


def load_class_lm(path: StrPath) -> NgramModel:
    return load_in_role(path, "word classes")


def load_target_lms(*paths: StrPath, threads: int | None = None) -> list[NgramModel]:
    """A system's n-gram models. A model of classes can't choose among words, so it needs one of words beside it."""
    models = [load_lm(path, threads) for path in paths]
    roles = [model.role for model in models]
    if "operations" in roles:
        problem = "is an operation sequence model, not a language model"
        raise InputError(f"{problem}; name a model of the target text", paths[roles.index("operations")])
    if "words" not in roles:
        raise InputError("is a model of word classes, and the system has none of words; name that first", paths[0])
    if roles[0] != "words":
        log.warning("%s is a model of word classes, but stands first, where the model of words belongs", paths[0])
    return models


def as_columns(records: np.ndarray) -> np.ndarray:
    """States or arcs as they are stored: rows of 32-bit columns."""
    return records.view(np.int32).reshape(len(records), records.itemsize // 4)


def store_tables(
    path: StrPath,
    vocabulary: Vocabulary,
    states: np.ndarray | ArraySpool,
    arcs: np.ndarray | ArraySpool,
    heads: np.ndarray | ArraySpool,
    begin_state: int,
    order: int,
    members: ClassMembers | None = None,
) -> None:
    """Write a stored model. States and arcs are given `as_columns`, in memory or spooled to disk."""
    arrays = {"states": states, "arcs": arcs, "heads": heads, **vocabulary.to_arrays("words")}
    if members is not None:
        arrays |= {"member_ids": members.ids, **members.words.to_arrays("members")}
    save_arrays(path, FORMAT, arrays, {"begin_state": begin_state, "order": order})


def _check(stored: Stored, tables: NgramTables, words: int) -> None:
    """Refuse a file in which a look-up could leave its arrays, or never end."""
    states, arcs, heads, begin_state, order = tables
    count, start = len(states) - 1, 0
    stored.require(len(heads) == count and 0 <= begin_state < count and order > 0, "its sizes disagree")
    stored.require(states["first_arc"][[0, 1, -1]].tolist() == [0, words, len(arcs)], "its arcs are out of place")
    for block in blocks_of(states, overlap=1):
        firsts, ends = block["first_arc"][:-1], block["first_arc"][1:]
        stored.require(np.all(firsts <= ends - (block["word_filter"][:-1] != 0)), "a state lacks its arcs")
        suffix = block["suffix"][1:].view(np.uint32)
        stored.require(
            np.all(suffix <= np.arange(start, start + len(suffix), dtype=np.uint32)), "it backs off in a loop"
        )
        start += len(suffix)
    for block in blocks_of(arcs):
        stored.require(are_within(block["next_state"], 0, count), "an arc leads to no state")
        stored.require(are_within(block["word"], NO_WORD, words), "an arc has no word")
    for block in blocks_of(heads):
        stored.require(are_within(block, 0, words << LENGTH_BITS), "a state has no word")
