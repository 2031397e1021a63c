"""What kind of records a lifetime was fitted to, which travels with it to the decision."""

import enum

_KEY = "replacement_core.origin"  # no attribute's name has a dot


class Origin(enum.Enum):
    LIVES = enum.auto()  # each from new
    REPAIRS = enum.auto()  # the histories of units that no repair made younger


def origin_of(law: object) -> Origin | None:
    origin: Origin | None = law.__dict__.get(_KEY)
    return origin


def mark(law: object, origin: Origin) -> object:
    law.__dict__[_KEY] = origin
    return law
