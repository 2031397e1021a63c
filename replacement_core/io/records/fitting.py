"""Fitting a file: its records are read, and the fit keeps the account of the reading."""

from collections.abc import Mapping, Sequence
from typing import Any, overload

import attrs

from replacement_core.errors import InputError, ReplacementError
from replacement_core.fitting import Fit
from replacement_core.fitting.estimation import estimate
from replacement_core.fitting.families import Family, spaces_for
from replacement_core.fitting.result import marked
from replacement_core.fitting.space import Space
from replacement_core.fitting.spread import checked_confidence
from replacement_core.io.records.account import Reading
from replacement_core.io.records.groups import GroupFits
from replacement_core.io.records.reading import read_records
from replacement_core.io.tables.reading import Source
from replacement_core.units import Units


@overload
def fit_file(path: Source, *, by: None = None, **options: Any) -> Fit: ...
@overload
def fit_file(path: Source, *, by: str | int, **options: Any) -> GroupFits: ...
def fit_file(
    path: Source,
    *,
    family: Family | None = None,
    fixed: Mapping[str, Any] | None = None,
    discrete: bool | None = None,
    confidence: float = 0.95,
    by: str | int | None = None,
    time_unit: str | None = None,
    per_year: float | None = None,
    **options: Any,
) -> Fit | GroupFits:
    """Fit a lifetime to the records in a file or a data frame, as `fit` does to arrays.

    The `options` are the flags of `replacement fit` that say how to read them, such as
    `time="Hours"`, `when="Date"`, `where={"Part": "pads"}` and `save_lives="lives.csv"`.
    With `by`, the result holds a fit for each value of that column. With `time_unit`, ages in
    another unit are converted; `per_year` says how many running hours, km or cycles make a year.
    """
    spaces = spaces_for(family, fixed, discrete=discrete)
    confidence = checked_confidence(confidence)
    units = Units.checked(time_unit, per_year=per_year)
    reading = read_records(path, discrete=spaces[0].discrete, units=units, by=by, **options)
    try:
        return (_fitted if reading.by is None else _by_group)(reading, spaces, confidence)
    except InputError as error:
        # A misread file is the likeliest cause, so the account of the reading goes with it.
        raise InputError("\n".join([str(error), *reading.summary()])) from None


def _fitted(reading: Reading, spaces: Sequence[Space], confidence: float) -> Fit:
    fit = attrs.evolve(estimate(reading.records, spaces, confidence), reading=reading)
    return fit.at(reading.stated) if reading.stated else marked(fit)


def _by_group(reading: Reading, spaces: Sequence[Space], confidence: float) -> GroupFits:
    fits, refused, column = {}, {}, str(reading.by)
    for value in reading.groups:
        try:
            fits[value] = _fitted(reading.of_group(value), spaces, confidence)
        except ReplacementError as error:
            refused[value] = str(error)
    groups = GroupFits(column=column, fits=fits, refused=refused, reading=reading)
    if not fits:
        value, reason = next(iter(refused.items()))
        raise InputError(f"no group can be fitted. For {groups.title(value)}, {reason}")
    return groups
