"""What `describe` tells of models, lifetime families and opportunity kinds."""

import attrs
import numpy as np
import pytest

import replacement_core as rc


@attrs.frozen(kw_only=True)
class Rounds(rc.ReplacementModel):
    """Visit in rounds."""

    name = "weibull"
    decision = rc.Decision(meaning="visits in a round", integer=True, repeats=True)
    examples = ({"price": 2},)

    price: float = rc.fields.cost("price of a visit")
    crews: int = rc.fields.chosen("crews on call", at_least=1, integer=True)

    @rc.objective("profit of a round", maximize=True)
    def profit(self, x):
        return x / (x + self.crews) - self.price * x

    @rc.measure("hours spent travelling", listed=False)
    def travel(self, x):
        return 2 * x


@pytest.fixture
def rounds(scratch_registry):
    return rc.register(Rounds)


def test_a_model_lists_what_it_declares(rounds, cli):
    about = cli("describe", "weibull", "--json").json
    assert about == rc.describe(rounds).to_dict()
    assert about["chosen"] == ["crews"]
    assert about["objective"] == {
        "name": "profit",
        "meaning": "profit of a round",
        "maximize": True,
    }
    assert about["measures"] == [
        {"name": "travel", "meaning": "hours spent travelling", "listed": False}
    ]
    assert about["abilities"] == {"simulation": False, "forecast": False, "digits": False}
    assert (about["decision"]["time"], about["decision"]["repeats"]) == (False, True)


def test_the_text_says_the_same(rounds, cli):
    text = " ".join(cli("describe", "weibull").stdout.split())
    assert "visits in a round (a whole number; not a time; repeats within one life)" in text
    assert "Also chooses crews Maximizes profit: profit of a round" in text
    assert "Measures travel Hours spent travelling." in text
    assert "See also replacement describe lifetime:weibull" in text
    assert "Offers simulation, forecast, more digits" in " ".join(
        cli("describe", "age").stdout.split()
    )


def test_help_shows_a_chosen_parameter(rounds, cli):
    text = " ".join(cli("optimize", "weibull", "--help").stdout.split())
    assert "Crews on call. A whole number >= 1, or inf. Chosen if left out." in text


def test_new_keys_follow_the_released_ones():
    about = rc.describe("age").to_dict()
    released = "name summary citation plugin discrete discounting opportunities decision"
    assert list(about)[:10] == [*released.split(), "parameters", "examples"]
    assert list(about["decision"])[:6] == [
        "meaning",
        "advice",
        "never",
        "integer",
        "time",
        "repeats",
    ]
    assert (about["decision"]["time"], about["objective"]) == (True, None)


@pytest.mark.parametrize(
    ("role", "name", "cls"),
    [("lifetime", *item) for item in rc.lifetime_families().items()]
    + [("opportunity", *item) for item in rc.opportunity_kinds().items()],
)
def test_every_family_is_described(role, name, cls, cli):
    about = cli("describe", f"{role}:{name}", "--json").json
    assert about == rc.describe(cls).to_dict()
    assert (about["role"], about["name"]) == (role, name)
    assert [p["name"] for p in about["parameters"]] == list(attrs.fields_dict(cls))
    assert f"--{role} '{name}(" in cli("describe", f"{role}:{name}").stdout


def test_a_familys_time_base():
    bases = [rc.describe(name).discrete for name in ("weibull", "table", "mixture")]
    assert bases == [False, True, None]


def test_a_strangers_family(scratch_registry):
    @rc.register
    @attrs.frozen(kw_only=True)
    class Rayleigh(rc.Lifetime):
        """The hazard grows in step with age.

        More about it.
        """

        family = "rayleigh"
        examples = ({"scale": 3},)
        scale: float = rc.fields.number("typical life", above=0)

        def sf(self, t):
            return np.exp(-((t / self.scale) ** 2))

    about = rc.describe("rayleigh")
    assert about.summary == "The hazard grows in step with age."
    assert about.examples == ({"family": "rayleigh", "scale": 3},)
    assert about.abilities == {"digits": False}


def test_a_shared_name_means_the_model_and_then_the_lifetime(rounds):
    for name, roles in {
        "weibull": ("model", "lifetime"),
        "geometric": ("lifetime", "opportunity"),
    }.items():
        first = rc.describe(name)
        (second,) = map(rc.describe, first.namesakes)
        assert (first.role, second.role) == roles
        assert rc.describe(second.namesakes[0]) == first


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("agee", "unknown model 'agee'. Did you mean 'age'"),
        ("weibul", "unknown lifetime family 'weibul'. Did you mean 'weibull'"),
        ("Poisson", "unknown opportunity kind 'Poisson'. Did you mean 'poisson'"),
        ("opportunity:weibull", "unknown opportunity kind 'weibull'"),
        ("zzz", "unknown model 'zzz'. Known: age"),
        (3, "unknown model 3"),
    ],
)
def test_an_unknown_name(name, message):
    with pytest.raises(rc.InputError, match=message):
        rc.describe(name)
