"""What a signal or a full disk leaves behind, in a process of its own."""

import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def run(code, *words, **settings):
    command = [sys.executable, "-c", code, *map(str, words)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=60, **settings)


def test_a_terminated_writer_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    code = """if True:
        import signal, sys
        from replacement_core.io.tables.saving import replacing
        with replacing(sys.argv[1]) as draft:
            draft.write_text("half")
            signal.raise_signal(signal.SIGTERM)
    """
    assert run(code, tmp_path / "a.csv").returncode == -signal.SIGTERM
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.csv", "old")]


def test_ctrl_c_while_the_libraries_load_is_quiet():
    code = """if True:
        import signal, sys
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def press(event, details):
            if event == "import" and details[0] in ("numpy", "click"):
                signal.raise_signal(signal.SIGINT)
        sys.addaudithook(press)
        from replacement_core.__main__ import run
        run()
    """
    done = run(code, "models")
    assert (done.returncode, done.stderr) == (-signal.SIGINT, "")


@pytest.mark.parametrize("output", [["--output", "plan.xlsx"], []])
@pytest.mark.slow
def test_no_room_is_an_error_and_no_traceback(tmp_path, examples, output):
    code = """if True:
        import resource, sys
        sys.dont_write_bytecode = True
        resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))
        from replacement_core.__main__ import run
        run()
    """
    files = [
        examples / "fleet" / name for name in ("transformers.toml", "simulated-transformers.csv")
    ]
    with (tmp_path / "printed").open("w") as printed:
        done = run(code, "fleet", *files, *output, cwd=tmp_path, stdout=printed)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("Error: cannot write")
    assert [path.name for path in tmp_path.iterdir()] == ["printed"]
