import numpy as np
import pytest
from scipy import optimize, stats

from replacement_core.fitting.diagnostics.survival import estimate_survival
from replacement_core.fitting.records import make_records


def test_kaplan_meier_agrees_with_scipy():
    rng = np.random.default_rng(1)
    ages, failed = rng.integers(1, 30, 80), rng.random(80) < 0.6
    curve = estimate_survival(make_records(ages, failed=failed))
    reference = stats.ecdf(stats.CensoredData.right_censored(ages, ~failed))
    assert curve.survival == pytest.approx(reference.sf.evaluate(curve.ends))


def test_a_unit_is_at_risk_only_after_its_entry():
    ages, entry, count = np.array([2, 5, 9]), [0, 3, 0], [1, 2, 3]
    exact = estimate_survival(make_records(ages, failed=[1, 1, 0], entry=entry, count=count))
    assert exact.survival == pytest.approx([3 / 4, 3 / 4 * 3 / 5])
    upper = [2.1, 5.1, np.inf]
    vague = estimate_survival(make_records(ages, upper=upper, entry=entry, count=count))
    assert vague.method == "Turnbull"
    assert vague.survival == pytest.approx(exact.survival)


def test_for_single_inspections_turnbull_is_the_isotonic_regression():
    ages, inspected, failed = np.array([[4, 10, 14, 18], [39, 53, 33, 73], [2, 9, 4, 30]])
    records = make_records(
        [0] * 4 + [*ages], upper=[*ages] + [np.inf] * 4, count=[*failed, *(inspected - failed)]
    )
    curve = estimate_survival(records)
    reference = optimize.isotonic_regression(failed / inspected, weights=inspected).x
    assert 1 - curve.survival == pytest.approx(reference, abs=1e-5)
