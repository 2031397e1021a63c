"""Making and saving matplotlib figures, without pyplot and so without a display."""

import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from replacement_core.errors import InputError, import_extra
from replacement_core.io.tables.saving import check_writable, replacing, spare_inputs
from replacement_core.io.tables.text import FilePath, label, printable
from replacement_core.units import NO_UNITS, Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE, GREY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#555555"
STYLES = [
    (BLUE, "-"),
    (VERMILION, "--"),
    (GREEN, "-."),
    (ORANGE, ":"),
    ("#CC79A7", "--"),
    ("#56B4E9", "-."),
]

WIDE, NARROW = 7.5, 3.9  # inches: for a page, and for a phone

_SUFFIXES = (".png", ".svg", ".pdf")


def literal(text: str) -> str:
    """Text that matplotlib shows as it is, and not as mathematics."""
    return "\n".join(map(printable, text.split("\n"))).replace("$", r"\$")


def new_figure(height: float = 4.6, width: float = WIDE) -> "Figure":
    module = import_extra("matplotlib.figure", "plot", "Plotting")
    figure: Figure = module.Figure(figsize=(width, height), layout="constrained")
    return figure


def is_narrow(axes: "Axes") -> bool:
    return bool(axes.figure.bbox.width <= NARROW * axes.figure.dpi)


def legend_size(axes: "Axes") -> float | None:
    return 7.5 if is_narrow(axes) else None


def tidy(axes: "Axes", units: Units = NO_UNITS) -> None:
    """The look that all the plots share. With units, ticks have commas and no power of ten."""
    for axis in (axes.xaxis, axes.yaxis) if units else ():
        if hasattr(axis.get_major_formatter(), "set_useOffset"):
            axis.set_major_formatter(lambda value, _: units.figure(round(value, 12) + 0, 7))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e6e6", linewidth=0.8)
    axes.set_axisbelow(True)


def check_figure_path(path: FilePath) -> None:
    """Refuse a path that `save_figure` could not write; call it before any long work."""
    check_writable(path, _SUFFIXES)
    # A result does not know which files it came from, but none of them is a picture.
    if (target := Path(os.path.realpath(path))).suffix.lower() not in _SUFFIXES and target.exists():
        raise InputError(f"cannot write {label(path)}: it is a link to {label(target)}")
    import_extra("matplotlib", "plot", "Plotting")


def save_figure(figure: "Figure", path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    spare_inputs(path, inputs)
    check_figure_path(path)
    picture = io.BytesIO()  # the PDF writer cannot report a full disk
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=130)
    with replacing(path) as draft:
        draft.write_bytes(picture.getvalue())
