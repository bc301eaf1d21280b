"""The tables of results as cells of plain text, to be laid out for the terminal, HTML, LaTeX or Markdown."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from smtflow.metrics.base import Comparison
from smtflow.report.results import (
    FrequencyBand,
    Results,
    ScoredBand,
    StageCost,
    SystemResults,
)

SIGNIFICANCE_LEVEL = 0.05
_COST_NOTE = (
    "CPU seconds and peak MB cover all the jobs that a system needs, shared ones too. "
    "The other seconds are wall-clock time. In a machine's first run, all times include compiling."
)
_SAMPLED_NOTE = "≥ marks a cost that was sampled while its job ran, and may be far too low."

_LABELS = {
    "bleu": "BLEU",
    "chrf": "chrF",
    "chrf++": "chrF++",
    "ter": "TER",
    "nist": "NIST",
    "meteor": "METEOR",
    "f1": "F1",
    "aer": "AER",
    "word_f1": "Word F1",
    "cpu_seconds": "CPU seconds",
    "peak_mb": "Peak MB",
} | {
    key: key.replace("_", " ").capitalize()
    for key in (
        *("precision", "recall", "accuracy", "word_translations", "singleton_fertility", "tag_bigrams"),
        *("rules", "markov_parameters", "alignment_seconds", "decoding_seconds"),
    )
}
_LOWER_IS_BETTER = ("ter", "aer")
_DIFFERENCE_COLUMNS = ("Δ", "95% interval", "p")
_ALIGNMENT_COLUMNS = ("f1", "aer", "precision", "recall", "word_translations", "singleton_fertility")
_DIFFERENCES_BESIDE_A_NAME = 3
_AUTOMATIC = " (auto)"

Scores = Mapping[str, Mapping[str, Comparison]]
"""By system, then by metric."""


class ScoreSet(NamedTuple):
    """The systems' scores on one test set, on the gold links, or on one tagging task."""

    kind: str
    """`Translation`, `Alignment` or `Tagging`."""
    name: str
    scores: Scores

    @property
    def metrics(self) -> list[str]:
        return list(next(iter(self.scores.values())))


class Cell(NamedTuple):
    text: str
    change: str = ""
    """`better` or `worse` for a significant difference from the baseline."""
    is_best: bool = False
    detail: str = ""
    """A line that the page shows under the text."""


class ResultTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]
    notes: list[str]
    text_columns: tuple[int, ...] = (0,)
    """The columns that hold words, which may be the user's and must be escaped. The others hold numbers."""
    groups: tuple[str, ...] = ()
    """A heading above each column's own, which neighbouring columns may share."""

    @property
    def full_header(self) -> list[str]:
        """For formats that have only one row of headings."""
        return [
            " ".join(filter(None, parts))
            for parts in zip(self.groups or [""] * len(self.header), self.header, strict=True)
        ]


def label(key: str) -> str:
    """A plugin's metric keeps the name that its author gave it."""
    return _LABELS.get(key, key)


def lower_is_better(metric: str, comparison: Comparison) -> bool:
    return bool(comparison.get("lower_is_better", metric in _LOWER_IS_BETTER))


def significant_change(metric: str, comparison: Comparison) -> str:
    """`better` or `worse` than the baseline, or nothing if the difference isn't significant."""
    if comparison.get("p_holm", comparison["p_value"]) >= SIGNIFICANCE_LEVEL:
        return ""
    return "better" if (comparison["delta"] > 0) != lower_is_better(metric, comparison) else "worse"


def ranked(scores: Scores, metric: str) -> list[str]:
    """The systems, the best first."""
    descending = not lower_is_better(metric, next(iter(scores.values()))[metric])
    return sorted(scores, key=lambda name: scores[name][metric]["score"], reverse=descending)


def score_sets(results: Results) -> list[ScoreSet]:
    sets = [ScoreSet("Translation", test, scores) for test, scores in scores_by_test(results).items()]
    alignments = {name: system.get("alignment", {}) for name, system in results["systems"].items()}
    links = {
        name: {"f1": found["f1_comparison"]} | ({"aer": found["aer_comparison"]} if "aer_comparison" in found else {})
        for name, found in alignments.items()
        if "f1_comparison" in found
    }
    sets += [ScoreSet("Alignment", "the gold links", links)] if links else []
    return sets + [
        ScoreSet("Tagging", task, {name: {"accuracy": tagger["accuracy"]} for name, tagger in taggers.items()})
        for task, taggers in results.get("tagging", {}).items()
    ]


def scores_by_test(results: Results) -> dict[str, dict[str, dict[str, Comparison]]]:
    """By test set, then system, then metric."""
    tests: dict[str, dict[str, dict[str, Comparison]]] = {}
    for name, system in results["systems"].items():
        for test, scores in system.get("tests", {}).items():
            tests.setdefault(test, {})[name] = scores
    return tests


