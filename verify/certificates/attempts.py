"""One attempt of a search: lattices of a given size, built for an aim and then rated.

An aim is the logarithm of a radius L. One lattice in L₂ is built for the error L^(−α). All others
are built so that A(L) has its majority.
"""

import math
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ... import fast
from ...fast.arrays import Array
from ...fast.cross import log, size_limit
from ...fast.promises import exp_below
from ...reference import LimitError, Space, inputs, tail_mass
from .floors import radius_with, size_up_to
from .listings import Listings
from .one_lattice import Builder
from .produce import MAX_N, MAX_SIZE, most_frequencies
from .rating import Neighbourhood
from .several_lattices import several_lattices
from .weighting import outer_radius
from .worst_case import table_bits

LEAST_AIM = 1e-6  # just above the radius 1, at which nothing is kept
MOST_FAR = (
    0.7  # if frequencies without a weight take more of the squared error, weights gain little
)
KEPT = 2  # prepared aims; a large one takes a hundred megabytes
POINTS_FOR_MAJORITY, SHRINK = 4, 0.7  # an estimate's first index set, and its ratio to the next
# Fibers differ. On 15 spaces, with N up to 20,000, a climb's error over an estimate was less than:
UNEVEN_LINF, UNEVEN_WEIGHTED, UNEVEN_L2 = 1.1, 1.4, 2.5
PLACES = 12  # of an aim's radius


class Found(NamedTuple):
    """`log_error` is a float's estimate. A further aim must lie beyond `reached` to gain."""

    log_error: float
    reached: float
    N: int
    z: Array
    radius: Fraction

    @property
    def cost(self) -> int:
        return self.N * len(self.z)


class _Aim(NamedTuple):
    near: Neighbourhood
    squared_error: float  # in its units
    builder: Builder | None  # for one lattice


class Attempts:
    def __init__(self, space: Space, key: str, weighted: bool) -> None:
        self.space, self.key, self.weighted = space, key, weighted
        self.alpha = float(space.alpha)
        self.listings = Listings(space)
        self._aim, self.size = lru_cache(KEPT)(self._prepared), cache(self._counted)

    def largest_N(self, R: int, most: int = MAX_N) -> int:
        """Near `most`, unless the limits on certificates are lower. 0 if none has R lattices."""
        N = min(most, MAX_N)
        while N >= 2:
            try:
                table_bits(self.space, N, R, min(N, MAX_SIZE))
                return N
            except LimitError:
                N = inputs.prime_up_to(0.96 * N) if N > 2 else 0
        return 0

    def _size_limit(self, R: int) -> int:
        return min(most_frequencies(R), size_limit(self.space.d, R))

    def _counted(self, aim: float, R: int = 1) -> int | None:
        """Of the aim's index set. None if a certificate cannot hold it."""
        return size_up_to(self.space, self._radius(aim), self._size_limit(R))

    @staticmethod
    def _radius(aim: float) -> Fraction:
        return exp_below(max(aim, LEAST_AIM), PLACES)

    def by_error(self, R: int) -> bool:
        return R == 1 and self.key == "l2"

    def _prepared(self, aim: float, size: int, single: bool) -> _Aim | None:
        near = Neighbourhood(self.listings, self._radius(aim), size, self.weighted)
        log_squared = 0.0
        if bounded := single and self.by_error(1):
            log_squared = -2 * self.alpha * aim
            if near.far > MOST_FAR * near.in_units(log_squared):  # dropping may then take half
                wider = aim + math.log(2) / (2 * self.alpha)
                if not (more := self.size(wider, 1)):
                    return None
                near = Neighbourhood(self.listings, self._radius(wider), more, weighted=False)
        squared_error = float(near.in_units(log_squared))
        if not single:
            return _Aim(near, squared_error, None)
        burdens = near.burdens(squared_error, near.size) if bounded else near.masses.copy()
        burdens[: near.size] = 0
        return _Aim(near, squared_error, Builder(near.frequencies, near.size, burdens, bounded))

    def __call__(
        self, N: int, R: int, aim: float, compact: bool, rng: np.random.Generator
    ) -> Found | None:
        size = self.size(aim, R)
        if not size or size > N or not (prepared := self._aim(aim, size, R == 1)):
            return None
        near, squared_error, builder = prepared
        if builder:
            limit = 1 - near.rest / N / max(squared_error - near.far, 1e-100)
            z = builder.vector(N, limit, compact, rng)
        else:
            z = several_lattices(near.frequencies[: near.size], N, R, rng)
        if z is None or not (rating := near.rated(N, z, self.key)):
            return None
        next_level = float(near.logs[near.size])
        reached = -rating.log_error / self.alpha if self.by_error(R) else next_level
        return Found(rating.log_error, reached, N, z, rating.radius)

    def estimate(self, N: int, R: int, seed: int) -> Found | None:
        """Several lattices, far sooner: each fiber is taken to hold an equal share of the tail."""
        most = min(N / POINTS_FOR_MAJORITY, self._size_limit(R))
        while most >= 1 and (L := radius_with(self.space, int(most))) > 1:
            A = fast.index_set(self.space, L)
            if (z := several_lattices(A, N, R, np.random.default_rng(seed))) is not None:
                break
            most = SHRINK * len(A)
        else:
            return None
        log_tail = float(tail_mass(self.space, L).log())
        if self.key == "l2":
            log_error = np.logaddexp(-2 * self.alpha * log(L), log_tail + math.log(2 / N)) / 2
            weighted = self.weighted and (outer_radius(self.space, L, len(A), R) or L) > 2 * L
            log_error += math.log(UNEVEN_WEIGHTED if weighted else UNEVEN_L2)
        else:
            log_error = log_tail / 2 + math.log(UNEVEN_LINF * (1 + math.sqrt(2 * len(A) / N)))
        return Found(float(log_error), log(L), N, z, L)
