"""Chosen parameters, against closed forms and brute force."""

import itertools
import math
import pickle

import attrs
import numpy as np
import pytest
from scipy import optimize

import replacement_core as rc

LIFE = rc.Weibull(shape=2.5, scale=1000)


def landscape(height, *, plain_code=False, check=None, **fields):
    """A model whose best decision is 10, where it costs `height` of its parameters."""

    def cycle(self, x):
        return height(*(getattr(self, name) for name in fields)) * (50 + x * x / 2), 10 * x

    body = {"name": "landscape", "scalar": plain_code, "cycle": cycle}
    body |= {"marginal_cost": lambda self, x: cycle(self, 0)[0] * x / 500}
    body |= {"single_crossing": lambda self: True, "limit": lambda self: cycle(self, math.inf)[0]}
    body |= {"validate": check} if check else {}
    return attrs.make_class(
        "Landscape", fields, (rc.ReplacementModel,), body, frozen=True, kw_only=True, slots=True
    )


def whole(**bounds):
    return rc.fields.chosen("a whole number", integer=True, **bounds)


def real(**bounds):
    return rc.fields.chosen("a real number", **bounds)


def valley(n, centre, width):
    with np.errstate(all="ignore"):
        return np.exp(-((np.log((n + 1) / (centre + 1)) / width) ** 2))


@pytest.mark.parametrize("centre", [0, 1, 23, 24, 25, 57, 999, 4095, 4096, 5000, 123_456])
def test_a_whole_value_is_found_exactly_at_any_size(centre):
    model = landscape(lambda n: 1 + abs(np.log((n + 1) / (centre + 1))), n=whole())()
    best = model.optimize()
    assert best.chosen == {"n": centre}
    assert type(best.chosen["n"]) is type(best.model.n) is int
    assert (best.decision, best.cost) == pytest.approx((10, 1))
    assert best.chosen_kinds == {"n": "interior" if centre else "at-lower"}
    assert best.cautions == ()


def test_the_deeper_of_two_far_dips_wins():
    model = landscape(lambda n: 3 - valley(n, 5, 0.3) - 1.01 * valley(n, 700, 0.3), n=whole())()
    assert model.optimize().chosen == {"n": 700}


def test_large_counts_are_spared_once_the_cost_has_soared():
    tried = []

    def height(n):
        tried.append(np.max(n, initial=0, where=n < math.inf))
        return 1 + (n - 5) ** 2

    assert landscape(height, n=whole())().cost(10) == pytest.approx(1)
    assert 100 < max(tried) <= 200


@pytest.mark.parametrize("noise", [0, 3e-14])
def test_a_level_stretch_gives_its_first_value_in_few_steps(noise):
    calls = []

    def height(n):
        calls.append(n)
        return np.maximum(1 + (777 - n) / 1000, 1) + noise * np.sin(n * n)

    best = landscape(height, n=whole(at_most=10**6))().optimize()
    assert 777 <= best.chosen["n"] <= (10**6 if noise else 777)
    assert (best.cautions, len(calls) < 400) == ((), True)


def test_inf_wins_a_tie_and_loses_to_a_dip():
    assert landscape(lambda n: 1 + 0.5**n, n=whole())().optimize().chosen == {"n": math.inf}
    slow = landscape(lambda n: 1 + 1 / (n + 1), n=whole())().optimize()
    assert (slow.chosen, slow.chosen_kinds, slow.cautions) == ({"n": math.inf}, {"n": "never"}, ())
    dip = landscape(lambda n: 1 + 1 / (n + 1) - 0.01 * valley(n, 300, 0.2), n=whole())().optimize()
    assert 300 <= dip.chosen["n"] <= 305


def test_a_search_that_has_to_stop_says_so():
    model = landscape(lambda n: 1 + 1 / (n + 1), n=rc.fields.number("n", at_least=0, integer=True))
    best = model(n=0).optimize(choose={"n": (0, math.inf)})
    assert "had to stop" in best.cautions[0]


def test_a_value_beside_one_that_cannot_be_computed_is_doubted():
    model = landscape(lambda n: np.where(n > 6, np.nan, 10 - n), n=whole(at_most=20))()
    best = model.optimize()
    assert best.chosen == {"n": 6}
    assert "had to stop" in best.cautions[0]


