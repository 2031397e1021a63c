"""The values of a scenario that a column can set, by their dotted names."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from replacement_core import registry
from replacement_core.io.tables import header_words
from replacement_core.lifetimes import Discretized, Lifetime, as_lifetime
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import (
    REQUIRED,
    Domain,
    Number,
    Parameterized,
    Part,
    Parts,
    parameters_of,
)
from replacement_core.scenario import Scenario
from replacement_core.scenario.paths import join_path, opened
from replacement_core.solve.ranges import AGES

AGE = "age"


@attrs.frozen
class Slot:
    """A parameter of a scenario, with its value, or else its default, or else `REQUIRED`."""

    domain: Domain | None  # None for the name of a family
    value: Any
    has_own_unit: bool = False
    """Whether it is inside a lifetime whose periods are not the unit that it counts."""

    @property
    def is_number(self) -> bool:
        return isinstance(self.domain, Number)


def slots_of(scenario: Scenario) -> dict[str, Slot]:
    """Every place in the scenario, by its dotted name."""
    return dict(_slots(scenario.model_class, scenario.values, ""))


def family_of(domain: Domain | None, name: Any) -> type[Parameterized] | None:
    """The class of a lifetime or an opportunity, if `name` is one or names one."""
    if isinstance(name, type):
        return name
    return _families(domain).get(name) if isinstance(name, str) else None


def _families(domain: Domain | None) -> Mapping[str, type[Parameterized]]:
    if isinstance(domain, Part) and issubclass(domain.cls, Lifetime):
        return registry.lifetime_families()
    if isinstance(domain, Part) and issubclass(domain.cls, Opportunity):
        return registry.opportunity_kinds()
    return {}


def _slots(cls: type, table: Mapping[str, Any], where: str) -> Iterator[tuple[str, Slot]]:
    declared = parameters_of(cls)
    stepped = issubclass(cls, Discretized) and not np.array_equal(table.get("step", 0), 1)
    for name, parameter in declared.items():
        value = table.get(name, parameter.default)
        for path, slot in _within(parameter.domain, value, join_path(where, name)):
            yield path, attrs.evolve(slot, has_own_unit=True) if stepped else slot
    for name, value in table.items():
        if where and name not in declared and type(value) in (int, float):
            yield join_path(where, name), Slot(Number(), value)  # the keywords of a scipy law


def _within(domain: Domain, value: Any, where: str) -> Iterator[tuple[str, Slot]]:
    yield where, Slot(domain, value)
    if isinstance(domain, Parts) and isinstance(value, list | tuple):
        for number, item in enumerate(value):
            yield from _within(domain.part, item, join_path(where, number))
    elif isinstance(domain, Part):
        value = as_lifetime(value)
        if isinstance(value, Parameterized):
            value = opened(value)
        elif not isinstance(value, Mapping):
            value = {"family": value} if isinstance(value, str) else {}
        cls: type | None = domain.cls
        if _families(domain):
            yield join_path(where, "family"), Slot(None, value.get("family", REQUIRED))
            cls = family_of(domain, value.get("family"))
        if cls is not None:
            yield from _slots(cls, value, where)


def possible_slots(scenario: Scenario, headers: Collection[tuple[str, ...]]) -> dict[str, Slot]:
    """The scenario's slots, and those of every family where a column chooses the family."""
    slots = {AGE: Slot(AGES, REQUIRED), **slots_of(scenario)}
    waiting = list(slots.items())
    while waiting:
        name, slot = waiting.pop()
        if header_words(name) in headers or header_words(f"{name}.family") in headers:
            for cls in _families(slot.domain).values():
                new = {path: inner for path, inner in _slots(cls, {}, name) if path not in slots}
                slots |= new
                waiting += new.items()
    return slots
