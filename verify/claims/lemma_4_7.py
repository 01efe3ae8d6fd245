"""Lemma 4.7: how many points of a fiber, a coset of the dual lattice, have s ≤ L."""

import itertools
import math
from fractions import Fraction
from functools import partial

from hypothesis import strategies as st

from ... import reference as ref
from ...reference import Space, bounds
from ..engine.claim import Inputs, Sides, altered, at_most, claim, equal, scaled
from ..experiments import cases
from ..experiments.cases import SPACES, rows

# With rational w_j, both sides are fractions, so that a case of equality can be decided.
SCOPE = "α in {1, 3/2}, w_j in sixteenths, an N for which N₂ > 1, ρ > 1"
LONG_SCOPE = "d ≤ 2 and L from 1 to 8 times ⌈ρ^(1/(2α))⌉, as in Theorem 4.9"
WIDE_SCOPE = "d from 3 to 5, z_j ≤ 3 and L = 2"
# In LaTeX: the lemma's left side, and the two branches of the minimum on its right side.
COUNT = r"\max_h |\{k \in h + \Lambda : s(k) \le L\}|"
FIRST, SECOND = r"\frac{(1 + m/2)^d}{\rho^{1/(2\alpha)}}", r"\prod_j (1 + w_j m)"
WEIGHTS = st.integers(0, 15).map(lambda n: 1 - Fraction(n, 16))


@st.composite
def settings(draw: st.DrawFn, d: tuple[int, int], tau: Fraction) -> Inputs:
    """Draw "alpha", "gamma", "tau" and a prime "N" at which the paper's radius N₂ is just above 1.

    α is 1 or 3/2, each w_j = γ_j^(1/(2α)) is rational, and the dimension is from d[0] to d[1].
    """
    two_alpha, w = draw(st.integers(2, 3)), draw(rows(WEIGHTS, draw(st.integers(*d))))
    gamma = sorted((x**two_alpha for x in w), reverse=True)
    return cases.in_section_4({"alpha": Fraction(two_alpha, 2), "gamma": gamma}, tau)


@st.composite
def long_fibers(draw: st.DrawFn) -> Inputs:
    """Draw the lemma's inputs with d ≤ 2, and a radius L that is 1 to 8 times ⌈ρ^(1/(2α))⌉.

    ρ is the lattice's figure of merit, the least r(h) over the nonzero dual vectors. The keys are
    "alpha", "gamma", "N", "tau", "z" and "L".
    """
    drawn = draw(settings((1, 2), Fraction(1, 2)))
    space, N = Space(drawn["alpha"], drawn["gamma"]), drawn["N"]
    z = draw(rows(st.integers(1, N - 1), space.d))
    rho = ref.level(space, ref.shortest_dual(space, N, z)).exact() or 1
    return {**drawn, "z": z, "L": Fraction(math.ceil(rho) * draw(st.integers(1, 8)))}


@st.composite
def wide_fibers(draw: st.DrawFn) -> Inputs:
    """Draw the lemma's inputs with d from 3 to 5, entries z_j ≤ 3, and the radius L = 2.

    The keys are "alpha", "gamma", "N", "tau", "z" and "L".
    """
    drawn = draw(settings((3, 5), Fraction(1, 4)))
    return {**drawn, "z": draw(rows(st.integers(1, 3), len(drawn["gamma"]))), "L": Fraction(2)}


def _case(gamma: list[str], N: int, z: list[int], L: int, tau: str = "") -> Inputs:
    """Return the inputs of one case with α = 1. They include τ only if `tau` is given."""
    space = cases.space_inputs(Space(1, gamma))
    optional_tau = {"tau": Fraction(tau)} if tau else {}
    return {**space, "N": N, **optional_tau, "z": z, "L": Fraction(L)}


