"""Fitted lifetimes over the curve that the records give by themselves, and the probability plot."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting import Fit
from replacement_core.fitting.diagnostics.survival import (
    estimate_cumulative_hazard,
    estimate_survival,
)
from replacement_core.fitting.records import Records
from replacement_core.io.records.groups import GroupFits
from replacement_core.io.tables.text import FilePath
from replacement_core.messages import message
from replacement_core.report.plots import figures
from replacement_core.report.plots.probability import age_label, draw_paper
from replacement_core.report.wording.fit_tables import aicc_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_STEPS = 2_000
_MOST_PANELS = 12
_MOST_FAMILIES = 6


def plot_fit(
    fit: Fit | GroupFits, path: FilePath | None = None, *, confidence: float = 0.95
) -> "Figure":
    """Draw the best six fits, and the best on probability paper. It needs the `plot` extra.

    The fits lie over the Kaplan–Meier estimate or, with intervals, Turnbull's.

    Args:
        fit: A fit, or those of up to 12 groups, each of which gets both panels.
        path: A `.png`, `.svg` or `.pdf` file to save it to.
        confidence: The chance with which the band holds each point of the line.

    Returns:
        The matplotlib figure.
    """
    if isinstance(fit, GroupFits):
        if len(fit) > _MOST_PANELS:
            raise InputError(
                message("a plot shows {} groups at most; choose some with {where}", _MOST_PANELS)
            )
        panels = {fit.title(value): one for value, one in fit.items()}
    else:
        panels = {Path(fit.reading.source).name if fit.reading else "": fit}
    across = 1 if len(panels) <= 3 else 2
    down = -(-len(panels) // across)
    legend = max(map(legend_height, panels.values()))
    figure = figures.new_figure(down * ((4.6 if down == 1 else 4) + legend), 12 * across)
    for side in (1, 2):  # the survival curves come first among the figure's axes
        for place, (title, one) in enumerate(panels.items()):
            axes = figure.add_subplot(down, 2 * across, 2 * place + side)
            if side == 1:
                draw_fit(axes, one, title)
            else:
                draw_paper(axes, one, confidence)
    return figures.finished(figure, path, fit.reading.files if fit.reading else ())


def legend_height(fit: Fit) -> float:
    return figures.legend_height(len(fit.modes) + 2)  # with the whole, and the records


def draw_fit(axes: "Axes", fit: Fit, title: str) -> None:
    reading, discrete = fit.reading, fit.lifetime.discrete
    repaired = fit.records.repaired
    laws = {
        f"{one.family} (AICc {aicc_text(one, 1)})": one.lifetime
        for one in fit.ranking[:_MOST_FAMILIES]
    }
    observed = [fit.records]
    if fit.is_lower_bound:
        laws = {f"{fit.family}, lower bound": fit.lifetime}
    elif fit.conditions:
        # Each mode stretches the ages in its own way, so together they have no curve.
        laws = {name: one.lifetime for name, one in fit.modes.items()} or laws
        observed = [spread.baseline_records for spread in fit.spreads]
    else:
        laws |= {f"{name} alone": one.lifetime for name, one in fit.modes.items()}
    first = min(float(records.entry.min()) for records in observed)
    last = 1.05 * max(records.oldest for records in observed)
    ages = np.linspace(first, last, 400)
    ages = np.unique(np.floor(ages)) if discrete else ages
    for (label, law), (colour, dashes) in zip(
        laws.items(), figures.line_styles(len(laws)), strict=True
    ):
        axes.plot(
            ages,
            law.cumulative_hazard(ages)
            if repaired
            else 100 * law.conditional_sf(ages - first, first),
            color=colour,
            linestyle=dashes,
            linewidth=2.2 if law is fit.lifetime else 1.2,
            marker="o" if discrete and len(ages) < 60 else None,
            markersize=3,
            label=figures.literal(label),
        )
    for records in observed:
        if repaired:
            _draw_mean_failures(axes, records)
        else:
            _draw_estimate(axes, records, first)
    counts = f"{fit.failures:,} failed, {fit.suspensions:,} had not"
    quantity = f"Survivors (% of those working at age {first:g})" if first else "Survivors (%)"
    if reading and repaired:
        counts, quantity = reading.counts(), "Mean failures of a unit so far"
    axes.set(
        title=figures.literal(f"{title}: {counts}" if title else counts),
        xlabel=age_label(fit),
        ylabel=quantity,
        xlim=(first, last),
    )
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0 if repaired else -1))
    figures.add_legend(axes)
    figures.tidy(axes)


def _draw_mean_failures(axes: "Axes", records: Records) -> None:
    rate = records.failures / float(records.count @ (records.lower - records.entry))
    ends = [0, records.oldest], [0, rate * records.oldest]
    axes.plot(*ends, color=figures.GREY, linestyle=":", linewidth=1, label="without a trend")
    ages, means = estimate_cumulative_hazard(records)
    shown = slice(None, None, 1 + len(ages) // _MOST_STEPS)
    steps = [0, *ages[shown], records.oldest], [0, *means[shown], means.max(initial=0)]
    axes.step(*steps, where="post", color="black", linewidth=1.2, label="records (Nelson)")


def _draw_estimate(axes: "Axes", records: Records, first: float) -> None:
    """Steps at known ages, and a slope across each span in which the age of failure is unknown."""
    curve = estimate_survival(records)
    before = np.append(1, curve.survival)[:-1]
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
