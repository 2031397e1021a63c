"""A comparison as bars, with a panel for each ranking."""

import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np

from replacement_core.numerics.formatting import cell, percent
from replacement_core.report.plots.figures import (
    BLUE,
    GREY,
    VERMILION,
    is_narrow,
    literal,
    new_figure,
    tidy,
)
from replacement_core.report.wording.phrases import capitalized, recommendation
from replacement_core.report.wording.rankings import pricing_of
from replacement_core.solve.goal import COST
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import measures_of, own_objective
from replacement_core.solve.objective import told_saving
from replacement_core.solve.result import named_figure
from replacement_core.solve.ties import TIE
from replacement_core.studies.comparison import Comparison, Ranking

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def comparison_figure(comparison: Comparison) -> "Figure":
    heights = list(map(_height, comparison.rankings))
    figure = new_figure(height=sum(heights), width=8.5)
    ratios = [len(ranking.results) + 1 for ranking in comparison.rankings]
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=ratios)
    for axes, ranking in zip(panels[:, 0], comparison.rankings, strict=True):
        _draw_ranking(axes, ranking)
        axes.set_title(literal(capitalized(ranking.cost_basis)), loc="left", size=11)
    return figure


def ranking_figure(ranking: Ranking, width: float) -> "Figure":
    figure = new_figure(_height(ranking) - 0.4, width)
    _draw_ranking(figure.subplots(), ranking)
    return figure


def _height(ranking: Ranking) -> float:
    return 1.1 + 0.45 * (len(ranking.results) + 1)


def _draw_ranking(axes: "Axes", ranking: Ranking) -> None:
    first, results = ranking.results[0], ranking.results
    name, own = first.goal.measure, own_objective(first.model)
    labels = [f"{r.model.name}\n{textwrap.fill(recommendation(r), 44)}" for r in results]
    if narrow := is_narrow(axes):
        labels = [textwrap.fill(r.model.name, 14) for r in results]
    costs = [float(named_figure(r, name)) for r in results]
    savings = [
        told_saving(r.model, r.cost, ranking.saving(r)) if name == COST else math.nan
        for r in results
    ]
    colours = [
        GREY if r.kind == Kind.INFEASIBLE else BLUE if r is not first else VERMILION
        for r in results
    ]
    if name == COST and not math.isnan(ranking.baseline_cost):
        labels.append(textwrap.fill(capitalized(ranking.baseline), 14 if narrow else 70))
        costs.append(ranking.baseline_cost)
        savings.append(math.nan)
        colours.append(GREY)
    pricing = pricing_of(ranking)
    costs = [cost * pricing.factor for cost in costs] if name == COST else costs
    verb = "gains" if own and own.maximize else "saves"
    notes = [
        (pricing.units.amount(cost) if name == COST and math.isfinite(cost) else cell(cost))
        + (f"  ({verb} {percent(saving)})" if saving > TIE and not narrow else "")
        for cost, saving in zip(costs, savings, strict=True)
    ]
    bars = axes.barh(
        range(len(costs)), np.nan_to_num(costs, posinf=0, neginf=0), color=colours, height=0.6
    )
    axes.bar_label(bars, notes, padding=4, size=9)
    axes.set_yticks(range(len(costs)), list(map(literal, labels)), size=8.5)
    axes.invert_yaxis()
    axes.margins(x=0.35)
    if not any(costs):
        axes.set_xlim(0, 1)
    meaning = measures_of(first.model)[name].meaning if name != COST else pricing.heading
    axes.set_xlabel(literal(textwrap.fill(capitalized(meaning), 32 if narrow else 70)))
    axes.locator_params(axis="x", nbins=3 if narrow else 6)
    tidy(axes, pricing.units)
    axes.grid(visible=False, axis="y")
