"""A plan within a budget: what is asked, the schedule, and what the cap costs."""

import math
from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.errors import InputError, UnsupportedError
from replacement_core.fleet.budget import scheduling
from replacement_core.fleet.budget.reduced_milp import ROUNDING
from replacement_core.fleet.losses import Options
from replacement_core.fleet.outlooks import offers_outlook, require
from replacement_core.fleet.periods import Horizon, checked_horizon, year_long
from replacement_core.fleet.register.read_register import Floats, Register
from replacement_core.messages import brief, message
from replacement_core.model import ReplacementModel
from replacement_core.numerics.arrays import Array
from replacement_core.numerics.formatting import counted, json_value, percent
from replacement_core.parameters import overrides
from replacement_core.scenario import Scenario
from replacement_core.solve.measures import own_objective

MOST_PERIODS = 100
MOST_OPTIONS = 12_000_000
TOO_COSTLY = "Its replacement costs more than any period's budget."

_NOTABLE_GAP = 0.01
_NAMED = 5


@attrs.frozen(kw_only=True, eq=False)
class Budget:
    """A plan's figures under a cap, which `plan_fleet(..., budget=...)` gives as `plan.budget`.

    Arrays are by period. Extra costs are in today's money.

    Examples:
        >>> law = rc.Weibull(shape=3.5, scale=45)
        >>> model = rc.get_model("age")(lifetime=law, failure_cost=30000, preventive_cost=9000)
        >>> plan = rc.plan_fleet(model, {"age": [31, 40]}, budget=9000, periods=3, period_length=2)
        >>> plan.period
        array([2., 1.])
        >>> plan.budget.spend
        array([9000., 9000.,    0.])
    """

    extra_cost: float
    """The expected loss against replacing every unit at its own best time."""
    lower_bound: float
    """No plan within the caps has a smaller `extra_cost`."""
    spend: Floats
    """The preventive costs that are planned, at face value."""
    caps: Floats
    """The most that may be spent on planned replacements."""
    period_length: float
    """In the lifetime's unit."""
    replacements: Array
    """How many units are to be replaced at the period's start."""
    cost_of_cap: float
    """The part of `extra_cost` that a plan with no caps, and the same periods, would avoid."""
    marginal_saving: Floats
    """What one more unit of a period's budget would take off `extra_cost`, were units divisible."""
    oldest_first_cost: float
    """The `extra_cost` of replacing, in each period, the oldest of the units that are due."""
    uncapped_spend: Floats
    """What `spend` would be without the caps."""
    backlog: int
    """How many units that would be replaced without the caps are left until later."""
    backlog_spend: float
    """The preventive costs of those units."""
    assets: int
    """How many are scheduled, later included: those with an answer and an age."""
    cautions: tuple[str, ...]
    """What to know before acting on the schedule."""

    def to_dict(self) -> dict[str, Any]:
        """The figures as data that strict JSON can hold."""
        return dict(json_value(attrs.asdict(self, recurse=False)))


@attrs.frozen(eq=False)
class Request:
    """The periods of a plan, with a cap for each if there is a budget."""

    horizon: Horizon
    caps: Floats | None

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        budget: float | Sequence[float] | None,
        periods: int | None,
        period_length: float | None,
        upper: float | None,
    ) -> Self | None:
        """None if nothing is asked. It refuses what cannot be done, before any long work."""
        if budget is None and period_length is None:
            return None
        require(scenario.model_class, _can_be_scheduled, "budget or cost of waiting")
        goal = scenario.goal.checked_for(scenario.model_class)
        if upper not in (None, math.inf) or not goal.is_plain:
            raise UnsupportedError(
                "a budget and the cost of waiting weigh delays by their cost alone, so they do not "
                "go with upper, require, maximize or minimize"
            )
        if period_length is None and (period_length := year_long(scenario)) is None:
            raise InputError(
                message(
                    "a budget needs a period: give {period_length}, in the lifetime's unit, or "
                    "{time_unit} for periods of a year"
                )
            )
        if budget is None:
            return cls(attrs.evolve(checked_horizon(scenario, 1, period_length), periods=0), None)
        caps = _checked_caps(budget)
        periods = len(caps) if periods is None and len(caps) > 1 else periods
        horizon = checked_horizon(scenario, periods, period_length, most=MOST_PERIODS)
        if len(caps) not in (1, horizon.periods):
            raise InputError(
                f"the budget has {len(caps)} amounts for {counted(horizon.periods, 'period')}; "
                "give one, or one for each, and no thousands separators"
            )
        return cls(horizon, np.resize(caps, horizon.periods))

    def check(self, register: Register) -> None:
        if np.isnan(register.ages).all():
            what = "the cost of waiting" if self.caps is None else "a budget"
            raise InputError(f"{what} needs today's ages, and {register.table.source} has none")
        if len(register) * self.horizon.periods > MOST_OPTIONS:
            raise InputError(
                f"a budget takes {MOST_OPTIONS:,} assets times periods at most; use fewer periods"
            )


@attrs.frozen(kw_only=True, eq=False)
class Timing:
    """When each row of a plan is replaced. The arrays are NaN where that is not known."""

    horizon: Horizon
    period: Floats
    cost_of_waiting: Floats
    time: Floats
    """From today."""
    price: Floats
    budget: Budget | None
    about_successors: str | None
    """The budget's caution about successors, which a forecast replaces with its own."""


