"""Answers as rows for pandas and polars, and as a notebook's table."""

import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

import replacement_core as rc

AGE = {"model": "age", **rc.get_model("age").examples[0]}
PERIODS = {"model": "priority-age", **rc.get_model("priority-age").examples[0]}
# Whatever is unusual comes after the hundred rows from which polars infers its types.
COSTS = [*np.linspace(2, 9, 150), 0.5]


def plan():
    ids = [*map(float, range(150)), "<b>$1$</b>", "last"]
    return rc.plan_fleet(AGE, {"id": ids, "age": ["1"] * 152, "failure_cost": [*COSTS, -1]})


ANSWERS = {
    "result": (lambda: rc.load(AGE).optimize(age=5), 1),
    "results": (lambda: rc.load({**AGE, "failure_cost": COSTS}).optimize(upper=600), 151),
    "comparison": (lambda: rc.compare({**AGE, "repair_cost": 1}), 5),
    "sweep": (lambda: rc.sweep(PERIODS, {"failure_cost": [3, 0.5, -1]}), 3),
    "long sweep": (lambda: rc.sweep(AGE, {"failure_cost": [*COSTS, -1]}, upper=600), 152),
    "long sweep in periods": (lambda: rc.sweep(PERIODS, {"failure_cost": COSTS}), 151),
    "fit": (lambda: rc.fit([3, 5, 6, 8, 9, 13, 17.5]), 6),
    "plan": (plan, 152),
    "forecast": (lambda: rc.forecast(plan(), 3, 100), 3),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_data_frames_take_the_rows_as_they_are(name):
    make, count = ANSWERS[name]
    answer = make()
    rows = answer.rows()
    assert pd.DataFrame(rows).shape == (count, len(rows[0]))
    # A sweep's rows have None for no error, and an `int` for a whole decision.
    options = {"infer_schema_length": None} if name.startswith("long") else {}
    np.testing.assert_equal(pl.DataFrame(rows, **options).to_dicts(), rows)
    assert answer._repr_html_().count("<tr>") == 1 + min(count, 30)


def test_a_plans_rows_hold_the_register_and_the_plan():
    first, *_, never, refused = plan().rows()
    assert (first["age"], first["failure_cost"], first["error"]) == (1, 2, "")
    assert (never["decision"], never["kind"]) == (math.inf, "never")
    assert "failure_cost must be" in refused["error"]


def test_a_notebook_shows_text_as_text():
    table = rc.plan_fleet(AGE, {"<i>": ["<script>"], "age": [1]})._repr_html_()
    assert "<th>&lt;i&gt;</th>" in table
    assert "<td>&lt;script&gt;</td>" in table
