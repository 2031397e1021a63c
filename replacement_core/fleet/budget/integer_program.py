"""How many units of each sort take each option: the integer program, as HiGHS is given it."""

import math

import numpy as np
import scipy  # which loads `optimize` on first use, so a plan without a budget is spared it

from replacement_core.fleet.budget.relaxation import Fleet
from replacement_core.numerics.arrays import Array
from replacement_core.process import muting_native_output

GAP = 2e-4
"""A plan that is proven to be within this share of the best is good enough."""

# Nodes times the square of the variables. A limit of time would let machines differ in the plan.
_EFFORT = 20_000_000


def solve_counts(fleet: Fleet, constant: float, scale: float) -> tuple[Array | None, float]:
    """The best counts found, and a bound on the loss: `constant` included, and near `scale`."""
    sorts, options = np.nonzero(fleet.losses < math.inf)
    size, variables = len(sorts), np.arange(len(sorts))
    # HiGHS's tolerances are absolute, so both kinds of figure are brought to a usual size.
    money, loss = float(abs(fleet.prices).max(initial=0)) or 1.0, scale / 1e4
    # One more variable, held at 1, carries the constant, so that the gap is of the whole loss.
    assigned = scipy.sparse.csr_array(
        (np.ones(size), (sorts, variables)), (len(fleet.counts), size + 1)
    )
    spent = scipy.sparse.csr_array(
        (fleet.prices[sorts, options] / money, (options, variables)),
        (len(fleet.caps) + 1, size + 1),
    )
    with muting_native_output():  # some releases of HiGHS print a line for their developers
        found = scipy.optimize.milp(
            np.append(fleet.losses[sorts, options], constant) / loss,
            integrality=np.ones(size + 1),
            bounds=scipy.optimize.Bounds(
                np.append(np.zeros(size), 1), np.append(fleet.counts[sorts], 1)
            ),
            constraints=[
                scipy.optimize.LinearConstraint(assigned, fleet.counts, fleet.counts),
                scipy.optimize.LinearConstraint(spent, ub=np.append(fleet.caps / money, math.inf)),
            ],
            options={"mip_rel_gap": GAP, "node_limit": 1 + _EFFORT // (size + 1) ** 2},
        )
    if found.x is None:
        return None, -math.inf
    counts = np.zeros(fleet.losses.shape, dtype=np.intp)
    counts[sorts, options] = np.rint(found.x[:-1])
    return counts, found.mip_dual_bound * loss
