"""The command line. Each command is the `command` of its own module, imported when it is run."""

import contextlib
import errno
import importlib
import itertools
import signal
import sys
from typing import Any

import click

from replacement_core.cli.help import HelpContext
from replacement_core.cli.output import ARGUMENTS, echo, refusals_as_json
from replacement_core.cli.progress import progress_bar
from replacement_core.cli.symbols import spell_out_symbols
from replacement_core.errors import ConvergenceError, ReplacementError, failure, unknown_name
from replacement_core.process import discard_output, owns_standard_output, setting

TASKS = {
    "Decide for one asset": ("optimize", "compare", "sweep", "simulate"),
    "Learn from failure records": ("fit",),
    "Plan a fleet": ("fleet", "forecast"),
    "See what is installed": ("models", "describe", "schema", "plugins"),
    "Add or check a policy": ("new-plugin", "check", "reproduce"),
}
COMMANDS = [name for names in TASKS.values() for name in names]
_WANTS_JSON = "replacement.wants_json"
_INTERRUPTED = 128 + signal.SIGINT  # as a shell reports it
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _Commands(click.Group):
    context_class = HelpContext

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
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = importlib.import_module(f"{__name__}.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        command.context_class = HelpContext
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for task, names in TASKS.items():
            commands = {name: self.get_command(ctx, name) for name in names}
            with formatter.section(task):
                formatter.write_dl(
                    (name.ljust(width), command.get_short_help_str(limit=sys.maxsize))
                    for name, command in commands.items()
                    if command
                )

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            raise unknown_name("command", args[0], COMMANDS)
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[ARGUMENTS] = list(args)
        # Read from the bare words, since it may be the parsing of them that fails.
        ctx.meta[_WANTS_JSON] = "--json" in itertools.takewhile(lambda arg: arg != "--", args)
        with _reporting(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            spell_out_symbols(stream)
        try:
            with _reporting(ctx), progress_bar("Working"), setting(owns_standard_output, True):
                return super().invoke(ctx)
        except ReplacementError as error:
            echo(f"Error: {failure(error)}", err=True)
            ctx.exit(1 if isinstance(error, ConvergenceError) else 2)
        except KeyboardInterrupt:
            echo("\nAborted!", err=True)
            ctx.exit(_INTERRUPTED)


def _reporting(ctx: click.Context) -> contextlib.AbstractContextManager[None]:
    return refusals_as_json(ctx) if ctx.meta[_WANTS_JSON] else contextlib.nullcontext()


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
