"""Numerical fall-backs for the functions that a lifetime does not give in closed form.

All follow from the survival function S, through the cumulative hazard H = −log S. Where S rounds
to 1 or underflows, H is extrapolated as a power of age.
"""

import functools
import math
from typing import Any, Protocol

import attrs
import numpy as np

from replacement_core.lifetimes.wrapping import in_common_arithmetic
from replacement_core.numerics import quadrature, special, xp
from replacement_core.numerics.arrays import (
    Array,
    Flags,
    Function,
    Numeric,
    Precise,
    aligned,
    last_finite,
    stacked,
)
from replacement_core.numerics.discounting import discount, discount_marks
from replacement_core.numerics.inversion import first_reaching, slope
from replacement_core.numerics.precision import mp
from replacement_core.numerics.rules import DEGREE
from replacement_core.parameters import member, overrides, remembered
from replacement_core.parameters.precise import in_floats

UNDERFLOWING = 1e-290
"""Below this a float is about to lose digits."""

# Cumulative hazards at the start of the support, across the bulk of the law, and at its end.
_KEY_LEVELS = np.array([0, 1e-12, 1e-6, 1e-3, 0.05, 0.4, 1.2, 3, 8, 18, 40, math.inf])
_FEW_PERIODS, _FEW_MARKS, _MOST_LISTED_PERIODS = 16, 64, 4096
_SMOOTH_HAZARD = 1e-11  # a sixth difference below this moves no sum by its tolerance
_NO_SURVIVORS = 1e-17
_CANCELLING = 4.0  # past this H, a difference of two starts to lose digits
_NEAR_UNDERFLOW = 620.0  # past this H, the unit's own S is about to underflow
_GAUSS_NODES = (0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12))
_ROUNDING = 4e-15  # of a difference of two values of H, as a share of them
_REMOTE_LIVES = (1e20, 1e40)
# Between those ages: a change this small is rounding, and one this large is a trend.
_LEVEL, _TREND = 1e-9, 0.01
_LAST_SEEN = 660.0  # an H at which S still has all its digits
_FIRST_SEEN = 1e-8  # an H that 1 − S still gives to eight digits
_SAME_EXPONENT = 1e-10  # a power law that is followed less closely cannot be carried far
_CONSTANT_HAZARD = 1e-4  # an early exponent this near 1 is 1, but for the rounding of S


class Law(Protocol):
    """The part of a `Lifetime` from which the rest follows."""

    @property
    def discrete(self) -> bool: ...
    @property
    def asset_shape(self) -> tuple[int, ...]: ...
    def sf(self, t: Numeric, /) -> Numeric: ...
    def pdf(self, t: Numeric, /) -> Numeric: ...
    def hazard(self, t: Numeric, /) -> Numeric: ...
    def cumulative_hazard(self, t: Numeric, /) -> Numeric: ...
    def age_at(self, cumulative_hazard: Numeric, /) -> Numeric: ...


def has_own_tail(law: Law) -> bool:
    """Whether the family states H, which stays known where S underflows."""
    return overrides(law, "cumulative_hazard")


@remembered
def has_last_age(law: Law) -> Array:
    """Whether S reaches 0 at a finite age, and does not merely underflow."""
    with np.errstate(all="ignore"):
        end = first_reaching(lambda t: -law.sf(t), 0.0, integer=law.discrete)
        return np.asarray(np.isfinite(end) & (law.sf(np.nextafter(end, 0)) > UNDERFLOWING))


@remembered
def median(law: Law) -> Numeric:
    return law.age_at(math.log(2))


@remembered
def landmarks_of(law: Law) -> Array:
    return np.asarray(member(in_floats(law), "landmarks")())


