"""`replacement optimize`"""

import math
from typing import Any

import click
import numpy as np

from replacement_core.cli import records
from replacement_core.cli.options import (
    DECISION,
    command_line,
    limit_options,
    plot_option,
    report_option,
    save_plot,
    save_report,
)
from replacement_core.cli.output import (
    echo,
    echo_cautions,
    echo_json,
    echo_table,
    echo_text,
    json_option,
)
from replacement_core.cli.scenario import ScenarioCommand
from replacement_core.errors import InputError
from replacement_core.numerics.formatting import cell, number, percent
from replacement_core.report.facts import facts_of, remarks, spelt
from replacement_core.report.wording import (
    further_cells,
    headline,
    labelled_cautions,
    table_units,
    year_assumed,
)
from replacement_core.scenario import Scenario
from replacement_core.solve.choosing.axes import value_of
from replacement_core.solve.extra_columns import Further
from replacement_core.solve.kinds import Kind
from replacement_core.solve.objective import share_gained, told_saving
from replacement_core.solve.protocol import Model
from replacement_core.solve.result import Result
from replacement_core.solve.solver import filled_for
from replacement_core.solve.stated_units import units_of
from replacement_core.tabular import joined

MAX_ASSETS = 10_000


@click.command("optimize", cls=ScenarioCommand)
@limit_options
@click.option("--at", type=DECISION, help="Also price this decision, such as today's practice.")
@click.option("--age", type=DECISION, help="Also say when a unit of this age is due.")
@click.option("--digits", type=int, metavar="N", help="Compute to N significant digits.")
@records.uncertainty_options
@plot_option
@report_option
@json_option
def command(
    scenario: Scenario,
    lower: float | None,
    upper: float | None,
    at: float | None,
    age: float | None,
    digits: int | None,
    plot: str | None,
    report: str | None,
    as_json: bool,
    **sampling: Any,
) -> None:
    """Find the best decision, its cost and what it saves."""
    model = scenario.build()
    if math.prod(model.asset_shape) > MAX_ASSETS:
        raise InputError(
            f"optimize takes {MAX_ASSETS:,} assets at most, got arrays of shape "
            f"{model.asset_shape}; use `replacement fleet`"
        )
    if plot and model.asset_shape:
        raise InputError("--plot draws one asset, but the scenario holds arrays")
    if report and model.asset_shape:
        raise InputError(
            "--report is on one asset, but the scenario holds arrays; use `replacement fleet`"
        )
    practised = model if at is None else filled_for(model, at)
    cost_at = None if at is None else practised.cost(at)
    age = scenario.age if age is None else age
    if age is not None and np.shape(age) not in ((), model.asset_shape):
        raise InputError("age must be one number, or one for each asset; use `replacement fleet`")
    unit: dict[str, Any] = {} if age is None else {"age": age}
    result = model.optimize(lower=lower, upper=upper, digits=digits, **unit)
    if model.asset_shape and not as_json:
        _print_assets(result, at, cost_at, age, digits)
    elif not as_json:
        _print_answer(result, at, cost_at, digits)  # first, since its uncertainty takes far longer
    doubt = records.measure_uncertainty(scenario, result, lower=lower, upper=upper, **sampling)
    if as_json:
        practice = {} if at is None else {"at": _practice(result, practised, at, cost_at)}
        echo_json(result.to_dict() | practice | records.records_data(scenario, doubt))
    else:
        records.print_uncertainty(scenario, result, doubt)
    save_plot(result, plot, at=at)
    if report:
        from replacement_core.report.pages.of_results import result_page

        save_report(result_page(result, scenario, command_line(), doubt, at=at), report)
    if np.any((result.kind == Kind.FAILED) | (result.kind == Kind.INFEASIBLE)):
        raise SystemExit(1)


def _practice(result: Result, practised: Model, at: float, cost: Any) -> dict[str, Any]:
    chosen = {name: value_of(practised, name) for name in result.chosen}
    saving = share_gained(result.model, result.cost, cost)
    return {"decision": at, "cost": cost, "saving": saving} | ({"chosen": chosen} if chosen else {})


def _print_answer(result: Result, at: float | None, cost_at: Any, digits: int | None) -> None:
    echo_text(f"{headline(result, spelt(result.decision, digits) if digits else None)}.", bold=True)
    if result.kind == Kind.DEGENERATE:
        echo_text(result.explanation or "")
        if at is not None:
            echo(f"At {number(at)} the cost is {number(cost_at)}.")
        return
    cautions = result.cautions
    if result.kind == Kind.INFEASIBLE:
        echo_text(cautions[0])
        cautions = cautions[1:]
    echo_table(None, facts_of(result, at, digits), indent=2)
    for remark in filter(None, (*remarks(result), year_assumed(units_of(result.model)))):
        echo_text(remark)
    echo_cautions(cautions)


def _print_assets(
    result: Result, at: float | None, cost_at: Any, age: float | None, digits: int | None
) -> None:
    labels = [",".join(map(str, index)) for index in np.ndindex(result.model.asset_shape)]
    columns = {
        "asset": labels,
        "decision": [spelt(value, digits, "never") for value in result.decision.flat],
        "cost": [spelt(value, digits) for value in result.cost.flat],
        "saving": _savings(result, result.saving),
    }
    if not np.isnan(result.failure_only_saving).all():
        columns["saving on failures alone"] = _savings(result, result.failure_only_saving)
    if at is not None:
        columns[f"cost at {number(at)}"] = list(map(cell, cost_at.flat))
    if age is not None:
        columns["due in"] = [cell(time, "never") for time in result.due_in.flat]
    further = Further(np.shape(result.cost))
    further.store(..., result)
    shown = {
        name: further_cells(name, values.flat, result.chosen)
        for name, values in further.columns().items()
    }
    columns = joined(columns, shown, "result")
    rows = zip(*columns.values(), map(str, result.kind.flat), strict=True)
    echo_table([*columns, "kind"], rows, right=range(len(columns)))
    if note := table_units(str(np.ravel(result.objective)[0]), result.model):
        echo_text(note)
    cautions = zip((f"asset {label}" for label in labels), result.cautions.flat, strict=True)
    echo_cautions(labelled_cautions(cautions))


def _savings(result: Result, shares: Any) -> list[str]:
    return list(map(percent, told_saving(result.model, result.cost, shares).flat))
