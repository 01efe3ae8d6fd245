"""The oracle's test cases for each op (stage of the algorithm), with the small ones first.

Every expected value comes from the exact reference. Inputs are doubles, and the reference is given
their exact binary values. Each op draws its inputs from one random stream, so a new case goes at
the end: the released cases must not change.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from random import Random
from typing import Any

from ... import reference as ref
from ...reference.balls import precision
from ...reference.lattice import residue
from ...reference.polynomial import dot, wave
from .draws import integers, pairs, reals
from .expected import DPS, as_pair, largest_l1_norm, space_of, tolerances
from .protocol import Case, Json
from .shapes import shape_cases

# Up to this N, every sample is random. For a larger N the samples are a constant, except for a few
# random values called spikes, because the reference sums those quickly.
MAX_DENSE_N = 130
SPIKES = 24  # at random positions, besides the spikes at k = 0, 1 and N − 1


def _case(
    op: str, name: str, targets: str, request: Json, expected: Json, scale: float, growth: float = 0
) -> Case:
    """Return the test case with the id op/name, this `request`, and the right reply `expected`.

    `targets` describes the fault that the case is built to expose. The tolerances allow for
    rounding errors that are proportional to `scale` and add up over `growth` steps.
    """
    return Case(
        f"{op}/{name}", targets, {"op": op, **request}, expected, *tolerances(scale, growth)
    )


def radius_cases(rng: Random) -> Iterator[Case]:
    for name, targets, alpha, gamma, N, tau in (
        ("one-weight", "γ or γ², α or 2α, ln or log₂, N or N − 1", 1.5, [0.375], 101, 0.75),
        ("two-weights", "a sum for the product; one weight for all", 2, [0.75, 0.125], 1009, 2.5),
        ("unit-parameters", "special cases at 1", 1, [1, 1], 1009, 1),
        ("low-smoothness", "α rounded or clamped", 0.625, [1, 0.5, 0.03125], 65537, 0.25),
        ("high-smoothness", "α rounded or clamped", 7.25, [0.5, 2**-40], 10007, 12),
        ("smallest-N", "N or N − 1", 0.75, [2**-12], 3, 4),
        ("many-weights", "coordinates dropped", 1.25, [4.0**-j for j in range(40)], 1000003, 0.5),
        ("large-N", "N held in 32 bits", 1.5, [1, 0.5, 0.25], 2**40 + 15, 1.5),
    ):
        value = float(ref.default_radius(space_of(alpha, gamma), N, tau=Fraction(tau), dps=DPS))
        request = {"alpha": alpha, "gamma": gamma, "N": N, "tau": tau}
        yield _case("radius", name, targets, request, {"value": value}, value, len(gamma))


def index_set_cases(rng: Random) -> Iterator[Case]:
    for name, targets, alpha, gamma, L in (
        ("line", "γ or γ², α or 2α, L or L^(2α), signs", 1.5, [0.375], 4.5),
        ("tie", "< or ≤", 1, [0.25], 4),
        ("cross", "a box or a ball for the cross; weights swapped", 2, [0.75, 0.0625], 4.75),
        ("cross-ties", "< or ≤ off the axes", 2, [1, 0.0625], 6),
        ("origin", "the origin dropped", 1.5, [0.125, 0.0625], 1.5),
        ("empty", "the origin always kept", 1.5, [1, 0.5], 1),
        ("below-one", "the origin always kept", 0.75, [1, 0.5], 0.5),
        ("just-above", "a fudge in the comparison; single precision", 1, [1, 0.25], 6 + 2**-41),
        ("just-below", "a fudge in the comparison; single precision", 1, [1, 0.25], 6 - 2**-41),
        ("low-smoothness", "α rounded or clamped", 0.625, [0.875, 0.5, 0.125], 7.25),
        ("idle-coordinate", "a coordinate that stays 0", 1.25, [1, 0.5, 2**-30], 5.5),
        ("high-smoothness", "overflow in |h|^(2α)", 12, [0.5, 2**-20], 9.25),
        ("full-support", "supports cut off", 3, [1, 1, 0.875, 0.75, 0.625, 0.5], 1.875),
        ("long-line", "entries cut off", 0.75, [0.75], 410.5),
        ("large", "large sets cut off", 1.5, [1, 0.375], 60.5),
    ):
        A = ref.index_set(space_of(alpha, gamma), Fraction(L))
        request = {"op": "index_set", "alpha": alpha, "gamma": gamma, "L": L}
        tolerance_single = None if name.startswith("just-") else 0.0
        yield Case(
            f"index_set/{name}",
            targets,
            request,
            {"frequencies": list(map(list, A))},
            0.0,
            tolerance_single,
        )


def points_cases(rng: Random) -> Iterator[Case]:
    def large_inputs(N: int, shifted: bool) -> tuple[int, list[int], Any, list[int]]:
        """Return (N, z, shift, k) in 4 dimensions, chosen so that the products k·z are large.

        z and the five point indices k start with 1, and their other entries lie from N // 2 to
        N − 1. The shift is random if `shifted`, and otherwise None.
        """
        z, k = (
            [1, *integers(rng, 2, N // 2, N - 1), N - 1],
            [1, *integers(rng, 3, N // 2, N - 1), N - 1],
        )
        return N, z, reals(rng, 4) if shifted else None, k

    for name, targets, (N, z, shift, k) in (
        ("plain", "k from 1; N − 1 for N; transposed", (7, [1, 3], None, [0, 1, 2, 5, 6])),
        (
            "shifted",
            "a shift ignored, subtracted or not wrapped",
            (7, [2, 3], reals(rng, 2, 0.4), [0, 1, 4]),
        ),
        ("lands-on-one", "1.0 as a coordinate", (8, [1, 3], [0.125, 0.625], list(range(8)))),
        ("nearly-one", "1.0 as a coordinate", (10, [1, 3], [0.9, 0.4], [0, 1, 2, 9])),
        ("tiny-shift", "a small shift lost", (4, [1, 3], [2**-34, 1 - 2**-34], [0, 1, 3])),
        (
            "order",
            "k sorted, merged or ignored",
            (16, [5, 7, 11], reals(rng, 3), [9, 2, 9, 15, 0]),
        ),
        ("square", "transposed", (13, [2, 5, 6], None, [3, 1, 7])),
        ("line", "an axis of length 1 squeezed", (2, [1], reals(rng, 1), [1])),
        ("composite", "z assumed coprime to N", (12, [4, 9], None, list(range(12)))),
        ("unreduced", "z not reduced mod N", (1024, [1025, 2**41 + 433], None, [1, 511, 1023])),
        (
            "wide",
            "coordinates dropped",
            (256, integers(rng, 70, 1, 255), reals(rng, 70), [77, 200]),
        ),
        ("long", "points dropped", (1031, [1, 389], reals(rng, 2), list(range(1031)))),
        ("beyond-2^31", "k·z in signed 32 bits", (46349, [46348, 46345], None, [46347, 46348])),
        ("power-of-two", "k·z/N in floats", large_inputs(2**17, True)),
        ("beyond-2^32", "k·z in 32 bits; k·(z/N) in floats", large_inputs(1000003, True)),
        ("beyond-2^53", "k·z in doubles", large_inputs(2**31 - 1, False)),
        ("beyond-2^63", "k·z in signed 64 bits", large_inputs(2**32 - 5, True)),
        ("beyond-2^64", "k·z in 64 bits", large_inputs(2**45 + 59, False)),
    ):
        points = [list(map(float, x)) for x in ref.lattice_points(N, z, shift=shift, k=k)]
        request = {"N": N, "z": z, "shift": shift, "k": k}
        yield _case("points", name, targets, request, {"points": points}, 1.0)


def _samples_and_estimates(
    rng: Random,
    N: int,
    z: list[int],
    shift: Any,
    frequencies: Sequence[Sequence[int]],
    scale: float,
) -> tuple[list[float], list[Any]]:
    """Return (N random real samples, the Fourier coefficients that the reference estimates).

    The samples stand for f on the lattice with this z and `shift`, and none exceeds 2·scale in
    modulus. There is one complex estimate for each of the `frequencies`, in order.
    """
    if N <= MAX_DENSE_N:
        samples = reals(rng, N, -scale, 2 * scale)
        return samples, ref.estimate(samples, z, frequencies, shift=shift, dps=DPS)
    level = scale * integers(rng, 1, 1, 7)[0] / 8
    samples, spikes = [level] * N, [Fraction(0)] * N
    for k in (0, 1, N - 1, *integers(rng, SPIKES, 2, N - 2)):
        samples[k] = reals(rng, 1, -2 * scale, 2 * scale)[0]
        spikes[k] = Fraction(samples[k]) - Fraction(level)
    offsets = list(map(Fraction, shift or []))
    with precision(dps=DPS):
        # The constant contributes only where h·z ≡ 0 mod N, and there with the shift's phase.
        constant = [0 if residue(N, z, h) else level * wave(-dot(h, offsets)) for h in frequencies]
        estimates = ref.estimate(spikes, z, frequencies, shift=shift, dps=DPS)
        return samples, [a + b for a, b in zip(estimates, constant)]


def estimate_cases(rng: Random) -> Iterator[Case]:
    def random_frequencies(count: int, d: int, extent: int) -> list[list[int]]:
        """Return h = 0 and `count` random frequencies with entries from −extent to extent."""
        return [[0] * d, *(integers(rng, d, -extent, extent) for _ in range(count))]

    for name, targets, N, z, shifted, frequencies, scale in (
        ("plain", "the sign or scale of the FFT; padding", 5, [2], False, [[0], [1], [-1], [2]], 1),
        (
            "shifted",
            "the shift's phase: its sign, or none",
            7,
            [1, 3],
            True,
            [[1, 0], [-1, 2], [0, -3]],
            1,
        ),
        (
            "aliased",
            "a phase taken from the residue, not from h",
            7,
            [1, 3],
            True,
            [[1, 2], [0, 0], [8, 2], [3, 0], [0, 1]],
            1,
        ),
        (
            "even-N",
            "the Nyquist term; z assumed coprime",
            8,
            [3, 2],
            True,
            [[4, 0], [0, 2], [1, 1], [-1, -1]],
            1,
        ),
        ("smallest-N", "N = 2", 2, [1], False, [[1], [0], [-3]], 1),
        (
            "repeated",
            "frequencies sorted or merged",
            9,
            [4, 7],
            False,
            [[2, 1], [-5, 0], [2, 1]],
            1,
        ),
        ("square", "transposed", 11, [2, 3, 7], True, random_frequencies(2, 3, 4), 1),
        (
            "every-residue",
            "half of a real FFT mirrored wrongly",
            13,
            [5],
            False,
            [[h] for h in range(-14, 15)],
            1,
        ),
        (
            "tiny",
            "small coefficients set to 0",
            11,
            [1, 4],
            True,
            random_frequencies(3, 2, 4),
            2**-60,
        ),
        ("huge", "large samples clipped", 16, [1, 7], False, random_frequencies(3, 2, 4), 2**70),
        (
            "wide",
            "coordinates dropped",
            31,
            integers(rng, 20, 1, 30),
            True,
            random_frequencies(3, 20, 2),
            1,
        ),
        ("many", "frequencies dropped", 17, [1, 5, 11], True, random_frequencies(300, 3, 9), 1),
        (
            "prime",
            "a prime-length FFT padded",
            127,
            [1, 47, 91],
            True,
            random_frequencies(5, 3, 6),
            1,
        ),
        (
            "blocks",
            "a last block of samples dropped",
            5000,
            [1, 1873],
            True,
            random_frequencies(4, 2, 9),
            1,
        ),
        (
            "beyond-2^31",
            "k·h·z in 32 bits",
            46349,
            [46348, 17711],
            False,
            [[1, 0], *random_frequencies(3, 2, 9)],
            1,
        ),
        (
            "large-h",
            "h·z in 32 bits, or not reduced mod N",
            70001,
            [69997, 51234],
            True,
            [[-99991, 7], *random_frequencies(3, 2, 99999)],
            1,
        ),
    ):
        shift = reals(rng, len(z)) if shifted else None
        samples, estimates = _samples_and_estimates(rng, N, z, shift, frequencies, scale)
        request = {"N": N, "z": z, "shift": shift, "frequencies": frequencies, "samples": samples}
        expected = {"coefficients": [as_pair(c, scale) for c in estimates]}
        size = max(map(abs, samples))
        yield _case(
            "estimate", name, targets, request, expected, size, N + largest_l1_norm(frequencies)
        )


def median_cases(rng: Random) -> Iterator[Case]:
    for name, targets, values in (
        (
            "componentwise",
            "complex numbers sorted as pairs or by modulus",
            [[1, 9], [0, 0], [2, 1]],
        ),
        ("unsorted", "the middle entry, or the mean", [[0.3, -0.1], [5.7, -8.3], [-1.1, 0.7]]),
        ("as-text", "numbers sorted as text", [[10, -1], [9, -2], [100, -10], [2, -30], [33, -4]]),
        ("one", "R = 1", pairs(rng, 1)),
        ("ties", "equal values merged", [[1.5, 2], [1.5, -3], [1.5, 7], [4, 7], [6, 7]]),
        ("zeros", "zeros dropped", [[0, 3], [0, 0], [2, -1], [5, 0], [-1, 0.5]]),
        ("outliers", "a trimmed mean", [[1e30, -1e30], *pairs(rng, 5), [1e25, 1e20]]),
        ("tiny", "a comparison with a tolerance", pairs(rng, 7, 2**-70)),
        (
            "close",
            "a comparison in single precision",
            [[1 + x / 2**28, y / 2**28 - 1] for x, y in pairs(rng, 9)],
        ),
        *(
            (f"random-{R}", "an index off by one; a faulty selection", pairs(rng, R))
            for R in (3, 5, 7, 9, 11, 15, 21, 33, 101, 301)
        ),
    ):
        median = complex(ref.median([complex(*value) for value in values]))
        expected = {"value": [median.real, median.imag]}
        yield _case("median", name, targets, {"values": values}, expected, abs(median) or 1.0)


def evaluate_cases(rng: Random) -> Iterator[Case]:
    for name, targets, d, terms, extent, count, scale in (
        ("one-term", "the sign of the exponent; 2π; only the real part", 1, 1, 3, 1, 1),
        ("asymmetric", "conjugate symmetry assumed; a mean for the sum", 2, 4, 3, 3, 1),
        ("square", "transposed", 3, 3, 4, 3, 1),
        ("tiny", "small coefficients dropped", 2, 4, 5, 2, 2**-60),
        ("wide", "coordinates dropped", 20, 3, 2, 2, 1),
        ("high", "frequencies held in 16 bits; a table of waves too short", 2, 4, 99999, 3, 1),
        ("many-terms", "a last block of terms dropped", 3, 530, 12, 2, 1),
        ("many-points", "a last block of points dropped", 2, 2, 9, 530, 1),
    ):
        drawn = (tuple(integers(rng, d, -extent, extent)) for _ in range(terms - 1))
        origin = [(0,) * d] if terms > 3 else []
        frequencies = list(dict.fromkeys([(-extent,) * d, *drawn, *origin]))
        coefficients, x = (
            pairs(rng, len(frequencies), scale),
            [reals(rng, d) for _ in range(count)],
        )
        if count > 3:
            x[0] = [0.0] * d
        f = ref.TrigPolynomial(
            {h: tuple(map(Fraction, c)) for h, c in zip(frequencies, coefficients)}
        )
        with precision(dps=DPS):
            values = [as_pair(f(list(map(Fraction, point))), scale) for point in x]
        request = {
            "frequencies": list(map(list, frequencies)),
            "coefficients": coefficients,
            "x": x,
        }
        size = math.fsum(abs(a) + abs(b) for a, b in coefficients)
        yield _case(
            "evaluate",
            name,
            targets,
            request,
            {"values": values},
            size,
            terms + largest_l1_norm(frequencies),
        )


def approximate_cases(rng: Random) -> Iterator[Case]:
    aliasing = [[1, 2], [5, 5], [3, 1006], [700, 123], [1, 1008]]
    for name, targets, alpha, gamma, N, tau, z, shifted, scale in (
        (
            "line",
            "the stages joined wrongly; a mean",
            1.5,
            [0.375],
            53,
            0.75,
            [[1], [20], [7]],
            False,
            1,
        ),
        (
            "shifted",
            "one shift for all; the phase after the median",
            2,
            [0.25],
            53,
            1.25,
            [[3], [11], [40]],
            True,
            1,
        ),
        (
            "just-inside",
            "N₂ a little too small",
            1.5,
            [0.4375],
            101,
            1.125,
            [[5], [1], [77]],
            True,
            1,
        ),
        (
            "just-outside",
            "N₂ a little too large",
            1.5,
            [0.4375],
            101,
            1.46875,
            [[9], [2], [31]],
            False,
            2**-50,
        ),
        (
            "aliasing",
            "aliased frequencies dropped or treated apart",
            1.5,
            [0.5, 0.125],
            1009,
            0.75,
            aliasing,
            False,
            1,
        ),
        (
            "aliasing-shifted",
            "a phase taken from the residue",
            0.75,
            [0.625, 0.25],
            1009,
            0.5,
            aliasing[:3],
            True,
            1,
        ),
        (
            "same-vector",
            "equal vectors merged",
            2,
            [0.5],
            53,
            0.75,
            [[4], [4], [9], [4], [30]],
            True,
            1,
        ),
        (
            "many-lattices",
            "lattices dropped",
            1.25,
            [0.75],
            89,
            0.625,
            [[c] for c in range(1, 86, 5)],
            True,
            1,
        ),
        (
            "three-dimensions",
            "coordinates dropped",
            2,
            [0.5, 0.125, 0.0625],
            10007,
            0.5,
            [[1, 2, 3], [1, 1478, 563], [7, 9994, 99]],
            True,
            1,
        ),
    ):
        space = space_of(alpha, gamma)
        A = ref.index_set(space, ref.DefaultRadius(space, N, tau=Fraction(tau)))
        shifts = [reals(rng, len(gamma)) if shifted else None for _ in z]
        samples, estimates = zip(
            *(_samples_and_estimates(rng, N, v, shift, A, scale) for v, shift in zip(z, shifts))
        )
        request = {"alpha": alpha, "gamma": gamma, "N": N, "tau": tau}
        request |= {"z": z, "shifts": shifts, "samples": list(samples)}
        coefficients = [as_pair(ref.median(column), scale) for column in zip(*estimates)]
        expected = {"frequencies": list(map(list, A)), "coefficients": coefficients}
        yield _case(
            "approximate", name, targets, request, expected, 2 * scale, N + largest_l1_norm(A)
        )


_BUILDERS: dict[str, Callable[[Random], Iterator[Case]]] = {
    "radius": radius_cases,
    "index_set": index_set_cases,
    "points": points_cases,
    "estimate": estimate_cases,
    "median": median_cases,
    "evaluate": evaluate_cases,
    "approximate": approximate_cases,
}


@cache
def cases(op: str) -> tuple[Case, ...]:
    """Return all the test cases of the op, which are the same in every run."""
    rng = Random(list(_BUILDERS).index(op))
    with precision(dps=DPS):
        return (*_BUILDERS[op](rng), *shape_cases(op, rng))
