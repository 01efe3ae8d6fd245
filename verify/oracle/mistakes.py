"""Known mistakes, each as a model implementation whose answers a failing one may match."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median, median_high, median_low
from typing import Any

import numpy as np

from ... import fast
from ... import reference as ref
from ...fast.arrays import Array
from ...reference.cross import size_within
from ...reference.radius import as_radius
from .protocol import Json

LARGEST_MODEL_SET = 100_000


def _space(r: Json) -> ref.Space:
    return ref.Space(Fraction(r["alpha"]), list(map(Fraction, r["gamma"])))


def _complexes(pairs: Any) -> Array:
    return np.array(pairs, float) @ [1, 1j]


def _pairs(values: Any) -> Any:
    return np.stack([np.real(values), np.imag(values)], axis=-1).tolist()


def _wave(turns: Any) -> Array:
    return np.exp(2j * np.pi * turns)


@dataclass(frozen=True)
class Model:
    """The algorithm in doubles, with a hook wherever implementations go wrong."""

    read: Callable[[Json], Json] = lambda r: {}  # fields of the request, as they are misread
    log: Callable[[float], float] = math.log
    less: int = 1
    damping: Callable[[float], float] = lambda tau: math.exp(1 / tau)
    twice: int = 2
    closed: bool = False
    keep: Callable[[Array], Array] = lambda A: A
    forces_origin: Callable[[float], bool] = lambda L: False
    coordinate: Callable[[int, int, int], float] = lambda k, z, N: k * z % N / N
    wrap: Callable[[float], float] = lambda x: x % 1
    residue: Callable[[int, int], int] = lambda product, N: product % N
    spectrum: Callable[[Array], Array] = lambda f: np.fft.fft(f) / len(f)
    phase: Callable[[Array], Any] = lambda turns: _wave(-turns)
    middle: Callable[[Array], Any] = lambda values: fast.median(values)
    series: Callable[[Array, Array], Any] = lambda turns, c: _wave(turns) @ c

    def reply(self, request: Json) -> Json:
        return getattr(self, request["op"])(request | self.read(request))

    def radius(self, r: Json) -> Json:
        growth = self.twice * (1 + r["tau"] * self.log(r["N"]))
        product = math.prod(1 + g ** (0.5 / r["alpha"]) * growth for g in r["gamma"])
        return {"value": (r["N"] - self.less) / self.damping(r["tau"]) / product}

    def index_set(self, r: Json) -> Json:
        space, L = _space(r), Fraction(r["L"])
        if self.forces_origin(r["L"]):
            return {"frequencies": [[0] * space.d]}
        size_within(space, as_radius(space, L), LARGEST_MODEL_SET)
        return {"frequencies": self.keep(fast.index_set(space, L, closed=self.closed)).tolist()}

    def points(self, r: Json) -> Json:
        moves = list(zip(r["z"], r["shift"] or [0] * len(r["z"])))
        rows = [[self.wrap(self.coordinate(k, z, r["N"]) + s) for z, s in moves] for k in r["k"]]
        return {"points": rows}

    def estimate(self, r: Json) -> Json:
        h = np.array(r["frequencies"], np.int64).reshape(-1, len(r["z"]))
        classes = [self.residue(product, r["N"]) for product in (h @ r["z"]).tolist()]
        values = self.spectrum(np.array(r["samples"]))[classes]
        return {
            "coefficients": _pairs(values * self.phase(h @ r["shift"]) if r["shift"] else values)
        }

    def median(self, r: Json) -> Json:
        return {"value": _pairs(self.middle(_complexes(r["values"])))}

    def evaluate(self, r: Json) -> Json:
        turns = np.array(r["x"]) @ np.array(r["frequencies"]).T
        return {"values": _pairs(self.series(turns, _complexes(r["coefficients"])))}

    def approximate(self, r: Json) -> Json:
        A = self.index_set(r | {"L": self.radius(r)["value"]})
        lattices = [
            {"z": z, "shift": s, "samples": f} for z, s, f in zip(r["z"], r["shifts"], r["samples"])
        ]
        estimates = [self.estimate(r | A | lattice)["coefficients"] for lattice in lattices]
        return A | {"coefficients": [self.median({"values": c})["value"] for c in zip(*estimates)]}


def _weights(change: Callable[[float, float], float]) -> Model:
    return Model(read=lambda r: {"gamma": [change(g, r["alpha"]) for g in r["gamma"]]})


def _shifts(change: Callable[[list[float]], Any]) -> Model:
    return Model(read=lambda r: {"shift": r["shift"] and change(r["shift"])})


def _overflow(n: int, bits: int, signed: bool = True) -> int:
    offset = 2 ** (bits - 1) * signed
    return (n + offset) % 2**bits - offset


def _overflowing(bits: int, signed: bool, truncating: bool) -> Model:
    def coordinate(k: int, z: int, N: int) -> float:
        product = _overflow(k * z, bits, signed)
        return (-(-product % N) if truncating and product < 0 else product % N) / N

    return Model(coordinate=coordinate, residue=lambda n, N: _overflow(n, bits, signed) % N)


def _padded(length: Callable[[int], Any]) -> Model:
    return Model(spectrum=lambda f: np.fft.fft(f, length(len(f))) / len(f))


def _by_parts(pick: Callable[[list[float]], float]) -> Model:
    return Model(middle=lambda v: complex(pick(np.real(v).tolist()), pick(np.imag(v).tolist())))


def _ranked(offset: int) -> Model:
    return _by_parts(lambda x: sorted(x)[min(len(x) // 2 + offset, len(x) - 1)])


def _without(kept: slice, middle: Model) -> Model:
    fields = ("z", "shifts", "samples", "values")
    return replace(middle, read=lambda r: {n: r[n][kept] or r[n] for n in fields if n in r})


def _radical_inverse(k: int, z: int, N: int) -> float:
    digits = max(1, k.bit_length())
    return int(f"{k:b}"[::-1], 2) * z % 2**digits / 2**digits


def _leading(A: Array) -> Array:
    return A[np.arange(len(A)), (A != 0).argmax(axis=1)]


def _fast_length(N: int, real: bool) -> Any:
    from scipy.fft import next_fast_len

    return next_fast_len(N, real)


SPACE = ("radius", "index_set", "approximate")
RADIUS, SET = ("radius", "approximate"), ("index_set", "approximate")
FFT, MEDIAN = ("estimate", "approximate"), ("median", "approximate")
POINTS, SERIES = ("points",), ("evaluate",)
PRODUCT = ("points", "estimate")

MISTAKES: list[tuple[str, tuple[str, ...], Model]] = [
    ("weights seem squared: γ² where the paper has γ", SPACE, _weights(lambda g, a: g * g)),
    (
        "the square roots of the weights seem used: √γ where the paper has γ",
        SPACE,
        _weights(lambda g, a: g**0.5),
    ),
    ("γ seems used where the paper has γ^(1/(2α))", SPACE, _weights(lambda g, a: g ** (2 * a))),
    ("the weights seem ignored", SPACE, _weights(lambda g, a: 1)),
    (
        "the first weight seems used for all",
        SPACE,
        Model(read=lambda r: {"gamma": r["gamma"][:1] * len(r["gamma"])}),
    ),
    ("the weights seem reversed", SET, Model(read=lambda r: {"gamma": r["gamma"][::-1]})),
    # The next two use w = γ^(1/α) and γ^(1/(4α)), which is all that α changes.
    ("α seems used where the paper has 2α", SPACE, _weights(lambda g, a: g * g)),
    ("2α seems used where the paper has α", SPACE, _weights(lambda g, a: g**0.5)),
    ("α seems fixed at 1", SPACE, Model(read=lambda r: {"alpha": 1})),
    ("τ seems fixed at 1", RADIUS, Model(read=lambda r: {"tau": 1})),
    ("looks like log₂ where the paper has the natural logarithm ln", RADIUS, Model(log=math.log2)),
    (
        "looks like log₁₀ where the paper has the natural logarithm ln",
        RADIUS,
        Model(log=math.log10),
    ),
    ("looks like N where the paper has N − 1", RADIUS, Model(less=0)),
    ("looks like e^τ where the paper has e^(1/τ)", RADIUS, Model(damping=math.exp)),
    ("the factor e^(1/τ) seems missing", RADIUS, Model(damping=lambda tau: 1)),
    ("the factor 2 in P_{N,d} seems missing", RADIUS, Model(twice=1)),
    ("the boundary seems included: ≤ where the paper has the strict <", SET, Model(closed=True)),
    (
        "r(h) seems compared with L, not with L^(2α)",
        SET[:1],
        Model(read=lambda r: {"L": r["L"] ** (0.5 / r["alpha"])}),
    ),
    ("L seems rounded down", SET[:1], Model(read=lambda r: {"L": math.floor(r["L"])})),
    ("negative entries seem missing", SET, Model(keep=lambda A: A[(A >= 0).all(axis=1)])),
    ("only one of each pair ±h seems kept", SET, Model(keep=lambda A: A[_leading(A) >= 0])),
    *(
        (
            f"h = 0 seems kept at {where}, but r(0) = 1, so the set is empty for L ≤ 1",
            SET[:1],
            Model(forces_origin=test),
        )
        for where, test in (("L = 1", lambda L: L == 1), ("L = 1 and below", lambda L: L <= 1))
    ),
    ("the frequency 0 seems missing", SET, Model(keep=lambda A: A[A.any(axis=1)])),
    *(
        (
            f"looks like an index product that overflows {bits} bits",
            PRODUCT,
            _overflowing(bits, *how),
        )
        for bits in (32, 64)
        for how in ((True, False), (True, True), (False, False))
    ),
    *(
        ("k·z seems taken in floats: reduce mod N in integers first", POINTS, Model(coordinate=way))
        for way in (
            lambda k, z, N: float(k) * z % N / N,
            lambda k, z, N: float(k) * z / N,
            lambda k, z, N: k * z / N,
            lambda k, z, N: k * (z / N),
            lambda k, z, N: float(k) * z / N % 1,
            lambda k, z, N: k * (z / N) % 1,
        )
    ),
    *(
        (
            "looks like frac(k/N · z) in doubles, which loses digits: reduce k·z mod N in integers",
            POINTS,
            Model(coordinate=way),
        )
        for way in (lambda k, z, N: k / N * z, lambda k, z, N: k / N * z % 1)
    ),
    (
        "the points seem listed in radical-inverse (bit-reversed) order, not as k·z/N",
        POINTS,
        Model(coordinate=_radical_inverse),
    ),
    (
        "the points seem listed in Gray-code order, not as k·z/N",
        POINTS,
        Model(coordinate=lambda k, z, N: _radical_inverse(k ^ k >> 1, z, N)),
    ),
    ("k seems to start at 1", POINTS, Model(read=lambda r: {"k": [k + 1 for k in r["k"]]})),
    ("the points seem not wrapped into [0, 1) after the shift", POINTS, Model(wrap=lambda x: x)),
    ("the shift seems ignored", POINTS, _shifts(lambda s: None)),
    (
        "the shift seems subtracted: it has the wrong sign",
        POINTS,
        _shifts(lambda s: [-x for x in s]),
    ),
    (
        "the first component of the shift seems used for all",
        PRODUCT,
        _shifts(lambda s: s[:1] * len(s)),
    ),
    ("the shift's phase e^(−2πi h·Δ) seems missing", FFT, Model(phase=lambda turns: 1)),
    ("the shift's phase seems to have the wrong sign", FFT, Model(phase=_wave)),
    ("the shift's phase seems to lack the factor 2π", FFT, Model(phase=lambda t: np.exp(-1j * t))),
    (
        "the FFT seems to have the wrong sign, as an inverse FFT has",
        FFT,
        Model(spectrum=np.fft.ifft),
    ),
    (
        "the coefficients seem conjugated: the exponent has the wrong sign",
        FFT,
        Model(spectrum=np.fft.ifft, phase=_wave),
    ),
    (
        "the FFT seems to have the wrong scale: the factor 1/N is missing",
        FFT,
        Model(spectrum=np.fft.fft),
    ),
    (
        "the FFT seems to have the wrong scale: 1/√N for 1/N",
        FFT,
        Model(spectrum=lambda f: np.fft.fft(f, norm="ortho")),
    ),
    (
        "the FFT seems to have the wrong scale: 1/(N − 1) for 1/N",
        FFT,
        Model(spectrum=lambda f: np.fft.fft(f) / (len(f) - 1)),
    ),
    *(
        ("the FFT seems padded to a fast length, which changes the transform", FFT, _padded(length))
        for length in (
            lambda N: 1 << (N - 1).bit_length(),
            lambda N: _fast_length(N, False),
            lambda N: _fast_length(N, True),
        )
    ),
    (
        "half of a real FFT seems mirrored without conjugation",
        FFT,
        Model(residue=lambda n, N: min(n % N, -n % N)),
    ),
    ("a negative h·z seems to lose its sign", FFT, Model(residue=lambda n, N: abs(n) % N)),
    (
        "the samples seem to start at k = 1",
        FFT,
        Model(spectrum=lambda f: np.fft.fft(np.roll(f, 1)) / len(f)),
    ),
    (
        "looks like a lexicographic complex median, sorted by real part",
        MEDIAN,
        Model(middle=lambda v: np.sort(v)[len(v) // 2]),
    ),
    (
        "looks like a median by modulus",
        MEDIAN,
        Model(middle=lambda v: v[np.argsort(abs(v), kind="stable")[len(v) // 2]]),
    ),
    ("looks like the mean, not the median", MEDIAN, Model(middle=np.mean)),
    ("the imaginary part seems dropped", MEDIAN, Model(middle=lambda v: np.median(np.real(v)))),
    ("looks like the middle entry, unsorted", MEDIAN, Model(middle=lambda v: v[len(v) // 2])),
    ("only the first lattice seems used", MEDIAN, Model(middle=lambda v: v[0])),
    ("the median's index seems off by one", MEDIAN, _ranked(1)),
    ("the median's index seems off by one", MEDIAN, _ranked(-1)),
    *(
        (f"the {which} lattice seems dropped", MEDIAN, _without(kept, middle))
        for which, kept in (("first", slice(1, None)), ("last", slice(-1)))
        for middle in (_by_parts(median), _by_parts(median_low), _by_parts(median_high))
    ),
    *(
        (
            f"lattices after the first {n} seem dropped",
            MEDIAN,
            _without(slice(n), _by_parts(median)),
        )
        for n in (3, 5, 7, 8, 9, 11, 15, 16, 31, 32)
    ),
    (
        "the numbers seem sorted as text",
        MEDIAN,
        _by_parts(lambda x: sorted(x, key=str)[len(x) // 2]),
    ),
    (
        "the first shift seems used for all lattices",
        FFT[1:],
        Model(read=lambda r: {"shifts": r["shifts"][:1] * len(r["z"])}),
    ),
    (
        "the first vector seems used for all lattices",
        FFT[1:],
        Model(read=lambda r: {"z": r["z"][:1] * len(r["z"])}),
    ),
    ("the exponent seems to have the wrong sign", SERIES, Model(series=lambda t, c: _wave(-t) @ c)),
    (
        "the exponent seems to lack the factor 2π",
        SERIES,
        Model(series=lambda t, c: np.exp(1j * t) @ c),
    ),
    ("the imaginary part seems dropped", SERIES, Model(series=lambda t, c: np.real(_wave(t) @ c))),
    ("the coefficients seem conjugated", SERIES, Model(series=lambda t, c: _wave(t) @ c.conj())),
    (
        "the sum seems divided by the number of terms",
        SERIES,
        Model(series=lambda t, c: _wave(t) @ c / len(c)),
    ),
]
