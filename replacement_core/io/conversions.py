"""From the unit that a file writes to the scenario's: a factor with a note, or a refusal."""

import re
from collections.abc import Iterable

import attrs

from replacement_core.errors import InputError, brief
from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.tables.numbers import written_currency, written_unit
from replacement_core.io.tables.table import Table
from replacement_core.numerics.formatting import grouped, number
from replacement_core.units import ALL_SPELLINGS, IN_USE, SPELLINGS, Units

_CODES = (
    "EUR USD GBP CHF JPY CNY INR CAD AUD NZD SGD HKD SEK NOK DKK PLN CZK HUF BRL MXN ZAR KRW AED"
)
_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR", "¥": "JPY CNY", "$": "USD CAD AUD NZD SGD HKD MXN"}
_CURRENCIES = {code.lower(): code for code in _CODES.split()} | _SIGNS
_CURRENCIES |= {"euro": "EUR", "euros": "EUR", "dollars": _SIGNS["$"], "pounds": "GBP"}
_MULTIPLES = vocabulary("thousand thousands million millions k mio 000 000s 1000 1000s x1000")
_POWER_OF_TEN = re.compile(r"10\s*[\^*³⁶]|1e\d|[km][€$£]|[€$£]m\b", re.IGNORECASE)
_PER = re.compile(r"(?:/|\bper\s)\s*([^\W\d_]+)|\b(p\.?a\b|annual|yearly)", re.IGNORECASE)


def unit_named(words: Iterable[str], units: Units) -> str | None:
    """The first unit among some words. It may be the scenario's own, such as "landings"."""
    known = ALL_SPELLINGS | dict.fromkeys(filter(None, (units.base, units.singular)), units.base)
    return next((known[word] for word in words if word in known), None)


def bracketed(column: Column) -> list[str]:
    """The header's words that stand in brackets, or in a row of units below it."""
    rest = list(column.full)
    for word in filter(rest.__contains__, column.path):
        rest.remove(word)
    return rest


def unit_of(column: Column, units: Units, *, beside: Iterable[str] = ()) -> str | None:
    """The unit of time or use in a column's cells, its brackets, or else the words `beside`."""
    in_cells = unit_named([written_unit(column.table, column.position) or ""], units)
    in_header = unit_named([*bracketed(column), *beside], units)
    if in_cells and in_header and in_cells != in_header:
        raise column.refusal(f"is headed {in_header}, but its cells say {in_cells}")
    return in_cells or in_header


def unit_per(column: Column, units: Units) -> str | None:
    """The unit that a rate is counted per, as in "EUR/hour" and "% per year"."""
    found = _PER.search(column.text)
    return found and (
        "years" if found[2] else unit_named([found[1].lower().replace("annum", "y")], units)
    )


def unit_in_a_column(columns: Iterable[Column]) -> str | None:
    """The one unit that a column such as "Unit" or "UoM" gives in every row."""
    for column in columns:
        named = {
            SPELLINGS.get(text.lower()) if len(text) > 1 else None
            for text in column.labels.names
            if text
        }
        if column.words & {"unit", "units", "uom"} and named - {None}:
            if len(named) > 1:
                raise column.refusal("gives the ages in several units; convert them to one")
            return named.pop()
    return None


def refuse_multiples(column: Column, words: Iterable[str]) -> None:
    """Thousands of hours or of euros would pass for single ones."""
    prefixed = (
        word[0] in "km"
        and word not in ALL_SPELLINGS
        and (word[1:] in SPELLINGS or word[1:] in _CURRENCIES)
        for word in words
    )
    if _MULTIPLES.intersection(words) or any(prefixed) or _POWER_OF_TEN.search(column.text):
        raise column.refusal("seems to count in thousands or millions; multiply it out")


def refuse_other_currency(column: Column, units: Units) -> None:
    for word in _currencies_in(column):
        if is_other_currency(word, units):
            raise column.refusal(
                f"is in {word.upper()}, and the scenario's currency is {units.currency}; convert it"
            )


def names_own_currency(column: Column, units: Units) -> bool:
    """Of a column that `refuse_other_currency` has let pass."""
    own = (units.currency or "").lower()
    return bool(own) and any(word in _CURRENCIES or word == own for word in _currencies_in(column))


def _currencies_in(column: Column) -> list[str]:
    signs = (sign for sign in _SIGNS if sign in column.text)
    return [*bracketed(column), *signs, written_currency(column.table, column.position) or ""]


def is_other_currency(word: str, units: Units) -> bool:
    """Whether a code or a sign is known, and cannot stand for the scenario's currency."""
    if units.currency is None or word.lower() not in _CURRENCIES:
        return False
    own = _CURRENCIES.get(units.currency.lower(), units.currency.upper())
    return not set(own.split()) & set(_CURRENCIES[word.lower()].split())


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


def round_the_clock(column: Column, unit: str | None, units: Units) -> list[str]:
    """A caution if the column counts use, and the scenario takes that for calendar time."""
    if not (units.is_calendar and unit and IN_USE.union({"meter"}).intersection(column.full)):
        return []
    if unit == units.base:  # every answer in hours says how many it takes a year to have
        return []
    return [
        f"Column {brief(column.name)} counts use, and was converted as if the units never stood "
        f"still. If they do, give --time-unit {unit} and --per-year."
    ]
