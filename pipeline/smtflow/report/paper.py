"""One table for a paper: a row for each system, and columns for the test sets of one or several runs."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from smtflow.core.errors import InputError, suggest
from smtflow.report import tables
from smtflow.report.results import Results
from smtflow.report.tables import SIGNIFICANCE_LEVEL, Cell, ResultTable, ScoreSet, listed

Runs = Mapping[str, Results]
"""By the name that heads a run's columns."""

_DEFAULT_COLUMNS = 4
_FILE_NAME = re.compile(r"/|\.[^\W\d]")  # each language pair has files of its own


def named_runs(runs: Mapping[Path, Results]) -> dict[str, Results]:
    """A run is named by its languages. Where those don't tell it from another, its folder does."""
    pairs = {path: f"{run['source']}→{run['target']}" if "source" in run else "" for path, run in runs.items()}
    places = {path: Path(os.path.abspath(path.parent if path.name == "results.json" else path)) for path in runs}  # noqa: PTH100
    shared = os.path.commonpath([place.parent for place in places.values()])

    def name(path: Path) -> str:
        is_unique = pairs[path] and list(pairs.values()).count(pairs[path]) == 1
        return pairs[path] if is_unique else f"{pairs[path]} {places[path].relative_to(shared)}".strip()

    return {name(path): run for path, run in runs.items()}


def chosen_scores(runs: Runs, metrics: Sequence[str] = ()) -> list[tuple[str, ScoreSet]]:
    """Each run's name with each of its sets of scores, cut down to `metrics`.

    By default, a run that translates gives only its translation scores, and several sets give as many metrics as
    fit in four columns.
    """
    sets = [(name, found) for name, run in runs.items() for found in tables.score_sets(run)]
    if not metrics:
        translating = {name for name, found in sets if found.kind == "Translation"}
        sets = [(name, found) for name, found in sets if found.kind == "Translation" or name not in translating]
    offered = [metric for _, found in sets for metric in found.metrics]
    for metric in metrics:
        if metric not in offered:
            raise InputError(f"no run has scores of '{metric}'; {suggest(metric, set(offered))}")
    # The metrics that most sets have come first, so that the columns can be compared.
    order = metrics or sorted(dict.fromkeys(offered), key=offered.count, reverse=True)
    most = None if metrics or len(sets) < 2 else max(1, _DEFAULT_COLUMNS // len(sets))
    chosen = []
    for name, found in sets:
        own = [metric for metric in order if metric in found.metrics][:most]
        scores = {system: {metric: each[metric] for metric in own} for system, each in found.scores.items()}
        chosen += [(name, found._replace(scores=scores))] if own else []
    if missing := [name for name in runs if name not in dict(chosen)]:
        what = " or ".join(metrics) or "a test set or gold links"
        raise InputError(f"the run {missing[0]} has no scores of {what}; leave it out, or add them and run it again")
    return chosen


def paper_table(runs: Runs, metrics: Sequence[str] = ()) -> ResultTable:
    """Systems of the same name share a row."""
    chosen = chosen_scores(runs, metrics)
    needs_test = len(chosen) > len(runs)
    titles = [" ".join([name] * (len(runs) > 1) + [found.name] * needs_test) for name, found in chosen]
    groups, header, columns = [""], ["System"], []
    for title, (_, found) in zip(titles, chosen, strict=True):
        for metric in found.metrics:
            cells = tables.score_column(found.scores, metric, with_spread=metric == found.metrics[0])
            columns.append({tables.name_cell(system, found.scores): cell for system, cell in cells.items()})
            groups.append(title)
            header.append(tables.label(metric))
    names = dict.fromkeys(name for column in columns for name in column)
    rows = [[name, *(column.get(name, Cell("–")) for column in columns)] for name in names]
    labels = list(dict.fromkeys(header[1:]))
    if len(labels) == 1 < len(columns):
        groups, header = [], ["System", *groups[1:]]
    tests: dict[str, list[str]] = {}
    for name, found in chosen:
        tests.setdefault(found.name, []).append(name)
    places = [f"{test} ({listed(names)})" if any(names) else test for test, names in tests.items()]
    title = f"{listed(labels)} on {listed(places)}"
    return ResultTable(title, header, rows, _notes(chosen, titles), groups=tuple(groups) if any(groups) else ())


def _notes(chosen: list[tuple[str, ScoreSet]], titles: list[str]) -> list[str]:
    baselines = {
        title: next(iter(found.scores))
        for title, (_, found) in zip(titles, chosen, strict=True)
        if len(found.scores) > 1
    }
    comparisons = [pair for _, found in chosen for metrics in found.scores.values() for pair in metrics.items()]
    notes = []
    if baselines:
        usual = next(iter(baselines.values()))
        notes.append(f"* marks a difference from {usual}, with p < {SIGNIFICANCE_LEVEL} in a paired bootstrap.")
        notes += [f"For {title}, the baseline is {name}." for title, name in baselines.items() if name != usual]
    notes += tables.comparison_notes(comparisons)
    has_spread = {"spread" in comparison for _, comparison in comparisons}
    if True in has_spread:
        notes.append("Systems with ± give the mean of several tuning runs and their standard deviation.")
    if False in has_spread and any(found.kind == "Translation" for _, found in chosen):
        notes.append(f"{'The others rest' if True in has_spread else 'Each score rests'} on one run.")
    return notes


def signature_lines(runs: Runs, metrics: Sequence[str] = ()) -> list[str]:
    """The signatures of the table's metrics, with the runs' names where they differ."""
    found: dict[str, dict[str, list[str]]] = {}
    for name, each in chosen_scores(runs, metrics):
        for metric, signature in tables.signatures(each.scores).items():
            found.setdefault(metric, {}).setdefault(signature, []).append(f"{name} {each.name}")
    return [
        f"{metric} on {listed(names)}: {signature}" if len(signed) > 1 else f"{metric}: {signature}"
        for metric, signed in found.items()
        for signature, names in signed.items()
    ]


def all_warnings(runs: Runs) -> list[str]:
    """Those of each run, and one for each system whose name stands for other settings in another run."""
    warnings = [
        f"{name}: {text}" if len(runs) > 1 else text for name, run in runs.items() for text in run.get("warnings", [])
    ]
    meanings: dict[str, dict[str, list[str]]] = {}
    for name, run in runs.items():
        automatic = {key for system in run["systems"].values() for key in system.get("chosen", {})}
        for system, found in run["systems"].items():
            if "differences" in found:
                own = [
                    key if _FILE_NAME.search(value) else f"{key}: {value}"
                    for key, (_, value) in sorted(tables.setting_changes(run, system).items())
                    if key not in automatic
                ]
                meanings.setdefault(system, {}).setdefault(", ".join(own) or "nothing", []).append(name)
    return warnings + [
        f"'{system}' is not one system: it differs from its baseline in "
        + ", but in ".join(f"{{{changes}}} for {listed(names)}" for changes, names in found.items())
        for system, found in meanings.items()
        if len(found) > 1
    ]
