"""Failure modes that compete: each has its own fit, in which the others count as suspensions.

Where the modes are independent, the likelihood is the product of theirs, and so is the survival.
"""

import collections
import contextlib
import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.covariates import Design
from replacement_core.fitting.diagnostics import verdicts
from replacement_core.fitting.diagnostics.goodness import LEVEL, Goodness
from replacement_core.fitting.diagnostics.verdicts import WearOut
from replacement_core.fitting.families import ageless_space, weibull_space
from replacement_core.fitting.intervals.parameters import Interval
from replacement_core.fitting.ranking import best_fit
from replacement_core.fitting.records import Kinds, Records
from replacement_core.fitting.result import Estimates, Fit, selects_unimodal_hazard
from replacement_core.fitting.space import Space
from replacement_core.lifetimes import Competing, Lifetime
from replacement_core.messages import brief
from replacement_core.numerics.formatting import counted, listing

MOST_MODES = 20
UNSTATED = "(not stated)"

_FEWEST_FAILURES = 3  # for a shape
_WIDE = 0.25  # the cumulative hazard that a failure's interval holds, on average
_PRECEDENCE = (WearOut.SHOWN, WearOut.ASSUMED, WearOut.TOO_FEW, WearOut.ABSENT)


@attrs.frozen(kw_only=True, eq=False)
class ModesFit(Fit):
    """The lifetime's components are those of the `modes`, in order."""

    _fallbacks: tuple[str, ...] = attrs.field(repr=False)

    @property
    def family(self) -> str:
        return Competing.family

    def intervals(self, confidence: float = 0.95) -> dict[str, Interval]:
        return {
            f"components.{at}.{name}": ends
            for at, one in enumerate(self.modes.values())
            for name, ends in one.intervals(confidence).items()
        }

    def effects(self, confidence: float = 0.95) -> Estimates:
        return {
            f"{mode}: {name}": effect
            for mode, one in self.modes.items()
            for name, effect in one.effects(confidence).items()
        }

    @functools.cached_property
    def goodness(self) -> Goodness | None:
        """That of the mode that fits worst."""
        return min(self._tests.values(), key=lambda g: (not g.poor, g.p_value), default=None)

    @functools.cached_property
    def wear_out(self) -> WearOut:
        return min((one.wear_out for one in self.modes.values()), key=_PRECEDENCE.index)

    @property
    def _tests(self) -> dict[str, Goodness]:
        """Each mode's test of fit, with the Bonferroni correction."""
        if self._is_coarse:
            return {}
        tests = {name: one.goodness for name, one in self.modes.items() if one.goodness}
        for name, test in tests.items():
            p_value = min(1, len(tests) * test.p_value)
            tests[name] = attrs.evolve(test, p_value=p_value, poor=test.poor and p_value < LEVEL)
        return tests

    @functools.cached_property
    def _is_coarse(self) -> bool:
        """Whether intervals are so wide that suspending units at their middle biases the test."""
        failures = self.records.take(self.records.failed)
        reached = self.lifetime.cumulative_hazard
        held = np.average(reached(failures.upper) - reached(failures.lower), weights=failures.count)
        return len(self.modes) > 1 and bool(held > _WIDE)

    def _drawn(self, size: int, rng: np.random.Generator) -> Lifetime:
        seeds = rng.integers(2**53, size=len(self.modes)).tolist()
        pairs = zip(self.modes.values(), seeds, strict=True)
        return Competing(components=[one.draw(size, seed=seed) for one, seed in pairs])

    def _at_conditions(self, design: Design) -> Self:
        modes = {
            name: one.at(design.stated if one.conditions else {})
            for name, one in self.modes.items()
        }
        return attrs.evolve(self, modes=modes, lifetime=_joined(modes), design=design)

    def _estimate_cautions(self) -> Iterator[str]:
        for name, test in self._tests.items():
            one, of = self.modes[name], f" of mode {brief(name)}"
            if test.poor:
                yield verdicts.poor_fit(
                    test, one.spreads[0].space, one.records, ranked=len(one.ranking) > 1, of=of
                )
        yield from self._fallbacks
        yield from self.design.extrapolations()

    def _family_cautions(self) -> Iterator[str]:
        concerned = collections.defaultdict(list)
        for name, one in self.modes.items():
            # That a mode without wear-out fades at great ages changes no decision.
            if one.wear_out == WearOut.SHOWN:
                for text in verdicts.hazard_cautions(
                    one.lifetime, one.family, one.wear_out, unimodal=selects_unimodal_hazard(one)
                ):
                    concerned[text].append(brief(name))
        yield from (f"For {listing(names)}: {text}" for text, names in concerned.items())


