"""The flags in a command's `--help`, under their headings."""

from replacement_core.api.placing import open_scenario
from replacement_core.errors import ReplacementError
from replacement_core.io.tables.text import STANDARD_INPUT
from replacement_core.messages import flag, message
from replacement_core.options import SCENARIO_COMMANDS
from replacement_core.options.option import Option, Place
from replacement_core.options.table import BY_HEADING, FROM_RECORDS
from replacement_core.parameters import parameters_of
from replacement_core.report.builders.catalogue import parameter_help

SCENARIO_HELP = """\
SCENARIO is a TOML or JSON file, - for standard input, or the name of a model. Each of the model's
parameters is a flag, which overrides the file. With a SCENARIO before it, --help lists them.

\b
--failure-cost 5
--lifetime "weibull(shape=2.5, scale=1000)"
--lifetime.shape 3"""

_OTHERS = "Options"
_FEW = 5  # so many flags read better as one list

Row = tuple[str, str]


def flag_sections(command: str, scenario: str | None = None) -> dict[str, list[Row]]:
    """The rows under each heading, after those of the parameters if a `scenario` names a model."""
    sections: dict[str, list[Row]] = {}
    try:
        cls = open_scenario(None if scenario == STANDARD_INPUT else scenario).model_class
    except ReplacementError:  # help must work without a usable scenario
        parameters = {}
    else:
        parameters = dict(parameters_of(cls))
        sections[f"Parameters of {cls.name}"] = [
            (f"{flag(name)} {one.domain.type_name.upper()}", parameter_help(one))
            for name, one in parameters.items()
        ]
    for heading, options in BY_HEADING.items():
        for one in (one for one in options if command in one.commands):
            row = _row(one, taken=one.name in parameters)
            if one.place != Place.RECORDS or command not in SCENARIO_COMMANDS:
                sections.setdefault(heading, []).append(row)
            elif one.common:
                sections.setdefault(FROM_RECORDS, []).append(row)
        if heading in sections and options[0].place == Place.REGISTER:
            alone = (
                "--register.NAME X",
                "For the register alone, as in --register.where.",
            )
            sections[heading].append(alone)
    if sum(map(len, sections.values())) < _FEW:
        sections = {_OTHERS: [row for rows in sections.values() for row in rows]}
    sections.setdefault(_OTHERS, []).append(("-h, --help", "Show this message and exit."))
    return sections


def _row(option: Option, *, taken: bool) -> Row:
    """If a parameter has `taken` the option's name, its long name is shown instead."""
    names = [flag(option.long or option.name) if taken else flag(option.name)]
    if option.place == Place.COMMAND and option.long and not taken and "." not in option.long:
        names.append(flag(option.long))
    shown = ", ".join([f"-{option.short}", *names] if option.short else names)
    if option.opposite:
        shown += f" / {flag(option.opposite)}"
    text = message(option.help) + (" May be repeated." if option.kind.repeats else "")
    return f"{shown} {option.placeholder or option.kind.placeholder}".rstrip(), str(text)
