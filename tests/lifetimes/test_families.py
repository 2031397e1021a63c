"""Each family against scipy.stats in its bulk, and against mpmath far into its tail."""

import math
import pickle

import attrs
import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

from replacement_core import lifetimes as lt
from replacement_core.errors import InputError, UnsupportedError
from replacement_core.lifetimes import as_lifetime

CONTINUOUS = [
    (lt.Weibull(shape=2.5, scale=1000), stats.weibull_min(2.5, scale=1000)),
    (lt.Weibull(shape=0.6, scale=2, location=3), stats.weibull_min(0.6, loc=3, scale=2)),
    (lt.Exponential(scale=1e-3), stats.expon(scale=1e-3)),
    (lt.Gamma(shape=0.5, scale=3), stats.gamma(0.5, scale=3)),
    (lt.Gamma(shape=12.5, scale=2), stats.gamma(12.5, scale=2)),
    (lt.LogNormal(mu=2, sigma=0.8), stats.lognorm(0.8, scale=math.exp(2))),
    (lt.LogLogistic(shape=3, scale=5), stats.fisk(3, scale=5)),
    (lt.Gompertz(shape=0.01, rate=0.2), stats.gompertz(0.01, scale=5)),
    (
        lt.Competing(components=[lt.Weibull(shape=2, scale=5), lt.Weibull(shape=2, scale=12)]),
        stats.weibull_min(2, scale=60 / 13),
    ),
    (lt.ScipyLifetime(name="uniform", keywords={"loc": 2, "scale": 3}), stats.uniform(2, 3)),
]
DISCRETE = [
    (lt.Geometric(p=0.1), stats.geom(0.1)),
    (lt.NegativeBinomial(shape=2, p=1 / 12), stats.nbinom(2, 1 / 12, loc=1)),
    (lt.NegativeBinomial(shape=0.4, p=0.003), stats.nbinom(0.4, 0.003, loc=1)),
    (lt.DiscreteWeibull(q=0.8, shape=1), stats.geom(0.2)),
    (lt.TableLifetime(pmf=[0, 0.25, 0.25, 0.25, 0.25]), stats.randint(2, 6)),
    (lt.Discretized(lifetime=lt.Exponential(scale=4), step=0.5), stats.geom(-math.expm1(-1 / 8))),
    (lt.Competing(components=[lt.Geometric(p=0.1), lt.Geometric(p=0.2)]), stats.geom(0.28)),
    (lt.ScipyLifetime(name="poisson", keywords={"mu": 6, "loc": 1}), stats.poisson(6, loc=1)),
]
SHARES = np.array([1e-4, 0.03, 0.41, 0.9, 0.9999])
MIXTURE = lt.Mixture(
    components=[lt.Weibull(shape=6, scale=2), lt.Gamma(shape=5, scale=2)], weights=[0.15, 0.85]
)


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize(("law", "peer"), CONTINUOUS)
def test_continuous_law_equals_scipy(law, peer):
    ages = peer.ppf(SHARES)
    assert law.sf(ages) == close(peer.sf(ages))
    assert law.cdf(ages) == close(peer.cdf(ages))
    assert law.pdf(ages) == close(peer.pdf(ages))
    assert law.hazard(ages) == close(peer.pdf(ages) / peer.sf(ages))
    assert law.quantile(SHARES) == close(ages)
    assert law.mean() == close(peer.mean())
    start, age, rate = peer.support()[0], ages[3], 1 / ages[2]
    for r in (0, rate):
        length = integrate.quad(
            lambda u, r=r: math.exp(-r * u) * peer.sf(u),
            0,
            age,
            points=[start],
            epsrel=1e-12,
            epsabs=0,
        )[0]
        assert law.restricted_mean(age, r) == close(length)
    failure = 1 - math.exp(-rate * age) * peer.sf(age) - rate * length
    assert law.discounted_cdf(age, rate) == close(failure, 1e-9)


@pytest.mark.parametrize(("law", "peer"), DISCRETE)
def test_discrete_law_equals_scipy(law, peer):
    ages = peer.ppf(SHARES)
    assert law.sf(ages) == close(peer.sf(ages))
    assert law.pdf(ages) == close(peer.pmf(ages))
    assert law.hazard(ages) == close(peer.pmf(ages) / peer.sf(ages - 1))
    assert law.quantile(SHARES).tolist() == ages.tolist()
    assert law.mean() == close(peer.mean())
    periods = np.arange(ages[4])
    assert law.restricted_mean(ages[4]) == close(peer.sf(periods).sum())
    rate = -math.log(0.9)
    assert law.restricted_mean(ages[4], rate) == close(0.9**periods @ peer.sf(periods))
    assert law.discounted_cdf(ages[4], rate) == close(0.9 ** (periods + 1) @ peer.pmf(periods + 1))


@pytest.mark.parametrize(("law", "peer"), CONTINUOUS + DISCRETE)
def test_ends_samples_and_pickles(law, peer):
    assert law.sf([-1, 0, math.inf]).tolist() == [1, 1, 0]
    assert law.restricted_mean([0, math.inf]) == close([0, peer.mean()])
    draws = law.sample(np.random.default_rng(1), 20_000)
    assert np.mean(draws <= peer.median()) == pytest.approx(peer.cdf(peer.median()), abs=0.015)
    assert pickle.loads(pickle.dumps(law)) == law


