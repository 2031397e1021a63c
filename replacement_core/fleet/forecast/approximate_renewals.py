"""The two terms of a large fleet's forecast: a cheap one for all units, and one for a sample.

By the renewal equation in `renewals`, a unit's expected totals are N = a + K∗Φ. The forcing term a
is in closed form, but the convolution K∗Φ needs a grid, at many times the cost. So the fleet's sum
is found with the difference estimator of survey sampling,

    Σ N  ≈  Σ Ñ over all units  +  Σ w (N − Ñ) over a sample with weights w.

That is unbiased for any approximation Ñ, and the closer Ñ is to N, the smaller the sample can be.
Under the policy, Ñ is a plus a rough count of the planned replacements in K∗Φ. Under the baseline,
Ñ is a alone, interpolated from a few times where it is smooth.

Each public function is a task for one worker. Sums are tables with the rows named in `summing`.
"""

import numpy as np
from numpy.polynomial import chebyshev

from replacement_core.fleet.forecast import spares, summing
from replacement_core.fleet.forecast.renewals import InService, convolution_term, forcing_term
from replacement_core.fleet.forecast.stratified_sample import FEATURES, features_of, variance_of_sum
from replacement_core.fleet.forecast.summing import BASELINE, POLICY, Group, by_period, zero_sums
from replacement_core.fleet.periods import Horizon
from replacement_core.numerics.arrays import Array, floats

_VALUES_IN_CACHE = 50_000
_DEGREE = 7
_STEEP = 3  # failures within the horizon, at the first period's rate


