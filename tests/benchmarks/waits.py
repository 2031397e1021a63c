"""How long one asset's whole command takes, beside the plainest."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import stats
from timing import best_of, duration, heading, row

RECORDS = Path(__file__).parents[2] / "docs" / "examples" / "records" / "simulated-pumps.csv"
WEAR_OUT, FITTED = {"family": "weibull", "shape": 2.5, "scale": 1000}, {"records": str(RECORDS)}
COSTS = {"failure_cost": 5, "preventive_cost": 1}
OPPORTUNE = {"failure_cost": 5, "opportunistic_cost": 1}
OVERHAULS = {"repair_cost": 2, "overhaul_cost": 1, "preventive_cost": 10, "age_retained": 0.3}
INSPECTIONS = {"failure_cost": 5, "inspection_cost": 0.1}


def table(periods):
    masses = stats.weibull_min.pdf(np.arange(1, periods + 1), 2.5, scale=periods / 3)
    return {"family": "table", "pmf": (masses / masses.sum()).tolist()}


def scenarios():
    """The words for each, its model, its lifetime, and the rest of it."""
    inverse_gaussian = {"family": "scipy", "name": "invgauss", "mu": 0.3, "scale": 3000}
    yield "`age`: the plainest", "age", WEAR_OUT, COSTS
    yield "`block`, Weibull shape 50", "block", WEAR_OUT | {"shape": 50}, COSTS
    yield "`block` from records", "block", FITTED, COSTS
    yield "`block`, SciPy's inverse Gaussian", "block", inverse_gaussian, COSTS
    yield "`priority-age`, a table of 100,000 periods", "priority-age", table(100_000), COSTS
    yield (
        "`priority-opportunistic`, a table of 5,000",
        "priority-opportunistic",
        table(5000),
        OPPORTUNE | {"opportunity": {"family": "geometric", "p": 0.2}},
    )
    yield (
        "`age-downtime`, infinite mean life: `never`",
        "age-downtime",
        {"family": "loglogistic", "shape": 0.9, "scale": 1000},
        COSTS | {"failure_downtime": 48, "preventive_downtime": 8},
    )
    delay = {"delay": {"family": "exponential", "scale": 200}}
    yield "`delay-time`", "delay-time", WEAR_OUT, COSTS | INSPECTIONS | delay
    yield "`overhaul`", "overhaul", WEAR_OUT, OVERHAULS
    yield "`overhaul`, SciPy's inverse Gaussian", "overhaul", inverse_gaussian, OVERHAULS
    yield "`inspection` from records", "inspection", FITTED, INSPECTIONS | {"outage_cost": 0.05}
    yield "`block` from records, as `weibull-3`", "block", FITTED | {"family": "weibull-3"}, COSTS


def main():
    heading("`optimize`", "Time", "Ratio")
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scenario.json"
        command = [sys.executable, "-m", "replacement_core", "optimize", path]
        for words, model, lifetime, rest in scenarios():
            path.write_text(json.dumps({"model": model, "lifetime": lifetime, **rest}))
            times.append(
                best_of(lambda: subprocess.run(command, check=True, capture_output=True), 2)[0]
            )
            ratio = times[-1] / times[0]
            row(words, duration(times[-1]), f"{ratio:.1f}×")
