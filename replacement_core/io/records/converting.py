"""Lives in the scenario's time unit, whatever unit their file has."""

import attrs
import numpy as np

from replacement_core.io import conversions
from replacement_core.io.matching import Matcher
from replacement_core.io.records.lives import Lives, whole_periods
from replacement_core.io.times import DECIMALS, holds_durations
from replacement_core.units import ALL_SPELLINGS, SPELLINGS, Units

_AGES = ("time", "upper", "entry", "watched")
_ROLES = ("time", "lower", "upper", "entry", "when")


def in_time_unit(
    lives: Lives, match: Matcher, units: Units, *, discrete: bool
) -> tuple[Lives, list[str]]:
    """The lives converted, and any caution. In `discrete` time they become whole periods."""
    table, unit = match.table, lives.unit
    columns = [] if lives.dated else [match.chosen[role] for role in _ROLES if role in match.chosen]
    written = set()
    for column in (one for one in columns if not holds_durations(one)):
        conversions.refuse_multiples(column, column.full)
        # Outside brackets, a short spelling such as "min" is more likely another word.
        said = (
            w for w in column.bare if w in SPELLINGS or w not in ALL_SPELLINGS or w == units.base
        )
        written.add(conversions.unit_of(column, units, beside=said))
    if len(written := written - {None}) > 1:
        raise columns[0].refusal("and the other ages are in different units; convert one")
    unit = next(iter(written), unit) or conversions.unit_in_a_column(match.unused)
    if unit is None:
        doubted = [one for one in columns if one.has_unit]
        table.notes.append(f"the ages name no known unit, and are taken as {units.time_unit}")
        return attrs.evolve(lives, unit=units.base), [
            f"Column {one} is taken to be in {units.time_unit}. If it is not, convert it."
            for one in doubted[:1]
        ]
    cautions: list[str] = []
    factor = (
        conversions.column_conversion(columns[0], "the ages", unit, units, cautions)
        if columns
        else conversions.conversion(table, "the ages", unit, units, dated=True)
    )
    arrays = dict(lives.arrays)
    if factor != 1:
        arrays |= {name: arrays[name] * factor for name in _AGES if name in arrays}
    if discrete and (factor != 1 or lives.dated):
        time, upper = (np.round(arrays.get(n, arrays["time"]), DECIMALS) for n in ("time", "upper"))
        failed = arrays["failed"] == 1 if "failed" in arrays else np.isfinite(upper)
        arrays["time"] = whole_periods(time, failed & ~(upper > time))
        if "upper" in arrays:
            arrays["upper"] = whole_periods(upper, failed)
        if "entry" in arrays:
            arrays["entry"] = np.floor(np.round(arrays["entry"], DECIMALS))
        table.notes.append("the ages are counted in whole periods")
    return attrs.evolve(lives, arrays=arrays, unit=units.base), cautions
