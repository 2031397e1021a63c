"""Two Weibull populations, such as a weak batch among sound units.

The likelihood grows without bound as one population narrows onto a single failure, and has small
peaks wherever a few failures happen to lie close. The estimate is the highest peak of another kind.
"""

import itertools
from collections.abc import Iterator
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.likelihood import Sample
from replacement_core.fitting.records import Floats
from replacement_core.fitting.space import Space, coordinate
from replacement_core.lifetimes import Lifetime, Mixture, Weibull
from replacement_core.parameters import Number

_FEWEST_FAILURES = 2.5  # that each population must account for, as a sum of shares
_LEAST_SPREAD = 40.0  # a population is at most so many times as narrow as all the failures
_SPLITS = (0.04, 0.12, 0.3, 0.5, 0.7, 0.9)  # shares of the failures, for the starting points
_GUMBEL_SPREAD, _GUMBEL_MEAN = 1.28, -0.577  # of the logarithm of a standard Weibull life
_BY_CHANCE = 5.0  # a single Weibull population gains more about one time in twenty
_POSITIVE = Number(low=0, low_open=True)


@attrs.frozen(kw_only=True, eq=False)
class MixtureSpace(Space):
    """A fixed `shape` holds for both populations."""

    name: str = "weibull-mixture"
    is_plain = False

    @property
    def discrete(self) -> bool:
        return False  # the class Mixture leaves that to its components

    @classmethod
    def of(cls, fixed: dict[str, Any], steepest: float = np.inf) -> Self:
        domains = {"shape": attrs.evolve(_POSITIVE, high=steepest), "scale": _POSITIVE}
        parts = {
            f"components.{at}.{name}": domain
            for at, (name, domain) in itertools.product(range(2), domains.items())
            if name not in fixed
        }
        return cls(family=Mixture, free={"weights.0": Number(low=0, high=1), **parts}, fixed=fixed)

    def built(self, values: dict[str, Floats]) -> Lifetime:
        names = [name for name in ("shape", "scale") if name not in self.fixed]
        parts = [{name: values[f"components.{at}.{name}"] for name in names} for at in range(2)]
        share = values["weights.0"]
        return Mixture(
            components=[Weibull(**self.fixed, **part) for part in parts],
            weights=np.stack([share, 1 - share], axis=-1),
        )

    def estimate(self, point: Floats) -> Lifetime:
        """The shorter life comes first."""
        first, second = np.split(point[1:], 2)
        swapped = np.concatenate([-point[:1], second, first])
        return self.lifetime(swapped if first[-1] > second[-1] else point)

    def started(self, sample: Sample, *, movable: bool) -> tuple[Space, Floats]:
        """Early failures against late ones, and a narrow population inside a wide one."""
        ages, units = sample.failure_ages()
        if units.sum() < 2 * _FEWEST_FAILURES + 2:
            raise InputError(self.no_peak)
        typical, spread = sample.log_failure_ages()
        spread, oldest = spread or 1, np.log(sample.oldest)
        space = self.of(dict(self.fixed), max(_LEAST_SPREAD * _GUMBEL_SPREAD / spread, 50))
        watched = max(sample.survived.units.sum(), units.sum())
        logs, passed = np.log(ages), (np.cumsum(units) - units / 2) / units.sum()

        def population(rows: Any) -> tuple[float, float]:
            mean = np.average(logs[rows], weights=units[rows])
            width = np.sqrt(np.average((logs[rows] - mean) ** 2, weights=units[rows]))
            shape = _GUMBEL_SPREAD / max(width, spread / 8)
            return shape, np.exp(mean - _GUMBEL_MEAN / shape)

        starts = []
        for early in (passed < split for split in _SPLITS):
            if early.any() and not early.all():
                share, weak, (shape, scale) = (
                    units[early].sum(),
                    population(early),
                    population(~early),
                )
                starts.append((share / watched, *weak, shape, scale))
                if watched > 2 * units.sum():  # most of the later failures are still to come
                    starts.append((share / watched, *weak, shape / 2, np.exp(oldest + spread)))
        for centre in typical + spread * np.array([0, 0.7]):
            starts.append((0.5, 0.7 / spread, np.exp(typical + spread), 4 / spread, np.exp(centre)))
        names = list(self.of({}).free)
        return space, np.array(
            [
                [
                    coordinate(domain, start[names.index(name)])
                    for name, domain in space.free.items()
                ]
                for start in starts
            ]
        )

    def is_proper(self, point: Floats, sample: Sample) -> bool:
        law, (ages, units) = self.lifetime(point), sample.failure_ages()
        assert isinstance(law, Mixture)
        densities = np.array([part.pdf(ages) for part in law.components]).T * law.weights
        with np.errstate(invalid="ignore"):
            failures = units @ np.nan_to_num(densities / densities.sum(axis=1, keepdims=True))
        return bool(failures.min() >= _FEWEST_FAILURES)

    def if_needless(self, gain: float) -> Iterator[str]:
        if gain < _BY_CHANCE:
            yield "The records do not show two populations: --family weibull fits nearly as well."

    @property
    def no_peak(self) -> str:
        return (
            "no weibull-mixture estimate exists: the likelihood has no peak at which two "
            "populations each account for three failures or more. If there is only one, use "
            "--family weibull. If early failures have died away and the other units have not begun "
            "to fail, nothing shows yet when to replace those"
        )