@remembered
def cuts_of(law: Law) -> Array:
    """The landmarks for an integral or a sum. A sum takes 16 periods at once, and needs fewer."""
    marks = landmarks_of(law)
    if not law.discrete or len(marks) <= _FEW_MARKS:
        return marks
    blocks = np.unique(marks[np.isfinite(marks)] // DEGREE)
    ends = DEGREE * np.union1d(blocks, blocks + 1)
    return ends if len(ends) < len(marks) else marks


@remembered
def kinks_of(law: Law) -> Array:
    return np.asarray(member(in_floats(law), "kinks")())


def effective_end(law: Law) -> Array:
    """The last landmark, if floats cannot tell F from 1 there, and otherwise `inf`."""
    last = last_finite(landmarks_of(law))
    return np.where(law.sf(last) < _NO_SURVIVORS, last, math.inf)


def last_known_age(law: Law) -> Numeric:
    """The age past which H is not known."""
    if law.discrete or has_own_tail(law):
        return math.inf
    tail = _tail(law)
    return np.where(np.isnan(tail.exponent) & ~has_last_age(law), tail.age, math.inf)


def cumulative_hazard(law: Law, t: Numeric) -> Numeric | Precise:
    value = _minus_log_sf(law)(t)
    if xp.is_precise(value) or not xp.any_of(lost := value > -math.log(UNDERFLOWING)):
        return value
    onward = np.nan if law.discrete else _tail(law).cumulative_hazard(t)
    return np.where(lost & ~has_last_age(law), onward, value)


def continuous_hazard(law: Law, t: Numeric) -> Numeric:
    used, own_tail, own_density = law.cumulative_hazard(t), has_own_tail(law), overrides(law, "pdf")
    if own_density and not own_tail:
        rate = xp.divide(law.pdf(t), xp.exp(-used))
    else:
        rate = slope(law.cumulative_hazard, t)
    if not own_tail and not xp.is_precise(used):
        if not own_density:
            rate = np.where(t < _head(law).age, _head(law).hazard(t), rate)
        if xp.any_of(remote := (used > _LAST_SEEN) & ~has_last_age(law)):
            rate = np.where(remote, _tail(law).hazard(t), rate)
    return xp.where(used == math.inf, math.inf, rate)


def hazard_ahead(law: Law, t: Numeric, age: Numeric) -> Numeric:
    """H(age + t) − H(age), without the cancellation."""
    used = law.cumulative_hazard(age)
    with np.errstate(all="ignore"):
        t = xp.maximum(t, 0)
        ahead = law.cumulative_hazard(age + t) - used
        if not xp.is_precise(ahead) and xp.any_of(
            lost := np.isnan(ahead) & (used < _NEAR_UNDERFLOW)
        ):
            # H is unknown only where S has underflowed, so the unit has no chance left.
            ahead = np.where(lost & (law.sf(age + t) < UNDERFLOWING), math.inf, ahead)
        if not law.discrete and not xp.is_precise(ahead) and xp.any_of(used > _CANCELLING):
            cancelled = (used > _CANCELLING) & (ahead < used / _CANCELLING)
            exact = functools.partial(_by_gauss, law)
            if not law.asset_shape:
                ahead = special.patched(ahead, cancelled, exact, t, age, used, ahead)
            elif xp.any_of(cancelled):
                ahead = np.where(cancelled, exact(t, age, used, ahead), ahead)
        if xp.any_of(used == math.inf):
            ahead = xp.where(used == math.inf, xp.where(t > 0, math.inf, 0), ahead)
    return ahead


def _by_gauss(law: Law, t: Numeric, age: Numeric, used: Numeric, difference: Numeric) -> Array:
    """∫ h by two-point Gauss–Legendre, if it matches the `difference` of H within its rounding."""
    early, late = (law.hazard(age + t * node) for node in _GAUSS_NODES)
    summed = t * (early + late) / 2
    agrees = np.abs(summed - difference) <= _ROUNDING * (used + age * late)
    return np.where(agrees, summed, difference)


def final_hazard(law: Law, ends: Flags) -> Numeric:
    """The limit of the hazard, judged from its trend at remote ages; NaN if it shows none."""
    far, farther = (law.hazard(median(law) * lives) for lives in _REMOTE_LIVES)
    ceiling = 1.0 if law.discrete else math.inf
    level = np.where(np.abs(farther - far) <= _LEVEL * far, farther, np.nan)
    falling = np.where(farther < (1 - _TREND) * far, 0, level)
    limit = np.where(farther > (1 + _TREND) * far, ceiling, falling)
    return np.where(ends | (farther >= ceiling), ceiling, limit)


@remembered
def mean(law: Law) -> Numeric:
    law, forever = in_common_arithmetic(law, math.inf)
    return discounted_total(law, law.sf, forever, 0.0)


def discounted_total(law: Law, function: Function, t: Numeric, rate: Numeric) -> Numeric:
    """∫₀ᵗ e^(−rate·u) function(u) du; in discrete time, the sum over u < t."""

    def discounted(u: Numeric) -> Any:
        return discount(rate, u) * function(u)

    marks = [cuts_of(law), *discount_marks(rate)]

    def between(first: Numeric, last: Numeric) -> Numeric:
        if law.discrete:
            return quadrature.series(discounted, first, last - 1, marks)
        return quadrature.integral(discounted, first, last, marks=marks)

    if not xp.is_precise(t):
        return between(0, t)
    # In mpmath each total is dear, and a search asks for several that begin alike.
    known = _totals_in_mpmath(law).setdefault(
        (getattr(function, "__func__", function), rate, mp.prec), {0: 0}
    )
    first = max((age for age in known if t / 2 <= age <= t), default=0)
    total: Numeric = known[first] + between(xp.to_precise(first), t)
    known[t] = total
    return total


@remembered
def _totals_in_mpmath(law: Law) -> dict[object, dict[Precise, Precise]]:
    return {}


def ages_at(law: Law, levels: Array) -> Array:
    """The ages, along the first axis, at which H reaches these levels."""
    return np.asarray(law.age_at(aligned(levels, len(law.asset_shape))))


@remembered
def key_quantiles(law: Law) -> Array:
    return ages_at(law, _KEY_LEVELS)


def with_irregular_periods(law: Law, ages: Array) -> Array:
    """`ages`, and every period up to the last bump in the hazard; sums may step over the rest."""
    periods = np.arange(1.0, min(np.max(ages[-2]), _MOST_LISTED_PERIODS) + 1)
    if len(periods) > _FEW_PERIODS:
        rates = law.hazard(aligned(periods, len(law.asset_shape)))
        bumps = np.nonzero(~(abs(np.diff(rates, 6, axis=0)) < _SMOOTH_HAZARD))[0]
        periods = periods[: bumps.max(initial=0) + _FEW_PERIODS]
    return stacked([ages, periods], law.asset_shape)


def _minus_log_sf(law: Law) -> Function:
    return lambda t: 0 - xp.log(law.sf(t))


@attrs.frozen(kw_only=True)
class PowerLaw:
    """A constant plus a power of age, through the point (`age`, `level`); NaN if none fits."""

    age: Numeric
    level: Numeric
    rise: Numeric
    exponent: Numeric

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return self.level + self.rise * ((t / self.age) ** self.exponent - 1)

    def hazard(self, t: Numeric) -> Numeric:
        return self.rise * self.exponent / self.age * (t / self.age) ** (self.exponent - 1)


@remembered
def _tail(law: Law) -> PowerLaw:
    """The power law that −log S follows, to ten digits, from 150 until S underflows."""
    seen = _minus_log_sf(law)
    first, last = (first_reaching(seen, level, integer=False) for level in (150.0, _LAST_SEEN))
    ratio = (last / first) ** (1 / 3)
    levels = [seen(last / ratio**back) for back in (3, 2, 1, 0)]
    steps = np.diff(levels, axis=0)
    earlier, exponent = np.log(steps[1:] / steps[:-1]) / np.log(ratio)
    fits = abs(exponent - earlier) < _SAME_EXPONENT * exponent
    # Rounding must not make a constant hazard rise or fall without bound.
    exponent = np.where(fits, np.round(exponent, 12), np.nan)
    rise = np.where(fits, steps[-1] / (1 - ratio**-exponent), np.nan)
    return PowerLaw(age=last, level=levels[-1], rise=rise, exponent=exponent)


@remembered
def _head(law: Law) -> PowerLaw:
    """The power law of the earliest failures, if the hazard does not start at 0."""
    seen = _minus_log_sf(law)
    age = first_reaching(seen, _FIRST_SEEN, integer=False)
    level = seen(age)
    exponent = np.log(level / seen(age / 8)) / math.log(8)
    exponent = np.where(abs(exponent - 1) < _CONSTANT_HAZARD, 1, exponent)
    age = np.where((exponent > 0) & (exponent <= 1), age, np.nan)
    return PowerLaw(age=age, level=level, rise=level, exponent=exponent)
