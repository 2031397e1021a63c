"""The optimum at every point of a grid of parameters."""

import contextlib
import itertools
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError, ReplacementError, failure
from replacement_core.lifetimes import as_lifetime
from replacement_core.messages import brief
from replacement_core.model import ReplacementModel
from replacement_core.numerics.formatting import json_value
from replacement_core.options.series import MAX_POINTS
from replacement_core.scenario import Scenario, ScenarioLike, format_value, read_scenario
from replacement_core.scenario.paths import split_path
from replacement_core.solve.cautions.optimum import no_cautions
from replacement_core.solve.extra_columns import ExtraColumns, WithExtraColumns
from replacement_core.solve.kinds import Kind
from replacement_core.tabular import Tabular, joined

_NUMBERS = ("decision", "cost", "saving")
_Index = tuple[int, ...]


@attrs.frozen(kw_only=True, eq=False)
class Sweep(WithExtraColumns, Tabular):
    """Optima as arrays with one axis for each varied parameter.

    Attributes:
        grid: The values of each varied parameter, in the order of the axes.
        decision: The optimum at each point; `inf` for never.
        cost: Its cost.
        kind: Its `Kind`.
        saving: The share that it saves against `inf`.
        objective: What `cost` measures, which changes where a discount is switched on.
        error: Why a point's kind is `failed`; None elsewhere.
        models: The model at each point; None where its values were refused.
        cautions: At each point, the `cautions` of its result.
    """

    grid: Mapping[str, tuple[Any, ...]]
    decision: NDArray[np.float64]
    cost: NDArray[np.float64]
    kind: NDArray[Any]
    saving: NDArray[np.float64]
    objective: NDArray[Any]
    error: NDArray[Any]
    models: NDArray[Any] = attrs.field(repr=False)
    cautions: NDArray[Any]
    _further: ExtraColumns = attrs.field(repr=False)

    def rows(self) -> list[dict[str, Any]]:
        """One dict for each point, the last parameter changing fastest.

        A row has None for no error, a list of cautions, and an `int` for a whole decision. Beyond
        100 points, polars may need `infer_schema_length=None` to see all their types.
        """
        rows, further = [], self._further.columns().items()
        for index in np.ndindex(self.cost.shape):
            row = {name: _plain(value) for name, value in _point(self.grid, index).items()}
            decision = self.decision[index].item()
            if math.isfinite(decision) and self.models.item(index).decision.integer:
                decision = int(decision)
            row |= {
                "decision": decision,
                "cost": self.cost[index].item(),
                "kind": str(self.kind[index]),
                "saving": self.saving[index].item(),
                "objective": self.objective[index],
                "error": self.error[index],
                cautions_key(self): list(self.cautions[index]),
            }
            rows.append(joined(row, {name: v[index].item() for name, v in further}, "result"))
        return rows

    def to_dict(self) -> dict[str, Any]:
        """The sweep as data that strict JSON can hold."""
        return {"varied": list(self.grid), "rows": json_value(self.rows())}


def cautions_key(found: Sweep) -> str:
    """The key of a row's cautions, which gives way to a varied parameter named "cautions"."""
    return "result_cautions" if "cautions" in found.grid else "cautions"


