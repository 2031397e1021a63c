"""Families on the periods 1, 2, …"""

import functools
import math

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.lifetimes.base import Lifetime, label_of
from replacement_core.lifetimes.fallbacks import key_quantiles, landmarks_of
from replacement_core.lifetimes.scipy_objects import LIFETIME
from replacement_core.numerics import special, xp
from replacement_core.numerics.arrays import Array, Flags, Numeric, Precise, aligned, floats
from replacement_core.parameters import Probabilities, declare, member, number


def _first_period_from(age: Numeric) -> Array:
    return np.maximum(np.ceil(age), 1)


class _SmoothMass(Lifetime):
    discrete = supports_mpmath = True

    def simple_density(self) -> Flags:
        return True

    def landmarks(self) -> Array:
        return key_quantiles(self)


@attrs.frozen(kw_only=True)
class DiscreteWeibull(_SmoothMass):
    """S(n) = q^(n^shape), the law of Nakagawa and Osaki."""

    family = "discrete-weibull"

    q: Numeric = number("chance of surviving the first period", above=0, below=1)
    shape: Numeric = number("above 1 for wear-out, below 1 for early failures", above=0)

    def sf(self, t: Numeric) -> Numeric:
        return xp.exp(-self.cumulative_hazard(t))

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return -xp.log(self.q) * t**self.shape

    def hazard(self, t: Numeric) -> Numeric:
        # H(n) − H(n − 1), without the subtraction.
        return -xp.expm1(self.cumulative_hazard(t) * xp.expm1(self.shape * xp.log1p(-1 / t)))

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        with np.errstate(over="ignore"):
            return _first_period_from((cumulative_hazard / -np.log(self.q)) ** (1 / self.shape))

    def increasing_hazard(self) -> Flags:
        return self.shape >= 1

    def decreasing_hazard(self) -> Flags:
        return self.shape <= 1

    def final_hazard(self) -> Numeric:
        return -xp.expm1(xp.log(self.q) * xp.power(math.inf, self.shape - 1))


@attrs.frozen(kw_only=True)
class Geometric(_SmoothMass):
    """S(n) = (1 − p)^n: no ageing."""

    family = "geometric"

    p: Numeric = number("chance of failing in each period", above=0, at_most=1)

    def sf(self, t: Numeric) -> Numeric:
        return xp.exp(-self.cumulative_hazard(t))

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return -xp.log1p(-self.p) * t

    def hazard(self, t: Numeric) -> Numeric:
        return self.p + 0 * t

    def mean(self) -> Numeric:
        return 1 / self.p

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        with np.errstate(all="ignore"):
            return _first_period_from(np.fmax(cumulative_hazard / -np.log1p(-self.p), 0))

    def increasing_hazard(self) -> Flags:
        return True

    def decreasing_hazard(self) -> Flags:
        return True

    def mean_up_to(self, t: Numeric) -> Numeric:
        return self.cdf(t) / self.p

    def final_hazard(self) -> Numeric:
        return self.p


def _log_binomial_mass(shape: Numeric, p: Numeric, n: Numeric) -> Numeric:
    ways = -special.log_beta(shape, n) - xp.log(n - 1 + shape)
    return ways + shape * xp.log(p) + (n - 1) * xp.log1p(-p)


def _binomial_tail_hazard(shape: Numeric, p: Numeric, n: Numeric) -> Numeric:
    return p / special.falling_series(lambda j: (shape - 1 - j) / (n + j) * (1 - p) / p)


def _binomial_tail(shape: Numeric, p: Numeric, n: Numeric) -> Numeric:
    return np.log(_binomial_tail_hazard(shape, p, n + 1)) - _log_binomial_mass(shape, p, n + 1)


@attrs.frozen(kw_only=True)
class NegativeBinomial(_SmoothMass):
    """One more than SciPy's nbinom(shape, p); shape 2 has the mass n p² (1 − p)^(n − 1)."""

    family = "negative-binomial"

    shape: Numeric = number("above 1 for wear-out, below 1 for early failures", above=0)
    p: Numeric = number("the hazard that an old unit approaches", above=0, below=1)

    def sf(self, t: Numeric) -> Numeric:
        return special.beta_upper(self.shape, t, self.p)

    def cdf(self, t: Numeric) -> Numeric:
        return special.beta_lower(self.shape, t, self.p)

    def pdf(self, t: Numeric) -> Numeric:
        return xp.exp(_log_binomial_mass(self.shape, self.p, t))

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        surviving = self.sf(t)
        value = special.minus_log_survival(surviving, self.cdf(t))
        deep = surviving < special.DEEP_TAIL
        return special.patched(value, deep, _binomial_tail, self.shape, self.p, t)

    def hazard(self, t: Numeric) -> Numeric:
        surviving = self.sf(t - 1)
        deep = surviving < special.DEEP_TAIL
        value = self.pdf(t) / surviving
        return special.patched(value, deep, _binomial_tail_hazard, self.shape, self.p, t)

    def mean(self) -> Numeric:
        return 1 + self.shape * (1 - self.p) / self.p

    def sample(self, rng: np.random.Generator, size: int) -> Numeric:
        return 1.0 + rng.negative_binomial(self.shape, self.p, (size, *self.asset_shape))

    def increasing_hazard(self) -> Flags:
        return self.shape >= 1

    def decreasing_hazard(self) -> Flags:
        return self.shape <= 1

    def mean_up_to(self, t: Numeric) -> Numeric:
        earlier = special.beta_lower(self.shape + 1, xp.maximum(t - 1, 1), self.p)
        return t * self.sf(t) + self.cdf(t) + (self.mean() - 1) * xp.where(t > 1, earlier, 0)

    def final_hazard(self) -> Numeric:
        return self.p


