"""A fleet's forecast: the sum of its assets'."""

import math
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from numbers import Real
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fleet.batches import batches_of
from replacement_core.fleet.budget.capped_plan import Budget
from replacement_core.fleet.execution import Progress
from replacement_core.fleet.forecast import summing
from replacement_core.fleet.forecast.renewals import MOST_STEPS
from replacement_core.fleet.forecast.sampled_forecast import Summation
from replacement_core.fleet.forecast.summing import BASELINE, POLICY, Group
from replacement_core.fleet.outlooks import TOTALS, offers_outlook, require
from replacement_core.fleet.periods import Horizon, checked_horizon
from replacement_core.fleet.plan import planning
from replacement_core.fleet.plan.planning import FleetPlan, has_a_policy, register_of, timing_in
from replacement_core.fleet.register.read_register import Floats
from replacement_core.io.tables import write_table
from replacement_core.io.tables.text import FilePath
from replacement_core.messages import brief
from replacement_core.numerics.arrays import Array
from replacement_core.numerics.counts import quantile
from replacement_core.numerics.formatting import counted, json_value, rounded
from replacement_core.scenario import Scenario
from replacement_core.solve.protocol import never_of
from replacement_core.tabular import Tabular, rows_of

USUAL_LEVEL = 0.95

_COLUMNS = ("end", "preventive", "failures", "spend", "baseline_failures", "baseline_spend")
_FEW = 0.25  # at this ratio, the doubt about a fit widens a range by an eighth
_NOISE = 1e-9  # of the largest period's figure: the FFT's rounding, where the truth is 0
TOO_FAST = "cycles too short to follow for so long"


@attrs.frozen(kw_only=True, eq=False)
class Forecast(Tabular):
    """What to expect of a fleet, as arrays by period. `forecast` makes it."""

    end: Floats
    """When each period ends, counted from today in the lifetime's unit."""
    preventive: Floats
    """The expected number of preventive replacements."""
    failures: Floats
    """The expected number of failures."""
    spend: Floats
    """The expected cost of both, not discounted."""
    baseline: str
    """What the decision `inf` amounts to, such as "run to failure"."""
    baseline_failures: Floats
    """The expected number of failures under the baseline."""
    baseline_spend: Floats
    """The expected cost under the baseline, not discounted."""
    assets: int
    """How many assets are counted."""
    left_out: dict[str, int]
    """How many are not, for each reason."""
    cautions: tuple[str, ...] = ()
    """Those of the plan that is followed, in brief."""
    level: float = USUAL_LEVEL
    """The chance that a period's count lies in its range, and that its `stock` is enough."""
    spares: Mapping[str, Any] = attrs.field(factory=dict)
    """By period: the ranges of the failures and of the new `units` needed, and the `stock`.

    The keys are `failures_low`, `failures_high`, `units`, `units_low`, `units_high` and `stock`.
    They take the lifetimes as known, and so leave out the uncertainty of a fit.
    """
    capped: Mapping[str, Floats] = attrs.field(factory=dict)
    """Under a budget: the `cap`, and the preventive spend `within_cap` and `outside_cap`."""
    _plan: FleetPlan = attrs.field(repr=False)
    followed: int | None = None
    """For how many assets the renewals after a failure were computed; None if for all.

    Among more than 20,000 distinct assets in continuous time, that part of the figures comes from a
    sample. It is large enough to keep the standard error of a period's count
    under 0.00002 for each asset (or event, if those are more), and under 0.1% of the largest.
    """

    def columns(self) -> dict[str, Any]:
        """The table, with the periods numbered from 1."""
        named = {name: getattr(self, name) for name in _COLUMNS}
        return {"period": np.arange(1, len(self.end) + 1), **named, **self.spares, **self.capped}

    def rows(self) -> list[dict[str, Any]]:
        """The table as a dict for each period."""
        return rows_of(self.columns())

    def write(self, path: FilePath) -> None:
        """Write the table, whole or not at all.

        Args:
            path: A `.csv`, `.tsv` or `.xlsx` file. A workbook needs the `tables` extra.

        Raises:
            InputError: If the file cannot be written, or is one of the plan's inputs.
        """
        register, columns = register_of(self._plan), self.columns()
        register.check_output(path)
        write_table(path, list(columns), list(columns.values()), like=register.table)

    def to_dict(self) -> dict[str, Any]:
        """The forecast as data that strict JSON can hold."""
        optional = planning.budget_and_units(self._plan) | {"followed": self.followed}
        return {
            "assets": self.assets,
            "left_out": self.left_out,
            "baseline": self.baseline,
            "periods": json_value(self.rows()),
            "cautions": list(self.cautions),
            "spares": {"level": self.level, "includes_fit_uncertainty": False},
        } | {key: value for key, value in optional.items() if value}


