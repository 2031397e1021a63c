"""What a lower layer needs from a higher one. The package's `__init__` supplies it."""

from collections.abc import Callable
from typing import Any

build_part: Callable[[Any, Any, str], Any]
"""Given a `Part` domain, a text or dict and its dotted name, the object that `load` would build."""
