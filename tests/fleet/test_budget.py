"""A budget from the register to the plan and the forecast."""

import csv
import itertools
import runpy
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import attrs
import numpy as np
import pytest
from scipy import integrate, optimize, stats

import replacement_core as rc

histories = runpy.run_path(str(Path(__file__).with_name("simulated_fleets.py")))["histories"]
WEAR = rc.Weibull(shape=3, scale=20)
AGE = {"model": "age", "lifetime": WEAR, "failure_cost": 900, "preventive_cost": 100}
FLAGS = (
    "--lifetime",
    "weibull(shape=3, scale=20)",
    "--failure-cost",
    900,
    "--preventive-cost",
    100,
)


@pytest.fixture
def register(tmp_path):
    path = tmp_path / "assets.csv"
    path.write_text(
        "tag,age,preventive_cost\nA,15,\nB,22,\nC,1,\nbig,30,400\nbad,9,-1\nageless,,\n"
    )
    return path


def losses_by_scipy(age, failure, preventive, rate, starts):
    law = stats.weibull_min(3, scale=20)

    def cycle(x):
        length = integrate.quad(lambda t: np.exp(-rate * t - (t / 20) ** 3), 0, x)[0]
        reached = np.exp(-rate * x) * law.sf(x)
        return preventive * reached + failure * (1 - reached - rate * length), length

    best = optimize.minimize_scalar(
        lambda x: np.divide(*cycle(x)), bounds=(1, 40), options={"xatol": 1e-8}
    )
    ages = [
        max(age, best.x),
        *(age + start for start in starts[:-1]),
        max(age + starts[-1], best.x),
    ]
    g = np.array([cycle(x) for x in ages]) @ [1, -best.fun]
    return (g[1:] - g[0]) / law.sf(age) / np.exp(-rate * age)


@pytest.mark.parametrize("rate", [0, 0.07])
def test_the_plan_is_the_best_of_all_that_fit(rate):
    ages, failures, prices = (
        [15, 22, 6, 9, 12, 1],
        [900, 400, 2000, 900, 1500, 900],
        [100, 150, 60, 100, 200, 80],
    )
    caps = [210, 160]
    columns = {"age": ages, "failure_cost": failures, "preventive_cost": prices}
    plan = rc.plan_fleet(AGE | {"discount_rate": rate}, columns, budget=caps, period_length=2)
    losses = np.array(
        [losses_by_scipy(*one, rate, [0, 2, 4]) for one in zip(ages, failures, prices, strict=True)]
    )
    plans = [np.array(one) for one in itertools.product(range(3), repeat=6)]
    fitting = [
        one
        for one in plans
        if all((one == k) @ np.array(prices) <= cap for k, cap in enumerate(caps))
    ]
    best = min(fitting, key=lambda one: losses[range(6), one].sum())
    budget = plan.budget
    assert np.nan_to_num(plan.period, nan=3).tolist() == (best + 1).tolist()
    assert budget.extra_cost == pytest.approx(losses[range(6), best].sum(), rel=1e-7)
    assert budget.cost_of_cap == pytest.approx(budget.extra_cost - losses.min(axis=1).sum())
    assert budget.spend.tolist() == [(best == k) @ np.array(prices) for k in range(2)]
    assert budget.lower_bound <= budget.extra_cost < budget.oldest_first_cost
    assert budget.backlog == np.sum((best == 2) & (losses.argmin(axis=1) < 2))
    first = best == 0
    assert plan.cost_of_waiting[first] == pytest.approx((losses[:, 1] - losses[:, 0])[first])


def test_a_period_length_alone_ranks_the_overdue_units():
    plan = rc.plan_fleet(AGE, {"age": [12, 25]}, period_length=2)
    exact = [losses_by_scipy(age, 900, 100, 0, [0, 2])[1] for age in (12, 25)]
    assert plan.cost_of_waiting == pytest.approx(exact)
    assert plan.period is plan.budget is None
    assert list(plan.rows()[0])[-2:] == ["cautions", "cost_of_waiting"]
    assert "cost_of_waiting" not in rc.plan_fleet(AGE, {"age": [12]}).rows()[0]


