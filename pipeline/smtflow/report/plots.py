"""The report's plots, as SVG whose labels are still text, so that the reader's fonts cover every script."""

import contextlib
import io
import itertools
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from smtflow.metrics.base import Comparison
from smtflow.report.results import Results, ScoredBand, SystemResults
from smtflow.report.tables import band_name, by_baseline, label, printable, scores_by_test, significant_change

_INK, _RULE = "#39414d", "#e3e6ea"
_CHANGE_COLOURS = {"better": "#12774f", "worse": "#b5372a", "": "#6b7482"}
_COLOURS = (_INK, "#1f6fc5", "#d9730d", "#12907a", "#b8469b", "#8a6d1c", "#56a9de", "#b5372a")
_DASHES = ("-", "--", ":", "-.")
_WIDTH, _HEIGHT, _ROW_HEIGHT = 4.8, 2.8, 0.3
_LONGEST_LABEL = 28
_LEAST_IN_A_BAND = 20
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "smtflow",
    "text.parse_math": False,
    "font.size": 9,
    "text.color": _INK,
    "axes.labelcolor": _INK,
    "axes.edgecolor": "#aab1bb",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "xtick.color": _INK,
    "ytick.color": _INK,
    "grid.color": _RULE,
    "legend.frameon": False,
}

Line = tuple[Sequence[Any], Sequence[float]]


class Plot(NamedTuple):
    title: str
    caption: str
    svg: str


@contextlib.contextmanager
def _own_style() -> Iterator[None]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()  # a user's own matplotlibrc may ask for TeX or for fonts that the reader lacks
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", ".*(missing from|does not support)")  # the browser draws the glyphs
        yield


@_own_style()
def draw_plots(results: Results) -> list[Plot]:
    """Every plot that the results have figures for."""
    return [*_differences(results), *_sweeps(results), *_tuning(results), *_alignment_plots(results)]


@_own_style()
def draw_band_gains(bands: list[ScoredBand], baselines: Mapping[str, str], x_label: str, measure: str) -> str:
    """Each system's difference from its baseline, as SVG. The smallest bands are mostly noise, and are left out."""
    shown = [band for band in bands if band["count"] >= _LEAST_IN_A_BAND] or bands

    def gains(name: str) -> Line:
        return _as_line([(band_name(band), band["scores"][name] - band["scores"][baselines[name]]) for band in shown])

    lines = {name: [gains(name)] if name in baselines else [] for name in bands[0]["scores"]}
    axes = _line_axes(lines, x_label, f"{measure} minus the baseline's")
    axes.axhline(0, color="#aab1bb", linewidth=0.8, zorder=1)
    axes.tick_params(axis="x", labelsize=7.5)
    return _svg(axes)


def _differences(results: Results) -> Iterator[Plot]:
    for test, scores in scores_by_test(results).items():
        groups = by_baseline(scores)
        if others := [name for names in groups.values() for name in names]:
            metric = next(iter(scores[others[0]]))
            baseline = next(iter(groups)) if len(groups) == 1 else "each system's baseline"
            axes = _new_axes(0.9 + _ROW_HEIGHT * len(others))
            _draw_intervals(axes, metric, {name: scores[name][metric] for name in others})
            axes.set_xlabel(f"Difference in {label(metric)} from {_short(baseline)}")
            caption = "Bars are 95% intervals. One that crosses zero could be chance."
            yield Plot(f"Differences on {test}", caption, _svg(axes))


