"""The tables of results as cells of plain text, to be laid out for the terminal, HTML, LaTeX or Markdown."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from smtflow.metrics.base import Comparison
from smtflow.report.results import ClaimResult, FrequencyBand, Results, SystemResults

SIGNIFICANCE_LEVEL = 0.05
NO_INTERVAL = "no interval"

_LABELS = {
    "bleu": "BLEU",
    "chrf": "chrF",
    "chrf++": "chrF++",
    "ter": "TER",
    "nist": "NIST",
    "meteor": "METEOR",
    "f1": "F1",
    "aer": "AER",
}
_LOWER_IS_BETTER = ("ter", "aer")
_DIFFERENCE_COLUMNS = ("Δ", "95% interval", "p")
_ALIGNMENT_COLUMNS = ("f1", "aer", "precision", "recall", "word_translations", "singleton_fertility")


class Cell(NamedTuple):
    text: str
    change: str = ""
    """`better` or `worse` for a significant difference from the baseline."""


class ResultTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]
    notes: list[str]
    text_columns: tuple[int, ...] = (0,)
    """The columns that hold words, which may be the user's and must be escaped. The others hold numbers."""


def label(key: str) -> str:
    return _LABELS.get(key) or key.replace("_", " ").capitalize()


def significant_change(metric: str, comparison: Comparison) -> str:
    """`better` or `worse` than the baseline, or nothing if the difference isn't significant."""
    if comparison["p_value"] >= SIGNIFICANCE_LEVEL:
        return ""
    return "better" if (comparison["delta"] > 0) != (metric in _LOWER_IS_BETTER) else "worse"


def scores_by_test(results: Results) -> dict[str, dict[str, dict[str, Comparison]]]:
    """By test set, then system, then metric."""
    tests: dict[str, dict[str, dict[str, Comparison]]] = {}
    for name, system in results["systems"].items():
        for test, scores in system.get("tests", {}).items():
            tests.setdefault(test, {})[name] = scores
    return tests


def by_baseline(scores: Mapping[str, Mapping[str, Comparison]]) -> dict[str, list[str]]:
    """The systems that are compared with each baseline."""
    groups: dict[str, list[str]] = {}
    for name in scores:
        if (baseline := _baseline_of(name, scores)) != name:
            groups.setdefault(baseline, []).append(name)
    return groups


def _baseline_of(name: str, scores: Mapping[str, Mapping[str, Comparison]]) -> str:
    return next(iter(scores[name].values())).get("baseline", next(iter(scores)))


def _name_cell(name: str, scores: Mapping[str, Mapping[str, Comparison]]) -> Cell:
    baseline = _baseline_of(name, scores)
    return Cell(name if baseline in (name, next(iter(scores))) else f"{name} vs {baseline}")


def result_tables(results: Results) -> list[ResultTable]:
    """One table for each test set, then those for alignments, tagging, and sizes and speeds, where there are any."""
    systems = results["systems"]
    tables = [translation_table(results, test, scores) for test, scores in scores_by_test(results).items()]
    figures = {name: system.get("figures", {}) for name, system in systems.items()}
    tables += [*_alignment_tables(systems), *_tagging_tables(results), _number_table("Size and speed", figures)]
    return [table for table in tables if len(table.header) > 1]


def translation_table(results: Results, test: str, scores: Mapping[str, Mapping[str, Comparison]]) -> ResultTable:
    """The scores, and the two figures that most often explain them."""
    table = score_table(f"Translation: {test}", scores)
    ratios = [metrics["bleu"].get("length_ratio") if "bleu" in metrics else None for metrics in scores.values()]
    shares = [results["systems"][name].get("unknown_words", {}).get(test) for name in scores]
    for title, values, spelling in (("Length", ratios, "{:.3f}"), ("OOV", shares, "{:.1f}%")):
        if any(value is not None for value in values):
            cells = [Cell("" if value is None else spelling.format(value)) for value in values]
            rows = [[*row, cell] for row, cell in zip(table.rows, cells, strict=True)]
            table = table._replace(header=[*table.header, title], rows=rows)
    return table


