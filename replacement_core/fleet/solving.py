"""What a worker does: the optimum of each asset of some models, or the reason that it has none."""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import UnsupportedError
from replacement_core.fleet.batches import Rows
from replacement_core.io.registers.reading import Floats
from replacement_core.model import Kind, ReplacementModel, Result
from replacement_core.parameters import assets
from replacement_core.report.wording import failure
from replacement_core.solve.problem import overrides, stated

KINDS = np.array(list(Kind), dtype=object)
CODES = {kind: code for code, kind in enumerate(Kind)}

FIGURES = np.dtype(
    [(name, float) for name in ("decision", "cost", "saving", "baseline", "due_at")]
    + [("kind", np.int8), ("discounted", bool)]
)
"""`baseline` is the cost of the decision `inf`, and `due_at` the decision in units of time."""


@attrs.frozen(eq=False)
class Solved:
    figures: NDArray[np.void]
    errors: dict[int, str]


def unsolved(size: int) -> NDArray[np.void]:
    return np.full(size, np.array((*[math.nan] * 5, CODES[Kind.FAILED], False), dtype=FIGURES))


def solve_models(
    models: Sequence[ReplacementModel], lower: float | None, upper: float | None
) -> list[Solved]:
    answers = []
    for model in models:
        size = math.prod(model.asset_shape)
        answers.append(Solved(unsolved(size), {}))
        _solve(model, np.arange(size), (lower, upper), answers[-1])
    return answers


def _solve(
    model: ReplacementModel, rows: Rows, limits: tuple[float | None, float | None], into: Solved
) -> None:
    """Solve the rows as one array. If one of them raises, find it by halving."""
    alone = len(rows) == 1
    try:
        _store(assets.take(model, rows[0] if alone else rows).optimize(*limits), rows, into.figures)
    except (UnsupportedError, MemoryError):
        raise
    except Exception as error:  # a plugin's formula may fail in any way for one asset
        into.figures[rows] = unsolved(1)
        if alone:
            into.errors[rows.item()] = failure(error)
            return
        parts = np.array_split(rows, 2)
    else:
        # An array marks what did not converge; alone, the asset is solved or its error has words.
        failed = rows[into.figures["kind"][rows] == CODES[Kind.FAILED]]
        parts = [] if alone else list(failed[:, None])
    for part in parts:
        _solve(model, part, limits, into)


def _store(result: Result, rows: Rows, figures: NDArray[np.void]) -> None:
    for name in ("decision", "cost", "saving"):
        figures[name][rows] = getattr(result, name)
    figures["baseline"][rows] = _baseline(result)
    figures["due_at"][rows] = _due_at(result)
    figures["kind"][rows] = list(map(CODES.__getitem__, np.atleast_1d(result.kind).tolist()))
    figures["discounted"][rows] = result.model.force_of_interest > 0


def _due_at(result: Result) -> Floats:
    """A whole number in continuous time may count failures, unless the model says what it lasts."""
    model, decision = result.model, np.asarray(result.decision, dtype=float)
    if model.decision.integer and not model.discrete and not overrides(model, "time_step"):
        return np.where(decision == math.inf, decision, math.nan)
    return np.asarray(decision * stated(model, "time_step"))


def _baseline(result: Result) -> Floats:
    cost, saving = np.asarray(result.cost), np.asarray(result.saving)
    # The saving gives it without more work, unless it is nearly total or the cost is a gain.
    if np.any(((cost < 0) & (saving != 0) & ~np.isnan(saving)) | (saving > 1 - 1e-6)):
        return np.asarray(result.model.cost(math.inf))
    return np.asarray(cost / (1 - saving))
