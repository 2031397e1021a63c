"""Converting a column to the scenario's units. Another currency has no rate, so it is refused."""

import re
from collections.abc import Collection, Iterable

import attrs

from replacement_core.errors import InputError
from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.tables.numbers import written_currency, written_units
from replacement_core.io.tables.table import Table, header_words
from replacement_core.messages import brief, message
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
_CODES = (
    "EUR USD GBP CHF JPY CNY INR CAD AUD NZD SGD HKD SEK NOK DKK PLN CZK HUF BRL MXN ZAR KRW AED"
)
_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR", "¥": "JPY CNY", "$": "USD CAD AUD NZD SGD HKD MXN"}
CURRENCIES = {code.lower(): code for code in _CODES.split()} | _SIGNS
"""Each word or sign, with the codes that it may stand for."""
CURRENCIES |= {"euro": "EUR", "euros": "EUR", "dollars": _SIGNS["$"], "pounds": "GBP"}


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
        others = " and ".join([*in_cells[1:], "no unit"] if None in written else in_cells[1:])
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
    """Refuse a header such as "Cost (k€)", whose thousands would be read as single euros."""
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
        text = f"{table.source}: cannot convert {what} from {unit} to {units.time_unit}; "
        if attrs.evolve(units, per_year=1).factor(unit, dated=dated):
            text += message("say with {per_year} how many {} make a year", units.time_unit)
            raise InputError(text, field="time_unit", option="per_year")
        text += f"make the time unit {unit}"
        raise InputError(text, field="time_unit", option="time_unit", choices=[unit])
    if factor != 1:
        one, other = Units.checked(unit), grouped(number(max(factor, 1 / factor), 6))
        rate = (
            f"{other} {units.time_unit} to the {one.singular}"
            if factor > 1
            else f"{other} {unit} to the {units.singular}"
        )
        table.notes.append(f"converted {what} from {unit} to {units.time_unit}, at {rate}")
    return factor


def column_conversion(
    column: Column, what: str, unit: str, units: Units, cautions: list[str]
) -> float:
    """As `conversion`, heeding a header that says whether its time is of use or of the calendar."""
    in_use = unit in _SHORT and unit != units.base and not _OF_USE.isdisjoint(column.full)
    if in_use and units.is_calendar:
        caution = (
            "Column {} counts use, and was converted as if the units never stood still. If they "
            "do, give {time_unit} and {per_year}."
        )
        cautions.append(message(caution, brief(column.name), time_unit=unit))
    elif in_use and unit == "days":
        raise column.refusal(
            f"counts days of use, and nothing tells how many {units.time_unit} one has"
        )
    dated = "calendar" in column.full and unit in _SHORT
    return conversion(column.table, what, unit, units, dated=dated)


def is_other_currency(word: str, units: Units) -> bool:
    """Whether a code or a sign is known, and cannot stand for the scenario's currency."""
    if units.currency is None or word.lower() not in CURRENCIES:
        return False
    own = CURRENCIES.get(units.currency.lower(), units.currency.upper())
    return not set(own.split()) & set(CURRENCIES[word.lower()].split())


def is_in_own_currency(column: Column, units: Units) -> bool:
    """Whether it names the scenario's currency, and nothing else. Another one is refused."""
    signs = (sign for sign in _SIGNS if sign in column.text)
    in_cells = written_currency(column.table, column.position)
    words = [*column.bracketed, *signs, *filter(None, [in_cells])]
    for word in (word for word in words if is_other_currency(word, units)):
        raise column.refusal(
            f"is in {word.upper()}, and the scenario's currency is {units.currency}; convert it"
        )
    own = (units.currency or "").lower()
    return bool(own and words) and all(word in CURRENCIES or word in (own, "in") for word in words)
