import math

import attrs
import pytest

import replacement_core as rc

POOL = {"lifetime": "weibull(shape=2, scale=10)", "failure_cost": 5, "preventive_cost": 1}
SWITCHES = POOL | {"lifetime": "discrete-weibull(q=0.9995, shape=2.8547)"}


def names(comparison):
    return [[result.model.name for result in ranking.results] for ranking in comparison.rankings]


def test_renewal_and_repair_are_ranked_apart():
    found = rc.compare(POOL | {"repair_cost": 4})
    renewing, repairing, *_ = found.rankings
    ranked = [["age", "block"], ["minimal-repair"], ["age-one-cycle"], ["minimal-repair-count"]]
    assert names(found) == ranked
    assert renewing.baseline == "run to failure"
    assert renewing.baseline_cost == pytest.approx(5 / (10 * math.gamma(1.5)))
    for result in renewing.results:
        assert renewing.saving(result) == pytest.approx(1 - result.cost / renewing.baseline_cost)
    assert repairing.results[0].cost == pytest.approx(2 * math.sqrt(4 * 1) / 10)
    assert math.isnan(repairing.saving(repairing.results[0]))
    assert found.skipped["opportunistic-age"] == "needs opportunity, opportunistic_cost"
    assert found.skipped["priority-age"] == "needs a discrete lifetime"
    assert set(found.skipped).union(*ranked) == set(rc.models())


def test_the_named_models_ranking_comes_first():
    found = rc.compare(POOL | {"repair_cost": 4, "model": "minimal-repair"})
    assert names(found)[0] == ["minimal-repair"]


def test_every_saving_is_against_run_to_failure():
    pool = SWITCHES | {"opportunity": "geometric(p=0.2)", "opportunistic_cost": 0.5}
    (ranking,) = rc.compare(pool | {"opportunity_age": 3}).rankings
    six = next(result for result in ranking.results if result.model.name == "six-option")
    assert ranking.baseline_cost == pytest.approx(5 / six.model.lifetime.mean())
    assert ranking.saving(six) == pytest.approx(1 - six.cost / ranking.baseline_cost)
    assert ranking.saving(six) > six.saving  # its own is against taking opportunities only


def test_present_values_rates_and_other_costs_are_not_mixed():
    warranty = {"purchase_cost": 1, "downtime_cost": 4}
    found = rc.compare(SWITCHES | warranty | {"discount_factor": 0.9})
    assert [ranking.objective for ranking in found.rankings] == ["present-value", "cost-rate"]
    repairs = [{"lifetime": "exponential(scale=3)", "cost": 1}]
    assert ["discounted-scheduled"] in names(rc.compare(POOL | {"period": 1, "repairs": repairs}))


def test_a_degenerate_model_is_listed_without_a_cost(cli):
    flags = ["--purchase-cost", 1, "--downtime-cost", 4, "--salvage-rate", 1]
    done = cli("compare", "--lifetime", SWITCHES["lifetime"], *flags)
    assert "No best policy exists" in done.stdout


def test_a_parameter_that_has_no_effect_draws_a_warning(cli, examples):
    done = cli("compare", examples / "pump.toml", "--discount-factor", 0.9, "--json")
    assert done.json["unused"] == ["discount_factor"]
    assert "no compared model uses discount_factor" in done.stderr


@pytest.mark.parametrize(
    ("pool", "message"),
    [
        (POOL | {"repair_cots": 1}, "Did you mean 'repair_cost'"),
        (POOL | {"repair_cost": -1}, "repair_cost must be"),
        (POOL | {"failure_cost": [2, 3]}, "one asset at a time"),
        ({"failure_cost": 5}, "suffices for no model:\n  age needs lifetime, preventive_cost"),
    ],
)
def test_a_bad_pool_is_refused(pool, message):
    with pytest.raises(rc.InputError, match=message):
        rc.compare(pool)


def test_a_failing_model_leaves_the_others(cli, examples, scratch_registry):
    @rc.register
    @attrs.frozen(kw_only=True)
    class Faulty(rc.ReplacementModel):
        name = "faulty"

        def cycle(self, x):
            raise KeyError("oops")

    done = cli("compare", examples / "pump.toml", "--json")
    assert done.exit_code == 1
    assert "oops" in done.json["failed"]["faulty"]
    assert done.json["rankings"][0]["results"][0]["model"] == "age"
