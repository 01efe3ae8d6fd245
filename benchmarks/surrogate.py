"""Accuracy and cost of fast.surrogate, on one core. Errors are measured at independent points.

Run `python benchmarks/surrogate.py`, after `pip install ".[peers]"` to include other packages.
Give `standard`, `others`, `accuracy`, `estimate` or `cost` to run one part.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"

import resource  # noqa: E402
import sys  # noqa: E402
import time  # noqa: E402
import warnings  # noqa: E402
from concurrent.futures import ProcessPoolExecutor  # noqa: E402
from multiprocessing import get_context  # noqa: E402

import numpy as np  # noqa: E402
import peers  # noqa: E402
from problems import FRIEDMAN, PROBLEMS, RIDGES, SMOOTH, Problem  # noqa: E402
from unit import unit_seconds  # noqa: E402

from medianlattice import fast  # noqa: E402

SEEDS, BUDGET, POINTS = range(5), 20_000, 20_000
LARGER = {name: PROBLEMS[name] for name in ("kink", "reciprocal")} | FRIEDMAN
ROUGH = ("robot arm", "Sobol G", "kink", "|sin π(x₁ + x₂)|³")
ROUNDING_LEVEL = 1e-13  # of the deviation of f


def timed_fit(problem: Problem, budget: int, seed: int) -> tuple[fast.Surrogate, float]:
    f, box, periodic = problem
    start = time.perf_counter()
    s = fast.surrogate(f, len(box), budget, periodic=periodic, bounds=box, rng=seed)
    return s, time.perf_counter() - start


def report(name: str, problem: Problem, budget: int, unit: float) -> None:
    fits, seconds = zip(*(timed_fit(problem, budget, seed) for seed in SEEDS))
    errors, deviations = np.transpose([problem.error(s, POINTS) for s in fits])
    middle, ratio = np.median(errors), np.median([s.error for s in fits] / errors)
    print(
        f"{name}, {budget}: error {middle:.1e}, over the deviation {middle / deviations[0]:.1e}; "
        f"worst seed {errors.max() / middle:.2f}; estimate {ratio:.2f}; "
        f"{np.median(seconds) / unit:.1f} units"
    )


def standard() -> None:
    unit = unit_seconds()
    for name, problem in PROBLEMS.items():
        report(name, problem, BUDGET, unit)


def accuracy() -> None:
    unit = unit_seconds()
    for name, problem in (LARGER | RIDGES).items():
        for budget in (38_000, 152_000) if name in LARGER else (38_000,):
            report(name, problem, budget, unit)
    parts = np.array([(1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, 8 * np.pi**8 / 22500])  # 1, 2, 1 with 3
    exact = np.array([[parts[0], parts[1], 0], [parts[0] + parts[2], *parts[1:]]]) / parts.sum()
    fits = (timed_fit(PROBLEMS["Ishigami"], BUDGET, seed)[0] for seed in SEEDS)
    misses = [abs(s.sobol() - exact).max() for s in fits]
    print(f"Ishigami's indices: off by {np.median(misses):.1e}")


def estimate() -> None:
    """The range of `error` over the true error, over all problems and seeds."""
    warnings.simplefilter("ignore")  # of the poor fits at the smallest budget
    for budget in (1000, 5000, BUDGET):
        ratios: dict[str, list[tuple[float, str]]] = {}
        for name, problem in (PROBLEMS | FRIEDMAN | RIDGES | SMOOTH).items():
            for s in (timed_fit(problem, budget, seed)[0] for seed in SEEDS):
                error, deviation = problem.error(s, POINTS)
                kind = "with kinks" if name in ROUGH else "smooth"
                kind = "at rounding level" if error < ROUNDING_LEVEL * deviation else kind
                ratios.setdefault(kind, []).append((s.error / error, name))
        for kind, found in ratios.items():
            low, middle, high = np.quantile([ratio for ratio, _ in found], [0.05, 0.5, 0.95])
            (least, first), (most, last) = min(found), max(found)
            print(
                f"{budget}, {len(found)} fits {kind}: median {middle:.2f}, 90% from {low:.2f} to "
                f"{high:.2f}, all from {least:.2f} ({first}) to {most:.2f} ({last})",
                flush=True,
            )


def seconds_and_memory(name: str, budget: int, seeds: range) -> tuple[float, float]:
    """The median time, sampling included, and the peak memory of this process in GB."""
    timed_fit(LARGER[name], 1000, 0)  # the imports
    times = [timed_fit(LARGER[name], budget, seed)[1] for seed in seeds]
    return float(np.median(times)), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def cost() -> None:
    for name in ("reciprocal", "Friedman"):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            small, _ = fresh.submit(seconds_and_memory, name, 152_000, SEEDS).result()
            large, memory = fresh.submit(seconds_and_memory, name, 1_520_000, range(1)).result()
        print(f"{name}, at ten times 152000: {large / small:.1f} times as long, {memory:.2f} GB")


def others() -> None:
    """Each peer's error over the deviation of f, at the setting that turns out best."""
    runs = [(peer, PROBLEMS, BUDGET, POINTS) for peer in (peers.tasmanian, peers.teneva)]
    for peer, problems, budget, points in [*runs, (peers.fastgps, LARGER, 2**15, 1000)]:
        try:
            for name, problem in problems.items():
                error, deviation = min(problem.error(fit, points) for fit in peer(problem, budget))
                ours = problem.error(timed_fit(problem, budget, 0)[0], points)[0]
                print(f"{name}, {budget}: {peer.__name__} {error / deviation:.1e}", end="; ")
                print(f"surrogate, seed 0, {ours / deviation:.1e}", flush=True)
        except ImportError as error:
            print(f'{error}: pip install ".[peers]"')


if __name__ == "__main__":
    for part in (standard, others, accuracy, estimate, cost):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
