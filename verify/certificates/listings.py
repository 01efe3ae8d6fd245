"""The frequencies in order of cost, out to somewhat beyond a radius.

A search asks about many radii that lie close together. So the lists end on a coarse grid of radii,
and the latest are kept.
"""

import math
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ... import fast
from ...fast.arrays import Array
from ...fast.cross import log_levels, size_limit
from ...fast.promises import TIE, exp_below
from ...reference import Space, level, tail_mass
from ...reference.cross import cheapest_outside, count_up_to, total_mass
from ...reference.radius import Level
from .weighting import REACHES, outer_radius

LISTED, LISTED_ANYWAY = 6, 3000  # beyond A: so many for each frequency in it, and so many more
GRID = 0.25  # between the logarithms of two radii at which a list may end
KEPT = 3  # lists; one may take hundreds of megabytes


def log(x: Fraction) -> float:
    return math.log(x.numerator) - math.log(x.denominator)


class Listing(NamedTuple):
    frequencies: Array
    logs: Array  # of their levels, and last of the cheapest one that is not listed
    log_rest: float  # of the mass that is not listed


class Listings:
    def __init__(self, space: Space) -> None:
        self.space, self.log_mass = space, float(total_mass(space).log())
        self._up_to, self._size = lru_cache(KEPT)(self._listed), cache(self._counted)

    def _next_level(self, L: Fraction) -> float:
        cheapest = cheapest_outside(self.space, Level(self.space, L))
        return float(level(self.space, cheapest).ball().log())

    def _counted(self, place: int, limit: int) -> float:
        return (
            count_up_to(self.space, Level(self.space, exp_below(GRID * place)), limit) or math.inf
        )

    def _listed(self, edge: Fraction) -> Listing:
        listed = fast.index_set(self.space, edge)
        logs = log_levels(self.space, listed)
        order = np.argsort(logs, kind="stable")
        logs = np.append(logs[order], self._next_level(edge))
        log_rest = float(tail_mass(self.space, edge).log())
        return Listing(np.asfortranarray(listed[order]), logs, log_rest)

    def around(self, L: Fraction, size: int) -> Listing:
        """It begins with A(L), which has this size."""
        most = min((1 + LISTED) * size + LISTED_ANYWAY, size_limit(self.space.d))
        limit = 1 << most.bit_length()  # a round one, so that counts are shared
        if self._size(math.floor(log(L) / GRID) + 2, limit) == size:  # the next one is far off
            L = max(L, exp_below(self._next_level(L) - TIE))
        first, last = (math.ceil(log(c * L) / GRID) for c in (REACHES[-1], REACHES[0]))
        edge = None
        for place in range(first, last + 1):
            if self._size(place, limit) > most:
                break
            edge = exp_below(GRID * place)
        return self._up_to(edge or outer_radius(self.space, L, size, 1) or L)
