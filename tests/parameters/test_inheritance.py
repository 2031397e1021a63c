"""A subclass that replaces a formula is not trusted with what its parent derived from it."""

import math
import pickle

import attrs
import numpy as np
import pytest
from scipy import integrate

import replacement_core as rc
from replacement_core.testing import check_lifetime

frozen = attrs.frozen(kw_only=True)
Age = rc.get_model("age")
PUMP = {"lifetime": rc.Weibull(shape=2.5, scale=1000), "failure_cost": 5, "preventive_cost": 1}
AGES = np.linspace(1, 3000, 30_000)


def by_brute_force(model):
    return pytest.approx(AGES[np.argmin(model.cost(AGES))], abs=0.1)


class Running(Age):
    def cycle(self, x):
        spent, length = super().cycle(x)
        return spent + 0.002 * length, length


class RunningMixin:
    def cycle(self, x):
        spent, length = super().cycle(x)
        return spent + 0.002 * length, length


class Mixed(RunningMixin, Age):
    pass


class Grandchild(Running):
    pass


@pytest.mark.parametrize(
    "cls", [Running, Mixed, Grandchild, frozen(type("Slotted", (Running,), {}))]
)
def test_a_steady_running_cost_moves_no_optimum(cls):
    best, plain = cls(**PUMP).optimize(), Age(**PUMP).optimize()
    assert best.decision == pytest.approx(493.04696, rel=1e-6)
    assert best.cost == pytest.approx(plain.cost + 0.002)
    assert best.shares == pytest.approx(plain.shares)
    assert best.cautions == ()


def test_another_discount_outdates_the_marginal_cost():
    class Hyperbolic(Age):
        def discount(self, t):
            return 1 / (1 + t / 300)

    assert Hyperbolic(**PUMP).optimize().decision == by_brute_force(Hyperbolic(**PUMP))


@frozen
class Priced(rc.ReplacementModel):
    """C = price/x + 1 − 1/(1 + x), which tends to 1."""

    def price(self, x):
        return 0.25

    def cycle(self, x):
        return self.price(x) + x - x / (1 + x), x

    def marginal_cost(self, x):
        return 1 - 1 / (1 + x) ** 2

    def limit(self):
        return 1.0

    def failure_only_cost(self):
        return 0.1


def test_another_helper_outdates_the_marginal_cost():
    class Rising(Priced):
        def price(self, x):
            return 0.25 + 0.2 * np.minimum(x, 3)

    ages = np.linspace(0.01, 3, 30_000)
    best = Rising().optimize(upper=3)
    assert best.decision == pytest.approx(ages[np.argmin(Rising().cost(ages))], abs=1e-3)


def test_a_new_cycle_or_objective_outdates_the_limit_and_the_cost_of_failures_alone():
    class Doubled(Priced):
        def cycle(self, x):
            return 2 * super().cycle(x)[0], x

    class Scored(Priced):
        @rc.objective("score")
        def score(self, x):
            return 3 - 1 / (1 + x)

    assert Doubled().cost(math.inf) == pytest.approx(2)
    assert Scored().cost(math.inf) == pytest.approx(3)
    assert Doubled().optimize().cautions == ()
    assert math.isnan(Doubled().optimize().failure_only_saving)


def test_a_shortcut_that_is_stated_again_is_used():
    calls = []

    class Counted(Age):
        def marginal_cost(self, x):
            calls.append(x)
            return super().marginal_cost(x)

    class Taxed(Counted):
        def cycle(self, x):
            spent, length = super().cycle(x)
            return spent + 0.2, length

    class Vouched(Taxed):
        marginal_cost = Counted.marginal_cost

    expected = by_brute_force(Taxed(**PUMP))
    assert Taxed(**PUMP).optimize().decision == expected
    assert not calls
    assert Vouched(**PUMP).optimize().decision == expected
    assert calls


class Late(Age):
    """Every planned replacement comes 100 late, so more units fail than the parent says."""

    def cycle(self, x):
        return super().cycle(x + 100)


def test_figures_that_were_written_for_a_cycle_of_another_length_draw_a_caution():
    best = Late(**PUMP).optimize()
    assert best.decision == pytest.approx(393.04696, rel=1e-6)
    assert best.cautions == (
        "Late changes the length of the cycle, but inherits shares and failure_share from Age. "
        "They may be wrong for it: state them in the class.",
    )


def test_a_simulation_that_was_written_for_another_cycle_warns_if_it_disagrees():
    class MeasureProblem(Age):
        def cycle(self, x):
            return super().cycle(x)

    assert "inherits simulate_cycles" in Running(**PUMP).simulate(500, seed=0).warning
    assert MeasureProblem(**PUMP).simulate(500, seed=0).warning is None


def test_digits_on_a_parents_word_are_given_with_a_caution():
    class Floats(Age):
        def cycle(self, x):
            spent, length = super().cycle(x)
            return spent + np.exp(-x), length

    best = Running(**PUMP).optimize(digits=25)
    assert str(best.decision).startswith("493.046957596634")
    assert "inherits supports_mpmath" in best.cautions[0]
    with pytest.raises(rc.UnsupportedError, match="Floats inherits supports_mpmath"):
        Floats(**PUMP).optimize(digits=25)


