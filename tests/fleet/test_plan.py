import math
import tracemalloc

import attrs
import numpy as np
import pytest

import replacement_core as rc
from replacement_core.fleet.plan.planning import solve_register
from replacement_core.fleet.register.read_register import read_register
from replacement_core.fleet.register.slots import slots_of
from replacement_core.messages import message
from replacement_core.scenario import read_scenario

WEAR = {"family": "weibull", "shape": 2.5, "scale": 40}
AGE = {"model": "age", "lifetime": WEAR, "failure_cost": 5, "preventive_cost": 1}
Age = rc.get_model("age")


def alone(scenario=AGE, **changes):
    return rc.load({**scenario, **changes}).optimize()


def assert_row(plan, row, best):
    assert (plan.kind[row], plan.error[row]) == (best.kind, None)
    found = plan.decision[row], plan.cost[row], plan.saving[row]
    assert found == pytest.approx((best.decision, best.cost, best.saving), rel=1e-7, nan_ok=True)


@pytest.fixture
def solves(monkeypatch):
    """The number of assets in each call of the optimizer."""
    sizes, optimize = [], rc.ReplacementModel.optimize

    def counted(self, *limits):
        sizes.append(math.prod(self.asset_shape))
        return optimize(self, *limits)

    monkeypatch.setattr(rc.ReplacementModel, "optimize", counted)
    return sizes


def test_minimal_repair_in_closed_form():
    shape, repair, age = np.array([2, 3, 4.0]), np.array([1, 2, 0.5]), np.array([0, 99, 10.0])
    scenario = {"model": "minimal-repair", "lifetime": WEAR, "preventive_cost": 3}
    plan = rc.plan_fleet(scenario, {"lifetime.shape": shape, "repair_cost": repair, "age": age})
    best = 40 * (3 / (repair * (shape - 1))) ** (1 / shape)
    cost = 3 * shape / ((shape - 1) * best)
    assert plan.decision == pytest.approx(best, rel=1e-9)
    assert plan.due_in == pytest.approx([best[0], 0, best[2] - 10], rel=1e-9)
    (total,) = plan.totals
    assert (total.objective, total.assets) == ("cost-rate", 3)
    assert total.cost == pytest.approx(cost.sum(), rel=1e-12)
    assert math.isnan(total.baseline_cost)
    assert math.isnan(total.saving)


@pytest.mark.parametrize("name", rc.models())
@pytest.mark.slow
def test_every_model_agrees_with_its_assets_alone(name):
    scenario = {"model": name, **rc.get_model(name).examples[0]}
    base = read_scenario(scenario)
    column, slot = next(item for item in slots_of(base).items() if item[0].endswith("_cost"))
    plan = rc.plan_fleet(scenario, {column: [1.2 * slot.value, None, -1], "age": [0.01] * 3})
    for row, value in enumerate([1.2 * slot.value, slot.value]):
        best = alone(scenario, **{column: value})
        assert_row(plan, row, best)
        assert plan.due_in[row] == pytest.approx(
            max(best.decision * best.model.time_step() - 0.01, 0)
        )
    assert plan.error[2] == f"{column} must be a finite number >= 0, got -1.0"


def test_due_in_is_in_the_lifetimes_unit_and_columns_reach_into_lists():
    example = rc.get_model("discounted-scheduled").examples[0]
    scenario = {"model": "discounted-scheduled", **example}
    register = {"period": [0.5, 0.25], "repairs[0].cost": [None, 9], "age": [1, 1]}
    plan = rc.plan_fleet(scenario, register)
    dearer = [{**example["repairs"][0], "cost": 9}, example["repairs"][1]]
    assert_row(plan, 1, alone(scenario, period=0.25, repairs=dearer))
    assert plan.due_in.tolist() == (plan.decision * [0.5, 0.25] - 1).tolist()


