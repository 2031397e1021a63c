"""Setting `InputError.field`, the dotted name of the parameter at fault."""

import contextlib
import re
from collections.abc import Collection, Iterator

from replacement_core.errors import InputError, failure

# A law may have a parameter `a`, and a message may begin with the article.
_SUBJECT = re.compile(r"[`']?(?!a (?!must ))(\w+)(?:\.\w+)*")


def dotted(name: str) -> str:
    """`repairs[0]` as `repairs.0`."""
    return re.sub(r"\[(\d+)\]", r".\1", name)


def field_within(part: str, error: InputError) -> str:
    """The field of an error that arose inside a part, as the part's holder names it."""
    return f"{dotted(part)}.{error.field}" if error.field else dotted(part)


def prefixed(prefix: str, error: InputError, field: str | None = None) -> InputError:
    """The same error with words in front, which keeps its options and its choices."""
    said = prefix + failure(error)
    return InputError(said, field=field or error.field, option=error.option, choices=error.choices)


def blame_subject(error: InputError, names: Collection[str]) -> None:
    """Give an error without a field the parameter that its message begins with.

    This is promised to a plugin's `validate`. The core passes `field=`.
    """
    subject = _SUBJECT.match(str(error))
    if error.field is None and subject and subject[1] in names:
        error.field = subject[0].lstrip("`'")


@contextlib.contextmanager
def blaming(name: str) -> Iterator[None]:
    """Whatever is refused here is this parameter's fault as a whole."""
    try:
        yield
    except InputError as error:
        error.field = dotted(name)
        raise


@contextlib.contextmanager
def inside(part: str) -> Iterator[None]:
    """Whatever is refused here is the fault of this part, or of a parameter within it."""
    try:
        yield
    except InputError as error:
        error.field = field_within(part, error)
        raise
