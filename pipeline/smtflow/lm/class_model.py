"""A class-based n-gram model, for use beside a model of words.

Sequences of a few hundred classes recur where sequences of words don't, so this model can judge word order over a
longer history. It scores a word as its class, and leaves the choice within the class to the other models.
"""

import numpy as np

from smtflow.classes.exchange import word_classes
from smtflow.core.files import StrPath
from smtflow.core.resources import DEFAULT_MEMORY_MB, chunk_ranges, working_memory_mb
from smtflow.lm.estimation import estimate_from_ids
from smtflow.lm.ngram import ClassMembers
from smtflow.lm.settings import ClassLmSettings
from smtflow.text.corpus import Corpus
from smtflow.text.reserved import END_WORD, MARKERS
from smtflow.text.vocabulary import Vocabulary

_SENTENCES_PER_BLOCK = 1 << 14


def estimate_class_lm(
    text: Corpus,
    path: StrPath,
    settings: ClassLmSettings,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
) -> None:
    """Find the classes of the text's words, and store their model together with them."""
    memory_mb = working_memory_mb(memory_mb, text.nbytes)
    used, classes = np.unique(word_classes(text, settings.classes), return_inverse=True)
    names = Vocabulary([*MARKERS, *(f"class{number}" for number in range(len(used)))])
    members = ClassMembers(text.vocabulary, (classes + len(MARKERS)).astype(np.int32))
    ids, offsets = text.sentences
    blocks = (
        np.insert(
            members.ids[ids[offsets[first] : offsets[end]]], offsets[first + 1 : end + 1] - offsets[first], END_WORD
        )
        for first, end in chunk_ranges(len(text), _SENTENCES_PER_BLOCK)
    )
    # Word classes are never rare, so it is to be expected that their low orders need the fallback discounts.
    estimate_from_ids(blocks, names, path, settings, threads, memory_mb, members, warn=False)
