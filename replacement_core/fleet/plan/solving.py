"""The optimum of each row of a register, or the reason that it has none, and their totals."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError, ReplacementError, UnsupportedError, failure
from replacement_core.fleet.batches import Batch, Rows, batches_of, one_asset
from replacement_core.fleet.execution import Progress, chunks, completed
from replacement_core.fleet.losses import Options, options_of
from replacement_core.fleet.outlooks import WrongOutlookError
from replacement_core.fleet.periods import Horizon
from replacement_core.fleet.register.read_register import Floats, Register
from replacement_core.messages import brief
from replacement_core.model import ReplacementModel
from replacement_core.parameters import assets
from replacement_core.solve.cautions.optimum import no_cautions
from replacement_core.solve.extra_columns import ExtraColumns
from replacement_core.solve.goal import goal_of, with_goal
from replacement_core.solve.kinds import CODES, Kind
from replacement_core.solve.measures import objective_sign, own_objective
from replacement_core.solve.pricing import COST_RATE, PRESENT_VALUE
from replacement_core.solve.result import Result, cost_of_never, due_at_ages

_NEARLY_ALL = 1 - 1e-6  # past this saving, 1 − saving has lost six digits
_TRIAL_ROWS = 20
_FATAL = (UnsupportedError, WrongOutlookError, MemoryError)  # never the fault of one row

# `baseline` is the cost of the decision `inf`.
_FIGURES = [(name, float) for name in ("decision", "cost", "saving", "baseline")]
_UNSOLVED = np.array(
    (*[math.nan] * 4, CODES[Kind.FAILED], False),
    dtype=[*_FIGURES, ("kind", np.int8), ("discounted", bool)],
)


@attrs.frozen(kw_only=True)
class FleetTotal:
    """The sum over the solved assets that have one objective."""

    objective: str
    """`"cost-rate"`, `"present-value"`, or the name of the model's own objective."""
    assets: int
    """How many assets are in the sum."""
    cost: float
    """The sum of their `cost` under the plan."""
    baseline_cost: float
    """What the decision `inf`, such as running to failure, would cost; NaN if it is not finite."""
    saving: float
    """The share of `baseline_cost` that the plan saves."""


@attrs.frozen
class Settings:
    """The limits of every decision and, if delays are to be priced, their periods."""

    lower: float | None
    upper: float | None
    horizon: Horizon | None


@attrs.frozen(eq=False)
class Solved:
    """`due_in` and `options` are by row. The rest is by asset, which like rows may share."""

    figures: NDArray[np.void]
    errors: NDArray[Any]
    cautions: NDArray[Any]
    further: ExtraColumns
    due_in: Floats
    options: Options | None

    @classmethod
    def empty(cls, size: int, rows: int, horizon: Horizon | None) -> Self:
        by_asset = np.full(size, _UNSOLVED), np.full(size, None), no_cautions(size)
        options = Options.unknown(rows, horizon) if horizon else None
        return cls(*by_asset, ExtraColumns((size,)), np.full(rows, math.nan), options)

    def put(self, batch: Batch, part: "Solved") -> None:
        self.figures[batch.rows] = part.figures[batch.assets]
        self.errors[batch.rows] = part.errors[batch.assets]
        self.cautions[batch.rows] = part.cautions[batch.assets]
        self.further.copy_from(batch.rows, part.further, batch.assets)
        self.due_in[batch.rows] = part.due_in
        if self.options and part.options:
            self.options.put(batch.rows, part.options)


def solve_rows(
    register: Register, settings: Settings, executor: Executor | None, progress: Progress | None
) -> Solved:
    """Solve the register chunk by chunk. In the answer, each row is an asset of its own."""
    size, done = len(register), 0
    solved = Solved.empty(size, size, settings.horizon)

    def tasks() -> Iterator[tuple[tuple[int, list[Batch]], tuple[Any, ...]]]:
        for rows in chunks(size):
            batches, refused = batches_of(register, rows)
            solved.errors[list(refused)] = list(map(failure, refused.values()))
            yield (len(rows), batches), (batches, settings)

    for (count, batches), parts in completed(_solve_batches, tasks(), executor):
        for batch, part in zip(batches, parts, strict=True):
            solved.put(batch, part)
        done += count
        if progress:
            progress(done, size)
    return solved


