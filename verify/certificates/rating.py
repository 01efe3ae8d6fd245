"""About the bound that a certificate would give to some lattices, in floats and much sooner.

It only steers the search. Masses 1/r are in units of the largest one outside the index set, so
that no weight is too small for a double.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.special import zeta

from ...fast.arrays import Array
from ...fast.cross import log
from ...fast.promises import TIE
from .listings import Listings
from .weighting import balanced

SCATTER = 2  # standard deviations by which a residue's share of the unlisted may pass its mean
ROUNDING = 1e-13  # of the whole mass; generously, what doubles get wrong in a fiber sum
HALVINGS = 12  # of the bracket around one lattice's error, which leaves it 10⁻⁴ wide
BALANCING_STEPS = 6  # fewer than a certificate takes, so the rating is about 1% high
SHARES = (1.0, 0.8, 0.6)  # of the index set; a smaller radius can have a better worst case
NODES = np.linspace(0, 1, 129)  # a slow zeta function is smooth enough to interpolate from these
MAX_LOG = 300  # masses that matter are far below its exponential, and sums of such stay finite


class Rating(NamedTuple):
    log_error: float
    radius: Fraction


class Neighbourhood:
    """The index set A(L), then the frequencies beyond it, from the cheapest on.

    `weighted` says whether the certificate may give weights to those, as version 2 does.
    """

    def __init__(self, listings: Listings, L: Fraction, size: int, weighted: bool) -> None:
        self.listings, self.space, self.size = listings, listings.space, size
        self.alpha = float(self.space.alpha)
        self.frequencies, self.logs, self.log_rest = listings.around(L, self.size)
        self.log_unit = -2 * self.alpha * float(self.logs[self.size])
        masses = self.in_units(-2 * self.alpha * self.logs)
        self.masses, self.beyond = masses[:-1], float(masses[-1])
        self.rest = float(self.in_units(self.log_rest))
        self.log_noise = math.log(ROUNDING) + listings.log_mass
        self.weighted = weighted
        self.far = self._far_at(self.size, 1) or 1.0

    def in_units(self, log_mass: Array | float) -> Array:
        return np.exp(np.minimum(log_mass - self.log_unit, MAX_LOG))

    def _whole_levels(self, size: int) -> int:
        """The least number from `size` on that does not part frequencies of equal cost."""
        return int(np.searchsorted(self.logs[:-1], self.logs[max(size, 1) - 1] + TIE))

    def _rating(self, squared_error: float, size: int) -> Rating:
        return Rating((math.log(squared_error) + self.log_unit) / 2, self.listings.radius(size))

    def _far_at(self, size: int, R: int) -> float | None:
        """All that a certificate knows of the frequencies without a weight: they weigh less."""
        outer = self.weighted and self.listings.outer_radius(size, R)
        return float(self.in_units(-2 * self.alpha * log(outer))) if outer else None

    def _unlisted(self, N: int, z: Array, classes: Array) -> Array:
        """The mass of the frequencies beyond the list, for each lattice and residue."""
        mean, power = self.rest / N, 2 * self.alpha
        if self.log_rest - math.log(N) < self.log_noise or power * math.log(N) > MAX_LOG:
            scatter = SCATTER * math.sqrt(mean * self.beyond)  # the rest is lost in rounding
            return np.full((len(z), N), mean + scatter)
        h, k = np.arange(1.0, N + 1), np.arange(N // 2 + 1)
        from_above = h**-power + np.interp(h / N, NODES, zeta(power, 1 + NODES)) / float(N) ** power
        waves = np.fft.fft(np.roll(from_above, 1) + from_above[::-1]).real
        masses = np.exp(-power * self.logs[:-1])
        gammas = map(float, self.space.gamma)
        spectra = math.prod(1 + g * waves[np.outer(c, k) % N] for g, c in zip(gammas, z.T))
        rests = np.fft.irfft(spectra, N) - [np.bincount(row, masses, N) for row in classes]
        return np.maximum(rests, 0) * math.exp(-self.log_unit)

    def burdens(self, squared_error: float, size: int) -> Array:
        """One lattice has this L₂ error if the aliases of each kept frequency sum to at most 1."""
        room = squared_error - np.maximum(self.masses[size:], self.far)
        burdens = self.masses[size:] / np.maximum(room, 1e-100)
        return np.concatenate([np.zeros(size), np.minimum(burdens, 2)])

    def _one_lattice(self, classes: Array, rest: Array) -> Rating | None:
        """The best radius for an error keeps just the frequencies with a mass above its square."""

        def kept(squared_error: float) -> int:
            return self._whole_levels(int(np.count_nonzero(self.masses > squared_error)))

        def reaches(squared_error: float) -> bool:
            own = classes[: (size := kept(squared_error))]
            loads = np.bincount(classes, self.burdens(squared_error, size))[own]
            loads += rest[own] / (squared_error - self.far)
            return loads.max() <= 1 and np.bincount(own).max() == 1

        low = high = 1 + 1e-8  # this is the floor of the index set
        while not reaches(high):
            if high > 4 * (self.masses[self.size :].sum() + self.rest + 1):
                return None
            low, high = high, 2 * high
        for _ in range(HALVINGS if low < high else 0):
            middle = math.sqrt(low * high)
            low, high = (low, middle) if reaches(middle) else (middle, high)
        return self._rating(high, kept(high))

    def _at(self, size: int, classes: Array, rests: Array, key: str) -> Rating | None:
        """The bounds of docs/certificates.md, for the first `size` frequencies."""
        (R, N), outside = rests.shape, self.masses[size:]
        free = np.array([np.bincount(row[:size])[row[:size]] == 1 for row in classes])
        if 2 * free.sum(axis=0).min() < R:
            return None
        S = np.array([np.bincount(row[size:], outside, N)[row[:size]] for row in classes])
        S = np.maximum(S + np.take_along_axis(rests, classes[:, :size], axis=1), 1e-100)
        t = 1 / np.partition(free / S, R // 2, axis=0)[: R // 2 + 1].sum(axis=0)
        if key == "linf":
            error = math.sqrt(R * t.sum()) + math.sqrt(outside.sum() + self.rest)
            return self._rating(error**2, size)
        squared_error = R * t.max() + outside.max(initial=self.beyond)
        if (far := self._far_at(size, R)) and (near := int(np.count_nonzero(outside > far))):
            owners = np.full((R, N), size)
            for owner, row, mask in zip(owners, classes, free):
                owner[row[:size][mask]] = np.flatnonzero(mask)
            partners = np.take_along_axis(owners, classes[:, size : size + near], axis=1)
            weighted = balanced(S, free, partners, outside[:near], far, BALANCING_STEPS)[1]
            squared_error = min(squared_error, weighted)
        return self._rating(squared_error, size)

    def rated(self, N: int, z: Array, key: str) -> Rating | None:
        """The least error of these lattices near this radius, in the norm `key`."""
        classes = z @ self.frequencies.T % N
        rests = self._unlisted(N, z, classes)
        if key == "l2" and len(z) == 1 and self.far < 1:
            return self._one_lattice(classes[0], rests[0])
        shares = SHARES if len(z) > 1 else SHARES[:1]
        sizes = {self._whole_levels(int(share * self.size)) for share in shares}
        best = None
        for size in sorted(sizes, reverse=True):
            if best and best.log_error <= -self.alpha * self.logs[size]:  # the floor of this set
                break
            best = min(filter(None, (best, self._at(size, classes, rests, key))), default=None)
        return best
