"""Failure records in the one form that fitting needs, whatever layout they came in."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from replacement_core.errors import InputError
from replacement_core.messages import brief

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
# Called with an argument's name, its invalid rows and a reason for each. It need not raise.
Blame = Callable[[str, NDArray[np.intp], list[str]], None]

_MOST_UNITS = 1e15  # beyond this, floats no longer count exactly
_MISSING = ("nan", "<NA>")  # as NumPy and pandas print it


@attrs.frozen(eq=False)
class Kinds:
    """A categorical column: its levels in the order of reports, and each row's index into them."""

    names: Sequence[str]
    codes: NDArray[np.intp]

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(self.names, self.codes[rows])

    def totals(self, weights: Floats) -> dict[str, float]:
        """For each name that some row has."""
        sums = np.bincount(self.codes, weights)
        return {self.names[at]: sums[at] for at in np.unique(self.codes).tolist()}


Values = Floats | Kinds


@attrs.frozen(kw_only=True, eq=False)
class Records:
    """Rows of `count` units, watched from age `entry`, that fail at an age in (lower, upper].

    `upper` equals `lower` for a failure at a known age, and is infinite for a suspension.
    """

    lower: Floats
    upper: Floats
    entry: Floats
    count: Floats
    modes: Kinds | None = None
    covariates: Mapping[str, Values] = attrs.field(factory=dict)
    watched: Floats | None = None
    """For repair histories: the age up to which the row's unit was watched."""

    @property
    def repaired(self) -> bool:
        return self.watched is not None

    @property
    def failed(self) -> Flags:
        return self.upper < np.inf

    @property
    def failures(self) -> int:
        return int(np.sum(self.count * self.failed))

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def suspensions(self) -> int:
        return self.units - self.failures

    @property
    def oldest(self) -> float:
        """The greatest age that the records say anything about."""
        return float(np.where(self.failed, self.upper, self.lower).max())

    def take(self, rows: Flags) -> Self:
        columns = attrs.asdict(self, recurse=False)
        covariates = {name: values[rows] for name, values in columns.pop("covariates").items()}
        kept = {name: values[rows] for name, values in columns.items() if values is not None}
        return type(self)(**kept, covariates=covariates)

    def in_intervals(self) -> Self:
        """For whole periods: a failure in period n is one between n − 1 and n."""
        return attrs.evolve(
            self, lower=np.where(self.lower == self.upper, self.lower - 1, self.lower)
        )


def _blame_argument(name: str, rows: NDArray[np.intp], reasons: list[str]) -> None:
    raise InputError(f"{name}[{rows[0]}]: {reasons[0]}")


