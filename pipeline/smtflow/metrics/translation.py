"""Scoring translations of one test set, and testing each system against its baseline.

There are two steps. The first reduces a translation to its sufficient statistics, and the second compares systems by
those alone.
"""

import functools
import hashlib
import sys
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np
from sacrebleu.metrics import BLEU, CHRF

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import progress
from smtflow.core.registry import Plugin
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.metrics.base import (
    Comparison,
    Hypothesis,
    Metric,
    PlainMeasure,
    References,
    Splitter,
    TranslationStatistics,
)
from smtflow.metrics.meteor import Meteor, WordNet
from smtflow.metrics.nist import Nist
from smtflow.metrics.sacre import (
    SacreMetric,
    Ter,
    choose_tokenizer,
    score_function,
    unsegmented_language,
    word_splitter,
)
from smtflow.metrics.settings import METRICS, ScoreSettings, TargetText
from smtflow.metrics.significance import compare
from smtflow.text.checks import scoring_warnings
from smtflow.text.formats.pairs import read_references
from smtflow.text.formats.plain import DEFAULT_READING, Reading, require_equal_lengths
from smtflow.text.languages import is_language, language_code

Scores = dict[str, dict[str, Comparison]]
"""By system, then by metric."""
ScoreFunction = Callable[[Sequence[float]], float]

_FEWEST_SENTENCES_TO_RESAMPLE = 20
_SENTENCES_IN_CHUNK = 250
_PLUGIN, _LOWER_IS_BETTER = "plugin:", "|better:lower"
_NORMALIZED_SIGNATURE = "|norm:nfc"
_NORMALIZED_WARNING = (
    "Unicode normalization (NFC) changed the text before scoring, as norm:nfc in the signature says; "
    "for sacreBLEU's score of the files as they are, use smtflow score --no-normalize"
)


class ScoredSet(NamedTuple):
    """What a metric is built for."""

    references: References
    settings: ScoreSettings
    text: TargetText
    sources: Sequence[str] | None = None

    @property
    def language(self) -> str | None:
        return language_code(self.text.language) if self.text.language else None

    @property
    def tokenizer(self) -> str:
        if self.settings.tokenizer:
            return self.settings.tokenizer
        return "13a" if self.text.segmented else choose_tokenizer(self.language, self.references)

    def splitter(self, lowercase: bool) -> tuple[Splitter, str]:
        """How lines become words, and the part of a signature that says so."""
        split, signature = word_splitter(self.tokenizer, lowercase)
        return split, f"nrefs:{len(self.references)}|case:{'lc' if lowercase else 'mixed'}|tok:{signature}"


class MetricKind(NamedTuple):
    """What a name in `settings.METRICS` stands for."""

    build: Callable[[ScoredSet], Metric]
    score: ScoreFunction
    """From summed statistics to the score, which needs no references."""
    sentence_score: ScoreFunction | None = None
    """If a single sentence is scored in another way."""
    lines_at_once: int = _SENTENCES_IN_CHUNK


def _bleu(test: ScoredSet) -> Metric:
    word_splitter(test.tokenizer, False)  # it says how to install a tokenizer that is missing
    return SacreMetric(BLEU(lowercase=test.text.lowercase, tokenize=test.tokenizer, references=test.references))


def _chrf(word_order: int) -> MetricKind:
    def build(test: ScoredSet) -> Metric:
        return SacreMetric(CHRF(word_order=word_order, lowercase=test.text.lowercase, references=test.references))

    return MetricKind(build, score_function(CHRF(word_order=word_order)))


def _meteor(test: ScoredSet) -> Metric:
    wordnet = None if test.settings.wordnet is None else WordNet(test.settings.wordnet)
    stemmed_as = test.language or unsegmented_language(test.references) or "en"
    return Meteor(test.references, *test.splitter(lowercase=True), stemmed_as, wordnet)


BLEU_METRIC = MetricKind(_bleu, score_function(BLEU()), score_function(BLEU(effective_order=True)))
CHRF_METRIC, CHRF_WITH_WORDS_METRIC = _chrf(0), _chrf(2)
TER_METRIC = MetricKind(lambda test: Ter(test.references, test.tokenizer not in ("13a", "intl", "none")), Ter.score)
NIST_METRIC = MetricKind(lambda test: Nist(test.references, *test.splitter(test.text.lowercase)), Nist.score)
METEOR_METRIC = MetricKind(_meteor, Meteor.score)


def plugin_metric(plugin: Plugin) -> MetricKind:
    """It gets the whole test set in one call, since it may load a model."""
    return MetricKind(functools.partial(_LineScores, plugin), _LineScores.score, lines_at_once=sys.maxsize)


