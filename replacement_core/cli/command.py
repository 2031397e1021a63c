"""A built-in command: it parses its flags, asks its question, and prints the answer."""

import collections
import contextlib
import inspect
import shutil
import sys
import warnings
from collections.abc import Callable
from typing import Any

import click

from replacement_core.api.placing import all_parameters, unknown_option
from replacement_core.api.question import Listener, Question
from replacement_core.api.running import answering, findings_of, inputs_of
from replacement_core.cli.help import SCENARIO_HELP, flag_sections
from replacement_core.cli.output import ANSWER, echo
from replacement_core.cli.progress import progress_bar
from replacement_core.errors import InputError
from replacement_core.messages import flag, message, option
from replacement_core.options import SCENARIO_COMMANDS, kinds
from replacement_core.options.option import Option, Place
from replacement_core.options.table import options_of
from replacement_core.report.plots.labels import MissingFontWarning
from replacement_core.report.text import WIDTH
from replacement_core.scenario.paths import split_path

_FLAGS, _SCENARIO = "replacement.flags", "replacement.scenario"
_WIDEST = 120


class _Terminal(Listener):
    def note(self, text: str) -> None:
        echo(text, err=True)

    def working(self, doing: str) -> contextlib.AbstractContextManager[Callable[[int, int], None]]:
        return progress_bar(doing)


class Command(click.Command):
    """Click parses the flags whose meaning is fixed. Where there is a scenario, the meaning of any
    other flag depends on the model, so its text is passed on as it is."""

    def __init__(self, name: str) -> None:
        self._name, self._has_scenario = name, name in SCENARIO_COMMANDS
        self._options = options_of(name)
        fixed = [one for one in self._options if not (self._has_scenario and one.long)]
        parameters = [*map(_argument, inputs_of(name)), *map(_option, fixed)]
        about = message(inspect.getdoc(answering(name)) or "")
        about += f"\n\n{SCENARIO_HELP}" if self._has_scenario else ""
        super().__init__(name, params=parameters, help=str(about))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, self._set_aside(ctx, args) if self._has_scenario else args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, rows in flag_sections(self._name, ctx.meta.get(_SCENARIO)).items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> None:
        inputs, given = list[str](), list(ctx.meta.get(_FLAGS, ()))
        for parameter in self.params:
            value = ctx.params[name := str(parameter.name)]
            if ctx.get_parameter_source(name) == click.core.ParameterSource.COMMANDLINE:
                values = value if isinstance(value, tuple) else [value]
                if isinstance(parameter, click.Argument):
                    inputs += values
                else:
                    given += ((name, one) for one in values)
        question = Question(self._name, inputs, given, _Terminal())
        with warnings.catch_warnings():  # a command has the process to itself
            if "plot" in dict(given):
                warnings.simplefilter("always", MissingFontWarning)
                warnings.showwarning = lambda said, *_: question.listener.warn(str(said))
            failed = _print_findings(question, ctx)
        ctx.exit(1 if failed else 0)

    def _set_aside(self, ctx: click.Context, args: list[str]) -> list[str]:
        """The words for click. The other flags, each with its text, go to the context."""
        own = [one for one in self.get_params(ctx) if isinstance(one, click.Option)]
        takes_value = {name: not one.is_flag for one in own for name in one.opts}
        shorts = {f"-{one.short}": flag(str(one.long)) for one in self._options if one.short}
        flags: list[tuple[str, Any]] = []
        kept, positional, rest = [], [], collections.deque(args)
        while rest:
            word = rest.popleft()
            name, equals, text = shorts.get(word, word).partition("=")
            if word == "--":
                kept += [word, *rest]
                rest.clear()
            elif name in takes_value:
                kept.append(word)
                if takes_value[name] and rest and not equals:
                    kept.append(rest.popleft())
            elif not name.startswith("--"):
                kept.append(word)
                positional.append(word)
            else:
                key, following = ".".join(split_path(name[2:])), rest[0] if rest else None
                if equals:
                    flags.append((key, text))
                elif self._stands_alone(key, following):
                    flags.append((key, True))
                else:
                    flags.append((key, rest.popleft() if rest else None))
        ctx.meta[_FLAGS], ctx.meta[_SCENARIO] = flags, next(iter(positional), None)
        for key, value in flags:
            lacks_value = value is None or str(value).startswith("--")
            if lacks_value or (self.params[0].required and not positional):
                self._refuse_unknown(key)
            if lacks_value:
                raise InputError(option(key) + " needs a value", field=key)
        return kept

    def _refuse_unknown(self, key: str) -> None:
        """A misspelt switch swallows the next word, and click would blame the lack of that."""
        known = {"model", *all_parameters()}
        is_option = any(key in one.spellings for one in self._options)
        if not is_option and key.partition(".")[0] not in known:
            raise unknown_option(key, self._name, known)

    def _stands_alone(self, key: str, following: str | None) -> bool:
        """Whether a flag is a switch. A model's parameter of the same name takes a value."""
        if not any(one.kind is kinds.SWITCH and key in one.spellings for one in self._options):
            return False
        if following is None or following.startswith("--"):
            return True
        return following not in ("true", "false") and key not in all_parameters()


def _print_findings(question: Question, ctx: click.Context) -> bool:
    """Print each line as soon as it is known. Returns whether something failed."""
    width = min(shutil.get_terminal_size().columns, _WIDEST) if sys.stdout.isatty() else WIDTH
    printed = 0
    for findings in findings_of(question):
        if question.options.get("json"):
            ctx.meta[ANSWER] = findings.data  # held back, since a refusal may yet join it
            continue
        lines = findings.lines(question, width)
        for line in lines[printed:]:
            echo(line.text, bold=line.bold)
        printed = len(lines)
    return findings.failed


def _argument(parameter: inspect.Parameter) -> click.Argument:
    if parameter.kind == parameter.VAR_POSITIONAL:
        return click.Argument([parameter.name], nargs=-1)
    return click.Argument([parameter.name], required=parameter.default is parameter.empty)


def _option(declared: Option) -> click.Option:
    names = [flag(declared.name) + (f"/{flag(declared.opposite)}" if declared.opposite else "")]
    if declared.long and declared.place == Place.COMMAND and "." not in declared.long:
        names.append(flag(declared.long))
    names += [f"-{declared.short}"] if declared.short else []
    kind = declared.kind
    if kind is kinds.SWITCH:
        return click.Option([*names, declared.name], is_flag=True)
    return click.Option(
        [*names, declared.name], type=kind.type, multiple=kind.repeats, required=declared.required
    )
