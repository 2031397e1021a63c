"""Pictures of a cost curve, a comparison and a sweep."""

import math
import numbers
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from replacement_core.errors import InputError, brief
from replacement_core.io.tables.text import FilePath
from replacement_core.numerics.formatting import number, percent
from replacement_core.report.cost_plot import draw_cost_curve
from replacement_core.report.figures import (
    BLUE,
    GREY,
    VERMILION,
    check_figure_path,
    literal,
    new_figure,
    save_figure,
    tidy,
)
from replacement_core.report.footnotes import add_cautions
from replacement_core.report.wording import (
    capitalized,
    labelled_cautions,
    objective_name,
    recommendation,
)
from replacement_core.solve.kinds import Kind
from replacement_core.solve.objective import rate_per_objective
from replacement_core.solve.result import Result
from replacement_core.solve.ties import CLEAR, TIE
from replacement_core.studies.comparison import Comparison, Ranking
from replacement_core.studies.sweeps import Sweep, cautions_by_point, point_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES = 20
_NEVER_ROW = 1.07
_WIDE_RANGE = 50  # a ratio beyond which an axis is logarithmic


def plot(
    subject: Result | Comparison | Sweep, path: FilePath | None = None, *, at: float | None = None
) -> "Figure":
    """Draw what `optimize`, `compare` or `sweep` returned, and save it if `path` is given.

    `at` marks another decision, such as today's, on a result's cost curve.
    """
    if path is not None:
        check_figure_path(path)
    if isinstance(subject, Result):
        figure = new_figure()
        draw_cost_curve(figure.add_subplot(), subject, at)
        add_cautions(figure, subject.cautions)
    elif at is not None:
        raise InputError("`at` belongs to the plot of a result")
    elif isinstance(subject, Comparison) and subject.rankings:
        figure = _comparison_figure(subject)
        results = (result for ranking in subject.rankings for result in ranking.results)
        add_cautions(figure, labelled_cautions((r.model.name, r.cautions) for r in results))
    elif isinstance(subject, Sweep):
        figure = _sweep_figure(subject)
        add_cautions(figure, labelled_cautions(cautions_by_point(subject)))
    else:
        raise InputError(f"plot takes a result, a comparison or a sweep, got {brief(subject)}")
    if path is not None:
        save_figure(figure, path)
    return figure


def _comparison_figure(comparison: Comparison) -> "Figure":
    heights = [1.1 + 0.45 * (len(ranking.results) + 1) for ranking in comparison.rankings]
    figure = new_figure(height=sum(heights), width=8.5)
    ratios = [len(ranking.results) + 1 for ranking in comparison.rankings]
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=ratios)
    for axes, ranking in zip(panels[:, 0], comparison.rankings, strict=True):
        _draw_ranking(axes, ranking)
    return figure


def _draw_ranking(axes: "Axes", ranking: Ranking) -> None:
    names = [f"{r.model.name}\n{textwrap.fill(recommendation(r), 44)}" for r in ranking.results]
    costs = [*(float(result.cost) for result in ranking.results), ranking.baseline_cost]
    savings = [*map(ranking.saving, ranking.results), math.nan]
    notes = [
        number(cost) + (f"  (saves {percent(saving)})" if saving > TIE else "")
        for cost, saving in zip(costs, savings, strict=True)
    ]
    bars = axes.barh(
        range(len(costs)),
        np.nan_to_num(costs, posinf=0),
        color=[VERMILION, *[BLUE] * (len(names) - 1), GREY],
        height=0.6,
    )
    axes.bar_label(bars, [note.replace("inf", "infinite") for note in notes], padding=4, size=9)
    labels = [*names, capitalized(ranking.baseline)]
    axes.set_yticks(range(len(costs)), list(map(literal, labels)), size=8.5)
    axes.invert_yaxis()
    axes.margins(x=0.35)
    if not any(costs):
        axes.set_xlim(0, 1)
    axes.set_title(literal(capitalized(ranking.cost_basis)), loc="left", size=11)
    axes.set_xlabel(capitalized(objective_name(ranking.objective, ranking.results[0].model)))
    tidy(axes)
    axes.grid(visible=False, axis="y")


def _sweep_figure(sweep: Sweep) -> "Figure":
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

    figure = new_figure(height=6.2)
    top, bottom = figure.subplots(2, sharex=True)
    style: dict[str, Any] = {"marker": "o", "markersize": 4 if len(x) < 60 else 0}
    for count, setting in enumerate(settings):
        pick: tuple[Any, ...] = (order, *setting)
        pairs = zip(others, setting, strict=True)
        label = ", ".join(f"{other} = {point_text(options[i])}" for (other, options), i in pairs)
        style["linestyle"] = ("-" if count < 10 else "--") if numeric else ""
        never = sweep.kind[pick] == Kind.NEVER
        decisions = np.where(np.isfinite(costs[pick]) & ~never, sweep.decision[pick], math.nan)
        (line,) = top.plot(x[order], decisions, label=literal(label) or None, **style)
        bottom.plot(x[order], costs[pick], color=line.get_color(), **style)
        # Never has no height, so it has a row of its own above the axis.
        edge = {
            "transform": top.get_xaxis_transform(),
            "clip_on": False,
            "in_layout": False,
            "fillstyle": "none",
            "markersize": 6 + 3 * (count % 3),
        }
        top.plot(x[order][never], [_NEVER_ROW] * never.sum(), "^", color=line.get_color(), **edge)

    models = [model for model in sweep.models.flat if model is not None]
    if np.any(sweep.kind == Kind.NEVER):
        top.text(-0.012, _NEVER_ROW, "never", transform=top.transAxes, ha="right", va="center")
    meanings = {model.decision.meaning for model in models}
    meaning = meanings.pop() if len(meanings) == 1 else "decision"
    top.set_ylabel(literal(textwrap.fill(f"Best {meaning}", 32)))
    bottom.set(xlabel=literal(name), ylabel=textwrap.fill(capitalized(cost_label), 32))
    names = ", ".join(dict.fromkeys(model.name for model in models))
    figure.suptitle(literal(f"Model {names}: the optimum as {name} varies"), wrap=True)
    if not numeric:
        bottom.set_xticks(x, [literal(textwrap.fill(point_text(v), 22)) for v in values], size=8)
        bottom.set_xlim(-0.5, len(x) - 0.5)
    elif _is_wide(x) and not np.allclose(np.diff(x[order], 2), 0, atol=CLEAR * x.max()):
        bottom.set_xscale("log")
    for axes, heights in ((top, sweep.decision), (bottom, costs)):
        tidy(axes)
        if _is_wide(heights):
            axes.set_yscale("log")
        elif axes is top and all(model.decision.integer for model in models):
            axes.locator_params(axis="y", integer=True)
    if top.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return figure


def _comparable_costs(sweep: Sweep) -> tuple[Any, str]:
    """The costs and their name. Present values give way to rates if the sweep has both."""
    solved = sweep.kind != Kind.FAILED
    objectives, first = set(sweep.objective[solved]), sweep.models[solved][0]
    if len(objectives) == 1:
        return sweep.cost, objective_name(objectives.pop(), first)
    rates = sweep.cost.copy()
    rates[solved] *= [float(rate_per_objective(model)) for model in sweep.models[solved]]
    return rates, f"equivalent {objective_name('cost-rate', first)}"


def _is_wide(values: Any) -> bool:
    finite = values[np.isfinite(values)]
    return bool(finite.size and finite.max() > _WIDE_RANGE * finite.min() > 0)
