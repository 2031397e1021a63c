"""A column's cells as numbers, with decimal commas, thousands separators and units."""

import collections
import contextlib
import itertools
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from replacement_core.io.tables.arrow import ArrowTexts
from replacement_core.io.tables.table import (
    GAP,
    Cell,
    Faults,
    Percent,
    Table,
    cell_text,
    joined_texts,
)
from replacement_core.messages import brief, message

_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
UNIT = r"[$€£¥₹%]|usd|eur|gbp|chf|h|hrs?|hours?|d|days?|weeks?|months?|y|yrs?|years?|km|mi|cycles?"
_CURRENCIES = ("usd", "eur", "gbp", "chf")
_CURRENCY = re.compile("|".join(["[$€£¥₹]", *_CURRENCIES]))
_BARE = re.compile(r"-?[0-9]{1,99}(?:\.[0-9]*)?")
_EITHER_MARK = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
# Where a currency is written like this, a comma is never the decimal mark.
_THOUSANDS = re.compile(r"[-+]?(?:(?:[$€£¥₹]|usd|gbp) ?\d+,\d{3}|\d+,\d{3} ?(?:£|usd|gbp))")
_EUROS = re.compile(r"€|eur", re.IGNORECASE)  # which are written with either mark
_ENDS_IN_A_LETTER = re.compile(rf"[^\W\d_]\s*{GAP}")
_SAMPLE = 1_000  # cells that vote on the decimal mark and on the unit


def _grammar(mark: str) -> re.Pattern[str]:
    group = rf"[{_OTHER[mark]} '’]"
    # Indian grouping (12,34,567) ends in three digits like the rest.
    whole = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:,\d\d)+{group}\d{{3}}|\d*"
    return re.compile(
        rf"(?P<sign>[-+]?)(?P<prefix>[$€£¥₹]|{'|'.join(_CURRENCIES)}|) ?(?P<whole>{whole})"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<exponent>e[-+]?\d+)? ?(?P<suffix>{UNIT})?",
        re.ASCII,
    )


_GRAMMARS = {mark: _grammar(mark) for mark in _OTHER}


def parse_numbers(
    table: Table, column: int, *, shares: bool = True
) -> tuple[NDArray[np.float64], Faults]:
    """The column's finite values, NaN where a cell is empty or bad, and each bad row's reason.

    Per cent is a fault unless the column is of `shares`. Raises if it reads two ways.
    """
    cells = table.columns[column]
    if isinstance(cells, np.ndarray):
        return cells.astype(float), {}
    mark = table.decimal or _decimal_mark(table, column)
    if not isinstance(cells, ArrowTexts):
        return _numbers(cells, mark, shares=shares)
    values, rest = cells.bare_numbers(mark)
    values[rest], faults = _numbers(list(cells[rest]), mark, shares=shares)
    return values, {rest.item(at): reason for at, reason in faults.items()}


def _numbers(
    cells: Sequence[Cell], mark: str, *, shares: bool
) -> tuple[NDArray[np.float64], Faults]:
    texts = [cell for cell in cells if isinstance(cell, str)]
    if len(texts) == len(cells) and (plain := _plain_numbers(texts, mark)) is not None:
        return plain, {}
    readings = {text: _read(text, mark) for text in dict.fromkeys(texts)}
    units = (found[1] for found in readings.values() if found and found[1] not in ("", "%"))
    usual = collections.Counter(itertools.islice(units, _SAMPLE)).most_common(1)
    values = np.full(len(cells), np.nan)
    faults = {}
    for row, cell in enumerate(cells):
        found = readings[cell] if isinstance(cell, str) else None
        if not shares and (isinstance(cell, Percent) or (found and found[1] == "%")):
            shown = f"{100 * cell:g}%" if isinstance(cell, Percent) else cell
            faults[row] = f"{brief(shown)} is a share, and an amount is needed"
        elif type(cell) in (float, int, Percent):
            values[row] = cell
        elif found:
            if found[1] in ("", "%") or found[1] == usual[0][0]:
                values[row] = found[0]
            else:
                faults[row] = f"{brief(cell)} is in another unit than the rest ({usual[0][0]})"
        elif text := _tidy(cell_text(cell)):
            other = f" with a decimal {_NAMES[mark]}" if _read(text, _OTHER[mark]) else ""
            faults[row] = f"{brief(cell_text(cell))} is not a number{other}"
    return values, faults


