"""The generic code beside code that is written for one job, with the same answers."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special
from timing import best_of, duration, heading, row

import replacement_core as rc
from replacement_core.lifetimes import renewal

RATE, OPPORTUNITIES = 0.04, 0.5
ROOTS, WEIGHTS = special.roots_sh_legendre(32)


def wearing_fleet(size):
    """Shapes, scales and failure costs. Every planned replacement costs 1."""
    return np.random.default_rng(6).uniform([2, 20, 8], [5, 60, 30], (size, 3)).T.copy()


def zero_of(rising, low, high):
    """Five bisections of log x, and then six secant steps."""
    low, high = np.log(low), np.log(high)
    for _ in range(5):
        past = rising(np.exp(middle := (low + high) / 2)) > 0
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    before, value_before = low, rising(np.exp(low))
    for _ in range(6):
        value = rising(np.exp(high))
        moved = value != value_before
        step = moved * value * (high - before) / np.where(moved, value - value_before, 1)
        before, value_before, high = high, value, high - step
    return np.exp(high)


def from_zero(function, upper):
    """Gauss's rule of 32 points, in the square root of the time."""
    return upper * (2 * ROOTS * WEIGHTS @ function(upper * ROOTS[:, None] ** 2))


def optimized(name, **parameters):
    renewal.forget()
    return rc.get_model(name)(**parameters).optimize().decision


def discounted_age(shape, scale, cost):
    def excess(age):
        length = from_zero(lambda t: np.exp(-RATE * t - (t / scale) ** shape), age)
        used = (age / scale) ** shape
        failed = -np.expm1(-RATE * age - used) - RATE * length
        return shape * used / age * length - failed - 1 / (cost - 1)

    life = rc.Weibull(shape=shape, scale=scale)
    return (
        lambda: optimized(
            "age", lifetime=life, failure_cost=cost, preventive_cost=1, discount_rate=RATE
        ),
        lambda: zero_of(excess, scale / 20, scale),
    )


def lognormal_age(shape, scale, cost):
    def excess(age):
        score = shape * np.log(age / scale)
        surviving = special.ndtr(-score)
        length = age * surviving + mean * special.ndtr(score - 1 / shape)
        density = shape / age * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
        return density / surviving * length + surviving - cost / (cost - 1)

    life, mean = rc.LogNormal(mu=np.log(scale), sigma=1 / shape), scale * np.exp(0.5 / shape**2)
    return (
        lambda: optimized("age", lifetime=life, failure_cost=cost, preventive_cost=1),
        lambda: zero_of(excess, scale / 20, scale),
    )


def opportunistic_age(shape, scale, cost):
    def excess(age):
        waited = from_zero(
            lambda w: np.exp(-OPPORTUNITIES * w - ((age + w) / scale) ** shape), 2 * scale
        )
        used = (age / scale) ** shape
        length = mean * special.gammainc(1 / shape, used) + waited
        hazard = np.exp(-used) / waited - OPPORTUNITIES
        return hazard * length + OPPORTUNITIES * waited - cost / (cost - 1)

    mean = scale * special.gamma(1 + 1 / shape)
    parts = {
        "lifetime": rc.Weibull(shape=shape, scale=scale),
        "opportunity": rc.PoissonOpportunity(rate=OPPORTUNITIES),
    }
    return (
        lambda: optimized("opportunistic-age", **parts, failure_cost=cost, opportunistic_cost=1),
        lambda: zero_of(excess, scale / 100, scale),
    )


def block(shape, scale, cost):
    def by_series():
        """The power series of Smith and Leadbetter, which serves only for short times."""
        orders = np.arange(1, 21)[:, None]
        factorials = special.gamma(orders * shape + 1)
        moments = factorials / special.factorial(orders)
        factors = moments.copy()
        for order in range(1, len(orders)):
            factors[order] -= (moments[:order] * factors[:order][::-1]).sum(axis=0)
        terms = -((-1) ** orders) * factors / factorials * (orders * shape - 1)

        def excess(age):
            return (terms * (age / scale) ** (orders * shape)).sum(axis=0) - 1 / cost

        return zero_of(excess, scale / 20, 0.7 * scale)

    def generic():
        life = rc.Weibull(shape=shape, scale=scale)
        return optimized("block", lifetime=life, failure_cost=cost, preventive_cost=1)

    return generic, by_series


SCRIPT = """
import sys
import numpy as np, pandas as pd
from scipy import special

assets = pd.read_csv(sys.argv[1])
shape, scale, cost = assets[["lifetime.shape", "lifetime.scale", "failure_cost"]].to_numpy().T
mean, x = special.gamma(1 + 1 / shape), ((cost - 1) * (shape - 1)) ** (-1 / shape)
for _ in range(5):
    used = x**shape
    slope = shape * used / x * mean * special.gammainc(1 / shape, used)
    x = x * (1 - (slope + np.expm1(-used) - 1 / (cost - 1)) / ((shape - 1) * slope))
assets["decision"], assets["kind"] = x * scale, "interior"
assets["cost"] = (cost - 1) * shape * x ** (shape - 1) / scale
assets["saving"] = 1 - assets["cost"] * mean * scale / cost
assets["due_in"] = (assets["decision"] - assets["age"]).clip(lower=0)
assets.to_csv(sys.argv[2], index=False)
"""


def fleet_command(folder, shape, scale, cost):
    def running(*words):
        def run():
            subprocess.run([sys.executable, *words, plan], check=True, capture_output=True)
            return pd.read_csv(plan, nrows=1000)["decision"].to_numpy()

        return run

    register, plan = folder / "register.csv", folder / "plan.csv"
    columns = {"age": scale / 3, "failure_cost": cost, "lifetime.shape": shape}
    pd.DataFrame(columns | {"lifetime.scale": scale}).round(3).to_csv(register, index_label="id")
    flags = "--lifetime", "weibull", "--preventive-cost", "1", "--output"
    return (
        running("-m", "replacement_core", "fleet", "age", register, *flags),
        running("-c", SCRIPT, register),
    )


def compare(work, generic, by_hand):
    (ours, answers), (theirs, reference) = best_of(generic, 3), best_of(by_hand, 3)
    np.testing.assert_allclose(answers, reference, rtol=1e-6)
    row(work, duration(ours), duration(theirs), f"{ours / theirs:.3g}×")


def main():
    heading("Work", "Time", "By hand", "Ratio")
    compare("10,000 discounted `age` assets", *discounted_age(*wearing_fleet(10_000)))
    compare("10,000 lognormal `age` assets", *lognormal_age(*wearing_fleet(10_000)))
    compare("2,000 `opportunistic-age` assets", *opportunistic_age(*wearing_fleet(2000)))
    compare("300 `block` assets", *block(*wearing_fleet(300)))
    with tempfile.TemporaryDirectory() as folder:
        jobs = fleet_command(Path(folder), *wearing_fleet(500_000))
        compare("`fleet` on 500,000 rows, beside a pandas script", *jobs)
