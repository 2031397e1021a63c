"""Where an optimum lies."""

import enum
import math

import numpy as np

from replacement_core.numerics.arrays import Array, Numeric


class Kind(enum.StrEnum):
    """Where the optimum lies. Each member equals its text, such as `"at-lower"`.

    Attributes:
        INTERIOR: Between the limits.
        AT_LOWER: At the least decision allowed.
        AT_UPPER: At the greatest decision allowed.
        NEVER: No finite decision beats `inf`.
        DEGENERATE: The question has no sensible answer, and the result explains why.
        FAILED: No reliable optimum was found for this asset of an array.
        AT_CONSTRAINT: At the edge of what a requirement allows.
        INFEASIBLE: No decision meets the requirements. The one given comes closest.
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
