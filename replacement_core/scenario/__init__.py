"""Files and dicts to models.

scenario = read_scenario("pump.toml").fitted()     # records, if any, become lifetimes
scenario.fits                                      # {"lifetime": the fit}
model = scenario.with_values({"lifetime.shape": 3, "failure_cost": [5, 6]}).build()
"""

from replacement_core.scenario.scenario import Scenario, ScenarioLike, load, read_scenario
from replacement_core.syntax import format_value, parse_value, parse_values

__all__ = [
    "Scenario",
    "ScenarioLike",
    "format_value",
    "load",
    "parse_value",
    "parse_values",
    "read_scenario",
]
