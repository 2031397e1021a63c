"""How sure a recommendation is, given that its lifetime was estimated from records.

Plausible lifetimes are drawn from the fit and optimized as one array of assets. Where the records
chose the family, the families share the draws by Akaike weight, so that a narrow win does not pass
for certainty.
"""

import collections
import math
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import ConvergenceError, InputError
from replacement_core.fitting import Fit
from replacement_core.fitting.diagnostics.verdicts import WearOut
from replacement_core.fitting.families import is_ageless
from replacement_core.fitting.intervals.parameters import checked_confidence
from replacement_core.fitting.records import Floats
from replacement_core.fitting.result import (
    DRAWS,
    SEED,
    selects_unimodal_hazard,
)
from replacement_core.lifetimes import Competing, Lifetime
from replacement_core.messages import brief
from replacement_core.numerics.formatting import json_value
from replacement_core.scenario import Scenario, ScenarioLike, read_scenario
from replacement_core.solve.choosing.axes import filled
from replacement_core.solve.constraints.measure_problem import meets
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import objective_sign
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import decides_a_time, stated
from replacement_core.solve.ranges import search_range
from replacement_core.solve.result import Result

_QUICK_DRAWS, _SCANNED_DRAWS = 1000, 200
_MOST_UNSOLVED = 0.2  # of the draws; without more than this, the rest are no fair sample
_NOTABLE_SHARE = 0.02  # a family with fewer of the draws hardly moves an interval
_NOTABLE_CHANCE = 0.05  # a smaller chance of "never", or of missing a bound, needs no explaining


