"""Continuous families in closed form."""

import functools
import math
from typing import Self

import attrs
import numpy as np
import scipy.special

from replacement_core.lifetimes.base import Lifetime
from replacement_core.lifetimes.weibull_fit import fit_weibull
from replacement_core.numerics import special, xp
from replacement_core.numerics.arrays import Array, Flags, Numeric, floats
from replacement_core.numerics.rules import TINY
from replacement_core.parameters import number

_SCALE = "characteristic life, in any unit of time"
_CLEARLY_FINITE_MEAN = 1.05  # a log-logistic shape; nearer to 1, the mean dwarfs its parts

WEIBULL_VARIANTS = ("weibull-3", "weibull-mixture")  # ways to fit it, which no ranking tries


class _ClosedForm(Lifetime):
    supports_mpmath = True

    def simple_density(self) -> Flags:
        return True


@attrs.frozen(kw_only=True)
class Weibull(_ClosedForm):
    """S(t) = exp(−((t − location)/scale)^shape)."""

    family = "weibull"

    shape: Numeric = number("above 1 for wear-out, below 1 for early failures", above=0)
    scale: Numeric = number(_SCALE, above=0, dimension="time")
    location: Numeric = number(
        "length of the failure-free period", default=0.0, at_least=0, dimension="time"
    )

    def sf(self, t: Numeric) -> Numeric:
        return xp.exp(-(self._worn(t) ** self.shape))

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return self._worn(t) ** self.shape

    def hazard(self, t: Numeric) -> Numeric:
        rate = self.shape / self.scale * xp.power(self._worn(t), self.shape - 1)
        return xp.where(t < self.location, 0, rate) if self._delayed else rate

    def mean(self) -> Numeric:
        return self.location + self._mean_wear

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        with np.errstate(over="ignore"):
            return self.location + self.scale * np.power(cumulative_hazard, 1 / self.shape)

    def increasing_hazard(self) -> Flags:
        return self.shape >= 1

    def decreasing_hazard(self) -> Flags:
        return (self.shape <= 1) & (self.location == 0)

    def steepening_hazard(self) -> Flags:
        return self.shape >= np.where(self.location == 0, 1, 2)

    @functools.cached_property
    def _delayed(self) -> bool:
        return isinstance(self.location, np.ndarray) or self.location > 0

    @functools.cached_property
    def _mean_wear(self) -> Numeric:
        with np.errstate(over="ignore"):
            return self.scale * xp.exp(special.log_gamma(1 + 1 / self.shape))

    def _worn(self, t: Numeric) -> Numeric:
        if self._delayed:
            t = xp.maximum(t - self.location, 0)
        return t / self.scale

    def mean_up_to(self, t: Numeric) -> Numeric:
        used = self.cumulative_hazard(t)
        value = self.location + self._mean_wear * special.gamma_lower(1 / self.shape, used)
        return xp.where(early, t, value) if xp.any_of(early := used < TINY) else value

    def final_hazard(self) -> Numeric:
        return self.shape / self.scale * xp.power(math.inf, self.shape - 1)

    def standardized(self) -> tuple[Lifetime, Numeric]:
        return attrs.evolve(self, scale=1, location=self.location / self.scale), self.scale

    @classmethod
    def quick_fit(
        cls, lower: Array, upper: Array, entry: Array, count: Array
    ) -> tuple[Self, float] | None:
        found = fit_weibull(lower, upper, entry, count)
        return found and (cls(shape=found[0], scale=found[1]), found[2])


@attrs.frozen(kw_only=True)
class Exponential(_ClosedForm):
    """S(t) = exp(−t/scale): no ageing."""

    family = "exponential"

    scale: Numeric = number("mean life", above=0, dimension="time")

    def sf(self, t: Numeric) -> Numeric:
        return xp.exp(-t / self.scale)

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return t / self.scale

    def hazard(self, t: Numeric) -> Numeric:
        return 1 / self.scale + 0 * t

    def mean(self) -> Numeric:
        return self.scale

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        return np.multiply(self.scale, cumulative_hazard)

    def increasing_hazard(self) -> Flags:
        return True

    def decreasing_hazard(self) -> Flags:
        return True

    def mean_up_to(self, t: Numeric) -> Numeric:
        return self.scale * self.cdf(t)

    def final_hazard(self) -> Numeric:
        return 1 / self.scale

    def standardized(self) -> tuple[Lifetime, Numeric]:
        return Gamma(shape=1, scale=1), self.scale