def test_totals_against_run_to_failure():
    register = {"failure_cost": [5, 9, 1, 5], "preventive_cost": [1, 1, 2, 0], "age": [3] * 4}
    plan = rc.plan_fleet(AGE, register)
    assert plan.kind.tolist() == ["interior", "interior", "never", "at-lower"]
    assert plan.due_in[2:].tolist() == [math.inf, 0]
    baseline = 20 / (40 * math.gamma(1.4))
    assert plan.totals[0].baseline_cost == pytest.approx(baseline, rel=1e-12)
    assert plan.totals[0].saving == pytest.approx(1 - plan.cost.sum() / baseline, rel=1e-12)


def test_present_values_are_not_added_to_rates():
    plan = rc.plan_fleet(AGE, {"discount_rate": [None, "5%", 0.05], "age": [1, 1, 1]})
    rates, values = plan.totals
    assert (rates.assets, rates.cost) == (1, pytest.approx(alone().cost))
    assert (values.objective, values.assets) == ("present-value", 2)
    assert values.cost == pytest.approx(2 * alone(discount_rate=0.05).cost)


def test_a_degenerate_row_is_not_due_and_not_summed():
    scenario = {"model": "warranty-age", **rc.get_model("warranty-age").examples[0]}
    plan = rc.plan_fleet(scenario, {"salvage_rate": [6, 100], "age": [1, 1]})
    assert (plan.kind[1], plan.error[1]) == ("degenerate", None)
    assert math.isnan(plan.due_in[1])
    assert (plan.totals[0].assets, plan.totals[0].cost) == (1, plan.cost[0])


def test_ages_that_are_missing_or_bad():
    with pytest.warns(UserWarning, match="no due_in, in 1 of 5 rows, the first on row 1"):
        plan = rc.plan_fleet(AGE, {"age": [None, -2, "old", 5, math.inf]})
    assert plan.kind.tolist() == ["interior", "failed", "failed", "interior", "failed"]
    assert np.isnan(plan.due_in).tolist() == [True, True, True, False, True]
    assert plan.error[1] == "age must be a finite number >= 0, got -2.0"
    assert plan.error[2] == "age: 'old' is not a number"
    with pytest.warns(UserWarning, match="no column 'age'"):
        assert np.isnan(rc.plan_fleet(AGE, {"id": [1]}).due_in).all()


def test_limits_apply_to_every_row():
    plan = rc.plan_fleet(AGE, {"failure_cost": [1, 5, 500], "age": [0] * 3}, lower=10, upper=30)
    assert plan.kind.tolist() == ["at-upper", "interior", "at-lower"]


def test_rows_may_have_their_own_family():
    register = {
        "lifetime": [
            "",
            "gamma(shape=3, scale=9)",
            "gamma(shape=4, scale=9)",
            "",
            "",
            "",
            "gama",
            "",
        ],
        "lifetime.family": ["Weibull", "", "", "lognormal", "gamma", "", "", "lognormal"],
        "lifetime.shape": [3, None, 5, None, 3, None, None, 2],
        "lifetime.mu": [None, None, None, 3, None, 3, None, 3],
        "lifetime.sigma": [None, None, None, 0.3, None, None, None, 1],
        "age": [0] * 8,
    }
    plan = rc.plan_fleet(AGE, register)
    laws = [
        rc.Weibull(shape=3, scale=40),
        rc.Gamma(shape=3, scale=9),
        rc.Gamma(shape=5, scale=9),
        rc.LogNormal(mu=3, sigma=0.3),
    ]
    for row, law in enumerate(laws):
        assert_row(plan, row, alone(lifetime=law))
    assert plan.error[4].startswith("lifetime.scale is empty")  # and the Weibull's is not used
    assert plan.error[5].startswith("lifetime: unknown parameter 'mu'")
    assert "Did you mean 'gamma'?" in plan.error[6]
    assert plan.error[7].startswith("lifetime: unknown parameter 'shape'")


