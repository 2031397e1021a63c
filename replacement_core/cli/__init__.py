"""The command line. It parses, asks and prints; a command's modules load when it is run."""

import contextlib
import errno
import itertools
import signal
import sys
from collections.abc import Iterator
from typing import Any

import click

from replacement_core.cli.output import ANSWER, echo
from replacement_core.cli.progress import progress_bar
from replacement_core.cli.symbols import spell_out_symbols
from replacement_core.errors import (
    ConvergenceError,
    InputError,
    ReplacementError,
    failure,
    unknown_name,
)
from replacement_core.options import COMMANDS, TASKS
from replacement_core.process import discard_output, owns_standard_output, setting

_WANTS_JSON = "replacement.wants_json"
_INTERRUPTED = 128 + signal.SIGINT  # as a shell reports it
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _Commands(click.Group):
    def main(self, *args: Any, **settings: Any) -> Any:
        try:
            return super().main(*args, **settings)
        except OSError as error:
            if error.errno not in _NO_ROOM:
                raise
            # Files report their own failures, so this is a redirected stream. Python would try
            # to flush it again on the way out.
            discard_output(sys.stdout.fileno())
            with contextlib.suppress(OSError):
                echo(f"Error: cannot write the output: {error.strerror}", err=True)
            sys.exit(2)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*COMMANDS, *_of_plugins()]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return _of_plugins().get(cmd_name)
        from replacement_core.cli.command import Command

        return Command(cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for task, names in {**TASKS, "From plugins": tuple(_of_plugins())}.items():
            rows = [
                (name.ljust(width), command.get_short_help_str(limit=sys.maxsize))
                for name in names
                if (command := self.get_command(ctx, name))
            ]
            if rows:
                with formatter.section(task):
                    formatter.write_dl(rows)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        is_known = args[0] in COMMANDS or args[0].startswith("-") or args[0] in _of_plugins()
        if not (is_known or ctx.resilient_parsing):
            raise unknown_name("command", args[0], self.list_commands(ctx))
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Read from the bare words, since it may be the parsing of them that fails.
        ctx.meta[_WANTS_JSON] = "--json" in itertools.takewhile(lambda arg: arg != "--", args)
        with _printing_json(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            spell_out_symbols(stream)
        try:
            with _printing_json(ctx), progress_bar("Working"), setting(owns_standard_output, True):
                return super().invoke(ctx)
        except ReplacementError as error:
            echo(f"Error: {failure(error)}", err=True)
            ctx.exit(1 if isinstance(error, ConvergenceError) else 2)
        except KeyboardInterrupt:
            echo("\nAborted!", err=True)
            ctx.exit(_INTERRUPTED)


def _of_plugins() -> dict[str, click.Command]:
    from replacement_core import registry

    return registry.commands()


@contextlib.contextmanager
def _printing_json(ctx: click.Context) -> Iterator[None]:
    """At the end, print any JSON that is due: the answer, a refusal, or both as one object."""
    refusal = None
    try:
        yield
    except (ReplacementError, click.ClickException) as error:
        refusal = _refusal(error) if ctx.meta[_WANTS_JSON] else None
        raise
    finally:
        if (answer := ctx.meta.pop(ANSWER, None)) or refusal:
            from replacement_core.numerics.formatting import json_text

            data = answer() if answer else {}
            echo(json_text(data | refusal if refusal else data))


def _refusal(error: ReplacementError | click.ClickException) -> dict[str, object]:
    if isinstance(error, click.ClickException):
        return {"error": error.format_message(), "error_type": "UsageError", "field": None}
    # A plugin's own subclass is reported as the class that the manual names.
    known = next(
        cls for cls in type(error).__mro__ if cls.__module__ == ReplacementError.__module__
    )
    said: dict[str, object] = {
        "error": failure(error),
        "error_type": known.__name__,
        "field": getattr(error, "field", None),
    }
    if isinstance(error, InputError) and error.option:
        said |= {"option": error.option, "choices": error.choices}
    return said


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="replacement-core", message="%(package)s %(version)s")
def main() -> None:
    """When should this equipment be replaced, and what does that save?

    \b
    To begin:
      replacement fit failures.csv
      replacement optimize age --records failures.csv \\
        --failure-cost 5000 --preventive-cost 1000

    Exit status: 0 done, 1 some rows or checks failed or a requirement cannot be met,
    2 unusable input.
    """
