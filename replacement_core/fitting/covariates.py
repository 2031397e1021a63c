"""Covariates in the accelerated failure time model: log life = log baseline + Σ slope × term.

A number gives one term, in standard deviations. A category gives a dummy for each level but its
commonest. Every term is 0 at the design's `conditions`, so the baseline is the lifetime there.
"""

import math
import re
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.errors import InputError, unknown_name
from replacement_core.fitting.records import Flags, Floats, Kinds, Records
from replacement_core.messages import brief, message, option
from replacement_core.numerics.formatting import listing, number

MOST_TERMS = 60

LONGEST_STRETCH = 50.0  # in log life; beyond it a value is a slip, and the floats soon overflow
IMPLAUSIBLE = "the covariates' values are too far outside the records to give a lifetime"

_FAR = 0.2  # beyond the records' range, as a share of its width
_DEPENDENT = 1e-4  # the share of a term's spread that the earlier ones leave unexplained


@attrs.frozen(kw_only=True)
class Amount:
    """A covariate that is a number."""

    name: str
    typical: float
    spread: float
    low: float
    high: float

    @property
    def terms(self) -> dict[str, float]:
        """Each term's name, and how many of the user's units it counts as 1."""
        return {self.name: self.spread}

    def columns(self, values: Any) -> Floats:
        return np.asarray((np.reshape(values, (-1, 1)) - self.typical) / self.spread)

    def log_stretch(self, values: Any, slopes: Floats) -> Floats:
        return self.columns(values) @ slopes

    def checked(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"{self.name} must be a number, got {brief(value)}")
        return float(value)

    def is_far(self, values: Any) -> Flags:
        margin = _FAR * (self.high - self.low)
        return np.asarray((values < self.low - margin) | (values > self.high + margin))

    @property
    def far_caution(self) -> str:
        return (
            f"{self.name} is far outside the records' range of {number(self.low)} to "
            f"{number(self.high)}, so the lifetime is extrapolated."
        )


@attrs.frozen(kw_only=True)
class Category:
    """A covariate with levels, of which the commonest comes first."""

    name: str
    levels: tuple[str, ...]

    @property
    def typical(self) -> str:
        return self.levels[0]

    @property
    def terms(self) -> dict[str, float]:
        return {f"{self.name}={level}": 1.0 for level in self.levels[1:]}

    def columns(self, values: Kinds | str) -> Floats:
        return np.eye(len(self.levels))[self._places(values), 1:]

    def log_stretch(self, values: Kinds | str, slopes: Floats) -> Floats:
        return np.asarray(np.append(0, slopes)[self._places(values)])

    def checked(self, value: Any) -> str:
        text = str(value).strip()
        alike = [level for level in self.levels if level.casefold() == text.casefold()]
        if not alike:
            raise InputError(self.unknown(text))
        return text if text in alike else alike[0]

    def unknown(self, level: str) -> str:
        known = listing(list(map(brief, self.levels)), 8)
        return f"the records have no {self.name} {brief(level)}, only {known}"

    def _places(self, values: Kinds | str) -> Any:
        if isinstance(values, str):
            return [self.levels.index(values)]
        places = {level: at for at, level in enumerate(self.levels)}
        return np.array([places.get(name, 0) for name in values.names])[values.codes]


