"""Answers as rows for a data frame, and as a table in a notebook."""

import html
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from replacement_core.numerics.formatting import number

_MOST_SHOWN = 30


class Tabular:
    """An answer with `rows`, which a notebook shows as a table."""

    __slots__ = ()

    def rows(self) -> list[dict[str, Any]]:
        raise NotImplementedError

    def _first_rows(self, count: int) -> tuple[list[dict[str, Any]], int]:
        """Some rows, and how many there are."""
        rows = self.rows()
        return rows[:count], len(rows)

    def _repr_html_(self) -> str:
        rows, total = self._first_rows(_MOST_SHOWN)
        cells = {name: [_shown(row[name]) for row in rows] for name in (rows[0] if rows else ())}
        columns = [[name, *texts] for name, texts in cells.items() if any(texts)]
        lines = [
            _line(texts, "td" if number else "th")
            for number, texts in enumerate(zip(*columns, strict=True))
        ]
        rest = f"<p>The first {len(rows)} of {total:,} rows.</p>" if total > len(rows) else ""
        # The classes keep a notebook from reading text between dollar signs as mathematics.
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>{rest}'


def rows_of(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Columns of one length as a dict of plain values for each row."""
    lists = [c.ravel().tolist() if isinstance(c, np.ndarray) else c for c in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def with_every_key(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Rows with NaN for each figure that only others have."""
    blank = dict.fromkeys((name for row in rows for name in row), math.nan)
    return [blank | row for row in rows]


def joined(first: Mapping[str, Any], more: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """Columns with more after them, renamed where a name is taken."""
    columns = dict(first)
    for name, column in more.items():
        while name in columns:
            name = f"{prefix}_{name}"
        columns[name] = column
    return columns


def _line(texts: Iterable[str], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>"


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else number(value)
    if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
        return " ".join(value)
    return "" if value is None else str(value)
