"""Test cases in which the arrays have the smallest sizes, in every combination.

Array languages drop an axis of length 1, loop from 1 down to 0, and take the longer side of a
matrix for its length. So each size takes its smallest legal values, and each pair of sizes occurs
in both orders. The size 2 is there because a complex number is a pair.
"""

from collections.abc import Callable, Iterator
from itertools import product
from random import Random

from .draws import integers, pairs, reals
from .expected import solved
from .protocol import Case, Json

Sizes = dict[str, int]  # d, R, N, A for the size of the index set, and n for the number of points
Requests = Iterator[tuple[Sizes, Json]]

IDLE_WEIGHT = 2.0**-24  # with this weight, h_j is always 0, and N₂ hardly changes
# With α = 3/2 and γ₁ = 3/8, these values of L and τ give an index set with 0, 1 or 3 frequencies:
RADIUS_FOR_SIZE = {0: 0.75, 1: 1.25, 3: 2.25}
TAU_FOR_SIZE = {0: 0.375, 1: 0.5, 3: 0.75}  # at N = 53
SIZE_LABELS = {"A": "|A|", "n": "points"}


def _space(d: int) -> Json:
    return {"alpha": 1.5, "gamma": [0.375] + [IDLE_WEIGHT] * (d - 1)}


def _shift(rng: Random, d: int, sizes: Sizes) -> list[float] | None:
    """Return a random shift in [0, 1)^d if the values of `sizes` have an odd sum, or else None.

    `sizes` holds a test case's array sizes, such as {"d": 2, "R": 3}. So about half of the cases
    have a shift.
    """
    return reals(rng, d) if sum(sizes.values()) % 2 else None


def _frequencies(rng: Random, count: int, d: int) -> list[list[int]]:
    """Return `count` random frequencies in d dimensions, whose first entries are all different."""
    return [[2 - 3 * i, *integers(rng, d - 1, -4, 4)] for i in range(count)]


def _index_set(rng: Random) -> Requests:
    for d, size in product((1, 2, 3), RADIUS_FOR_SIZE):
        yield {"d": d, "A": size}, _space(d) | {"L": RADIUS_FOR_SIZE[size]}


def _points(rng: Random) -> Requests:
    for d, count in product((1, 2, 3), repeat=2):
        sizes, N = {"d": d, "n": count}, 11
        request = {"N": N, "z": integers(rng, d, 1, N - 1), "shift": _shift(rng, d, sizes)}
        yield sizes, request | {"k": integers(rng, count, 1, N - 1)}


def _estimate(rng: Random) -> Requests:
    for d, size, N in product((1, 2, 3), (0, 1, 2, 3), (2, 5)):
        if size == 0 and d > 1:  # [] has no columns, so a reader of JSON cannot give it d of them
            continue
        sizes = {"d": d, "A": size, "N": N}
        request = {"N": N, "z": integers(rng, d, 1, N - 1), "shift": _shift(rng, d, sizes)}
        request |= {"frequencies": _frequencies(rng, size, d), "samples": reals(rng, N, -1, 2)}
        yield sizes, request


def _evaluate(rng: Random) -> Requests:
    for d, size, count in product((1, 2, 3), (0, 1, 2), (1, 2)):
        request = {"frequencies": _frequencies(rng, size, d), "coefficients": pairs(rng, size)}
        yield (
            {"d": d, "A": size, "n": count},
            request | {"x": [reals(rng, d) for _ in range(count)]},
        )


def _lattices(rng: Random, sizes: Sizes, N: int) -> Json:
    """Return random request fields "z", "shifts" and "samples", each with one entry a lattice.

    There are R = sizes["R"] lattices of N points, in d = sizes["d"] dimensions. A shift may be
    None.
    """
    d, R = sizes["d"], sizes["R"]
    return {
        "z": [integers(rng, d, 1, N - 1) for _ in range(R)],
        "shifts": [_shift(rng, d, sizes) for _ in range(R)],
        "samples": [reals(rng, N, -1, 2) for _ in range(R)],
    }


def _approximate(rng: Random) -> Requests:
    for d, R, size in product((1, 2, 4), (1, 3), TAU_FOR_SIZE):
        sizes = {"d": d, "R": R, "A": size}
        yield sizes, _space(d) | {"N": 53, "tau": TAU_FOR_SIZE[size]} | _lattices(rng, sizes, 53)
    sizes = {"d": 4, "R": 5, "A": 1, "N": 3}  # N is below d and R; |A| is always below N
    yield (
        sizes,
        {"alpha": 1.5, "gamma": [IDLE_WEIGHT] * 4, "N": 3, "tau": 4} | _lattices(rng, sizes, 3),
    )


# The other cases of `radius` and `median` already include the smallest sizes.
_REQUESTS: dict[str, Callable[[Random], Requests]] = {
    "index_set": _index_set,
    "points": _points,
    "estimate": _estimate,
    "evaluate": _evaluate,
    "approximate": _approximate,
}


def shape_cases(op: str, rng: Random) -> Iterator[Case]:
    """Yield the test cases with the smallest arrays for `op`, a stage of the algorithm.

    A case's id lists its sizes: approximate/d2-R3-A0 has d = 2, R = 3 and |A| = 0. The stages
    `radius` and `median` have no such cases.
    """
    if op not in _REQUESTS:
        return
    for sizes, request in _REQUESTS[op](rng):
        name = "-".join(f"{letter}{size}" for letter, size in sizes.items())
        listed = ", ".join(f"{SIZE_LABELS.get(key, key)} = {size}" for key, size in sizes.items())
        yield solved(name, f"the sizes {listed}", {"op": op, **request})
