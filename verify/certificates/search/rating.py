"""A rating: a quick estimate, in floats, of the error that a certificate would state for lattices.

The *mass* of a frequency is 1/r(h). Masses are in units of the largest one outside the index set,
so that no weight is too small for a double.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.special import zeta

from ....fast.arrays import Array
from ....fast.cross import log
from ....fast.promises import TIE
from ..aliases import Aliases
from ..weighting import HEAVIEST, balanced, has_inner_weights
from .listings import Listings

SCATTER = 2  # standard deviations by which a residue's share of the unlisted may pass its mean
ROUNDING = 1e-13  # of the whole mass; generously, what doubles get wrong in a fiber sum
HALVINGS = 12  # of the bracket around one lattice's error, which leaves it 10⁻⁴ wide
BALANCING_STEPS = 10  # fewer than a certificate takes, so the rating is a few percent high
NODES = np.linspace(0, 1, 129)  # a slow zeta function is smooth enough to interpolate from these
MAX_LOG = 300  # masses that matter are far below its exponential, and sums of such stay finite


class Rating(NamedTuple):
    log_error: float
    radius: Fraction


class Neighbourhood:
    """The index set A(L) and the next frequencies beyond it, in the order of decreasing mass.

    `version` is that of the certificate's format, which decides what frequencies may get weights.
    """

    def __init__(self, listings: Listings, L: Fraction, size: int, version: int) -> None:
        self.listings, self.space, self.size = listings, listings.space, size
        self.alpha = float(self.space.alpha)
        self.frequencies, self.logs, self.log_rest = listings.around(L, self.size)
        self.log_unit = -2 * self.alpha * float(self.logs[self.size])
        masses = self.in_units(-2 * self.alpha * self.logs)
        self.masses, self.beyond = masses[:-1], float(masses[-1])
        self.rest = float(self.in_units(self.log_rest))
        self.log_noise = math.log(ROUNDING) + listings.log_mass
        self.version = version
        self.far = self._far_at(self.size, 1) or 1.0

    def in_units(self, log_mass: Array | float) -> Array:
        return np.exp(np.minimum(log_mass - self.log_unit, MAX_LOG))

    def _whole_levels(self, size: int) -> int:
        """Return the least n ≥ max(`size`, 1) for which the first n frequencies form an index set.

        The frequencies are in the order of increasing r(h), so a cut after n must split no tie.
        """
        return int(np.searchsorted(self.logs[:-1], self.logs[max(size, 1) - 1] + TIE))

    def _rating(self, squared_error: float, size: int) -> Rating:
        return Rating((math.log(squared_error) + self.log_unit) / 2, self.listings.radius(size))

    def _far_at(self, size: int, R: int) -> float | None:
        """Return an upper bound on 1/r for the frequencies that get no weight in the L₂ bound.

        That is for a certificate of R lattices whose index set is the first `size` frequencies. The
        unit is the largest 1/r outside this object's index set. Return None if such a certificate
        has no weights.
        """
        inner = has_inner_weights(self.version, R)
        outer = self.version >= 2 and self.listings.outer_radius(size, R, inner)
        return float(self.in_units(-2 * self.alpha * log(outer))) if outer else None

    def _unlisted(self, N: int, z: Array, classes: Array) -> Array:
        """Return an array (R, N) that estimates Σ 1/r over each residue class, beyond the list.

        The list is `self.frequencies`, and row i of `classes` has its residues under the vector
        z[i]. The unit is the largest 1/r outside the index set.
        """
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

    def loads(self, squared_error: float, size: int) -> Array:
        """Return, for each of `self.frequencies`, the share of the allowed aliasing that it takes.

        This load is 0 for the first `size` frequencies, which form the index set. For the others it
        is (1/r)/(E − max(1/r, `self.far`)), capped at 2, where E is `squared_error`. One lattice
        has a squared L₂ error of at most E if, for each h in the index set, the loads of its
        aliases sum to at most 1. E and 1/r are in the units of `self.masses`.
        """
        room = squared_error - np.maximum(self.masses[size:], self.far)
        loads = self.masses[size:] / np.maximum(room, 1e-100)
        return np.concatenate([np.zeros(size), np.minimum(loads, 2)])

    def _one_lattice(self, classes: Array, rest: Array) -> Rating | None:
        """Return ln of one lattice's estimated L₂ bound at its best radius, and that radius.

        `classes` has the residue of each of `self.frequencies`. For each residue, `rest` has the
        sum of 1/r over the frequencies beyond that list. The best radius keeps just the frequencies
        whose 1/r exceeds the squared error. Return None if no bound is found.
        """

        def kept(squared_error: float) -> int:
            return self._whole_levels(int(np.count_nonzero(self.masses > squared_error)))

        def reaches(squared_error: float) -> bool:
            size = kept(squared_error)
            kept_classes = classes[:size]
            totals = np.bincount(classes, self.loads(squared_error, size))[kept_classes]
            totals += rest[kept_classes] / (squared_error - self.far)
            return totals.max() <= 1 and np.bincount(kept_classes).max() == 1

        low = high = 1 + 1e-8  # the truncation error of the index set is 1 in these units
        while not reaches(high):
            if high > 4 * (self.masses[self.size :].sum() + self.rest + 1):
                return None
            low, high = high, 2 * high
        for _ in range(HALVINGS if low < high else 0):
            middle = math.sqrt(low * high)
            low, high = (low, middle) if reaches(middle) else (middle, high)
        return self._rating(high, kept(high))

    def _at_own_radius(self, classes: Array, rests: Array, key: str) -> Rating | None:
        """Return ln of the estimated error bound for this object's index set, and its radius.

        The bound is that of docs/certificates.md in the norm `key`, "l2" or "linf". Row i of
        `classes` has the residues of `self.frequencies` on lattice i. Row i of `rests` has, for
        each residue, the sum of 1/r beyond that list. Return None if some frequency aliases on most
        of the lattices.
        """
        size = self._whole_levels(self.size)
        (R, N), outside = rests.shape, self.masses[size:]
        free = np.array([np.bincount(row[:size])[row[:size]] == 1 for row in classes])
        if 2 * free.sum(axis=0).min() < R:
            return None
        S = np.array([np.bincount(row[size:], outside, N)[row[:size]] for row in classes])
        unlisted = np.take_along_axis(rests, classes[:, :size], axis=1)
        S = np.maximum(S + unlisted, 1e-100)
        t = 1 / np.partition(free / S, R // 2, axis=0)[: R // 2 + 1].sum(axis=0)
        if key == "linf":
            error = math.sqrt(R * t.sum()) + math.sqrt(outside.sum() + self.rest)
            return self._rating(error**2, size)
        squared_error = R * t.max() + outside.max(initial=self.beyond)
        far = self._far_at(size, R)
        near = int(np.count_nonzero(outside > far)) if far else 0
        if far and near:
            inner, listed = has_inner_weights(self.version, R), size + near
            aliases = Aliases(classes[:, :listed], size, N)
            masses = np.minimum(self.masses[:listed], HEAVIEST)
            masses[:size] *= inner
            weighted = balanced(aliases, S, free | inner, masses, far, BALANCING_STEPS)[1]
            squared_error = min(squared_error, weighted)
        return self._rating(squared_error, size)

    def rated(self, N: int, z: Array, key: str) -> Rating | None:
        """Return an estimate of ln(certified error) for lattices, and the radius to certify at.

        The rows of z are the generating vectors, for N points. `key` names the norm, "l2" or
        "linf". Return None if the lattices alias too much to have a bound.
        """
        classes = z @ self.frequencies.T % N
        rests = self._unlisted(N, z, classes)
        if key == "l2" and len(z) == 1 and self.far < 1:
            return self._one_lattice(classes[0], rests[0])
        return self._at_own_radius(classes, rests, key)
