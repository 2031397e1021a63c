"""Run as `python tests/benchmarks`, with the `bench` extra installed. Prints Markdown tables."""

import os
import platform
from importlib.metadata import version

import against_peers
import budgets
import fits
import scaling

packages = ("numpy", "scipy", "relife", "repyability", "surpyval", "reliability", "lifelines")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
print(", ".join(f"{name} {version(name)}" for name in packages))
against_peers.main()
fits.main()
budgets.main()
scaling.main()
