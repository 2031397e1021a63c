"""Attrs fields that declare a meaning and a domain.

Validation, help, flags, scenario files, broadcasting over assets and the change to mpmath
numbers all follow from these declarations.
"""

from replacement_core.parameters.declarations import (
    MOST_CHOSEN,
    REQUIRED,
    Parameter,
    Parameterized,
    check_keywords,
    chosen_of,
    comparable,
    declare,
    keys_of,
    lacks_decorator,
    left_out,
    parameters_of,
    parts_of,
    transformed,
)
from replacement_core.parameters.domains import (
    Chosen,
    Domain,
    Number,
    Numbers,
    Probabilities,
    Transform,
)
from replacement_core.parameters.inheritance import member, overrides, remembered
from replacement_core.parameters.numeric import number
from replacement_core.parameters.parts import Part, Parts

__all__ = [
    "MOST_CHOSEN",
    "REQUIRED",
    "Chosen",
    "Domain",
    "Number",
    "Numbers",
    "Parameter",
    "Parameterized",
    "Part",
    "Parts",
    "Probabilities",
    "Transform",
    "check_keywords",
    "chosen_of",
    "comparable",
    "declare",
    "keys_of",
    "lacks_decorator",
    "left_out",
    "member",
    "number",
    "overrides",
    "parameters_of",
    "parts_of",
    "remembered",
    "transformed",
]
