"""The log-likelihood of records under a family.

With H the cumulative hazard and h the hazard, a unit contributes

    log h(t) − H(t)                            if it failed at t,
    −H(t)                                      if it was still running at t,
    −H(l) + log(1 − exp(H(l) − H(u)))          if it failed in (l, u],

plus H(e) if it was watched only from age e. In discrete time a failure in period n lies in
(n − 1, n], and h(n) is the chance of failing in period n after surviving n − 1.
"""

import math
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Floats, Records
from replacement_core.fitting.space import Space
from replacement_core.lifetimes import Lifetime

_BLOCK = 250_000  # points × terms evaluated at once, which bounds the working memory
_FEW_TERMS = 1_500
_BIN_WIDTH = 0.01  # in standard deviations of the logarithm of the failure ages
_SHARES = (1e-300, 1 - 1e-15)  # of an interval's lower end in its upper; log(−log) stays finite
_MOST_CANCELLATION = 1e8  # past it, H(t) − H(e) is rounding error, which a search would climb


@attrs.frozen(eq=False)
class Terms:
    """Distinct ages (a row for each end, if they are intervals) and the units at each."""

    ages: Floats
    units: Floats

    @classmethod
    def of(cls, units: Floats, *ages: Floats) -> Self:
        """Merge equal ages."""
        if len(ages) == 1:
            distinct, group = np.unique(ages[0], return_inverse=True)
            return cls(distinct[None], np.bincount(group, units).astype(float))
        pairs, group = np.unique(ages[0] + 1j * ages[1], return_inverse=True)
        return cls(np.array([pairs.real, pairs.imag]), np.bincount(group, units).astype(float))

    def binned(self, width: float, *, whole: bool) -> "Terms":
        """Merge ages whose logarithms are within `width` into their mean."""
        if len(self.units) <= _FEW_TERMS:
            return self
        bins: Any = np.floor(np.log(self.ages[-1]) / width)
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
    def of(cls, records: Records, *, discrete: bool) -> Self:
        lower, upper, entry, count = records.lower, records.upper, records.entry, records.count
        exact = lower == upper
        within = records.failed & ~exact
        survived = lower - exact if discrete else lower
        # Survival to the age of entry was certain, so such rows need neither term.
        watched = survived > entry
        late = watched & (entry > 0)
        return cls(
            discrete=discrete,
            exact=Terms.of(count[exact], lower[exact]),
            intervals=Terms.of(count[within], lower[within], upper[within]),
            survived=Terms.of(count[watched], survived[watched]),
            entered=Terms.of(count[late], entry[late]),
        )

    @property
    def groups(self) -> dict[str, Terms]:
        return {name: getattr(self, name) for name in ("exact", "intervals", "survived", "entered")}

    @property
    def size(self) -> int:
        return sum(terms.ages.size for terms in self.groups.values())

    def log_failure_ages(self) -> tuple[float, float]:
        """Their mean and standard deviation."""
        logs = np.log(np.append(self.exact.ages, self.intervals.ages.mean(axis=0)))
        units = np.append(self.exact.units, self.intervals.units)
        mean = float(np.average(logs, weights=units))
        return mean, math.sqrt(np.average((logs - mean) ** 2, weights=units))

    def condensed(self) -> Self:
        """A few thousand terms with nearly the same likelihood, for searches and profiles."""
        if all(len(terms.units) <= _FEW_TERMS for terms in self.groups.values()):
            return self
        width = _BIN_WIDTH * min(self.log_failure_ages()[1] or 0.1, 1)
        groups = {name: at.binned(width, whole=self.discrete) for name, at in self.groups.items()}
        return type(self)(discrete=self.discrete, **groups)

    def log_likelihood(self, lifetime: Lifetime) -> Floats:
        """One value for each row of the lifetime's parameters; −inf where it is undefined."""

        def total(terms: Terms, term: Any) -> Any:
            return (term(*terms.ages) * terms.units).sum(axis=-1) if len(terms.units) else 0.0

        def log_chance_within(lower: Floats, upper: Floats) -> Any:
            gap = lifetime.cumulative_hazard(lower) - lifetime.cumulative_hazard(upper)
            return np.log(-np.expm1(gap))

        with np.errstate(all="ignore"):
            entered = total(self.entered, lifetime.cumulative_hazard)
            value = (
                total(self.exact, lambda ages: np.log(lifetime.hazard(ages)))
                + total(self.intervals, log_chance_within)
                - (total(self.survived, lifetime.cumulative_hazard) - entered)
            )
            sound = np.isfinite(value) & (entered < _MOST_CANCELLATION * (1 + abs(value)))
        return np.where(sound, value, -np.inf)


@attrs.frozen(eq=False)
class Surface:
    """The log-likelihood as a function of points in a family's space."""

    sample: Sample
    space: Space

    def __call__(self, points: Floats) -> Floats:
        values = np.full(len(points), -np.inf)
        rows = np.flatnonzero(self.space.allows(points))
        block = max(1, _BLOCK // max(1, self.sample.size))
        for start in range(0, len(rows), block):
            chosen = rows[start : start + block]
            values[chosen] = self._evaluate(points[chosen])
        return values

    def _evaluate(self, points: Floats) -> Floats:
        try:
            lifetime = self.space.lifetime(points[:, None] if len(points) > 1 else points[0])
        except InputError:
            # The family refuses some combination of values; find out which.
            if len(points) == 1:
                return np.array([-np.inf])
            return np.concatenate([self._evaluate(point[None]) for point in points])
        return np.broadcast_to(self.sample.log_likelihood(lifetime), len(points))
