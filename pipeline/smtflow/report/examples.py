"""Choosing the sentences that the report shows: those on which a system differs most from the baseline."""

import functools
from collections.abc import Iterable, Mapping, Sequence

from smtflow.align.links import Links
from smtflow.metrics.base import baselines_among
from smtflow.metrics.settings import ScoreSettings, TargetText
from smtflow.metrics.translation import build_metric
from smtflow.report.results import AlignmentExample, SentenceChanges, SentenceExample
from smtflow.text.corpus import Bitext
from smtflow.text.reserved import unescape

SENTENCES_EACH_WAY = 5
GRIDS_FOR_GAINS = 2
LONGEST_IN_A_GRID = 20


def changed_sentences(
    sources: Sequence[str],
    reference: Sequence[str],
    systems: Mapping[str, Sequence[str]],
    baselines: Mapping[str, str] | None = None,
) -> dict[str, SentenceChanges]:
    """For each system, the sentences that gained and lost most chrF over its baseline. chrF suits any script."""
    compared = _compared(systems, baselines)
    if not compared:
        return {}
    metric = build_metric("chrf", [reference], ScoreSettings(), TargetText(lowercase=True))
    chrf = functools.cache(lambda line, text: metric.score(metric.statistics([(line, text)])[0].tolist()))

    def changes(translations: Sequence[str], baseline: str) -> SentenceChanges:
        examples: list[SentenceExample] = [
            {
                "line": line + 1,
                "source": sources[line],
                "reference": reference[line],
                "baseline": before,
                "system": after,
                "baseline_chrf": chrf(line, before),
                "system_chrf": chrf(line, after),
            }
            for line, (before, after) in enumerate(zip(systems[baseline], translations, strict=True))
            if before != after
        ]
        examples.sort(key=_chrf_gain)
        return {
            "baseline": baseline,
            "gained": [example for example in examples[::-1][:SENTENCES_EACH_WAY] if _chrf_gain(example) > 0],
            "lost": [example for example in examples[:SENTENCES_EACH_WAY] if _chrf_gain(example) < 0],
        }

    return {name: changes(systems[name], baseline) for name, baseline in compared.items()}


def alignment_examples(
    bitext: Bitext,
    sure: Links,
    possible: Links,
    systems: Mapping[str, Links],
    baselines: Mapping[str, str] | None = None,
) -> list[AlignmentExample]:
    """For each system, the short pairs where it corrects most of its baseline's errors, and one where it adds most.

    The gold links are for the first lines of `bitext`, whose words are escaped. If no system differs from its
    baseline, the first one's worst pair is shown.
    """
    count = sure.sentence_count
    lengths = list(map(max, bitext.source.lengths[:count].tolist(), bitext.target.lengths[:count].tolist()))
    lines = [line for line, length in enumerate(lengths) if 0 < length <= LONGEST_IN_A_GRID]

    @functools.cache
    def errors(name: str, line: int) -> int:
        found, needed = set(systems[name].pairs_of(line)), set(sure.pairs_of(line))
        return len(needed - found) + len(found - needed - set(possible.pairs_of(line)))

    def example(line: int, names: list[str]) -> AlignmentExample:
        return {
            "line": line + 1,
            "source": list(map(unescape, bitext.source.words_of(line))),
            "target": list(map(unescape, bitext.target.words_of(line))),
            "sure": list(map(list, sure.pairs_of(line))),
            "possible": list(map(list, sorted(set(possible.pairs_of(line)) - set(sure.pairs_of(line))))),
            "links": {name: list(map(list, systems[name].pairs_of(line))) for name in names},
        }

    examples = []
    for name, baseline in _compared(systems, baselines).items():
        changes = sorted((errors(name, line) - errors(baseline, line), line) for line in lines)
        chosen = [line for change, line in changes[:GRIDS_FOR_GAINS] if change < 0]
        chosen += [line for change, line in changes[-1:] if change > 0]
        examples += [example(line, [baseline, name]) for line in chosen]
    first = next(iter(systems))
    return examples or [example(line, [first]) for line in sorted(lines, key=functools.partial(errors, first))[-1:]]


def _compared(names: Iterable[str], baselines: Mapping[str, str] | None) -> dict[str, str]:
    return {name: baseline for name, baseline in baselines_among(names, baselines).items() if name != baseline}


def _chrf_gain(example: SentenceExample) -> float:
    return example["system_chrf"] - example["baseline_chrf"]
