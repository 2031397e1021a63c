import os
import socket
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from unittest import mock

import attrs
import numpy as np
import pytest

import replacement_core as rc
from replacement_core.fleet import execution

AGE = {
    "model": "age",
    "lifetime": {"family": "weibull", "shape": 2.5, "scale": 40},
    "failure_cost": 5,
    "preventive_cost": 1,
}


def register_of(size):
    rng = np.random.default_rng(6)
    costs = rng.uniform(3, 12, size)
    costs[::701], costs[1::701] = -1, 0.5
    return {
        "age": rng.uniform(0, 40, size),
        "failure_cost": costs,
        "lifetime.shape": rng.uniform(1.5, 4, size),
        "lifetime.family": rng.choice(["", "gamma"], size, p=[0.98, 0.02]),
        "lifetime.scale": rng.uniform(10, 30, size),
    }


def assert_identical(plan, other):
    for name in ("decision", "kind", "cost", "saving", "due_in", "error"):
        np.testing.assert_array_equal(getattr(plan, name), getattr(other, name), strict=True)
    assert plan.totals == other.totals


@pytest.mark.parametrize("size", [1, 500, 501, 20_000, 600_000])
def test_chunks_cover_every_row_once(size):
    pieces = list(execution.chunks(size))
    assert np.array_equal(np.concatenate(pieces), np.arange(size))
    assert max(map(len, pieces)) <= 16_384


def test_few_tasks_exist_at_a_time():
    class AtOnce(Executor):
        def submit(self, function, *arguments):
            future = Future()
            future.set_result(function(*arguments))
            return future

    tasks = ((n, (-n,)) for n in range(1000))
    answers = execution.completed(abs, tasks, AtOnce())
    key, answer = next(answers)
    assert key == answer
    assert next(tasks)[0] == 64


@pytest.mark.slow
def test_processes_and_threads_give_the_same_bits():
    register = register_of(1100)
    plan, told = rc.plan_fleet(AGE, register), []
    expected = rc.forecast(plan, 3).to_dict()
    for pool in (execution.local_processes(2), ThreadPoolExecutor(3)):
        with pool as executor:
            other = rc.plan_fleet(
                AGE, register, executor=executor, progress=lambda *counts: told.append(counts)
            )
            assert rc.forecast(plan, 3, executor=executor).to_dict() == expected
        assert_identical(plan, other)
        assert told[-1] == (1100, 1100)


def test_a_process_that_dies_is_reported():
    with (
        execution.local_processes(1) as pool,
        pytest.raises(rc.ReplacementError, match=r"could not finish \(BrokenProcessPool"),
    ):
        list(execution.completed(os._exit, [(0, (1,))], pool))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    # The scheduler may ask a dead worker for a result, and by default keeps trying for 30 s.
    impatient = pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "3s"})
    with (
        impatient,
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=str(tmp_path_factory.mktemp("dask")),
            silence_logs=50,
        ) as running,
    ):
        yield running


@pytest.mark.slow
def test_the_command_on_a_dask_cluster(cluster, cli, examples, tmp_path):
    register = tmp_path / "assets.csv"
    rows = (f"{n % 900},{2 + n / 100}\n" for n in range(1200))
    register.write_text("age,failure_cost\n" + "".join(rows))
    words = "fleet", examples / "pump.toml", register, "--output"
    before = cluster.scheduler.n_tasks
    here = cli(*words, tmp_path / "here.csv")
    there = cli(*words, tmp_path / "there.csv", "--scheduler", cluster.scheduler_address)
    assert (there.exit_code, there.stdout) == (0, here.stdout)
    assert (tmp_path / "there.csv").read_bytes() == (tmp_path / "here.csv").read_bytes()
    assert cluster.scheduler.n_tasks - before == 3


def test_a_dask_worker_is_lost_during_the_run(cluster, tmp_path):
    register = register_of(4000)
    fatal, home, grave = register["failure_cost"][2222], os.getpid(), tmp_path / "grave"

    @attrs.frozen(kw_only=True, slots=False)
    class Mortal(rc.get_model("age")):
        def single_crossing(self):
            """The first worker to meet one asset dies, in the middle of its chunk."""
            if os.getpid() != home and np.any(self.failure_cost == fatal) and not grave.exists():
                grave.write_text(str(os.getpid()))
                os._exit(1)
            return rc.get_model("age").single_crossing(self)

    with cluster.get_client() as client:
        workers = set(client.run(os.getpid).values())
    with execution.dask_cluster(cluster.scheduler_address, pytest.fail) as executor:
        plan = rc.plan_fleet({**AGE, "model": Mortal}, register, executor=executor)
    assert int(grave.read_text()) in workers
    assert_identical(plan, rc.plan_fleet(AGE, register))


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(execution, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:  # bound, so that the port is nobody else's, and not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with (
            pytest.raises(rc.InputError, match="cannot reach a Dask scheduler"),
            execution.dask_cluster(address, pytest.fail),
        ):
            pass


def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch):
    monkeypatch.setattr(execution, "sys", mock.Mock(platform="win32"))
    monkeypatch.setattr(execution, "ProcessPoolExecutor", pool := mock.Mock())
    with execution.local_processes(100):
        assert pool.call_args.args[0] == 61
