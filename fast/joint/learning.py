"""Learning the prior from the samples, by maximum likelihood."""

import math

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csc_array
from scipy.special import expit

from ..arrays import Array
from .linear import squared, system
from .maps import Map
from .observations import Observations
from .prior import LARGEST_ALPHA, ROUNDING, Prior, features, first_guess

ROUNDS = (0.25, 0.25, 0.25, 0.5, 0.5)  # the unknowns of each round, per sample
ENOUGH_LATTICES, LARGE, ENOUGH_IF_LARGE = 5, 20_000, 2  # a few parameters need no more samples
SEARCH = {"maxfun": 40, "ftol": 1e-5}  # loose, since the next round changes the frequencies
LEAST_INFORMATION = 0.01  # so that a parameter that no term depends on has a finite step
# The least value, the greatest, and the most that one round may change.
LOG_GAMMA, BETA, NO_BETA = (-100, -0.01, 6), (0, 30, 3), (0, 0, 0)
ALPHA, LOG_SCALE, LOG_NOISE = (0.55, LARGEST_ALPHA, 3), (-60, 60, 12), (math.log(ROUNDING), 2, 25)


def _improved(prior: Prior, index: Array, spread: csc_array, y: Array, ranges: Array) -> Prior:
    """Takes the entries of y as independent and normal, each with the variance of its terms."""
    terms, power = features(index), y**2
    # Steps are scaled by each parameter's information, roughly the share of terms that it enters.
    unit = 1 / np.sqrt(np.append(terms.power(2).mean(axis=0), 1) + LEAST_INFORMATION)

    def loss(scaled: Array) -> tuple[float, Array]:
        parameters = scaled * unit
        variances, noise = expit(terms @ parameters[:-1]), math.exp(parameters[-1])
        expected = spread @ variances + noise
        ratio = power / expected
        slope = (1 - ratio) / expected
        by_term = spread.T @ slope * variances * (1 - variances)
        gradient = np.append(terms.T @ by_term, noise * slope.sum())
        return float(np.mean(np.log(expected) + ratio)), gradient * unit / len(y)

    least, greatest, reach = ranges.T
    bounds = np.clip([prior.parameters - reach, prior.parameters + reach], least, greatest) / unit
    start = prior.parameters / unit
    found = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds.T, options=SEARCH)
    return Prior(found.x * unit)


def learn(data: Observations, mapping: Map) -> Prior:
    """Each round chooses its frequencies by the last one's prior."""
    d = len(data.lattices[0].z)
    # The tent map's kinks rule out an exponential decay, and there β would only fit accidents.
    beta = BETA if mapping is Map.COSINE else NO_BETA
    ranges = np.array([*[LOG_GAMMA] * d, *[beta] * d, ALPHA, LOG_SCALE, LOG_NOISE])
    used = data[: ENOUGH_IF_LARGE if len(data.samples[0]) > LARGE else ENOUGH_LATTICES]
    prior, y = first_guess(d), used.y
    for share in ROUNDS:
        index = prior.likeliest_frequencies(share * len(data.y), mapping)
        spread = squared(system(index, used.lattices, data.even))
        y = used.filled(y, spread @ prior.variances(index) + prior.noise)
        prior = _improved(prior, index, spread, y, ranges)
    return prior