@attrs.frozen(kw_only=True)
class TableLifetime(Lifetime):
    """A listed chance of failing in each period."""

    family = "table"
    discrete = supports_mpmath = True

    pmf: Numeric = declare("chances of failing in periods 1, 2, …", Probabilities())

    def sf(self, t: Numeric) -> Numeric:
        return self._look_up(self._columns[2], t)

    def cdf(self, t: Numeric) -> Numeric:
        return self._look_up(self._columns[1], t)

    def pdf(self, t: Numeric) -> Numeric:
        return self._look_up(self._columns[0], t)

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return special.minus_log_survival(self.sf(t), self.cdf(t))

    def hazard(self, t: Numeric) -> Numeric:
        surviving = self.sf(t - 1)
        return xp.where(self.sf(t) == 0, 1, xp.divide(self.pdf(t), surviving))

    @functools.cached_property
    def _columns(self) -> tuple[Array, Array, Array]:
        """f, F and S from period 1 to one past the last. S is summed from the far end."""
        nothing = 0 * np.asarray(self.pmf)[..., :1]
        mass = np.concatenate([self.pmf, nothing], axis=-1)
        failed = np.cumsum(mass, axis=-1)
        total = failed[..., -1:]
        later = np.cumsum(mass[..., :0:-1], axis=-1)[..., ::-1]
        surviving = np.concatenate([later, nothing], axis=-1) / total
        return mass / total, failed / total, np.where(failed == 0, 1 + nothing, surviving)

    def _look_up(self, column: Array, t: Numeric) -> Numeric | Precise:
        place = xp.minimum(t, column.shape[-1]) - 1
        if xp.is_precise(place):
            return column[int(place)]
        return column[(*np.indices(column.shape[:-1], sparse=True), floats(place).astype(int))]

    def landmarks(self) -> Array:
        return aligned(np.arange(1.0, np.shape(self.pmf)[-1] + 1), len(self.asset_shape))

    def kinks(self) -> Array:
        return landmarks_of(self)

    def final_hazard(self) -> Numeric:
        return 1.0


@attrs.frozen(kw_only=True)
class Discretized(Lifetime):
    """A continuous lifetime seen once a period: S(n) is its survival at n × step."""

    family = "discretized"
    discrete = supports_mpmath = True

    lifetime: Lifetime = declare("the continuous lifetime", LIFETIME)
    step: Numeric = number("length of a period, in the lifetime's unit", above=0)

    def validate(self) -> None:
        if self.lifetime.discrete:
            message = f"lifetime must be continuous, got {label_of(self.lifetime)}"
            raise InputError(message, field="lifetime")

    def sf(self, t: Numeric) -> Numeric:
        return self.lifetime.sf(t * self.step)

    def cdf(self, t: Numeric) -> Numeric:
        return self.lifetime.cdf(t * self.step)

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return self.lifetime.cumulative_hazard(t * self.step)

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        return _first_period_from(self.lifetime.age_at(cumulative_hazard) / self.step)

    def sample(self, rng: np.random.Generator, size: int) -> Numeric:
        if self.asset_shape != self.lifetime.asset_shape:
            return super().sample(rng, size)
        return _first_period_from(self.lifetime.sample(rng, size) / self.step)

    def increasing_hazard(self) -> Flags:
        return self.lifetime.increasing_hazard()

    def decreasing_hazard(self) -> Flags:
        return self.lifetime.decreasing_hazard()

    def landmarks(self) -> Array:
        ages = aligned(landmarks_of(self.lifetime), len(self.asset_shape))
        return _first_period_from(ages / self.step)

    def kinks(self) -> Array:
        return landmarks_of(self)

    def final_hazard(self) -> Numeric:
        return -xp.expm1(-member(self.lifetime, "final_hazard")() * self.step)
