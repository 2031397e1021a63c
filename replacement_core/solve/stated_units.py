"""The units of the scenario that a model was loaded from, which travel with the model."""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from replacement_core.lifetimes import Discretized
from replacement_core.numerics.formatting import grouped, number
from replacement_core.parameters import overrides, parameters_of
from replacement_core.parameters.declarations import UNITS, attached
from replacement_core.solve.protocol import Model, decides_a_time, stated
from replacement_core.solve.time_scales import laws_of, typical_life
from replacement_core.units import ALL_SPELLINGS, NO_UNITS, Units

LONG_UNITS = "scenario_"
"""In front of a key for units, where a parameter has its plain name."""

_Model = TypeVar("_Model")
_STEEP_DISCOUNT = 0.3  # a year, as 2.5% a month is; few owners use half of that
# The discount rate times the median life: 10 leaves a failure 1/20,000 of its cost. Where the rate
# is known to be usual, only 300 years at 10% are past belief.
_STEEP_OVER_A_LIFE, _STEEP_OVER_A_DATED_LIFE = 10, 30


def units_of(model: object) -> Units:
    units: Units = vars(model).get(UNITS, NO_UNITS)
    return units


def with_units(model: _Model, units: Units) -> _Model:
    return model if units == units_of(model) else attached(model, UNITS, units)


def unit_entries(model: object) -> dict[str, Any]:
    """A model's units as a scenario spells them: a parameter keeps its name."""
    taken, entries = parameters_of(type(model)), units_of(model).to_dict().items()
    return {LONG_UNITS * (key in taken) + key: value for key, value in entries}


def decision_text(model: Model, x: float, spelt: str | None = None) -> str:
    """A decision, with the time unit if it counts that."""
    units = units_of(model)
    return units.time(x, spelt) if counts_the_unit(model) else spelt or units.figure(x)


def instruction(model: Model, x: float, spelt: str | None = None, advice: str = "") -> str:
    """The model's advice for a finite decision, such as "Replace at 4,930 hours"."""
    advice, units = advice or model.decision.advice, units_of(model)
    if not (units.time_unit and decides_a_time(model)):
        return advice.replace("{}", spelt or units.figure(x))
    if not counts_the_unit(model):
        time = units.time(x * stated(model, "time_step"))
        return advice.replace("{}", f"{spelt or units.figure(x)} ({time})")
    if _own_unit(model):
        return advice.replace("{}", spelt or units.figure(x))
    return advice.replace("age {}", "{}").replace("{}", units.time(x, spelt))


def _own_unit(model: Model) -> str | None:
    """The unit that the advice itself names, as in "the end of year 5"."""
    return ALL_SPELLINGS.get("".join(model.decision.advice.partition("{}")[0].split()[-1:]))


def counts_the_unit(model: Model) -> bool:
    return decides_a_time(model) and not overrides(model, "time_step")


def likely_slips(model: Model) -> Iterator[tuple[Any, str]]:
    """Signs that a parameter is in another unit than the scenario's, and the assets with each."""
    units = units_of(model)
    if np.any(model.force_of_interest):
        yield from _steep_discounts(model)
    if units.time_unit and _own_unit(model) not in (None, "periods", units.base):
        yield True, f"This model counts {_own_unit(model)}, but time_unit is {units.time_unit}."
    for law, _ in laws_of(model) if units.base not in (None, "periods") else ():
        if isinstance(law, Discretized) and np.ndim(law.step) == 0 and law.step != 1:
            yield (
                True,
                f"One period, which is {grouped(number(law.step))} in the lifetime's own unit, is "
                f"taken to last {units.time(1)}. If it does not, correct time_unit.",
            )


def _steep_discounts(model: Model) -> Iterator[tuple[Any, str]]:
    """Per cent for a share, a rate for a factor, or a yearly figure beside another unit."""
    units, force = units_of(model), model.force_of_interest
    year = units.year or (1 if _own_unit(model) == "years" else None)
    by_factor = hasattr(model, "discount_factor")
    name = "discount_factor" if by_factor else "discount_rate"
    unit = units.singular or ("year" if year else "period" if model.discrete else "unit of time")
    steep: Any = np.False_
    if year:
        usual = np.exp(-0.05 / year) if by_factor else 0.05 / year
        digits = 3 + int(np.log10(20 * year)) if by_factor and year > 1 else 3
        yield (
            steep := np.greater(force * year, _STEEP_DISCOUNT),
            f"{name} counts per {unit}, and so comes to over {_STEEP_DISCOUNT:.0%} a year. "
            f"For 5% a year, give {usual:.{digits}g}.",
        )
    most = _STEEP_OVER_A_DATED_LIFE if year else _STEEP_OVER_A_LIFE
    remedy = "check that the lifetime is in that unit too"
    if not year:
        usual_text = "0.95" if by_factor else "0.05"
        remedy = f"5% is {usual_text}, and a yearly figure must be converted to that unit"
    yield (
        (force * typical_life(model) > most) & ~steep,
        f"{name} discounts so steeply that a failure at the usual age counts for almost nothing. "
        f"It counts per {unit}: {remedy}.",
    )
