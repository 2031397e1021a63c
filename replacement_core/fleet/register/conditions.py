"""A lifetime for each row of a register, from its columns of the fit's covariates."""

from collections.abc import Container

import numpy as np

from replacement_core.fitting import Fit
from replacement_core.fitting.covariates import IMPLAUSIBLE, LONGEST_STRETCH, Amount, Category
from replacement_core.fitting.records import Flags, Floats, Kinds, Values
from replacement_core.fleet.register.cells import Cells, Choices
from replacement_core.io.headers import Column, Header
from replacement_core.io.matching import Matcher
from replacement_core.lifetimes import Lifetime
from replacement_core.lifetimes.stretching import stretched
from replacement_core.messages import brief, message
from replacement_core.parameters.declarations import numbers_of
from replacement_core.scenario import Scenario
from replacement_core.scenario.paths import join_path


def read_covariates(
    cells: Cells, scenario: Scenario, parameters: Container[tuple[str, ...]]
) -> None:
    """Give each row its own lifetimes. A covariate named as one of the `parameters` sets it too."""
    match, used = cells.match, dict[str, Column]()
    for name, first in scenario.fits.items():
        if not first.conditions:
            continue
        columns = _columns_of(first, match)
        fits, codes = [first], np.ones(len(cells.table), np.int32)
        if name in scenario.groups:
            fits, codes = list(scenario.groups[name].values()), cells.choices[name].codes
        laws = [
            _read_conditions(cells, name, fit, columns, codes == code)
            for code, fit in enumerate(fits, 1)
        ]
        cells.choices[name], used = Choices([None, *laws], codes), used | columns
    match.free = [one for one in match.free if one not in used.values() or one.path in parameters]
    for name, one in used.items():
        cells.used.add(one)
        if one.has_unit and one.full != Header(name).full:
            cells.warnings.append(
                f"column {one} is read as the records' {brief(name)}, unconverted"
            )


def _columns_of(fit: Fit, match: Matcher) -> dict[str, Column]:
    """Those that the register has. For any other, a value must have been stated."""
    design, columns = fit.design, {}
    for name in design.conditions:
        if column := match.lookup(name, "covariate"):
            columns[name] = column
        elif name not in design.stated:
            advice = "add it, or give every asset one value with {covariate}"
            raise match.missing(
                f"the covariate {brief(name)}", message(advice, covariate=f"{name}=VALUE")
            )
    return columns


def _read_conditions(
    cells: Cells, name: str, fit: Fit, columns: dict[str, Column], rows: Flags
) -> Lifetime:
    """Set the numbers of the lifetime `name` in these rows, and return the law that they change."""
    design, values = fit.design, dict[str, Values]()
    for one in design.covariates:
        column, stated = columns.get(one.name), design.stated.get(one.name)
        empty = column.labels.empty if column else np.ones(len(rows), dtype=bool)
        for row in np.flatnonzero(rows & empty).tolist() if stated is None else ():
            cells.fault(row, f"{one.name} is empty")
        otherwise = design.conditions[one.name]
        if isinstance(one, Amount):
            values[one.name] = _amounts(cells, one, column, rows, float(otherwise))
        else:
            values[one.name] = _levels(cells, one, column, rows, str(otherwise))
    usual = fit.at({one.name: one.typical for one in design.covariates})
    for at, part in enumerate(usual.spreads):
        path = f"components.{at}." if fit.modes else ""
        logs = part.design.log_stretch(values, part.slopes)
        for row in np.flatnonzero(rows & ~(abs(logs) <= LONGEST_STRETCH)).tolist():
            if row not in cells.faults:
                cells.fault(row, IMPLAUSIBLE)
        factors = np.exp(np.clip(logs, -LONGEST_STRETCH, LONGEST_STRETCH))
        for key, numbers in numbers_of(stretched(part.lifetime, factors)).items():
            if np.ndim(numbers):
                cells.override(join_path(name, path + key), np.where(rows, numbers, np.nan))
    return usual.lifetime


def _amounts(
    cells: Cells, one: Amount, column: Column | None, rows: Flags, otherwise: float
) -> Floats:
    values = np.full(len(rows), np.nan)
    if column:
        (values, faults), filled = column.numbers, rows & ~column.labels.empty
        for row in filter(filled.item, faults):
            cells.fault(row, f"{one.name}: {faults[row]}")
    values = np.where(np.isfinite(values), values, otherwise)
    if (far := rows & one.is_far(values)).any():
        cells.cautions[one.far_caution] = far | cells.cautions.get(one.far_caution, False)
    return values


def _levels(
    cells: Cells, one: Category, column: Column | None, rows: Flags, otherwise: str
) -> Kinds:
    codes = np.full(len(rows), -1)
    if column:
        labels, codes = column.labels, column.labels.within(one.levels)
        for row in np.flatnonzero(rows & ~labels.empty & (codes < 0)).tolist():
            cells.fault(row, one.unknown(labels.names[labels.codes[row]]))
    return Kinds(one.levels, np.where(codes < 0, one.levels.index(otherwise), codes))
