"""From the unit that a file writes to the scenario's: a factor with a note, or a refusal."""

import re
from collections.abc import Collection, Iterable

import attrs

from replacement_core.errors import InputError
from replacement_core.io.currencies import CURRENCIES
from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.tables.numbers import written_units
from replacement_core.io.tables.table import Table, header_words
from replacement_core.messages import brief
from replacement_core.numerics.formatting import grouped, number
from replacement_core.units import ALL_SPELLINGS, SPELLINGS, Units, unit_among

_MULTIPLES = vocabulary(
    "hundred hundreds thousand thousands million millions billion billions lakh lakhs crore cent",
    "cents pence k tsd mn mio bn 10 100 000 000s 1000 1000s x10 x100 x1000",
)
_POWER_OF_TEN = re.compile(r"10\s*[\^*³⁶]|1e\d|[km] ?[€$£]|[€$£] ?m\b", re.IGNORECASE)
_OF_USE = vocabulary("running run operating operation working business meter")
_SHORT = ("seconds", "minutes", "hours", "days")  # "years in operation" are still the calendar's
_PER = re.compile(
    r"(?:/|\bper\s)\s*([^\W\d_]+(?:[ -][^\W\d_]+)?)|\b(p\.?a\b|annual|yearly)", re.IGNORECASE
)


def unit_named(words: Iterable[str], units: Units) -> str | None:
    """The first unit among some words. It may be the scenario's own, such as "landings"."""
    known = ALL_SPELLINGS | dict.fromkeys(filter(None, (units.base, units.singular)), units.base)
    return unit_among(words, known)


def unit_of(column: Column, units: Units, *, beside: Iterable[str] = ()) -> str | None:
    """The unit of time or use in a column's cells, its brackets, or else the words `beside`."""
    in_header = unit_named([*column.bracketed, *beside], units)
    written = {unit_named([word], units) for word in written_units(column.table, column.position)}
    if not (in_cells := sorted(filter(None, written))):
        return in_header
    if in_header and in_cells != [in_header]:
        other = next(unit for unit in in_cells if unit != in_header)
        raise column.refusal(f"is headed {in_header}, but has cells that say {other}")
    if len(in_cells) > 1 or (None in written and in_cells[0] != (in_header or units.base)):
        others = " and ".join([*in_cells[1:], *["no unit"] * (None in written)])
        raise column.refusal(f"has cells in {in_cells[0]}, and others in {others}; give them one")
    return in_cells[0]


def unit_per(column: Column, units: Units) -> str | None:
    """The unit that a rate is counted per, as in "EUR/hour" and "% per year"."""
    found = _PER.search(column.text)
    return found and (
        "years"
        if found[2]
        else unit_named(header_words(found[1].lower().replace("annum", "y")), units)
    )


def unit_in_a_column(columns: Iterable[Column]) -> str | None:
    """The one unit that a column such as "Unit" or "UoM" gives in every row."""
    for column in columns:
        if not (column.words & {"unit", "units"} or column.text.lower() == "uom"):
            continue
        names = filter(None, column.labels.names)
        named = {ALL_SPELLINGS.get(name.lower()) if len(name) > 1 else None for name in names}
        if named - {None}:
            if len(named) > 1:
                raise column.refusal("gives the ages in several units; convert them to one")
            return named.pop()
    return None


def refuse_multiples(column: Column, words: Collection[str]) -> None:
    """Thousands of hours or of euros would pass for single ones."""
    prefixed = (
        word[0] in "km"
        and word not in ALL_SPELLINGS
        and (word[1:] in SPELLINGS or word[1:] in CURRENCIES)
        for word in words
    )
    millions = "m" in words and not CURRENCIES.keys().isdisjoint(words)
    if (
        _MULTIPLES.intersection(words)
        or any(prefixed)
        or millions
        or _POWER_OF_TEN.search(column.text)
    ):
        raise column.refusal(
            "seems to count in thousands, or in some such multiple; multiply it out"
        )


def conversion(table: Table, what: str, unit: str, units: Units, *, dated: bool = False) -> float:
    """The factor from `unit` to the scenario's, which is noted. `what` names the figures."""
    factor = units.factor(unit, dated=dated)
    if factor is None:
        remedy = f"make the time unit {unit}"
        if attrs.evolve(units, per_year=1).factor(unit, dated=dated):
            remedy = f"say with --per-year how many {units.time_unit} make a year"
        raise InputError(
            f"{table.source}: cannot convert {what} from {unit} to {units.time_unit}; {remedy}",
            field="time_unit",
        )
    if factor != 1:
        one, other = Units.checked(unit), grouped(number(max(factor, 1 / factor), 6))
        rate = (
            f"{other} {units.time_unit} to the {one.singular}"
            if factor > 1
            else f"{other} {unit} to the {units.singular}"
        )
        table.notes.append(f"converted {what} from {unit} to {units.time_unit}, at {rate}")
    return factor


def downtime_conversion(column: Column, what: str, unit: str, units: Units) -> float:
    """As `conversion`, for a time that passes round the clock, however little a unit runs."""
    if units.round_the_clock.factor(unit) is None:
        raise column.refusal(
            f"counts {unit} out of service, which cannot be told in {units.time_unit}; convert it"
        )
    return conversion(column.table, what, unit, units.round_the_clock)


def column_conversion(
    column: Column, what: str, unit: str, units: Units, cautions: list[str]
) -> float:
    """As `conversion`, heeding a header that says whether its time is of use or of the calendar."""
    in_use = unit in _SHORT and unit != units.base and not _OF_USE.isdisjoint(column.full)
    if in_use and units.is_calendar:
        cautions.append(
            f"Column {brief(column.name)} counts use, and was converted as if the units never "
            f"stood still. If they do, give --time-unit {unit} and --per-year."
        )
    elif in_use and unit == "days":
        raise column.refusal(
            f"counts days of use, and nothing tells how many {units.time_unit} one has"
        )
    dated = "calendar" in column.full and unit in _SHORT
    return conversion(column.table, what, unit, units, dated=dated)
