"""The alignment stage: train an aligner on a bitext, and align that bitext with it."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from smtflow.align.io.gold import GoldLinks
from smtflow.align.links import Links
from smtflow.align.method import TrainingTask, linker_class, vocabularies_of
from smtflow.align.settings import AlignSettings
from smtflow.align.similarity.smoothed_table import similarity_table_factory
from smtflow.align.trained_aligner import TrainedAligner
from smtflow.core.budget import DEFAULT_MEMORY_MB, working_memory_mb
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.text.corpus import Bitext


class AlignedBitext(NamedTuple):
    """The links and scores of an `Alignment`, with one entry for each input line, and the aligner that gave them."""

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
    """`memory_mb` bounds the text and what is kept for each cell between iterations; the result doesn't depend on it.

    `classes` are ready-made word classes of the two sides. For word similarity, `neighbours` are their files of
    similar words or of word vectors; a side without one learns from its own text.
    """
    aligner, diagnostics = train_aligner(bitext, settings, threads, memory_mb, classes, neighbours)
    return AlignedBitext(*aligner.align_bitext(bitext, threads)[:4], aligner, diagnostics)


def train_aligner(
    bitext: Bitext,
    settings: AlignSettings,
    threads: int | None = None,
    memory_mb: int = DEFAULT_MEMORY_MB,
    classes: tuple[np.ndarray, np.ndarray] | None = None,
    neighbours: tuple[StrPath | None, StrPath | None] = (None, None),
    gold: GoldLinks | None = None,
    spill_folder: Path | None = None,
) -> tuple[TrainedAligner, dict[str, Any]]:
    """The aligner and the diagnostics of `align_bitext`. The default aligner can learn from `gold` links too."""
    if gold is not None and settings.method != "joint":
        raise InputError(f"only the default aligner learns from gold links, and {settings.preset} doesn't")
    trainable = bitext.trainable(settings.max_length)
    counts = {"pairs": len(trainable), "trained_pairs": int(trainable.sum())}
    _report(counts["pairs"], counts["trained_pairs"], settings)
    training = bitext if trainable.all() else bitext.select(trainable)
    memory_mb = int(working_memory_mb(memory_mb, bitext.nbytes + (0 if training is bitext else training.nbytes)))
    if gold is not None:
        gold = gold.select(np.flatnonzero(trainable[: gold.sure.sentence_count]))
    make_ttable = None
    if settings.similarity:
        make_ttable = similarity_table_factory(bitext, neighbours, settings.similarity, threads)
    linker = linker_class(settings).train(
        TrainingTask(training, settings, threads, memory_mb, classes, make_ttable, gold, spill_folder)
    )
    return TrainedAligner(settings, vocabularies_of(bitext), linker), counts | linker.diagnostics()


def _report(pairs: int, trained: int, settings: AlignSettings) -> None:
    reasons = f"an empty side, over {settings.max_length} words, or lengths more unequal than 9:1"
    left_out = f"; {pairs - trained:,} left out for {reasons}" if trained < pairs else ""
    report = log.info if trained else log.warning
    report("training the %s aligner on %s pairs%s", settings.preset, f"{trained:,}", left_out)
