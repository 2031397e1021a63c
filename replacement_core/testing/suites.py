"""Which checks a class gets, and on which examples."""

import functools
import math
import sys
import unittest
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from replacement_core.errors import InputError
from replacement_core.lifetimes import Lifetime
from replacement_core.messages import brief
from replacement_core.model import ReplacementModel
from replacement_core.parameters import chosen_of, parameters_of
from replacement_core.registry.contract import LIFETIME, MODEL
from replacement_core.scenario.building import build
from replacement_core.scenario.goals import build_model
from replacement_core.scenario.scenario import normalized
from replacement_core.solve.time_scales import typical_life
from replacement_core.testing import common, formulas, lifetimes, searches
from replacement_core.testing.cases import Case, LifetimeCase, ModelCase, Question
from replacement_core.testing.reports import Check, ConformanceError

Examples = Sequence[Mapping[str, Any]]

_COMMON = {
    "round-trip": common.round_trip,
    "pickle": common.pickling,
    "arrays": common.arrays,
    "bad-parameters": common.bad_parameters,
}
MODEL_CHECKS: dict[str, Callable[[Any], None]] = _COMMON | {
    "cycle": formulas.cycle,
    "shares": formulas.shares,
    "marginal-cost": formulas.marginal_cost,
    "single-crossing": searches.single_crossing,
    "single-peak": searches.single_peak,
    "limit": searches.limit,
    "optimum": searches.optimum,
    "chosen": formulas.chosen,
    "measures": searches.measures,
    "goal": searches.goal,
    "result": searches.result,
    "cautions": formulas.cautions,
    "last-due": formulas.last_due,
    "outlook": formulas.outlook,
    "mpmath": common.precision,
    "simulation": formulas.simulation,
}
LIFETIME_CHECKS: dict[str, Callable[[Any], None]] = _COMMON | {
    "survival": lifetimes.survival,
    "hazard": lifetimes.hazard,
    "hazard-trend": lifetimes.hazard_trend,
    "quantile": lifetimes.quantile,
    "mean": lifetimes.mean,
    "mpmath": common.precision,
    "sample": lifetimes.sample,
}
_DISCOUNTS = frozenset({"discount_rate", "discount_factor"})


def checks_of(cls: type, examples: Examples | None = None) -> list[Check]:
    """The checks of a model or lifetime class. None of its code runs until one is called."""
    if not (isinstance(cls, type) and issubclass(cls, ReplacementModel | Lifetime)):
        raise InputError(f"expected a subclass of ReplacementModel or Lifetime, got {brief(cls)}")
    is_model = issubclass(cls, ReplacementModel)
    given = (cls.examples or lifetimes.CORE_EXAMPLES.get(cls, ())) if examples is None else examples
    usable = isinstance(given, list | tuple) and all(isinstance(e, Mapping) for e in given)
    makers = _makers(cls, given) if usable else {}
    check = functools.partial(
        Check,
        subject=str(getattr(cls, "name" if is_model else "family", cls.__name__)),
        source=getattr(sys.modules.get(cls.__module__), "__file__", None),
    )

    def declaration() -> None:
        (MODEL if is_model else LIFETIME).checked(cls)
        if not makers:
            raise ConformanceError("`examples` must list at least one dict of parameters")

    checks = [check(name="declaration", example="", action=declaration)]
    for label, make in makers.items():
        checks.append(check(name="example", example=label, action=make))
        for name, function in (MODEL_CHECKS if is_model else LIFETIME_CHECKS).items():
            action = functools.partial(_on_example, function, make)
            checks.append(check(name=name, example=label, action=action))
    return checks


def _makers(cls: Any, examples: Examples) -> dict[str, Callable[[], Any]]:
    """A function that builds each case once, by its label."""
    makers: dict[str, Callable[[], Any]] = {
        f"example {number}": functools.cache(functools.partial(_case, cls, example))
        for number, example in enumerate(examples, 1)
    }
    # Discounting is where formulas most often slip, so it is never left untried.
    discounts = _DISCOUNTS.intersection(
        parameters_of(cls) if issubclass(cls, ReplacementModel) else ()
    )
    if examples and discounts and all(discounts.isdisjoint(example) for example in examples):
        first = makers["example 1"]
        makers["example 1 with discounting"] = functools.cache(lambda: _discounted(first()))
    # Nor is the search over the chosen parameters, even if every example fixes one of them.
    declared = chosen_of(cls)
    if declared and examples and all(any(e.get(n) is not None for n in declared) for e in examples):
        free = {key: value for key, value in examples[0].items() if key not in declared}
        makers["example 1 with nothing held"] = functools.cache(lambda: _case(cls, free))
    return makers


def _case(cls: Any, example: Mapping[str, Any]) -> Case:
    is_model = issubclass(cls, ReplacementModel)
    name_key = ModelCase.name_key if is_model else LifetimeCase.name_key
    values = normalized({key: value for key, value in example.items() if key != name_key})
    subject = build_model(cls, values) if is_model else build(cls, values)
    if subject.asset_shape:
        raise ConformanceError(f"an example must be one asset, got the shape {subject.asset_shape}")
    if not isinstance(subject, ReplacementModel):
        return LifetimeCase(subject)
    question = Question(subject)
    return ModelCase(subject) if question.is_plain else ModelCase(question.settled(), question)


def _discounted(case: ModelCase) -> ModelCase:
    length = float(case.evaluate("cycle", case.points[1])[1])
    if case.objective and math.isnan(length):  # there is no cycle to tell the time scale
        length = next(s for s in (float(typical_life(case.subject)), case.points[1]) if s > 0)
    rate = 0.5 / length
    model: Any = case.subject
    if hasattr(model, "discount_factor"):
        return ModelCase(attrs.evolve(model, discount_factor=1 / (1 + rate)))
    return ModelCase(attrs.evolve(model, discount_rate=rate))


def _on_example(function: Callable[[Any], None], make: Callable[[], Case]) -> None:
    __tracebackhide__ = True
    try:
        case = make()
    except Exception:
        raise unittest.SkipTest("the example could not be built") from None
    function(case)
