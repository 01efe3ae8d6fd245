"""One row for each quantity of the paper: its bound, its true value, and their ratio."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from ... import fast
from ... import reference as ref
from ...fast.algorithm import chosen_radius, vectors
from ...fast.aliasing import fiber_sizes, votes
from ...fast.arrays import Array, random_generator
from ...reference import DefaultRadius, InputError, Space, bounds, display, inputs
from ...reference.balls import endpoints, precision
from ...reference.cross import cheapest_outside, size_within, total_mass
from ...reference.inputs import Exact, Progress
from ...reference.radius import Level, Radius
from ..certificates import certify
from ..certificates.produce import MAX_D, MAX_N, MAX_SIZE, most_frequencies
from ..certificates.summary import best_l2_bound, least_over_q
from ..certificates.worst_case import table_bits
from .chances import Kind, Truth, chances, known

STAGES = 100  # of progress; the chances take the first half, and the certificate the second


@dataclass(frozen=True)
class Row:
    """The true value lies from `lower` to `upper`. `bound` is None if the paper has none here."""

    claim: str
    quantity: str
    bound: Fraction | None
    lower: Fraction
    upper: Fraction
    kind: Kind
    note: str = ""

    def __repr__(self) -> str:
        bound = None if self.bound is None else display.bound(self.bound)
        truth = display.bracket(self.lower, self.upper)
        return display.described(self, claim=self.claim, bound=bound, truth=truth, kind=self.kind)

    @property
    def ratio(self) -> tuple[Fraction, Fraction | None] | None:
        """The least and the most that bound/truth can be; no most if the truth may be 0."""
        if self.bound is None or not self.upper:
            return None
        return self.bound / self.upper, self.bound / self.lower if self.lower else None


@dataclass(frozen=True)
class Comparison:
    N: int
    R: int
    radius: Fraction
    rule: str
    notes: list[str]
    rows: list[Row]

    def __repr__(self) -> str:
        heading = display.described(self, N=self.N, R=self.R, radius=self.radius, rule=self.rule)
        return "\n  ".join([heading, *(f"{row.quantity}: {row!r}" for row in self._best_rows())])

    def _best_rows(self) -> list[Row]:
        """For tables and plots. A last row on Theorem 4.9 takes the place of its weaker bound."""
        *others, last = self.rows
        if not last.claim.startswith("theorem-4.9/"):
            return self.rows
        return [last if row.claim == "theorem-4.9" else row for row in others]


class _Setting(NamedTuple):
    space: Space
    N: int
    z: Array
    A: Array
    radius: Fraction
    N2: DefaultRadius | None  # if the radius is the paper's

    @property
    def L(self) -> Radius:
        return self.N2 or Level(self.space, self.radius)

    @property
    def theorems_apply(self) -> bool:
        return self.N2 is not None and len(self.z) > 1


def _row(claim: str, quantity: str, bound: Any, truth: Truth, note: str = "") -> Row:
    return Row(claim, quantity, None if bound is None else known(bound).upper, *truth, note)


def _size(s: _Setting) -> Row:
    return _row("lemma-4.1", "|A|", s.N2 and bounds.size_bound(s.N2), known(len(s.A)))


def _chance_rows(s: _Setting, truths: list[Truth]) -> Iterator[Row]:
    R, size = len(s.z), len(s.A)
    claims: list[str] = ["lemma-4.2", "corollary-4.3", "lemma-4.8"]
    limits: list[Any] = [None] * 3
    if s.N2:
        limits[0] = bounds.alias_probability(s.N2)
        if R > 1:
            limits[1:] = [e(s.N2, R, size=size) for e in (bounds.epsilon_1, bounds.epsilon_2)]
    elif inputs.is_odd_prime(s.N) and size <= s.N:
        claims = ["lemma-4.2/union-bound", "corollary-4.3/any-radius", "lemma-4.8/any-radius"]
        limits[0] = p = Fraction(size - 1, s.N - 1)
        if R > 1:
            limits[1:] = [size * (base * p) ** (R // 2 + 1) / 2 for base in (4, 8)]
    names = ("chance of aliasing", "chance behind ε₁", "chance behind ε₂")
    for claim, name, limit, truth in zip(claims, names, limits, truths):
        vacuous = limit is not None and known(limit).lower >= 1
        yield _row(claim, name, limit, truth, "the bound promises nothing" if vacuous else "")


def _tail(s: _Setting) -> Row:
    bound = least_over_q(s.space, lambda q: bounds.tail_bound(s.space, s.L, q))
    return _row("lemma-4.5", "tail", bound, known(ref.tail_mass(s.space, s.radius)), "at a good q")


def _fibers(s: _Setting) -> Iterator[Row]:
    """On the lattice where each bound is tightest."""
    size_within(s.space, s.L, 2 * MAX_SIZE, closed=True)
    closed, printed, repaired = fast.index_set(s.space, s.L, closed=True), [], []
    for z in s.z:
        largest = known(int(fiber_sizes(closed, s.N, z).max()))
        rho = ref.level(s.space, ref.shortest_dual(s.space, s.N, z.tolist()))
        repaired.append((bounds.fiber_bound_repaired(s.space, s.L, rho), largest))
        if Level(s.space, Fraction(1)) < rho:
            printed.append((bounds.fiber_bound(s.space, s.L, rho), largest))

    def tightest(pairs: list[tuple[Any, Truth]]) -> tuple[Any, Truth]:
        return min(pairs, key=lambda pair: known(pair[0]).upper / pair[1].upper)

    unbounded = None, max(largest for _, largest in repaired)
    note = "false as printed" + ("" if s.N2 else "; shown although Section 4 may not apply")
    yield _row("lemma-4.7", "largest fiber", *(tightest(printed) if printed else unbounded), note)
    yield _row("lemma-4.7/repaired", "largest fiber", *tightest(repaired))


def _without_majority(s: _Setting) -> list[Truth]:
    """No estimate is off by more than √M, with M = Σ 1/r. So no median is by more than √(2M)."""
    mass, size = total_mass(s.space), len(s.A)
    lower = endpoints((1 / s.space.r_ball(cheapest_outside(s.space, s.L))).sqrt())[0]
    uppers: list[arb] = [(2 * mass * size + 1).sqrt(), size * (2 * mass).sqrt() + mass.sqrt()]
    return [Truth(lower, endpoints(upper)[1], "bracket") for upper in uppers]


def _errors(s: _Setting, progress: Progress) -> Iterator[Row]:
    R, notes = len(s.z), ["", ""]
    if 2 * votes(s.A, s.N, s.z).min() > R:
        made = certify(s.space, s.N, z=s.z, radius=s.radius, progress=progress)
        ends = (made[key] for key in ("l2", "linf"))
        truths = [Truth(Fraction(e["lower"]), Fraction(e["upper"]), "bracket") for e in ends]
    else:
        truths, notes = _without_majority(s), ["these lattices have no majority"] * 2
    limits: list[Any] = [None, None]
    best_note = notes[0] or "the best proved constant for Theorem 4.9"
    if (N2 := s.N2) and R > 1:
        limits[0] = bounds.l2_bound_repaired(N2, R)
        limits[1] = least_over_q(s.space, lambda q: bounds.linf_bound(N2, R, q))
        notes = [notes[0] or "with the repaired Lemma 4.7", notes[1] or "at a good q"]
    yield _row("theorem-4.9", "worst L₂ error", limits[0], truths[0], notes[0])
    yield _row("theorem-4.6", "worst L_∞ error", limits[1], truths[1], notes[1])
    if s.N2 and R > 1:
        best, claim = best_l2_bound(s.N2, R)
        yield _row(claim, "worst L₂ error", best, truths[0], best_note)


def _why_no_theorems(space: Space, N: int, tau: Exact) -> str | None:
    if not inputs.is_odd_prime(N):
        return f"N = {N} is no odd prime"
    N2 = DefaultRadius(space, N, tau=tau)
    return None if N2.exceeds_one() else f"N₂ = {N2.shown()} ≤ 1"


def _notes(s: _Setting, obstacle: str | None, rows: list[Row]) -> Iterator[str]:
    if obstacle:
        yield f"{obstacle}, so the theorems promise nothing. The rows use bounds for any radius."
    elif not s.N2:
        yield "The theorems speak of the radius N₂ only. The rows use bounds for any radius."
    elif not s.theorems_apply:
        yield "The theorems need R > 1."
    else:
        for row, theorem in zip(rows[2:4], ("4.6", "4.9")):
            if row.bound and row.bound >= 1:
                yield f"{row.quantity[-2:]} ≥ 1, so Theorem {theorem} promises nothing."


@precision(128)
def compare(
    space: Space,
    N: int,
    R: int | None = None,
    *,
    tau: Exact = 1,
    radius: Exact | None = None,
    rng: Any = 0,
    progress: Progress | None = None,
) -> Comparison:
    """Each bound of the paper beside the true value, for these parameters.

    Args:
        space, N, R, tau: as for `fast.approximate`.
        radius: a number or "auto". None is N₂, or "auto" where N₂ gives no index set.
        rng: a seed, or a numpy Generator. It draws the lattices, and any sample of vectors.
        progress: called with (steps done, their total).

    Returns a `Comparison`, whose `rows` have `claim`, `bound`, `lower`, `upper` and `kind`.

    >>> from medianlattice import reference
    >>> from medianlattice.verify.comparison import compare
    >>> size = compare(reference.Space(1, [1]), 101, 3).rows[0]
    >>> size.claim, int(size.bound), size.upper, size.kind
    ('lemma-4.1', 48, Fraction(7, 1), 'exact')
    """

    def half(start: int) -> Progress:
        def advance(done: int, total: int) -> None:
            if progress:
                progress(start + STAGES // 2 * done // total, STAGES)

        return advance

    if not isinstance(space, Space):
        raise InputError(f"space must be a reference.Space, got {inputs.shown(space)}")
    N, generator = inputs.modulus(N, MAX_N), random_generator(rng)
    inputs.integer(space.d, "the dimension", most=MAX_D)
    z, obstacle = vectors(space, N, R, None, generator), _why_no_theorems(space, N, tau)
    table_bits(space, N, len(z), 1)
    asked = "auto" if radius is None and obstacle else radius
    L, rule = chosen_radius(space, N, z, tau, asked, most_frequencies(len(z)), None)
    N2 = DefaultRadius(space, N, tau=tau) if rule == "default" else None
    s = _Setting(space, N, z, fast.index_set(space, L), L, N2)
    rows = [_size(s), *_chance_rows(s, chances(s.A, N, len(z), generator, half(0))), _tail(s)]
    rows += [*_fibers(s), *_errors(s, half(STAGES // 2))]
    return Comparison(N, len(z), L, rule, list(_notes(s, obstacle, rows)), rows)
