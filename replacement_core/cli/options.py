"""Options that several commands share."""

import contextlib
import shlex
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import click

from replacement_core.cli.output import ARGUMENTS, echo, warn
from replacement_core.errors import InputError
from replacement_core.messages import brief
from replacement_core.report.figures import check_figure_path
from replacement_core.scenario import parse_value

if TYPE_CHECKING:
    from replacement_core.report.pages.page import Page


class _Decision(click.ParamType):  # type: ignore[type-arg]
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = parse_value("inf" if value == "never" else str(value))
        if type(number) not in (int, float) or number != number:
            name = param.opts[0] if param else "a decision"
            raise InputError(f"{name} must be a number, got {brief(value)}")
        return number


DECISION = _Decision()
"""A number, or `inf` or `never`."""


class Yielding(click.Option):
    """A flag whose first name yields to a model's parameter. Its second name always works."""


def limit_options(command: Callable[..., None]) -> Callable[..., None]:
    """`--lower` and `--upper`."""
    command = click.option("--upper", type=DECISION, help="Largest decision to consider.")(command)
    return click.option("--lower", type=DECISION, help="Smallest decision to consider.")(command)


def _checked_plot(_ctx: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        check_figure_path(path)
    return path


plot_option = click.option(
    "--plot", metavar="FILE", callback=_checked_plot, help="Draw it to a .png, .svg or .pdf file."
)


def _checked_report(_ctx: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        from replacement_core.report.pages.page import check_report_path

        check_report_path(path)
    return path


report_option = click.option(
    "--report",
    "--html-report",
    "report",
    cls=Yielding,
    metavar="FILE",
    callback=_checked_report,
    help="Write a report that can be handed on, as one .html file.",
)


def command_line() -> str:
    """The command that is running, as a shell would take it."""
    return shlex.join(["replacement", *click.get_current_context().meta[ARGUMENTS]])


def save_report(page: "Page", path: str) -> None:
    from replacement_core.report.pages.page import save_page

    save_page(page, path)
    echo(f"Report saved to {path}", err=True)


def save_plot(subject: Any, path: str | None, *, at: float | None = None) -> None:
    """Draw a result, comparison or sweep, if `--plot` was given."""
    if path is not None:
        from replacement_core.report.plots import plot

        with saving_a_plot(path):
            plot(subject, path, at=at)


@contextlib.contextmanager
def saving_a_plot(path: str) -> Iterator[None]:
    """Tell of a missing font in a plain line, and then of the file."""
    from replacement_core.report.labels import MissingFontWarning

    with warnings.catch_warnings(record=True) as raised:  # a command has the process to itself
        warnings.simplefilter("always", MissingFontWarning)
        yield
    for one in raised:
        warn(str(one.message))
    echo(f"Plot saved to {path}", err=True)
