"""The examples in the docstrings of public names run."""

import doctest
import inspect
import shutil

import numpy as np
import pytest

import replacement_core as rc
from replacement_core import testing

SPACES = {"rc": rc, "rc.fields": rc.fields, "rc.xp": rc.xp, "testing": testing}
PUBLIC = {
    f"{prefix}.{name}": getattr(space, name)
    for prefix, space in SPACES.items()
    for name in space.__all__
}


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("replacement_core")


def examples_in(name, thing):
    """Those of a function, or of a class and its own members."""
    found = doctest.DocTestFinder(recurse=inspect.isclass(thing)).find(thing, name, globs={})
    return [test for test in found if test.examples]


WITH_EXAMPLES = [
    name for name, thing in PUBLIC.items() if is_ours(thing) and examples_in(name, thing)
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_run(name, examples, tmp_path, monkeypatch, scratch_registry):
    shutil.copytree(examples, tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE, verbose=False
    )
    for test in examples_in(name, PUBLIC[name]):
        test.globs, report = {"rc": rc, "np": np, "__name__": __name__}, []
        assert not runner.run(test, out=report.append).failed, "".join(report)
