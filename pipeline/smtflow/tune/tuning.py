"""Fitting a decoder's weights to a dev set: decode, accumulate the n-best lists, optimize on them, and repeat."""

from collections.abc import Sequence

import numpy as np

from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.progress import log
from smtflow.decode.decoder import Decoder, SentenceError
from smtflow.decode.nbest import NBestLists
from smtflow.text.corpus import Corpus
from smtflow.tune.bleu import LENGTH, REFERENCE_LENGTH, bleu
from smtflow.tune.expected import fit_expected
from smtflow.tune.history import TuningHistory, TuningRound, best_weights
from smtflow.tune.mert import fit_mert
from smtflow.tune.mira import fit_mira
from smtflow.tune.objectives import Objective
from smtflow.tune.pool import HypothesisPool, best_statistics, merge_pools, resampled
from smtflow.tune.settings import TuneSettings

_RERANKER_SCALE, _RERANKER_FITS = 0.2, 3
"""A reranker's starting weights are on the scale of Moses's, which sum to about five times as much as tuned ones."""
_BLEU = Objective("bleu")
_MAX_LOSS_AT_CONVERGENCE = 0.3
"""A round that loses more BLEU than this has not converged: its lists misled the weights, and need more hypotheses."""


def tune(
    decoder: Decoder,
    sources: Sequence[str],
    references: Sequence[Sequence[str]],
    settings: TuneSettings,
    threads: int | None = None,
    length_factor: float = 1.0,
) -> TuningHistory:
    """One tuning run. Each of `references` has a line for each source sentence, tokenized as the decoder's output.

    For BLEU, the output is tuned to be `length_factor` times as long as they are.
    """
    weights = decoder.weights
    if not weights.any():
        raise InputError("all starting weights are zero, so no translation ranks above another; give some a value")
    usable = _usable_lines(sources, references)
    try:
        prepared = decoder.prepare([sources[line] for line in usable], threads)
    except SentenceError as error:
        raise SentenceError(error.message, usable[error.sentence]) from None
    reference_text = Corpus.from_lines(reference[line] for line in usable for reference in references)
    objective = Objective(settings.metric, length_factor)
    random = np.random.default_rng(settings.seed)
    rounds: list[TuningRound] = []
    scores: list[float] = []
    pools: list[HypothesisPool] = []
    for number in range(settings.rounds + 1):
        is_last = number == settings.rounds
        lists = decoder.search(prepared, weights, 1 if is_last else settings.nbest, distinct=True, threads=threads)
        _require_hypotheses(lists, usable)
        decoded = pool_of(lists, reference_text, objective)
        as_measured = decoded.statistics[decoded.offsets[:-1]].sum(axis=0, dtype=np.float64)
        objective.correct_lengths(decoded.statistics, decoded.offsets)
        pools = [pool := merge_pools([*pools, decoded])]
        scores.append(100 * objective.score(decoded.statistics[decoded.offsets[:-1]].sum(axis=0, dtype=np.float64)))
        rounds.append(_record(number, as_measured, scores[-1], len(pool.statistics), weights))
        if is_last:
            break
        # Weights that decoded worse have added their mistakes to the pool, but are no place to go on from.
        start = np.array(rounds[int(np.argmax(scores))]["weights"])
        fitted = _fit(pool, start, objective, settings, random, threads)
        # Stop when decoding has gained little and the lists predict little more. Either alone is too noisy.
        decoded_gain = scores[-1] - max(scores[:-1], default=-np.inf)
        before, after = (100 * objective.score(best_statistics(pool, each)) for each in (start, fitted))
        if decoded_gain > -_MAX_LOSS_AT_CONVERGENCE and max(decoded_gain, after - before) < settings.min_gain:
            break
        weights = fitted
    best = rounds[int(np.argmax(scores))]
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


