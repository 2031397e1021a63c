"""Threads leave each other alone, and leave the process as they found it."""

import os
import subprocess
import sys
import textwrap
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import attrs
import matplotlib
import numpy as np
import pytest
from scipy import stats

import replacement_core as rc
from replacement_core import process
from replacement_core.testing import check_model

PUMP = {
    "model": "age",
    "lifetime": "weibull(shape=2.5, scale=1000)",
    "failure_cost": 5,
    "preventive_cost": 1,
}


def printed_by(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        capture_output=True,
        text=True,
        timeout=100,
        env=os.environ | environment,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_threads_that_make_the_first_lookup_each_see_every_model():
    counts = printed_by("""
        from concurrent.futures import ThreadPoolExecutor
        from replacement_core import models
        with ThreadPoolExecutor(6) as pool:
            print(*pool.map(lambda _: len(models()), range(6)))
    """)
    assert counts == [str(len(rc.models()))] * 6


def test_a_lookup_waits_for_a_plugin_that_another_thread_is_importing(tmp_path):
    (tmp_path / "slow-1.dist-info").mkdir()
    (tmp_path / "slow-1.dist-info/METADATA").write_text("Name: slow\nVersion: 1\n")
    (tmp_path / "slow-1.dist-info/entry_points.txt").write_text("[replacement_core]\nslow = slow\n")
    plugin = """
        import time, __main__, replacement_core as rc
        __main__.begun.set()
        time.sleep(0.5)
        class Slow(rc.get_model("age")):  # a lookup of its own, while the other thread waits
            "Slow."
            name = "slow"
        @rc.hookimpl
        def register_models():
            return [Slow]
    """
    (tmp_path / "slow.py").write_text(textwrap.dedent(plugin))
    code = """
        import threading, replacement_core as rc
        begun = threading.Event()
        threading.Thread(target=__import__, args=["slow"]).start()
        begun.wait()
        print("slow" in rc.models())
    """
    assert printed_by(code, PYTHONPATH=str(tmp_path)) == ["True"]


@pytest.mark.slow
def test_nothing_printed_is_lost_while_budgets_are_planned_in_threads():
    words = printed_by(f"""
        import time
        from concurrent.futures import ThreadPoolExecutor
        import numpy as np, replacement_core as rc
        def plan(seed):
            rng = np.random.default_rng(seed)
            fleet = dict(age=rng.uniform(200, 1200, 25), preventive_cost=rng.integers(50, 130, 25))
            scenario = {PUMP} | dict(failure_cost=300)
            rc.plan_fleet(scenario, fleet, budget=300, periods=4, period_length=30)
        with ThreadPoolExecutor(2) as pool:
            plans, count = [pool.submit(plan, seed) for seed in range(4)], 0
            while not all(one.done() for one in plans):
                print("tick", flush=True)
                count += 1
                time.sleep(0.002)
        print([one.result() for one in plans] and count)
    """)
    assert words.count("tick") == int(words[-1])


def test_compiled_code_is_muted_where_no_other_thread_can_print():
    words = printed_by("""
        import os
        from replacement_core.process import muting_native_output
        with muting_native_output():
            os.write(1, b"muted ")
        print("heard")
    """)
    assert words == ["heard"]


def overlapping(context, inside, meanwhile):
    """One thread enters, a second enters, and the first leaves first: the order that goes wrong."""
    entered, leave = ([threading.Event() for _ in range(2)] for _ in range(2))

    def work(number):
        with context():
            entered[number].set()
            leave[number].wait(10)
            inside()

    with ThreadPoolExecutor(2) as pool:
        jobs = []
        for number in range(2):
            jobs.append(pool.submit(work, number))
            entered[number].wait(10)
        try:
            meanwhile()
        finally:
            for event, job in zip(leave, jobs, strict=True):
                event.set()
                job.result()


def test_only_the_thread_that_runs_a_plugin_prints_to_standard_error(capsys):
    before = sys.stdout
    overlapping(process.printing_to_stderr, lambda: print("plugin"), lambda: print("caller"))
    assert sys.stdout is before
    assert capsys.readouterr() == ("caller\n", "plugin\nplugin\n")


def test_a_print_outlasts_the_last_thread_that_runs_a_plugin():
    code = """
        from replacement_core.process import printing_to_stderr
        import contextvars
        plugin, other = printing_to_stderr(), contextvars.Context()
        other.run(plugin.__enter__)
        class Midway:
            def __str__(self):
                other.run(plugin.__exit__, None, None, None)
                return "whole"
        print(Midway(), "line", flush=True)
    """
    # The debugging allocator overwrites what is freed, so that any later use of it fails.
    assert printed_by(code, PYTHONMALLOC="debug") == ["whole", "line"]


def test_only_the_thread_that_ignores_warnings_loses_them():
    def warn(text):
        return lambda: warnings.warn(text, stacklevel=1)

    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        before = list(warnings.filters)
        overlapping(process.ignoring_warnings, warn("search"), warn("caller"))
        assert warnings.filters == before
    assert [str(one.message) for one in seen] == ["caller"]


@attrs.frozen(kw_only=True)
class Plain(rc.ReplacementModel):
    """Plain code, whose warnings the search ignores."""

    name, scalar, examples = "plain", True, ({},)

    def cycle(self, x):
        return 9 + x * x, x


def report(path):
    rc.write_report(rc.load(PUMP).optimize(), path)
    return path.read_text()


JOBS = {
    "scalar model": lambda path: Plain().optimize().decision,
    "scipy law": lambda path: rc.load(PUMP | {"lifetime": stats.invgauss(0.3)}).optimize().decision,
    "renewal table": lambda path: rc.load(PUMP | {"model": "block"}).optimize().decision,
    "checks": lambda path: check_model(Plain, raises=False).failures,
    "report": report,
}


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
@pytest.mark.slow
def test_work_in_threads_gives_what_it_would_alone_and_changes_no_setting(job, tmp_path):
    def settings():
        svg = {key: matplotlib.rcParams[key] for key in ("svg.fonttype", "svg.hashsalt")}
        return sys.stdout, list(warnings.filters), np.geterr(), svg

    alone, before = job(tmp_path / "alone.html"), settings()
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(job, [tmp_path / f"{n}.html" for n in range(3)]))
    assert together == [alone] * 3
    assert settings() == before


def test_threads_that_first_use_a_derived_family_all_get_its_own_law():
    class Pair(rc.Exponential):
        def sf(self, t):
            return super().sf(t) ** 2

    together = threading.Barrier(6)

    def mean(_):
        together.wait(10)
        return Pair(scale=10).mean()

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(mean, range(6))) == pytest.approx([5] * 6)
