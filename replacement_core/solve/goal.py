"""What a caller asks for beyond the least cost: what to choose, to optimize and to require."""

import math
import numbers
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self, TypeAlias, TypeVar

import attrs

from replacement_core.errors import InputError, failure, unknown_name
from replacement_core.messages import brief
from replacement_core.parameters import parameters_of
from replacement_core.parameters.blame import dotted
from replacement_core.parameters.declarations import attached
from replacement_core.solve.measures import measures_of, own_objective
from replacement_core.solve.protocol import name_of

COST = "cost"
KEYWORDS = ("choose", "maximize", "minimize", "require")
LONG = "search_"  # the prefix of such a key in a scenario, if a parameter has the plain name

Ranges: TypeAlias = Mapping[str, Any]
Required: TypeAlias = str | Sequence[str]

_Model = TypeVar("_Model")
_ATTACHED = "replacement_core.goal"  # no attribute's name has a dot
_MOST_REQUIREMENTS = 20
_COMPARISON = re.compile(r"(>=|<=|>|<)")
_NAME = re.compile(r"[^\W\d][\w-]*")


@attrs.frozen(kw_only=True)
class Requirement:
    """A bound on a measure."""

    measure: str
    comparison: str
    bound: float

    @property
    def sign(self) -> int:
        """What to multiply the measure by, so that less is safer."""
        return -1 if self.comparison.startswith(">") else 1

    def __str__(self) -> str:
        return f"{self.measure}{self.comparison}{repr(self.bound).removesuffix('.0')}"


@attrs.frozen(kw_only=True)
class Goal:
    """The keywords of `optimize` that change the question, checked. It is false without any."""

    choose: tuple[tuple[str, float, float], ...] = ()
    """Each parameter's dotted name, with its least and greatest value."""
    measure: str = COST
    maximize: bool | None = None
    """None leaves the direction to the model."""
    requirements: tuple[Requirement, ...] = ()

    def __bool__(self) -> bool:
        return self != NO_GOAL

    @property
    def is_plain(self) -> bool:
        """Whether the model's own objective is optimized, with nothing required."""
        return self.maximize is None and not self.requirements

    @property
    def named_measures(self) -> list[str]:
        named = [self.measure, *(one.measure for one in self.requirements)]
        return [name for name in dict.fromkeys(named) if name != COST]

    def updated(
        self,
        choose: Ranges | None = None,
        maximize: str | None = None,
        minimize: str | None = None,
        require: Required | None = None,
    ) -> Self:
        """A copy in which each keyword that is given takes the place of this goal's."""
        changes: dict[str, Any] = {}
        if choose is not None:
            changes["choose"] = tuple(_ranges(choose))
        if maximize is not None and minimize is not None:
            raise InputError("give maximize or minimize, not both; `require` can bound the other")
        for word, name in (("maximize", maximize), ("minimize", minimize)):
            if name is not None:
                changes |= {"measure": _measure_name(word, name), "maximize": word == "maximize"}
        if require is not None:
            changes["requirements"] = _requirements(require)
        return attrs.evolve(self, **changes) if changes else self

    def checked_for(self, model: object) -> Self:
        """The goal in a model's terms: its own objective is `cost`, under either name."""
        if self.is_plain:
            return self
        own = own_objective(model)
        aliases = {COST, own.name} if own else {COST}

        def known(name: str, keyword: str = "require") -> str:
            if name not in aliases and name not in measures_of(model):
                error = unknown_name("measure", name, [*aliases, *measures_of(model)])
                raise InputError(f"{name_of(model)!r}: " + failure(error), field=keyword)
            return COST if name in aliases else name

        measure = known(self.measure, "maximize" if self.maximize else "minimize")
        as_stated = measure == COST and self.maximize == bool(own and own.maximize)
        return attrs.evolve(
            self,
            measure=measure,
            maximize=None if as_stated else self.maximize,
            requirements=tuple(
                attrs.evolve(r, measure=known(r.measure)) for r in self.requirements
            ),
        )

    def to_dict(self) -> dict[str, Any]:
        """The keywords that state this goal, as a scenario holds them."""
        data: dict[str, Any] = {}
        if self.choose:
            data["choose"] = {
                name: [low, high if high < math.inf else "inf"] for name, low, high in self.choose
            }
        if self.maximize is not None:
            data["maximize" if self.maximize else "minimize"] = self.measure
        if self.requirements:
            data["require"] = list(map(str, self.requirements))
        return data


