"""Scoring translations of one test set, and testing each system against its baseline.

There are two steps. The first reduces a translation to its sufficient statistics, and the second compares systems by
those alone.
"""

import hashlib
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
from sacrebleu.metrics import BLEU, CHRF

from smtflow.core.errors import InputError, suggest
from smtflow.core.files import StrPath
from smtflow.core.progress import progress
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.metrics.base import Comparison, Metric, PlainMeasure, References, TranslationStatistics, read_statistics
from smtflow.metrics.meteor import Meteor, WordNet
from smtflow.metrics.nist import Nist
from smtflow.metrics.references import blank_reference_warnings, read_scoring_input
from smtflow.metrics.sacre import SacreMetric, choose_tokenizer, score_function, unsegmented_language, word_splitter
from smtflow.metrics.settings import MetricName, ScoreSettings, TargetText
from smtflow.metrics.significance import compare
from smtflow.metrics.ter import Ter
from smtflow.text.formats.plain import DEFAULT_READING, Reading
from smtflow.text.languages import is_language, language_code

Scores = dict[str, dict[str, Comparison]]
"""By system, then by metric."""

_FEWEST_SENTENCES_TO_RESAMPLE = 20
_SENTENCES_IN_CHUNK = 250
_NORMALIZED_SIGNATURE = "|norm:nfc"
_NORMALIZED_WARNING = (
    "Unicode normalization (NFC) changed the text before scoring, as norm:nfc in the signature says; "
    "for sacreBLEU's score of the files as they are, use smtflow score --no-normalize"
)


def build_metric(name: MetricName, references: References, settings: ScoreSettings, text: TargetText) -> Metric:
    language = language_code(text.language) if text.language else None
    tokenizer = settings.tokenizer or ("13a" if text.segmented else choose_tokenizer(language, references))
    lowercase = text.lowercase or name == "meteor"
    split, tokenizer_signature = word_splitter(tokenizer, lowercase)
    text_signature = f"nrefs:{len(references)}|case:{'lc' if lowercase else 'mixed'}|tok:{tokenizer_signature}"
    match name:
        case "bleu":
            return SacreMetric(BLEU(lowercase=lowercase, tokenize=tokenizer, references=references))
        case "chrf":
            return SacreMetric(CHRF(lowercase=lowercase, references=references))
        case "chrf++":
            return SacreMetric(CHRF(word_order=2, lowercase=lowercase, references=references))
        case "ter":
            return Ter(references, split_asian_scripts=tokenizer not in ("13a", "intl", "none"))
        case "nist":
            return Nist(references, split, text_signature)
        case "meteor":
            wordnet = None if settings.wordnet is None else WordNet(settings.wordnet)
            stemmed_as = language or unsegmented_language(references) or "en"
            return Meteor(references, split, text_signature, stemmed_as, wordnet)


def _score_function(metric: str, by_sentence: bool = False) -> Callable[[Sequence[float]], float]:
    """The function from a metric's summed statistics to its score, which needs no references."""
    functions = {
        "bleu": score_function(BLEU(effective_order=by_sentence)),
        "chrf": score_function(CHRF()),
        "chrf++": score_function(CHRF(word_order=2)),
        "ter": Ter.score,
        "nist": Nist.score,
        "meteor": Meteor.score,
    }
    if metric not in functions:
        raise InputError(f"there are statistics of an unknown metric, '{metric}'; {suggest(metric, functions)}")
    return functions[metric]


def file_statistics(
    translations: Sequence[StrPath],
    references: Sequence[StrPath],
    settings: ScoreSettings,
    text: TargetText,
    reading: Reading = DEFAULT_READING,
    references_per_file: int = 1,
    threads: int | None = None,
) -> list[TranslationStatistics]:
    """`line_statistics` for files. Several references in one file are separated by tabs."""
    found = read_scoring_input(translations, references, reading, references_per_file)
    statistics = line_statistics(found.translations, found.references, settings, text, reading.normalize, threads)
    return [each._replace(warnings=found.warnings + each.warnings) for each in statistics]


