"""A whole solver in numpy. Pass `solve` to `conform_black_box`, or test this program with

medianlattice conform --black-box -- python examples/adapters/black_box.py
"""

import json
import math
import sys
from collections.abc import Callable

import numpy as np

rng = np.random.default_rng()


def index_set(alpha: float, gamma: list, N: int, tau: float) -> np.ndarray:
    weights = [g ** (0.5 / alpha) for g in gamma]
    P = math.prod(1 + 2 * w * (1 + tau * math.log(N)) for w in weights)
    L = (N - 1) / (math.exp(1 / tau) * P)
    found = [((), 1.0)]
    for w in weights:
        reach = range(-int(L * w), int(L * w) + 1)
        longer = ((h + (n,), s * (abs(n) / w if n else 1)) for h, s in found for n in reach)
        found = [(h, s) for h, s in longer if s < L]
    return np.array([h for h, _ in found], int).reshape(-1, len(gamma))  # it may be empty


def solve(f: Callable, alpha: float, gamma: list, N: int, R: int, tau: float) -> tuple:
    A, d, estimates = index_set(alpha, gamma, N, tau), len(gamma), []
    vectors = rng.integers(1, N, (R, d))
    for z in vectors:
        points = np.outer(np.arange(N), z) % N / N
        estimates.append(np.fft.fft(f(points))[A @ z % N] / N)
    return A, np.median(np.real(estimates), axis=0) + 1j * np.median(np.imag(estimates), axis=0)


def ask(points: np.ndarray) -> list:
    print(json.dumps({"points": points.tolist()}), flush=True)
    return json.loads(sys.stdin.readline())["values"]


if __name__ == "__main__":
    for line in sys.stdin:
        request = json.loads(line)
        A, c = solve(ask, *(request[name] for name in ("alpha", "gamma", "N", "R", "tau")))
        reply = {"frequencies": A.tolist(), "coefficients": np.c_[c.real, c.imag].tolist()}
        print(json.dumps(reply), flush=True)
