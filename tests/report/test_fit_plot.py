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


def test_a_picture_that_fails_half_way_leaves_the_old_one_and_nothing_else(tmp_path, monkeypatch):
    def fill_the_disk(target, content):
        target.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", fill_the_disk)
    (tmp_path / "fit.png").write_text("old")
    with pytest.raises(rc.InputError, match=r"cannot write .*fit\.png: no space"):
        rc.plot_fit(rc.fit([3, 5, 9], family="weibull"), tmp_path / "fit.png")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("fit.png", "old")]


def test_a_folder_is_refused_as_a_picture(tmp_path):
    (tmp_path / "fit.png").mkdir()
    with pytest.raises(rc.InputError, match="not an ordinary file"):
        rc.plot_fit(rc.fit([3, 5, 9], family="weibull"), tmp_path / "fit.png")


def test_weibull_paper_has_median_ranks_and_the_band_of_the_b_lives():
    fit = rc.fit([3, 5, 9, 14, 20], family="weibull")
    paper = rc.plot_fit(fit, confidence=0.9).axes[1]
    dots, line = paper.lines
    shares = fit.lifetime.cdf(np.exp(dots.get_ydata()))
    assert shares == pytest.approx((np.arange(1, 6) - 0.3) / 5.4)
    assert line.get_ydata() == pytest.approx(np.log(line.get_xdata()))
    ages, heights = paper.patches[0].get_xy()[[4, -6]].T
    (life,) = list(fit.lives(0.9, [100 * fit.lifetime.cdf(np.exp(heights[0]))]).values())[:1]
    assert ages == pytest.approx(life["interval"])


@pytest.mark.parametrize("kind", ["censored", "late", "inspected"])
def test_the_dots_of_large_records_lie_on_the_true_line(kind):
    rng = np.random.default_rng(0)
    lives, other = rng.weibull(2, 20_000), rng.uniform(0.3, 1.5, 20_000)
    lower, seen = np.floor(lives * 4) / 4, lives > other
    records = {
        "censored": {"time": np.minimum(lives, other), "failed": ~seen},
        "late": {"time": lives[seen], "entry": other[seen]},
        "inspected": {"time": lower, "upper": lower + 0.25},
    }[kind]
    fit = rc.fit(**records, family="weibull")
    ages, heights = rc.plot_fit(fit).axes[1].lines[0].get_data()
    assert fit.lifetime.cdf(np.exp(heights)) == pytest.approx(1 - np.exp(-(ages**2)), abs=0.03)