def by_baseline(scores: Scores) -> dict[str, list[str]]:
    """The systems that are compared with each baseline."""
    groups: dict[str, list[str]] = {}
    for name in scores:
        if (baseline := baseline_of(name, scores)) != name:
            groups.setdefault(baseline, []).append(name)
    return groups


def baseline_of(name: str, scores: Scores) -> str:
    return next(iter(scores[name].values())).get("baseline", next(iter(scores)))


def name_cell(name: str, scores: Scores) -> Cell:
    baseline = baseline_of(name, scores)
    return Cell(name if baseline in (name, next(iter(scores))) else f"{name} vs {baseline}")


def result_tables(results: Results) -> list[ResultTable]:
    """The scores of each test set, the links and the taggers, then what differs and the costs, where there are any."""
    systems, sets = results["systems"], score_sets(results)
    tables = [_translation_table(results, test, scores) for kind, test, scores in sets if kind == "Translation"]
    for kind, _, scores in sets:
        if kind == "Alignment" and len(scores) > 1:
            f1_scores = {name: {"f1": metrics["f1"]} for name, metrics in scores.items()}
            tables.append(_with_details(score_table("Alignment F1", f1_scores, tuned=False), scores, results))
    tables.append(_number_table("Alignment", {name: alignment_figures(system) for name, system in systems.items()}))
    tables += [_tagging_table(results, task, scores) for kind, task, scores in sets if kind == "Tagging"]
    return [table for table in [*tables, settings_table(results), _cost_table(results)] if table.rows]


def _translation_table(results: Results, test: str, scores: Scores) -> ResultTable:
    """The scores, and the two figures that most often explain them."""
    table = _with_details(score_table(f"Translation: {test}", scores), scores, results)
    ratios = [metrics["bleu"].get("length_ratio") if "bleu" in metrics else None for metrics in scores.values()]
    shares = [results["systems"][name].get("unknown_words", {}).get(test) for name in scores]
    for title, values, spelling, meaning in (
        ("Length", ratios, "{:.3f}", "the length of the translation divided by that of the reference"),
        ("OOV", shares, "{:.1f}%", "the share of source tokens that are out of vocabulary"),
    ):
        if any(texts := ["" if value is None else spelling.format(value) for value in values]):
            table = _with_column(table, title, texts)._replace(notes=[*table.notes, f"{title} is {meaning}."])
    return table


def _tagging_table(results: Results, task: str, scores: Scores) -> ResultTable:
    bigrams = [format_number(tagger["tag_bigrams"]) for tagger in results["tagging"][task].values()]
    return _with_column(score_table(f"Tagging: {task}", scores, tuned=False), "Tag bigrams", bigrams)


def _with_column(table: ResultTable, title: str, texts: list[str]) -> ResultTable:
    rows = [[*row, Cell(text)] for row, text in zip(table.rows, texts, strict=True)]
    return table._replace(header=[*table.header, title], rows=rows) if any(texts) else table


def _with_details(table: ResultTable, names: Iterable[str], results: Results) -> ResultTable:
    """Each system's name gets the first of its own settings."""
    rows = []
    for name, (first, *others) in zip(names, table.rows, strict=True):
        own = [f"{setting}: {value}" for setting, (_, value) in setting_changes(results, name).items()]
        shown, more = own[:_DIFFERENCES_BESIDE_A_NAME], len(own) - _DIFFERENCES_BESIDE_A_NAME
        rows.append([first._replace(detail="\n".join([*shown, f"and {more} more"] if more > 0 else shown)), *others])
    return table._replace(rows=rows)


def setting_changes(results: Results, name: str) -> dict[str, list[str]]:
    """The baseline's value and the system's, in words, for each setting that differs."""
    system = results["systems"][name]
    both = (results["systems"][system.get("baseline", name)], system)
    return {
        key: [
            _value_text(value) + (_AUTOMATIC if key in each.get("chosen", {}) else "")
            for each, value in zip(both, values, strict=True)
        ]
        for key, values in system.get("differences", {}).items()
    }


def _value_text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_value_text(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value_text, value))}]"
    return "none" if value is None else value if isinstance(value, str) else json.dumps(value)


