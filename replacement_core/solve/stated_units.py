"""The units of the scenario that a model was loaded from, which travel with the model."""

from typing import Any, TypeVar

from replacement_core.parameters import overrides, parameters_of
from replacement_core.parameters.declarations import UNITS, attached
from replacement_core.solve.protocol import Model, decides_a_time, decides_an_age, stated
from replacement_core.units import NO_UNITS, Units

LONG_UNITS = "scenario_"
"""The prefix of a scenario's key for units, if a parameter of the model has the plain name."""

_Model = TypeVar("_Model")


def units_of(model: object) -> Units:
    units: Units = vars(model).get(UNITS, NO_UNITS)
    return units


def with_units(model: _Model, units: Units) -> _Model:
    return model if units == units_of(model) else attached(model, UNITS, units)


def unit_entries(model: object) -> dict[str, Any]:
    """A model's units as the keys of a scenario."""
    taken, entries = parameters_of(type(model)), units_of(model).to_dict().items()
    return {LONG_UNITS + key if key in taken else key: value for key, value in entries}


def decision_text(model: Model, x: float, spelt: str | None = None) -> str:
    """A decision, with the time unit if it counts that."""
    units = units_of(model)
    return units.time(x, spelt) if counts_the_unit(model) else spelt or units.figure(x)


def instruction(model: Model, x: float, spelt: str | None = None, advice: str = "") -> str:
    """The model's advice for a finite decision, such as "Replace at 4,930 hours"."""
    decision, units = model.decision, units_of(model)
    advice, bare = advice or decision.advice, spelt or units.figure(x)
    if not (units.time_unit and decides_a_time(model)):
        return advice.replace("{}", bare)
    if not counts_the_unit(model):
        return advice.replace("{}", f"{bare} ({units.time(x * stated(model, 'time_step'))})")
    if decision.unit:
        return advice.replace("{}", bare)
    if decision.unit is None and decision.integer and not decides_an_age(model):
        # Such advice may name a unit of its own, as in "at the end of year 5".
        return f"{advice.replace('{}', bare)} (time in {units.time_unit})"
    return advice.replace(" age {}", " {}").replace("{}", units.time(x, spelt))


def counts_the_unit(model: Model) -> bool:
    return decides_a_time(model) and not overrides(model, "time_step")
