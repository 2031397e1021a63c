"""A refusal names the parameter at fault in its `field`."""

import pickle

import attrs
import pytest
from scipy import stats

import replacement_core as rc
from replacement_core.scenario import read_scenario

LIFE = {"family": "weibull", "shape": 2, "scale": 9}
PERIODS = {"family": "geometric", "p": 0.1}
AGE = {"model": "age", "lifetime": LIFE, "failure_cost": 5, "preventive_cost": 1}
RANKED = AGE | {"model": "priority-age", "lifetime": PERIODS}


@attrs.frozen(kw_only=True)
class Spare(rc.Parameterized):
    price: float = rc.fields.cost("price of the spare")


@attrs.frozen(kw_only=True)
class Picky(rc.ReplacementModel):
    name = "picky"

    a: float = rc.fields.number("a shape", default=1)
    period: float = rc.fields.number("time between visits", default=1)
    prices: rc.Numeric = rc.fields.numbers("price by year", default=(1,), at_least=0)
    spares: tuple = rc.fields.items("what is in stock", Spare)

    def cycle(self, x):
        return 1 + x**2, x


def field_of(action, *args, **keywords):
    with pytest.raises(rc.InputError) as caught:
        action(*args, **keywords)
    return caught.value.field


def mixture(*components, weights=(0.5, 0.5)):
    return {"family": "mixture", "components": list(components), "weights": weights}


@pytest.mark.parametrize(
    ("scenario", "field"),
    [
        (AGE | {"failure_cost": -1}, "failure_cost"),
        (AGE | {"failure_cost": [1, -1]}, "failure_cost"),
        (AGE | {"failure_cost": "5"}, "failure_cost"),
        (AGE | {"failure_cots": 5}, "failure_cots"),
        (AGE | {"shape": 5}, "shape"),
        ({"model": "age", "lifetime": LIFE}, "failure_cost"),
        (AGE | {"lifetime": 3}, "lifetime"),
        (AGE | {"lifetime": PERIODS}, "lifetime"),
        (AGE | {"lifetime": LIFE | {"shape": 0}}, "lifetime.shape"),
        (AGE | {"lifetime": LIFE | {"shap": 2}}, "lifetime.shap"),
        (AGE | {"lifetime": LIFE | {"discount_rate": 2}}, "lifetime.discount_rate"),
        (AGE | {"lifetime": "weibull(shape=2)"}, "lifetime.scale"),
        (AGE | {"lifetime": "weibul"}, "lifetime.family"),
        (AGE | {"lifetime": {"shape": 2}}, "lifetime.family"),
        (AGE | {"lifetime": mixture(LIFE, LIFE | {"scale": 0})}, "lifetime.components.1.scale"),
        (AGE | {"lifetime": mixture(LIFE, 7)}, "lifetime.components.1"),
        (AGE | {"lifetime": mixture(LIFE)}, "lifetime.weights"),
        (AGE | {"lifetime": "scipy(name=gama, a=2)"}, "lifetime.name"),
        (AGE | {"lifetime": "scipy(name=gamma, a=two)"}, "lifetime.a"),
        (AGE | {"lifetime": "scipy(name=gamma, a=-2)"}, "lifetime"),
        (AGE | {"lifetime": stats.norm()}, "lifetime"),
        (RANKED | {"priority": "failure,sceduled"}, "priority"),
        (RANKED | {"priority": {"failure,scheduled": 0.4}}, "priority"),
        ({"model": Picky, "prices": "1,,2"}, "prices"),
        ({"model": Picky, "prices": [1] * 1001}, "prices"),
        ({"model": Picky, "spares": [{"price": -1}]}, "spares.0.price"),
        (AGE | {"model": "agee"}, None),
        (AGE | {"failure_cost": [2, 3], "preventive_cost": [1, 1, 1]}, None),
        ("no-such-file.toml", None),
    ],
)
def test_a_scenario(scenario, field):
    assert field_of(rc.load, scenario) == field


def test_a_constructor():
    assert field_of(rc.Weibull, shape=-1, scale=1) == "shape"
    assert field_of(rc.Weibull, shape=1) == "scale"
    assert field_of(rc.Weibull, shape=1, scal=1) == "scal"
    assert field_of(Picky, spares=[{"price": 1}, {"price": -1}]) == "spares.1.price"
    assert field_of(Picky, spares=[3]) == "spares.0"


def test_a_pool_and_a_dotted_change():
    assert field_of(rc.compare, AGE | {"repair_cots": 1}) == "repair_cots"
    assert field_of(rc.compare, RANKED | {"priority": {"failure,scheduled": 2}}) == "priority"
    assert field_of(read_scenario(AGE).with_values, {"failure_cost.x": 1}) == "failure_cost.x"


@pytest.mark.parametrize(
    ("error", "field"),
    [
        (rc.InputError("period must be under the warranty"), "period"),
        (rc.InputError("`period` is too long"), "period"),
        (rc.InputError("spares.0.price is too high."), "spares.0.price"),
        (rc.InputError("period must exceed a", field="a"), "a"),
        (rc.InputError("a must be below 1"), "a"),
        (rc.InputError("a visit takes too long"), None),
        (rc.InputError("periodic visits are too dear"), None),
    ],
)
def test_a_plugins_validate(error, field):
    class Refusing(Picky):
        def validate(self):
            raise error

    assert field_of(Refusing) == field


def test_the_field_survives_pickling():
    copy = pickle.loads(pickle.dumps(rc.InputError("too long", field="period")))
    assert (type(copy), str(copy), copy.field) == (rc.InputError, "too long", "period")
