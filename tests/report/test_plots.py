import math
import sys

import attrs
import numpy as np
import pytest

import replacement_core as rc

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PUMP = {"model": "age", "lifetime": "weibull(shape=2.5, scale=1000)"}
PUMP |= {"failure_cost": 5, "preventive_cost": 1}


@pytest.mark.parametrize(
    ("change", "limits"),
    [
        ({}, {}),
        ({"failure_cost": 1e6}, {}),
        ({"failure_cost": 1.1}, {}),
        ({"preventive_cost": 0}, {}),
        ({"lifetime": "weibull(shape=2, scale=1e-3)"}, {}),
        ({"lifetime": "weibull(shape=0.8, scale=1e6)"}, {}),
        ({"discount_rate": 1e-3}, {"upper": 200}),
        ({"model": "priority-age", "lifetime": "discrete-weibull(q=0.9995, shape=3)"}, {}),
    ],
)
def test_the_cost_curve_shows_the_optimum(change, limits):
    result = rc.load(PUMP | change).optimize(**limits)
    (axes,) = rc.plot(result).axes
    x, y = axes.lines[0].get_data()
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    visible = (bottom < y) & (y < top)
    assert y[visible] == pytest.approx(result.model.cost(x[visible]))
    assert visible.mean() > 0.5
    assert np.ptp(y[visible]) > (top - bottom) / 3  # the curve is not pressed flat
    assert bottom < result.cost < top
    assert result.decision == math.inf or left <= result.decision < right
    assert axes.get_xlabel()
    assert axes.get_ylabel()


@pytest.mark.parametrize(("failure_cost", "hidden"), [(5, False), (500, True)])
def test_never_is_called_off_the_scale_only_if_it_is(failure_cost, hidden):
    change = {"lifetime": "scipy(name=uniform, loc=100, scale=10)", "failure_cost": failure_cost}
    (axes,) = rc.plot(rc.load(PUMP | change).optimize()).axes
    assert (failure_cost / 105 > axes.get_ylim()[1]) == hidden
    assert any("off the scale" in line.get_label() for line in axes.lines) == hidden


def test_a_remote_limit_is_drawn_with_its_practical_optimum():
    life = rc.LogNormal(mu=5, sigma=0.3)
    model = rc.get_model("minimal-repair")(lifetime=life, repair_cost=5, preventive_cost=1)
    ages = np.linspace(50, 150, 10_001)
    costs = (1 + 5 * life.cumulative_hazard(ages)) / ages
    axes = rc.plot(model.optimize()).axes[0]
    (mark,) = (line for line in axes.lines if line.get_label().startswith("Practical"))
    assert mark.get_xydata()[0] == pytest.approx([ages[costs.argmin()], costs.min()], rel=1e-4)
    assert axes.get_xlim()[1] > 150
    beyond = rc.plot(model.optimize(lower=200)).axes[0]
    assert not any(line.get_label().startswith("Practical") for line in beyond.lines)


def test_the_comparison_has_a_bar_for_each_policy_and_the_baseline():
    found = rc.compare(PUMP | {"repair_cost": 3})
    renewing, _ = rc.plot(found).axes
    costs = [*(r.cost for r in found.rankings[0].results), found.rankings[0].baseline_cost]
    assert [bar.get_width() for bar in renewing.patches] == costs


def test_a_sweep_across_objectives_is_drawn_in_one_unit(tmp_path):
    found = rc.sweep(PUMP, {"discount_rate": [1e-6, 0], "failure_cost": [1, 5]})
    top, bottom = rc.plot(found, tmp_path / "sweep.png").axes
    undiscounted, discounted = bottom.lines[1].get_ydata()
    assert discounted == pytest.approx(undiscounted, rel=1e-2)
    assert "never" in [text.get_text() for text in top.texts]


def test_dollar_signs_stay_text(tmp_path):
    class Priced(rc.get_model("age")):
        decision = rc.Decision(meaning=r"age, at $\nonsense or $5", advice="Pay $x_{ at {} $")

    pump = rc.load(PUMP)
    rc.plot(Priced(**attrs.asdict(pump, recurse=False)).optimize(), tmp_path / "a.svg")
    assert "nonsense" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    "command", [["optimize", "--at", 900], ["compare"], ["sweep", "--vary", "failure_cost=2,4"]]
)
def test_the_commands_save_a_picture(command, cli, examples, tmp_path):
    done = cli(*command, examples / "pump.toml", "--json", "--plot", tmp_path / "a.png")
    assert done.json
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "message"), [("a.toml", "end its name"), ("no/a.png", "folder")])
def test_a_bad_path_is_refused_before_any_work(name, message, cli, examples, tmp_path):
    done = cli("optimize", examples / "pump.toml", "--plot", tmp_path / name)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_without_matplotlib_the_remedy_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(rc.UnsupportedError, match=r"pip install .*\[plot\]"):
        rc.plot(rc.load(PUMP).optimize())


def test_a_bound_is_drawn_under_the_cost_with_what_it_rules_out():
    model = rc.load({"model": "age-downtime", **rc.get_model("age-downtime").examples[0]})
    best = model.optimize(require="availability>=0.968")
    cost, measure = rc.plot(best).axes
    x, y = measure.lines[0].get_data()
    assert y[1:] == pytest.approx(model.availability(x[1:]))
    assert measure.lines[-1].get_ydata()[0] == 0.968
    starts = [patch.get_x() for patch in measure.patches]
    assert starts == pytest.approx([0, best.decision])
    assert cost.get_xlim()[1] > best.unconstrained.decision


def test_a_sweep_has_a_panel_for_a_chosen_parameter():
    scenario = {"model": "overhaul", **rc.get_model("overhaul").examples[0]}
    _, chosen, _ = rc.plot(rc.sweep(scenario, {"age_retained": [0.2, 0.6]})).axes
    assert list(chosen.lines[0].get_ydata()) == [6, 3]
