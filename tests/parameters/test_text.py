"""A constructor takes a lifetime or an opportunity as text, as `load` does."""

import subprocess
import sys

import attrs
import pytest

import replacement_core as rc
from replacement_core.errors import failure
from replacement_core.messages import message

LIFE = "weibull(shape=2.5, scale=1000)"
AGE = {"lifetime": LIFE, "failure_cost": 5, "preventive_cost": 1}
WAITING = {"lifetime": LIFE, "failure_cost": 5, "opportunistic_cost": 1}
MIXED = f"mixture(components=[{LIFE}, gamma(shape=3, scale=9)], weights=[0.5, 0.5])"


@attrs.frozen(kw_only=True)
class Rayleigh(rc.Lifetime):
    family = "test-rayleigh"

    scale: rc.Numeric = rc.fields.number("characteristic life", above=0)

    def validate(self):
        if self.scale > 100:
            raise rc.InputError(message("scale must be less; see {by}"), option="by", choices="ab")

    def sf(self, t):
        return rc.xp.exp(-((t / self.scale) ** 2))


def refusal(action, *args, **keywords):
    with pytest.raises(rc.InputError) as caught:
        action(*args, **keywords)
    return str(caught.value), caught.value.field


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("age", AGE),
        ("age", AGE | {"lifetime": MIXED}),
        ("age", AGE | {"lifetime": "scipy(name=gamma, a=2)"}),
        ("age", AGE | {"lifetime": {"family": "competing", "components": [LIFE, MIXED]}}),
        ("priority-age", AGE | {"lifetime": f"discretized(lifetime={LIFE}, step=10)"}),
        ("opportunistic-age", WAITING | {"opportunity": "poisson(rate=0.01)"}),
        ("opportunistic-age", WAITING | {"opportunity": f"wait(law={LIFE})"}),
        ("discounted-scheduled", AGE | {"period": 1, "repairs": [{"lifetime": LIFE, "cost": 1}]}),
        ("discounted-scheduled", AGE | {"period": 1, "repairs": [f"(lifetime={LIFE}, cost=1)"]}),
    ],
)
def test_a_model_equals_the_loaded_one(name, values):
    assert rc.get_model(name)(**values) == rc.load({"model": name, **values})


def test_lifetimes_and_opportunities_take_text_too():
    life = rc.Weibull(shape=2.5, scale=1000)
    assert rc.Competing(components=[LIFE, life]).components == (life, life)
    assert rc.Discretized(lifetime=LIFE, step=1).lifetime == life
    assert rc.WaitOpportunity(law=LIFE).wait == life
    model = rc.load({"model": "age", **AGE})
    assert attrs.evolve(model, lifetime=MIXED) == rc.load(model.to_dict() | {"lifetime": MIXED})


@pytest.mark.parametrize(
    "lifetime",
    [
        "weibul(shape=2, scale=9)",
        "weibull",
        "",
        "weibull(shape=-2, scale=9)",
        "weibull(shap=2, scale=9)",
        "weibull(shape=2, scale=9, failure_cost=1)",
        "geometric(p=0.1)",
        "poisson(rate=1)",
        MIXED.replace("scale=9", "scale=0"),
        MIXED.replace("[0.5, 0.5]", "[1]"),
        "scipy(name=gama, a=2)",
        {"shape": 2},
    ],
)
def test_a_refusal_is_that_of_load(lifetime):
    loaded = refusal(rc.load, AGE | {"model": "age", "lifetime": lifetime})
    Age = rc.get_model("age")
    assert refusal(Age, **AGE | {"lifetime": lifetime}) == loaded
    assert refusal(attrs.evolve, Age(**AGE), lifetime=lifetime) == loaded


def test_text_that_cannot_be_parsed():
    values = AGE | {"lifetime": "weibull(shape=2"}
    said, _ = refusal(rc.load, values | {"model": "age"})
    assert refusal(rc.get_model("age"), **values) == (said, "lifetime")


def test_a_constructor_reads_no_records():
    said, field = refusal(rc.get_model("age"), **AGE | {"lifetime": "weibull(records=a.csv)"})
    assert ("fit_file" in said, field) == (True, "lifetime.records")


def test_a_plugins_family_and_its_refusal(scratch_registry):
    rc.register(Rayleigh)
    assert rc.WaitOpportunity(law="test-rayleigh(scale=9)").law == Rayleigh(scale=9)
    with pytest.raises(rc.InputError) as caught:
        rc.Competing(components=["test-rayleigh(scale=900)"])
    error = caught.value
    assert str(error) == "components.0.scale must be less; see by="
    assert failure(error) == "components.0.scale must be less; see --by"
    assert (error.field, error.option, error.choices) == ("components.0.scale", "by", ["a", "b"])


def test_nothing_need_be_imported_first():
    code = f"import replacement_core as rc; rc.Discretized(lifetime={LIFE!r}, step=1)"
    subprocess.run([sys.executable, "-c", code], check=True)
