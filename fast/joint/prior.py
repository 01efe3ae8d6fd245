"""The prior variances of the Fourier coefficients, and the frequencies where they are largest."""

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

# The least noise variance, which is that of rounding for samples of variance 1. Its square is the
# least variance of a coefficient.
LEAST_NOISE = 1e-30
LARGEST_ALPHA = 12  # the samples cannot tell a faster decay from this one
BLOCK_ENTRIES = 2**17  # entries of frequency arrays that are handled at a time, to bound the memory
# To count frequencies, each coordinate's part of ln(1/variance) is rounded up to one of LEVELS
# multiples of LEVEL_STEP. It is computed at GRID_POINTS values of h_j, and interpolated elsewhere.
LEVEL_STEP, LEVELS = 0.2, 1000
GRID_POINTS = 300
# Under the tent or cosine map, one unknown stands for several signed frequencies. So this many
# signed frequencies are allowed for each unknown.
SIGNS_PER_UNKNOWN = 2.5


class Prior(NamedTuple):
    """A model of the variance of each Fourier coefficient of f, and of the noise in the samples.

    Coefficient h has the variance v/(1 + v), a soft cap at 1, where v = scale · exp(−Σ β_j
    (|h_j| − 1)) / r(h). The sum is over the h_j ≠ 0, and r(h) is the Korobov weight for α and γ.
    """

    parameters: Array  # ln γ_1, …, ln γ_d, β_1, …, β_d, α, ln scale, ln noise

    @property
    def noise(self) -> float:
        """The variance of the noise in each sample."""
        return math.exp(self.parameters[-1])

    @property
    def space(self) -> Space:
        """The Korobov space that describes this prior, with α and γ rounded to a few digits.

        The prior also has a factor exp(−β_j (|h_j| − 1)) for each h_j ≠ 0. The smallest rate β
        raises α by β/ln 4, since exp(−β(h − 1)) ≤ h^(−β/ln 2). α is at most LARGEST_ALPHA = 12.
        """
        log_gamma, beta = np.split(self.parameters[:-3], 2)
        alpha = min(LARGEST_ALPHA, self.parameters[-3] + beta.min() / math.log(4))
        return Space(Fraction(f"{alpha:.2f}"), [Fraction(f"{math.exp(g):.2e}") for g in log_gamma])

    def decay(self, index: Array) -> Array:
        """Return, in the shape of `index`, how much each entry h_j lowers the log-variance of h.

        The amount is 2α ln|h_j| + β_j (|h_j| − 1) − ln γ_j, or 0 if h_j = 0. β_j is the prior's
        rate of exponential decay in coordinate j.
        """
        log_gamma, beta = np.split(self.parameters[:-3], 2)
        h, alpha = np.maximum(np.abs(index), 1), self.parameters[-3]
        return np.where(index, 2 * alpha * np.log(h) + beta * (h - 1) - log_gamma, 0)

    def variances(self, index: Array) -> Array:
        """Return the prior variance of the coefficient at each row h of `index`."""
        blocks = np.array_split(index, 1 + index.size // BLOCK_ENTRIES)
        decays = np.concatenate([self.decay(block).sum(axis=1) for block in blocks])
        return np.maximum(expit(self.parameters[-2] - decays), LEAST_NOISE**2)

    def likeliest_frequencies(self, unknowns: float, mapping: Map) -> Array:
        """Return the frequencies with the largest prior variances, as roughly `unknowns` rows.

        The first row is 0, and the others are not sorted. `mapping` is the change of variable that
        makes f periodic. Under the tent or cosine map only frequencies h ≥ 0 are listed, and
        otherwise all signs are.
        """
        d, levels, even = len(self.parameters[:-3]) // 2, np.arange(LEVELS), mapping.even
        signed_count = SIGNS_PER_UNKNOWN * unknowns if even else unknowns
        most = min(signed_count, size_limit(d))
        grid = np.unique(np.geomspace(1, min(most, mapping.degree), GRID_POINTS).round())
        # reach[j][l] is the largest h_j that costs at most l levels.
        costs = self.decay(np.tile(grid[:, None], d)).T / LEVEL_STEP
        reach = [np.interp(levels, cost, grid, left=0).astype(int) for cost in costs]
        counts = np.ones(1)
        for row in reach:
            counts = np.convolve(counts, np.diff(2 * row + 1, prepend=0))[:LEVELS]
        max_level = np.count_nonzero(np.cumsum(counts.clip(max=most + 1)) <= most) - 1

        index, levels_left = np.zeros((1, d), np.int32), np.array([max_level])
        # The coordinates that reach furthest come last, so that the list stays short until then.
        for j in sorted(range(d), key=lambda j: reach[j][max_level]):
            owner, rank = ranks(reach[j][levels_left])
            new, new_levels_left = (
                index[owner],
                levels_left[owner] - np.searchsorted(reach[j], rank + 1),
            )
            new[:, j] = rank + 1
            index, levels_left = np.r_[index, new], np.r_[levels_left, new_levels_left]
            if not even:
                new[:, j] *= -1
                index, levels_left = np.r_[index, new], np.r_[levels_left, new_levels_left]
        return index


def first_guess(d: int) -> Prior:
    """Return the prior from which learning starts in dimension d.

    It has α = 1.5, every γ_j = min(0.2, 1/d), no exponential decay, the scale 1, and the noise
    variance 10⁻⁴.
    """
    gamma, alpha, noise = min(0.2, 1 / d), 1.5, 1e-4
    return Prior(np.r_[np.full(d, math.log(gamma)), np.zeros(d), alpha, 0, math.log(noise)])


def features(index: Array) -> Any:
    """Return the sparse matrix that takes a prior's parameters to ln v(h) for the h in `index`.

    v(h) = scale · exp(−Σ β_j (|h_j| − 1)) / r(h), with the sum over the h_j ≠ 0, is the variance of
    coefficient h before its soft cap at 1. The matrix has a row for each h, and 2d + 2 columns, for
    (ln γ_1, …, ln γ_d, β_1, …, β_d, α, ln scale).
    """
    rows, columns = np.nonzero(index)
    h = np.abs(index[rows, columns])
    support = csr_array((np.ones(len(rows)), (rows, columns)), index.shape)
    excess = csr_array((1.0 - h, (rows, columns)), index.shape)
    log_product = np.bincount(rows, np.log(h), len(index))
    return hstack([support, excess, csr_array(np.c_[-2 * log_product, np.ones(len(index))])], "csr")
