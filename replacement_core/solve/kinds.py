"""Where an optimum lies."""

import enum
import math

import numpy as np

from replacement_core.numerics.arrays import Array, Numeric


class Kind(enum.StrEnum):
    """Where the optimum lies."""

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
