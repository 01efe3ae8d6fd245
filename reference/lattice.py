"""Rank-1 lattices, their duals and aliasing (Sections 2 and 4), for any N ≥ 2."""

import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpz_mat

from . import inputs
from .cross import MAX_LISTED_ENTRIES, index_set
from .inputs import Exact, InputError, Vector
from .radius import Radius
from .space import Space

MAX_BASIS_DIMENSION = 500


def residue(N: int, z: Sequence[int], h: Sequence[int]) -> int:
    """Return h·z mod N. Two frequencies alias exactly when these residues are equal."""
    return sum(map(operator.mul, h, z)) % N


def exact_shift(shift: Any, d: int) -> tuple[Fraction, ...]:
    """Return the shift of a lattice as d Fractions. None means no shift, and gives zeros.

    A float keeps its exact binary value, so 0.1 is not read as 1/10. Nothing is reduced mod 1.
    """
    if shift is None:
        return (Fraction(0),) * d
    entries = inputs.listed(shift, "a shift")
    if len(entries) != d:
        raise InputError(f"a shift must have {d} components, got {len(entries)}")
    values = [inputs.rational(c, "each component of a shift") for c in entries]
    is_double = [
        isinstance(c, float) or (inputs.is_sympy(c) and c.is_Float and c == float(c))
        for c in entries
    ]
    return tuple(
        Fraction(float(entry)) if double else value
        for entry, value, double in zip(entries, values, is_double)
    )


def lattice_points(
    N: int, z: Sequence[int], *, shift: Any = None, k: Iterable[int] | None = None
) -> list[tuple[Fraction, ...]]:
    """Return the lattice points k z / N + Δ mod 1 exactly, where Δ is `shift`.

    They are listed for k = 0, …, N − 1, or for the indices in `k` if that is given.
    """
    N = inputs.modulus(N)
    z = inputs.generator(z, N)
    offsets = exact_shift(shift, len(z))
    if k is None:
        k = range(inputs.modulus(N, MAX_LISTED_ENTRIES // 10 // len(z)))
    indices = (inputs.integer(i, "k") for i in k)
    return [tuple((Fraction(i * c % N, N) + o) % 1 for c, o in zip(z, offsets)) for i in indices]


def in_dual(N: int, z: Sequence[int], l: Sequence[int]) -> bool:
    """Return whether the vector l lies in the dual lattice, that is, l·z ≡ 0 (mod N)."""
    N = inputs.modulus(N)
    z = inputs.generator(z, N)
    return residue(N, z, inputs.vector(l, "l", len(z))) == 0


def dual_basis(N: int, z: Sequence[int]) -> list[Vector]:
    """Return a basis of the dual lattice {ℓ : ℓ·z ≡ 0 (mod N)}, in Hermite normal form."""
    N = inputs.modulus(N)
    z = inputs.generator(z, N)
    d = inputs.integer(len(z), "the dimension", 1, MAX_BASIS_DIMENSION)
    # The rows span {(ℓ·z + mN, ℓ)}. In the normal form, the rows that start with 0 span the dual.
    rows = [[c, *(int(i == j) for i in range(d))] for j, c in enumerate(z)] + [[N] + [0] * d]
    normal = fmpz_mat(rows).hnf()
    return [tuple(int(normal[i, j]) for j in range(1, d + 1)) for i in range(1, d + 1)]


def by_residue(N: int, z: Sequence[int], frequencies: Iterable[Vector]) -> dict[int, list[Vector]]:
    """Return a dict from each residue h·z mod N that occurs to the `frequencies` h that have it."""
    classes: dict[int, list[Vector]] = {}
    for h in frequencies:
        classes.setdefault(residue(N, z, h), []).append(h)
    return classes


def fibers(
    space: Space, N: int, z: Sequence[int], L: Exact | Radius, *, closed: bool = False
) -> dict[int, list[Vector]]:
    """Return a dict from each residue h·z mod N that occurs in A(L) to the h that have it.

    These lists are the fibers: the sets (h + dual lattice) ∩ A(L) that are not empty. If `closed`,
    A(L) also includes the h with r(h) = L^(2α).
    """
    N = inputs.modulus(N)
    return by_residue(N, inputs.generator(z, N, space.d), index_set(space, L, closed=closed))


def alias_free(space: Space, N: int, z: Sequence[int], L: Exact | Radius) -> list[Vector]:
    """List K(z): the h in A(L) that share their residue h·z mod N with no other h′ in A(L).

    Args:
        space: the `Space`, with smoothness α and weights γ.
        N, z: the size and the generating vector of the lattice.
        L: the radius.

    Returns a sorted list of tuples. With 5 points, for example, 2 and −3 cannot be told apart:

    >>> from medianlattice import reference as ref
    >>> ref.alias_free(ref.Space(1, [1]), 5, [1], 4)
    [(-1,), (0,), (1,)]
    """
    return sorted(fiber[0] for fiber in fibers(space, N, z, L).values() if len(fiber) == 1)
