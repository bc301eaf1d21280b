"""How far a phrase decoder must jump for a language pair, judged from the word order of its training text."""

import numpy as np

from smtflow.align.aligner import align_bitext
from smtflow.align.links import Links
from smtflow.align.settings import AlignSettings
from smtflow.core.ragged import row_numbers
from smtflow.text.corpus import Bitext

_SAMPLE_PAIRS = 5000
_SHARE_OF_JUMPS = 0.98
_LEAST, _MOST = 6, 20
"""Moses's default, and a limit beyond which search errors and time outgrow the gain."""


def distortion_limit_for(bitext: Bitext, threads: int | None) -> int:
    """It rests on an alignment of its own, so that systems which compare aligners all search alike."""
    usable = np.flatnonzero(bitext.trainable(AlignSettings().max_length))
    sample = bitext.select(usable[:: max(1, len(usable) // _SAMPLE_PAIRS)])
    return limit_that_allows(align_bitext(sample, AlignSettings(), threads).links)


def limit_that_allows(links: Links) -> int:
    """The limit that nearly all jumps keep to, when source words are visited in the order of their translations."""
    sentences = row_numbers(links.offsets)
    visited = links.source[np.lexsort((links.source, links.target, sentences))]
    jumps = np.abs(np.diff(visited) - 1)[np.diff(sentences) == 0]
    return int(np.clip(np.quantile(jumps, _SHARE_OF_JUMPS), _LEAST, _MOST)) if len(jumps) else _LEAST
