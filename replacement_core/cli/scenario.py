"""A SCENARIO argument with a flag for each parameter, shared by the commands that take one.

    @click.command("simulate", cls=ScenarioCommand)
    @json_option
    def command(scenario: Scenario, as_json: bool) -> None:
        model = scenario.build()

The callback gets the scenario with the flags applied and any records fitted (`scenario.fits`).
"""

import collections
import inspect
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import click
from click.core import ParameterSource

from replacement_core import registry
from replacement_core.cli.goals import GOAL_HELP, REPEATABLE_GOALS, with_goal_flags
from replacement_core.cli.groups import for_each_group
from replacement_core.cli.help import GOALS, RECORDS, UNITS
from replacement_core.cli.options import Yielding
from replacement_core.cli.output import echo, warn
from replacement_core.cli.progress import progress_bar
from replacement_core.cli.reading import SAVE_LIVES, is_repeatable, is_switch, with_record_flags
from replacement_core.cli.records import report_fits
from replacement_core.errors import InputError, ReplacementError, unknown_name
from replacement_core.io.records.options import OPTIONS, flag, shared_among
from replacement_core.io.tables.saving import spare_inputs
from replacement_core.messages import brief
from replacement_core.parameters import Parameter, Part, parameters_of
from replacement_core.report.wording import capitalized
from replacement_core.scenario import Scenario, format_value, parse_value, read_scenario
from replacement_core.scenario.building import holder_of
from replacement_core.scenario.goals import goal_keys
from replacement_core.scenario.paths import split_path
from replacement_core.scenario.unit_keys import UNIT_HELP, unit_keys
from replacement_core.solve.goal import LONG
from replacement_core.solve.stated_units import LONG_UNITS

_FLAGS = "replacement.flags"
_REPEATS = "replacement.repeats"
_NAMED = "replacement.scenario"
_HELP = """\
    SCENARIO is a TOML or JSON file, or the name of a model. Each of the model's parameters is a
    flag, which overrides the file. With a SCENARIO before it, --help lists them.

    \b
    --failure-cost 5
    --lifetime "weibull(shape=2.5, scale=1000)"
    --lifetime.shape 3"""
_RECORDS_HELP = {
    "records": ("FILE", "Fit it to this file, which any flag of `replacement fit` may describe."),
    "family": ("NAME", "Fit this family, such as weibull. Default: the best fit."),
    "failed_code": OPTIONS["failed_code"],
}


def parameter_help(parameter: Parameter) -> str:
    """A parameter's meaning, domain and default in one line."""
    data = parameter.to_dict()
    default = "Required" if parameter.required else f"Default: {format_value(data['default'])}"
    if not parameter.required and data["default"] is None:
        default = "Chosen if left out"
    domain = [] if isinstance(parameter.domain, Part) else [data["domain"]]
    sentences = (parameter.meaning, *domain, default)
    return " ".join(capitalized(text) + "." * (not text.endswith((".", "…"))) for text in sentences)


def all_parameters() -> set[str]:
    """The names that any installed model takes."""
    return {name for cls in registry.models().values() for name in parameters_of(cls)}


def open_scenario(named: str | None) -> Scenario:
    """The scenario in a file, or an empty one for the model of this name."""
    if named is None:
        return Scenario()
    path = Path(named)
    if named in registry.models() or not (path.suffix or path.name != named or _is_file(path)):
        return Scenario(model=registry.get_model(named))
    return read_scenario(named)


