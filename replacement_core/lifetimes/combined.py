"""Lifetimes made of others: a mixed population, and failure modes that compete."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.lifetimes.base import Lifetime, label_of
from replacement_core.lifetimes.fallbacks import kinks_of, landmarks_of
from replacement_core.lifetimes.scipy_objects import LIFETIME
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Flags, Numeric, floats, stacked
from replacement_core.parameters import Parts, Probabilities, declare, member

_COMPONENTS = Parts(LIFETIME, shortest=1)


def _all(flags: Iterable[Flags]) -> Flags:
    return functools.reduce(np.logical_and, flags)


class _Combination(Lifetime):
    supports_mpmath = True
    components: Sequence[Lifetime]

    @property
    def discrete(self) -> bool:  # type: ignore[override]
        return self.components[0].discrete

    def validate(self) -> None:
        if any(part.discrete != self.discrete for part in self.components):
            listed = ", ".join(label_of(part) for part in self.components)
            message = f"components must be all discrete or all continuous, got {listed}"
            raise InputError(message, field="components")

    def decreasing_hazard(self) -> Flags:
        return _all(part.decreasing_hazard() for part in self.components)

    def landmarks(self) -> Array:
        return stacked([landmarks_of(part) for part in self.components], self.asset_shape)

    def kinks(self) -> Array:
        return stacked([kinks_of(part) for part in self.components], self.asset_shape)

    def _draws(self, rng: np.random.Generator, size: int) -> Array:
        return np.array([part.sample(rng, size) for part in self.components])


@attrs.frozen(kw_only=True)
class Mixture(_Combination):
    """A unit comes from one of several populations: S is the weighted sum of theirs."""

    family = "mixture"

    components: Sequence[Lifetime] = declare("the lifetime of each population", _COMPONENTS)
    weights: Numeric = declare("the share of each population", Probabilities())

    def validate(self) -> None:
        super().validate()
        if np.shape(self.weights)[-1] != len(self.components):
            raise InputError(
                f"weights must have one entry for each of the {len(self.components)} components, "
                f"got {np.shape(self.weights)[-1]}",
                field="weights",
            )

    def sf(self, t: Numeric) -> Numeric:
        return self._average(lambda part: part.sf(t))

    def cdf(self, t: Numeric) -> Numeric:
        return self._average(lambda part: part.cdf(t))

    def pdf(self, t: Numeric) -> Numeric:
        return self._average(lambda part: part.pdf(t))

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        least, odds = self._survivors(t)
        failed = self.cdf(t)
        late = xp.where(least == math.inf, least, least - xp.log(sum(odds)))
        return xp.where(failed < 0.5, -xp.log1p(-xp.minimum(failed, 0.5)), late)

    def hazard(self, t: Numeric) -> Numeric:
        least, odds = self._survivors(t - 1 if self.discrete else t)
        rates = (xp.times(o, part.hazard(t)) for o, part in zip(odds, self.components, strict=True))
        return xp.where(least == math.inf, 1 if self.discrete else least, sum(rates) / sum(odds))

    def mean(self) -> Numeric:
        with np.errstate(invalid="ignore"):
            return self._average(lambda part: member(part, "mean")()) + 0

    def sample(self, rng: np.random.Generator, size: int) -> Numeric:
        if self.asset_shape:
            return super().sample(rng, size)
        population = rng.choice(len(self.components), size, p=floats(self._shares))
        return self._draws(rng, size)[population, np.arange(size)]

    @functools.cached_property
    def _shares(self) -> list[Numeric]:
        weights = list(np.moveaxis(np.asarray(self.weights), -1, 0))
        return [weight / sum(weights) for weight in weights]

    def _average(self, value_of: Callable[[Lifetime], Numeric]) -> Numeric:
        pairs = zip(self._shares, self.components, strict=True)
        return sum(xp.times(share, value_of(part)) for share, part in pairs)

    def _survivors(self, t: Numeric) -> tuple[Numeric, list[Numeric]]:
        """−log of the largest term of S, and each term as a share of that one."""
        pairs = zip(self._shares, self.components, strict=True)
        exponents = [part.cumulative_hazard(t) - xp.log(share) for share, part in pairs]
        least = functools.reduce(xp.minimum, exponents)
        return least, [xp.where(e == least, 1, xp.exp(least - e)) for e in exponents]

    def mean_up_to(self, t: Numeric) -> Numeric:
        return self._average(lambda part: part.restricted_mean(t))

    def final_hazard(self) -> Numeric:
        pairs = zip(self._shares, self.components, strict=True)
        limits = (
            xp.where(share > 0, member(part, "final_hazard")(), math.inf) for share, part in pairs
        )
        return functools.reduce(xp.minimum, limits)


@attrs.frozen(kw_only=True)
class Competing(_Combination):
    """A unit fails by the first of several independent modes: S is the product of theirs."""

    family = "competing"

    components: Sequence[Lifetime] = declare("the lifetime under each mode", _COMPONENTS)

    def sf(self, t: Numeric) -> Numeric:
        return math.prod(part.sf(t) for part in self.components)

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return sum(part.cumulative_hazard(t) for part in self.components)

    def cdf(self, t: Numeric) -> Numeric:
        return functools.reduce(_either, (part.cdf(t) for part in self.components))

    def hazard(self, t: Numeric) -> Numeric:
        return self._joined(part.hazard(t) for part in self.components)

    def sample(self, rng: np.random.Generator, size: int) -> Numeric:
        return super().sample(rng, size) if self.asset_shape else self._draws(rng, size).min(axis=0)

    def increasing_hazard(self) -> Flags:
        return _all(part.increasing_hazard() for part in self.components)

    def steepening_hazard(self) -> Flags:
        return _all(part.steepening_hazard() for part in self.components)

    def _joined(self, hazards: Iterable[Numeric]) -> Numeric:
        return functools.reduce(_either, hazards) if self.discrete else sum(hazards)

    def final_hazard(self) -> Numeric:
        return self._joined(member(part, "final_hazard")() for part in self.components)


def _either(chance: Numeric, other: Numeric) -> Numeric:
    return chance + (1 - chance) * other
