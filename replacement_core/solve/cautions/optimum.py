"""What is known against an answer that is right, but that someone could act on wrongly."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from replacement_core.lifetimes.origins import origins_in
from replacement_core.numerics.arrays import Array
from replacement_core.numerics.formatting import number, percent
from replacement_core.parameters import assets, member, overrides
from replacement_core.solve.cautions.inherited import inherited_figures
from replacement_core.solve.cautions.jumps import undeclared_jumps
from replacement_core.solve.constraints.measure_problem import optimized
from replacement_core.solve.goal import Goal
from replacement_core.solve.objective import objective_of_rate, rate_per_objective, share_saved
from replacement_core.solve.pricing import COST_RATE, PRESENT_VALUE, Pricing
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import Model, as_decision, never_of
from replacement_core.solve.scalar.doubling import as_good_as_infinite, first_decision
from replacement_core.solve.scalar.limits import never_cost
from replacement_core.solve.stated_units import instruction, likely_slips
from replacement_core.solve.ties import CLEAR, clearly_below
from replacement_core.solve.time_scales import laws_of

# A limit is remote if waiting this many times as long as the dip still costs so much more.
_MUCH_LONGER, _MUCH_DEARER = 10, 1.1

_MISMATCHES = {  # by whether the records were of repairs
    True: (
        "The lifetime was fitted to repaired units, but this model takes each failure to bring a "
        "new unit. Use a model of minimal repair or, if failures do renew, fit without --repaired."
    ),
    False: (
        "The lifetime was fitted to lives from new, but this model takes a repair to leave the "
        "unit as old as it was. If the records are of repairs, fit them with --repaired."
    ),
}

Found = Iterator[tuple[int | np.integer, str]]


def no_cautions(shape: int | tuple[int, ...]) -> Array:
    cautions = np.empty(shape, dtype=object)
    cautions.fill(())
    return cautions


def gathered(size: int, *sources: Found) -> Array:
    """A tuple of sentences for each asset."""
    cautions = no_cautions(size)
    with np.errstate(all="ignore"):
        for row, sentence in itertools.chain(*sources):
            cautions[row] += (sentence,)
    return cautions


def cautions_of(
    problem: Problem, idle: Problem, goal: Goal, best: Array, rate: Array, saving: Array, dip: Array
) -> Found:
    """Given each asset's optimum, B/A there, and its deepest dip; `idle` prices `inf`."""
    if goal.maximize is None:
        yield from _remote_limits(problem, best, rate, dip)
    if goal.is_plain:  # else doing less may well be cheaper, and not what was asked for
        yield from _dearer_than_doing_less(problem, idle, rate, saving)
    if goal.maximize is None:
        yield from _beside_a_jump(problem, best, rate)
    acted_on = np.where(np.isnan(rate), math.nan, best)
    yield from _among_jumps(optimized(problem, goal), acted_on, dip)
    yield from inherited_figures(problem, acted_on)
    yield from _stated_by_the_model(problem, acted_on)
    for applies, sentence in likely_slips(problem.model):
        yield from ((row, sentence) for row in np.flatnonzero(applies & ~np.isnan(rate)).tolist())
    doubts = (doubt for origin in origins_in(problem.model) for doubt in origin.doubts())
    for sentence in dict.fromkeys([*_of_other_origin(problem.model), *doubts]):
        yield from ((row, sentence) for row in np.flatnonzero(~np.isnan(rate)).tolist())


def _of_other_origin(model: Model) -> Iterator[str]:
    """The fit took one view of what a failure does, and the model takes the other."""
    for law, counts_age in laws_of(model):
        if counts_age and (views := {origin.repaired for origin in origins_in(law)} - {None}):
            other = not any(law is one for one in member(model, "repaired_lifetimes")())
            if other in views:
                yield _MISMATCHES[other]


def _stated_by_the_model(problem: Problem, best: Array) -> Found:
    if not overrides(problem.model, "cautions_at"):
        return
    solved = np.flatnonzero(~np.isnan(best))
    for rows in solved[:, None] if problem.scalar else [solved] * bool(solved.size):
        model = assets.take(problem.model, rows.item() if problem.scalar else rows)
        x = as_decision(model, best[rows].item()) if problem.scalar else best[rows]
        for sentence, applies in member(model, "cautions_at")(x).items():
            for row in rows[np.broadcast_to(applies, rows.shape).astype(bool)]:
                yield row, sentence


def _remote_limits(problem: Problem, best: Array, rate: Array, dip: Array) -> Found:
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
    for at in np.flatnonzero(remote & (forever == math.inf)):
        advice, text = (
            "For a real horizon, give an upper limit.",
            Pricing.of(COST_RATE, problem.model).text,
        )
        if not math.isnan(dip[at]):
            action = instruction(assets.take(some.model, int(at)), dip[at])
            advice = (
                f"Over a practical time the least cost is {text(cost[at])}: "
                f"{action[:1].lower()}{action[1:]}."
            )
        never = never_of(problem.model)
        yield rows[at], f"'{never}' costs {text(limit[at])} only over an endless time. {advice}"


def _dearer_than_doing_less(problem: Problem, idle: Problem, rate: Array, saving: Array) -> Found:
    """Waiting for failures costs less, or only an upper limit has ruled `inf` out."""
    waiting = problem.failure_only_cost()
    capped = saving < -CLEAR
    if np.all(np.isnan(waiting)) and not capped.any():
        return
    unit = problem.per_asset(rate_per_objective(problem.model))
    never = unit * (objective_of_rate(idle.model, never_cost(idle)) if capped.any() else math.nan)
    objectives = problem.per_asset(
        np.where(problem.model.force_of_interest, PRESENT_VALUE, COST_RATE)
    )
    for rival, words in (
        (waiting, "Acting only at a failure"),
        (np.where(capped, never, np.nan), f"Without the limit, '{never_of(problem.model)}'"),
    ):
        for row in np.flatnonzero(clearly_below(rival, rate, CLEAR)).tolist():
            share, figure = (
                percent(share_saved(rival[row], rate[row])),
                Pricing.of(objectives[row], problem.model).text(rival[row] / unit[row]),
            )
            if problem.is_ratio:
                yield row, f"{words} would cost {figure}, which is {share} less."
            else:
                yield row, f"{words} would give {figure}, which is {share} better."


def _beside_a_jump(problem: Problem, best: Array, rate: Array) -> Found:
    """Rounded for print, such a decision is the breakpoint itself, which costs more."""
    if problem.integer or not len(breakpoints := problem.breakpoints()):
        return
    for side, word in zip(problem.beside(breakpoints), ("before", "after"), strict=True):
        place, rows = np.nonzero((side == best) & (side != breakpoints))
        if rows.size:
            jumps = np.broadcast_to(breakpoints, (len(breakpoints), problem.size))[place, rows]
            dearer = clearly_below(rate[rows], problem.take(rows).cost(jumps), CLEAR)
            for row, jump in zip(rows[dearer], jumps[dearer], strict=True):
                yield row, f"The cost jumps at {number(jump)}: act just {word} it, and not at it."


def _among_jumps(problem: Problem, best: Array, dip: Array) -> Found:
    near = best
    if np.any(never := best == math.inf):
        near = np.where(never, np.where(np.isnan(dip), problem.typical(), dip), best)
    jumps = undeclared_jumps(problem, near)
    for row in np.flatnonzero(~np.isnan(jumps)):
        yield (
            row,
            f"The cost jumps at {number(jumps[row])}, which the model does not declare, so a "
            "better decision may lie beside another jump. List them all in its breakpoints().",
        )