def make_records(
    time: ArrayLike,
    *,
    failed: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    mode: ArrayLike | Kinds | None = None,
    covariates: Mapping[str, ArrayLike | Kinds] | None = None,
    watched: Floats | None = None,
    discrete: bool = False,
    blame: Blame = _blame_argument,
) -> Records:
    """Check the columns against each other and the time base. Rows with a count of 0 go."""

    def require(name: str, good: Flags, values: Floats, reason: str) -> None:
        if not good.all():
            rows = np.flatnonzero(~good)
            blame(name, rows, [reason.format(f"{value:.12g}") for value in values[rows].tolist()])

    lower = _column("time", time)
    size = len(lower)
    start = _column("entry", 0 if entry is None else entry, size)
    units = _column("count", 1 if count is None else count, size)
    require("time", (lower >= 0) & (lower < np.inf), lower, "an age must be 0 or more, not {}")
    if entry is not None:
        require("entry", start >= 0, start, "an entry age must be 0 or more, not {}")
        require("entry", start <= lower, start, "entry at {} comes after the row's own age")
    if count is not None:
        whole = (units >= 0) & (units < _MOST_UNITS) & (units == np.floor(units))
        require("count", whole, units, "a count must be a whole number, 0 or more, not {}")

    end = lower if upper is None else _column("upper", upper, size)
    if upper is not None:
        require("upper", ~(end < lower), end, "the upper age {} is below the lower")
    if failed is None:
        end = np.where(np.isnan(end), np.inf, end)
    else:
        flags = _column("failed", failed, size)
        fails = flags == 1
        require("failed", fails | (flags == 0), flags, "must be true or false (1 or 0), not {}")
        if upper is not None:
            bounded = (end > lower) & (end < np.inf)
            require("upper", fails | ~bounded, end, "a unit still running cannot fail by age {}")
            require("upper", ~fails | (end != np.inf), end, "a failed unit's upper age is {}")
            end = np.where(np.isnan(end), lower, end)
        end = np.where(fails, end, np.inf)

    absent = units == 0
    remedy = (
        "the first period is 1"
        if discrete
        else "leave out units dead on arrival, or give the failure a lower and an upper age"
    )
    require("time", (end > 0) | absent, lower, f"a failure at age {{}} cannot be fitted; {remedy}")
    if discrete:
        for name, ages in (("time", lower), ("upper", end), ("entry", start)):
            reason = "discrete time needs ages in whole periods, not {}"
            require(name, ages == np.floor(ages), ages, reason)
        reason = "a unit that had survived period {} on entry cannot fail in it"
        require("entry", (start < end) | absent, start, reason)
    if absent.all():
        raise InputError("there are no records to fit")
    records = Records(
        lower=lower,
        upper=end,
        entry=start,
        count=units,
        modes=None if mode is None else _kinds("mode", mode, size),
        covariates=_covariates(covariates, size),
        watched=watched,
    )
    for name, values in records.covariates.items():
        if isinstance(values, Kinds):
            named = np.array(list(map(bool, values.names)))[values.codes]
            require(name, named | absent, lower, "the value is missing")
        else:
            require(name, np.isfinite(values) | absent, values, "must be a finite number, not {}")
    return records.take(~absent) if absent.any() else records


def _covariates(given: Any, size: int) -> dict[str, Values]:
    """Numbers stay numbers. Texts, true and false, and a frame's own categories are levels."""
    if given is None:
        return {}
    if not hasattr(given, "keys"):
        raise InputError(f"covariates must map names to columns of values, got {brief(given)}")
    found: dict[str, Values] = {}
    for name in given.keys():  # noqa: SIM118 (a data frame is no mapping)
        values = given[name]
        named = isinstance(values, Kinds) or "categor" in str(getattr(values, "dtype", "")).lower()
        kinds: set[Any] = set() if named else set(map(type, np.asarray(values, dtype=object).flat))
        numeric = not (named or kinds & {bool, np.bool_}) and all(
            issubclass(k, Real | None) for k in kinds
        )
        found[str(name)] = (_column if numeric else _kinds)(str(name), values, size)
    return found


def _kinds(name: str, values: Any, size: int) -> Kinds:
    if isinstance(values, Kinds):
        return values
    cells = np.asarray(values, dtype=object)
    if cells.shape != (size,):
        raise InputError(f"{name} must be {size:,} values, like time; its shape is {cells.shape}")
    texts = ["" if cell is None or str(cell) in _MISSING else str(cell) for cell in cells.tolist()]
    spellings: dict[str, str] = {}
    merged = [spellings.setdefault(text.strip().casefold(), text.strip()) for text in texts]
    names, codes = np.unique(merged, return_inverse=True)
    return Kinds(names.tolist(), codes)


def _column(name: str, values: Any, size: int | None = None) -> Floats:
    try:
        if np.ma.is_masked(values) or np.asarray(values).dtype.kind in "mMc":
            raise TypeError
        column = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold plain numbers, not {brief(values)}") from None
    if size is not None and column.ndim == 0:
        return np.broadcast_to(column, size)
    if column.ndim != 1 or size not in (None, len(column)):
        wanted = "a list of ages" if size is None else f"one value or {size:,}, like time"
        raise InputError(f"{name} must be {wanted}; its shape is {column.shape}")
    return column
