"""The product beside its peers, in one run. Every answer is checked against a reference."""

import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import surpyval
from relife.lifetime_models import Weibull as RelifeWeibull
from relife.policies import AgeReplacementPolicy
from repyability import NonRepairable
from scipy import special
from timing import best_of, duration, heading, peak_megabytes, row

import replacement_core as rc
from replacement_core.lifetimes import renewal

Age = rc.get_model("age")
SHAPE, SCALE = 2.5, 10.0  # relife raises an error on many other pairs
SCENARIO = Path(__file__).parents[2] / "docs" / "examples" / "pump.toml"


def newton_loop(shape, scale, failure_cost):
    """The best age for a Weibull law and a preventive cost of 1, written for this case alone."""
    level = 1 / (failure_cost - 1)
    mean = special.gamma(1 + 1 / shape)
    x = (level / (shape - 1)) ** (1 / shape)
    for _ in range(50):
        used = x**shape
        slope = shape * used / x * mean * special.gammainc(1 / shape, used)
        step = (slope + np.expm1(-used) - level) / ((shape - 1) * slope)
        x = x * (1 - step)
        if np.max(np.abs(step)) < 1e-10:
            return x * scale
    raise ArithmeticError("the Newton loop did not converge")


def discounted_bisection(failure_cost, rate):
    """The best age under discounting, by bisection on the classic condition."""
    nodes, weights = np.polynomial.legendre.leggauss(80)
    low, high = np.zeros_like(failure_cost), np.full_like(failure_cost, 4 * SCALE)
    for _ in range(45):
        x = (low + high) / 2
        t = x * (nodes[:, None] + 1) / 2
        alive = np.exp(-rate * t - (t / SCALE) ** SHAPE) * weights[:, None] * x / 2
        excess = (alive * SHAPE / SCALE**SHAPE * (x ** (SHAPE - 1) - t ** (SHAPE - 1))).sum(axis=0)
        late = excess > 1 / (failure_cost - 1)
        low, high = np.where(late, low, x), np.where(late, x, high)
    return x


def wrong(answers, reference, tolerance=1e-5):
    return int(np.count_nonzero(~(np.abs(np.ravel(answers) / reference - 1) <= tolerance)))


def best_ages(shape, scale, failure_cost, rate=0.0):
    lifetime = rc.Weibull(shape=shape, scale=scale)
    model = Age(lifetime=lifetime, failure_cost=failure_cost, preventive_cost=1, discount_rate=rate)
    return model.optimize().decision


def report(work, ours, peer, theirs, note=""):
    row(work, duration(ours), f"{peer}: {duration(theirs)}", f"{theirs / ours:.3g}×", note)


def one_optimum():
    def peer():
        unit = NonRepairable(
            surpyval.Weibull.from_params([1000, 2.5]), planned_cost=1, unplanned_cost=5
        )
        return unit.find_optimal_replacement()

    reference = newton_loop(2.5, 1000, 5)
    ours, answer = best_of(lambda: best_ages(2.5, 1000, 5), 200)
    theirs, other = best_of(peer, 50)
    assert not wrong(answer, reference, 1e-9)
    report(
        "One Weibull `age` optimum",
        ours,
        "RePyability",
        theirs,
        f"{wrong(other, reference)} wrong",
    )


def own_costs(work, rate):
    costs = np.random.default_rng(1).uniform(2, 20, 10_000)

    def peer():
        policy = AgeReplacementPolicy(RelifeWeibull(SHAPE, 1 / SCALE))
        return policy.compute_optimal_ar(discounting_rate=rate, cf=costs, cp=np.ones_like(costs))

    reference = discounted_bisection(costs, rate)
    ours, answers = best_of(lambda: best_ages(SHAPE, SCALE, costs, rate), 10)
    assert not wrong(answers, reference, 1e-9)
    try:
        theirs, others = best_of(peer, 3)
    except ValueError as error:  # whether its secant steps stray below 0 depends on the machine
        row(work, duration(ours), "relife: no answer", "", str(error))
        return
    report(work, ours, "relife", theirs, f"{wrong(others, reference)} wrong")


def varied_fleet(size):
    rng = np.random.default_rng(2)
    return rng.uniform(1.5, 5, size), rng.uniform(20, 100, size), rng.uniform(2, 20, size)


def a_million_assets():
    fleet = varied_fleet(1_000_000)
    ours, answers = best_of(lambda: best_ages(*fleet), 3)
    theirs, reference = best_of(lambda: newton_loop(*fleet), 3)
    assert not wrong(answers, reference, 1e-9)
    memory = peak_megabytes(lambda: best_ages(*fleet))
    note = f"agrees; we use {memory:.0f} MB"
    report("1,000,000 assets, own shape, scale and costs", ours, "Newton loop", theirs, note)


def renewal_from_scratch(times):
    renewal.forget()
    return rc.renewal_function(rc.Gamma(shape=2, scale=1), times)


def renewal_function():
    times = np.linspace(0.002, 20, 10_000)
    exact = times / 2 + np.expm1(-2 * times) / 4

    def peer():
        return NonRepairable(surpyval.Gamma.from_params([2, 1])).failures(times).expected_failures

    ours, values = best_of(lambda: renewal_from_scratch(times), 10)
    theirs, others = best_of(peer, 5)
    error, their_error = np.abs(values - exact).max(), np.abs(others - exact).max()
    note = f"error {their_error:.0e}, ours {error:.0e}"
    report("Gamma(2) renewal function at 10,000 times", ours, "RePyability", theirs, note)


def censored_records(size):
    rng = np.random.default_rng(3)
    life, watched = 1000 * rng.weibull(2.5, size), rng.uniform(0, 1800, size)
    return np.minimum(life, watched), life <= watched


def fitting():
    ages, failed = censored_records(1_000_000)
    ours, fit = best_of(lambda: rc.fit(ages, failed=failed, family="weibull"), 5)
    theirs, other = best_of(lambda: surpyval.Weibull.fit(x=ages, c=(~failed).astype(int)), 3)
    assert not wrong([fit.lifetime.scale, fit.lifetime.shape], other.params)
    report("Weibull fit to 1,000,000 censored rows", ours, "surpyval", theirs, "agrees")


def start_up():
    def run(*arguments):
        return subprocess.run(
            [sys.executable, *arguments], check=True, capture_output=True, text=True
        )

    ours, output = best_of(lambda: run("-m", "replacement_core", "optimize", str(SCENARIO)), 5)
    theirs, _ = best_of(lambda: run("-c", "import repyability"), 5)
    assert f"{rc.load(SCENARIO).optimize().decision:.5g}" in output.stdout
    report("`replacement optimize`, the whole process", ours, "`import repyability`", theirs)


def main():
    heading("Work", "Time", "Peer", "Speed-up", "The peer's answers")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="relife|scipy|surpyval|autograd|repyability")
        one_optimum()
        own_costs("10,000 assets with their own costs", 0.0)
        own_costs("The same, discounted", 0.04)
        a_million_assets()
        renewal_function()
        fitting()
        start_up()
