"""Minimize C: by a root of U = C where a model's claims allow it, and otherwise by the scan.

U A − B has the sign of C's slope, and rises and falls with U. So C has at most one dip if U crosses
it once, or if U has a single peak. That dip lies before any decision at which C rises, and if C
does not rise even at the peak of U, it never does.
"""

import itertools
import math
from collections.abc import Callable

import attrs
import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array
from replacement_core.parameters import assets
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar.crossing import Crossing, find_crossing
from replacement_core.solve.scalar.limits import never_cost
from replacement_core.solve.scalar.precise import checked_integers
from replacement_core.solve.scalar.scan import scan
from replacement_core.solve.ties import CLEAR, TIE, clearly_below, gap_between, tied
from replacement_core.solve.time_scales import laws_of

_QUICK_CHUNK = 16_384
_QUICK_ROUNDS = 30
# A crossing flatter than this may be rounding, which only the scan can tell.
_LEAST_SLOPE = 1e-5
_EARLIEST, _LATEST = 1e-6, 1e3  # of the typical decision: a peak outside is left to the scan
_GOLDEN = (3 - math.sqrt(5)) / 2
_GOLDEN_ROUNDS = 18  # to about 1% of the decision
_FEWEST_ASSETS, _SAMPLE = 1000, 150  # for a warm start
_MOST_TERMS = 40
_USEFUL = 0.1  # a typical miss in the sample, as a share; a worse guess saves nothing


def minimize(problem: Problem) -> Array:
    """Four rows: each asset's best decision, its cost, the cost at infinity, and the deepest dip.

    The decision is NaN where no trustworthy answer was found, and the dip where none was scanned.
    """
    found = np.empty((4, problem.size))
    with np.errstate(all="ignore"):
        for rows, chunk in problem.chunks(_QUICK_CHUNK):
            found[:, rows] = _minimize_chunk(chunk)
    return found


def _minimize_chunk(problem: Problem) -> tuple[Array, ...]:
    never = problem.per_asset(never_cost(problem))
    decision, cost, dip = np.full((3, problem.size), np.nan)
    if (rows := np.flatnonzero(problem.single_crossing())).size:
        decision[rows], cost[rows] = _single_crossing(problem.take(rows), never[rows])
    if (rows := np.flatnonzero(problem.single_peak() & np.isnan(decision))).size:
        decision[rows], cost[rows], dip[rows] = _single_peak(problem.take(rows), never[rows])
    if (rest := np.flatnonzero(np.isnan(decision))).size:
        decision[rest], cost[rest], dip[rest] = scan(problem.take(rest), never[rest])
    if (rows := np.flatnonzero(tied(cost, never) & (decision < math.inf))).size:
        decision[rows] = _unless_out_of_reach(problem.take(rows), decision[rows])
    return decision, np.where(decision == math.inf, never, cost), never, dip


def _single_crossing(problem: Problem, never: Array) -> tuple[Array, Array]:
    """Solve the assets whose answer is clear from the ends and one crossing; NaN for the rest."""
    lower, upper = problem.lower, problem.upper
    (spent, length), marginal = problem.cycle(lower), problem.marginal(lower)
    lowest = spent / length
    first_gap = gap_between(marginal, lowest)
    highest, last_gap = never, gap_between(problem.marginal(math.inf), never)
    if xp.any_of(closed := upper < math.inf):
        last, step = np.where(closed, upper, lower), 1 if problem.integer else 0
        there, gap = problem.cost_and_gap(np.maximum(last - step, lower))
        highest = np.where(closed, problem.cost(last) if problem.integer else there, never)
        last_gap = np.where(closed, gap, last_gap)
    at_lower, at_upper = (first_gap > TIE) & np.isfinite(lowest), last_gap < -TIE
    decision: Array = np.where(at_lower, lower, np.where(at_upper, upper, np.nan))
    cost: Array = np.where(at_lower, lowest, highest)
    falls_first = (first_gap < -TIE) | ((lower == 0) & (lowest == math.inf))
    # Where C ends level with a U that has risen, only an answer well below that end proves a dip.
    level = abs(last_gap) <= TIE
    rows = np.flatnonzero(falls_first & ~at_upper & (~level | (marginal < highest)))
    if rows.size:
        shortfall = problem.per_asset(spent - xp.times(length, marginal))[rows]
        decision[rows], cost[rows] = _interior(problem.take(rows), shortfall)
    # A marginal cost or a claim that is wrong shows as an answer which an end beats.
    beaten = clearly_below(np.fmin(lowest, highest), cost)
    beaten |= level & ~at_lower & ~clearly_below(cost, highest, CLEAR)
    return np.where(np.isfinite(cost) & ~beaten, decision, np.nan), cost


