"""Choosing the sentences that the report shows: those on which a system differs most from the baseline."""

import functools
from collections.abc import Mapping, Sequence

from smtflow.align.links import Links
from smtflow.metrics.settings import ScoreSettings, TargetText
from smtflow.metrics.translation import build_metric
from smtflow.report.results import AlignmentExample, SentenceChanges, SentenceExample
from smtflow.text.corpus import Bitext
from smtflow.text.escaping import unescape

SENTENCES_EACH_WAY = 5
GRIDS_FOR_GAINS = 2
LONGEST_IN_A_GRID = 20


def changed_sentences(
    sources: Sequence[str], reference: Sequence[str], systems: Mapping[str, Sequence[str]]
) -> dict[str, SentenceChanges]:
    """For each system but the first, the sentences that gained and lost most chrF, which suits any script."""
    baseline, *others = systems
    if not others:
        return {}
    metric = build_metric("chrf", [reference], ScoreSettings(), TargetText(lowercase=True))
    chrf = functools.cache(lambda line, text: metric.score(metric.statistics(line, text)))

    def changes(translations: Sequence[str]) -> SentenceChanges:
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
            "gained": [example for example in examples[::-1][:SENTENCES_EACH_WAY] if _chrf_gain(example) > 0],
            "lost": [example for example in examples[:SENTENCES_EACH_WAY] if _chrf_gain(example) < 0],
        }

    return {name: changes(systems[name]) for name in others}


def alignment_examples(
    bitext: Bitext, sure: Links, possible: Links, systems: Mapping[str, Links]
) -> list[AlignmentExample]:
    """For each system but the first, the short pairs on which it mends the most errors, and the one where it adds most.

    The gold links are for the first lines of `bitext`, whose words are escaped. If no system differs from the
    first, its own worst pair is shown.
    """
    baseline, *others = systems
    count = sure.sentence_count
    lengths = list(map(max, bitext.source.lengths[:count].tolist(), bitext.target.lengths[:count].tolist()))
    lines = [line for line, length in enumerate(lengths) if 0 < length <= LONGEST_IN_A_GRID]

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

    before = {line: errors(baseline, line) for line in lines}
    examples = []
    for name in others:
        changes = sorted((errors(name, line) - before[line], line) for line in lines)
        chosen = [line for change, line in changes[:GRIDS_FOR_GAINS] if change < 0]
        chosen += [line for change, line in changes[-1:] if change > 0]
        examples += [example(line, [baseline, name]) for line in chosen]
    return examples or [example(line, [baseline]) for line in sorted(lines, key=before.__getitem__)[-1:]]


def _chrf_gain(example: SentenceExample) -> float:
    return example["system_chrf"] - example["baseline_chrf"]