def test_laws_spelt_in_cells_are_solved_as_one_array(solves):
    laws = [rc.Weibull(shape=2 + n / 50, scale=30) for n in range(50)]
    plan = rc.plan_fleet(AGE, {"lifetime": laws, "age": [0] * 50})
    assert solves == [1, 50]
    assert_row(plan, 37, alone(lifetime=laws[37]))


def test_texts_and_scipy_keywords():
    switches = {"family": "discrete-weibull", "q": 0.9995, "shape": 2.8547}
    scenario = {**AGE, "model": "priority-age", "lifetime": switches, "failure_cost": 1.5}
    plan = rc.plan_fleet(scenario, {"priority": ["scheduled,failure", "", "High"], "age": [0] * 3})
    assert_row(plan, 0, alone(scenario, priority="scheduled,failure"))
    assert_row(plan, 1, alone(scenario))
    assert plan.error[2].startswith("unknown priority event 'high'")
    law = {"family": "scipy", "name": "weibull_min", "c": 2, "scale": 40}
    plan = rc.plan_fleet({**AGE, "lifetime": law}, {"lifetime.c": [2.5, -1], "age": [0, 0]})
    assert_row(plan, 0, alone())
    assert "must be valid for weibull_min" in plan.error[1]


@pytest.mark.parametrize(
    "cell", ["weibull(shape=[2, 3], scale=9)", "weibull(records=x.csv)", "weibull(shape=2", "7"]
)
def test_a_cell_that_is_no_single_law(cell):
    register = {"lifetime": [cell, cell, ""], "failure_cost": [4, 6, 5], "age": [0] * 3}
    plan = rc.plan_fleet(AGE, register)
    assert plan.kind.tolist() == ["failed", "failed", "interior"]
    assert "x.csv" not in plan.error[0]


def test_columns_may_give_what_the_scenario_lacks():
    scenario = {"model": "age", "lifetime": "weibull", "preventive_cost": 1}
    register = {"lifetime.shape": [2.5] * 2, "lifetime.scale": [40] * 2, "age": [0, 0]}
    plan = rc.plan_fleet(scenario, {**register, "failure_cost": [None, 5]})
    assert plan.error[0] == "failure_cost is empty, and the scenario has no value for it"
    assert_row(plan, 1, alone())


@pytest.mark.parametrize(
    ("scenario", "limits", "message"),
    [
        ({"model": "age", "lifetime": WEAR}, {}, "missing parameter: preventive_cost"),
        ({**AGE, "preventive_cost": -1}, {}, "preventive_cost must be"),
        ({**AGE, "colour": 1}, {}, "unknown parameter 'colour'"),
        ({**AGE, "preventive_cost": [1, 2]}, {}, "a row is one asset"),
        (AGE, {"lower": 5, "upper": 2}, "leave no decision"),
        (AGE, {"upper": [5, 6]}, "one number for the fleet"),
    ],
)
def test_a_fault_of_the_whole_is_refused(scenario, limits, message):
    with pytest.raises(rc.InputError, match=message):
        rc.plan_fleet(scenario, {"failure_cost": [4, 5], "age": [0, 0]}, **limits)


@attrs.frozen(kw_only=True)
class Touchy(Age):
    """Refuses some costs, raises for one, and cannot be computed for another."""

    def validate(self):
        if np.any(self.failure_cost < self.preventive_cost):
            raise rc.InputError("a failure must cost more")

    def cycle(self, x):
        if np.any(self.failure_cost == 13):
            raise ZeroDivisionError("unlucky")
        spent, length = super().cycle(x)
        return np.where(self.failure_cost == 17, np.nan, spent), length

    def limit(self):
        return np.where(self.failure_cost == 17, np.nan, self.failure_cost / self.lifetime.mean())


