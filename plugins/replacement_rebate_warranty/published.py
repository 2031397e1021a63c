"""Table 1 of Chiang and Chien (2018), for p = 1/15 and p = 1/12."""

import csv
from collections.abc import Iterator
from importlib.resources import files

import replacement_core as rc

_WARRANTY = 20
# The paper's subscript: (warranty period, lower, upper, counted as).
_COLUMNS = {
    "0": (0, None, None, None),
    "1": (_WARRANTY, _WARRANTY + 1, None, None),
    "2": (_WARRANTY, None, _WARRANTY, None),
    # It repeats N1 or N2, so as an optimum it would be counted twice.
    "W": (_WARRANTY, None, None, "choices between N1 and N2 (NW)"),
}


def cases() -> Iterator[rc.PublishedCase]:
    table = files(__package__).joinpath("published.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(table.splitlines()):
        where = f"p=1/{row['one_over_p']}, Cd={row['downtime_cost']}, vs={row['salvage_rate']}"
        lifetime = {"family": "negative-binomial", "shape": 2, "p": 1 / int(row["one_over_p"])}
        scenario = {
            "model": "warranty-age",
            "lifetime": lifetime,
            "purchase_cost": 200,
            "downtime_cost": float(row["downtime_cost"]),
            "salvage_rate": float(row["salvage_rate"]),
        }
        for column, (period, lower, upper, counted_as) in _COLUMNS.items():
            yield rc.PublishedCase(
                name=f"Table 1, N{column}, {where}",
                scenario=scenario | {"warranty_period": period},
                lower=lower,
                upper=upper,
                decision=row[f"N{column}"],
                cost=row[f"CR{column}"] or None,
                counted_as=counted_as,
            )
        if row["delta_CR"]:
            yield rc.PublishedCase(
                name=f"Table 1, delta CR, {where}",
                scenario=scenario | {"warranty_period": _WARRANTY},
                decision=None,
                cost=None,
                details={"warranty_saving": row["delta_CR"]},
                counted_as="savings by the warranty (delta CR)",
            )
