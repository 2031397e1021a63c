"""What a scenario's times and costs are measured in, and figures as they read in those units."""

import itertools
import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, Self, SupportsFloat

import attrs

from replacement_core.errors import InputError
from replacement_core.messages import brief
from replacement_core.numerics.formatting import grouped, number, rounded

SPELLINGS = {
    word: names.split()[0]
    for names in (
        "hours hour hrs hr h",
        "days day d",
        "weeks week wk",
        "months month",
        "years year yrs yr y",
        "minutes mins",
        "seconds sec",
        "cycles cycle",
        "periods period",
        "km kilometres kilometers",
        "miles mi",
    )
    for word in names.split()
}
"""The words by which any header names a unit."""
ALL_SPELLINGS = SPELLINGS | {
    word: names.split()[0]
    for names in (
        "weeks wks",
        "months mo mos mth mths",
        "minutes minute min",
        "seconds second secs",
        "km kms kilometre kilometer",
        "miles mile",
    )
    for word in names.split()
}
"""With those that mean a unit only where one is expected."""

DAYS_PER_UNIT = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}

_IN_USE = ("running", "run", "operating", "engine", "flight", "working")  # as in "running hours"
_CLOCK = {"seconds": 1 / 86_400, "minutes": 1 / 1_440, "hours": DAYS_PER_UNIT["hours"]}
_DAYS = _CLOCK | DAYS_PER_UNIT
_KILOMETRES = {"km": 1, "miles": 1.609344, "nautical miles": 1.852}
# Words that change the size of the unit that follows them.
_QUALIFIERS = {"nautical": "nautical", "naut": "nautical", "sea": "nautical"} | {
    word: word for word in ("half", "quarter", "square")
}
_LEAST_WITHOUT_CENTS = 100
LONGEST_NAME = 30


@attrs.frozen(kw_only=True)
class Units:
    """A scenario's `time_unit`, `currency` and `per_year`. It is false without any."""

    time_unit: str | None = None
    currency: str | None = None
    per_year: float | None = None

    @classmethod
    def checked(cls, time_unit: Any = None, currency: Any = None, per_year: Any = None) -> Self:
        name = _name("time_unit", time_unit, "hours, km or cycles")
        named = cls(
            time_unit=name and ALL_SPELLINGS.get(name.lower(), name),
            currency=_name("currency", currency, "EUR"),
        )
        return named if per_year is None else attrs.evolve(named, per_year=named._use(per_year))

    def __bool__(self) -> bool:
        return self != NO_UNITS

    @property
    def base(self) -> str | None:
        """The unit as a column would name it: "hours" for "running hours"."""
        if self.time_unit is None:
            return None
        rest = " ".join(word for word in self.time_unit.lower().split() if word not in _IN_USE)
        return ALL_SPELLINGS.get(rest, rest)

    @property
    def is_calendar(self) -> bool:
        return self.time_unit in _DAYS and self.per_year is None

    @property
    def of_dates(self) -> str | None:
        """The time unit, if the time between two dates can be read in it as it is."""
        return self.base if self.is_calendar and self.base in DAYS_PER_UNIT else None

    @property
    def year(self) -> float | None:
        """How many of the time unit pass in a year, if that is known."""
        return _in_a_year(str(self.time_unit)) if self.is_calendar else self.per_year

    @property
    def round_the_clock(self) -> "Units":
        """The same unit for a time that passes whether or not the equipment runs."""
        return Units(time_unit=self.base)

    def factor(self, unit: str, *, dated: bool = False) -> float | None:
        """How many of the time unit make one `unit`; None if nothing tells.

        Days and longer units count the calendar, as `dated` hours do. Other hours count use.
        """
        if unit in (self.base, "periods") and not dated:
            return 1.0
        if unit in _DAYS and (dated or unit not in _CLOCK or self.is_calendar):
            return self.year and self.year / _in_a_year(unit)
        sizes = _DAYS if unit in _CLOCK else _KILOMETRES
        return sizes[unit] / sizes[self.base] if unit in sizes and self.base in sizes else None

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in attrs.asdict(self).items() if value is not None}

    # Without units, each of these gives the bare figure.

    @property
    def singular(self) -> str | None:
        name = self.time_unit
        if name is None or name.endswith("ss"):
            return name
        return name[:-2] if name.endswith(("ches", "shes")) else name.removesuffix("s")

    def figure(self, value: SupportsFloat, digits: int = 5) -> str:
        return grouped(number(value, digits)) if self else number(value, digits)

    def time(self, value: SupportsFloat, spelt: str | None = None) -> str:
        """Such as "4,930 hours"."""
        if self.time_unit is None or not math.isfinite(value):
            return spelt or self.figure(value)
        text = spelt or self.figure(value, 4)
        return f"{text} {self.singular if text == '1' else self.time_unit}"

    def amount(self, value: SupportsFloat, digits: int = 5) -> str:
        """A figure in the currency: with cents or whole, since 28.086 would pass for thousands."""
        size = abs(float(value))
        if not (self.currency and 1 <= size < 1e15):
            return self.figure(value, digits)
        decimals = 2 if size < _LEAST_WITHOUT_CENTS else 0
        return f"{float(value):,.{decimals}f}".removesuffix(".00")

    def money(self, value: SupportsFloat, digits: int = 5) -> str:
        """Such as "12,400 EUR"."""
        named = self.currency and math.isfinite(value)
        return self.amount(value, digits) + (f" {self.currency}" if named else "")

    def about(self, value: float, digits: int = 3) -> str:
        """Money rounded to so many digits, except an amount that is small enough to show cents."""
        has_cents = self.currency and 1 <= abs(value) < _LEAST_WITHOUT_CENTS
        return self.money(value if has_cents else rounded(value, digits))

    def _use(self, per_year: Any) -> float:
        is_number = isinstance(per_year, Real) and not isinstance(per_year, bool)
        most = _in_a_year(self.base) * 366 / 365.25 if self.base in _DAYS else math.inf
        if not (is_number and 0 < per_year < 1e300):
            reason = f"must be a number above 0, got {brief(per_year)}"
        elif self.time_unit is None:
            reason = "needs time_unit, which says what it counts"
        elif per_year > most:
            reason = (
                f"is {per_year:g}, but a year has only {_in_a_year(str(self.base)):g} {self.base}"
            )
        else:
            return float(per_year)
        raise InputError(f"per_year {reason}", field="per_year")


NO_UNITS = Units()
UNIT_KEYS = tuple(attrs.fields_dict(Units))


def unit_among(words: Iterable[str], spellings: Mapping[str, str | None]) -> str | None:
    """The first unit that some words spell, with any word before it that changes its meaning."""
    for before, word in itertools.pairwise(["", *words]):
        if word in spellings:
            return " ".join(filter(None, (_QUALIFIERS.get(before), spellings[word])))
    return None


def _in_a_year(unit: str) -> float:
    return round(_DAYS["years"] / _DAYS[unit], 12)


def _name(key: str, value: Any, example: str) -> str | None:
    if value is None:
        return None
    name = " ".join(value.split()) if isinstance(value, str) else ""
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()) or name[0].isdigit():
        raise InputError(
            f"{key} must be a short name, such as {example}; got {brief(value)}", field=key
        )
    return name
