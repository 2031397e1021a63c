"""Figures as text that a page can carry, each drawn once for paper and once for a phone."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

import attrs

from replacement_core.report.figures import NARROW, WIDE, new_figure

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
    import matplotlib

    # Text stays text, so the reader's own fonts show any script that matplotlib's lack.
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": ""}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        kind, saved = "svg+xml", io.BytesIO()
        figure.savefig(
            saved, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type", "Format"))
        )
        if saved.tell() > _LARGEST_DRAWING:
            kind, saved = "png", io.BytesIO()
            figure.savefig(saved, format="png", dpi=130)
    return f"data:image/{kind};base64,{base64.b64encode(saved.getvalue()).decode()}"
