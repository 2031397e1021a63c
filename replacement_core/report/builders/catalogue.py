"""The documents that say what is installed."""

import shlex
from collections.abc import Iterator, Sequence
from typing import Any

from replacement_core import registry
from replacement_core.messages import flag
from replacement_core.parameters import Parameter, Part
from replacement_core.registry.reports import FamilyDescription, ModelDescription, PluginReport
from replacement_core.report.document import Document, Fact, Facts, Listing, Section, Table
from replacement_core.report.wording.phrases import capitalized
from replacement_core.scenario import format_value, load
from replacement_core.solve.goal import goal_entries
from replacement_core.solve.protocol import never_of

_SUPPLIED = ("models", "lifetimes", "opportunities", "commands", "readers")
_ABILITIES = {"digits": "more digits"}
_SORTS = {"lifetime": "a lifetime family", "opportunity": "an opportunity kind"}


def models_document(models: Sequence[ModelDescription]) -> Document:
    rows = [["Model", "Time", "Policy"], *([m.name, _time(m), m.summary] for m in models)]
    return Document(title="Installed models", sections=[Section("", [Table(rows)])])


def plugins_document(plugins: Sequence[PluginReport]) -> Document:
    sections = []
    for plugin in plugins:
        origin = f"{plugin.distribution} {plugin.version or ''}".strip()
        rows = [
            *((what, ", ".join(getattr(plugin, what))) for what in _SUPPLIED),
            ("published cases", str(plugin.published_cases or "")),
            *(("PROBLEM", " ".join(problem.split())) for problem in plugin.problems),
        ]
        facts = Facts((name.ljust(15), text) for name, text in rows if text)
        sections.append(Section(f"{plugin.name} ({plugin.entry_point}, from {origin})", [facts]))
    lists = [
        "Lifetime families: " + ", ".join(registry.lifetime_families()),
        "Opportunity kinds: " + ", ".join(registry.opportunity_kinds()),
    ]
    return Document(title="Installed plugins", sections=[*sections, Section("In all", lists)])


def description_document(about: ModelDescription | FamilyDescription) -> Document:
    parameters = [(one.name, parameter_help(one)) for one in about.parameters]
    measures: list[Fact] = []
    if isinstance(about, ModelDescription):
        facts, usage = _about_model(about), _example(about)
        measures = [(one.name, f"{capitalized(one.meaning)}.") for one in about.measures]
    else:
        facts, usage = {"Is": _SORTS[about.role], "Time": _time(about)}, _usage(about)
    offered = (_ABILITIES.get(name, name) for name, has in about.abilities.items() if has)
    facts |= {
        "Plugin": about.plugin or "",
        "Offers": ", ".join(offered),
        "See also": ", ".join(f"replacement describe {name}" for name in about.namesakes),
    }
    lists = {
        "": [row for row in facts.items() if row[1]],
        "Parameters": parameters,
        "Measures": measures,
    }
    sections = [Section(title, [Facts(rows)]) for title, rows in lists.items() if rows]
    return Document(
        title=about.name,
        headline=f"{about.name}: {about.summary}",
        sections=[*sections, Section("", [usage])],
    )


def parameter_help(parameter: Parameter) -> str:
    """A parameter's meaning, domain and default in one line."""
    data = parameter.to_dict()
    default = "Required" if parameter.required else f"Default: {format_value(data['default'])}"
    if not parameter.required and data["default"] is None:
        default = "Chosen if left out"
    domain = [] if isinstance(parameter.domain, Part) else [data["domain"]]
    sentences = (parameter.meaning, *domain, default)
    ended = (text if text.endswith((".", "…")) else f"{text}." for text in sentences)
    return " ".join(map(capitalized, ended))


def _about_model(about: ModelDescription) -> dict[str, str]:
    decision, objective = about.decision, about.objective
    traits = {
        "a whole number": decision.integer,
        "not a time": not about.decides_a_time,
        "repeats within one life": decision.repeats,
    }
    remarks = "; ".join(trait for trait, holds in traits.items() if holds)
    facts = {
        "Decision": decision.meaning + (f" ({remarks})" if remarks else ""),
        "Never means": never_of(registry.get_model(about.name)),
        "Also chooses": ", ".join(about.chosen),
    }
    if objective:
        aim = "Maximizes" if objective.maximize else "Minimizes"
        facts[aim] = f"{objective.name}: {objective.meaning}"
    return facts | {"Time": _time(about), "Source": about.citation or ""}


def _example(about: ModelDescription) -> Listing | None:
    if not about.examples:
        return None
    model = load(about.examples[0])
    data = model.to_dict()
    given = [p.name for p in about.parameters if about.examples[0].get(p.name) is not None]
    words = [f"replacement optimize {about.name}", *(_option(n, data[n]) for n in given)]
    words += (_option(key, text) for key, text in _goal_flags(model))
    return Listing("  " + " \\\n    ".join(words), "Example")


def _goal_flags(model: object) -> Iterator[tuple[str, str]]:
    """The names and texts of the flags that state a loaded model's goal."""
    for key, value in goal_entries(model).items():
        if isinstance(value, dict):
            value = [
                f"{name}={'..'.join(map(format_value, map(float, ends)))}"
                for name, ends in value.items()
            ]
        yield from ((key, text) for text in ([value] if isinstance(value, str) else value))


def _usage(about: FamilyDescription) -> Listing:
    slots = [
        "KEYWORD=..." if p.domain.takes_other_keys else f"{p.name}=..."
        for p in about.parameters
        if p.required or p.domain.takes_other_keys
    ]
    text = f"{about.name}({', '.join(slots)})" if slots else about.name
    return Listing(f"  {_option(about.role, text)}", "Usage")


def _time(about: ModelDescription | FamilyDescription) -> str:
    return {True: "discrete", False: "continuous", None: ""}[about.discrete]


def _option(name: str, value: Any) -> str:
    return f"{flag(name)} {shlex.quote(value if isinstance(value, str) else format_value(value))}"