def line_statistics(
    translations: Sequence[Sequence[str]],
    references: References,
    settings: ScoreSettings,
    text: TargetText,
    normalize: bool = False,
    threads: int | None = None,
) -> list[TranslationStatistics]:
    """The statistics of each translation. With `normalize`, all text is first put into Unicode's form NFC."""
    changed = [normalize and not _is_nfc([lines, *references]) for lines in translations]
    if any(changed):
        translations, references = _as_nfc(translations), _as_nfc(references)
    # Systems and tuning runs agree on many sentences, and each distinct hypothesis is scored once.
    rows: dict[tuple[int, str], int] = {}
    rows_of = [[rows.setdefault(hypothesis, len(rows)) for hypothesis in enumerate(lines)] for lines in translations]
    distinct = list(rows)
    chunks = [distinct[start:end] for start, end in chunk_ranges(len(distinct), _SENTENCES_IN_CHUNK)]
    arrays: dict[str, np.ndarray] = {}
    signatures: dict[str, str] = {}
    with progress("scoring", len(settings.metrics)) as advance:
        for name in settings.metrics:
            metric = build_metric(name, references, settings, text)
            parts = ordered_map(metric.statistics, chunks, threads if metric.releases_gil else 1)
            arrays[name], signatures[name] = np.concatenate(list(parts), dtype=np.float64), metric.signature
            advance(1)
    digest = hashlib.sha256(repr([list(lines) for lines in references]).encode()).hexdigest()
    warnings = blank_reference_warnings(references)
    if text.language and not is_language(text.language):
        warnings.append(f"the language '{text.language}' is unknown, so the references' script chose the tokenizer")
    return [
        TranslationStatistics(
            {name: array[own_rows] for name, array in arrays.items()},
            signatures,
            digest,
            normalized,
            [*warnings, _NORMALIZED_WARNING] if normalized else warnings,
        )
        for own_rows, normalized in zip(rows_of, changed, strict=True)
    ]


def _is_nfc(texts: Sequence[Sequence[str]]) -> bool:
    return all(unicodedata.is_normalized("NFC", line) for lines in texts for line in lines)


def _as_nfc(texts: Sequence[Sequence[str]]) -> list[list[str]]:
    return [[unicodedata.normalize("NFC", line) for line in lines] for lines in texts]


def sentence_scores(statistics: TranslationStatistics) -> dict[str, list[float]]:
    """Each sentence's score, by metric. BLEU leaves out the n-gram orders that a sentence is too short for."""
    return {
        metric: list(map(_score_function(metric, by_sentence=True), rows.tolist()))
        for metric, rows in statistics.by_metric.items()
    }


def sentence_signatures(translations: Sequence[TranslationStatistics]) -> dict[str, str]:
    """The signatures of `sentence_scores`. sacreBLEU marks BLEU's effective order by `eff:yes`."""
    return {metric: text.replace("|eff:no|", "|eff:yes|") for metric, text in _signatures(translations).items()}


def _signatures(translations: Sequence[TranslationStatistics]) -> dict[str, str]:
    ending = _NORMALIZED_SIGNATURE if any(each.normalized for each in translations) else ""
    return {metric: signature + ending for metric, signature in translations[0].signatures.items()}


def compare_statistics(
    systems: Mapping[str, Sequence[StrPath]],
    resamples: int,
    seed: int,
    baselines: Mapping[str, str] | None = None,
    pairs: Collection[tuple[str, str]] = (),
) -> tuple[Scores, list[str]]:
    """`compare_systems` for the files that `smtflow score --statistics` writes."""
    statistics = {name: [read_statistics(path) for path in paths] for name, paths in systems.items()}
    return compare_systems(statistics, resamples, seed, baselines, pairs)


def compare_systems(
    systems: Mapping[str, Sequence[TranslationStatistics]],
    resamples: int,
    seed: int,
    baselines: Mapping[str, str] | None = None,
    pairs: Collection[tuple[str, str]] = (),
) -> tuple[Scores, list[str]]:
    """`significance.compare` for every metric, and the warnings that bear on the scores.

    A system has one set of statistics for each of its tuning runs.
    """
    all_runs = [run for runs in systems.values() for run in runs]
    first = all_runs[0]
    for name, runs in systems.items():
        if any((run.references_digest, run.signatures) != (first.references_digest, first.signatures) for run in runs):
            raise InputError(f"'{name}' was scored with other references or settings; score all systems alike")
    warnings = list(dict.fromkeys(warning for run in all_runs for warning in run.warnings))
    if len(systems) > 1 and first.sentence_count < _FEWEST_SENTENCES_TO_RESAMPLE:
        warnings.append(f"with only {first.sentence_count} test sentences, intervals and p-values mean little")
    scores: Scores = {name: {} for name in systems}
    for metric, signature in _signatures(all_runs).items():
        measure = PlainMeasure(signature, _score_function(metric))
        arrays = {name: [run.by_metric[metric] for run in runs] for name, runs in systems.items()}
        for name, comparison in compare(measure, arrays, resamples, seed, baselines, pairs).items():
            scores[name][metric] = comparison
            if metric == "bleu":
                length, reference_length = np.sum(arrays[name], axis=(0, 1))[:2].tolist()
                comparison["length_ratio"] = length / max(reference_length, 1)
    return scores, warnings
