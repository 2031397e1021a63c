"""A MkDocs hook that typesets formulas as MathML, which browsers draw without a script."""

import html
import re
from typing import Any

from latex2mathml.converter import convert
from mkdocs.exceptions import PluginError

# As the extension arithmatex leaves a formula.
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_content(page_html: str, **_context: Any) -> str:
    return _FORMULA.sub(_typeset, page_html)


def _typeset(formula: re.Match[str]) -> str:
    latex = html.unescape(formula[2])
    if formula[1] == "span":
        return _mathml(latex, "inline")
    # Equations that share a line are set apart, so that a narrow screen can wrap them.
    equations = "".join(_mathml(part, "block") for part in latex.split(r"\qquad"))
    return f'<div class="equations">{equations}</div>'


def _mathml(latex: str, display: str) -> str:
    markup = convert(latex.strip(), display=display)
    if "\\" in markup:  # the converter passes a command that it does not know on as text
        raise PluginError(f"cannot typeset {latex}")
    return markup.replace("<mo>&#x0002F;", '<mo lspace="0" rspace="0">&#x0002F;')  # as TeX does
