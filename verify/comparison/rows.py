"""The table of `compare`: for each quantity of the paper, its bound and its true value."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from ... import fast
from ... import reference as ref
from ...fast.algorithm import vectors
from ...fast.aliasing import fiber_sizes, votes
from ...fast.arrays import Array, random_generator
from ...reference import DefaultRadius, InputError, Space, bounds, display, inputs
from ...reference.balls import endpoints, precision
from ...reference.cross import cheapest_outside, size_within, total_mass
from ...reference.inputs import Exact, Progress
from ...reference.radius import Level, Radius
from ..certificates import certify
from ..certificates.document import unshifted_l2
from ..certificates.produce import MAX_D, MAX_N, MAX_SIZE, radius_for
from ..certificates.summary import best_l2_bound, least_over_q
from ..certificates.worst_case import table_bits
from .chances import Enclosure, Kind, enclosure_of, true_probabilities

PROGRESS_STEPS = 100  # the probabilities take the first half, and the certificate the second


@dataclass(frozen=True)
class Row:
    """One quantity, whose true value lies from `lower` to `upper`, with the `bound` of a claim.

    `bound` is None if the paper has no bound for these parameters. `kind` is "exact", "bracket" for
    a rigorous interval, or "confidence" for a confidence interval.
    """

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
        """The least and the largest possible quotient of the bound by the true value.

        The largest is None if the true value may be 0. The whole result is None if there is no
        bound, or the true value is surely 0.
        """
        if self.bound is None or not self.upper:
            return None
        largest = self.bound / self.lower if self.lower else None
        return self.bound / self.upper, largest


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`. `rule` names the way in which the radius was chosen."""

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
        """Return the rows in order, with only one row for the L₂ error that Theorem 4.9 bounds.

        If the theorems apply, `self.rows` ends with an extra row for the least proved L₂ bound.
        That row then takes the place of the row "theorem-4.9". Tables and plots show this shorter
        list.
        """
        *others, last = self.rows
        if not last.claim.startswith("theorem-4.9/"):
            return self.rows
        return [last if row.claim == "theorem-4.9" else row for row in others]


class _Setting(NamedTuple):
    """The parameters of one comparison, with the R generating vectors z and the index set A."""

    space: Space
    N: int
    z: Array
    A: Array
    radius: Fraction
    N2: DefaultRadius | None  # None unless the radius is the paper's N₂

    @property
    def L(self) -> Radius:
        return self.N2 or Level(self.space, self.radius)

    @property
    def theorems_apply(self) -> bool:
        """Whether the paper's error theorems apply: the radius is N₂, and R > 1."""
        return self.N2 is not None and len(self.z) > 1


def _row(claim: str, quantity: str, bound: Any, value: Enclosure, note: str = "") -> Row:
    """Return the row that sets the `bound` of a claim beside the true `value` of a `quantity`.

    `claim` is an id such as "lemma-4.1", and `quantity` is the label to show. `bound` is a
    rational, a ball whose upper end is taken, or None if there is no bound.
    """
    return Row(claim, quantity, None if bound is None else enclosure_of(bound).upper, *value, note)


def _size_row(s: _Setting) -> Row:
    """Return the row for the size of the index set, which Lemma 4.1 bounds."""
    return _row("lemma-4.1", "|A|", s.N2 and bounds.size_bound(s.N2), enclosure_of(len(s.A)))