def fit_modes(records: Records, spaces: Sequence[Space], design: Design) -> ModesFit:
    """For records with `modes`, and with at least one failure."""
    assert records.modes is not None
    names, codes = [name or UNSTATED for name in records.modes.names], records.modes.codes
    present = np.unique(codes[records.failed]).tolist()
    if len(present) > MOST_MODES:
        raise InputError(
            f"the failures have {len(present):,} modes, and {MOST_MODES} at most are fitted; "
            f"merge those that are alike, among {listing([brief(names[at]) for at in present], 5)}"
        )
    modes, fallbacks = {}, []
    for code in present:
        own = _of_mode(records, records.modes, code, discrete=spaces[0].discrete)
        modes[names[code]], fallback = _fit_mode(own, spaces, design)
        if fallback:
            failures = counted(own.failures, "failure")
            fallbacks.append(f"Mode {brief(names[code])}, with {failures}, {fallback}")
    return ModesFit(
        lifetime=_joined(modes),
        log_likelihood=sum(one.log_likelihood for one in modes.values()),
        records=records,
        space=spaces[0],
        design=design,
        modes=modes,
        fallbacks=tuple(fallbacks),
    )


def _joined(modes: Mapping[str, Fit]) -> Lifetime:
    """The copies carry no cautions of their own, since the whole fit gives them by mode."""
    return Competing(components=[attrs.evolve(one.lifetime) for one in modes.values()])  # type: ignore[misc]


def _of_mode(records: Records, modes: Kinds, code: int, *, discrete: bool) -> Records:
    """A unit that failed otherwise within an interval is suspended in its middle."""
    other = records.failed & (modes.codes != code)
    ages = np.where(other, (records.lower + records.upper) / 2, records.lower)
    if discrete:  # within a period the modes strike in their order, so a later one had no turn
        survived = np.where(modes.codes < code, np.ceil(ages) - 1, np.ceil(ages))
        ages = np.where(other, np.maximum(survived, records.entry), ages)
    return attrs.evolve(
        records, lower=ages, upper=np.where(other, np.inf, records.upper), modes=None
    )


def _fit_mode(records: Records, spaces: Sequence[Space], design: Design) -> tuple[Fit, str]:
    """The fit that was asked for or else a simpler one, and then what was given up."""
    why = "too few for a shape"
    if records.failures >= _FEWEST_FAILURES or len(spaces[0].free) < 2:
        with contextlib.suppress(InputError):
            Design.of(records)  # raises if this mode's failures cannot tell the effects
            return best_fit(records, spaces, design), ""
        if design.covariates:
            with contextlib.suppress(InputError):
                simpler = "cannot tell the covariates' effects, so it is the same for every asset."
                return best_fit(records, spaces, Design()), simpler
        if not spaces[0].is_plain:
            plain, said = _fit_mode(records, [weibull_space()], design)
            return plain, said or f"has no {spaces[0].name} estimate, so it has a plain Weibull."
        why = "without an estimate in the family"
    constant = best_fit(records, [ageless_space(discrete=spaces[0].discrete)], Design())
    everywhere = ", the same for every asset" if design.covariates else ""
    return constant, (
        f"is {why}, so it is given a constant failure rate{everywhere}. If it wears out, "
        "replacing gains more than is shown."
    )