class _LineScores:
    """A plugin's metric. A sentence's statistics are its score and 1."""

    releases_gil = False

    def __init__(self, plugin: Plugin, test: ScoredSet) -> None:
        self._plugin, self._test = plugin, test
        better = _LOWER_IS_BETTER if plugin.lower_is_better else "|better:higher"
        self.signature = f"{_PLUGIN}{plugin.file.name}|nrefs:{len(test.references)}{better}"

    def statistics(self, hypotheses: Sequence[Hypothesis]) -> np.ndarray:
        lines, translations = map(list, zip(*hypotheses, strict=True))
        known = self._test.sources
        sources = _NoSources(self._plugin, len(lines)) if known is None else [known[line] for line in lines]
        references = [[reference[line] for reference in self._test.references] for line in lines]
        scores = self._plugin.results(len(lines), "line", sources, translations, references)
        return np.array([(self._plugin.number(*scored), 1) for scored in zip(scores, translations, strict=True)])

    @staticmethod
    def score(totals: Sequence[float]) -> float:
        return totals[0] / totals[1]


class _NoSources(Sequence[str]):
    """Most metrics never look at the sources, so they are asked for only if one does."""

    def __init__(self, plugin: Plugin, length: int) -> None:
        self._plugin, self._length = plugin, length

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, line: object) -> NoReturn:
        raise self._plugin.error("reads the source sentences; give them with --source, or as `sources` in Python")


def build_metric(name: str, references: References, settings: ScoreSettings, text: TargetText) -> Metric:
    return METRICS.load(name).build(ScoredSet(references, settings, text))


def score_function_of(statistics: TranslationStatistics, metric: str, by_sentence: bool = False) -> ScoreFunction:
    """From a metric's summed statistics to its score. Those of a plugin's metric are compared without the plugin."""
    if statistics.signatures[metric].startswith(_PLUGIN):
        return _LineScores.score
    kind = METRICS.load(metric)
    return (by_sentence and kind.sentence_score) or kind.score


def file_statistics(
    translations: Sequence[StrPath],
    references: Sequence[StrPath],
    settings: ScoreSettings,
    text: TargetText,
    reading: Reading = DEFAULT_READING,
    references_per_file: int = 1,
    threads: int | None = None,
    source: StrPath | None = None,
) -> list[TranslationStatistics]:
    """`line_statistics` for files. Several references in one file are separated by tabs."""
    found = read_scoring_input(translations, references, reading, references_per_file)
    sources, count = source and read_references(source, reading)[0], len(found.references[0])
    if source and sources and (len(sources) < count or any(map(str.strip, sources[count:]))):
        require_equal_lengths(source, len(sources), references[0], count)
    names = [*translations, references[0]]
    statistics = line_statistics(
        found.translations, found.references, settings, text, reading.normalize, threads, sources or None, names
    )
    return [each._replace(warnings=found.warnings + each.warnings) for each in statistics]


def line_statistics(
    translations: Sequence[Sequence[str]],
    references: References,
    settings: ScoreSettings,
    text: TargetText,
    normalize: bool = False,
    threads: int | None = None,
    sources: Sequence[str] | None = None,
    names: Sequence[StrPath] = (),
) -> list[TranslationStatistics]:
    """The statistics of each translation. With `normalize`, all text is first put into Unicode's form NFC.

    `names` are those of the translations and then of the first reference, for warnings.
    """
    *names, reference_name = names or ["the translation"] * len(translations) + ["the reference"]
    changed = [normalize and not _is_nfc([lines, *references]) for lines in translations]
    if any(changed):
        translations, references = _as_nfc(translations), _as_nfc(references)
    # Systems and tuning runs agree on many sentences, and each distinct hypothesis is scored once.
    rows: dict[tuple[int, str], int] = {}
    rows_of = [[rows.setdefault(hypothesis, len(rows)) for hypothesis in enumerate(lines)] for lines in translations]
    distinct = list(rows)
    arrays: dict[str, np.ndarray] = {}
    signatures: dict[str, str] = {}
    with progress("scoring", len(settings.metrics)) as advance:
        for name in settings.metrics:
            kind = METRICS.load(name)
            metric = kind.build(ScoredSet(references, settings, text, sources))
            chunks = [distinct[start:end] for start, end in chunk_ranges(len(distinct), kind.lines_at_once)]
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
            [
                *warnings,
                *[_NORMALIZED_WARNING] * normalized,
                *scoring_warnings(lines, references[0], path, reference_name, text.lowercase),
            ],
        )
        for own_rows, normalized, lines, path in zip(rows_of, changed, translations, names, strict=True)
    ]


def _is_nfc(texts: Sequence[Sequence[str]]) -> bool:
    return all(unicodedata.is_normalized("NFC", line) for lines in texts for line in lines)


