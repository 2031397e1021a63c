"""The global minimum of a ratio C = B/A over a range of integer or continuous decisions.

`search` chooses the method: `crossing` alone where the marginal cost is known to cross C once,
and otherwise `scan`, which finds every dip. `precise` settles what floats cannot.
"""

from replacement_core.solve.doubling import saturation
from replacement_core.solve.limits import cost_at
from replacement_core.solve.near import near_optimal_range
from replacement_core.solve.precise import in_digits
from replacement_core.solve.search import minimize
from replacement_core.solve.ties import Problem

__all__ = ["Problem", "cost_at", "in_digits", "minimize", "near_optimal_range", "saturation"]
