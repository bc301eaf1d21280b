"""Fitting a decoder's weights to a dev set: decode, accumulate the n-best lists, optimize on them, and repeat."""

from collections.abc import Sequence

import numpy as np

from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.progress import log
from smtflow.decode.decoder import Decoder, SentenceError
from smtflow.decode.nbest import NBestLists
from smtflow.text.corpus import Corpus, Sentences
from smtflow.tune.bleu import bleu, sentence_statistics
from smtflow.tune.history import TuningHistory, TuningRound
from smtflow.tune.mert import fit_mert
from smtflow.tune.mira import fit_mira
from smtflow.tune.pool import HypothesisPool, merge_pools, pool_bleu
from smtflow.tune.settings import TuneSettings

_MAX_LOSS_AT_CONVERGENCE = 0.3
"""A round that loses more BLEU than this has not converged: its lists misled the weights, and need more hypotheses."""


def tune(
    decoder: Decoder,
    sources: Sequence[str],
    references: Sequence[Sequence[str]],
    settings: TuneSettings,
    threads: int | None = None,
) -> TuningHistory:
    """One tuning run. Each of `references` has a line for each source sentence, tokenized as the decoder's output."""
    weights = decoder.weights
    if not weights.any():
        raise InputError("all starting weights are zero, so no translation ranks above another; give some a value")
    usable = _usable_lines(sources, references)
    try:
        prepared = decoder.prepare([sources[line] for line in usable], threads)
    except SentenceError as error:
        raise SentenceError(error.message, usable[error.sentence]) from None
    reference_text = Corpus.from_lines(reference[line] for line in usable for reference in references)
    random = np.random.default_rng(settings.seed)
    rounds: list[TuningRound] = []
    pools: list[HypothesisPool] = []
    for number in range(settings.rounds + 1):
        is_last = number == settings.rounds
        lists = decoder.search(prepared, weights, 1 if is_last else settings.nbest, distinct=True, threads=threads)
        _require_hypotheses(lists, usable)
        decoded = pool_of(lists, reference_text)
        pools = [pool := merge_pools([*pools, decoded])]
        score = 100 * bleu(decoded.statistics[decoded.offsets[:-1]].sum(axis=0, dtype=np.float64))
        rounds.append({"round": number, "bleu": score, "hypotheses": len(pool.statistics), "weights": weights.tolist()})
        log.info("tuning round %d: BLEU %.2f, %s hypotheses", number, score, f"{len(pool.statistics):,}")
        if is_last:
            break
        fitted = _fit(pool, weights, settings, random, threads)
        # Stop when decoding has gained little and the lists predict little more. Either alone is too noisy.
        decoded_gain = score - max((record["bleu"] for record in rounds[:-1]), default=-np.inf)
        predicted_gain = 100 * (pool_bleu(pool, fitted) - pool_bleu(pool, weights))
        if decoded_gain > -_MAX_LOSS_AT_CONVERGENCE and max(decoded_gain, predicted_gain) < settings.min_gain:
            break
        weights = fitted
    best = max(rounds, key=lambda record: record["bleu"])
    if best["bleu"] == 0:
        log.warning("the dev set's BLEU is 0; check that its references are in the output's language and case")
    features = decoder.feature_names
    return {
        "method": settings.method,
        "seed": settings.seed,
        "features": features,
        "rounds": rounds,
        "best_round": best["round"],
    }


def pool_of(lists: NBestLists, references: Corpus) -> HypothesisPool:
    """The lists' features and BLEU statistics. `references` has all of one sentence's, then all of the next's."""
    ids, offsets = references.sentences
    in_output_ids = Sentences(references.vocabulary.ids_in(lists.translations.vocabulary)[ids], offsets)
    statistics = sentence_statistics(lists.translations.sentences, lists.offsets, in_output_ids)
    return HypothesisPool(lists.offsets, np.ascontiguousarray(lists.features.T, np.float32), statistics)


def _fit(
    pool: HypothesisPool, start: np.ndarray, settings: TuneSettings, random: np.random.Generator, threads: int | None
) -> np.ndarray:
    """New weights whose magnitudes sum to 1, as Moses's do.

    Scale changes no ranking, but MIRA's weights grow, and large ones narrow the decoder's beam threshold.
    """
    if settings.method == "mira":
        weights = fit_mira(pool, start, random, settings.mira_step)
    else:
        weights = fit_mert(pool, start, random, settings.restarts, threads)
    scale = np.abs(weights).sum()
    if not 0 < scale < np.inf:
        raise SmtflowError(f"{settings.method} left all weights zero or infinite; try the other tuning method")
    return weights / scale


def _usable_lines(sources: Sequence[str], references: Sequence[Sequence[str]]) -> list[int]:
    lines = enumerate(zip(sources, *references, strict=True))
    usable = [number for number, (source, *targets) in lines if source.strip() and any(map(str.strip, targets))]
    if not usable:
        raise InputError("the dev set has no line with both a source sentence and a reference; give some to tune on")
    if len(usable) < len(sources):
        log.info("left out %d of %d dev lines with an empty side", len(sources) - len(usable), len(sources))
    return usable


def _require_hypotheses(lists: NBestLists, lines: list[int]) -> None:
    sizes = np.zeros(len(lines), np.int64)
    sizes[: len(lists)] = np.diff(lists.offsets)
    if not sizes.all():
        line = lines[sizes.argmin()] + 1
        raise SmtflowError(f"the decoder's n-best list for dev line {line} is empty; check that it can translate it")
