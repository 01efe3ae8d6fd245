"""Accuracy and cost of fast.surrogate, on one core. Errors are measured at independent points.

Run `python benchmarks/surrogate.py`, after `pip install ".[peers]"` to include fastgps.
Give `accuracy`, `cost` or `peers` to run one part.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"

import resource  # noqa: E402
import sys  # noqa: E402
import timeit  # noqa: E402
from collections.abc import Callable  # noqa: E402
from concurrent.futures import ProcessPoolExecutor  # noqa: E402
from importlib.util import find_spec  # noqa: E402
from multiprocessing import get_context  # noqa: E402

import numpy as np  # noqa: E402

from medianlattice import fast  # noqa: E402
from medianlattice.fast.functions import kink  # noqa: E402

Array, TURN, SEEDS = np.ndarray, 2 * np.pi, range(5)


def reciprocal(x: Array) -> Array:
    return 1 / (1 + np.sin(TURN * x) @ (0.5 / np.arange(1, 11) ** 2))


def friedman(x: Array) -> Array:
    a, b, c, d, e = x.T[:5]
    return 10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e


def ishigami(x: Array) -> Array:
    return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2


MAIN = {
    "kink": (kink, 5, True),
    "reciprocal": (reciprocal, 10, True),
    "Friedman": (friedman, 10, False),
}
RIDGES = {
    "exp sin 2π(x₁ + x₂)": (lambda x: np.exp(np.sin(TURN * (x[:, 0] + x[:, 1]))), 4, True),
    "|sin π(x₁ + x₂)|³": (lambda x: abs(np.sin(np.pi * (x[:, 0] + x[:, 1]))) ** 3, 5, True),
    "exp(sin 2π(x₁ + x₂) + ½ Σ cos 2πx_j)": (
        lambda x: np.exp(np.sin(TURN * (x[:, 0] + x[:, 1])) + np.cos(TURN * x).sum(axis=1) / 2),
        6,
        True,
    ),
}


def true_error(f: Callable, approximation: Callable, d: int, points: int) -> float:
    x = np.random.default_rng(1000).random((points, d))
    return float(np.sqrt(np.mean((f(x) - approximation(x)) ** 2)))


def accuracy() -> None:
    print("function, budget: median error, worst over median, estimate over error")
    for name, (f, d, periodic) in (MAIN | RIDGES).items():
        for budget in (38_000, 152_000) if name in MAIN else (38_000,):
            fits = [fast.surrogate(f, d, budget, periodic=periodic, rng=seed) for seed in SEEDS]
            errors = np.array([true_error(f, s, d, 20_000) for s in fits])
            middle, ratio = np.median(errors), np.median([s.error for s in fits] / errors)
            print(f"{name}, {budget}: {middle:.2e}  {errors.max() / middle:.2f}  {ratio:.2f}")
    parts = np.array([(1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, 8 * np.pi**8 / 22500])  # 1, 2, 1 with 3
    exact = np.array([[parts[0], parts[1], 0], [parts[0] + parts[2], *parts[1:]]]) / parts.sum()
    box = [(-np.pi, np.pi)] * 3
    fits = (fast.surrogate(ishigami, 3, 20_000, periodic=False, bounds=box, rng=s) for s in SEEDS)
    print(
        f"Ishigami's indices: off by {np.median([abs(s.sobol() - exact).max() for s in fits]):.1e}"
    )


def seconds(name: str, budget: int, seeds: range) -> tuple[float, float]:
    """The median time, sampling included, and the peak memory of this process in GB."""
    f, d, periodic = MAIN[name]
    fast.surrogate(f, d, 1000, periodic=periodic)  # the imports
    times = [
        timeit.timeit(lambda s=s: fast.surrogate(f, d, budget, periodic=periodic, rng=s), number=1)
        for s in seeds
    ]
    return float(np.median(times)), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def cost() -> None:
    signal = np.random.default_rng(0).random(1000003)
    unit = float(np.median(timeit.repeat(lambda: np.fft.rfft(signal), number=1, repeat=9)))
    for name in ("reciprocal", "Friedman"):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            small, _ = fresh.submit(seconds, name, 152_000, SEEDS).result()
            large, memory = fresh.submit(seconds, name, 1_520_000, range(1)).result()
        print(f"{name}: {small / unit:.1f} FFTs of {unit:.2f} s; ", end="")
        print(f"at ten times the budget, {large / small:.1f} times as long and {memory:.2f} GB")


def with_fastgps(f: Callable, d: int, periodic: bool, budget: int) -> Callable:
    import fastgps
    import qmcpy
    import torch

    torch.set_default_dtype(torch.float64)
    kernel = qmcpy.KernelShiftInvar(d, torchify=True)
    process = fastgps.FastGPLattice(kernel, qmcpy.Lattice(d, seed=0))
    t = process.get_x_next(budget).numpy()
    process.add_y_next(torch.from_numpy(f(t if periodic else 1 - abs(2 * t - 1))))
    process.fit(verbose=0)

    def mean(x: Array) -> Array:
        blocks = torch.from_numpy(x if periodic else x / 2).split(20)
        return np.concatenate([process.post_mean(block).numpy() for block in blocks])

    return mean


def peers() -> None:
    if not find_spec("fastgps"):
        return print('fastgps is not installed: pip install ".[peers]"')
    print("from 32768 evaluations, the errors of surrogate and of fastgps")
    for name, (f, d, periodic) in MAIN.items():
        fits = (
            fast.surrogate(f, d, 2**15, periodic=periodic, rng=0),
            with_fastgps(f, d, periodic, 2**15),
        )
        print(name, *(f"{true_error(f, fit, d, 1000):.1e}" for fit in fits))


if __name__ == "__main__":
    for part in (accuracy, cost, peers):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