def test_bad_rows_stay_and_a_dear_asset_is_named(cli, register, tmp_path):
    output = tmp_path / "plan.csv"
    done = cli(
        "fleet",
        "age",
        register,
        *FLAGS,
        "--budget",
        "100,150",
        "--periods",
        2,
        "--period-length",
        1,
        "--output",
        output,
        "--json",
    )
    rows = list(csv.DictReader(output.read_text().splitlines()))
    assert done.exit_code == 1
    assert [row["period"] for row in rows] == ["2", "1", "", "", "", ""]
    assert "preventive_cost must be" in rows[4]["error"]
    assert "more than any period's budget" in rows[3]["cautions"]
    assert done.json["budget"]["spend"] == [100, 100]
    assert done.json["cautions"][0].endswith("more to replace than any period's budget: 'big'.")
    assert "leaves out 2 of 6 assets" in done.json["cautions"][1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--budget 100,000 --periods 2 --period-length 1", "thousands separators"),
        ("--budget 80.000 --period-length 1", "thousands separators"),
        ("--budget 12,500 --period-length 1", "looks like one amount"),
        ("--budget 1,2 --periods 3 --period-length 1", "2 amounts for 3 periods"),
        ("--budget -5 --period-length 1", "0 or more"),
        ("--budget 50k --period-length 1", "0 or more"),
        ("--budget 100", "give --period-length"),
        ("--budget 100 --period-length 0", "period_length must be"),
        ("--budget 100 --period-length 1 --periods 101", "periods must be"),
        ("--periods 3", "needs --budget"),
        ("--budget 100 --period-length 1 --upper 9", "do not go with upper"),
        ("--period-length 1 --require failure_share<=0.1", "do not go with upper"),
        ("--budget 100 --period-length 1 --model block", "Those that do: age, priority-age."),
        ("--budget 100 --plan-budget 100 --period-length 1", "given twice"),
    ],
)
def test_refusals(cli, register, words, message):
    done = cli("fleet", "age", register, *FLAGS, *words.split())
    assert done.exit_code == 2
    assert message in " ".join(done.stderr.split())


def test_a_budget_needs_ages():
    with (
        pytest.raises(rc.InputError, match="needs today's ages"),
        pytest.warns(UserWarning, match="age"),
    ):
        rc.plan_fleet(AGE, {"id": [1]}, budget=1, period_length=1)


def test_an_inherited_outlook_that_belongs_to_another_policy_is_refused():
    @attrs.frozen(kw_only=True)
    class Taxed(rc.get_model("age")):
        def cycle(self, x):
            spent, length = super().cycle(x)
            return spent + 50, length

    with pytest.raises(rc.PluginError, match="cannot give a forecast or a budget"):
        rc.plan_fleet(
            Taxed(lifetime=WEAR, failure_cost=900, preventive_cost=100),
            {"age": [9]},
            period_length=1,
        )


def test_a_parameter_keeps_its_name(cli, register, scratch_registry, tmp_path):
    @rc.register
    @attrs.frozen(kw_only=True)
    class Namesake(rc.get_model("age")):
        name = "namesake"
        budget: float = rc.fields.number("its own", default=0.0)
        report: float = rc.fields.number("its own", default=0.0)
        currency: float = rc.fields.number("its own", default=0.0)

    own = ("--budget", 7, "--report", 8, "--currency", 9)
    assert (
        not {"budget", "units"}
        & cli("fleet", "namesake", register, *FLAGS, *own, "--json").json.keys()
    )
    long = ("--plan-budget", 100, "--period-length", 1, "--scenario-currency", "EUR")
    found = cli("fleet", "namesake", register, *FLAGS, *own, *long, "--json").json
    assert (found["budget"]["caps"][0], found["units"]) == (100, {"currency": "EUR"})


def test_workers_give_the_same_plan():
    columns = {"age": np.linspace(0, 25, 1200)}
    with ThreadPoolExecutor(2) as pool:
        plans = [
            rc.plan_fleet(AGE, columns, budget=9000, periods=3, period_length=1, executor=e)
            for e in (None, pool)
        ]
    np.testing.assert_array_equal(plans[0].period, plans[1].period)
    assert plans[0].budget.to_dict() == plans[1].budget.to_dict()


@pytest.mark.parametrize("law", [WEAR, rc.DiscreteWeibull(q=0.9995, shape=2.8547)])
def test_the_forecast_follows_the_capped_plan(law):
    scenario = AGE | {"model": "priority-age" if law.discrete else "age", "lifetime": law}
    ages, runs = np.arange(0.0, 24), 20_000
    plan = rc.plan_fleet(scenario, {"age": ages}, budget=400, periods=4, period_length=3)
    found = rc.forecast(plan)
    first = ages + np.where(
        np.isnan(plan.period), np.maximum(plan.due_in, 12), 3 * (plan.period - 1)
    )
    failures, planned = histories(law, ages, first, plan.decision, 4, 3, runs, opening=True)
    for ours, drawn in ((found.failures, failures), (found.preventive, planned)):
        assert np.all(abs(ours - drawn.mean(axis=0)) <= 4 * drawn.std(axis=0) / runs**0.5 + 1e-9)
    assert found.spend == pytest.approx(900 * found.failures + 100 * found.preventive)
    lasting = law.sf(first) / law.sf(ages)
    within, outside = found.capped["within_cap"], found.capped["outside_cap"]
    assert within == pytest.approx([100 * lasting[plan.period == k].sum() for k in (1, 2, 3, 4)])
    assert within + outside == pytest.approx(100 * found.preventive)
    assert outside[0] == 0 < outside[-1]
    assert "outside the cap" in found.cautions[0]
    assert "outside the cap" in plan.budget.cautions[0]
    assert np.isnan(rc.forecast(plan, 5).capped["cap"][4])
    with pytest.raises(rc.InputError, match="must be the budget's"):
        rc.forecast(plan, 4, 1)


def test_python_is_told_of_keywords_and_not_of_flags():
    with pytest.raises(rc.InputError, match=r"give period_length=, .* or time_unit= for"):
        rc.plan_fleet(AGE, {"age": [1]}, budget=1)
