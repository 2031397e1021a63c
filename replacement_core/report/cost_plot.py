"""The cost curve round an optimum, over ranges that show the dip."""

import math
import sys
from typing import TYPE_CHECKING

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.numerics.arrays import figure, floats
from replacement_core.numerics.formatting import number, percent
from replacement_core.report.figures import BLUE, GREEN, GREY, ORANGE, VERMILION, literal, tidy
from replacement_core.report.wording import capitalized, objective_name, recommendation
from replacement_core.solve.kinds import Kind
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import stated
from replacement_core.solve.result import NEAR, Result, practical_optimum

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 400
_MOST_DOTS = 80
_LEAST_SAVING = 1e-4  # a title that gave less in per cent would overstate it
_FARTHEST_NEVER = 4  # times the best cost; any higher, and its line would flatten the dip


def draw_cost_curve(axes: "Axes", result: Result, at: float | None) -> None:
    model = result.model
    if np.ndim(result.cost):
        raise InputError("a cost curve shows one asset, but the result holds arrays")
    if result.kind == Kind.DEGENERATE:
        raise InputError("a degenerate result has no cost curve; give a lower limit")
    best, cost = float(result.decision), float(result.cost)
    least, greatest = map(float, stated(model, "bounds"))
    dip = practical_optimum(result)
    right = min(_right_edge(result, least, at, dip), greatest)
    x = np.linspace(least, right, _POINTS)
    x = np.union1d(np.round(x) if model.decision.integer else x, [best] if best < math.inf else [])
    curve = model.cost(x)
    dots = "." if model.decision.integer and len(x) <= _MOST_DOTS else ""
    axes.plot(x, np.where(np.isfinite(curve), curve, math.nan), color=BLUE, marker=dots)

    highest = cost + (_FARTHEST_NEVER - 1) * abs(cost) if cost else sys.float_info.max
    shown = [cost, *curve[(x > best) & (curve <= highest)]]
    title = recommendation(result)
    if best < math.inf:
        label = f"Best: {number(best)}, costing {number(cost)}"
        axes.plot(
            best, cost, "o", color=VERMILION, markersize=8, zorder=5, clip_on=False, label=label
        )
        if result.saving >= 0:
            shown_saving = result.saving > _LEAST_SAVING
            title += f": saves {percent(result.saving) if shown_saving else 'next to nothing'}"
    if math.isfinite(dip):
        shown.append(practical := model.cost(dip))
        label = f"Practical best: {number(dip)}, costing {number(practical)}"
        axes.plot(dip, practical, "o", color=VERMILION, markersize=8, fillstyle="none", label=label)
    _draw_band(axes, result, right)
    never = float(model.cost([math.inf])[0]) if greatest == math.inf else math.nan
    if never <= highest:
        shown.append(never)
    if at is not None and math.isfinite(at) and math.isfinite(practice := model.cost(at)):
        label = f"At {number(at)}: {number(practice)}"
        axes.plot(at, practice, "s", color=ORANGE, markersize=7, zorder=4, label=label)
        shown.append(practice)

    floor = min([*shown, *curve[np.isfinite(curve)]])
    last = np.nan_to_num(curve[-1], posinf=0)  # the only scale there is, if the best costs 0
    span = max(max(shown) - floor, 0.06 * abs(cost)) or 3 * abs(last) or 1.0
    axes.set_ylim(floor - 0.15 * span, floor + 1.7 * span)
    if math.isfinite(never):
        label = f"{capitalized(model.decision.never)}: {number(never)}"
        if never > axes.get_ylim()[1]:
            label += " (off the scale)"
        axes.axhline(never, color=GREY, linestyle="--", linewidth=1.2, label=literal(label))
    axes.set_xlim(0 if least < right / 4 else least, right)
    if model.decision.integer:
        axes.locator_params(axis="x", integer=True)
    axes.ticklabel_format(useOffset=False)
    axes.set_xlabel(literal(capitalized(model.decision.meaning)))
    axes.set_ylabel(capitalized(objective_name(result.objective, model)))
    axes.set_title(literal(title), loc="left", wrap=True)
    axes.legend(loc="best", framealpha=0.9, edgecolor="none")
    tidy(axes)


def _draw_band(axes: "Axes", result: Result, right: float) -> None:
    low, high = result.near_optimal
    if low < right and (low < high or result.model.decision.integer):
        span = f"{number(low)} " + ("or later" if high == math.inf else f"to {number(high)}")
        pad = 0.5 if result.model.decision.integer else 0
        label = f"Within {NEAR:.0%} of the best: {span}"
        axes.axvspan(low - pad, min(high, right) + pad, color=GREEN, alpha=0.15, lw=0, label=label)


def _right_edge(result: Result, least: float, at: float | None, dip: float) -> float:
    """Far enough to show the curve rise again, or level off."""
    best, low, high = map(float, (result.decision, *result.near_optimal))
    if best == least:
        reach = [least + 6 * (high - least)] if least < high < math.inf else []
        # A cycle of no length sets no scale, but the cycle of the last decision does.
        length = result.cycle_length or attrs.evolve(result, decision=figure(math.inf)).cycle_length
        reach.append(least + 3 * length / float(stated(result.model, "time_step")))
    elif high < math.inf:
        reach = [2.5 * best, 1.5 * high]
    else:
        reach = [1.25 * best, 2.5 * low]
    if math.isfinite(dip):
        reach = [2.5 * dip]
    elif low == math.inf:  # no finite decision comes near the best, so the lifetime sets the scale
        reach = [3 * floats(Problem.of(result.model, (), least, math.inf).typical()).item()]
    if at is not None:
        reach.append(1.15 * at)
    edge = max((x for x in reach if least < x < math.inf), default=least + 1)
    return max(math.ceil(edge), least + 9) if result.model.decision.integer else edge
