"""The optima and further figures that papers print, computed again."""

import math
from collections import Counter
from decimal import Decimal
from typing import Any

import attrs

from replacement_core import registry
from replacement_core.errors import InputError, failure, unknown_name
from replacement_core.messages import brief
from replacement_core.numerics.formatting import json_value
from replacement_core.registry import PublishedCase
from replacement_core.registry.published import printed_value
from replacement_core.scenario import load
from replacement_core.solve.result import Result

# In units of the last printed digit. Papers truncate as well as round, and sum truncated series.
COST_UNITS = 2  # also for details, which papers work out from their costs
DECISION_UNITS = 1


@attrs.frozen(kw_only=True)
class Recomputed:
    """A published case beside the product's own answer.

    Attributes:
        plugin: The plugin that ships it.
        case: The `PublishedCase`.
        result: The product's answer, if there is one.
        error: Why there is none.
    """

    plugin: str
    case: PublishedCase
    result: Result | None = None
    error: str | None = None

    @property
    def decision_agrees(self) -> bool:
        """Whether the printed decision is right, to its last digit."""
        if self.result is None:
            return False
        units = 0 if self.result.model.decision.integer else DECISION_UNITS
        return _agrees(self.case.decision, self.result.decision, units)

    @property
    def cost_agrees(self) -> bool:
        """Whether the printed cost is right, to within 2 in its last digit."""
        return self.result is not None and _agrees(self.case.cost, self.result.cost, COST_UNITS)

    def detail_agrees(self, name: str) -> bool:
        """The same for the printed detail of this `name`."""
        return self.result is not None and _agrees(
            self.case.details[name], self.result.details[name], COST_UNITS
        )

    @property
    def status(self) -> str:
        """One of agrees, differs (with a recorded cause), unexpected (without one) and failed."""
        if self.result is None:
            return "failed"
        if _difference(self) is None:
            return "agrees"
        return "differs" if self.case.cause else "unexpected"

    def to_dict(self) -> dict[str, Any]:
        """The printed and the computed figures, as data that strict JSON can hold."""
        case, differs = self.case, self.status == "differs"
        computed = self.result and {
            "decision": json_value(self.result.decision),
            "cost": json_value(self.result.cost),
            "kind": str(self.result.kind),
            "details": {name: json_value(self.result.details[name]) for name in case.details},
        }
        return {
            "plugin": self.plugin,
            "name": case.name,
            "scenario": self.result and self.result.model.to_dict(),
            "lower": case.lower,
            "upper": case.upper,
            "printed": {
                "decision": case.decision,
                "cost": case.cost,
                "details": dict(case.details),
            },
            "computed": computed,
            "status": self.status,
            "cause": case.cause if differs else None,
            "reason": case.reason if differs else None,
            "error": self.error,
            "counted_as": case.counted_as,
        }


@attrs.frozen(kw_only=True)
class Reproduction:
    """Published cases, each beside the product's own answer.

    Attributes:
        cases: The printed optima.
        further: The cases with a `counted_as`, which `counts` and `differences` leave out.
    """

    cases: tuple[Recomputed, ...]
    further: tuple[Recomputed, ...] = ()

    @property
    def counts(self) -> dict[str, int]:
        """The number of cases of each status."""
        found = Counter(case.status for case in self.cases)
        return {status: found[status] for status in ("agrees", "differs", "unexpected", "failed")}

    @property
    def differences(self) -> dict[str, int]:
        """The number of cases that differ, by the first figure that does.

        Under "cost" the printed decision is right; under "cost_without_decision" there is none.
        """
        found = Counter(_difference(case) for case in self.cases if case.result is not None)
        return {key: found[key] for key in ("decision", "cost", "cost_without_decision", "detail")}

    def to_dict(self) -> dict[str, Any]:
        """The counts and every case, as data that strict JSON can hold."""
        return {
            "counts": self.counts,
            "cases": [case.to_dict() for case in self.cases],
            "differences": self.differences,
            "further": [case.to_dict() for case in self.further],
        }


def reproduce(plugin: str | None = None) -> Reproduction:
    """Compute again the figures that papers print.

    Args:
        plugin: The plugin whose cases to compute; by default every plugin.

    Examples:
        >>> rc.reproduce("first-last").counts
        {'agrees': 3, 'differs': 69, 'unexpected': 0, 'failed': 0}
    """
    shipped = registry.published_cases()
    if plugin is not None:
        name = plugin.replace("_", "-").removeprefix("replacement-")
        name = plugin if plugin in shipped else name
        if name not in shipped:
            raise unknown_name("plugin", plugin, shipped)
        if not shipped[name]:
            others = ", ".join(other for other, cases in shipped.items() if cases)
            raise InputError(f"plugin {brief(name)} has no published cases; these do: {others}")
        shipped = {name: shipped[name]}
    found = [_recomputed(name, case) for name, cases in shipped.items() for case in cases]
    return Reproduction(
        cases=tuple(one for one in found if not one.case.counted_as),
        further=tuple(one for one in found if one.case.counted_as),
    )


def _recomputed(plugin: str, case: PublishedCase) -> Recomputed:
    try:
        result = load(case.scenario).optimize(lower=case.lower, upper=case.upper)
        for name in case.details:
            if name not in result.details:
                raise unknown_name("detail", name, result.details)
    except Exception as error:  # one plugin's fault must not hide the other cases
        return Recomputed(plugin=plugin, case=case, error=failure(error))
    return Recomputed(plugin=plugin, case=case, result=result)


def _difference(found: Recomputed) -> str | None:
    if not found.decision_agrees:
        return "decision"
    if not found.cost_agrees:
        return "cost_without_decision" if found.case.decision is None else "cost"
    return None if all(map(found.detail_agrees, found.case.details)) else "detail"


def _agrees(printed: str | None, computed: float, units: int) -> bool:
    if printed is None:
        return True
    figure = printed_value(printed)
    if not (figure.is_finite() and math.isfinite(computed)):
        return float(figure) == computed
    if figure == 0 == figure.as_tuple().exponent:
        return computed == 0  # a bare "0" is an end point, not a rounded figure
    unit = Decimal(1).scaleb(int(figure.as_tuple().exponent))
    return abs(Decimal(float(computed)) - figure) <= units * unit
