"""Several files of one language as one corpus."""

from collections.abc import Sequence

import numpy as np

from smtflow.core.files import StrPath
from smtflow.core.ragged import offsets_of
from smtflow.text.corpus import Corpus, Sentences, read_corpus
from smtflow.text.reading import DEFAULT_READING, Reading
from smtflow.text.vocabulary import Vocabulary


def read_corpora(paths: Sequence[StrPath], reading: Reading = DEFAULT_READING) -> Corpus:
    vocabulary, ids, lengths = Vocabulary(), [], []
    for path in paths:
        part = read_corpus(path, reading)
        ids.append(vocabulary.add(part.vocabulary.words)[part.sentences.ids])
        lengths.append(part.lengths)
    return Corpus(Sentences(np.concatenate(ids), offsets_of(np.concatenate(lengths))), vocabulary)
