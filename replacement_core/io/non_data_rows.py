"""Finding rows that are not data: totals, remarks, and rows that a stray comma has shifted."""

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.tables.formats import QUOTES_NEEDED, SPLIT_NUMBER
from replacement_core.io.tables.numbers import loose_number
from replacement_core.io.tables.table import (
    GAP,
    Cell,
    Faults,
    Table,
    cell_text,
    header_words,
    joined_texts,
)
from replacement_core.messages import brief

Numbers = Mapping[Column, NDArray[np.float64]]  # the columns in use, NaN where empty

_SUBTOTALS = vocabulary("subtotal subtotals zwischensumme gesamtsumme gesamtergebnis")
_SUMMARIES = _SUBTOTALS | vocabulary("total totals sum average mean summe gesamt totale totaal")
_OF_SUMMARIES = vocabulary("grand sub sous of all fleet overall for")
_STEMS = ("tota", "sum", "average", "mean", "gesamt")
_REMARK = re.compile(
    r"[*†‡¹²³]|#+ |[(\[]?\w[)\]] |\w+: |(?:notes?|sources?|nb|printed|exported|page)\b[:. ]",
    re.IGNORECASE,
)
_TAIL = re.compile(r"\d{3}(\.\d+)?")
_SAMPLE = 100
_LABEL_COLUMNS = 3  # a row of totals has its label in one of so many first columns, or alone
_FOOTER_ROWS = 5
_LONGEST_RUN = 2_000  # rows above a subtotal that are added up to check it
_ROUNDING = 1e-3


def summary_rows(table: Table, numbers: Numbers) -> Faults:
    """Rows that add up others. "Total North" is one if its figures say so, or if it has none."""
    headed = {word for name in table.header for word in header_words(name, units=True)}
    faults: Faults = {}
    for position, cells in enumerate(table.columns):
        first = 0 if position < _LABEL_COLUMNS else max(0, len(table) - _FOOTER_ROWS)
        for row in _maybe_summaries(cells, first):
            words = set(header_words(label := cell_text(cells[row]).strip(), units=True))
            leads = not any(cell_text(left[row]).strip() for left in table.columns[:position])
            closes = row >= len(table) - _FOOTER_ROWS
            if not words & _SUMMARIES or not (leads or closes):
                continue
            rest = words - _SUMMARIES - _OF_SUMMARIES
            bare = all({word, word[:-1]} & headed for word in rest)
            # A word that the column often has, such as a rating of "average", is a value.
            plain = bare and closes and cells.count(cells[row]) == 1
            plain = plain or bool(words & _SUBTOTALS or {"sub", "grand"} & words)
            summing = np.mean if words & {"average", "mean"} else np.sum
            if plain or (leads and _sums_up(row, numbers, faults, summing)):
                faults[row] = f"{brief(label)} marks a row of totals"
    if not isinstance(names := table.columns[0], np.ndarray) and _is_text(names[0]):
        for row in (row for row, name in enumerate(names) if name == "" and row not in faults):
            follows = _is_text(names[row - 1]) or row - 1 in faults
            if follows and _sums_up(row, numbers, faults, None):
                faults[row] = "this row without a name holds the totals of those above"
    return faults


def remark_rows(table: Table, numbers: Numbers) -> Faults:
    """Rows with nothing but one text, which is unlike the names of the assets."""
    bare = np.ones(len(table), dtype=bool)
    for values in numbers.values():
        bare &= np.isnan(values)
    lone = {}
    for row in np.flatnonzero(bare).tolist():
        filled = (at for at, cells in enumerate(table.columns) if cell_text(cells[row]).strip())
        if len(found := list(itertools.islice(filled, 2))) == 1:
            lone[row] = found[0]
    names = table.columns[0]
    usual = [cell_text(names[row]) for row in range(min(len(table), 1_000)) if row not in lone]
    wordiest = max((len(name.split()) for name in usual), default=np.inf)
    numbered = bool(usual) and all(re.search(r"\d", name) for name in usual)
    named = bool(usual) and all(map(_is_text, usual))
    longest = max(map(len, usual), default=np.inf)

    def is_remark(text: str, position: int) -> bool:
        if position:  # a row without a name may still set a law, which has no spaces to speak of
            figure = named and not _is_text(text)
            return (
                figure
                or not table.header[position].strip()
                or bool(re.match(r"[*†]|(\w+ ){3}", text))
            )
        unnumbered = numbered and not re.search(r"\d", text)
        longer = len(text.split()) > wordiest + 1 or len(text) > 3 * longest + 1
        return _is_text(text) and bool(
            _REMARK.match(text) or text[-1] == ":" or unnumbered or longer
        )

    texts = {row: cell_text(table.columns[at][row]).strip() for row, at in lone.items()}
    return {
        row: f"{brief(text)} is a remark"
        for row, text in texts.items()
        if is_remark(text, lone[row])
    }


