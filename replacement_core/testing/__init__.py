"""Conformance checks for models and lifetime families.

A class lists `examples`. On each, the checks compare things that are stated apart and must agree,
such as `cycle` with `simulate_cycles`, or `optimize` with brute force.
"""

from typing import Any

from replacement_core import registry
from replacement_core.errors import InputError
from replacement_core.lifetimes import Lifetime
from replacement_core.messages import brief
from replacement_core.model import ReplacementModel
from replacement_core.testing.reports import Check, ConformanceError, Outcome, Report
from replacement_core.testing.suites import Examples, checks_of

__all__ = [
    "Check",
    "ConformanceError",
    "Outcome",
    "Report",
    "check_lifetime",
    "check_model",
    "parametrize_with_checks",
]


def check_model(
    model: str | type[ReplacementModel], examples: Examples | None = None, *, raises: bool = True
) -> Report:
    """Run every check on a model. pytest is not needed.

    Args:
        model: Its name or class.
        examples: Dicts of parameters to check, in place of the class's own `examples`.
        raises: Whether a failed check raises `ConformanceError`.

    Examples:
        >>> from replacement_core.testing import check_model
        >>> check_model("economic-life").failures
        ()
    """
    cls = registry.get_model(model) if isinstance(model, str) else model
    return _run(cls, ReplacementModel, examples, raises)


def check_lifetime(
    family: str | type[Lifetime], examples: Examples | None = None, *, raises: bool = True
) -> Report:
    """Run every check on a lifetime `family`, given by its name or class.

    `examples` and `raises` are as for `check_model`.

    Examples:
        >>> from replacement_core.testing import check_lifetime
        >>> check_lifetime("weibull", [{"shape": 40, "scale": 0.001}]).failures
        ()
    """
    cls = registry.get_lifetime(family) if isinstance(family, str) else family
    return _run(cls, Lifetime, examples, raises)


def parametrize_with_checks(*classes: type[ReplacementModel] | type[Lifetime]) -> Any:
    """A pytest mark that gives a test the argument `check`: each `Check` in turn, to be called.

    Args:
        *classes: The models and lifetime families to check.
    """
    import pytest

    if not classes:
        raise InputError("parametrize_with_checks needs at least one model or lifetime class")
    checks = [check for cls in classes for check in checks_of(cls)]
    return pytest.mark.parametrize("check", checks, ids=str)


def _run(cls: type, base: type, examples: Examples | None, raises: bool) -> Report:
    if not (isinstance(cls, type) and issubclass(cls, base)):
        raise InputError(f"expected a name or a subclass of {base.__name__}, got {brief(cls)}")
    report = Report(outcomes=tuple(check.run() for check in checks_of(cls, examples)))
    if raises and report.failures:
        raise ConformanceError(str(report))
    return report
