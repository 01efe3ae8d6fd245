"""Checking a request for one op (stage of the algorithm), and computing the right reply to it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ... import reference as ref
from ...reference import InputError, LimitError, inputs
from ...reference.algorithm import MAX_MODULUS, MAX_TERMS
from ...reference.balls import precision
from ...reference.cross import size_within
from ...reference.polynomial import dot, mp_number, wave
from ...reference.radius import as_radius
from .protocol import OPS, Broken, Case, Json, brief, shaped

DPS = 25  # the decimal digits with which the reference computes
MAX_FREQUENCIES = 1_000_000  # a reply with more would be past the limit on a reply's size
# The limit on the coordinates that `points` computes, and on the terms that `evaluate` sums over
# all its points. Either takes about a minute.
MAX_OPERATIONS = 2_000_000


def tolerances(scale: float, growth: float = 0) -> tuple[float, float]:
    """Return the absolute tolerances (for double precision, for single precision).

    They are about 2·10⁻¹²·scale and 1.5·10⁻⁵·scale if `growth` is 0. `scale` is the size of the
    numbers involved. The tolerances rise linearly with `growth`, the number of steps over which
    rounding errors add up.
    """
    return scale * (2**14 + 64 * growth) / 2**53, scale * (2**8 + 16 * growth) / 2**24


def space_of(alpha: float, gamma: Sequence[float]) -> ref.Space:
    """Return the Korobov space whose α and γ are the exact binary values of these doubles."""
    return ref.Space(Fraction(alpha), list(map(Fraction, gamma)))


def as_pair(value: Any, scale: float) -> list[float]:
    """Return the complex value as [re, im] in doubles.

    A part of at most 10⁻²²·scale becomes 0, since it is only the reference's own rounding error.
    """
    return [float(x) if abs(x) > scale / 1e22 else 0.0 for x in (value.real, value.imag)]


def largest_l1_norm(frequencies: Sequence[Sequence[int]]) -> int:
    """Return the largest ‖h‖₁ among the frequencies, or 0 if there are none."""
    return max((sum(map(abs, h)) for h in frequencies), default=0)


# Checking a request


def _length(value: Any, name: str) -> int:
    """Return len(value). Unless it is a nonempty list, raise InputError about the field `name`."""
    if not isinstance(value, list) or not value:
        raise InputError(f"{name} must be a list with at least one entry, got {brief(value, 60)}")
    return len(value)


def _dimension(request: Json) -> int:
    if request["op"] == "evaluate":
        _length(request["x"], "x")
        return _length(request["x"][0], "x[0]")
    name = "gamma" if "gamma" in request else "z"
    return _length(request[name], name)


def _shaped_fields(request: Json) -> Json:
    """Return the request with its integer fields as `int`, once all its shapes are checked.

    Raise `Broken` or InputError if a field has the wrong shape.
    """
    op = request["op"]
    d = 0 if op == "median" else _dimension(request)
    N = shaped(request["N"], (), "N", whole=True) if "N" in request else None
    lattice_axis = (_length(request["z"], "z"),) if op == "approximate" else ()
    shapes = {"gamma": (d,), "z": (*lattice_axis, d), "samples": (*lattice_axis, N), "k": (None,)}
    shapes |= {"frequencies": (None, d), "x": (None, d), "values": (None, 2)}

    def shift(value: Any, name: str) -> Any:
        return None if value is None else shaped(value, (d,), name)

    checked = {"op": op}
    for name in OPS[op][0]:
        value = request[name]
        if name == "shift":
            checked[name] = shift(value, name)
        elif name == "shifts":
            if (_length(value, name),) != lattice_axis:
                raise InputError("shifts must have one entry for each vector: a list, or null")
            checked[name] = [shift(entry, f"shifts[{r}]") for r, entry in enumerate(value)]
        elif name == "coefficients":
            checked[name] = shaped(value, (len(checked["frequencies"]), 2), name)
        else:
            whole = name in ("N", "z", "k", "frequencies")
            checked[name] = shaped(value, shapes.get(name, ()), name, whole)
    return checked


def _radius(request: Json) -> Any:
    """Return the exact radius of the request's index set, as a `Radius` of the reference.

    It is the field L for the op `index_set`. Otherwise it is the paper's N₂ for the request's α, γ,
    N and τ.
    """
    space = space_of(request["alpha"], request["gamma"])
    if request["op"] == "index_set":
        return as_radius(space, Fraction(request["L"]))
    return ref.DefaultRadius(space, request["N"], tau=Fraction(request["tau"]))


def _require_within_limits(request: Json) -> None:
    """Raise InputError if the request is too large for the reference, or a parameter is invalid."""
    op = request["op"]
    size = len(request.get("frequencies", ()))
    if "gamma" in request:
        radius = _radius(request)
        if op != "radius":
            space = space_of(request["alpha"], request["gamma"])
            size = size_within(space, radius, MAX_FREQUENCIES)
    if op in ("estimate", "approximate"):
        R = inputs.repetitions(len(request["z"])) if op == "approximate" else 1
        if R * inputs.modulus(request["N"], MAX_MODULUS) * size > MAX_TERMS:
            raise LimitError(
                f"R·N·|A| exceeds {MAX_TERMS}, the limit of the reference: send the op estimate "
                "with some of the frequencies"
            )
    elif op == "median":
        inputs.repetitions(len(request["values"]))
    elif op == "points":
        inputs.modulus(request["N"])
        coordinates = _length(request["k"], "k") * len(request["z"])
        inputs.integer(coordinates, "the number of points times d", most=MAX_OPERATIONS)
    elif op == "evaluate":
        inputs.integer(
            size * len(request["x"]), "|A| times the number of points", most=MAX_OPERATIONS
        )


def checked(request: Any) -> Json:
    """Return a user's request, validated and reduced to the fields that its op takes.

    Raise InputError if the request is malformed, or too large for the reference.
    """
    op = request.get("op") if isinstance(request, dict) else None
    if not isinstance(op, str) or op not in OPS:
        raise InputError(f'a request is an object whose "op" is one of {", ".join(OPS)}')
    if missing := [name for name in OPS[op][0] if name not in request]:
        raise InputError(f"the op {op} needs {', '.join(OPS[op][0])}, but {missing[0]} is missing")
    try:
        fields = _shaped_fields({name: request[name] for name in ("op", *OPS[op][0])})
    except Broken as error:
        raise InputError(str(error)) from None
    _require_within_limits(fields)
    return fields


# Answering a request r. Each function returns the right reply, and then the `scale` and the
# `growth` from which `tolerances` computes the allowance for rounding errors.

Answer = tuple[Json, float, float]


def _answer_radius(r: Json) -> Answer:
    space = space_of(r["alpha"], r["gamma"])
    value = float(ref.default_radius(space, r["N"], tau=Fraction(r["tau"]), dps=DPS))
    return {"value": value}, value, space.d


def _answer_index_set(r: Json) -> Answer:
    A = ref.index_set(space_of(r["alpha"], r["gamma"]), _radius(r))
    return {"frequencies": list(map(list, A))}, 0, 0


def _answer_points(r: Json) -> Answer:
    points = ref.lattice_points(r["N"], r["z"], shift=r["shift"], k=r["k"])
    return {"points": [list(map(float, x)) for x in points]}, 1, 0


def _answer_estimate(r: Json) -> Answer:
    estimates = ref.estimate(r["samples"], r["z"], r["frequencies"], shift=r["shift"], dps=DPS)
    scale = max(map(abs, r["samples"]))
    reply = {"coefficients": [as_pair(c, scale) for c in estimates]}
    return reply, scale, r["N"] + largest_l1_norm(r["frequencies"])


def _answer_median(r: Json) -> Answer:
    median = complex(ref.median([complex(*value) for value in r["values"]]))
    return {"value": [median.real, median.imag]}, abs(median) or 1.0, 0


def _answer_evaluate(r: Json) -> Answer:
    scale = math.fsum(abs(a) + abs(b) for a, b in r["coefficients"])
    terms = [(h, mp_number(complex(*c))) for h, c in zip(r["frequencies"], r["coefficients"])]
    points = [list(map(Fraction, point)) for point in r["x"]]
    values = [as_pair(sum(c * wave(dot(h, x)) for h, c in terms), scale) for x in points]
    farthest = max(1, max(abs(c) for point in r["x"] for c in point))
    return {"values": values}, scale, len(terms) + farthest * largest_l1_norm(r["frequencies"])


def _answer_approximate(r: Json) -> Answer:
    A = _answer_index_set(r)[0]["frequencies"]
    lattices = zip(r["samples"], r["z"], r["shifts"])
    estimates = [ref.estimate(f, z, A, shift=shift, dps=DPS) for f, z, shift in lattices]
    scale = max(max(map(abs, f)) for f in r["samples"])
    coefficients = [as_pair(ref.median(column), scale) for column in zip(*estimates)]
    return {"frequencies": A, "coefficients": coefficients}, scale, r["N"] + largest_l1_norm(A)


_ANSWERS = {
    "radius": _answer_radius,
    "index_set": _answer_index_set,
    "points": _answer_points,
    "estimate": _answer_estimate,
    "median": _answer_median,
    "evaluate": _answer_evaluate,
    "approximate": _answer_approximate,
}


def solved(name: str, targets: str, request: Json) -> Case:
    """Return a test case for a well-formed request, with the exact reference's reply.

    The case gets the id op/name. `targets` describes the fault that it is built to expose.
    """
    with precision(dps=DPS):
        reply, scale, growth = _ANSWERS[request["op"]](request)
    return Case(f"{request['op']}/{name}", targets, request, reply, *tolerances(scale, growth))
