"""Which value of a scenario each column of a register sets, and what the user should be told."""

import difflib
from collections.abc import Iterator, Mapping

import numpy as np

from replacement_core import registry
from replacement_core.fleet.register.cells import Cells
from replacement_core.fleet.register.slots import AGE, Slot, possible_slots
from replacement_core.io import conversions
from replacement_core.io.conversions import is_in_own_currency, is_other_currency, unit_named
from replacement_core.io.headers import Column
from replacement_core.io.matching import CLEAR, SURE, Matcher
from replacement_core.io.records.roles.words import DATE, EQUIPMENT, IDENTIFIER
from replacement_core.io.tables import header_words
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.numbers import written_unit
from replacement_core.io.tables.table import (
    Cell,
    Faults,
    Percent,
    Table,
    all_differ,
    cell_text,
    distinct_cells,
)
from replacement_core.io.times import holds_durations
from replacement_core.messages import Detail, brief
from replacement_core.parameters import Number, Part
from replacement_core.parameters.domains import Dimension
from replacement_core.scenario import Scenario
from replacement_core.units import DAYS_PER_UNIT, Units

_RARE = 0.1
_LIKENESS = 0.8  # takes "lifetime.shpe" for "lifetime.shape", but not "stage" for "age"
_QUANTITIES = {("quantity",), ("qty",), ("count",), ("units",), ("number", "of", "units")}
# For a parameter that declares no dimension, by the last word of its name.
_TOLD_BY_NAME: dict[str, Dimension] = {
    **dict.fromkeys(("age", "scale", "location", "period", "interval"), "time"),
    "downtime": "downtime",
    "rate": "rate",
}
_LIKELY_BY_NAME: dict[str, Dimension] = {
    **dict.fromkeys(("time", "length", "duration", "delay"), "time"),
    "cost": "rate",
}
_RATES = ("rate", "downtime-rate")


def read_parameters(cells: Cells, scenario: Scenario) -> float:
    """Read the columns that are named for a parameter, whatever their case, spaces and unit.

    Returns the factor that converts the column of ages, which is found but not yet read.
    """
    match, units = cells.match, scenario.units
    slots = possible_slots(scenario, {column.path for column in match.columns})
    names = {header_words(name): name for name in slots}

    def score(column: Column) -> dict[str, int]:
        name = names.get(column.path)
        if name is None and units.time_unit and _is_age_in_a_unit(column, units):
            name = AGE
        # "Lifetime (years)" holds a number, and not a distribution.
        if name is None or (column.has_unit and not slots[name].is_number):
            return {}
        return {name: SURE + CLEAR if column.text == name else SURE}

    match.propose(score)
    for name in dict.fromkeys(name for scores in match.scores.values() for name in scores):
        match.take(name)
    factors = {name: _factor(cells, name, slots[name], units) for name in match.chosen}
    for column in match.unused:
        if near := _near_miss(column, slots):
            cells.warnings.append(f"column {column} is not used. Did you mean {near!r}?")
    cells.warnings += _without_effect(scenario, match.unused)
    # "lifetime" comes before "lifetime.shape", which overrides a part of it.
    for name in sorted((name for name in match.chosen if name != AGE), key=len):
        column, domain = match.chosen[name], slots[name].domain
        if isinstance(domain, Number):
            cells.override(name, cells.read_numbers(name, column, domain, factors[name]))
        else:
            cells.read_choices(name, column, isinstance(domain, Part))
    return factors.get(AGE, 1)


def _factor(cells: Cells, name: str, slot: Slot, units: Units) -> float:
    """What to multiply the column for `name` by. A unit that is left unconverted is warned of."""
    column = cells.match.chosen[name]
    if "%" in column.text and not any(map(_is_share, column.contents.cells)):
        raise column.refusal(f"may hold shares or per cent; name it {name}, and write 0.05 or 5%")
    if name == AGE and holds_durations(column):
        return 1.0
    factor = _conversion(cells, name, slot, units) if units and slot.is_number else None
    reading = f"column {column} is read as {name}"
    if not factor and (
        column.has_unit or (slot.is_number and written_unit(cells.table, column.position))
    ):
        stated = f" ({unit})" if (unit := cells.table.units.get(column.position)) else ""
        cells.warnings.append(f"{reading}, unconverted: its unit{stated} must be the scenario's")
    elif column.text != name:
        cells.notes.append(Detail(reading))
    return factor or 1.0


