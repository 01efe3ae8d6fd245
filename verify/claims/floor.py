"""Two lower bounds on the worst-case L₂ error: for any method, and for a single lattice.

A certificate bounds the error of an actual method from above. So the checks confirm that no
certificate falls below these lower bounds.
"""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from ... import fast
from ...fast.aliasing import largest_radius
from ...reference import Space, bounds
from ..certificates import fewest_samples
from ..certificates.document import above
from ..certificates.worst_case import fiber_sums, worst_case
from ..engine.claim import Inputs, Sides, at_most, claim, scaled
from ..experiments.cases import SPACES, odd_integers, rows, space_inputs
from ..strategies import spaces

SCOPE = "8 ≤ N ≤ 64 and the largest radius that works; against the certified error of the lattices"


@st.composite
def lattices(draw: st.DrawFn, d: tuple[int, int], max_R: int) -> Inputs:
    """Draw a space, and an odd number R ≤ `max_R` of lattices with the same N from 8 to 64.

    The dimension is from d[0] to d[1]. The keys are "alpha", "gamma", "N" and "z" (R vectors).
    """
    space, N = draw(spaces(d=draw(st.integers(*d)))), draw(st.integers(8, 64))
    z = draw(rows(rows(st.integers(1, N - 1), space.d), draw(odd_integers(1, max_R))))
    return {**space_inputs(space), "N": N, "z": z}


def _certified_l2_bound(space: Space, N: int, z: list[list[int]]) -> Fraction | None:
    """Return the certified upper bound on the worst-case L₂ error of the lattices with vectors z.

    The radius is the largest at which each frequency is alias-free on most of the lattices. Return
    None if that index set is empty.
    """
    vectors = np.array(z)
    L = largest_radius(space, N, vectors)
    A = fast.index_set(space, L)
    if not len(A):
        return None
    return Fraction(above(worst_case(space, L, fiber_sums(space, N, vectors, A)).l2_upper))


@claim(
    "floor/any-method",
    "A worst-case L₂ error of at most L^(−α) needs at least |A(L)| values of f, for any method, "
    "even an adaptive one. `certify --target` prints this number.",
    formula=r"\mathrm{err}_2 \le L^{-\alpha} \Rightarrow n \ge |A(L)|",
    inputs=lattices((1, 2), 3),
    cases=lambda thorough: [{"alpha": 3, "gamma": [1], "N": 41, "z": [[1]]}],
    scope=f"{SPACES}, d ≤ 2, R ≤ 3, {SCOPE}",
    examples=30,
    expected="proved",
    variant=scaled("0.9"),
)
def any_method(alpha: Fraction, gamma: list[Fraction], N: int, z: list[list[int]]) -> Sides | None:
    space = Space(alpha, gamma)
    error = _certified_l2_bound(space, N, z)
    if not error:
        return None
    needed = fewest_samples(space, error)
    return at_most(needed, len(z) * N, nontrivial=needed > 1, error=error)


@claim(
    "floor/one-lattice",
    "Let d ≥ 2 and (a + 1)(b + 1) > N. Any method that reads one lattice of N points, with any "
    "shift, has err₂² ≥ 2/(a^(2α)/γ₁ + b^(2α)/γ₂). So its rate is at best N^(−α/2), half the "
    "median's. This is due to Byrenheid, Kämmerer, Ullrich and Volkmer.",
    formula=r"\mathrm{err}_2^2 \ge \frac{2}{a^{2\alpha}/\gamma_1 + b^{2\alpha}/\gamma_2}",
    inputs=lattices((2, 3), 1),
    cases=lambda thorough: [{"alpha": 1, "gamma": [1, 1], "N": 61, "z": [[1, 11]]}],
    scope=f"{SPACES}, d ≤ 3, {SCOPE}",
    examples=30,
    expected="proved",
    variant=scaled("1/3"),
)
def one_lattice(alpha: Fraction, gamma: list[Fraction], N: int, z: list[list[int]]) -> Sides | None:
    space = Space(alpha, gamma)
    error = _certified_l2_bound(space, N, z)
    if not error:
        return None
    return at_most(bounds.lattice_floor(space, N), error, nontrivial=error < 1)