def beyond_blanks(cells: Sequence[Cell], faults: Faults, blank: Collection[str]) -> Faults:
    """The faults that remain if the lower-case words in `blank` count as empty."""
    return {row: why for row, why in faults.items() if _tidy(cell_text(cells[row])) not in blank}


def loose_number(cell: Cell) -> float | None:
    """A cell's value under either decimal mark, which is enough to tell what a column holds."""
    if not isinstance(cell, str):
        number = isinstance(cell, float | int | np.integer) and not isinstance(cell, bool)
        return float(cell) if number and math.isfinite(cell) else None  # type: ignore[arg-type]
    if _BARE.fullmatch(cell):
        return float(cell)
    return next((found[0] for mark in _OTHER if (found := _read(cell, mark))), None)


def given_number(text: str) -> float | None:
    """An option's value, which takes a decimal point and no separators."""
    return float(text) if _BARE.fullmatch(text.strip()) else None


def written_unit(table: Table, column: int) -> str | None:
    """The first unit of time or distance that the column's cells carry, as in "6 months"."""
    texts = (cell for cell in table.columns[column][:_SAMPLE] if isinstance(cell, str))
    found = (_read(text, mark) for text in texts if text[-1:].isalpha() for mark in _OTHER)
    return next((one[1] for one in found if one and one[1] not in ("", *_CURRENCIES)), None)


def written_units(table: Table, column: int) -> set[str]:
    """All that the column's cells carry, with "" if it also has numbers without any."""
    cells = table.columns[column]
    if isinstance(cells, np.ndarray) or not _ENDS_IN_A_LETTER.search(joined_texts(cells) + GAP):
        return set()
    found = (_read(text, ".") or _read(text, ",") for text in set(map(cell_text, cells)))
    return {"" if one[1] in _CURRENCIES else one[1] for one in found if one and one[0]}


def written_currency(table: Table, column: int) -> str | None:
    """The first currency that the column's cells carry, as a sign or a code in lower case."""
    texts = (cell for cell in table.columns[column][:_SAMPLE] if isinstance(cell, str))
    return next((found[0] for text in texts if (found := _CURRENCY.search(text.lower()))), None)


def _plain_numbers(texts: Sequence[str], mark: str) -> NDArray[np.float64] | None:
    """The fast path, for a column that holds nothing but bare numbers and empty cells."""
    joined = "|".join(texts)
    if not re.search(rf"[^-+0-9eE {mark}|]", joined):
        parts = texts if mark == "." else joined.replace(",", ".").split("|")
        with contextlib.suppress(ValueError):
            values = np.array([float(part or "nan") for part in parts], dtype=float)
            if len(parts) == len(texts) and not np.isinf(values).any():
                return values
    return None


def _tidy(text: str) -> str:
    # NFKC turns no-break spaces and full-width digits into plain ones, but also 10³ into 103.
    if not text.isascii() and not re.search("[²³¹⁰-⁹¼-¾]", text):
        text = re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFKC", text))
    return text.replace("−", "-").strip().lower()


def _read(text: str, mark: str) -> tuple[float, str] | None:
    """The value and its unit, if the text is a number under this decimal mark."""
    match = _GRAMMARS[mark].fullmatch(_tidy(text)) if len(text) < 400 else None
    if not match or not (match["whole"] or match["fraction"]):
        return None
    whole = re.sub(r"\D", "", match["whole"])
    value = float(f"{match['sign']}{whole}.{match['fraction'] or 0}{match['exponent'] or ''}")
    suffix = match["suffix"] or ""
    unit = match["prefix"] + (suffix if suffix == "hrs" else suffix.removesuffix("s"))
    unit = {"hr": "h", "hrs": "h", "hour": "h", "day": "d", "yr": "y", "year": "y"}.get(unit, unit)
    return (value / 100 if unit == "%" else value, unit) if math.isfinite(value) else None