def _log_gamma_density(shape: Numeric, x: Numeric) -> Numeric:
    return xp.times(shape - 1, xp.log(x)) - x - special.log_gamma(shape)


def _gamma_tail_ratio(shape: Numeric, x: Numeric) -> Numeric:
    """S/f far in the tail of the standard gamma law."""
    return special.falling_series(lambda j: (shape - 1 - j) / x)


@attrs.frozen(kw_only=True)
class Gamma(_ClosedForm):
    """The gamma law, with mean shape × scale; its hazard tends to 1/scale."""

    family = "gamma"

    shape: Numeric = number("above 1 for wear-out, below 1 for early failures", above=0)
    scale: Numeric = number("mean life divided by the shape", above=0, dimension="time")

    def sf(self, t: Numeric) -> Numeric:
        return special.gamma_upper(self.shape, t / self.scale)

    def cdf(self, t: Numeric) -> Numeric:
        return special.gamma_lower(self.shape, t / self.scale)

    def pdf(self, t: Numeric) -> Numeric:
        return xp.exp(_log_gamma_density(self.shape, t / self.scale)) / self.scale

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        surviving = self.sf(t)
        return special.patched(
            special.minus_log_survival(surviving, self.cdf(t)),
            surviving < special.DEEP_TAIL,
            lambda a, x: -_log_gamma_density(a, x) - np.log(_gamma_tail_ratio(a, x)),
            self.shape,
            t / self.scale,
        )

    def hazard(self, t: Numeric) -> Numeric:
        surviving = self.sf(t)
        return special.patched(
            self.pdf(t) / surviving,
            surviving < special.DEEP_TAIL,
            lambda a, x, scale: 1 / (scale * _gamma_tail_ratio(a, x)),
            self.shape,
            t / self.scale,
            self.scale,
        )

    def mean(self) -> Numeric:
        return self.shape * self.scale

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        level = np.asarray(cumulative_hazard, dtype=float)
        early = scipy.special.gammaincinv(self.shape, -np.expm1(-np.minimum(level, 1)))
        age = np.where(level < 1, early, scipy.special.gammainccinv(self.shape, np.exp(-level)))
        remote = (level > 600) & (level < math.inf)
        if remote.any():
            return np.where(remote, super().age_at(level), age * self.scale)[()]
        return floats(age * self.scale)[()]

    def sample(self, rng: np.random.Generator, size: int) -> Numeric:
        return rng.gamma(self.shape, self.scale, (size, *self.asset_shape))

    def increasing_hazard(self) -> Flags:
        return self.shape >= 1

    def decreasing_hazard(self) -> Flags:
        return self.shape <= 1

    def mean_up_to(self, t: Numeric) -> Numeric:
        return t * self.sf(t) + self.mean() * special.gamma_lower(self.shape + 1, t / self.scale)

    def final_hazard(self) -> Numeric:
        return 1 / self.scale + 0 * self.shape

    def standardized(self) -> tuple[Lifetime, Numeric]:
        return attrs.evolve(self, scale=1), self.scale


@attrs.frozen(kw_only=True)
class LogNormal(_ClosedForm):
    """The logarithm of the life is normal; the hazard rises and then falls."""

    family = "lognormal"

    mu: Numeric = number("mean of the logarithm of the life", at_least=-700, at_most=700)
    sigma: Numeric = number("standard deviation of the logarithm of the life", above=0)

    def sf(self, t: Numeric) -> Numeric:
        return special.normal_cdf(-self._score(t))

    def cdf(self, t: Numeric) -> Numeric:
        return special.normal_cdf(self._score(t))

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return 0 - special.normal_log_cdf(-self._score(t))

    def hazard(self, t: Numeric) -> Numeric:
        return xp.times(special.normal_hazard(self._score(t)), xp.divide(1, self.sigma * t))

    def mean(self) -> Numeric:
        with np.errstate(over="ignore"):
            return xp.exp(self.mu + self.sigma**2 / 2)

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        score = -scipy.special.ndtri_exp(np.negative(cumulative_hazard))
        with np.errstate(over="ignore"):
            return xp.exp(self.mu + self.sigma * score)

    def unimodal_hazard(self) -> Flags:
        return True

    def _score(self, t: Numeric) -> Numeric:
        return (xp.log(t) - self.mu) / self.sigma

    def mean_up_to(self, t: Numeric) -> Numeric:
        share = special.normal_log_cdf(self._score(t) - self.sigma)
        return t * self.sf(t) + xp.exp(self.mu + self.sigma**2 / 2 + share)

    def final_hazard(self) -> Numeric:
        return 0.0

    def standardized(self) -> tuple[Lifetime, Numeric]:
        return attrs.evolve(self, mu=0), np.exp(self.mu)