def _single_peak(problem: Problem, never: Array) -> Array:
    """Three rows, as from a scan: the one dip, if there is any, competes with the upper end."""
    found, stop = np.full((3, problem.size), np.nan), _past_any_dip(problem)
    if (rows := np.flatnonzero(~np.isnan(stop))).size:
        some, stop, end = problem.take(rows), stop[rows], never[rows]
        decision, cost = _single_crossing(attrs.evolve(some, upper=stop), end)
        if xp.any_of(closed := some.upper < math.inf):
            end = np.where(closed, some.cost(np.where(closed, some.upper, stop)), end)
        at_end = clearly_below(end, cost) & ~np.isnan(decision)
        before = clearly_below(cost, end) & (decision < stop)
        found[:, rows] = (
            np.select([before, at_end], [decision, some.upper], np.nan),
            np.where(at_end, end, cost),
            np.where((decision > some.lower) & (decision < stop), decision, np.nan),
        )
    return found


def _interior(problem: Problem, shortfall: Array) -> tuple[Array, Array]:
    def in_a_sample(rows: Array) -> Array:
        crossing = _crossing(problem.take(rows), shortfall[rows])
        return np.array([crossing.decision, crossing.slope])

    lower, upper = problem.lower, problem.upper
    crossing = _crossing(
        problem, shortfall, None if problem.integer else initial_guesses(problem, in_a_sample)
    )
    if problem.integer:
        return checked_integers(problem, crossing.decision)
    clear = (
        (crossing.slope > _LEAST_SLOPE) & (crossing.decision > lower) & (crossing.decision < upper)
    )
    return np.where(clear, crossing.decision, np.nan), crossing.cost


def _crossing(problem: Problem, shortfall: Array, guess: Array | None = None) -> Crossing:
    lower, upper = problem.lower, problem.upper
    start, slope = (problem.typical() / 2, None) if guess is None else guess
    start = np.where(np.isnan(start), 1.0, start)
    start = np.minimum(np.maximum(start, lower * 1.1), np.maximum(upper / 1.1, (lower + upper) / 2))
    if problem.integer:
        start = np.minimum(np.maximum(np.rint(start), lower + 1), upper)
    known = shortfall if np.all((shortfall > 0) & (shortfall < math.inf)) else None
    return find_crossing(problem, start, lower, upper, _QUICK_ROUNDS, known, slope)


def _unless_out_of_reach(problem: Problem, decision: Array) -> Array:
    """A decision that costs what `inf` does, and that no cycle outlasts, is `inf`.

    Under an upper bound it is the first of the decisions that are all alike.
    """
    unreached = problem.outlasting(decision) == 0
    first = decision
    if xp.any_of(unreached & (problem.upper < math.inf)):
        cost = problem.cost(decision)
        for listed in filter(len, (*problem.kinks(), problem.breakpoints())):
            marks = np.clip(listed, problem.lower, decision)
            marks = np.ceil(marks) if problem.integer else marks
            alike = (problem.outlasting(marks) == 0) & tied(problem.cost(marks), cost)
            first = np.minimum(first, np.where(alike, marks, decision).min(axis=0))
    return np.where(unreached, np.where(problem.upper < math.inf, first, math.inf), decision)


