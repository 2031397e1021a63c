"""Fitting a file: its records are read, and the fit keeps the account of the reading."""

from collections.abc import Mapping, Sequence
from typing import Any, overload

import attrs

from replacement_core.errors import InputError, ReplacementError
from replacement_core.fitting import Fit
from replacement_core.fitting.families import Family, spaces_for
from replacement_core.fitting.ranking import best_fit
from replacement_core.fitting.space import Space
from replacement_core.io.records.account import Reading
from replacement_core.io.records.groups import GroupFits
from replacement_core.io.records.reading import read_records
from replacement_core.io.tables.reading import Source
from replacement_core.lifetimes.origins import Origin, mark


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
    by: str | int | None = None,
    **options: Any,
) -> Fit | GroupFits:
    """Fit a lifetime to the records in a file or a data frame, as `fit` does to arrays.

    The `options` are the flags of `replacement fit` that say how to read them, such as
    `time="Hours"`, `when="Date"`, `where={"Part": "pads"}` and `save_lives="lives.csv"`.
    With `by`, the result holds a fit for each value of that column.
    """
    spaces = spaces_for(family, fixed, discrete=discrete)
    reading = read_records(path, discrete=spaces[0].family.discrete, by=by, **options)
    try:
        return _fitted(reading, spaces) if reading.by is None else _by_group(reading, spaces)
    except InputError as error:
        # A misread file is the likeliest cause, so the account of the reading goes with it.
        raise InputError("\n".join([str(error), *reading.summary()])) from None


def _fitted(reading: Reading, spaces: Sequence[Space]) -> Fit:
    fit = attrs.evolve(best_fit(reading.records, spaces), reading=reading)
    for one in fit.ranking:
        mark(one.lifetime, Origin.REPAIRS if reading.repaired else Origin.LIVES)
    return fit


def _by_group(reading: Reading, spaces: Sequence[Space]) -> GroupFits:
    fits, refused, column = {}, {}, str(reading.by)
    for value in reading.groups:
        try:
            fits[value] = _fitted(reading.of_group(value), spaces)
        except ReplacementError as error:
            refused[value] = str(error)
    groups = GroupFits(column=column, fits=fits, refused=refused, reading=reading)
    if not fits:
        value, reason = next(iter(refused.items()))
        raise InputError(f"no group can be fitted. For {groups.title(value)}, {reason}")
    return groups
