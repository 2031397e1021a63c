"""`replacement optimize`"""

import math
from collections.abc import Iterator
from typing import Any

import click
import numpy as np

from replacement_core.cli import records
from replacement_core.cli.options import DECISION, limit_options, plot_option, save_plot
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
from replacement_core.io.scenarios import Scenario
from replacement_core.numerics.formatting import number, percent
from replacement_core.report.wording import (
    due,
    labelled_cautions,
    objective_name,
    per_time,
    recommendation,
    time_units,
)
from replacement_core.solve.kinds import Kind
from replacement_core.solve.objective import share_saved
from replacement_core.solve.result import NEAR, Result
from replacement_core.solve.ties import CLEAR, TIE

MAX_ASSETS = 10_000

_ENDINGS = {
    "failure": "by failure",
    "scheduled": "as scheduled",
    "opportunity": "at an opportunity",
}


@click.command("optimize", cls=ScenarioCommand)
@limit_options
@click.option("--at", type=DECISION, help="Also price this decision, such as today's practice.")
@click.option("--age", type=DECISION, help="Also say when a unit of this age is due.")
@click.option("--digits", type=int, metavar="N", help="Compute to N significant digits.")
@records.uncertainty_options
@plot_option
@json_option
def command(
    scenario: Scenario,
    lower: float | None,
    upper: float | None,
    at: float | None,
    age: float | None,
    digits: int | None,
    plot: str | None,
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
    cost_at = None if at is None else model.cost(at)
    age = scenario.age if age is None else age
    if age is not None and np.shape(age) not in ((), model.asset_shape):
        raise InputError("age must be one number, or one for each asset; use `replacement fleet`")
    unit = {} if age is None else {"age": age}
    result = model.optimize(lower=lower, upper=upper, digits=digits, **unit)
    doubt = records.measure_uncertainty(scenario, result, lower=lower, upper=upper, **sampling)
    if as_json:
        practice = {} if at is None else {"at": _practice(result, at, cost_at)}
        echo_json(result.to_dict() | practice | records.records_data(scenario, doubt))
    elif model.asset_shape:
        _print_assets(result, at, cost_at, age, digits)
    else:
        _print_report(result, at, cost_at, age, digits)
        records.print_uncertainty(scenario, result, doubt)
    save_plot(result, plot, at=at)
    if np.any(result.kind == Kind.FAILED):
        raise SystemExit(1)


def _practice(result: Result, at: float, cost: Any) -> dict[str, Any]:
    return {"decision": at, "cost": cost, "saving": share_saved(result.cost, cost)}


def _spelt(value: Any, digits: int | None) -> str:
    if digits is None or isinstance(value, int) or not math.isfinite(value):
        return number(value)
    import mpmath

    return str(mpmath.nstr(value, digits))


def _print_report(
    result: Result, at: float | None, cost_at: Any, age: float | None, digits: int | None
) -> None:
    echo_text(f"{recommendation(result, _spelt(result.decision, digits))}.", bold=True)
    if result.kind == Kind.DEGENERATE:
        echo_text(result.explanation or "")
        if at is not None:
            echo(f"At {number(at)} the cost is {number(cost_at)}.")
        return
    facts = list(_facts(result, digits))
    if at is not None:
        facts.insert(2, (f"At {number(at)}", _against_practice(result, cost_at)))
    if age is not None:
        facts.insert(0, (f"A unit aged {number(age)}", due(result.due_in, result.model.discrete)))
    echo_table(None, facts, indent=2)
    for remark in _remarks(result):
        echo_text(remark)
    echo_cautions(result.cautions)


def _facts(result: Result, digits: int | None) -> Iterator[tuple[str, str]]:
    model, cost = result.model, _spelt(result.cost, digits)
    if result.objective == "present-value":
        flow = f"{number(result.cost_rate)} {per_time(model.discrete)}"
        yield (
            "Cost",
            f"{cost}, the {objective_name(result.objective, model.discrete)} (like {flow})",
        )
    else:
        yield "Cost", f"{cost} {per_time(model.discrete)}"
    yield "Saving", _saving(result, digits)
    yield f"Within {NEAR:.0%}", _near(*result.near_optimal)
    if math.isfinite(length := result.cycle_length) and length > 0:
        yield "Mean cycle", f"{number(length)} {time_units(model.discrete)}"
        shares = result.shares.items()
        if ends := [f"{percent(s)} {_ENDINGS.get(name, name)}" for name, s in shares if s > 0]:
            yield "Cycles end", ", ".join(ends)
    for name, value in result.details.items():
        if not math.isnan(value):
            meaning = model.detail_meanings.get(name)
            label = name.replace("_", " ").capitalize()
            yield label, number(value) + (f": {meaning}" if meaning else "")


def _saving(result: Result, digits: int | None) -> str:
    never = result.model.decision.never
    if result.kind == Kind.NEVER:
        return "none: no finite decision costs less"
    if math.isnan(result.saving):
        return f"not defined, since the cost of '{never}' is infinite or zero"
    share = percent(result.saving) + (f" ({_spelt(result.saving, digits)})" if digits else "")
    if result.saving == 0 and result.kind == Kind.INTERIOR:
        share = "too small for floats to show"
    return f"{share} against '{never}', which costs {number(result.model.cost(math.inf))}"


def _near(low: float, high: float) -> str:
    if low == high:
        return f"{number(low)} only" if math.isfinite(low) else "no finite decision"
    return f"{number(low)} or later" if high == math.inf else f"{number(low)} to {number(high)}"


def _against_practice(result: Result, cost: float) -> str:
    saving = share_saved(result.cost, cost)
    if math.isnan(saving):
        return f"costs {number(cost)}"
    if saving < -TIE:
        return f"costs {number(cost)}, less than any decision within the limits"
    return f"costs {number(cost)}; the best saves {percent(saving if saving > TIE else 0)} of that"


def _remarks(result: Result) -> Iterator[str]:
    never = result.model.decision.never
    if result.kind == Kind.AT_UPPER:
        yield "This is the upper limit of the search: a later decision may cost less."
    elif result.kind == Kind.AT_LOWER:
        yield "This is the earliest decision allowed."
    if result.kind != Kind.NEVER and -CLEAR < result.saving < NEAR:
        yield f"This saves next to nothing: '{never}' is nearly as good."


def _print_assets(
    result: Result, at: float | None, cost_at: Any, age: float | None, digits: int | None
) -> None:
    labels = [",".join(map(str, index)) for index in np.ndindex(result.model.asset_shape)]
    columns = {
        "asset": labels,
        "decision": [_spelt(value, digits) for value in result.decision.flat],
        "cost": [_spelt(value, digits) for value in result.cost.flat],
        "saving": list(map(percent, result.saving.flat)),
    }
    if at is not None:
        columns[f"cost at {number(at)}"] = list(map(number, cost_at.flat))
    if age is not None:
        columns["due in"] = list(map(number, result.due_in.flat))
    rows = zip(*columns.values(), map(str, result.kind.flat), strict=True)
    echo_table([*columns, "kind"], rows, right=range(len(columns)))
    cautions = zip((f"asset {label}" for label in labels), result.cautions.flat, strict=True)
    echo_cautions(labelled_cautions(cautions))
