"""Figures as a paper prints them, for `reproduce` to compute again."""

import math
from decimal import Decimal
from typing import Any

import attrs
from attrs.validators import instance_of, optional

from replacement_core.errors import InputError
from replacement_core.messages import brief


def printed_value(text: str) -> Decimal:
    """The figure with its digits kept: "9.30%" is 0.0930."""
    return Decimal(text[:-1]).scaleb(-2) if text.endswith("%") else Decimal(text)


def _is_figure(text: object) -> bool:
    try:
        return isinstance(text, str) and not math.isnan(printed_value(text))
    except (ArithmeticError, ValueError):
        return False


def _check_figure(_case: object, field: "attrs.Attribute[Any]", text: object) -> None:
    if text is not None and not _is_figure(text):
        raise InputError(
            f"{field.name} must be a number as text, such as '0.1080' or 'inf', got {brief(text)}"
        )


def _check_details(_case: object, _field: object, details: object) -> None:
    if not isinstance(details, dict) or not all(
        isinstance(name, str) and _is_figure(text) for name, text in details.items()
    ):
        raise InputError(
            "details must map names to numbers as text, such as {'warranty_saving': '9.37%'}, "
            f"got {brief(details)}"
        )


@attrs.frozen(kw_only=True)
class PublishedCase:
    """A printed optimum, or a further figure, and the problem that it belongs to.

    The figures are text, so that their last digit tells how closely they must be met.

    Attributes:
        name: Where it stands in the paper, such as "Table 1, c1=1.5".
        scenario: The problem, as `load` takes it.
        decision: As printed; "inf" for never, and None if the paper gives none.
        cost: As printed, or None.
        lower: The least decision to search, if the paper sets one.
        upper: The greatest. Set both to one value for the cost at that decision.
        cause: A short label for a known difference between the figures and the paper's own model.
        reason: What is known about `cause`, in a sentence or two.
        details: Printed figures by their names in `Result.details`, such as
            `{"warranty_saving": "9.37%"}`.
        counted_as: For a case that is not one of the optima, a plural such as "table cells". The
            case goes to `Reproduction.further`.
    """

    name: str = attrs.field(validator=instance_of(str))
    scenario: dict[str, Any] = attrs.field(validator=instance_of(dict))
    decision: str | None = attrs.field(validator=_check_figure)
    cost: str | None = attrs.field(validator=_check_figure)
    lower: float | None = None
    upper: float | None = None
    cause: str | None = attrs.field(default=None, validator=optional(instance_of(str)))
    reason: str | None = attrs.field(default=None, validator=optional(instance_of(str)))
    details: dict[str, str] = attrs.field(factory=dict, validator=_check_details)
    counted_as: str | None = attrs.field(default=None, validator=optional(instance_of(str)))

    def __attrs_post_init__(self) -> None:
        if self.decision is None and self.cost is None and not self.details:
            raise InputError(
                f"published case {brief(self.name)} needs a decision or a cost, or details"
            )
