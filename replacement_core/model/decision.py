"""What a model decides."""

import attrs

from replacement_core.solve.protocol import RUN_TO_FAILURE


@attrs.frozen(kw_only=True)
class Decision:
    """What a model decides, in words and in kind. The defaults are those of an age.

    Attributes:
        meaning: What the decision x is.
        advice: The instruction, with `{}` for x.
        never: What the decision `inf` amounts to. In a model with chosen parameters or a
            `failure_only_cost`, the default gives way to "set no age limit".
        integer: Whether x is a whole number.
        time: False for a count or a threshold. The search then takes no scale from the lifetimes,
            so state `bounds` if x has them, and `age=` is refused. With None, x is a time unless
            it is whole, in continuous time, and without a `time_step`.
        repeats: Whether x is the interval between acts within one life, such as inspections. The
            search then looks for the many dips that come as multiples of x pass a likely age of
            failure. `due_in` is the time to the next multiple, or to `last_due` if that is sooner.
        zero: What the decision 0 amounts to, if `advice` would read badly with it.

    Examples:
        >>> decision = rc.Decision(
        ...     meaning="time between tests", advice="Test every {}", never="never", repeats=True
        ... )
    """

    meaning: str = "age at which to replace"
    advice: str = "Replace at age {}"
    never: str = RUN_TO_FAILURE
    integer: bool = False
    time: bool | None = None
    repeats: bool = False
    zero: str = ""
