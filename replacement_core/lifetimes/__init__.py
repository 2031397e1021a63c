"""The `Lifetime` interface and the core's families."""

from replacement_core.lifetimes.base import Lifetime, label_of
from replacement_core.lifetimes.combined import Competing, Mixture
from replacement_core.lifetimes.continuous import (
    Exponential,
    Gamma,
    Gompertz,
    LogLogistic,
    LogNormal,
    Weibull,
)
from replacement_core.lifetimes.discrete import (
    DiscreteWeibull,
    Discretized,
    Geometric,
    NegativeBinomial,
    TableLifetime,
)
from replacement_core.lifetimes.failures import Failures
from replacement_core.lifetimes.inspections import Inspections
from replacement_core.lifetimes.renewal import renewal_density, renewal_function
from replacement_core.lifetimes.scipy_law import ScipyLifetime
from replacement_core.lifetimes.scipy_objects import LIFETIME, as_lifetime

FAMILIES: tuple[type[Lifetime], ...] = (
    Weibull,
    Exponential,
    Gamma,
    LogNormal,
    LogLogistic,
    Gompertz,
    DiscreteWeibull,
    NegativeBinomial,
    Geometric,
    TableLifetime,
    Discretized,
    Mixture,
    Competing,
    ScipyLifetime,
)

__all__ = [
    "FAMILIES",
    "LIFETIME",
    "Competing",
    "DiscreteWeibull",
    "Discretized",
    "Exponential",
    "Failures",
    "Gamma",
    "Geometric",
    "Gompertz",
    "Inspections",
    "Lifetime",
    "LogLogistic",
    "LogNormal",
    "Mixture",
    "NegativeBinomial",
    "ScipyLifetime",
    "TableLifetime",
    "Weibull",
    "as_lifetime",
    "label_of",
    "renewal_density",
    "renewal_function",
]