def _alignment_tables(systems: Mapping[str, SystemResults]) -> list[ResultTable]:
    table = _number_table("Alignment", {name: alignment_figures(system) for name, system in systems.items()})
    found = {name: system.get("alignment", {}).get("f1_comparison") for name, system in systems.items()}
    scores = {name: {"f1": comparison} for name, comparison in found.items() if comparison}
    return [score_table("Alignment F1", scores, tuned=False), table] if len(scores) > 1 else [table]


def _tagging_tables(results: Results) -> list[ResultTable]:
    tables = []
    for task, taggers in results.get("tagging", {}).items():
        scores = {name: {"accuracy": tagger["accuracy"]} for name, tagger in taggers.items()}
        table = score_table(f"Tagging: {task}", scores, tuned=False)
        bigrams = [Cell(format_number(tagger["tag_bigrams"])) for tagger in taggers.values()]
        rows = [[*row, cell] for row, cell in zip(table.rows, bigrams, strict=True)]
        tables.append(table._replace(header=[*table.header, "Tag bigrams"], rows=rows))
    return tables


def alignment_figures(system: SystemResults) -> dict[str, Any]:
    """The alignment's results that are single numbers."""
    values = dict(system.get("alignment", {}))
    return {key: values[key] for key in _ALIGNMENT_COLUMNS if values.get(key) is not None}


def score_table(title: str, scores: Mapping[str, Mapping[str, Comparison]], tuned: bool = True) -> ResultTable:
    """The first metric with its difference, interval and p-value, then the scores of the others."""
    first, *others = next(iter(scores.values()))
    compared = len(scores) > 1
    header = ["System", label(first), *(_DIFFERENCE_COLUMNS if compared else []), *map(label, others)]
    rows = []
    for name, metrics in scores.items():
        difference = [Cell("")] * 3 if name == _baseline_of(name, scores) else difference_cells(first, metrics[first])
        other_cells = [score_cell(metric, metrics[metric], with_spread=False) for metric in others]
        score = score_cell(first, metrics[first])
        rows.append([_name_cell(name, scores), score, *(difference if compared else []), *other_cells])
    comparisons = {name: metrics[first] for name, metrics in scores.items()}
    notes = _reading_notes(comparisons, [first, *others]) + (_tuning_notes(comparisons) if tuned else [])
    return ResultTable(title, header, rows, notes)


def difference_table(test: str, scores: Mapping[str, Mapping[str, Comparison]]) -> ResultTable:
    """Every metric's difference from the baseline, with its interval and p-value."""
    rows = [
        [
            _name_cell(name, scores),
            Cell(label(metric)),
            score_cell(metric, comparison),
            *difference_cells(metric, comparison),
        ]
        for name, metrics in scores.items()
        if name != _baseline_of(name, scores)
        for metric, comparison in metrics.items()
    ]
    return ResultTable(test, ["System", "Metric", "Score", *_DIFFERENCE_COLUMNS], rows, [])


def claims_table(claims: list[ClaimResult]) -> ResultTable:
    rows = [
        [
            Cell(claim["text"]),
            Cell(f"{claim['measure_title']}, {claim['system']} vs {claim['baseline']}"),
            *map(Cell, [_paper_figure(claim), *_our_figures(claim), claim["verdict"]]),
        ]
        for claim in claims
    ]
    notes = []
    if any("delta" in claim and "ci95" not in claim for claim in claims):
        notes.append("Where there is no interval, the difference was not tested, and the verdict takes it as exact.")
    header = ["Claim", "Measure", "The paper", "Ours", "Δ", "95% interval", "Verdict"]
    return ResultTable("Claims", header, rows, notes, text_columns=(0, 1, 6))


def _paper_figure(claim: ClaimResult) -> str:
    paper, unit = claim["paper"], "%" if claim["relative"] else ""
    if isinstance(paper, str):
        return f"match, ±{claim['tolerance']:g}{unit}" if paper == "match" else paper
    return " to ".join(f"{end:+g}{unit}" for end in dict.fromkeys(paper))


