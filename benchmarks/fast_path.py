"""Speed and memory of medianlattice.fast, as ratios within one run. Set-up is always included.

Run `python benchmarks/fast_path.py`, after `pip install ".[bench]"` to include pyFFTW.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"

import resource  # noqa: E402
import time  # noqa: E402
import warnings  # noqa: E402
from collections.abc import Callable  # noqa: E402
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor  # noqa: E402
from multiprocessing import get_context  # noqa: E402

import numpy as np  # noqa: E402
import scipy.fft  # noqa: E402

from medianlattice import fast, reference  # noqa: E402
from medianlattice.fast.planning import fast_prime_up_to  # noqa: E402

warnings.filterwarnings("ignore", "the samples suggest")  # f is chosen to be cheap, not periodic

SPACE = reference.Space(1, [f"1/{j * j}" for j in range(1, 9)])
R = 15
RADIUS = next(L for L in range(2, 999) if reference.count(SPACE, L) >= 20_000)
FREQUENCIES = fast.index_set(SPACE, RADIUS)


def f(x: np.ndarray) -> np.ndarray:
    return x[:, 0] * x[:, -1]


def ours(N: int, workers: int = 1) -> fast.Approximation:
    return fast.approximate(f, SPACE, N, R, radius=RADIUS, rng=0, workers=workers)


def plain(N: int, z: np.ndarray, make_rfft: Callable = lambda N: scipy.fft.rfft) -> np.ndarray:
    """The baseline. It is given the index set for free."""
    k, rfft, estimates = np.arange(N), make_rfft(N), []
    for vector in z:
        spectrum = rfft(f(np.outer(k, vector) % N / N))
        m = FREQUENCIES @ vector % N
        values = spectrum[np.minimum(m, N - m)] / N
        estimates.append(np.where(2 * m > N, values.conj(), values))
    return np.median(np.real(estimates), axis=0) + 1j * np.median(np.imag(estimates), axis=0)


def fftw(N: int) -> Callable:
    import pyfftw

    pyfftw.forget_wisdom()
    return pyfftw.builders.rfft(np.empty(N), planner_effort="FFTW_ESTIMATE")


def blockwise(result: fast.Approximation, x: np.ndarray) -> np.ndarray:
    h, c = result.frequencies.T.astype(float), result.coefficients
    return np.concatenate([np.exp(2j * np.pi * (b @ h)) @ c for b in np.array_split(x, 100)])


def best(*runs: Callable[[], object], repeats: int = 5) -> list[float]:
    """The least time of each run, taken in turns so that all see the same machine."""
    times = np.empty((repeats, len(runs)))
    for row in times:
        for i, run in enumerate(runs):
            start = time.perf_counter()
            run()
            row[i] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def report(what: str, slow: float, quick: float) -> None:
    print(f"{what:58} {slow / quick:6.2f}x", flush=True)


def transforms(N: int, label: str) -> None:
    result, x = ours(N), np.random.default_rng(0).random(2**20)
    assert np.abs(result.coefficients - plain(N, result.z)).max() < 1e-13
    baseline, own, floor = best(
        lambda: plain(N, result.z),
        lambda: ours(N),
        lambda: [scipy.fft.rfft(x)[0] for _ in range(R)],
    )
    report(f"N = {N}, {label}: baseline / ours", baseline, own)
    report("    ours / R real FFTs of length 2^20", own, floor)
    try:
        report("    pyFFTW / ours", best(lambda: plain(N, result.z, fftw), repeats=2)[0], own)
    except ImportError:
        print("    pyFFTW is not installed")
    report("    one worker / two", *best(lambda: ours(N), lambda: ours(N, 2), repeats=9))


def plain_ffts(threads: int) -> None:
    """What the machine itself gains from threads."""
    x = np.random.default_rng(0).random(2**20)
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda _: scipy.fft.rfft(x)[0], range(R + 1)))


def peak_memory(N: int) -> str:
    space = reference.Space(1, [f"1/{j**4}" for j in range(1, 101)])
    result = fast.approximate(f, space, N, R, radius=10_001, rng=0)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    return f"peak memory at N = {N}, d = 100, |A| = {len(result.frequencies)}: {peak:.2f} GB"


def main() -> None:
    print(f"d = {SPACE.d}, R = {R}, |A| = {len(FREQUENCIES)}")
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        print(fresh.submit(peak_memory, 10_000_019).result())
    planned = fast_prime_up_to(10**6)
    transforms(1_000_003, "any prime")
    transforms(999_983, "any prime")
    transforms(planned, "planned")
    report("scipy's FFTs: one thread / two", *best(lambda: plain_ffts(1), lambda: plain_ffts(2)))
    result, x = ours(planned), np.random.default_rng(1).random((5000, SPACE.d))
    assert np.abs(blockwise(result, x[:100]) - result(x[:100])).max() < 1e-12
    times = best(lambda: blockwise(result, x), lambda: result(x), repeats=2)
    report("evaluating at 5000 points: blockwise / ours", *times)
    for small, large in ((1_000_003, 10_000_019), (planned, fast_prime_up_to(10 * planned))):
        times = best(lambda N=large: ours(N), lambda N=small: ours(N), repeats=3)
        report(f"N = {large} / N = {small}", *times)


if __name__ == "__main__":
    main()
