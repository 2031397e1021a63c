"""The renewal function against series and closed forms."""

import math

import mpmath
import numpy as np
import pytest
from scipy import special, stats

from replacement_core import lifetimes as lt
from replacement_core.errors import InputError
from replacement_core.lifetimes import renewal
from replacement_core.numerics.renewal import galerkin


def assert_within_tolerance(law, times, function, density):
    values, error = lt.renewal_function(law, times, return_error=True)
    miss = abs(values - function)
    assert np.all(miss <= 1e-9 * np.maximum(function, 1))
    assert np.all(miss <= error + 1e-13 * np.maximum(function, 1))
    assert np.all(error <= 1e-8 * np.maximum(function, 1))
    allowed = 1e-7 * np.maximum(density, 1 / np.float64(law.mean()))
    assert np.all(abs(lt.renewal_density(law, times) - density) <= allowed)


def gamma_series(shape, times):
    shapes = shape * np.arange(1, 2 * np.max(times) / shape + 50)[:, None]
    return special.gammainc(shapes, times).sum(axis=0), stats.gamma.pdf(times, shapes).sum(axis=0)


@pytest.fixture(params=["side by side", "by collocation"])
def either_solver(request, monkeypatch):
    if request.param == "by collocation":
        monkeypatch.setattr(galerkin, "_MOST_IF_NARROW", -1)  # every law is then too rough
    renewal.forget()
    yield
    renewal.forget()


@pytest.mark.parametrize("shape", [0.2, 0.5, 1, 2, 12.5])
@pytest.mark.usefixtures("either_solver")
@pytest.mark.slow
def test_gamma_series(shape):
    times = np.geomspace(1e-9, 400, 60)
    assert_within_tolerance(lt.Gamma(shape=shape, scale=1), times, *gamma_series(shape, times))


def test_waves_that_last_for_hundreds_of_lives():
    times = np.random.default_rng(0).uniform(0, 300 * 400, 80)
    assert_within_tolerance(lt.Gamma(shape=400, scale=1), times, *gamma_series(400, times))


class NearlyFixed(lt.Lifetime):
    def sf(self, t):
        return special.ndtr((1 - t) / 0.001)


def test_a_nearly_fixed_life():
    counts = np.arange(1, 21)[:, None]
    waves = stats.norm(counts, 0.001 * np.sqrt(counts))
    times = waves.ppf([1e-6, 0.1, 0.5, 0.97]).ravel()
    values = lt.renewal_function(NearlyFixed(), times)
    assert values == pytest.approx(waves.cdf(times).sum(axis=0), abs=1e-9)


def test_many_shapes_in_several_batches():
    rng = np.random.default_rng(1)
    shapes = rng.choice(np.geomspace(0.7, 150, 200), 400)
    scales, lives = rng.uniform(1, 50, 400), rng.uniform(0, 12, (3, 400))
    function, density = np.stack(
        [gamma_series(shape, shape * own) for shape, own in zip(shapes, lives.T, strict=True)], -1
    )
    law = lt.Gamma(shape=shapes, scale=scales)
    assert_within_tolerance(law, lives * shapes * scales, function, density / scales)


def test_a_law_with_a_kink_among_smooth_ones():
    times, delays = np.linspace(0.01, 30, 40)[:, None], np.array([0, 2, 0, 0.5])
    counts = np.arange(1, 120)[:, None, None]
    exact = special.gammainc(counts, np.maximum(times - delays * counts, 0)).sum(axis=0)
    law = lt.Weibull(shape=1, scale=1, location=delays)
    assert lt.renewal_function(law, times) == pytest.approx(exact, abs=1e-9)


def test_a_narrow_population_long_after_the_rest():
    # The nth renewal is gamma, with a shape that depends on how many were of each kind.
    parts = [lt.Gamma(shape=shape, scale=1) for shape in (2, 900)]
    law = lt.Mixture(components=parts, weights=[0.7, 0.3])
    times = np.linspace(5, 2900, 150)
    short, long = (count.ravel()[1:, None] for count in np.indices((160, 5)))
    chance, shapes = stats.binom.pmf(long, short + long, 0.3), 2 * short + 900 * long
    function, density = (
        (chance * of(times, shapes)).sum(axis=0) for of in (stats.gamma.cdf, stats.gamma.pdf)
    )
    assert_within_tolerance(law, times, function, density)


