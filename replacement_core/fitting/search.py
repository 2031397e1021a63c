"""The maximum of the likelihood in one family, or the reason why there is none."""

import math

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.covariates import Design
from replacement_core.fitting.families import weibull_space
from replacement_core.fitting.likelihood import Sample
from replacement_core.fitting.newton import (
    CONVERGED,
    Objective,
    Peak,
    RidgePenalty,
    Sum,
    checked_peak,
    climb,
)
from replacement_core.fitting.records import Floats, Records
from replacement_core.fitting.regression import Regression, adjusted, logarithmic, thinned
from replacement_core.fitting.space import Space, Surface
from replacement_core.lifetimes import Lifetime
from replacement_core.lifetimes.stretching import stretched
from replacement_core.messages import message
from replacement_core.parameters.blame import prefixed
from replacement_core.parameters.declarations import numbers_of

_TIE = 1e-6  # log-likelihoods this close differ only by rounding
_COARSE = 10  # starts are sought on a sample so many times coarser
_POLISHED = 1e-3  # standard errors from the top, where each step is over very many rows
_AT_BOUND = 1e-9  # of a bound's size; any nearer, too few digits are left to take differences
_DIVERGED = 1e6  # beside so large a value, a bound is a limiting law and no fault of the floats
_FIX_THE_SHAPE = message("fix the shape from experience, as in {fixed}", fixed={"shape": 2})


@attrs.frozen(eq=False)
class Maximum:
    """The estimate. The records may have narrowed the ranges of its `space`."""

    space: Space
    lifetime: Lifetime
    log_likelihood: float
    slopes: Floats = attrs.field(factory=lambda: np.empty(0))


def require_finite_estimate(records: Records, *, parameters: int, discrete: bool) -> None:
    """Raise if the records give no finite estimate in any family with so many parameters."""
    failed = records.failed
    if parameters and not failed.any():
        raise InputError(
            f"there are no failures among the {records.units:,} units, so no finite estimate "
            "exists: the longer the life, the better it fits. For a lower bound on the life, "
            + _FIX_THE_SHAPE
        )
    working = (records.in_intervals() if discrete else records).lower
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
            "fit. To go on, " + _FIX_THE_SHAPE
        )


def maximise(records: Records, space: Space, design: Design) -> Maximum:
    """The most likely lifetime of the space, with the slopes of any covariates."""
    if design.covariates:
        return _with_covariates(records, space, design)
    # A subclass may have another likelihood, so only the class's own shortcut counts.
    shortcut = isinstance(vars(space.family).get("quick_fit"), classmethod)
    if shortcut and space.is_plain and not space.fixed:
        found = space.family.quick_fit(records.lower, records.upper, records.entry, records.count)
        if found:
            return Maximum(space, *found)
    sample = Sample.of(records, discrete=space.discrete)
    space, peak = _highest_peak(sample, space, movable=False)
    lifetime = space.estimate(peak.point)
    value = float(sample.log_likelihood(lifetime)) if space.bounded.any() else peak.value
    return Maximum(space, lifetime, value)


def local_maximum(
    objective: Objective, start: Peak, space: Space, design: Design, tolerance: float = CONVERGED
) -> Peak:
    """The local maximum from a start. On a `bounded` axis, the end of the range counts as one."""
    axes = logarithmic(space, design)
    bounded = np.append(space.bounded, np.zeros(len(design.terms), dtype=bool))
    if not bounded.any():
        return climb(objective, start.point, axes, covariance=start.covariance, tolerance=tolerance)
    penalized = Sum([objective, RidgePenalty(start.point, bounded)])
    peak = climb(penalized, start.point, axes, covariance=start.covariance, tolerance=tolerance)
    return attrs.evolve(peak, value=float(objective(peak.point[None])[0]))