def plan_of(found: Forecast) -> FleetPlan:
    return found._plan  # noqa: SLF001 (it is for this package, and not for its users)


def scenario_of(found: Forecast) -> Scenario:
    return register_of(plan_of(found)).scenario


def spend_on_successors(capped: Mapping[str, Floats]) -> float:
    """What is expected outside the cap, in the periods that have one."""
    outside = float(capped["outside_cap"][~np.isnan(capped["cap"])].sum()) if capped else 0.0
    return outside if outside and outside > _NOISE * capped["within_cap"].sum() else 0.0


def check_forecast(
    scenario: Scenario, periods: int | None, period_length: float | None, level: float
) -> Horizon:
    """Refuse what `forecast` could not do; call it before any long work."""
    require(scenario.model_class, offers_outlook, "forecast")
    if isinstance(level, bool) or not (isinstance(level, Real) and 0.5 <= float(level) <= 0.999):
        raise InputError(f"level must be from 0.5 to 0.999, such as 0.95; got {brief(level)}")
    return checked_horizon(scenario, periods, period_length)


def forecast(
    plan: FleetPlan,
    periods: int | None = None,
    period_length: float | None = None,
    *,
    level: float = USUAL_LEVEL,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """Forecast replacements, failures and spend from today's ages, later renewals included.

    An asset that is due now is replaced today, which counts in the first period. One without an
    age or a policy is left out, and counted in `left_out`.

    Args:
        plan: What `plan_fleet` returned. Under a budget, the forecast follows the capped plan.
        periods: How many periods: by default those of the plan's budget, or ten.
        period_length: In the lifetime's unit: by default the budget's, or a year if the
            scenario's units tell that, or else 1.
        level: The chance that a range of spares holds, and that a stock is enough: 0.5 to 0.999.
        executor: Where to do the work; by default in this process. The figures are the same
            with any, to the last bit.
        progress: Called as `progress(done, total)` while the work goes on.

    Returns:
        The expected figures of each period, under the plan and under its baseline.

    Raises:
        InputError: For an unusable argument, or if no asset can be forecast.
        UnsupportedError: If the model states no `outlook`.

    Examples:
        >>> law = rc.Weibull(shape=3.5, scale=45)
        >>> model = rc.get_model("age")(lifetime=law, failure_cost=30000, preventive_cost=9000)
        >>> plan = rc.plan_fleet(model, {"age": [12, 31]})
        >>> rc.forecast(plan, periods=4, period_length=5).preventive.round(2)
        array([1.  , 0.  , 0.  , 0.85])
    """
    if not isinstance(plan, FleetPlan):
        raise InputError(f"forecast takes what plan_fleet returned, got {brief(plan)}")
    register, budget = register_of(plan), plan.budget
    if budget:
        if period_length not in (None, budget.period_length):
            raise InputError(f"period_length must be the budget's, {budget.period_length:g}")
        periods = len(budget.caps) if periods is None else periods
        period_length = budget.period_length
    horizon = check_forecast(register.scenario, periods, period_length, level)
    planned = has_a_policy(plan)
    if budget:
        planned &= np.isnan(register.ages) | ~np.isnan(np.asarray(plan.cost_of_waiting))
    usable = planned & ~np.isnan(register.ages)
    batches = batches_of(register, np.flatnonzero(usable))[0]
    groups = [Group.of(batch, plan, horizon) for batch in batches]
    total, followed = Summation(groups, horizon, len(plan), executor, progress).sums()
    assets = int(total[summing.ASSETS, 0])
    total[abs(total) < _NOISE * abs(total).max(axis=-1, keepdims=True)] = 0
    total.flags.writeable = False
    policy, baseline = (dict(zip(TOTALS, total[part], strict=True)) for part in (POLICY, BASELINE))
    capped = _capped(budget, *total[summing.PLANNED_SPEND]) if budget else {}
    return Forecast(
        end=np.array([float(f"{n * horizon.length:.15g}") for n in range(1, horizon.periods + 1)]),
        **policy,
        baseline=never_of(register.scenario.model_class),
        baseline_failures=baseline["failures"],
        baseline_spend=baseline["spend"],
        assets=assets,
        left_out=_left_out(planned, usable, assets),
        cautions=tuple(_cautions(plan, capped, policy["failures"])),
        level=float(level),
        spares=_spares(total[summing.SPARES], level),
        capped=capped,
        plan=plan,
        followed=followed,
    )


def _left_out(planned: Array, usable: Array, assets: int) -> dict[str, int]:
    reasons = {
        "no policy in the plan": int(np.sum(~planned)),
        "no age": int(np.sum(planned & ~usable)),
        TOO_FAST: int(usable.sum()) - assets,
    }
    left_out = {reason: count for reason, count in reasons.items() if count}
    if not assets:
        listed = "; ".join(f"{reason}: {count:,}" for reason, count in left_out.items())
        limit = f" A forecast takes {MOST_STEPS:,} steps at most." if reasons[TOO_FAST] else ""
        raise InputError(f"no asset can be forecast ({listed}).{limit}")
    return left_out


def _spares(cumulants: Array, level: float) -> dict[str, Any]:
    failures, units = np.split(cumulants, 2)
    ends = {"low": (1 - level) / 2, "high": (1 + level) / 2}
    return {
        **{f"failures_{end}": quantile(failures, chance) for end, chance in ends.items()},
        "units": units[0],
        **{f"units_{end}": quantile(units, chance) for end, chance in ends.items()},
        "stock": quantile(units, level),
    }


def _capped(budget: Budget, present: Floats, successors: Floats) -> dict[str, Floats]:
    caps = np.append(budget.caps, np.full(len(present), math.nan))[: len(present)]
    within = np.where(np.isnan(caps), 0, present)
    return {"cap": caps, "within_cap": within, "outside_cap": successors + present - within}


def _cautions(plan: FleetPlan, capped: Mapping[str, Floats], failures: Floats) -> Iterator[str]:
    """The plan's cautions, with the one about successors replaced by one that gives the amount."""
    if outside := spend_on_successors(capped):
        amount = register_of(plan).scenario.units.about(outside)
        yield (
            "Some of the new units will themselves fall due within the horizon. Replacing those "
            f"successors is expected to cost {amount}, which is outside the cap."
        )
    replaced = timing.about_successors if (timing := timing_in(plan)) else None
    yield from (one for one in planning.summed_cautions(plan) if one != replaced)
    # Fitted to r failures, a mean count m has a standard error of m/√r; the ranges cover √m.
    fits = register_of(plan).grouped.every_fit.values()
    if fits and failures.max() > _FEW * (recorded := sum(fit.failures for fit in fits)):
        yield (
            "The ranges take the fitted lifetime as exact. It rests on "
            f"{counted(recorded, 'failure')}, few beside the {rounded(failures.max()):,g} expected "
            "in one period, so stock more than they say."
        )