def settings_table(results: Results) -> ResultTable:
    """What differs between each system and its baseline."""
    systems = results["systems"]
    baselines = {name: each["baseline"] for name, each in systems.items() if each.get("baseline", name) != name}
    usual, rows = next(iter(baselines.values()), ""), []
    for name, baseline in baselines.items():
        lines = [(key, " → ".join(values)) for key, values in setting_changes(results, name).items()]
        title = name if baseline == usual else f"{name} vs {baseline}"
        rows += [[Cell("" if n else title), *map(Cell, line)] for n, line in enumerate(lines or [("nothing", "")])]
    chosen: dict[str, set[str]] = {}
    for system in systems.values():
        for key, value in system.get("chosen", {}).items():
            chosen.setdefault(key, set()).add(_value_text(value))
    shown = {row[1].text for row in rows}
    alike = [f"{key} = {values.pop()}" for key, values in chosen.items() if len(values) == 1 and key not in shown]
    notes = ["(auto) marks a value that the run chose."] if any(_AUTOMATIC in row[2].text for row in rows) else []
    notes += [f"Wherever it had the choice, the run chose {listed(alike)}."] if alike else []
    return ResultTable(f"What differs from {usual}", ["System", "Setting", "Change"], rows, notes, (0, 1, 2))


def system_steps(results: Results, name: str) -> list[StageCost]:
    """The steps that a system needs, shared ones too. Those that made a user's own translations aren't known."""
    if results["systems"][name].get("settings", {}).get("translations"):
        return []
    return [step for step in results.get("stages", []) if name in (step.get("systems") or [name])]


def total_costs(steps: list[StageCost]) -> dict[str, float]:
    totals = {
        "cpu_seconds": sum(step.get("cpu_seconds", 0.0) for step in steps),
        "peak_mb": round(max((step.get("peak_mb", 0) for step in steps), default=0)),
    }
    return {key: value for key, value in totals.items() if value}


def cost_cells(steps: list[StageCost]) -> list[Cell]:
    """The steps' CPU time and peak memory. Sampling misses a job's end, so it gives only a lower bound."""
    bound, totals = "" if all(step.get("exact") for step in steps) else "≥ ", total_costs(steps)
    spellings = {"cpu_seconds": "{:,.1f}", "peak_mb": "{:,}"}
    return [Cell(bound + spelling.format(totals[key]) if key in totals else "") for key, spelling in spellings.items()]


def _cost_table(results: Results) -> ResultTable:
    steps = {name: system_steps(results, name) for name in results["systems"]}
    figures = {name: system.get("figures", {}) for name, system in results["systems"].items()}
    table = _number_table("Size and speed", figures)
    costs = [cost_cells(steps[row[0].text]) for row in table.rows]
    for column, key in enumerate(("cpu_seconds", "peak_mb")):
        table = _with_column(table, label(key), [cells[column].text for cells in costs])
    texts = [cell.text for cells in costs for cell in cells]
    notes = [_COST_NOTE] if any(texts) else []
    return table._replace(notes=[*notes, _SAMPLED_NOTE] if any("≥" in text for text in texts) else notes)


def stage_table(steps: list[StageCost]) -> ResultTable:
    """One row for all the shards and runs that a stage has for the same systems."""
    groups: dict[tuple[str, ...], list[StageCost]] = {}
    for step in steps:
        groups.setdefault((step["stage"], *step.get("systems", [])), []).append(step)
    rows = [
        [
            *map(
                Cell,
                [stage, ", ".join(systems) or "all", str(len(jobs)), f"{sum(job['seconds'] for job in jobs):,.1f}"],
            ),
            *cost_cells(jobs),
        ]
        for (stage, *systems), jobs in [*groups.items(), (("Total",), steps)]
    ]
    notes = [] if all(step.get("exact") for step in steps) else [_SAMPLED_NOTE]
    header = ["Stage", "Systems", "Jobs", "Seconds", label("cpu_seconds"), label("peak_mb")]
    return ResultTable("Time and memory", header, rows, notes, text_columns=(0, 1))


def alignment_figures(system: SystemResults) -> dict[str, Any]:
    """The alignment's results that are single numbers."""
    values = dict(system.get("alignment", {}))
    return {key: values[key] for key in _ALIGNMENT_COLUMNS if values.get(key) is not None}


def score_table(title: str, scores: Scores, tuned: bool = True) -> ResultTable:
    """The first metric with its difference, interval and p-value, then the scores of the others."""
    first, *others = next(iter(scores.values()))
    compared = len(scores) > 1
    header = ["System", label(first), *(_DIFFERENCE_COLUMNS if compared else []), *map(label, others)]
    columns = [score_column(scores, metric, with_spread=metric == first) for metric in (first, *others)]
    rows = []
    for name, metrics in scores.items():
        difference = [Cell("")] * 3 if name == baseline_of(name, scores) else difference_cells(first, metrics[first])
        score, *other_cells = (column[name] for column in columns)
        rows.append([name_cell(name, scores), score, *(difference if compared else []), *other_cells])
    comparisons = {name: metrics[first] for name, metrics in scores.items()}
    notes = _reading_notes(scores) + (_tuning_notes(comparisons) if tuned else [])
    return ResultTable(title, header, rows, notes)