@attrs.frozen(kw_only=True, eq=False)
class Design:
    """The covariates, and the values among them that were `stated` for one asset."""

    covariates: tuple[Amount | Category, ...] = ()
    stated: Mapping[str, float | str] = attrs.field(factory=dict)

    @classmethod
    def of(cls, records: Records) -> Self:
        """Raises unless the records can tell each term's effect from the others'."""
        design = cls(covariates=tuple(_covariate(name, records) for name in records.covariates))
        if (size := len(design.terms)) > MOST_TERMS:
            raise InputError(
                f"the covariates have {size:,} effects, and {MOST_TERMS} at most are estimated; "
                "merge levels, or leave out a covariate"
            )
        if size and records.failures < size + 2:
            raise InputError(
                f"the covariates have too many effects ({size}) for the failures "
                f"({records.failures}); merge levels, or leave out a covariate"
            )
        if size:
            _refuse_collinear(design, design.matrix(records.covariates))
        return design

    @property
    def terms(self) -> dict[str, float]:
        return {name: unit for one in self.covariates for name, unit in one.terms.items()}

    @property
    def conditions(self) -> dict[str, float | str]:
        """The stated values, and else each number's mean and each category's commonest level."""
        return {one.name: self.stated.get(one.name, one.typical) for one in self.covariates}

    def at(self, values: Mapping[str, Any]) -> Self:
        known = {one.name: one for one in self.covariates}
        if values and not known:
            raise InputError("this fit has no covariates")
        checked = {}
        for name, value in values.items():
            alike = [own for own in known if _bare(own) == _bare(name)]
            if name not in known and len(alike) != 1:
                raise unknown_name("covariate", name, known)
            one = known[name if name in known else alike[0]]
            checked[one.name] = one.checked(value)
        return attrs.evolve(self, stated={**self.stated, **checked})

    def matrix(self, values: Mapping[str, Any]) -> Floats:
        """A row for each unit, and a column for each term."""
        own: Mapping[str, Any] = self.conditions
        return np.hstack(
            [c.columns(values[c.name]) - c.columns(own[c.name]) for c in self.covariates]
        )

    def log_stretch(self, values: Mapping[str, Any], slopes: Floats) -> Floats:
        """`matrix @ slopes`, without the matrix."""
        total, start = np.zeros(1), 0
        conditions: Mapping[str, Any] = self.conditions
        for one in self.covariates:
            own, start = slopes[start : start + len(one.terms)], start + len(one.terms)
            baseline = one.log_stretch(conditions[one.name], own)
            total = total + one.log_stretch(values[one.name], own) - baseline
        return total

    def extrapolations(self) -> Iterator[str]:
        for one in self.covariates:
            if isinstance(one, Amount) and one.is_far(self.conditions[one.name]):
                yield one.far_caution

    def assumptions(self) -> Iterator[str]:
        """A caution that typical values were assumed, unless every value was stated."""
        if assumed := {n: at for n, at in self.conditions.items() if n not in self.stated}:
            name, value = next(iter(assumed.items()))
            yield message(
                "This is for {}, as is typical of the records. Give the asset's own values, as in "
                "{covariate}.",
                conditions_text(assumed),
                covariate=f"{name}={_shown(value)}",
            )


def checked_stretch(log_stretch: float) -> float:
    if not abs(log_stretch) <= LONGEST_STRETCH:
        raise InputError(IMPLAUSIBLE)
    return math.exp(log_stretch)


def conditions_text(conditions: Mapping[str, float | str]) -> str:
    return ", ".join(f"{name} = {_shown(value)}" for name, value in conditions.items())


def _bare(name: str) -> str:
    """Without case, or a unit in brackets."""
    return re.split(r"[(\[]", str(name))[0].strip().casefold()


def _shown(value: float | str) -> str:
    return value if isinstance(value, str) else number(value, 4)


def _covariate(name: str, records: Records) -> Amount | Category:
    values, count = records.covariates[name], records.count
    if isinstance(values, Kinds):
        return _category(name, values, records)
    low, high = float(values.min()), float(values.max())
    if low == high:
        raise InputError(_constant(name, number(low)))
    mean = float(np.average(values, weights=count))
    spread = math.sqrt(np.average((values - mean) ** 2, weights=count))
    return Amount(name=name, typical=mean, spread=spread, low=low, high=high)


def _category(name: str, values: Kinds, records: Records) -> Category:
    units, failures = values.totals(records.count), values.totals(records.count * records.failed)
    if len(units) == 1:
        raise InputError(_constant(name, brief(*units)))
    if len(units) > MOST_TERMS:
        raise InputError(
            f"{name} has {len(units):,} levels, and {MOST_TERMS} at most are estimated; merge some"
        )
    if zero_failures := [level for level in units if not failures[level]]:
        levels = listing(list(map(brief, zero_failures)), 5)
        raise InputError(
            f"no unit with {name} {levels} has failed, so nothing bounds how much longer those "
            "last. Merge that level with another, or leave it out with "
            + option("where", f"{name}!={zero_failures[0]}")
        )
    commonest = max(units, key=units.__getitem__)
    return Category(name=name, levels=(commonest, *(one for one in units if one != commonest)))


def _constant(name: str, value: str) -> str:
    return f"{name} is {value} for every unit, so its effect cannot be told; leave it out"


def _refuse_collinear(design: Design, matrix: Floats) -> None:
    owners = [one.name for one in design.covariates for _ in one.terms]
    correlations = np.atleast_2d(np.corrcoef(matrix, rowvar=False))
    for at in range(1, len(owners)):
        shares = np.linalg.solve(correlations[:at, :at], correlations[:at, at])
        if 1 - shares @ correlations[:at, at] < _DEPENDENT**2:
            involved = (owners[other] for other in np.flatnonzero(abs(shares) > 10 * _DEPENDENT))
            names = " and ".join(dict.fromkeys([*involved, owners[at]]))
            raise InputError(
                f"{names} are collinear: one follows from the rest, so their effects cannot be "
                "told apart. Leave one out"
            )
