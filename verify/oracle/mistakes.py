"""Known mistakes, each with a model: an implementation of the algorithm that makes that mistake.

A failing implementation is diagnosed by finding a model that gives the same replies.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median, median_high, median_low
from typing import Any

import numpy as np

from ... import fast
from ...fast.arrays import Array
from ...reference.cross import size_within
from ...reference.radius import as_radius
from .diagnosis import WRONG_MEDIAN_AXIS
from .expected import space_of
from .protocol import Json

MAX_MODEL_FREQUENCIES = 100_000
SMALLEST_WEIGHT = 1e-300  # stands for a misread weight that would underflow


def _complexes(pairs: Any) -> Array:
    """Return the pairs [re, im] as an array of complex numbers."""
    return np.array(pairs, float).reshape(-1, 2) @ [1, 1j]


def _pairs(values: Any) -> Any:
    """Return the complex values as nested lists in which each number is [re, im]."""
    return np.stack([np.real(values), np.imag(values)], axis=-1).tolist()


def _wave(turns: Any) -> Array:
    """Return e^(2πi·turns)."""
    return np.exp(2j * np.pi * turns)


@dataclass(frozen=True)
class Model:
    """The algorithm in doubles, with a replaceable part wherever implementations go wrong.

    The defaults give the right algorithm. Each op is a method from a request r to the reply.
    """

    # Given a request, returns the fields that are misread, with their wrong values.
    read: Callable[[Json], Json] = lambda r: {}
    # The one stage of `approximate` that misreads those fields, or None for all stages.
    stage: str | None = None
    # The vectors, of z and shift, that run down a matrix's columns, as the language R recycles.
    recycled: tuple[str, ...] = ()
    # Whether the FFT in `approximate` runs across the lattices, and not along each one's samples.
    fft_across_lattices: bool = False
    # Given each lattice's estimates, returns the groups of values whose medians are taken.
    median_groups: Callable[[Any], Any] = lambda estimates: zip(*estimates)
    # The parts of N₂ = (N − 1) / e^(1/τ) / P, where P = ∏(1 + 2γ_j^(1/(2α))(1 + τ ln N)).
    log: Callable[[float], float] = math.log
    subtracted_from_N: int = 1
    damping: Callable[[float], float] = lambda tau: math.exp(1 / tau)
    factor_in_P: int = 2
    # The index set: whether it has ≤ for <, which rows are kept, and the L for which it is {0}.
    closed: bool = False
    keep: Callable[[Array], Array] = lambda A: A
    forces_origin: Callable[[float], bool] = lambda L: False
    # The points: a coordinate before the shift, and its reduction to [0, 1) after the shift.
    coordinate: Callable[[int, int, int], float] = lambda k, z, N: k * z % N / N
    wrap: Callable[[float], float] = lambda x: x % 1
    # The estimates: the FFT bin for h·z, the FFT itself, and the phase factor for h·Δ.
    residue: Callable[[int, int], int] = lambda product, N: product % N
    spectrum: Callable[[Array], Array] = lambda f: np.fft.fft(f) / len(f)
    phase: Callable[[Array], Any] = lambda turns: _wave(-turns)
    # The median of complex values, and the Fourier series from the products h·x and coefficients.
    complex_median: Callable[[Array], Any] = lambda values: fast.median(values)
    series: Callable[[Array, Array], Any] = lambda turns, c: _wave(turns) @ c

    def reply(self, request: Json) -> Json:
        return getattr(self, request["op"])(self._misread(request, None))

    def _misread(self, r: Json, stage: str | None) -> Json:
        """Return the request r as the model misreads it, if `stage` equals `self.stage`, or else r.

        The misread fields are those of `self.read(r)`. `stage` is the step that is about to use r:
        "radius" or "index_set" within the whole algorithm, or None when the request is first read.
        """
        return r | self.read(r) if stage == self.stage else r

    def _in_each_row(self, r: Json, name: str, rows: int) -> Array:
        """Return a matrix with `rows` rows, each a copy of r[name], where `name` is "z" or "shift".

        If `name` is in `self.recycled`, the repeated entries fill the matrix column after column
        instead, as they do in the language R. An absent shift counts as 0.
        """
        vector = np.array(r[name] or [0] * len(r["z"]), object)
        order = "F" if name in self.recycled else "C"
        return np.tile(vector, rows).reshape((rows, len(vector)), order=order)

    def radius(self, r: Json) -> Json:
        growth = self.factor_in_P * (1 + r["tau"] * self.log(r["N"]))
        product = math.prod(1 + g ** (0.5 / r["alpha"]) * growth for g in r["gamma"])
        return {"value": (r["N"] - self.subtracted_from_N) / self.damping(r["tau"]) / product}

    def index_set(self, r: Json) -> Json:
        space, L = space_of(r["alpha"], r["gamma"]), Fraction(r["L"])
        if self.forces_origin(r["L"]):
            return {"frequencies": [[0] * space.d]}
        size_within(space, as_radius(space, L), MAX_MODEL_FREQUENCIES)
        return {"frequencies": self.keep(fast.index_set(space, L, closed=self.closed)).tolist()}

    def points(self, r: Json) -> Json:
        z, shift = (self._in_each_row(r, name, len(r["k"])) for name in ("z", "shift"))
        rows = [
            [self.wrap(self.coordinate(k, c, r["N"]) + s) for c, s in zip(*moves)]
            for k, *moves in zip(r["k"], z, shift)
        ]
        return {"points": rows}

    def estimate(self, r: Json) -> Json:
        h = np.array(r["frequencies"], np.int64).reshape(-1, len(r["z"]))
        z, shift = (self._in_each_row(r, name, len(h)) for name in ("z", "shift"))
        classes = [self.residue(product, r["N"]) for product in (h * z).sum(axis=1)]
        spectrum = r["spectrum"] if "spectrum" in r else self.spectrum(np.array(r["samples"]))
        phases = self.phase((h * shift).sum(axis=1).astype(float)) if r["shift"] else 1
        return {"coefficients": _pairs(spectrum[classes] * phases)}

    def median(self, r: Json) -> Json:
        return {"value": _pairs(self.complex_median(_complexes(r["values"])))}

    def evaluate(self, r: Json) -> Json:
        if not r["frequencies"]:
            return {"values": [[0, 0]] * len(r["x"])}
        turns = np.array(r["x"]) @ np.array(r["frequencies"]).T
        return {"values": _pairs(self.series(turns, _complexes(r["coefficients"])))}

    def approximate(self, r: Json) -> Json:
        L = self.radius(self._misread(r, "radius"))["value"]
        A = self.index_set(self._misread(r, "index_set") | {"L": L})
        lattices = [
            {"z": z, "shift": s, "samples": f} for z, s, f in zip(r["z"], r["shifts"], r["samples"])
        ]
        if self.fft_across_lattices:
            spectra = np.fft.fft(r["samples"], axis=0) / r["N"]
            lattices = [lattice | {"spectrum": row} for lattice, row in zip(lattices, spectra)]
        estimates = [self.estimate(r | A | lattice)["coefficients"] for lattice in lattices]
        groups = self.median_groups(estimates) if A["frequencies"] else []
        return A | {"coefficients": [self.median({"values": c})["value"] for c in groups]}


def _weights(change: Callable[[float, float], float]) -> Model:
    """Return a model that uses change(γ_j, α) in place of each weight γ_j."""
    return Model(read=lambda r: {"gamma": [change(g, r["alpha"]) for g in r["gamma"]]})


def _read_by_columns(names: tuple[str, ...]) -> Model:
    """Return a model that misreads the request's matrices with these `names` in column order.

    It takes a matrix's entries row after row, and fills them into the same shape column after
    column: [[1, 2], [3, 4], [5, 6]] becomes [[1, 4], [2, 5], [3, 6]].
    """

    def refilled(rows: Any) -> Any:
        return np.array(rows, object).ravel().reshape(np.shape(rows), order="F").tolist()

    def read(r: Json) -> Json:
        return {name: refilled(r[name]) for name in names if np.ndim(r.get(name, 0)) == 2}

    return Model(read=read)


def _shifts(change: Callable[[list[float]], Any]) -> Model:
    """Return a model that uses change(shift) in place of the request's shift, if there is one."""
    return Model(read=lambda r: {"shift": r["shift"] and change(r["shift"])})


