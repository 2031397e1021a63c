"""Cautions under a figure, so that a picture that is passed on still carries them."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from replacement_core.report.figures import VERMILION, literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHARACTERS_PER_INCH, _LINES_PER_INCH = 14, 6


def add_cautions(figure: "Figure", cautions: Sequence[str]) -> None:
    if not cautions:
        return
    width, height = figure.get_size_inches()
    lines = [
        line
        for caution in cautions
        for line in textwrap.wrap(f"Caution: {caution}", int(_CHARACTERS_PER_INCH * width))
    ]
    room = (len(lines) + 1) / _LINES_PER_INCH
    figure.set_size_inches(width, height + room)
    share = room / (height + room)
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
    for legend in figure.legends:
        legend.set_bbox_to_anchor((0, share, 1, 1 - share))
    figure.text(0.015, share / 2, literal("\n".join(lines)), color=VERMILION, size=9, va="center")
