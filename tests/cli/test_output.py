"""Files are saved, and text is legible, whatever becomes of the printed output."""

import io
import os
import subprocess
import sys

import pytest

import replacement_core as rc
from replacement_core.cli.symbols import spell_out_symbols


def run(*words, **settings):
    command = [sys.executable, "-m", "replacement_core", *map(str, words)]
    return subprocess.run(command, timeout=100, **settings)


@pytest.mark.parametrize(
    ("words", "name"),
    [
        ("optimize pump.toml --report", "r.html"),
        ("sweep pump.toml --vary failure_cost=2,5 --csv --output", "s.csv"),
        ("fit records/nist.csv --save-lives", "lives.csv"),
    ],
)
@pytest.mark.slow
def test_a_reader_that_has_left_cancels_no_file(words, name, examples, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = run(*words.split(), tmp_path / name, cwd=examples, stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == 0
    assert (tmp_path / name).stat().st_size > 100


@pytest.mark.parametrize(
    ("flag", "name"), [("--output", "p.csv"), ("--output", "p.xlsx"), ("--report", "p.html")]
)
def test_a_write_protected_file_is_left_alone(flag, name, cli, examples, tmp_path):
    (path := tmp_path / name).write_text("agreed")
    path.chmod(0o444)
    files = (examples / "fleet" / n for n in ("transformers.toml", "simulated-transformers.csv"))
    done = cli("fleet", *files, flag, path)
    assert (done.exit_code, path.read_text()) == (2, "agreed")
    assert "it is write-protected" in done.stderr


def written(text, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    spell_out_symbols(stream)
    stream.write(text)
    stream.flush()
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("S(t) = exp(−t/λ) ≤ 1", "S(t) = exp(-t/lambda) <= 1"),
        ("Σ₁ⁿ αᵏ rₖ", "sum_1^n alpha^k r_k"),
        ("€5 × 2", "€5 × 2"),
        ("αντλία", r"\u03b1\u03bd\u03c4\u03bb\u03af\u03b1"),
    ],
)
def test_symbols_are_spelt_out_where_the_encoding_lacks_them(text, expected):
    assert written(text, "cp1252") == expected
    assert written(text, "utf-8") == text


def test_every_description_is_legible_on_a_western_console(cli):
    for name in [*rc.models(), *(f"lifetime:{family}" for family in rc.lifetime_families())]:
        assert "\\u" not in written(cli("describe", name).stdout, "cp1252")
    done = run(
        "describe", "weibull", env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True
    )
    assert b"exp(-((t - location)/scale)^shape)" in done.stdout
