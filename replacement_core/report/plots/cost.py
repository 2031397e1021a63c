"""The cost curve round an optimum, over ranges that show the dip, with any measures below it."""

import math
import sys
import textwrap
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.numerics.arrays import Array, figure, floats
from replacement_core.numerics.formatting import number
from replacement_core.report.plots.figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    VERMILION,
    WIDE,
    legend_size,
    literal,
    new_figure,
    tidy,
)
from replacement_core.report.wording.optimum import near_span
from replacement_core.report.wording.phrases import (
    against_failures_alone,
    against_never,
    bound_text,
    capitalized,
    leading_baseline,
    recommendation,
    share_or_amount,
    with_values,
)
from replacement_core.solve.constraints.feasible import allowed_stretches
from replacement_core.solve.constraints.measure_problem import MeasureProblem, bounded, values_at
from replacement_core.solve.goal import COST
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import measures_of, objective_sign, own_objective
from replacement_core.solve.pricing import Pricing
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import decides_a_time, stated
from replacement_core.solve.result import (
    NEAR,
    Result,
    practical_optimum,
    rechosen_at,
)
from replacement_core.solve.stated_units import counts_the_unit, decision_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_POINTS = 400
_MOST_DOTS = 80
_LEAST_SAVING = 1e-4  # a title that gave less in per cent would overstate it
_FARTHEST_NEVER = 4  # times the best cost; any higher, and its line would flatten the dip
_HEIGHT, _PANEL_HEIGHT = 4.6, 2.2
_BEST: dict[str, Any] = {
    "marker": "o",
    "linestyle": "",
    "color": VERMILION,
    "markersize": 8,
    "zorder": 5,
}


def result_figure(
    result: Result, at: float | None, width: float = WIDE, *, titled: bool = True
) -> "Figure":
    if np.ndim(result.cost):
        raise InputError("a cost curve shows one asset, but the result holds arrays")
    if result.kind == Kind.DEGENERATE:
        raise InputError("a degenerate result has no cost curve; give a lower limit")
    model, names = result.model, result.goal.named_measures
    least, greatest = map(float, stated(model, "bounds"))
    if least == math.inf:
        raise InputError("there is no cost curve, since the model allows no finite decision here")
    right = min(max(_right_edge(r, least, at) for r in (result, result.unconstrained)), greatest)
    if greatest - least <= (_MOST_DOTS if model.decision.integer else 4 * (right - least)):
        right = greatest
    x = np.linspace(least, right, _POINTS)
    best = [float(result.decision)] if result.decision < math.inf else []
    x = np.union1d(np.round(x) if model.decision.integer else x, best)
    problem = Problem.of(model, (), least, greatest)

    height = _HEIGHT if titled else _HEIGHT - 1
    picture = new_figure(height + _PANEL_HEIGHT * len(names), width)
    ratios = [height, *[_PANEL_HEIGHT * 1.2] * len(names)]
    panels = picture.subplots(len(ratios), sharex=True, squeeze=False, height_ratios=ratios)[:, 0]
    pricing = Pricing.of(result.objective, model)
    _draw_cost(panels[0], result, x, at, pricing)
    if titled:
        panels[0].set_title(literal(_title(result)), loc="left", wrap=True)
    for axes, name in zip(panels[1:], names, strict=True):
        _draw_measure(axes, result, problem, name, x)
    ruled_out = _ruled_out(result, problem, right)
    for axes, name in zip(panels, (COST, *names), strict=True):
        for count, span in enumerate(ruled_out):
            label = "Not allowed" if name == COST and not count else None
            axes.axvspan(*span, color="0.92", lw=0, zorder=0, label=label)
        for bound in (one for one in result.goal.requirements if one.measure == name):
            level = bound.bound * (pricing.factor if name == COST else 1)
            axes.axhline(
                level, color=ORANGE, linewidth=1.2, label=literal(bound_text(bound, model))
            )
        if not pricing.units:
            axes.ticklabel_format(useOffset=False)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="best", framealpha=0.9, edgecolor="none", fontsize=legend_size(axes))
        tidy(axes, pricing.units)
    if least < right:
        left = least if at is None or at >= least else 0.9 * at  # other chosen values allow it
        panels[-1].set_xlim(0 if 0 <= left < right / 4 else left, right)
    if model.decision.integer:
        panels[-1].locator_params(axis="x", integer=True)
    time_unit = pricing.units.time_unit
    unit = f" ({time_unit})" if time_unit and counts_the_unit(model) else ""
    panels[-1].set_xlabel(
        literal(textwrap.fill(capitalized(model.decision.meaning) + unit, int(11 * width)))
    )
    return picture


