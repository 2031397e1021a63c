"""Turning a register's rows into models whose parameters are arrays, without the bad rows."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError, failure, unknown_name
from replacement_core.fleet.register.read_register import Floats, Register
from replacement_core.fleet.register.slots import Slot, family_of, slots_of
from replacement_core.io.tables.labels import combined
from replacement_core.model import ReplacementModel
from replacement_core.parameters import REQUIRED, Chosen, Number, Part, chosen_of
from replacement_core.scenario import Scenario
from replacement_core.scenario.goals import build_model
from replacement_core.solve.objective import NO_DISCOUNT

Rows: TypeAlias = NDArray[np.intp]


@attrs.frozen(eq=False)
class Batch:
    """Rows that differ only in numbers, as one model with an asset for each distinct row."""

    model: ReplacementModel
    rows: Rows
    assets: Rows
    """Which of the model's assets each row is."""
    ages: Floats


def batches_of(register: Register, rows: Rows) -> tuple[list[Batch], dict[int, InputError]]:
    """The rows as models, and the error for each row that cannot be one."""
    errors = {}
    if faults := register.faults:
        errors = {row: InputError(faults[row]) for row in rows.tolist() if row in faults}
        rows = np.setdiff1d(rows, list(errors), assume_unique=True)
    batches = []
    for alike in _by_choices(register, rows):
        try:
            scenario = _with_choices(register, alike[0])
        except InputError as error:
            errors |= dict.fromkeys(alike.tolist(), error)
            continue
        group = _Group(scenario, alike, register.ages, errors)
        group.add_numbers(register.numbers)
        batches += group.batches()
    return batches, errors


def distinct(columns: list[Floats], size: int) -> tuple[Rows, Rows]:
    """The index and inverse of `np.unique` over rows; with few repeats, all count as distinct."""
    with np.errstate(all="ignore"):  # a hash of the rows, to count the distinct ones cheaply
        hashes = sum((column / np.e**at for at, column in enumerate(columns)), np.zeros(size))
    if len(np.unique(hashes)) > max(0.8 * size, 1):
        return np.arange(size), np.arange(size)
    types = combined([np.unique(column, return_inverse=True)[1] for column in columns], size)
    first = np.full(types.max(initial=0) + 1, size)
    np.minimum.at(first, types, np.arange(size))
    return first, types


def one_asset(model: ReplacementModel) -> ReplacementModel:
    if model.asset_shape:
        raise InputError("a row is one asset, so values that differ go in columns and not in lists")
    return model


def _by_choices(register: Register, rows: Rows) -> Iterator[Rows]:
    types = combined([column.codes[rows] for column in register.choices.values()], len(rows))
    # Discounting turns closed forms into integrals for a whole array, so such rows go apart.
    for name, neutral in NO_DISCOUNT.items():
        if name in register.numbers:
            values = register.numbers[name][rows]
            types = 3 * types + np.isnan(values) + 2 * (values == neutral)
    # An empty cell may leave its parameter to the optimizer.
    for name in filter(register.numbers.__contains__, chosen_of(register.scenario.model_class)):
        types = 2 * types + np.isnan(register.numbers[name][rows])
    order = np.argsort(types, kind="stable")
    if len(rows):
        yield from np.split(rows[order], np.flatnonzero(np.diff(types[order])) + 1)


def _with_choices(register: Register, row: int) -> Scenario:
    """The scenario with the row's texts. Another family inherits none of the old one's values."""
    scenario = register.scenario
    for name, column in register.choices.items():
        if not (code := column.codes[row]):
            continue
        value = column.values[code]
        whole, _, last = name.rpartition(".")
        if last == "family":
            slots, value = slots_of(scenario), str(value).lower()
            if name in slots:
                family = family_of(slots[whole].domain, value)
                if family and family is family_of(slots[whole].domain, slots[name].value):
                    continue
            name, value = whole, {"family": value}
        scenario = scenario.with_values({name: value})
    named = {
        name: {"family": slot.value}
        for name, slot in slots_of(scenario).items()
        if isinstance(slot.domain, Part) and isinstance(slot.value, str)
    }
    return scenario.with_values(named)