@pytest.mark.parametrize("centre", [3e-8, 0.004, 7.3, 2e5, 4e9])
def test_a_real_value_is_found_at_any_scale(centre):
    best = landscape(lambda u: 1 + np.log(u / centre) ** 2, u=real())().optimize()
    assert best.chosen["u"] == pytest.approx(centre, rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_many_real_dips(seed):
    rng = np.random.default_rng(seed)
    phase, centre = rng.uniform(0, 6), rng.uniform(1, 9)

    def height(u):
        return 3 + np.sin(4 * u + phase) + 0.01 * (u - centre) ** 2

    best = landscape(height, u=real(at_most=10))().optimize()
    assert best.cost == pytest.approx(height(np.linspace(0, 10, 2_000_001)).min(), rel=1e-10)


def test_a_narrow_curved_valley():
    def rosenbrock(u, v):
        return 1 + (1.1 - u) ** 2 + 100 * (v - u * u) ** 2

    best = landscape(rosenbrock, u=real(at_most=3), v=real(at_most=3))().optimize()
    assert list(best.chosen.values()) == pytest.approx([1.1, 1.21], rel=1e-5)
    assert best.cautions == ()


def test_three_real_values_at_once():
    def height(u, v, w):
        return 1 + (u - 0.31) ** 2 + 20 * (v - 2 * u) ** 2 + 5 * (w - u - v) ** 2

    best = landscape(height, u=real(at_most=1), v=real(at_most=1), w=real(at_most=5))().optimize()
    assert list(best.chosen.values()) == pytest.approx([0.31, 0.62, 0.93], rel=1e-5)


def test_a_step_in_a_whole_value_may_need_a_large_move_in_a_real_one():
    def height(n, m, u):
        return 1 + 0.001 * ((n - 7) ** 2 + (m - 40) ** 2) + 50 * (u - n / 11 - m / 300) ** 2

    model = landscape(height, n=whole(at_most=10), m=whole(at_most=100), u=real(at_most=2))()
    best = model.optimize()
    assert best.chosen == {"n": 7, "m": 40, "u": pytest.approx(7 / 11 + 40 / 300, rel=1e-6)}


def test_values_that_the_model_refuses_are_passed_over():
    def check(self):
        if np.any(self.n >= self.m):
            raise rc.InputError("n must be below m")

    model = landscape(
        lambda n, m: 1 + (n - 9) ** 2 + 2 * (m - 5) ** 2,
        check=check,
        n=whole(at_most=12),
        m=whole(at_most=12),
    )
    pairs = itertools.combinations(range(13), 2)
    n, m = min(pairs, key=lambda pair: (pair[0] - 9) ** 2 + 2 * (pair[1] - 5) ** 2)
    assert model().optimize().chosen == {"n": n, "m": m}
    with pytest.raises(rc.InputError, match="n must be below m"):
        model(m=0).optimize()


def test_code_for_one_asset_counts_with_an_int():
    def height(n):
        return (30 + sum(k for k in range(n))) / n

    assert landscape(height, plain_code=True, n=whole(at_least=1))().optimize().chosen == {"n": 8}


def test_formulas_that_cannot_take_inf_are_told_the_remedy():
    model = landscape(lambda n: 1 + n + 0 * int(np.max(n)), n=whole())()
    with pytest.raises(rc.PluginError, match=r"must take n = inf.*at_most"):
        model.optimize()


def test_each_asset_of_an_array_has_its_own_values():
    cls = landscape(
        lambda a, n, u: 1 + (n - a) ** 2 + (u - a / 7) ** 2,
        a=rc.fields.number("a"),
        n=whole(),
        u=real(at_most=20),
    )
    a = np.array([[0, 3, 11], [40, 77, 130]])
    best = cls(a=a).optimize()
    np.testing.assert_array_equal(best.chosen["n"], a)
    np.testing.assert_allclose(best.chosen["u"], a / 7, atol=1e-6)
    np.testing.assert_array_equal(best.model.n, a)
    assert best.chosen_kinds["n"][0].tolist() == ["at-lower", "interior", "interior"]


def test_a_given_value_is_held_unless_a_range_is_asked_for():
    model = landscape(lambda n: 1 + (n - 5) ** 2, n=whole())(n=2)
    assert (model.optimize().chosen, model.optimize().cost) == ({}, pytest.approx(10))
    assert model.optimize(choose={"n": (0, 9)}).chosen == {"n": 5}


@pytest.mark.parametrize(
    ("span", "value", "words"),
    [((0, 3), 3, "upper limit of its range: a larger"), ((7, 9), 7, "lower limit of its range")],
)
def test_a_limit_of_the_callers_range_draws_a_caution(span, value, words):
    best = landscape(lambda n: 1 + (n - 5) ** 2, n=whole())().optimize(choose={"n": span})
    assert best.chosen == {"n": value}
    assert words in best.cautions[0]


def test_a_limit_that_cannot_be_widened_draws_none():
    model = rc.get_model("age")(lifetime=LIFE, failure_cost=5, preventive_cost=1)
    best = model.optimize(choose={"failure_cost": (-3, 8)})
    assert (best.chosen, best.cautions) == ({"failure_cost": 0}, ())


def test_a_number_inside_a_part_can_be_chosen():
    model = rc.load({"model": "opportunistic-age", **rc.get_model("opportunistic-age").examples[0]})
    best = model.optimize(choose={"lifetime.scale": (500, 1500)})
    assert best.chosen == {"lifetime.scale": 1500}
    assert best.model.lifetime == rc.Weibull(shape=2.5, scale=1500)
    assert best.cost == best.model.optimize().cost


@attrs.frozen(kw_only=True)
class Built(rc.ReplacementModel):
    """Age replacement of a unit whose `strength` lengthens its life and raises its price."""

    name = "built"
    lifetime: rc.Lifetime = rc.fields.lifetime()
    strength: float = rc.fields.chosen("stretch of the life", at_least=0.5, at_most=5)

    def cycle(self, x):
        price = 0.5 + 0.5 * self.strength**3
        return price + 4 * self.failing(x), self.strength * self.lifetime.restricted_mean(
            x / self.strength
        )

    @rc.measure("chance of a failure")
    def failing(self, x):
        return self.lifetime.cdf(x / self.strength)


def test_a_real_value_and_the_decision_together():
    best = Built(lifetime=LIFE).optimize()
    found = optimize.minimize(
        lambda p: 1e3 * Built(lifetime=LIFE, strength=p[1]).cost(1e3 * p[0]),
        [0.5, 1],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-14},
    )
    assert [best.decision / 1e3, best.chosen["strength"]] == pytest.approx(found.x, rel=1e-5)