def _our_figures(claim: ClaimResult) -> list[str]:
    """Both systems' values, their difference and its interval."""
    if "delta" not in claim:
        return ["", "", ""]
    if claim["relative"]:
        return [" → ".join(map(format_number, claim["scores"])), f"{claim['delta']:+.1f}%", NO_INTERVAL]
    places = decimal_places(claim["measure"])
    interval = _format_interval(claim["ci95"], places) if "ci95" in claim else NO_INTERVAL
    return [" → ".join(f"{score:.{places}f}" for score in claim["scores"]), f"{claim['delta']:+.{places}f}", interval]


def grid_tables(results: Results) -> list[ResultTable]:
    """F1 for each α and β that was tried, by system and direction."""
    grids: dict[str, dict[tuple[float, float], float]] = {}
    for name, system in results["systems"].items():
        for point in system.get("alignment", {}).get("grid", []):
            grids.setdefault(f"{name}, {point['direction']}", {})[point["alpha"], point["beta"]] = point["f1"]
    tables = []
    for title, grid in grids.items():
        alphas, betas = sorted({alpha for alpha, _ in grid}), sorted({beta for _, beta in grid}, reverse=True)
        rows = [
            [Cell(f"α = {alpha:g}"), *(Cell(format_number(grid.get((alpha, beta)))) for beta in betas)]
            for alpha in alphas
        ]
        alpha, beta = max(grid, key=grid.__getitem__)
        note = f"The highest F1 is at α = {alpha:g}, β = {beta:g}."
        tables.append(ResultTable(f"F1 by α and β: {title}", ["", *(f"β = {beta:g}" for beta in betas)], rows, [note]))
    return tables


def score_cell(metric: str, comparison: Comparison, with_spread: bool = True) -> Cell:
    places = decimal_places(metric)
    spread = f" ± {comparison['spread']:.{places}f}" if with_spread and "spread" in comparison else ""
    return Cell(f"{comparison['score']:.{places}f}{spread}", significant_change(metric, comparison))


def difference_cells(metric: str, comparison: Comparison) -> list[Cell]:
    """The difference, its interval and its p-value."""
    places, p_value = decimal_places(metric), comparison["p_value"]
    return [
        Cell(f"{comparison['delta']:+.{places}f}"),
        Cell(_format_interval(comparison["ci95"], places)),
        Cell(f"{p_value:.3f}" if p_value >= 0.001 else f"{p_value:.0e}"),
    ]


def _format_interval(interval: list[float], places: int) -> str:
    low, high = interval
    return f"[{low:+.{places}f}, {high:+.{places}f}]"


def band_name(band: FrequencyBand) -> str:
    least, most = band["least"], band["most"]
    return f"{least}+" if most is None else str(least) if least == most else f"{least}–{most}"


def format_number(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 10_000 else f"{value:,.2f}"


def decimal_places(metric: str) -> int:
    return 3 if metric == "nist" else 2


def _reading_notes(comparisons: Mapping[str, Comparison], metrics: list[str]) -> list[str]:
    if len(comparisons) < 2:
        return []
    notes = [
        "Δ is the difference from the first system, with its interval and p-value from a paired bootstrap. "
        f"* marks a score that differs with p < {SIGNIFICANCE_LEVEL}."
    ]
    if any("baseline" in comparison for comparison in comparisons.values()):
        notes.append("A row with “vs” is compared with the system named there instead.")
    return [*notes, "Lower TER is better."] if "ter" in metrics else notes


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


def signatures(scores: Mapping[str, Mapping[str, Comparison]]) -> dict[str, str]:
    """By the metric's label. All systems of a test set share them."""
    return {label(metric): comparison["signature"] for metric, comparison in next(iter(scores.values())).items()}


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal or a line-based format would act on."""
    return "".join(character if character.isprintable() else " " for character in text)
