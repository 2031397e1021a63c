"""Optima computed apart from this package.

`papers.jsonl` has the right value for each optimum that the five papers print, and
`awkward.jsonl` has two dips, extreme time scales and optima deep in the tail. `wider.jsonl` has
downtime, inspections, second decisions and requirements. The discrete figures come from every
joint event at 150 digits, and the continuous ones from adaptive quadrature.
"""

import json
import math
from pathlib import Path

import pytest

import replacement_core as rc

CASES = [
    json.loads(line)
    for name in ("papers.jsonl", "awkward.jsonl", "wider.jsonl")
    for line in (Path(__file__).parent / name).read_text(encoding="utf-8").splitlines()
]


def _decision(value):
    best = math.inf if value is None else value
    return pytest.approx(best, rel=0 if isinstance(best, int) else 1e-5, abs=0)


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
@pytest.mark.slow
def test_optimum(case):
    model, expected = rc.load(case["scenario"]), case["expect"]
    result = model.optimize(**case.get("search", {}))
    if expected.get("cost", 0) is None:
        assert math.isnan(result.cost)
    elif "cost" in expected:
        assert result.cost == pytest.approx(expected["cost"], rel=1e-8, abs=0)
    if "decision" in expected:
        assert result.decision == _decision(expected["decision"])
    if "kind" in expected:
        assert result.kind == expected["kind"]
    for name, value in expected.get("chosen", {}).items():
        assert result.chosen[name] == _decision(value)
    for name, value in expected.get("measures", {}).items():
        assert result.measures[name] == pytest.approx(value, rel=1e-8, abs=0)
    for point in case.get("curve", []):
        assert model.cost(point["decision"]) == pytest.approx(point["cost"], rel=1e-8, abs=0)