def _past_any_dip(problem: Problem) -> Array:
    """For each asset, a decision after which C has no dip; NaN if none was found."""
    x = problem.per_asset(np.clip(problem.typical(), problem.lower, problem.upper))
    ends = problem.lower + problem.upper
    middle = np.where(ends < math.inf, ends / 2, problem.lower + problem.typical())
    x = np.where((x > problem.lower) & (x < problem.upper), x, middle)
    if (rows := np.flatnonzero(~(problem.cost_and_gap(x)[1] > CLEAR))).size:
        x[rows] = _peak(problem.take(rows), x[rows])
    return x


def _peak(problem: Problem, x: Array) -> Array:
    """The peak of U, by golden-section search in log x; NaN if C's slope there is in doubt."""
    first = np.maximum(problem.lower, _EARLIEST * x)
    last = np.minimum(problem.upper, _LATEST * x)
    low, high, best = first, last, problem.marginal(x)
    at_low, at_high = problem.marginal(first), problem.marginal(last)
    sound = np.ones(problem.size, dtype=bool)
    for _ in range(_GOLDEN_ROUNDS):
        trial = x * (np.where(high / x > x / low, high, low) / x) ** _GOLDEN
        value = problem.marginal(trial)
        sound &= (value < best) | (value > best)  # a level stretch does not show the way
        better = value > best
        worse, at_worse = np.where(better, x, trial), np.minimum(value, best)
        x, best = np.where(better, trial, x), np.maximum(value, best)
        low, at_low = np.where(worse < x, [worse, at_worse], [low, at_low])
        high, at_high = np.where(worse > x, [worse, at_worse], [high, at_high])
    sound &= (low > first) | (first == problem.lower)
    sound &= (high < last) | (last == problem.upper)
    cost, highest = problem.cost(x), best + 2 * abs(at_low - best) + 2 * abs(at_high - best)
    plain = (gap_between(best, cost) > CLEAR) | (gap_between(highest, cost) < -CLEAR)
    return np.where(sound & plain, x, math.nan)


def initial_guesses(problem: Problem, solve: Callable[[Array], Array]) -> Array | None:
    """A warm start: rows of positive figures for every asset, from what `solve` finds for some.

    The logarithm of an answer is nearly a polynomial in the logarithms of the parameters. The guess
    only shortens each asset's own search, which still has to converge.
    """
    # Assets that share their laws share the first steps of the search, which saves as much.
    if problem.size < _FEWEST_ASSETS or not any(
        law.asset_shape for law, _ in laws_of(problem.model)
    ):
        return None
    if (terms := _terms(assets.columns_of(problem.model).T)) is None:
        return None
    rows = np.random.default_rng(0).choice(problem.size, _SAMPLE, replace=False)
    logs = np.log(solve(rows))
    known = np.isfinite(logs).all(axis=0)
    if known.sum() < 2 * len(terms):
        return None
    sample, logs = terms[:, rows[known]], logs[:, known]
    factors = np.linalg.lstsq(sample.T, logs.T, rcond=1e-6)[0].T
    if np.median(abs(factors[0] @ sample - logs[0])) > _USEFUL:
        return None
    # Far from the sample a polynomial may soar.
    least, most = logs.min(axis=1, keepdims=True) - 1, logs.max(axis=1, keepdims=True) + 1
    return np.asarray(np.exp(np.clip(factors @ terms, least, most)))


def _terms(parameters: Array) -> Array | None:
    """A row for each product of the parameters, up to the highest degree that stays cheap."""
    degrees = [d for d in (3, 2, 1) if math.comb(len(parameters) + d, d) <= _MOST_TERMS]
    if not degrees or not np.isfinite(parameters).all():
        return None
    logs = [np.log(values) if values.min() > 0 else values for values in parameters]
    scaled = [(values - values.mean()) / np.ptp(values) for values in logs if np.ptp(values)]
    products: dict[tuple[int, ...], Array] = {(): np.ones(parameters.shape[1])}
    for degree in range(1, degrees[0] + 1):
        for places in itertools.combinations_with_replacement(range(len(scaled)), degree):
            products[places] = products[places[:-1]] * scaled[places[-1]]
    return np.array(list(products.values()))
