"""A lifetime with every life multiplied by a factor.

No family has to say how its parameters change, since that is found by trying: a scale is
multiplied, a rate is divided, and the logarithm of a scale is added to.
"""

import contextlib
import itertools
from collections.abc import Callable

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.lifetimes.base import Lifetime, label_of
from replacement_core.lifetimes.combined import Competing, Mixture
from replacement_core.numerics.arrays import Numeric
from replacement_core.parameters import Number, parameters_of
from replacement_core.parameters.inheritance import outdated

Change = Callable[[Numeric, Numeric], Numeric]  # of a value, given the factor

_CHANGES: tuple[Change, ...] = (np.multiply, np.divide, lambda log, factor: log + np.log(factor))
_PROBE = 1.25
_LEVELS = np.array([0.01, 0.3, 1, 3])  # of the cumulative hazard, at which a trial is judged


def stretched(law: Lifetime, factor: Numeric) -> Lifetime:
    """One asset's law with lives `factor` times as long. An array of factors gives assets."""
    # A subclass with a formula of its own may have another scale than that of its components.
    if isinstance(law, Mixture | Competing) and not outdated(law.__class__):
        return attrs.evolve(law, components=[stretched(part, factor) for part in law.components])
    return _changed(law, scaling_of(law), factor)


def scaling_of(law: Lifetime) -> dict[str, Change]:
    """The parameters that carry the unit of time, and how each changes with it."""
    domains = {name: one.domain for name, one in parameters_of(type(law)).items()}
    names = [name for name, at in domains.items() if isinstance(at, Number) and not at.integer]
    ages = law.age_at(_LEVELS)
    for size in () if law.discrete else range(1, len(names) + 1):
        for chosen in itertools.combinations(names, size):
            for changes in itertools.product(_CHANGES, repeat=size):
                scaling = dict(zip(chosen, changes, strict=True))
                with contextlib.suppress(InputError):  # the trial has left a parameter's range
                    levels = _changed(law, scaling, _PROBE).cumulative_hazard(_PROBE * ages)
                    if np.allclose(levels, law.cumulative_hazard(ages), rtol=1e-7, atol=0):
                        return scaling
    raise InputError(f"{label_of(law)} has no scale")


def _changed(law: Lifetime, scaling: dict[str, Change], factor: Numeric) -> Lifetime:
    values = {name: change(getattr(law, name), factor) for name, change in scaling.items()}
    return attrs.evolve(law, **values)  # type: ignore[misc]
