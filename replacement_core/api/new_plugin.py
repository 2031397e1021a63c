"""A new plugin package, from the templates."""

import importlib.metadata
import importlib.resources
import importlib.util
import keyword
import os
import re
import string
from collections.abc import Iterator
from pathlib import Path

from replacement_core import registry
from replacement_core.api.question import Findings, Question
from replacement_core.errors import InputError
from replacement_core.io.tables.saving import replacing
from replacement_core.messages import brief
from replacement_core.report.document import Document, Listing, Section

_PREFIX = "replacement-"
_NAME = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")
_LONGEST = 50
_FILES = {
    "README.md": "README.md",
    "pyproject.toml": "pyproject.toml",
    "init.py": "src/$package/__init__.py",
    "models.py": "src/$package/models.py",
    "test_models.py": "tests/test_models.py",
}


def answer(_question: Question, name: str) -> Iterator[Findings]:
    """Write a plugin package with a working model and its tests.

    The model is called NAME, and the package goes in a new folder, replacement-NAME.
    """
    names = _names(name)
    folder = Path(names["distribution"])
    templates = importlib.resources.files(__package__) / "plugin_template"
    texts = {
        folder / string.Template(target).substitute(names): string.Template(
            (templates / f"{source}.template").read_text(encoding="utf-8")
        ).substitute(names)
        for source, target in _FILES.items()
    }
    _write(folder, texts)
    paths = [path.as_posix() for path in texts]
    steps = [f'python -m pip install -e "./{folder}[test]"']
    steps += (f"replacement {verb} {names['name']}" for verb in ("check", "describe"))
    listings = [
        Listing("\n".join(f"  {line}" for line in lines), title)
        for title, lines in (("Wrote", paths), ("Next", steps))
    ]
    yield Findings(
        result=folder,
        data=lambda: {"model": names["name"], "folder": folder.name, "files": paths},
        document=lambda _: Document(title="A new plugin", sections=[Section("", listings)]),
    )


def _names(given: str) -> dict[str, str]:
    """What the templates call things, or a refusal if any of these names is taken."""
    name = given.lower().replace("_", "-").removeprefix(_PREFIX)
    if not (given.isascii() and _NAME.fullmatch(name) and len(name) <= _LONGEST):
        raise InputError(
            f"NAME must be up to {_LONGEST} letters, digits and hyphens that start with a letter, "
            f"such as 'my-policy', got {brief(given)}"
        )
    package = (_PREFIX + name).replace("-", "_")
    if name in registry.models():
        raise InputError(f"the model name {name!r} is taken; choose another")
    if importlib.util.find_spec(package) is not None:
        raise InputError(f"a package called {package} is already installed; choose another name")
    cls = "".join(word.capitalize() for word in name.split("-"))
    return {
        "name": name,
        "distribution": _PREFIX + name,
        "package": package,
        "cls": f"{cls}Model" if keyword.iskeyword(cls) else cls,
        "version": importlib.metadata.version("replacement-core"),
    }


def _write(folder: Path, texts: dict[Path, str]) -> None:
    """All the files or none, and only into a folder made here."""
    if os.path.lexists(folder):
        raise InputError(f"{folder} already exists, and nothing was written")
    with replacing(folder) as draft:
        for path, text in texts.items():
            (place := draft / path.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
            place.write_text(text, encoding="utf-8")
