"""The renewal function M and its density m: the failures of units that are replaced at once.

Assets whose laws differ only in scale share a solution. Laws of like spread are solved in one
batch, and the latest batches are kept, since a search asks about the same assets again and again.
"""

import collections
import math
import threading
import weakref
from collections.abc import Hashable, Sequence
from typing import Any, Literal, TypeAlias, cast, overload

import attrs
import numpy as np

from replacement_core.errors import ConvergenceError, InputError, UnsupportedError
from replacement_core.lifetimes.base import Lifetime
from replacement_core.lifetimes.fallbacks import ages_at, kinks_of, landmarks_of
from replacement_core.lifetimes.scipy_objects import LIFETIME
from replacement_core.messages import brief
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Figure, Numeric, floats
from replacement_core.numerics.renewal.collocation import CollocationTable
from replacement_core.numerics.renewal.discrete import PeriodTable
from replacement_core.numerics.renewal.galerkin import GalerkinTable
from replacement_core.parameters import assets, member, remembered

_ROUNDING = 1e-15  # a few units in a float's last place
Reading: TypeAlias = Literal["function", "density", "error"]

# Cumulative hazards, from a negligible F to a negligible S.
_LEVELS = np.array(
    [1e-14, 1e-10, 1e-7, 1e-5, 1e-3, 0.02, 0.15, 0.5, 1.2, 2.5, 5, 9, 15, 23, 33, 44]
)
_FIRST_MIDDLE_LAST = np.array([1e-9, math.log(2), _LEVELS[-1]])
_QUARTILES = -np.log([0.75, 0.25])
_LAWS_IN_A_BATCH = 128
_NARROW = 0.1  # between the quartiles, as a share: below it, waves outlast the usual work
_MOST_BATCHES, _MOST_NUMBERS = 512, 25_000_000


@overload
def renewal_function(
    lifetime: Lifetime, times: Numeric, *, return_error: Literal[False] = ..., allow_nan: bool = ...
) -> Figure: ...
@overload
def renewal_function(
    lifetime: Lifetime, times: Numeric, *, return_error: Literal[True], allow_nan: bool = ...
) -> tuple[Figure, Figure]: ...
def renewal_function(
    lifetime: Lifetime, times: Numeric, *, return_error: bool = False, allow_nan: bool = False
) -> Figure | tuple[Figure, Figure]:
    """The expected number of failures by each time, when every failed unit is replaced.

    Args:
        lifetime: The law of each unit's life.
        times: Times from 0, which broadcast against the lifetime's assets.
        return_error: Give a pair: the values, and an estimate of their absolute error.
        allow_nan: Give NaN, and raise nothing, for a time that is out of the solver's reach.

    Raises:
        ConvergenceError: A time is out of reach, as one may be under a very heavy tail or a
            nearly fixed life.

    Examples:
        >>> rc.renewal_function(rc.Weibull(shape=2.5, scale=1000), [500, 1000, 10_000]).round(4)
        array([ 0.1648,  0.7025, 10.8622])
    """
    law, times = _checked(lifetime, times, allow_nan)
    values = _converged(law.cdf(times) + _later_renewals(law, times, "function"), times, allow_nan)
    if not return_error:
        return values
    return values, _later_renewals(law, times, "error") + _ROUNDING * values


def renewal_density(lifetime: Lifetime, times: Numeric, *, allow_nan: bool = False) -> Figure:
    """The rate of failures at each time; in discrete time, the chance of one in each period.

    Args:
        lifetime: The law of each unit's life.
        times: Times from 0, which broadcast against the lifetime's assets.
        allow_nan: Give NaN, and raise nothing, for a time that is out of the solver's reach.

    Raises:
        ConvergenceError: A time is out of reach, as one may be under a very heavy tail or a
            nearly fixed life.
    """
    law, times = _checked(lifetime, times, allow_nan)
    return _converged(law.pdf(times) + _later_renewals(law, times, "density"), times, allow_nan)


def _checked(lifetime: Any, times: Numeric, allow_nan: bool) -> tuple[Lifetime, Array]:
    law = LIFETIME.convert("lifetime", lifetime)
    if xp.is_precise(times):
        raise UnsupportedError("the renewal function is numerical, and cannot work in mpmath")
    given = np.asarray(times)
    if given.dtype.kind not in "iuf" or np.any(given < 0 if allow_nan else ~(given >= 0)):
        raise InputError(f"times must be numbers >= 0, got {brief(times)}")
    return law, given.astype(float, copy=False)


def _converged(values: Any, times: Array, allow_nan: bool) -> Figure:
    if not allow_nan and np.isnan(values).any():
        first = np.broadcast_to(times, np.shape(values))[np.isnan(values)].min()
        raise ConvergenceError(f"the renewal equation could not be solved as far as time {first:g}")
    return cast(Figure, values)


def _later_renewals(lifetime: Lifetime, times: Array, reading: Reading) -> Array:
    """The renewals after the first by each time, or their density, or the error in their number."""
    laws = _distinct(lifetime)
    with np.errstate(all="ignore"):
        scaled = floats(times / laws.scale)
        shape = np.broadcast_shapes(scaled.shape, laws.which.shape)
        which = np.broadcast_to(laws.which, shape[len(shape) - laws.which.ndim :]).ravel()
        scaled = np.broadcast_to(scaled, shape).reshape(-1, max(which.size, 1))
        values, order = np.empty(scaled.shape), np.argsort(which, kind="stable")
        for places in np.split(order, np.searchsorted(which[order], laws.cuts)):
            numbers, number = np.unique(which[places], return_inverse=True)
            keys = [laws.keys[at] for at in numbers.tolist()]
            batches = _batches(laws.row, numbers, keys)
            columns = np.array([one.columns[key] for one, key in zip(batches, keys, strict=True)])
            for batch in dict.fromkeys(batches):
                own = np.array([one is batch for one in batches])[number]
                some = places[own]
                values[:, some] = batch.read(reading, scaled[:, some], columns[number[own]])
        return (values.reshape(shape) / (laws.scale if reading == "density" else 1))[()]