def test_bad_cells_and_refused_rows_leave_one_array(solves):
    costs = np.linspace(2, 9, 400).tolist()
    costs[7], costs[100], costs[250], costs[399] = "x", -3, 0.5, 0.7
    plan = rc.plan_fleet({**AGE, "model": Touchy}, {"failure_cost": costs, "age": [0] * 400})
    assert solves == [1, 396]
    assert np.flatnonzero(plan.kind == "failed").tolist() == [7, 100, 250, 399]
    assert plan.error[250] == "a failure must cost more"
    assert_row(plan, 251, alone(failure_cost=costs[251]))


def test_rows_that_raise_or_do_not_converge_are_found_in_few_solves(solves):
    costs = np.linspace(2, 9, 256)
    costs[[40, 200]] = 13, 17
    plan = rc.plan_fleet({**AGE, "model": Touchy}, {"failure_cost": costs, "age": 0 * costs})
    assert len(solves) <= 19
    assert np.flatnonzero(plan.kind == "failed").tolist() == [40, 200]
    assert plan.error[40] == "ZeroDivisionError: unlucky"
    assert "no reliable optimum" in plan.error[200]
    assert np.isnan([plan.decision[200], plan.cost[200], plan.due_in[200]]).all()
    assert_row(plan, 41, alone(failure_cost=costs[41]))


def test_discounted_rows_are_solved_apart(solves):
    register = {"failure_cost": range(2, 12), "discount_rate": [0] * 8 + [0.1, 0.2]}
    plan = rc.plan_fleet(AGE, {**register, "age": [0] * 10})
    assert solves == [1, 2, 8]
    assert_row(plan, 9, alone(failure_cost=11, discount_rate=0.2))


def test_like_rows_are_solved_once(solves):
    costs, shapes = np.tile([3, 5, 8], 100), np.tile([2, 2.5], 150)
    plan = rc.plan_fleet(AGE, {"failure_cost": costs, "lifetime.shape": shapes, "age": 0 * costs})
    assert solves == [1, 6]
    assert_row(plan, 295, alone())


def test_working_memory_does_not_grow_with_the_fleet(monkeypatch):
    monkeypatch.setattr("replacement_core.fleet.execution._LARGEST_CHUNK", 500)

    def working_memory(size):
        register = read_register(AGE, {"failure_cost": np.linspace(2, 9, size)})
        excesses = []

        def note(done, total):
            now, peak = tracemalloc.get_traced_memory()
            excesses.append(peak - now)
            tracemalloc.reset_peak()

        tracemalloc.start()
        try:
            solve_register(register, progress=note)
        finally:
            tracemalloc.stop()
        return max(excesses)

    assert working_memory(20_000) < 1.2 * working_memory(2_000)


def test_a_count_of_failures_is_not_taken_for_a_time():
    @attrs.frozen(kw_only=True)
    class NthFailure(rc.ReplacementModel):
        decision = rc.Decision(meaning="failure", advice="At {}", never="repair", integer=True)
        price: float = rc.fields.cost("a new unit")

        def cycle(self, x):
            return self.price + x, x**0.5

    plan = rc.plan_fleet(NthFailure(price=3), {"age": [1, 30]})
    assert plan.decision.tolist() == [3, 3]
    assert np.isnan(plan.due_in).all()


def test_a_warning_names_keywords_and_a_rows_error_names_flags(monkeypatch):
    class Fussy(Age):
        def validate(self):
            if np.any(self.failure_cost > 7):
                raise rc.InputError(message("give {upper}"))

    def reading(*args, **options):
        return attrs.evolve(read_register(*args, **options), warnings=(message("give {as_of}"),))

    monkeypatch.setattr("replacement_core.fleet.plan.planning.read_register", reading)
    model = Fussy(lifetime=rc.Weibull(shape=3, scale=9), failure_cost=5, preventive_cost=1)
    with pytest.warns(UserWarning, match="^give as_of=$"):
        plan = rc.plan_fleet(model, {"failure_cost": [5, 8]})
    assert plan.error.tolist() == [None, "give --upper"]
