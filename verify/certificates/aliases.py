"""Sums over the aliases of each frequency of the index set, within a finite list of frequencies."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from ... import fast
from ...fast.arrays import Array, residues
from ...fast.cross import BORDERLINE, log, log_levels
from ...reference import Space


class Lattices(NamedTuple):
    """R lattices of N points with the generating vectors z, and the index set A of the radius L."""

    space: Space
    N: int
    z: Array
    L: Fraction
    A: Array

    def residues(self, frequencies: Array) -> Array:
        """Return m·z mod N, with a row for each lattice and a column for each frequency m."""
        return np.array([residues(frequencies, self.N, vector) for vector in self.z])

    def holds(self, frequencies: Array) -> Array:
        """Return, for each of the frequencies, whether it is in the index set A.

        Floats decide only the frequencies that are far from the radius. The others are looked up in
        A.
        """
        excess = log_levels(self.space, frequencies) - log(self.L)
        inside, borderline = excess < 0, np.abs(excess) < BORDERLINE
        on_edge = log_levels(self.space, self.A) > log(self.L) - 2 * BORDERLINE
        edge = set(map(tuple, self.A[on_edge].tolist()))
        inside[borderline] = [tuple(m) in edge for m in frequencies[borderline].tolist()]
        return inside

    def listed_up_to(self, outer_radius: Fraction) -> Array:
        """Return the rows of A, followed by the other frequencies with r(h) < `outer_radius`^(2α).

        Each of the two parts is in lexicographic order.
        """
        wider = fast.index_set(self.space, outer_radius)
        return np.asfortranarray(np.concatenate([self.A, wider[~self.holds(wider)]]))


class Aliases:
    """Which listed frequencies alias with each h of the index set A, on each of R lattices.

    `residues` has a row for each lattice and a column for each listed frequency. The first `size`
    columns are those of A. Two different frequencies alias on a lattice if they have the same
    residue there. A fiber is the set of listed frequencies with the residue of some h in A, on one
    lattice. The fibers of all the lattices are numbered in one sequence.

    The values that the methods sum are Python integers, for exact sums, or nonnegative floats.
    """

    def __init__(self, residues: Array, size: int, N: int) -> None:
        self.R, self.listed = residues.shape
        self.size, self.fibers = size, 0
        self.fiber_of = np.empty((self.R, size), np.int64)  # the fiber of each h, on each lattice
        fibers, members = [], []
        for own_fibers, row in zip(self.fiber_of, residues):
            occupied = np.flatnonzero(np.bincount(row[:size]))
            fiber_at_residue = np.full(N, -1)
            fiber_at_residue[occupied] = self.fibers + np.arange(len(occupied))
            self.fibers += len(occupied)
            fiber_of_listed = fiber_at_residue[row]
            own_fibers[:] = fiber_of_listed[:size]
            # Most listed frequencies share their residue with no h in A, and are left out.
            members.append(np.flatnonzero(fiber_of_listed >= 0))
            fibers.append(fiber_of_listed[members[-1]])
        self._pairs = np.concatenate(fibers), np.concatenate(members)

    @cached_property
    def _membership(self) -> csr_array:
        """Return the 0/1 matrix with a row for each fiber and a column for each listed frequency.

        A fiber is a residue class, on one lattice, that contains some h of A. An entry is 1 if the
        frequency lies in the fiber.
        """
        return csr_array((np.ones(len(self._pairs[0])), self._pairs), (self.fibers, self.listed))

    @cached_property
    def _transposed(self) -> csc_array:
        return self._membership.T

    def gather(self, values: Array) -> Array:
        """Return, for each lattice and each h in A, the sum of `values` over the aliases of h.

        `values` has one entry for each frequency of this object's list, which begins with A. The
        aliases of h are the other frequencies of the list with its residue. The result has the
        shape (R, |A|).
        """
        if values.dtype == object:
            fibers, members = self._pairs
            totals = np.zeros(self.fibers, object)
            np.add.at(totals, fibers, values[members])
            return totals[self.fiber_of] - values[: self.size]
        totals = self._membership @ values
        return np.maximum(totals[self.fiber_of] - values[: self.size], 0)

    def fiber_totals(self, values: Array) -> Array:
        """Return, for each fiber, the sum of `values` over the h of A that lie in that fiber.

        A fiber is a residue class, on one lattice, that contains some h of A. `values` has the
        shape (R, |A|). The result is a flat array, ordered by lattice and then by residue.
        """
        if values.dtype != object:
            return np.bincount(self.fiber_of.ravel(), values.ravel(), self.fibers)
        totals = np.zeros(self.fibers, object)
        np.add.at(totals, self.fiber_of, values)
        return totals

    def scatter(self, values: Array) -> Array:
        """Return, for each listed frequency m, the sum of values[i, h] over its aliases h in A.

        The list is this object's, and begins with A. The sum runs over all lattices i, and over the
        h ≠ m that have the residue of m on lattice i. `values` has the shape (R, |A|), and must not
        be negative. This is the transpose of `gather`.
        """
        totals = self.fiber_totals(values)
        if values.dtype == object:
            fibers, members = self._pairs
            sums = np.zeros(self.listed, object)
            np.add.at(sums, members, totals[fibers])
        else:
            sums = self._transposed @ totals
        sums[: self.size] -= values.sum(axis=0)
        return np.maximum(sums, 0)
