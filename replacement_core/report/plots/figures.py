"""Making and saving matplotlib figures, without pyplot and so without a display."""

import io
import itertools
import os
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from replacement_core.errors import InputError, import_extra
from replacement_core.io.tables.saving import check_writable, replacing, spare_inputs
from replacement_core.io.tables.text import FilePath, label, printable
from replacement_core.process import ignoring_warnings
from replacement_core.report.plots.labels import MissingFontWarning, fit_labels
from replacement_core.units import NO_UNITS, Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE, GREY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#555555"
_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, "#CC79A7", "#56B4E9")
_FURTHER_COLOURS = ("#332288", "#999933", "#882255", "#44AA99")  # from Paul Tol's muted scheme
_DASHES = ("--", "-.", ":")
_LEGEND_INSIDE = 7  # entries; more would cover the curves

drawing = threading.RLock()
"""matplotlib shares its settings, its fonts and its parser among threads, so they take turns."""

WIDE, NARROW = 7.5, 3.9  # inches: for a page, and for a phone

_CHARACTERS_PER_INCH, _LINES_PER_INCH = 14, 6
_SUFFIXES = (".png", ".svg", ".pdf")


def line_styles(count: int) -> list[tuple[Any, str]]:
    """So many colours, all different, each with its dashes. The first line is solid."""
    colours: list[Any] = [*_COLOURS, *_FURTHER_COLOURS][:count]
    if count > len(colours):
        spectrum = import_extra("matplotlib", "plot", "Plotting").colormaps["turbo"]
        colours = [spectrum(0.05 + 0.9 * number / (count - 1)) for number in range(count)]
    return list(zip(colours, itertools.chain("-", itertools.cycle(_DASHES)), strict=False))


def add_legend(axes: "Axes", **inside: Any) -> None:
    """A legend with each label once. A long one goes below the axes: see `legend_height`."""
    named = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    columns = 1 if is_narrow(axes) else 2
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": columns}
    place = inside if len(named) <= _LEGEND_INSIDE else below
    axes.legend(named.values(), named, frameon=False, fontsize=legend_size(axes), **place)


def legend_height(entries: int) -> float:
    """The inches that a figure needs for a legend, beyond those for its axes."""
    return 0.14 * entries if entries > _LEGEND_INSIDE else 0


def literal(text: str) -> str:
    """Text that matplotlib shows as it is, and not as mathematics."""
    return "\n".join(map(printable, text.split("\n"))).replace("$", r"\$")


def new_figure(height: float = 4.6, width: float = WIDE) -> "Figure":
    module = import_extra("matplotlib.figure", "plot", "Plotting")
    figure: Figure = module.Figure(figsize=(width, height), layout="constrained")
    return figure


def panel(draw: Callable[["Axes"], None], height: float = 3.1) -> Callable[[float], "Figure"]:
    """What makes a figure of one pair of axes, given its width."""

    def figure_of(width: float) -> "Figure":
        figure = new_figure(height + (0.4 if width == NARROW else 0), width)
        draw(figure.subplots())
        return figure

    return figure_of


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


def add_cautions(figure: "Figure", cautions: Sequence[str]) -> None:
    """Put them under the figure, so that a picture that is passed on still carries them."""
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


def check_figure_path(path: FilePath) -> None:
    """Refuse a path that `finished` could not write; call it before any long work."""
    check_writable(path, _SUFFIXES)
    # A result does not know which files it came from, but none of them is a picture.
    if (target := Path(os.path.realpath(path))).suffix.lower() not in _SUFFIXES and target.exists():
        raise InputError(f"cannot write {label(path)}: it is a link to {label(target)}")
    import_extra("matplotlib", "plot", "Plotting")


def finished(figure: "Figure", path: FilePath | None, inputs: Iterable[FilePath] = ()) -> "Figure":
    """The figure with its labels fitted, and saved if there is a path."""
    with drawing:
        missing = fit_labels(figure)
    if path is None:
        return figure
    spare_inputs(path, inputs)
    check_figure_path(path)
    kind = Path(path).suffix[1:].lower()
    if missing and kind != "svg":
        warnings.warn(
            f"no installed font has {missing[:12]!r}, so the plot shows boxes there. Install a "
            "font for that script, or save the plot as .svg",
            MissingFontWarning,
            stacklevel=3,
        )
    picture = rendered(figure, kind, as_text=bool(missing))  # the PDF writer hides a full disk
    with replacing(path) as draft:
        draft.write_bytes(picture)
    return figure


def rendered(figure: "Figure", kind: str, *, as_text: bool = False, **options: Any) -> bytes:
    """The content of a file. In SVG `as_text`, the reader's own fonts draw the labels."""
    settings = import_extra("matplotlib", "plot", "Plotting").rcParams
    wanted = {"svg.fonttype": "none", "svg.hashsalt": ""} if as_text else {}
    picture = io.BytesIO()
    with drawing, ignoring_warnings("Glyph .* missing|Matplotlib currently does not support"):
        # `rc_context` would also undo whatever another thread sets meanwhile.
        before = {key: settings[key] for key in wanted}
        settings.update(wanted)
        try:
            figure.savefig(picture, format=kind, dpi=130, **options)
        finally:
            settings.update(before)
    return picture.getvalue()
