"""The log-likelihood of records under a family.

With H the cumulative hazard and h the hazard, a unit contributes

    log h(t) − H(t)                            if it failed at t,
    −H(t)                                      if it was still running at t,
    −H(l) + log(1 − exp(H(l) − H(u)))          if it failed in (l, u],

plus H(e) if it was watched only from age e. In discrete time a failure in period n lies in
(n − 1, n], and h(n) is the chance of failing in period n after surviving n − 1. Where covariates
make a unit's life s times as long, its H(t) is H(t/s) and its h(t) is h(t/s)/s.
"""

import math
from collections.abc import Iterator
from typing import Any, Protocol, Self

import attrs
import numpy as np

from replacement_core.fitting.records import Flags, Floats, Records

BLOCK = 250_000  # points × terms evaluated at once, which bounds the working memory
_FEW_TERMS = 1_500
_BIN_WIDTH = 0.01  # in standard deviations of the logarithm of the failure ages
_SHARES = (1e-300, 1 - 1e-15)  # of an interval's lower end in its upper; log(−log) stays finite
_MOST_CANCELLATION = 1e8  # past it, H(t) − H(e) is rounding error, which a search would climb


class Law(Protocol):
    def hazard(self, t: Any, /) -> Any: ...
    def cumulative_hazard(self, t: Any, /) -> Any: ...


@attrs.frozen(eq=False)
class Interpolated:
    """A discrete law in continuous time, with a constant hazard within each period."""

    law: Law

    def hazard(self, t: Any) -> Any:
        return self.law.cumulative_hazard(np.ceil(t)) - self.law.cumulative_hazard(np.ceil(t) - 1)

    def cumulative_hazard(self, t: Any) -> Any:
        return self.law.cumulative_hazard(np.ceil(t)) - (np.ceil(t) - t) * self.hazard(t)


def contribution(kind: str, law: Law, ages: Any, log_stretch: Floats | None = None) -> Floats:
    """What one unit adds, for each of some terms of this kind."""
    if log_stretch is not None:
        ages = [end * np.exp(-log_stretch) for end in ages]
    if kind == "exact":
        value = np.log(law.hazard(*ages)) - (0 if log_stretch is None else log_stretch)
    elif kind == "intervals":
        value = np.log(-np.expm1(law.cumulative_hazard(ages[0]) - law.cumulative_hazard(ages[1])))
    else:
        value = law.cumulative_hazard(*ages) if kind == "entered" else -law.cumulative_hazard(*ages)
    return np.asarray(value)


@attrs.frozen(eq=False)
class Terms:
    """Ages (a row for each end, if they are intervals), and at each the units and covariates."""

    ages: Floats
    units: Floats
    design: Floats = attrs.field(factory=lambda: np.empty(0))

    @classmethod
    def of(cls, units: Floats, *ages: Floats) -> Self:
        """Merge equal ages."""
        if len(ages) == 1:
            distinct, group = np.unique(ages[0], return_inverse=True)
            return cls(distinct[None], np.bincount(group, units).astype(float))
        pairs, group = np.unique(ages[0] + 1j * ages[1], return_inverse=True)
        return cls(np.array([pairs.real, pairs.imag]), np.bincount(group, units).astype(float))

    def blocks(self, size: int) -> Iterator["Terms"]:
        for rows in (slice(start, start + size) for start in range(0, len(self.units), size)):
            yield Terms(self.ages[:, rows], self.units[rows], self.design[rows])

    def binned(self, width: float, few: int, *, whole: bool, fine_start: bool) -> "Terms":
        """Merge ages whose logarithms are within `width` into their mean.

        With a `fine_start`, the earliest stay apart, and later ones merge by their rank too.
        """
        if len(self.units) <= few:
            return self
        bins: Any = np.floor(np.log(self.ages[-1]) / width)
        if fine_start:
            ranks = 1 + self.ages[-1].argsort().argsort()
            bins += np.floor(np.log(ranks) * few / _FEW_TERMS / (2 * _BIN_WIDTH))
        if len(self.ages) == 2:
            share = np.clip(self.ages[0] / self.ages[1], *_SHARES)
            bins = bins + 1j * np.floor(np.log(-np.log(share)) * 20)
        group = np.unique(bins, return_inverse=True)[1]
        units = np.bincount(group, self.units).astype(float)
        means = np.array([np.bincount(group, self.units * ages) / units for ages in self.ages])
        return Terms(np.floor(means + 0.5) if whole else means, units)


