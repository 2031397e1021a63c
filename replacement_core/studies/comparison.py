"""Every installed model that one pool of parameters suffices for, ranked like with like."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from replacement_core import registry
from replacement_core.errors import InputError, failure, unknown_name
from replacement_core.lifetimes import Lifetime
from replacement_core.model import ReplacementModel
from replacement_core.numerics.formatting import json_value
from replacement_core.parameters import chosen_of, member, parameters_of
from replacement_core.scenario import ScenarioLike, read_scenario
from replacement_core.scenario.building import build_value
from replacement_core.scenario.goals import built_with_goal
from replacement_core.scenario.keys import split_goal, split_units
from replacement_core.solve.goal import COST, Goal
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import Measure, measures_of, own_objective
from replacement_core.solve.objective import share_gained
from replacement_core.solve.protocol import RUN_TO_FAILURE, never_of
from replacement_core.solve.result import Result, cost_of_never, named_figure
from replacement_core.solve.stated_units import units_of, with_units
from replacement_core.solve.ties import CLEAR
from replacement_core.tabular import Tabular, with_every_key

_Optimum = Result[ReplacementModel]


@attrs.frozen(kw_only=True)
class Ranking:
    """Optima that can be compared: one objective, one time base, the same costs counted.

    Attributes:
        objective: What the costs are, as in `Result.objective`.
        discrete: Whether time runs in periods.
        cost_basis: Which costs are counted, in words.
        results: Best first; those that cannot meet the requirements come last.
        baseline: The policy of doing nothing, in words: run to failure, where a model has that.
        baseline_cost: Its cost; NaN if the models have no such policy.
    """

    objective: str
    discrete: bool
    cost_basis: str
    results: tuple[_Optimum, ...]
    baseline: str
    baseline_cost: float

    def saving(self, result: _Optimum) -> float:
        """The share that a `result` saves against the baseline; negative if it costs more."""
        if result.kind == Kind.INFEASIBLE:
            return math.nan
        saving = float(share_gained(result.model, result.cost, self.baseline_cost))
        # Where the baseline is the result's own, its saving is free of cancellation.
        return float(result.saving) if abs(saving - result.saving) < CLEAR else saving

    def to_dict(self) -> dict[str, Any]:
        """The ranking as data that strict JSON can hold."""
        return {
            "objective": str(self.objective),
            "discrete": self.discrete,
            "cost_basis": self.cost_basis,
            "baseline": {"policy": self.baseline, "cost": json_value(self.baseline_cost)},
            "results": [
                {
                    "model": result.model.name,
                    "decision": json_value(result.decision),
                    "cost": json_value(result.cost),
                    "kind": str(result.kind),
                    "saving": json_value(self.saving(result)),
                    "cautions": list(result.cautions),
                    "chosen": json_value(result.chosen),
                    "measures": json_value(result.measures),
                }
                for result in self.results
            ],
        }


@attrs.frozen(kw_only=True)
class Comparison(Tabular):
    """The rankings, and why each other model has no place in them.

    Attributes:
        rankings: A `Ranking` for each set of models that can be compared. Those with a second
            decision, measures of their own or another objective come last.
        skipped: What each model that the pool does not suit lacks.
        failed: The error of each model that could be built but not optimized.
        unused: Parameters of the pool that no ranked model takes.
    """

    rankings: tuple[Ranking, ...]
    skipped: Mapping[str, str]
    failed: Mapping[str, str]
    unused: tuple[str, ...]

    def rows(self) -> list[dict[str, Any]]:
        """A dict for each ranked model, with the number of its `ranking` and its `rank` from 1."""
        rows = [
            {"ranking": number, "rank": rank, "cost_basis": ranking.cost_basis}
            | result.rows()[0]
            | {"saving": ranking.saving(result)}
            for number, ranking in enumerate(self.rankings, 1)
            for rank, result in enumerate(ranking.results, 1)
        ]
        return with_every_key(rows)

    def to_dict(self) -> dict[str, Any]:
        """The comparison as data that strict JSON can hold."""
        units = self.rankings and units_of(self.rankings[0].results[0].model)
        return {
            "rankings": [ranking.to_dict() for ranking in self.rankings],
            "skipped": dict(self.skipped),
            "failed": dict(self.failed),
            "unused": list(self.unused),
        } | ({"units": units.to_dict()} if units else {})


def compare(scenario: ScenarioLike) -> Comparison:
    """Optimize every installed model whose parameters the scenario holds.

    A model is skipped if it lacks a measure that is asked about. A range to `choose` in holds for
    each model that has the parameter.

    Args:
        scenario: A file or a dict: a pool of parameters, for one asset. It needs no `model`. If
            it has one, the ranking with that model comes first.

    Raises:
        InputError: The pool suffices for no model, or holds a name or value that none accepts.

    Examples:
        >>> comparison = rc.compare("docs/examples/pump-options.toml")
        >>> ranking = comparison.rankings[0]
        >>> best = ranking.results[0]
        >>> best.model.name, round(best.decision, 1), round(ranking.saving(best), 3)
        ('block-first', 605.7, 0.431)
        >>> comparison.skipped["discounted-scheduled"]
        'needs period'
    """
    source = read_scenario(scenario)
    classes = registry.models()
    named = None if source.model is None else source.model_class
    if named is not None:
        classes[named.name] = named
    declared = {name for cls in classes.values() for name in parameters_of(cls)}
    values, units = split_units(source.fitted().values, declared)
    values, goal = split_goal(values, declared)
    pool = _checked_pool(values, classes.values())
    _check_goal(goal, classes.values(), declared)

    groups: dict[tuple[str, bool, str, Measure | None], list[tuple[_Optimum, float]]] = {}
    skipped, failed = {}, {}
    for name, cls in classes.items():
        model = _model_or_lack(cls, pool, goal)
        if isinstance(model, str):
            skipped[name] = model
            continue
        if model.asset_shape:
            raise InputError("compare takes one asset at a time, but the scenario holds arrays")
        try:
            result = with_units(model, units).optimize()
            _ = result.cautions, result.measures  # asked here, where a plugin's fault is caught
            basis = member(result.model, "cost_basis")()
            key = result.objective, model.discrete, basis, own_objective(model)
            never_cost = float(cost_of_never(result))
            groups.setdefault(key, []).append((result, never_cost))
        except Exception as error:  # one plugin's fault must not hide the other models
            failed[name] = failure(error)
    if not groups and not failed:
        lacks = "".join(f"\n  {name} {lack}" for name, lack in skipped.items())
        raise InputError(f"the scenario suffices for no model:{lacks}")

    rankings = sorted(
        (_ranking(*key[:3], members) for key, members in groups.items()),
        key=lambda ranking: (
            all(type(result.model) is not named for result in ranking.results),
            not any(_is_plain(result.model) for result in ranking.results),
            ranking.baseline != RUN_TO_FAILURE,
            -len(ranking.results),
        ),
    )
    used = {key for name in classes.keys() - skipped.keys() for key in parameters_of(classes[name])}
    to_choose = (name.partition(".")[0] for name, *_ in goal.choose)
    unused = tuple(key for key in dict.fromkeys([*pool, *to_choose]) if key not in used)
    return Comparison(rankings=tuple(rankings), skipped=skipped, failed=failed, unused=unused)


def _is_plain(model: ReplacementModel) -> bool:
    """Whether it answers the usual question, the least cost by one decision, and no other."""
    listed = any(one.listed for one in measures_of(model).values())
    return not (own_objective(model) or chosen_of(type(model)) or listed)


def _figures_of(cls: type[ReplacementModel]) -> set[str]:
    own = own_objective(cls)
    return {COST, *measures_of(cls), *([own.name] if own else [])}


def _check_goal(goal: Goal, classes: Iterable[type[ReplacementModel]], declared: set[str]) -> None:
    """Refuse a name that no model has."""
    figures = set().union(*map(_figures_of, classes))
    for name in goal.named_measures:
        if name not in figures:
            raise unknown_name("measure", name, figures)
    for name, *_ in goal.choose:
        if name.partition(".")[0] not in declared:
            raise unknown_name("parameter", name, declared)


def _checked_pool(
    values: Mapping[str, Any], classes: Iterable[type[ReplacementModel]]
) -> dict[str, Any]:
    """The pool with its tables built. A name or value that no model accepts is refused."""
    declared = [parameter for cls in classes for parameter in parameters_of(cls).values()]
    pool = {}
    for name, value in values.items():
        errors = []
        for domain in (parameter.domain for parameter in declared if parameter.name == name):
            try:
                converted = domain.convert(name, build_value(domain, value, name))
            except InputError as error:
                errors.append(error)
            else:
                # Models may declare one name differently, but a lifetime is the same to all.
                pool[name] = converted if isinstance(converted, Lifetime) else value
                break
        else:
            names = {parameter.name for parameter in declared}
            raise errors[0] if errors else unknown_name("parameter", name, names)
    return pool


def _model_or_lack(
    cls: type[ReplacementModel], pool: Mapping[str, Any], goal: Goal
) -> ReplacementModel | str:
    parameters = parameters_of(cls)
    ranges = tuple(one for one in goal.choose if one[0].partition(".")[0] in parameters)
    given = {*pool, *(name for name, *_ in ranges)}
    needs = [name for name, p in parameters.items() if p.required and name not in given]
    lifetime = pool.get("lifetime") if "lifetime" in parameters else None
    if isinstance(lifetime, Lifetime) and lifetime.discrete != cls.discrete:
        needs.insert(0, f"a {'discrete' if cls.discrete else 'continuous'} lifetime")
    if needs:
        return f"needs {', '.join(needs)}"
    if lacking := [name for name in goal.named_measures if name not in _figures_of(cls)]:
        return f"has no measure {', '.join(lacking)}"
    own = own_objective(cls)
    optimizes_cost = goal.maximize is not None and goal.measure == COST
    if own and (optimizes_cost or any(one.measure == COST for one in goal.requirements)):
        return f"has no cost like the others': its objective is {own.name}"
    values = {name: value for name, value in pool.items() if name in parameters}
    try:
        return built_with_goal(cls, values, attrs.evolve(goal, choose=ranges))
    except Exception as error:
        return f"refuses the values: {failure(error)}"


def _ranking(
    objective: str, discrete: bool, cost_basis: str, members: list[tuple[_Optimum, float]]
) -> Ranking:
    def activity(member: tuple[_Optimum, float]) -> tuple[bool, bool]:
        model = member[0].model
        return never_of(model) != RUN_TO_FAILURE, registry.describe(type(model)).opportunities

    def rank(result: _Optimum) -> tuple[bool, float, int]:
        goal, own = result.goal, own_objective(result.model)
        value = named_figure(result, goal.measure)
        more_is_better = own and own.maximize if goal.maximize is None else goal.maximize
        # Policies that coincide differ only by rounding; the simpler one then comes first.
        rounded = float(f"{-value if more_is_better else value:.9e}")
        score = math.inf if math.isnan(value) else rounded
        return result.kind == Kind.INFEASIBLE, score, len(parameters_of(type(result.model)))

    # The baseline is run to failure if a model has it, by preference one without opportunities.
    idlest, baseline_cost = min(members, key=activity)
    return Ranking(
        objective=objective,
        discrete=discrete,
        cost_basis=cost_basis,
        results=tuple(sorted((result for result, _ in members), key=rank)),
        baseline=never_of(idlest.model),
        baseline_cost=baseline_cost,
    )