def _draw_intervals(axes: Axes, metric: str, comparisons: Mapping[str, Comparison]) -> None:
    axes.axvline(0, color=_INK, linewidth=0.8)
    for row, comparison in enumerate(comparisons.values()):
        colour = _CHANGE_COLOURS[significant_change(metric, comparison)]
        axes.plot(comparison["ci95"], [row, row], color=colour, linewidth=2, solid_capstyle="round")
        axes.plot(comparison["delta"], row, "o", color=colour)
    axes.set_yticks(range(len(comparisons)), map(_short, comparisons))
    axes.set_ylim(len(comparisons) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")


def _sweeps(results: Results) -> Iterator[Plot]:
    by_setting: dict[str, list[SystemResults]] = {}
    for system in results["systems"].values():
        if "sweep" in system:
            by_setting.setdefault(system["sweep"]["setting"], []).append(system)
    for setting, systems in by_setting.items():
        values = list({repr(system["sweep"]["value"]): system["sweep"]["value"] for system in systems}.values())
        if all(isinstance(value, int | float) for value in values):
            values.sort()
        ticks = ["none" if value is None else _short(str(value)) for value in values]
        for measure in dict.fromkeys(name for system in systems for name in _headline_scores(system)):
            points: dict[str, list[tuple[int, float]]] = {}
            for system in systems:
                if (score := _headline_scores(system).get(measure)) is not None:
                    place = values.index(system["sweep"]["value"])
                    points.setdefault(system["sweep"]["series"], []).append((place, score))
            lines = {name: [_as_line(sorted(series))] for name, series in points.items()}
            axes = _line_axes(lines, setting, measure)
            axes.set_xticks(range(len(values)), ticks)
            title = f"Learning curve: {measure}" if setting == "train_lines" else f"{measure} by {setting}"
            yield Plot(title, "Each point is a system. The setting's values are spaced evenly.", _svg(axes))


def _headline_scores(system: SystemResults) -> dict[str, float]:
    """The first metric on each test set, and alignment F1."""
    first_metrics = ((test, *next(iter(scores.items()))) for test, scores in system.get("tests", {}).items())
    headlines = {f"{label(metric)} on {test}": comparison["score"] for test, metric, comparison in first_metrics}
    if (f1 := system.get("alignment", {}).get("f1")) is not None:
        headlines["Alignment F1"] = f1
    return headlines


def _tuning(results: Results) -> Iterator[Plot]:
    lines = {
        name: [
            _as_line([(record["round"], record["bleu"]) for record in run["rounds"]])
            for run in system.get("tuning", [])
        ]
        for name, system in results["systems"].items()
    }
    if any(lines.values()):
        axes = _line_axes(lines, "Round", "BLEU on the dev set")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        yield Plot("Tuning by round", "A line for each run. Round 0 has the starting weights.", _svg(axes))


def _alignment_plots(results: Results) -> Iterator[Plot]:
    def lines_of(key: str, line: Callable[[Any], Line]) -> dict[str, list[Line]]:
        found = {name: dict(system.get("alignment", {})).get(key) for name, system in results["systems"].items()}
        return {name: [line(value)] if value else [] for name, value in found.items()} if any(found.values()) else {}

    if lines := lines_of("f1_by_frequency", lambda bands: _as_line([(band_name(band), band["f1"]) for band in bands])):
        axes = _line_axes(lines, "Occurrences of the word in training", "Alignment F1")
        yield Plot("F1 by word frequency", "Rare words are the hardest to align.", _svg(axes))
    for key, title, axis, caption in (
        ("jumps", "Jumps", "Jump, in words", "How far the alignment moves from one word to the next."),
        ("first_positions", "First positions", "Position", "Where a sentence's first word is aligned."),
    ):
        if lines := lines_of(key, lambda distribution: (distribution["values"], distribution["probabilities"])):
            axes = _line_axes(lines, axis, "Probability")
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            yield Plot(title, caption, _svg(axes))


def _as_line(points: Sequence[tuple[Any, float]]) -> Line:
    return [x for x, _ in points], [y for _, y in points]


def _line_axes(lines: Mapping[str, Sequence[Line]], x_label: str, y_label: str) -> Axes:
    """One colour for all the lines of a name, with a legend underneath. A name without lines keeps its colour free."""
    names = [_short(name) for name, runs in lines.items() if runs]
    columns = max(1, min(4, 60 // (max(map(len, names)) + 8)))
    axes = _new_axes(_HEIGHT + 0.18 * (len(names) // columns))
    handles = []
    styles = itertools.cycle(itertools.product(_DASHES, _COLOURS))
    for (dashes, colour), runs in zip(styles, lines.values(), strict=False):
        drawn = [axes.plot(*run, dashes, color=colour, marker="o", markersize=3, linewidth=1.3) for run in runs]
        handles += drawn[0] if drawn else []
    axes.set(xlabel=printable(x_label), ylabel=printable(y_label))
    axes.grid(axis="y")
    legend = axes.figure.legend(handles, ["x" * len(name) for name in names], loc="outside lower center", ncols=columns)
    for text, name in zip(legend.get_texts(), names, strict=True):  # given at once, a name like `_a` would be hidden
        text.set_text(name)
    return axes


def _new_axes(height: float) -> Axes:
    return Figure((_WIDTH, height), layout="constrained").add_subplot()


def _svg(axes: Axes) -> str:
    text = io.StringIO()
    figure = axes.get_figure()
    assert isinstance(figure, Figure)
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return text.getvalue()


def _short(name: str) -> str:
    """The end is kept, since swept systems differ there."""
    name, half = printable(name), _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"