@pytest.mark.parametrize(
    ("law", "age"),
    [
        (lt.Gamma(shape=2.5, scale=3), 9000),
        (lt.Gamma(shape=0.3, scale=1), 80),
        (lt.LogNormal(mu=0, sigma=0.1), 1e4),
        (lt.LogLogistic(shape=30, scale=1), 1e20),
        (lt.NegativeBinomial(shape=2.5, p=0.1), 20_000),
        (lt.NegativeBinomial(shape=2, p=1e-6), 1_000_000),
        (lt.DiscreteWeibull(q=0.99, shape=1.1), 10**9),
        (MIXTURE, 5000),
    ],
)
def test_tail_equals_the_logarithm_of_survival_in_mpmath(law, age):
    with mpmath.workdps(60):

        def used(t):
            return -mpmath.log(law.sf(mpmath.mpf(t)))

        if law.discrete:
            hazard = -mpmath.expm1(used(age - 1) - used(age))
        else:
            hazard = (used(age * (1 + mpmath.mpf(10) ** -25)) - used(age)) / age * 10**25
        assert law.cumulative_hazard(age) == close(float(used(age)), 1e-12)
        assert law.hazard(age) == close(float(hazard), 1e-11)


@pytest.mark.parametrize(
    ("frozen", "law", "age"),
    [
        (stats.gamma(2.5, scale=3), lt.Gamma(shape=2.5, scale=3), 9000),
        (stats.weibull_min(3), lt.Weibull(shape=3, scale=1), 30),
        (stats.lognorm(0.1), lt.LogNormal(mu=0, sigma=0.1), 1e4),
    ],
)
def test_scipy_law_keeps_its_hazard_where_survival_underflows(frozen, law, age):
    wrapped = as_lifetime(frozen)
    assert frozen.sf(age) == 0
    assert wrapped.hazard(age) == close(law.hazard(age), 1e-9)
    assert wrapped.cumulative_hazard(age) == close(law.cumulative_hazard(age))
    assert wrapped.hazard(math.inf) == close(law.hazard(math.inf), 1e-8)


class Rayleigh(lt.Lifetime):
    def sf(self, t):
        return np.exp(-(t**2))


class ScalarRayleigh(lt.Lifetime):
    scalar = True

    def sf(self, t):
        return math.exp(-(t**2))


@pytest.mark.parametrize("law", [Rayleigh(), ScalarRayleigh()])
def test_a_survival_function_is_enough(law):
    ages = np.array([0.05, 1, 20])
    assert law.hazard(ages) == close(2 * ages, 1e-9)
    assert law.mean() == close(math.sqrt(math.pi) / 2)
    assert law.quantile([0.5, 1]) == close([math.sqrt(math.log(2)), math.inf])
    assert law.cumulative_hazard(40) == close(1600)


def test_scalar_code_that_does_not_say_so_gets_the_remedy():
    class Forgetful(ScalarRayleigh):
        scalar = False

        def sf(self, t):
            return math.exp(-t)

    with pytest.raises(UnsupportedError, match="scalar = True"):
        Forgetful().sf([1, 2])


def test_super_works_in_a_slotted_family():
    @attrs.frozen(kw_only=True)
    class Doubled(Rayleigh):
        def hazard(self, t):
            return 2 * super().hazard(t)

    assert Doubled().hazard(1) == close(4, 1e-9)


def test_heavy_tails_have_their_means():
    assert lt.Lifetime.mean(lt.ScipyLifetime(name="lomax", keywords={"c": 1.2})) == close(5)
    assert lt.Lifetime.mean(lt.ScipyLifetime(name="lomax", keywords={"c": 0.9})) == math.inf
    assert lt.LogLogistic(shape=1, scale=1).restricted_mean([9, math.inf]) == close(
        [math.log(10), math.inf]
    )


def test_arrays_broadcast_and_lists_use_the_last_axis():
    tables = lt.TableLifetime(pmf=[[0.5, 0.5], [0.1, 0.9]])
    assert tables.sf([[1], [2]]).tolist() == [[0.5, 0.9], [0, 0]]
    assert tables.mean() == close([1.5, 1.9])
    laws = lt.Gompertz(shape=[[0.1], [2]], rate=[1e-3, 1, 50])
    alone = [[lt.Gompertz(shape=s, rate=r).mean() for r in (1e-3, 1, 50)] for s in (0.1, 2)]
    assert laws.mean() == close(np.array(alone))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lt.Weibull(shape=-1, scale=1), "shape must be a finite number > 0, got -1"),
        (lambda: lt.Weibull(shape=[1, math.nan], scale=1), r"got nan at index \[1\]"),
        (lambda: lt.Weibull(shape="2", scale=1), "shape must be"),
        (lambda: lt.Weibull(shape=True, scale=1), "shape must be"),
        (lambda: lt.Weibull(shap=2, scale=1), "Did you mean 'shape'"),
        (lambda: lt.Weibull(shape=[1, 2], scale=[1, 2, 3]), "must broadcast"),
        (lambda: lt.TableLifetime(pmf=[0.5, 0.4]), "whose sum is 0.9"),
        (lambda: attrs.evolve(MIXTURE, weights=[1]), "one entry for each"),
        (lambda: lt.Competing(components=[MIXTURE, lt.Geometric(p=0.5)]), "all discrete or all"),
        (lambda: lt.ScipyLifetime(name="norm", keywords={"loc": 5}), "truncnorm"),
        (lambda: lt.ScipyLifetime(name="poisson", keywords={"mu": 5}), "loc = 1"),
        (lambda: lt.ScipyLifetime(name="gamma", keywords={"a": -1}), "must be valid"),
        (lambda: lt.ScipyLifetime(name="gama"), "Did you mean 'gamma'"),
    ],
)
def test_bad_parameters_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
