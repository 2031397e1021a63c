"""Values of the chosen parameters with their outcome, and the order among them."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from replacement_core.numerics.arrays import Array
from replacement_core.solve.ties import clearly_below, tied

Trials: TypeAlias = NDArray[np.void]
"""Records of `values`, the `unmet` requirements, the `score`, and whether a search is `unsure`.

Fewer unmet requirements are better, and then a lower score. Values without an answer have `inf`
unmet, and the score NaN if that is because it could not be computed.
"""

Evaluator: TypeAlias = Callable[[Array, Array], Trials]
"""Takes assets and, on one more axis, values for each; gives their trials in the assets' shape."""


def untried(values: Array) -> Trials:
    fields = [("unmet", float), ("score", float), ("unsure", bool)]
    trials = np.zeros(values.shape[:-1], dtype=[*fields, ("values", float, values.shape[-1:])])
    trials["values"], trials["unmet"], trials["score"] = values, math.inf, math.inf
    return trials


def beats(one: Trials, other: Trials, tolerance: float) -> Array:
    lower = clearly_below(one["score"], other["score"], tolerance)
    return np.asarray((one["unmet"] < other["unmet"]) | ((one["unmet"] == other["unmet"]) & lower))


def among_the_best(trials: Trials, tolerance: float) -> Array:
    """Whether each trial ties with the best along the first axis."""
    fewest = trials["unmet"] == trials["unmet"].min(axis=0)
    scores = np.where(fewest & ~np.isnan(trials["score"]), trials["score"], math.inf)
    return np.asarray(fewest & tied(scores, scores.min(axis=0), tolerance))