@np.errstate(all="ignore")
def approximation(group: Group) -> tuple[Array, Array]:
    """Σ Ñ, and the units' sampling features under the policy and under the baseline.

    A unit whose features are not finite cannot be forecast, and is left out of the sum.
    """
    policy, baseline, horizon = group.policy, group.baseline, group.policy.horizon
    size, sums = len(policy.ages), zero_sums(horizon)
    features = np.empty((2, FEATURES, size), dtype=np.float32)
    # Units that fall due together need the same branch of `forcing_term` at most times.
    order = np.argsort(np.maximum(policy.current.deadline - policy.ages, 0), kind="stable")
    for rows in np.array_split(order, -(-size * horizon.periods // _VALUES_IN_CACHE)):
        part, features[0][:, rows] = _policy_approximation(policy.take(rows))
        sums += part
    is_smooth = _is_smooth(baseline)
    for smooth in (True, False):
        if len(rows := np.flatnonzero(is_smooth == smooth)):
            part, features[1][:, rows] = _baseline_approximation(baseline.take(rows), smooth)
            sums[BASELINE] += part
    sums[summing.ASSETS] = policy.counts.sum()
    if len(rows := np.flatnonzero(np.isfinite(features).all(axis=(0, 1)))) < size:
        sums = approximation(group.take(rows))[0] if len(rows) else zero_sums(horizon)
    return sums, features


def correction(sample: Group, side: slice) -> tuple[Array, Array]:
    """Σ w (N − Ñ) under the `POLICY` or the `BASELINE`, and its sampling variance."""
    units = sample.policy if side == POLICY else sample.baseline
    sums = zero_sums(units.horizon)
    # Axes: failures, preventive replacements and spend; periods; units.
    terms = by_period(convolution_term(units, refined=False)) * units.counts
    if side == POLICY:
        price, unplanned = units.successor.price(), by_period(forcing_term(units)[:1])[0]
        weights = np.array([units.counts, units.counts * price])
        terms[1:] -= _rough_replacements(units, unplanned) * weights[:, None]
        _add_means(sums, units, terms.sum(axis=-1), np.sum(terms[1] * price, axis=-1))
    else:
        if len(rows := np.flatnonzero(_is_smooth(units))):  # add the error of the interpolation
            some, (times, matrix) = units.take(rows), _interpolation(units.horizon)
            error = forcing_term(some)[1:] - matrix.T @ forcing_term(some, times)[1:]
            terms[..., rows] += by_period(error) * some.counts
        sums[BASELINE] = terms.sum(axis=-1)
    return sums, variance_of_sum(terms)


def cumulant_correction(sample: Group) -> Array:
    """The same sum for the second and third cumulants, which give the ranges of spares."""
    units, sums = sample.policy, zero_sums(sample.policy.horizon)
    forcing = by_period(forcing_term(units)[1:])
    exact = spares.cumulants(units, forcing + by_period(convolution_term(units)))
    approximate = spares.least_cumulants(spares.demand(units, forcing), units.counts)
    sums[summing.SPARES] = exact - approximate
    sums[summing.MEAN_SPARES] = 0  # `correction` has dealt with the means
    return sums


def _policy_approximation(units: InService) -> tuple[Array, Array]:
    """Σ Ñ and the features. The cumulants are the least that the means of a allow."""
    sums, forcing, counts = zero_sums(units.horizon), forcing_term(units), units.counts
    each = by_period(forcing[:3])  # unplanned renewals, failures, preventive replacements
    sums[POLICY] = by_period(np.einsum("kta,a->kt", forcing[1:], counts))
    sums[summing.SPARES] = spares.least_cumulants(spares.demand(units, each[1:]), counts)
    sums[summing.PLANNED_SPEND] = summing.planned_spend(units, each[2])
    weights = np.array([counts, counts * units.successor.price()])
    replacements, spend = np.einsum("pa,ka->kp", _rough_replacements(units, each[0]), weights)
    _add_means(sums, units, np.array([np.zeros_like(spend), replacements, spend]), spend)
    return sums, features_of(units, units.horizon.ends, forcing)


def _rough_replacements(units: InService, unplanned: Array) -> Array:
    """Roughly the planned replacements in K∗Φ, by period and unit.

    A unit that is replaced on schedule at t stems from an unplanned renewal at t − T, t − 2T, ….
    There are ⌊t/T⌋ such times, and each is taken to have had as many `unplanned` renewals as t.
    """
    middles = units.horizon.ends[:, None] - units.horizon.length / 2
    return floats(unplanned * np.floor(middles / units.successor.deadline))


def _add_means(sums: Array, units: InService, totals: Array, planned_spend: Array) -> None:
    """Add totals that come from successors to every row of the sums that counts them."""
    sums[POLICY] += totals
    sums[summing.MEAN_SPARES] += spares.demand(units, totals)
    if units.budget_period is not None:
        sums[summing.PLANNED_SPEND][1] += planned_spend


def _baseline_approximation(units: InService, smooth: bool) -> tuple[Array, Array]:
    """Σ Ñ and the features. Interpolation is linear, so it is done once, on the sum."""
    times, matrix = _interpolation(units.horizon) if smooth else (units.horizon.ends, None)
    forcing = forcing_term(units, times)
    totals = np.einsum("kta,a->kt", forcing[1:], units.counts)
    totals = totals if matrix is None else totals @ matrix
    return by_period(totals), features_of(units, times, forcing)


def _is_smooth(units: InService) -> Array:
    """Where interpolating a saves work, and a neither starts flat nor rises too steeply."""
    periods = units.horizon.periods
    first = forcing_term(units, units.horizon.ends[:1])[0, 0]
    return np.asarray((first > 0) & (first * periods < _STEEP) & (periods > _DEGREE + 2))


def _interpolation(horizon: Horizon) -> tuple[Array, Array]:
    """Chebyshev points in time, and the matrix that takes values there to the periods' ends.

    The point t = 0 is left out, since a(0) = 0.
    """
    nodes = chebyshev.chebpts2(_DEGREE + 1)
    ends = 2 * horizon.ends / horizon.ends[-1] - 1
    matrix = chebyshev.chebval(ends, chebyshev.chebfit(nodes, np.eye(len(nodes)), _DEGREE))
    return horizon.ends[-1] * (nodes[1:] + 1) / 2, matrix[1:]