# Counterexamples to the first and to the second branch of the printed bound.
REFUTES_FIRST = [_case(["1"], 101, [1], 1024, tau="1")]
REFUTES_SECOND = [_case(["49/64"] * 5, 10000019, [1] * 5, 2, tau="1/4")]
# The printed bound fails in these cases too, but they have N₂ < 1 for every τ, which Section 4
# excludes. The repaired bound covers them.
OUTSIDE_SECTION_4 = [
    _case(["1"], 3, [1], 2),
    _case(["1", "1"], 5, [1, 2], 2),
    _case(["1"], 7, [1], 1024),
    _case(["1", "49/64", "49/64"], 3, [1, 1, 1], 4),
]


def _largest_fiber(space: Space, N: int, z: list[int], L: Fraction) -> int:
    """Return the largest number of h with r(h) ≤ L^(2α) in any one coset of the dual lattice."""
    return max(map(len, ref.fibers(space, N, z, L, closed=True).values()))


def _check_printed(
    alpha: Fraction,
    gamma: list[Fraction],
    N: int,
    tau: Fraction,
    z: list[int],
    L: Fraction,
    branch: int | None,
) -> Sides | None:
    """Check the paper's bound on the number of h with r(h) ≤ L^(2α) in a coset of the dual lattice.

    That bound is a minimum of two terms. `branch` is 0 or 1 to check only the first or the second
    term, and None to check the minimum. Return None if the lemma's hypotheses fail.
    """
    if not (cases.admissible_radius(alpha, gamma, N, tau) and L > 1 and all(0 < c < N for c in z)):
        return None
    space = Space(alpha, gamma)
    shortest = ref.shortest_dual(space, N, z)
    if space.split(shortest) == (1, 1):  # the lemma assumes ρ > 1
        return None
    rho = ref.level(space, shortest)
    branches = bounds.fiber_branches(space, L, rho)
    bound = bounds.fiber_bound(space, L, rho) if branch is None else branches[branch]
    return at_most(_largest_fiber(space, N, z, L), bound, shortest=list(shortest))


printed = claim(
    "lemma-4.7",
    "With 2^(m−1) < L ≤ 2^m and ρ > 1, a coset of the dual lattice has at most "
    "2^m/m · min{(1 + m/2)^d / ρ^(1/(2α)), ∏(1 + w_j m)} points with s ≤ L. The lemma "
    "defines m by an M that it never introduces. We read M as L, as the display after it does.",
    formula=rf"{COUNT} \le \frac{{2^m}}{{m}} \min \left\{{ {FIRST}, {SECOND} \right\}}",
    inputs=long_fibers() | wide_fibers(),
    scope=f"{SCOPE}; {LONG_SCOPE}; or {WIDE_SCOPE}",
    known=REFUTES_FIRST + REFUTES_SECOND,
    expected="refuted",
)(partial(_check_printed, branch=None))

first_branch = claim(
    "lemma-4.7/first-branch",
    "With m and ρ as in Lemma 4.7, a coset of the dual lattice has at most "
    "2^m/m · (1 + m/2)^d / ρ^(1/(2α)) points with s ≤ L.",
    formula=rf"{COUNT} \le \frac{{2^m}}{{m}} {FIRST}",
    inputs=long_fibers(),
    scope=f"{SCOPE}; {LONG_SCOPE}",
    known=REFUTES_FIRST,
    expected="refuted",
)(partial(_check_printed, branch=0))

second_branch = claim(
    "lemma-4.7/second-branch",
    "With m and ρ as in Lemma 4.7, a coset of the dual lattice has at most "
    "2^m/m · ∏(1 + w_j m) points with s ≤ L.",
    formula=rf"{COUNT} \le \frac{{2^m}}{{m}} {SECOND}",
    inputs=wide_fibers(),
    scope=f"{SCOPE}; {WIDE_SCOPE}",
    examples=200,
    known=REFUTES_SECOND,
    expected="refuted",
)(partial(_check_printed, branch=1))


