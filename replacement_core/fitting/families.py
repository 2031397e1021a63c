"""Which families can be fitted, and which of their parameters the records decide."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from replacement_core import registry
from replacement_core.errors import InputError, unknown_name
from replacement_core.fitting.space import Space
from replacement_core.fitting.weibull_variants import MixtureSpace, ThresholdSpace
from replacement_core.lifetimes import FAMILIES, Exponential, Geometric, Lifetime, Weibull
from replacement_core.lifetimes.continuous import WEIBULL_VARIANTS
from replacement_core.messages import brief
from replacement_core.parameters import Number, Parameter, member, parameters_of
from replacement_core.parameters.blame import blaming

Family = str | type[Lifetime]

_MOST_PARAMETERS = 5  # the search for a starting point grows tenfold with each


def spaces_for(
    family: Family | None, fixed: Mapping[str, Any] | None, *, discrete: bool | None
) -> list[Space]:
    """What to fit: the family named or, without one, every family of the time base."""
    if fixed is not None and not isinstance(fixed, Mapping):
        raise InputError(
            f"fixed must map parameters to values, such as shape=2; got {brief(fixed)}"
        )
    if discrete not in (None, True, False):
        raise InputError(f"discrete must be true or false, got {brief(discrete)}")
    if family is not None:
        variant = _variant(family)
        chosen = Weibull if variant else _resolve(family)
        if discrete not in (None, chosen.discrete):
            base = "discrete" if chosen.discrete else "continuous"
            others = ", ".join(cls.family for cls in _candidates(discrete=not chosen.discrete))
            name = variant or chosen.family
            raise InputError(f"{name} is a {base} family; choose one of {others}")
        space = _space(chosen, fixed or {})
        return [_varied(variant, space) if variant else space]
    candidates = _candidates(discrete=bool(discrete))
    if not fixed:
        return [_space(cls, {}) for cls in candidates]
    # A value means something else in each family, so they are not ranked against each other.
    owners = (cls for cls in candidates if fixed.keys() <= parameters_of(cls).keys())
    return [_space(next(owners, candidates[0]), fixed)]


def weibull_space() -> Space:
    return _space(Weibull, {})


def ageless_space(*, discrete: bool) -> Space:
    return _space(Geometric if discrete else Exponential, {})


def is_ageless(lifetime: Lifetime) -> bool:
    """Whether the whole family has a constant hazard, unlike a Weibull whose shape is just 1."""
    family, neighbour = type(lifetime), {}
    for name, parameter in parameters_of(family).items():
        neighbour[name], domain = getattr(lifetime, name), parameter.domain
        if isinstance(domain, Number) and not (domain.integer or _is_switched_off(parameter)):
            neighbour[name] = np.nextafter(neighbour[name], domain.high)
    return _is_constant(lifetime) and _is_constant(family(**neighbour))


def _is_constant(law: Lifetime) -> bool:
    return bool(member(law, "increasing_hazard")() and member(law, "decreasing_hazard")())


def _variant(family: Family) -> str | None:
    """A plugin's own family of such a name comes first."""
    name = family.lower() if isinstance(family, str) else None
    return name if name in WEIBULL_VARIANTS and name not in registry.lifetime_families() else None


def _varied(variant: str, weibull: Space) -> Space:
    if variant == "weibull-mixture":
        for name in weibull.fixed.keys() - {"shape"}:
            raise InputError(f"{variant} can hold only the shape of both populations, not {name}")
        return MixtureSpace.of(dict(weibull.fixed))
    if "location" in weibull.fixed:
        return weibull
    free = {"location": Number(low=0), **weibull.free}
    return ThresholdSpace(family=Weibull, free=free, fixed=weibull.fixed)


def _resolve(family: Family) -> type[Lifetime]:
    if isinstance(family, type) and issubclass(family, Lifetime):
        return family
    known = registry.lifetime_families()
    if not isinstance(family, str) or family.lower() not in known:
        fittable = [name for name, cls in known.items() if _is_fittable(cls)]
        raise unknown_name("family", family, [*fittable, *WEIBULL_VARIANTS])
    return known[family.lower()]


def _candidates(*, discrete: bool) -> Sequence[type[Lifetime]]:
    """The time base's first registered family, then the rest by name.

    The first wins ties, and `fixed` without a family means its parameters.
    """
    first = next(cls for cls in FAMILIES if cls.discrete == discrete)
    others = (cls for cls in registry.lifetime_families().values() if cls is not first)
    return [first, *(cls for cls in others if cls.discrete == discrete and _is_fittable(cls))]


def _is_fittable(family: type[Lifetime]) -> bool:
    try:
        return bool(_space(family, {}).free)
    except InputError:
        return False


def _is_switched_off(parameter: Parameter) -> bool:
    """A default at the edge of its range, like the Weibull's location of 0, is not estimated."""
    domain = parameter.domain
    if parameter.required or not isinstance(domain, Number):
        return not parameter.required
    return domain.integer or parameter.default in (domain.low, domain.high)


def _space(family: type[Lifetime], fixed: Mapping[str, Any]) -> Space:
    parameters = parameters_of(family)
    held = {}
    for name, value in fixed.items():
        with blaming(f"fixed.{name}"):
            if name not in parameters:
                raise unknown_name(f"{family.family} parameter", name, parameters)
            domain = parameters[name].domain
            held[name] = domain.convert(name, value)
            if isinstance(domain, Number) and np.ndim(held[name]):
                raise InputError(f"{name} can be fixed at one number only, got {brief(value)}")
    free = {}
    for name, parameter in parameters.items():
        if name in held or _is_switched_off(parameter):
            continue
        if not isinstance(parameter.domain, Number) or parameter.domain.integer:
            raise InputError(
                f"the {family.family} family cannot be fitted unless {name} is fixed: it is "
                f"{parameter.domain.describe()}, and only real numbers are estimated"
            )
        free[name] = parameter.domain
    if len(free) > _MOST_PARAMETERS:
        raise InputError(
            f"at most {_MOST_PARAMETERS} parameters can be estimated, and the {family.family} "
            f"family has {len(free)}; fix some of them"
        )
    return Space(family=family, free=free, fixed=held)
