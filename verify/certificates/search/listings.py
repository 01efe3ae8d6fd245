"""The frequencies in the order of increasing r(h), out to somewhat beyond a radius.

A search asks about many radii. One list serves them all, and grows along a coarse grid of radii.
"""

import itertools
import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from .... import fast
from ....fast.arrays import Array
from ....fast.cross import log, log_levels, size_limit
from ....fast.promises import TIE, exp_below
from ....reference import Space, count, tail_mass
from ....reference.cross import cheapest_outside, count_up_to, total_mass
from ....reference.radius import Level
from ..weighting import REACHES, SLOW_REACH, outer_radius

LISTED, LISTED_ANYWAY = 6, 3000  # outside A: so many for each frequency in A, and so many more
GRID = 0.25  # between the logarithms of two radii at which a list may end


def _on_grid(place: int) -> Fraction:
    return exp_below(GRID * place)


class Listing(NamedTuple):
    frequencies: Array
    logs: Array  # ln s(h) for each of them, and last for the first frequency that is not listed
    log_rest: float  # the logarithm of the sum of 1/r over the frequencies that are not listed


class Listings:
    """The growing list of one space. Once `around` has listed an index set, its size names it."""

    def __init__(self, space: Space) -> None:
        self.space, self.log_mass = space, float(total_mass(space).log())
        self.frequencies, self.logs = np.zeros((0, space.d), np.int64), np.zeros(1)
        self._size, self._extent = cache(self._counted), cache(self._extent_around)
        self._log_tail = cache(lambda edge: float(tail_mass(space, edge).log()))
        self.outer_radius = cache(self._outer_radius)

    def _outer_radius(self, size: int, R: int, inner: bool) -> Fraction | None:
        return outer_radius(self.space, self.radius(size), size, R, inner)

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
        """Return nearly the largest radius whose index set has `size` elements, as a short decimal.

        `around` must already have listed at least that many frequencies.
        """
        gap = max(self.logs[size] - self.logs[size - 1], TIE)
        places = max(4, 2 - math.floor(math.log10(gap)))
        return exp_below(self.logs[size] - TIE / 2, places)

    def _extent_around(self, size: int) -> tuple[Fraction, int]:
        """Return the radius L′ up to which to list frequencies around an index set, and |A(L′)|.

        `size` is the size of that index set. L′ is up to about 16 times its radius, and is chosen
        so that the list has at most 7·`size` + 3000 frequencies if that is possible.
        """
        most = min((1 + LISTED) * size + LISTED_ANYWAY, size_limit(self.space.d))
        limit = 1 << most.bit_length()  # a round one, so that counts are shared
        ends = (math.ceil((self.logs[size] + log(c)) / GRID) for c in (REACHES[-1], SLOW_REACH))
        fitting = itertools.takewhile(lambda place: self._size(place, limit) <= most, range(*ends))
        place = max(fitting, default=None)
        if place is not None:
            return _on_grid(place), int(self._size(place, limit))
        edge = self.outer_radius(size, 1, False) or self.radius(size)
        return edge, count(self.space, edge)

    def around(self, L: Fraction, size: int) -> Listing:
        """Return the `size` frequencies of A(L) and the next ones beyond, by increasing r(h).

        The result also has ln r(h)/(2α) for each of them and for the first frequency left out, and
        the logarithm of the sum of 1/r over all frequencies left out.
        """
        self._grow(L, size)
        edge, listed = self._extent(size)
        listed = max(listed, size)  # two values of s(h) may be closer than floats can tell
        self._grow(edge, listed)
        return Listing(self.frequencies[:listed], self.logs[: listed + 1], self._log_tail(edge))
