"""The probability plot: failures on the paper on which the fitted family is a straight line."""

import textwrap
from typing import TYPE_CHECKING, Any, Self

import attrs
import numpy as np

from replacement_core.fitting import Fit
from replacement_core.fitting.covariates import conditions_text
from replacement_core.fitting.diagnostics.survival import (
    estimate_cumulative_hazard,
    plotting_positions,
)
from replacement_core.fitting.intervals.b_lives import Joint
from replacement_core.fitting.intervals.parameters import Interval, Spread, normal_quantile
from replacement_core.fitting.records import Floats
from replacement_core.lifetimes import Lifetime, Mixture, Weibull
from replacement_core.numerics.formatting import number
from replacement_core.report.plots import figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAIN_PERCENTS = (10, 1, 50, 90, 99, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 99.9)
_PERCENTS = (*_MAIN_PERCENTS, 5, 20, 2, 70, 30, 0.5, 0.2, 0.05)  # labelled while there is room
_TICK_GAP = 0.045  # of the height, between labels
_MOST_POINTS = 600
_MOST_BANDS = 3
_BAND_NODES = 9
_USUAL_LEVELS = (0.05, 0.7)  # of the cumulative hazard; a plot shows these, whatever has failed


@attrs.frozen
class _Paper:
    """Heights are the logarithms of a law's own ages, or without a law those of Weibull paper.

    For a Weibull or a lognormal, the former is the usual paper. A failure-free period would bend
    the line, so ages count from its end, the `start`.
    """

    law: Lifetime | None
    start: float = 0

    @classmethod
    def of(cls, fit: Fit) -> Self:
        law = fit.lifetime
        if fit.modes or fit.records.repaired or law.discrete or isinstance(law, Mixture):
            return cls(None)
        return cls(law, np.asarray(law.location).item() if isinstance(law, Weibull) else 0)

    def height(self, cumulative_hazard: Any) -> Any:
        with np.errstate(divide="ignore", invalid="ignore"):
            law = self.law
            return np.log(law.age_at(cumulative_hazard) - self.start if law else cumulative_hazard)


def age_label(fit: Fit) -> str:
    unit = fit.reading.unit if fit.reading else None
    unit = unit or ("periods" if fit.lifetime.discrete else None)
    label = f"Age ({unit})" if unit else "Age"
    if fit.conditions:
        label = textwrap.fill(f"{label}, as if at {conditions_text(fit.conditions)}", 70)
    return figures.literal(label)


def draw_paper(axes: "Axes", fit: Fit, confidence: float) -> None:
    """The probability plot or, for repaired units, the mean number of failures on log-log axes."""
    paper, repaired = _Paper.of(fit), fit.records.repaired
    points = [_points(spread, repaired=repaired) for spread in fit.spreads]
    (first, last), (lowest, highest) = _limits(fit, points, paper.start)
    along = paper.start + np.geomspace(first, last, 200)
    along = np.unique(np.ceil(along)) if fit.lifetime.discrete else along
    labels = list(fit.modes) or [f"{fit.family}, lower bound" if fit.is_lower_bound else fit.family]
    # Each mode keeps its colour from the survival plot, where the first is for all modes together.
    skipped = 1 if fit.modes and not fit.conditions else 0
    colours = [colour for colour, _ in figures.line_styles(len(labels) + skipped)[skipped:]]
    for spread, (ages, levels), label, colour in zip(
        fit.spreads, points, labels, colours, strict=True
    ):
        dots, ink = (ages - paper.start, paper.height(levels)), colour if fit.modes else "black"
        axes.plot(*dots, "o", color=ink, markersize=3.5, alpha=0.75, zorder=3)
        line = along - paper.start, paper.height(spread.lifetime.cumulative_hazard(along))
        axes.plot(*line, color=colour, linewidth=1.8, label=figures.literal(label))
        if len(points) <= _MOST_BANDS and not fit.is_lower_bound:
            ages, levels = _band(
                spread, along, (lowest, highest), confidence, across=bool(paper.law)
            )
            # An open end runs off the plot.
            ages = np.clip(ages - paper.start, first / 100, last * 100)
            heights = paper.height(np.clip(levels, lowest / 100, highest * 3))
            title = None if fit.modes else f"{100 * confidence:g}% band"
            axes.fill(ages, heights, color=colour, alpha=0.15, linewidth=0, label=title)
    axes.set(xscale="log", xlim=(first, last), ylim=(paper.height(lowest), paper.height(highest)))
    _label_heights(axes, paper, lowest, highest, repaired=repaired)
    _label_ages(axes, first, last)
    kind = fit.lifetime.family if paper.law else "weibull"
    axes.set(
        title="On logarithmic axes" if repaired else figures.literal(f"{kind.capitalize()} paper"),
        xlabel=age_label(fit)
        + (f", less the failure-free {number(paper.start, 4)}" if paper.start else ""),
        ylabel="Mean failures of a unit so far" if repaired else "Failed (%)",
    )
    figures.add_legend(axes, loc="upper left")
    figures.tidy(axes)


