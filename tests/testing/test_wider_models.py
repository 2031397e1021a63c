"""The checks on models with second decisions, measures, objectives of their own and lists."""

import math
import re

import attrs
import numpy as np
import pytest

import replacement_core as rc
from replacement_core import xp
from replacement_core.testing import check_model
from replacement_core.testing.suites import checks_of

frozen = attrs.frozen(kw_only=True)
WEAR = {"family": "weibull", "shape": 2.5, "scale": 10}
FILTER = {"change_cost": 1, "housing_cost": 8, "clogging": 0.5}


@frozen
class Filters(rc.ReplacementModel):
    """Change a filter every T, and its housing after N filters. Old housings leak."""

    name = "filters"
    decision = rc.Decision(repeats=True)
    examples = (FILTER,)

    change_cost: float = rc.fields.cost("filter")
    housing_cost: float = rc.fields.cost("housing")
    clogging: float = rc.fields.number("mean loss per unit of time and age", above=0)
    filters: float = rc.fields.chosen("filters for each housing", at_least=1, integer=True)

    def fixed(self):
        return (
            self.change_cost + self.housing_cost / self.filters + 6 * (1 - 0.8**self.filters) ** 3
        )

    def cycle(self, x):
        return self.fixed() + self.clogging * x * x / 2, x

    def last_due(self, x):
        return self.filters * x

    def cautions_at(self, x):
        return {"The filter's maker allows 5 at most.": x > 5}

    def simulate_cycles(self, x, rng, size):
        return Filters.fixed(self) + rng.exponential(self.clogging, size) * x * x / 2, x


class ScalarFilters(Filters):
    scalar = True

    def fixed(self):
        return Filters.fixed(self) + 0 * int(self.filters)


@frozen
class Mission(rc.ReplacementModel):
    """Run a unit for a time T, and earn T if it survives."""

    name = "mission"
    supports_mpmath = True
    examples = ({"lifetime": WEAR},)

    lifetime: rc.Lifetime = rc.fields.lifetime()
    discount_rate: float = rc.fields.discount_rate()

    @rc.objective("expected earnings", maximize=True)
    def earnings(self, x):
        return xp.times(self.lifetime.sf(x), x * self.discount(x))

    @rc.measure("chance of failing")
    def risk(self, x):
        return self.lifetime.cdf(x)

    def simulate_cycles(self, x, rng, size):
        life = self.lifetime.sample(rng, size)
        return (life > x) * x * self.discount(x), np.minimum(life, x)


@frozen
class Threshold(rc.ReplacementModel):
    """Replace when the share x of the material is worn; the lifetime's scale is not that of x."""

    name = "threshold"
    decision = rc.Decision(meaning="share worn", time=False)
    examples = ({"lifetime": {**WEAR, "scale": 1e-3}, "failure_cost": 900},)

    lifetime: rc.Lifetime = rc.fields.lifetime()
    failure_cost: float = rc.fields.cost("failure")

    def bounds(self):
        return 0, 1

    def cycle(self, x):
        return 1 + self.failure_cost * x**3, x * self.lifetime.mean()


@frozen
class Table(rc.ReplacementModel):
    name = "table"
    discrete = True
    decision = rc.Decision(integer=True)
    examples = ({"totals": [10, 12, 16, 24, 40]},)

    totals: rc.Numeric = rc.fields.numbers("all that is spent in 1, 2, ... years", above=0)

    def bounds(self):
        return 1, np.shape(self.totals)[-1]

    def cycle(self, x):
        return xp.entry(self.totals, x - 1), x


@frozen
class Cooled(rc.ReplacementModel):
    """A real second decision without an upper end, which also sets the least decision."""

    name = "cooled"
    examples = ({"price": 9},)

    price: float = rc.fields.cost("price")
    rest: float = rc.fields.chosen("time for which a new unit rests")

    def bounds(self):
        return self.rest, math.inf

    def cycle(self, x):
        return self.price + 20 * xp.exp(-self.rest) + self.rest + x * x, x


