"""How large each coefficient is expected to be, and which frequencies that makes worth fitting."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack
from scipy.special import expit

from ...reference import Space
from ..arrays import Array
from ..cross import size_limit
from .linear import ranks
from .maps import Map

ROUNDING = 1e-30  # the least noise variance, for samples of variance 1
LARGEST_ALPHA = 12  # the samples cannot tell a faster decay from this one
BLOCK_ENTRIES = 2**17  # of frequencies at a time, to bound the memory
LEVEL, LEVELS = 0.2, 1000  # ln(1/variance) is rounded up to these steps, to count frequencies
GRID = 300  # values of h_j at which that logarithm is computed; the others are interpolated
EVEN_SIGNS = 2.5  # an even unknown stands for several frequencies, so more of those are allowed


class Prior(NamedTuple):
    """Coefficient h has variance scale · exp(−Σ β_j (|h_j| − 1)) / r(h), capped softly at 1.

    The sum is over the h_j ≠ 0. Each sample also carries noise.
    """

    parameters: Array  # ln γ_1, …, ln γ_d, β_1, …, β_d, α, ln scale, ln noise

    @property
    def noise(self) -> float:
        return math.exp(self.parameters[-1])

    @property
    def space(self) -> Space:
        """β counts towards α, since exp(−β(h − 1)) ≤ h^(−β/ln 2)."""
        log_gamma, beta = np.split(self.parameters[:-3], 2)
        alpha = min(LARGEST_ALPHA, self.parameters[-3] + beta.min() / math.log(4))
        return Space(Fraction(f"{alpha:.2f}"), [Fraction(f"{math.exp(g):.2e}") for g in log_gamma])

    def decay(self, index: Array) -> Array:
        """How much each entry of `index` lowers the logarithm of the variance."""
        log_gamma, beta = np.split(self.parameters[:-3], 2)
        h, alpha = np.maximum(np.abs(index), 1), self.parameters[-3]
        return np.where(index, 2 * alpha * np.log(h) + beta * (h - 1) - log_gamma, 0)

    def variances(self, index: Array) -> Array:
        blocks = np.array_split(index, 1 + index.size // BLOCK_ENTRIES)
        decays = np.concatenate([self.decay(block).sum(axis=1) for block in blocks])
        return np.maximum(expit(self.parameters[-2] - decays), ROUNDING**2)

    def likeliest_frequencies(self, unknowns: float, mapping: Map) -> Array:
        """The h of largest variance, about so many. Under an even map only h ≥ 0 are listed."""
        d, levels, even = len(self.parameters[:-3]) // 2, np.arange(LEVELS), mapping.even
        most = min(EVEN_SIGNS * unknowns if even else unknowns, size_limit(d))  # with all signs
        grid = np.unique(np.geomspace(1, min(most, mapping.degree), GRID).round())
        # reach[j][l] is the largest h_j that costs at most l levels.
        costs = self.decay(np.tile(grid[:, None], d)).T / LEVEL
        reach = [np.interp(levels, cost, grid, left=0).astype(int) for cost in costs]
        counts = np.ones(1)
        for row in reach:
            counts = np.convolve(counts, np.diff(2 * row + 1, prepend=0))[:LEVELS]
        top = np.count_nonzero(np.cumsum(counts.clip(max=most + 1)) <= most) - 1

        index, left = np.zeros((1, d), np.int32), np.array([top])
        for j in sorted(range(d), key=lambda j: reach[j][top]):  # so the long lists come last
            owner, rank = ranks(reach[j][left])
            new, rest = index[owner], left[owner] - np.searchsorted(reach[j], rank + 1)
            new[:, j] = rank + 1
            index, left = np.r_[index, new], np.r_[left, rest]
            if not even:
                new[:, j] *= -1
                index, left = np.r_[index, new], np.r_[left, rest]
        return index


def first_guess(d: int) -> Prior:
    """Moderate smoothness, equal weights that sum to at most 1, and a little noise."""
    gamma, alpha, noise = min(0.2, 1 / d), 1.5, 1e-4
    return Prior(np.r_[np.full(d, math.log(gamma)), np.zeros(d), alpha, 0, math.log(noise)])


def features(index: Array) -> Any:
    """The logarithm of the uncapped variance is this matrix times (ln γ, β, α, ln scale)."""
    rows, columns = np.nonzero(index)
    h = np.abs(index[rows, columns])
    support = csr_array((np.ones(len(rows)), (rows, columns)), index.shape)
    excess = csr_array((1.0 - h, (rows, columns)), index.shape)
    log_product = np.bincount(rows, np.log(h), len(index))
    return hstack([support, excess, csr_array(np.c_[-2 * log_product, np.ones(len(index))])], "csr")