def _limits(
    fit: Fit, points: list[tuple[Floats, Floats]], start: float
) -> tuple[Interval, Interval]:
    """The ages from the `start`, and the cumulative hazards, that the plot takes in."""
    ages, levels = map(np.hstack, zip(*points, strict=True))
    if not fit.records.repaired or not len(levels):
        levels = np.append(levels, _USUAL_LEVELS)
    lowest, highest = levels.min() / 2, levels.max() * 1.3
    ends = fit.records.oldest if fit.modes else fit.lifetime.age_at(np.array([lowest, highest]))
    ages = np.append(ages, ends) - start
    return (ages[ages > 0].min() / 1.2, ages.max() * 1.2), (lowest, highest)


def _points(spread: Spread, *, repaired: bool) -> tuple[Floats, Floats]:
    """The ages of failure, and the cumulative hazard that the records give at each."""
    records, law = spread.baseline_records, spread.lifetime
    if repaired:
        ages, levels = estimate_cumulative_hazard(records)
    else:
        ages, levels = plotting_positions(records, discrete=law.discrete)
        # The records cannot tell how many failed before the first unit entered.
        levels = levels + law.cumulative_hazard(float(records.entry.min()))
    if len(ages) > _MOST_POINTS:  # both tails keep every point
        ranks = np.geomspace(1, len(ages), _MOST_POINTS // 2).astype(int)
        kept = np.union1d(ranks - 1, len(ages) - ranks)
        return ages[kept], levels[kept]
    return ages, levels


def _band(
    spread: Spread, ages: Floats, levels: tuple[float, float], confidence: float, *, across: bool
) -> tuple[Floats, Floats]:
    """The outline of the confidence band, from intervals of age if `across`, else of hazard."""
    joint, quantile = Joint([spread]), normal_quantile(confidence)
    if across:
        nodes = np.geomspace(*levels, _BAND_NODES)
        ends = np.array([joint.age_bounds(level, quantile) for level in nodes])
    else:
        nodes = np.unique(ages[np.linspace(0, len(ages) - 1, 2 * _BAND_NODES).astype(int)])
        ends = np.array([joint.hazard_bounds(age, quantile) for age in nodes])
    outline = np.append(ends[:, 0], ends[::-1, 1]), np.append(nodes, nodes[::-1])
    return outline if across else outline[::-1]


def _label_heights(
    axes: "Axes", paper: _Paper, lowest: float, highest: float, *, repaired: bool
) -> None:
    values = _round_numbers(lowest, highest) if repaired else _PERCENTS
    gap, ticks = _TICK_GAP * (paper.height(highest) - paper.height(lowest)), dict[float, str]()
    for value in values:
        level = value if repaired else -np.log1p(-value / 100)
        if lowest <= level <= highest and all(abs(paper.height(level) - at) > gap for at in ticks):
            ticks[float(paper.height(level))] = f"{value:g}"
    axes.set_yticks(list(ticks), list(ticks.values()))


def _label_ages(axes: "Axes", first: float, last: float) -> None:
    gap, ticks = 2.5 * _TICK_GAP * np.log(last / first), list[float]()
    for age in _round_numbers(first, last):
        if all(abs(np.log(age / other)) > gap for other in ticks):
            ticks.append(age)
    axes.set_xticks(ticks, [number(age) for age in ticks])
    axes.set_xticks([], minor=True)


def _round_numbers(low: float, high: float) -> list[float]:
    """Those in the range, the roundest first."""
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    finer = (3, 7, 1.5, 4, 6, 8, 9, 1.2) if high < 10 * low else ()
    return [x for x in np.outer((1, 5, 2, *finer), decades).ravel().tolist() if low <= x <= high]
