import hashlib
import os
import threading
import time
import warnings
from pathlib import Path

import numpy as np
import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.fast import archive
from medianlattice.fast.functions import bernoulli2, bernoulli4, kink
from medianlattice.fast.joint import refinement

TURN = 2 * np.pi
X = np.random.default_rng(9).random((4000, 20))
HERE = Path(__file__).parent


def rms(values):
    return np.sqrt(np.mean(values**2, axis=0))


def smooth(x):
    return np.exp(np.sin(TURN * x[:, 0]) * np.cos(TURN * x[:, -1]))


def pair(x):
    return np.c_[x[:, 0] * x[:, 1], np.full(len(x), 7.0)]


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize("budget", [100, 101, 997, 4096])
def test_the_budget_is_kept_and_nearly_used(budget, periodic):
    sizes = []
    f = lambda x: sizes.append(len(x)) or smooth(x)  # noqa: E731
    s = fast.surrogate(f, 2, budget, periodic=periodic, rng=0)
    assert budget - 20 < sum(sizes) == s.evaluations <= budget


def test_the_kink_is_fitted_well_and_its_error_is_known():
    s, x = fast.surrogate(kink, 5, 38_000, rng=0), X[:, :5]
    error = rms(s(x) - kink(x))
    assert error < 0.009 and 0.7 < s.error / error < 1.6 and s.converged
    assert 1.8 < s.space.alpha < 2.6  # its coefficients fall like h⁻²
    assert s.variance + s.mean**2 == pytest.approx(1, abs=1e-3)


def test_ishigami_on_its_box():
    def f(x):
        return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2

    s = fast.surrogate(
        f, 3, 20_000, periodic=False, smooth=False, bounds=[(-np.pi, np.pi)] * 3, rng=1
    )
    assert (s.mean, s.variance) == pytest.approx((3.5, 13.8446), abs=1e-3)
    assert s.sobol().first == pytest.approx([0.3139, 0.4424, 0], abs=2e-4)
    assert s.sobol().total == pytest.approx([0.5576, 0.4424, 0.2437], abs=2e-4)
    a, b, c = (x := 4 * X[:200, :3] - 2).T
    slopes = np.c_[np.cos(a) * (1 + 0.1 * c**4), 7 * np.sin(2 * b), 0.4 * np.sin(a) * c**3]
    assert rms(s.gradient(x) - slopes).max() < 0.05
    with pytest.raises(ref.InputError, match="row 1 of x lies outside"):
        s([[np.pi, 0, -np.pi], [4, 0, 0]])


@pytest.mark.parametrize("seed", range(3))
def test_a_function_of_a_sum_is_recovered(seed):
    def f(x):
        return 1 / (1.5 + np.sin(TURN * (x[:, 0] + x[:, 1])))

    assert rms(fast.surrogate(f, 4, 8000, rng=seed)(X[:, :4]) - f(X)) < 1e-12


@pytest.mark.parametrize(("d", "scale"), [(1, 1), (20, 1), (2, 1e150), (2, 1e-150)])
def test_awkward_dimensions_and_scales(d, scale):
    s, x = fast.surrogate(lambda x: scale * smooth(x), d, 20_000, rng=0), X[:, :d]
    assert rms(s(x) / scale - smooth(x)) < 1e-10 and s.error / scale < 1e-10
    assert s.variance / scale / scale == pytest.approx(smooth(x).var(), rel=0.1)
    assert s.sobol().total[1:-1].sum() < 1e-15 and max(s.space.gamma[1:-1], default=0) < 1e-3


def test_noise_is_smoothed_away_and_shows_in_the_error():
    noise = np.random.default_rng(0).normal
    s = fast.surrogate(lambda x: smooth(x) + noise(0, 0.1, len(x)), 2, 10_000, rng=0)
    assert rms(s(X[:, :2]) - smooth(X[:, :2])) < 0.02 and s.error == pytest.approx(0.1, rel=0.1)


def test_several_outputs_with_a_constant_among_them(tmp_path):
    fast.surrogate(pair, 2, 3000, periodic=False, rng=0).save(tmp_path / "s.npz")
    s, x = fast.load(tmp_path / "s.npz"), 0.1 + 0.8 * X[:50, :2]
    assert s(x) == pytest.approx(pair(x), abs=1e-3)
    assert s.gradient(x) == pytest.approx(np.stack([x[:, ::-1], 0 * x], 1), abs=0.1)
    assert s.variance == pytest.approx([7 / 144, 0], abs=1e-5) and s.error[1] == 0
    assert s.sobol().first == pytest.approx(np.array([[3 / 7, 3 / 7], [0, 0]]), abs=1e-4)
    assert s.space.alpha == s.spaces[0].alpha and s(np.empty((0, 2))).shape == (0, 2)


@pytest.mark.parametrize(("periodic", "cosine"), [(True, False), (False, False), (False, True)])
def test_an_external_simulation_gets_the_same_result(tmp_path, periodic, cosine):
    options = {"periodic": periodic, "smooth": cosine, "bounds": [(0, 1), (2, 3)], "rng": 5}
    fast.survey(2, 1500, **options).save(tmp_path / "plan.npz")
    plan, x = fast.load(tmp_path / "plan.npz"), X[:9, :2] + [0, 2]
    later, now = plan.fit(smooth(plan.points())), fast.surrogate(smooth, 2, 1500, **options)
    assert np.array_equal(later(x), now(x))
    assert len(np.unique(plan.points().round(12), axis=0)) >= plan.evaluations - 4  # the corner
    with pytest.raises(ref.InputError, match="must have shape"):
        plan.fit(np.ones(7))


