"""Any `scipy.stats` law as a lifetime."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError, UnsupportedError, unknown_name
from replacement_core.lifetimes import fallbacks
from replacement_core.lifetimes.base import Lifetime
from replacement_core.messages import brief
from replacement_core.numerics import rules, special, xp
from replacement_core.numerics.arrays import Array, Function, Numeric, aligned, floats
from replacement_core.numerics.inversion import first_reaching
from replacement_core.parameters import Domain, Number, Transform, declare
from replacement_core.parameters.schemas import Definitions, Schema
from replacement_core.process import ignoring_warnings

# An exp-sinh rule on (0, ∞): it suits exponential and power-law tails alike.
_STEPS = np.arange(-3.8, 3.8, 1 / 14)
_NODES = np.exp(np.pi / 2 * np.sinh(_STEPS))
_WEIGHTS = _NODES * np.pi / 2 * np.cosh(_STEPS) / 14
_LISTED_PERIODS = 16_384
_MANY_AGES = 1000
_MEDIAN_MULTIPLES = 10.0 ** np.array([0, 1, 3, 10, 30, 100, 250])
_SCIPY_ERROR = 1e-9  # what SciPy's own sums and special functions may be out by
_ROUGH_SURVIVAL = 1e-5  # below this, 1 − F has fewer digits than a cost needs
_LAST_EXACT_SURVIVAL = 1e-280  # the density underflows a little before S does
_PROBED_SURVIVAL, _PROBED_STEP = 1e-13, 1e-8  # 1 − F does not move there over such a step
_STEP = 1e-5  # of the age: it sets the scale of a rule, and need not be exact
# Of a logarithm that is found from differences of the log density, and as a share of that density.
_TAIL_NOISE, _LOG_NOISE = 1e-12, 2e-15
_LEAST_LOG_DENSITY = -1e7


def scipy_stats() -> Any:
    import scipy.stats  # slow, so only when used

    return scipy.stats


def is_law(value: object) -> bool:
    return isinstance(value, scipy_stats().rv_continuous | scipy_stats().rv_discrete)


def _law_names() -> list[str]:
    return sorted(key for key, law in vars(scipy_stats()).items() if is_law(law))


class _LawName(Domain):
    type_name = "text"

    def convert(self, name: str, value: Any) -> Any:
        if is_law(value):  # a law of the user's own, such as a histogram
            return value
        if not isinstance(value, str):
            raise self.refuse(name, value)
        if not is_law(vars(scipy_stats()).get(value)):
            raise unknown_name("scipy.stats law", value, _law_names())
        return value

    def describe(self) -> str:
        return "the name of a scipy.stats law"

    def schema(self, definitions: Definitions) -> Schema:
        return {"enum": _law_names()}

    def to_data(self, value: Any) -> Any:
        if not isinstance(value, str):
            raise UnsupportedError("a law that scipy.stats does not name cannot be saved")
        return value


class _Keywords(Domain):
    type_name = "table"
    takes_other_keys = True

    def convert(self, name: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise self.refuse(name, value)
        return {str(key): self._number(str(key), item) for key, item in value.items()}

    @staticmethod
    def _number(name: str, value: Any) -> Any:
        # A truncated law may have an infinite bound, which strict JSON can only spell.
        if isinstance(value, float | str) and str(value) in ("inf", "-inf"):
            return float(value)
        return Number().convert(name, value)

    def describe(self) -> str:
        return "numbers by name"

    def schema(self, definitions: Definitions) -> Schema:
        entry = {"anyOf": [Number().schema(definitions), {"enum": ["inf", "-inf"]}]}
        return {"type": "object", "additionalProperties": entry}

    def to_data(self, value: Any) -> Any:
        data = {key: Number().to_data(item) for key, item in value.items()}
        return {key: str(v) if v in (math.inf, -math.inf) else v for key, v in data.items()}

    def transform(self, value: Any, function: Transform) -> Any:
        changed = {key: function(item, 0) for key, item in value.items()}
        return value if all(changed[key] is value[key] for key in value) else changed


@attrs.frozen(kw_only=True)
class ScipyLifetime(Lifetime):
    """A `scipy.stats` law, by its name and its own keywords."""

    family = "scipy"

    name: Any = declare("the law, such as invgauss", _LawName())
    keywords: Mapping[str, Numeric] = declare("its shapes, loc and scale", _Keywords(), {})

    @property
    def discrete(self) -> bool:  # type: ignore[override]
        return isinstance(self._law, scipy_stats().rv_discrete)

    def validate(self) -> None:
        shapes = shape_names(self._law)
        known = [*shapes, "loc", *([] if self.discrete else ["scale"])]
        for key in self.keywords.keys() - set(known):
            raise unknown_name(f"keyword of {self._law.name}:", key, known)
        if missing := [key for key in shapes if key not in self.keywords]:
            raise InputError(f"{self._law.name} needs the keywords {', '.join(missing)}")
        given = brief(_Keywords().to_data(self.keywords))
        if np.isnan(self._call("support")[0]).any():
            raise InputError(f"keywords must be valid for {self._law.name}, got {given}")
        if self.discrete and np.any(self.keywords.get("loc", 0) % 1):
            message = f"loc must be a whole number for a discrete law, got {given}"
            raise InputError(message, field="loc")
        if np.any(self._call("cdf", 0.0) > 0):
            remedy = "Shift it with `loc`" + (
                " (loc = 1 for a count from 0)."
                if self.discrete
                else ", or use a truncated law such as truncnorm."
            )
            raise InputError(
                f"a lifetime must have no mass below {1 if self.discrete else 0}, got "
                f"{self._law.name} with {given}. {remedy}"
            )

    def sf(self, t: Numeric) -> Numeric:
        surviving: Array = self._call("sf", t)
        tail = self._tail(t, surviving)
        if tail is None:
            return surviving
        return np.where(np.isnan(tail[1]), surviving, np.exp(-tail[1]))

    def cdf(self, t: Numeric) -> Numeric:
        return floats(self._call("cdf", t))

    def pdf(self, t: Numeric) -> Numeric:
        return floats(self._call("pmf" if self.discrete else "pdf", t))

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        surviving = self._call("sf", t)
        value = special.minus_log_survival(surviving, self.cdf(t))
        value = np.where((surviving == 0) & ~self._ends, np.nan, value)
        tail = self._tail(t, surviving)
        return value if tail is None else np.where(np.isnan(tail[1]), value, tail[1])

    def hazard(self, t: Numeric) -> Numeric:
        surviving = self._call("sf", t - 1 if self.discrete else t)
        past_the_end = np.where(self._ends, 1 if self.discrete else math.inf, np.nan)
        value = np.where(surviving > fallbacks.UNDERFLOWING, self.pdf(t) / surviving, past_the_end)
        tail = self._tail(t, surviving)
        return value if tail is None else np.where(np.isnan(tail[0]), value, tail[0])

    def mean(self) -> Numeric:
        return self._mean

    def sample(self, rng: np.random.Generator, size: int) -> Numeric:
        draws = self._law.rvs(size=(size, *self.asset_shape), random_state=rng, **self.keywords)
        return np.asarray(draws, dtype=float)

    def age_at(self, cumulative_hazard: Numeric) -> Numeric:
        start, end = self._call("support")
        level = np.asarray(cumulative_hazard, dtype=float)
        inside = super().age_at(np.where((level == 0) | (level == math.inf), 1, level))
        inside = np.where(level == math.inf, end, inside)
        return np.where(level == 0, np.maximum(start, 0), inside)[()]

    def final_hazard(self) -> Numeric:
        return fallbacks.final_hazard(self, self._ends)

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        keywords = data.pop("keywords")
        return {**data, **keywords}

    @functools.cached_property
    def _law(self) -> Any:
        return getattr(scipy_stats(), self.name) if isinstance(self.name, str) else self.name

    @functools.cached_property
    def _ends(self) -> Array:
        return np.asarray(np.isfinite(self._call("support")[1]))

    @functools.cached_property
    def _mean(self) -> Numeric:
        """SciPy integrates some means roughly. Where there is none, a formula may give anything."""
        if not (self._defines("_stats") or self._defines("_munp")):
            return fallbacks.mean(self)
        stated = self._call("mean")
        ages = fallbacks.median(self) * aligned(_MEDIAN_MULTIPLES, len(self.asset_shape))
        # Markov's inequality: no mean is below t S(t), which grows without bound if there is none.
        with np.errstate(all="ignore"):
            least = np.fmax.reduce(xp.times(self.sf(ages), ages), axis=0)
        if np.all(possible := stated >= least * (1 - _SCIPY_ERROR)):
            return floats(stated)[()]
        found = np.where(possible, stated, fallbacks.mean(self))
        return np.where(np.isnan(found) & np.isnan(stated), math.inf, found)[()]

    def _defines(self, hook: str) -> bool:
        """Whether the law has a formula of its own for one of SciPy's subclassing hooks."""
        generic = scipy_stats().rv_discrete if self.discrete else scipy_stats().rv_continuous
        return getattr(type(self._law), hook) is not getattr(generic, hook)

    @functools.cached_property
    def _listed_survival(self) -> Array | None:
        """S in the early periods, for a law such as zipf, which SciPy sums term by term."""
        if not self.discrete or self._defines("_cdf") or self._defines("_sf") or np.all(self._ends):
            return None
        periods = aligned(np.arange(1.0, _LISTED_PERIODS + 1), len(self.asset_shape))
        terms = np.concatenate([self._call("pmf", periods), self._power_tail(periods[-1:])])
        surviving = np.cumsum(terms[::-1], axis=0)[::-1]
        if not np.all(abs(surviving[0] - 1) < _SCIPY_ERROR):
            raise InputError(
                f"SciPy has no survival function for {self._law.name}, and its tail cannot be "
                "summed here. List its masses with the family 'table'."
            )
        return surviving

    def _power_tail(self, n: Numeric) -> Numeric:
        """The mass after period n, if it falls like a power of n from there on."""
        before, after = np.floor(0.99 * n), np.floor(1.01 * n)
        with np.errstate(all="ignore"):
            power = (self._call("logpmf", before) - self._call("logpmf", after)) / np.log(
                after / before
            )
            return xp.times(self._call("pmf", n), n / (power - 1) - 0.5 + power / (12 * n))

    def _call(self, method: str, *arguments: Numeric) -> Any:
        if method in ("sf", "cdf") and np.any(arguments[0]) and self._listed_survival is not None:
            age = np.asarray(arguments[0])
            place = np.minimum(age, _LISTED_PERIODS).astype(int)
            listed = self._listed_survival[(place, *np.indices(self.asset_shape, sparse=True))]
            surviving = np.where(
                age > place, self._power_tail(np.maximum(age, _LISTED_PERIODS)), listed
            )
            return surviving if method == "sf" else np.maximum(1 - surviving, 0)
        if method == "cdf" and self.discrete and self._defines("_sf") and not self._defines("_cdf"):
            return 1 - self._call("sf", *arguments)  # SciPy would add up every period
        with ignoring_warnings(), np.errstate(all="ignore"):
            return getattr(self._law, method)(*arguments, **self.keywords)

    def _tail(self, t: Numeric, surviving: Array) -> tuple[Array, Array] | None:
        """h and H from the log density, where S underflows or is only 1 − F; NaN elsewhere."""
        if self.discrete or not np.any(deep := ~(surviving > _ROUGH_SURVIVAL) & ~self._ends):
            return None
        if self._has_exact_survival:
            deep = deep & ~(surviving > _LAST_EXACT_SURVIVAL)
            if not np.any(deep):
                return None
        deep, ages, *values = np.broadcast_arrays(deep, t, *self.keywords.values())
        keywords = self.keywords
        if self.asset_shape:
            keywords = {key: value[deep] for key, value in zip(keywords, values, strict=True)}
        log_density = functools.partial(self._law.logpdf, **keywords)
        ages, found = ages[deep], np.full((2, *deep.shape), np.nan)
        with ignoring_warnings():
            here = log_density(ages)
            width = _decay_width(log_density, ages)
            logs = np.where(np.isfinite(here) & (width > 0), np.log(width), np.nan)
            # Further out, differences of the log density are rounding; take it as exponential.
            if (near := here > _LEAST_LOG_DENSITY).any():
                logs[near] = self._log_ratios(keywords, near, ages[near])
            found[:, deep] = np.exp(-logs), -here - logs
        return found[0], found[1]

    def _log_ratios(self, keywords: Mapping[str, Any], chosen: Array, ages: Array) -> Array:
        """log(S/f) at these ages, which are the `chosen` among those that have these keywords."""
        if self.asset_shape:
            keywords = {key: value[chosen] for key, value in keywords.items()}
        log_density = functools.partial(self._law.logpdf, **keywords)
        log_ratio = functools.partial(_log_mills_ratio, log_density)
        if self.asset_shape or len(ages) <= _MANY_AGES:
            return log_ratio(ages)
        return rules.interpolated(
            log_ratio, ages, lambda at: _TAIL_NOISE + _LOG_NOISE * abs(log_density(at))
        )

    @functools.cached_property
    def _has_exact_survival(self) -> bool:
        """Whether SciPy's S keeps its digits when small. As 1 − F it moves only in coarse steps."""
        if not self._defines("_sf"):
            return False
        age = first_reaching(lambda t: -self._call("sf", t), -_PROBED_SURVIVAL, integer=False)
        falls = self._call("sf", age * (1 + _PROBED_STEP)) < self._call("sf", age)
        return bool(np.all(falls | self._ends | np.isinf(age)))


def _decay_width(log_density: Function, ages: Array) -> Array:
    """The time in which the density would fall by the factor e, at its present rate."""
    fall = log_density(ages * (1 - _STEP)) - log_density(ages * (1 + _STEP))
    return floats(2 * _STEP * ages / fall)


def _log_mills_ratio(log_density: Function, ages: Array) -> Array:
    """log(S/f) = log ∫₀^∞ f(t + u)/f(t) du at each age t, by exp-sinh quadrature."""
    here, width = log_density(ages), _decay_width(log_density, ages)
    fading = np.exp(log_density(ages + width * _NODES[:, None]) - here)
    ratio = width * (_WEIGHTS @ np.nan_to_num(fading))
    return np.where(np.isfinite(here) & (width > 0), np.log(ratio), np.nan)


def shape_names(law: Any) -> list[str]:
    return (law.shapes or "").replace(",", " ").split()
