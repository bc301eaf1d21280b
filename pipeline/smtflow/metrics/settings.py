"""Settings for scoring translations."""

from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, Field

from smtflow.core.registry import Component, Registry
from smtflow.core.settings import Settings

METRICS = Registry(
    "metric",
    {
        "bleu": Component("smtflow.metrics.translation:BLEU_METRIC"),
        "chrf": Component("smtflow.metrics.translation:CHRF_METRIC"),
        "chrf++": Component("smtflow.metrics.translation:CHRF_WITH_WORDS_METRIC"),
        "ter": Component("smtflow.metrics.translation:TER_METRIC"),
        "nist": Component("smtflow.metrics.translation:NIST_METRIC"),
        "meteor": Component("smtflow.metrics.translation:METEOR_METRIC"),
    },
    for_plugins=Component("smtflow.metrics.translation:plugin_metric"),
)
"""Each is a `translation.MetricKind`."""
MetricName = Annotated[str, AfterValidator(METRICS.checked)]


class ScoreSettings(Settings):
    """Which metrics are reported, and how differences are tested."""

    metrics: tuple[MetricName, ...] = Field(("bleu", "chrf", "ter", "nist", "meteor"), min_length=1)
    """The metrics to report, in this order: `bleu`, `chrf`, `chrf++`, `ter`, `nist`, `meteor` or a plugin's. The
    report's plots show the first."""
    resamples: int = Field(1000, ge=100, le=1_000_000)
    """Bootstrap resamples. The smallest possible p-value is 2 / (resamples + 1)."""
    seed: int = Field(1, ge=0)
    """Seeds the resampling."""
    tokenizer: Literal["13a", "intl", "char", "zh", "ja-mecab", "ko-mecab", "none"] | None = None
    """sacreBLEU's tokenizer for BLEU, NIST and METEOR. By default it follows the target language."""
    wordnet: Path | None = None
    """A folder of WordNet's database files (`index.noun` and so on), for METEOR's synonym matching."""


class TargetText(NamedTuple):
    """What metrics need to know of the text that they score."""

    language: str | None = None
    """A code such as `en` or `zh-TW`. Without it, METEOR stems the text as English."""
    lowercase: bool = False
    segmented: bool = False
    """Whether the words are already separated by spaces, even in a language that is written without them."""
