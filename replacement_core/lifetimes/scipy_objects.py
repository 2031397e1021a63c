"""SciPy's own objects, given where a lifetime is expected."""

from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.lifetimes.base import Lifetime
from replacement_core.lifetimes.scipy_law import ScipyLifetime, is_law, scipy_stats, shape_names
from replacement_core.messages import brief
from replacement_core.numerics.arrays import Numeric, floats
from replacement_core.parameters import Part

_JUST_BELOW, _ATOM = 1 - 1e-14, 1e-9  # no density puts so much mass in so short a span


@attrs.frozen(kw_only=True)
class RandomVariable(Lifetime):
    """A continuous random variable of SciPy's newer interface, such as `stats.Uniform`."""

    law: Any

    def validate(self) -> None:
        median = self.law.median()
        if np.ndim(median) or self.law.cdf(median) - self.law.cdf(median * _JUST_BELOW) > _ATOM:
            raise InputError(
                f"a SciPy random variable must be one continuous law, got {brief(self.law)}"
            )
        if self.law.cdf(0) > 0:
            raise InputError(
                f"a lifetime must have no mass below 0, got {brief(self.law)}. "
                "Cut it off with scipy.stats.truncate."
            )

    def sf(self, t: Numeric) -> Numeric:
        return floats(self.law.ccdf(t))

    def cdf(self, t: Numeric) -> Numeric:
        return floats(self.law.cdf(t))

    def pdf(self, t: Numeric) -> Numeric:
        return floats(self.law.pdf(t))


def as_lifetime(value: Any) -> Any:
    """The lifetime for a SciPy law or random variable; anything else comes back unchanged."""
    if isinstance(value, Lifetime) or not hasattr(value, "support"):
        return value
    if hasattr(value, "ccdf"):
        return RandomVariable(law=value)
    law = getattr(value, "dist", value)
    if not is_law(law):
        return value
    given = getattr(value, "args", ())
    keywords = dict(zip([*shape_names(law), "loc", "scale"], given, strict=False))
    stock = vars(scipy_stats()).get(law.name)
    named = type(stock) is type(law) and (stock.a, stock.b) == (law.a, law.b)
    keywords |= getattr(value, "kwds", {})
    return ScipyLifetime(name=law.name if named else law, keywords=keywords)


LIFETIME = Part(Lifetime, "lifetime", as_lifetime)
"""The domain of a parameter that holds a lifetime."""
