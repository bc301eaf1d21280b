"""Choosing the ℓ0 prior's α and β for each direction, by that direction's F1 on some of the gold links."""

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from smtflow.align.aligner import train_aligner
from smtflow.align.links import Links
from smtflow.align.method import word_classes_for
from smtflow.align.settings import AlignSettings, L0GridSettings
from smtflow.core.errors import InputError
from smtflow.core.files import STANDARD_STREAM, StrPath
from smtflow.core.progress import log
from smtflow.core.records import Format, read_record, write_record
from smtflow.core.resources import DEFAULT_MEMORY_MB
from smtflow.text.corpus import Bitext

_FORMAT = Format("l0 grid", 1)
_PRIORS = {"l0", "reverse_l0"}


class PriorSearch(NamedTuple):
    settings: AlignSettings
    """Those that were given, with the chosen `l0` and `reverse_l0`."""
    grid: list[dict[str, Any]]
    """The `direction`, `alpha`, `beta` and `f1` of every point."""


def search_prior(
    bitext: Bitext,
    sentences: np.ndarray,
    f1_of: Callable[[Links], float],
    settings: AlignSettings,
    grid: L0GridSettings,
    threads: int | None = None,
    memory_mb: int = DEFAULT_MEMORY_MB,
    neighbours: tuple[StrPath | None, StrPath | None] = (None, None),
) -> PriorSearch:
    """Train on all of `bitext` at each point, and give `f1_of` the links of the pairs numbered in `sentences`.

    A score to report must come from the gold links of other sentences. Of equal points the first is chosen.
    """
    if not settings.has_prior:
        raise InputError("the grid search needs a schedule with the ℓ0 prior; use the preset ibm4-l0 or hmm-l0")
    classes = word_classes_for(bitext.select(bitext.trainable(settings.max_length)), settings, threads)
    judged, points = bitext.select(sentences), []
    for alpha, beta in product(grid.alphas, grid.betas):
        prior = settings.l0.model_copy(update={"alpha": alpha, "beta": beta})
        tried = settings.model_copy(update={"l0": prior, "reverse_l0": None})
        aligner, _ = train_aligner(bitext, tried, threads, memory_mb, classes, neighbours)
        alignment = aligner.align_bitext(judged, threads)
        for direction in settings.directions:
            f1 = f1_of(alignment.forward if direction == "forward" else alignment.reverse)
            log.info("α = %g, β = %g, %s: F1 %.2f", alpha, beta, direction, f1)
            points.append(({"direction": direction, "alpha": alpha, "beta": beta, "f1": f1}, prior))
    chosen = {
        "l0" if direction == "forward" else "reverse_l0": max(
            (entry for entry in points if entry[0]["direction"] == direction), key=lambda entry: entry[0]["f1"]
        )[1]
        for direction in settings.directions
    }
    return PriorSearch(settings.model_copy(update=chosen), [point for point, _ in points])


def write_search(path: StrPath | None, search: PriorSearch) -> None:
    """JSON with the `grid`, and the settings `l0` and `reverse_l0` under `chosen`."""
    chosen = search.settings.model_dump(mode="json", include=_PRIORS)
    write_record(path or STANDARD_STREAM, _FORMAT, {"grid": search.grid, "chosen": chosen})


def read_priors(path: StrPath) -> dict[str, Any]:
    """The settings that `write_search` recorded as chosen."""
    chosen = read_record(path, _FORMAT).get("chosen")
    if not isinstance(chosen, dict) or chosen.keys() != _PRIORS:
        raise InputError("holds no chosen priors; give the output of `smtflow l0-grid`", path)
    return chosen
