"""The `Lifetime` interface: one required function, and numerical fall-backs for the rest."""

import abc
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from replacement_core.errors import InputError, UnsupportedError, brief
from replacement_core.lifetimes import extremes
from replacement_core.lifetimes.ages import guard_functions, in_common_arithmetic
from replacement_core.numerics import quadrature, xp
from replacement_core.numerics.discounting import discount, discount_marks
from replacement_core.numerics.inversion import first_reaching, slope
from replacement_core.parameters import Numeric, Parameterized, assets

# Cumulative hazards at the start of the support, across the bulk of the law, and at its end.
_LADDER = np.array([0, 1e-12, 1e-6, 1e-3, 0.05, 0.4, 1.2, 3, 8, 18, 40, math.inf])
_SMALLEST = 5e-324
_UNDERFLOWING = 1e-290
_FEW_PERIODS, _MOST_LISTED_PERIODS = 16, 4096
_WELL_WORN, _OUTWORN = 4.0, 620.0
_GAUSS_NODES = (0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12))


class Lifetime(Parameterized, abc.ABC):
    """The law of a unit's age at failure.

    A subclass needs only `sf`. It may replace any other method with a closed form, and must not
    change once it is made. Ages broadcast against parameters that are arrays.
    """

    family: ClassVar[str]
    """The name in scenarios."""
    discrete: ClassVar[bool] = False
    """Whether the law lives on the periods 1, 2, …"""
    supports_mpmath: ClassVar[bool] = False
    """Whether the formulas use only operators and `xp`, and so run on mpmath numbers."""
    scalar: ClassVar[bool] = False
    """Whether the functions of age take one number at a time; the core then loops."""
    examples: ClassVar[Sequence[Mapping[str, Any]]] = ()
    """Sets of parameters for the conformance checks."""
    _smooth_mass: ClassVar[bool] = False
    _simple_density: ClassVar[bool] = False

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        guard_functions(cls, looping=cls.scalar)

    @abc.abstractmethod
    def sf(self, t: Numeric) -> Numeric:
        """The chance of outliving age t."""

    def cdf(self, t: Numeric) -> Numeric:
        """The chance of failing by age t."""
        return -xp.expm1(-self.cumulative_hazard(t)) if self._has_own_tail() else 1 - self.sf(t)

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        """−log S(t). Where S underflows, the fall-back continues a power law, or else is NaN."""
        value = self._seen_hazard(t)
        if xp.is_precise(value) or not xp.any_of(lost := value > -math.log(_UNDERFLOWING)):
            return value
        onward = np.nan if self.discrete else self._late_law.cumulative_hazard(t)
        return np.where(lost & ~self._ends, onward, value)

    def hazard(self, t: Numeric) -> Numeric:
        """The failure rate; in discrete time the chance of failing in period t, once in it."""
        if self.discrete:
            return self.conditional_cdf(1, t - 1)
        used, own_tail = self.cumulative_hazard(t), self._has_own_tail()
        if type(self).pdf is not Lifetime.pdf and not own_tail:
            rate = xp.divide(self.pdf(t), xp.exp(-used))
        else:
            rate = slope(self.cumulative_hazard, t)
        if not own_tail and not xp.is_precise(used):
            if type(self).pdf is Lifetime.pdf:
                rate = np.where(t < self._early_law.age, self._early_law.hazard(t), rate)
            if xp.any_of(remote := (used > extremes.LAST_SEEN) & ~self._ends):
                rate = np.where(remote, self._late_law.hazard(t), rate)
        return xp.where(used == math.inf, math.inf, rate)

    def pdf(self, t: Numeric) -> Numeric:
        """The density; in discrete time the mass."""
        if self.discrete and not self._has_own_tail():
            return self.sf(t - 1) - self.sf(t)
        surviving = self.sf(t - 1 if self.discrete else t)
        density = xp.times(surviving, self.hazard(t))
        return xp.where((density != density) & (surviving < _UNDERFLOWING), 0, density)

    def conditional_sf(self, t: Numeric, age: Numeric) -> Numeric:
        """The chance that a unit of this age lives t longer, even where S underflows."""
        return xp.exp(-self._hazard_ahead(t, age))

    def conditional_cdf(self, t: Numeric, age: Numeric) -> Numeric:
        """The chance that a unit of this age fails within t."""
        return -xp.expm1(-self._hazard_ahead(t, age))

    def odds(self, n: Numeric) -> Numeric:
        """In discrete time, f(n)/S(n): the odds of failing in period n, once in it."""
        rate = self.hazard(n)
        surviving = 1 - rate
        if xp.any_of(near_certain := (rate > 0.99) & (n < math.inf)):
            surviving = xp.where(near_certain, self.conditional_sf(1, n - 1), surviving)
        with np.errstate(all="ignore"):
            return xp.divide(rate, surviving)

    def mean(self) -> Numeric:
        """The mean life, which may be infinite."""
        return self._numerical_mean

    def restricted_mean(self, t: Numeric, rate: Numeric = 0.0) -> Numeric:
        """The mean time in service up to age t, discounted at `rate`.

        This is ∫₀ᵗ e^(−rate·u) S(u) du; in discrete time, the sum over u = 0, …, t − 1.
        """
        law, t = in_common_arithmetic(self, t)
        t = xp.maximum(xp.floor(t) if self.discrete else t, 0)
        with np.errstate(all="ignore"):
            if xp.any_of(rate):
                return law._discounted_total(law.sf, t, rate)
            if not xp.any_of(t == math.inf):
                return law._restricted_mean(t) + 0 * rate
            finite = law._restricted_mean(xp.where(t == math.inf, 1, t))
            return xp.where(t == math.inf, law.mean(), finite) + 0 * rate

    def discounted_cdf(self, t: Numeric, rate: Numeric = 0.0) -> Numeric:
        """The present value of a unit of cost at failure, if that comes by age t."""
        law, t = in_common_arithmetic(self, t)
        t = xp.floor(t) if self.discrete else t
        if not xp.any_of(rate):
            return law.cdf(t) + 0 * rate
        fading = -xp.expm1(-rate) if self.discrete else rate
        with np.errstate(all="ignore"):
            if type(self).cdf is Lifetime.cdf and not self._has_own_tail():
                # F is only 1 − S, too rough to integrate where it is small.
                rest = discount(rate, t) * law.sf(t) + xp.times(
                    fading, law.restricted_mean(t, rate)
                )
                return xp.maximum(1 - rest, 0)
            # By parts, every term is positive and no density is needed.
            earlier = law._discounted_total(law.cdf, xp.where(rate == 0, 0, t), rate)
            return discount(rate, t) * law.cdf(t) + fading * earlier

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        """The least age with this cumulative hazard; at 0 and `inf`, the ends of the support."""
        level = np.maximum(cumulative_hazard, _SMALLEST)
        with np.errstate(all="ignore"):
            age = first_reaching(self.cumulative_hazard, level, integer=self.discrete)
            if xp.any_of(np.isinf(level)):
                age = np.where(np.isinf(level) & ~self._ends, math.inf, age)
        if not self.discrete:
            age = np.where(level == _SMALLEST, np.nextafter(age, 0), age)
        return np.where(age < _UNDERFLOWING, 0.0, age)[()]

    def quantile(self, p: Numeric) -> Numeric:
        """The least age by which the share p of units has failed."""
        share = np.asarray(p, dtype=float)
        if not np.all((share >= 0) & (share <= 1)):
            raise InputError(f"p must be a number >= 0 and <= 1, got {brief(p)}")
        with np.errstate(divide="ignore"):
            return self._in_floats().age_at(-np.log1p(-share))

    def sample(self, rng: np.random.Generator, size: int) -> Numeric:
        """Random ages at failure, `size` for each asset, along the first axis."""
        return self.age_at(rng.standard_exponential((size, *self.asset_shape)))

    def increasing_hazard(self) -> Numeric:
        """Whether the hazard is known never to fall."""
        return False

    def decreasing_hazard(self) -> Numeric:
        """Whether the hazard is known never to rise."""
        return False

    def simple_density(self) -> Numeric:
        """Whether the density is known to be log-concave up to its peak, and to fall after it."""
        return self._simple_density or self.decreasing_hazard()

    def to_dict(self) -> dict[str, Any]:
        """The lifetime as a scenario holds it."""
        if not hasattr(self, "family"):
            raise UnsupportedError(f"{type(self).__name__} needs a `family` name to be saved")
        return {"family": self.family, **super().to_dict()}

    @classmethod
    def _coerce(cls, value: Any) -> Any:
        if isinstance(value, Lifetime) or not hasattr(value, "support"):
            return value
        from replacement_core.lifetimes.scipy_objects import as_lifetime

        return as_lifetime(value)

    def _label(self) -> str:
        """The law's name and time base, for messages."""
        name = getattr(self, "family", type(self).__name__)
        return f"the {'discrete' if self.discrete else 'continuous'} lifetime {name!r}"

    @functools.cached_property
    def _precise(self) -> bool:
        return assets.holds_precise(self)

    @functools.cached_property
    def _numerical_mean(self) -> Numeric:
        law, forever = in_common_arithmetic(self, math.inf)
        return law._discounted_total(law.sf, forever, 0.0)

    @functools.cached_property
    def _standard(self) -> tuple["Lifetime", Numeric]:
        law, scale = self._standardized()
        return assets.collapsed(law), scale

    @functools.cached_property
    def _median(self) -> Numeric:
        return self.age_at(math.log(2))

    @functools.cached_property
    def _ends(self) -> Numeric:
        """Whether S reaches 0 at a finite age, and does not merely underflow."""
        with np.errstate(all="ignore"):
            end = first_reaching(lambda t: -self.sf(t), 0.0, integer=self.discrete)
            return np.isfinite(end) & (self.sf(np.nextafter(end, 0)) > _UNDERFLOWING)

    @functools.cached_property
    def _early_law(self) -> extremes.PowerLaw:
        return extremes.head(self._seen_hazard)

    @functools.cached_property
    def _late_law(self) -> extremes.PowerLaw:
        return extremes.tail(self._seen_hazard)

    def _horizon(self) -> Numeric:
        """The age past which H is not known."""
        if self.discrete or self._has_own_tail():
            return math.inf
        return np.where(
            np.isnan(self._late_law.exponent) & ~self._ends, self._late_law.age, math.inf
        )

    def _seen_hazard(self, t: Numeric) -> Numeric:
        return 0 - xp.log(self.sf(t))

    @functools.cached_property
    def _landmarks(self) -> Numeric:
        """Ages, along the first axis, between which the law holds no surprise."""
        return self._in_floats()._find_landmarks()

    def _in_floats(self) -> "Lifetime":
        return assets.floats(self) if self._precise else self

    def _find_landmarks(self) -> Numeric:
        ages = self.age_at(quadrature.aligned(_LADDER, len(self.asset_shape)))
        if not self.discrete or self._smooth_mass:
            return ages
        periods = np.arange(1.0, min(np.max(ages[-2]), _MOST_LISTED_PERIODS) + 1)
        if len(periods) > _FEW_PERIODS:
            # Past the last bump in the hazard, sums can step over periods.
            rates = self.hazard(quadrature.aligned(periods, len(self.asset_shape)))
            bumps = np.nonzero(~(abs(np.diff(rates, 6, axis=0)) < 1e-11))[0]
            periods = periods[: bumps.max(initial=0) + _FEW_PERIODS]
        return quadrature.stacked([ages, periods], self.asset_shape)

    def _kinks(self) -> Numeric:
        """Ages, along the first axis, at which the law may not be smooth."""
        return self._landmarks[[0, len(_LADDER) - 1]]

    def _hazard_ahead(self, t: Numeric, age: Numeric) -> Numeric:
        used = self.cumulative_hazard(age)
        with np.errstate(all="ignore"):
            t = xp.maximum(t, 0)
            ahead = self.cumulative_hazard(age + t) - used
            if not xp.is_precise(ahead) and xp.any_of(lost := np.isnan(ahead) & (used < _OUTWORN)):
                # H is unknown only where S has underflowed, so the unit has no chance left.
                ahead = np.where(lost & (self.sf(age + t) < _UNDERFLOWING), math.inf, ahead)
            if not self.discrete and not xp.is_precise(ahead) and xp.any_of(used > _WELL_WORN):
                # The difference cancels; Gauss's rule does not, and is right if the two agree.
                early, late = (self.hazard(age + t * node) for node in _GAUSS_NODES)
                summed = t * (early + late) / 2
                agrees = abs(summed - ahead) <= 4e-15 * (used + age * late)
                ahead = np.where(agrees & (used > _WELL_WORN), summed, ahead)
            if xp.any_of(used == math.inf):
                ahead = xp.where(used == math.inf, xp.where(t > 0, math.inf, 0), ahead)
        return ahead

    def _has_own_tail(self) -> bool:
        return type(self).cumulative_hazard is not Lifetime.cumulative_hazard

    def _restricted_mean(self, t: Numeric) -> Numeric:
        """The undiscounted restricted mean at finite ages."""
        return self._discounted_total(self.sf, t, 0.0)

    def _discounted_total(
        self, function: Callable[[Numeric], Numeric], t: Numeric, rate: Numeric
    ) -> Numeric:
        def discounted(u: Numeric) -> Numeric:
            return discount(rate, u) * function(u)

        marks = [self._landmarks, *discount_marks(rate)]
        if self.discrete:
            return quadrature.series(discounted, 0, t - 1, marks)
        return quadrature.integral(discounted, 0, t, marks=marks)

    def _final_hazard(self) -> Numeric:
        """The limit of the hazard, judged from its trend at remote ages; NaN if it shows none."""
        far, farther = self.hazard(self._median * 1e20), self.hazard(self._median * 1e40)
        ceiling = 1.0 if self.discrete else math.inf
        level = np.where(abs(farther - far) <= 1e-9 * far, farther, np.nan)
        limit = np.where(farther > 1.01 * far, ceiling, np.where(farther < 0.99 * far, 0, level))
        return np.where(self._ends | (farther >= ceiling), ceiling, limit)

    def _standardized(self) -> tuple["Lifetime", Numeric]:
        """The same law at unit scale, and the scale: such laws share a renewal function."""
        return self, 1.0

    def _later_renewal_density(self) -> Callable[[Numeric], Numeric] | None:
        """The density of the renewals after the first, where a series gives it."""
        return None


guard_functions(Lifetime, looping=False)
