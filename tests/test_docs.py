"""Run the examples in README.md and docs/, and check what the pages refer to.

Each page runs in a scratch folder with a copy of docs/examples/. By the words after its fence,
a block is:

    python               run, in one namespace per page; as a doctest if it holds >>>
    console              each `$ replacement ...` is run, and must print the lines under it
    LANGUAGE file=NAME   written to NAME

Others are not run. In expected output `...` matches anything. A command must succeed, unless its
expected output starts with "Error:" or the command ends with a comment such as `# exit status 1`.
"""

import doctest
import re
import shlex
import shutil
import sys
import textwrap
import types
from pathlib import Path

import pytest

import replacement_core as rc
from replacement_core.options import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)(`{3,})([^\n`]*)\n(.*?)^\1\2 *$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(text):
    for match in FENCE.finditer(text):
        yield match[3].split(), textwrap.dedent(match[4]), text.count("\n", 0, match.start(4))


def run_python(code, namespace, name, line):
    if ">>>" not in code:
        exec(compile("\n" * line + code, name, "exec"), namespace)
        return
    test = doctest.DocTestParser().get_doctest(code, {}, name, name, line)
    test.globs = namespace
    report = []
    runner = doctest.DocTestRunner(optionflags=FLAGS, verbose=False)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)


def run_console(session, cli, where):
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, expected = re.fullmatch(r"((?:.*\\\n)*.*)\n([\s\S]*)", step).groups()
        program, *words = shlex.split(command.replace("\\\n", " "), comments=True)
        if program != "replacement":
            continue
        done = cli(*words)
        refused = expected.startswith("Error:")
        stated = re.search(r"# exit status (\d)$", command)
        printed = done.stderr if refused else done.stdout
        context = f"{where}\n$ {command}\n{done.stdout}{done.stderr}"
        assert done.exit_code == (int(stated[1]) if stated else 2 if refused else 0), context
        assert doctest.OutputChecker().check_output(expected, printed, FLAGS), context


@pytest.fixture
def run_page(cli, examples, tmp_path, monkeypatch, scratch_registry):
    shutil.copytree(examples, tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    # A real module, so that classes defined on the page can be pickled.
    module = types.ModuleType("docs_page")
    monkeypatch.setitem(sys.modules, module.__name__, module)

    def run(text, name):
        for words, body, line in blocks(text):
            if target := next((w[5:] for w in words if w.startswith("file=")), None):
                Path(target).parent.mkdir(parents=True, exist_ok=True)
                Path(target).write_text(body, encoding="utf-8")
            elif words[:1] == ["python"]:
                run_python(body, vars(module), name, line)
            elif words[:1] == ["console"]:
                run_console(body, cli, f"{name}, line {line}")

    return run


@pytest.mark.parametrize("page", PAGES, ids=name_of)
@pytest.mark.slow
def test_examples_run(page, run_page):
    run_page(page.read_text(encoding="utf-8"), str(page))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    def prose(path):
        return FENCE.sub("", path.read_text(encoding="utf-8"))

    links = re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", re.sub(r"`.*?`", "", prose(page)))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor.startswith("replacement_core."):
            assert f"::: {anchor}\n" in prose(target)
        elif anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_reference_leaves_nothing_out():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    described = [
        rc.describe(name) for name in re.findall(r"`replacement describe ([a-z][a-z:-]+)`", manual)
    ]
    assert {(about.role, about.name) for about in described} == {
        *(("model", name) for name in rc.models()),
        *(("lifetime", name) for name in rc.lifetime_families()),
        *(("opportunity", name) for name in rc.opportunity_kinds()),
    }
    assert set(re.findall(r"(?m)^Flags: `replacement (\S+) --help`\.$", manual)) == {*COMMANDS}
    assert set(re.findall(r"(?m)^::: replacement_core\.(\w+)$", manual)) == {*rc.__all__, "testing"}


@pytest.mark.parametrize(
    "block",
    [
        "python\nassert 1 == 2",
        "python\n>>> 1 + 1\n3",
        "console\n$ replacement models\nno such output",
        "console\n$ replacement describe no-such-model",
        "console\n$ replacement models\nError: ...",
    ],
)
def test_a_wrong_example_fails(block, run_page):
    with pytest.raises(AssertionError):
        run_page(f"```{block}\n```\n", "page")


def test_blocks_share_files_and_names(run_page):
    page = "```toml file=a/b.toml\nx = 1\n```\n"
    page += "```python\nfrom pathlib import Path\ntext = Path('a/b.toml').read_text()\n```\n"
    run_page(page + "```python\n>>> Path('copy').write_text(text)\n6\n```\n", "page")
    assert Path("copy").read_text() == "x = 1\n"