def totals_of(model: type, figures: NDArray[np.void]) -> Iterator[FleetTotal]:
    own = own_objective(model)
    planned = ~np.isnan(figures["cost"]) & (figures["kind"] != CODES[Kind.INFEASIBLE])
    for objective, discounted in ((COST_RATE, False), (PRESENT_VALUE, True)):
        rows = (figures["discounted"] == discounted) & planned
        if rows.any():
            cost, baseline = (float(figures[name][rows].sum()) for name in ("cost", "baseline"))
            baseline = baseline if math.isfinite(baseline) else math.nan
            saving = (baseline - cost) / abs(baseline) if baseline else math.nan if cost else 0.0
            yield FleetTotal(
                objective=own.name if own else objective,
                assets=int(rows.sum()),
                cost=cost,
                baseline_cost=baseline,
                saving=saving * objective_sign(model),
            )


def check_scenario(register: Register, lower: float | None, upper: float | None) -> None:
    """Raise an error that is the scenario's fault, which would otherwise be given to every row.

    The scenario need not be complete, since columns may give what it lacks. So it is blamed only
    if it fails alone, and all of some trial rows fail, one of them not on a column's value.
    """
    for name, limit in (("lower", lower), ("upper", upper)):
        if np.ndim(limit):  # type: ignore[arg-type]
            raise InputError(f"{name} must be one number for the fleet, got {brief(limit)}")
    register.scenario.goal.checked_for(register.scenario.model_class)
    columns, suspects = (*register.numbers, *register.choices), []
    for row in np.unique(np.linspace(0, len(register) - 1, _TRIAL_ROWS).astype(int)).tolist():
        batches, refused = batches_of(register, np.array([row]))
        try:
            if not refused:
                batches[0].model.optimize(lower, upper)
                return
            raise refused[row]
        except _FATAL:
            raise
        except Exception as error:
            field = error.field if isinstance(error, InputError) else None
            if row not in register.faults and not (field or "").startswith(columns):
                suspects.append(error)
    if suspects:
        try:
            one_asset(register.scenario.build()).optimize(lower, upper)
        except ReplacementError as error:
            if isinstance(error, InputError):
                raise InputError(failure(suspects[0])) from None


def _solve_batches(batches: Sequence[Batch], settings: Settings) -> list[Solved]:
    """One task for a worker."""
    answers = []
    for batch in batches:
        size = math.prod(batch.model.asset_shape)
        answers.append(Solved.empty(size, len(batch.rows), settings.horizon))
        _solve(batch, np.arange(size), settings, answers[-1])
    return answers


def _solve(batch: Batch, which: Rows, settings: Settings, into: Solved) -> None:
    """Solve these assets as one array. If one of them raises, find it by bisection."""
    alone = len(which) == 1
    index = which[0] if alone else which
    try:
        model = with_goal(assets.take(batch.model, index), goal_of(batch.model))
        result = model.optimize(settings.lower, settings.upper)
        _store_figures(result, which, into.figures)
        _store_times(result, which, batch, settings, into)
        into.further.store(which, result)
        into.cautions[index] = result.cautions
    except _FATAL:
        raise
    except Exception as error:  # a plugin's formula may fail in any way for one asset
        into.figures[which] = _UNSOLVED
        if alone:
            into.errors[index] = failure(error)
            return
        parts = np.array_split(which, 2)
    else:
        # An array only marks what did not converge. Alone, the asset is solved or says why not.
        failed = which[into.figures["kind"][which] == CODES[Kind.FAILED]]
        parts = [] if alone else list(failed[:, None])
    for part in parts:
        _solve(batch, part, settings, into)


def _store_figures(result: Result, which: Rows, figures: NDArray[np.void]) -> None:
    for name in ("decision", "cost", "saving"):
        figures[name][which] = getattr(result, name)
    figures["kind"][which] = list(map(CODES.__getitem__, np.atleast_1d(result.kind).tolist()))
    figures["discounted"][which] = result.model.force_of_interest > 0
    # The saving gives the baseline for free, unless it is nearly total or the cost is a gain.
    cost, saving = np.asarray(result.cost), np.asarray(result.saving)
    unfit = ((cost < 0) & (saving != 0) & ~np.isnan(saving)) | (saving > _NEARLY_ALL)
    anew = own_objective(result.model) or np.any(unfit)
    figures["baseline"][which] = cost_of_never(result) if anew else cost / (1 - saving)


def _store_times(
    result: Result[ReplacementModel], which: Rows, batch: Batch, settings: Settings, into: Solved
) -> None:
    """`due_in` and `options` of these assets' rows. One search serves all the ages of an asset."""
    places = np.full(len(into.figures), -1)
    places[which] = np.arange(len(which))
    places = places[batch.assets]  # of each row's asset in the result
    these = places >= 0
    into.due_in[these] = due_at_ages(result, places[these], batch.ages[these])
    aged = np.flatnonzero(these & ~np.isnan(into.due_in))
    if into.options and settings.horizon and aged.size:
        found = options_of(result, places[aged], batch.ages[aged], settings.horizon, settings.lower)
        into.options.put(aged, found)
