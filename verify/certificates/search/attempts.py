"""One attempt of a search: lattices of a given size, built for a radius L and then rated.

A single lattice for the L₂ error is built to have the error L^(−α). In all other cases the
lattices are built so that each frequency of A(L) is alias-free on a majority of them.
"""

import math
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ....fast.arrays import Array
from ....fast.cross import size_limit
from ....fast.promises import exp_below
from ....reference import LimitError, Space, inputs
from ..floors import size_up_to
from ..produce import MAX_N, MAX_SIZE, most_frequencies
from ..worst_case import table_bits
from .listings import Listings
from .one_lattice import Builder
from .rating import Neighbourhood
from .several_lattices import several_lattices

LEAST_LOG_RADIUS = 1e-6  # just above the radius 1, whose index set is empty
RADIUS_DIGITS = 12  # of the decimal that stands for e^log_radius
POINTS_PER_FREQUENCY = 12  # typical of one lattice; of several, each takes a third as many
FULL_EFFORT_UP_TO = 10_000  # R·d·N; beyond it an attempt takes more than a few milliseconds
# If the frequencies without an alias weight take more than this share of the squared error, no
# lattice can be built to meet it with weights. The attempt then aims at the bound without weights.
MOST_UNWEIGHTED_SHARE = 0.7
CACHED_RADII = 2  # for which the preparations are kept; a large one takes a hundred megabytes


def effort(space: Space, N: int, R: int) -> float:
    """Return min(1, (10⁴/(R·d·N))^(1/3)), the factor on the number of a search's random trials."""
    return min(1, (FULL_EFFORT_UP_TO / (R * space.d * N)) ** (1 / 3))


class Found(NamedTuple):
    """Generating vectors z of shape (R, d), with their best radius and their rated error.

    To improve on these lattices, an attempt needs a radius above e^log_reached.
    """

    log_error: float
    log_reached: float
    N: int
    z: Array
    radius: Fraction

    @property
    def evaluations(self) -> int:
        return self.N * len(self.z)


class _Preparation(NamedTuple):
    """What all attempts at one radius share. Only a single lattice has a builder."""

    near: Neighbourhood
    squared_error: float  # that a single lattice is built for, in the units of `near`
    builder: Builder | None


class Attempts:
    """The attempts of one search. `key` is the certificate's field for the norm."""

    def __init__(self, space: Space, key: str, version: int) -> None:
        self.space, self.key, self.version = space, key, version
        self.alpha = float(space.alpha)
        self.listings = Listings(space)
        self._preparation = lru_cache(CACHED_RADII)(self._prepare)
        self.size = cache(self._count)

    def largest_N(self, R: int, most: int = MAX_N) -> int:
        """Return nearly the largest N ≤ `most` for which R lattices can have a certificate.

        Return 0 if there is no such N.
        """
        N = min(most, MAX_N)
        while N >= 2:
            try:
                table_bits(self.space, N, R, min(N, MAX_SIZE))
                return N
            except LimitError:
                N = inputs.prime_up_to(0.96 * N) if N > 2 else 0
        return 0

    def size_limit(self, R: int) -> int:
        """Return the most frequencies that a certificate for R lattices may have."""
        return min(most_frequencies(R), size_limit(self.space.d, R))

    def _count(self, log_radius: float, R: int = 1) -> int | None:
        """Return |A(e^log_radius)|, or None if it is too large to certify for R lattices."""
        return size_up_to(self.space, self._radius(log_radius), self.size_limit(R))

    @staticmethod
    def _radius(log_radius: float) -> Fraction:
        return exp_below(max(log_radius, LEAST_LOG_RADIUS), RADIUS_DIGITS)

    def _prepare(self, log_radius: float, size: int, is_single: bool) -> _Preparation | None:
        """Return the data that all attempts at the radius L = e^log_radius share, whatever their N.

        That is a list of the frequencies in and near A(L), where `size` is |A(L)|. If `is_single`,
        which means R = 1, it also has the builder of the generating vector and the squared error to
        build for. Return None if the builder needs an index set too large for a certificate.
        """
        near = Neighbourhood(self.listings, self._radius(log_radius), size, self.version)
        if not is_single:
            return _Preparation(near, math.inf, None)
        if self.key != "l2":
            masses = np.concatenate([np.zeros(size), near.masses[size:]])
            return _Preparation(near, math.inf, Builder(near.frequencies, size, masses, False))
        log_squared_error = -2 * self.alpha * log_radius
        if near.far > MOST_UNWEIGHTED_SHARE * near.in_units(log_squared_error):
            # At this wider radius, truncation and aliasing may each take half of the squared error.
            wider = log_radius + math.log(2) / (2 * self.alpha)
            wider_size = self.size(wider, 1)
            if not wider_size:
                return None
            near = Neighbourhood(self.listings, self._radius(wider), wider_size, version=1)
        squared_error = float(near.in_units(log_squared_error))
        loads = near.loads(squared_error, near.size)
        return _Preparation(near, squared_error, Builder(near.frequencies, near.size, loads, True))

    def __call__(self, N: int, R: int, log_radius: float, rng: np.random.Generator) -> Found | None:
        """Build R generating vectors for N points and the radius L = e^log_radius, or return None.

        One lattice for the L₂ error is built to have the error L^(−α). Otherwise each frequency of
        A(L) must be alias-free on most of the lattices. The result has the vectors, their best
        radius, and the logarithm of a float estimate of their certified error. None means that the
        construction failed.
        """
        size = self.size(log_radius, R)
        if not size or size > N:
            return None
        preparation = self._preparation(log_radius, size, R == 1)
        if preparation is None:
            return None
        near, squared_error, builder = preparation
        if builder:
            unlisted_load = near.rest / N / max(squared_error - near.far, 1e-100)
            z = builder.vector(N, 1 - unlisted_load, rng)
        else:
            A = near.frequencies[: near.size]
            z = several_lattices(A, N, R, effort(self.space, N, R), rng)
        rating = None if z is None else near.rated(N, z, self.key)
        if z is None or rating is None:
            return None
        if R == 1 and self.key == "l2":
            log_reached = -rating.log_error / self.alpha
        else:
            log_reached = float(near.logs[near.size])  # the first frequency outside the index set
        return Found(rating.log_error, log_reached, N, z, rating.radius)