@pytest.mark.parametrize(
    ("cls", "stated"),
    [
        (Filters, {"chosen", "goal", "cautions", "last-due", "simulation"}),
        (Mission, {"cycle", "limit", "measures", "mpmath", "simulation"}),
        (Threshold, {"optimum"}),
        (Table, {"arrays", "optimum"}),
        (Cooled, {"chosen", "goal"}),
    ],
)
@pytest.mark.slow
def test_a_sound_model_passes(cls, stated):
    assert stated <= {o.check for o in check_model(cls).outcomes if o.status == "passed"}


@pytest.mark.parametrize(
    ("cls", "example", "names"),
    [
        (Filters, {**FILTER, "housing_cost": 900}, {"chosen", "goal"}),
        (Filters, {**FILTER, "filters": "inf"}, {"chosen", "round-trip", "bad-parameters"}),
        (Filters, {**FILTER, "choose": {"filters": [5, 9]}}, {"goal"}),
        (ScalarFilters, {**FILTER, "filters": 2}, {"chosen", "cautions", "last-due"}),
        (Mission, {"lifetime": WEAR, "require": "risk<=0.1"}, {"goal", "result"}),
        (Mission, {"lifetime": WEAR, "require": "earnings>=99"}, {"goal", "result"}),
        (Mission, {"lifetime": WEAR, "minimize": "risk", "require": "earnings>=3"}, {"goal"}),
        (Table, {"totals": [7]}, {"optimum"}),
        (Cooled, {"choose": {"price": [4, 9], "rest": [1, 2]}}, {"goal"}),
    ],
)
@pytest.mark.slow
def test_an_unusual_example_raises_no_false_alarm(cls, example, names):
    checks = (c for c in checks_of(cls, [example]) if c.example == "example 1" and c.name in names)
    assert {c.name: c.run().message for c in checks} == dict.fromkeys(names)


class Held(Filters):
    examples = ({**FILTER, "filters": 3},)


class CountsInAnInt(ScalarFilters):
    scalar = False


class MixesValues(Held):
    def fixed(self):
        return super().fixed() * np.where(np.any(self.filters == math.inf), 2, 1)


class UndefinedAtInf(Held):
    def fixed(self):
        return super().fixed() * self.filters / self.filters


class OverflowsAtInf(Filters):
    def fixed(self):
        return super().fixed() + 0 * np.vectorize(int)(self.filters)


class WrongAtInf(Held):
    def fixed(self):
        return super().fixed() - 0.5 * (self.filters == math.inf)


class WrongForOne(Held):
    def fixed(self):
        return super().fixed() + (self.filters == 1)


class BulkDiscount(Held):
    """Filters are far cheaper in one pack size, which lies between those that the search tries."""

    def fixed(self):
        return super().fixed() - 5 * (self.filters == 40)


class RefusesEveryValue(Filters):
    def validate(self):
        raise rc.InputError("filters will not do")


class CautionsInAList(Held):
    def cautions_at(self, x):
        return ["The filter's maker allows 5 at most."]


class CautionsAll(Held):
    def cautions_at(self, x):
        return {"Too long.": np.any(x > 5)}


class TimeLeft(Held):
    def last_due(self, x):
        return x - self.filters * x


class LastOfAll(Held):
    def last_due(self, x):
        return np.max(self.filters * x)


class MixesRisks(Mission):
    @rc.measure("chance of failing")
    def risk(self, x):
        return self.lifetime.cdf(np.max(x))


class UndefinedRisk(Mission):
    @rc.measure("chance of failing")
    def risk(self, x):
        return np.sqrt(self.lifetime.cdf(x) - 1e-4)


class SafeForEver(Mission):
    @rc.measure("chance of failing")
    def risk(self, x):
        return xp.where(x == math.inf, 0, self.lifetime.cdf(x))


