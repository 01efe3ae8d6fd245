"""Lemma 4.8: each frequency is alias-free on ⌈R/2⌉ lattices that have a large figure of merit."""

from fractions import Fraction
from functools import partial

from ... import reference as ref
from ...reference import Space
from ...reference.radius import as_radius
from ..engine.claim import Sides, altered, claim, equal, scaled
from ..experiments import cases
from ..experiments.cases import SMALL_LATTICES_SCOPE
from ..proofs import lattices
from .corollary_4_3 import (
    FEW_LATTICES,
    FEW_LATTICES_SCOPE,
    SMALL_EPSILON_SCOPE,
    any_radius_failure,
    default_radius_failure,
)


@claim(
    "lemma-4.8/merit",
    "If 0 is alias-free in A(L), then the figure of merit ρ(z) is at least L^(2α).",
    formula=r"0 \in K(z) \Rightarrow \rho_{2\alpha,\gamma}(z) \ge L^{2\alpha}",
    inputs=cases.small_lattices(),
    scope=SMALL_LATTICES_SCOPE,
    depends=["dual-lattice/homomorphism"],
    proof=lattices.merit,
    expected="proved",
    variant=altered("at least (2L)^(2α)", factor=2),
)
def merit(
    alpha: Fraction, gamma: list[Fraction], N: int, z: list[int], L: Fraction, factor: int = 1
) -> Sides | None:
    space = Space(alpha, gamma)
    if (0,) * space.d not in ref.alias_free(space, N, z, L):
        return None
    shortest_is_inside = ref.contains(
        space, as_radius(space, factor * L), ref.shortest_dual(space, N, z)
    )
    return equal(shortest_is_inside, False, nontrivial=ref.count(space, L) > 1)


any_radius_with_merit = claim(
    "lemma-4.8/any-radius",
    "Counting only the lattices with ρ ≥ L^(2α), the bound of corollary-4.3/any-radius holds with "
    "8p in place of 4p.",
    formula=r"\Pr(\text{no majority}) \le \frac{|A|}{2} \left( 8 \frac{|A| - 1}{N - 1} \right)^k",
    inputs=FEW_LATTICES,
    scope=FEW_LATTICES_SCOPE,
    examples=160,
    depends=["lemma-4.2/union-bound", "corollary-4.3/binomial-tail", "lemma-4.8/merit"],
    expected="proved",
    variant=scaled("1/5000"),
)(partial(any_radius_failure, merit=True))

majority_with_merit = claim(
    "lemma-4.8",
    "With probability at least 1 − ε₂, every h in A(N₂) is alias-free on ⌈R/2⌉ lattices that have "
    "ρ ≥ N₂^(2α).",
    formula=r"\Pr(\text{no majority}) \le \varepsilon_2 = \frac{|A|}{2} (8/H)^k",
    inputs=cases.small_epsilon_settings(8, (2, 2)),
    known=[
        {
            "alpha": Fraction(1),
            "gamma": [Fraction(1)] * 2,
            "N": 238361,
            "tau": Fraction("10.74413"),
            "R": 9,
        }
    ],
    scope=SMALL_EPSILON_SCOPE,
    depends=["lemma-4.2", "lemma-4.8/any-radius"],
    expected="proved",
    variant=scaled("1e-20"),
)(partial(default_radius_failure, merit=True))
