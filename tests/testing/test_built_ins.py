import pytest

import replacement_core as rc
from replacement_core.testing import check_lifetime, check_model

# The checks that a built-in may skip, because it makes no such claim.
OPTIONAL = {"mpmath", "single-crossing", "single-peak", "hazard-trend", "outlook"}
OPTIONAL |= {"chosen", "measures", "goal", "cautions", "last-due"}
UNSTATED = {
    "age-downtime": {"marginal-cost"},
    "age-one-cycle": {"marginal-cost"},
    "delay-time": {"marginal-cost"},
    "economic-life": {"marginal-cost", "shares", "limit", "simulation"},
    "inspection": {"marginal-cost", "shares"},
    "overhaul": {"shares"},
}


def skipped(report):
    return {outcome.check for outcome in report.outcomes if outcome.status != "passed"}


@pytest.mark.parametrize("name", list(rc.models()))
@pytest.mark.slow
def test_model_conforms(name):
    assert skipped(check_model(name)) - OPTIONAL == UNSTATED.get(name, set())


@pytest.mark.parametrize("family", list(rc.lifetime_families()))
@pytest.mark.slow
def test_lifetime_conforms(family):
    assert skipped(check_lifetime(family)) <= OPTIONAL


@pytest.mark.parametrize(
    ("family", "example"),
    [
        ("geometric", {"p": 1}),
        ("table", {"pmf": [0, 0, 1]}),
        ("weibull", {"shape": 200, "scale": 1e-3, "location": 5}),
        ("loglogistic", {"shape": 1.05, "scale": 1}),
    ],
)
def test_an_extreme_lifetime_raises_no_false_alarm(family, example):
    assert skipped(check_lifetime(family, [example])) <= OPTIONAL