class HiddenWindow(Mission):
    """The risk is insured for a short while, and `breakpoints` does not say so."""

    window = 1, 1.03

    @rc.measure("chance of failing")
    def risk(self, x):
        return self.lifetime.cdf(x) - 2 * ((x > self.window[0]) & (x < self.window[1]))


class HiddenWindowAsked(HiddenWindow):
    examples = ({"lifetime": WEAR, "require": "risk<=-0.5"},)
    window = 50, 50.5


class EarnsTooMuch(Mission):
    @rc.objective("expected earnings", maximize=True)
    def earnings(self, x):
        return 1.03 * super().earnings(x)


class EarnsNothingKnown(Mission):
    @rc.objective("expected earnings", maximize=True)
    def earnings(self, x):
        return x * math.nan


class HiddenBonus(Mission):
    @rc.objective("expected earnings", maximize=True)
    def earnings(self, x):
        return super().earnings(x) + 9 * ((x > 50) & (x < 50.5))


class HiddenShare(Threshold):
    def cycle(self, x):
        spent, length = super().cycle(x)
        return xp.where((x > 0.9) & (x < 0.903), 1, spent), length


class OneListOnly(Table):
    def cycle(self, x):
        return xp.entry(np.ravel(self.totals), x - 1), x


BROKEN = [
    (RefusesEveryValue, "example", "refuses every value of filters"),
    (CountsInAnInt, "chosen", "set `scalar = True`"),
    (MixesValues, "chosen", r"with filters = \[\d+, inf\].* it alone"),
    (UndefinedAtInf, "chosen", "with filters = inf at x = .* must be a number"),
    (OverflowsAtInf, "chosen", "without `at_most` must take inf"),
    (WrongAtInf, "chosen", r"the cost with filters = inf is \S+ but its trend"),
    (WrongForOne, "simulation", "with filters = 1 at x = .* simulated cycles cost"),
    (BulkDiscount, "goal", r"brute force finds x = \S+, filters = 40"),
    (CautionsInAList, "cautions", "must return a dict"),
    (CautionsAll, "cautions", "'Too long.' applies either alone or within an array"),
    (TimeLeft, "last-due", "must be an age"),
    (LastOfAll, "arrays", "last_due within an array"),
    (MixesRisks, "arrays", "risk within an array"),
    (UndefinedRisk, "measures", "risk is nan but must be a number"),
    (SafeForEver, "measures", "risk at inf is 0 but its trend"),
    (HiddenWindow, "measures", r"optimize\(minimize='risk'\) .* brute force finds x = 1\.0"),
    (HiddenWindowAsked, "goal", "the requirements impossible, but brute force finds x = 50"),
    (EarnsTooMuch, "simulation", "but earnings gives"),
    (EarnsNothingKnown, "cycle", "earnings is nan but must be finite"),
    (HiddenBonus, "optimum", "brute force finds x = 50"),
    (HiddenShare, "optimum", r"brute force finds x = 0\.90"),
    (OneListOnly, "arrays", "with two lists for totals, for the second"),
]


@pytest.mark.parametrize(("cls", "name", "message"), BROKEN, ids=[b[0].__name__ for b in BROKEN])
@pytest.mark.slow
def test_a_broken_model_fails(cls, name, message):
    outcomes = (check.run() for check in checks_of(cls) if check.name == name)
    failure = next(outcome for outcome in outcomes if outcome.status == "failed")
    assert re.search(message, failure.message), failure.message


def test_measures_are_not_blamed_for_a_broken_objective():
    outcomes = {
        check.run().status for check in checks_of(EarnsNothingKnown) if check.name == "measures"
    }
    assert outcomes == {"skipped"}


def test_a_parameter_keeps_the_name_of_a_goal():
    @frozen
    class Demanding(Table):
        require: float = rc.fields.number("a number of the model's own")

    checks = checks_of(Demanding, [{**Table.examples[0], "require": 3}])
    found = {check.name: check.run().status for check in checks}
    assert (found["example"], found["goal"]) == ("passed", "skipped")