def _votes(
    cells: Iterable[Cell], enough: int = _SAMPLE
) -> tuple[collections.Counter[str], list[str]]:
    """How many cells read under one decimal mark only, and the cells that read under both."""
    votes: collections.Counter[str] = collections.Counter()
    doubtful, seen = [], set()
    for cell in cells:
        if cell not in seen and isinstance(cell, str) and ("." in cell or "," in cell):
            seen.add(cell)
            both = _EITHER_MARK.fullmatch(cell)  # spares a whole column of them the full grammar
            marks = list(_OTHER) if both else [mark for mark in _OTHER if _read(cell, mark)]
            if not both and _THOUSANDS.fullmatch(_tidy(cell)):
                marks = ["."]
            if len(marks) == 2:
                doubtful.append(cell)
            else:
                votes.update(marks)
                if votes.total() >= enough:
                    break
    return votes, doubtful


def usual_decimal_mark(table: Table) -> tuple[str, bool]:
    """The file's decimal mark, and whether that is known or only suggested by its delimiter."""
    if table.decimal:
        return table.decimal, True
    marks = {mark for cells in table.columns for mark in _votes(cells[:_SAMPLE])[0]}
    return (
        (marks.pop(), True) if len(marks) == 1 else ("," if table.delimiter == ";" else ".", False)
    )


def _decimal_mark(table: Table, column: int) -> str:
    """The column's own cells decide. If all are like 1.250, the rest of the file must agree."""
    cells = table.columns[column]
    joined = joined_texts(cells).encode(errors="replace")
    if not (signs := joined.translate(None, f"0123456789-{GAP}".encode())):
        return "."
    # If all cells are bare numbers with the same mark, once at most, the first vote decides.
    marks = joined.translate(None, b"0123456789-")
    agreed = not (signs.strip(b".") and signs.strip(b",")) and signs[:1] * 2 not in marks
    votes, doubtful = _votes(cells, 1 if agreed else _SAMPLE)
    if votes or not doubtful:
        return "," if votes[","] > votes["."] else "."
    expected, proven = usual_decimal_mark(table)
    seen = {mark for mark in _OTHER if any(mark in text for text in doubtful)}
    # A spreadsheet pads every number's decimals or none, so 45 beside 1.150 means thousands.
    # So does 871 beside 1.581, where no number has one decimal or two.
    padded = any(re.search(r"[.,]\d\d0", text) for text in doubtful)
    shown = (cell_text(cell).strip() for cell in cells)
    bare = {len(text) for text in shown if text.isdigit()}
    grouped = bool(bare) and max(bare) <= 3 and (padded or 3 in bare)
    if seen == {expected} and not grouped:
        settled = proven or expected == "," or not _EUROS.search(doubtful[0])
    else:
        settled = seen == {_OTHER[expected]} and (grouped or proven)
    example = doubtful[0]
    readings = {mark: f"{(_read(example, mark) or (0,))[0]:g}" for mark in _OTHER}
    if not settled:
        reason = (
            message("{} is ambiguous: it is ", brief(example))
            + message("{} with {decimal} and ", readings["."], decimal="point")
            + message("{} with {decimal}", readings[","], decimal="comma")
        )
        raise table.question(cells.index(example), column, reason, "decimal", _NAMES.values())
    if seen != {"."} or expected != ".":
        other = _OTHER[expected]
        table.notes.append(
            f"column {table.name(column)}: read {brief(example)} as {readings[expected]} "
            + message("({decimal} reads it as {})", readings[other], decimal=_NAMES[other])
        )
    return expected
