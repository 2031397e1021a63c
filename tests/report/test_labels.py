"""Every curve can be told from the others, and every label can be read."""

import warnings

import numpy as np
import pytest
from matplotlib import colors, font_manager

import replacement_core as rc
from replacement_core.report.plots import figures, labels
from replacement_core.report.plots.fit import draw_fit

PUMP = "ポンプ"


def by_modes(names):
    """Simulated failures of each mode, and some units that were taken out."""
    ages = 100 * np.random.default_rng(1).weibull(2, 8 * len(names) + 5)
    modes = [*names] * 8 + [""] * 5
    status = ["failed" if mode else "preventive" for mode in modes]
    return rc.fit_file(
        {"age": ages, "status": status, "mode": modes}, mode="mode", family="weibull"
    )


@pytest.mark.parametrize("count", [7, 12])
def test_each_mode_has_one_colour_of_its_own_in_both_pictures(count):
    names = [f"mode {letter}" for letter in "abcdefghijkl"[:count]]
    curves, paper = (
        {line.get_label(): colors.to_hex(line.get_color()) for line in axes.lines}
        for axes in rc.plot_fit(by_modes(names)).axes
    )
    assert [curves[f"{name} alone"] for name in names] == [paper[name] for name in names]
    assert len({paper[name] for name in names}) == count


def test_units_that_were_taken_out_are_not_said_to_run():
    assert rc.plot_fit(by_modes(["a", "b"])).axes[0].get_title().endswith("16 failed, 5 had not")


def test_long_labels_fit_a_phone_and_keep_their_ends():
    names = [f"{'Erosion of the drive-end mechanical seal faces ' * 4}{end}" for end in "AB"]
    figure = figures.new_figure(4.2, figures.NARROW)
    draw_fit(axes := figure.subplots(), by_modes(names), "A long name for a file of records.csv")
    labels.fit_labels(figure)
    figure.draw_without_rendering()
    for text in (axes.title, *axes.get_legend().get_texts()):
        box = text.get_window_extent()
        assert 0 <= box.x0 < box.x1 <= figure.bbox.width
    ends = [" ".join(text.get_text().split()[-2:]) for text in axes.get_legend().get_texts()]
    assert {"A alone", "B alone"} < set(ends)


def test_a_letter_that_the_usual_font_lacks_is_taken_from_another(tmp_path):
    usual, other = (font_manager.findfont(name) for name in ("DejaVu Sans", "STIXGeneral"))
    codes = font_manager.get_font(other).get_charmap().keys()
    lacking = codes - font_manager.get_font(usual).get_charmap().keys()
    letter = next(chr(code) for code in sorted(lacking) if chr(code).isalpha())
    figure = rc.plot_fit(by_modes([f"a{letter}", "b"]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure.savefig(tmp_path / "fit.png")


def test_a_letter_that_no_font_has_draws_one_plain_warning_or_stays_text(
    cli, tmp_path, monkeypatch
):
    monkeypatch.setattr(labels, "_font_with", lambda char: None)
    (records := tmp_path / f"{PUMP}.csv").write_text("hours\n410\n620\n730\n871\n905\n")
    done = cli("fit", records, "--family", "weibull", "--plot", tmp_path / "fit.png")
    assert done.stderr.count("Warning: no installed font has") == 1
    assert "Glyph" not in done.stderr
    done = cli("fit", records, "--family", "weibull", "--plot", svg := tmp_path / "fit.svg")
    assert "font" not in done.stderr.replace(str(tmp_path), "")
    assert f">{PUMP}.csv" in svg.read_text(encoding="utf-8")
