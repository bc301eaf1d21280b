"""Scoring systems' translations of one test set, and testing each against the baseline."""

import functools
import re
from collections.abc import Mapping, Sequence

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
from smtflow.metrics.wordnet import WordNet
from smtflow.text.formats.pairs import require_equal_lengths
from smtflow.text.formats.plain import DEFAULT_READING, Reading, read_lines

Scores = dict[str, dict[str, Comparison]]
"""By system, then by metric."""

_FEWEST_SENTENCES_TO_RESAMPLE = 20


def score_files(
    systems: Mapping[str, Sequence[StrPath]],
    references: Sequence[StrPath],
    settings: ScoreSettings,
    text: TargetText,
    reading: Reading = DEFAULT_READING,
) -> Scores:
    """`score_lines` for files: one for each of a system's tuning runs, and one for each reference translation."""
    paths = [*references, *(path for runs in systems.values() for path in runs)]
    lines = {path: list(read_lines(path, reading)) for path in dict.fromkeys(paths)}  # a pipe can be read only once
    first = references[0]
    if not lines[first]:
        raise InputError("is empty; give one reference translation on each line", first)
    for path in paths:
        require_equal_lengths(path, len(lines[path]), first, len(lines[first]))
    translations = {name: [lines[path] for path in runs] for name, runs in systems.items()}
    return score_lines(translations, [lines[path] for path in references], settings, text)


def score_lines(
    systems: Mapping[str, Sequence[Sequence[str]]],
    references: References,
    settings: ScoreSettings,
    text: TargetText,
    baselines: Mapping[str, str] | None = None,
) -> Scores:
    """Score each run of each system, as plain detokenized lines, against its baseline or else the first system."""
    if len(systems) > 1 and len(references[0]) < _FEWEST_SENTENCES_TO_RESAMPLE:
        log.warning("with only %d test sentences, intervals and p-values mean little", len(references[0]))
    scores: Scores = {name: {} for name in systems}
    with progress("scoring", len(settings.metrics) * sum(map(len, systems.values()))) as advance:
        for metric_name in settings.metrics:
            metric = build_metric(metric_name, references, settings, text)
            statistics_of = functools.cache(metric.statistics)  # systems and runs agree on many sentences
            statistics: dict[str, list[np.ndarray]] = {name: [] for name in systems}
            for arrays, runs in zip(statistics.values(), systems.values(), strict=True):
                for lines in runs:
                    arrays.append(np.array([statistics_of(*numbered) for numbered in enumerate(lines)], np.float64))
                    advance(1)
            for name, comparison in compare(metric, statistics, settings.resamples, settings.seed, baselines).items():
                scores[name][metric_name] = comparison
    return scores


def build_metric(name: MetricName, references: References, settings: ScoreSettings, text: TargetText) -> Metric:
    language = re.split("[-_]", (text.language or unsegmented_language(references) or "en").lower())[0]
    tokenizer = settings.tokenizer or ("13a" if text.segmented else tokenizer_for_raw_text(language))
    lowercase = text.lowercase or name == "meteor"
    split, tokenizer_signature = word_splitter(tokenizer, lowercase)
    text_signature = f"nrefs:{len(references)}|case:{'lc' if lowercase else 'mixed'}|tok:{tokenizer_signature}"
    match name:
        case "bleu":
            return SacreMetric(BLEU(lowercase=lowercase, tokenize=tokenizer, references=references))
        case "chrf":
            return SacreMetric(CHRF(lowercase=lowercase, references=references))
        case "ter":
            unsegmented = tokenizer not in ("13a", "intl", "none")
            return SacreMetric(TER(normalized=unsegmented, asian_support=unsegmented, references=references))
        case "nist":
            return Nist(references, split, text_signature)
        case "meteor":
            wordnet = None if settings.wordnet is None else WordNet(settings.wordnet)
            return Meteor(references, split, text_signature, language, wordnet)
