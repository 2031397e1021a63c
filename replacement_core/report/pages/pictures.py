"""Figures as text that a page can carry, each drawn once for paper and once for a phone."""

import base64
from collections.abc import Callable
from typing import TYPE_CHECKING

import attrs

from replacement_core.report.figures import NARROW, WIDE, drawing, new_figure, rendered
from replacement_core.report.labels import fit_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LARGEST_DRAWING = 120_000  # bytes; a busier figure is smaller as pixels


@attrs.frozen
class Picture:
    title: str
    caption: str
    wide: str
    narrow: str


def picture(title: str, caption: str, figure_of: Callable[[float], "Figure"]) -> Picture:
    """`figure_of` is given the width in inches."""
    return Picture(title, caption, *(_address(figure_of(width)) for width in (WIDE, NARROW)))


def panel(title: str, caption: str, draw: Callable[["Axes"], None], height: float = 3.1) -> Picture:
    def figure_of(width: float) -> "Figure":
        figure = new_figure(height + 0.4 * (width == NARROW), width)
        draw(figure.subplots())
        return figure

    return picture(title, caption, figure_of)


def _address(figure: "Figure") -> str:
    with drawing:
        missing = fit_labels(figure)
    blank = dict.fromkeys(("Date", "Creator", "Type", "Format"))
    kind, saved = "svg+xml", rendered(figure, "svg", as_text=True, metadata=blank)
    if len(saved) > _LARGEST_DRAWING and not missing:
        kind, saved = "png", rendered(figure, "png")
    return f"data:image/{kind};base64,{base64.b64encode(saved).decode()}"