def timing_of(
    request: Request, options: Options, register: Register, decisions: Floats
) -> tuple[Timing, dict[str, Array]]:
    """The plan's times, and cautions with the rows that each concerns."""
    horizon, caps, successors = request.horizon, request.caps, None
    unknown = np.isnan(options.later) & ~np.isnan(decisions + register.ages)
    cautions = {"Its loss from a delay cannot be computed, so it is not scheduled.": unknown}
    choices, budget = np.full(len(register), horizon.periods), None
    if caps is not None:
        rows = np.flatnonzero(~np.isnan(options.later))
        choices[rows], budget = _scheduled(horizon, caps, options, register.ages, rows)
    time = np.where(choices < horizon.periods, choices * horizon.length, options.later)
    if budget:
        too_costly = np.all(options.prices[:, :-1] > budget.caps * (1 + ROUNDING), axis=1)
        too_costly &= np.isfinite(options.losses[:, :-1]).any(axis=1)  # else it never falls due
        cautions[TOO_COSTLY] = too_costly
        if again := np.count_nonzero(time + decisions < horizon.periods * horizon.length):
            successors = (
                f"The successor falls due within the horizon for {counted(int(again), 'asset')}. "
                "That spend is outside the cap, and may be large; `forecast` gives the amount."
            )
        sentences = _cautions(register, budget, too_costly, options.later, successors)
        budget = attrs.evolve(budget, cautions=tuple(sentences))
    return Timing(
        horizon=horizon,
        period=np.where(choices < horizon.periods, choices + 1, math.nan),
        cost_of_waiting=scheduling.chosen(options.waiting, choices),
        time=time,
        price=scheduling.chosen(options.prices, choices),
        budget=budget,
        about_successors=successors,
    ), cautions


def _can_be_scheduled(model: type[ReplacementModel]) -> bool:
    """Whether its decision is the age at which a unit is replaced, and may be any age."""
    decision = model.decision
    any_age = decision.integer == model.discrete and decision.time is not False
    plain = not (decision.repeats or own_objective(model) or overrides(model, "time_step"))
    return offers_outlook(model) and any_age and plain


def _checked_caps(budget: Any) -> Floats:
    amounts = np.ravel(budget).tolist() if isinstance(budget, np.ndarray) else budget
    amounts = amounts if isinstance(amounts, list | tuple) else [amounts]
    numbers = all(isinstance(one, Real) and not isinstance(one, bool) for one in amounts)
    if not (amounts and numbers and all(one >= 0 for one in amounts)):
        raise InputError(
            f"budget must be an amount of 0 or more, or one for each period; got {brief(budget)}"
        )
    return np.array(amounts, dtype=float)


def _scheduled(
    horizon: Horizon, caps: Floats, options: Options, ages: Floats, rows: Array
) -> tuple[Array, Budget]:
    """The option of each of these rows, and the figures of that schedule."""
    if not rows.size:
        raise InputError("no asset has both an answer and an age, so none can be scheduled")
    known = slice(None) if len(rows) == len(ages) else rows  # which spares two large copies
    losses, prices = options.losses[known], options.prices[known]
    usual = scheduling.oldest_first(losses, prices, caps, ages[rows])
    choices, bound, duals = scheduling.best_schedule(losses, prices, caps, usual)
    periods, free = horizon.periods, scheduling.uncapped(losses)
    extra, left = scheduling.total_loss(losses, choices), (choices == periods) & (free < periods)
    return (
        choices,
        Budget(
            extra_cost=extra,
            lower_bound=bound,
            spend=np.minimum(scheduling.spend_of(choices, prices, periods), caps),  # for rounding
            caps=caps,
            period_length=horizon.length,
            replacements=np.bincount(choices, minlength=periods + 1)[:periods],
            cost_of_cap=max(extra - scheduling.total_loss(losses, free), 0.0),
            marginal_saving=duals,
            oldest_first_cost=scheduling.total_loss(losses, usual),
            uncapped_spend=scheduling.spend_of(free, prices, periods),
            backlog=int(left.sum()),
            backlog_spend=float(prices[left, periods].sum()),
            assets=len(choices),
            cautions=(),
        ),
    )


def _cautions(
    register: Register, budget: Budget, too_costly: Array, later: Array, successors: str | None
) -> Iterator[str]:
    if (rows := np.flatnonzero(too_costly)).size:
        soonest = rows[np.argsort(later[rows], kind="stable")[:_NAMED]].tolist()
        names = ", ".join(brief(register.name(row)) for row in soonest)
        more = f" and {len(rows) - _NAMED:,} more" if len(rows) > _NAMED else ""
        subject = "1 asset costs" if len(rows) == 1 else f"{len(rows):,} assets cost"
        yield f"{subject} more to replace than any period's budget: {names}{more}."
    if missing := len(register) - budget.assets:
        yield (
            f"The schedule leaves out {missing:,} of {len(register):,} assets, which lack an age "
            "or an answer. What they need comes on top of the budget."
        )
    if successors:
        yield successors
    if budget.extra_cost - budget.lower_bound > _NOTABLE_GAP * budget.extra_cost:
        gap = percent(1 - budget.lower_bound / budget.extra_cost)
        yield f"The search could not rule out a plan whose extra cost is up to {gap} less."
