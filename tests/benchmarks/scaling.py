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
from timing import best_of, duration, heading, peak_megabytes, row, verdict

import replacement_core as rc

ASSETS, LOOPED = 10_000, 100


def with_own_values(example, cost_factor, scale_factor):
    """A model's example, with the cost of a failure and the lifetime's scale varied."""
    scenario = dict(example)
    cost = next(key for key in ("failure_cost", "repair_cost", "downtime_cost") if key in scenario)
    scenario[cost] = scenario[cost] * cost_factor
    if "scale" in (lifetime := scenario["lifetime"]):
        scenario["lifetime"] = {**lifetime, "scale": lifetime["scale"] * scale_factor}
    return rc.load(scenario)


def array_against_loop(example):
    """The time for all the assets at once, and how many times faster than a loop that is."""
    factors = np.random.default_rng(4).uniform(0.7, 2, (2, ASSETS))
    together, result = best_of(lambda: with_own_values(example, *factors).optimize(), 2)
    some = factors[:, :LOOPED].T.tolist()
    looped, singles = best_of(
        lambda: [with_own_values(example, *pair).optimize() for pair in some], 2
    )
    assert "failed" not in set(result.kind)
    np.testing.assert_allclose(result.cost[:LOOPED], [one.cost for one in singles], rtol=1e-9)
    np.testing.assert_allclose(
        result.decision[:LOOPED], [one.decision for one in singles], rtol=1e-7
    )
    return together, looped / LOOPED * ASSETS / together


def every_model():
    heading("Model", "First example", "Second example", "Target of 20×")
    for name, cls in rc.models().items():
        measured = [array_against_loop({"model": name, **example}) for example in cls.examples[:2]]
        cells = [f"{duration(seconds)}, {gain:,.0f}×" for seconds, gain in measured]
        row(f"`{name}`", *cells, verdict(all(gain >= 20 for _, gain in measured)))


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
