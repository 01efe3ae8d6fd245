import os
import pickle
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.fast.functions import kink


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