def tune_reranker(
    decoder: Decoder,
    columns: slice,
    sources: Sequence[str],
    references: Sequence[Sequence[str]],
    history: TuningHistory,
    objective: Objective,
    nbest: int,
    threads: int | None,
) -> TuningHistory:
    """Add a round to the `history` of a tuned first pass, which fits only the `columns` of a slow reranking feature.

    The first pass keeps its weights and so its lists, which therefore have to be scored only once.
    """
    usable = _usable_lines(sources, references)
    weights = np.insert(best_weights(history), columns.start, np.zeros(columns.stop - columns.start))
    lists = decoder.search(decoder.prepare([sources[line] for line in usable], threads), weights, nbest, True, threads)
    whole = pool_of(lists, Corpus.from_lines(reference[line] for line in usable for reference in references), objective)
    measured = whole._replace(
        features=np.vstack([weights @ whole.features, whole.features[columns]]).astype(np.float32)
    )
    pool = measured._replace(statistics=measured.statistics.copy())
    objective.correct_lengths(pool.statistics, pool.offsets)
    fitted, random = np.append(1, decoder.weights[columns] * _RERANKER_SCALE), np.random.default_rng(history["seed"])
    for _ in range(_RERANKER_FITS):
        fitted = fit_expected(pool, fitted, objective, random)
    rounds = [
        record | {"weights": np.insert(record["weights"], columns.start, weights[columns]).tolist()}
        for record in history["rounds"]
    ]
    weights[columns] = fitted[1:] / fitted[0]
    score = 100 * objective.score(best_statistics(pool, fitted))
    rounds.append(_record(len(rounds), best_statistics(measured, fitted), score, len(pool.statistics), weights))
    scores = [record.get("objective", record["bleu"]) for record in rounds]
    return history | {"features": decoder.feature_names, "rounds": rounds, "best_round": int(np.argmax(scores))}


def _record(number: int, totals: np.ndarray, objective: float, hypotheses: int, weights: np.ndarray) -> TuningRound:
    score, ratio = 100 * bleu(totals), float(totals[LENGTH] / max(totals[REFERENCE_LENGTH], 1))
    log.info("tuning round %d: BLEU %.2f, length ratio %.3f, %s hypotheses", number, score, ratio, f"{hypotheses:,}")
    record: TuningRound = {
        "round": number,
        "bleu": score,
        "length_ratio": ratio,
        "hypotheses": hypotheses,
        "weights": weights.tolist(),
    }
    if objective != score:
        record["objective"] = objective
    return record


def pool_of(lists: NBestLists, references: Corpus, objective: Objective = _BLEU) -> HypothesisPool:
    """The lists' features and statistics. `references` has all of one sentence's, then all of the next's."""
    statistics = objective.statistics(lists.translations, lists.offsets, references)
    return HypothesisPool(lists.offsets, np.ascontiguousarray(lists.features.T, np.float32), statistics)


def _fit(
    pool: HypothesisPool,
    start: np.ndarray,
    objective: Objective,
    settings: TuneSettings,
    random: np.random.Generator,
    threads: int | None,
) -> np.ndarray:
    """New weights whose magnitudes sum to 1, as Moses's do.

    Scale changes no ranking, but MIRA's weights grow, and large ones narrow the decoder's beam threshold.
    """
    fits = []
    for _ in range(settings.average):
        sample = resampled(pool, random) if settings.average > 1 else pool
        if settings.method == "expected":
            fits.append(_scaled(fit_expected(sample, start, objective, random), settings))
        elif settings.method == "mira":
            fits.append(_scaled(fit_mira(sample, start, random, settings.mira_step), settings))
        else:
            fits.append(_scaled(fit_mert(sample, start, random, settings.restarts, threads), settings))
    return _scaled(np.mean(fits, axis=0), settings)


def _scaled(weights: np.ndarray, settings: TuneSettings) -> np.ndarray:
    scale = np.abs(weights).sum()
    if not 0 < scale < np.inf:
        raise SmtflowError(f"{settings.method} left all weights zero or infinite; try another tuning method")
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
