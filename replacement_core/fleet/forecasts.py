"""A fleet's forecast: the sum of its assets', chunk by chunk."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import Any

import attrs
import numpy as np

from replacement_core import registry
from replacement_core.errors import InputError, UnsupportedError, brief
from replacement_core.fleet.batches import Batch, batches_of, distinct
from replacement_core.fleet.execution import Progress, chunks, completed
from replacement_core.fleet.plan import FleetPlan, summed_cautions
from replacement_core.fleet.renewals import (
    MOST_STEPS,
    TOTALS,
    check_outlook,
    expected_totals,
)
from replacement_core.io.registers.reading import Floats, Register
from replacement_core.io.tables import write_table
from replacement_core.io.tables.text import FilePath
from replacement_core.model import ReplacementModel
from replacement_core.numerics.formatting import json_value
from replacement_core.parameters import Number, assets, overrides
from replacement_core.solve.choosing.axes import filled
from replacement_core.solve.goal import goal_of, with_goal
from replacement_core.solve.kinds import Kind
from replacement_core.solve.optimum import filled_for
from replacement_core.solve.protocol import name_of, stated
from replacement_core.tabular import Tabular, rows_of

MAX_PERIODS = 1_000

_COLUMNS = ("end", "preventive", "failures", "spend", "baseline_failures", "baseline_spend")
_VALUES_AT_ONCE = 200_000
_NOISE = 1e-9  # of the largest period's figure: what the transforms leave of a zero
_NO_POLICY, _NO_AGE = "no policy in the plan", "no age"
_TOO_FAST = "cycles too short to follow for so long"


@attrs.frozen(kw_only=True, eq=False)
class Forecast(Tabular):
    """What to expect of the fleet in each coming period. Spend is not discounted."""

    end: Floats
    """When each period ends, counted from today in the lifetime's unit."""
    preventive: Floats
    failures: Floats
    spend: Floats
    baseline: str
    """What the decision `inf` amounts to, such as "run to failure"."""
    baseline_failures: Floats
    baseline_spend: Floats
    assets: int
    """How many assets are counted."""
    left_out: dict[str, int]
    """How many are not, for each reason."""
    _register: Register = attrs.field(repr=False)
    cautions: tuple[str, ...] = ()
    """Those of the plan that is followed, in brief."""

    def columns(self) -> dict[str, Any]:
        """The table, with the periods numbered from 1."""
        named = {name: getattr(self, name) for name in _COLUMNS}
        return {"period": np.arange(1, len(self.end) + 1), **named}

    def rows(self) -> list[dict[str, Any]]:
        """The table as a dict for each period."""
        return rows_of(self.columns())

    def write(self, path: FilePath) -> None:
        """Write the table to a .csv, .tsv or .xlsx file."""
        self._register.check_output(path)
        columns = self.columns()
        write_table(path, list(columns), list(columns.values()), like=self._register.table)

    def to_dict(self) -> dict[str, Any]:
        """The forecast as data that strict JSON can hold."""
        summary = {"assets": self.assets, "left_out": self.left_out, "baseline": self.baseline}
        return {**summary, "periods": json_value(self.rows()), "cautions": list(self.cautions)}


def check_forecast(model: type[ReplacementModel], periods: int, period_length: float) -> None:
    """Refuse what `forecast` could not do; call it before any long work."""
    if not _offers_forecast(model):
        able = [name for name, cls in registry.models().items() if _offers_forecast(cls)]
        raise UnsupportedError(
            f"the model {name_of(model)!r} offers no forecast. "
            f"Those that do: {', '.join(able) or 'none'}."
        )
    for name, value, domain in (
        ("periods", periods, Number(low=1, high=MAX_PERIODS, integer=True)),
        ("period_length", period_length, Number(low=0, low_open=True, integer=model.discrete)),
    ):
        if np.ndim(domain.convert(name, value)):
            raise domain.refuse(name, value)


