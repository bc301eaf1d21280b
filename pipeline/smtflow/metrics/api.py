"""`smtflow.score`, the public Python interface to the translation metrics."""

from collections.abc import Iterable, Sequence
from typing import TypedDict

from smtflow.core.errors import InputError
from smtflow.core.progress import log
from smtflow.core.settings import parse_settings
from smtflow.metrics.settings import ScoreSettings, TargetText
from smtflow.metrics.translation import compare_systems, line_statistics

_FEWEST_RESAMPLES = 100


class MetricScore(TypedDict):
    score: float
    signature: str
    """All that is needed to compute the same score again."""


def score(
    hypotheses: Iterable[str],
    references: Iterable[str] | Iterable[Sequence[str]],
    *,
    metrics: Sequence[str] = ("bleu", "chrf"),
    language: str | None = None,
    lowercase: bool = False,
    sources: Iterable[str] | None = None,
) -> dict[str, MetricScore]:
    """The corpus-level scores of raw translations, by metric, as `smtflow score` computes them.

    `references` has one sentence for each hypothesis. For several references give, as for sacreBLEU, a list of such
    lists. The target `language` chooses BLEU's tokenizer; without it, Chinese and Japanese are told by their script.
    Only a plugin's metric may need the `sources`.
    """
    settings = parse_settings(ScoreSettings, {"metrics": [metrics] if isinstance(metrics, str) else metrics})
    lines = _sentences("hypotheses", hypotheses)
    given = list(_not_a_string("references", references))
    is_single = not given or isinstance(given[0], str)
    reference_lists = [_sentences("references", each) for each in ([given] if is_single else given)]
    for reference in reference_lists:
        if len(reference) != len(lines):
            counts = f"there are {len(lines)} hypotheses but a reference has {len(reference)} sentences"
            raise InputError(f"{counts}; give one list for each reference translation, as long as the hypotheses")
    if not lines:
        raise InputError("there are no hypotheses; give at least one to score")
    source_lines = None if sources is None else _sentences("sources", sources)
    if source_lines is not None and len(source_lines) != len(lines):
        raise InputError(f"there are {len(lines)} hypotheses but {len(source_lines)} sources; give one for each")
    text = TargetText(language, lowercase)
    statistics = line_statistics([lines], reference_lists, settings, text, normalize=True, sources=source_lines)
    scores, warnings = compare_systems({"hypotheses": statistics}, _FEWEST_RESAMPLES, settings.seed)
    for warning in warnings:
        log.warning("%s", warning)
    return {
        name: {"score": result["score"], "signature": result["signature"]}
        for name, result in scores["hypotheses"].items()
    }


def _not_a_string(name: str, sentences: object) -> Iterable[object]:
    if isinstance(sentences, str) or not isinstance(sentences, Iterable):
        raise InputError(f"{name} must be a list of sentences, not {repr(sentences)[:60]}")
    return sentences


def _sentences(name: str, sentences: object) -> list[str]:
    checked = []
    for number, sentence in enumerate(_not_a_string(name, sentences), 1):
        if not isinstance(sentence, str):
            raise InputError(f"sentence {number} of the {name} is {repr(sentence)[:60]}, not a string")
        checked.append(sentence.rstrip("\r\n"))
    return checked
