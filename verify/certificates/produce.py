"""Produce certificates of error bounds for drawn or given lattices."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from ... import fast
from ...fast.algorithm import chosen_radius, vectors
from ...fast.aliasing import fiber_sizes, largest_radius, votes
from ...fast.arrays import Array, random_generator, residues
from ...fast.certificate_format import NEWEST_VERSION, format_version
from ...fast.cross import log_levels
from ...reference import DefaultRadius, InputError, LimitError, Space, bounds, inputs
from ...reference.balls import ball, is_less, precision
from ...reference.cross import count_up_to, rational_near
from ...reference.inputs import Exact, Progress, Vector
from ...reference.merit import shortest_dual
from ...reference.radius import Level, level
from .aliases import Lattices
from .best_radius import best_radius
from .document import Certificate, above, below, certificate, enclosure, spelled
from .weighting import sharpest
from .worst_case import fiber_sums, table_bits, worst_case
from .worst_function import cosine, worst_function

MAX_N, MAX_D, MAX_DIGITS, MAX_P_VALUES = 1 << 20, 1000, 400, 100
MAX_SIZE = 500_000  # frequencies in the index set A
MAX_PAIRS = 10_000_000  # R·|A|
MAX_COMPONENTS = 250_000  # R·d, which keeps the file within the checker's limit
# Once the upper L₂ bound is within this factor of the lower one, no more work goes into alias
# weights or into the search for a worst function.
TIGHT = Fraction(101, 100)
STATUS = {True: "holds", False: "fails", None: "not applicable"}


def most_frequencies(R: int) -> int:
    """Return the largest size of the index set that a certificate with R lattices may have."""
    return min(MAX_SIZE, MAX_PAIRS // R)


class NoMajority(Exception):
    """Some frequency aliases on most of the lattices, so the bound does not apply.

    `aliases` maps each such lattice, counted from 0, to an alias of `frequency` there.
    `largest_radius` is the largest radius at which these lattices give every frequency a majority.
    It is None if no radius does, or if the search for it would pass the limits.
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
            f"{self.R - len(self.aliases)} of {self.R} lattices; on lattice #{r + 1} it aliases "
            f"with {other}. {advice}"
        )


def _no_majority(space: Space, N: int, z: Array, A: Array, row: int, limit: int) -> NoMajority:
    """Return the NoMajority exception for the frequency A[row], which aliases on most lattices.

    The exception also names the largest radius at which every frequency is alias-free on most of
    the lattices z. It names None if no radius above 1 is found. The search for that radius
    considers index sets of at most `limit` frequencies.
    """
    aliases = {}
    for r, vector in enumerate(z):
        classes = residues(A, N, vector)
        others = [i for i in np.flatnonzero(classes == classes[row]) if i != row]
        if others:
            aliases[r] = tuple(A[others[0]].tolist())
    try:
        largest = largest_radius(space, N, z, limit)
    except LimitError:
        largest = Fraction(1)
    return NoMajority(tuple(A[row].tolist()), aliases, len(z), largest if largest > 1 else None)


