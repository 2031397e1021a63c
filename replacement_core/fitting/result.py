"""A fitted lifetime, with the evidence for it."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self, TypeVar

import attrs
import numpy as np

from replacement_core.errors import ReplacementError
from replacement_core.fitting.covariates import Design, checked_stretch
from replacement_core.fitting.diagnostics import verdicts
from replacement_core.fitting.diagnostics.goodness import Goodness, goodness_of
from replacement_core.fitting.diagnostics.verdicts import Trend, WearOut, trend_of
from replacement_core.fitting.families import is_ageless, weibull_space
from replacement_core.fitting.intervals.b_lives import B_LIVES, Joint, lives_of
from replacement_core.fitting.intervals.parameters import Interval, Spread, normal_quantile
from replacement_core.fitting.reading import Reading
from replacement_core.fitting.records import Floats, Records
from replacement_core.fitting.search import maximise, require_finite_estimate
from replacement_core.fitting.space import Space
from replacement_core.lifetimes import Lifetime, Mixture, Weibull
from replacement_core.lifetimes.origins import Origin, mark
from replacement_core.lifetimes.stretching import stretched
from replacement_core.numerics.formatting import counted, json_value
from replacement_core.parameters import Number, member
from replacement_core.parameters.declarations import numbers_of
from replacement_core.tabular import Tabular, with_every_key

DRAWS = Number(low=1, high=1e6, integer=True)
SEED = Number(low=0, high=2.0**53, integer=True)

_FAR_BETTER = 10  # in AIC; the worse family's Akaike weight is then below 1%

_Fit = TypeVar("_Fit", bound="Fit")
Estimates = dict[str, dict[str, Any]]  # by name, an "estimate" and an "interval"


@attrs.frozen(kw_only=True, eq=False)
class Fit(Tabular):
    """The lifetime of one family under which the records are most likely.

    Attributes:
        lifetime: The fitted law, ready for any model. With covariates it is for the `conditions`.
        log_likelihood: That of the records under it.
        refused: For each family that could not be fitted, the reason.
        records: The rows that were fitted.
        reading: Which file they came from, if any; `account` tells it in words.
        design: The covariates and their ranges; `conditions` and `effects` tell of them.
        modes: The fit of each failure mode, if the records name them.
        goodness: The test of whether the lifetime suits the records; None if they are too few. It
            has `statistic`, `degrees_of_freedom`, `p_value` and `poor`. With failure modes it is
            the worst one's, and p is multiplied by their number.
        wear_out: Judged by the Weibull shape at 95% confidence, whichever family was fitted. It is
            `shown` if that is above 1; otherwise `absent` if it is below 1.2, and `too-few` if the
            records cannot tell. With a fixed shape it is `assumed`.

    Examples:
        >>> fit = rc.fit_file("docs/examples/records/nist.csv", family="weibull")
        >>> fit.lifetime
        Weibull(shape=1.7207..., scale=606.52..., location=0.0)
        >>> fit.intervals()["shape"]
        (0.905..., 2.88...)
    """

    lifetime: Lifetime
    log_likelihood: float
    refused: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    records: Records = attrs.field(repr=False)
    _space: Space = attrs.field(repr=False)
    _rivals: tuple["Fit", ...] = attrs.field(default=(), repr=False)
    reading: Reading | None = attrs.field(default=None, repr=False)
    design: Design = attrs.field(factory=Design, repr=False)
    modes: Mapping[str, "Fit"] = attrs.field(factory=dict, repr=False)
    _slopes: Floats = attrs.field(factory=lambda: np.empty(0), repr=False)

    @property
    def family(self) -> str:
        """What was fitted: the lifetime's family, or a way to fit it such as "weibull-3"."""
        return self._space.name

    @property
    def failures(self) -> int:
        """The number of failures in the records."""
        return self.records.failures

    @property
    def suspensions(self) -> int:
        """The number of units that were last seen working."""
        return self.records.suspensions

    @property
    def account(self) -> str:
        """What was read: the columns used and ignored, the failures and the suspensions."""
        if self.reading is None:
            return f"{counted(self.failures, 'failure')}, {counted(self.suspensions, 'suspension')}"
        return "\n".join(self.reading.summary())

    @property
    def ranking(self) -> tuple["Fit", ...]:
        """This fit and those of the other families that were tried, by rising AICc."""
        return (self, *self._rivals)

    @property
    def spreads(self) -> list[Spread]:
        """The likelihood of each mode, or else the fit's own."""
        return [spread for one in self.modes.values() for spread in one.spreads] or [self._spread]

    @property
    def conditions(self) -> dict[str, float | str]:
        """The value of each covariate that the lifetime is for."""
        return self.design.conditions

    @property
    def is_lower_bound(self) -> bool:
        """Whether nothing has failed, so that the lifetime is the shortest plausible one."""
        return False

    @property
    def aic(self) -> float:
        """Akaike's criterion: twice the estimated parameters, less twice the log-likelihood."""
        return 2 * self._size - 2 * self.log_likelihood

    @property
    def aicc(self) -> float:
        """Akaike's criterion, corrected for the number of units; infinite if they are too few."""
        size = self._size
        spare = self.records.units - size - 1
        if spare <= 0:
            return math.inf if size else self.aic
        return self.aic + 2 * size * (size + 1) / spare

    @property
    def weights(self) -> dict[str, float]:
        """The Akaike weight of each family in the ranking: its share of the evidence."""
        scores = scores_of(self.ranking)
        odds = np.exp((scores.min() - scores) / 2)
        names = [fit.family for fit in self.ranking]
        return dict(zip(names, (odds / odds.sum()).tolist(), strict=True))

    def intervals(self, confidence: float = 0.95) -> dict[str, Interval]:
        """Each parameter's interval, from the profile likelihood.

        An end that the records leave open is that of the parameter's range, such as 0 or `inf`.

        Args:
            confidence: The level of the intervals.
        """
        return self._spread.intervals(normal_quantile(confidence))

    def lives(self, confidence: float = 0.95, b_lives: Sequence[float] = B_LIVES) -> Estimates:
        """The ages by which so many per cent of units have failed, and the mean life.

        Args:
            confidence: The level of the intervals.
            b_lives: The percentages failed whose ages are wanted.

        Returns:
            An `estimate` and an `interval` for each, under names such as `B10` and `mean`.
        """
        bounds = self._life_bounds(confidence, b_lives)
        estimates = lives_of(self.lifetime, b_lives).items()
        return {name: {"estimate": life, "interval": bounds[name]} for name, life in estimates}

    def effects(self, confidence: float = 0.95) -> Estimates:
        """The change in log life for each unit of a number, or against the commonest level.

        Args:
            confidence: The level of the intervals.

        Returns:
            An `estimate` and an `interval` for each, under names such as `Load` and `Site=coast`.
                With failure modes, a name is `wear: Load`.
        """
        quantile, found = normal_quantile(confidence), {}
        for at, (name, unit) in enumerate(self.design.terms.items()):
            low, high = self._spread.along(len(self._space.free) + at, quantile)
            estimate = float(self._slopes[at])
            found[name] = {"estimate": estimate / unit, "interval": (low / unit, high / unit)}
        return found

    def at(self, values: Mapping[str, float | str] | None = None, /, **named: float | str) -> Self:
        """The same fit for an asset with other values of the covariates.

        Args:
            values: The values by column, for names that cannot be keywords.
            **named: The same, as keywords.

        Examples:
            >>> sites = "docs/examples/records/simulated-sites.csv"
            >>> fit = rc.fit_file(sites, covariate=["Load", "Site"], family="weibull")
            >>> fit.at(Load=90, Site="coast").lives(b_lives=[10])["B10"]
            {'estimate': 202.3..., 'interval': (160.9..., 245.2...)}
        """
        return marked(self._at_conditions(self.design.at({**(values or {}), **named})))

    def draw(self, size: int, *, seed: int = 0) -> Lifetime:
        """A lifetime of this family whose parameters are arrays of plausible values.

        Args:
            size: How many values to draw.
            seed: The seed of the draws.
        """
        size = DRAWS.convert("size", size)
        rng = np.random.default_rng(SEED.convert("seed", seed))
        return self._drawn(size, rng) if self._size else self.lifetime

    @functools.cached_property
    def goodness(self) -> Goodness | None:
        return goodness_of(self._spread)

    @property
    def trend(self) -> Trend | None:
        """For repair histories, the test of whether failures come more often with age.

        It has `statistic`, `p_value`, and a `direction` of `worsening`, `improving` or `none`.
        """
        return trend_of(self.records)

    @functools.cached_property
    def wear_out(self) -> WearOut:
        if self._space.fixed.keys() - {"location", "scale"}:
            return WearOut.ASSUMED
        if isinstance(self.lifetime, Mixture):  # the units that last are the ones to replace
            return verdicts.wear_out_between(*self.intervals()["components.1.shape"], self.failures)
        return verdicts.wear_out_of(self._weibull.spreads[0]) if self._weibull else WearOut.TOO_FEW

    @property
    def cautions(self) -> list[str]:
        """What someone should know before acting on this fit, in plain sentences."""
        wear = verdicts.wear_out_cautions(self.wear_out, self.failures, self._space.fixed)
        # A family that fits poorly cannot show that there is no wear-out.
        if self.goodness and self.goodness.poor and self.wear_out != WearOut.ASSUMED:
            wear = []
        of_reading = self.reading.cautions if self.reading else ()
        return [*wear, *self._family_cautions(), *self._estimate_cautions(), *of_reading]

    def decision_cautions(self) -> list[str]:
        """The cautions that every result from this lifetime carries."""
        return [*self._estimate_cautions(), *self.design.assumptions()]

    def rows(self) -> list[dict[str, Any]]:
        """A dict for each family in the ranking; a parameter that it lacks is NaN."""
        rows = [
            {"family": fit.family, "log_likelihood": fit.log_likelihood}
            | {"aicc": float(fit.aicc), "weight": weight}
            | {name: v for name, v in numbers_of(fit.lifetime).items() if isinstance(v, float)}
            for fit, weight in zip(self.ranking, self.weights.values(), strict=True)
        ]
        return with_every_key(rows)

    def to_dict(
        self, confidence: float = 0.95, b_lives: Sequence[float] = B_LIVES
    ) -> dict[str, Any]:
        """The whole ranking as strict JSON data: None stands for an infinite number.

        Args:
            confidence: The level of the intervals.
            b_lives: The percentages failed whose ages are wanted.
        """
        fits = [
            {
                "lifetime": fit.lifetime.to_dict(),
                "log_likelihood": fit.log_likelihood,
                "aicc": fit.aicc,
                "weight": weight,
                "intervals": fit.intervals(confidence),
                "family": fit.family,
                "lives": fit.lives(confidence, b_lives),
            }
            | ({"effects": fit.effects(confidence)} if self.conditions else {})
            for fit, weight in zip(self.ranking, self.weights.values(), strict=True)
        ]
        modes = [
            {"mode": name, "failures": one.failures, "lifetime": one.lifetime.to_dict()}
            | {"wear_out": str(one.wear_out), "weights": one.weights}
            for name, one in self.modes.items()
        ]
        optional = {
            "read": self.reading and self.reading.to_dict(),
            "modes": modes,
            "conditions": self.conditions,
            "trend": self.trend and attrs.asdict(self.trend),
            "lower_bound": self.is_lower_bound,
        }
        return {
            "failures": self.failures,
            "suspensions": self.suspensions,
            "fits": json_value(fits),
            "refused": dict(self.refused),
            "confidence": confidence,
            "wear_out": str(self.wear_out),
            "cautions": self.cautions,
            **{key: value for key, value in optional.items() if value},
            "goodness": self.goodness and attrs.asdict(self.goodness),
        }

    @property
    def _size(self) -> int:
        return sum(len(one.space.free) + len(one.slopes) for one in self.spreads)

    @functools.cached_property
    def _spread(self) -> Spread:
        return Spread(
            records=self.records,
            space=self._space,
            design=self.design,
            lifetime=self.lifetime,
            slopes=self._slopes,
        )

    def _life_bounds(self, confidence: float, b_lives: Sequence[float]) -> dict[str, Interval]:
        return Joint(self.spreads).life_bounds(b_lives, normal_quantile(confidence))

    def _drawn(self, size: int, rng: np.random.Generator) -> Lifetime:
        return self._spread.draw(size, rng)

    def _at_conditions(self, design: Design) -> Self:
        if not self.design.covariates:
            return self
        factor = checked_stretch(self.design.log_stretch(design.conditions, self._slopes).item())
        return attrs.evolve(
            self,
            lifetime=stretched(self.lifetime, factor),
            space=self._space.stretched(factor),
            design=design,
            rivals=tuple(rival.at(design.stated) for rival in self._rivals),
        )

    def _estimate_cautions(self) -> Iterator[str]:
        if self.goodness and self.goodness.poor:
            ranked = bool(self._rivals)
            yield verdicts.poor_fit(self.goodness, self._space, self.records, ranked=ranked)
        yield from self.design.extrapolations()

    def _family_cautions(self) -> Iterator[str]:
        weibull = self._weibull
        ageless = self.wear_out == WearOut.SHOWN and is_ageless(self.lifetime)
        if weibull and weibull.aic < self.aic - _FAR_BETTER and not ageless:
            yield (
                f"This {self.family} lifetime suits the records far worse than a free Weibull fit "
                f"(log-likelihood {self.log_likelihood:.1f} against {weibull.log_likelihood:.1f})."
            )
        elif weibull and self._space.needless and not self._space.fixed:
            by_chance, caution = self._space.needless
            if self.log_likelihood - weibull.log_likelihood < by_chance:
                yield caution
        yield from verdicts.hazard_cautions(
            self.lifetime, self.family, self.wear_out, unimodal=selects_unimodal_hazard(self)
        )

    @functools.cached_property
    def _weibull(self) -> "Fit | None":
        """The Weibull fit with nothing fixed, by whose shape wear-out is judged in every family."""
        fitted = {type(fit.lifetime): fit for fit in self.ranking}
        if Weibull in fitted and self._space.is_plain and not self._space.fixed:
            return fitted[Weibull]
        records = self.records.in_intervals() if self.lifetime.discrete else self.records
        try:
            return fit_space(records, weibull_space(), self.design)
        except ReplacementError:
            return None


def marked(fit: _Fit) -> _Fit:
    """The fit, with its cautions attached to each lifetime, for the results that use them."""
    repaired = fit.records.repaired if fit.reading else None
    for one in fit.ranking:
        mark(one.lifetime, Origin(repaired=repaired, cautions=one.decision_cautions))
    return fit


def selects_unimodal_hazard(fit: Fit) -> bool:
    """Whether the ranking chose a hazard that rises at first, and falls to 0 in the end."""
    if len(fit.ranking) == 1 or fit.lifetime.hazard(math.inf) != 0:
        return False
    return not member(fit.lifetime, "decreasing_hazard")()


def scores_of(fits: Sequence[Fit]) -> Floats:
    """AICc, or plain AIC if the units are too few to correct it: that is no family's fault."""
    scores = np.array([fit.aicc for fit in fits])
    return np.array([fit.aic for fit in fits]) if np.isinf(scores).any() else scores


def fit_space(records: Records, space: Space, design: Design) -> Fit:
    """Fit one family, or raise `InputError` with the reason why it has no estimate."""
    require_finite_estimate(records, parameters=len(space.free), discrete=space.discrete)
    found = attrs.asdict(maximise(records, space, design), recurse=False)
    return Fit(**found, records=records, design=design)