def _draw_cost(axes: "Axes", result: Result, x: Array, at: float | None, pricing: Pricing) -> None:
    model, own = result.model, own_objective(result.model)
    factor, shown = pricing.factor, pricing.units.amount
    best, cost, curve = float(result.decision), float(result.cost) * factor, model.cost(x) * factor
    held = ", ".join(f"{name} = {number(value)}" for name, value in result.chosen.items())
    _draw_curve(axes, result, x, curve, literal(f"With {held}") if held else None)
    verb = "giving" if own else "costing"
    if best < math.inf and math.isfinite(cost):
        which = "Closest" if result.kind == Kind.INFEASIBLE else "Best"
        label = literal(f"{which}: {decision_text(model, best)}, {verb} {shown(cost)}")
        axes.plot(best, cost, **_BEST, clip_on=False, label=label)
    marked = []
    if math.isfinite(dip := practical_optimum(result)):
        marked.append(practical := model.cost(dip) * factor)
        label = literal(f"Practical best: {decision_text(model, dip)}, {verb} {shown(practical)}")
        axes.plot(dip, practical, **_BEST, fillstyle="none", label=label)
    if result.goal.measure == COST:
        _draw_band(axes, result, x[-1])
    if at is not None and math.isfinite(at):
        marked += _draw_practice(axes, result, at, pricing)

    never, sign = against_never(result), objective_sign(model)
    level = sign * never.cost * factor
    ends = _heights(sign * cost, sign * curve, x > best, sign * floats(marked), level)
    low, high = sorted(sign * end for end in ends)
    axes.set_ylim(low, high)
    for baseline, dashes in ((never, "--"), (against_failures_alone(result), ":")):
        if baseline and math.isfinite(level := baseline.cost * factor):
            label = f"{capitalized(baseline.name)}: {shown(level)}"
            label += "" if low <= level <= high else " (off the scale)"
            axes.axhline(level, color=GREY, linestyle=dashes, linewidth=1.2, label=literal(label))
    axes.set_ylabel(literal(textwrap.fill(capitalized(pricing.heading), 50)))


def _title(result: Result) -> str:
    title, model, baseline = recommendation(result), result.model, leading_baseline(result)
    if baseline.saving > 0 or (baseline.saving == 0 and result.decision < math.inf):
        pricing, share = Pricing.of(result.objective, model), "next to nothing"
        if baseline.saving > _LEAST_SAVING:
            figures = float(result.cost), baseline.cost, baseline.saving
            share = share_or_amount(model, pricing, *figures)
        title += f": {'gains' if objective_sign(model) < 0 else 'saves'} {share}"
    return title


def _draw_practice(axes: "Axes", result: Result, at: float, pricing: Pricing) -> list[Any]:
    """Mark another decision, and give its cost if that is finite."""
    practised: Any = rechosen_at(result, at)
    if not math.isfinite(cost := practised.cost(at) * pricing.factor):
        return []
    where = decision_text(result.model, at)
    label = literal(
        f"At {where}: {pricing.units.amount(cost)}{with_values(practised, result.chosen)}"
    )
    axes.plot(at, cost, "s", color=ORANGE, markersize=7, zorder=4, label=label)
    return [cost]


def _heights(cost: float, curve: Array, later: Array, marked: Array, never: float) -> Array:
    """The ends of an axis that shows the dip, where less is better."""
    finite = curve[np.isfinite(curve)]
    cost = cost if math.isfinite(cost) else finite.min() if finite.size else 0.0
    highest = cost + (_FARTHEST_NEVER - 1) * abs(cost) if cost else sys.float_info.max
    shown = [
        cost,
        *curve[later & (curve <= highest)],
        *marked,
        *([never] if never <= highest else []),
    ]
    floor = min([*shown, *finite])
    last = np.nan_to_num(curve[-1], posinf=0)  # the only scale there is, if the best costs 0
    span = max(max(shown) - floor, 0.06 * abs(cost)) or 3 * abs(last) or 1.0
    return floats([floor - 0.15 * span, floor + 1.7 * span])


