"""Cautions on an optimum: cheaper baselines, requirements, ranges and jumps in the cost."""

import math
from collections.abc import Sequence

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.numerics.formatting import number, percent
from replacement_core.parameters import assets
from replacement_core.solve.cautions.model import Cautions, about_the_model, inherited_mpmath
from replacement_core.solve.choosing.axes import Axis, value_of
from replacement_core.solve.constraints.measure_problem import (
    MeasureProblem,
    meets,
    optimized,
    values_at,
)
from replacement_core.solve.goal import Goal, Requirement
from replacement_core.solve.objective import objective_of_rate, rate_per_objective, share_saved
from replacement_core.solve.pricing import COST_RATE, PRESENT_VALUE, Pricing
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import never_of
from replacement_core.solve.scalar.limits import as_good_as_infinite, first_decision, never_cost
from replacement_core.solve.search_record import SearchRecord
from replacement_core.solve.stated_units import instruction
from replacement_core.solve.ties import CLEAR, clearly_below

# A limit is remote if waiting this many times as long as the dip still costs so much more.
_MUCH_LONGER, _MUCH_DEARER = 10, 1.1
_MOST_DIGITS = 12  # to tell a measure from the bound that it misses
_REACH = 1.15  # the ratio, on each side of the optimum, within which to seek a jump
_FRACTIONS = np.linspace(0, 1, 14)[:, None]
_ORDER = 5
_LEAST_JUMP, _LEAST_SCALAR_JUMP = 1e-5, 1e-3  # of the cost, and well above its error
_NARROWEST = 1e-9  # of the decision


def no_cautions(shape: int | tuple[int, ...]) -> Array:
    cautions = np.empty(shape, dtype=object)
    cautions.fill(())
    return cautions


def cautions_of(
    problem: Problem, goal: Goal, search: SearchRecord, figures: Sequence[Array], infeasible: Array
) -> Array:
    """A tuple of sentences for each asset, whose `figures` are its optimum, B/A and saving."""
    best, rate, saving = figures
    solved, dip = ~np.isnan(rate), problem.per_asset(search.dip)
    rate = np.where(infeasible, math.nan, rate)
    advised = np.where(np.isnan(rate), math.nan, best)

    def in_order() -> Cautions:
        yield from _unmet_requirements(problem, goal, best, infeasible)
        if goal.maximize is None:
            yield from _remote_limits(problem, best, rate, dip)
            if goal.is_plain:  # otherwise doing less may be cheaper, and not what was asked for
                yield from _cheaper_baselines(problem, search.baseline or problem, rate, saving)
            yield from _beside_a_jump(problem, best, rate)
        yield from _undeclared_jumps(optimized(problem, goal), advised, dip)
        yield from about_the_model(problem, advised)
        if goal.maximize is not None:
            remedy = "Require a bound on the cost."
            yield rate == math.inf, f"The best {goal.measure} costs infinitely much. {remedy}"
        yield from _chosen_limits(problem, search.axes, solved, problem.per_asset(search.unsure))
        if search.digits and (doubt := inherited_mpmath(problem.model)):
            remedy = "If they use floats, the later digits are wrong; if not, set it again."
            yield slice(None), f"{doubt}. {remedy}"

    cautions, rows = no_cautions(problem.size), np.arange(problem.size)
    with np.errstate(all="ignore"):
        for where, sentence in in_order():
            for row in rows[where].flat:
                cautions[row] += (sentence,)
    return cautions


