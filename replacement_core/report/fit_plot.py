"""Fitted lifetimes drawn over the survival curve that the records give by themselves."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from replacement_core.fitting import Fit
from replacement_core.fitting.records import Records
from replacement_core.fitting.survival import estimate_survival
from replacement_core.io.tables.text import FilePath
from replacement_core.report import figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLES = [
    (figures.BLUE, "-"),
    (figures.VERMILION, "--"),
    (figures.GREEN, "-."),
    (figures.ORANGE, ":"),
    ("#CC79A7", "--"),
    ("#56B4E9", "-."),
]
_MOST_STEPS = 2_000


def plot_fit(fit: Fit, path: FilePath | None = None) -> "Figure":
    """Draw the best six fits of the ranking, and save the picture if a path is given."""
    figure = figures.new_figure()
    axes = figure.add_subplot()
    records, reading, discrete = fit.records, fit.reading, fit.lifetime.discrete
    first, last = float(records.entry.min()), 1.05 * records.oldest
    ages = np.linspace(first, last, 400)
    ages = np.unique(np.floor(ages)) if discrete else ages
    for one, (colour, dashes) in zip(fit.ranking, _STYLES, strict=False):
        axes.plot(
            ages,
            100 * one.lifetime.conditional_sf(ages - first, first),
            color=colour,
            linestyle=dashes,
            linewidth=2.2 if one is fit else 1.2,
            marker="o" if discrete and len(ages) < 60 else None,
            markersize=3,
            label=figures.literal(f"{one.lifetime.family} (AICc {one.aicc:.1f})"),
        )
    _draw_estimate(axes, records, first)
    unit = (reading.unit if reading else None) or ("periods" if discrete else None)
    name = f"{Path(reading.source).name}: " if reading else ""
    axes.set(
        title=figures.literal(f"{name}{fit.failures:,} failed, {fit.suspensions:,} still running"),
        xlabel=f"Age ({unit})" if unit else "Age",
        ylabel=f"Survivors (% of those working at age {first:g})" if first else "Survivors (%)",
        xlim=(first, last),
    )
    axes.set_ylim(bottom=max(axes.get_ylim()[0], -1))
    axes.legend(frameon=False)
    figures.tidy(axes)
    if path is not None:
        figures.save_figure(figure, path)
    return figure


def _draw_estimate(axes: "Axes", records: Records, first: float) -> None:
    """Steps at known ages, and a slope across each span in which the age of failure is unknown."""
    curve = estimate_survival(records)
    before = np.append(1, curve.survival[:-1])
    shown = slice(None, None, 1 + len(before) // _MOST_STEPS)
    ages = np.column_stack([curve.starts, curve.ends])[shown].ravel()
    levels = np.column_stack([before, curve.survival])[shown].ravel()
    axes.plot(
        [first, *ages, records.oldest],
        100 * np.array([1, *levels, curve.survival.min(initial=1)]),
        color="black",
        linewidth=1.2,
        label=f"records ({curve.method})",
    )