def _highest_peak(sample: Sample, space: Space, *, movable: bool) -> tuple[Space, Peak]:
    coarse = sample.condensed(coarseness=_COARSE, fine_start=not space.is_plain)
    space, starts = space.started(coarse, movable=movable)
    rough = sample.condensed() if space.is_plain and not movable else coarse
    surface = Surface(rough, space)
    peaks = [
        local_maximum(surface, Peak(point=start, value=0), space, Design()) for start in starts
    ]
    if not space.bounded.any():
        peaks = [checked_peak(surface, peak, space.logarithmic) for peak in peaks]
    if not space.is_plain:
        proper = [p for p in peaks if p.covariance is not None and space.is_proper(p.point, rough)]
        peaks = proper or [attrs.evolve(peaks[0], covariance=None)]
    # A climb that ended at a true maximum beats one that was only as high to rounding error.
    peak = max(peaks, key=lambda peak: peak.value + (0 if peak.covariance is None else _TIE))
    if rough is not sample and peak.covariance is not None:
        peak = local_maximum(Surface(sample, space), peak, space, Design())
    if not math.isfinite(peak.value):
        held = " with the values that are fixed" if space.fixed else ""
        raise InputError(f"the {space.name} family cannot produce these records{held}")
    if peak.covariance is None:
        raise InputError(space.no_peak or _why_no_peak(space, peak))
    return space, peak


def _with_covariates(records: Records, space: Space, design: Design) -> Maximum:
    """The Weibull's slopes, whose likelihood has one peak, are where every family starts."""
    few = thinned(records, design)
    slopes = _weibull_slopes(few, design)
    sample = Sample.of(adjusted(few, design, slopes), discrete=False)
    space, peak = _highest_peak(sample, space, movable=True)
    _require_free_scale(space, space.estimate(peak.point))
    peak = Peak(point=np.append(peak.point, slopes), value=0)
    peak = local_maximum(Regression.of(few, space, design), peak, space, design)
    if few is not records and peak.covariance is not None:
        whole = Regression.of(records, space, design)
        peak = local_maximum(whole, peak, space, design, tolerance=_POLISHED)
    if peak.covariance is None:
        raise InputError(space.no_peak or _why_no_peak(space, peak))
    point, slopes = np.split(peak.point, [len(space.free)])
    return Maximum(space, space.estimate(point), peak.value, slopes)


def _weibull_slopes(records: Records, design: Design) -> Floats:
    space, sample = weibull_space(), Sample.of(records, discrete=False)
    start = np.append([0, sample.log_failure_ages()[0]], np.zeros(len(design.terms)))
    peak = climb(Regression.of(records, space, design), start, logarithmic(space, design))
    slopes = peak.point[2:]
    if peak.covariance is None:
        # A slope diverges if its term does not vary among the failures (monotone likelihood).
        failed = design.matrix(records.covariates)[records.failed]
        _, sizes, directions = np.linalg.svd(np.cov(failed, rowvar=False).reshape(len(slopes), -1))
        if sizes[-1] < _AT_BOUND:
            name = list(design.terms)[np.argmax(abs(directions[-1]))]
            raise InputError(
                f"the effect of {name} has no finite estimate, since units have failed at only one "
                "end of its range; leave it out"
            )
    return slopes


def _require_free_scale(space: Space, lifetime: Lifetime) -> None:
    try:
        values = numbers_of(stretched(lifetime, 1.5))
    except InputError as error:
        raise prefixed("covariates stretch the life, but ", error) from None
    for name, held in space.fixed.items():
        if name in values and values[name] != held:
            raise InputError(f"covariates change the {name}, so it cannot be fixed")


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
            if space.discrete
            else "choose another family"
        )
        return f"the {space.name} {pinned[0]} for floating-point numbers; {remedy}"
    reached = ", ".join(f"{name} = {value:.3g}" for name, value in values.items())
    remedy = "; choose another family, or " + _FIX_THE_SHAPE if "shape" in values else ""
    return (
        f"no finite {space.name} estimate exists: the likelihood only levels off or "
        f"keeps rising (the search ended at {reached})" + remedy
    )