@attrs.define
class _Group:
    """Rows whose text cells agree, so that one model can hold them. Bad ones move to `errors`."""

    scenario: Scenario
    rows: Rows
    ages: Floats
    errors: dict[int, InputError]
    columns: dict[str, Floats] = attrs.field(factory=dict)

    def add_numbers(self, numbers: Mapping[str, Floats]) -> None:
        slots, to_choose = slots_of(self.scenario), [one[0] for one in self.scenario.goal.choose]
        for name, column in numbers.items():
            values = column[self.rows]
            empty = np.isnan(values)
            slot = slots.get(name)
            if slot is None or not isinstance(slot.domain, Number):
                if not empty.all():
                    self._drop(~empty, self._unknown(name, slots))
                continue
            if name in to_choose or (isinstance(slot.domain, Chosen) and empty.all()):
                continue
            self.columns[name] = values
            if isinstance(slot.value, Real) and not isinstance(slot.value, bool):
                values[empty] = slot.value
            elif slot.value is REQUIRED or isinstance(slot.domain, Chosen):
                reason = f"{name} is empty, and the scenario has no value for it"
                self._drop(empty, InputError(reason, field=name))
            else:
                self._drop(empty, slot.domain.refuse(name, slot.value))
            with np.errstate(invalid="ignore"):
                outside = ~slot.domain.contains(self.columns[name])
            refused = self.columns[name][outside].tolist()
            self._drop(outside, [slot.domain.refuse(name, value) for value in refused])

    def batches(self) -> list[Batch]:
        if not len(self.rows):
            return []
        try:
            return [self._batch()]
        except InputError as error:
            if str(self._refusal({})) == str(error):  # so no number is to blame
                self.errors |= dict.fromkeys(self.rows.tolist(), error)
                return []
        reasons = dict(self._refused(np.arange(len(self.rows))))
        self._drop(np.isin(np.arange(len(self.rows)), list(reasons)), list(reasons.values()))
        return [self._batch()] if len(self.rows) else []

    def _batch(self) -> Batch:
        first, types = distinct(list(self.columns.values()), len(self.rows))
        if len(first) > 1:
            self._built(self._values(first[:1]))  # alone, a row shows the scenario's own arrays
        return Batch(self._built(self._values(first)), self.rows, types, self.ages[self.rows])

    def _values(self, places: Rows) -> dict[str, Any]:
        """A column that is the same throughout becomes a number, which is quicker to work with."""
        chosen = {name: column[places] for name, column in self.columns.items()}
        return {name: v.item(0) if np.all(v == v[0]) else v for name, v in chosen.items()}

    def _built(self, values: Mapping[str, Any]) -> ReplacementModel:
        # Not `Scenario.build`, which would fit any file of records that a cell names.
        model = build_model(self.scenario.model_class, self.scenario.with_values(values).values)
        return model if any(map(np.ndim, values.values())) else one_asset(model)

    def _refusal(self, values: Mapping[str, Any]) -> InputError | None:
        try:
            self._built(values)
        except InputError as error:
            return error
        return None

    def _refused(self, places: Rows) -> Iterator[tuple[int, InputError]]:
        """Find by bisection the rows whose values are each valid but do not go together."""
        values = self._values(places)
        if (reason := self._refusal(values)) is None:
            return
        if all(isinstance(value, float) for value in values.values()):
            yield from dict.fromkeys(places.tolist(), reason).items()
        else:
            for half in np.array_split(places, 2):
                yield from self._refused(half)

    def _drop(self, which: NDArray[np.bool_], reasons: InputError | list[InputError]) -> None:
        if which.any():
            rows = self.rows[which].tolist()
            listed = [reasons] * len(rows) if isinstance(reasons, InputError) else reasons
            self.errors.update(zip(rows, listed, strict=True))
            self.rows = self.rows[~which]
            self.columns = {name: column[~which] for name, column in self.columns.items()}

    def _unknown(self, name: str, slots: Mapping[str, Slot]) -> InputError:
        """The error for a number that the row's family has no use for."""
        whole, _, last = name.rpartition(".")
        family = slots.get(f"{whole}.family")
        if family is not None and family_of(slots[whole].domain, family.value) is None:
            return self._refusal({}) or InputError(f"{whole} needs a family", field=whole)
        known = {n.rpartition(".")[2] for n in slots if n.rpartition(".")[0] == whole}
        reason = failure(unknown_name("parameter", last, known - {"family"}))
        return InputError(f"{whole}: " + reason, field=whole)
