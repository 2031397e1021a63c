"""The `Lifetime` interface: one required function, and numerical fall-backs for the rest."""

import abc
import functools
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Self, SupportsIndex

import attrs
import numpy as np

from replacement_core.errors import InputError, UnsupportedError
from replacement_core.lifetimes import fallbacks
from replacement_core.lifetimes.fallbacks import UNDERFLOWING, discounted_total, has_own_tail
from replacement_core.lifetimes.origins import mark, origin_of
from replacement_core.lifetimes.wrapping import (
    DEFINING,
    check_inherited_sf,
    drop_outdated,
    guard_functions,
    in_common_arithmetic,
)
from replacement_core.messages import brief
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Flags, Numeric
from replacement_core.numerics.discounting import discount
from replacement_core.numerics.inversion import first_reaching
from replacement_core.parameters import Parameterized, member, overrides
from replacement_core.parameters.inheritance import Shortcuts
from replacement_core.parameters.precise import in_floats

_SMALLEST = 5e-324
_NEAR_CERTAIN = 0.99  # above this hazard, 1 − h has lost two digits
_preparing = threading.Lock()


@Shortcuts(
    formulas=lambda _: DEFINING,
    derived=(*DEFINING, "cdf", "hazard", "pdf", "conditional_sf", "conditional_cdf", "odds"),
    dispensable=(
        *("mean", "restricted_mean", "discounted_cdf", "age_at", "quantile", "sample"),
        *("increasing_hazard", "decreasing_hazard", "unimodal_hazard", "steepening_hazard"),
        *("simple_density", "final_hazard", "mean_up_to", "standardized"),
    ),
)
class Lifetime(Parameterized, abc.ABC):
    """The law of a unit's age at failure.

    A subclass needs only `sf`. It may replace any other method with a closed form, and must not
    change once it is made. Ages broadcast against parameters that are arrays.

    A subclass of a family that replaces its `sf` or its `cumulative_hazard` is another law. It
    gets the numerical fall-backs in place of the closed forms and claims that it would inherit.

    Examples:
        >>> life = rc.Weibull(shape=2, scale=100)
        >>> life.sf([50, 100]).round(3)
        array([0.779, 0.368])
        >>> round(float(life.quantile(0.1)), 1)
        32.5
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

    def __new__(cls, *args: Any, **given: Any) -> Self:
        _prepare_family(cls)
        return super().__new__(cls, *args, **given)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        check_inherited_sf(self)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        if origin := origin_of(self):  # attrs keeps only the fields
            return mark, (attrs.evolve(self), origin)  # type: ignore[misc]
        return super().__reduce_ex__(protocol)

    @abc.abstractmethod
    def sf(self, t: Numeric) -> Numeric:
        """The chance of outliving age t.

        Args:
            t: The age.
        """

    def cdf(self, t: Numeric) -> Numeric:
        """The chance of failing by age t.

        Args:
            t: The age.
        """
        return -xp.expm1(-self.cumulative_hazard(t)) if has_own_tail(self) else 1 - self.sf(t)

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        """−log S(t). Where S underflows, the fall-back continues a power law, or else is NaN.

        Args:
            t: The age.
        """
        return fallbacks.cumulative_hazard(self, t)

    def hazard(self, t: Numeric) -> Numeric:
        """The failure rate; in discrete time the chance of failing in period t, once in it.

        Args:
            t: The age.
        """
        if self.discrete:
            return self.conditional_cdf(1, t - 1)
        return fallbacks.continuous_hazard(self, t)

    def pdf(self, t: Numeric) -> Numeric:
        """The density; in discrete time the mass.

        Args:
            t: The age.
        """
        if self.discrete and not has_own_tail(self):
            return self.sf(t - 1) - self.sf(t)
        surviving = self.sf(t - 1 if self.discrete else t)
        density = xp.times(surviving, self.hazard(t))
        return xp.where((density != density) & (surviving < UNDERFLOWING), 0, density)

    def conditional_sf(self, t: Numeric, age: Numeric) -> Numeric:
        """The chance that a unit of this age lives t longer, even where S underflows.

        Args:
            t: The further time.
            age: The age that the unit has reached.
        """
        return xp.exp(-fallbacks.hazard_ahead(self, t, age))

    def conditional_cdf(self, t: Numeric, age: Numeric) -> Numeric:
        """The chance that a unit of this age fails within t.

        Args:
            t: The further time.
            age: The age that the unit has reached.
        """
        return -xp.expm1(-fallbacks.hazard_ahead(self, t, age))

    def odds(self, n: Numeric) -> Numeric:
        """In discrete time, f(n)/S(n): the odds of failing in period n, once in it.

        Args:
            n: The period, from 1.
        """
        rate = self.hazard(n)
        surviving = 1 - rate
        if xp.any_of(near_certain := (rate > _NEAR_CERTAIN) & (n < math.inf)):
            surviving = xp.where(near_certain, self.conditional_sf(1, n - 1), surviving)
        with np.errstate(all="ignore"):
            return xp.divide(rate, surviving)

    def mean(self) -> Numeric:
        """The mean life, which may be infinite."""
        return fallbacks.mean(self)

    def restricted_mean(self, t: Numeric, rate: Numeric = 0.0) -> Numeric:
        """The mean time in service up to age t, discounted at `rate`.

        This is ∫₀ᵗ e^(−rate·u) S(u) du; in discrete time, the sum over u = 0, …, t − 1.

        Args:
            t: The age, which may be `inf`.
            rate: The continuous discount rate; −log α for a factor α per period.
        """
        law, t = in_common_arithmetic(self, t)
        t = xp.maximum(xp.floor(t) if self.discrete else t, 0)
        with np.errstate(all="ignore"):
            if xp.any_of(rate):
                return discounted_total(law, law.sf, t, rate)
            mean_up_to: Callable[[Numeric], Numeric] = member(law, "mean_up_to")
            if not xp.any_of(t == math.inf):
                return mean_up_to(t) + 0 * rate
            finite = mean_up_to(xp.where(t == math.inf, 1, t))
            return xp.where(t == math.inf, member(law, "mean")(), finite) + 0 * rate

    def discounted_cdf(self, t: Numeric, rate: Numeric = 0.0) -> Numeric:
        """The present value of a unit of cost at failure, if that comes by age t.

        Args:
            t: The age, which may be `inf`.
            rate: The continuous discount rate; −log α for a factor α per period.
        """
        law, t = in_common_arithmetic(self, t)
        t = xp.floor(t) if self.discrete else t
        if not xp.any_of(rate):
            return law.cdf(t) + 0 * rate
        fading = -xp.expm1(-rate) if self.discrete else rate
        with np.errstate(all="ignore"):
            if not overrides(self, "cdf") and not has_own_tail(self):
                # F is only 1 − S, too rough to integrate where it is small.
                rest = discount(rate, t) * law.sf(t) + xp.times(
                    fading, law.restricted_mean(t, rate)
                )
                return xp.maximum(1 - rest, 0)
            if not xp.is_precise(t) and xp.any_of(t == math.inf):
                t = np.minimum(t, fallbacks.effective_end(law))  # F has no more to add
            # By parts, every term is positive and no density is needed.
            earlier = discounted_total(law, law.cdf, xp.where(rate == 0, 0, t), rate)
            return discount(rate, t) * law.cdf(t) + fading * earlier

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        """The least age with this cumulative hazard; at 0 and `inf`, the ends of the support.

        Args:
            cumulative_hazard: The level of −log S to reach.
        """
        level = np.maximum(cumulative_hazard, _SMALLEST)
        with np.errstate(all="ignore"):
            age = first_reaching(self.cumulative_hazard, level, integer=self.discrete)
            if xp.any_of(np.isinf(level)):
                age = np.where(np.isinf(level) & ~fallbacks.has_last_age(self), math.inf, age)
        if not self.discrete:
            age = np.where(level == _SMALLEST, np.nextafter(age, 0), age)
        return np.where(age < UNDERFLOWING, 0.0, age)[()]

    def quantile(self, p: Numeric) -> Numeric:
        """The least age by which the share p of units has failed.

        Args:
            p: A share from 0 to 1; 0.1 gives the B10 life.
        """
        share = np.asarray(p, dtype=float)
        if not np.all((share >= 0) & (share <= 1)):
            raise InputError(f"p must be a number >= 0 and <= 1, got {brief(p)}")
        with np.errstate(divide="ignore"):
            return in_floats(self).age_at(-np.log1p(-share))

    def sample(self, rng: np.random.Generator, size: int) -> Numeric:
        """Random ages at failure, `size` for each asset, along the first axis.

        Args:
            rng: The source of the random numbers.
            size: How many to draw for each asset.
        """
        return self.age_at(rng.standard_exponential((size, *self.asset_shape)))

    def increasing_hazard(self) -> Flags:
        """Whether the hazard is known never to fall."""
        return False

    def decreasing_hazard(self) -> Flags:
        """Whether the hazard is known never to rise."""
        return False

    def unimodal_hazard(self) -> Flags:
        """Whether the hazard is known to rise to one peak, and to fall from there on."""
        return False

    def steepening_hazard(self) -> Flags:
        """Whether t² h′(t) is known never to fall, as for a rising power of t or a convex h."""
        return False

    def simple_density(self) -> Flags:
        """Whether the density is known to be log-concave up to its peak, and to fall after it."""
        return self.decreasing_hazard()

    def to_dict(self) -> dict[str, Any]:
        """The lifetime as a scenario holds it."""
        if not hasattr(self, "family"):
            raise UnsupportedError(f"{type(self).__name__} needs a `family` name to be saved")
        return {"family": self.family, **super().to_dict()}

    # Shortcuts: what a family knows of itself, to save the core work or to sharpen its figures.

    def final_hazard(self) -> Numeric:
        """The limit of the hazard at great ages; NaN if it has none."""
        return fallbacks.final_hazard(self, fallbacks.has_last_age(self))

    def mean_up_to(self, t: Numeric) -> Numeric:
        """`restricted_mean` at finite ages and without discounting.

        Args:
            t: The age.
        """
        return discounted_total(self, self.sf, t, 0.0)

    def landmarks(self) -> Array:
        """Ages, along the first axis, between which the law is smooth enough to integrate."""
        ages = fallbacks.key_quantiles(self)
        return fallbacks.with_irregular_periods(self, ages) if self.discrete else ages

    def kinks(self) -> Array:
        """Ages, along the first axis, where the law may not be smooth: its ends, by default."""
        return fallbacks.key_quantiles(self)[[0, -1]]

    def standardized(self) -> tuple["Lifetime", Numeric]:
        """The same law at unit scale, and the scale: such laws share a renewal function."""
        return self, 1.0

    @classmethod
    def quick_fit(
        cls, lower: Array, upper: Array, entry: Array, count: Array
    ) -> tuple[Self, float] | None:
        """The most likely law and its log-likelihood, or None to leave that to the search.

        A subclass does not inherit it. The arguments have an entry for each row of the records.

        Args:
            lower: The last age at which the units were seen to work.
            upper: The age by which they had failed: `lower` itself if they failed just then, and
                `inf` if they have not.
            entry: The age from which they were watched.
            count: The number of such units.
        """
        return None


def label_of(law: Lifetime) -> str:
    """The law's name and time base, for messages."""
    name = getattr(law, "family", type(law).__name__)
    return f"the {'discrete' if law.discrete else 'continuous'} lifetime {name!r}"


@functools.cache
def _prepare_family(cls: type) -> None:
    """Done at the first instance, since attrs builds a class anew after it is defined."""
    with _preparing:
        for base in reversed(cls.__mro__):
            if issubclass(base, Lifetime):
                drop_outdated(base)
                guard_functions(base)
