"""The unit of time: numpy's real FFT of length 1000003."""

import os
import timeit

import numpy as np

SHARED = "MEDIANLATTICE_BENCHMARK_UNIT"  # run.py measures it once, for all the scripts


def unit_seconds() -> float:
    if SHARED not in os.environ:
        samples = np.random.default_rng(0).random(1_000_003)
        times = timeit.repeat(lambda: np.fft.rfft(samples), number=1, repeat=15)
        os.environ[SHARED] = str(np.median(times))
        print(f"The unit is {float(os.environ[SHARED]):.3f} s.", flush=True)
    return float(os.environ[SHARED])
