"""A plugin's own names, which the core must neither use nor trip over."""

import math

import attrs
import numpy as np
import pytest
from scipy import special

import replacement_core as rc
from replacement_core.testing import check_lifetime, check_model

WEAR_OUT = rc.Weibull(shape=2.5, scale=1000)
AGE = rc.get_model("age")(lifetime=WEAR_OUT, failure_cost=5, preventive_cost=1)
BASES = (rc.Parameterized, rc.ReplacementModel, rc.Lifetime, rc.Opportunity)


def made(base, **members):
    return attrs.frozen(kw_only=True)(type("Made", (base,), {"__doc__": "Made.", **members}))


@pytest.mark.parametrize("base", BASES)
def test_the_base_classes_leave_every_private_name_to_plugins(base):
    assert [n for n in dir(base) if n[0] == "_" != n[1] and n != "_abc_impl"] == []


def test_nothing_is_kept_on_an_object_under_a_private_name():
    cycle = lambda self, x: (1 + 4 * self.life.cdf(x), self.life.restricted_mean(x))  # noqa: E731
    life = made(rc.Lifetime, sf=lambda self, t: np.exp(-(t**2)))()
    model = made(rc.ReplacementModel, life=rc.fields.lifetime(), cycle=cycle)(life=life)
    model.optimize().to_dict()
    assert vars(life)
    assert not [name for name in (*vars(life), *vars(model)) if name.startswith("_")]


HIDDEN = (
    "limit bounds breakpoints shares details degenerate discount integrate sum time_step "
    "marginal_cost single_crossing outlasting outlook cost_basis failure_only_cost simulate_cycles"
)


@pytest.mark.parametrize("name", HIDDEN.split())
@pytest.mark.slow
def test_a_parameter_may_have_the_name_of_an_optional_method(name, scratch_registry):
    def cycle(self, x):
        failures = self.present_value(self.lifetime.cumulative_hazard, x)
        renewal = np.exp(-self.discount_rate * x)
        return getattr(self, name) * failures + renewal, self.discounted_time(x)

    values = {"lifetime": WEAR_OUT, "discount_rate": 0.001}
    fields = {"lifetime": rc.fields.lifetime(), "discount_rate": rc.fields.discount_rate()}
    cls = made(
        rc.ReplacementModel, name="made", cycle=cycle, **fields, **{name: rc.fields.cost("")}
    )
    expected = rc.get_model("minimal-repair")(**values, repair_cost=[5, 9], preventive_cost=1)

    best = cls(**values, **{name: [5, 9]}).optimize(age=1)
    assert best.to_dict()["decision"] == pytest.approx(expected.optimize().decision, rel=1e-6)
    one = cls(**values, **{name: 5})
    rc.register(cls)
    assert rc.compare(one).rankings[0].results[0].cost == pytest.approx(best.cost[0])
    assert rc.plan_fleet(one, {"age": [1, 1], name: [5, 9]}).due_in == pytest.approx(best.due_in)


@attrs.frozen(kw_only=True)
class Capped(rc.ReplacementModel):
    """Made."""

    name, examples = "capped", ({"limit": 9},)
    limit: float = rc.fields.number("", above=0)

    def cycle(self, x):
        return self.limit + x**2, x


def test_a_model_with_a_parameter_called_limit_conforms():
    assert not check_model(Capped).failures


@pytest.mark.parametrize("name", ["mean", "final_hazard", "kinks", "landmarks", "standardized"])
def test_a_lifetime_may_have_such_a_parameter_too(name):
    def sf(self, t):
        return np.exp(-((t / getattr(self, name)) ** 2.5))

    cls = made(rc.Lifetime, family="made", sf=sf, **{name: rc.fields.number("", above=0)})
    for model in (AGE, rc.load(AGE.to_dict() | {"model": "block"})):
        own = attrs.evolve(model, lifetime=cls(**{name: 1000})).optimize()
        assert (own.cost, own.saving) == pytest.approx(
            (model.optimize().cost, model.optimize().saving)
        )


def test_a_parameter_that_hides_a_function_of_age_is_named():
    cls = made(rc.Lifetime, sf=lambda self, t: np.exp(-t), hazard=rc.fields.number(""))
    with pytest.raises(rc.PluginError, match=r"Made\.hazard must be a method"):
        cls(hazard=1)


@attrs.frozen(kw_only=True)
class ByDefault(rc.ReplacementModel):
    supports_mpmath = True
    price: float = rc.fields.cost("")
    _fee: float = attrs.field(init=False, default=attrs.Factory(lambda s: s.price**2, True))

    def cycle(self, x):
        return self._fee + x**2, x


@attrs.frozen(kw_only=True)
class AfterInit(rc.ReplacementModel):
    supports_mpmath = True
    price: float = rc.fields.cost("")
    fee: float = attrs.field(init=False)

    def __attrs_post_init__(self):
        super().__attrs_post_init__()
        object.__setattr__(self, "fee", self.price**2)

    def cycle(self, x):
        return self.fee + x**2, x


@pytest.mark.parametrize("cls", [ByDefault, AfterInit])
def test_derived_fields_follow_their_assets(cls):
    prices = np.linspace(1, 9, 600).reshape(2, 300)
    assert cls(price=prices).optimize().decision == pytest.approx(prices, rel=1e-7)
    assert abs(cls(price=0.1).optimize(digits=30).cost * 5 - 1) < 1e-29


@attrs.frozen(kw_only=True)
class ByMean(rc.Lifetime):
    """A Weibull law of shape 2.5, by its mean. Its scale is derived, in floats."""

    family = "by-mean"
    examples = ({"life": 3},)
    life: float = rc.fields.number("", above=0)
    scale: float = attrs.field(init=False)

    @scale.default
    def _scale(self):
        return self.life / special.gamma(1.4)

    def sf(self, t):
        return np.exp(-((t / self.scale) ** 2.5))


def test_derived_fields_of_a_lifetime():
    means = WEAR_OUT.mean() * np.array([1, 2, 3])
    best = attrs.evolve(AGE, lifetime=ByMean(life=means), failure_cost=[[5], [5]]).optimize()
    assert best.decision == pytest.approx(AGE.optimize().decision * np.array([[1, 2, 3]] * 2))
    assert not check_lifetime(ByMean).failures


def test_super_works_in_a_guarded_function_of_a_slotted_class():
    @attrs.frozen(kw_only=True)
    class Twice(rc.Weibull):
        def sf(self, t):
            return super().sf(2 * t)

    assert Twice(shape=1, scale=1).sf([-1, 1, math.inf]) == pytest.approx([1, math.exp(-2), 0])


def test_a_plugin_family_offers_shortcuts_as_the_built_ins_do():
    calls = set()

    @attrs.frozen(kw_only=True)
    class Memoryless(rc.Lifetime):
        def sf(self, t):
            return np.exp(-t)

        def mean_up_to(self, t):
            calls.add("mean_up_to")
            return -np.expm1(-t)

        def final_hazard(self):
            calls.add("final_hazard")
            return 1.0

    assert (Memoryless().restricted_mean(2), Memoryless().hazard(math.inf)) == (-np.expm1(-2), 1)
    assert calls == {"mean_up_to", "final_hazard"}
