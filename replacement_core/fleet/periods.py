"""The coming periods of a budget or a forecast."""

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.parameters import Number
from replacement_core.scenario import Scenario

MAX_PERIODS = 1_000
USUAL_PERIODS = 10


@attrs.frozen
class Horizon:
    """So many periods from today, each of a length in the lifetime's unit."""

    periods: int
    length: float

    @property
    def ends(self) -> Array:
        return np.arange(1.0, self.periods + 1) * self.length


def year_long(scenario: Scenario) -> float | None:
    """A year in the lifetime's unit, if that is known and could be a period's length."""
    year = scenario.units.year
    return None if year and scenario.model_class.discrete and year % 1 else year


def checked_horizon(
    scenario: Scenario, periods: int | None, length: float | None, *, most: int = MAX_PERIODS
) -> Horizon:
    """By default, ten periods of a year or else of one unit."""
    periods = USUAL_PERIODS if periods is None else periods
    length = (year_long(scenario) or 1) if length is None else length
    whole = scenario.model_class.discrete
    for name, value, domain in (
        ("periods", periods, Number(low=1, high=most, integer=True)),
        ("period_length", length, Number(low=0, low_open=True, integer=whole)),
    ):
        if np.ndim(domain.convert(name, value)):
            raise domain.refuse(name, value)
    return Horizon(int(periods), float(length))