def score_column(scores: Scores, metric: str, with_spread: bool) -> dict[str, Cell]:
    """Each system's cell, with the best marked where there are several."""
    best = scores[ranked(scores, metric)[0]][metric]["score"] if len(scores) > 1 else None
    return {
        name: score_cell(metric, metrics[metric], with_spread)._replace(is_best=metrics[metric]["score"] == best)
        for name, metrics in scores.items()
    }


def difference_table(test: str, scores: Scores) -> ResultTable:
    """Every metric's difference from the baseline, with its interval and p-value."""
    rows = [
        [
            name_cell(name, scores),
            Cell(label(metric)),
            score_cell(metric, comparison),
            *difference_cells(metric, comparison),
        ]
        for name, metrics in scores.items()
        if name != baseline_of(name, scores)
        for metric, comparison in metrics.items()
    ]
    return ResultTable(test, ["System", "Metric", "Score", *_DIFFERENCE_COLUMNS], rows, [])


def score_cell(metric: str, comparison: Comparison, with_spread: bool = True) -> Cell:
    places = decimal_places(metric)
    spread = f" ± {comparison['spread']:.{places}f}" if with_spread and "spread" in comparison else ""
    return Cell(f"{comparison['score']:.{places}f}{spread}", significant_change(metric, comparison))


def difference_cells(metric: str, comparison: Comparison) -> list[Cell]:
    """The difference, its interval and its p-value."""
    places = decimal_places(metric)
    return [
        Cell(f"{comparison['delta']:+.{places}f}"),
        Cell(format_interval(comparison["ci95"], places)),
        Cell(format_p(comparison.get("p_holm", comparison["p_value"]))),
    ]


def format_p(p_value: float) -> str:
    return f"{p_value:.3f}" if p_value >= 0.001 else f"{p_value:.0e}"


def format_interval(interval: list[float], places: int) -> str:
    low, high = interval
    return f"[{low:+.{places}f}, {high:+.{places}f}]"


def band_name(band: FrequencyBand | ScoredBand) -> str:
    least, most = band["least"], band["most"]
    return f"{least}+" if most is None else str(least) if least == most else f"{least}–{most}"


def format_number(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 10_000 else f"{value:,.2f}"


def decimal_places(metric: str) -> int:
    return 3 if metric == "nist" else 2


def _reading_notes(scores: Scores) -> list[str]:
    if len(scores) < 2:
        return []
    notes = [
        "Δ is the difference from the first system, with its interval and p-value from a paired bootstrap. "
        f"* marks a score that differs with p < {SIGNIFICANCE_LEVEL}."
    ]
    return notes + comparison_notes([pair for metrics in scores.values() for pair in metrics.items()])


def comparison_notes(comparisons: list[tuple[str, Comparison]]) -> list[str]:
    """What is needed to read these scores, each of which comes with its metric."""
    notes = []
    if sizes := sorted({found["family_size"] for _, found in comparisons if "family_size" in found}):
        count = " to ".join(map(str, dict.fromkeys((sizes[0], sizes[-1]))))
        notes.append(f"Each metric's p-values ({count} in all) have Holm's correction.")
    if any("baseline" in found for _, found in comparisons):
        notes.append("A row with “vs” is compared with the system named there instead.")
    lower = dict.fromkeys(label(metric) for metric, found in comparisons if lower_is_better(metric, found))
    return notes + [f"Lower {metric} is better." for metric in lower]


def _tuning_notes(comparisons: Mapping[str, Comparison]) -> list[str]:
    notes = []
    single = [name for name, comparison in comparisons.items() if len(comparison["runs"]) == 1]
    if len(single) < len(comparisons):
        notes.append(
            "Rows with ± give the mean of several tuning runs and their standard deviation; tests cover all runs."
        )
    if single and len(comparisons) > 1:
        which = "each system" if len(single) == len(comparisons) else "each system without ±"
        notes.append(
            f"These differences rest on one tuning run of {which}. Tuning again can move BLEU by several tenths, "
            "which the interval leaves out; three runs of each are more reliable."
        )
    return notes


def _number_table(title: str, systems: Mapping[str, Mapping[str, Any]]) -> ResultTable:
    keys = list(dict.fromkeys(key for values in systems.values() for key in values))
    rows = [
        [Cell(name), *(Cell(format_number(values.get(key))) for key in keys)]
        for name, values in systems.items()
        if values
    ]
    return ResultTable(title, ["System", *map(label, keys)], rows, [])


def signatures(scores: Scores) -> dict[str, str]:
    """By the metric's label. All systems of a test set share them."""
    return {label(metric): comparison["signature"] for metric, comparison in next(iter(scores.values())).items()}


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal or a line-based format would act on."""
    return "".join(character if character.isprintable() else " " for character in text)
