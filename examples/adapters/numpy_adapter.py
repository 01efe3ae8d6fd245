"""The whole algorithm in plain numpy. Test it with

medianlattice conform -- python examples/adapters/numpy_adapter.py
"""

import json
import math
import sys

import numpy as np

Array = np.ndarray


def radius(alpha: float, gamma: list, N: int, tau: float) -> float:
    factors = [1 + 2 * g ** (1 / (2 * alpha)) * (1 + tau * math.log(N)) for g in gamma]
    return (N - 1) / (math.exp(1 / tau) * math.prod(factors))


def index_set(alpha: float, gamma: list, L: float) -> list:
    bound, reach = L ** (2 * alpha), range(-int(L), int(L) + 1)
    found = [((), 1.0)]
    for g in gamma:
        longer = (
            (h + (n,), r * (abs(n) ** (2 * alpha) / g if n else 1)) for h, r in found for n in reach
        )
        found = [(h, r) for h, r in longer if r < bound]
    return [h for h, _ in found]


def points(N: int, z: list, shift: list | None, k: list) -> Array:
    x = np.array([[i * c % N / N for c in z] for i in k])  # Python's integers do not overflow
    return (x + (shift or 0)) % 1


def estimate(N: int, z: list, shift: list | None, frequencies: list, samples: list) -> Array:
    h = np.array(frequencies, int).reshape(-1, len(z))  # an empty list needs its shape
    values = (np.fft.fft(samples) / N)[h @ z % N]
    return values * np.exp(-2j * np.pi * (h @ shift)) if shift else values


def median(values: list) -> Array:
    return np.median(np.real(values), axis=0) + 1j * np.median(np.imag(values), axis=0)


def evaluate(frequencies: list, coefficients: list, x: list) -> Array:
    frequencies = np.reshape(frequencies, (-1, len(x[0])))
    return np.exp(2j * np.pi * (np.array(x) @ np.array(frequencies).T)) @ coefficients


def approximate(
    alpha: float, gamma: list, N: int, tau: float, z: list, shifts: list, samples: list
) -> tuple:
    A = index_set(alpha, gamma, radius(alpha, gamma, N, tau))
    return A, median([estimate(N, v, s, A, f) for v, s, f in zip(z, shifts, samples)])


def reply(op: str, **request: object) -> dict:
    def pairs(values: Array) -> list:
        return np.stack([np.real(values), np.imag(values)], axis=-1).tolist()

    for name in {"values", "coefficients"} & set(request):
        request[name] = [complex(*pair) for pair in request[name]]
    result = globals()[op](**request)
    return {
        "radius": lambda: {"value": result},
        "index_set": lambda: {"frequencies": result},
        "points": lambda: {"points": result.tolist()},
        "estimate": lambda: {"coefficients": pairs(result)},
        "median": lambda: {"value": pairs(result)},
        "evaluate": lambda: {"values": pairs(result)},
        "approximate": lambda: {"frequencies": result[0], "coefficients": pairs(result[1])},
    }[op]()


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(reply(**json.loads(line))), flush=True)