@attrs.frozen(kw_only=True)
class Uncertainty:
    """What the doubt about a fitted lifetime means for the recommendation.

    Attributes:
        decision: The recommended decision.
        decision_interval: Holds the decision that is truly best.
        cost_interval: Holds the true cost of the recommended one.
        never_probability: The share of the plausible lifetimes whose best decision is `inf`.
        extra_cost: What following the recommendation is expected to cost, beyond what it would
            if the lifetime were known.
        extra_share: That as a share of the recommendation's expected cost.
        confidence: The confidence of each interval.
        draws: The number of plausible lifetimes.
        unsolved: How many of them have no optimum, and are left out of every figure.
        cautions: Sentences to read before acting.
    """

    decision: float
    decision_interval: tuple[float, float]
    cost_interval: tuple[float, float]
    never_probability: float
    extra_cost: float
    extra_share: float
    confidence: float
    draws: int
    unsolved: int
    cautions: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data: None stands for infinite and undefined numbers."""
        return dict(json_value(attrs.asdict(self, recurse=False)))


def uncertainty(
    scenario: ScenarioLike,
    fit: Fit | Mapping[str, Fit] | None = None,
    *,
    lower: float | None = None,
    upper: float | None = None,
    confidence: float = 0.95,
    draws: int | None = None,
    seed: int = 0,
) -> Uncertainty:
    """Carry the uncertainty of fitted lifetimes through to the best decision.

    Args:
        scenario: A scenario file or mapping. Without a `fit`, it must name `records`.
        fit: The fit behind the scenario's `lifetime`, or several fits by dotted name, such as
            `"repairs.0.lifetime"`.
        lower: The least decision allowed.
        upper: The greatest decision allowed.
        confidence: The confidence of the intervals.
        draws: How many plausible lifetimes to optimize: by default 1,000 where the model
            claims a single crossing, and otherwise 200.
        seed: The seed of the draws.

    Examples:
        >>> fitted = rc.fit([410, 530, 620, 700, 760, 830, 910, 1040], family="weibull")
        >>> scenario = {"model": "age", "failure_cost": 5, "preventive_cost": 1}
        >>> doubt = rc.uncertainty(scenario, fitted)
        >>> low, high = doubt.decision_interval
        >>> low < doubt.decision < high
        True
    """
    checked_confidence(confidence)  # refuses a bad value before the long work
    draws = None if draws is None else DRAWS.convert("draws", draws)
    seed = SEED.convert("seed", seed)
    source, fits = _with_fits(scenario, fit)
    model = source.build()
    if model.asset_shape:
        raise InputError("uncertainty is worked out for one asset at a time, not for arrays")
    best = model.optimize(lower=lower, upper=upper)
    if math.isnan(best.cost) or best.kind == Kind.INFEASIBLE:
        raise InputError(
            f"there is no recommendation whose uncertainty could be told ({best.kind})"
        )

    if draws is None:
        quick = best.goal.is_plain and not best.chosen and stated(best.model, "single_crossing")
        draws = _QUICK_DRAWS if quick else _SCANNED_DRAWS
    table = _outcomes(source, fits, best, (lower, upper), draws, seed)
    decisions, followed, regret, kept = table[:, ~np.isnan(table).any(axis=0)]
    unsolved = draws - len(decisions)
    if unsolved > _MOST_UNSOLVED * draws:
        raise ConvergenceError(
            f"the records leave the lifetime so open that {unsolved:,} of {draws:,} plausible "
            "lifetimes have no optimum, so the uncertainty cannot be measured"
        )

    bounded = any(one.is_lower_bound for one in fits.values())

    def interval(values: Floats, own: float, unlimited: float | None = None) -> tuple[float, float]:
        ordered = np.sort(values)
        outside = int((1 - confidence) / (1 if bounded else 2) * len(values))
        low, high = float(ordered[outside]), float(ordered[-1 - outside])
        if not bounded or low == high:
            return low, high
        # The recommendation is for the shortest plausible life, and the far side is open.
        if own < np.median(values):
            return min(low, own), float(ordered[-1]) if unlimited is None else unlimited
        return float(ordered[0]), max(high, own)

    # Where a measure is optimized, a dearer decision is no mistake. A bound gives no mean.
    measured = best.goal.maximize is None and not bounded
    extra = float(np.maximum(regret, 0).mean()) if measured else math.nan
    never = float(np.isinf(decisions).mean())
    return Uncertainty(
        decision=float(best.decision),
        decision_interval=interval(
            decisions, float(best.decision), math.inf if upper is None else upper
        ),
        cost_interval=interval(followed, float(best.cost)),
        never_probability=never,
        extra_cost=extra,
        extra_share=extra / float(abs(followed).mean()) if 0 < extra < math.inf else extra,
        confidence=float(confidence),
        draws=draws,
        unsolved=unsolved,
        cautions=tuple(dict.fromkeys(_cautions(best, fits, never, unsolved, float(kept.mean())))),
    )


def _with_fits(
    scenario: ScenarioLike, given: Fit | Mapping[str, Fit] | None
) -> tuple[Scenario, dict[str, Fit]]:
    named = {"lifetime": given} if isinstance(given, Fit) else {} if given is None else given
    if not isinstance(named, Mapping) or not all(isinstance(one, Fit) for one in named.values()):
        raise InputError(f"fit must be a result of fit or fit_file, got {brief(given)}")
    source = read_scenario(scenario)
    source = source.with_values({name: one.lifetime for name, one in named.items()}).fitted()
    if not (fits := {**source.fits, **named}):
        raise InputError(
            "no lifetime here was fitted: name `records` in the scenario or pass a fit"
        )
    return source, fits


def _shares(fit: Fit) -> Floats:
    """Each family's share of the draws: its Akaike weight, but 0 for a constant hazard.

    The other families include that as a special case, and its own draws would all say "never",
    however few the records. It gets draws only if no other family was fitted.
    """
    ageless = np.array([is_ageless(one.lifetime) for one in fit.ranking])
    weights = np.array(list(fit.weights.values())) * (~ageless | ageless.all())
    return np.asarray(weights / weights.sum())


def _cautions(
    best: Result, fits: Mapping[str, Fit], never: float, unsolved: int, kept: float
) -> Iterator[str]:
    yield from best.cautions
    if 1 - kept > _NOTABLE_CHANCE:
        required = " and ".join(map(str, best.goal.requirements))
        yield (
            f"This decision meets {required} for only {kept:.0%} of the plausible lifetimes. "
            "To be surer, require a margin."
        )
    for fit in fits.values():
        yield from fit.cautions
        fading = [
            one.lifetime.family
            for one, share in zip(fit.ranking, _shares(fit), strict=True)
            if share > _NOTABLE_SHARE and one.lifetime.hazard(math.inf) == 0
        ]
        contradictory = fading and never > _NOTABLE_CHANCE and fit.wear_out == WearOut.SHOWN
        if contradictory and not selects_unimodal_hazard(fit):  # else the fit has said so
            yield (
                f"The records show wear-out, but a {' or '.join(fading)} failure rate falls again "
                "at great ages, which favours never replacing. If that cannot happen to this "
                "equipment, name a family such as weibull."
            )
    if "lifetime" in fits:
        oldest = fits["lifetime"].records.oldest
        age = best.decision * stated(best.model, "time_step")
        if decides_a_time(best.model) and oldest < age < math.inf:
            yield (
                f"The decision lies beyond the oldest age on record ({oldest:g}), so it rests on "
                "the fitted family's tail and not on what was observed."
            )
    if unsolved:
        yield f"{unsolved:,} of the plausible lifetimes have no optimum and are left out."


def _drawn_lifetimes(
    fits: Mapping[str, Fit], draws: int, rng: np.random.Generator
) -> Iterator[tuple[dict[str, Lifetime], int]]:
    """For each combination of families, arrays of lifetimes and their length."""
    evenly = (np.arange(draws) + 0.5) / draws
    # The modes of a fit take their families in step, which keeps the combinations few.
    ranks = [
        np.array([np.searchsorted(np.cumsum(_shares(one)), places) for one in _parts(fit)]).T
        for fit in fits.values()
        for places in [rng.permutation(evenly)]
    ]
    combinations = zip(*(map(tuple, found.tolist()) for found in ranks), strict=True)
    for chosen, size in sorted(collections.Counter(combinations).items()):
        pairs = zip(fits.items(), chosen, strict=True)
        yield {name: _drawn(fit, own, size, rng) for (name, fit), own in pairs}, size


def _parts(fit: Fit) -> list[Fit]:
    return list(fit.modes.values()) or [fit]


def _drawn(fit: Fit, ranks: tuple[int, ...], size: int, rng: np.random.Generator) -> Lifetime:
    laws = [
        one.ranking[rank].draw(size, seed=int(rng.integers(2**53)))
        for one, rank in zip(_parts(fit), ranks, strict=True)
    ]
    return Competing(components=laws) if fit.modes else laws[0]


def _outcomes(
    source: Scenario,
    fits: Mapping[str, Fit],
    best: Result,
    limits: tuple[float | None, float | None],
    draws: int,
    seed: int,
) -> Floats:
    """Four rows, with a column for each draw.

    They are its best decision, the cost of following `best`, the regret of that against its own
    optimum, and whether `best` meets the requirements.
    """
    blocks, sign = [], objective_sign(best.model)
    for lifetimes, share in _drawn_lifetimes(fits, draws, np.random.default_rng(seed)):
        model = source.with_values(lifetimes).build()
        optimum = model.optimize(*limits)
        held = filled(model, best.chosen)  # without the goal, so that nothing is chosen again
        followed = held.cost(best.decision)
        problem = Problem.of(held, held.asset_shape, *search_range(held, None, None))
        with np.errstate(all="ignore"):
            kept = meets(problem, best.goal.requirements, problem.per_asset(float(best.decision)))
            regret = np.where(kept, sign * (followed - optimum.cost), 0)
        rows = optimum.decision, followed, regret, kept
        blocks.append(np.array([np.broadcast_to(row, share) for row in rows], dtype=float))
    return np.concatenate(blocks, axis=1)
