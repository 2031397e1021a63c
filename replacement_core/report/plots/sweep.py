"""The optimum and its cost as a parameter varies."""

import math
import numbers
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from replacement_core.errors import InputError
from replacement_core.report.plots.figures import literal, new_figure, tidy
from replacement_core.report.wording.phrases import capitalized
from replacement_core.solve.kinds import Kind
from replacement_core.solve.objective import rate_per_objective
from replacement_core.solve.pricing import COST_RATE, Pricing
from replacement_core.solve.ties import CLEAR
from replacement_core.studies.sweeps import Sweep, point_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES = 20
_NEVER_ROW = 1.07
_PANEL_HEIGHT = 2.0
_WIDE_RANGE = 50  # a ratio beyond which an axis is logarithmic


def sweep_figure(sweep: Sweep) -> "Figure":
    """The first parameter runs along the axis, with a line for each setting of the others."""
    (name, values), *others = sweep.grid.items()
    settings = list(np.ndindex(sweep.cost.shape[1:]))
    if len(settings) > _MOST_LINES:
        raise InputError(
            f"a sweep's plot has {_MOST_LINES} lines at most, got {len(settings)}; "
            "vary the parameter with the most values first"
        )
    numeric = all(isinstance(value, numbers.Real) for value in values)
    x = np.array(values if numeric else range(len(values)), dtype=float)
    order = np.argsort(x)
    costs, cost_label = _comparable_costs(sweep)

    further = dict(sweep.chosen) | {name: sweep.measures[name] for name in _listed(sweep)}
    figure = new_figure(height=6.2 + _PANEL_HEIGHT * len(further))
    top, *middle, bottom = figure.subplots(2 + len(further), sharex=True)
    columns = {top: sweep.decision} | dict(zip(middle, further.values(), strict=True))
    style: dict[str, Any] = {"marker": "o", "markersize": 4 if len(x) < 60 else 0}
    for count, setting in enumerate(settings):
        pick: tuple[Any, ...] = (order, *setting)
        pairs = zip(others, setting, strict=True)
        label = ", ".join(f"{other} = {point_text(options[i])}" for (other, options), i in pairs)
        style["linestyle"] = ("-" if count < 10 else "--") if numeric else ""
        answered = np.isfinite(costs[pick]) & (sweep.kind[pick] != Kind.INFEASIBLE)
        answered |= sweep.kind[pick] == Kind.NEVER
        (line,) = bottom.plot(
            x[order],
            np.where(answered, costs[pick], math.nan),
            label=literal(label) or None,
            **style,
        )
        for axes, column in columns.items():
            heights = np.where(answered, column[pick], math.nan)
            _draw_values(axes, x[order], heights, count, style | {"color": line.get_color()})

    models = [model for model in sweep.models.flat if model is not None]
    for (axes, column), label in zip(columns.items(), ("", *further), strict=True):
        axes.set_ylabel(literal(f"Best {label}" if label in sweep.chosen else label))
        if np.any(column == math.inf):
            word = "infinite" if label and label not in sweep.chosen else "never"
            axes.text(-0.012, _NEVER_ROW, word, transform=axes.transAxes, ha="right", va="center")
    meanings = {model.decision.meaning for model in models}
    meaning = meanings.pop() if len(meanings) == 1 else "decision"
    top.set_ylabel(literal(textwrap.fill(f"Best {meaning}", 32)))
    bottom.set(xlabel=literal(name), ylabel=literal(textwrap.fill(capitalized(cost_label), 32)))
    names = ", ".join(dict.fromkeys(model.name for model in models))
    figure.suptitle(literal(f"Model {names}: the optimum as {name} varies"), wrap=True)
    if not numeric:
        bottom.set_xticks(x, [literal(textwrap.fill(point_text(v), 22)) for v in values], size=8)
        bottom.set_xlim(-0.5, len(x) - 0.5)
    elif _is_wide(x) and not np.allclose(np.diff(x[order], 2), 0, atol=CLEAR * x.max()):
        bottom.set_xscale("log")
    for axes, heights in (columns | {bottom: costs}).items():
        tidy(axes)
        if _is_wide(heights):
            axes.set_yscale("log")
        elif axes is not bottom and np.all(np.nan_to_num(heights) % 1 == 0):
            axes.locator_params(axis="y", integer=True)
    if bottom.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return figure


def _listed(sweep: Sweep) -> list[str]:
    """The measures that the sweep's table shows."""
    columns = sweep.rows()[0]
    return [name for name in sweep.measures if name in columns]


def _draw_values(axes: "Axes", x: Any, heights: Any, count: int, style: dict[str, Any]) -> None:
    endless = heights == math.inf
    axes.plot(x, np.where(endless, math.nan, heights), **style)
    # Never has no height, so it has a row of its own above the axis.
    axes.plot(
        x[endless],
        [_NEVER_ROW] * endless.sum(),
        "^",
        color=style["color"],
        transform=axes.get_xaxis_transform(),
        clip_on=False,
        in_layout=False,
        fillstyle="none",
        markersize=6 + 3 * (count % 3),
    )


def _comparable_costs(sweep: Sweep) -> tuple[Any, str]:
    """The costs and their name. Present values give way to rates if the sweep has both."""
    solved = sweep.kind != Kind.FAILED
    objectives, first = set(sweep.objective[solved]), sweep.models[solved][0]
    if len(objectives) == 1:
        return sweep.cost, Pricing.of(objectives.pop(), first, yearly=False).heading
    rates = sweep.cost.copy()
    rates[solved] *= [float(rate_per_objective(model)) for model in sweep.models[solved]]
    return rates, f"equivalent {Pricing.of(COST_RATE, first, yearly=False).heading}"


def _is_wide(values: Any) -> bool:
    finite = values[np.isfinite(values)]
    return bool(finite.size and finite.max() > _WIDE_RANGE * finite.min() > 0)