def _overflow(n: int, bits: int, signed: bool = True) -> int:
    """Return the value to which n wraps round in an integer type with this many bits."""
    offset = 2 ** (bits - 1) * signed
    return (n + offset) % 2**bits - offset


def _overflowing(bits: int, signed: bool, truncating: bool) -> Model:
    """Return a model whose products k·z and h·z wrap round in integers with this many bits.

    `signed` says whether those integers are signed. If `truncating`, the remainder mod N of a
    negative k·z is negative, as in C.
    """

    def coordinate(k: int, z: int, N: int) -> float:
        product = _overflow(k * z, bits, signed)
        return (-(-product % N) if truncating and product < 0 else product % N) / N

    return Model(coordinate=coordinate, residue=lambda n, N: _overflow(n, bits, signed) % N)


def _padded(length: Callable[[int], Any]) -> Model:
    """Return a model that pads the N samples with zeros to length(N) before the FFT."""
    return Model(spectrum=lambda f: np.fft.fft(f, length(len(f))) / len(f))


def _by_parts(pick: Callable[[list[float]], float]) -> Model:
    """Return a model whose complex median is pick(real parts) + i·pick(imaginary parts)."""
    return Model(
        complex_median=lambda v: complex(pick(np.real(v).tolist()), pick(np.imag(v).tolist()))
    )


