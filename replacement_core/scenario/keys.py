"""A scenario's keys that are no parameters: its goal and its units."""

from collections.abc import Container, Iterable, Mapping
from typing import Any

from replacement_core.errors import InputError
from replacement_core.options.option import Place
from replacement_core.options.table import options_at
from replacement_core.solve.goal import KEYWORDS, NO_GOAL, Goal
from replacement_core.units import UNIT_KEYS, Units


def split_goal(
    values: Mapping[str, Any], parameters: Container[str]
) -> tuple[dict[str, Any], Goal]:
    """The other values, and what the keys `choose`, `maximize`, `minimize` and `require` ask."""
    rest, stated = split_off(values, KEYWORDS, parameters)
    return rest, NO_GOAL.updated(**stated)


def split_units(
    values: Mapping[str, Any], parameters: Container[str]
) -> tuple[dict[str, Any], Units]:
    """The other values, and what the keys `time_unit`, `currency` and `per_year` state."""
    rest, stated = split_off(values, UNIT_KEYS, parameters)
    return rest, Units.checked(**stated)


def split_off(
    values: Mapping[str, Any], names: Iterable[str], parameters: Container[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The other values, and those of the named options. A parameter keeps its name."""
    rest, stated = dict(values), {}
    for name in names:
        for key in options_at(Place.SCENARIO)[name].spellings:
            if key in rest and key not in parameters:
                if name in stated:
                    raise InputError(f"{name} is given twice, once as {key}", field=key)
                stated[name] = rest.pop(key)
    return rest, stated
