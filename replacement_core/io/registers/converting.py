"""A register's numbers in the scenario's units."""

import numpy as np

from replacement_core.io import conversions
from replacement_core.io.currencies import is_in_own_currency, is_other_currency
from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.matching import Matcher
from replacement_core.io.registers.slots import AGE
from replacement_core.io.tables import header_words
from replacement_core.io.tables.table import Faults
from replacement_core.units import Units

# A parameter does not declare its dimension, so only these endings of its name are trusted.
_TIMES = vocabulary("age scale location time downtime period length duration delay interval")
_RATES = vocabulary("rate cost")


def factor_for(
    name: str, column: Column, units: Units, others: list[Column], warnings: list[str]
) -> float | None:
    """What to multiply the column for `name` by; None if nothing tells what unit it is in."""
    own = header_words(name)
    words = [*column.bracketed, *column.path[len(own) :]]
    conversions.refuse_multiples(column, words)
    priced = is_in_own_currency(column, units)
    per = None if own[-1] in _TIMES else conversions.unit_per(column, units)
    unit = per or conversions.unit_of(column, units, beside=words)
    if name == AGE:
        unit = unit or conversions.unit_in_a_column(others)
    if unit is None or units.time_unit is None:
        return 1.0 if priced and not unit else None
    if units.factor(unit) != 1 and own[-1] not in (_RATES if per else _TIMES):
        raise column.refusal(
            f"is {'per' if per else 'in'} another unit than {units.time_unit}, and {name} is not "
            "known to convert by a factor; convert it"
        )
    factor = conversions.column_conversion(column, f"column {column}", unit, units, warnings)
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
