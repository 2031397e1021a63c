"""The picture of a forecast."""

from typing import TYPE_CHECKING

import numpy as np

from replacement_core.fleet.forecasts import Forecast
from replacement_core.io.tables.text import FilePath
from replacement_core.numerics.formatting import number
from replacement_core.report.figures import (
    BLUE,
    GREY,
    VERMILION,
    literal,
    new_figure,
    save_figure,
    tidy,
)
from replacement_core.report.footnotes import add_cautions
from replacement_core.report.wording import capitalized

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SEPARATE_BARS = 80


def plot_forecast(forecast: Forecast, path: FilePath | None = None) -> "Figure":
    """Draw events above and spend below, beside the baseline; save it if `path` is given."""
    periods = np.arange(1, len(forecast.end) + 1)
    edges = np.arange(len(periods) + 1) + 0.5
    width = 0.8 if len(periods) <= _MOST_SEPARATE_BARS else 1
    figure = new_figure(height=6.2)
    top, bottom = figure.subplots(2, sharex=True)
    top.bar(periods, forecast.failures, width, color=VERMILION, label="Failures")
    top.bar(periods, forecast.preventive, width, forecast.failures, color=BLUE, label="Preventive")
    spent, unplanned = (number(v.sum()) for v in (forecast.spend, forecast.baseline_spend))
    bottom.bar(periods, forecast.spend, width, color=BLUE, label=f"This plan: {spent} in all")
    for axes, values, text in (
        (top, forecast.baseline_failures, f"Failures if you {forecast.baseline}"),
        (bottom, forecast.baseline_spend, f"{capitalized(forecast.baseline)}: {unplanned} in all"),
    ):
        axes.stairs(values, edges, baseline=None, color=GREY, linewidth=1.8, label=literal(text))
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=9)
        tidy(axes)
        axes.grid(visible=False, axis="x")
        # Stacked bars would otherwise pin the axis to their feet, and leave no room above.
        axes.use_sticky_edges = False
        axes.margins(x=0.01)
        axes.set_ylim(bottom=min(0, axes.dataLim.y0))
    top.set_ylabel("Expected number")
    bottom.set_ylabel("Expected spend, not discounted")
    bottom.set_xlabel(f"Period from today, each of length {number(forecast.end[0])}")
    bottom.locator_params(axis="x", integer=True, min_n_ticks=1)
    count = f"{forecast.assets:,} asset{'s' * (forecast.assets != 1)}"
    missing = sum(forecast.left_out.values())
    figure.suptitle(f"Forecast for {count}" + f" ({missing:,} left out)" * bool(missing))
    add_cautions(figure, forecast.cautions)
    if path is not None:
        save_figure(figure, path)
    return figure
