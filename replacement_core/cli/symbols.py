"""Formulas on a console whose encoding lacks their symbols, as Windows-1252 does."""

import codecs
import io
import itertools
import unicodedata

_HANDLER = "replacement_core.symbols"
_SIGNS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "×": "*",
    "·": "*",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "∞": "inf",
    "∫": "integral",
    "Σ": "sum",
    "√": "sqrt",
    "′": "'",
    "…": "...",
    "→": "->",
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
}
_SCRIPTS = {"<super>": "^", "<sub>": "_"}


def spell_out_symbols(stream: object) -> None:
    """Have a stream write α as alpha, and xⁿ as x^n, if it cannot write them as they are."""
    if isinstance(stream, io.TextIOWrapper):
        codecs.register_error(_HANDLER, _spelt_out)
        stream.reconfigure(errors=_HANDLER)


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    parts = []
    for mark, chars in itertools.groupby(error.object[error.start : error.end], _script_mark):
        text = "".join(chars)
        if mark:
            text = unicodedata.normalize("NFKC", text)
        spelt = "".join(map(_in_ascii, text)) if _is_formula(text) else ascii(text)[1:-1]
        parts.append(f"{mark}({spelt})" if mark and len(text) > 1 else mark + spelt)
    return "".join(parts), error.end


def _script_mark(char: str) -> str:
    return _SCRIPTS.get(unicodedata.decomposition(char).partition(" ")[0], "")


def _is_formula(text: str) -> bool:
    """Several letters in a row are a word in another script, which escapes at least keep exact."""
    return sum(char.isalpha() and not char.isascii() for char in text) <= 2


def _in_ascii(char: str) -> str:
    words = unicodedata.name(char, "").split()
    if char in _SIGNS:
        return _SIGNS[char]
    if unicodedata.category(char) == "Zs":
        return " "
    if len(words) == 4 and words[0] == "GREEK":  # as in GREEK SMALL LETTER ALPHA
        name = words[-1].lower().replace("lamda", "lambda")
        return name.capitalize() if words[1] == "CAPITAL" else name
    return char if char.isascii() else ascii(char)[1:-1]
