"""Learning α and γ from the samples, by maximum likelihood."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csc_array, csr_array, hstack
from scipy.special import expit

from ...reference import Space
from ...reference.cross import count_up_to
from ...reference.radius import as_radius
from ..arrays import Array
from ..cross import index_set, size_limit
from .linear import Lattice, squared, system

ROUNDING = 1e-30  # the least noise variance, for samples of variance 1
ROUNDS = (0.25, 0.25, 0.25, 0.5, 0.5)  # the unknowns of each round, per sample
# For ln γ_j, α, ln scale and ln noise: the least value, the greatest, and the most in one round.
RANGES = np.array([(-100, -0.01, 6), (0.55, 12, 3), (-60, 60, 12), (math.log(ROUNDING), 2, 25)])


class Prior(NamedTuple):
    """Coefficient h has variance scale/r(h), capped softly at 1. Each sample also carries noise."""

    parameters: Array  # ln γ_1, …, ln γ_d, α, ln scale, ln noise

    @property
    def space(self) -> Space:
        *log_gamma, alpha, _, _ = self.parameters
        return Space(Fraction(f"{alpha:.2f}"), [Fraction(f"{math.exp(g):.2e}") for g in log_gamma])

    @property
    def noise(self) -> float:
        return math.exp(self.parameters[-1])

    def variances(self, index: Array) -> Array:
        blocks = np.array_split(index, 1 + index.size // 2**21)
        logarithms = np.concatenate([_features(block) @ self.parameters[:-1] for block in blocks])
        return np.maximum(expit(logarithms), ROUNDING**2)

    def likeliest_frequencies(self, count: float, even: bool) -> Array:
        """An index set of about `count` unknowns. An even one stands for several frequencies."""
        space = self.space
        A = index_set(space, _radius_for(space, min(int(count * 2.5**even), size_limit(space.d))))
        return (A[(A >= 0).all(axis=1)] if even else A).astype(np.int32)


def first_guess(d: int) -> Prior:
    return Prior(np.array([*[math.log(min(0.2, 1 / d))] * d, 1.5, 0, math.log(1e-4)]))


def _features(index: Array) -> Any:
    """ln(scale/r(h)) is this matrix times (ln γ, α, ln scale)."""
    rows, columns = np.nonzero(index)
    log_product = np.bincount(rows, np.log(np.abs(index[rows, columns])), len(index))
    support = csr_array((np.ones(len(rows)), (rows, columns)), index.shape)
    return hstack([support, csr_array(np.c_[-2 * log_product, np.ones(len(index))])], "csr")


def _radius_for(space: Space, most: int) -> Fraction:
    """A radius whose index set has at most so many frequencies, and if possible 90% of them."""
    low, high, log_radius = 1e-6, math.inf, 1.0
    while high - low > 0.01:
        size = count_up_to(space, as_radius(space, Fraction(math.exp(log_radius))), most)
        if size is None:
            high = log_radius
        else:
            low = log_radius
            if size > 0.9 * most:
                break
        log_radius = (low + high) / 2 if high < math.inf else low + math.log(most / (size or 1)) / 2
    return Fraction(math.exp(low))


def _improved(prior: Prior, index: Array, matrix: csc_array, y: Array) -> Prior:
    """Takes the entries of y as independent and normal, each with the variance of its terms."""
    spread, features, power = squared(matrix), _features(index), y**2
    # Steps are scaled by each parameter's information, roughly the share of terms that it enters.
    unit = 1 / np.sqrt(np.append(features.power(2).mean(axis=0), 1) + 0.01)

    def loss(scaled: Array) -> tuple[float, Array]:
        parameters = scaled * unit
        variances, noise = expit(features @ parameters[:-1]), math.exp(parameters[-1])
        expected = spread @ variances + noise
        ratio = power / expected
        slope = (1 - ratio) / expected
        by_term = spread.T @ slope * variances * (1 - variances)
        gradient = np.append(features.T @ by_term, noise * slope.sum())
        return float(np.mean(np.log(expected) + ratio)), gradient * unit / len(y)

    least, greatest, reach = np.repeat(RANGES, [index.shape[1], 1, 1, 1], axis=0).T
    bounds = np.clip([prior.parameters - reach, prior.parameters + reach], least, greatest) / unit
    options = {"maxfun": 40, "ftol": 1e-5}
    start = prior.parameters / unit
    found = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds.T, options=options)
    return Prior(found.x * unit)


def learn(lattices: Sequence[Lattice], observations: Sequence[Array], even: bool) -> Prior:
    """Each round chooses its frequencies by the last. If they are large, two lattices suffice."""
    size, used = sum(map(len, observations)), 2 if len(observations[0]) > 20_000 else 5
    prior, y = first_guess(len(lattices[0].z)), np.concatenate(observations[:used])
    for share in ROUNDS:
        index = prior.likeliest_frequencies(share * size, even)
        prior = _improved(prior, index, system(index, lattices[:used], even), y)
    return prior
