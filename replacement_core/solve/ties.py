"""All that the optimizer knows of what it minimises."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Protocol

import numpy as np

from replacement_core.numerics import xp
from replacement_core.parameters import Numeric

TIE = 1e-10
"""Relative differences below this are not trusted to floats."""


class Problem(Protocol):
    """A row of assets. Decisions broadcast against it, with the assets on the last axis."""

    @property
    def size(self) -> int: ...

    @property
    def lower(self) -> Numeric: ...

    @property
    def upper(self) -> Numeric: ...

    @property
    def integer(self) -> bool: ...

    @property
    def discrete(self) -> bool:
        """Whether time runs in periods, so that the formulas are sums and not integrals."""

    @property
    def has_marginal(self) -> bool: ...

    @property
    def fragile(self) -> bool:
        """Whether remote decisions may be slow or wrong, so that they are approached by steps."""

    @property
    def supports_mpmath(self) -> bool: ...

    def take(self, rows: Numeric) -> "Problem": ...

    def at_digits(self, digits: int) -> AbstractContextManager["Problem"]:
        """The same single asset in mpmath."""

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]: ...

    def marginal(self, x: Numeric) -> Numeric:
        """dB/dA, or for integers the ratio of the differences from x to x + 1."""

    def stated_limit(self) -> Numeric:
        """C at infinity, or NaN if it has to be found."""

    def domain(self) -> tuple[Numeric, Numeric]:
        """The least and greatest decision at which C is defined, whatever is being searched."""

    def single_crossing(self) -> Numeric: ...

    def outlasting(self, x: Numeric) -> Numeric:
        """The chance that a cycle goes on past x; where it is 0, later decisions are all alike."""

    def influence(self, x: Numeric) -> Numeric:
        """About how much, as a share, C can still change past x."""

    def typical(self) -> Numeric:
        """A decision of the problem's own order of size; NaN if none is known."""

    def landmarks(self) -> list[Numeric]:
        """Lists of decisions, along the first axis, between which C holds no surprise."""

    def kinks(self) -> list[Numeric]:
        """Lists of decisions at which C may not be smooth."""


def cost_of(problem: Problem, x: Numeric) -> Numeric:
    return xp.divide(*problem.cycle(x))


def cost_and_gap(problem: Problem, x: Numeric) -> tuple[Numeric, Numeric]:
    cost = cost_of(problem, x)
    return cost, gap_between(problem.marginal(x), cost)


def gap_between(marginal: Numeric, cost: Numeric) -> Numeric:
    """(U − C)/(|U| + |C|), which is negative where C falls; NaN where that is not known."""
    gap = xp.divide(marginal - cost, abs(marginal) + abs(cost))
    if not xp.any_of(gap != gap):
        return gap
    unbounded = (abs(marginal) == math.inf) & (abs(cost) < math.inf)
    gap = xp.where(unbounded, xp.where(marginal > 0, 1, -1), gap)
    return xp.where(marginal == cost, xp.where(cost == 0, 0, gap), gap)


def tied(cost: Numeric, other: Numeric, tolerance: Numeric = TIE) -> Numeric:
    return (cost == other) | (abs(cost - other) <= tolerance * np.minimum(abs(cost), abs(other)))


def clearly_below(cost: Numeric, other: Numeric, tolerance: Numeric = TIE) -> Numeric:
    return (cost < other) & ~tied(cost, other, tolerance)


def at_last(mask: Numeric, values: Numeric) -> Numeric:
    """In each column, the value at the last place where the mask holds."""
    place = len(mask) - 1 - np.argmax(mask[::-1], axis=0)
    return values[place, np.arange(mask.shape[1])]


def latest(mask: Numeric) -> Numeric:
    """In each column, the last place so far where the mask holds; 0 before the first."""
    return np.maximum.accumulate(np.where(mask, np.arange(len(mask))[:, None], 0), axis=0)


def per_asset(problem: Problem, value: Numeric) -> Numeric:
    """A fresh array with one entry for each asset."""
    return np.full(problem.size, value)


def in_chunks(problem: Problem, size: int) -> Iterator[tuple[slice, Problem]]:
    """The assets a few at a time, so that working memory does not grow with the fleet."""
    for first in range(0, problem.size, size):
        rows = slice(first, first + size)
        yield rows, problem if size >= problem.size else problem.take(rows)