def forecast(
    plan: FleetPlan,
    periods: int = 10,
    period_length: float = 1,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """Expected replacements, failures and spend from today's ages, later renewals included.

    `period_length` is in the lifetime's unit. An asset that is due now is replaced today, which
    counts in the first period. The model must offer `outlook`.
    """
    if not isinstance(plan, FleetPlan):
        raise InputError(f"forecast takes what plan_fleet returned, got {brief(plan)}")
    register = plan._register  # noqa: SLF001 (the fleet's own, and no public name)
    check_forecast(register.scenario.model_class, periods, period_length)
    periods, length = int(periods), float(period_length)
    planned = ~np.isnan(plan.cost) & (plan.kind != Kind.INFEASIBLE)
    usable = planned & ~np.isnan(register.ages)

    def tasks() -> Iterator[tuple[tuple[int, int], tuple[Any, ...]]]:
        for number, rows in enumerate(chunks(len(plan))):
            batches = batches_of(register, rows[usable[rows]])[0]
            groups = [_Group.of(batch, plan, register.ages) for batch in batches]
            yield (number, len(rows)), (groups, periods, length)

    sums, counted, done = {}, 0, 0
    for (number, size), (found, count) in completed(_summed, tasks(), executor):
        sums[number], counted, done = found, counted + count, done + size
        if progress:
            progress(done, len(plan))
    reasons = {
        _NO_POLICY: int(np.sum(~planned)),
        _NO_AGE: int(np.sum(planned & ~usable)),
        _TOO_FAST: int(usable.sum()) - counted,
    }
    left_out = {reason: count for reason, count in reasons.items() if count}
    if not counted:
        listed = "; ".join(f"{reason}: {count:,}" for reason, count in left_out.items())
        limit = f" A forecast takes {MOST_STEPS:,} steps at most." if reasons[_TOO_FAST] else ""
        raise InputError(f"no asset can be forecast ({listed}).{limit}")
    # Added in the order of the rows, so that rounding does not depend on who finished first.
    total = np.sum([sums[number] for number in sorted(sums)], axis=0)
    total[abs(total) < _NOISE * abs(total).max(axis=-1, keepdims=True)] = 0
    total.flags.writeable = False
    policy, baseline = (dict(zip(TOTALS, figures, strict=True)) for figures in total)
    return Forecast(
        end=np.array([float(f"{n * length:.15g}") for n in range(1, periods + 1)]),
        **policy,
        baseline=register.scenario.model_class.decision.never,
        baseline_failures=baseline["failures"],
        baseline_spend=baseline["spend"],
        assets=counted,
        left_out=left_out,
        register=register,
        cautions=summed_cautions(plan),
    )


def _offers_forecast(model: type[ReplacementModel]) -> bool:
    return overrides(model, "outlook")


@attrs.frozen(eq=False)
class _Group:
    """The distinct assets of a batch, and how many rows each stands for."""

    model: ReplacementModel
    idle: ReplacementModel
    """The model of the baseline, with any chosen values at their best for `inf`."""
    decisions: Floats
    first_decisions: Floats
    """For the unit now in service, which may be worth keeping past the decision."""
    ages: Floats
    counts: Any

    @classmethod
    def of(cls, batch: Batch, plan: FleetPlan, ages: Floats) -> "_Group":
        first, sorts = distinct([batch.assets.astype(float), ages[batch.rows]], len(batch.rows))
        rows, model = batch.rows[first], assets.take(batch.model, batch.assets[first])
        idle = filled_for(with_goal(model, goal_of(batch.model)), math.inf)
        chosen = {name: values[rows] for name, values in plan.chosen.items()}
        model = filled(model, {name: v for name, v in chosen.items() if not np.isnan(v).all()})
        decisions, due_in, step = plan.decision[rows], plan.due_in[rows], stated(model, "time_step")
        later = (ages[rows] + due_in) / step
        kept = (due_in > 0) & (ages[rows] > decisions * step)
        own = np.where(kept, np.rint(later) if model.decision.integer else later, decisions)
        return cls(model, idle, decisions, own, ages[rows], np.bincount(sorts))


def _summed(groups: Sequence[_Group], periods: int, length: float) -> tuple[Floats, int]:
    """What a worker does: the totals under the plan and the baseline, and the assets in them."""
    total, counted = np.zeros((2, len(TOTALS), periods)), 0
    size = _VALUES_AT_ONCE // periods
    for group in groups:
        row = int(np.argmin(group.decisions))
        if group.decisions[row] < math.inf:
            check_outlook(assets.take(group.model, row), group.decisions[row])
        for first in range(0, len(group.ages), size):
            rows = slice(first, first + size)
            ages = group.ages[rows]
            never = np.full(len(ages), math.inf)
            policies = (
                (
                    assets.take(group.model, rows),
                    group.first_decisions[rows],
                    group.decisions[rows],
                ),
                (assets.take(group.idle, rows), never, never),
            )
            each = np.array(
                [expected_totals(one, own, x, ages, periods, length) for one, own, x in policies]
            )
            sound = np.isfinite(each).all(axis=(0, 1, 2))
            total += (each[..., sound] * group.counts[rows][sound]).sum(axis=-1)
            counted += int(group.counts[rows][sound].sum())
    return total, counted
