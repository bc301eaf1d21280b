"""The alignment stage: train an aligner on a bitext, and align that bitext with it."""

from typing import Any, NamedTuple

import numpy as np

from smtflow.align.association import AssociationLinker
from smtflow.align.joint.training import train_joint
from smtflow.align.links import Links
from smtflow.align.method import vocabularies_of
from smtflow.align.separate import SeparateLinker
from smtflow.align.settings import COUNTING_METHODS, AlignSettings
from smtflow.align.similarity.lexicon import similarity_lexicon
from smtflow.align.trained_aligner import TrainedAligner
from smtflow.align.ttable.cooccurrence import PairTable
from smtflow.classes.exchange import bitext_classes
from smtflow.core.budget import DEFAULT_MEMORY_MB
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.text.corpus import Bitext


class AlignedBitext(NamedTuple):
    """The fields of an `Alignment`, with one entry for each input line, and what training left."""

    links: Links
    forward: Links
    reverse: Links
    scores: np.ndarray
    aligner: TrainedAligner
    diagnostics: dict[str, Any]
    """JSON-able: the numbers of `pairs` and `trained_pairs`, and for each direction that has an HMM, its `jumps` by
    `jump_widths` and its `first_position` from 0."""


def align_bitext(
    bitext: Bitext,
    settings: AlignSettings,
    threads: int | None = None,
    memory_mb: int = DEFAULT_MEMORY_MB,
    classes: tuple[np.ndarray, np.ndarray] | None = None,
    neighbours: tuple[StrPath | None, StrPath | None] = (None, None),
) -> AlignedBitext:
    """`memory_mb` bounds what is kept for each cell between iterations; the result doesn't depend on it.

    `classes` are ready-made word classes of the two sides. For word similarity, `neighbours` are their files of
    similar words or of word vectors; a side without one learns from its own text.
    """
    aligner, diagnostics = train_aligner(bitext, settings, threads, memory_mb, classes, neighbours)
    return AlignedBitext(*aligner.align_bitext(bitext, threads), aligner, diagnostics)


def train_aligner(
    bitext: Bitext,
    settings: AlignSettings,
    threads: int | None = None,
    memory_mb: int = DEFAULT_MEMORY_MB,
    classes: tuple[np.ndarray, np.ndarray] | None = None,
    neighbours: tuple[StrPath | None, StrPath | None] = (None, None),
) -> tuple[TrainedAligner, dict[str, Any]]:
    """The aligner and the diagnostics of `align_bitext`, without the links."""
    trainable = bitext.trainable(settings.max_length)
    counts = {"pairs": len(trainable), "trained_pairs": int(trainable.sum())}
    _report(counts["pairs"], counts["trained_pairs"], settings)
    training = bitext if trainable.all() else bitext.select(trainable)
    lexicon = similarity_lexicon(bitext, neighbours, settings.similarity, threads) if settings.similarity else None
    if settings.method == "joint":  # a cell's slot takes twice the room of its remembered link
        joint, jumps = train_joint(PairTable(training, memory_mb * 2 // 3), settings, memory_mb // 3, lexicon, threads)
        return TrainedAligner(settings, vocabularies_of(bitext), joint), counts | jumps
    table = PairTable(training, memory_mb)
    if settings.method in COUNTING_METHODS:
        return TrainedAligner(settings, vocabularies_of(bitext), AssociationLinker.train(table, settings)), counts
    classes = classes or word_classes_for(table.bitext, settings, threads)
    linker = SeparateLinker.train(table, settings, classes, lexicon, threads)
    return TrainedAligner(settings, vocabularies_of(bitext), linker), counts | linker.diagnostics()


def _report(pairs: int, trained: int, settings: AlignSettings) -> None:
    reasons = f"an empty side, over {settings.max_length} words, or lengths more unequal than 9:1"
    left_out = f"; {pairs - trained:,} left out for {reasons}" if trained < pairs else ""
    report = log.info if trained else log.warning
    report("training the %s aligner on %s pairs%s", settings.preset, f"{trained:,}", left_out)


def word_classes_for(bitext: Bitext, settings: AlignSettings, threads: int | None) -> tuple[np.ndarray, np.ndarray]:
    if settings.word_classes > 1:
        return bitext_classes(bitext, settings.word_classes, threads)
    return np.zeros(len(bitext.source.vocabulary), np.int32), np.zeros(len(bitext.target.vocabulary), np.int32)
