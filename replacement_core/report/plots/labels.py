"""Legible labels: wrapped to the room that they have, in fonts that have their letters."""

import contextlib
import functools
import textwrap
import unicodedata
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

_LETTER_WIDTH = 0.55 / 72  # in inches, on average, for each point of a font's size
_BESIDE_AXES, _BESIDE_LEGEND = 0.85, 0.55  # inches taken by ticks, and by a legend's sample
_MOST_LINES = 4


class MissingFontWarning(UserWarning):
    """A plot has letters that no installed font can draw."""


def fit_labels(figure: "Figure") -> str:
    """Wrap the labels, and give them fonts. Return the characters that no font has."""
    from matplotlib.text import Text

    for axes in figure.axes:
        _wrap_labels(axes, figure.get_figwidth())
    missing = (char for text in figure.findobj(Text) for char in _add_fonts(text))
    return "".join(dict.fromkeys(missing))


def _wrap_labels(axes: "Axes", figure_width: float) -> None:
    place = axes.get_subplotspec()
    width = figure_width / (place.get_gridspec().ncols if place else 1) - _BESIDE_AXES
    for text in (axes.title, axes.xaxis.label):
        _wrap(text, width)
    if legend := axes.get_legend():
        columns = getattr(legend, "_ncols", 1)  # matplotlib has a setter for it, but no getter
        for text in legend.get_texts():
            _wrap(text, width / min(columns, len(legend.get_texts())) - _BESIDE_LEGEND)


def _wrap(label: "Text", inches: float) -> None:
    """Beyond a few lines the middle goes, since names that begin alike differ at their ends."""
    room = inches / (_LETTER_WIDTH * float(label.get_fontsize()))
    text = label.get_text().replace(r"\$", "$")
    if max(map(_columns, text.split("\n"))) <= room:
        return
    lines = textwrap.wrap(text, max(int(room * len(text) / _columns(text)), 8))
    if len(lines) > _MOST_LINES:
        lines = [*lines[: _MOST_LINES - 2], f"… {lines[-2]}", lines[-1]]
    label.set_text("\n".join(lines).replace("$", r"\$"))


def _columns(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)


def _add_fonts(label: "Text") -> list[str]:
    from matplotlib import font_manager

    if label.get_text().isascii():
        return []
    usual = str(font_manager.findfont(label.get_fontproperties()))
    lacking = {char: _font_with(char) for char in label.get_text() if not _has(usual, char)}
    if further := list(dict.fromkeys(filter(None, lacking.values()))):
        label.set_fontfamily([*label.get_fontfamily(), *further])
    return [char for char, font in lacking.items() if font is None]


@functools.lru_cache(maxsize=4_096)
def _font_with(char: str) -> str | None:
    from matplotlib import font_manager

    upright = (font for font in font_manager.fontManager.ttflist if font.style == "normal")
    # The "last resort" font has every character, as a box.
    fonts = (font for font in upright if "last resort" not in font.name.lower())
    ordered = sorted(fonts, key=lambda font: (font.weight not in (400, "normal"), font.name))
    return next((font.name for font in ordered if _has(font.fname, char)), None)


def _has(path: str, char: str) -> bool:
    from matplotlib import font_manager

    with contextlib.suppress(OSError, RuntimeError):  # a listed font may be gone or damaged
        return char == "\n" or bool(font_manager.get_font(path).get_char_index(ord(char)))
    return False
