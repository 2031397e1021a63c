"""The table of a fleet's most urgent assets."""

import math
from collections.abc import Callable

import numpy as np

from replacement_core.fleet.plan.planning import FleetPlan, has_a_policy, register_of, timing_in
from replacement_core.numerics.arrays import Array
from replacement_core.numerics.formatting import grouped, percent
from replacement_core.report.document import Table
from replacement_core.report.wording.fleets import column_format, period_name
from replacement_core.report.wording.phrases import shortened
from replacement_core.solve.objective import told_saving
from replacement_core.solve.protocol import decides_an_age

_USUAL_ROWS, _MOST_ROWS = 50, 500
_Column = tuple[Array, Callable[[float], str]]  # every asset's value, and how to write one


def urgent_assets(plan: FleetPlan) -> Table:
    register, timing = register_of(plan), timing_in(plan)
    units, decision = register.scenario.units, register.scenario.model_class.decision
    when = timing.time if timing else plan.due_in
    stake = timing.cost_of_waiting if timing else np.nan_to_num(plan.saving)
    rows = np.flatnonzero(has_a_policy(plan))
    # The table is a list of work to do, so it holds all that is scheduled or due now, if it can.
    listed = int(plan.budget.replacements.sum() if plan.budget else np.sum(when[rows] == 0))
    count = listed if _USUAL_ROWS < listed <= _MOST_ROWS else _USUAL_ROWS
    rows, solved = rows[np.lexsort((-stake[rows], when[rows]))][:count], len(rows)

    def column(values: Array, named: dict[float, str], currency: str | None = None) -> _Column:
        text = column_format(values[rows], currency)
        return values, lambda value: named.get(value) or grouped(text(value))

    columns: dict[str, _Column] = {}
    if timing and plan.period is not None:
        name = period_name(register.scenario, timing.horizon.length)
        period = np.where(np.isnan(plan.period) & ~np.isnan(when), math.inf, plan.period)
        columns[f"Replace in {name}"] = period, lambda n: "later" if n == math.inf else f"{n:.0f}"
    if timing:
        columns["Cost of waiting"] = column(
            timing.cost_of_waiting, {math.inf: "infinite"}, units.currency
        )
        # A price is the user's own figure, so it keeps its digits beside a far larger one.
        columns["Price"] = np.where(when < math.inf, timing.price, math.nan), units.amount
    columns["Due in"] = column(plan.due_in, {0: "now", math.inf: "never"})
    columns["Age"] = column(register.ages, {})
    columns["Best age" if decides_an_age(register.scenario.model_class) else "Decision"] = column(
        plan.decision, {math.inf: "never"}
    )
    columns["Saving without a cap" if plan.budget else "Saving"] = (
        told_saving(register.scenario.model_class, plan.cost, plan.saving),
        percent,
    )
    columns = {name: one for name, one in columns.items() if not np.isnan(one[0][rows]).all()}
    keys = [[None, *(values.item(row) for values, _ in columns.values())] for row in rows.tolist()]
    cells = [
        [shortened(register.name(row))]
        + [
            "" if np.isnan(values[row]) else text(values.item(row))
            for values, text in columns.values()
        ]
        for row in rows.tolist()
    ]
    notes = [f"These are the first {len(rows)} of {solved:,}."] if solved > len(rows) else []
    if timing:
        delay = period_name(register.scenario, timing.horizon.length)
        notes.append(f"The cost of waiting is what a further {delay}'s delay would add.")
    if "Decision" in columns:
        notes.append(f"The decision is the {decision.meaning}.")
    named = {"Times": units.time_unit, "Amounts": timing and units.currency}
    notes += (f"{what} are in {unit}." for what, unit in named.items() if unit)
    header = ["Asset", *columns]
    title = "The most urgent assets"
    return Table([header, *cells], range(1, len(header)), title, " ".join(notes), keys=keys)
