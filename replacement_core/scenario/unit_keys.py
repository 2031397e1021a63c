"""The keys of a scenario that are no parameters, but say what its numbers are measured in."""

from collections.abc import Container, Mapping
from typing import Any

from replacement_core.scenario.own_keys import spellings, split_off
from replacement_core.solve.stated_units import LONG_UNITS
from replacement_core.units import UNIT_KEYS, Units

UNIT_HELP = {
    "time_unit": ("UNIT", "What times count: hours, days, weeks, months, years, km, cycles, ..."),
    "currency": ("NAME", "What costs are in, such as EUR."),
    "per_year": ("N", "The running hours, distance or cycles of one unit in a year."),
}


def unit_keys(parameters: Container[str]) -> dict[str, str]:
    """The plain name for each such key. A parameter keeps its name."""
    return spellings(UNIT_KEYS, LONG_UNITS, parameters)


def split_units(
    values: Mapping[str, Any], parameters: Container[str]
) -> tuple[dict[str, Any], Units]:
    """The other values, and the units that these keys state."""
    rest, stated = split_off(values, unit_keys(parameters))
    return rest, Units.checked(**stated)