class ScenarioCommand(click.Command):
    """A command whose first argument is a scenario, and whose unknown flags are parameters."""

    needs_scenario = True
    takes_groups = False  # else the callback is called for each group of records split with `by`

    def __init__(self, *args: Any, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.params.insert(0, click.Argument(["scenario"], required=self.needs_scenario))
        self.help = f"{inspect.cleandoc(self.help or '')}\n\n{inspect.cleandoc(_HELP)}"

    def parameter_names(self, scenario: Scenario) -> Iterable[str]:
        """The parameters that flags may set."""
        return parameters_of(scenario.model_class)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        takes_value = self._own_flags(ctx)
        flags: dict[str, str | None] = {}
        repeats = ctx.meta[_REPEATS] = collections.defaultdict(list)
        own, positional = [], []
        rest = collections.deque(args)
        while rest:
            arg = rest.popleft()
            name, equals, attached = arg.partition("=")
            if arg == "--":
                own += [arg, *rest]
                rest.clear()
            elif name in takes_value:
                own += [arg, rest.popleft()] if takes_value[name] and rest and not equals else [arg]
            elif not arg.startswith("--"):
                own.append(arg)
                positional.append(arg)
            else:
                key, following = ".".join(split_path(name[2:])), rest[0] if rest else None
                if equals or is_switch(key, following, all_parameters):
                    text: str | None = attached if equals else "true"
                else:
                    text = rest.popleft() if rest else None
                if key in flags and not (is_repeatable(key) or key in REPEATABLE_GOALS):
                    raise InputError(f"{brief(name)} is given twice", field=key)
                flags[key] = text
                repeats[key].append(text or "")
        ctx.meta[_FLAGS], ctx.meta[_NAMED] = flags, next(iter(positional), None)
        for key, text in flags.items():
            # Else a misspelt switch would swallow the next word, and click would blame that.
            if text is None or text.startswith("--") or (self.needs_scenario and not positional):
                self._refuse_loose_flag(ctx, key, text)
        return super().parse_args(ctx, own)

    def invoke(self, ctx: click.Context) -> Any:
        flags = ctx.meta[_FLAGS]
        named = {"model": flags["model"]} if "model" in flags else {}
        scenario = open_scenario(ctx.params["scenario"]).with_values(named)
        known = {"model", *self.parameter_names(scenario)}
        for key in REPEATABLE_GOALS & known:
            if len(ctx.meta[_REPEATS][key]) > 1:
                raise InputError(f"{flag(key)!r} is given twice", field=key)
        scenario, flags = with_goal_flags(scenario, flags, ctx.meta[_REPEATS], known)
        self._take_yielding_flags(ctx, flags, known)
        scenario = _with_unit_flags(scenario, flags, known)
        own = [key for key in (SAVE_LIVES, f"lifetime.{SAVE_LIVES}") if key in flags.keys() - known]
        lives = next(map(flags.pop, own), None)
        scenario = self.take_own_flags(ctx, scenario, flags, ctx.meta[_REPEATS], known)
        scenario, flags = with_record_flags(scenario, flags, ctx.meta[_REPEATS], known)
        scenario = scenario.with_values({key: _parsed(key, text) for key, text in flags.items()})
        for key in flags:
            if (name := key.partition(".")[0]) not in known:
                if name not in all_parameters() and (whole := holder_of(name)):
                    raise InputError(f"unknown flag {flag(name)!r}. Write {flag(whole)}.{name}")
                raise unknown_name(
                    "flag",
                    flag(name),
                    [
                        *map(flag, {*known, *GOAL_HELP, *UNIT_HELP, *self._yielding()}),
                        *self._own_flags(ctx),
                    ],
                )
        if "model" in flags:
            scenario = _without_spare_values(scenario, known)
        with progress_bar("Fitting"):
            scenario = _fitted(scenario, ctx, lives)
        report_fits(scenario)
        if ctx.params.get("report") and not scenario.units:
            echo(
                "With --time-unit and --currency, the report gives its money by the year.", err=True
            )

        def once(one: Scenario) -> Any:
            ctx.params["scenario"] = one
            return click.Command.invoke(self, ctx)

        if scenario.groups and not self.takes_groups:
            return for_each_group(ctx, scenario, once)
        return once(scenario)

    def take_own_flags(
        self,
        ctx: click.Context,
        scenario: Scenario,
        flags: dict[str, str],
        repeats: Mapping[str, Sequence[str]],
        parameters: Collection[str],
    ) -> Scenario:
        """Remove from the `flags` any that are the command's, unless a parameter has the name."""
        return scenario

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_options(ctx, formatter)
        try:
            cls = open_scenario(ctx.meta.get(_NAMED)).model_class
        except ReplacementError:
            cls = None  # help must work without a usable scenario
        taken = parameters_of(cls) if cls else {}
        for title, prefix, flags in (
            (GOALS, LONG, GOAL_HELP),
            (RECORDS, "lifetime.", _RECORDS_HELP),
            (UNITS, LONG_UNITS, UNIT_HELP),
        ):
            with formatter.section(title):
                formatter.write_dl(
                    (f"{flag(prefix * (word in taken) + word)} {metavar}", text)
                    for word, (metavar, text) in flags.items()
                )
        if cls is None:
            return
        with formatter.section(f"Parameters of {cls.name}"):
            formatter.write_dl(
                (f"{flag(name)} {parameter.domain.type_name.upper()}", parameter_help(parameter))
                for name, parameter in parameters_of(cls).items()
            )

    def _own_flags(self, ctx: click.Context) -> dict[str, bool]:
        """The command's own flags, and whether each takes a value."""
        return {
            name: not option.is_flag
            for option in self.get_params(ctx)
            if isinstance(option, click.Option)
            for name in (*option.opts[isinstance(option, Yielding) :], *option.secondary_opts)
        }

    def _yielding(self) -> dict[str, Yielding]:
        return {str(option.name): option for option in self.params if isinstance(option, Yielding)}

    def _take_yielding_flags(
        self, ctx: click.Context, flags: dict[str, str], parameters: Collection[str]
    ) -> None:
        for key, option in self._yielding().items():
            if key in flags and key not in parameters:
                if ctx.get_parameter_source(key) == ParameterSource.COMMANDLINE:
                    raise InputError(f"{flag(key)} is given twice, once as {option.opts[1]}")
                ctx.params[key] = option.process_value(ctx, flags.pop(key))

    def _refuse_loose_flag(self, ctx: click.Context, key: str, text: str | None) -> None:
        known = {"model", *all_parameters(), *goal_keys(()), *OPTIONS, "records", SAVE_LIVES}
        known |= {*unit_keys(()), *self._yielding()}
        if key.partition(".")[0] not in known:
            raise unknown_name("flag", flag(key), [*map(flag, known), *self._own_flags(ctx)])
        if text is None or text.startswith("--"):
            raise InputError(f"{flag(key)} needs a value", field=key)


def _with_unit_flags(scenario: Scenario, flags: dict[str, str], known: Collection[str]) -> Scenario:
    """Move these from the `flags` to the scenario, each in place of its key in either spelling."""
    keys = unit_keys(known)
    given = {key: flags.pop(key) for key in keys if key in flags}
    replaced = set(map(keys.get, given))
    values = {key: value for key, value in scenario.values.items() if keys.get(key) not in replaced}
    values |= {
        key: _parsed(key, text) if keys[key] == "per_year" else text for key, text in given.items()
    }
    return attrs.evolve(scenario, values=values)


def _fitted(scenario: Scenario, ctx: click.Context, lives: str | None) -> Scenario:
    """The scenario with its records fitted, unless an output would replace an input or another."""
    settings = ctx.params
    outputs = list(filter(None, (lives, *map(settings.get, ("output", "plot", "report")))))
    if len({os.path.realpath(path) for path in outputs}) < len(outputs):
        raise InputError("two outputs have the same name")
    inputs = [*scenario.files, *filter(None, [settings.get("register")])]
    for path in filter(None, (lives, settings.get("plot"), settings.get("report"))):
        spare_inputs(path, inputs)
    offered = shared_among(settings.get("reading", {}))
    stated = ctx.get_parameter_source("confidence") == ParameterSource.COMMANDLINE
    level = {"confidence": settings["confidence"]} if stated else {}
    scenario = scenario.fitted(grouped=True, save_lives=lives, offered=offered, **level)
    if lives and len(scenario.fits) != 1:
        raise InputError("--save-lives needs one file of records")
    for path in outputs:
        scenario.check_output(path)
    return scenario


def _without_spare_values(scenario: Scenario, known: set[str]) -> Scenario:
    """With --model, the file may hold the parameters of other models too, as a pool does."""
    spare = (scenario.values.keys() - known) & all_parameters()
    if spare:
        warn(f"{scenario.model} does not use {', '.join(sorted(spare))}")
    values = {name: value for name, value in scenario.values.items() if name not in spare}
    return attrs.evolve(scenario, values=values)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _parsed(key: str, text: str) -> Any:
    try:
        return parse_value(text)
    except InputError as error:
        raise InputError(f"{flag(key)}: {error}", field=key) from None
