"""Checks of everything that a lifetime states against its survival function."""

import itertools
import math
import unittest
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from replacement_core import lifetimes
from replacement_core.numerics.arrays import Array, Function, floats
from replacement_core.parameters import member
from replacement_core.testing.cases import LifetimeCase
from replacement_core.testing.comparing import (
    DIFFERENCED,
    INDEPENDENT,
    INTEGRATED,
    ROUNDED,
    SOLVED,
    expect_all,
    expect_close,
    first_trough,
)
from replacement_core.testing.reports import ConformanceError

_DRAWS = 40_000
_FALSE_ALARM = 1e-6  # the chance that right draws fail
_STEP = 1e-4  # of the law's spread: its square is well within DIFFERENCED
_EARLIEST = 1e-10  # of the first age: what lies before adds nothing that is compared
_MOST_PERIODS = 10**6

# The examples of the core's own families: each shape of hazard that a family can take.
_EARLY = {"family": "weibull", "shape": 0.7, "scale": 40}
_LATE = {"family": "weibull", "shape": 4, "scale": 12}
_PERIODS = [{"family": "geometric", "p": 0.2}, {"family": "table", "pmf": [0.1, 0.3, 0, 0.6]}]
CORE_EXAMPLES: Mapping[type, Sequence[Mapping[str, Any]]] = {
    lifetimes.Weibull: ({"shape": 2.5, "scale": 1000}, {"shape": 0.7, "scale": 2, "location": 1}),
    lifetimes.Exponential: ({"scale": 40},),
    lifetimes.Gamma: ({"shape": 3.5, "scale": 2}, {"shape": 0.6, "scale": 0.01}),
    lifetimes.LogNormal: ({"mu": 2, "sigma": 0.8},),
    lifetimes.LogLogistic: ({"shape": 3, "scale": 5}, {"shape": 0.8, "scale": 5}),
    lifetimes.Gompertz: ({"shape": 0.02, "rate": 0.1},),
    lifetimes.DiscreteWeibull: ({"q": 0.9995, "shape": 2.8547}, {"q": 0.8, "shape": 0.7}),
    lifetimes.NegativeBinomial: ({"shape": 2, "p": 0.1}, {"shape": 0.5, "p": 0.2}),
    lifetimes.Geometric: ({"p": 0.1},),
    lifetimes.TableLifetime: ({"pmf": [0.1, 0, 0.3, 0.4, 0.2]},),
    lifetimes.Discretized: ({"lifetime": _LATE, "step": 0.5},),
    lifetimes.Mixture: (
        {"components": [_EARLY, _LATE], "weights": [0.2, 0.8]},
        {"components": _PERIODS, "weights": [0.5, 0.5]},
    ),
    lifetimes.Competing: ({"components": [_EARLY, _LATE]}, {"components": _PERIODS}),
    lifetimes.ScipyLifetime: (
        {"name": "invgauss", "mu": 0.5, "scale": 10},
        {"name": "poisson", "mu": 6, "loc": 1},
    ),
}


def survival(case: LifetimeCase) -> None:
    """S falls from 1 to 0, and the distribution function and cumulative hazard agree with it."""
    life = case.subject
    expect_close(("sf", life.sf(0)), ("a certainty", 1), case.where(0), relative=ROUNDED)
    if np.isinf(case.grid()[-1]):
        raise ConformanceError(f"at t = 1e+300, sf is {life.sf(1e300):.6g} but must tend to 0")
    ages = np.union1d(case.grid(), np.linspace(0, case.points[-1], 500))
    places, surviving = case.where(ages), floats(life.sf(ages))
    expect_all((surviving >= 0) & (surviving <= 1), ("sf", surviving), "lie in [0, 1]", places)
    falling = np.diff(surviving) <= ROUNDED
    expect_all(falling, ("sf", surviving[1:]), "not rise with age", places[1:])
    for name, value in (
        ("1 − cdf", 1 - life.cdf(ages)),
        ("exp(−cumulative_hazard)", np.exp(-life.cumulative_hazard(ages))),
    ):
        expect_close(
            (name, value), ("sf", surviving), places, relative=INTEGRATED, absolute=ROUNDED
        )


def hazard(case: LifetimeCase) -> None:
    """The density is the fall of S, and the hazard is that fall as a share of the survivors."""
    life, ages = case.subject, case.points
    if life.discrete:
        entering = life.sf(ages - 1)
        fall, slack = entering - life.sf(ages), ROUNDED
    else:
        step = _STEP * np.minimum(ages - case.ages_surviving(1 - ROUNDED), np.ptp(ages))
        fall, wide = ((life.sf(ages - h) - life.sf(ages + h)) / (2 * h) for h in (step, 2 * step))
        entering, slack = life.sf(ages), 2 * abs(fall - wide)
    for name, share in (("pdf", 1), ("hazard", entering)):
        found = name, getattr(life, name)(ages)
        wanted = "by differences of sf it", fall / share
        expect_close(found, wanted, case.where(ages), relative=DIFFERENCED, absolute=slack / share)


def hazard_trend(case: LifetimeCase) -> None:
    """The hazard runs as it is claimed to."""
    life = case.subject
    names = ("increasing_hazard", "decreasing_hazard", "unimodal_hazard", "steepening_hazard")
    if not (claims := [name for name in names if member(life, name)()]):
        raise unittest.SkipTest("no trend of the hazard is claimed for this example")
    ages = case.grid()
    ages = np.union1d(ages, np.floor(ages[0] / 2) + 1 if life.discrete else ages[0] / 2)
    rates = floats(life.hazard(ages))
    for claim in claims:
        if (place := _first_breach(claim, ages, rates)) is not None:
            raise ConformanceError(
                f"{claim}() is true, but the hazard goes from {rates[place - 1]:.6g} to "
                f"{rates[place]:.6g} at t = {ages[place]:.6g}"
            )


