"""What the registry tells about a model, about a family and about a plugin."""

import inspect
from collections.abc import Mapping
from typing import Any, cast

import attrs

from replacement_core.lifetimes import Lifetime
from replacement_core.model import Decision, ReplacementModel
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import Parameter, Part, Parts, chosen_of, overrides, parameters_of
from replacement_core.registry.contract import MODEL, role_of
from replacement_core.solve.measures import Measure, measures_of, own_objective
from replacement_core.solve.protocol import Model, decides_a_time


@attrs.frozen(kw_only=True)
class ModelDescription:
    """A model's purpose, decision and parameters: enough to offer it in a form and run it.

    Attributes:
        name: The name in scenarios.
        summary: The policy, in a sentence.
        citation: Its source, if it names one.
        plugin: The entry point that supplied it; None for a class that was registered directly.
        discrete: Whether time runs in periods.
        discounting: Whether it can discount.
        opportunities: Whether it has opportunities.
        decision: What it decides, as a `Decision`.
        parameters: Each has a `name`, a `meaning`, `required`, a `default` and `to_dict()`, which
            adds its `type` and its `domain` in words.
        examples: Complete scenarios.
        role: `"model"`; for a family, `"lifetime"` or `"opportunity"`.
        measures: Each has a `name`, a `meaning` and `listed`.
        objective: What the model optimizes in place of a cost per unit of time, with a `name`, a
            `meaning` and `maximize`; or None.
        chosen: The parameters that the optimizer chooses if they are left out.
        abilities: Whether it offers `simulation`, a `forecast` and more `digits`.
        namesakes: What else has this name, as `describe` takes it.
        decides_a_time: False for a count or a threshold. In JSON it is the decision's `time`.
    """

    name: str
    summary: str
    citation: str | None
    plugin: str | None
    discrete: bool
    discounting: bool
    opportunities: bool
    decision: Decision
    parameters: tuple[Parameter, ...]
    examples: tuple[dict[str, Any], ...]
    role: str = MODEL.name
    measures: tuple[Measure, ...] = ()
    objective: Measure | None = None
    chosen: tuple[str, ...] = ()
    abilities: Mapping[str, bool] = attrs.field(factory=dict, hash=False)
    namesakes: tuple[str, ...] = ()
    decides_a_time: bool = True

    def to_dict(self) -> dict[str, Any]:
        """The description as data that JSON can hold."""
        data = _plain(self)
        time = data.pop("decides_a_time")
        decision = attrs.asdict(self.decision, filter=attrs.filters.exclude("age", "unit"))
        return data | {
            "decision": decision | {"time": time},
            "measures": [_some(one, "name", "meaning", "listed") for one in self.measures],
            "objective": self.objective and _some(self.objective, "name", "meaning", "maximize"),
        }


@attrs.frozen(kw_only=True)
class FamilyDescription:
    """A lifetime family or an opportunity kind. Each field is also one of a model's description."""

    name: str
    summary: str
    plugin: str | None
    discrete: bool | None
    """None where only an instance can tell, as for a mixture."""
    parameters: tuple[Parameter, ...]
    examples: tuple[dict[str, Any], ...]
    """Tables as a scenario holds them."""
    role: str
    abilities: Mapping[str, bool] = attrs.field(hash=False)
    namesakes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The description as data that JSON can hold."""
        return _plain(self)


def _plain(about: ModelDescription | FamilyDescription) -> dict[str, Any]:
    fields = attrs.asdict(about, recurse=False).items()
    data = {key: list(value) if isinstance(value, tuple) else value for key, value in fields}
    return data | {"parameters": [parameter.to_dict() for parameter in about.parameters]}


def _some(measure: Measure, *names: str) -> dict[str, Any]:
    return {name: getattr(measure, name) for name in names}


@attrs.frozen(kw_only=True)
class PluginReport:
    """What one entry point supplied, and what went wrong with it.

    Attributes:
        name: The entry point's name.
        entry_point: The module that it names.
        distribution: The package that it came with.
        version: That package's version.
        models: The names of its models.
        lifetimes: The names of its lifetime families.
        opportunities: The names of its opportunity kinds.
        published_cases: How many printed figures it ships.
        problems: A sentence for each fault; empty if it is sound.
        commands: The names of its commands.
        readers: The suffixes of the files that it reads.
    """

    name: str
    entry_point: str
    distribution: str
    version: str | None
    models: tuple[str, ...]
    lifetimes: tuple[str, ...]
    opportunities: tuple[str, ...]
    published_cases: int
    problems: tuple[str, ...]
    commands: tuple[str, ...] = ()
    readers: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The report as data that JSON can hold."""
        fields = attrs.asdict(self).items()
        return {key: list(value) if isinstance(value, tuple) else value for key, value in fields}


def summary_of(cls: type) -> str:
    """The first paragraph of a class's docstring, on one line."""
    return " ".join(inspect.cleandoc(cls.__doc__ or "").partition("\n\n")[0].split())


def time_base_of(family: type[Lifetime | Opportunity]) -> bool | None:
    """Whether a family is discrete, or None if that is left to each instance."""
    discrete: object = family.discrete
    return discrete if isinstance(discrete, bool) else None


def family_description(
    cls: type[Lifetime | Opportunity], plugin: str | None, namesakes: tuple[str, ...]
) -> FamilyDescription:
    name = getattr(cls, "family", cls.__name__)
    return FamilyDescription(
        name=name,
        summary=summary_of(cls),
        plugin=plugin,
        discrete=time_base_of(cls),
        parameters=tuple(parameters_of(cls).values()),
        examples=tuple({"family": name, **example} for example in getattr(cls, "examples", ())),
        role=role_of(cls).name,
        abilities={"digits": bool(cls.supports_mpmath)},
        namesakes=namesakes,
    )


def model_description(
    cls: type[ReplacementModel], plugin: str | None, namesakes: tuple[str, ...]
) -> ModelDescription:
    parameters = parameters_of(cls)
    domains = (parameter.domain for parameter in parameters.values())
    parts = (domain.part if isinstance(domain, Parts) else domain for domain in domains)
    return ModelDescription(
        name=cls.name,
        summary=summary_of(cls),
        citation=cls.citation or None,
        plugin=plugin,
        discrete=cls.discrete,
        discounting=not parameters.keys().isdisjoint({"discount_rate", "discount_factor"}),
        opportunities=any(isinstance(p, Part) and issubclass(p.cls, Opportunity) for p in parts),
        decision=cls.decision,
        parameters=tuple(parameters.values()),
        examples=tuple({"model": cls.name, **example} for example in cls.examples),
        measures=tuple(measures_of(cls).values()),
        objective=own_objective(cls),
        chosen=tuple(chosen_of(cls)),
        abilities={
            "simulation": overrides(cls, "simulate_cycles"),
            "forecast": overrides(cls, "outlook"),
            "digits": bool(cls.supports_mpmath),
        },
        namesakes=namesakes,
        decides_a_time=decides_a_time(cast(Model, cls)),  # it reads class attributes only
    )
