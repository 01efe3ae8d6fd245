"""The frequencies in order of cost, out to somewhat beyond a radius.

A search asks about many radii. One list serves them all, and grows along a coarse grid of radii.
"""

import itertools
import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ... import fast
from ...fast.arrays import Array
from ...fast.cross import log, log_levels, size_limit
from ...fast.promises import TIE, exp_below
from ...reference import Space, count, tail_mass
from ...reference.cross import cheapest_outside, count_up_to, total_mass
from ...reference.radius import Level
from .weighting import REACHES, outer_radius

LISTED, LISTED_ANYWAY = 6, 3000  # beyond A: so many for each frequency in it, and so many more
GRID = 0.25  # between the logarithms of two radii at which a list may end


def _on_grid(place: int) -> Fraction:
    return exp_below(GRID * place)


class Listing(NamedTuple):
    frequencies: Array
    logs: Array  # of their levels, and last of the cheapest one that is not listed
    log_rest: float  # of the mass that is not listed


class Listings:
    """An index set is named by its size, once `around` has listed it."""

    def __init__(self, space: Space) -> None:
        self.space, self.log_mass = space, float(total_mass(space).log())
        self.frequencies, self.logs = np.zeros((0, space.d), np.int64), np.zeros(1)
        self._size, self._extent = cache(self._counted), cache(self._extent_around)
        self._log_rest = cache(lambda edge: float(tail_mass(space, edge).log()))
        self.outer_radius = cache(lambda size, R: outer_radius(space, self.radius(size), size, R))

    def _counted(self, place: int, limit: int) -> float:
        return count_up_to(self.space, Level(self.space, _on_grid(place)), limit) or math.inf

    def _grow(self, L: Fraction, size: int) -> None:
        if size > len(self.frequencies):
            listed = fast.index_set(self.space, L)
            logs = log_levels(self.space, listed)
            order = np.argsort(logs, kind="stable")
            cheapest = np.array([cheapest_outside(self.space, Level(self.space, L))])
            self.logs = np.append(logs[order], log_levels(self.space, cheapest))
            self.frequencies = np.asfortranarray(listed[order])

    def radius(self, size: int) -> Fraction:
        """A short decimal that is nearly the largest radius for the first `size`."""
        gap = max(self.logs[size] - self.logs[size - 1], TIE)
        places = max(4, 2 - math.floor(math.log10(gap)))
        return exp_below(self.logs[size] - TIE / 2, places)

    def _extent_around(self, size: int) -> tuple[Fraction, int]:
        """The radius and the size of the list that serves this index set."""
        most = min((1 + LISTED) * size + LISTED_ANYWAY, size_limit(self.space.d))
        limit = 1 << most.bit_length()  # a round one, so that counts are shared
        ends = (math.ceil((self.logs[size] + log(c)) / GRID) for c in (REACHES[-1], REACHES[0]))
        fitting = itertools.takewhile(lambda place: self._size(place, limit) <= most, range(*ends))
        if (place := max(fitting, default=None)) is not None:
            return _on_grid(place), int(self._size(place, limit))
        edge = self.outer_radius(size, 1) or self.radius(size)
        return edge, count(self.space, edge)

    def around(self, L: Fraction, size: int) -> Listing:
        """It begins with A(L), which has this size."""
        self._grow(L, size)
        edge, listed = self._extent(size)
        self._grow(edge, listed := max(listed, size))  # levels may be closer than floats can tell
        return Listing(self.frequencies[:listed], self.logs[: listed + 1], self._log_rest(edge))
