"""The keys of a scenario that are no parameters, but say what its numbers are measured in."""

from collections.abc import Container, Mapping
from typing import Any

from replacement_core.errors import InputError
from replacement_core.solve.stated_units import LONG_UNITS
from replacement_core.units import UNIT_KEYS, Units

UNIT_HELP = {
    "time_unit": ("UNIT", "What times count: hours, days, weeks, months, years, km, cycles, ..."),
    "currency": ("NAME", "What costs are in, such as EUR."),
    "per_year": ("N", "The running hours, distance or cycles of one unit in a year."),
}


def unit_keys(parameters: Container[str]) -> dict[str, str]:
    """The plain name for each such key. A parameter keeps its name."""
    keys = {prefix + name: name for prefix in ("", LONG_UNITS) for name in UNIT_KEYS}
    return {key: name for key, name in keys.items() if key not in parameters}


def split_units(
    values: Mapping[str, Any], parameters: Container[str]
) -> tuple[dict[str, Any], Units]:
    """The other values, and the units that these keys state."""
    keys, stated = unit_keys(parameters), {}
    for key in filter(values.__contains__, keys):
        if keys[key] in stated:
            raise InputError(f"{keys[key]} is given twice, once as {key}", field=key)
        stated[keys[key]] = values[key]
    return {key: value for key, value in values.items() if key not in keys}, Units.checked(**stated)