def _draw_measure(axes: "Axes", result: Result, problem: Problem, name: str, x: Array) -> None:
    with np.errstate(all="ignore"):
        curve = values_at(MeasureProblem.on(problem, name), x[:, None])[:, 0]
    _draw_curve(axes, result, x, curve)
    bounds = [one.bound for one in result.goal.requirements if one.measure == name]
    value = float(result.measures[name])
    if result.decision < math.inf and math.isfinite(value):
        axes.plot(result.decision, value, **_BEST, clip_on=False, label=f"{number(value)}")
    # Close to 0 a measure may plunge, which would flatten the part that matters.
    shown = floats([*curve[x >= min(result.decision, x[-1]) / 2], *bounds, value])
    if (shown := shown[np.isfinite(shown)]).size and (span := np.ptp(shown)):
        axes.set_ylim(shown.min() - 0.15 * span, shown.max() + 0.15 * span)
    axes.set_ylabel(
        literal(textwrap.fill(capitalized(measures_of(result.model)[name].meaning), 26))
    )


def _draw_curve(
    axes: "Axes", result: Result, x: Array, curve: Array, label: str | None = None
) -> None:
    dots = "." if result.model.decision.integer and len(x) <= _MOST_DOTS else ""
    axes.plot(
        x, np.where(np.isfinite(curve), curve, math.nan), color=BLUE, marker=dots, label=label
    )


def _draw_band(axes: "Axes", result: Result, right: float) -> None:
    low, high = result.near_optimal
    if low <= right and (low < high or result.model.decision.integer):
        span = near_span(result.model, low, high)
        pad = 0.5 if result.model.decision.integer else 0
        label = literal(f"Within {NEAR:.0%} of the best: {span}")
        axes.axvspan(low - pad, min(high, right) + pad, color=GREEN, alpha=0.15, lw=0, label=label)


def _ruled_out(result: Result, problem: Problem, right: float) -> list[tuple[float, float]]:
    """The stretches, up to the right edge, on which some requirement is not met."""
    spans, pad = [], 0.5 if problem.integer else 0
    for requirement in result.goal.requirements:
        with np.errstate(all="ignore"):
            _, first, last = allowed_stretches(*bounded(problem, requirement))
        starts, ends = [float(problem.lower) - pad, *(last + pad)], [*(first - pad), math.inf]
        spans += [
            (a, min(b, right + pad)) for a, b in zip(starts, ends, strict=True) if a < min(b, right)
        ]
    return spans


def _right_edge(result: Result, least: float, at: float | None) -> float:
    """Far enough to show the curve rise again, or level off."""
    best, low, high = map(float, (result.decision, *result.near_optimal))
    model, dip = result.model, practical_optimum(result)
    typical = 3 * floats(Problem.of(model, (), least, math.inf).typical()).item()
    if best == least:
        reach = [least + 6 * (high - least)] if least < high < math.inf else []
        if own_objective(model) or not result.goal.is_plain:
            reach.append(typical)
        elif decides_a_time(model) and stated(model, "bounds")[1] == math.inf:
            # A cycle of no length sets no scale, but the cycle of the last decision does.
            length = (
                result.cycle_length or attrs.evolve(result, decision=figure(math.inf)).cycle_length
            )
            reach.append(least + 3 * length / float(stated(model, "time_step")))
    elif math.isnan(low) or result.goal.measure != COST:
        reach = [2.5 * best if best < math.inf else typical]
    elif high < math.inf:
        reach = [2.5 * best, 1.5 * high]
    else:
        reach = [1.25 * best, 2.5 * low]
    if math.isfinite(dip):
        reach = [2.5 * dip]
    elif low == math.inf:  # no finite decision comes near the best, so the lifetime sets the scale
        reach = [typical]
    if at is not None:
        reach.append(1.15 * at)
    edge = max((x for x in reach if least < x < math.inf), default=least + 1)
    return max(math.ceil(edge), least + 9) if model.decision.integer else edge