def _remote_limits(problem: Problem, best: Array, rate: Array, dip: Array) -> Cautions:
    """`inf` wins, but only by the average over a cycle that never ends."""
    rows = np.flatnonzero((best == math.inf) & ((rate == 0) | ~np.isnan(dip)))
    if not rows.size:
        return
    some, limit, dip = problem.take(rows), rate[rows], dip[rows]
    x = np.where(np.isnan(dip), np.maximum(first_decision(some), some.lower), dip)
    cost = some.cost(x)
    remote = clearly_below(limit, cost, CLEAR) & (
        (limit == 0) | (some.cost(_MUCH_LONGER * x) > _MUCH_DEARER * cost)
    )
    if not remote.any():
        return
    forever = as_good_as_infinite(some) if some.scalar else some.cycle(math.inf)[1]
    text, never = Pricing.of(COST_RATE, problem.model).text, never_of(problem.model)
    for at in np.flatnonzero(remote & (forever == math.inf)):
        advice = "For a real horizon, give an upper limit."
        if not math.isnan(dip[at]):
            action = instruction(assets.take(some.model, int(at)), dip[at])
            advice = (
                f"Over a practical time the least cost is {text(cost[at])}: "
                f"{action[:1].lower()}{action[1:]}."
            )
        yield rows[at], f"'{never}' costs {text(limit[at])} only over an endless time. {advice}"


def _cheaper_baselines(problem: Problem, baseline: Problem, rate: Array, saving: Array) -> Cautions:
    """Waiting for failures costs less, or only an upper limit has ruled `inf` out."""
    waiting = problem.failure_only_cost()
    capped = saving < -CLEAR
    if np.all(np.isnan(waiting)) and not capped.any():
        return
    unit = problem.per_asset(rate_per_objective(problem.model))
    never = objective_of_rate(baseline.model, never_cost(baseline)) if capped.any() else math.nan
    objectives = problem.per_asset(
        np.where(problem.model.force_of_interest, PRESENT_VALUE, COST_RATE)
    )
    for rival, words in (
        (waiting, "Acting only at a failure"),
        (np.where(capped, unit * never, np.nan), f"Without the limit, '{never_of(problem.model)}'"),
    ):
        for row in np.flatnonzero(clearly_below(rival, rate, CLEAR)).tolist():
            share = percent(share_saved(rival[row], rate[row]))
            figure = Pricing.of(objectives[row], problem.model).text(rival[row] / unit[row])
            if problem.is_ratio:
                yield row, f"{words} would cost {figure}, which is {share} less."
            else:
                yield row, f"{words} would give {figure}, which is {share} better."


def _unmet_requirements(
    problem: Problem, goal: Goal, closest: Array, infeasible: Array
) -> Cautions:
    """Which requirement cannot be met, and how near one can come."""
    rows = np.flatnonzero(infeasible)
    for count, requirement in enumerate(goal.requirements):
        if not rows.size:
            return
        some, x = problem.take(rows), closest[rows]
        missed = ~meets(some, (requirement,), x)
        reached = values_at(MeasureProblem.on(some, requirement.measure), x)
        earlier = " and ".join(map(str, goal.requirements[:count]))
        wanted = f"{requirement} as well as {earlier}" if earlier else requirement
        for row, value, at in zip(rows[missed], reached[missed], x[missed], strict=True):
            nearest = f"{requirement.measure} = {_apart(value, requirement)}"
            nearest += f", at the decision {number(at)}"
            yield row, f"No decision meets {wanted}. The closest is {nearest}."
        rows = rows[~missed]
    required = " and ".join(map(str, goal.requirements))
    yield rows, f"No decision meets {required} at a finite cost."


def _apart(value: float, requirement: Requirement) -> str:
    """With enough digits to tell it from the bound that it misses."""
    lengths = range(5, _MOST_DIGITS)
    telling = (n for n in lengths if number(value, n) != number(requirement.bound, n))
    return number(value, next(telling, lengths[0]))


def _chosen_limits(
    problem: Problem, axes: Sequence[Axis], solved: Array, unsure: Array
) -> Cautions:
    """A value at a limit that could be widened, a range that was cut, or a search that stopped."""
    for axis in axes:
        values = problem.per_asset(value_of(problem.model, axis.name))
        yield from _limits_of_the_model(axis, values, solved)
        for word, limit, rival in (
            ("lower", axis.low, "smaller"),
            ("upper", axis.high, "larger"),
        ):
            if axis.could_pass(limit):
                yield (
                    solved & (values == limit),
                    f"{axis.name} = {number(limit)} is the {word} limit of its range: "
                    f"a {rival} value may do better.",
                )
    yield (
        solved & unsure,
        f"The search for {' and '.join(axis.name for axis in axes)} had to stop here, so another "
        "value may do better. Give a range in which to choose.",
    )


