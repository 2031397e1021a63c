"""Attrs fields that declare a meaning and a domain.

Validation, help, flags, scenario files, broadcasting over assets and the change to mpmath
numbers all follow from these declarations.
"""

from replacement_core.parameters.declarations import (
    REQUIRED,
    Parameter,
    Parameterized,
    check_keywords,
    comparable,
    declare,
    lacks_decorator,
    number,
    parameters_of,
    parts_of,
    transformed,
)
from replacement_core.parameters.domains import Domain, Number, Probabilities, Transform
from replacement_core.parameters.members import member, overrides, remembered
from replacement_core.parameters.parts import Part, Parts

__all__ = [
    "REQUIRED",
    "Domain",
    "Number",
    "Parameter",
    "Parameterized",
    "Part",
    "Parts",
    "Probabilities",
    "Transform",
    "check_keywords",
    "comparable",
    "declare",
    "lacks_decorator",
    "member",
    "number",
    "overrides",
    "parameters_of",
    "parts_of",
    "remembered",
    "transformed",
]
