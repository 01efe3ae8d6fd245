"""Certificates of error bounds for drawn or given lattices."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from ... import fast
from ...fast.algorithm import chosen_radius, vectors
from ...fast.aliasing import fiber_sizes, largest_radius, votes
from ...fast.arrays import Array, random_generator, residues
from ...fast.cross import log_levels
from ...reference import DefaultRadius, InputError, LimitError, Space, bounds, inputs
from ...reference.balls import ball, is_less, precision
from ...reference.cross import count_up_to, rational_near
from ...reference.inputs import Exact, Progress, Vector
from ...reference.merit import shortest_dual
from ...reference.radius import Level, level
from .document import Certificate, above, below, certificate, enclosure, spelled
from .weighting import weighting
from .worst_case import fiber_sums, table_bits, worst_case

MAX_N, MAX_D, MAX_DIGITS, MAX_P_VALUES = 1 << 20, 1000, 400, 100
MAX_SIZE = 500_000
MAX_PAIRS = 10_000_000  # R·|A|
MAX_COMPONENTS = 250_000  # R·d, which keeps the file within the checker's limit
TIGHT = Fraction(101, 100)  # a bracket this narrow is not worth a list of weights
STATUS = {True: "holds", False: "fails", None: "not applicable"}


def most_frequencies(R: int) -> int:
    return min(MAX_SIZE, MAX_PAIRS // R)


class NoMajority(Exception):
    """Some frequency aliases on most of the lattices, so the bound does not apply.

    `aliases` maps each such lattice to a frequency that `frequency` aliases with there.
    `largest_radius` works for these lattices; it is None if no radius does, or past the limits.
    """

    def __init__(
        self, frequency: Vector, aliases: dict[int, Vector], R: int, largest_radius: Fraction | None
    ) -> None:
        super().__init__(frequency, aliases, R, largest_radius)
        self.frequency, self.aliases, self.R = frequency, aliases, R
        self.largest_radius = largest_radius

    def __str__(self) -> str:
        r, other = next(iter(self.aliases.items()))
        advice = "No radius above 1 was found to work: raise N or change the vectors."
        if self.largest_radius:
            advice = f"The largest radius that works is {spelled(self.largest_radius)}."
        return (
            f"no majority: the frequency {self.frequency} is alias-free on "
            f"{self.R - len(self.aliases)} of {self.R} lattices; on lattice {r} it aliases with "
            f"{other}. {advice}"
        )


def _no_majority(space: Space, N: int, z: Array, A: Array, worst: int, limit: int) -> NoMajority:
    aliases = {}
    for r, vector in enumerate(z):
        classes = residues(A, N, vector)
        others = [i for i in np.flatnonzero(classes == classes[worst]) if i != worst]
        if others:
            aliases[r] = tuple(A[others[0]].tolist())
    try:
        largest = largest_radius(space, N, z, limit)
    except LimitError:
        largest = Fraction(1)
    return NoMajority(tuple(A[worst].tolist()), aliases, len(z), largest if largest > 1 else None)


def _lattice(space: Space, N: int, z: Array, L: Level, A: Array, closed: Array | None) -> Any:
    shortest = shortest_dual(space, N, z.tolist())
    rho, fiber = space.r(shortest), None
    if closed is not None:
        bound = bounds.fiber_bound_repaired(space, L, level(space, shortest))
        fiber = {"largest": int(fiber_sizes(closed, N, z).max()), "bound": str(bound)}
    return {
        "alias_free": int((fiber_sizes(A, N, z) == 1).sum()),
        "shortest": list(shortest),
        "rho": enclosure(rho if isinstance(rho, Fraction) else space.r_ball(shortest)),
        "fiber": fiber,
    }


def _paper_instances(N2: DefaultRadius | None, z: Array, A: Array) -> tuple[Any, dict[str, Any]]:
    """ε₁ and ε₂, and the instances of the statements that speak of N₂ and R > 1."""
    R, size = len(z), len(A)
    epsilons, holds = [None, None], [None, None, None]
    if N2 and R > 1:
        epsilons = [enclosure(e(N2, R, size=size)) for e in (bounds.epsilon_1, bounds.epsilon_2)]
        # ρ ≥ N₂^(2α) just when 0, the middle row, aliases with nothing.
        merited = z[[fiber_sizes(A, N2.N, vector)[size // 2] == 1 for vector in z]]
        holds = [
            not is_less(lambda: bounds.size_bound(N2), size),
            bool(2 * votes(A, N2.N, z).min() > R),
            bool(2 * votes(A, N2.N, merited).min() > R),
        ]
    return (
        dict(zip(("epsilon_1", "epsilon_2"), epsilons)),
        dict(zip(("lemma-4.1", "corollary-4.3", "lemma-4.8"), holds)),
    )


def exponents_from(p: Any) -> list[Fraction]:
    many = isinstance(p, Iterable) and not isinstance(p, str)
    given = [x for x in (p if many else [p]) if str(x).lower() not in ("inf", "infinity")]
    values = sorted({inputs.rational(x, "p") for x in given})
    inputs.integer(len(values), "the number of values of p", most=MAX_P_VALUES)
    if values and values[0] < 1:
        raise InputError(f"p must be at least 1, got {values[0]}")
    return values


def format_version(version: Any) -> int:
    if (number := inputs.integer(version, "the format version")) not in (1, 2):
        raise InputError(f"the format version must be 1 or 2, got {number}")
    return number


def _lp_upper(l2: str, linf: str, p: Fraction) -> str:
    return l2 if p <= 2 else above(bounds.interpolated(ball(Fraction(l2)), ball(Fraction(linf)), p))


def require_short(**named: Iterable[Fraction]) -> None:
    for name, values in named.items():
        if any(max(x.numerator, x.denominator) >= 10**MAX_DIGITS for x in values):
            raise LimitError(f"in a certificate, {name} is limited to {MAX_DIGITS} digits")


@precision(128)
def certify(
    space: Space | fast.Design,
    N: int | None = None,
    R: int | None = None,
    *,
    tau: Exact = 1,
    radius: Exact | None = None,
    z: Any = None,
    rng: Any = None,
    p: Iterable[Exact] | Exact = (),
    version: int = 2,
    progress: Progress | None = None,
) -> Certificate:
    """Bound the worst-case errors of the median on concrete lattices, for all shifts.

    Args:
        space: a `Space`. Or a result or design from `fast`, which then sets the lattices.
        N, R, tau, radius, z, rng: as for `fast.approximate`.
        p: further exponents for which an L_p bound is wanted.
        version: of the format. Version 1 suits the older checker, but has a weaker L₂ bound.
        progress: called with (steps done, their total).

    Returns a `Certificate`, a JSON document that you can `save` and `check`. Raises `NoMajority`
    if some frequency aliases on most of the lattices.

    >>> from medianlattice import reference
    >>> from medianlattice.verify.certificates import certify
    >>> certificate = certify(reference.Space(1, [1, "1/2"]), 1009, 7, radius="auto", rng=0)
    >>> float(certificate["l2"]["upper"]) < 0.1
    True
    """
    version = format_version(version)
    if isinstance(space, fast.Design):
        if any(given is not None for given in (N, R, radius, z, rng)):
            raise InputError("a result from fast already fixes N, R, z and the radius")
        N, z, tau = space.N, space.z, space.tau
        space, radius = space.space, None if space.rule == "default" else space.radius
    if not isinstance(space, Space):
        raise InputError(f"space must be a Space or a result from fast, got {inputs.shown(space)}")
    N, exponents = inputs.modulus(N, MAX_N), exponents_from(p)
    inputs.integer(space.d, "the dimension", most=MAX_D)
    require_short(alpha=[space.alpha], gamma=space.gamma, tau=[inputs.tuning(tau)], p=exponents)
    most_N = MAX_N if z is None else None
    z = vectors(space, N, R, z, random_generator(rng))
    R = len(z)
    inputs.integer(R * space.d, "R·d", most=MAX_COMPONENTS)
    table_bits(space, N, R, 1)
    L, rule = chosen_radius(space, N, z, tau, radius, most_frequencies(R), most_N)
    N2 = DefaultRadius(space, N, tau=tau) if rule == "default" else None
    return bounds_on(space, N, z, L, exponents, version, N2=N2, progress=progress)


@precision(128)
def bounds_on(
    space: Space,
    N: int,
    z: Array,
    L: Fraction,
    exponents: list[Fraction],
    version: int,
    tight: Fraction = TIGHT,
    N2: DefaultRadius | None = None,
    progress: Progress | None = None,
) -> Certificate:
    """The work of `certify`, on arguments that are known to be valid."""
    R, limit = len(z), most_frequencies(len(z))
    require_short(radius=[L])
    A = fast.index_set(space, L)
    table_bits(space, N, R, len(A))
    tally = votes(A, N, z)
    if 2 * tally.min() < R:
        cheapest = np.where(2 * tally < R, log_levels(space, A), np.inf).argmin()
        raise _no_majority(space, N, z, A, int(cheapest), limit)

    listable = count_up_to(space, Level(space, L), limit, closed=True) is not None
    closed = fast.index_set(space, L, closed=True) if listable else None
    lattices = [_lattice(space, N, vector, Level(space, L), A, closed) for vector in z]
    epsilons, instances = _paper_instances(N2, z, A)
    fibers = [entry["fiber"] for entry in lattices]
    instances["lemma-4.7/repaired"] = (
        all(f["largest"] <= int(f["bound"]) for f in fibers) if listable else None
    )
    sums = fiber_sums(space, N, z, A, progress)
    worst, weighted = worst_case(space, L, sums), None
    if version > 1 and worst.l2_upper > ball(tight) * worst.cosine_lower:
        weighted = weighting(space, N, z, L, A, sums)
    weighted = weighted if weighted and weighted.l2_upper < worst.l2_upper else None
    listing = weighted and {"radius": spelled(weighted.radius), "weights": weighted.weights}
    cosine = worst.cosine_lower, {"function": "cosine", "frequency": list(worst.cheapest)}
    kernel = worst.kernel_lower, {"function": "kernel-tail", "frequency": None}
    l2 = _error_bounds(*cosine, (weighted or worst).l2_upper)
    linf = _error_bounds(*(kernel if kernel[0] > cosine[0] else cosine), worst.linf_upper)
    return certificate(
        "bounds",
        version,
        alpha=str(space.alpha),
        gamma=[str(weight) for weight in space.gamma],
        N=N,
        z=z.tolist(),
        radius=spelled(L),
        default_radius=N2 and _default_radius(N2, L),
        size=len(A),
        lattices=lattices,
        smallest_majority=int(tally.min()),
        **epsilons,
        instances={name: STATUS[holds] for name, holds in instances.items()},
        l2=l2,
        linf=linf,
        lp=[{"p": str(p), "upper": _lp_upper(l2["upper"], linf["upper"], p)} for p in exponents],
        **({"alias_weights": listing} if version > 1 else {}),
    )


def _error_bounds(lower: arb, witness: dict[str, Any], upper: arb) -> dict[str, Any]:
    return {"lower": below(lower), "upper": above(upper), "witness": witness}


def _default_radius(N2: DefaultRadius, lower: Fraction) -> dict[str, str]:
    upper = rational_near(N2.space, N2, above=True)
    return {"tau": str(N2.tau), "lower": spelled(lower), "upper": spelled(upper)}
