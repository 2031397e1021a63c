"""The built-in commands, and the one declaration of each of their options."""

TASKS = {
    "Decide for one asset": ("optimize", "compare", "sweep", "simulate"),
    "Learn from failure records": ("fit",),
    "Plan a fleet": ("fleet", "forecast"),
    "See what is installed": ("models", "describe", "schema", "plugins"),
    "Add or check a policy": ("new-plugin", "check", "reproduce"),
}
COMMANDS = tuple(name for names in TASKS.values() for name in names)
"""The names of the built-in commands, which a plugin may not take."""
SCENARIO_COMMANDS = (*TASKS["Decide for one asset"], *TASKS["Plan a fleet"])
"""Those whose first input is a scenario, and to which each of its parameters is an option."""
