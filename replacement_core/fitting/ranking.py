"""Fitting arrays: every candidate family is tried, and the best comes first."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
from numpy.typing import ArrayLike

from replacement_core.errors import InputError, ReplacementError
from replacement_core.fitting.families import Family, is_ageless, spaces_for
from replacement_core.fitting.records import Records, make_records
from replacement_core.fitting.result import Fit, fit_space, scores_of
from replacement_core.fitting.search import require_finite_estimate
from replacement_core.fitting.space import Space

_TIE_DECIMALS = 6  # scores that agree this far are equal, and the earlier candidate wins


def fit(
    time: ArrayLike,
    *,
    failed: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    family: Family | None = None,
    fixed: Mapping[str, Any] | None = None,
    discrete: bool | None = None,
) -> Fit:
    """Fit a lifetime to failure records by maximum likelihood.

    Each row stands for `count` units, watched from age `entry`, that `failed` at age `time` or
    were still running then. With `upper` the failure lies in (time, upper], and an infinite or
    NaN `upper` means still running. Without `failed` and `upper`, every unit failed.

    `family` is a name or a class. Without one, all continuous families (or all `discrete` ones)
    are ranked by AICc and the best is returned. `fixed` holds parameters at given values; with no
    `family` it selects the first that has them, which for `shape` is the Weibull.
    """
    spaces = spaces_for(family, fixed, discrete=discrete)
    records = make_records(
        time,
        failed=failed,
        upper=upper,
        entry=entry,
        count=count,
        discrete=spaces[0].family.discrete,
    )
    return best_fit(records, spaces)


def best_fit(records: Records, spaces: Sequence[Space]) -> Fit:
    """The fit with the least AICc, which carries the others as its ranking."""
    if len(spaces) == 1:
        return fit_space(records, spaces[0])
    require_finite_estimate(records, parameters=2, discrete=spaces[0].family.discrete)
    fits, refused = [], {}
    for space in spaces:
        try:
            fits.append(fit_space(records, space))
        except ReplacementError as error:
            refused[space.family.family] = str(error)
        except Exception as error:  # a plugin's fault must not stop the other families
            refused[space.family.family] = f"it raised {error!r}"
    # Where only the exponential has an estimate, calling it the best would deny all wear-out.
    if all(is_ageless(found.lifetime) for found in fits):
        raise InputError(next(iter(refused.values())))
    order: list[int] = scores_of(fits).round(_TIE_DECIMALS).argsort(kind="stable").tolist()
    best, *rivals = (fits[at] for at in order)
    return attrs.evolve(best, rivals=tuple(rivals), refused=refused)
