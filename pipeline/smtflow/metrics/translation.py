"""Scoring translations of one test set, and testing each system against its baseline.

There are two steps. The first reduces a translation to its sufficient statistics, and the second compares systems by
those alone.
"""

import functools
import hashlib
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from sacrebleu.metrics import BLEU, CHRF, TER

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log, progress
from smtflow.metrics.base import Comparison, Metric, References
from smtflow.metrics.meteor import Meteor
from smtflow.metrics.nist import Nist
from smtflow.metrics.sacre import SacreMetric, tokenizer_for_raw_text, unsegmented_language, word_splitter
from smtflow.metrics.settings import MetricName, ScoreSettings, TargetText
from smtflow.metrics.significance import compare
from smtflow.metrics.statistics import TranslationStatistics, read_statistics
from smtflow.metrics.wordnet import WordNet
from smtflow.text.formats.pairs import require_equal_lengths
from smtflow.text.formats.plain import DEFAULT_READING, Reading, read_lines

Scores = dict[str, dict[str, Comparison]]
"""By system, then by metric."""

_FEWEST_SENTENCES_TO_RESAMPLE = 20


class _StoredMeasure(NamedTuple):
    signature: str
    score: Callable[[Sequence[float]], float]


def score_lines(
    systems: Mapping[str, Sequence[Sequence[str]]],
    references: References,
    settings: ScoreSettings,
    text: TargetText,
    baselines: Mapping[str, str] | None = None,
) -> Scores:
    """Score each run of each system, as plain detokenized lines, against its baseline or else the first system."""
    statistics = iter(line_statistics([run for runs in systems.values() for run in runs], references, settings, text))
    by_system = {name: [next(statistics) for _ in runs] for name, runs in systems.items()}
    scores, warnings = compare_systems(by_system, settings.resamples, settings.seed, baselines)
    for warning in warnings:
        log.warning("%s", warning)
    return scores


def file_statistics(
    translations: Sequence[StrPath],
    references: Sequence[StrPath],
    settings: ScoreSettings,
    text: TargetText,
    reading: Reading = DEFAULT_READING,
) -> list[TranslationStatistics]:
    """`line_statistics` for files."""
    paths = dict.fromkeys([*references, *translations])  # a pipe can be read only once
    lines = {path: list(read_lines(path, reading._replace(normalize=False))) for path in paths}
    first = references[0]
    if not lines[first]:
        raise InputError("is empty; give one reference translation on each line", first)
    for path in paths:
        require_equal_lengths(path, len(lines[path]), first, len(lines[first]))
    return line_statistics(
        [lines[path] for path in translations], [lines[path] for path in references], settings, text, reading.normalize
    )


def line_statistics(
    translations: Sequence[Sequence[str]],
    references: References,
    settings: ScoreSettings,
    text: TargetText,
    normalize: bool = False,
) -> list[TranslationStatistics]:
    """The statistics of each translation. With `normalize`, all text is first put into Unicode's form NFC."""
    changed = [normalize and not _is_composed([lines, *references]) for lines in translations]
    if any(changed):
        translations, references = _composed(translations), _composed(references)
    by_metric: list[dict[str, np.ndarray]] = [{} for _ in translations]
    signatures: dict[str, str] = {}
    with progress("scoring", len(settings.metrics) * len(translations)) as advance:
        for name in settings.metrics:
            metric = build_metric(name, references, settings, text)
            signatures[name] = metric.signature
            statistics_of = functools.cache(metric.statistics)  # systems and runs agree on many sentences
            for arrays, lines in zip(by_metric, translations, strict=True):
                arrays[name] = np.array([statistics_of(*numbered) for numbered in enumerate(lines)], np.float64)
                advance(1)
    digest = hashlib.sha256("\n".join(line for lines in references for line in lines).encode()).hexdigest()
    return [
        TranslationStatistics(arrays, signatures, digest, normalized, [])
        for arrays, normalized in zip(by_metric, changed, strict=True)
    ]


def _is_composed(texts: References) -> bool:
    return all(unicodedata.is_normalized("NFC", line) for lines in texts for line in lines)


def _composed(texts: References) -> References:
    return [[unicodedata.normalize("NFC", line) for line in lines] for lines in texts]


def compare_statistics(
    systems: Mapping[str, Sequence[StrPath]], resamples: int, seed: int, baselines: Mapping[str, str] | None = None
) -> tuple[Scores, list[str]]:
    """`compare_systems` for the files that `smtflow score --statistics` writes, one for each of a system's runs."""
    statistics = {name: [read_statistics(path) for path in paths] for name, paths in systems.items()}
    return compare_systems(statistics, resamples, seed, baselines)


def compare_systems(
    systems: Mapping[str, Sequence[TranslationStatistics]],
    resamples: int,
    seed: int,
    baselines: Mapping[str, str] | None = None,
) -> tuple[Scores, list[str]]:
    """Each system's scores beside its baseline's (by default the first system), and the warnings that bear on them."""
    all_runs = [run for runs in systems.values() for run in runs]
    first = all_runs[0]
    for name, runs in systems.items():
        if any((run.references_digest, run.signatures) != (first.references_digest, first.signatures) for run in runs):
            raise InputError(f"'{name}' was scored with other references or settings; score all systems alike")
    warnings = list(dict.fromkeys(warning for run in all_runs for warning in run.warnings))
    if len(systems) > 1 and first.sentence_count < _FEWEST_SENTENCES_TO_RESAMPLE:
        warnings.append(f"with only {first.sentence_count} test sentences, intervals and p-values mean little")
    normalization = "|norm:nfc" if any(run.normalized for run in all_runs) else ""
    scores: Scores = {name: {} for name in systems}
    for metric, signature in first.signatures.items():
        measure = _StoredMeasure(signature + normalization, _score_function(metric))
        arrays = {name: [run.by_metric[metric] for run in runs] for name, runs in systems.items()}
        for name, comparison in compare(measure, arrays, resamples, seed, baselines).items():
            scores[name][metric] = comparison
    return scores, warnings


def _score_function(metric: str) -> Callable[[Sequence[float]], float]:
    if metric in ("nist", "meteor"):
        return Nist.score if metric == "nist" else Meteor.score
    peer = {"bleu": BLEU(), "chrf": CHRF(), "chrf++": CHRF(word_order=2), "ter": TER()}[metric]
    return lambda totals: peer._compute_score_from_stats(totals).score


def build_metric(name: MetricName, references: References, settings: ScoreSettings, text: TargetText) -> Metric:
    language = re.split("[-_]", (text.language or unsegmented_language(references) or "en").lower())[0]
    tokenizer = settings.tokenizer or ("13a" if text.segmented else tokenizer_for_raw_text(language))
    lowercase = text.lowercase or name == "meteor"
    split, tokenizer_signature = word_splitter(tokenizer, lowercase)
    text_signature = f"nrefs:{len(references)}|case:{'lc' if lowercase else 'mixed'}|tok:{tokenizer_signature}"
    match name:
        case "bleu":
            return SacreMetric(BLEU(lowercase=lowercase, tokenize=tokenizer, references=references))
        case "chrf" | "chrf++":
            return SacreMetric(CHRF(word_order=2 * (name == "chrf++"), lowercase=lowercase, references=references))
        case "ter":
            unsegmented = tokenizer not in ("13a", "intl", "none")
            return SacreMetric(TER(normalized=unsegmented, asian_support=unsegmented, references=references))
        case "nist":
            return Nist(references, split, text_signature)
        case "meteor":
            wordnet = None if settings.wordnet is None else WordNet(settings.wordnet)
            return Meteor(references, split, text_signature, language, wordnet)
