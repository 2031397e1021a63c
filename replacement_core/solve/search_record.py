"""What a result keeps of the search that found it."""

from collections.abc import Callable
from typing import Any

import attrs

from replacement_core.numerics.arrays import Numeric
from replacement_core.parameters import comparable
from replacement_core.solve.choosing.axes import Axis
from replacement_core.solve.problem import Problem


@attrs.frozen(kw_only=True)
class SearchRecord:
    """Two records are equal if the same was asked.

    Attributes:
        lower: The least decision that was searched.
        upper: The greatest.
        digits: Those asked for, or None.
        age: That of the unit in service, or None.
        axes: The parameters that were chosen, with their ranges.
        dip: Each asset's best local minimum, even if `inf` beat it; NaN if none was seen.
        unsure: For each asset, whether the search for chosen values stopped while still improving.
        baseline: The problem with its values chosen anew for the decision `inf`, if they differ.
        unconstrained: If there are requirements, a function that solves without them.
    """

    lower: Numeric = attrs.field(eq=comparable)
    upper: Numeric = attrs.field(eq=comparable)
    digits: int | None
    age: Numeric | None = attrs.field(eq=comparable)
    axes: tuple[Axis, ...]
    dip: Numeric = attrs.field(eq=False)
    unsure: Numeric = attrs.field(eq=False)
    baseline: Problem | None = attrs.field(eq=False)
    unconstrained: Callable[[], Any] | None = attrs.field(eq=False)
