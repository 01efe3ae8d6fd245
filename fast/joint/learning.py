"""Learning the prior variances of the Fourier coefficients from samples, by maximum likelihood."""

import math

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csc_array
from scipy.special import expit

from ..arrays import Array
from .linear import squared, system
from .maps import Map
from .observations import Observations
from .prior import LARGEST_ALPHA, LEAST_NOISE, Prior, features, first_guess

UNKNOWNS_PER_SAMPLE = (0.25, 0.25, 0.25, 0.5, 0.5)  # one entry for each round of learning
# The prior has few parameters, so a few lattices suffice to learn it. Fewer are used if the first
# lattice has more than LARGE_LATTICE samples.
ENOUGH_LATTICES, LARGE_LATTICE, ENOUGH_IF_LARGE = 5, 20_000, 2
# The tolerance is loose, since the next round changes the frequencies anyway.
OPTIMISER_OPTIONS = {"maxfun": 40, "ftol": 1e-5}
LEAST_INFORMATION = 0.01  # so that a parameter that no term depends on has a finite step
# For each parameter: its least value, its greatest value, and its largest change in one round.
LOG_GAMMA_RANGE = (-100, -0.01, 6)
BETA_RANGE = (0, 30, 3)
ZERO_RANGE = (0, 0, 0)
ALPHA_RANGE = (0.55, LARGEST_ALPHA, 3)
LOG_SCALE_RANGE = (-60, 60, 12)
LOG_NOISE_RANGE = (math.log(LEAST_NOISE), 2, 25)


def _likelier_prior(
    prior: Prior, index: Array, squared_matrix: csc_array, y: Array, ranges: Array
) -> Prior:
    """Return a prior near `prior` that approximately maximises the likelihood of the data y.

    The entries of y, the Hartley transforms of the samples, are modelled as independent and normal
    with mean 0. Their variances are `squared_matrix @ v` plus the noise variance, where v holds the
    prior variances of the coefficients at the frequencies `index`. `ranges` has a row (least value,
    greatest value, largest change) for each entry of `prior.parameters`.
    """
    terms, y_squared = features(index), y**2
    # Steps are scaled by each parameter's information, roughly the share of terms that it enters.
    unit = 1 / np.sqrt(np.append(terms.power(2).mean(axis=0), 1) + LEAST_INFORMATION)

    def loss(scaled: Array) -> tuple[float, Array]:
        parameters = scaled * unit
        variances, noise = expit(terms @ parameters[:-1]), math.exp(parameters[-1])
        expected = squared_matrix @ variances + noise
        ratio = y_squared / expected
        slope = (1 - ratio) / expected
        by_term = squared_matrix.T @ slope * variances * (1 - variances)
        gradient = np.append(terms.T @ by_term, noise * slope.sum())
        return float(np.mean(np.log(expected) + ratio)), gradient * unit / len(y)

    least, greatest, max_change = ranges.T
    bounds = (
        np.clip([prior.parameters - max_change, prior.parameters + max_change], least, greatest)
        / unit
    )
    start = prior.parameters / unit
    found = minimize(
        loss, start, jac=True, method="L-BFGS-B", bounds=bounds.T, options=OPTIMISER_OPTIONS
    )
    return Prior(found.x * unit)


def learn(data: Observations, mapping: Map) -> Prior:
    """Return the model of the coefficients' variances and the noise that makes `data` likeliest.

    `data` holds the samples of one output on the lattices, and `mapping` is the change of variable
    that made f periodic. The fit takes five rounds. Each round uses the frequencies that have the
    largest variances under the prior of the round before.
    """
    d = len(data.lattices[0].z)
    # The tent map's kinks rule out an exponential decay, and there β would only fit accidents.
    beta = BETA_RANGE if mapping is Map.COSINE else ZERO_RANGE
    ranges = np.array(
        [*[LOG_GAMMA_RANGE] * d, *[beta] * d, ALPHA_RANGE, LOG_SCALE_RANGE, LOG_NOISE_RANGE]
    )
    lattice_count = ENOUGH_IF_LARGE if len(data.samples[0]) > LARGE_LATTICE else ENOUGH_LATTICES
    used = data[:lattice_count]
    prior, y = first_guess(d), used.y
    for share in UNKNOWNS_PER_SAMPLE:
        index = prior.likeliest_frequencies(share * len(data.y), mapping)
        squared_matrix = squared(system(index, used.lattices, data.even))
        y = used.filled(y, squared_matrix @ prior.variances(index) + prior.noise)
        prior = _likelier_prior(prior, index, squared_matrix, y, ranges)
    return prior
