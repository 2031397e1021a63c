"""A user's mypy accepts the manual's examples and the sample plugin, and catches mistakes."""

import doctest
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SAMPLE_PLUGIN = ROOT / "docs" / "examples" / "replacement-nth-failure" / "src"
BLOCK = re.compile(r"^ *```python[^\n]*\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
# mypy lets no class that is looked up by name be evolved or derived from.
BY_NAME = re.compile(r'"evolve" has incompatible type "NamedModel"|dynamic base class')

START = """\
import math
import numpy as np
import replacement_core as rc
life = rc.Weibull(shape=2.5, scale=1000)
model = rc.get_model("age")(lifetime=life, failure_cost=5, preventive_cost=1)
best = model.optimize()
"""
RIGHT = [
    "rc.Weibull(shape=[[1], [2.5]], scale=np.ones(3))",
    "rc.Mixture(components=[life, life], weights=(0.5, 0.5))",
    'rc.get_model("age")(lifetime="weibull(shape=2, scale=9)", failure_cost=5).optimize()',
    'rc.get_model("opportunistic-age")(lifetime=life.to_dict(), opportunity="poisson(rate=1)")',
    "hours: float = 24 * best.decision + 1",
    "print(round(best.cost, 1), best.cost.round(1), best.cost[0], math.log(best.saving))",
    "print(model.cost([1, 2]).max(), model.cost(best.decision) == 3, life.sf([1, 2]) * 2)",
    "same: rc.ReplacementModel = best.model",
    "kept: rc.Result = model.optimize(upper=9, age=3)",
    "value, error = rc.renewal_function(life, 5, return_error=True)",
]
WRONG = [
    'rc.Weibull(shape="two", scale=1)',
    'rc.Weibull(shape=["two"], scale=1)',
    "rc.Weibull(shape=None, scale=1)",
    "rc.PoissonOpportunity(rate=life)",
    "best.decision.upper()",
    "best.near_optimal[0].upper()",
    "text: str = best.cost",
    'model.cost("soon")',
    'model.optimize(upper="never")',
    'life.sf("old")',
    "life.mean().upper()",
    'rc.xp.exp("one")',
    "model.simulate(5).cost.upper()",
]


def program(page):
    """The Python of a page, without the examples that show an error."""
    parts = []
    for block in map(textwrap.dedent, BLOCK.findall(page.read_text(encoding="utf-8"))):
        examples = doctest.DocTestParser().get_examples(block)
        parts += [one.source for one in examples if not one.exc_msg] if examples else [block]
    return "".join(parts)


@pytest.fixture(scope="module")
def complaints(tmp_path_factory):
    """What mypy says of each program, by its name: pairs of a line and a message."""
    folder = tmp_path_factory.mktemp("programs")
    programs = {re.sub(r"\W", "_", str(page.relative_to(ROOT))): program(page) for page in PAGES}
    programs |= {"right": START + "\n".join(RIGHT), "wrong": START + "\n".join(WRONG)}
    for name, text in programs.items():
        (folder / f"{name}.py").write_text(text, encoding="utf-8")
    settings = (
        f"[mypy]\nmypy_path = {ROOT}\nfollow_imports = silent\nignore_missing_imports = true\n"
        "check_untyped_defs = true\nstrict_equality = true\ndisallow_any_generics = true\n"
        "disable_error_code = no-redef\n"
    )
    (folder / "mypy.ini").write_text(settings, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", ".", str(SAMPLE_PLUGIN)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 1, done.stdout + done.stderr
    found = {}
    for name, line, message in re.findall(r"(\w+)\.py:(\d+): error: (.*)", done.stdout):
        found.setdefault(name, []).append((int(line), message))
    return found


@pytest.mark.slow
def test_mypy_rejects_each_mistake_and_nothing_else(complaints):
    first = START.count("\n") + 1
    rejected = {line for line, _ in complaints.pop("wrong")}
    assert [text for line, text in enumerate(WRONG, first) if line not in rejected] == []
    assert min(rejected) == first
    others = [(name, *one) for name, found in complaints.items() for one in found]
    assert [one for one in others if not BY_NAME.search(one[-1])] == []
