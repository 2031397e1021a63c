"""An example that leaves parameters to the optimizer or has a goal, and values to try for them."""

import contextlib
import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.model import ReplacementModel
from replacement_core.solve.choosing.axes import Axis, axes_of, filled
from replacement_core.solve.goal import NO_GOAL, goal_of, with_goal
from replacement_core.solve.result import Result
from replacement_core.solve.time_scales import typical_life
from replacement_core.testing.reports import ConformanceError

_VALUES_EACH = {1: 48, 2: 9, 3: 4}  # by the number of parameters that are chosen together
_WHOLE_STEPS, _REAL_STEPS = np.array([-1, 0, 1]), np.array([-1e-2, 0, 1e-2])
_FURTHER = 4  # an endless range is followed to so many times its scale


@attrs.frozen(slots=False)
class Question:
    """An example as it is written. Its formulas cannot be called until it is `settled`."""

    model: ReplacementModel

    @functools.cached_property
    def axes(self) -> tuple[Axis, ...]:
        return axes_of(self.model, goal_of(self.model))

    @property
    def is_plain(self) -> bool:
        return not (self.axes or goal_of(self.model))

    @functools.cached_property
    def best(self) -> Result:
        return self.model.optimize()

    def settled(self) -> ReplacementModel:
        """The model without its goal, and with finite values that are the best if possible."""
        if not self.axes:
            return with_goal(self.model, NO_GOAL)
        best: Mapping[str, float] = {}
        with contextlib.suppress(Exception):  # the checks say what is wrong, and more exactly
            best = {name: float(value) for name, value in self.best.chosen.items()}
        choices = []
        for axis in self.axes:
            value = best.get(axis.name, math.inf)
            # The least value is often a special case, so it comes last.
            ordinary = np.roll(spread(axis, self.model, value, _VALUES_EACH[2]), -2)
            choices.append([value] * (value < math.inf) + ordinary.tolist())
        for _, model in self._accepted(choices):
            return model
        names = " and ".join(axis.name for axis in self.axes)
        raise ConformanceError(f"the example refuses every value of {names} that was tried")

    def alternatives(self) -> Iterator[tuple[Mapping[str, float], ReplacementModel]]:
        """The model with values all over the ranges, and just beside the best."""
        choices = []
        for axis in self.axes:
            best = float(self.best.chosen[axis.name])
            beside = best + _WHOLE_STEPS if axis.integer else best * (1 + _REAL_STEPS)
            values = spread(axis, self.model, best, _VALUES_EACH[len(self.axes)])
            values += np.clip(beside, axis.low, axis.high).tolist()
            choices.append(sorted({*values, *far_end(axis, self.model)}))
        return self._accepted(choices)

    def _accepted(
        self, choices: Iterable[list[float]]
    ) -> Iterator[tuple[Mapping[str, float], ReplacementModel]]:
        for combination in itertools.product(*choices):
            values = {axis.name: value for axis, value in zip(self.axes, combination, strict=True)}
            with contextlib.suppress(InputError):
                yield values, filled(self.model, values)


def spread(axis: Axis, model: ReplacementModel, usual: float, count: int) -> list[float]:
    """Finite values from the least upwards: the first whole numbers, or evenly spaced real ones."""
    if axis.integer:
        steps = np.arange(min(count, axis.high - axis.low + 1))
    elif axis.high < math.inf:
        steps = np.linspace(0, axis.high - axis.low, count, endpoint=False)
    else:
        steps = np.linspace(0, _FURTHER * scale_of(axis, model, usual), count)
    values: list[float] = (axis.low + steps).tolist()
    return values


def scale_of(axis: Axis, model: ReplacementModel, usual: float) -> float:
    """How far above its least a parameter typically lies."""
    spans = (usual - axis.low, float(typical_life(model)))
    return next((span for span in spans if 0 < span < math.inf), 1.0)


def far_end(axis: Axis, model: ReplacementModel) -> list[float]:
    """The greatest value, if the search tries it. Scalar code is never given `inf`."""
    return [axis.high] if axis.high < math.inf or (axis.takes_inf and not model.scalar) else []
