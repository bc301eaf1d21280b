"""The sentences that the report shows: those that systems translate differently, and align most differently."""

import functools
from collections.abc import Iterable, Mapping, Sequence

from smtflow.align.links import Links
from smtflow.metrics.base import baselines_among
from smtflow.metrics.settings import ScoreSettings, TargetText
from smtflow.metrics.translation import build_metric
from smtflow.report.results import AlignmentExample, DifferingSentences, SentenceChanges, SentenceExample
from smtflow.text.corpus import Bitext
from smtflow.text.reserved import unescape

SENTENCES_EACH_WAY = 5
GRIDS_FOR_GAINS = 2
LONGEST_IN_A_GRID = 20


def differing_sentences(
    sources: Sequence[str], reference: Sequence[str], systems: Mapping[str, Sequence[str]]
) -> DifferingSentences:
    """The lines on which the systems don't all agree, with each translation's chrF, which suits any script."""
    metric = build_metric("chrf", [reference], ScoreSettings(), TargetText(lowercase=True))
    found: DifferingSentences = {"sentences": [], "choices": {name: [] for name in systems}}
    for line, texts in enumerate(zip(*systems.values(), strict=True)):
        if len(distinct := list(dict.fromkeys(texts))) > 1:
            statistics = metric.statistics([(line, text) for text in distinct]).tolist()
            found["sentences"].append(
                {
                    "line": line + 1,
                    "source": sources[line],
                    "reference": reference[line],
                    "translations": distinct,
                    "chrf": [round(metric.score(row), 2) for row in statistics],
                }
            )
            for name, text in zip(systems, texts, strict=True):
                found["choices"][name].append(distinct.index(text))
    return found


def changed_sentences(
    differing: DifferingSentences, baselines: Mapping[str, str] | None = None
) -> dict[str, SentenceChanges]:
    """For each system, the sentences that gained and lost most chrF over its baseline."""
    choices = differing["choices"]

    def changes(name: str, baseline: str) -> SentenceChanges:
        examples: list[SentenceExample] = [
            {
                "line": sentence["line"],
                "source": sentence["source"],
                "reference": sentence["reference"],
                "baseline": sentence["translations"][before],
                "system": sentence["translations"][after],
                "baseline_chrf": sentence["chrf"][before],
                "system_chrf": sentence["chrf"][after],
            }
            for sentence, before, after in zip(differing["sentences"], choices[baseline], choices[name], strict=True)
        ]
        examples.sort(key=_chrf_gain)
        return {
            "baseline": baseline,
            "gained": [example for example in examples[::-1][:SENTENCES_EACH_WAY] if _chrf_gain(example) > 0],
            "lost": [example for example in examples[:SENTENCES_EACH_WAY] if _chrf_gain(example) < 0],
        }

    return {name: changes(name, baseline) for name, baseline in compared_systems(choices, baselines).items()}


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
    for name, baseline in compared_systems(systems, baselines).items():
        changes = sorted((errors(name, line) - errors(baseline, line), line) for line in lines)
        chosen = [line for change, line in changes[:GRIDS_FOR_GAINS] if change < 0]
        chosen += [line for change, line in changes[-1:] if change > 0]
        examples += [example(line, [baseline, name]) for line in chosen]
    first = next(iter(systems))
    return examples or [example(line, [first]) for line in sorted(lines, key=functools.partial(errors, first))[-1:]]


def compared_systems(names: Iterable[str], baselines: Mapping[str, str] | None) -> dict[str, str]:
    return {name: baseline for name, baseline in baselines_among(names, baselines).items() if name != baseline}


def _chrf_gain(example: SentenceExample) -> float:
    return example["system_chrf"] - example["baseline_chrf"]
