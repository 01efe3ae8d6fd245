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
    """h·z mod N. Two frequencies alias exactly when their residues are equal."""
    return sum(map(operator.mul, h, z)) % N


def exact_shift(shift: Any, d: int) -> tuple[Fraction, ...]:
    """A shift as rationals. It is a point, so a float keeps its binary value."""
    if shift is None:
        return (Fraction(0),) * d
    entries = inputs.listed(shift, "a shift")
    if len(entries) != d:
        raise InputError(f"a shift must have {d} components, got {len(entries)}")
    values = [inputs.rational(c, "each component of a shift") for c in entries]
    binary = [
        isinstance(c, float) or (inputs.is_sympy(c) and c.is_Float and c == float(c))
        for c in entries
    ]
    return tuple(Fraction(float(c)) if b else v for c, v, b in zip(entries, values, binary))


def lattice_points(
    N: int, z: Sequence[int], *, shift: Any = None, k: Iterable[int] | None = None
) -> list[tuple[Fraction, ...]]:
    """The points {k z / N + Δ}, for k = 0, …, N − 1 or for the given k."""
    N = inputs.modulus(N)
    z = inputs.generator(z, N)
    offsets = exact_shift(shift, len(z))
    if k is None:
        k = range(inputs.modulus(N, MAX_LISTED_ENTRIES // 10 // len(z)))
    indices = (inputs.integer(i, "k") for i in k)
    return [tuple((Fraction(i * c % N, N) + o) % 1 for c, o in zip(z, offsets)) for i in indices]


def in_dual(N: int, z: Sequence[int], l: Sequence[int]) -> bool:
    """Whether ℓ·z ≡ 0 (mod N)."""
    N = inputs.modulus(N)
    z = inputs.generator(z, N)
    return residue(N, z, inputs.vector(l, "l", len(z))) == 0


def dual_basis(N: int, z: Sequence[int]) -> list[Vector]:
    """A basis of the dual lattice, in Hermite normal form."""
    N = inputs.modulus(N)
    z = inputs.generator(z, N)
    d = inputs.integer(len(z), "the dimension", 1, MAX_BASIS_DIMENSION)
    # The rows span {(ℓ·z + mN, ℓ)}; those of the normal form that start with 0 span the dual.
    rows = [[c, *(int(i == j) for i in range(d))] for j, c in enumerate(z)] + [[N] + [0] * d]
    normal = fmpz_mat(rows).hnf()
    return [tuple(int(normal[i, j]) for j in range(1, d + 1)) for i in range(1, d + 1)]


def by_residue(N: int, z: Sequence[int], frequencies: Iterable[Vector]) -> dict[int, list[Vector]]:
    classes: dict[int, list[Vector]] = {}
    for h in frequencies:
        classes.setdefault(residue(N, z, h), []).append(h)
    return classes


def fibers(
    space: Space, N: int, z: Sequence[int], L: Exact | Radius, *, closed: bool = False
) -> dict[int, list[Vector]]:
    """The sets (h + dual lattice) ∩ A(L) that are not empty, by residue."""
    N = inputs.modulus(N)
    return by_residue(N, inputs.generator(z, N, space.d), index_set(space, L, closed=closed))


def alias_free(space: Space, N: int, z: Sequence[int], L: Exact | Radius) -> list[Vector]:
    """K(z): the frequencies h of A(L) whose residue h·z mod N no other one in A(L) has.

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
