"""A scenario between reading and building: values can be changed and records fitted."""

import difflib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias, cast

import attrs
import numpy as np

from replacement_core import registry
from replacement_core.errors import InputError, unknown_name
from replacement_core.io.records.options import OPTIONS
from replacement_core.io.tables.saving import spare_inputs
from replacement_core.io.tables.text import STANDARD_INPUT, FilePath
from replacement_core.messages import brief, message
from replacement_core.model import NamedModel, ReplacementModel
from replacement_core.parameters import parameters_of
from replacement_core.parameters.blame import inside
from replacement_core.scenario.building import holder_of, refuse_stray_keys
from replacement_core.scenario.files import TOO_DEEP, read_file
from replacement_core.scenario.goals import build_model
from replacement_core.scenario.keys import split_goal, split_units
from replacement_core.scenario.paths import assigned, join_path, opened, split_path
from replacement_core.solve.goal import Goal
from replacement_core.solve.ranges import AGES
from replacement_core.syntax import MAX_DEPTH, parse_value
from replacement_core.units import NO_UNITS, Units

if TYPE_CHECKING:
    from replacement_core.fitting import Fit
    from replacement_core.io.records.groups import GroupFits

VERSION = 1

_CALL = re.compile(r"\s*+[\w-]*+\s*+\(\s*+\w++\s*+=")
_NESTED = (Mapping, list, tuple, str)


@attrs.frozen(kw_only=True, eq=False)
class Scenario:
    """A model's name and the values of its parameters, either of which may be incomplete."""

    model: str | type[ReplacementModel] | None = None
    values: Mapping[str, Any] = attrs.field(factory=dict)
    fits: Mapping[str, "Fit"] = attrs.field(factory=dict)
    """What `fitted` made of each file of records, by the dotted name of the lifetime."""
    groups: Mapping[str, "GroupFits"] = attrs.field(factory=dict)
    """The same for records that `by` splits. Until `for_groups` chooses, the first stands in."""
    files: tuple[FilePath, ...] = ()
    """The files that were read so far, which no output may replace."""
    age: Any = None
    """The age of the unit in service, which is no parameter of the model."""
    unfitted: Mapping[str, Any] | None = None
    """The values as they were before `fitted`, with their records still named."""

    @property
    def model_class(self) -> type[ReplacementModel]:
        if self.model is None:
            keys = [key for key in self.values if isinstance(key, str)]
            near = difflib.get_close_matches("model", keys, n=1)
            hint = f" (is {brief(near[0])} misspelt?)" if near else ""
            known = ", ".join(registry.models())
            raise InputError(f"the scenario needs the key 'model'{hint}, one of {known}")
        if isinstance(self.model, type) and issubclass(self.model, ReplacementModel):
            return self.model
        return registry.get_model(self.model)

    @property
    def goal(self) -> Goal:
        """What the keys `choose`, `maximize`, `minimize` and `require` ask for."""
        return split_goal(self.values, parameters_of(self.model_class))[1]

    @property
    def units(self) -> Units:
        """What the keys `time_unit`, `currency` and `per_year` state."""
        models = registry.models().values() if self.model is None else [self.model_class]
        return split_units(self.values, {name for cls in models for name in parameters_of(cls)})[1]

    @property
    def every_fit(self) -> dict[str, "Fit"]:
        """By the lifetime's name or, where records are split, by each group's title."""
        found: dict[str, Fit] = {}
        for name, fit in self.fits.items():
            groups = self.groups.get(name)
            found |= (
                {groups.title(at): one for at, one in groups.items()} if groups else {name: fit}
            )
        return found

    def with_values(self, changes: Mapping[str, Any]) -> Self:
        """A copy with values set by plain or dotted name. A whole is set before its parts."""
        model, values = self.model, self.values
        paths = [(split_path(name), value) for name, value in changes.items()]
        for steps, value in sorted(paths, key=lambda change: len(change[0])):
            if steps == ["model"]:
                model = value
            else:
                values = assigned(values, steps, normalized(value, None, len(steps)))
        return attrs.evolve(self, model=model, values=values)

    def fitted(self, *, grouped: bool = False, **reading: Any) -> Self:
        """A copy in which each table that names `records` has given way to its fitted lifetime.

        Without a family, the fit takes the model's time base; with no model, continuous time.
        Records may be split with `by` only if the caller can take `grouped` ones.
        """
        fits, groups, files = dict(self.fits), dict(self.groups), list(self.files)

        def resolve(value: Any, where: str, units: Units, *, continuous: bool) -> Any:
            if isinstance(value, list) and any(isinstance(item, dict) for item in value):
                items = enumerate(value)
                return [
                    resolve(v, join_path(where, i), units, continuous=continuous) for i, v in items
                ]
            if not isinstance(value, dict):
                return value
            if where and "records" in value:
                refuse_stray_keys(value.keys() - OPTIONS.keys(), where)
                discrete = not continuous and self.model_class.discrete
                with inside(where):
                    found = _fit(value, reading, units, discrete=discrete)
                if isinstance(found, Mapping):
                    groups[where], found = found, next(iter(found.values()))
                fits[where] = found
                files.extend(found.reading.files if found.reading else ())
                return found.lifetime
            if value.get("family") == "discretized":
                # Any other step says that the law inside has a unit of its own.
                continuous, units = True, units if np.all(value.get("step") == 1) else NO_UNITS
            pairs = value.items()
            return {
                k: resolve(v, join_path(where, k), units, continuous=continuous) for k, v in pairs
            }

        values = resolve(dict(self.values), "", self.units, continuous=self.model is None)
        if groups and not grouped:
            name = next(iter(groups))
            raise InputError(
                f"{name}: `by` gives a lifetime for each group, which takes a fleet; choose one "
                "group with `where`",
                field=join_path(name, "by"),
            )
        unfitted = self.unfitted or self.values
        return attrs.evolve(
            self, values=values, fits=fits, groups=groups, files=tuple(files), unfitted=unfitted
        )

    def for_groups(self, chosen: Mapping[str, str]) -> Self:
        """A copy with one group's fit for each lifetime with groups: the first, unless chosen."""
        fits = {**self.fits, **{name: self.groups[name][value] for name, value in chosen.items()}}
        changed = self.with_values({name: fits[name].lifetime for name in chosen})
        return attrs.evolve(changed, fits=fits, groups={})

    def check_output(self, path: FilePath) -> None:
        """Refuse to write over the scenario or its records."""
        spare_inputs(path, self.files)

    def build(self) -> ReplacementModel:
        """The model, with every value checked."""
        return build_model(self.model_class, self.fitted().values)


