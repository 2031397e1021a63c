"""Every candidate family is tried, and the best comes first."""

from collections.abc import Sequence

import attrs

from replacement_core.errors import InputError, ReplacementError, failure
from replacement_core.fitting.covariates import Design
from replacement_core.fitting.families import is_ageless
from replacement_core.fitting.records import Records
from replacement_core.fitting.result import Fit, fit_space, scores_of
from replacement_core.fitting.search import require_finite_estimate
from replacement_core.fitting.space import Space

_TIE_DECIMALS = 6  # scores that agree this far are equal, and the earlier candidate wins


def best_fit(records: Records, spaces: Sequence[Space], design: Design) -> Fit:
    """The fit with the least AICc, which carries the others as its ranking."""
    if len(spaces) == 1:
        return fit_space(records, spaces[0], design)
    require_finite_estimate(records, parameters=2, discrete=spaces[0].discrete)
    fits, refused = [], {}
    for space in spaces:
        try:
            fits.append(fit_space(records, space, design))
        except ReplacementError as error:
            refused[space.name] = failure(error)
        except Exception as error:  # a plugin's fault must not stop the other families
            refused[space.name] = f"it raised {error!r}"
    # Where only the exponential has an estimate, calling it the best would deny all wear-out.
    if all(is_ageless(found.lifetime) for found in fits):
        raise InputError(next(iter(refused.values())))
    order: list[int] = scores_of(fits).round(_TIE_DECIMALS).argsort(kind="stable").tolist()
    best, *rivals = (fits[at] for at in order)
    return attrs.evolve(best, rivals=tuple(rivals), refused=refused)
