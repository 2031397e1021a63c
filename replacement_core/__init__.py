"""When should this equipment be replaced, and what does that save?

These are the public names, and all that a plugin imports.
"""

import importlib
from typing import TYPE_CHECKING, Any

from replacement_core import injected

if TYPE_CHECKING:
    from replacement_core import fields
    from replacement_core.api.asking import Answer, ask
    from replacement_core.api.reports import write_report
    from replacement_core.errors import (
        ConvergenceError,
        InputError,
        PluginError,
        ReplacementError,
        UnsupportedError,
    )
    from replacement_core.fitting import Fit, fit
    from replacement_core.fleet.budget.capped_plan import Budget
    from replacement_core.fleet.forecast.forecasting import Forecast, forecast
    from replacement_core.fleet.plan.planning import FleetPlan, FleetTotal, plan_fleet
    from replacement_core.io.records.fitting import fit_file
    from replacement_core.io.records.groups import GroupFits
    from replacement_core.lifetimes import (
        Competing,
        DiscreteWeibull,
        Discretized,
        Exponential,
        Failures,
        Gamma,
        Geometric,
        Gompertz,
        Inspections,
        Lifetime,
        LogLogistic,
        LogNormal,
        Mixture,
        NegativeBinomial,
        ScipyLifetime,
        TableLifetime,
        Weibull,
        renewal_density,
        renewal_function,
    )
    from replacement_core.model import Decision, Priority, ReplacementModel
    from replacement_core.numerics import xp
    from replacement_core.numerics.arrays import Numeric
    from replacement_core.opportunities import (
        GeometricOpportunity,
        Opportunity,
        PoissonOpportunity,
        WaitOpportunity,
    )
    from replacement_core.parameters import Parameterized
    from replacement_core.registry import (
        ModelDescription,
        PluginReport,
        PublishedCase,
        describe,
        get_model,
        hookimpl,
        lifetime_families,
        models,
        opportunity_kinds,
        plugins,
        register,
        unregister,
    )
    from replacement_core.report.plots.fit import plot_fit
    from replacement_core.report.plots.fleet import plot_forecast
    from replacement_core.report.plots.results import plot
    from replacement_core.scenario import load
    from replacement_core.scenario.schemas import schema
    from replacement_core.solve.kinds import Kind
    from replacement_core.solve.measures import measure, objective
    from replacement_core.solve.result import Result
    from replacement_core.solve.simulation import Simulation
    from replacement_core.studies.comparison import Comparison, Ranking, compare
    from replacement_core.studies.reproduction import Recomputed, Reproduction, reproduce
    from replacement_core.studies.sweeps import Sweep, sweep
    from replacement_core.studies.uncertainty import Uncertainty, uncertainty

# Each name is loaded on first use, so that the command starts at once and can catch Ctrl-C.
_MODULES = {"fields": "fields", "xp": "numerics.xp"}
_HOMES = {
    "api.asking": "Answer ask",
    "errors": "ConvergenceError InputError PluginError ReplacementError UnsupportedError",
    "fitting": "Fit fit",
    "fleet.budget.capped_plan": "Budget",
    "fleet.forecast.forecasting": "Forecast forecast",
    "fleet.plan.planning": "FleetPlan FleetTotal plan_fleet",
    "io.records.fitting": "fit_file",
    "io.records.groups": "GroupFits",
    "scenario": "load",
    "scenario.schemas": "schema",
    "lifetimes": (
        "Competing DiscreteWeibull Discretized Exponential Failures Gamma Geometric Gompertz "
        "Inspections Lifetime LogLogistic LogNormal Mixture NegativeBinomial ScipyLifetime "
        "TableLifetime Weibull renewal_density renewal_function"
    ),
    "model": "Decision Priority ReplacementModel",
    "numerics.arrays": "Numeric",
    "opportunities": "GeometricOpportunity Opportunity PoissonOpportunity WaitOpportunity",
    "parameters": "Parameterized",
    "registry": (
        "ModelDescription PluginReport PublishedCase describe get_model hookimpl "
        "lifetime_families models opportunity_kinds plugins register unregister"
    ),
    "report.plots.fit": "plot_fit",
    "report.plots.fleet": "plot_forecast",
    "api.reports": "write_report",
    "report.plots.results": "plot",
    "solve.kinds": "Kind",
    "solve.measures": "measure objective",
    "solve.result": "Result",
    "solve.simulation": "Simulation",
    "studies.comparison": "Comparison Ranking compare",
    "studies.reproduction": "Recomputed Reproduction reproduce",
    "studies.sweeps": "Sweep sweep",
    "studies.uncertainty": "Uncertainty uncertainty",
}

__all__ = [
    "Answer",
    "Budget",
    "Comparison",
    "Competing",
    "ConvergenceError",
    "Decision",
    "DiscreteWeibull",
    "Discretized",
    "Exponential",
    "Failures",
    "Fit",
    "FleetPlan",
    "FleetTotal",
    "Forecast",
    "Gamma",
    "Geometric",
    "GeometricOpportunity",
    "Gompertz",
    "GroupFits",
    "InputError",
    "Inspections",
    "Kind",
    "Lifetime",
    "LogLogistic",
    "LogNormal",
    "Mixture",
    "ModelDescription",
    "NegativeBinomial",
    "Numeric",
    "Opportunity",
    "Parameterized",
    "PluginError",
    "PluginReport",
    "PoissonOpportunity",
    "Priority",
    "PublishedCase",
    "Ranking",
    "Recomputed",
    "ReplacementError",
    "ReplacementModel",
    "Reproduction",
    "Result",
    "ScipyLifetime",
    "Simulation",
    "Sweep",
    "TableLifetime",
    "Uncertainty",
    "UnsupportedError",
    "WaitOpportunity",
    "Weibull",
    "ask",
    "compare",
    "describe",
    "fields",
    "fit",
    "fit_file",
    "forecast",
    "get_model",
    "hookimpl",
    "lifetime_families",
    "load",
    "measure",
    "models",
    "objective",
    "opportunity_kinds",
    "plan_fleet",
    "plot",
    "plot_fit",
    "plot_forecast",
    "plugins",
    "register",
    "renewal_density",
    "renewal_function",
    "reproduce",
    "schema",
    "sweep",
    "uncertainty",
    "unregister",
    "write_report",
    "xp",
]


def _build_part(domain: Any, value: Any, name: str) -> Any:
    from replacement_core.scenario.building import build_value
    from replacement_core.scenario.scenario import normalized

    return build_value(domain, normalized(value, depth=1), name)


injected.build_part = _build_part

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            found = importlib.import_module(f"{__name__}.{_MODULES[name]}")
        elif home := next((at for at, names in _HOMES.items() if name in names.split()), None):
            found = getattr(importlib.import_module(f"{__name__}.{home}"), name)
        else:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = found
        return found

    def __dir__() -> list[str]:
        return __all__