def test_an_opportunity_with_another_wait_inherits_no_claim_to_mpmath():
    class Rounded(rc.PoissonOpportunity):
        def wait_law(self):
            return rc.Exponential(scale=1 / np.round(self.rate, 3))

    model = rc.get_model("minimal-repair-first")(
        lifetime=PUMP["lifetime"],
        opportunity=Rounded(rate=0.0021),
        repair_cost=5,
        preventive_cost=1,
        opportunistic_cost=1,
    )
    assert model.optimize().cautions == ()
    with pytest.raises(rc.UnsupportedError, match="Rounded inherits supports_mpmath"):
        model.optimize(digits=20)


PARENTS = [
    rc.Weibull(shape=2.5, scale=10),
    rc.Exponential(scale=10),
    rc.Gamma(shape=3, scale=4),
    rc.LogNormal(mu=2, sigma=0.5),
    rc.Gompertz(shape=0.1, rate=0.2),
    rc.DiscreteWeibull(q=0.99, shape=2),
    rc.Mixture(components=[rc.Exponential(scale=2), rc.Gamma(shape=5, scale=2)], weights=[0.5] * 2),
]


def in_series(parent, formula):
    """The law of the first failure of two units, written as a subclass of one unit's."""
    cls = type(parent)
    body = {
        "sf": lambda self, t: cls.sf(self, t) ** 2,
        "cumulative_hazard": lambda self, t: 2 * cls.cumulative_hazard(self, t),
    }
    return type("Pair", (cls,), {formula: body[formula]})(**attrs.asdict(parent, recurse=False))


@pytest.mark.parametrize("formula", ["sf", "cumulative_hazard"])
@pytest.mark.parametrize("parent", PARENTS, ids=lambda law: law.family)
def test_a_lifetime_with_another_law_keeps_no_closed_form_of_its_parent(parent, formula):
    pair, ages = in_series(parent, formula), np.array([2.0, 5, 9])
    truth = rc.Competing(components=[parent, parent])
    for name in ("sf", "cdf", "pdf", "hazard", "cumulative_hazard", "restricted_mean"):
        assert getattr(pair, name)(ages) == pytest.approx(getattr(truth, name)(ages), rel=1e-6)
    assert pair.mean() == pytest.approx(truth.mean(), rel=1e-8)
    assert pair.quantile(0.3) == pytest.approx(truth.quantile(0.3), rel=1e-8)
    draws = pair.sample(np.random.default_rng(0), 4000)
    assert draws.mean() == pytest.approx(truth.mean(), abs=4 * draws.std() / 4000**0.5)
    assert not any([pair.increasing_hazard(), pair.decreasing_hazard(), pair.simple_density()])
    assert parent.sf(5.0) ** 2 == pytest.approx(pair.sf(5.0))  # and the parent is as it was


@frozen
class WithShocks(rc.Weibull):
    """Wear, and shocks at a steady rate."""

    family, examples = "with-shocks", ({"shape": 3, "scale": 10, "shocks": 0.05},)
    supports_mpmath = True
    shocks: float = rc.fields.number("shocks per unit of time", above=0)

    def sf(self, t):
        return super().sf(t) * rc.xp.exp(-self.shocks * t)


def test_a_derived_family_passes_the_checks_and_gives_the_optimum_of_its_own_law():
    assert check_lifetime(WithShocks).failures == ()
    law = pickle.loads(pickle.dumps(WithShocks(shape=3, scale=1000, shocks=1e-3)))
    truth = rc.Competing(components=[rc.Weibull(shape=3, scale=1000), rc.Exponential(scale=1000)])
    assert law.mean() == pytest.approx(integrate.quad(truth.sf, 0, 1e4)[0])
    for name in ("age", "block"):
        found, expected = (
            rc.get_model(name)(**PUMP | {"lifetime": one}).optimize() for one in (law, truth)
        )
        assert found.decision == pytest.approx(expected.decision, rel=1e-5)


def test_a_hazard_that_contradicts_the_inherited_sf_is_refused():
    class Doubled(rc.Weibull):
        def hazard(self, t):
            return 2 * super().hazard(t)

    class Rewritten(rc.Weibull):
        def hazard(self, t):
            return self.shape / t * self.cumulative_hazard(t)

    with pytest.raises(rc.PluginError, match=r"Doubled\.hazard contradicts the sf"):
        Doubled(shape=2, scale=10)
    assert Rewritten(shape=2, scale=10).increasing_hazard()


def test_a_new_formula_may_be_built_on_any_method_of_its_parent():
    class Parallel(rc.Weibull):
        def sf(self, t):
            return 1 - self.cdf(t) ** 2

    class TwoParallels(Parallel):
        def sf(self, t):
            return super().sf(t) ** 2

    class Remaining(rc.Weibull):
        """The life that is left to a unit which is met in service."""

        def sf(self, t):
            return np.maximum(1 - self.restricted_mean(t) / self.mean(), 0)

    # With the shape 1 these have exponential stages, whose means add up.
    assert Parallel(shape=1, scale=[6, 12]).mean() == pytest.approx([9, 18])
    assert TwoParallels(shape=1, scale=12).mean() == pytest.approx(11)
    assert Remaining(shape=2, scale=1).mean() == pytest.approx(1 / math.sqrt(math.pi))
