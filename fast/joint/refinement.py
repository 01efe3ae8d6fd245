"""Fitting one output on all lattices, while correcting the learnt variances of its coefficients.

Product weights describe some functions badly, such as functions of x₁ + x₂. So each round solves
the system on the training lattices, which are all but the last. It rescales the variances of whole
blocks of frequencies to what the solution shows, and adds frequencies near those with large
coefficients. The last lattice is held out for validation. Throughout, t holds the real coefficients
that are the unknowns of the system in `linear`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack

from ..arrays import Array
from ..stages import lattice_points
from . import candidates, sizes
from .learning import learn
from .linear import as_series, hartley, hashes, leading_signs, squared, system, wave_counts
from .maps import Map
from .observations import Observations
from .prior import LEAST_NOISE, Prior, first_guess

MAX_ROUNDS = 60
COSINE_ROUNDS = 18  # under the cosine map the rounds cost more, as the set of frequencies grows
# The steps of conjugate gradients. A round need not converge, since the next starts from its end.
ROUND_STEPS = 60
FINAL_STEPS = 1000
TOLERANCE = 1e-4  # for the solver's squared residual, relative to the total variance of the noise
PASSES = 4  # steps of message passing, after which its variances hardly change
FIRST_NOISE = 1e-6  # the least noise variance at the start; it is then lowered round by round
RESTART_RATIO = 30  # an error so many times the assumed noise means that the noise was set too low
# The assumed noise is at least this share of the validation error. A fit that trusts its data more
# turns ill conditioned.
NOISE_SHARE = 0.4
FINAL_NOISE_SHARE = 0.25  # the last solve has more data, and may scale the noise variance by this
IMPROVEMENT = 0.9  # a round must bring the error below this share of the best so far
PATIENCE = 2  # so many rounds in a row without such an improvement end the refinement
# A coefficient's first variance is at most this many times the square that the samples suggest.
FIRST_VARIANCE_FACTOR = 100
SHRINKAGE = 2  # a block's old variance counts as this many observations
# Coefficients are dropped if even all of them together stay under this share of the error. That
# raises the error by less than 0.5%.
NEGLIGIBLE = 0.1
# On n validation points, randomness alone can raise the squared error by the share
# PRUNING_ALLOWANCE / n. With few points that would be too generous, so the share has a limit.
PRUNING_ALLOWANCE = 20
MAX_PRUNING_LOSS = 0.05
LEAST_ERROR = float(np.finfo(float).eps)  # the series is summed in doubles
GROUP_SIZE = 10  # coordinates that are weighted together: 12% of the points then stay effective
# Thresholds for a squared coefficient or its variance, in units of the variance due to the noise:
SIGNIFICANT = 25  # five standard deviations
INSIGNIFICANT = 10  # the largest variance for a coefficient that is not significant
HAS_NEIGHBOURS = 4  # from two standard deviations on, a frequency's neighbours are candidates
WORTH_ADDING = 0.01  # the fit would hardly use a neighbour with a smaller variance


class Fit(NamedTuple):
    """A series Re Σ c_h e^(2πi h·x), its estimated error, and whether the solver converged."""

    frequencies: Array
    coefficients: Array
    error: float
    converged: bool


class _State(NamedTuple):
    """The coefficients t after a round, their prior variances, and the variance of the noise."""

    error: float  # on the validation lattice
    variances: Array
    noise: float
    t: Array


def _dyadic_blocks(index: Array) -> Array:
    """Return for each row h of `index` the number, from 0 on, of its dyadic block.

    Two frequencies share a block if their entries have the same signs and the same numbers of
    binary digits, possibly after h ↦ −h.
    """
    _, lengths = np.frexp(index.astype(np.float32))
    signed_lengths = lengths.astype(np.int8) * np.sign(index).astype(np.int8)
    _, labels = np.unique(hashes(signed_lengths) * leading_signs(index), return_inverse=True)
    return labels


def _row_variances(matrix: csc_array, state: _State) -> tuple[Array, Array]:
    """Return the variance left in each observation, and the precision of each unknown.

    The model is y = `matrix` @ t + noise, where `state` gives the prior variances of the unknowns t
    and the variance of the noise. The first array has an entry for each row: the noise variance
    plus the posterior variance of the terms in that row. The second has an entry for each column:
    the inverse of the variance with which y alone fixes that unknown. A few steps of approximate
    message passing estimate both, with no matrix inverse.
    """
    squares: Any = squared(matrix)
    row_variances = np.full(squares.shape[0], state.noise)
    for _ in range(PASSES):
        precision = squares.T @ (1 / row_variances)
        posterior = 1 / (1 / state.variances + precision)
        row_variances = state.noise + squares @ posterior
    return row_variances, squares.T @ (1 / row_variances)


def _solved(matrix: Any, data: Observations, state: _State, steps: int) -> tuple[Array, bool]:
    """Return the coefficients t that fit `data`, and whether the solver converged within `steps`.

    t minimises |`data.y` − `matrix` @ t|² + Σ t_i² · `state.noise` / `state.variances[i]`, with
    missing samples left out. Conjugate gradients start from `state.t`.
    """
    penalty = state.noise / state.variances
    tolerance = TOLERANCE * state.noise * len(data.y)
    return data.solve(matrix, penalty, state.t, tolerance, steps)


def _side_by_side(left: csc_array, right: csc_array) -> Any:
    return hstack([left, right], "csc")


def _largest_first(t: Array, chosen: Array) -> Array:
    """Return the indices at which the mask `chosen` is true, sorted by decreasing |t|."""
    return np.flatnonzero(chosen)[np.argsort(-np.abs(t[chosen]))]


class _Problem:
    """The frequencies so far, with their matrices on the training and validation lattices.

    `index` holds the frequencies, `known` their sorted hashes, and `blocks` the number of each
    one's block. `room` is what is left of the allowance for adding neighbours.
    """

    def __init__(self, data: Observations, mapping: Map, prior: Prior) -> None:
        self.mapping, self.even, self.prior = mapping, mapping.even, prior
        self.training, self.validation = data[:-1], data[-1:]
        size, d = len(data.y), len(data.lattices[0].z)
        index = prior.likeliest_frequencies(sizes.first_unknowns(size), mapping)
        # In case the weights miss an interaction, the low frequencies of all coordinates take part.
        low = first_guess(d).likeliest_frequencies(sizes.LOW_SHARE * size, mapping)
        self.index = np.r_[index, candidates.distinct(low, np.sort(hashes(index)))]
        del index
        self.matrix = self._columns(self.index, self.training)
        self.validation_matrix = self._columns(self.index, self.validation)
        self.blocks = _dyadic_blocks(self.index)
        self.known = np.sort(hashes(self.index))
        self.room = sizes.room_to_grow(size)

    def _columns(self, index: Array, data: Observations) -> Any:
        return system(index, data.lattices, self.even)

    def start(self) -> _State:
        """Return the state before the first round: all coefficients 0, with the prior's variances.

        Each variance is capped at 100 times the squared coefficient that the data suggest. A large
        coefficient shows on every lattice, so that suggestion comes from the geometric mean of the
        squared Hartley entries to which the coefficient contributes. The state also has the noise
        variance, and an infinite validation error.
        """
        variances = self.prior.variances(self.index)
        noise = max(self.prior.noise, FIRST_NOISE)
        squares: Any = squared(self.matrix)
        y = self.training.filled(self.training.y, squares @ variances + noise)
        weight = squares.T @ np.ones(len(y))
        geometric_mean = np.exp(squares.T @ np.log(y**2 + noise) / weight)
        variances = np.minimum(variances, FIRST_VARIANCE_FACTOR * geometric_mean / weight)
        return _State(np.inf, variances, noise, np.zeros_like(variances))

    def squared_errors(self, t: Array) -> Array:
        """Return (fit − sample)² at each point of the held-out lattice, for the coefficients t.

        `t[i]` belongs to the frequency `self.index[i]`, and a shorter t is padded with zeros. A
        point whose sample is missing gets the mean over the other points.
        """
        (lattice,), (gaps,) = self.validation.lattices, self.validation.gaps
        t = np.pad(t, (0, len(self.index) - len(t)))
        residual = self.validation_matrix @ t - self.validation.y
        squares = hartley(lattice, residual, self.even) ** 2
        return np.where(gaps, squares[~gaps].mean(), squares)

    def validation_error(self, t: Array) -> float:
        """Return the root-mean-square error on the held-out lattice, for the coefficients t."""
        return float(np.sqrt(self.squared_errors(t).mean()))

    def _significant(
        self, new: Array, scaled_residual: Array, row_variances: Array
    ) -> tuple[Array, Array]:
        """Return the rows of `new` that stand out of the residual, and their squared coefficients.

        A frequency stands out if its coefficient, estimated from the residual, exceeds five
        standard deviations. The second array holds the squares of those estimates.
        `scaled_residual` is the residual of the Hartley transforms on the training lattices,
        divided by the noise variance. `row_variances` holds the variance left in each of those
        entries, from `_row_variances`.
        """
        matrix = self._columns(new, self.training)
        precision = squared(matrix).T @ (1 / row_variances)
        squares = (matrix.T @ scaled_residual / precision) ** 2
        chosen = squares * precision > SIGNIFICANT
        return new[chosen], squares[chosen]

    def _affordable(self, new: Array, variances: Array) -> tuple[Array, Array]:
        """Return the frequencies in `new` that one round may add, and their `variances`.

        Those with the largest variance for their cost come first. At most one for every four
        training samples is taken, and their total cost must fit in `self.room`, from which it is
        deducted. The cost is 1, or under the tent or cosine map 2^(s−1) for s non-zero entries.
        """
        costs = wave_counts(new) if self.even else np.ones(len(new))
        most = int(sizes.ROUND_SHARE * len(self.training.y))
        order = np.argsort(-variances / costs)[:most]
        order = order[np.cumsum(costs[order]) <= self.room]
        self.room -= costs[order].sum()
        return new[order], variances[order]

    def _add(self, new: Array, variances: Array) -> Array:
        """Append the frequencies `new` to the fit, and return the `variances` of those appended.

        This extends `self.index` and the matrices. A frequency is left out if some |h_j| exceeds
        `self.mapping.degree`, which is 2000 under the cosine map and 2²⁹ otherwise.
        """
        allowed = np.abs(new).max(axis=1) <= self.mapping.degree
        new = new[allowed]
        if len(new):
            self.index = np.r_[self.index, new]
            self.known = np.sort(np.r_[self.known, hashes(new)], kind="stable")
            self.blocks = np.r_[self.blocks, self.blocks.max() + 1 + _dyadic_blocks(new)]
            self.matrix = _side_by_side(self.matrix, self._columns(new, self.training))
            held_out = self._columns(new, self.validation)
            self.validation_matrix = _side_by_side(self.validation_matrix, held_out)
        return variances[allowed]

    def _add_sums(self, strong: Array, scaled_residual: Array, row_variances: Array) -> Array:
        """Append significant frequencies h ± g to the fit, and return their squared coefficients.

        h and g come from `self.index[strong]`, which has the largest coefficient first. A sum is
        significant if its coefficient, estimated from the residual, exceeds five standard
        deviations. The squares of these estimates serve as prior variances. `scaled_residual` is
        the training residual divided by the noise variance, and `row_variances` holds the variance
        left in each entry of the residual.
        """
        sums = candidates.sums(self.index[strong], self.known, self.mapping)
        return self._add(*self._significant(sums, scaled_residual, row_variances))

    def _add_neighbours(self, t: Array, unit_variance: float) -> Array:
        """Append new frequencies h ± e_j to the fit, and return a prior variance for each.

        h runs over the rows of `self.index` whose coefficient in t exceeds two standard deviations.
        `unit_variance` is the square of that standard deviation: the typical variance that the
        noise causes in an estimated coefficient. No returned variance exceeds 10 times that.
        """
        parents = _largest_first(t, t * t > HAS_NEIGHBOURS * unit_variance)
        index, squares, least = self.index[parents], t[parents] ** 2, WORTH_ADDING * unit_variance
        near = candidates.neighbours(index, squares, self.prior, least, self.known, self.even)
        variances = self._add(*self._affordable(*near))
        return variances.clip(max=INSIGNIFICANT * unit_variance)

    def _block_ratios(self, seen: Array, expected: Array, counted: Array) -> Array:
        """Return for each frequency the ratio (Σ seen + 2) / (Σ expected + 2) over its block.

        All three arrays have an entry for each row of `self.index`. A block is a group of
        frequencies with entries of the same signs and about the same sizes (see `_dyadic_blocks`).
        Only the frequencies in the mask `counted` enter the sums. The 2 is SHRINKAGE, which draws
        the ratio towards 1.
        """
        numerator = np.bincount(self.blocks, np.where(counted, seen, 0)) + SHRINKAGE
        denominator = np.bincount(self.blocks, np.where(counted, expected, 0)) + SHRINKAGE
        return (numerator / denominator)[self.blocks]

    def revised(self, state: _State) -> _State:
        """Return the state for the next round, and append promising frequencies to the fit.

        A state holds the coefficients, their prior variances, and the variance of the noise. Both
        kinds of variance are estimated again from the coefficients in `state`, by MacKay's update
        for the evidence. The coefficients stay, and each new frequency gets the coefficient 0.
        """
        variances, t = state.variances, state.t
        residual = self.training.without_gaps(self.training.y - self.matrix @ t)
        row_variances, precision = _row_variances(self.matrix, state)
        # How far the data, and not the prior, determine each coefficient: from 0 to 1.
        determined = precision * variances / (1 + precision * variances)
        unshrunk = (t / determined) ** 2
        significant = unshrunk * precision > SIGNIFICANT

        # A significant coefficient has a variance of its own. The others share their block's.
        ratios = self._block_ratios(t * t / variances, determined, ~significant)
        pooled = np.clip(variances * ratios, LEAST_NOISE**2, INSIGNIFICANT / precision)
        variances = np.where(significant, unshrunk, pooled)

        sum_variances = self._add_sums(
            _largest_first(t, significant), residual / state.noise, row_variances
        )
        neighbour_variances = self._add_neighbours(t, 1 / float(np.median(precision)))
        variances = np.r_[variances, sum_variances, neighbour_variances]

        degrees_of_freedom = np.sum(state.noise / row_variances)
        noise = float(residual @ residual / degrees_of_freedom)
        noise = max(noise, (NOISE_SHARE * state.error) ** 2, LEAST_NOISE)
        return _State(state.error, variances, noise, np.pad(t, (0, len(variances) - len(t))))

    def refined(self) -> _State:
        """Return the coefficients and variances from the round with the least validation error.

        Each round solves for the coefficients on the training lattices, measures their error on the
        held-out lattice, and then revises the variances and appends frequencies. The result's
        arrays may be shorter than `self.index`, since later rounds append to that.
        """
        best = state = self.start()
        rounds_without_gain = 0
        rounds = COSINE_ROUNDS if self.mapping is Map.COSINE else MAX_ROUNDS
        for _ in range(rounds):
            t, converged = _solved(self.matrix, self.training, state, ROUND_STEPS)
            error = self.validation_error(t)
            state = state._replace(error=error, t=t)
            rounds_without_gain = 0 if error < IMPROVEMENT * best.error else rounds_without_gain + 1
            best = state if error < best.error else best
            if rounds_without_gain == PATIENCE:
                break
            if not converged and state.noise < (error / RESTART_RATIO) ** 2:
                state, rounds_without_gain = state._replace(noise=error**2, t=np.zeros_like(t)), 0
            else:
                state = self.revised(state)
        return best

    def pruned(self, state: _State) -> _State:
        """Return `state` with 0 for each coefficient within five standard deviations of 0.

        The constant term always stays. The variances, the noise and the validation error are
        updated to match. If that would raise the squared validation error by more than chance
        explains, or by over 5%, return `state` unchanged. Otherwise the dropped terms only fit
        noise, which would count towards the variance and the Sobol indices.
        """
        kept = state.t**2 * len(self.training.y) > SIGNIFICANT * state.error**2
        kept[0] = True  # the constant
        t = np.where(kept, state.t, 0)
        error = self.validation_error(t)
        allowed_loss = min(PRUNING_ALLOWANCE / len(self.validation.y), MAX_PRUNING_LOSS)
        if error**2 > state.error**2 * (1 + allowed_loss):
            return state
        variances = np.where(kept, np.maximum(state.variances, t**2), LEAST_NOISE**2)
        return _State(error, variances, max(error**2, LEAST_NOISE), t)

    def cube_error_ratio(self, t: Array) -> float:
        """Return the fit's root-mean-square error on the cube, divided by its error on the torus.

        t holds the fit's coefficients. The ratio is 1 except under the cosine map, which takes
        uniform points of the torus to non-uniform points of the cube. There the ratio is estimated
        by weighting each validation point with the map's Jacobian. The weights of many coordinates
        at once would leave only a few points that count. So groups of up to 10 coordinates are
        weighted in turn, and their effects are multiplied.
        """
        squares = self.squared_errors(t)
        if self.mapping is not Map.COSINE or not squares.any():
            return 1.0
        N, z, shift = self.validation.lattices[0]
        speeds = self.mapping.speed(lattice_points(N, z.tolist(), shift=shift))
        groups = np.array_split(speeds, math.ceil(len(z) / GROUP_SIZE), axis=1)
        means = np.array([np.average(squares, weights=group.prod(axis=1)) for group in groups])
        return float(np.sqrt(np.prod(means / squares.mean())))


def fit(data: Observations, mapping: Map) -> tuple[Prior, Fit]:
    """Return the learnt model of the coefficients' variances, and the series fitted to `data`.

    The second result has the frequencies h and coefficients c_h of Re Σ c_h e^(2πi h·x), its
    estimated root-mean-square error, and whether the solver converged. The samples in `data` must
    be scaled to mean 0 and variance 1. `mapping` is the change of variable that made f periodic.
    The last lattice is held out while the variances are refined, and joins the others for the final
    solve.
    """
    prior = learn(data, mapping)
    problem = _Problem(data, mapping, prior)
    best = problem.pruned(problem.refined())
    index, error_ratio = problem.index[: len(best.t)], problem.cube_error_ratio(best.t)
    del problem

    # Where the assumed noise does not account for the error, it only regularises the fit. With the
    # validation lattice added to the data, less regularisation is needed.
    noise_share = max(FINAL_NOISE_SHARE, best.noise / max(best.noise, best.error**2))
    final = best._replace(noise=noise_share * best.noise)
    t, converged = _solved(system(index, data.lattices, data.even), data, final, FINAL_STEPS)

    # An error that sits near one point can escape the validation lattice. But n samples resolve
    # n coefficients at most, so the variances of all others count as error. They count twice: those
    # terms are missing, and they alias.
    unresolved = np.sort(best.variances)[: -len(data.y)].sum()
    on_torus = max(best.error, float(np.sqrt(2 * unresolved)))
    error = max(error_ratio * on_torus, LEAST_ERROR)
    kept = np.abs(t) > NEGLIGIBLE * error / len(t) ** 0.5
    return prior, Fit(*as_series(index[kept], t[kept], data.even), error, converged)