NO_GOAL = Goal()


def goal_entries(model: object) -> dict[str, Any]:
    """A model's goal as the keys of a scenario, with `LONG` before any that a parameter has."""
    taken, entries = parameters_of(type(model)), goal_of(model).to_dict().items()
    return {LONG + word if word in taken else word: value for word, value in entries}


def goal_of(model: object) -> Goal:
    """The goal of the scenario that a model was loaded from."""
    goal: Goal = model.__dict__.get(_ATTACHED, NO_GOAL)
    return goal


def with_goal(model: _Model, goal: Goal) -> _Model:
    """A copy of a model whose `optimize` pursues this goal unless it is told otherwise."""
    return model if goal == goal_of(model) else attached(model, _ATTACHED, goal)


def _measure_name(word: str, name: object) -> str:
    if not (isinstance(name, str) and _NAME.fullmatch(name.strip())):
        raise InputError(f"{word} must be the name of one measure, got {brief(name)}", field=word)
    return name.strip().replace("-", "_")


def _ranges(choose: object, where: str = "") -> Iterator[tuple[str, float, float]]:
    if not isinstance(choose, Mapping):
        raise InputError(
            f"choose must map parameters to ranges (low, high), got {brief(choose)}", field="choose"
        )
    for key, given in choose.items():
        name = where + dotted(str(key).strip()).replace("-", "_")
        if isinstance(given, Mapping):  # as TOML reads a dotted key
            yield from _ranges(given, f"{name}.")
            continue
        ends = given.split("..") if isinstance(given, str) else given
        try:
            low, high = map(_number, ends)
        except (TypeError, ValueError):
            low = high = math.nan
        if not (-math.inf < low <= high and low < math.inf) or "..." in str(given):
            raise InputError(
                f"the range in which to choose {name} must be two numbers, the lower first, "
                f"as in 0..20 or [0, 20]; got {brief(given)}",
                field=f"choose.{name}",
            )
        yield name, low, high


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise TypeError
    return float(value)


def _requirements(require: object) -> tuple[Requirement, ...]:
    texts = require if isinstance(require, list | tuple) else [require]
    if len(texts) > _MOST_REQUIREMENTS:
        raise InputError(f"require may hold {_MOST_REQUIREMENTS} bounds at most, got {len(texts)}")
    return tuple(dict.fromkeys(one for text in texts for one in _parsed(text)))


def _parsed(text: object) -> Iterator[Requirement]:
    """`availability >= 97%`, `0.05 > failure_share`, or `1 <= cost <= 2`."""
    spelt = text.replace("≥", ">=").replace("≤", "<=") if isinstance(text, str) else ""
    parts = [part.strip() for part in _COMPARISON.split(spelt)]
    if len(parts) not in (3, 5):
        raise _unreadable(text)
    for left, comparison, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
        if not _NAME.fullmatch(left):
            left, right = right, left
            comparison = comparison.translate(str.maketrans("<>", "><"))
        try:
            # Through text, so that 97% is the very float that 0.97 is.
            bound = float(f"{right[:-1].strip()}e-2" if right.endswith("%") else right)
        except ValueError:
            raise _unreadable(text) from None
        if not (_NAME.fullmatch(left) and math.isfinite(bound)):
            raise _unreadable(text)
        yield Requirement(measure=left.replace("-", "_"), comparison=comparison, bound=bound)


def _unreadable(text: object) -> InputError:
    unquoted = isinstance(text, str) and _NAME.fullmatch(text)
    hint = ". In a shell, put it in quotes" if unquoted else ""
    return InputError(
        f"require must be a measure, >= or <=, and a number, as in 'availability>=0.97'; "
        f"got {brief(text)}{hint}",
        field="require",
    )