def _lattice_field(space: Space, N: int, z: Array, L: Level, A: Array, closed: Array | None) -> Any:
    """Return the entry of the certificate's field `lattices` for one generating vector z.

    It is a dictionary: "alias_free" counts the alias-free h in A, "shortest" is a dual vector with
    the least r, and "rho" encloses that r. "fiber" has the largest number of rows of `closed` that
    share a residue, and the bound of the repaired Lemma 4.7 on that number. `closed` lists the h
    with r(h) ≤ L^(2α). It is None if they are too many, and "fiber" is then None too.
    """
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
    """Return the certificate's fields for the paper's statements that assume N₂ and R > 1.

    The first dictionary has enclosures of the failure probabilities ε₁ and ε₂. The second says
    whether the conclusions of Lemma 4.1, Corollary 4.3 and Lemma 4.8 hold for the vectors z and the
    index set A. All values are None if N2 is None or R = 1.
    """
    R, size = len(z), len(A)
    epsilons, holds = [None, None], [None, None, None]
    if N2 and R > 1:
        epsilons = [enclosure(e(N2, R, size=size)) for e in (bounds.epsilon_1, bounds.epsilon_2)]
        # Lemma 4.8 counts only the lattices with the figure of merit ρ ≥ N₂^(2α). That holds just
        # when the frequency 0, which is the middle row of A, is alias-free.
        good_vectors = z[[fiber_sizes(A, N2.N, vector)[size // 2] == 1 for vector in z]]
        holds = [
            not is_less(lambda: bounds.size_bound(N2), size),
            bool(2 * votes(A, N2.N, z).min() > R),
            bool(2 * votes(A, N2.N, good_vectors).min() > R),
        ]
    return (
        dict(zip(("epsilon_1", "epsilon_2"), epsilons)),
        dict(zip(("lemma-4.1", "corollary-4.3", "lemma-4.8"), holds)),
    )


def exponents_from(p: Any) -> list[Fraction]:
    """Return the distinct finite exponents in `p`, one value or several, as sorted fractions.

    Infinity is dropped, since every certificate bounds the L_∞ error. Raise InputError for p < 1.
    """
    many = isinstance(p, Iterable) and not isinstance(p, str)
    given = [x for x in (p if many else [p]) if str(x).lower() not in ("inf", "infinity")]
    values = sorted({inputs.rational(x, "p") for x in given})
    inputs.integer(len(values), "the number of values of p", most=MAX_P_VALUES)
    if values and values[0] < 1:
        raise InputError(f"p must be at least 1, got {values[0]}")
    return values


def _lp_upper(l2: str, linf: str, p: Fraction) -> str:
    """Return the bound on the L_p error that follows from the upper bounds `l2` and `linf`."""
    return l2 if p <= 2 else above(bounds.interpolated(ball(Fraction(l2)), ball(Fraction(linf)), p))


def require_short(**named: Iterable[Fraction]) -> None:
    """Raise LimitError if a numerator or a denominator has over 400 digits, a certificate's limit.

    Each keyword gives some fractions, and is the name by which the message calls them.
    """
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
    version: int = NEWEST_VERSION,
    progress: Progress | None = None,
) -> Certificate:
    """Bound the worst-case errors of the median on concrete lattices, for all shifts.

    Args:
        space: a `Space`. Or a result or design from `fast`, which then sets the lattices.
        N, R, tau, radius, z, rng: as for `fast.approximate`. The radius may also be "best": the
            one, up to "auto", with the least certified L₂ error.
        p: further exponents for which an L_p bound is wanted.
        version: of the format. Versions 1 and 2 suit older checkers, but have a wider L₂ bracket.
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
        radius = None if space.rule == "default" else space.radius
        space = space.space
    if not isinstance(space, Space):
        raise InputError(f"space must be a Space or a result from fast, got {inputs.shown(space)}")
    exponents = exponents_from(p)
    require_short(p=exponents)
    lattices, rule = chosen_lattices(
        space, N, R, tau=tau, radius=radius, z=z, rng=rng, version=version, progress=progress
    )
    N2 = DefaultRadius(space, lattices.N, tau=tau) if rule == "default" else None
    return bounds_on(lattices, exponents, version, N2=N2, progress=progress)


@precision(128)
def chosen_lattices(
    space: Space,
    N: int | None,
    R: int | None = None,
    *,
    tau: Exact,
    radius: Exact | None,
    z: Any = None,
    rng: Any = None,
    version: int = NEWEST_VERSION,
    progress: Progress | None = None,
) -> tuple[Lattices, str]:
    """Return the lattices, with their index set, that `certify` uses for the same arguments.

    The second result says how the radius was chosen: "default" for N₂, "auto", "best" or
    "explicit".
    """
    N = inputs.modulus(N, MAX_N)
    inputs.integer(space.d, "the dimension", most=MAX_D)
    require_short(alpha=[space.alpha], gamma=space.gamma, tau=[inputs.tuning(tau)])
    most_N = MAX_N if z is None else None
    z = vectors(space, N, R, z, random_generator(rng))
    inputs.integer(len(z) * space.d, "R·d", most=MAX_COMPONENTS)
    table_bits(space, N, len(z), 1)
    L, rule = radius_for(space, N, z, tau, radius, most_N, version, progress)
    return Lattices(space, N, z, L, fast.index_set(space, L)), rule


def radius_for(
    space: Space,
    N: int,
    z: Array,
    tau: Exact,
    radius: Exact | None,
    most_N: int | None,
    version: int = NEWEST_VERSION,
    progress: Progress | None = None,
) -> tuple[Fraction, str]:
    """Return the rational radius of the index set for the vectors z, and the rule that chose it.

    `radius` is None for the paper's N₂ at this `tau`, a number, "auto" for the largest radius at
    which each frequency is alias-free on most lattices, or "best" for the least certified L₂ error
    in the format `version`. The rule is then "default", "explicit", "auto" or "best". The limits of
    a certificate apply. The message of a refusal may advise another N up to `most_N`, which is None
    if the vectors were made for this N.
    """
    limit = most_frequencies(len(z))
    if not (isinstance(radius, str) and radius == "best"):
        return chosen_radius(space, N, z, tau, radius, limit, most_N)
    largest, _ = chosen_radius(space, N, z, tau, "auto", limit, most_N)
    lattices = Lattices(space, N, z, largest, fast.index_set(space, largest))
    return best_radius(lattices, version, TIGHT, progress), "best"


@precision(128)
def bounds_on(
    lattices: Lattices,
    exponents: list[Fraction],
    version: int,
    tight: Fraction = TIGHT,
    N2: DefaultRadius | None = None,
    progress: Progress | None = None,
) -> Certificate:
    """Return the certificate of error bounds for `lattices`. The arguments must already be valid.

    It has the format `version`, and also bounds the L_p error for each p in `exponents`. The upper
    L₂ bound is sharpened no further once it is at most `tight` (by default 1.01) times the lower
    one. `N2` is the paper's radius if the index set is A(N₂), and otherwise None. Raise NoMajority
    if some frequency aliases on most of the lattices.
    """
    space, N, z, L, A = lattices
    R, limit = len(z), most_frequencies(len(z))
    require_short(radius=[L])
    table_bits(space, N, R, len(A))
    alias_free_counts = votes(A, N, z)
    if 2 * alias_free_counts.min() < R:
        first_at_fault = np.where(2 * alias_free_counts < R, log_levels(space, A), np.inf).argmin()
        raise _no_majority(space, N, z, A, int(first_at_fault), limit)

    listable = count_up_to(space, Level(space, L), limit, closed=True) is not None
    closed = fast.index_set(space, L, closed=True) if listable else None
    entries = [_lattice_field(space, N, vector, Level(space, L), A, closed) for vector in z]
    epsilons, instances = _paper_instances(N2, z, A)
    fibers = [entry["fiber"] for entry in entries]
    instances["lemma-4.7/repaired"] = (
        all(f["largest"] <= int(f["bound"]) for f in fibers) if listable else None
    )
    sums = fiber_sums(space, N, z, A, progress)
    worst = worst_case(space, L, sums)
    weighted = sharpest(lattices, sums, worst, version, tight)
    l2_upper = (weighted or worst).l2_upper
    by_cosine = worst.cosine_lower, {"function": "cosine", "frequency": list(worst.cheapest)}
    by_kernel = worst.kernel_lower, {"function": "kernel-tail", "frequency": None}
    l2 = _error_bounds(*by_cosine, l2_upper)
    linf_witness = by_kernel if worst.kernel_lower > worst.cosine_lower else by_cosine
    linf = _error_bounds(*linf_witness, worst.linf_upper)
    newer_fields = {}
    if version >= 2:
        newer_fields["alias_weights"] = weighted and weighted.as_field(version)
    if version >= 3:
        function = cosine(worst.cheapest, worst.cosine_lower)
        if l2_upper > ball(TIGHT) * worst.cosine_lower:
            function = worst_function(lattices, function, l2_upper)
        newer_fields["worst_function"] = function.as_field()
    return certificate(
        "bounds",
        version,
        alpha=str(space.alpha),
        gamma=[str(weight) for weight in space.gamma],
        N=N,
        z=z.tolist(),
        radius=spelled(L),
        default_radius=N2 and _default_radius_field(N2, L),
        size=len(A),
        lattices=entries,
        smallest_majority=int(alias_free_counts.min()),
        **epsilons,
        instances={name: STATUS[holds] for name, holds in instances.items()},
        l2=l2,
        linf=linf,
        lp=[{"p": str(p), "upper": _lp_upper(l2["upper"], linf["upper"], p)} for p in exponents],
        **newer_fields,
    )


def _error_bounds(lower: arb, witness: dict[str, Any], upper: arb) -> dict[str, Any]:
    return {"lower": below(lower), "upper": above(upper), "witness": witness}


def _default_radius_field(N2: DefaultRadius, lower: Fraction) -> dict[str, str]:
    """Return the certificate's field `default_radius`, with the keys "tau", "lower" and "upper".

    The last two enclose the paper's radius N₂. `lower` is the rational radius just below N₂ that
    the certificate uses.
    """
    upper = rational_near(N2.space, N2, above=True)
    return {"tau": str(N2.tau), "lower": spelled(lower), "upper": spelled(upper)}
