"""What `medianlattice show` reports of concrete lattices: their aliasing and their worst function.

Everything here is exact, and is computed from the space, the vectors and the radius alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ... import reference as ref
from ...fast.aliasing import fiber_sizes
from ...fast.arrays import Array
from ...fast.certificate_format import NEWEST_VERSION
from ...fast.cross import log_levels
from ...reference import DefaultRadius, InputError, LimitError, Space, TrigPolynomial, bounds
from ...reference.balls import ball, endpoints, precision
from ...reference.cross import count_up_to
from ...reference.inputs import Progress, Vector, is_odd_prime
from ...reference.radius import level
from .aliases import Lattices
from .document import polynomial_from
from .produce import bounds_on
from .worst_function import without_certificate


class ProbabilityBound(NamedTuple):
    """An upper bound on the probability that one frequency aliases, and the claim that gives it."""

    value: Fraction
    claim: str


class Worst(NamedTuple):
    """The worst function that is known, and the algorithm's error on it without shifts."""

    function: TrigPolynomial
    error: TrigPolynomial
    norm: Fraction  # of `function` in the Korobov space, rounded up
    l2: Fraction  # the L₂ norm of `error` divided by `norm`, rounded down


def _by_increasing_r(space: Space, A: Array) -> Array:
    """Return the frequencies of A in the exact order of increasing r(h), with −h right after h."""
    magnitudes, magnitude_of_row = np.unique(np.abs(A), axis=0, return_inverse=True)
    levels = [level(space, magnitude) for magnitude in magnitudes.tolist()]
    nearly_sorted = np.lexsort([*magnitudes.T, log_levels(space, magnitudes).round(9)])
    ranks = np.argsort(sorted(nearly_sorted.tolist(), key=levels.__getitem__))
    signs = np.sign(A[np.arange(len(A)), (A != 0).argmax(axis=1)])
    return A[np.lexsort([-signs, *(-signs * A.T[::-1]), ranks[magnitude_of_row.ravel()]])]


@dataclass(frozen=True)
class SmallCase:
    """Concrete lattices with their index set. A *row* is a frequency's place in `frequencies`.

    `stated_function` is the field `worst_function` of a certificate, or None to search for one.
    """

    lattices: Lattices
    tau: Fraction
    stated_function: dict[str, Any] | None = None
    progress: Progress | None = None

    @property
    def R(self) -> int:
        return len(self.lattices.z)

    @property
    def majority(self) -> int:
        """Return (R + 1)/2, the number of lattices on which each frequency must be alias-free."""
        return self.R // 2 + 1

    @cached_property
    def frequencies(self) -> Array:
        """Return the index set in the order of increasing r(h), with one frequency in each row."""
        return _by_increasing_r(self.lattices.space, self.lattices.A)

    @cached_property
    def residues(self) -> Array:
        """Return h·z mod N in an array (R, |A|), for each lattice z and each h in `frequencies`."""
        return self.lattices.residues(self.frequencies)

    @cached_property
    def alias_counts(self) -> Array:
        """Return the number of aliases in A of each h on each lattice, as an array (R, |A|).

        The columns follow `frequencies`, which is A in the order of increasing r(h).
        """
        N = self.lattices.N
        return np.array([fiber_sizes(self.frequencies, N, z) - 1 for z in self.lattices.z])

    @cached_property
    def alias_free(self) -> Array:
        """Return the number of lattices on which h is alias-free, for each h in `frequencies`."""
        return (self.alias_counts == 0).sum(axis=0)

    @property
    def at_fault(self) -> Array:
        """Return whether h aliases on most of the lattices, for each h in `frequencies`."""
        return self.alias_free < self.majority

    @cached_property
    def _by_residue(self) -> list[tuple[Array, Array]]:
        """Return, for each lattice, the argsort of its row of `residues`, and that row sorted."""
        orders = np.argsort(self.residues, axis=1, kind="stable")
        return [(order, residues[order]) for order, residues in zip(orders, self.residues)]

    def aliases(self, row: int) -> Iterator[Array]:
        """Yield, for each lattice, the aliases in A of `frequencies[row]`, by increasing r(h)."""
        for (order, ascending), residue in zip(self._by_residue, self.residues[:, row]):
            start, stop = np.searchsorted(ascending, [residue, residue + 1])
            fiber = order[start:stop]
            yield self.frequencies[fiber[fiber != row]]

    @cached_property
    def probabilities(self) -> list[Fraction] | LimitError:
        """Return, for each h in `frequencies`, the exact probability that h has an alias in A.

        The probability is over a random generating vector. If the computation is past the limits,
        return the LimitError that says why, without raising it.
        """
        try:
            exact = ref.alias_probabilities(self.lattices.space, self.lattices.N, self.lattices.L)
        except LimitError as refusal:
            return refusal
        return [exact[tuple(h)] for h in self.frequencies.tolist()]

    @cached_property
    def probability_bound(self) -> ProbabilityBound | None:
        """Return an upper bound on the probability that one frequency aliases on a random lattice.

        It is the bound of Lemma 4.2 if the index set is A(N₂), and otherwise the union bound
        (|A| − 1)/(N − 1) from its proof. Return None unless N is an odd prime and |A| ≤ N.
        """
        space, N, size = self.lattices.space, self.lattices.N, len(self.frequencies)
        if not is_odd_prime(N) or size > N:
            return None
        N2 = DefaultRadius(space, N, tau=self.tau)
        # Index sets are nested, so two of the same size are equal.
        if N2.exceeds_one() and count_up_to(space, N2, size) == size:
            with precision(128):
                return ProbabilityBound(endpoints(bounds.alias_probability(N2))[1], "lemma-4.2")
        return ProbabilityBound(Fraction(size - 1, N - 1), "lemma-4.2/union-bound")

    @cached_property
    def shortest(self) -> list[Vector]:
        """Return, for each lattice z, a vector ℓ ≠ 0 with ℓ·z ≡ 0 mod N that has the least r(ℓ)."""
        space, N = self.lattices.space, self.lattices.N
        return [ref.shortest_dual(space, N, z) for z in self.lattices.z.tolist()]

    @precision(128)
    def _found_function(self) -> dict[str, Any]:
        """Search for a function with nearly the worst L₂ error, and return it as a JSON object.

        The object is a certificate's field `worst_function`. If every frequency is alias-free on
        most of the lattices, it is the function that `certify` would state.
        """
        if self.at_fault.any():
            return without_certificate(self.lattices).as_field()
        made = bounds_on(self.lattices, [], NEWEST_VERSION, progress=self.progress)
        return made["worst_function"]

    @cached_property
    def worst(self) -> Worst:
        """Return a polynomial with nearly the worst L₂ error without shifts, and that error.

        The polynomial is `stated_function`, from a certificate, or else the result of a search. The
        result has the polynomial, the polynomial minus its approximation, its Korobov norm, and the
        L₂ error divided by that norm. All are computed here, so no stated bound is relied on.
        """
        space, N, z, L, _ = self.lattices
        function = polynomial_from(self.stated_function or self._found_function())
        if not function.squared_l2_norm():
            raise InputError("the certificate's worst function is 0: certify these lattices again")
        error = function - ref.approximate_exactly(function, space, N, z.tolist(), radius=L)
        with precision(128):
            norm = function.norm_ball(space)
            l2 = ball(error.squared_l2_norm()).sqrt() / norm
            return Worst(function, error, endpoints(norm)[1], endpoints(l2)[0])
