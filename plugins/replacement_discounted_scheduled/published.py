"""The optima and the cells of Tables 1 and 2 in Khorram (2021)."""

import csv
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import replacement_core as rc

_CAUSE = "tables-not-from-formula"
_REASON = (
    "The tables follow from a preventive cost of 400 for the stated 40, repair costs accruing at "
    "1.53 t^2 for 0.45 t^2, and a single trapezoid for each integral of equation 9."
)
_VERY_LARGE = " Where the paper calls N very large, its last printed cost is shown."


def _weibull(shape: int, coefficient: float) -> dict[str, Any]:
    """The lifetime whose cumulative hazard is coefficient × t^shape."""
    return {"family": "weibull", "shape": shape, "scale": coefficient ** (-1 / shape)}


def _rows(name: str) -> Iterator[dict[str, str]]:
    table = files(__package__).joinpath(name).read_text(encoding="utf-8")
    return csv.DictReader(table.splitlines())


def _column(row: dict[str, str]) -> str:
    return f"Table {row['table']}, T={row['period']}, rate={row['discount_rate']}"


def _scenario(row: dict[str, str]) -> dict[str, Any]:
    return {
        "model": "discounted-scheduled",
        "lifetime": _weibull(2, 0.0002),
        "failure_cost": 50,
        "preventive_cost": 40,
        # Equation 14 prints t³ for the last hazard; the stated parameters give 0.06 t².
        "repairs": [
            {"lifetime": _weibull(3, 0.04), "cost": 3},
            {"lifetime": _weibull(3, 0.02), "cost": 1.5},
        ],
        "period": float(row["period"]),
        "discount_rate": float(row["discount_rate"]),
    }


def cases() -> Iterator[rc.PublishedCase]:
    for row in _rows("published.csv"):
        yield rc.PublishedCase(
            name=_column(row),
            scenario=_scenario(row),
            decision=row["decision"] or None,
            cost=row["cost"],
            cause=_CAUSE,
            reason=_REASON + _VERY_LARGE,
        )
    # Table 2's column for T = 1 repeats the first of Table 1, so it is left out.
    for row in _rows("published_cells.csv"):
        yield rc.PublishedCase(
            name=f"{_column(row)}, N={row['N']}",
            scenario=_scenario(row),
            decision=None,
            cost=row["cost"],
            lower=int(row["N"]),
            upper=int(row["N"]),
            cause=_CAUSE,
            reason=_REASON,
            counted_as="table cells at a given N",
        )
