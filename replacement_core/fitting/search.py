"""The maximum of the likelihood in one family, or the reason why there is none."""

import itertools
import math

import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.likelihood import Sample, Surface
from replacement_core.fitting.newton import Peak, checked_peak, climb
from replacement_core.fitting.records import Floats, Records
from replacement_core.fitting.space import Space, coordinate
from replacement_core.lifetimes import Lifetime
from replacement_core.parameters import Number

_CLIMBS = 3
_MOST_STARTS = 20_000
_TIE = 1e-6  # log-likelihoods this close differ only by rounding
_LARGEST_LOG = 250  # trial values stay far enough from overflow to be squared
_AT_BOUND = 1e-9  # of a bound's size; any nearer, too few digits are left to take differences
_DIVERGED = 1e6  # beside so large a value, a bound is a limiting law and no fault of the floats
_FIX_THE_SHAPE = "fix the shape from experience, as in --fixed shape=2 or fixed = {shape = 2}"


def require_finite_estimate(records: Records, *, parameters: int, discrete: bool) -> None:
    """Raise if the records give no finite estimate in any family with so many parameters."""
    failed = records.failed
    if parameters and not failed.any():
        raise InputError(
            f"there are no failures among the {records.units:,} units, so no finite estimate "
            "exists: the longer the life, the better it fits. For a cautious answer, count the "
            f"oldest unit as failed and {_FIX_THE_SHAPE}"
        )
    working = records.lower - (records.lower == records.upper) if discrete else records.lower
    if parameters and not np.any(working > records.entry):
        raise InputError(
            "no unit was seen to survive for any time, so no finite estimate exists: the "
            "shorter the life, the better it fits. Add the units that are still running"
        )
    if parameters > 1 and working.max() <= records.upper.min():
        age = records.upper.min()
        cause = (
            f"the only failure is at the longest time ({age:g})"
            if records.failures == 1
            else f"all failures may be at one age, {age:g}, and no unit is known to outlive it"
        )
        raise InputError(
            f"{cause}, so no finite estimate exists: the less the lives vary, the better they "
            f"fit. To go on, {_FIX_THE_SHAPE}"
        )


def maximise(records: Records, space: Space) -> tuple[Lifetime, float]:
    """The best lifetime of the space and its log-likelihood."""
    # A subclass may have another likelihood, so only the class's own shortcut counts.
    if not space.fixed and isinstance(vars(space.family).get("quick_fit"), classmethod):
        found = space.family.quick_fit(records.lower, records.upper, records.entry, records.count)
        if found:
            return found
    sample = Sample.of(records, discrete=space.family.discrete)
    condensed = sample.condensed()
    peak = _highest_peak(Surface(condensed, space))
    if condensed is not sample and peak.covariance is not None:
        surface = Surface(sample, space)
        peak = climb(surface, peak.point, space.logarithmic, covariance=peak.covariance)
    if not math.isfinite(peak.value):
        held = " with the values that are fixed" if space.fixed else ""
        raise InputError(f"the {space.family.family} family cannot produce these records{held}")
    if peak.covariance is None:
        raise InputError(_why_no_peak(space, peak))
    return space.lifetime(peak.point), peak.value


def _highest_peak(surface: Surface) -> Peak:
    """Climb from the best few points of a grid that spans the records' time scale."""
    space = surface.space
    if not space.free:
        space.lifetime(np.empty(0))  # lets the family say what is wrong with the fixed values
        return climb(surface, np.empty(0), space.logarithmic)
    typical = surface.sample.log_failure_ages()[0]
    oldest = math.log(max(terms.ages.max(initial=0) for terms in surface.sample.groups.values()))
    axes = [_trial_values(domain, typical, oldest) for domain in space.free.values()]
    starts = np.array(list(itertools.product(*axes)))
    if len(starts) > _MOST_STARTS:
        starts = np.random.default_rng(0).choice(starts, _MOST_STARTS, replace=False)
    best_first = np.argsort(-surface(starts), kind="stable")
    climbs = _CLIMBS * max(1, len(axes) - 1)
    peaks = [climb(surface, start, space.logarithmic) for start in starts[best_first[:climbs]]]
    peaks = [checked_peak(surface, peak, space.logarithmic) for peak in peaks]
    # A climb that ended at a true maximum beats one that was only as high to rounding error.
    return max(peaks, key=lambda peak: peak.value + _TIE * (peak.covariance is not None))


def _trial_values(domain: Number, typical: float, oldest: float) -> Floats:
    """Coordinates that suit a parameter whether it is a shape, a scale, a rate or a chance."""
    logs = np.clip([typical, oldest, oldest + 2], -_LARGEST_LOG, _LARGEST_LOG)
    values = [*np.exp([-8, -4, -2, -1, 0, 1, 2, 4, *logs, *-logs])]
    if domain.low < 0:
        values += [0, -1, *logs]
    if domain.high == 1:
        values += [0.5, *(1 - np.exp(-np.outer([1, 2.7], logs)).ravel())]
    inside = [coordinate(domain, value) for value in values if domain.low < value < domain.high]
    return np.unique(inside if len(inside) > 2 else [*inside, -2, 0, 2, typical])


def _why_no_peak(space: Space, peak: Peak) -> str:
    values = {name: float(value) for name, value in space.values(peak.point).items()}
    pinned = [
        f"{name} of these records is too close to {bound:g}"
        for name, domain in space.free.items()
        for bound in (domain.low, domain.high)
        if abs(values[name] - bound) < _AT_BOUND * abs(bound)
    ]
    if pinned and max(map(abs, values.values())) < _DIVERGED:
        remedy = (
            "count in longer periods, or fit the weibull family and discretize it"
            if space.family.discrete
            else "choose another family"
        )
        return f"the {space.family.family} {pinned[0]} for floating-point numbers; {remedy}"
    reached = ", ".join(f"{name} = {value:.3g}" for name, value in values.items())
    remedy = f"; choose another family, or {_FIX_THE_SHAPE}" if "shape" in values else ""
    return (
        f"no finite {space.family.family} estimate exists: the likelihood only levels off or "
        f"keeps rising (the search ended at {reached}){remedy}"
    )