@pytest.mark.parametrize(("N", "shifts"), [(1009, None), (1024, True)])
def test_the_samples_of_a_design_fit_better_jointly(N, shifts):
    design = fast.design(ref.Space(1, "1/4", d=3), N, 5, radius="auto", shifts=shifts, rng=0)
    values, x = [kink(design.points(r)) for r in range(5)], X[:, :3]
    joint, median = design.fit_jointly(iter(values)), design.fit(values)
    assert 3 * rms(joint(x) - kink(x)) < rms(median(x) - kink(x))


def test_sampling_is_spread_over_a_dask_cluster(tmp_path):
    from dask.distributed import Client, LocalCluster

    def f(x):

        time.sleep(0.02)
        with open(tmp_path / str(threading.get_ident()), "a"):
            return np.cos(TURN * x[:, 0])

    options = {"processes": False, "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=6, **options) as cluster,
        Client(cluster) as c,
    ):
        spread = fast.surrogate(f, 2, 2000, rng=0, workers=c.get_executor())
    assert len(os.listdir(tmp_path)) > 5
    assert np.array_equal(spread(X[:, :2]), fast.surrogate(f, 2, 2000, rng=0)(X[:, :2]))


@pytest.mark.parametrize(
    ("f", "jumps"),
    [
        (lambda x: np.exp(x[:, 1]) + kink(x), "in x2,"),
        (lambda x: (x[:, 0] - 0.5) * (x[:, 2] - 0.5), "in x1, x3,"),
        *((f, None) for f in (kink, bernoulli2, bernoulli4, smooth, lambda x: 0 * x[:, 0])),
        (lambda x: np.sin(TURN * x[:, 0]), None),
        (lambda x: np.random.default_rng(len(x)).normal(size=len(x)), None),
    ],
)
def test_a_jump_is_noticed_and_nothing_else(f, jumps):
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", ".*not periodic")
        warnings.filterwarnings("ignore", "the fit explains only")
        fast.surrogate(f, 3, 20_000 if jumps else 3000, rng=0)
        fast.approximate(f, ref.Space(1, "1/4", d=3), 4001, 5, radius=3, shifts=True, rng=0)
    assert [jumps in str(w.message) for w in caught] == ([True, True] if jumps else [])


def test_a_solver_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(refinement, "FINAL_STEPS", 1)
    with pytest.warns(UserWarning, match="did not converge"):
        assert not fast.surrogate(kink, 3, 2000, rng=0).converged


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"budget": 99}, "at least 100"),
        ({"budget": 10**12}, "at most 4000000"),
        ({"d": 101}, "dimension"),
        ({"bounds": [(0, 1), (1, 1)]}, "low < high"),
        ({"periodic": "no"}, "True or False"),
        ({"smooth": "yes"}, "True, False or None"),
        ({"smooth": True}, "pass periodic=False"),
        ({"f": lambda x: np.where(x > 0.9, np.nan, 1)}, r"nan.* at the point \[.*0\.9"),
        ({"f": lambda x: np.where(x > 0.99, np.inf, 1)}, r"inf.* at the point \[.*0\.99"),
        ({"f": lambda x: 1j * x[:, 0]}, "two outputs"),
        ({"f": lambda x: x.T}, "must return shape"),
        ({"f": lambda x: x[:, :0]}, "from 1 to"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ref.InputError, match=message):
        fast.surrogate(**{"f": smooth, "d": 2, "budget": 500} | changes)


def test_files_of_version_1_open():
    s, plan = (fast.load(HERE / f"{name}-version1.npz") for name in ("surrogate", "survey"))
    assert s([[2.5, 0.5]]) == pytest.approx(np.array([[1.25, 7]]), abs=0.02)
    assert s.mean == pytest.approx([1.25, 7], abs=1e-3) and s.evaluations <= 300
    assert plan.fit(np.cos(TURN * plan.points()[:, 1])).variance == pytest.approx(0.5)


def test_files_of_version_2_open():
    s, plan = (fast.load(HERE / f"{name}-version2.npz") for name in ("surrogate", "survey"))
    assert s.smooth and s([[2.5, 0.5]]) == pytest.approx(np.array([[1.25, 7]]), abs=1e-12)
    assert s.mean == pytest.approx([1.25, 7]) and s.variance == pytest.approx([79 / 144, 0])
    assert plan.smooth and plan.fit(plan.points()[:, 1] ** 2).variance == pytest.approx(4 / 45)


@pytest.mark.parametrize(
    ("periodic", "digest"), [(True, "476adafd76892de6"), (False, "426fa170745a8241")]
)
def test_a_seed_gives_the_points_that_were_released(periodic, digest):
    points = fast.survey(3, 1000, periodic=periodic, bounds=[(-1, 2)] * 3, rng=7).points()
    assert hashlib.sha256(points.tobytes()).hexdigest().startswith(digest)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("name", ["surrogate", "survey"])
def test_a_damaged_file_is_refused(tmp_path, name, version):
    arrays = archive.read(HERE / f"{name}-version{version}.npz")
    for key in arrays:
        for damaged in ({}, {key: np.full((3, 1, 2), "x")}):
            archive.write(tmp_path / "a.npz", {k: arrays[k] for k in arrays if k != key} | damaged)
            with pytest.raises(ref.InputError, match="cannot load"):
                fast.load(tmp_path / "a.npz")