def test_tables_are_dropped_when_they_grow_too_large(monkeypatch):
    monkeypatch.setattr(renewal, "_MOST_NUMBERS", 10_000)
    renewal.forget()
    for shape in np.linspace(3, 4, 20):
        lt.renewal_function(lt.Weibull(shape=shape, scale=1), 50)
    assert 1 < len(renewal._holders) < 10


@pytest.mark.parametrize(("shape", "last"), [(0.3, 300), (0.7, 12), (1.5, 5), (3.5, 2.3)])
@pytest.mark.usefixtures("either_solver")
@pytest.mark.slow
def test_weibull_series_of_smith_and_leadbetter(shape, last):
    times = np.geomspace(1e-6, last, 12)
    with mpmath.workdps(80):
        k = mpmath.mpf(shape)
        moments = [mpmath.gamma(n * k + 1) / mpmath.factorial(n) for n in range(160)]
        factors = [0]
        for n in range(1, 160):
            factors.append(
                moments[n] - mpmath.fsum(moments[j] * factors[n - j] for j in range(1, n))
            )
        terms = [
            [
                -((-(mpmath.mpf(t) ** k)) ** n) * factors[n] / mpmath.gamma(n * k + 1)
                for n in range(160)
            ]
            for t in times
        ]
        function = [float(mpmath.fsum(row)) for row in terms]
        density = [
            float(mpmath.fsum(n * k * x for n, x in enumerate(row))) for row in terms
        ] / times
    law = lt.Weibull(shape=shape, scale=1e4)
    assert_within_tolerance(law, times * 1e4, np.array(function), density / 1e4)


class DelayedGamma(lt.Lifetime):
    def __init__(self, shape):
        self.shape = shape

    def sf(self, t):
        return special.gammaincc(self.shape, np.maximum(t - 2, 0))

    def cdf(self, t):
        return special.gammainc(self.shape, np.maximum(t - 2, 0))


@pytest.mark.parametrize(("shape", "last"), [(1, 60), (0.5, 9)])
def test_failure_free_period(shape, last):
    times = np.linspace(0.01, last - 0.003, 301)
    counts = np.arange(1, 40)[:, None]
    left, shapes = np.maximum(times - 2 * counts, 0), shape * counts
    density = np.where(left > 0, stats.gamma.pdf(left, shapes), 0).sum(axis=0)
    law = lt.Weibull(shape=1, scale=1, location=2) if shape == 1 else DelayedGamma(shape)
    assert_within_tolerance(law, times, special.gammainc(shapes, left).sum(axis=0), density)


def test_bounded_support():
    times = np.linspace(0.013, 6, 50)

    def exact(t):
        return (
            sum((k - t) ** k * mpmath.exp(t - k) / math.factorial(k) for k in range(int(t) + 1)) - 1
        )

    function = np.array([float(exact(mpmath.mpf(t))) for t in times])
    density = np.array([float(mpmath.diff(exact, t)) for t in times])
    assert_within_tolerance(lt.ScipyLifetime(name="uniform"), times, function, density)


def test_late_times_reach_the_asymptote():
    law = lt.Weibull(shape=2, scale=1)
    offset = 2 / math.pi - 1
    assert lt.renewal_function(law, 1e9) == pytest.approx(1e9 / law.mean() + offset, rel=1e-12)
    assert lt.renewal_function(law, 50) == pytest.approx(50 / law.mean() + offset, abs=1e-9)
    assert lt.renewal_function(law, [0, math.inf]).tolist() == [0, math.inf]


def test_discrete_time():
    periods = np.array([0, 1, 7, 5000, 1e12])
    assert lt.renewal_function(lt.Geometric(p=0.2), periods) == pytest.approx(0.2 * periods)
    every_third = lt.TableLifetime(pmf=[0, 0, 1])
    assert lt.renewal_function(every_third, [2, 3, 3001]) == pytest.approx([0, 1, 1000], abs=1e-9)


def test_assets_broadcast_against_times():
    law = lt.Gamma(shape=[1, 2], scale=[[1], [4]])
    x = np.array([3, 0.75])
    expected = np.column_stack([x, x / 2 - (1 - np.exp(-2 * x)) / 4])
    assert lt.renewal_function(law, 3) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("times", [-1, math.nan, "3"])
def test_bad_times_are_refused(times):
    with pytest.raises(InputError, match="times must be"):
        lt.renewal_function(lt.Exponential(scale=1), times)