def _probability_rows(s: _Setting, true_values: list[Enclosure]) -> Iterator[Row]:
    """Yield three rows on aliasing probabilities, with the bounds of Lemma 4.2, ε₁ and ε₂.

    `true_values` encloses the three true probabilities in that order, as `true_probabilities`
    returns them. At a radius other than the paper's N₂, the bounds come from the union bound on
    aliasing. That needs an odd prime N ≥ |A|, and otherwise the rows have no bounds.
    """
    R, size = len(s.z), len(s.A)
    claims: list[str] = ["lemma-4.2", "corollary-4.3", "lemma-4.8"]
    upper_bounds: list[Any] = [None] * 3
    if s.N2:
        upper_bounds[0] = bounds.alias_probability(s.N2)
        if R > 1:
            upper_bounds[1:] = [e(s.N2, R, size=size) for e in (bounds.epsilon_1, bounds.epsilon_2)]
    elif inputs.is_odd_prime(s.N) and size <= s.N:
        claims = ["lemma-4.2/union-bound", "corollary-4.3/any-radius", "lemma-4.8/any-radius"]
        upper_bounds[0] = p = Fraction(size - 1, s.N - 1)
        if R > 1:
            upper_bounds[1:] = [size * (base * p) ** (R // 2 + 1) / 2 for base in (4, 8)]
    names = ("chance of aliasing", "chance behind ε₁", "chance behind ε₂")
    for claim, name, upper_bound, value in zip(claims, names, upper_bounds, true_values):
        vacuous = upper_bound is not None and enclosure_of(upper_bound).lower >= 1
        yield _row(claim, name, upper_bound, value, "the bound promises nothing" if vacuous else "")


def _tail_row(s: _Setting) -> Row:
    """Return the row for the sum of 1/r(h) outside the index set, which Lemma 4.5 bounds."""
    bound = least_over_q(s.space, lambda q: bounds.tail_bound(s.space, s.L, q))
    return _row(
        "lemma-4.5", "tail", bound, enclosure_of(ref.tail_mass(s.space, s.radius)), "at a good q"
    )


def _fiber_rows(s: _Setting) -> Iterator[Row]:
    """Yield the rows for Lemma 4.7 as printed and as repaired, which bound the largest fiber.

    A fiber is a set of frequencies with r(h) ≤ L^(2α) that have the same h·z mod N. Of the R
    lattices, each row shows the one with the least ratio of the bound to the largest fiber's size.
    """
    size_within(s.space, s.L, 2 * MAX_SIZE, closed=True)
    closed, printed, repaired = fast.index_set(s.space, s.L, closed=True), [], []
    for z in s.z:
        largest = enclosure_of(int(fiber_sizes(closed, s.N, z).max()))
        rho = ref.level(s.space, ref.shortest_dual(s.space, s.N, z.tolist()))
        repaired.append((bounds.fiber_bound_repaired(s.space, s.L, rho), largest))
        if Level(s.space, Fraction(1)) < rho:
            printed.append((bounds.fiber_bound(s.space, s.L, rho), largest))

    def tightest(pairs: list[tuple[Any, Enclosure]]) -> tuple[Any, Enclosure]:
        return min(pairs, key=lambda pair: enclosure_of(pair[0]).upper / pair[1].upper)

    unbounded = None, max(largest for _, largest in repaired)
    note = "false as printed" + ("" if s.N2 else "; shown although Section 4 may not apply")
    bound, largest = tightest(printed) if printed else unbounded
    yield _row("lemma-4.7", "largest fiber", bound, largest, note)
    yield _row("lemma-4.7/repaired", "largest fiber", *tightest(repaired))


def _errors_without_majority(s: _Setting) -> list[Enclosure]:
    """Return two crude intervals, for the worst-case L₂ and L_∞ errors, valid for any lattices.

    They serve when some frequency aliases on most of the lattices. For a function of norm 1, no
    estimate of a coefficient is off by more than √M, with M = Σ 1/r(h). So no median is off by more
    than √(2M). Both lower ends are the largest 1/√r(h) outside the index set.
    """
    mass, size = total_mass(s.space), len(s.A)
    lower = endpoints((1 / s.space.r_ball(cheapest_outside(s.space, s.L))).sqrt())[0]
    uppers: list[arb] = [(2 * mass * size + 1).sqrt(), size * (2 * mass).sqrt() + mass.sqrt()]
    return [Enclosure(lower, endpoints(upper)[1], "bracket") for upper in uppers]


def _error_rows(s: _Setting, progress: Progress) -> Iterator[Row]:
    """Yield the rows for the worst-case errors in L₂ (Theorem 4.9) and in L_∞ (Theorem 4.6).

    The rows have bounds only if the radius is the paper's N₂ and R > 1. A third row then has the
    least of our proved bounds in L₂.
    """
    R, notes = len(s.z), ["", ""]
    if 2 * votes(s.A, s.N, s.z).min() > R:
        certificate = certify(s.space, s.N, z=s.z, radius=s.radius, progress=progress)
        ends = unshifted_l2(certificate), certificate["linf"]
        true_values = [
            Enclosure(Fraction(e["lower"]), Fraction(e["upper"]), "bracket") for e in ends
        ]
    else:
        true_values, notes = _errors_without_majority(s), ["these lattices have no majority"] * 2
    upper_bounds: list[Any] = [None, None]
    best_note = notes[0] or "the best proved constant for Theorem 4.9"
    N2 = s.N2
    if N2 and R > 1:
        upper_bounds[0] = bounds.l2_bound_repaired(N2, R)
        upper_bounds[1] = least_over_q(s.space, lambda q: bounds.linf_bound(N2, R, q))
        notes = [notes[0] or "with the repaired Lemma 4.7", notes[1] or "at a good q"]
    yield _row("theorem-4.9", "worst L₂ error", upper_bounds[0], true_values[0], notes[0])
    yield _row("theorem-4.6", "worst L_∞ error", upper_bounds[1], true_values[1], notes[1])
    if s.N2 and R > 1:
        best, claim = best_l2_bound(s.N2, R)
        yield _row(claim, "worst L₂ error", best, true_values[0], best_note)


def _why_no_theorems(space: Space, N: int, tau: Exact) -> str | None:
    """Return why the paper's theorems cannot apply: N is not an odd prime, or the radius N₂ ≤ 1.

    The reason is a phrase for a message. Return None if neither is the case.
    """
    if not inputs.is_odd_prime(N):
        return f"N = {N} is not an odd prime"
    N2 = DefaultRadius(space, N, tau=tau)
    return None if N2.exceeds_one() else f"N₂ = {N2.shown()} ≤ 1"


def _notes(s: _Setting, obstacle: str | None, rows: list[Row]) -> Iterator[str]:
    """Yield the notes that say why the paper's theorems promise nothing here, if that is so.

    `obstacle` is a phrase which says that N is not an odd prime or that N₂ ≤ 1, or else None.
    `rows` is the whole table, from which the failure probabilities ε₁ and ε₂ are read.
    """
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
    """Compare each bound of the paper with the true value that it bounds, for these parameters.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        N: the number of points in each lattice.
        R: the odd number of random lattices, by default the least that is at least 3 and ln N.
        tau: the parameter τ of the paper's radius N₂.
        radius: the radius of the index set. It is a number, or "auto" for the largest at which
            every frequency is alias-free on most of the lattices, or "best" for the one with the
            least certified L₂ error. None means N₂, or "auto" if N₂ ≤ 1 or N is not an odd prime.
        rng: a seed, or a numpy Generator. It draws the lattices, and any sample of vectors.
        progress: called with (steps done, their total).

    Returns a `Comparison`, whose `rows` each have a `claim`, its `bound` or None, and an interval
    from `lower` to `upper` for the true value. The interval's `kind` is "exact", "bracket" if it is
    rigorous, or "confidence" if it comes from sampling.

    >>> from medianlattice import reference
    >>> from medianlattice.verify.comparison import compare
    >>> size = compare(reference.Space(1, [1]), 101, 3).rows[0]
    >>> size.claim, int(size.bound), size.upper, size.kind
    ('lemma-4.1', 48, Fraction(7, 1), 'exact')
    """

    def half_of_progress(start: int) -> Progress:
        def advance(done: int, total: int) -> None:
            if progress:
                progress(start + PROGRESS_STEPS // 2 * done // total, PROGRESS_STEPS)

        return advance

    if not isinstance(space, Space):
        raise InputError(f"space must be a reference.Space, got {inputs.shown(space)}")
    N, generator = inputs.modulus(N, MAX_N), random_generator(rng)
    inputs.integer(space.d, "the dimension", most=MAX_D)
    z, obstacle = vectors(space, N, R, None, generator), _why_no_theorems(space, N, tau)
    table_bits(space, N, len(z), 1)
    asked = "auto" if radius is None and obstacle else radius
    L, rule = radius_for(space, N, z, tau, asked, None)
    N2 = DefaultRadius(space, N, tau=tau) if rule == "default" else None
    s = _Setting(space, N, z, fast.index_set(space, L), L, N2)
    rows = [_size_row(s)]
    probabilities = true_probabilities(s.A, N, len(z), generator, half_of_progress(0))
    rows += [*_probability_rows(s, probabilities), _tail_row(s)]
    rows += [*_fiber_rows(s), *_error_rows(s, half_of_progress(PROGRESS_STEPS // 2))]
    return Comparison(N, len(z), L, rule, list(_notes(s, obstacle, rows)), rows)
