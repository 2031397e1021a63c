"""Facts about the records behind a fitted lifetime, which stay with it for later cautions."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import attrs

from replacement_core.parameters import parts_of
from replacement_core.parameters.declarations import ORIGIN

_Law = TypeVar("_Law")


@attrs.frozen(kw_only=True, eq=False)
class Origin:
    repaired: bool | None
    """Whether they are histories of units that no repair made younger, if that is known."""
    cautions: Callable[[], Sequence[str]]
    """Cautions for any decision. They take work, so they are found only when one is made."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_cautions, (self.repaired, tuple(self.cautions()))  # the records stay behind


def _with_cautions(repaired: bool | None, cautions: Sequence[str]) -> Origin:
    return Origin(repaired=repaired, cautions=lambda: cautions)


def origin_of(law: object) -> Origin | None:
    origin: Origin | None = law.__dict__.get(ORIGIN)
    return origin


def origins_in(thing: object) -> Iterator[Origin]:
    """Those of a lifetime or a model, and of its parts."""
    if origin := origin_of(thing):
        yield origin
    for part in parts_of(thing):
        yield from origins_in(part)


def mark(law: _Law, origin: Origin) -> _Law:
    law.__dict__[ORIGIN] = origin
    return law
