"""Arrays against a loop over single assets, and time and memory at ten times the size."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from against_peers import (
    SCENARIO,
    best_ages,
    censored_records,
    newton_loop,
    renewal_from_scratch,
    varied_fleet,
)
from timing import best_of, duration, heading, peak_megabytes, row

import replacement_core as rc
from replacement_core.lifetimes import renewal

LOOPED = 20


def with_own_values(example, cost_factor, scale_factor, shape_factor):
    """A model's example, with its first cost and its lifetime's scale and shape varied."""
    scenario = dict(example)
    cost = next(key for key in scenario if key.endswith("_cost"))
    scenario[cost] = scenario[cost] * cost_factor
    if lifetime := scenario.get("lifetime"):
        factors = {"scale": scale_factor, "shape": shape_factor, "sigma": 1 / shape_factor}
        own = {key: lifetime[key] * factor for key, factor in factors.items() if key in lifetime}
        scenario["lifetime"] = lifetime | own
    renewal.forget()
    return rc.load(scenario)


def array_against_loop(example):
    """The time for each asset of an array, and how many times faster than a loop that is."""
    factors = np.random.default_rng(4).uniform(1, [[2], [2], [1.2]], (3, 10_000))
    some = factors[:, :LOOPED].T.tolist()
    looped, singles = best_of(
        lambda: [with_own_values(example, *one).optimize() for one in some], 1
    )
    for size in (100, 1000, 10_000):  # as many as take about a second, or more
        model = with_own_values(example, *factors[:, :size])
        together, result = best_of(model.optimize, 1)
        if together > 0.7:
            break
    assert "failed" not in set(result.kind)
    np.testing.assert_allclose(result.cost[:LOOPED], [one.cost for one in singles], rtol=1e-9)
    np.testing.assert_allclose(
        result.decision[:LOOPED], [one.decision for one in singles], rtol=1e-6
    )
    return f"{together / size * 1e3:.2g} ms, {looped / LOOPED * size / together:,.0f}×"


def every_model():
    heading("Model", "First example", "Second example")
    for name, cls in rc.models().items():
        row(f"`{name}`", *(array_against_loop({"model": name, **one}) for one in cls.examples[:2]))


def growth(work, size, make_input, run):
    cells = []
    for count in (size, 10 * size):
        given = make_input(count)
        seconds, _ = best_of(lambda given=given: run(given), 2)
        memory = peak_megabytes(lambda given=given: run(given))
        cells.append(f"{duration(seconds)}, {memory:.3g} MB")
    row(work, f"{size:,}", *cells)


def simulated(cycles):
    model = rc.load(SCENARIO)
    run = model.simulate(493, cycles=cycles, seed=1)
    assert abs(run.cost - model.cost(493)) < 5 * run.standard_error


# A child's peak memory counts its parent's at the fork, so a small process stands between.
MEASURE = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def timed_command(*words):
    """The time and the peak memory of a whole process."""
    command = [sys.executable, "-c", MEASURE, "-m", "replacement_core", *words]
    seconds, peak = best_of(lambda: subprocess.check_output(command), 1)
    return f"{duration(seconds)}, {int(peak) / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB"


def work_orders(folder):
    """`fit` on a shuffled log with 20 events for each asset, each timed to the second."""
    cells, rng = [], np.random.default_rng(5)
    for size in (100_000, 1_000_000):
        seconds = (2e7 * rng.weibull(2.5, (size // 20, 20))).cumsum(axis=1).astype(int).ravel()
        dates = np.datetime64("2001-01-01T00:00:00") + seconds
        kinds = rng.choice(["Corrective", "Preventive"], size)
        lines = [f"{at},P-{at // 20},{dates[at]},{kinds[at]}" for at in rng.permutation(size)]
        (folder / "log.csv").write_text("\n".join(["Order,Equipment,Date,Type", *lines]))
        cells.append(
            timed_command("fit", folder / "log.csv", "--when", "Date", "--family", "weibull")
        )
    row("`replacement fit` on work orders, the whole process", "100,000", *cells)


def whole_commands(folder):
    """`fleet` and `forecast` on a register with an age, a cost, a shape and a scale in each row."""
    register, output = folder / "register.csv", folder / "output.csv"
    cells = {"fleet": [], "forecast": []}
    for size in (100_000, 1_000_000):
        shape, scale, cost = (column.round(2) for column in varied_fleet(size))
        columns = np.column_stack([np.arange(size), scale[::-1] / 3, shape, scale, cost])
        header = "id,age,lifetime.shape,lifetime.scale,failure_cost"
        np.savetxt(register, columns, fmt="%.8g", delimiter=",", header=header, comments="")
        for name, flags in (("forecast", ["--periods", "30"]), ("fleet", [])):
            cells[name].append(timed_command(name, SCENARIO, register, "--output", output, *flags))
        planned = np.loadtxt(output, delimiter=",", skiprows=1, usecols=5)
        np.testing.assert_allclose(planned, newton_loop(shape, scale, cost), rtol=1e-8)
    for name, measured in cells.items():
        row(f"`replacement {name}`, the whole process", "100,000", *measured)


def main():
    every_model()
    heading("Work", "Size", "At that size", "At ten times")
    growth(
        "`age`, own shape, scale and costs", 100_000, varied_fleet, lambda fleet: best_ages(*fleet)
    )
    growth("The same, discounted", 5_000, varied_fleet, lambda fleet: best_ages(*fleet, 0.04))
    growth("Renewal function", 100_000, lambda n: np.linspace(0, 20, n), renewal_from_scratch)
    growth(
        "Weibull fit",
        1_000_000,
        censored_records,
        lambda records: rc.fit(records[0], failed=records[1], family="weibull"),
    )
    growth("Simulated cycles of `age`", 1_000_000, int, simulated)
    if os.name == "posix":
        with tempfile.TemporaryDirectory() as folder:
            whole_commands(Path(folder))
            work_orders(Path(folder))
