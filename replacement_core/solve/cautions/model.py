"""Cautions on the model itself: its own, and those on its units, its fits and its inheritance."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from replacement_core.lifetimes import Discretized
from replacement_core.lifetimes.origins import origins_in
from replacement_core.messages import message
from replacement_core.numerics.arrays import Array
from replacement_core.numerics.formatting import grouped, number
from replacement_core.parameters import assets, member, overrides
from replacement_core.parameters.inheritance import stated_for
from replacement_core.parameters.precise import unvouched_part
from replacement_core.solve.measures import measures_of, own_objective
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import Model, as_decision
from replacement_core.solve.stated_units import units_of
from replacement_core.solve.ties import CLEAR, tied
from replacement_core.solve.time_scales import laws_of, typical_life
from replacement_core.units import ALL_SPELLINGS

Cautions = Iterator[tuple[Any, str]]
"""Each sentence, after the assets that it concerns: an index, such as a row or a mask."""

_STEEP_DISCOUNT = 0.3  # a year, or 2.5% a month; few owners use half of that
# The discount rate times the median life: 10 leaves a failure 1/20,000 of its cost. Where the rate
# is known to be usual, only 300 years at 10% are past belief.
_STEEP_OVER_A_LIFE, _STEEP_OVER_A_DATED_LIFE = 10, 30

_FITTED_TO_REPAIRS = message(
    "The lifetime was fitted to repaired units, but this model takes each failure to bring a "
    "new unit. Use a model of minimal repair or, if failures do renew, fit without {repaired}.",
    repaired=True,
)
_FITTED_TO_RENEWALS = message(
    "The lifetime was fitted to lives from new, but this model takes a repair to leave the "
    "unit as old as it was. If the records are of repairs, fit them with {repaired}.",
    repaired=True,
)


def about_the_model(problem: Problem, best: Array) -> Cautions:
    """For the assets that have a `best` decision."""
    model, solved = problem.model, ~np.isnan(best)
    yield from _inherited_figures(problem, best)
    yield from _stated_by_the_model(problem, best)
    for applies, sentence in _unit_mismatches(model):
        yield applies & solved, sentence
    doubts = (doubt for origin in origins_in(model) for doubt in origin.cautions())
    for sentence in dict.fromkeys([*_repair_mismatches(model), *doubts]):
        yield solved, sentence


def _inherited_figures(problem: Problem, best: Array) -> Cautions:
    """Shares and measures that a subclass inherits although it has a `cycle` of its own.

    They stay right if it changes only the costs, so they are doubted only where A has changed.
    """
    cls = type(problem.model)
    if problem.scalar or own_objective(cls):
        return
    parents = {name: stated_for(cls, name) for name in ("shares", *measures_of(cls))}
    for parent in dict.fromkeys(filter(None, parents.values())):
        x = np.where(np.isnan(best), problem.lower, best)
        theirs = parent.cycle(problem.model, x)[1]  # type: ignore[attr-defined]
        names = " and ".join(name for name, one in parents.items() if one is parent)
        yield (
            ~tied(problem.cycle(x)[1], theirs, CLEAR) & ~np.isnan(best + theirs),
            f"{cls.__name__} changes the length of the cycle, but inherits {names} from "
            f"{parent.__name__}. They may be wrong for it: state them in the class.",
        )


def inherited_mpmath(model: Model) -> str | None:
    if (part := unvouched_part(model)) is None:
        return None
    return f"{type(part).__name__} inherits supports_mpmath, but has formulas of its own"


def inherited_simulation(model: Model, x: float, estimate: float, error: float) -> str | None:
    """A warning if the events drawn are a parent's, and do not give this model's cost."""
    if (parent := stated_for(type(model), "simulate_cycles")) is None:
        return None
    cost = float(model.cost(x))
    if not math.isfinite(cost) or abs(estimate - cost) <= 5 * error + CLEAR * abs(cost):
        return None
    return (
        f"{type(model).__name__} inherits simulate_cycles from {parent.__name__}, and that "
        "disagrees with its own formula. The estimate may be of the parent's policy."
    )


def _repair_mismatches(model: Model) -> Iterator[str]:
    """The fit assumed minimal repair and the model assumes renewal, or the reverse."""
    for law, counts_age in laws_of(model):
        if counts_age and (views := {origin.repaired for origin in origins_in(law)} - {None}):
            renews = not any(law is one for one in member(model, "repaired_lifetimes")())
            if renews in views:
                yield _FITTED_TO_REPAIRS if renews else _FITTED_TO_RENEWALS


def _stated_by_the_model(problem: Problem, best: Array) -> Cautions:
    solved = np.flatnonzero(~np.isnan(best))
    if not (solved.size and overrides(problem.model, "cautions_at")):
        return
    for rows in solved[:, None] if problem.scalar else [solved]:
        model = assets.take(problem.model, rows.item() if problem.scalar else rows)
        x = as_decision(model, best[rows].item()) if problem.scalar else best[rows]
        for sentence, applies in member(model, "cautions_at")(x).items():
            yield rows[np.broadcast_to(applies, rows.shape).astype(bool)], sentence


def _own_unit(model: Model) -> str | None:
    """The unit that the model's advice names, in its standard spelling."""
    return ALL_SPELLINGS.get(unit, unit) if (unit := model.decision.unit) else None


def _unit_mismatches(model: Model) -> Cautions:
    """Signs that a parameter is in another unit than the scenario's, and the assets with each."""
    units, own_unit = units_of(model), _own_unit(model)
    if np.any(model.force_of_interest):
        yield from _steep_discounts(model)
    if units.time_unit and own_unit not in (None, "periods", units.base):
        yield True, f"This model counts {own_unit}, but time_unit is {units.time_unit}."
    for law, _ in laws_of(model) if units.base not in (None, "periods") else ():
        if isinstance(law, Discretized) and np.ndim(law.step) == 0 and law.step != 1:
            yield (
                True,
                f"One period, which is {grouped(number(law.step))} in the lifetime's own unit, is "
                f"taken to last {units.time(1)}. If it does not, correct time_unit.",
            )


def _steep_discounts(model: Model) -> Cautions:
    """A discount so steep that it may be in per cent, or yearly when time is in another unit."""
    units, force = units_of(model), model.force_of_interest
    year = units.year or (1 if _own_unit(model) == "years" else None)
    by_factor = hasattr(model, "discount_factor")
    name = "discount_factor" if by_factor else "discount_rate"
    unit = units.singular or ("year" if year else "period" if model.discrete else "unit of time")
    steep: Any = np.False_
    if year:
        usual = np.exp(-0.05 / year) if by_factor else 0.05 / year
        digits = 3 + int(np.log10(20 * year)) if by_factor and year > 1 else 3
        yield (
            steep := np.greater(force * year, _STEEP_DISCOUNT),
            f"{name} counts per {unit}, and so comes to over {_STEEP_DISCOUNT:.0%} a year. "
            f"For 5% a year, give {usual:.{digits}g}.",
        )
    most = _STEEP_OVER_A_DATED_LIFE if year else _STEEP_OVER_A_LIFE
    remedy = "check that the lifetime is in that unit too"
    if not year:
        usual_text = "0.95" if by_factor else "0.05"
        remedy = f"5% is {usual_text}, and a yearly figure must be converted to that unit"
    yield (
        (force * typical_life(model) > most) & ~steep,
        f"{name} discounts so steeply that a failure at the usual age counts for almost nothing. "
        f"It counts per {unit}: {remedy}.",
    )
