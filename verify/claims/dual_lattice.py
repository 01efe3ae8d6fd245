"""Section 2: the dual lattice Λ = {ℓ : ℓ·z ≡ 0 mod N}."""

import math
from fractions import Fraction

from flint import fmpz_mat
from hypothesis import strategies as st

from ... import reference as ref
from ...reference.lattice import residue
from ..engine.claim import Inputs, Sides, altered, claim, equal
from ..experiments.cases import rows
from ..proofs import lattices as proofs
from ..strategies import lattices

SCOPE = "d ≤ 3, N ≤ 12, entries of h and k up to 30"


@st.composite
def frequency_pairs(draw: st.DrawFn) -> Inputs:
    """Draw a lattice with N ≤ 12 and d ≤ 3, and two frequencies, as "N", "z", "h" and "k"."""
    d = draw(st.integers(1, 3))
    (N, z), entries = draw(lattices(d, max_N=12, prime=False)), rows(st.integers(-30, 30), d)
    return {"N": N, "z": list(z), "h": draw(entries), "k": draw(entries)}


@claim(
    "dual-lattice/homomorphism",
    "h ↦ h·z mod N is a homomorphism of abelian groups from Z^d to Z_N.",
    formula=r"(h + k) \cdot z \equiv h \cdot z + k \cdot z \pmod{N}",
    inputs=frequency_pairs(),
    scope=SCOPE,
    examples=80,
    proof=proofs.homomorphism,
    expected="proved",
    variant=altered("the residues add without reduction", reduce=False),
)
def homomorphism(N: int, z: list[int], h: list[int], k: list[int], reduce: bool = True) -> Sides:
    sum_of_residues = residue(N, z, h) + residue(N, z, k)
    residue_of_sum = residue(N, z, [a + b for a, b in zip(h, k)])
    return equal(
        residue_of_sum,
        sum_of_residues % N if reduce else sum_of_residues,
        nontrivial=any(h) and any(k),
    )


@claim(
    "dual-lattice/subgroup",
    "The dual lattice contains 0, and is closed under addition and negation.",
    formula=r"\ell, \ell' \in \Lambda \Rightarrow \ell - \ell' \in \Lambda",
    inputs=frequency_pairs(),
    scope=SCOPE,
    examples=80,
    depends=["dual-lattice/homomorphism"],
    proof=proofs.subgroup,
    expected="proved",
    variant=altered("closed under adding 1 to every entry", offset=1),
)
def subgroup(N: int, z: list[int], h: list[int], k: list[int], offset: int = 0) -> Sides:
    # Here h and k are the coordinates of two dual vectors in a basis of the dual lattice.
    columns = list(zip(*ref.dual_basis(N, z)))
    first, second = (
        [sum(map(int.__mul__, coordinates, column)) for column in columns] for coordinates in (h, k)
    )
    members = [first, second, [a - b + offset for a, b in zip(first, second)]]
    return equal(all(ref.in_dual(N, z, l) for l in members), True, nontrivial=h != k)


@claim(
    "dual-lattice/cosets",
    "Two frequencies lie in one coset of the dual lattice exactly when their residues are equal.",
    formula=r"h - k \in \Lambda \Leftrightarrow h \cdot z \equiv k \cdot z \pmod{N}",
    inputs=frequency_pairs(),
    scope=SCOPE,
    examples=120,
    depends=["dual-lattice/homomorphism"],
    proof=proofs.cosets,
    expected="proved",
    variant=altered("h + k in place of h − k", sign=1),
)
def cosets(N: int, z: list[int], h: list[int], k: list[int], sign: int = -1) -> Sides:
    difference = [a + sign * b for a, b in zip(h, k)]
    # A vector is dual exactly if its dot product with the lattice point z/N is an integer.
    point = ref.lattice_points(N, z, k=[1])[0]
    same_coset = sum((a * x for a, x in zip(difference, point)), Fraction(0)).denominator == 1
    return equal(same_coset, residue(N, z, h) == residue(N, z, k), nontrivial=h != k)


@claim(
    "dual-lattice/index",
    "If z₁ is coprime to N, as it is for prime N, the dual lattice has index N in Z^d.",
    formula=r"[\mathbb{Z}^d : \Lambda] = N",
    inputs=frequency_pairs().map(lambda drawn: {"N": drawn["N"], "z": drawn["z"]}),
    scope="d ≤ 3, N ≤ 12",
    examples=200,
    depends=["dual-lattice/cosets"],
    proof=proofs.index,
    expected="proved",
    variant=altered("without the coprimality", coprime=False),
)
def index(N: int, z: list[int], coprime: bool = True) -> Sides | None:
    if coprime and math.gcd(N, z[0]) > 1:
        return None
    return equal(abs(int(fmpz_mat([list(row) for row in ref.dual_basis(N, z)]).det())), N)