def shifted_rows(table: Table, numbers: Numbers) -> Faults:
    """Rows in which 18,000 without quotes has become 18 and, in the next column, 000."""
    faults = {}
    for column, values in numbers.items() if table.delimiter == "," else ():
        if column.position + 1 == len(table.columns) or not np.any(small := abs(values) < 1_000):
            continue
        after = table.columns[column.position + 1]
        if not _may_be_tails(after):
            continue
        own, after = list(column.cells), list(after)
        tails = {cell for cell in set(after) if _TAIL.fullmatch(cell_text(cell))}
        split = {
            row: joined
            for row in (np.flatnonzero(small).tolist() if tails else ())
            if after[row] in tails and SPLIT_NUMBER.fullmatch(joined := f"{own[row]},{after[row]}")
        }
        if not split:
            continue
        rest = np.delete(values, list(split))
        usual = np.median(rest[rest > 0]) if np.any(rest > 0) else 0
        beside = {cell for row, cell in enumerate(after) if row not in split}
        misplaced = all(loose_number(cell) is None for cell in beside)
        padded = {str(tail)[:3] for tail in tails if str(tail).startswith("0")}
        for row, joined in split.items():
            # Nobody writes nothing as 000, unless in a column of codes such as 007.
            zeros = padded == {"000"} and str(after[row]).startswith("000")
            if zeros or (misplaced and usual > abs(values[row]) * 1_000**0.5):
                faults[row] = (
                    f"{brief(joined)} seems to be one number in two cells; {QUOTES_NEEDED}"
                )
    return faults


def _may_be_tails(cells: Sequence[Cell]) -> bool:
    """A fast test for the ends of split numbers: 000, or three digits in a column of text."""
    joined = GAP + joined_texts(cells)
    if GAP + "000" in joined:
        return True
    others = (cell for cell in cells[:_SAMPLE] if not _TAIL.fullmatch(cell_text(cell)))
    return all(loose_number(cell) is None for cell in others) and bool(
        re.search(rf"{GAP}\d{{3}}(?![^.{GAP}])", joined)
    )


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(cell.strip()) and loose_number(cell) is None


def _maybe_summaries(cells: Sequence[Cell], first: int) -> list[int]:
    """The rows from `first` on that have a word like "total". Most columns have none."""
    if isinstance(cells, np.ndarray):
        return []
    joined = joined_texts(cells[first:]).lower()
    if not (stems := [stem for stem in _STEMS if stem in joined]):
        return []
    texts = (cell for cell in set(cells[first:]) if isinstance(cell, str))
    found = {text for text in texts if any(stem in text.lower() for stem in stems)}
    return [row for row, cell in enumerate(cells[first:], first) if cell in found]


def _sums_up(
    row: int, numbers: Numbers, totals: Faults, summing: Callable[..., Any] | None
) -> bool:
    """Whether a row's figures sum up the rows since the last total, or all those above.

    `summing` is what the row's label promises. Without one, every figure has to agree.
    """
    figures = [values for values in numbers.values() if not np.isnan(values[row])]
    if not figures:
        return bool(summing and numbers)
    for start in {0, next((at + 1 for at in reversed(totals) if at < row), 0)}:
        if row - start > _LONGEST_RUN:
            continue
        above = [at for at in range(start, row) if at not in totals]
        parts = [(values[row], values[above][~np.isnan(values[above])]) for values in figures]
        hits = [
            abs((summing or np.sum)(terms) - own) <= _ROUNDING * abs(own)
            for own, terms in parts
            if own and len(terms)
        ]
        if summing and (len(above) * sum(hits) > 1 or (hits and all(hits) and totals)):
            return True
        if all(hits) and hits and len(above) > 1:
            return True
    return False
