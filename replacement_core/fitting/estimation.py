"""`fit`, and the choice between a ranking, a fit by failure mode and a lower bound."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from replacement_core.errors import InputError
from replacement_core.fitting.covariates import Design
from replacement_core.fitting.families import Family, spaces_for
from replacement_core.fitting.intervals.parameters import checked_confidence
from replacement_core.fitting.modes import fit_modes
from replacement_core.fitting.ranking import best_fit
from replacement_core.fitting.records import Records, make_records
from replacement_core.fitting.result import Fit, marked
from replacement_core.fitting.search import require_finite_estimate
from replacement_core.fitting.space import Space
from replacement_core.fitting.zero_failures import lower_bound
from replacement_core.lifetimes import Mixture
from replacement_core.messages import option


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

    Args:
        time: For each row, the age at which its units failed or were last seen running.
        failed: Whether they failed. Without it and `upper`, every unit did.
        upper: For a failure known only to lie in (time, upper]. Infinite or NaN means still
            running.
        entry: The age from which they were watched.
        count: The number of units in the row.
        mode: The name of each failure's mode.
        covariates: Columns of numbers or of levels, by name.
        family: A name or a class. Without one, the families are ranked by AICc, and the best is
            returned.
        fixed: Parameters to hold at given values. With no `family` it selects the first that has
            them, which for `shape` is the Weibull.
        discrete: Whether to rank the discrete families in place of the continuous ones.
        confidence: That of the intervals. If nothing has failed and only a scale is free, the
            result is its lower bound at this confidence.

    Examples:
        >>> ages = [410, 530, 620, 700, 760, 800, 800, 800]
        >>> fitted = rc.fit(ages, failed=[1, 1, 1, 1, 1, 0, 0, 0], family="weibull")
        >>> round(fitted.lifetime.shape, 1), round(fitted.lifetime.scale)
        (4.2, 799)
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
            raise InputError("no unit has failed, so no effect can be told; leave out covariates")
        if not first.is_plain:
            raise InputError(
                f"no unit has failed, so no {first.name} estimate exists. For a lower bound on "
                "the life, use " + option("family", "weibull") + " with a fixed shape"
            )
        if len(spaces) == len(first.free) == 1:
            return lower_bound(records, first, confidence)
        return best_fit(records, spaces, Design())
    design = Design.of(records)
    if records.modes is None:
        return best_fit(records, spaces, design)
    require_finite_estimate(records, parameters=1, discrete=first.discrete)
    return fit_modes(records, spaces, design)
