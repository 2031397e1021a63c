"""What a worker does: the optimum of each asset of some models, or the reason that it has none."""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import UnsupportedError, failure
from replacement_core.fleet.batches import Rows
from replacement_core.fleet.losses import Options, options_of
from replacement_core.fleet.outlooks import WrongOutlookError
from replacement_core.fleet.periods import Horizon
from replacement_core.fleet.register.read_register import Floats
from replacement_core.model import ReplacementModel
from replacement_core.parameters import assets
from replacement_core.solve.extra_columns import Further
from replacement_core.solve.goal import goal_of, with_goal
from replacement_core.solve.kinds import CODES, Kind
from replacement_core.solve.measures import own_objective
from replacement_core.solve.result import Result, cost_of_never, due_at_ages

_NEARLY_ALL = 1 - 1e-6  # past this saving, 1 − saving has lost six digits

FIGURES = np.dtype(
    [(name, float) for name in ("decision", "cost", "saving", "baseline")]
    + [("kind", np.int8), ("discounted", bool)]
)
"""`baseline` is the cost of the decision `inf`."""


@attrs.frozen(eq=False)
class InService:
    """A model, and for each unit in service its asset in the model and its age."""

    model: ReplacementModel
    assets: Rows
    ages: Floats


@attrs.frozen
class Question:
    """The limits of every decision and, if delays are to be priced, their periods."""

    lower: float | None
    upper: float | None
    horizon: Horizon | None = None


@attrs.frozen(eq=False)
class Solved:
    """`figures`, `errors` and `cautions` are by asset; `due_in` and `options` are by unit."""

    figures: NDArray[np.void]
    due_in: Floats
    further: Further
    options: Options | None
    errors: dict[int, str] = attrs.field(factory=dict)
    cautions: dict[int, tuple[str, ...]] = attrs.field(factory=dict)


def unsolved(size: int) -> NDArray[np.void]:
    return np.full(size, np.array((*[math.nan] * 4, CODES[Kind.FAILED], False), dtype=FIGURES))


def solve_units(groups: Sequence[InService], question: Question) -> list[Solved]:
    answers = []
    for units in groups:
        size = math.prod(units.model.asset_shape)
        due_in = np.full(len(units.ages), np.nan)
        options = Options.unknown(len(due_in), question.horizon) if question.horizon else None
        answers.append(Solved(unsolved(size), due_in, Further((size,)), options))
        _solve(units, np.arange(size), question, answers[-1])
    return answers


def _solve(units: InService, rows: Rows, question: Question, into: Solved) -> None:
    """Solve the rows as one array. If one of them raises, find it by halving."""
    alone = len(rows) == 1
    try:
        some = assets.take(units.model, rows[0] if alone else rows)
        result = with_goal(some, goal_of(units.model)).optimize(question.lower, question.upper)
        _store(result, rows, into.figures)
        cautions = [result.cautions] if alone else result.cautions.tolist()
        _store_due(result, rows, units, question, into)
        into.further.store(rows, result)
    except (UnsupportedError, WrongOutlookError, MemoryError):
        raise
    except Exception as error:  # a plugin's formula may fail in any way for one asset
        into.figures[rows] = unsolved(1)
        if alone:
            into.errors[rows.item()] = failure(error)
            return
        parts = np.array_split(rows, 2)
    else:
        if any(cautions):
            into.cautions.update(zip(rows.tolist(), cautions, strict=True))
        # An array marks what did not converge; alone, the asset is solved or its error has words.
        failed = rows[into.figures["kind"][rows] == CODES[Kind.FAILED]]
        parts = [] if alone else list(failed[:, None])
    for part in parts:
        _solve(units, part, question, into)


def _store(result: Result, rows: Rows, figures: NDArray[np.void]) -> None:
    for name in ("decision", "cost", "saving"):
        figures[name][rows] = getattr(result, name)
    figures["baseline"][rows] = _baseline(result)
    figures["kind"][rows] = list(map(CODES.__getitem__, np.atleast_1d(result.kind).tolist()))
    figures["discounted"][rows] = result.model.force_of_interest > 0


def _store_due(
    result: Result[ReplacementModel], rows: Rows, units: InService, question: Question, into: Solved
) -> None:
    """Units of one asset share the search for its later dips, whatever their ages."""
    places = np.full(len(into.figures), -1)
    places[rows] = np.arange(len(rows))
    places = places[units.assets]
    these = places >= 0
    into.due_in[these] = due_at_ages(result, places[these], units.ages[these])
    if (
        into.options
        and question.horizon
        and (aged := np.flatnonzero(these & ~np.isnan(into.due_in))).size
    ):
        found = options_of(result, places[aged], units.ages[aged], question.horizon, question.lower)
        into.options.put(aged, found)


def _baseline(result: Result) -> Floats:
    cost, saving = np.asarray(result.cost), np.asarray(result.saving)
    # The saving gives it without more work, unless it is nearly total or the cost is a gain.
    unfit = ((cost < 0) & (saving != 0) & ~np.isnan(saving)) | (saving > _NEARLY_ALL)
    if own_objective(result.model) or np.any(unfit):
        return np.asarray(cost_of_never(result))
    return np.asarray(cost / (1 - saving))
