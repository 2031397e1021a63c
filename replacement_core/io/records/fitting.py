"""Fitting a file: its records are read, and the fit keeps the account of the reading."""

from collections.abc import Mapping, Sequence
from typing import Any, overload

import attrs

from replacement_core.errors import InputError, ReplacementError, failure
from replacement_core.fitting import Fit
from replacement_core.fitting.estimation import estimate
from replacement_core.fitting.families import Family, spaces_for
from replacement_core.fitting.intervals.parameters import checked_confidence
from replacement_core.fitting.reading import Reading
from replacement_core.fitting.result import marked
from replacement_core.fitting.space import Space
from replacement_core.io.records.groups import GroupFits
from replacement_core.io.records.read_records import read_records
from replacement_core.io.tables.formats import Source
from replacement_core.messages import Message
from replacement_core.parameters.blame import prefixed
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

    Args:
        path: A CSV, Excel or Parquet file; or a pandas, polars or Arrow frame; or a dict of
            columns.
        family: A name or a class. Without one, all are ranked and the best is returned.
        fixed: Parameters to hold, such as `{"shape": 2}`.
        discrete: Whether ages are whole periods.
        confidence: The level of the lower bound, if nothing has failed.
        by: A column, each of whose values is fitted apart.
        time_unit: The unit to which ages are converted.
        per_year: How many running hours, km or cycles make a year.
        **options: The other flags of `replacement fit` that say how to read the records, with
            underscores: `time="Hours"`, `when="Date"`, `as_of="2024-12-31"`,
            `where={"Part": "pads"}`, `save_lives="lives.csv"` and so on.

    Returns:
        A `Fit` or, with `by`, a `GroupFits`.

    Raises:
        InputError: The records can be read in two ways, hold a bad row, or have no estimate.

    Examples:
        >>> log = {
        ...     "Truck": ["A", "A", "A", "B", "B", "B"],
        ...     "Part": ["pads", "belt", "pads", "pads", "belt", "pads"],
        ...     "km": [31000, 52000, 70000, 44000, 80000, 81000],
        ... }
        >>> fits = rc.fit_file(log, when="km", start=0, by="Part", family="weibull")
        >>> {part: (fit.failures, fit.suspensions) for part, fit in fits.items()}
        {'belt': (2, 2), 'pads': (4, 0)}
    """
    spaces = spaces_for(family, fixed, discrete=discrete)
    confidence = checked_confidence(confidence)
    units = Units.checked(time_unit, per_year=per_year)
    reading = read_records(path, discrete=spaces[0].discrete, units=units, by=by, **options)
    try:
        return (_fitted if reading.by is None else _by_group)(reading, spaces, confidence)
    except InputError as error:
        # A misread file is the likeliest cause, so the account of the reading goes with it.
        error.args = (Message("\n").join([failure(error), *reading.summary()]),)
        raise


def _fitted(reading: Reading, spaces: Sequence[Space], confidence: float) -> Fit:
    fit = attrs.evolve(estimate(reading.records, spaces, confidence), reading=reading)
    return fit.at(reading.stated) if reading.stated else marked(fit)


def _by_group(reading: Reading, spaces: Sequence[Space], confidence: float) -> GroupFits:
    fits, errors = {}, {}
    for value in reading.groups:
        try:
            fits[value] = _fitted(reading.of_group(value), spaces, confidence)
        except ReplacementError as error:
            errors[value] = error
    refused = {value: failure(error) for value, error in errors.items()}
    groups = GroupFits(column=str(reading.by), fits=fits, refused=refused, reading=reading)
    if not fits:
        value, first = next(iter(errors.items()))
        cause = first if isinstance(first, InputError) else InputError(refused[value])
        raise prefixed(f"no group can be fitted. For {groups.title(value)}, ", cause)
    return groups
