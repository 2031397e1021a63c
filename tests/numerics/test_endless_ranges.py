"""Integrals and sums to infinity in a model that has no lifetime to show their scale."""

import math

import attrs
import numpy as np
import pytest

import replacement_core as rc


@attrs.frozen(kw_only=True)
class Bare(rc.ReplacementModel):
    def cycle(self, x):
        return 1 + x**2, x


@pytest.mark.parametrize("scale", [1e-2, 1, 100, 1e6, 1e12])
def test_a_tail_that_decays_late_is_not_taken_to_diverge(scale):
    def decay(t):
        return np.exp(-t / scale)

    assert Bare().integrate(decay, 0, math.inf) == pytest.approx(scale, rel=1e-9)
    assert Bare().sum(decay, 0, math.inf) == pytest.approx(-1 / math.expm1(-1 / scale), rel=1e-9)


@pytest.mark.parametrize("function", [np.ones_like, np.sqrt, lambda t: 1 / (1 + t)])
def test_one_that_diverges_is_infinite(function):
    assert Bare().integrate(function, 0, math.inf) == math.inf
