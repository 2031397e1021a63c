"""Whole columns from decimal digits to floats and back, exactly as `float` and `repr` would."""

import functools

import numpy as np
from numpy.typing import NDArray

from replacement_core.io.tables.packed import Bytes, Packed

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_EXACT, _ENOUGH = 15, 17  # digits that a float always keeps, and that always tell it from the next
_LONGEST = 24  # characters of a number that is read here
_CELLS_AT_ONCE = 32_768
_TENS = np.array([float(10**n) for n in range(_LONGEST + 1)])  # exact up to 10²²
_WHOLE_TENS = 10 ** np.arange(_ENOUGH + 1, dtype=np.int64)
_SMALLEST, _LARGEST = 1e-4, 1e15  # between these, `repr` uses no exponent and every digit counts
_TOO_CLOSE = 1e-9  # of the last digit: nearer to a tie than this, rounding might decide
_GROUP = 10_000  # four digits fill a 32-bit word


def read_decimals(cells: Packed, mark: str) -> Floats:
    """The values of the cells that are like -12.5, and NaN for the rest."""
    values = np.empty(len(cells))
    for first in range(0, len(cells), _CELLS_AT_ONCE):
        rows = slice(first, first + _CELLS_AT_ONCE)
        values[rows] = _read(cells[rows], ord(mark))
    return values


def _read(cells: Packed, mark: int) -> Floats:
    sizes = cells.sizes
    rows = cells.padded(int(np.clip(sizes.max(), 1, _LONGEST)))
    whole = np.zeros(len(cells))
    digits, marks, decimals = np.zeros((3, len(cells)), np.uint8)
    for codes in np.ascontiguousarray(rows.T):
        value = codes - np.uint8(ord("0"))
        is_digit = value < 10
        whole = np.where(is_digit, 10 * whole + value, whole)
        digits += is_digit
        decimals += is_digit & (marks > 0)
        marks += codes == mark
    negative = rows[:, 0] == ord("-")
    bare = (digits > 0) & (marks <= 1) & (digits + marks + negative == sizes)
    # Both sides of the division are exact, so it rounds just as reading the text would.
    values = np.where(bare, np.where(negative, -whole, whole) / _TENS[decimals], np.nan)
    if len(long := rows[bare & (digits > _EXACT)]):
        long[long == mark] = ord(".")
        values[bare & (digits > _EXACT)] = long.view(f"S{long.shape[1]}").ravel().astype(float)
    return values


def write_decimals(values: Floats, mark: str) -> tuple[Bytes, Flags]:
    """The shortest digits that read back as each value, and for which values they were found.

    A row has zero bytes wherever it needs no character. Whole numbers get no mark, and NaN nothing.
    """
    size = np.abs(values)
    usual = (size >= _SMALLEST) & (size < _LARGEST)
    size = np.where(usual, size, 1.0)
    decimals = _ENOUGH - 1 - np.floor(np.log10(size)).astype(np.intp)
    digits, sure = _shortest(size, _TENS[decimals])
    whole = size.astype(np.int64) * usual
    shown = np.minimum(decimals, _ENOUGH)
    fraction = (digits * usual - whole * _WHOLE_TENS[shown]) * _WHOLE_TENS[_ENOUGH - shown]
    points = np.array([f"{mark}{'0' * zeros}" for zeros in range(4)], "S4").view(np.uint32)
    words = [
        *[np.signbit(values) * np.uint32(ord("-"))] * bool(np.signbit(values).any()),
        *_whole_words(whole),
        points.take(decimals - shown, mode="clip") * (fraction > 0),
        *_fraction_words(fraction),
    ]
    rows = np.stack(words, axis=1).view(np.uint8)
    rows[np.isnan(values)] = 0
    return rows, (usual & sure) | (values == 0) | np.isnan(values)


def _shortest(size: Floats, scale: Floats) -> tuple[NDArray[np.int64], Flags]:
    """The roundest number of 17 digits that is nearer to size × scale than to another float's."""
    high, low = _exact_product(size, scale)
    hundreds = high.astype(np.int64) // 100 * 100
    rest = (high.astype(np.int64) - hundreds) + low
    reach = np.spacing(size) * scale / 2  # from 0.55 to 11.1, so it holds one hundred at most
    best, sure = np.rint(rest), (high > _TENS[_ENOUGH - 1]) & (high < _TENS[_ENOUGH] - 100)
    tied = abs(abs(rest - best) - 0.5) < _TOO_CLOSE
    for unit in (10, 100):
        rounded = unit * np.rint(rest / unit)
        off = abs(rest - rounded)
        sure &= abs(off - reach) > _TOO_CLOSE
        best = np.where(off < reach, rounded, best)
        tied = np.where(off < reach, abs(off - unit / 2) < _TOO_CLOSE, tied)
    # The floats below a power of two lie twice as close.
    sure &= ~tied & (np.frexp(size)[0] != 0.5)
    exact = (off == 0) & (high >= _TENS[_ENOUGH - 1]) & (high < _TENS[_ENOUGH])
    return hundreds + best.astype(np.int64), sure | exact


def _exact_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Dekker's method: the rounded product, and what the rounding lost."""

    def halves(value: Floats) -> tuple[Floats, Floats]:
        spread = value * (2**27 + 1)
        upper = spread - (spread - value)
        return upper, value - upper

    (a1, a2), (b1, b2), product = halves(a), halves(b), a * b
    return product, a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2


def _whole_words(whole: NDArray[np.int64]) -> list[NDArray[np.uint32]]:
    """Without zeros in front, but for a lone one."""
    table, words = _groups("lstrip"), list[NDArray[np.uint32]]()
    while not words or whole.any():
        above = whole // _GROUP
        word = table[whole - above * _GROUP + _GROUP * (above == 0)]
        words.append(word if words else np.where(whole == 0, np.uint32(ord("0")), word))
        whole = above
    return words[::-1]


def _fraction_words(fraction: NDArray[np.int64]) -> list[NDArray[np.uint32]]:
    """Seventeen digits, without zeros at the end."""
    table, words, unit = _groups("rstrip"), [], 10 ** (_ENOUGH - 4)
    while fraction.any():
        group = fraction // unit
        fraction = fraction - group * unit
        words.append(table[group + _GROUP * (fraction == 0)])
        fraction *= _GROUP
    return words


@functools.cache
def _groups(stripping: str) -> NDArray[np.uint32]:
    """The characters of 0000 to 9999, and then of the same with their zeros stripped."""
    full = [b"%04d" % number for number in range(_GROUP)]
    bare = [getattr(text, stripping)(b"0") for text in full]
    return np.array(full + bare, "S4").view(np.uint32)