@claim(
    "lemma-4.7/box-cover",
    "With m = ⌊log₂ s(h)⌋, the point u_j = h_j/w_j lies in a box ∏[−2^(k_j+1), 2^(k_j+1)) whose "
    "exponents k_j ≥ 0 sum to m.",
    formula=r"u \in \prod_j [-2^{k_j + 1}, 2^{k_j + 1}), \quad \sum_j k_j = m",
    inputs={
        "coordinates": st.lists(st.tuples(st.integers(-20, 20), WEIGHTS), min_size=1, max_size=3)
    },
    scope="d ≤ 3, |h_j| ≤ 20, w_j in sixteenths",
    examples=120,
    expected="proved",
    variant=altered("boxes of half the width", reach=1),
)
def box_cover(coordinates: list[tuple[int, Fraction]], reach: int = 2) -> Sides:
    # `coordinates` holds the pairs (h_j, w_j).
    u = [h / w for h, w in coordinates]
    m = math.floor(math.prod(max(1, abs(x)) for x in u)).bit_length() - 1
    boxes = (k for k in itertools.product(range(m + 1), repeat=len(u)) if sum(k) == m)
    covered = any(all(-(reach << e) <= x < reach << e for x, e in zip(u, k)) for k in boxes)
    return equal(covered, True, nontrivial=m > 0)


@claim(
    "lemma-4.7/cell-argument",
    "Two distinct points x, y of a half-open cell with sides 2^e_j ≥ 1 in the coordinates x_j/w_j "
    "have s(x − y) < 2^(Σe_j). So if 2^(Σe_j) ≤ ρ^(1/(2α)), a cell holds at most one point "
    "of a coset.",
    formula=r"s(x - y) < 2^{e_1 + \dots + e_d}",
    inputs={"sides": st.lists(st.tuples(st.integers(0, 3), WEIGHTS), min_size=1, max_size=3)},
    scope="the widest pair of the cell at 0, for d ≤ 3, e_j ≤ 3, w_j in sixteenths",
    examples=120,
    expected="proved",
    variant=altered("closed cells", closed=True),
)
def cell_argument(sides: list[tuple[int, Fraction]], closed: bool = False) -> Sides | None:
    # `sides` holds the pairs (e_j, w_j). A gap is the largest |x_j − y_j| within the cell.
    gaps = [math.floor(w * 2**e) if closed else math.ceil(w * 2**e) - 1 for e, w in sides]
    s = math.prod(max(1, gap / w) for gap, (_, w) in zip(gaps, sides))
    return equal(s < 2 ** sum(e for e, _ in sides), True) if any(gaps) else None


@claim(
    "lemma-4.7/repaired",
    "For L ≥ 1, m = ⌊log₂ L⌋ and n = ⌊log₂ ρ^(1/(2α))⌋, a coset of the dual lattice has at most "
    "C(m+d−1, d−1) · 2^max(0, m+2d−n) points with s ≤ L.",
    formula=rf"{COUNT} \le \binom{{m + d - 1}}{{d - 1}} 2^{{\max(0, m + 2d - n)}}",
    inputs=cases.small_lattices(max_N=101, max_L=16),
    scope=f"{SPACES}, d ≤ 3, N ≤ 101, L ≤ 16, and the counterexamples to the printed lemma",
    examples=300,
    known=REFUTES_FIRST + REFUTES_SECOND + OUTSIDE_SECTION_4,
    depends=["lemma-4.7/box-cover", "lemma-4.7/cell-argument", "dual-lattice/cosets"],
    expected="proved",
    variant=scaled("1/3"),
)
def repaired(
    alpha: Fraction,
    gamma: list[Fraction],
    N: int,
    z: list[int],
    L: Fraction,
    tau: Fraction | None = None,
) -> Sides:
    space = Space(alpha, gamma)
    rho, largest = ref.level(space, ref.shortest_dual(space, N, z)), _largest_fiber(space, N, z, L)
    return at_most(largest, bounds.fiber_bound_repaired(space, L, rho), nontrivial=largest > 1)
