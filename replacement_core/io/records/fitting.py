"""Fitting a file: its records are read, and the fit keeps the account of the reading."""

from collections.abc import Mapping
from typing import Any

import attrs

from replacement_core.errors import InputError
from replacement_core.fitting import Fit
from replacement_core.fitting.families import Family, spaces_for
from replacement_core.fitting.ranking import best_fit
from replacement_core.io.records.reading import read_records
from replacement_core.io.tables.text import FilePath


def fit_file(
    path: FilePath,
    *,
    family: Family | None = None,
    fixed: Mapping[str, Any] | None = None,
    discrete: bool | None = None,
    **options: object,
) -> Fit:
    """Fit a lifetime to a CSV file or workbook of failure records, as `fit` does to arrays.

    The `options` are the flags of `replacement fit` that say how to read the file, such as
    `time="Hours"` and `failed_code=1`.
    """
    spaces = spaces_for(family, fixed, discrete=discrete)
    reading = read_records(path, discrete=spaces[0].family.discrete, **options)
    try:
        return attrs.evolve(best_fit(reading.records, spaces), reading=reading)
    except InputError as error:
        # A misread file is the likeliest cause, so the account of the reading goes with it.
        raise InputError("\n".join([str(error), *reading.summary()])) from None
