import contextlib
import os
import pickle
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context

import numpy as np
import pytest
from flint import ctx

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.fast.functions import kink
from medianlattice.reference import balls


def run(f=kink, workers=None):
    space = ref.Space(1, "1/2", d=3)
    result = fast.approximate(f, space, 100003, 7, radius=9, shifts=True, rng=3, workers=workers)
    return result.coefficients


def test_threads_and_processes_give_identical_results():
    assert np.array_equal(run(workers=3), run())
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert np.array_equal(run(workers=pool), run())


def test_workers_are_sent_vectors_and_not_points():
    sizes = []

    class Measuring(ThreadPoolExecutor):
        def submit(self, *task):
            sizes.append(len(pickle.dumps(task)))
            return super().submit(*task)

    with Measuring(1) as pool:
        run(workers=pool)
    assert len(sizes) == 7
    assert max(sizes) < 5000


def test_an_error_in_a_worker_reaches_the_caller():
    with pytest.raises(ref.InputError, match="nan at the point"):
        run(lambda x: x[:, 0] * np.nan, 2)


def test_threads_that_the_system_refuses_are_a_limit(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", refuse)
    with pytest.raises(ref.LimitError, match="so many workers"):
        run(workers=4)


def test_dask_samples_afresh_on_every_call(tmp_path):
    from distributed import Client, LocalCluster

    class Keeping:
        """Dask reuses a result while anything refers to it. This makes that window certain."""

        def __init__(self, client):
            self.submit, self.kept = client.submit, []
            client.submit = self.keep

        def keep(self, *task, **options):
            self.kept.append(self.submit(*task, **options))
            return self.kept[-1]

    file = str(tmp_path / "value")

    def f(x):
        return np.full(len(x), np.loadtxt(file))

    def mean(pool):
        return fast.approximate(f, ref.Space(1, [1]), 7, z=[[1]], radius=2, workers=pool)([[0]])

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with (
        LocalCluster(n_workers=1, processes=False, **options) as cluster,
        Client(cluster) as client,
    ):
        Keeping(client)
        with pytest.raises(FileNotFoundError):
            mean(client.get_executor())
        for value in (1, 2):
            np.savetxt(file, [value])
            assert mean(client.get_executor()) == pytest.approx(value)


@pytest.mark.posix
def test_a_dask_cluster_survives_a_killed_worker(tmp_path):
    from distributed import Client, LocalCluster

    victim, client_pid = str(tmp_path / "killed"), os.getpid()

    def deadly(x):
        assert os.getpid() != client_pid
        try:
            os.mkdir(victim)
        except FileExistsError:
            return kink(x)
        os.kill(os.getpid(), signal.SIGKILL)

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        assert np.array_equal(run(workers=client.get_executor()), run())
        assert np.array_equal(run(deadly, client.get_executor()), run())
        with pytest.raises(ref.InputError, match="get_executor"):
            run(workers=client)
    assert os.path.isdir(victim)


@pytest.mark.parametrize("joint", [False, True])
@pytest.mark.parametrize("own_pool", [False, True])
def test_sampling_stops_when_progress_raises(joint, own_pool):
    calls = []

    def f(x):
        calls.append(time.sleep(0.01))
        return x[:, 0]

    def stop(done, total):
        raise KeyError("enough")

    with ThreadPoolExecutor(2) as pool:
        options = {"workers": pool if own_pool else 2, "progress": stop, "rng": 0}
        with pytest.raises(KeyError) as kept:
            if joint:
                fast.surrogate(f, 2, 5000, **options)
            else:
                fast.approximate(f, ref.Space(1, 1, d=2), 101, 201, radius=2, **options)
    for thread in set(threading.enumerate()):  # our own pool, if it were still at work
        if thread.name.startswith("ThreadPoolExecutor"):
            thread.join(3)
    assert kept.value.args == ("enough",) and len(calls) < 100


@pytest.mark.parametrize("joint", [False, True])
def test_a_function_that_no_process_can_load_leaves_the_pool_whole(monkeypatch, joint):
    def sample(f, pool):
        return fast.surrogate(f, 1, 200, workers=pool) if joint else run(f, pool)

    def typed_in_a_notebook(x):
        return x[:, 0]

    notebook = sys.modules["__main__"]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        with pytest.raises(ref.InputError, match="cannot be sent.*top level of a module"):
            sample(lambda x: x[:, 0], pool)
        typed_in_a_notebook.__module__, typed_in_a_notebook.__qualname__ = "__main__", "typed"
        monkeypatch.setattr(notebook, "typed", typed_in_a_notebook, raising=False)
        with pytest.raises(ref.InputError, match="cannot load f.*top level of a module"):
            sample(typed_in_a_notebook, pool)
        assert np.array_equal(run(workers=pool), run())


class Deadly:
    def __reduce__(self):
        return os._exit, (1,)

    def __call__(self, x):
        return x[:, 0]


def test_a_broken_pool_says_what_to_do():
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
        pytest.raises(BrokenProcessPool, match="make a new pool.*__main__") as raised,
    ):
        run(Deadly(), pool)
    assert isinstance(raised.value, ref.InputError)


@pytest.mark.parametrize("fails", [False, True])
def test_threads_can_set_a_precision_while_their_caller_holds_one(fails):
    def f(x):
        with balls.precision(200):
            return kink(x) * (np.nan if fails else 1)

    def caller():
        with balls.precision(300), contextlib.suppress(ref.InputError):
            run(f, 2)
            seen.append(ctx.prec)

    seen, thread = [], threading.Thread(target=caller, daemon=True)
    thread.start()
    thread.join(120)
    assert not thread.is_alive() and seen == ([] if fails else [300])