def test_choosing_under_a_requirement():
    best = Built(lifetime=LIFE).optimize(require="failing<=0.02")
    age = LIFE.quantile(0.02)
    # On the bound the cost is (0.58 + s³/2) / (s × a constant), which is least at s³ = 0.58.
    assert best.chosen["strength"] == pytest.approx(0.58 ** (1 / 3), rel=1e-6)
    assert best.decision == pytest.approx(age * 0.58 ** (1 / 3), rel=1e-6)
    assert best.kind == "at-constraint"


def test_a_requirement_that_only_a_narrow_range_of_values_can_meet():
    free = Built(lifetime=LIFE).optimize()
    tight = Built(lifetime=LIFE).optimize(
        minimize="failing", require=f"cost<={free.cost * 1.00001}"
    )
    assert tight.kind == "at-constraint"
    assert tight.measures["failing"] < free.measures["failing"]
    hopeless = Built(lifetime=LIFE).optimize(require=f"cost<={free.cost * 0.99}")
    assert hopeless.kind == "infeasible"
    assert hopeless.cost == pytest.approx(free.cost, rel=1e-9)


def test_the_cost_of_a_decision_is_that_of_its_best_values():
    model = rc.load({"model": "overhaul", **rc.get_model("overhaul").examples[0]})
    x = np.array([200.0, 500.0, 2000.0])
    each = [attrs.evolve(model, intervals=n).cost(x) for n in range(1, 60)]
    np.testing.assert_allclose(model.cost(x), np.min(each, axis=0), rtol=1e-12)


def test_a_result_survives_pickling():
    best = Built(lifetime=LIFE).optimize(require="failing<=0.02", upper=900)
    assert pickle.loads(pickle.dumps(best)).to_dict() == best.to_dict()


@pytest.mark.parametrize(
    ("choose", "message"),
    [
        ({"failure_cst": (1, 2)}, "Did you mean 'failure_cost'"),
        ({"lifetime": (1, 2)}, "unknown number 'lifetime'"),
        ({"failure_cost": (3, 2)}, "the lower first"),
        ({"failure_cost": 3}, "two numbers"),
        ({"failure_cost": (0, math.nan)}, "two numbers"),
        ({"failure_cost": (-3, -2)}, "must be a finite number >= 0"),
        ({"discount_rate": (0, 0.1)}, "cannot be compared"),
        (["failure_cost"], "must map parameters"),
        (
            dict.fromkeys(
                ["failure_cost", "preventive_cost", "lifetime.shape", "lifetime.scale"], (1, 2)
            ),
            "3 parameters can be chosen at most",
        ),
    ],
)
def test_refusals(choose, message):
    model = rc.get_model("age")(lifetime=LIFE, failure_cost=5, preventive_cost=1)
    with pytest.raises(rc.InputError, match=message):
        model.optimize(choose=choose)


@attrs.frozen(kw_only=True)
class Capped(rc.ReplacementModel):
    """The cost is least with `wanted` spares, and the model allows five."""

    wanted: float = rc.fields.number("")
    spares: int = rc.fields.chosen("spare units", integer=True, at_most=5)

    def cycle(self, x):
        return 9 + x**2 + (self.spares - self.wanted) ** 2, x


def test_a_value_on_the_models_own_cap_draws_a_caution():
    best = Capped(wanted=[3, 13]).optimize()
    assert best.chosen["spares"].tolist() == [3, 5]
    assert best.cautions[0] == ()
    assert best.cautions[1][0].startswith("spares = 5 is the most that the model allows")


def test_a_range_that_the_cap_cuts_draws_a_caution():
    assert Capped(wanted=3).optimize(choose={"spares": (0, 5)}).cautions == ()
    (caution,) = Capped(wanted=3).optimize(choose={"spares": (0, 20)}).cautions
    assert caution.startswith("spares was chosen from 0 to 5, and not from 0 to 20")
