"""Opportunities: occasions, such as a shutdown, on which a replacement is cheaper."""

import abc
import functools
from typing import Any, ClassVar

import attrs

from replacement_core.errors import UnsupportedError
from replacement_core.lifetimes import LIFETIME, Exponential, Geometric, Lifetime
from replacement_core.numerics.arrays import Numeric
from replacement_core.parameters import Parameterized, declare, number
from replacement_core.parameters.inheritance import Shortcuts


@Shortcuts(formulas=lambda _: ["wait_law"])
class Opportunity(Parameterized, abc.ABC):
    """The wait for the first usable opportunity, counted from when the policy starts to look.

    A subclass names its `family` and gives `wait_law`.

    Examples:
        >>> float(rc.PoissonOpportunity(rate=0.25).wait.mean())
        4.0
    """

    family: ClassVar[str]
    """The name in scenarios."""
    supports_mpmath: ClassVar[bool] = False

    @abc.abstractmethod
    def wait_law(self) -> Lifetime:
        """The law of the wait."""

    @functools.cached_property
    def wait(self) -> Lifetime:
        """The law of the wait, made once."""
        return self.wait_law()

    @property
    def discrete(self) -> bool:
        """Whether the wait is a number of periods."""
        return self.wait.discrete

    def to_dict(self) -> dict[str, Any]:
        """The opportunity as a scenario holds it."""
        if not hasattr(self, "family"):
            raise UnsupportedError(f"{type(self).__name__} needs a `family` name to be saved")
        return {"family": self.family, **super().to_dict()}


@attrs.frozen(kw_only=True)
class GeometricOpportunity(Opportunity):
    """An opportunity comes in each period with the same chance."""

    family = "geometric"
    supports_mpmath = True

    p: Numeric = number("chance of an opportunity in each period", above=0, at_most=1)

    def wait_law(self) -> Lifetime:
        return Geometric(p=self.p)


@attrs.frozen(kw_only=True)
class PoissonOpportunity(Opportunity):
    """Opportunities come at random, at a constant rate."""

    family = "poisson"
    supports_mpmath = True

    rate: Numeric = number("opportunities per unit of time", above=0, dimension="rate")

    def wait_law(self) -> Lifetime:
        return Exponential(scale=1 / self.rate)


@attrs.frozen(kw_only=True)
class WaitOpportunity(Opportunity):
    """The wait has any law."""

    family = "wait"
    supports_mpmath = True

    law: Lifetime = declare("the law of the wait", LIFETIME)

    def wait_law(self) -> Lifetime:
        return self.law


KINDS: tuple[type[Opportunity], ...] = (GeometricOpportunity, PoissonOpportunity, WaitOpportunity)
