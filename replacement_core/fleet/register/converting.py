"""A register's numbers in the scenario's units."""

import numpy as np

from replacement_core.fleet.register.slots import AGE, Slot
from replacement_core.io import conversions
from replacement_core.io.currencies import is_in_own_currency, is_other_currency
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.tables import header_words
from replacement_core.io.tables.table import Faults
from replacement_core.parameters.domains import Dimension, Number
from replacement_core.units import DAYS_PER_UNIT, Units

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


def factor_for(
    name: str, slot: Slot, column: Column, units: Units, others: list[Column], warnings: list[str]
) -> float | None:
    """What to multiply the column for `name` by; None if nothing tells what unit it is in."""
    own = header_words(name)
    declared = slot.domain.dimension if isinstance(slot.domain, Number) else None
    known = declared or _TOLD_BY_NAME.get(own[-1])
    dimension = known or _LIKELY_BY_NAME.get(own[-1])
    words = [*column.bracketed, *column.path[len(own) :]]
    conversions.refuse_multiples(column, words)
    priced = is_in_own_currency(column, units)
    per = None if dimension in ("time", "downtime") else conversions.unit_per(column, units)
    unit = per or conversions.unit_of(column, units, beside=words)
    if name == AGE:
        unit = unit or conversions.unit_in_a_column(others)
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
        factor = conversions.downtime_conversion(column, what, unit, units)
    else:
        factor = conversions.column_conversion(column, what, unit, units, warnings)
    if not known and factor != 1:
        warnings += _about_the_guess(name, column, unit, units, per=bool(per))
    return 1 / factor if per else factor


def _about_the_guess(name: str, column: Column, unit: str, units: Units, *, per: bool) -> list[str]:
    """Only where another reading of the name would give another figure."""
    round_the_clock = units.round_the_clock.factor(unit)
    if not per and round_the_clock in (None, units.factor(unit)):
        return []
    reading = "a rate" if per else f"time in use, at {units.time(units.year or 0)} a year"
    return [
        f"column {column} was converted as {reading}, but {name} declares no dimension. "
        f"If that is wrong, give it {'per' if per else 'in'} "
        f"{units.singular if per else units.time_unit}"
    ]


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
