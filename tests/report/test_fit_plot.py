import numpy as np
import pytest

import replacement_core as rc


def test_each_fit_is_drawn_over_the_records_from_the_earliest_entry():
    fit = rc.fit([12, 15, 19, 30], failed=[1, 1, 1, 0], entry=10, family="exponential")
    fitted, records = rc.plot_fit(fit).axes[0].lines
    ages, survivors = fitted.get_data()
    assert survivors == pytest.approx(100 * fit.lifetime.sf(ages) / fit.lifetime.sf(10))
    assert np.interp([11, 13, 16, 25], *records.get_data()) == pytest.approx([100, 75, 50, 25])


def test_a_files_name_is_not_read_as_mathematics(tmp_path):
    path = tmp_path / "$a_^$.csv"
    path.write_text("years\n3\n5\n9\n")
    figure = rc.plot_fit(rc.fit_file(path, family="geometric"), tmp_path / "fit.svg")
    assert figure.axes[0].get_xlabel() == "Age (years)"
    assert "a_^" in (tmp_path / "fit.svg").read_text()