def cautions_by_point(found: Sweep) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The points that have cautions, each in words."""
    points = itertools.product(*found.grid.values())
    for point, cautions in zip(points, found.cautions.flat, strict=True):
        if cautions:
            yield ", ".join(map("{} = {}".format, found.grid, map(point_text, point))), cautions


def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Iterable[Any]],
    *,
    lower: float | None = None,
    upper: float | None = None,
) -> Sweep:
    """Optimize at every combination of some parameters' values.

    A point that is refused or does not converge gets an `error`; if all do, it is raised.
    Records are fitted once, and the fitted parameters can then be varied.

    Args:
        scenario: A file, a dict or a model, for one asset.
        vary: The values of each parameter. A name may be dotted, as `lifetime.shape` is.
        lower: The least decision to consider, at every point.
        upper: The greatest.

    Examples:
        >>> found = rc.sweep(
        ...     "docs/examples/pole-air-switches.toml",
        ...     {"discount_factor": [1, 0.9], "failure_cost": [2, 3, 4]},
        ... )
        >>> found.decision
        array([[12., 10.,  8.],
               [14., 11.,  9.]])
    """
    base = read_scenario(scenario).fitted()
    grid = _checked_grid(vary, base)
    shape = tuple(map(len, grid.values()))
    texts, further = ("objective", "error", "models"), ExtraColumns(shape)
    found = Sweep(
        grid=grid,
        further=further,
        cautions=no_cautions(shape),
        kind=np.full(shape, np.array(Kind.FAILED, dtype=object)),
        **{name: np.full(shape, math.nan) for name in _NUMBERS},
        **{name: np.full(shape, None, dtype=object) for name in texts},
    )
    solver = _Solver(base, found, further, lower, upper)
    for indices in solver.batches():
        solver.solve(indices)
    if len(solver.errors) == found.cost.size:
        raise solver.errors[0]
    return found


def _checked_grid(vary: Mapping[str, Iterable[Any]], base: Scenario) -> dict[str, tuple[Any, ...]]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(f"vary must map one or more parameters to values, got {brief(vary)}")
    grid = {}
    for given, values in vary.items():
        name = ".".join(split_path(given))
        if name in grid:
            raise InputError(f"{brief(name)} is varied twice")
        if name.removesuffix(".family") in base.fits and name.endswith(".family"):
            raise InputError(
                f"cannot vary {name}, since the records are fitted once; fit each family first"
            )
        is_list = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
        if is_list and getattr(values, "shape", None) != ():
            grid[name] = tuple(itertools.islice(values, MAX_POINTS + 1))
        if not grid.get(name):
            raise InputError(f"{name} must vary over a list of values, got {brief(values)}")
    if math.prod(map(len, grid.values())) > MAX_POINTS or len(grid) > 20:
        raise InputError(f"a sweep may have {MAX_POINTS:,} points and 20 parameters at most")
    return grid


def _point(grid: Mapping[str, Sequence[Any]], index: _Index) -> dict[str, Any]:
    return {name: values[i] for (name, values), i in zip(grid.items(), index, strict=True)}


def point_text(value: Any) -> str:
    """A varied value as a label shows it."""
    return value if isinstance(value, str) else format_value(_plain(value))


def _plain(value: Any) -> Any:
    value = as_lifetime(value)
    if isinstance(value, type):
        return getattr(value, "name", value.__name__)
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return value.tolist() if hasattr(value, "tolist") else value


@attrs.define
class _Solver:
    """Fills in a `Sweep`. Points that differ only in numbers are solved as one array of assets."""

    base: Scenario
    found: Sweep
    further: ExtraColumns
    lower: float | None
    upper: float | None
    errors: list[ReplacementError] = attrs.field(factory=list)

    @property
    def stackable(self) -> list[bool]:
        # An array in place of a list's entry would be read as a longer list.
        return [
            not name.rpartition(".")[2].isdigit()
            and all(isinstance(value, numbers.Real) for value in values)
            for name, values in self.found.grid.items()
        ]

    def batches(self) -> Iterable[list[_Index]]:
        """Build each point's model, and group the points that can be solved together."""
        stackable = self.stackable
        batches: dict[tuple[Any, ...], list[_Index]] = {}
        for index in np.ndindex(self.found.cost.shape):
            try:
                model = self.base.with_values(_point(self.found.grid, index)).build()
            except ReplacementError as error:
                self.fail(index, error)
                continue
            if model.asset_shape:
                raise InputError("sweep takes one asset at a time, but the scenario holds arrays")
            self.found.models[index] = model
            fixed = (i for i, stacks in zip(index, stackable, strict=True) if not stacks)
            batches.setdefault(tuple(fixed), []).append(index)
        return batches.values()

    def solve(self, indices: list[_Index]) -> None:
        if len(indices) > 1:
            # Whatever the array leaves unsolved is tried alone, to get its own error message.
            with contextlib.suppress(ReplacementError):
                self.store(tuple(np.transpose(indices)), self.stacked(indices))
        for index in indices:
            if self.found.kind[index] == Kind.FAILED:
                try:
                    self.store(index, self.found.models[index])
                except ReplacementError as error:
                    self.fail(index, error)

    def stacked(self, indices: list[_Index]) -> ReplacementModel:
        values = _point(self.found.grid, indices[0])
        for axis, name in itertools.compress(enumerate(values), self.stackable):
            values[name] = np.array([self.found.grid[name][index[axis]] for index in indices])
        model = self.base.with_values(values).build()
        if model.asset_shape != (len(indices),):
            raise InputError("the varied parameters are not arrays of assets")
        return model

    def store(self, where: Any, model: ReplacementModel) -> None:
        result = model.optimize(lower=self.lower, upper=self.upper)
        if both := [name for name in self.found.grid if name in result.chosen]:
            raise InputError(f"{both[0]} cannot be both varied and chosen", field=both[0])
        self.further.store(where, result)
        for name in (*_NUMBERS, "objective", "cautions"):
            getattr(self.found, name)[where] = getattr(result, name)
        self.found.kind[where] = result.kind

    def fail(self, index: _Index, error: ReplacementError) -> None:
        self.found.error[index] = failure(error)
        self.errors.append(error)
