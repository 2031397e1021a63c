"""Fitted lifetimes drawn over the survival curve that the records give by themselves."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting import Fit
from replacement_core.fitting.records import Records
from replacement_core.fitting.survival import estimate_cumulative_hazard, estimate_survival
from replacement_core.io.records.groups import GroupFits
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
_MOST_PANELS = 12


def plot_fit(fit: Fit | GroupFits, path: FilePath | None = None) -> "Figure":
    """Draw the best six fits of the ranking, and save the picture if a path is given.

    Records that were split with `by` get a panel for each group.
    """
    if isinstance(fit, GroupFits):
        if len(fit) > _MOST_PANELS:
            raise InputError(
                f"a plot shows {_MOST_PANELS} groups at most; choose some with --where"
            )
        panels = {fit.title(value): one for value, one in fit.items()}
    else:
        panels = {Path(fit.reading.source).name if fit.reading else "": fit}
    across = min(len(panels), 2 if len(panels) <= 4 else 3)
    down = -(-len(panels) // across)
    figure = figures.new_figure(*((4 * down, 5.5 * across) if across > 1 else ()))
    for place, (title, one) in enumerate(panels.items(), start=1):
        _draw_fit(figure.add_subplot(down, across, place), one, title)
    if path is not None:
        figures.save_figure(figure, path, fit.reading.files if fit.reading else ())
    return figure


def _draw_fit(axes: "Axes", fit: Fit, title: str) -> None:
    records, reading, discrete = fit.records, fit.reading, fit.lifetime.discrete
    repaired = bool(reading and reading.repaired)
    first, last = float(records.entry.min()), 1.05 * records.oldest
    ages = np.linspace(first, last, 400)
    ages = np.unique(np.floor(ages)) if discrete else ages
    for one, (colour, dashes) in zip(fit.ranking, _STYLES, strict=False):
        law = one.lifetime
        axes.plot(
            ages,
            law.cumulative_hazard(ages)
            if repaired
            else 100 * law.conditional_sf(ages - first, first),
            color=colour,
            linestyle=dashes,
            linewidth=2.2 if one is fit else 1.2,
            marker="o" if discrete and len(ages) < 60 else None,
            markersize=3,
            label=figures.literal(f"{law.family} (AICc {one.aicc:.1f})"),
        )
    counts = f"{fit.failures:,} failed, {fit.suspensions:,} still running"
    quantity = f"Survivors (% of those working at age {first:g})" if first else "Survivors (%)"
    if reading and repaired:
        counts, quantity = reading.counts(), "Mean failures of a unit so far"
        _draw_mean_failures(axes, records)
    else:
        _draw_estimate(axes, records, first)
    unit = (reading.unit if reading else None) or ("periods" if discrete else None)
    axes.set(
        title=figures.literal(f"{title}: {counts}" if title else counts),
        xlabel=f"Age ({unit})" if unit else "Age",
        ylabel=quantity,
        xlim=(first, last),
    )
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0 if repaired else -1))
    axes.legend(frameon=False)
    figures.tidy(axes)


def _draw_mean_failures(axes: "Axes", records: Records) -> None:
    ages, means = estimate_cumulative_hazard(records)
    shown = slice(None, None, 1 + len(ages) // _MOST_STEPS)
    steps = [0, *ages[shown], records.oldest], [0, *means[shown], means[-1]]
    axes.step(*steps, where="post", color="black", linewidth=1.2, label="records (Nelson)")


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