@attrs.frozen(kw_only=True, eq=False)
class Sample:
    """Records sorted into the terms of the log-likelihood."""

    discrete: bool
    exact: Terms
    intervals: Terms
    survived: Terms
    entered: Terms

    @classmethod
    def of(cls, records: Records, *, discrete: bool, design: Floats | None = None) -> Self:
        lower, upper, entry, count = records.lower, records.upper, records.entry, records.count
        exact = lower == upper
        within = records.failed & ~exact
        survived = np.where(exact, lower - 1, lower) if discrete else lower
        # Survival to the age of entry was certain, so such rows need neither term.
        watched = survived > entry
        late = watched & (entry > 0)

        def terms(rows: Flags, *ages: Floats) -> Terms:
            chosen = [end[rows] for end in ages]
            if design is None:
                return Terms.of(count[rows], *chosen)
            return Terms(np.array(chosen), count[rows], design[rows])

        return cls(
            discrete=discrete,
            exact=terms(exact, lower),
            intervals=terms(within, lower, upper),
            survived=terms(watched, survived),
            entered=terms(late, entry),
        )

    @property
    def groups(self) -> dict[str, Terms]:
        return {name: getattr(self, name) for name in ("exact", "intervals", "survived", "entered")}

    @property
    def size(self) -> int:
        return sum(terms.ages.size for terms in self.groups.values())

    @property
    def oldest(self) -> float:
        return float(max(terms.ages.max(initial=0) for terms in self.groups.values()))

    def failure_ages(self) -> tuple[Floats, Floats]:
        """In order, with the middle for an interval; and the units at each."""
        ages = np.append(self.exact.ages, self.intervals.ages.mean(axis=0))
        order = np.argsort(ages, kind="stable")
        return ages[order], np.append(self.exact.units, self.intervals.units)[order]

    def log_failure_ages(self) -> tuple[float, float]:
        """Their mean and standard deviation."""
        ages, units = self.failure_ages()
        mean = float(np.average(np.log(ages), weights=units))
        return mean, math.sqrt(np.average((np.log(ages) - mean) ** 2, weights=units))

    def condensed(self, *, coarseness: int = 1, fine_start: bool = False) -> Self:
        """A few thousand terms with nearly the same likelihood, for searches and profiles."""
        few = _FEW_TERMS // coarseness
        if all(len(terms.units) <= few for terms in self.groups.values()):
            return self
        spread = self.log_failure_ages()[1] if len(self.failure_ages()[0]) else 0
        width = coarseness * _BIN_WIDTH * min(spread or 0.1, 1)
        groups = {
            name: terms.binned(width, few, whole=self.discrete, fine_start=fine_start)
            for name, terms in self.groups.items()
        }
        return type(self)(discrete=self.discrete, **groups)

    def log_likelihood(self, law: Law, slopes: Floats | None = None) -> Floats:
        """One value for each row of the law's parameters and slopes; −inf where it is undefined."""
        totals: dict[str, Any] = {}
        with np.errstate(all="ignore"):
            for kind, terms in self.groups.items():
                if len(terms.units):
                    stretch = None if slopes is None else slopes @ terms.design.T
                    totals[kind] = contribution(kind, law, terms.ages, stretch) @ terms.units
            value, entered = sum(totals.values()), totals.get("entered", 0)
            sound = np.isfinite(value) & (entered < _MOST_CANCELLATION * (1 + abs(value)))
        return np.where(sound, value, -np.inf)