def _near_miss(column: Column, slots: Mapping[str, Slot]) -> str | None:
    """The parameter whose name a header misspells, holds among other words, or ends like."""
    last = {name: name.rpartition(".")[2] for name in slots}
    spellings = {"".join(header_words(name)): name for name in slots}
    for name in slots:
        if slots[name].is_number:
            spellings.setdefault("".join(header_words(last[name])), name)
    close = difflib.get_close_matches("".join(column.path), spellings, n=1, cutoff=_LIKENESS)
    held = [name for name in slots if set(header_words(name)) <= set(column.full)]
    held = held or [name for name in slots if "." in name and last[name] in column.full]
    # "Family" is a common header for a kind of equipment.
    held = [name for name in held if not name.endswith(".family")]
    near = spellings[close[0]] if close else max(held, key=len, default=None)
    # A column "location" of place names was never meant for the Weibull's location.
    if near is None or (slots[near].is_number and Holds.TEXT in column.contents.holds):
        return None
    return near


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
    if all_differ(cells):
        return
    texts, tags = distinct_cells(cells)
    named = np.array([bool(cell_text(text)) for text in texts])
    order = np.argsort(tags, kind="stable")
    again = np.flatnonzero((tags[order[1:]] == tags[order[:-1]]) & named[tags[order[1:]]])
    if 0 < len(again) <= max(1, _RARE * len(tags)):  # else the column is no key
        first = again[np.argmin(order[again])]
        rows = order[first : first + 2].tolist()
        more = f", the first of {len(again):,} repeats" if len(again) > 1 else ""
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


def _conversion(cells: Cells, name: str, slot: Slot, units: Units) -> float | None:
    """The factor from the unit of the column for `name`; None if it does not name one."""
    column, own = cells.match.chosen[name], header_words(name)
    declared = slot.domain.dimension if isinstance(slot.domain, Number) else None
    known = declared or _TOLD_BY_NAME.get(own[-1])
    dimension = known or _LIKELY_BY_NAME.get(own[-1])
    words = [*column.bracketed, *column.path[len(own) :]]
    conversions.refuse_multiples(column, words)
    priced = is_in_own_currency(column, units)
    per = None if dimension in ("time", "downtime") else conversions.unit_per(column, units)
    unit = per or conversions.unit_of(column, units, beside=words)
    if name == AGE:
        unit = unit or conversions.unit_in_a_column(cells.match.unused)
    if unit is None or units.time_unit is None:
        return 1.0 if priced and not unit else None
    if dimension == "money" and per and (per in DAYS_PER_UNIT or units.factor(per) != 1):
        raise column.refusal(
            f"is per {Units.checked(per).singular}, but {name} is a sum that is paid each time; "
            "give that sum"
        )
    if units.factor(unit) != 1 and (
        dimension in (None, "money") or (dimension in _RATES) != bool(per) or slot.has_own_unit
    ):
        raise column.refusal(
            f"is {'per' if per else 'in'} another unit than {units.time_unit}, and {name} is not "
            "known to convert by a factor; convert it"
        )
    what = f"column {column}"
    if dimension in ("downtime", "downtime-rate"):
        # Downtime passes round the clock, however little a unit runs.
        if units.round_the_clock.factor(unit) is None:
            reason = f"counts {unit} out of service, which cannot be told in {units.time_unit}"
            raise column.refusal(f"{reason}; convert it")
        factor = conversions.conversion(column.table, what, unit, units.round_the_clock)
    else:
        factor = conversions.column_conversion(column, what, unit, units, cells.warnings)
    # The dimension was guessed: warn if another guess would give another figure.
    if (
        not known
        and factor != 1
        and (per or units.round_the_clock.factor(unit) not in (None, units.factor(unit)))
    ):
        reading = "a rate" if per else f"time in use, at {units.time(units.year or 0)} a year"
        wanted = f"per {units.singular}" if per else f"in {units.time_unit}"
        cells.warnings.append(
            f"column {column} was converted as {reading}, but {name} declares no dimension. "
            f"If that is wrong, give it {wanted}"
        )
    return 1 / factor if per else factor


def in_other_currencies(match: Matcher, units: Units) -> Faults:
    """The rows that a column "Currency" shows to be priced in another."""
    faults: Faults = {}
    for column in (one for one in match.unused if one.path == ("currency",)):
        labels = column.labels
        for code, name in enumerate(labels.names):
            if is_other_currency(name.strip(), units):
                reason = f"the costs are in {name}, and the scenario's currency is {units.currency}"
                faults |= dict.fromkeys(np.flatnonzero(labels.codes == code).tolist(), reason)
    return faults
