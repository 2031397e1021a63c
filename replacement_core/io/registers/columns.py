"""Which value of a scenario each column of a register sets, and what the user should be told."""

from collections.abc import Iterator, Mapping

import attrs

from replacement_core import registry
from replacement_core.io.headers import Column, Matcher, Role
from replacement_core.io.registers.slots import Slot, possible_slots
from replacement_core.io.scenarios import Scenario
from replacement_core.io.tables import Table
from replacement_core.io.tables.numbers import written_unit
from replacement_core.parameters import Number

_QUANTITIES = {("quantity",), ("qty",), ("count",), ("units",), ("number", "of", "units")}


@attrs.frozen(kw_only=True)
class Match:
    """What the headers of a register were taken to mean."""

    columns: Mapping[str, int]
    """The position of the column for each dotted name, and for `age`."""
    slots: Mapping[str, Slot]
    notes: list[str]
    warnings: list[str]


def match_columns(scenario: Scenario, table: Table) -> Match:
    """Find the columns that set a value. Case, spaces and a unit in brackets do not matter."""
    match = Matcher(table, remedy="rename or remove one")
    slots = possible_slots(scenario, {column.path for column in match.columns})
    match.propose([Role(name, numeric=isinstance(s.domain, Number)) for name, s in slots.items()])
    for name in match.candidates:
        match.take(name)
    notes, warnings = [], []
    for name, column in match.chosen.items():
        if "%" in column.text and not any("%" in text for text in column.texts):
            raise column.refusal(
                f"may hold shares or per cent; name it {name}, and write 0.05 or 5%"
            )
        reading = f"column {column} is read as {name}"
        if column.has_unit or (match.roles[name].numeric and written_unit(table, column.position)):
            warnings.append(f"{reading}, unconverted: its unit must be the scenario's")
        elif column.text != name:
            notes.append(reading)
    for column in match.unused:
        if near := match.near_miss(column):
            warnings.append(f"column {column} is not used. Did you mean {near!r}?")
    warnings += _without_effect(scenario, match.unused)
    columns = {name: column.position for name, column in match.chosen.items()}
    return Match(columns=columns, slots=slots, notes=notes, warnings=warnings)


def _without_effect(scenario: Scenario, unused: list[Column]) -> Iterator[str]:
    """Warnings about columns that someone may expect to count, though they set no parameter."""
    for column in unused:
        if column.path in _QUANTITIES and set(column.texts) - {"1"}:
            yield f"column {column} is not used: each row counts as one asset"
        elif column.path == ("model",):
            own = scenario.model_class
            if any(registry.models().get(text, own) is not own for text in set(column.texts)):
                yield f"column {column} is not used: every row is solved with the scenario's model"