def forget() -> None:
    """Drop the tables that were kept."""
    with _lock:
        _latest.clear()
        _holders.clear()


@attrs.frozen(kw_only=True, eq=False)
class _Distinct:
    """The laws of some assets at unit scale, each once, from the narrowest to the widest."""

    row: Lifetime
    keys: Sequence[Hashable]
    cuts: Array
    """Where one batch of them ends and the next begins."""
    which: Array
    """The number of each asset's law."""
    scale: Array


@remembered
def _distinct(lifetime: Lifetime) -> _Distinct:
    standard, scale = member(lifetime, "standardized")()
    standard = assets.collapsed(standard)
    if not (shape := standard.asset_shape):
        cuts, which = np.zeros(0), np.array(0)
        return _Distinct(row=standard, keys=[_key(standard)], cuts=cuts, which=which, scale=scale)
    row = assets.flattened(standard, shape)
    _, first, which = np.unique(assets.columns_of(row), True, True, axis=0)
    with np.errstate(all="ignore"):
        early, late = ages_at(assets.take(row, first), _QUARTILES)
        order = np.argsort(spread := np.nan_to_num(np.log(late / early)))
        work = np.minimum(1 + (_NARROW / spread[order]) ** 2, _LAWS_IN_A_BATCH)
    row = assets.take(row, first[order])
    return _Distinct(
        row=row,
        keys=[_key(assets.take(row, number)) for number in range(len(first))],
        cuts=np.flatnonzero(np.diff(np.cumsum(work) // _LAWS_IN_A_BATCH)) + 1,
        which=np.argsort(order)[which].reshape(shape),
        scale=scale,
    )


def _key(law: Lifetime) -> Hashable:
    """A law that cannot be hashed is known again only as the same object."""
    try:
        hash(law)
    except TypeError:
        return object()
    return law


class _Batch:
    """Some laws, solved side by side where they are smooth, and otherwise one by one."""

    def __init__(self, row: Lifetime, keys: Sequence[Hashable]) -> None:
        self.columns = {key: column for column, key in enumerate(keys)}
        self._row = row
        self._alone: dict[int, CollocationTable | PeriodTable] = {}
        self._together: GalerkinTable | None = None
        if not row.discrete:
            first, unit, last = ages_at(row, _FIRST_MIDDLE_LAST).reshape(3, -1)
            self._first_age, self._unit = first, unit
            self._together = GalerkinTable(
                lambda ages: row.cdf(ages * unit),
                lambda ages: row.sf(ages * unit),
                member(row, "mean")() / unit,
                first / unit,
                last / unit,
            )

    @property
    def size(self) -> int:
        return sum(table.size for table in (self._together, *self._alone.values()) if table)

    def read(self, reading: Reading, times: Array, columns: Array) -> Array:
        """`times` has a column for each of `columns`."""
        values, alone = np.empty(times.shape), columns
        if self._together:
            unit = self._unit[columns]
            values = getattr(self._together, reading)(times / unit, columns)
            values = values / unit if reading == "density" else values
            # Before the first failures, what the table holds of later ones is its rounding.
            values = np.where(times < self._first_age[columns], 0, values)
            alone = columns[self._together.rough[columns]]
        for column in set(alone.tolist()):
            if column not in self._alone:
                self._alone[column] = _table_of(assets.take(self._row, column))
            own = columns == column
            values[:, own] = getattr(self._alone[column], reading)(times[:, own])
        return values


def _table_of(law: Lifetime) -> CollocationTable | PeriodTable:
    mean = float(member(law, "mean")())
    if law.discrete:
        return PeriodTable(law.pdf, law.sf, mean)
    marks, kinks = np.union1d(law.age_at(_LEVELS), landmarks_of(law)[1:]), np.unique(kinks_of(law))
    inside = (ages[(ages > 0) & (ages < math.inf)] for ages in (marks, kinks))
    return CollocationTable(law.cdf, law.sf, mean, *inside)


_lock = threading.RLock()
_latest: collections.deque[_Batch] = collections.deque(maxlen=_MOST_BATCHES)
_holders: weakref.WeakValueDictionary[Hashable, _Batch] = weakref.WeakValueDictionary()


def _batches(row: Lifetime, numbers: Array, keys: Sequence[Hashable]) -> list[_Batch]:
    """The batch that holds each of these laws of a row; those in none make a new one."""
    with _lock:
        known = [_holders.get(key) for key in keys]
        if new := [at for at, batch in enumerate(known) if batch is None]:
            held = sum(batch.size for batch in _latest)
            while held > _MOST_NUMBERS and _latest:
                held -= _latest.popleft().size
            _latest.append(_Batch(assets.take(row, numbers[new]), [keys[at] for at in new]))
            _holders.update(dict.fromkeys(_latest[-1].columns, _latest[-1]))
        return [batch or _latest[-1] for batch in known]
