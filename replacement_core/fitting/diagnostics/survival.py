"""The survival curve that the records give by themselves, with no family assumed."""

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.fitting.records import Floats, Records

_SWEEPS = 5_000
_WORK = 5e7  # distinct rows × sweeps
_SETTLED = 1e-9  # mass moved in a sweep; far below what a plot shows
_HIGHEST_HAZARD = 1 - 1e-9  # leaves some mass for units that enter later
_LEAST_MASS = 1e-6  # less is what the sweeps have yet to clear away
_TINY = 1e-300  # keeps a divisor from 0


@attrs.frozen(kw_only=True, eq=False)
class Curve:
    """Survival falls to `survival[i]` somewhere between the ages `starts[i]` and `ends[i]`."""

    method: str
    starts: Floats
    ends: Floats
    survival: Floats


def estimate_survival(records: Records) -> Curve:
    """Kaplan and Meier's estimate or, where failures lie in intervals, Turnbull's.

    With late entry it is conditional on surviving to the earliest entry.
    """
    exact = records.lower == records.upper
    if np.any(records.failed & ~exact):
        return _turnbull(records)
    ages, deaths, at_risk = _risk_sets(records, _entries(records))
    survival = np.cumprod(1 - deaths / at_risk, dtype=float)
    return Curve(method="Kaplan–Meier", starts=ages, ends=ages, survival=survival)


def plotting_positions(records: Records, *, discrete: bool) -> tuple[Floats, Floats]:
    """Ages of failure, and a cumulative hazard for each, counted from the earliest entry.

    For complete records these are Benard's median ranks, (i − 0.3)/(n + 0.4), and censoring and
    late entry change the units at risk as in Kaplan and Meier's estimate. Equal ages share their
    middle rank. Where failures lie in intervals, they are Turnbull's estimate.
    """
    if np.any(records.failed & (records.lower < records.upper)):
        curve = _turnbull(records)
        falls = -np.diff(curve.survival, prepend=1) > _LEAST_MASS
        shown = falls & (curve.survival > _LEAST_MASS)
        return curve.ends[shown], -np.log(curve.survival[shown])
    ages, deaths, at_risk = _risk_sets(records, _entries(records))
    after = np.cumprod(1 - deaths / (at_risk + 0.4))
    # A period's failures are all over by its end.
    back = 0.3 if discrete else 0.3 + (deaths - 1) / 2
    return ages, -np.log(after - np.diff(after, prepend=1) * back / deaths)


def estimate_cumulative_hazard(records: Records) -> tuple[Floats, Floats]:
    """The ages of failure, and Nelson and Aalen's estimate at each. Failures must be exact.

    For repaired units it is the mean number of failures that a unit has had.
    """
    ages, failures, at_risk = _risk_sets(records, records.entry)
    return ages, np.cumsum(failures / np.maximum(at_risk, 1), dtype=float)


def _risk_sets(records: Records, entry: Floats) -> tuple[Floats, Floats, Floats]:
    """The exact ages of failure, and at each the units that failed and that were watched."""
    ages, group = np.unique(records.lower[records.failed], return_inverse=True)
    failures = np.bincount(group, records.count[records.failed]).astype(float)
    at_risk = _below(entry, records.count, ages) - _below(records.lower, records.count, ages)
    return ages, failures, at_risk


def _entries(records: Records) -> Floats:
    """A unit that failed on entering was at risk for an instant."""
    return np.minimum(records.entry, np.nextafter(records.upper, 0))


def _below(values: Floats, units: Floats, ages: Floats) -> Floats:
    order = np.argsort(values)
    return np.append(0, np.cumsum(units[order]))[np.searchsorted(values[order], ages)]


def _turnbull(records: Records) -> Curve:
    """Turnbull's EM: share each unit among the spans where it may have failed, and repeat."""
    lower = np.minimum(records.lower, np.nextafter(records.upper, 0))
    entry = _entries(records)
    # Mass can lie only between a lower end and an upper end (or entry) that follows it directly.
    closing = np.unique(np.append(records.upper, entry))
    edges = np.union1d(lower, closing)
    spans = np.isin(edges[:-1], lower) & np.isin(edges[1:], closing)
    starts, ends = edges[:-1][spans], edges[1:][spans]
    places = np.searchsorted(ends, [lower, records.upper, entry], side="right")
    (first, stop, seen), group = np.unique(places, axis=1, return_inverse=True)
    units = np.bincount(group.ravel(), records.count).astype(float)
    size = len(ends)

    def from_on(index: NDArray[np.intp], weights: Floats) -> Floats:
        return np.cumsum(np.bincount(index, weights, size + 1), dtype=float)[:size]

    mass = np.full(size, 1 / size)
    for _ in range(int(min(_SWEEPS, max(100, _WORK / len(units))))):
        beyond = np.append(np.cumsum(mass[::-1])[::-1], 0)
        shares = units / np.maximum(beyond[first] - beyond[stop], _TINY)
        deaths = mass * np.maximum(from_on(first, shares) - from_on(stop, shares), 0)
        at_risk = from_on(seen, units) - (np.cumsum(deaths) - deaths)
        hazard = np.clip(deaths / np.maximum(at_risk, _TINY), 0, _HIGHEST_HAZARD)
        survival = np.cumprod(1 - hazard)
        previous, mass = mass, hazard * np.append(1, survival[:-1])
        if abs(mass - previous).sum() < _SETTLED:
            break
    finite = ends < np.inf
    return Curve(
        method="Turnbull", starts=starts[finite], ends=ends[finite], survival=survival[finite]
    )
