"""`replacement fleet`"""

from typing import Any

import click
import numpy as np

from replacement_core.cli.output import (
    echo,
    echo_cautions,
    echo_json,
    echo_table,
    json_option,
    warn,
)
from replacement_core.cli.registers import (
    RegisterCommand,
    opened_executor,
    opened_register,
    progress_bar,
    register_options,
    report_rows,
)
from replacement_core.fleet.plan import FleetPlan, solve_register, summed_cautions
from replacement_core.io.scenarios import Scenario
from replacement_core.io.tables import check_destination
from replacement_core.model import ReplacementModel
from replacement_core.numerics.formatting import counted, number, percent
from replacement_core.report.wording import capitalized, objective_name
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import objective_sign, own_objective


@click.command("fleet", cls=RegisterCommand)
@click.argument("register")
@click.option("--output", metavar="PLAN", help="Write the plan to a .csv or .xlsx file.")
@register_options
@json_option
def command(
    scenario: Scenario,
    register: str,
    output: str | None,
    lower: float | None,
    upper: float | None,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    reading: dict[str, Any],
) -> None:
    """Make a plan for every asset of a register.

    REGISTER is a CSV, Excel or Parquet file with a row for each asset. A column named for a
    parameter, such as failure_cost or lifetime.shape, overrides the scenario, and age is the age
    today.
    """
    if output is not None:
        check_destination(output)
    with opened_executor(workers, scheduler) as executor:
        assets = opened_register(scenario, register, **reading)
        if output is not None:
            assets.check_output(output, rows=len(assets))
        with progress_bar("Solving") as progress:
            plan = solve_register(
                assets, lower=lower, upper=upper, executor=executor, progress=progress
            )
    if output is not None:
        with progress_bar("Writing"):
            plan.write(output)
    if as_json:
        echo_json(plan.to_dict())
    else:
        _print_summary(plan, scenario.model_class)
        echo_cautions(summed_cautions(plan))
    if len(plan.totals) > 1:
        warn("only some rows are discounted, so `cost` holds both cost rates and present values")
    echo(f"Plan saved to {output}" if output else "--output FILE saves the plan.", err=True)
    if report_rows(assets, plan, every=reading.get("skip_bad_rows", False)):
        raise SystemExit(1)


def _print_summary(plan: FleetPlan, model: type[ReplacementModel]) -> None:
    summary, never = plan.to_dict(), model.decision.never
    kinds, own = summary["kinds"], own_objective(model)
    others = {
        Kind.NEVER: never,
        Kind.DEGENERATE: "no best policy",
        Kind.FAILED: "not solved",
        Kind.INFEASIBLE: "cannot meet the requirements",
    }
    counts = {
        f"with a planned {'interval' if model.decision.repeats else 'replacement'}": len(plan)
        - sum(kinds.get(kind, 0) for kind in others),
        "  of which due now": summary["due_now"],
        "  of which now best kept": int(np.sum((plan.due_in == np.inf) & (plan.decision < np.inf))),
        "  of which held by a requirement": kinds.get(Kind.AT_CONSTRAINT, 0),
        **{words: kinds.get(kind, 0) for kind, words in others.items()},
    }
    echo(f"{model.name}: {counted(len(plan), 'asset')}", bold=True)
    rows = [[words, f"{count:,}"] for words, count in counts.items() if count]
    echo_table(None, rows, right={1}, indent=2)
    for total in plan.totals:
        echo()
        heading = capitalized(objective_name(total.objective, model))
        echo(f"{heading}, over {counted(total.assets, 'asset')}", bold=True)
        rows = [["this plan", number(total.cost), ""]]
        if total.baseline_cost == total.baseline_cost:
            saved = (total.baseline_cost - total.cost) * objective_sign(model)
            rows += [[never, number(total.baseline_cost), ""]]
            rows += [
                ["gain" if own and own.maximize else "saving", number(saved), percent(total.saving)]
            ]
        else:
            rows += [[never, "-", "infinite or not known, so no saving is given"]]
        echo_table(None, rows, right={1}, indent=2)