def _off_centre(offset: int) -> Model:
    """Return a model whose median is the sorted value `offset` places after the middle one.

    The real and imaginary parts are sorted separately. An index past the end takes the last value.
    """
    return _by_parts(lambda x: sorted(x)[min(len(x) // 2 + offset, len(x) - 1)])


def _keeping_lattices(kept: slice, model: Model) -> Model:
    """Return a copy of `model` that uses only the slice `kept` of the R lattices.

    In a request for just a median, the slice applies to the R values. A slice that would leave
    nothing is ignored.
    """
    fields = ("z", "shifts", "samples", "values")
    return replace(model, read=lambda r: {n: r[n][kept] or r[n] for n in fields if n in r})


def _radical_inverse(k: int, z: int, N: int) -> float:
    """Return the fractional part of φ(k)·z, where φ is the base-2 radical inverse. N is unused."""
    digits = max(1, k.bit_length())
    return int(f"{k:b}"[::-1], 2) * z % 2**digits / 2**digits


def _first_nonzero(A: Array) -> Array:
    """Return the first nonzero entry of each row of A, or 0 for a row of zeros."""
    return A[np.arange(len(A)), (A != 0).argmax(axis=1)]


def _fast_length(N: int, real: bool) -> Any:
    """Return SciPy's least fast FFT length ≥ N, for a real transform if `real`, or else complex."""
    from scipy.fft import next_fast_len

    return next_fast_len(N, real)


# The ops in which each kind of mistake can show.
SPACE = ("radius", "index_set", "approximate")
RADIUS, SET = ("radius", "approximate"), ("index_set", "approximate")
FFT, MEDIAN = ("estimate", "approximate"), ("median", "approximate")
POINTS, SERIES = ("points",), ("evaluate",)
PRODUCT = ("points", "estimate")

# Each entry holds the diagnosis, the ops to which it applies, and a model that makes the mistake.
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
    # α enters only through γ^(1/(2α)). The next two mistakes turn that into γ^(1/α) and
    # γ^(1/(4α)), so they act like changes of the weights.
    ("α seems used where the paper has 2α", SPACE, _weights(lambda g, a: g * g)),
    ("2α seems used where the paper has α", SPACE, _weights(lambda g, a: g**0.5)),
    (
        "the exponent seems to be 1/2*alpha, which is α/2: write 1/(2*alpha)",
        SPACE,
        _weights(lambda g, a: max(g ** (a * a), SMALLEST_WEIGHT)),
    ),
    ("α seems fixed at 1", SPACE, Model(read=lambda r: {"alpha": 1})),
    ("τ seems fixed at 1", RADIUS, Model(read=lambda r: {"tau": 1})),
    ("looks like log₂ where the paper has the natural logarithm ln", RADIUS, Model(log=math.log2)),
    (
        "looks like log₁₀ where the paper has the natural logarithm ln",
        RADIUS,
        Model(log=math.log10),
    ),
    ("looks like N where the paper has N − 1", RADIUS, Model(subtracted_from_N=0)),
    ("looks like e^τ where the paper has e^(1/τ)", RADIUS, Model(damping=math.exp)),
    ("the factor e^(1/τ) seems missing", RADIUS, Model(damping=lambda tau: 1)),
    ("the factor 2 in P_{N,d} seems missing", RADIUS, Model(factor_in_P=1)),
    ("the boundary seems included: ≤ where the paper has the strict <", SET, Model(closed=True)),
    (
        "r(h) seems compared with L, not with L^(2α)",
        SET[:1],
        Model(read=lambda r: {"L": r["L"] ** (0.5 / r["alpha"])}),
    ),
    ("L seems rounded down", SET[:1], Model(read=lambda r: {"L": math.floor(r["L"])})),
    ("negative entries seem missing", SET, Model(keep=lambda A: A[(A >= 0).all(axis=1)])),
    ("only one of each pair ±h seems kept", SET, Model(keep=lambda A: A[_first_nonzero(A) >= 0])),
    *(
        (
            f"h = 0 seems kept at {where}, but r(0) = 1, so the set is empty for L ≤ 1",
            SET,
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
        Model(complex_median=lambda v: np.sort(v)[len(v) // 2]),
    ),
    (
        "looks like a median by modulus",
        MEDIAN,
        Model(complex_median=lambda v: v[np.argsort(abs(v), kind="stable")[len(v) // 2]]),
    ),
    ("looks like the mean, not the median", MEDIAN, Model(complex_median=np.mean)),
    (
        "the imaginary part seems dropped",
        MEDIAN,
        Model(complex_median=lambda v: np.median(np.real(v))),
    ),
    (
        "looks like the middle entry, unsorted",
        MEDIAN,
        Model(complex_median=lambda v: v[len(v) // 2]),
    ),
    ("only the first lattice seems used", MEDIAN, Model(complex_median=lambda v: v[0])),
    ("the median's index seems off by one", MEDIAN, _off_centre(1)),
    ("the median's index seems off by one", MEDIAN, _off_centre(-1)),
    *(
        (f"the {which} lattice seems dropped", MEDIAN, _keeping_lattices(kept, model))
        for which, kept in (("first", slice(1, None)), ("last", slice(-1)))
        for model in (_by_parts(median), _by_parts(median_low), _by_parts(median_high))
    ),
    *(
        (
            f"lattices after the first {n} seem dropped",
            MEDIAN,
            _keeping_lattices(slice(n), _by_parts(median)),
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
MISTAKES += [  # typical of languages that count from 1, and store a matrix by columns
    *(
        (
            "the FFT bin seems off by one: h has the bin h·z mod N if they are counted from 0, and "
            "mod(h·z, N) + 1 if they are counted from 1",
            FFT,
            Model(residue=lambda n, N, step=step: (n + step) % N),
        )
        for step in (-1, 1)
    ),
    *(
        (
            f"the vector {' and '.join(names)} seems recycled along the wrong axis, down "
            "the columns of a matrix: in R, use sweep(…, 2, …), outer or %*%",
            (*PRODUCT, "approximate"),
            Model(recycled=names),
        )
        for names in (("shift",), ("z",), ("z", "shift"))
    ),
    *(
        (
            f"the request's {', '.join(names)} seems read in column order: its lists are the rows, "
            "so use byrow = TRUE in R, and transpose after reshape or hcat in Julia",
            ("estimate", "median", "evaluate", "approximate"),
            _read_by_columns(names),
        )
        for names in (
            *((name,) for name in ("frequencies", "x", "coefficients", "values", "z", "samples")),
            ("frequencies", "coefficients", "x"),
            ("z", "samples"),
        )
    ),
    *(
        ("the FFT seems taken over the wrong axis, and not along one lattice's samples", ops, model)
        for ops, model in (
            (FFT, Model(spectrum=lambda f: f / len(f))),
            (FFT[1:], Model(fft_across_lattices=True)),
        )
    ),
    (
        f"{WRONG_MEDIAN_AXIS}: over the frequencies, and not over the lattices",
        MEDIAN[1:],
        Model(median_groups=lambda estimates: estimates),
    ),
]
# `approximate` uses α and γ twice, and may have the mistake in only one of the two places.
MISTAKES += [
    (text, ("approximate",), replace(model, stage=stage))
    for text, ops, model in MISTAKES
    if ops == SPACE
    for stage in ("radius", "index_set")
]
