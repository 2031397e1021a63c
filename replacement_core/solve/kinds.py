"""Where an optimum lies."""

import enum
import math

import numpy as np

from replacement_core.numerics.arrays import Array, Numeric


class Kind(enum.StrEnum):
    """Where the optimum lies. Each is also its name in lower case, with hyphens.

    So `best.kind == "at-lower"` works.

    Attributes:
        INTERIOR: Strictly inside the range searched.
        AT_LOWER: At `lower`, or at the model's least decision.
        AT_UPPER: At `upper`, or at the model's greatest finite decision.
        NEVER: At `inf`.
        DEGENERATE: The question makes no sense, as with resale at a profit. The decision is 0 and
            the cost NaN.
        FAILED: It was not found, for this asset of an array. The decision and the cost are NaN.
        AT_CONSTRAINT: On the edge of what a requirement allows.
        INFEASIBLE: The requirements cannot be met. The decision, cost and measures are those that
            come closest; `saving` and `due_in` are NaN.
    """

    INTERIOR = "interior"
    AT_LOWER = "at-lower"
    AT_UPPER = "at-upper"
    NEVER = "never"
    DEGENERATE = "degenerate"
    FAILED = "failed"
    AT_CONSTRAINT = "at-constraint"
    INFEASIBLE = "infeasible"


KINDS = np.array(list(Kind), dtype=object)
CODES = {kind: code for code, kind in enumerate(Kind)}


def place_codes(values: Array, lower: Numeric, upper: Numeric) -> Array:
    """The code of each value's kind, as its place in the range tells it."""
    codes = np.full(len(values), CODES[Kind.INTERIOR])
    codes[values == upper] = CODES[Kind.AT_UPPER]
    codes[values == lower] = CODES[Kind.AT_LOWER]
    codes[values == math.inf] = CODES[Kind.NEVER]
    codes[np.isnan(values)] = CODES[Kind.FAILED]
    return codes
