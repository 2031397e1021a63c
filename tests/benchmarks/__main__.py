"""Run as `python tests/benchmarks [PART ...]`, with the `bench` extra. Prints Markdown tables."""

import importlib
import os
import platform
import sys
from importlib.metadata import version

PARTS = ("hand_written", "waits", "against_peers", "fits", "budgets", "scaling")

packages = (
    "numpy",
    "scipy",
    "pandas",
    "pyarrow",
    "relife",
    "repyability",
    "surpyval",
    "reliability",
    "lifelines",
)
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
print(", ".join(f"{name} {version(name)}" for name in packages))
for part in sys.argv[1:] or PARTS:
    importlib.import_module(part).main()
