"""The hooks that a plugin may implement. Each takes no argument and returns an iterable."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from pathlib import Path

    import click

    from replacement_core.lifetimes import Lifetime
    from replacement_core.model import ReplacementModel
    from replacement_core.opportunities import Opportunity
    from replacement_core.registry.published import PublishedCase

GROUP = "replacement_core"
"""The entry-point group, and pluggy's name for the project."""

hookimpl = pluggy.HookimplMarker(GROUP)
"""Marks a function of a plugin's module as one of the hooks, such as `register_models`."""

_hookspec = pluggy.HookspecMarker(GROUP)


@_hookspec
def register_models() -> Iterable[type["ReplacementModel"]]:
    """Return model classes, each known by its `name`."""
    return ()


@_hookspec
def register_lifetimes() -> Iterable[type["Lifetime"]]:
    """Return lifetime classes, each known by its `family`."""
    return ()


@_hookspec
def register_opportunities() -> Iterable[type["Opportunity"]]:
    """Return opportunity classes, each known by its `family`."""
    return ()


@_hookspec
def register_published_cases() -> Iterable["PublishedCase"]:
    """Return the optima that a paper prints. Called only when they are needed."""
    return ()


@_hookspec
def register_commands() -> Iterable["click.Command"]:
    """Return click commands, each known by its `name`. Called only when they are needed."""
    return ()


@_hookspec
def register_readers() -> Iterable[tuple[str, Callable[["Path"], Any]]]:
    """Return pairs of a file suffix and a function that reads such a file.

    The function takes a `Path` and returns a data frame or a dict of columns. The hook is called
    only when it is needed.
    """
    return ()
