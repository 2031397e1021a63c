"""The built-in commands and their options."""

COMMANDS = (
    "optimize",
    "compare",
    "sweep",
    "simulate",
    "fit",
    "fleet",
    "forecast",
    "models",
    "describe",
    "schema",
    "plugins",
    "new-plugin",
    "check",
    "reproduce",
)
"""The names of the built-in commands, which a plugin may not take."""
