"""What to say of members that a model inherits past a new formula, and that are used all the same.

Shares, measures and a simulation follow from a policy's events, and not from its `cycle`. They
stay right in a subclass that only changes the costs, so they are kept, and doubted on evidence.
"""

import math
from collections.abc import Iterator

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.parameters.inheritance import stated_for
from replacement_core.parameters.precise import unvouched_part
from replacement_core.solve.measures import measures_of, own_objective
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import Model
from replacement_core.solve.ties import CLEAR, tied


def inherited_figures(problem: Problem, best: Array) -> Iterator[tuple[int, str]]:
    """Where the cycle lasts longer or shorter than the parent's, its events are others."""
    cls = type(problem.model)
    if problem.scalar or own_objective(cls):
        return
    parents = {name: stated_for(cls, name) for name in ("shares", *measures_of(cls))}
    for parent in dict.fromkeys(filter(None, parents.values())):
        x = np.where(np.isnan(best), problem.lower, best)
        theirs = parent.cycle(problem.model, x)[1]  # type: ignore[attr-defined]
        names = " and ".join(name for name, one in parents.items() if one is parent)
        differs = ~tied(problem.cycle(x)[1], theirs, CLEAR) & ~np.isnan(best + theirs)
        for row in np.flatnonzero(differs).tolist():
            yield (
                row,
                f"{cls.__name__} changes the length of the cycle, but inherits {names} from "
                f"{parent.__name__}. They may be wrong for it: state them in the class.",
            )


def inherited_mpmath(model: Model) -> str | None:
    if (part := unvouched_part(model)) is None:
        return None
    return f"{type(part).__name__} inherits supports_mpmath, but has formulas of its own"


def inherited_simulation(model: Model, x: float, estimate: float, error: float) -> str | None:
    """A warning if the events drawn are a parent's, and do not give this model's cost."""
    if (parent := stated_for(type(model), "simulate_cycles")) is None:
        return None
    cost = float(model.cost(x))
    if not math.isfinite(cost) or abs(estimate - cost) <= 5 * error + CLEAR * abs(cost):
        return None
    return (
        f"{type(model).__name__} inherits simulate_cycles from {parent.__name__}, and that "
        "disagrees with its own formula. The estimate may be of the parent's policy."
    )