@attrs.frozen(kw_only=True)
class LogLogistic(_ClosedForm):
    """S(t) = 1/(1 + (t/scale)^shape): a heavy tail, with an infinite mean if shape ≤ 1."""

    family = "loglogistic"

    shape: Numeric = number("the larger, the closer lives lie to the median", above=0)
    scale: Numeric = number("median life", above=0, dimension="time")

    def sf(self, t: Numeric) -> Numeric:
        return 1 / (1 + (t / self.scale) ** self.shape)

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        log_odds = self.shape * xp.log(t / self.scale)
        return xp.maximum(log_odds, 0) + xp.log1p(xp.exp(xp.minimum(log_odds, -log_odds)))

    def hazard(self, t: Numeric) -> Numeric:
        x = t / self.scale
        return xp.divide(self.shape / self.scale, x + xp.power(x, 1 - self.shape))

    def mean(self) -> Numeric:
        inverse = 1 / xp.where(self.shape > 1, self.shape, 2)
        factor = xp.exp(special.log_gamma(1 + inverse) + special.log_gamma(1 - inverse))
        return self.scale * xp.where(self.shape > 1, factor, math.inf)

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        with np.errstate(all="ignore"):
            log_odds = cumulative_hazard + np.log(-np.expm1(np.negative(cumulative_hazard)))
            return self.scale * np.exp(log_odds / self.shape)

    def decreasing_hazard(self) -> Flags:
        return self.shape <= 1

    def unimodal_hazard(self) -> Flags:
        return self.shape > 1

    def mean_up_to(self, t: Numeric) -> Numeric:
        if xp.any_of(self.shape < _CLEARLY_FINITE_MEAN):
            return super().mean_up_to(t)
        inverse, failed, surviving = 1 / self.shape, self.cdf(t), self.sf(t)
        # Each side of the median has the digits of its own small chance.
        early = failed < 0.5
        first, second = (xp.where(early, a, 1 - a) for a in (inverse, 1 - inverse))
        share = special.beta_lower(first, second, xp.minimum(failed, surviving))
        return xp.where(failed < TINY, t, self.mean() * xp.where(early, share, 1 - share))

    def final_hazard(self) -> Numeric:
        return 0.0

    def standardized(self) -> tuple[Lifetime, Numeric]:
        return attrs.evolve(self, scale=1), self.scale


@attrs.frozen(kw_only=True)
class Gompertz(_ClosedForm):
    """S(t) = exp(−shape (e^(rate·t) − 1)): the hazard grows exponentially."""

    family = "gompertz"

    shape: Numeric = number("the hazard of a new unit, divided by the rate", above=0)
    rate: Numeric = number("growth rate of the hazard, per unit of time", above=0, dimension="rate")

    def sf(self, t: Numeric) -> Numeric:
        return xp.exp(-self.cumulative_hazard(t))

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return self.shape * xp.expm1(self.rate * t)

    def hazard(self, t: Numeric) -> Numeric:
        return self.shape * self.rate * xp.exp(self.rate * t)

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        return np.log1p(np.divide(cumulative_hazard, self.shape)) / self.rate

    def increasing_hazard(self) -> Flags:
        return True

    def steepening_hazard(self) -> Flags:
        return True

    def final_hazard(self) -> Numeric:
        return math.inf

    def standardized(self) -> tuple[Lifetime, Numeric]:
        return attrs.evolve(self, rate=1), 1 / self.rate
