"""A command that has gone quiet says what it is doing, on a terminal only."""

import subprocess
import sys

import pytest

# An optimizer that takes as long as the test likes.
STALLED = """
import sys
from replacement_core.cli import main, progress
from replacement_core.solve import solver

def stalled(*arguments):
    with progress.progress_bar("Halfway") as advance:
        advance(1, 2)
        input()
    input()
    return solve(*arguments)

solve, solver.optimize, progress.PATIENCE = solver.optimize, stalled, 0.1
main(["optimize", "age", "--lifetime", "weibull(shape=2.5, scale=1000)",
      "--failure-cost", "5", "--preventive-cost", "1"])
"""
SHOW_THE_CURSOR = b"\x1b[?25h"


@pytest.mark.slow
def test_the_innermost_task_is_shown_and_then_erased(on_a_terminal):
    with on_a_terminal("-c", STALLED) as (process, read_until):
        assert b"Halfway (" in read_until(b"50%")
        process.stdin.write(b"\n")
        process.stdin.flush()
        read_until(b"Working (")
        process.stdin.write(b"\n")
        process.stdin.flush()
        read_until(SHOW_THE_CURSOR)
        assert process.stdout.readline() == b"Replace at age 493.05.\n"


def test_a_pipe_gets_nothing():
    done = subprocess.run([sys.executable, "-c", STALLED], input=b"\n\n", capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