def _limits_of_the_model(axis: Axis, values: Array, solved: Array) -> Cautions:
    domain = axis.domain
    if axis.asked:
        low, high = axis.asked
        yield (
            solved,
            f"{axis.name} was chosen from {number(axis.low)} to {number(axis.high)}, and not from "
            f"{number(low)} to {number(high)}: it must be {domain.describe()}.",
        )
    # A tie goes to the least value, so the greatest wins only while the answer still improves.
    if axis.ends_at_cap:
        yield (
            solved & (values == axis.high),
            f"{axis.name} = {number(axis.high)} is the most that the model allows, and the answer "
            "is still improving there: a larger value may do better.",
        )


def _jump_near(problem: Problem, near: Array) -> Array:
    """For each asset, a decision close to `near` at which the cost jumps; NaN if there is none.

    The search takes the cost to be continuous between breakpoints, so it may see only a part of a
    sawtooth. A fifth difference vanishes as its step shrinks, even at a kink, but not at a jump.
    """
    found = problem.per_asset(math.nan)
    if problem.integer:
        return found
    low, high = np.maximum(near / _REACH, problem.lower), np.minimum(near * _REACH, problem.upper)
    proven = problem.single_crossing() | problem.single_peak()
    rows = np.flatnonzero((low > 0) & (low < high) & (high < math.inf) & ~proven)
    low, high = low[rows], high[rows]
    while rows.size:
        points = low + (high - low) * _FRACTIONS
        first, rough = _roughest(problem.take(rows), points)
        low, high = (points[place, np.arange(len(rows))] for place in (first, first + _ORDER))
        pinned = rough & (high - low < _NARROWEST * high)
        found[rows[pinned]] = high[pinned]
        rows, low, high = (values[rough & ~pinned] for values in (rows, low, high))
    if not np.isnan(found).all():
        for listed in (problem.breakpoints(), *problem.kinks()):
            declared = abs(listed - found) < 2 * _NARROWEST * found
            found[declared.any(axis=0)] = math.nan
    return found


def _roughest(problem: Problem, points: Array) -> tuple[Array, Array]:
    """In each column, where the largest difference starts, and whether it could be a jump."""
    costs = problem.cost(points)
    costs = np.where(np.isfinite(costs), costs, math.nan)  # the search finds a forbidden edge
    sizes = np.nan_to_num(abs(np.diff(costs, _ORDER, axis=0)))
    least = _LEAST_SCALAR_JUMP if problem.scalar else _LEAST_JUMP
    return sizes.argmax(axis=0), sizes.max(axis=0) > least * np.fmax.reduce(abs(costs), axis=0)


def _beside_a_jump(problem: Problem, best: Array, rate: Array) -> Cautions:
    """An optimum so near a breakpoint that it prints as the breakpoint, which costs more."""
    if problem.integer or not len(breakpoints := problem.breakpoints()):
        return
    for side, word in zip(problem.beside(breakpoints), ("before", "after"), strict=True):
        place, rows = np.nonzero((side == best) & (side != breakpoints))
        if rows.size:
            jumps = np.broadcast_to(breakpoints, (len(breakpoints), problem.size))[place, rows]
            dearer = clearly_below(rate[rows], problem.take(rows).cost(jumps), CLEAR)
            for row, jump in zip(rows[dearer], jumps[dearer], strict=True):
                yield row, f"The cost jumps at {number(jump)}: act just {word} it, and not at it."


def _undeclared_jumps(problem: Problem, best: Array, dip: Array) -> Cautions:
    near = best
    if np.any(never := best == math.inf):
        near = np.where(never, np.where(np.isnan(dip), problem.typical(), dip), best)
    jumps = _jump_near(problem, near)
    for row in np.flatnonzero(~np.isnan(jumps)):
        yield (
            row,
            f"The cost jumps at {number(jumps[row])}, which the model does not declare, so a "
            "better decision may lie beside another jump. List them all in its breakpoints().",
        )
