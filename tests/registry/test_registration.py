import json

import attrs
import pytest

import replacement_core as rc
from replacement_core.registry.contract import RESERVED

pytestmark = pytest.mark.usefixtures("scratch_registry")


def model_class(decorated=True, **members):
    usual = {"name": "mine", "cycle": lambda self, x: (1 + x * x, x), "__module__": __name__}
    body = {key: value for key, value in (usual | members).items() if value is not None}
    cls = type("Mine", (rc.ReplacementModel,), body)
    return attrs.frozen(kw_only=True)(cls) if decorated else cls


def test_register_and_unregister():
    cls = rc.register(model_class())
    assert rc.load({"model": "mine"}) == cls()
    assert rc.describe(cls).plugin is None
    rc.unregister(cls)
    assert "mine" not in rc.models()
    with pytest.raises(rc.PluginError, match="not registered directly"):
        rc.unregister(rc.get_model("age"))


def test_a_class_may_be_redefined_but_not_displaced():
    rc.register(model_class())
    again = rc.register(model_class())
    for rival in (model_class(__module__="elsewhere"), model_class(name="age")):
        with pytest.raises(rc.PluginError, match="already taken"):
            rc.register(rival)
    assert rc.get_model("mine") is again


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"name": None}, "Mine.name must be a lower-case name"),
        ({"name": "My Policy"}, "got 'My Policy'"),
        ({"cycle": None}, "must define cycle"),
        ({"decision": "age"}, "must set `decision`"),
        ({"upper": rc.fields.cost("")}, "'upper', a name that the product keeps"),
        ({"price": attrs.field()}, "must declare its parameter 'price'"),
        ({"price": rc.fields.cost("", default=-1)}, "default that it would refuse"),
        ({"price": rc.fields.cost(""), "decorated": False}, "must be decorated"),
        ({"examples": {"price": 1}}, "must set `examples`"),
    ],
)
def test_an_unsound_class_is_refused(members, message):
    with pytest.raises(rc.PluginError, match=message):
        rc.register(model_class(**members))


def test_no_new_option_takes_a_name_from_a_released_plugin():
    released = (
        "model version at csv cycles digits draws help json lower output plot confidence records "
        "scheduler seed upper vary workers decimal encoding period_length periods sheet age cost "
        "decision due_in error kind saving"
    )
    assert set(released.split()) == RESERVED


def test_filters():
    assert "age" in rc.models(discrete=False, discounting=True, opportunities=False)
    assert set(rc.models(discrete=True, opportunities=True)) >= {"six-option"}
    assert "warranty-age" in rc.models(discounting=False)
    for trait in ("discrete", "discounting", "opportunities"):
        assert sorted([*rc.models(**{trait: True}), *rc.models(**{trait: False})]) == [*rc.models()]


def test_a_misspelt_model_suggests_the_nearest():
    with pytest.raises(rc.InputError, match="Did you mean 'priority-age'"):
        rc.get_model("priorty_age")


def test_description():
    about = json.loads(json.dumps(rc.describe("priority-age").to_dict(), allow_nan=False))
    parameters = {parameter["name"]: parameter for parameter in about["parameters"]}
    assert about["decision"]["integer"]
    assert "Dohi" in about["citation"]
    assert parameters["failure_cost"]["required"]
    assert parameters["discount_factor"]["default"] == 1
    assert parameters["discount_factor"]["domain"] == "a finite number > 0 and <= 1"
    assert rc.load(about["examples"][0]).name == "priority-age"


@pytest.mark.parametrize("figure", [0.108, "about 3", "nan"])
def test_a_printed_figure_must_be_a_number_as_text(figure):
    with pytest.raises(rc.InputError, match="cost must be a number as text"):
        rc.PublishedCase(name="Table 1", scenario={}, decision="1", cost=figure)
