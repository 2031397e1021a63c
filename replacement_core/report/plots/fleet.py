"""A fleet's spend, failures and due dates, period by period."""

from typing import TYPE_CHECKING, Any

import numpy as np

from replacement_core.fleet.budget.capped_plan import Budget
from replacement_core.fleet.forecast.forecasting import Forecast, scenario_of
from replacement_core.io.tables.text import FilePath
from replacement_core.numerics.formatting import counted
from replacement_core.report.plots.figures import (
    BLUE,
    GREY,
    ORANGE,
    VERMILION,
    add_cautions,
    finished,
    is_narrow,
    literal,
    new_figure,
    tidy,
)
from replacement_core.report.wording.fleets import period_name
from replacement_core.report.wording.phrases import capitalized
from replacement_core.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SEPARATE_BARS = 80
_PALE = "#b9d7ea"


def plot_forecast(forecast: Forecast, path: FilePath | None = None) -> "Figure":
    """Draw events above and spend below, beside the baseline. It needs the `plot` extra.

    Args:
        forecast: What `rc.forecast` returned.
        path: A `.png`, `.svg` or `.pdf` file to save it to.

    Returns:
        The matplotlib figure.
    """
    figure = new_figure(height=6.2)
    top, bottom = figure.subplots(2, sharex=True)
    draw_events(top, forecast)
    draw_spend(bottom, forecast)
    top.set_xlabel("")
    missing = sum(forecast.left_out.values())
    title = f"Forecast for {counted(forecast.assets, 'asset')}"
    figure.suptitle(f"{title} ({missing:,} left out)" if missing else title)
    add_cautions(figure, forecast.cautions)
    return finished(figure, path)


def draw_events(axes: "Axes", found: Forecast) -> None:
    """Failures and preventive replacements, beside the failures of doing nothing."""
    _bars(axes, found.failures, color=VERMILION, label="Failures")
    _bars(axes, found.preventive, bottom=found.failures, color=BLUE, label="Preventive")
    _line(axes, found.baseline_failures, f"Failures if you {found.baseline}")
    _finish(axes, scenario_of(found), found.end[0], "Expected number")


def draw_failures(axes: "Axes", found: Forecast) -> None:
    """Failures with their ranges, beside those of doing nothing."""
    _bars(axes, found.failures, color=VERMILION, label="This plan")
    _line(axes, found.baseline_failures, capitalized(found.baseline))
    if (periods := len(found.end)) <= _MOST_SEPARATE_BARS:
        ends = found.spares["failures_low"], found.spares["failures_high"]
        label = f"This plan's {100 * found.level:g}% range"
        axes.vlines(
            np.arange(periods) + 1, *ends, color="black", linewidth=1, alpha=0.45, label=label
        )
    _finish(axes, scenario_of(found), found.end[0], "Expected failures")


def draw_spend(axes: "Axes", found: Forecast) -> None:
    """All that is expected to be spent, beside doing nothing."""
    scenario = scenario_of(found)
    spent, unplanned = (scenario.units.amount(v.sum()) for v in (found.spend, found.baseline_spend))
    if capped := found.capped:
        _bars(axes, found.spend, color=VERMILION, label="On failures")
        within, outside = capped["within_cap"], capped["outside_cap"]
        _bars(axes, within, color=BLUE, label="Within the cap")
        if outside.any():
            _bars(axes, outside, bottom=within, color=ORANGE, label="Outside the cap")
        _line(axes, capped["cap"], "Budget", color="black", linestyle="--")
    else:
        _bars(axes, found.spend, color=BLUE, label=f"This plan: {spent} in all")
    _line(axes, found.baseline_spend, f"{capitalized(found.baseline)}: {unplanned} in all")
    _finish(
        axes, scenario, found.end[0], _of_money("Expected spend", scenario) + ", not discounted"
    )


def draw_budget(axes: "Axes", budget: Budget, scenario: Scenario, outside: Any) -> None:
    """The planned spend against the cap, and against what would be spent without one."""
    _bars(axes, budget.spend, shift=-0.2, color=BLUE, label="This plan")
    if outside is not None and outside.any():
        _bars(
            axes,
            outside,
            shift=-0.2,
            bottom=budget.spend,
            color=ORANGE,
            label="Successors, outside the cap",
        )
    _bars(axes, budget.uncapped_spend, shift=0.2, color=_PALE, label="Without a cap")
    # A cap far above all spend would flatten the bars.
    if (shown := budget.caps <= 3 * budget.uncapped_spend.sum()).any():
        _line(axes, np.where(shown, budget.caps, np.nan), "Budget", color="black", linestyle="--")
    _finish(axes, scenario, budget.period_length, _of_money("Planned spend", scenario))


def draw_due(axes: "Axes", counts: Any, scenario: Scenario, length: float) -> None:
    """How many of today's units fall due in each period. The first count is of those due now."""
    now = np.append(counts[0], 0 * counts[2:])
    _bars(axes, now, color=VERMILION, label="Due now")
    _bars(axes, counts[1:], bottom=now, color=BLUE, label="Falling due")
    axes.locator_params(axis="y", integer=True)
    _finish(axes, scenario, length, "Assets")


def draw_savings(axes: "Axes", savings: Any, never: str) -> None:
    axes.hist(100 * savings[np.isfinite(savings)], bins=20, color=BLUE, rwidth=0.9)
    axes.locator_params(axis="y", integer=True)
    axes.set(xlabel=literal(f"Per cent better than '{never}'"), ylabel="Assets")
    tidy(axes)


def _of_money(label: str, scenario: Scenario) -> str:
    return f"{label} ({currency})" if (currency := scenario.units.currency) else label


def _bars(axes: "Axes", heights: Any, *, label: str, shift: float = 0, **style: Any) -> None:
    width = 0.4 if shift else 0.8 if len(heights) <= _MOST_SEPARATE_BARS else 1
    axes.bar(np.arange(len(heights)) + 1 + shift, heights, width, label=literal(label), **style)


def _line(axes: "Axes", values: Any, label: str, color: str = GREY, **style: Any) -> None:
    edges, values = np.arange(len(values) + 1) + 0.5, np.where(np.isfinite(values), values, np.nan)
    axes.stairs(
        values, edges, baseline=None, color=color, linewidth=1.8, label=literal(label), **style
    )


def _finish(axes: "Axes", scenario: Scenario, length: float, quantity: str) -> None:
    across = 1 if is_narrow(axes) else 3
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=across, frameon=False, fontsize=9)
    tidy(axes, scenario.units)
    axes.grid(visible=False, axis="x")
    # Stacked bars would otherwise pin the axis to their feet, and leave no room above.
    axes.use_sticky_edges = False
    axes.margins(x=0.01)
    axes.set_ylim(bottom=min(0, axes.dataLim.y0))
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    each = f"Period from today, each of length {scenario.units.time(length)}"
    axes.set_xlabel(literal("Year from today" if period_name(scenario, length) == "year" else each))
    axes.set_ylabel(literal(quantity))
