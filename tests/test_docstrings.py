"""Every public name has a docstring that names its arguments, and the examples in them run."""

import ast
import doctest
import functools
import inspect
import itertools
import re
import shutil
import sys

import numpy as np
import pytest

import replacement_core as rc
from replacement_core import testing
from replacement_core.parameters import parameters_of

SPACES = {"rc": rc, "rc.fields": rc.fields, "rc.xp": rc.xp, "testing": testing}
PUBLIC = {
    f"{prefix}.{name}": getattr(space, name)
    for prefix, space in SPACES.items()
    for name in space.__all__
}
MAIN = "get_model load describe fit fit_file compare sweep plan_fleet forecast Result Lifetime"


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("replacement_core")


def annotated_strings(body):
    """The docstrings that stand under assignments, which Python does not keep."""
    for first, second in itertools.pairwise(body):
        text = isinstance(second, ast.Expr) and getattr(second.value, "value", None)
        if isinstance(first, ast.Assign | ast.AnnAssign) and isinstance(text, str):
            yield ast.unparse(getattr(first, "target", None) or first.targets[0])


@functools.cache
def statements(module):
    return ast.parse(inspect.getsource(sys.modules[module])).body


def described_in(cls):
    """The attributes that a class explains in its docstring, in place, or as declared fields."""
    (source,) = (
        node for node in statements(cls.__module__) if getattr(node, "name", "") == cls.__name__
    )
    listed = re.findall(r"(?m)^    (\w+): ", inspect.cleandoc(cls.__doc__ or ""))
    return {*listed, *annotated_strings(source.body), *parameters_of(cls)}


def function_in(member):
    for attribute in ("fget", "func", "__func__"):
        member = getattr(member, attribute, member)
    return member if inspect.isfunction(member) else None


def faults_of_function(name, function, text):
    if not text:
        return [f"{name} has no docstring"]
    arguments = set(inspect.signature(function).parameters) - {"self", "cls"}
    return [f"{name} does not name {one}" for one in arguments - set(re.findall(r"\w+", text))]


def faults_of_class(name, cls):
    faults = [] if cls.__doc__ else [f"{name} has no docstring"]
    bases = list(filter(is_ours, cls.__mro__))
    described = set().union(*map(described_in, bases))
    members = {key for base in bases for key in (*vars(base), *inspect.get_annotations(base))}
    for key in sorted(key for key in members - described if not key.startswith("_")):
        # An override may leave the explaining to the method that it overrides.
        functions = filter(None, (function_in(vars(base).get(key)) for base in bases))
        function = next((one for one in functions if one.__doc__), None)
        faults += faults_of_function(f"{name}.{key}", function, function and function.__doc__)
    return faults


def faults_of(name, thing):
    if inspect.isclass(thing):
        return faults_of_class(name, thing)
    if inspect.isfunction(thing) and thing.__doc__:  # one that a factory made has none of its own
        return faults_of_function(name, thing, thing.__doc__)
    if inspect.ismodule(thing):
        return [] if thing.__doc__ else [f"{name} has no docstring"]
    key = name.rpartition(".")[2]
    homes = [
        module.__name__
        for module in list(sys.modules.values())
        if module.__name__.startswith("replacement_core") and vars(module).get(key) is thing
    ]
    described = any(key in annotated_strings(statements(home)) for home in homes)
    return [] if described else [f"{name} has no docstring"]


def examples_in(name, thing):
    """Those of a function, or of a class and its own members."""
    found = doctest.DocTestFinder(recurse=inspect.isclass(thing)).find(thing, name, globs={})
    return [test for test in found if test.examples]


WITH_EXAMPLES = [
    name for name, thing in PUBLIC.items() if is_ours(thing) and examples_in(name, thing)
]


def test_every_public_name_is_explained_with_its_arguments():
    assert [fault for name, thing in PUBLIC.items() for fault in faults_of(name, thing)] == []


def test_a_lacking_docstring_or_argument_is_found():
    def price(age, *, seed):
        """The price at this age."""

    assert faults_of("price", price) == ["price does not name seed"]
    assert faults_of("bare", lambda: None) == ["bare has no docstring"]


def test_the_main_names_have_examples():
    assert {f"rc.{name}" for name in MAIN.split()} <= set(WITH_EXAMPLES)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
@pytest.mark.slow
def test_examples_run(name, examples, tmp_path, monkeypatch, scratch_registry):
    shutil.copytree(examples, tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE, verbose=False
    )
    for test in examples_in(name, PUBLIC[name]):
        test.globs, report = {"rc": rc, "np": np, "__name__": __name__}, []
        assert not runner.run(test, out=report.append).failed, "".join(report)