def _as_nfc(texts: Sequence[Sequence[str]]) -> list[list[str]]:
    return [[unicodedata.normalize("NFC", line) for line in lines] for lines in texts]


def sentence_scores(statistics: TranslationStatistics) -> dict[str, list[float]]:
    """Each sentence's score, by metric. BLEU leaves out the n-gram orders that a sentence is too short for."""
    return {
        metric: list(map(score_function_of(statistics, metric, by_sentence=True), rows.tolist()))
        for metric, rows in statistics.by_metric.items()
    }


def sentence_signatures(translations: Sequence[TranslationStatistics]) -> dict[str, str]:
    """The signatures of `sentence_scores`. sacreBLEU marks BLEU's effective order by `eff:yes`."""
    return {metric: text.replace("|eff:no|", "|eff:yes|") for metric, text in _signatures(translations).items()}


def _signatures(translations: Sequence[TranslationStatistics]) -> dict[str, str]:
    ending = _NORMALIZED_SIGNATURE if any(each.normalized for each in translations) else ""
    return {metric: signature + ending for metric, signature in translations[0].signatures.items()}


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
        measure = PlainMeasure(signature, score_function_of(first, metric))
        arrays = {name: [run.by_metric[metric] for run in runs] for name, runs in systems.items()}
        for name, comparison in compare(measure, arrays, resamples, seed, baselines, pairs).items():
            scores[name][metric] = comparison
            if _LOWER_IS_BETTER in signature:
                comparison["lower_is_better"] = True
            if metric == "bleu":
                length, reference_length = np.sum(arrays[name], axis=(0, 1))[:2].tolist()
                comparison["length_ratio"] = length / max(reference_length, 1)
                if length and not any(run[:, -1].any() for run in arrays[name]):  # its numbers of 4-grams
                    warnings.append(f"BLEU is 0 for {name}, since none of its lines has four words; go by chrF")
    return scores, warnings


class ScoringInput(NamedTuple):
    translations: list[list[str]]
    references: list[list[str]]
    warnings: list[str]


def read_scoring_input(
    translations: Sequence[StrPath], references: Sequence[StrPath], reading: Reading, references_per_file: int = 1
) -> ScoringInput:
    """The files' lines, without Unicode normalization. One file may be longer than another by blank lines only."""
    verbatim = reading._replace(normalize=False)
    texts = {path: read_references(path, verbatim) for path in dict.fromkeys(references)}
    outputs = {
        path: read_references(path, verbatim, are_outputs=True)[0]
        if path not in texts or Path(path).is_file()
        else texts[path][0]  # a pipe can be read only once
        for path in dict.fromkeys(translations)
    }
    first, first_count = references[0], len(texts[references[0]][0])
    if not any(map(str.strip, texts[first][0])):
        raise InputError("is empty; give one reference translation on each line", first)
    files = [*((path, lines) for path in texts for lines in texts[path]), *outputs.items()]
    count = min(len(lines) for _, lines in files)
    if any(line.strip() for _, lines in files for line in lines[count:]):
        for path, lines in files:
            require_equal_lengths(path, len(lines), first, first_count)
    found = ScoringInput([outputs[path][:count] for path in translations], [], [])
    for path in references:
        for lines in texts[path]:
            found.references.extend(_columns(lines[:count], references_per_file, path))
        if warning := _tab_warning(found.references[-1], path):
            found.warnings.append(warning)
    return found


def _columns(lines: list[str], count: int, path: StrPath) -> list[list[str]]:
    rows = [line.split("\t", count - 1) if line else [""] * count for line in lines]
    for number, row in enumerate(rows, 1):
        if len(row) < count:
            message = f"has {len(row)} of the {count} references that --num-refs names; separate them by tabs"
            raise InputError(message, path, number)
    return [list(column) for column in zip(*rows, strict=True)]


def _tab_warning(lines: list[str], path: StrPath) -> str | None:
    with_tabs = sum("\t" in line.strip() for line in lines)
    if 2 * with_tabs < len(lines):
        return None
    return (
        f"{path}: {with_tabs} of {len(lines)} references contain a tab and are scored as one sentence; "
        "if tabs separate several references, give their number with --num-refs"
    )


def blank_reference_warnings(references: References) -> list[str]:
    """A blank line is often meant as a missing reference, but sacreBLEU takes it for a reference without words."""
    has_text = [any(map(str.strip, lines)) for lines in zip(*references, strict=True)]
    warnings = []
    for number, lines in enumerate(references, 1):
        if blank := sum(wanted and not line.strip() for line, wanted in zip(lines, has_text, strict=True)):
            warnings.append(
                f"reference {number} is blank on {blank} of {len(lines)} lines; a blank counts as a reference of "
                "length 0, which distorts BLEU's brevity penalty, NIST and TER, so copy another reference there"
            )
    return warnings
