"""The fixed rule either gives the closed form, or leaves the integral to the panels."""

import math

import numpy as np
import pytest
from scipy import special, stats

import replacement_core as rc
from replacement_core.numerics import quadrature
from replacement_core.numerics.one_panel import OnePanel

MARKS = [np.array([0.1, 1, 4, 12, 40])]


@pytest.fixture
def accepted(monkeypatch):
    """For each time that the rule is tried, whether it was sure."""
    outcomes, integrals = [], OnePanel.integrals

    def watched(*arguments):
        outcomes.append(not np.isnan(values := integrals(*arguments)).any())
        return values

    monkeypatch.setattr(OnePanel, "integrals", watched)
    return outcomes


@pytest.mark.parametrize("upper", [0.2, 0.7, 9, 1e4, math.inf])
def test_powers_at_the_lower_end_and_a_tail(upper, accepted):
    powers = np.linspace(1.2, 3, 7)
    found = quadrature.integral(lambda t: t**powers * np.exp(-t), 0, upper, marks=MARKS)
    exact = special.gamma(powers + 1) * special.gammainc(powers + 1, upper)
    assert found == pytest.approx(exact, rel=2e-12, abs=0)
    assert accepted == [True]


def test_against_a_function(accepted):
    shapes = np.linspace(1.5, 5, 8)
    law = rc.Gamma(shape=shapes, scale=1)
    found = quadrature.integral(lambda t: np.exp(-t), 0, math.inf, law.cdf, MARKS)
    assert found == pytest.approx(0.5**shapes, rel=1e-13, abs=0)
    assert accepted == [True]


@pytest.mark.parametrize("size", [1, 1e-4, 1e-8])
def test_a_kink_or_a_jump_of_any_size_and_place(size):
    for at in np.random.default_rng(0).uniform(0, 1, 25) ** 3:

        def kinked(t, at=at):
            return 1 + size * np.maximum(t - at, 0)

        def jumping(t, at=at):
            return 1 + size * (t > at)

        rest = 1 - at
        assert quadrature.integral(kinked, 0, 1, marks=MARKS) == pytest.approx(
            1 + size * rest**2 / 2, rel=2e-11
        )
        assert quadrature.integral(jumping, 0, 1, marks=MARKS) == pytest.approx(
            1 + size * rest, rel=2e-11
        )
        against = quadrature.integral(lambda t: t, 0, 1, lambda t, f=kinked: t + f(t), MARKS)
        assert against == pytest.approx(0.5 + size * (1 - at**2) / 2, rel=2e-11)


@pytest.mark.parametrize("upper", [2000, math.inf])
@pytest.mark.parametrize("place", [1e-9, 0.37, 13, 900])
def test_a_narrow_bump_that_only_the_marks_show(place, upper):
    bump = stats.norm(place, place * 1e-4)
    marks = [*MARKS, bump.ppf([1e-15, 1e-6, 0.05, 0.5, 0.95, 1 - 1e-6, 1 - 1e-15])]
    found = quadrature.integral(lambda t: np.exp(-t) + bump.pdf(t), 0, upper, marks=marks)
    assert found == pytest.approx(2, rel=1e-10)


def test_a_kinked_integrand_among_smooth_ones():
    kinks = np.array([2, 0.3, 5, 0.71])
    found = quadrature.integral(lambda t: np.minimum(t, kinks), 0, 1, marks=MARKS)
    assert found == pytest.approx([0.5, 0.255, 0.5, 0.71 - 0.71**2 / 2], rel=1e-11)


def test_a_tail_that_never_fades_is_not_cut_off():
    assert quadrature.integral(lambda t: np.exp(-t) + 1e-17, 0, math.inf, marks=MARKS) == math.inf


@pytest.mark.parametrize("shape", [1.02, 1.06, 2, 3.7, 40])
def test_the_log_logistic_time_in_service_is_the_integral_of_its_survival(shape):
    law, ages = rc.LogLogistic(shape=shape, scale=3), np.geomspace(1e-12, 1e12, 49)
    wanted = quadrature.integral(law.sf, 0, ages, marks=[law.landmarks()])
    assert law.restricted_mean(ages) == pytest.approx(wanted, rel=1e-12, abs=0)