ScenarioLike: TypeAlias = FilePath | Mapping[str, Any] | ReplacementModel | Scenario


def load(scenario: ScenarioLike) -> NamedModel:
    """Build the model that a scenario describes, and fit any records that it names.

    The model keeps the scenario's goal and units, through `to_dict()` and pickling too. To
    change a parameter and keep them, use `load(model.to_dict() | changes)`; `attrs.evolve` copies
    the parameters alone, so its copy of a model with a goal or units is not equal to that.

    Args:
        scenario: A TOML or JSON file, or a dict of the same content. In a dict, a lifetime or an
            opportunity may also be an object.

    Raises:
        InputError: The scenario cannot be used. Its `field` names the parameter at fault.

    Examples:
        >>> model = rc.load({
        ...     "model": "age",
        ...     "lifetime": "weibull(shape=2.5, scale=1000)",
        ...     "failure_cost": 5,
        ...     "preventive_cost": 1,
        ... })
        >>> model == rc.load("docs/examples/pump.toml") == rc.load(model.to_dict())
        True
    """
    return cast(NamedModel, read_scenario(scenario).build())


def read_scenario(source: ScenarioLike) -> Scenario:
    """A scenario from a file, a dict or a model. Nothing is fitted or built yet."""
    if isinstance(source, Scenario):
        return source
    if isinstance(source, ReplacementModel):
        data = opened(source)
    elif isinstance(source, Mapping):
        data = normalized(source)
    elif isinstance(source, str | os.PathLike):
        data = normalized(read_file(source), Path(source).parent)
    else:
        raise InputError(f"a scenario must be a path, a dict or a model, got {brief(source)}")
    data.pop("$schema", None)  # editors add it
    _check_version(data.pop("version", VERSION))
    files = (source,) if isinstance(source, str | os.PathLike) else ()
    model = data.pop("model", None)
    is_parameter = isinstance(model, type) and "age" in parameters_of(model)
    age = None if is_parameter or "age" not in data else AGES.convert("age", data.pop("age"))
    return Scenario(model=model, values=data, files=files, age=age)


def _check_version(version: object) -> None:
    if type(version) is int and version > VERSION:
        raise InputError(
            f"the scenario has version {brief(version)}, and this release reads version "
            f"{VERSION}; upgrade replacement-core"
        )
    if type(version) is not int or version != VERSION:
        raise InputError(f"version must be {VERSION}, got {brief(version)}")


def normalized(value: Any, folder: Path | None = None, depth: int = 0) -> Any:
    """Plain dicts and lists, with `family(...)` texts parsed and records found from `folder`."""
    if depth > MAX_DEPTH:
        raise InputError(TOO_DEEP)
    if isinstance(value, str) and _CALL.match(value):
        value = parse_value(value)
    if isinstance(value, Mapping):
        if depth and "records" in value:
            named = (key for key in ("records", "assets") if isinstance(value.get(key), str))
            paths = [key for key in named if value[key] != STANDARD_INPUT]
            return {**value, **{key: folder / value[key] for key in paths if folder}}
        return {key: normalized(item, folder, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [normalized(v, folder, depth + 1) if isinstance(v, _NESTED) else v for v in value]
    return value


def _fit(
    table: Mapping[str, Any], reading: Mapping[str, Any], units: Units, *, discrete: bool
) -> "Fit | GroupFits":
    from replacement_core.io.records.fitting import fit_file

    options = dict(table)
    source = options.pop("records")
    unknown = [key for key in options if key not in OPTIONS]
    if held := [key for key in unknown if holder_of(key) == "lifetime"]:
        raise InputError(
            message(
                "{} is fitted to the records. To hold it at a value, use {fixed} or, in a file, {}",
                held[0],
                f"fixed = {{{held[0]} = VALUE}}",
                fixed=f"{held[0]}=VALUE",
            )
        )
    if unknown:  # a file must not be able to ask for `save_lives`
        raise unknown_name("option for records", unknown[0], OPTIONS)
    if "family" not in options:
        options.setdefault("discrete", discrete)
    options |= {"time_unit": units.time_unit, "per_year": units.per_year}
    found: Fit | GroupFits = fit_file(source, **options | dict(reading))
    return found