def _first_breach(claim: str, ages: Array, rates: Array) -> int | None:
    if claim == "unimodal_hazard":
        return first_trough(rates)
    if claim == "steepening_hazard":  # the hazard is then convex in 1/t
        shares = (1 / ages[1:-1] - 1 / ages[:-2]) / (1 / ages[2:] - 1 / ages[:-2])
        chords = rates[:-2] + shares * (rates[2:] - rates[:-2])
        breaches = np.flatnonzero(rates[1:-1] > chords * (1 + INDEPENDENT)) + 2
        return int(breaches[0]) if breaches.size else None
    # With an endless rise after it, any fall is a trough.
    rising = rates if claim == "increasing_hazard" else -rates
    return first_trough(np.append(rising, math.inf))


def quantile(case: LifetimeCase) -> None:
    """`quantile`, and so `age_at`, inverts S."""
    shares = np.array([0.00113, 0.113, 0.513, 0.913, 0.99913])
    expect_close(
        ("quantile", case.subject.quantile(shares)),
        ("the inverse of sf", case.ages_surviving(1 - shares)),
        [f"at p = {share}" for share in shares],
        relative=SOLVED,
    )


def mean(case: LifetimeCase) -> None:
    """The mean, and the restricted means with and without discounting, are integrals of S."""
    life, ages = case.subject, _integration_limits(case)
    if life.discrete and ages[-1] > _MOST_PERIODS:
        raise unittest.SkipTest(f"the example lives longer than {_MOST_PERIODS:,} periods")
    places = case.where(ages)
    for rate in (0.0, 0.7 / np.median(case.points)):

        def discounted(t: Array, rate: float = rate) -> Array:
            return np.exp(-rate * t) * life.sf(t)

        served = _running_totals(discounted, ages, life.discrete)
        found = f"restricted_mean(t, {rate:.6g})", life.restricted_mean(ages, rate)
        expect_close(found, ("from sf it", served), places, relative=INDEPENDENT)
        lost = 1 - discounted(ages) - served * (-math.expm1(-rate) if life.discrete else rate)
        found = f"discounted_cdf(t, {rate:.6g})", life.discounted_cdf(ages, rate)
        expect_close(found, ("from sf it", lost), places, relative=INDEPENDENT, absolute=SOLVED)
    _expect_whole_mean(case)


def _integration_limits(case: LifetimeCase) -> Array:
    """The probes, after the age at which S starts to fall: a quadrature might miss that corner."""
    return np.union1d(case.ages_surviving(1 - INTEGRATED), case.points)


def _expect_whole_mean(case: LifetimeCase) -> None:
    life = case.subject
    ages = np.union1d(_integration_limits(case), case.ages_surviving(10.0 ** -np.arange(3, 14)))
    ages = ages[ages <= (_MOST_PERIODS if life.discrete else 1e300)]
    totals = _running_totals(life.sf, ages, life.discrete)
    # Past the last age S is taken to go on falling like a power, which overstates a light tail.
    end, surviving = ages[-1], life.sf(ages[-1])
    power = np.log2(life.sf(end // 2 if life.discrete else end / 2) / surviving)
    rest = end * surviving / (power - 1) if power > 1.001 else math.inf
    stated = member(life, "mean")()
    if not totals[-1] * (1 - INDEPENDENT) <= stated <= (totals[-1] + 2 * rest) * (1 + INDEPENDENT):
        raise ConformanceError(f"mean is {stated:.7g} but from sf it is {totals[-1] + rest:.7g}")
    if power < 0.999 and stated < math.inf and surviving < ROUNDED:
        raise ConformanceError(f"mean is {stated:.7g} but sf falls too slowly for a finite mean")


def _running_totals(function: Function, ages: Array, summed: bool) -> Array:
    """The integral, or sum, from 0 to each age, by other means than the core's."""
    if summed:
        return floats(np.cumsum(function(np.arange(ages[-1])))[ages.astype(int) - 1])
    from scipy.integrate import quad

    # On a logarithmic scale a long tail is as easy as a short one.
    def in_log_time(u: float) -> float:
        return float(function(math.exp(u))) * math.exp(u)

    ends = itertools.pairwise(np.log([_EARLIEST * ages[0], *ages]))
    return np.cumsum(
        [
            quad(in_log_time, *end, epsabs=0, epsrel=INDEPENDENT / 100, full_output=1)[0]
            for end in ends
        ]
    )


def sample(case: LifetimeCase) -> None:
    """Random ages follow S, within the bound of Dvoretzky, Kiefer and Wolfowitz."""
    life, ages = case.subject, case.grid()
    count = _DRAWS // (10 if life.scalar else 1)
    draws = life.sample(np.random.default_rng(0), count)
    if np.shape(draws) != (count,):
        raise ConformanceError(f"sample gives the shape {np.shape(draws)} for {count} draws")
    expect_close(
        (f"the share of {count:,} draws that survive", (draws > ages[:, None]).mean(axis=1)),
        ("sf", life.sf(ages)),
        case.where(ages),
        relative=0,
        absolute=math.sqrt(math.log(2 / _FALSE_ALARM) / (2 * count)),
    )
    first, second = (np.sum(life.sample(np.random.default_rng(1), 50)) for _ in range(2))
    again = "with the same seed again (draw from `rng` only) it", second
    expect_close(("the sum of 50 draws", first), again, [""], relative=0)
