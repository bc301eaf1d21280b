"""The shape of `results.json`. The terminal table and the report are made from it and from nothing else.

A key that isn't `Required` may be missing, and the report then leaves out what would show it. All scores but NIST are
in percent.
"""

import json
from typing import Any, NotRequired, Required, TypedDict, cast

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, open_raw
from smtflow.metrics.base import Comparison
from smtflow.tune.history import TuningHistory

FORMAT = 1


class FrequencyBand(TypedDict):
    """The F1 of the links whose source word occurs `least` to `most` times in the training text."""

    least: int
    most: int | None
    f1: float


class Distribution(TypedDict):
    values: list[int]
    probabilities: list[float]


class GridPoint(TypedDict):
    direction: str
    alpha: float
    beta: float
    f1: float


class AlignmentResults(TypedDict, total=False):
    f1: float
    f1_comparison: Comparison
    aer: float
    aer_comparison: Comparison
    precision: float
    recall: float
    pairs: int
    """How many sentence pairs were aligned."""
    gold_sentences: int
    """How many sentence pairs were scored: only half of those with gold links, if the rest chose an ℓ0 prior."""
    word_translations: int
    singleton_fertility: float
    f1_by_frequency: list[FrequencyBand]
    jumps: Distribution
    first_positions: Distribution
    grid: list[GridPoint]
    """The search over the ℓ0 prior's α and β."""


class SweepPoint(TypedDict):
    """Systems of one `series` are joined by a line, in one plot for each `setting`."""

    series: str
    setting: str
    value: Any


class SystemResults(TypedDict, total=False):
    alignment: AlignmentResults
    tests: dict[str, dict[str, Comparison]]
    """By test set, then by metric."""
    unknown_words: dict[str, float]
    """By test set: the percentage of its tokens that the system has no translation of, and so respelt or copied."""
    tuning: list[TuningHistory]
    """One for each run."""
    figures: dict[str, float]
    """Sizes and speeds, each a column named after its key: `rules`, `alignment_seconds`, `perplexity`…"""
    sweep: SweepPoint
    settings: dict[str, Any]
    baseline: str
    """The system that it is compared with, which for the first is itself."""
    differences: dict[str, list[Any]]
    """The settings that differ from the baseline's, its value first: `"align.preset": ["hmm", "hmm-l0"]`."""
    chosen: dict[str, Any]
    """The values that the run chose for settings left on automatic, such as `"search.distortion_limit": 8`."""


class TaggerResults(TypedDict):
    accuracy: Comparison
    tag_bigrams: int


class SentenceExample(TypedDict):
    line: int
    """Counted from 1."""
    source: str
    reference: str
    baseline: str
    system: str
    baseline_chrf: float
    system_chrf: float


class SentenceChanges(TypedDict):
    baseline: NotRequired[str]
    """The system's baseline; by default the first."""
    gained: list[SentenceExample]
    lost: list[SentenceExample]


class DifferingSentence(TypedDict):
    """A test sentence on which the systems don't all agree."""

    line: int
    source: str
    reference: str
    translations: list[str]
    """The distinct ones."""
    chrf: list[float]


class DifferingSentences(TypedDict):
    sentences: list[DifferingSentence]
    choices: dict[str, list[int]]
    """By system: which of each sentence's translations is its own."""


class ScoredBand(TypedDict):
    """The words of a frequency, or the sentences of a length, from `least` to `most`. The reference has `count`."""

    least: int
    most: int | None
    count: int
    scores: dict[str, float]
    """By system."""


class NgramMatches(TypedDict):
    """How often each of two systems has an n-gram where the reference has it."""

    ngram: str
    baseline: int
    system: int


class NgramChanges(TypedDict):
    baseline: str
    gained: list[NgramMatches]
    lost: list[NgramMatches]


class Analysis(TypedDict):
    """Where the systems' scores on one test set come from."""

    by_frequency: list[ScoredBand]
    """The F1 of words, by their count in the training text."""
    by_length: list[ScoredBand]
    """The first metric, by the reference's length."""
    ngrams: dict[str, NgramChanges]
    """By system."""
    differing: DifferingSentences


class AlignmentExample(TypedDict):
    """One sentence pair. A link is `[source, target]`."""

    line: int
    source: list[str]
    target: list[str]
    sure: list[list[int]]
    possible: list[list[int]]
    links: dict[str, list[list[int]]]
    """By system: the baseline and one other."""


class ClaimResult(TypedDict):
    """A paper's claim beside what was measured. The optional keys are missing where that wasn't measured."""

    text: str
    system: str
    baseline: str
    measure: str
    measure_title: str
    """Such as "BLEU on news"."""
    relative: bool
    """Whether differences are in percent of the baseline's value, rather than in points."""
    paper: list[float] | str
    """The lowest and highest difference in the paper, or `increase`, `decrease` or `match`."""
    tolerance: NotRequired[float]
    scores: NotRequired[list[float]]
    """The baseline's and the system's."""
    delta: NotRequired[float]
    ci95: NotRequired[list[float]]
    verdict: str


class DataChecksum(TypedDict, total=False):
    role: Required[str]
    """Such as `train.source`."""
    path: Required[str]
    sha256: Required[str]
    lines: int


class StageCost(TypedDict, total=False):
    stage: Required[str]
    systems: list[str]
    """Those that use this step; none if all do."""
    seconds: Required[float]
    cpu_seconds: float
    peak_mb: float
    exact: bool
    """Whether the system counted CPU time and memory. If not, they were sampled, and may be far too low."""


class Results(TypedDict, total=False):
    format: Required[int]
    systems: Required[dict[str, SystemResults]]
    """The first is the baseline of all that name no other."""
    key: str
    """Identifies the plan that gave these results, so that a run can tell whether they are up to date."""
    tagging: dict[str, dict[str, TaggerResults]]
    """By task, then `em` and `l0`."""
    claims: list[ClaimResult]
    warnings: list[str]
    """Every warning of the plan and of its steps, such as that test sentences are also in the training data."""
    title: str
    description: str
    """A sentence or two under the title, such as that the data is synthetic."""
    source: str
    target: str
    sentence_examples: dict[str, dict[str, SentenceChanges]]
    """By test set, then by system."""
    analysis: dict[str, Analysis]
    """By test set."""
    alignment_examples: list[AlignmentExample]
    settings: dict[str, Any]
    """What all systems share."""
    data: list[DataChecksum]
    versions: dict[str, str]
    stages: list[StageCost]


def read_results(path: StrPath) -> Results:
    with open_raw(path) as file:
        try:
            results = json.load(file)
            version, systems = int(results["format"]), dict(results["systems"])
        except (ValueError, KeyError, TypeError):
            raise InputError("not the results of an experiment; give the results.json of a run folder", path) from None
    if version > FORMAT:
        raise InputError(f"results format {version} is newer than this smtflow reads ({FORMAT}); upgrade smtflow", path)
    return cast(Results, results | {"systems": systems})
