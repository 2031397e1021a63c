"""Which value of a scenario each column of a register sets, and what the user should be told."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from replacement_core import registry
from replacement_core.fleet.register.converting import factor_for
from replacement_core.fleet.register.slots import AGE, Slot, possible_slots
from replacement_core.io.conversions import unit_named
from replacement_core.io.headers import Column, Role, role_of
from replacement_core.io.matching import CLEAR, SURE, Matcher, near_miss
from replacement_core.io.records.roles.words import DATE, EQUIPMENT, IDENTIFIER
from replacement_core.io.tables.numbers import written_unit
from replacement_core.io.tables.packed import Packed
from replacement_core.io.tables.table import Cell, Percent, Table, cell_text
from replacement_core.io.times import holds_durations
from replacement_core.messages import Detail, brief
from replacement_core.parameters import Number
from replacement_core.scenario import Scenario
from replacement_core.units import Units

_LONGEST_TAG, _RARE = 64, 0.1
_QUANTITIES = {("quantity",), ("qty",), ("count",), ("units",), ("number", "of", "units")}


@attrs.frozen(kw_only=True)
class Match:
    """What the headers of a register were taken to mean."""

    columns: Mapping[str, Column]
    """The column for each dotted name, and for `age`."""
    slots: Mapping[str, Slot]
    factors: Mapping[str, float]
    """For each column of numbers, what brings it to the scenario's units."""
    notes: list[str]
    warnings: list[str]


def match_columns(scenario: Scenario, match: Matcher) -> Match:
    """Find the columns that set a value. Case, spaces and a unit in brackets do not matter."""
    units = scenario.units
    slots = possible_slots(scenario, {column.path for column in match.columns})
    roles = {name: Role(name, numeric=isinstance(s.domain, Number)) for name, s in slots.items()}

    def score(column: Column) -> dict[str, int]:
        role = role_of(column, list(roles.values()))
        if role is None and units.time_unit and _is_age_in_a_unit(column, units):
            role = roles[AGE]
        # "Lifetime (years)" holds a number, and not a law.
        if role is None or (column.has_unit and not role.numeric):
            return {}
        return {role.name: SURE + CLEAR * (column.text == role.name)}

    match.propose(score)
    for name in dict.fromkeys(name for scores in match.scores.values() for name in scores):
        match.take(name)
    notes, warnings, factors = list[str](), list[str](), {}
    for name, column in match.chosen.items():
        if "%" in column.text and not any(map(_is_share, column.contents.cells)):
            raise column.refusal(
                f"may hold shares or per cent; name it {name}, and write 0.05 or 5%"
            )
        reading = f"column {column} is read as {name}"
        stated = f" ({unit})" if (unit := match.table.units.get(column.position)) else ""
        if name == AGE and holds_durations(column):
            continue
        numeric = roles[name].numeric
        factor = None
        if units and numeric:
            factor = factor_for(name, slots[name], column, units, match.unused, warnings)
        factors[name] = factor or 1.0
        if not factor and (
            column.has_unit or (numeric and written_unit(match.table, column.position))
        ):
            warnings.append(f"{reading}, unconverted: its unit{stated} must be the scenario's")
        elif column.text != name:
            notes.append(Detail(reading))
    for column in match.unused:
        if near := near_miss(column, list(roles.values())):
            warnings.append(f"column {column} is not used. Did you mean {near!r}?")
    warnings += _without_effect(scenario, match.unused)
    return Match(
        columns=dict(match.chosen), slots=slots, factors=factors, notes=notes, warnings=warnings
    )


def _is_age_in_a_unit(column: Column, units: Units) -> bool:
    """As "Age in months" and "age_km" are."""
    words = [word for word in column.path if word != "in"]
    return len(words) == 2 and words[0] == AGE and bool(unit_named(words[1:], units))


def naming_column(columns: list[Column]) -> Column | None:
    """The first one whose cells mostly differ, by preference under a header such as "Tag"."""
    named = filter(_is_a_tag, columns)
    for column in (*named, *(one for one in columns[:1] if one.position == 0)):
        if 2 * len(column.contents.counts) > len(column.contents.texts):
            return column
    return None


def about_repeats(table: Table, naming: Column | None) -> Iterator[str]:
    """A tag that stands twice may be an asset that is planned, and paid for, twice."""
    if naming is None or not _is_a_tag(naming):
        return
    cells = table.columns[naming.position]
    if isinstance(cells, Packed):  # far quicker than a text for each row
        width = int(np.clip(cells.sizes.max(), 1, _LONGEST_TAG))
        tags = cells.padded(width).view(f"S{width}").ravel()
        tags[cells.sizes > width] = b""
    else:
        tags = np.array([cell_text(cell).encode(errors="replace") for cell in cells])
    order = np.argsort(tags, kind="stable")
    again = np.flatnonzero((tags[order[1:]] == tags[order[:-1]]) & (tags[order[1:]] != b""))
    if 0 < len(again) <= max(1, _RARE * len(tags)):  # else the column is no key
        first = again[np.argmin(order[again])]
        rows = order[first : first + 2].tolist()
        more = f", the first of {len(again):,} repeats" * (len(again) > 1)
        yield (
            f"{brief(cell_text(cells[rows[0]]))} stands twice in column {naming} "
            f"({table.place(rows)}){more}; each row counts as an asset"
        )


def _is_a_tag(column: Column) -> bool:
    return bool(column.words & (EQUIPMENT | IDENTIFIER)) and not column.words & DATE


def _is_share(cell: Cell) -> bool:
    return isinstance(cell, Percent) or "%" in str(cell)


def _without_effect(scenario: Scenario, unused: list[Column]) -> Iterator[str]:
    """Warnings about columns that someone may expect to count, though they set no parameter."""
    for column in unused:
        if column.path in _QUANTITIES and column.contents.counts.keys() - {"1"}:
            yield f"column {column} is not used: each row counts as one asset"
        elif column.path == ("model",):
            own = scenario.model_class
            if any(registry.models().get(text, own) is not own for text in column.contents.counts):
                yield f"column {column} is not used: every row is solved with the scenario's model"
