"""From records to the kind of fit that they call for."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from replacement_core.errors import InputError
from replacement_core.fitting.covariates import Design
from replacement_core.fitting.families import Family, spaces_for
from replacement_core.fitting.modes import fit_modes
from replacement_core.fitting.ranking import best_fit
from replacement_core.fitting.records import Records, make_records
from replacement_core.fitting.result import Fit, marked
from replacement_core.fitting.search import require_finite_estimate
from replacement_core.fitting.space import Space
from replacement_core.fitting.spread import checked_confidence
from replacement_core.fitting.unfailed import lower_bound
from replacement_core.lifetimes import Mixture


def fit(
    time: ArrayLike,
    *,
    failed: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    mode: ArrayLike | None = None,
    covariates: Mapping[str, ArrayLike] | None = None,
    family: Family | None = None,
    fixed: Mapping[str, Any] | None = None,
    discrete: bool | None = None,
    confidence: float = 0.95,
) -> Fit:
    """Fit a lifetime to failure records by maximum likelihood.

    Each row stands for `count` units, watched from age `entry`, that `failed` at age `time` or
    were still running then. With `upper` the failure lies in (time, upper], and an infinite or
    NaN `upper` means still running. Without `failed` and `upper`, every unit failed. `mode` names
    each failure's mode, and `covariates` maps names to columns of numbers or of levels.

    `family` is a name or a class. Without one, all continuous families (or all `discrete` ones)
    are ranked by AICc and the best is returned. `fixed` holds parameters at given values; with no
    `family` it selects the first that has them, which for `shape` is the Weibull. If nothing has
    failed and only a scale is free, the result is its lower bound at `confidence`.
    """
    if mode is not None and failed is None and upper is None:
        raise InputError("mode needs failed too, to tell the suspensions; failed=True if none")
    spaces = spaces_for(family, fixed, discrete=discrete)
    records = make_records(
        time,
        failed=failed,
        upper=upper,
        entry=entry,
        count=count,
        mode=mode,
        covariates=covariates,
        discrete=spaces[0].discrete,
    )
    return marked(estimate(records, spaces, checked_confidence(confidence)))


def estimate(records: Records, spaces: Sequence[Space], confidence: float) -> Fit:
    first = spaces[0]
    if records.covariates and first.discrete:
        raise InputError(
            "covariates stretch the life, which takes continuous time; fit a continuous family, "
            "and nest the records in `discretized`"
        )
    if records.repaired and first.family is Mixture:
        raise InputError("weibull-mixture is for lives from new, and not for repaired units")
    if not records.failures:
        if records.covariates:
            raise InputError("no unit has failed, so no effect can be told; leave out --covariate")
        if not first.is_plain:
            raise InputError(
                f"no unit has failed, so no {first.name} estimate exists. For a lower bound on "
                "the life, use --family weibull with a fixed shape"
            )
        if len(spaces) == len(first.free) == 1:
            return lower_bound(records, first, confidence)
        return best_fit(records, spaces, Design())
    design = Design.of(records)
    if records.modes is None:
        return best_fit(records, spaces, design)
    require_finite_estimate(records, parameters=1, discrete=first.discrete)
    return fit_modes(records, spaces, design)
