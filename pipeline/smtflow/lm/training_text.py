"""The text that a language model learns from, as word ids with END_WORD after each sentence."""

from collections.abc import Iterator, Sequence

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import progress
from smtflow.kernels.bytetext import as_bytes, split_tokens
from smtflow.text.formats.plain import Reading, read_blocks, with_plain_spaces
from smtflow.text.markers import END_WORD, MARKERS
from smtflow.text.vocabulary import Vocabulary


def read_training_text(paths: Sequence[StrPath], vocabulary: Vocabulary, reading: Reading) -> Iterator[np.ndarray]:
    """Blocks of whole sentences. Words are added to `vocabulary`, which starts with MARKERS."""
    with progress("reading words") as advance:
        for path in paths:
            for block in read_blocks(path, reading):
                data = as_bytes(with_plain_spaces(block.text))
                starts, ends, offsets = split_tokens(data)
                ids = vocabulary.add_spans(data, starts, ends)
                if len(ids) and ids.min() < len(MARKERS):
                    position = np.argmax(ids < len(MARKERS))
                    line = block.first_line + int(np.searchsorted(offsets, position, "right")) - 1
                    remedy = "remove it, or write < and > as &lt; and &gt;"
                    raise InputError(f"{MARKERS[ids[position]]} is the model's own marker; {remedy}", path, line)
                advance(len(ids))
                yield np.insert(ids, offsets[1:], END_WORD)
    if len(vocabulary) == len(MARKERS):
        raise InputError("holds no words; give the text that the language model should learn from", paths[0])
