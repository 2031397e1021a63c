import contextlib
import json
import os
import select
import subprocess
import sys
from pathlib import Path

import attrs
import pytest
from click.testing import CliRunner

from replacement_core import registry
from replacement_core.cli import main


@attrs.frozen
class Run:
    exit_code: int
    stdout: str
    stderr: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.stdout, parse_constant=refuse)


@pytest.fixture
def cli():
    """Run `replacement` in this process. An exception that escapes it fails the test."""

    def run(*words):
        arguments = list(map(str, words))
        done = CliRunner().invoke(main, arguments, prog_name="replacement", catch_exceptions=False)
        return Run(done.exit_code, done.stdout, done.stderr)

    return run


@pytest.fixture
def examples():
    return Path(__file__).parents[1] / "docs" / "examples"


@pytest.fixture
def scratch_registry():
    """Plugins are found afresh in the test, and what it registers is forgotten after it."""
    registry._shared.cache_clear()
    yield
    registry._shared.cache_clear()


@pytest.fixture
def on_a_terminal():
    """Run Python with a terminal as its standard error, and read what is shown there."""
    pty = pytest.importorskip("pty")

    @contextlib.contextmanager
    def running(*words):
        screen, terminal = pty.openpty()
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": terminal}
        environment = {**os.environ, "TERM": "xterm"}
        with (
            open(screen, "rb", buffering=0) as output,  # noqa: PTH123
            subprocess.Popen([sys.executable, *words], **streams, env=environment) as process,
        ):
            os.close(terminal)

            def read_until(wanted):
                shown = b""
                while wanted not in shown:
                    assert select.select([output], [], [], 60)[0], shown
                    shown += output.read(4096)
                return shown

            yield process, read_until
            process.communicate()

    return running
